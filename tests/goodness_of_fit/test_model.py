import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ineqtests as it

RNG = np.random.default_rng(0)
NORMAL, GAMMA = RNG.normal(3, 2, 200), RNG.gamma(2, 5, 200)
X = RNG.lognormal(size=(200, 2))
CLASSES = [it.GoodnessOfFit, it.KhmaladzeGoodnessOfFit, it.KernelGoodnessOfFit]
SIDES = ["two-sided", "greater", "less"]


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize("dist", ["norm", "gamma", "weibull_min", "cauchy", "genextreme"])
def test_d_is_scipys_at_the_same_parameters(dist, alternative):
    results = it.GoodnessOfFit(GAMMA, dist=dist, alternative=alternative).fit()
    fitted = getattr(stats, dist)(**results.params)
    expected = stats.kstest(GAMMA, fitted.cdf, alternative=alternative)
    assert results.statistic == pytest.approx(np.sqrt(200) * expected.statistic)
    assert results.location == {"y": pytest.approx(expected.statistic_location)}


@pytest.mark.parametrize("alternative", SIDES)
def test_a_frozen_distribution_gets_the_exact_law(alternative):
    frozen = stats.gamma(2, scale=5.5)
    model = it.GoodnessOfFit(GAMMA[:30], dist=frozen, alternative=alternative)
    expected = stats.kstest(GAMMA[:30], frozen.cdf, alternative=alternative, method="exact")
    assert model.fit().pvalue == pytest.approx(expected.pvalue)
    assert model.fit().params.to_dict() == {"a": 2, "loc": 0, "scale": 5.5}
    limit = model.fit(approximation="limit")
    two_sided = stats.kstwobign.sf(limit.statistic)
    one_sided = np.exp(-2 * limit.statistic**2)
    assert limit.pvalue == pytest.approx(two_sided if alternative == "two-sided" else one_sided)


@pytest.mark.parametrize(("dist", "known"), [(stats.norm, {}), (stats.expon, {"loc": 0})])
def test_small_pvalues_agree_with_scipys_monte_carlo(dist, known):
    options = {"known_params": known, "statistic": "ks", "n_mc_samples": 40_000}
    null = stats.goodness_of_fit(dist, GAMMA[:100], **options, random_state=0).null_distribution
    results = it.GoodnessOfFit(GAMMA[:100], dist=dist).fit()
    for alpha in (0.1, 0.05, 0.01):
        tail = np.mean(10 * null > results.critical_value(alpha))
        assert tail == pytest.approx(alpha, rel=0.15)


def test_the_refined_law_is_the_limit_less_a_shift():
    model = it.GoodnessOfFit(NORMAL)
    gap = model.fit("asymptotic").critical_values - model.fit().critical_values
    np.testing.assert_allclose(gap, 1 / (6 * np.sqrt(200)))


@pytest.mark.parametrize("keywords", [{"method": "bootstrap"}, {"approximation": "limit"}])
def test_simulation_agrees_with_the_default(keywords):
    model = it.GoodnessOfFit(GAMMA, dist="gamma")
    simulated = model.fit(**keywords, n_resamples=1999, rng=0).critical_value(0.1)
    assert simulated == pytest.approx(model.fit().critical_value(0.1), abs=0.035)


def test_a_formula_tests_the_regression_errors():
    data = pd.DataFrame({"x": X[:, 0], "scale": X[:, 1], "y": NORMAL + X @ [5, -2]})
    results = it.GoodnessOfFit.from_formula("y ~ x + scale", data).fit()
    ols = sm.OLS(data["y"], sm.add_constant(X)).fit()
    np.testing.assert_allclose(results.params[["loc", "x", "scale (slope)"]], ols.params)
    assert results.pvalue == pytest.approx(it.GoodnessOfFit(ols.resid).fit().pvalue)
    assert "regression of y on x, scale" in results.null_hypothesis
    assert it.GoodnessOfFit.from_formula("y ~ 1", data).fit().reject()


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("dist", ["norm", "logistic", "weibull_min"])
@given(power=st.integers(-9, 9), seed=st.integers(0, 99))
def test_units_and_row_order_do_not_matter(cls, dist, power, seed):
    y = GAMMA[:40]
    moved = 10.0**power * np.random.default_rng(seed).permutation(y + 1e4 * (dist != "weibull_min"))
    first, second = (cls(v, dist=dist).fit(rng=0, n_resamples=19) for v in (y, moved))
    assert second.statistic == pytest.approx(first.statistic, rel=1e-4)
    assert second.pvalue == pytest.approx(first.pvalue, rel=1e-3)


