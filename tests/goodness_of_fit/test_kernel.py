import math
import pickle

import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from tests.reference import goodness_of_fit as reference

RNG = np.random.default_rng(0)
POSITIVE, REAL = RNG.gamma(1.2, 3, size=80), RNG.standard_t(6, size=80)
MGF = {"dist": "expon", "kernel": "mgf"}


@pytest.mark.parametrize("fixed", [None, {"scale": 4}])
def test_the_mgf_process_is_the_papers(fixed):
    results = it.KernelGoodnessOfFit(POSITIVE, **MGF, fixed=fixed, weighting=np.exp).fit()
    z = POSITIVE / results.params["scale"]
    grid = np.minimum(results.process["t"], -1e-4)
    expected = [np.exp(t) * reference.mgf_process(z, t, rate=1) for t in grid]
    np.testing.assert_allclose(results.process["process"][:-1], expected[:-1], atol=1e-10)
    assert results.process["process"].iloc[-1] == pytest.approx(expected[-1], abs=1e-3)


@pytest.mark.parametrize(("part", "take"), [("modulus", abs), ("real", np.real), ("imag", np.imag)])
def test_the_cf_process_is_the_papers(part, take):
    process = it.KernelGoodnessOfFit(REAL, part=part).fit(rng=0).process
    t = process["t"].to_numpy()
    expected = reference.characteristic_process(stats.zscore(REAL), t, stats.norm.ppf(0.99))
    # The kernel is held constant on 400 cells, of which the first is wide.
    np.testing.assert_allclose(process["process"], take(expected), atol=0.06)


def test_the_lognormal_is_tested_as_the_normal_in_logarithms():
    lognormal = it.KernelGoodnessOfFit(np.exp(REAL), dist="lognorm").fit(rng=0)
    normal = it.KernelGoodnessOfFit(REAL).fit(rng=0)
    assert lognormal.statistic == pytest.approx(normal.statistic, rel=1e-5)
    np.testing.assert_allclose(lognormal.critical_values, normal.critical_values)


def test_the_studentised_mgf_has_a_closed_form_tail():
    results = it.KernelGoodnessOfFit(POSITIVE, **MGF).fit()
    c = results.statistic
    expected = 2 * stats.norm.sf(c) + np.log(11) / (2 * np.pi) * np.exp(-(c**2) / 2)
    assert results.pvalue == pytest.approx(expected, rel=1e-3)
    assert results.critical_value(0.05) == pytest.approx(2.288, abs=1e-3)


def test_the_end_point_counts_in_rices_formula():
    # Y(0) is standard normal, so the 1.645 that solves (2.63) gives a test twice too large.
    model = it.KernelGoodnessOfFit(POSITIVE, **MGF, weighting=np.exp)
    assert model.fit().critical_value(0.05) == pytest.approx(1.960, abs=1e-3)
    limit = model.fit(approximation="limit", n_resamples=20_000, rng=0)
    assert limit.critical_value(0.10) == pytest.approx(1.645, abs=0.03)


@pytest.mark.parametrize(
    "keywords",
    [
        MGF,
        {"part": "real"},
        {"part": "imag"},
        {"part": "imag", "weighting": "inverse-se"},
        {"part": "real", "weighting": lambda t: 100 / (1 + t), "domain": (1, 4)},
        {"part": "real", "kernel": "uniform-cf", "dist": "cauchy"},
        {"part": "real", "dist": "gamma"},
    ],
)
def test_rices_formula_agrees_with_the_simulated_limit(keywords):
    model = it.KernelGoodnessOfFit(POSITIVE, **keywords)
    rice, limit = model.fit(), model.fit(approximation="limit", n_resamples=10_000, rng=0)
    assert rice.settings["approximation"] == "rice"
    assert rice.critical_value(0.05) == pytest.approx(limit.critical_value(0.05), rel=0.025)
    assert pickle.loads(pickle.dumps(rice)).pvalue == rice.pvalue


@pytest.mark.parametrize(
    "keywords", [{}, {"dist": "cauchy", "part": "real"}, {"dist": "stable", "part": "imag"}]
)
def test_a_rough_or_complex_process_is_simulated(keywords):
    model = it.KernelGoodnessOfFit(REAL**3, **keywords)
    assert model.fit(rng=0).settings["approximation"] == "limit"
    with pytest.raises(ValueError, match="'rice' is not available"):
        model.fit(approximation="rice")


def test_the_cauchy_process_is_not_circular():
    # Near t = 0 a circular process would have two parts of equal variance; this one is real.
    model = it.KernelGoodnessOfFit(REAL, dist="cauchy", domain=(0, 1e-6))
    critical = model.fit(n_resamples=10_000, rng=0).critical_value(0.05)
    assert critical == pytest.approx(np.sqrt(0.99) * 1.96, abs=0.05)
    assert critical > stats.rayleigh(scale=np.sqrt(0.5)).isf(0.05) + 0.15


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({**MGF, "domain": (-1, 0.4)}, "must not pass 0"),
        ({**MGF, "part": "imag"}, "is real"),
        ({"kernel": "ecf"}, "'cf'"),
        ({"domain": (2, 1)}, "empty"),
        ({"weighting": "flat"}, "'uniform'"),
        ({"weighting": lambda t: t - 1}, "non-negative"),
        ({"weighting": lambda t: 0}, "not always zero"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(ValueError, match=message):
        it.KernelGoodnessOfFit(POSITIVE, **keywords)


@pytest.mark.parametrize("weighting", [lambda t: math.exp(-t), lambda t: np.exp(-t.clip(0)[:])])
def test_a_weighting_may_be_written_for_points_or_for_arrays(weighting):
    expected = it.KernelGoodnessOfFit(REAL, weighting=lambda t: np.exp(-t)).observed_statistic()
    found = it.KernelGoodnessOfFit(REAL, weighting=weighting).observed_statistic()
    assert found == pytest.approx(expected)
