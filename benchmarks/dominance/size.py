"""Size and power of StochasticDominance, NonDominance and LorenzDominance.

Group a is the dominant one. Beside independent samples stands the paper's fixed contact set, and
beside surveys, series and Lorenz curves the same bootstrap without its corrections.
"""

from typing import Any
from unittest import mock

import numpy as np
from scipy import stats

import ineqtests as it

from ..harness import Design, Paper, Peer
from . import size_bands, size_causal, size_controls
from .populations import (
    Law,
    Population,
    autoregression,
    burr,
    garch,
    independent,
    likert,
    lognormal,
    mapped,
    mostly_zero,
    normal,
    paired,
    pareto,
    rare_loss,
    survey,
    undersampled_tail,
)

PLAIN = Paper({"corrections": False}, replications=500, name="uncorrected")
NEW, POWER = {"held_out": True}, {"null": False}


def design(
    test: type[Any], name: str, population: Population, model: dict[str, Any], **row: Any
) -> Design:
    def make(rng: np.random.Generator) -> it.HypothesisTest:
        return test.from_samples(**population(rng), **{"dominant": "a"} | model)

    name += f", order {model['order']}" if "order" in model else ""
    name += ", generalised" * ("generalized" in model) + ", CvM" * ("statistic" in model)
    return Design(test.__name__, name, make, **row)


def two_samples(model: Any) -> list[np.ndarray]:
    return [model.endog[model.exog == group] for group in (0, 1)]


def scipy_pvalue(model: Any, rng: np.random.Generator) -> float:
    return stats.ks_2samp(*two_samples(model), alternative="greater").pvalue


def pysdtest_pvalue(model: Any, rng: np.random.Generator) -> float:
    import pysdtest

    # PySDTest draws from NumPy's global generator, and calls a function that NumPy has renamed.
    np.random.seed(rng.integers(2**32))  # noqa: NPY002
    order = model.fit(n_resamples=1).settings["order"]
    test = pysdtest.test_sd_contact(*two_samples(model), 100, order, "bootstrap", quiet=True)
    with mock.patch.object(np, "trapz", np.trapezoid, create=True):
        test.testing()
    return test.result["p_val"]


PYSDTEST = {"peer": Peer("PySDTest", pysdtest_pvalue, replications=200)}


def samples(
    name: str, a: Law, b: Law, n: int, m: int, order: int, model: Any = None, **row: Any
) -> Design:
    model = {"order": order, **(model or {})}
    printed = {"scheme": "iid", "threshold": "cube-root"}
    if "dominant" in model:
        printed["combine"] = "minimum"
    elif order == 1:
        row.setdefault("peer", Peer("SciPy", scipy_pvalue))
    row.setdefault("paper", Paper(printed, replications=500))
    population = independent(a, b, n, m)
    return design(it.StochasticDominance, f"{name}, n = {n} and {m}", population, model, **row)


def equal(name: str, law: Law, n: int, m: int, order: int, model: Any = None, **row: Any) -> Design:
    return samples(f"equal {name}", law, law, n, m, order, model, **row)


def dependent(name: str, population: Population, order: int, **row: Any) -> Design:
    return design(
        it.StochasticDominance, name, population, {"order": order}, **{"paper": PLAIN} | row
    )


def series(law: Law, n: int, m: int | None = None, b: Law | None = None) -> Population:
    return independent(law, b or law, n, m or n, time_series=True)


def nondominance(
    name: str, population: Population, order: int = 1, domain: Any = None, **row: Any
) -> Design:
    return design(it.NonDominance, name, population, {"order": order, "domain": domain}, **row)


def lorenz(name: str, population: Population, model: Any = None, **row: Any) -> Design:
    return design(it.LorenzDominance, name, population, model or {}, **{"paper": PLAIN} | row)


def four_groups(rng: np.random.Generator) -> dict[str, Any]:
    sizes = {"a": 60, "b": 30, "c": 60, "d": 120}
    return {"samples": {label: rng.gamma(2, size=n) for label, n in sizes.items()}}


def mirrored(scores: np.ndarray) -> np.ndarray:
    return -np.exp(scores)


def lower_above_zero(scores: np.ndarray) -> np.ndarray:
    return np.minimum(scores, 0.5 * scores)


def lower_away_from_zero(scores: np.ndarray) -> np.ndarray:
    """Give a law that is dominated everywhere, and touches the original only at zero."""
    return scores - 0.7 * np.abs(scores)


NORMAL, INCOME, MIRRORED = normal(), lognormal(0.85, 0.6), mapped(normal(), mirrored)
TOUCHING, AR = mapped(NORMAL, lower_away_from_zero), autoregression(0.5)
CVM, GENERALISED, EITHER = {"statistic": "cvm"}, {"generalized": True}, {"dominant": None}

