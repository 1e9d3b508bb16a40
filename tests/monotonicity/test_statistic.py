import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

import ineqtests as it
from ineqtests.monotonicity import statistic as fast
from tests.reference import monotonicity as reference

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
GRID = np.linspace(0.05, 0.95, 7)


def statistic(y, x, **keywords):
    model = it.StochasticMonotonicity(y, x, **keywords)
    return model.compute_statistic(model.endog, model.exog)


def sample(seed, n=24, dimension=1, tied=False):
    rng = np.random.default_rng(seed)
    y, x = rng.normal(size=n), rng.uniform(size=(n, dimension))
    return (y.round(), x.round(1)) if tied else (y, x)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("variance", fast.VARIANCES)
@pytest.mark.parametrize("kernel", ["epanechnikov", "biweight"])
def test_one_regressor_equals_the_literal_sums(kernel, variance, tied):
    y, x = sample(0, tied=tied)
    expected = reference.statistic(y, x, GRID, 0.37, kernel, variance)
    actual = statistic(y, x, bandwidth=0.37, grid=GRID, kernel=kernel, variance=variance)
    assert actual == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("variance", ["projection", "u-statistic"])
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, -1)])
def test_two_regressors_equal_the_literal_sums(signs, variance, tied):
    y, x = sample(1, dimension=2, tied=tied)
    grid = np.array([[a, b] for a in (0.25, 0.5, 0.75) for b in (0.35, 0.65)])
    direction = ["increasing" if sign > 0 else "decreasing" for sign in signs]
    expected = reference.statistic(y, x * signs, grid * signs, 0.57, variance=variance)
    actual = statistic(y, x, bandwidth=0.57, grid=grid, variance=variance, direction=direction)
    assert actual == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, -1)])
def test_running_sums_in_two_regressors_equal_the_literal_sums(signs, tied, monkeypatch):
    monkeypatch.setattr(fast, "MOST_DENSE_ROWS", 0)
    test_two_regressors_equal_the_literal_sums(signs, "projection", tied)


def test_running_sums_find_nothing_where_no_two_rows_are_ordered(monkeypatch):
    monkeypatch.setattr(fast, "MOST_DENSE_ROWS", 0)
    y, x = sample(1, n=500)
    with pytest.raises(it.DataError, match="No window"):
        statistic(y, np.hstack([x, -(x**3)]))


def test_the_default_is_the_literal_statistic_on_ranks():
    y, x = sample(2, n=30, tied=True)
    expected = reference.statistic(
        y, (rankdata(x) - 0.5) / 30, np.linspace(0, 1, 9), 0.5, variance="projection"
    )
    assert statistic(y, x) == pytest.approx(expected, abs=1e-10)


def test_the_adaptive_statistic_combines_literal_ones():
    y, x = sample(3, n=40)
    ranks = (rankdata(x) - 0.5) / 40
    suprema = {
        h: reference.statistic(
            y, ranks, np.linspace(0, 1, int(4 / h) + 1), h, variance="projection"
        )
        for h in (1, 0.5, 0.25)
    }
    expected = max(2 * value**2 + np.log(h) for h, value in suprema.items())
    assert statistic(y, x, bandwidth="adaptive") == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("variance", "expected"),
    [("u-statistic", 0.869389361), ("density", 0.877103823), ("projection", 0.762151207)],
)
def test_known_values(variance, expected):
    i = np.arange(30)
    grid = np.linspace(0.05, 0.95, 19)
    actual = statistic(np.sin(1.7 * i), 0.618 * i % 1, bandwidth=0.4, grid=grid, variance=variance)
    assert actual == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("direction", "expected"), [("increasing", 1.8603), ("decreasing", 0.1406)]
)
def test_engel_food_shares(direction, expected):
    engel = it.datasets.load_engel()
    actual = statistic(engel.foodexp / engel.income, engel.income, direction=direction)
    assert actual == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_blocks_do_not_change_the_result(monkeypatch, dimension):
    y, x = sample(4, n=150, dimension=dimension, tied=True)
    whole = statistic(y, x, variance="u-statistic")
    monkeypatch.setattr(fast, "_RUN_WEIGHTS", 200)
    monkeypatch.setattr("ineqtests.monotonicity.comparisons.MEMORY_BUDGET", 1000)
    assert statistic(y, x, variance="u-statistic") == pytest.approx(whole, abs=1e-12)


def test_groups_give_the_largest_of_their_own_statistics():
    y, x = sample(5, n=90)
    group = np.arange(90) % 3
    tuning = {"bandwidth": 0.4, "grid": GRID, "variance": "u-statistic"}
    each = [statistic(y[group == g], x[group == g], **tuning) for g in range(3)]
    assert statistic(y, x, by=group, **tuning) == pytest.approx(max(each))


@given(st.integers(0, 10**6), st.booleans())
def test_increasing_transformations_change_nothing(seed, tied):
    y, x = sample(seed, tied=tied)
    assert statistic(1000 * np.exp(y) + 1e9, x**3 - 7) == pytest.approx(statistic(y, x), abs=1e-12)


@given(st.integers(0, 10**6), st.booleans())
def test_reversing_either_variable_reverses_the_direction(seed, tied):
    y, x = sample(seed, tied=tied)
    decreasing = pytest.approx(statistic(y, x, direction="decreasing"), abs=1e-10)
    assert statistic(y, -x) == decreasing
    assert statistic(-y, x) == decreasing


@given(st.integers(0, 10**6), st.floats(1e-3, 1e3))
def test_a_numeric_bandwidth_is_in_the_regressors_units(seed, scale):
    y, x = sample(seed)
    rescaled = statistic(y, scale * x, bandwidth=0.3 * scale)
    assert rescaled == pytest.approx(statistic(y, x, bandwidth=0.3), abs=1e-8)


@given(st.integers(0, 10**6))
def test_a_monotone_outcome_scores_no_more_than_its_noise(seed):
    """This bound is why the permutation law holds its level on the whole null hypothesis."""
    noise, x = sample(seed, n=60)
    outcome = np.round(noise * 2 + 3 * np.maximum(x[:, 0] - 0.5, 0))
    assert statistic(outcome, x) <= statistic(noise, x) + 1e-12
