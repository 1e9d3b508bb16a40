import numpy as np
import pytest
from scipy import optimize, stats

from ineqtests.goodness_of_fit.asymptotic import (
    brownian_tail,
    draw_limit,
    durbin_tail,
    effect_on_grid,
    kolmogorov_tail,
)
from ineqtests.goodness_of_fit.law import NonRegularError, StandardLaw, estimation_effect
from ineqtests.goodness_of_fit.stable import STABLE
from tests.reference import goodness_of_fit as reference


def law(dist, free, *shapes):
    return StandardLaw(dist, tuple(map(float, shapes)), tuple(free.split()))


EXPONENTIAL, NORMAL = law(stats.expon, "scale"), law(stats.norm, "loc scale")
MEAN_ONLY, SCALE_ONLY = law(stats.norm, "loc"), law(stats.norm, "scale")
CAUCHY = law(stats.cauchy, "loc scale")
REGULAR = [
    EXPONENTIAL,
    NORMAL,
    CAUCHY,
    law(stats.laplace, "loc scale"),
    law(stats.gamma, "a scale", 0.3),
    law(stats.gamma, "a loc scale", 5),
    law(stats.genextreme, "c loc scale", 0),
    law(stats.genpareto, "c scale", -0.3),
    law(STABLE, "alpha loc scale", 1.5),
    law(STABLE, "alpha loc scale", 0.41),
]


def critical_value(law, approximation, alpha):
    return optimize.brentq(lambda a: durbin_tail(law, approximation, False, 0, a) - alpha, 0.5, 3)


@pytest.mark.parametrize(
    ("law", "approximation", "expected"),
    [
        # Parker's Tables 1.1 and 1.2.
        (EXPONENTIAL, "p1", [0.89401, 1.00063, 1.09766, 1.21464]),
        (EXPONENTIAL, "pg", [0.88054, 0.99105, 1.09041, 1.20930]),
        (NORMAL, "p1", [0.76690, 0.84364, 0.91429, 1.00036]),
        (NORMAL, "pg", [0.75716, 0.83620, 0.90839, 0.99581]),
        (MEAN_ONLY, "p1", [0.82311, 0.90099, 0.97198, 1.05786]),
        (MEAN_ONLY, "pg", [0.82541, 0.90299, 0.97375, 1.05940]),
        (SCALE_ONLY, "p1", [1.04103, 1.19298, 1.32857, 1.48967]),
        (SCALE_ONLY, "pg", [1.02466, 1.18174, 1.32026, 1.48365]),
        # P2 from a separate solution of the integral equation: the printed columns are off.
        (EXPONENTIAL, "p2", [0.88687, 0.99546, 1.09370, 1.21169]),
        (NORMAL, "p2", [0.76038, 0.83875, 0.91045, 0.99743]),
        (MEAN_ONLY, "p2", [0.81753, 0.89681, 0.96867, 1.05531]),
        (SCALE_ONLY, "p2", [1.03610, 1.18999, 1.32661, 1.48843]),
    ],
)
def test_critical_values(law, approximation, expected):
    found = [critical_value(law, approximation, alpha) for alpha in (0.1, 0.05, 0.025, 0.01)]
    assert found == pytest.approx(expected, abs=3e-5)


def test_p2_solves_the_integral_equation():
    expected = reference.exponential_p2(0.8, cells=1000)
    assert durbin_tail(EXPONENTIAL, "p2", False, 0, 0.8) == pytest.approx(expected, abs=1e-5)


def test_the_limit_supports_our_p2_and_not_the_printed_one():
    rng = np.random.default_rng(0)
    suprema = np.concatenate([draw_limit(NORMAL, (1,), rng, 10_000) for _ in range(10)])
    error = np.sqrt(0.1 * 0.9 / len(suprema))
    assert abs(np.mean(suprema > critical_value(NORMAL, "p2", 0.1)) - 0.1) < 3 * error
    assert np.mean(suprema > 0.74979) - 0.1 > 6 * error


def test_the_simulated_limit_of_a_bridge_is_kolmogorovs_law():
    suprema = draw_limit(law(stats.norm, ""), (1, -1), np.random.default_rng(0), 20_000)
    assert stats.kstest(suprema, stats.kstwobign.cdf).pvalue > 0.01


