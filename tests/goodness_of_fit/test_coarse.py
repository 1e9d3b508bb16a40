"""Counts, rounded values and censored ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ineqtests as it
from ineqtests.goodness_of_fit.recording import find_unit
from tests.reference import quadratic as reference

RNG = np.random.default_rng(0)
COUNTS, HEIGHTS = RNG.poisson(3, 80), RNG.normal(67, 2.8, 300)
TIMES = np.arange(1.0, 31)


@pytest.mark.parametrize(
    ("keywords", "parameter", "expected"),
    [
        (
            {"endog": range(6), "frequencies": [447, 132, 42, 21, 3, 2], "dist": "nbinom"},
            "n",
            (0.86512, 0.030831, 0.40554),
        ),
        (
            {"endog": range(1, 6), "frequencies": [5, 20, 40, 22, 13], "rounding": 1},
            "scale",
            (1.01144, 0.149029, 0.39658),
        ),
        (
            {"endog": TIMES, "censored": TIMES % 3 == 0, "dist": "weibull_min"},
            "c",
            (1.63876, 0.226444, 0.31593),
        ),
    ],
)
def test_known_values(keywords, parameter, expected):
    results = it.GoodnessOfFit(**keywords).fit()
    found = results.params[parameter], results.statistic, results.pvalue
    assert found == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("name", ["ad", "cvm"])
def test_counts_agree_with_the_literal_version(name):
    results = it.GoodnessOfFit(COUNTS, dist=stats.poisson, statistic=name).fit()
    mean = np.array([COUNTS.mean()])
    statistic = reference.series([stats.poisson.cdf([k - 1, k], mean) for k in COUNTS], name)
    eigenvalues = reference.cell_eigenvalues(stats.poisson.cdf, mean, np.arange(-1, 30), name)
    assert results.statistic == pytest.approx(statistic)
    assert results.pvalue == pytest.approx(reference.imhof(statistic, eigenvalues), abs=1e-4)
    assert results.bse["mu"] == pytest.approx(np.sqrt(mean[0] / 80), rel=1e-4)
    assert results.llf == pytest.approx(stats.poisson.logpmf(COUNTS, mean).sum())


@pytest.mark.parametrize(
    ("direction", "record", "below"),
    [("nearest", np.round, 0.5), ("down", np.floor, 0), ("up", np.ceil, 1)],
)
def test_rounded_values_agree_with_scipys_fit_and_the_literal_version(direction, record, below):
    y = record(HEIGHTS)
    results = it.GoodnessOfFit(y, rounding=("auto", direction)).fit()
    intervals, theta = np.c_[y - below, y - below + 1], results.params.to_numpy()
    assert theta == pytest.approx(stats.norm.fit(stats.CensoredData(interval=intervals)), abs=1e-3)
    statistic = reference.series(stats.norm.cdf(intervals, *theta), "ad")
    eigenvalues = reference.cell_eigenvalues(stats.norm.cdf, theta, np.arange(40, 95) - below, "ad")
    assert results.statistic == pytest.approx(statistic)
    assert results.pvalue == pytest.approx(reference.imhof(statistic, eigenvalues), abs=1e-4)
    assert results.settings["rounding"] == (1, direction)


def test_fine_rounding_gives_the_exact_test():
    exact = it.GoodnessOfFit(HEIGHTS, statistic="ad").fit("asymptotic")
    rounded = it.GoodnessOfFit(HEIGHTS.round(4), rounding=1e-4).fit()
    assert rounded.pvalue == pytest.approx(exact.pvalue, abs=0.02)


@given(st.floats(1e-3, 1e3), st.floats(-100, 100))
def test_the_unit_is_found_in_any_units_and_does_not_matter(unit, shift):
    results = it.GoodnessOfFit(unit * (HEIGHTS.round() + shift), rounding="auto").fit()
    assert results.settings["rounding"][0] == pytest.approx(unit)
    plain = it.GoodnessOfFit(HEIGHTS.round(), rounding=1).fit()
    assert results.pvalue == pytest.approx(plain.pvalue, abs=1e-5)


def test_a_unit_is_not_invented():
    assert find_unit(HEIGHTS.round(1).astype("float32").astype(float)) == pytest.approx(0.1, 1e-4)
    assert find_unit(HEIGHTS) is None
    assert find_unit(np.log(HEIGHTS.round())) is None
    assert "taken as exact" in str(it.GoodnessOfFit(HEIGHTS, rounding="auto").fit().summary())


def test_censored_data_is_read_and_fitted_as_scipy_fits_it():
    data = stats.CensoredData.right_censored(TIMES, TIMES % 3 == 0)
    results = it.GoodnessOfFit(data, dist="weibull_min").fit()
    assert list(results.params) == pytest.approx(stats.weibull_min.fit(data, floc=0), rel=1e-4)
    marked = it.GoodnessOfFit(TIMES, dist="weibull_min", censored=TIMES % 3 == 0).fit()
    assert results.pvalue == pytest.approx(marked.pvalue)
    with pytest.raises(it.DataError, match="Only censoring on the right"):
        it.GoodnessOfFit(stats.CensoredData.left_censored(TIMES, TIMES < 4))


def test_a_top_code_agrees_with_the_literal_statistic():
    results = it.GoodnessOfFit(np.minimum(HEIGHTS, 70), censored=HEIGHTS > 70).fit()
    levels = stats.norm.cdf(np.minimum(HEIGHTS, 70), *results.params)
    intervals = np.c_[levels, np.where(HEIGHTS > 70, 1, levels)]
    assert results.statistic == pytest.approx(reference.series(intervals, "ad"), rel=1e-5)


def test_underdispersed_counts_are_tested_as_poisson():
    y = np.random.default_rng(1).binomial(8, 0.5, 100)
    wide, poisson = (it.GoodnessOfFit(y, dist=name).fit() for name in ("nbinom", "poisson"))
    assert wide.pvalue == pytest.approx(poisson.pvalue, rel=1e-2)
    assert "Poisson" in str(wide.summary())


@pytest.mark.parametrize(
    ("law", "keywords", "estimate"),
    [
        (stats.geom(0.3), {"dist": "geom"}, lambda y: 1 / y.mean()),
        (stats.binom(9, 0.3), {"dist": "binom", "fixed": {"n": 9}}, lambda y: y.mean() / 9),
    ],
)
def test_other_counts(law, keywords, estimate):
    y = law.rvs(200, random_state=0)
    assert it.GoodnessOfFit(y, **keywords).fit().params["p"] == pytest.approx(estimate(y))


def test_a_fair_coin_is_pearsons_test():
    results = it.GoodnessOfFit([0, 1], frequencies=[40, 60], dist=stats.bernoulli(0.5)).fit()
    assert results.pvalue == pytest.approx(stats.chisquare([40, 60]).pvalue)


def test_the_rootogram_is_for_counts_alone():
    assert it.GoodnessOfFit(COUNTS, dist="poisson").fit().plot("rootogram").axes[0].patches
    with pytest.raises(ValueError, match="qq"):
        it.GoodnessOfFit(HEIGHTS).fit().plot("rootogram")
