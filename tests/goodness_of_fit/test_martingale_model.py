import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from tests.reference import goodness_of_fit as reference

Y = np.random.default_rng(0).exponential(3, size=60)


def test_the_exponential_family_is_not_trimmed():
    results = it.KhmaladzeGoodnessOfFit(Y, dist="expon", alternative="less").fit()
    expected = -min(reference.exponential_process(Y, y - 1e-10) for y in Y)
    assert results.statistic == pytest.approx(expected)
    assert results.settings["trim"] == 1
    assert results.critical_value(0.05) == pytest.approx(1.959964)


def test_one_family_under_two_names_gives_one_statistic():
    closed = it.KhmaladzeGoodnessOfFit(Y, dist="expon", trim=0.95).fit()
    general = it.KhmaladzeGoodnessOfFit(Y, dist="gamma", fixed={"a": 1}).fit()
    assert general.statistic == pytest.approx(closed.statistic, abs=1e-3)
    assert list(general.critical_values) == pytest.approx([1.9600, 2.2414, 2.8070], abs=1e-4)


@pytest.mark.parametrize("dist", ["expon", "gamma"])
def test_recursive_least_squares_approaches_the_integral(dist):
    y = np.random.default_rng(0).exponential(size=10_000)
    exact, rls = (
        it.KhmaladzeGoodnessOfFit(y, dist=dist, compensator=name).fit().statistic
        for name in ("exact", "rls")
    )
    assert rls != exact
    assert rls == pytest.approx(exact, abs=0.03)


def test_a_one_sided_limit_gets_a_warning_and_the_bootstrap_none():
    model = it.KhmaladzeGoodnessOfFit(Y, dist="weibull_min", alternative="less")
    with pytest.warns(it.SizeWarning, match="skewed"):
        model.fit()
    assert model.fit("bootstrap", n_resamples=5, rng=0).cautions == []


@pytest.mark.parametrize("keywords", [{"trim": 1}, {"trim": 0.05}, {"compensator": "ols"}])
def test_bad_arguments(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        it.KhmaladzeGoodnessOfFit(Y, **keywords)


def test_the_mean_square_of_the_exponential_process():
    levels = (np.arange(4000) + 0.5) / 4000
    literal = [reference.exponential_process(Y, -Y.mean() * np.log1p(-t)) ** 2 for t in levels]
    results = it.KhmaladzeGoodnessOfFit(Y, dist="expon", statistic="cvm").fit()
    assert results.statistic == pytest.approx(np.mean(literal), rel=2e-3)
    # The points of the integral of a squared Brownian motion, from Cameron and Martin's law.
    assert list(results.critical_values) == pytest.approx([1.196, 1.656, 2.787], abs=1e-3)
    closed, general = (
        it.KhmaladzeGoodnessOfFit(Y, **family, statistic="cvm", trim=0.9).fit().statistic
        for family in ({"dist": "expon"}, {"dist": "gamma", "fixed": {"a": 1}})
    )
    assert general == pytest.approx(closed, rel=5e-3)
    with pytest.raises(ValueError, match="either sign"):
        it.KhmaladzeGoodnessOfFit(Y, statistic="cvm", alternative="less")


def robust(endog, exog):
    return {"loc": np.median(endog), "scale": stats.iqr(endog, scale="normal")}


def test_estimates_from_elsewhere_agree_with_the_literal_transform():
    y = np.random.default_rng(1).normal(size=25)
    estimates = robust(y, None)
    model = it.KhmaladzeGoodnessOfFit(y, estimates=estimates)
    with pytest.warns(it.SizeWarning, match="less precise than maximum likelihood"):
        results, levels = model.fit(), stats.norm.cdf(y, **estimates)
    level, value = results.process.iloc[-1, 1:]
    literal = reference.compensated_process(
        levels, level, reference.normal_extended_score, reference.normal_gamma
    )
    assert value == pytest.approx(literal / np.sqrt(0.95), abs=2e-3)
    assert results.params.to_dict() == estimates
    assert model.methods == ("asymptotic",)
    assert "were supplied" in str(results.summary())
    refitted = it.KhmaladzeGoodnessOfFit(y, estimates=robust).fit("bootstrap", n_resamples=9, rng=0)
    assert refitted.statistic == results.statistic


@pytest.mark.parametrize(
    ("estimates", "message"),
    [({"loc": 0}, "each of 'loc', 'scale'"), ({"loc": 0, "scale": -1}, "give no law")],
)
def test_bad_estimates(estimates, message):
    with pytest.raises(ValueError, match=message):
        it.KhmaladzeGoodnessOfFit(Y, estimates=estimates)


def test_the_normal_moment_generating_function_agrees_with_the_literal_transform():
    y = np.random.default_rng(2).normal(size=200)
    process = it.KernelGoodnessOfFit(y, kernel="mgf", weighting="uniform").fit().process[::15]
    t = process["t"].to_numpy()
    literal = reference.characteristic_process(stats.zscore(y), -1j * t, stats.norm.ppf(0.99))
    assert process["process"].to_numpy() == pytest.approx(literal.real, abs=0.03)
    with pytest.raises(ValueError, match="a tail takes over"):
        it.KernelGoodnessOfFit(y, kernel="mgf", domain=(-3, 0))
