"""Size and power of StochasticMonotonicity."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import Design, Paper
from . import size_multiscale

Draw = Callable[[np.random.Generator, int], np.ndarray]
Outcome = Callable[[np.ndarray, np.ndarray], np.ndarray]

TEST = "StochasticMonotonicity"


def uniform(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.uniform(size=n)


def noise(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return e


def as_applied_in_the_paper(y: np.ndarray, x: np.ndarray) -> it.StochasticMonotonicity:
    low, high = np.quantile(x, [0.01, 0.99])
    return it.StochasticMonotonicity(
        y, x, bandwidth=(high - low) / 4, domain=(low, high), variance="u-statistic"
    )


def design(
    name: str,
    n: int,
    outcome: Outcome = noise,
    regressor: Draw = uniform,
    tuning: dict[str, Any] | None = None,
    **keywords: Any,
) -> Design:
    def make(build: Callable[..., Any], rng: np.random.Generator) -> it.HypothesisTest:
        x = regressor(rng, n)
        return build(outcome(x, rng.normal(size=n)), x)

    if tuning is None:
        printed = functools.partial(make, as_applied_in_the_paper)
        keywords.setdefault("paper", Paper({"method": "refined"}, printed))
    ours = functools.partial(it.StochasticMonotonicity, **tuning or {})
    return Design(TEST, f"{name}, n = {n:,}", functools.partial(make, ours), **keywords)


def first_stage(rng: np.random.Generator, n: int = 200) -> it.HypothesisTest:
    """Regress on a fitted index whose first-stage error also drives the outcome."""
    instruments = np.column_stack([np.ones(n), rng.normal(size=(n, 3))])
    error = rng.normal(size=n)
    measured = instruments @ [1, 1, 0.5, -0.5] + error
    fitted = instruments @ np.linalg.lstsq(instruments, measured)[0]
    return it.StochasticMonotonicity(rng.normal(size=n) - error, fitted)


def markov_chain(rng: np.random.Generator) -> it.HypothesisTest:
    return it.StochasticMonotonicity.from_series(rng.normal(size=201))


def confounded_groups(rng: np.random.Generator) -> it.HypothesisTest:
    group = rng.choice(4, size=300, p=[0.6, 0.25, 0.1, 0.05])
    x = rng.normal(group, 1)
    return it.StochasticMonotonicity(rng.normal(-2 * group, 1 + group), x, by=group)


def dip(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return x - 0.5 * np.exp(-(((x - 0.5) / 0.02) ** 2) / 2) + 0.25 * e


def two_uniforms(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.uniform(size=(n, 2))


ADAPTIVE = {"bandwidth": "adaptive"}

DESIGNS = [
    *(design("independent", n, replications=4000) for n in (50, 200)),
    *(design("independent", n) for n in (1000, 5000)),
    design("independent, lognormal x", 50, regressor=lambda rng, n: rng.lognormal(size=n)),
    design("independent, x has 5 values", 200, regressor=lambda rng, n: rng.integers(5, size=n)),
    design("independent, binary y", 200, lambda x, e: e > 0),
    design("flat, then rising", 200, lambda x, e: 4 * np.maximum(x - 0.5, 0) + e),
    design("y is zero until x = 0.7", 1000, lambda x, e: np.maximum(e, 0) * (x > 0.7)),
    design(
        "y is zero until x = 0.7, bandwidth 0.1 (paper: iid)",
        200,
        lambda x, e: np.maximum(e, 0) * (x > 0.7),
        tuning={"bandwidth": 0.1},
        paper=Paper({"scheme": "iid", "n_resamples": 19}),
    ),
    design("rising", 200, lambda x, e: x + e),
    design(
        "Cauchy x, heavy-tailed y",
        100,
        lambda x, e: np.sinh(3 * e),
        lambda rng, n: rng.standard_cauchy(n),
        held_out=True,
    ),
    design(
        "80% of x at zero, rounded y",
        300,
        lambda x, e: np.round(3 * e),
        lambda rng, n: rng.exponential(size=n) * (rng.uniform(size=n) > 0.8),
        held_out=True,
    ),
    design("independent", 15, held_out=True, paper=None),
    design("binary y, ties broken", 200, lambda x, e: e > 0, tuning={"break_ties": 0}),
    design("independent, adaptive", 200, tuning=ADAPTIVE),
    design("independent, two regressors", 200, regressor=two_uniforms, tuning={}),
    Design(TEST, "four unequal groups, n = 300", confounded_groups, held_out=True),
    Design(TEST, "white noise on its lag, n = 200", markov_chain),
    Design(TEST, "regressor from a first stage, n = 200", first_stage, held_out=True),
    design(
        "x(1 - x), noise 0.1", 50, lambda x, e: x * (1 - x) + 0.1 * e, null=False, replications=4000
    ),
    design("spread grows with x", 200, lambda x, e: (0.2 + 2 * x) * e, null=False),
    design("falling", 200, lambda x, e: e - x, null=False),
    design("narrow dip", 1000, dip, null=False),
    design("narrow dip, adaptive", 1000, dip, tuning=ADAPTIVE, null=False),
    design("binary y, falling", 200, lambda x, e: e > x, null=False),
    design(
        "binary y, falling, ties broken",
        200,
        lambda x, e: e > x,
        tuning={"break_ties": 0},
        null=False,
    ),
    *size_multiscale.DESIGNS,
]
