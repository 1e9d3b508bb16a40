import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from ineqtests.panel.short import bootstrap, quantiles, statistic
from tests.reference import panel as reference


def fast_statistic(endog, exog, bandwidth, degree):
    smoothers = [statistic.PeriodWeights(x, bandwidth, degree) for x in exog]
    return statistic.compute_statistic(endog, smoothers), smoothers


@pytest.mark.parametrize(
    ("n_periods", "n_regressors", "degree", "bandwidth", "decimals"),
    [
        (2, 1, 1, 0.1, 9),
        (3, 2, 1, 0.3, 0),
        (4, 1, 0, 0.03, 0),
        (2, 2, 2, 0.5, 9),
        (2, 1, 3, 0.3, 1),
    ],
)
@pytest.mark.parametrize("block_rows", [128, 7])
def test_statistic_equals_the_literal_sums(
    n_periods, n_regressors, degree, bandwidth, decimals, block_rows, monkeypatch
):
    monkeypatch.setattr(statistic, "_BLOCK_ROWS", block_rows)
    monkeypatch.setattr(statistic, "_CACHED_UNITS", block_rows)
    rng = np.random.default_rng(0)
    exog = rng.uniform(size=(n_periods, 30, n_regressors))
    endog = np.round(exog.sum(axis=2) + rng.normal(size=(n_periods, 30)), decimals)
    bandwidths = bandwidth * np.linspace(1, 1.5, n_regressors)
    expected = reference.short_statistic(endog, exog, bandwidths, degree)
    assert_allclose(fast_statistic(endog, exog, bandwidths, degree)[0].value, expected, rtol=1e-6)


def test_batched_ranks_equal_those_of_the_statistic():
    rng = np.random.default_rng(1)
    exog, endog = rng.lognormal(size=(2, 300, 1)), rng.normal(size=(2, 300)).round(1)
    exact, smoothers = fast_statistic(endog, exog, np.array([0.1]), 1)
    assert_allclose(smoothers[1].conditional_ranks(endog)[1], exact.ranks[1], atol=2e-6)


def test_quantile_regressions_solve_their_linear_programmes():
    rng = np.random.default_rng(2)
    kernel = rng.uniform(size=(2, 1, 60)) ** 4
    design = kernel * np.concatenate([np.ones((2, 1, 60)), rng.normal(size=(2, 2, 60))], axis=1)
    endog = kernel[:, 0] * rng.standard_t(3, size=(2, 60))
    levels = np.array([0.002, 0.3, 0.9])
    fits = quantiles.quantile_regressions(endog, design, levels)
    for y, x, fit in zip(endog, design, fits, strict=True):
        for level, coefficients in zip(levels, fit, strict=True):
            dual = optimize.linprog(-y, A_eq=x, b_eq=(1 - level) * x.sum(axis=1), bounds=(0, 1))
            assert_allclose(coefficients, -dual.eqlin.marginals, atol=1e-3)


def test_local_quantiles_recover_a_linear_model():
    rng = np.random.default_rng(3)
    x = rng.uniform(size=3000)
    table = quantiles.local_linear_quantiles(
        3 * x + (1 + x) * rng.uniform(size=3000), 2 * x[:, None]
    )
    assert_allclose(table, 3 * x[:, None] + np.outer(1 + x, quantiles.PROBABILITIES), atol=0.08)


def test_only_sharp_curvature_is_removed():
    rng = np.random.default_rng(4)
    x, noise = rng.uniform(-2, 2, size=(200, 1)), rng.uniform(size=200)
    assert not quantiles.sharp_curvature(x[:, 0] + noise, x).any()
    assert np.ptp(quantiles.sharp_curvature((x[:, 0] > 0) + noise, x)) > 0.8
    wave = 3 * np.sin(2 * x[:, 0])
    assert np.std(quantiles.sharp_curvature(wave + noise, x) - wave) < 0.25


def test_weighted_nadaraya_watson_equals_its_definition():
    rng = np.random.default_rng(5)
    x, y = np.sort(rng.normal(size=25)), rng.normal(size=25)
    levels = rng.uniform(size=(40, 25))
    fast = quantiles.WeightedNadarayaWatson(y, x[:, None]).quantiles(levels)
    for i in range(25):
        weights = stats.norm.pdf(x - x[i])
        if 0 < i < 24:
            g = (x - x[i]) * weights
            ends = (1 - 1e-9) * -1 / np.array([g.max(), g.min()])
            weights /= 1 + g * optimize.brentq(lambda t, g=g: np.sum(g / (1 + t * g)), *ends)
        expected = np.quantile(y, levels[:, i], weights=weights, method="inverted_cdf")
        assert_allclose(fast[:, i], expected)


@pytest.mark.parametrize(
    "estimate",
    [bootstrap.per_period_quantiles, bootstrap.pooled_quantiles, bootstrap.inverse_distribution],
)
def test_resampled_outcomes_increase_with_the_attribute(estimate):
    rng = np.random.default_rng(6)
    exog = rng.normal(size=(3, 40, 2))
    structure = estimate(exog[..., 0] * rng.uniform(size=40), exog)
    outcomes = structure(np.linspace(0, 1, 50)[:, None] * np.ones(40))
    assert (np.diff(outcomes, axis=0) >= -1e-12).all()
    assert np.median(outcomes[-1] - outcomes[0]) > 0.5