@pytest.mark.parametrize("law", REGULAR, ids=lambda law: law.dist.name)
def test_two_boundaries_agree_with_the_simulated_limit(law):
    level = np.quantile(draw_limit(law, (1, -1), np.random.default_rng(0), 20_000), 0.95)
    assert durbin_tail(law, "p2", True, 0, level) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("law", REGULAR, ids=lambda law: law.dist.name)
@pytest.mark.parametrize("approximation", ["p1", "pg", "p2"])
def test_pvalues_fall_from_one_to_zero(law, approximation):
    for two_sided in (False, True):
        levels = np.r_[np.linspace(0, 2, 60), 3, 6, 20, 1000]
        tails = [durbin_tail(law, approximation, two_sided, 0, level) for level in levels]
        assert (tails[0], tails[-1]) == (1, 0)
        assert (np.diff(tails) <= 0).all()


def test_pg_counts_both_peaks_of_the_cauchy_variance():
    # Here G = (sin^2(pi t), sin(pi t) cos(pi t)) sqrt(2) / pi.
    t = optimize.brentq(lambda t: 1 - 2 * t - 2 / np.pi * np.sin(2 * np.pi * t), 0.1, 0.4)
    variance = t * (1 - t) - 2 * (np.sin(np.pi * t) / np.pi) ** 2
    one_peak = np.exp(-0.5 / variance) / np.sqrt(2 * variance * (2 + 4 * np.cos(2 * np.pi * t)))
    assert durbin_tail(CAUCHY, "pg", False, 0, 1.0) == pytest.approx(2 * one_peak, rel=1e-4)


def test_the_effect_of_estimation_on_the_normal_covariance():
    levels = np.array([0.001, 0.2, 0.5, 0.93])
    x, effect = stats.norm.ppf(levels), estimation_effect(NORMAL, levels)[0]
    expected = np.outer(stats.norm.pdf(x), stats.norm.pdf(x)) * (1 + np.outer(x, x) / 2)  # (1.76)
    np.testing.assert_allclose(effect @ effect.T, expected, atol=1e-5)


@pytest.mark.parametrize(
    ("law", "twin"),
    [
        (law(stats.lognorm, "s scale", 1e-4), NORMAL),
        (law(stats.lognorm, "s scale", 5), NORMAL),
        (law(stats.gamma, "a scale", 1e8), NORMAL),
        (law(stats.weibull_min, "c scale", 0.3), law(stats.gumbel_l, "loc scale")),
        (law(stats.weibull_min, "c scale", 300), law(stats.gumbel_l, "loc scale")),
        (law(stats.pareto, "b", 2), EXPONENTIAL),
        (law(STABLE, "loc scale", 1), CAUCHY),
    ],
)
def test_a_transformed_family_has_the_same_limit(law, twin):
    expected = critical_value(twin, "p2", 0.05)
    assert critical_value(law, "p2", 0.05) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(
    "law",
    [
        law(stats.uniform, "loc scale"),
        law(stats.expon, "loc scale"),
        law(stats.pareto, "b scale", 2),
        law(stats.genextreme, "c loc scale", 0.6),
        law(stats.dgamma, "a loc scale", 1.1),
        law(stats.chi2, "df scale", 1e9),
        *(law(stats.gamma, "a loc scale", a) for a in (0.8, 1.5, 2)),
    ],
    ids=lambda law: f"{law.dist.name}{law.shapes}",
)
def test_a_non_regular_family_is_detected(law):
    with pytest.raises(NonRegularError):
        effect_on_grid(law)


def test_brownian_tail_matches_its_other_series():
    k = 2 * np.arange(50) + 1
    for level in (0.1, 0.21, 0.5, 1.0, 2.2414, 4.0):
        inside = 4 / np.pi * np.sum((-1) ** (k // 2) / k * np.exp(-((k * np.pi / level) ** 2) / 8))
        assert brownian_tail(level, True) == pytest.approx(1 - inside, abs=1e-12)
    assert brownian_tail(stats.norm.isf(0.025), False) == pytest.approx(0.05)


@pytest.mark.parametrize("two_sided", [True, False])
def test_the_exact_law_joins_its_large_sample_form(two_sided):
    exact = kolmogorov_tail(1.2, two_sided, 100_000)
    assert kolmogorov_tail(1.2, two_sided, 100_001) == pytest.approx(exact, abs=5e-6)
