"""The figures in the manual are those that today's code gives."""

import importlib

import pytest

from benchmarks import storage

ROWS = [
    ("dominance", "StochasticDominance", "equal normal, n = 50 and 50, order 1"),
    ("goodness_of_fit", "GoodnessOfFit, quadratic", "ad: normal, n = 20"),
    ("shape", "RegressionShape", "increasing, lognormal fan, n = 200"),
]


@pytest.mark.parametrize(("family", "test", "name"), ROWS)
def test_a_stored_row_is_reproduced(family, test, name):
    designs = importlib.import_module(f"benchmarks.{family}.size").DESIGNS
    design = next(each for each in designs if (each.test, each.name) == (test, name))
    stored = storage.read("size", family).set_index(["test", "design"]).loc[test, name]
    rates = design.rates(design.replications)["rate"]
    expected = list(stored[["10%", "5%", "1%"]])
    assert list(rates) == pytest.approx(expected), f"rerun: python -m benchmarks size {family}"
