"""A user's type checker knows what each ``fit`` returns."""

import os
from pathlib import Path

import pytest

import ineqtests as it

PROGRAM = """
from typing import Any, assert_type

import ineqtests as it

y = [1.0, 2.0]
assert_type(it.StochasticDominance.from_formula("y ~ g", {}).fit(), it.DominanceResults)
assert_type(it.LorenzDominance.from_samples({}).fit(), it.LorenzResults)
assert_type(it.NonDominance(y).fit().dominance_range(), tuple[Any, Any] | None)
assert_type(it.StochasticMonotonicity(y).fit().summary(), it.Summary)
assert_type(it.compare([it.FunctionalInequality(y).fit()]), it.Comparison)
it.LorenzDominance(y).fit().gini, it.StochasticDominance(y).fit().pairs
it.GoodnessOfFit(y).fit().params, it.KhmaladzeGoodnessOfFit(y).fit().params
it.KernelGoodnessOfFit(y).fit().params, it.CIRGoodnessOfFit(y).fit().params
it.StochasticDominance(y).fit().gini  # type: ignore[attr-defined]


class Mine(it.HypothesisTest):
    def cautions(self, plan: it.Plan) -> list[str]:
        return [plan.label]


assert_type(Mine(y).fit(), it.HypothesisTestResults)
"""


def test_mypy_accepts_a_users_program():
    api = pytest.importorskip("mypy.api")
    root = Path(it.__file__).parents[1]
    options = ["--config-file", os.devnull, "--cache-dir", str(root / ".mypy_cache")]
    options += ["--ignore-missing-imports", "--warn-unused-ignores", "--follow-imports=silent"]
    report, errors, status = api.run([*options, "-c", PROGRAM])
    assert status == 0, report + errors
