import functools
import itertools

import numpy as np
import pytest
import scipy.stats

import ineqtests as it
from ineqtests.monotonicity import asymptotic
from ineqtests.monotonicity.bootstrap import Search, Sweep
from tests.helpers import assert_rate, rejections
from tests.reference import monotonicity as reference

Model = it.StochasticMonotonicity


def independent(n, **keywords):
    return Model(*np.random.default_rng(0).uniform(size=(2, n)), **keywords)


@pytest.mark.parametrize("kernel", ["epanechnikov", "biweight"])
def test_the_curvature_is_that_of_the_limits_correlation(kernel):
    lag = 1e-4
    curvature = 2 * (1 - reference.correlation(lag, reference.KERNELS[kernel])) / lag**2
    assert asymptotic.CURVATURES[kernel] == pytest.approx(curvature, rel=1e-3)


def test_critical_values_of_the_papers_application():
    """The paper prints 1.71 for rule (11) and 1.72 for rule (12): the wrong way round."""
    x = np.linspace(8.4, 11, 200)
    model = Model(np.sin(50 * x), x, bandwidth=0.55, domain=(8.48, 10.85))
    assert model.fit("asymptotic").critical_value(0.1) == pytest.approx(1.7268, abs=1e-4)
    assert model.fit("refined").critical_value(0.1) == pytest.approx(1.7127, abs=1e-4)


@pytest.mark.parametrize("dimension", [1, 2])
def test_the_refined_law_is_the_printed_expansion(dimension):
    constant = 0.25**-dimension * 2 ** (1 - dimension) * (8 * 1177 / 118 / np.pi) ** (dimension / 2)
    model = Model(
        np.arange(99) % 7,
        np.random.default_rng(0).uniform(size=(99, dimension)),
        bandwidth=0.25,
        ranks=True,
    )
    b = scipy.optimize.brentq(lambda b: constant * b**dimension * np.exp(-2 * b**2) - 1, 1, 9)
    x = 4 * b * (2.1 - b)
    printed = np.exp(-np.exp(-x - x**2 / (8 * b**2)) * (1 + x / (4 * b**2)) ** dimension)
    assert model.refined_distribution().sf(2.1) == pytest.approx(1 - printed)
    assert model.asymptotic_distribution().sf(2.1) == pytest.approx(scipy.stats.gumbel_r.sf(x))


def test_the_printed_tail_constant_is_twice_too_large():
    """On a long interior grid the true tail lies just under Rice's bound, half the paper's."""
    model = Model(
        *np.random.default_rng(0).uniform(size=(2, 4000)),
        bandwidth=0.1,
        ranks=True,
        grid=np.linspace(0.1, 0.9, 65),
    )
    results = model.fit(n_resamples=1999, rng=0)
    level = results.critical_value(0.1)
    assert 0.1 < model.refined_distribution("rice").sf(level) < 0.16
    assert model.refined_distribution().sf(level) > 0.2


@pytest.mark.parametrize(
    "fit", [{"method": "asymptotic"}, {"method": "refined"}, {"approximation": "rice"}, {}]
)
def test_the_pvalue_never_rises_with_the_statistic(fit):
    law = independent(100).fit(**fit, rng=0).law
    pvalues = [law.sf(value) for value in np.linspace(0, 4, 400)]
    assert pvalues[0] == 1
    assert np.all(np.diff(pvalues) <= 0)
    assert 0 <= pvalues[-1] < 0.002


def test_a_perfectly_increasing_outcome_has_pvalue_one():
    results = Model(np.arange(50), np.arange(50)).fit(rng=0)
    assert results.statistic == 0
    assert (results.inference["pvalue"] == 1).all()


def test_the_sweep_is_the_statistic_of_the_reordered_outcome():
    model = independent(60, bandwidth="adaptive")
    scans, (sweep,) = model._statistic.scans, model._statistic.samplers
    assert isinstance(sweep, Sweep)
    order = np.random.default_rng(1).permutation(60)
    codes = np.empty(60, dtype=int)
    codes[scans[0].rows[order]] = np.arange(60)
    np.testing.assert_allclose(sweep.suprema(order[:, None])[0], [s.supremum(codes) for s in scans])


