from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ineqtests.numerics.local_polynomial import local_polynomial_fit
from ineqtests.panel.long import bootstrap, crossing
from ineqtests.panel.long.bootstrap import monotone_fit_bootstrap
from ineqtests.panel.long.cells import Cells, Panel, cubic_residuals, quantile_edges
from ineqtests.panel.long.monotone_fit import monotone_fit
from ineqtests.panel.long.statistic import Averages, cell_ranks, rank_bias
from ineqtests.panel.ranks import rank_discrepancy
from tests.reference import panel as reference


def panel_with_gaps(rng, n_units, n_periods, share=0.8):
    return Panel.from_codes(*np.nonzero(rng.uniform(size=(n_units, n_periods)) < share))


@pytest.mark.parametrize("within_cell", [True, False])
@pytest.mark.parametrize("values", [1, 2, 10**9])
def test_rank_statistic_equals_the_literal_sums(within_cell, values):
    rng = np.random.default_rng(0)
    endog = rng.integers(values, size=(15, 6)).astype(float)
    weights = rng.integers(1, 3, size=(3, 15, 6)).astype(float)
    panel = panel_with_gaps(rng, 15, 6, share=1)
    cells = Cells.from_weights(weights.reshape(3, -1).T)
    ranks = cell_ranks(Averages(panel, cells, within_cell)(endog.ravel()))
    expected = reference.long_statistic(endog, weights, within_cell)
    assert_allclose(rank_discrepancy(ranks) - rank_bias(ranks), expected, atol=1e-12)


@pytest.mark.parametrize("budget", [1, 2**12])
def test_crossing_ratios_equal_the_literal_sums(budget, monkeypatch):
    monkeypatch.setattr(crossing, "_BUDGET", budget)
    rng = np.random.default_rng(1)
    panel = panel_with_gaps(rng, 22, 30)
    endog, x = rng.normal(size=(2, len(panel.unit)))
    weights = np.column_stack([x < -0.4, np.exp(-(x**2)) * (abs(x) < 1), x > 0.4, x < -1, x > 1])
    weights /= weights.max(axis=0)
    cells, tails = Cells.from_weights(weights[:, :3]), Cells.from_edges(x, np.array([-1.0, 1.0]))
    moments = crossing.t_ratios(endog, panel, cells, tails)

    def ratio(*arguments):
        by_unit = (np.split(values, panel.starts[1:]) for values in (endog, weights))
        return reference.crossing_ratio(*by_unit, *arguments)

    assert_allclose(moments.reversal[1], ratio([(1, 0), (1, 2)], 1))
    assert_allclose(moments.local_reversal[2, 0], ratio([(0, 1), (0, 2)], 3, 2))
    assert_allclose(moments.second_attribute, [ratio([p], 4) for p in combinations(range(3), 2)])
    assert_allclose(moments.tail_reversal, [ratio([(3, 1), (3, 2)], 1), ratio([(4, 0), (4, 1)], 1)])


def test_clearly_positive_moments_take_no_share_of_the_level():
    families = [[-3.0, 9.0], [[9.0, np.nan]], [0.0], []]
    evidence = crossing.moment_evidence(crossing.TRatios(*map(np.array, families)), 100)
    assert_allclose(np.exp(-evidence), [3 * stats.norm.cdf(-3), 1, 1, 1, 0.75])
    assert not crossing.moment_evidence(crossing.TRatios(*np.full((4, 2), 9.0)), 100).any()


def test_period_effects_equal_those_of_least_squares():
    rng = np.random.default_rng(2)
    panel = panel_with_gaps(rng, 30, 12, share=0.6)
    endog = rng.normal(size=len(panel.unit)) + panel.period**2
    dummies = np.hstack([np.eye(12)[panel.period], np.eye(30)[panel.unit]])
    expected = endog - np.linalg.lstsq(dummies, endog)[0][panel.period]
    assert_allclose(panel.without_period_effects(endog), expected - expected.mean(), atol=1e-7)


def test_periods_of_a_single_unit_absorb_nothing():
    panel = Panel.from_codes(np.repeat(np.arange(6), 4), np.arange(24))
    endog = np.random.default_rng(3).normal(size=24)
    assert_allclose(panel.without_period_effects(endog), endog - endog.mean())