def test_the_summary_tells_fixed_from_estimated():
    results = it.GoodnessOfFit(GAMMA, dist="gamma", fixed={"a": 2}).fit()
    rows = {line.split()[0]: line for line in str(results.summary()).splitlines() if line.strip()}
    assert [rows[name].split()[1] for name in ("a", "loc", "scale")] == [
        "fixed",
        "fixed",
        "estimated",
    ]
    assert f"{results.statistic / np.sqrt(200):.3f}" in rows["Largest"]
    assert "holds loc at 0" in str(results.summary())
    assert results.params["scale"] == pytest.approx(GAMMA.mean() / 2)


def test_none_frees_the_location():
    y = 100 + stats.lognorm.rvs(0.5, size=500, random_state=np.random.default_rng(0))
    results = it.GoodnessOfFit(y, dist="lognorm", fixed={"loc": None}).fit()
    assert results.params["loc"] == pytest.approx(100, abs=0.2)


def test_the_stable_exponent_is_estimated():
    y = stats.levy_stable.rvs(1.3, 0, 5, 2, size=2000, random_state=np.random.default_rng(0))
    results = it.GoodnessOfFit(y, dist="stable").fit()
    assert list(results.params) == pytest.approx([1.3, 5, 2], abs=0.2)
    assert not results.reject(0.01)
    assert it.GoodnessOfFit(y, dist="stable", fixed={"alpha": 1}).fit().reject(0.01)


@pytest.mark.parametrize("dist", ["stable", "t"])
def test_at_its_normal_end_a_family_is_tested_as_normal(dist):
    y = np.random.default_rng(0).uniform(size=100)
    results = it.GoodnessOfFit(y, dist=dist).fit()
    assert results.pvalue == pytest.approx(it.GoodnessOfFit(y).fit().pvalue, rel=1e-3)
    assert "the law is normal" in str(results.summary())


def test_a_users_own_family_is_fitted_numerically():
    class Logistic(stats.rv_continuous):
        def _logpdf(self, x):
            return stats.logistic.logpdf(x)

        def _cdf(self, x):
            return stats.logistic.cdf(x)

        def _ppf(self, q):
            return stats.logistic.ppf(q)

    own = it.GoodnessOfFit(NORMAL, dist=Logistic(name="norm")).fit()
    assert own.pvalue == pytest.approx(it.GoodnessOfFit(NORMAL, dist="logistic").fit().pvalue, 1e-4)


@pytest.mark.parametrize(
    "keywords", [{"dist": "uniform"}, {"dist": "expon", "fixed": {"loc": None}}, {"dist": "pareto"}]
)
def test_only_the_bootstrap_takes_a_non_regular_family(keywords):
    model = it.GoodnessOfFit(GAMMA, **keywords)
    assert model.methods == ("bootstrap",)
    for method in ("refined", "asymptotic"):
        with pytest.raises(ValueError, match=r"not a regular family.*bootstrap"):
            model.fit(method)
    assert model.fit(n_resamples=99, rng=0).pvalue == 0.01
    for cls in CLASSES[1:]:
        with pytest.raises(it.DataError, match=r"not a regular family.*bootstrap"):
            cls(GAMMA, **keywords)


