"""The figures in the manual are those that today's code gives."""

import importlib
import re
from pathlib import Path

import pytest

from benchmarks import storage, tables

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


def in_readme(pattern):
    text = " ".join((Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8").split())
    return float(re.search(pattern.replace("#", r"([\d,.]+)"), text)[1].replace(",", ""))


def test_the_readmes_sizes_are_the_stored_ones():
    placebos = storage.read("size", "placebos")
    assert 0 < tables.load("size")["null"].sum() - in_readme("over # null designs") <= 100
    assert in_readme("On # placebos") == len(placebos)
    assert in_readme("at most #% reject") == pytest.approx(100 * placebos["unwarned"].max())


def test_the_readmes_speeds_are_the_stored_ones():
    rows = tables.load("speed")
    for job, pattern in [
        (
            "Order 2, CvM, 100 points, 200 resamples, 10,000 rows a sample",
            "# times faster than PySD",
        ),
        ("AD, norm, 1,000 rows", "# times faster than from"),
    ]:
        assert 1 < rows.set_index("what")["value"][job] / in_readme(pattern) < 2
    listed = rows[rows["listed"].eq(True) & (rows["n"] == 1_000_000)]
    assert listed["test"].nunique() == 13
    assert listed["megabytes"].max() < 1000 * in_readme("under # GB")
