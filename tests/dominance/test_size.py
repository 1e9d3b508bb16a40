"""Rejection rates on designs that the textbook procedures get wrong."""

import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from tests.dominance.samples import autoregression, observational, pair
from tests.helpers import assert_rate, rejections


def skewed(rng, cls=it.StochasticDominance, **keywords):
    return pair(-rng.lognormal(size=300), -rng.lognormal(size=30), cls, order=2, **keywords)


def clustered(rng, cls=it.StochasticDominance, **keywords):
    cluster = np.arange(400) // 10
    y = np.exp(0.4 * rng.normal(size=40)[cluster] + 0.4 * rng.normal(size=400))
    return cls(y, cluster // 20, dominant=0, clusters=cluster, **keywords)


def series(rng):
    return pair(autoregression(rng, 150, 0.7), autoregression(rng, 150, 0.7), time_series=True)


def confounded(rng):
    x = {"a": rng.normal(0, 1, 60), "b": rng.normal(1, 1, 120)}
    return pair(*(z + rng.exponential(size=len(z)) for z in x.values()), order=2, controls=x)


def reweighted(rng):
    data = observational(rng, slope=1.5)
    return it.StochasticDominance(
        data["y"], data["t"], dominant=0, order=2, grid=30, propensity=data["x"]
    )


def rare_loss(rng):
    a = rng.normal(size=50)
    return pair(a, a + np.exp(0.5) - rng.lognormal(size=50), paired=True, order=2, grid=30)


NULLS = {
    "skewed and unequal": skewed,
    "tied": lambda rng: pair(rng.integers(5, size=50), rng.integers(5, size=50), order=2),
    "one direction false": lambda rng: pair(
        rng.normal(size=200), rng.normal(0, 2, 200), order=2, dominant=None
    ),
    "controls": confounded,
    "poor overlap": reweighted,
    "rare loss": rare_loss,
    "clusters": clustered,
    "series": series,
    "Lorenz, clusters": lambda rng: clustered(rng, it.LorenzDominance),
    "non-dominance, clusters": lambda rng: clustered(rng, it.NonDominance, domain=(0.99, 1.01)),
}


@pytest.mark.parametrize("name", NULLS)
def test_the_default_holds_its_level(name):
    assert_rate(NULLS[name], 300, at_most=0.05, n_resamples=59)


def test_the_bootstrap_alone_fails_on_skewed_unequal_samples():
    assert rejections(skewed, 300, n_resamples=59, scheme="iid") > stats.binom.isf(0.001, 300, 0.05)


def test_rare_losses_need_their_guard():
    count = rejections(rare_loss, 300, n_resamples=59, corrections=False)
    assert count > stats.binom.isf(0.001, 300, 0.05)


def test_the_contact_set_gives_power_that_the_least_favourable_case_lacks():
    def make(rng):
        return pair(rng.lognormal(0.85, 0.6, 500), rng.lognormal(0.2, 0.1, 500), order=2, grid=100)

    assert_rate(make, 40, at_least=0.95, n_resamples=59)
    assert_rate(make, 40, at_most=0.02, n_resamples=59, selection="none")


def test_nondominance_has_power():
    def make(rng):
        return pair(rng.normal(0.5, size=300), rng.normal(size=300), it.NonDominance)

    assert_rate(make, 100, at_least=0.6)


def test_the_established_range_seldom_reaches_where_the_curves_coincide():
    def claims_too_much(rng):
        a, b = rng.normal(size=(2, 500))
        a = np.where(a < 0.5, 0.3 + 0.4 * a, a)
        found = pair(a, b, it.NonDominance).fit().dominance_range()
        return found is not None and found[1] >= 0.5

    count = sum(map(claims_too_much, np.random.default_rng(0).spawn(300)))
    assert 0 < count <= stats.binom.isf(0.001, 300, 0.05)
