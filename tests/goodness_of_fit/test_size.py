import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from ineqtests.goodness_of_fit.cir import Transition
from tests.helpers import assert_rate

STEP = Transition(0.007, 0.88, 380.0)


def regression(rng):
    x = rng.lognormal(size=(50, 2))
    return it.GoodnessOfFit(x @ [1, 2] + rng.normal(size=50), x)


def stochastic_volatility(rng):
    shocks = rng.normal(size=300) * np.exp(rng.normal(size=300))
    return it.CIRGoodnessOfFit(np.exp(np.cumsum(0.02 * shocks)))


def poisson_regression(rng):
    x = rng.normal(size=(100, 10))
    return it.GoodnessOfFit(rng.poisson(np.exp(1 + 0.3 * x[:, 0])), x, dist="poisson")


def censored(rng, shape=1):
    times, limits = rng.weibull(shape, 150), rng.exponential(2, 150)
    return it.GoodnessOfFit(np.minimum(times, limits), dist="expon", censored=times > limits)


def clustered(rng, draw):
    clusters = np.arange(500) // 10
    return it.GoodnessOfFit(rng.normal(size=50)[clusters] + draw(size=500), clusters=clusters)


NULLS = {
    "ad": (lambda rng: it.GoodnessOfFit(rng.normal(size=20), statistic="ad"), 600),
    "rounded": (lambda rng: it.GoodnessOfFit(rng.normal(67, 2.8, 1000).round(), rounding=1), 200),
    "poisson regression": (poisson_regression, 200),
    "censored": (censored, 200),
    "clustered": (lambda rng: clustered(rng, rng.normal), 200),
    "gamma": (lambda rng: it.GoodnessOfFit(rng.gamma(2, size=20), dist="gamma"), 600),
    "regression": (regression, 600),
    "khmaladze": (lambda rng: it.KhmaladzeGoodnessOfFit(rng.normal(size=200)), 400),
    "cf": (lambda rng: it.KernelGoodnessOfFit(rng.normal(size=200), part="imag"), 300),
    "cir": (lambda rng: it.CIRGoodnessOfFit(STEP.simulate(rng, 0.06, 200)), 200),
}
ALTERNATIVES = {
    "counts": lambda rng: it.GoodnessOfFit(rng.negative_binomial(2, 0.4, 100), dist="poisson"),
    "censored": lambda rng: censored(rng, shape=1.6),
    "clustered": lambda rng: clustered(rng, lambda size: rng.lognormal(size=size)),
    "skewed": lambda rng: it.GoodnessOfFit(rng.gamma(2, size=100)),
    "khmaladze": lambda rng: it.KhmaladzeGoodnessOfFit(rng.gamma(2, size=100), dist="expon"),
    "cf": lambda rng: it.KernelGoodnessOfFit(stats.t.rvs(3, size=500, random_state=rng)),
    "mgf": lambda rng: it.KernelGoodnessOfFit(rng.gamma(2, size=100), dist="expon", kernel="mgf"),
    "cir": stochastic_volatility,
}


@pytest.mark.parametrize("name", NULLS)
def test_size(name):
    assert_rate(*NULLS[name], at_least=0.1, at_most=0.1, level=0.1)


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_power(name):
    assert_rate(ALTERNATIVES[name], 30, at_least=0.9)