INDEPENDENT = [
    equal("normal", NORMAL, 50, 50, 1),
    equal("lognormal", INCOME, 50, 50, 2, CVM, **PYSDTEST),
    equal("lognormal times 10,000", mapped(INCOME, lambda y: 1e4 * y), 50, 50, 2, **PYSDTEST),
    equal("Burr(2, 0.65)", burr(2, 0.65), 200, 200, 2),
    equal("lognormal", lognormal(), 50, 500, 3),
    equal("mirrored lognormal", MIRRORED, 500, 50, 2),
    equal("five-point scale", likert, 50, 50, 2),
    equal("70% zeros", mostly_zero, 50, 500, 1),
    samples("contact below the median", NORMAL, mapped(NORMAL, lower_above_zero), 200, 200, 1),
    samples("mean-preserving spread", NORMAL, normal(0, 2), 500, 50, 2),
    samples("either way, a spread", NORMAL, normal(0, 2), 200, 200, 2, EITHER),
    samples("interior", normal(0.3), NORMAL, 200, 200, 2),
    equal("Cauchy", lambda rng, n: rng.standard_cauchy(n), 30, 120, 2, **NEW),
    equal("Poisson(0.3)", lambda rng, n: rng.poisson(0.3, n), 150, 25, 3, **NEW),
    equal("U-shaped beta", lambda rng, n: rng.beta(0.3, 0.3, n), 12, 15, 1, CVM, **NEW),
    dependent("four equal gamma groups", four_groups, 2, paper=None, **NEW),
    dependent("paired normal, correlation 0.8, n = 50", paired(NORMAL, 50, 0.8), 1, paper=None),
    dependent("paired lognormal, n = 50", paired(lognormal(), 50, 0.5), 2, paper=None, **NEW),
    dependent("rare loss, n = 100 and 100", rare_loss(100, False), 2, paper=None, **NEW),
    dependent("rare loss, paired, n = 50", rare_loss(50, True), 2, paper=None, **NEW),
    samples("normal shift of 0.15", NORMAL, normal(0.15), 500, 500, 2, **POWER),
    samples("Burr 1c swapped", burr(2, 0.65), burr(4.7, 0.55), 500, 500, 2, **POWER),
    samples("Burr 1c", burr(4.7, 0.55), burr(2, 0.65), 50, 50, 2, **POWER),
    samples("lognormal 2c swapped", lognormal(1.2, 0.2), INCOME, 500, 500, 1, **POWER),
    *(
        samples("lognormal 2d", INCOME, lognormal(0.2, 0.1), 500, 500, k, **POWER)
        for k in (1, 2, 3)
    ),
]
SURVEYS = [
    dependent("survey, 40 clusters of 10 each", survey((40, 10), (40, 10)), 1),
    dependent("survey, 10 clusters of 5 and 100 of 5", survey((10, 5), (100, 5)), 2),
    dependent("survey, 60 clusters of 4 and 6 of 40", survey((60, 4), (6, 40), mirrored), 2),
    dependent("survey, 20 shared clusters", survey((20, 3), (20, 20), shared=True), 2),
    dependent("survey, weighted rows, n = 50 and 300", survey((50, 1), (300, 1)), 2),
    dependent("survey, 20 uneven clusters each", survey((20, 10), (20, 10), uneven=True), 2),
    dependent(
        "survey, 12 strata of 2 clusters, rounded",
        survey((24, 4), (24, 8), np.round, shared=True, n_strata=12),
        3,
        **NEW,
    ),
    dependent("survey, weights grow with the outcome", undersampled_tail(0.7), 2),
    dependent(
        "survey, shift of 0.4",
        survey((40, 10), (40, 10), change_b=lambda score: score + 0.4),
        1,
        **POWER,
    ),
]
SERIES = [
    dependent("series, AR(0.5), n = 200", series(AR, 200), 1),
    dependent("series, AR(0.8), n = 200", series(autoregression(0.8), 200), 2),
    dependent("series, AR(0.9), n = 200", series(autoregression(0.9), 200), 2),
    dependent(
        "series, paired AR(0.8), n = 500",
        paired(autoregression(0.8), 500, 0.5, time_series=True),
        2,
    ),
    dependent("series, GARCH, n = 500", series(garch, 500), 2),
    dependent(
        "series, lognormal AR(0.5), n = 100 and 1000", series(mapped(AR, np.exp), 100, 1000), 2
    ),
    dependent(
        "series, AR(0.2), n = 50000", series(autoregression(0.2), 50_000), 2, paper=None, **NEW
    ),
    dependent("series, AR(-0.5), n = 60", series(autoregression(-0.5), 60), 1, **NEW),
    dependent(
        "series, AR(0.5), shift of 0.5",
        series(AR, 200, b=mapped(AR, lambda y: y + 0.5)),
        1,
        **POWER,
    ),
]
NONDOMINANCE = [
    nondominance("equal normal, n = 300", independent(NORMAL, NORMAL, 300, 300)),
    *(
        nondominance(
            f"touching {where}, n = {n} and {m}", independent(NORMAL, TOUCHING, n, m), 1, ends
        )
        for where, ends, n, m in [("inside", (-1, 0.5), 500, 500), ("at an end", (0, 0.5), 50, 500)]
    ),
    nondominance(
        "equal mirrored lognormal, n = 300 and 40",
        independent(MIRRORED, MIRRORED, 300, 40),
        2,
        (-1, -0.9),
    ),
    nondominance(
        "equal lognormal, to the 85% point, n = 40 and 300",
        independent(lognormal(), lognormal(), 40, 300),
        2,
        (2.5, 2.8),
    ),
    nondominance("equal paired normal, n = 50", paired(NORMAL, 50, 0.8), 1, (-0.01, 0.01), **NEW),
    nondominance(
        "equal binary, n = 40 and 100",
        independent(*[mapped(NORMAL, np.signbit)] * 2, 40, 100),
        **NEW,
    ),
    nondominance(
        "survey, touching at an end",
        survey((10, 20), (40, 5), change_b=lower_away_from_zero),
        1,
        (1, 1.3),
    ),
    nondominance(
        "series, equal AR(0.8), n = 200", series(autoregression(0.8), 200), 1, (-0.05, 0.05)
    ),
    nondominance("series, equal GARCH, n = 500", series(garch, 500), 2, (-1.05, -1)),
    nondominance(
        "normal shift of 0.5, n = 300", independent(normal(0.5), NORMAL, 300, 300), **POWER
    ),
    nondominance(
        "normal shift of 0.5, n = 100",
        independent(normal(0.5), NORMAL, 100, 100),
        2,
        (-0.5, 1),
        **POWER,
    ),
    nondominance(
        "survey, shift of 0.8",
        survey((40, 10), (40, 10), change_b=lambda score: score - 0.8),
        **POWER,
    ),
]
LORENZ = [
    lorenz("equal lognormal, n = 300 and 300", independent(INCOME, INCOME, 300, 300)),
    lorenz("equal lognormal, n = 300 and 50", independent(lognormal(), lognormal(), 300, 50)),
    lorenz("equal Pareto(3), n = 300 and 50", independent(pareto(3), pareto(3), 300, 50), CVM),
    lorenz("equal Pareto(1.5), n = 300 and 50", independent(pareto(1.5), pareto(1.5), 300, 50)),
    lorenz(
        "equal lognormal, n = 50 and 300",
        independent(lognormal(), lognormal(), 50, 300),
        GENERALISED,
    ),
    lorenz("survey, 40 clusters of 5 and 10 of 10", survey((40, 5), (10, 10))),
    lorenz(
        "equal 70% zeros, n = 200 and 60", independent(mostly_zero, mostly_zero, 200, 60), **NEW
    ),
    lorenz("paired lognormal, n = 80", paired(lognormal(), 80, 0.5), **NEW),
    lorenz("series, lognormal AR(0.5), n = 200", series(mapped(AR, np.exp), 200), **NEW),
    lorenz(
        "log s.d. 0.8 and 0.65, n = 300 and 300",
        independent(lognormal(0, 0.8), lognormal(0, 0.65), 300, 300),
        **POWER,
    ),
    lorenz(
        "log s.d. 0.8 and 0.65, n = 300 and 50",
        independent(lognormal(0, 0.8), lognormal(0, 0.65), 300, 50),
        **POWER,
    ),
    lorenz(
        "mean 20% lower, n = 200 and 200",
        independent(lognormal(0.63, 0.6), INCOME, 200, 200),
        GENERALISED,
        **POWER,
    ),
]


