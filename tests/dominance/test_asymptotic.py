import pickle

import numpy as np
import pytest
from scipy import optimize, stats

from ineqtests.dominance.adjustment import Regression, adjust
from ineqtests.dominance.asymptotic import refined_tail, smirnov_tail
from tests.dominance.samples import under_design
from tests.reference import dominance_analytic as reference

LEVELS = [0.10, 0.05, 0.01]


def critical_values(tail):
    return [optimize.brentq(lambda c, p=p: tail(c) - p, 1e-6, 100) for p in LEVELS]


def ideal_sample(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


def full_range(*samples):
    return min(map(np.min, samples)), max(map(np.max, samples))


def regressions(rng, n, mean, spread=np.ones_like):
    exogs = [rng.normal(mean, 1, (n, 1)) for _ in range(2)]
    return [(x[:, 0] + spread(x[:, 0] - mean) * rng.normal(size=n), x) for x in exogs]


def adjusted(data, levels="intercept"):
    groups = [Regression(k, y, x, np.ones(len(y))) for k, (y, x) in enumerate(data)]
    adjustment = adjust("linear", levels, groups, ["x"])
    return *adjustment.residuals, adjustment.estimation_effect(0, 1)


def test_smirnov_matches_parkers_table_3_1():
    assert critical_values(smirnov_tail) == pytest.approx([1.07298, 1.22387, 1.51743], abs=1e-4)
    assert smirnov_tail(0) == smirnov_tail(-1) == 1


@pytest.mark.parametrize(
    ("law", "trim", "order", "printed"),
    [
        (stats.uniform, 0, 2, [0.37772, 0.47974, 0.67390]),
        (stats.uniform, 0, 3, [0.191047, 0.245191, 0.346762]),
        (stats.uniform, 0, 4, [0.060545, 0.077714, 0.109909]),
        (stats.expon, 0.001, 2, [1.32871, 1.67277, 2.33199]),
        (stats.expon, 0.001, 3, [6.42263, 8.24334, 11.65867]),
        (stats.norm, 0.001, 2, [1.33875, 1.68502, 2.34874]),
        (stats.norm, 0.001, 3, [4.06280, 5.21455, 7.37504]),
    ],
)
def test_rice_matches_parkers_tables_3_1_to_3_3(law, trim, order, printed):
    sample = ideal_sample(law, 1_000_000 if law is stats.norm else 100_000)
    domain = law.ppf([trim, 1 - trim])
    tail = refined_tail(sample[:2], sample, order=order, domain=domain, safeguard=False)
    assert critical_values(tail) == pytest.approx(printed, abs=1e-4)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("domain", [(0, 9), (1.5, 4)])
def test_rice_matches_the_literal_integral(order, weighted, domain):
    a, b = np.random.default_rng(0).lognormal(0.85, 0.6, (2, 200))
    weight = stats.norm(3, 1).sf if weighted else None
    tail = refined_tail(a, b, order=order, domain=domain, weighting=weight, safeguard=False)
    level = critical_values(tail)[1]
    literal = reference.rice(level, b, order, *domain, 0, weight, lambda t: -stats.norm.pdf(t - 3))
    assert literal == pytest.approx(0.05, abs=2e-4)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_conditional_tails_match_the_literal_integrals(order):
    data = regressions(np.random.default_rng(1), 600, mean=2)
    a, b, effect = adjusted(data)
    lower, upper = full_range(a, b)
    tail = refined_tail(a, b, order=order, domain=(lower, upper), effect=effect, safeguard=False)
    level, shift = critical_values(tail)[1], 300 * reference.shift_variance(data)
    if order == 1:
        literal = reference.durbin(level, b, upper, shift)
    else:
        literal = reference.rice(level, b, order, lower, upper, shift)
    assert literal == pytest.approx(0.05, abs=5e-4)


def test_durbin_without_estimation_is_smirnov():
    a, b = np.random.default_rng(2).exponential(size=(2, 2000))
    tail = refined_tail(a, b, order=1, domain=full_range(a, b))
    assert critical_values(tail) == pytest.approx(critical_values(smirnov_tail), abs=1e-3)


@pytest.mark.parametrize(
    ("lower", "weight"), [(0, np.ones_like), (0.7, np.ones_like), (0, stats.norm(0.5, 0.2).sf)]
)
def test_rice_matches_simulated_paths_and_the_printed_form_does_not(lower, weight):
    points = np.arange(1, 101) / 100
    walks = np.random.default_rng(3).normal(0, 0.1, (20_000, 100)).cumsum(axis=1)
    bridges = walks - points * walks[:, -1:]
    paths = weight(points) * (bridges.cumsum(axis=1) - bridges / 2) / 100
    level = np.quantile(paths[:, points >= lower].max(axis=1), 0.95)
    sample = ideal_sample(stats.uniform, 2000)
    tail = refined_tail(sample, sample, order=2, domain=(lower, 1), weighting=weight)
    assert tail(level) == pytest.approx(0.05, abs=0.005)
    assert reference.printed_rice(level, lower, weight) < 0.02


def test_fitted_slopes_add_variance_where_the_printed_covariance_takes_it_away():
    """With N(0, 1) errors and N(1, 1) controls, K is 1 and Parker's factor is -1/2."""
    rng = np.random.default_rng(7)
    draws = [adjusted(regressions(rng, 100, mean=1)) for _ in range(600)]
    variance = np.var([np.sqrt(50) * (np.mean(a <= 0) - np.mean(b <= 0)) for a, b, _ in draws])
    shift = np.mean([50 * effect.shift_variance for *_, effect in draws])
    assert variance == pytest.approx(0.25 + shift * stats.norm.pdf(0) ** 2, rel=0.15)
    assert variance > 2 * (0.25 - 0.5 * stats.norm.pdf(0) ** 2)


def test_safeguard_takes_the_larger_of_two_plug_ins():
    rng = np.random.default_rng(4)
    wide, narrow = rng.normal(0, 3, 80), rng.normal(0, 1, 50)
    options = {"order": 2, "domain": full_range(wide, narrow)}
    pooled = refined_tail(wide, np.append(wide, narrow), safeguard=False, **options)(4)
    alone = refined_tail(narrow, wide, safeguard=False, **options)(4)
    assert refined_tail(wide, narrow, safeguard=False, **options)(4) < pooled < alone
    assert refined_tail(wide, narrow, **options)(4) == pytest.approx(pooled, rel=1e-3)
    assert refined_tail(narrow, wide, **options)(4) == alone


@pytest.mark.parametrize("order", [1, 2])
def test_safeguard_recovers_the_variance_under_heteroskedasticity(order):
    """Errors that shrink as the control grows are the case that the scalar K understates."""
    rng = np.random.default_rng(5)

    def draw(n):
        return adjusted(regressions(rng, n, mean=1, spread=lambda x: np.exp(-np.tanh(x))))

    grid = np.linspace(-8, 8, 81)
    statistics = []
    for _ in range(600):
        a, b, _ = draw(200)
        gap = reference.integrated(a, grid, order) - reference.integrated(b, grid, order)
        statistics.append(10 * gap.max())
    a, b, effect = draw(5000)
    tail = refined_tail(a, b, order=order, domain=(-8, 8), effect=effect)
    rejections = np.sum(np.array(statistics) > critical_values(tail)[0])
    assert stats.binomtest(rejections, 600, 0.10, alternative="greater").pvalue > 0.01
    assert rejections > 20


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("n", [6, 100])
def test_tail_is_monotone_unit_free_and_picklable(order, n):
    data = regressions(np.random.default_rng(6), n, mean=3)
    tails = []
    for factor, offset in [(1, 0), (1000, 1e9)]:
        a, b, effect = adjusted([(factor * y + offset, x) for y, x in data], "mean")
        tail = refined_tail(a, b, order=order, domain=full_range(a, b), effect=effect)
        tail = pickle.loads(pickle.dumps(tail))
        levels = np.append(0, np.geomspace(1e-4, 1e4, 60)) * factor ** (order - 1)
        tails.append([tail(level) for level in levels])
    assert tails[0][0] == 1
    assert tails[0][-1] == 0
    assert np.all(np.diff(tails[0]) <= 0)
    assert tails[1] == pytest.approx(tails[0], abs=1e-5)


def test_constant_dominated_sample_falls_back_on_the_pool():
    a, b = np.array([0.0, 1, 1, 2]), np.ones(5)
    assert 0.1 < refined_tail(a, b, order=2, domain=(0, 2))(0.3) < 1


def test_durbin_refuses_a_weighting():
    model = under_design("independent", controls="x", weighting=np.abs)
    with pytest.raises(ValueError, match="no weighting"):
        model.fit("refined")
