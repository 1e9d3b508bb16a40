import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ineqtests as it
from tests.panel.samples import panel, short
from tests.reference import panel as reference


def test_statistic_equals_the_literal_sums_with_ties_three_periods_and_two_regressors():
    data = panel(n_units=25, n_periods=3, noise=0.3).round({"y": 1})
    endog = data.y.to_numpy().reshape(25, 3).T
    exog = data[["x", "z"]].to_numpy().reshape(25, 3, 2).transpose(1, 0, 2)
    model = short(data.sample(frac=1, random_state=0), "y ~ x + z", bandwidth=[1.0, 1.5])
    expected = reference.short_statistic(endog, exog, np.array([1.0, 1.5]), 1)
    assert_allclose(model.compute_statistic(model.endog, model.exog), expected)
    assert_allclose(model.compute_statistic(np.exp(model.endog), model.exog.copy()), expected)


def test_default_bandwidths_are_the_papers():
    data = panel(n_units=81)
    settings = short(data).fit(n_resamples=9).settings
    assert_allclose(settings["bandwidth"], 0.5 * stats.gmean(data.groupby("period").x.std()) / 3)
    assert_allclose(settings["quantile_bandwidth"], 2 * data.x.std() * 81 ** (-1 / 6))


def test_units_that_lack_a_period_are_dropped_and_counted():
    data = panel()
    spoiled = data.drop(index=0).assign(y=data.y.mask(data.index.isin([2, 4, 5])))
    model = it.ShortPanelMonotonicity.from_formula("y ~ x", spoiled.set_index(["unit", "period"]))
    results = model.fit(n_resamples=19, rng=0)
    expected = short(data[data.unit > 2]).fit(n_resamples=19, rng=0)
    assert_allclose(results.null_distribution, expected.null_distribution)
    assert (results.nobs, results.n_dropped, results.model.kept.sum()) == (74, 5, 74)
    assert results.model.summary_header(results)[1]["Dropped units"] == 3
    assert list(results.process.unit) == list(range(3, 40))


def test_losing_most_units_warns():
    data = panel(n_units=60, n_periods=3)
    with pytest.warns(UserWarning, match="Only 25 of the 60 units.*rarest period, 2"):
        short(data[(data.period < 2) | (data.unit < 25)])


def test_the_process_adds_up_to_the_statistic_and_finds_the_odd_unit():
    data = panel(n_units=100)
    data.loc[[14, 15], ["x", "y"]] = [[0, -1], [0.1, 2]]
    results = short(data).fit(n_resamples=19)
    assert_allclose(results.process.contribution.sum(), results.statistic)
    assert results.location == {"unit": 7}


@pytest.mark.parametrize("scheme", ["per-period", "pooled", "nadaraya-watson"])
def test_every_scheme_detects_a_reversal(scheme):
    results = short(panel(n_units=80, slope=3)).fit(scheme=scheme, n_resamples=39, rng=0)
    assert results.reject()
    assert "endogenous" in results.summary().as_text()


def test_the_normal_limit_warns():
    with pytest.warns(it.SizeWarning, match="normal limit"):
        results = short(panel()).fit("asymptotic")
    assert_allclose(results.pvalue, stats.norm.sf(results.statistic))


def test_a_coarse_outcome_warns():
    with pytest.warns(it.SizeWarning, match="tied"):
        short(panel().round({"y": 0})).fit(n_resamples=9)


def test_a_heavy_tailed_regressor_warns_and_a_rare_dummy_does_not():
    data = panel()
    with pytest.warns(it.SizeWarning, match="heavy tail"):
        short(data, "y ~ np.sinh(4 * x)").fit(n_resamples=9)
    assert short(data, "y ~ x + I(z > 1)").fit(n_resamples=9).cautions == []


def test_limits_are_explained():
    with pytest.raises(it.DataError, match="limit is 10,000"):
        short(panel(n_units=10_001))
    with pytest.raises(it.DataError, match="larger bandwidth"):
        short(panel(), bandwidth=1e-9).fit()
    with pytest.raises(it.DataError, match="'period' is the same for all units"):
        short(panel(), "y ~ x + period")
    with pytest.raises(ValueError, match="degree must be an integer of at least 0"):
        short(panel(), degree=-1)


@pytest.mark.filterwarnings("ignore:x has outliers")
@pytest.mark.parametrize("scheme", ["per-period", "pooled", "nadaraya-watson"])
@pytest.mark.filterwarnings("ignore:'x' has outliers")
def test_dummies_and_outliers_give_finite_draws(scheme):
    data = panel(n_units=60).assign(group=lambda d: np.where(d.z > 0, "a", "b"))
    data.loc[3, "x"], data.loc[8, "y"] = 1e4, 1e6
    results = short(data, "y ~ x + group", degree=2).fit(scheme=scheme, n_resamples=9, rng=0)
    assert np.isfinite(results.null_distribution).sum() == 9


def test_size_with_a_trend_and_a_sharp_curve():
    rejections = 0
    for seed in range(80):
        data = panel(seed, n_units=60)
        data["y"] += 3 * data.period + 3 * data.x**2
        rejections += short(data).fit(n_resamples=59, rng=seed).reject(0.1)
    assert stats.binomtest(rejections, 80, 0.1, "greater").pvalue > 0.01


def test_power_on_the_papers_first_design():
    models = (short(panel(seed, n_units=100, slope=1)) for seed in range(20))
    assert sum(model.fit(n_resamples=59, rng=0).reject() for model in models) >= 17