def test_residuals_ignore_a_cubic_and_period_effects():
    rng = np.random.default_rng(4)
    panel = panel_with_gaps(rng, 30, 12)
    endog, exog = rng.normal(size=len(panel.unit)), rng.normal(size=(len(panel.unit), 2))
    moved = endog + exog[:, 0] ** 3 - exog[:, 1] ** 2 + np.sin(panel.period)
    first, second = (cubic_residuals(y, exog, panel) for y in (endog, moved))
    assert_allclose(first / first.std(), second / second.std(), atol=1e-6)


@pytest.mark.parametrize(
    ("counts", "edges"),
    [([90, 10], [0]), ([10, 90], [0]), ([20] * 5, [0, 1, 2, 3]), ([70, 15, 15], [0, 1])],
)
def test_tied_quantiles_merge_their_cells(counts, edges):
    assert_array_equal(quantile_edges(np.repeat(np.arange(len(counts)), counts), 5), edges)


@pytest.mark.parametrize("n_regressors", [1, 2])
def test_binned_fit_is_close_to_the_exact_one(n_regressors):
    rng = np.random.default_rng(5)
    points = rng.uniform(size=(3000, n_regressors + 1))
    endog = np.sin(4 * points[:, 0]) + 4 * points[:, -1] + 0.5 * rng.normal(size=3000)
    bandwidth = 1.06 * points.std(axis=0) * 3000 ** (-1 / (5 + n_regressors))
    exact = local_polynomial_fit(endog, points, points[:100], bandwidth)
    assert_allclose(monotone_fit(endog, points[:, :-1], points[:, -1])[:100], exact, atol=0.02)


def test_fit_to_a_falling_outcome_still_increases():
    x, attribute = (axis.ravel() for axis in np.mgrid[0:1:20j, 0:1:30j])
    fit = monotone_fit(x - attribute, x[:, None], attribute)
    assert_allclose(fit, x + attribute - 1, atol=0.01)


def test_donors_are_wrapped_to_the_length_of_the_recipient():
    panel = Panel.from_codes(np.array([0, 0, 1, 1, 1, 1, 1]), np.array([0, 1, 0, 1, 2, 3, 4]))
    scheme = bootstrap.ResidualBootstrap(panel, np.zeros(7), np.arange(7.0))
    draws = set(map(tuple, scheme.outcomes(np.random.default_rng(6), 60)))
    assert draws == {a + b for a in [(0, 1), (2, 3)] for b in [(0, 1, 0, 1, 0), (2, 3, 4, 5, 6)]}


def test_our_resamples_keep_each_units_mean():
    rng = np.random.default_rng(7)
    panel = panel_with_gaps(rng, 12, 20)
    endog, x = rng.normal(size=(2, len(panel.unit)))
    scheme = bootstrap.shifted_residual_bootstrap(endog, x, panel, (x > 0).astype(int))
    assert_allclose(panel.unit_means(scheme.outcomes(rng, 3)), [panel.unit_means(endog)] * 3)


def test_the_papers_resample_adds_whole_series_of_residuals_to_the_fit():
    rng = np.random.default_rng(0)
    unit, period = np.divmod(np.arange(30 * 12), 12)
    x, shocks = rng.normal(size=(2, len(unit)))
    y = x + unit / 10 + shocks
    scheme = monotone_fit_bootstrap(y, x[:, None], Panel.from_codes(unit, period))
    series, drawn = (y - scheme.fit).reshape(30, 12), scheme.outcomes(rng, 20) - scheme.fit
    distances = np.abs(drawn.reshape(-1, 1, 12) - series).max(axis=2)
    assert distances.min(axis=1).max() < 1e-10
    assert len(set(distances.argmin(axis=1))) == 30


def test_shifted_residuals_keep_the_spread_of_the_cell_that_they_land_in():
    rng = np.random.default_rng(0)
    unit, period = np.divmod(np.arange(40 * 50), 50)
    x, shocks = rng.normal(size=(2, len(unit)))
    y = x + unit / 10 + np.where(x > 0, 3, 1) * shocks
    panel, cell = Panel.from_codes(unit, period), (x > 0).astype(int)
    scheme = bootstrap.shifted_residual_bootstrap(y, x, panel, cell)
    errors = scheme.outcomes(rng, 20) - scheme.fit
    assert errors[:, x > 0].std() / errors[:, x <= 0].std() == pytest.approx(3, rel=0.2)