def test_a_regression_without_an_intercept_needs_the_bootstrap():
    assert it.GoodnessOfFit(NORMAL, X, fixed={"loc": 0}).methods == ("bootstrap",)


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        ((NORMAL,), {"dist": "expon"}, r"outside \[0, inf\), the support"),
        ((np.r_[0, GAMMA],), {"dist": "gamma"}, r"outside \(0, inf\), the support"),
        ((GAMMA,), {"dist": "beta"}, r"outside \(0, 1\), the support"),
        ((GAMMA,), {"dist": stats.uniform(0, 5)}, r"outside \[0, 5\], the support"),
        ((np.ones(20),), {}, "constant"),
        (([1.0, 2.0, 4.0],), {}, "Too few rows"),
        ((X @ [1, 2], X), {}, "exactly"),
        ((X @ [1, 2], X), {"dist": "logistic"}, "exactly"),
        ((NORMAL, np.c_[X, X.sum(axis=1)]), {}, "collinear"),
        ((np.r_[NORMAL, np.nan],), {}, 'missing="drop"'),
        ((GAMMA**4,), {"dist": "gamma", "fixed": {"loc": None}}, "did not converge.*fixed"),
    ],
)
def test_bad_data(cls, data, keywords, message):
    with pytest.raises(it.DataError, match=message):
        cls(*data, **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"dist": "poisson"}, "cannot produce"),
        ({"dist": stats.poisson(3)}, "cannot produce"),
        ({"dist": "weibull"}, "Did you mean 'weibull_min'"),
        ({"dist": "kstest"}, "name a family"),
        ({"dist": stats.norm.cdf}, "frozen distribution"),
        ({"dist": "erlang"}, "whole number"),
        ({"dist": "levy_stable"}, "dist='stable'"),
        ({"dist": stats.norm(), "fixed": {"loc": 1}}, "already fixes"),
        ({"dist": stats.gamma(-1)}, "not a valid shape"),
        ({"dist": "stable", "fixed": {"alpha": 3}}, "between 0.4 and 2"),
        ({"fixed": {"mu": 0}}, "'loc', 'scale'"),
        ({"fixed": {"scale": 0}}, "above 0"),
        ({"fixed": ["loc"]}, "must be a dict"),
        ({"alternative": "larger"}, "'greater'"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(ValueError, match=message):
        it.GoodnessOfFit(GAMMA, **keywords)


@pytest.mark.parametrize("cls", CLASSES)
def test_rounded_data_get_a_warning(cls):
    y = np.random.default_rng(0).exponential(size=1000)
    with pytest.warns(it.SizeWarning, match="ties"):
        cls(y.round(1), dist="expon").fit()
    assert cls(y.round(3), dist="expon").fit().cautions == []


def test_many_regressors_get_a_warning_unless_bootstrapped():
    x = np.random.default_rng(1).normal(size=(200, 10))
    model = it.GoodnessOfFit(NORMAL, x, dist="laplace")
    with pytest.warns(it.SizeWarning, match="10 regressors"):
        model.fit()
    assert model.fit("bootstrap", n_resamples=3, rng=0).cautions == []
    assert it.GoodnessOfFit(NORMAL, x).fit().cautions == []


def test_ten_beta_draws_are_enough():
    model = it.GoodnessOfFit(np.random.default_rng(0).beta(2, 3, 10), dist="beta")
    assert model.fit().settings["fixed"] == {"loc": 0, "scale": 1}
    assert model.fit("bootstrap", n_resamples=19, rng=0).settings["n_failed"] == 0


def test_failed_refits_are_counted():
    y = np.random.default_rng(0).gamma(3, size=30)
    with pytest.warns(it.SizeWarning, match="could not be computed"):
        results = it.GoodnessOfFit(y, dist="gamma", fixed={"loc": None}).fit(
            "bootstrap", n_resamples=19, rng=0
        )
    assert 0 < results.settings["n_failed"] == 19 - len(results.null_distribution)


@pytest.mark.parametrize("cls", CLASSES)
def test_a_gross_outlier_is_rejected_and_located(cls):
    results = cls(np.r_[NORMAL, 1e6]).fit(rng=0)
    assert results.reject(0.01)
    assert np.isfinite(results.process).all(axis=None)
    assert results.process["process"].abs().max() == pytest.approx(results.statistic)
    peak = results.process.iloc[results.process["process"].abs().argmax(), 0]
    assert list(results.location.values()) == [peak]
