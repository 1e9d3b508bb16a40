"""How often bands miss, and the size and power of ``weighting="inverse-se"`` and of the guard."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import ineqtests as it

from ..harness import Design
from .populations import (
    Law,
    Population,
    autoregression,
    independent,
    likert,
    lognormal,
    mapped,
    mostly_zero,
    normal,
    paired,
    rare_loss,
    survey,
    undersampled_tail,
)
from .size_causal import observed
from .studies import NEW, POINTS, POWER, TEST, Study, misses

NORMAL = normal()
INVERSE = {"weighting": "inverse-se"}


def maker(population: Population, **model: Any) -> Callable[[np.random.Generator], Any]:
    keywords = {"dominant": "a", "grid": POINTS} | model
    return lambda rng: it.StochasticDominance.from_samples(**population(rng), **keywords)


def band(
    name: str, make: Any, laws: Any = None, kinds: Any = ("distribution", "quantiles"), **row: Any
) -> list[Design]:
    """Count the bands that miss the gap between two frozen `laws`, by default equal ones."""

    def missed(kind: str) -> Callable[[Any], list[bool]]:
        def measure(results: Any) -> list[bool]:
            bands, curve = results.bands(kind), "ppf" if kind == "quantiles" else "cdf"
            a, b = (getattr(law, curve)(bands.index) for law in laws) if laws else (0, 0)
            return [misses(bands, a - b)]

        return measure

    event = "misses" if row.get("null", True) else "finds a range"
    return [
        Study(
            TEST, f"{kind} band {event}: {name}, {POINTS} points", make, measure=missed(kind), **row
        )
        for kind in kinds
    ]


def unequal(name: str, a: Any, b: Any, n: int, m: int, **row: Any) -> list[Design]:
    laws = [lambda rng, size, law=law: law.rvs(size, random_state=rng) for law in (a, b)]
    return band(name, maker(independent(laws[0], laws[1], n, m)), (a, b), **row)


def shifted_pairs(rng: np.random.Generator) -> dict[str, Any]:
    a = rng.normal(size=200)
    return {"samples": {"a": a, "b": 0.5 + 0.95 * a + 0.312 * rng.normal(size=200)}, "paired": True}


def three_groups(rng: np.random.Generator) -> dict[str, Any]:
    return {"samples": {k: rng.gamma(2, size=n) for k, n in {"a": 80, "b": 150, "c": 300}.items()}}


def stretched(scores: np.ndarray) -> np.ndarray:
    """Stretch the lowest 7% of a normal law."""
    return np.minimum(scores, 3 * (scores + 1.476) - 1.476)


def with_loss(law: Law, loss: Callable[[np.random.Generator, int], np.ndarray]) -> Law:
    """Add noise of mean zero, which makes a law that the first dominates from order 2."""
    return lambda rng, n: law(rng, n) + loss(rng, n)


def gamma_loss(rng: np.random.Generator, n: int) -> np.ndarray:
    return 1 - rng.gamma(0.2, 5, n)


def pareto_loss(rng: np.random.Generator, n: int) -> np.ndarray:
    return 1 - 3 * rng.pareto(4, n)


def heavy_loss(rng: np.random.Generator, n: int) -> np.ndarray:
    return np.exp(1.125) - rng.lognormal(0, 1.5, n)


def accident(chance: float) -> Callable[[np.random.Generator, int], np.ndarray]:
    return lambda rng, n: 0.3 * (1 - (rng.random(n) < chance) / chance)


def paired_loss(loss: Callable[[np.random.Generator, int], np.ndarray], n: int) -> Population:
    def draw(rng: np.random.Generator) -> dict[str, Any]:
        a = rng.normal(size=n)
        return {"samples": {"a": a, "b": a + loss(rng, n)}, "paired": True}

    return draw


def clustered_loss(rng: np.random.Generator) -> dict[str, Any]:
    """Sixty villages of five in each group, which a loss strikes whole."""
    village = np.arange(300) // 5
    a, b = rng.normal(0, 0.5, (2, 300))
    samples = {"a": a, "b": b + 1 - rng.exponential(size=60)[village]}
    return {"samples": samples, "clusters": {"a": village, "b": village + 60}}


def rejects(name: str, population: Population, order: int, model: Any = None, **row: Any) -> Design:
    make = maker(population, order=order, **(model or {}))
    return Design(TEST, f"{name}, order {order}, {POINTS} points", make, **row)


def inverse(name: str, population: Population, order: int = 1, **row: Any) -> Design:
    return rejects(f"inverse-se: {name}", population, order, INVERSE, **row)


def guard(name: str, population: Population, order: int = 2, **row: Any) -> Design:
    return rejects(f"rare loss: {name}", population, order, **row)


def reweighted(rng: np.random.Generator) -> it.HypothesisTest:
    return it.StochasticDominance(**observed()(rng), grid=POINTS)


def lorenz(rng: np.random.Generator) -> it.HypothesisTest:
    return it.LorenzDominance.from_samples({k: rng.lognormal(0, 0.7, 120) for k in "ab"})


CURVES, CALM = ["distribution"], normal(0, 0.2)
CLUSTERS = survey((40, 10), (40, 10))
SERIES = independent(autoregression(0.5), autoregression(0.5), 200, 200, time_series=True)
BANDS = [
    *band("equal normal, n = 50", maker(independent(NORMAL, NORMAL, 50, 50))),
    *band("equal normal, n = 1000", maker(independent(NORMAL, NORMAL, 1000, 1000))),
    *band("70% zeros, n = 50 and 500", maker(independent(mostly_zero, mostly_zero, 50, 500))),
    *band("five-point scale", maker(independent(likert, likert, 200, 200))),
    *band("40 clusters each", maker(CLUSTERS)),
    *band("AR(0.5)", maker(SERIES)),
    *band("propensity", reweighted),
    *unequal("normal shift of 1", stats.norm(), stats.norm(1), 200, 200),
    *band("paired, shift of 0.5", maker(shifted_pairs), (stats.norm(), stats.norm(0.5, 0.99992))),
    *unequal("lognormal and gamma", stats.lognorm(1), stats.gamma(3), 80, 400, **NEW),
    *unequal("Poisson(1) and Poisson(3)", stats.poisson(1), stats.poisson(3), 150, 150, **NEW),
    *unequal("uniform and t(2)", stats.uniform(), stats.t(2), 500, 100, **NEW),
    *band("12 strata of 2 clusters", maker(survey((24, 8), (24, 8), shared=True, n_strata=12))),
    *band(
        "8 strata of 3 clusters", maker(survey((24, 12), (24, 6), shared=True, n_strata=8)), **NEW
    ),
    *band(
        "25 strata of 2 clusters", maker(survey((50, 5), (50, 5), shared=True, n_strata=25)), **NEW
    ),
    *band("the deciding pair of three", maker(three_groups, dominant=None), **NEW),
    *band(
        "lognormal, order 2",
        maker(independent(*[lognormal()] * 2, 60, 300), order=2),
        None,
        CURVES,
        **NEW,
    ),
    *band("Lorenz curves", lorenz, None, CURVES, **NEW),
    *band("shift of 0.25", maker(independent(NORMAL, normal(0.25), 300, 300)), **POWER),
    *band(
        "lowest 7% stretched",
        maker(independent(mapped(NORMAL, stretched), NORMAL, 300, 300)),
        **POWER,
    ),
]
ALTERNATIVES = {
    "shift of 0.2": independent(NORMAL, normal(0.2), 300, 300),
    "lowest 7% stretched": independent(mapped(NORMAL, stretched), NORMAL, 300, 300),
}
TAILS = [
    inverse("normal", independent(NORMAL, NORMAL, 300, 300)),
    inverse("lognormal, n = 50 and 500", independent(lognormal(), lognormal(), 50, 500), 2),
    inverse("unequal spreads", independent(NORMAL, normal(0, 2), 500, 50), 2),
    inverse(
        "partial contact",
        independent(NORMAL, mapped(NORMAL, lambda y: np.minimum(y, y / 2)), 200, 200),
    ),
    inverse("paired", paired(NORMAL, 100, 0.8)),
    inverse("40 clusters each", CLUSTERS),
    inverse("AR(0.5)", SERIES),
    inverse("rare loss", rare_loss(100, False), 2),
    inverse("rare loss, paired", rare_loss(50, True), 2),
    inverse("weights grow with the outcome", undersampled_tail(0.7)),
    inverse(
        "Poisson(0.3), n = 150 and 25",
        independent(*[lambda rng, n: rng.poisson(0.3, n)] * 2, 150, 25),
        **NEW,
    ),
    inverse(
        "Cauchy, n = 30 and 120",
        independent(*[lambda rng, n: rng.standard_cauchy(n)] * 2, 30, 120),
        2,
        **NEW,
    ),
    inverse(
        "U-shaped beta", independent(*[lambda rng, n: rng.beta(0.3, 0.3, n)] * 2, 200, 40), 3, **NEW
    ),
    inverse("20 uneven clusters each", survey((20, 10), (20, 10), uneven=True), **NEW),
    inverse("12 strata of 2 clusters", survey((24, 8), (24, 8), shared=True, n_strata=12), **NEW),
    inverse("paired lognormal", paired(lognormal(), 80, 0.5), 2, **NEW),
    *(
        rejects(f"{label}: {name}", population, order, model, **POWER)
        for name, population in ALTERNATIVES.items()
        for order in (1, 2)
        for label, model in (("uniform weighting", {}), ("inverse-se", INVERSE))
    ),
]
GUARD = [
    rejects("survey, weights grow with the outcome", undersampled_tail(0.7), 1),
    guard("gamma", independent(CALM, with_loss(CALM, gamma_loss), 150, 150), **NEW),
    guard(
        "Pareto(4), n = 300 and 80", independent(CALM, with_loss(CALM, pareto_loss), 300, 80), **NEW
    ),
    guard("5% accidents, paired", paired_loss(accident(0.05), 150), **NEW),
    guard("Pareto(4), paired", paired_loss(pareto_loss, 80), 3, **NEW),
    guard("whole villages", clustered_loss, **NEW),
    guard("the limit, log s.d. 1.5", independent(CALM, with_loss(CALM, heavy_loss), 100, 100)),
    guard("the limit, 1% accidents", independent(CALM, with_loss(CALM, accident(0.01)), 100, 100)),
    *(
        guard(
            f"mean 0.35 higher{label}",
            independent(CALM, with_loss(normal(0.35, 0.2), gamma_loss), 150, 150),
            fit=fit,
            **POWER,
        )
        for label, fit in (("", {}), (", unguarded", {"corrections": False}))
    ),
]
DESIGNS = [*BANDS, *TAILS, *GUARD]