def test_draws_follow_the_exact_permutation_law():
    x = np.arange(6.0)
    model = Model([2, 0, 1, 4, 3, 5.0], x)
    exact = [model.compute_statistic(np.array(y), model.exog) for y in itertools.permutations(x)]
    results = model.fit(n_resamples=9999, rng=0)
    assert results.pvalue == pytest.approx(
        np.mean(exact >= np.array(results.statistic - 1e-9)), abs=0.017
    )


class FixedShuffle:
    """Shuffles by priorities known in advance, so that the whole order is known too."""

    def __init__(self, priorities):
        self.priorities = priorities

    def permutation(self, rows):
        return rows[np.argsort(self.priorities[rows])]


@pytest.mark.parametrize(
    "keywords", [{}, {"bandwidth": "adaptive"}, {"bandwidth": 0.2, "grid": [-2, -1.9, 0, 0.1, 3]}]
)
@pytest.mark.parametrize("tied", [False, True])
def test_the_search_finds_the_peak_of_the_full_sweep(keywords, tied):
    rng, n = np.random.default_rng(2), 1500
    x = rng.normal(size=n)
    x = x.round(1) if tied else x
    check_search(Model(rng.normal(size=n), x, **keywords), rng)


@pytest.mark.parametrize("digits", [0, 8])
def test_the_search_finds_that_peak_in_two_regressors(digits, monkeypatch):
    monkeypatch.setattr("ineqtests.monotonicity.statistic.MOST_DENSE_ROWS", 0)
    rng = np.random.default_rng(2)
    check_search(Model(rng.normal(size=900), rng.normal(size=(900, 2)).round(digits)), rng)


def check_search(model, rng):
    n, runs = model.nobs, [scan.runs for scan in model._statistic.scans]
    search, sweep = Search(n, runs), Sweep(n, runs)
    stages = rng.integers(search.n_stages, size=(20, n), dtype=np.int32)
    priorities = rng.uniform(size=n)
    expected = sweep.suprema(np.column_stack([np.lexsort([priorities, each]) for each in stages]))
    actual = [search.suprema(each, FixedShuffle(priorities)) for each in stages]
    np.testing.assert_allclose(actual, expected, atol=2e-6)


def test_the_law_is_continuous_where_the_search_takes_over():
    swept, searched = (independent(n).fit(n_resamples=400, rng=0) for n in (8000, 8001))
    assert isinstance(searched.model._statistic.samplers[0], Search)
    assert scipy.stats.ks_2samp(swept.null_distribution, searched.null_distribution).pvalue > 0.001


def lognormal_x(rng):
    return Model(rng.normal(size=50), rng.lognormal(size=50))


def discrete_x_binary_y(rng):
    return Model(rng.integers(2, size=100), rng.integers(5, size=100), break_ties=rng)


def censored(rng, **keywords):
    x = rng.uniform(size=200)
    return Model(np.maximum(rng.normal(size=200), 0) * (x > 0.7), x, **keywords)


def two_regressors_in_groups(rng):
    group = np.arange(80) % 2
    return Model(rng.normal(-3 * group), rng.normal(group[:, None], size=(80, 2)), by=group)


@pytest.mark.parametrize(
    "make", [lognormal_x, discrete_x_binary_y, censored, two_regressors_in_groups]
)
def test_size(make):
    assert_rate(make, 400, at_most=0.05)


def test_the_level_is_attained_under_independence():
    assert_rate(lognormal_x, 1000, at_least=0.05, at_most=0.05)


def test_power_against_the_papers_alternative():
    def make(rng):
        x = rng.uniform(size=50)
        return Model(x * (1 - x) + 0.1 * rng.normal(size=50), x)

    assert_rate(make, 400, at_least=0.75)


def test_the_iid_scheme_warns_and_over_rejects_with_ties():
    with pytest.warns(it.SizeWarning, match="permutation"):
        results = independent(40).fit(scheme="iid", n_resamples=19, rng=0)
    assert 'Warning: scheme="iid"' in str(results.summary())
    narrow = functools.partial(censored, bandwidth=0.1, grid=9)
    assert rejections(narrow, 200, scheme="iid", n_resamples=19) > scipy.stats.binom.isf(
        0.001, 200, 0.05
    )
