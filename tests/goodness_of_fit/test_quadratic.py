"""The Anderson-Darling and Cramer-von Mises tests of exact values."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import anderson_statistic

import ineqtests as it
from ineqtests.goodness_of_fit.quadratic import chi2_sum_tail
from tests.reference import quadratic as reference

NILE = sm.datasets.nile.load_pandas().data["volume"]
Y = np.random.default_rng(0).gamma(3, size=40)
NAMES = ["ad", "cvm"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("dist", ["norm", "gamma", "logistic"])
def test_the_statistic_is_its_integral(dist, name):
    results = it.GoodnessOfFit(Y, dist=dist, statistic=name).fit()
    levels = getattr(stats, dist).cdf(Y, **results.params)
    assert results.statistic == pytest.approx(reference.integrated_gap(levels, name), rel=1e-7)


@pytest.mark.parametrize(
    ("sample", "dist", "name", "statistic", "pvalue"),
    [
        (NILE, "norm", "ad", 1.045349, 0.009257),
        (NILE, "norm", "cvm", 0.172375, 0.011957),
        (it.datasets.load_strikes()["duration"], "expon", "ad", 0.669711, 0.29953),
    ],
)
def test_real_data(sample, dist, name, statistic, pvalue):
    results = it.GoodnessOfFit(sample, dist=dist, statistic=name).fit()
    assert (results.statistic, results.pvalue) == pytest.approx((statistic, pvalue), rel=1e-4)


def test_a_known_law_agrees_with_scipy_and_statsmodels():
    law, y = stats.gamma(3), np.random.default_rng(1).gamma(3.2, size=2000)
    ours, theirs = (
        it.GoodnessOfFit(y, dist=law, statistic="cvm").fit(),
        stats.cramervonmises(y, law.cdf),
    )
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue, rel=0.02)
    ad = it.GoodnessOfFit(y, dist=law, statistic="ad").fit()
    assert ad.statistic == pytest.approx(anderson_statistic(y, stats.gamma, fit=False, params=(3,)))
    assert list(ad.critical_values)[:2] == pytest.approx([1.933, 2.492], abs=1e-3)


@pytest.mark.parametrize(
    ("law", "printed"),
    [
        (stats.norm(), 0.752),
        (stats.expon(), 1.321),
        (stats.gumbel_r(), 0.757),
        (stats.logistic(), 0.660),
        (stats.gamma(2), 0.768),
    ],
)
def test_stephens_five_percent_points(law, printed):
    y = law.ppf((np.arange(5000) + 0.5) / 5000)
    results = it.GoodnessOfFit(y, dist=law.dist.name, statistic="ad").fit("asymptotic")
    assert results.critical_value(0.05) == pytest.approx(printed, abs=0.006)


@pytest.mark.parametrize("name", NAMES)
def test_the_bootstrap_agrees_with_the_refined_limit(name):
    results = it.GoodnessOfFit(Y, statistic=name).fit("bootstrap", n_resamples=1999, rng=0)
    point = results.inference.loc["refined", "10%"]
    count = np.sum(results.null_distribution > point)
    assert stats.binomtest(count, 1999, 0.1).pvalue > 0.001


@pytest.mark.parametrize("degrees", [1, 2, 7])
@pytest.mark.parametrize("pvalue", [0.9, 0.05, 1e-8, 1e-100])
def test_the_tail_keeps_its_digits(degrees, pvalue):
    tail = chi2_sum_tail(np.full(degrees, 0.3), 1, 0, 0.3 * stats.chi2.isf(pvalue, degrees))
    assert tail == pytest.approx(pvalue, rel=1e-9, abs=0)


def test_the_tail_of_unequal_weights():
    weights = reference.weights("ad")
    assert chi2_sum_tail(weights, 1, 0, 1.5) == pytest.approx(reference.imhof(1.5, weights))
    assert chi2_sum_tail(weights, 1, 0, 20) == pytest.approx(4.354849e-10, rel=1e-6, abs=0)


@given(st.floats(-1e4, 1e4), st.floats(1e-3, 1e3), st.sampled_from([-1, 1]), st.sampled_from(NAMES))
def test_units_and_a_mirror_do_not_matter(shift, scale, sign, name):
    moved, plain = (
        it.GoodnessOfFit(y, statistic=name).fit() for y in (shift + sign * scale * Y, Y)
    )
    assert moved.pvalue == pytest.approx(plain.pvalue, rel=1e-5)


@pytest.mark.parametrize("name", NAMES)
def test_weights_and_clusters_agree_with_the_literal_version(name):
    rng = np.random.default_rng(2)
    y, weights, clusters = rng.gamma(9, size=120), rng.uniform(1, 3, 120), np.arange(120) % 40
    results = it.GoodnessOfFit(y, statistic=name, weights=weights, clusters=clusters).fit()
    statistic, eigenvalues = reference.clustered_normal(y, weights, clusters, name)
    assert results.statistic == pytest.approx(statistic)
    assert results.pvalue == pytest.approx(reference.imhof(statistic, eigenvalues), abs=1e-5)


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
def test_designs_on_real_data():
    engel, grunfeld = it.datasets.load_engel(), it.datasets.load_grunfeld()
    models = [
        (it.GoodnessOfFit(NILE, time_series=True), 1.019454, 0.063773),
        (it.GoodnessOfFit(np.log(engel["foodexp"]), weights=engel["income"]), 0.495832, 0.40374),
        (
            it.GoodnessOfFit(np.log(grunfeld["invest"]), clusters=grunfeld["firm"]),
            3.340826,
            0.21595,
        ),
    ]
    for model, *expected in models:
        results = model.fit()
        assert [results.statistic, results.pvalue] == pytest.approx(expected, rel=1e-4)


def test_the_standard_error_of_a_clustered_mean_is_that_of_statsmodels():
    clusters = np.arange(200) % 40
    y = np.random.default_rng(3).normal(size=200) + clusters % 3
    ols = sm.OLS(y, np.ones(200)).fit(cov_type="cluster", cov_kwds={"groups": clusters})
    results = it.GoodnessOfFit(y, clusters=clusters).fit()
    assert results.bse["loc"] == pytest.approx(ols.bse[0])
    with pytest.raises(AttributeError, match="independent"):
        _ = results.aic


def test_compare_shows_the_aic_of_fits_to_one_sample():
    fits = [it.GoodnessOfFit(Y, dist=name, statistic="ad").fit() for name in ("gamma", "lognorm")]
    llf = stats.gamma.logpdf(Y, *stats.gamma.fit(Y, floc=0)).sum()
    assert fits[0].aic == pytest.approx(4 - 2 * llf)
    assert "AIC" in str(it.compare(fits))
    assert "AIC" not in str(it.compare([fits[0], it.GoodnessOfFit(2 * Y).fit()]))
