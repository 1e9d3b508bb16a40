import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import ineqtests as it

LOG_GAMMA = sm.families.Gamma(sm.families.links.Log())


def visits():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"x": rng.normal(size=300), "years": rng.uniform(1, 4, 300)})
    mean = data["years"] * np.exp(0.5 * data["x"]) * rng.gamma(2, 0.5, 300)
    return data.assign(y=rng.poisson(mean), town=np.arange(300) % 50)


def test_real_data():
    stackloss, cpunish = (
        d.load_pandas().data for d in (sm.datasets.stackloss, sm.datasets.cpunish)
    )
    ols = smf.ols("STACKLOSS ~ AIRFLOW + WATERTEMP + ACIDCONC", stackloss).fit()
    gamma = smf.glm("foodexp ~ np.log(income)", it.datasets.load_engel(), family=LOG_GAMMA).fit()
    poisson = smf.glm("EXECUTIONS ~ INCOME + SOUTH", cpunish, family=sm.families.Poisson()).fit()
    cases = [(ols, 0.254406, 0.72891), (gamma, 0.861666, 0.026602), (poisson, 4.48594, 1.3602e-7)]
    for fitted, *expected in cases:
        results = it.GoodnessOfFit.from_results(fitted, statistic="ad").fit()
        assert [results.statistic, results.pvalue] == pytest.approx(expected, rel=1e-3, abs=0)
    assert it.GoodnessOfFit.from_results(gamma).fit().params["a"] == pytest.approx(55.150, abs=1e-3)


@pytest.mark.parametrize("model", [smf.poisson, smf.negativebinomial])
def test_estimates_and_likelihood_are_those_of_statsmodels(model):
    data = visits()
    fitted = model("y ~ x", data, exposure=data["years"]).fit(method="newton", disp=False)
    results = it.GoodnessOfFit.from_results(fitted).fit()
    assert results.params["x"] == pytest.approx(fitted.params["x"], rel=1e-5)
    assert results.bse["x"] == pytest.approx(fitted.bse["x"], rel=1e-3)
    assert (results.llf, results.aic) == pytest.approx((fitted.llf, fitted.aic))
    assert results.reject(0.001) == (model is smf.poisson)


def test_a_formula_gives_the_same_test():
    data = visits()
    fitted = smf.poisson("y ~ x", data).fit(disp=False)
    direct = it.GoodnessOfFit.from_formula("y ~ x", data, dist="poisson").fit()
    assert it.GoodnessOfFit.from_results(fitted).fit().statistic == pytest.approx(direct.statistic)


def test_a_design_follows_the_rows_that_the_model_kept():
    data = visits()
    gappy = data.assign(x=data["x"].mask(data.index < 9))
    one, other = (
        it.GoodnessOfFit.from_results(smf.ols("years ~ x", d).fit(), clusters="town").fit()
        for d in (gappy, data[9:])
    )
    assert (one.nobs, one.pvalue) == (291, other.pvalue)


def test_clustered_errors_need_their_clusters():
    data = visits()
    fitted = smf.ols("years ~ x", data).fit(cov_type="cluster", cov_kwds={"groups": data["town"]})
    with pytest.raises(ValueError, match="clusters="):
        it.GoodnessOfFit.from_results(fitted)
    assert it.GoodnessOfFit.from_results(fitted, clusters="town").fit().settings["n_clusters"] == 50


@pytest.mark.parametrize(
    "fit",
    [
        lambda data: smf.logit("I(1 * (y > 1)) ~ x", data).fit(disp=False),
        lambda data: smf.wls("y ~ x", data, weights=data["years"]).fit(),
        lambda data: smf.ols("y ~ x", data),
    ],
)
def test_other_models_get_the_list(fit):
    with pytest.raises(TypeError, match="OLS, Poisson, NegativeBinomial"):
        it.GoodnessOfFit.from_results(fit(visits()))


def test_a_positive_family_with_regressors_is_no_glm():
    rng = np.random.default_rng(0)
    x = rng.uniform(size=300)
    y = np.exp(x) * rng.gamma(9, size=300)
    with pytest.warns(it.SizeWarning, match="no generalised linear model"):
        it.GoodnessOfFit(y, x, dist="gamma").fit()
    glm = sm.GLM(y, sm.add_constant(x), family=LOG_GAMMA).fit()
    assert not it.GoodnessOfFit.from_results(glm).fit().cautions
    assert not it.GoodnessOfFit(np.log(y), x).fit().cautions