def against(name: str, law: Any, n: int, order: int, drawn: Any = None, **row: Any) -> Design:
    def population(rng: np.random.Generator) -> dict[str, Any]:
        return {"samples": {"a": (drawn or law).rvs(n, random_state=rng), "b": law}}

    name = f"against a known {name}, n = {n}"
    return design(it.StochasticDominance, name, population, {"order": order}, **NEW | row)


def printed(name: str, order: int, model: Any = None, **fit: Any) -> Design:
    return equal(f"lognormal, {name}", INCOME, 200, 200, order, model, fit=fit, paper=None, **NEW)


SIZES = {"scheme": "subsampling", "subsample_size": [20, 40, 60, 80, 100]}
FURTHER_OPTIONS = [
    against("normal law", stats.norm(), 50, 1),
    against("lognormal law", stats.lognorm(1), 50, 2),
    against("Poisson law", stats.poisson(2), 100, 1),
    against("normal law, from a sample 0.3 lower", stats.norm(), 50, 2, stats.norm(-0.3), **POWER),
    printed("taper", 3, {"weighting": "taper"}),
    printed("subsamples' mean critical value", 2, **SIZES),
    printed("subsamples' median p-value", 2, **SIZES, subsample_rule="median-pvalue"),
    samples(
        "normal shift of 0.3, subsamples' mean critical value",
        *(NORMAL, normal(0.3), 200, 200, 2),
        fit=SIZES,
        paper=None,
        **POWER,
    ),
]
DESIGNS = [
    *INDEPENDENT,
    *FURTHER_OPTIONS,
    *SURVEYS,
    *SERIES,
    *NONDOMINANCE,
    *LORENZ,
    *size_controls.DESIGNS,
    *size_causal.DESIGNS,
    *size_bands.DESIGNS,
]
