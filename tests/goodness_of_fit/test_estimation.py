import numpy as np
import pytest
from scipy import optimize, stats

from ineqtests.goodness_of_fit.estimation import Family, estimate
from ineqtests.goodness_of_fit.facts import EstimationError
from ineqtests.goodness_of_fit.stable import STABLE

AT_ZERO = {"loc": 0.0}
CASES = [
    (stats.norm, (), {}),
    (stats.norm, (), AT_ZERO),
    (stats.norm, (), {"scale": 1.0}),
    (stats.laplace, (), {}),
    (stats.logistic, (), {}),
    (stats.cauchy, (), {}),
    (stats.cauchy, (), {"scale": 1.0}),
    (stats.gumbel_r, (), {}),
    (stats.t, (3,), {}),
    (stats.t, (3,), {"df": 3.0}),
    (stats.genextreme, (0.1,), {}),
    (stats.expon, (), AT_ZERO),
    (stats.expon, (), {}),
    (stats.uniform, (), {}),
    (stats.pareto, (2,), AT_ZERO),
    (stats.lognorm, (0.7,), AT_ZERO),
    (stats.lognorm, (0.7,), {"loc": 0.0, "scale": 1.0}),
    (stats.gamma, (0.2,), AT_ZERO),
    (stats.gamma, (500,), AT_ZERO),
    (stats.gamma, (2,), {"loc": 0.0, "a": 2.0}),
    (stats.gamma, (2,), {"loc": 0.0, "scale": 1.0}),
    (stats.gamma, (5,), {}),
    (stats.weibull_min, (0.4,), AT_ZERO),
    (stats.weibull_min, (40,), AT_ZERO),
    (stats.weibull_min, (2,), {"loc": 0.0, "c": 2.0}),
    (stats.genpareto, (0.2,), AT_ZERO),
    (stats.beta, (2, 3), {"loc": 0.0, "scale": 1.0}),
    (STABLE, (1.4,), {}),
]


def fit(dist, y, fixed, x=None):
    return estimate(Family(dist, fixed), y, np.empty((len(y), 0)) if x is None else x)


def log_likelihood(dist, y, *parameters):
    *shapes, loc, scale = parameters
    with np.errstate(all="ignore"):
        return np.sum(dist.logpdf((y - loc) / scale, *shapes) - np.log(scale))


@pytest.mark.parametrize(("dist", "shapes", "fixed"), CASES, ids=lambda v: getattr(v, "name", ""))
def test_no_nearby_point_is_more_likely_in_any_units(dist, shapes, fixed):
    y = dist.rvs(*shapes, size=201, random_state=np.random.default_rng(0))
    found, names = fit(dist, y, fixed), Family(dist, fixed).names
    best = np.array([*found.law.shapes, found.loc, found.scale])
    assert {name: best[names.index(name)] for name in fixed} == pytest.approx(fixed)
    free = np.array([name not in fixed for name in names])
    highest = log_likelihood(dist, y, *best)
    assert highest >= log_likelihood(dist, y, *shapes, 0, 1)
    for move in 1e-3 * np.random.default_rng(1).normal(size=(30, len(best))):
        assert not log_likelihood(dist, y, *(best + move * free)) > highest + 1e-9

    for unit in (1e-9, 1e9):
        scaled = {k: v * unit if k in ("loc", "scale") else v for k, v in fixed.items()}
        other = fit(dist, unit * y, scaled)
        values = [*other.law.shapes, other.loc / unit, other.scale / unit]
        assert values == pytest.approx(best, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("dist", [stats.norm, stats.laplace, stats.logistic, stats.cauchy])
def test_regression_estimates_maximise_the_likelihood(dist):
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=(120, 2))
    y = 1 + x @ [2, -1] + dist.rvs(size=120, random_state=rng)
    found = fit(dist, y, {}, x)

    def loss(v):
        return -log_likelihood(dist, y - x @ v[2:], *v[:2])

    best = np.r_[found.loc, found.scale, found.slopes]
    assert loss(best) <= optimize.minimize(loss, best, method="Nelder-Mead").fun + 1e-5
    assert found.slopes == pytest.approx([2, -1], abs=0.3)
    moved = fit(dist, 1e9 + 1e3 * y, {}, 1e6 + x * [1e-2, 1e5])
    assert moved.scale == pytest.approx(1e3 * found.scale, rel=1e-5)


@pytest.mark.parametrize(("dist", "variance"), [(STABLE, 2), (stats.t, 1)])
def test_light_tails_give_the_normal_end_of_the_family(dist, variance):
    y = np.linspace(0, 1, 50)
    found = fit(dist, y, {})
    assert found.law.free == ("loc", "scale")
    assert found.scale == pytest.approx(y.std() / np.sqrt(variance))


def test_a_gross_outlier_does_not_stop_the_search():
    y = np.r_[np.linspace(0, 1, 200), 1e9]
    found = fit(stats.logistic, y, {})
    assert np.tanh((y - found.loc) / found.scale / 2).mean() == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("dist", "truth"), [(stats.gamma, stats.gamma(0.4)), (STABLE, stats.levy_stable(0.2, 0))]
)
def test_a_likelihood_without_an_interior_maximum_is_an_error(dist, truth):
    with pytest.raises(EstimationError):
        fit(dist, truth.rvs(size=100, random_state=np.random.default_rng(0)), {})
