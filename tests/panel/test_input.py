"""What both tests do with units, periods and awkward panels."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ineqtests as it
from tests.panel.samples import long, long_panel, panel, short

pytestmark = pytest.mark.filterwarnings("ignore:The rank test may over-reject")
CASES = {
    "short": (short, panel(slope=0.5)),
    "crossing": (long, long_panel(slope=1)),
    "rank": (partial(long, statistic="rank"), long_panel(slope=0.5)),
}
each_test = pytest.mark.parametrize(("build", "data"), CASES.values(), ids=CASES)


def outcome(model):
    results = model.fit(n_resamples=49, rng=0)
    return results.statistic, results.pvalue


@each_test
@pytest.mark.parametrize("formula", ["y ~ x", "y ~ x + z"])
@settings(max_examples=4, deadline=None, derandomize=True)
@given(powers=st.lists(st.integers(-6, 6), min_size=2, max_size=2), shift=st.floats(-1e4, 1e4))
def test_units_and_row_order_do_not_matter(build, data, formula, powers, shift):
    moved = data.assign(
        y=(data.y + shift) * 10.0 ** powers[0], x=(data.x - shift) * 10.0 ** powers[1]
    ).sample(frac=1, random_state=0)
    assert_allclose(outcome(build(moved, formula)), outcome(build(data, formula)), atol=1e-6)


@each_test
def test_a_distant_origin_does_not_matter(build, data):
    assert_allclose(outcome(build(data.assign(y=data.y + 1e9))), outcome(build(data)), rtol=1e-4)


@pytest.mark.parametrize("name", ["short", "crossing"])
def test_a_two_level_index_gives_the_units_and_periods(name):
    build, data = CASES[name]
    expected = build(data)
    cls, indexed = type(expected), data.set_index(["unit", "period"])
    for model in [
        cls.from_formula("y ~ x", indexed),
        cls(indexed.y, indexed[["x"]]),
        cls(data.y.to_numpy(), data.x.to_numpy(), entity=data.unit, time=data.period),
    ]:
        assert outcome(model) == outcome(expected)
        assert model.data["entity"].name == "unit"


@each_test
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: pd.concat([d, d[d.unit == 3].tail(1)]), r"\(unit = 3, period = \d+\) occurs"),
        (lambda d: d[d.period == 1], r"one period only \(period = 1\)"),
        (lambda d: d[d.unit < 4], "Too few units: 4 of the 4"),
        (lambda d: d.assign(x=1.0), "'x' is constant"),
        (lambda d: d.assign(y=1.0), "'y' is constant"),
        (lambda d: d.assign(x=np.sqrt(d.unit)), "'x' never varies within a unit"),
        (lambda d: d.assign(y=2 * d.x), "'y' is an exact function of 'x'"),
    ],
)
def test_unusable_panels_are_refused(build, data, spoil, message):
    with pytest.raises(it.DataError, match=message):
        build(spoil(data)).fit()


@pytest.mark.parametrize("cls", [it.ShortPanelMonotonicity, it.LongPanelMonotonicity])
def test_missing_arguments_are_named(cls):
    with pytest.raises(it.DataError, match="both entity and time"):
        cls.from_formula("y ~ x", panel(), entity="unit")
    with pytest.raises(it.DataError, match="needs a regressor"):
        cls.from_formula("y ~ 1", panel(), entity="unit", time="period")


def test_a_panel_of_the_wrong_shape_is_pointed_to_the_other_class():
    for statistic in ["crossing", "rank"]:
        with pytest.raises(it.DataError, match="use ShortPanelMonotonicity"):
            long(panel(), statistic=statistic)
    with pytest.raises(it.DataError, match="use LongPanelMonotonicity"):
        short(long_panel(n_units=10))
    with pytest.warns(it.SizeWarning, match="use LongPanelMonotonicity"):
        short(long_panel(n_periods=10)).fit(n_resamples=9)
