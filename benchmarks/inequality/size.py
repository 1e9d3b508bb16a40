"""Size and power of FunctionalInequality."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import Design, MakeModel, Paper
from . import surveys

Outcome = Callable[[np.ndarray, np.random.Generator], Any]
Draw = Callable[[np.random.Generator, int], np.ndarray]

TEST = "FunctionalInequality"


def uniform(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.uniform(size=n)


def noise(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rng.normal(size=len(x))


def design(
    name: str,
    n: int,
    outcome: Outcome = noise,
    regressor: Draw = uniform,
    tuning: dict[str, Any] | None = None,
    **keywords: Any,
) -> Design:
    """Set the default beside the paper's advice, at the middle of its range of bandwidths."""

    def make(as_printed: bool, rng: np.random.Generator) -> it.HypothesisTest:
        x = regressor(rng, n)
        arguments = dict(tuning or {})
        if as_printed:
            arguments["weighting"] = "inverse-rho"
            arguments["bandwidth"] = 1.5 * x.std(ddof=1) * n**-0.2
            arguments["domain"] = np.quantile(x, [0.05, 0.95])
        return it.FunctionalInequality(outcome(x, rng), x, **arguments)

    keywords.setdefault("paper", Paper({"method": "asymptotic"}, functools.partial(make, True)))
    keywords.setdefault("replications", 2000 if keywords.get("null", True) else 1000)
    return Design(TEST, f"{name}, n = {n:,}", functools.partial(make, False), **keywords)


def parabola(shift: float, spread: str) -> Outcome:
    return lambda x, rng: x * (1 - x) - shift + (x if spread == "x" else 1) * noise(x, rng)


def rare_event(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return (rng.random(len(x)) < 0.01) * rng.choice([-2, 2], len(x))


def slack(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return noise(x, rng) - 8 * np.maximum(x - 0.5, 0)


def slack_and_violation(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return slack(x, rng) + 0.3 * np.sqrt(200 / len(x)) * (x < 0.5)


def bump(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    height = 1 + 0.8 * np.sqrt(200 / len(x))
    return noise(x, rng) - 1 + height * np.exp(-((x - 0.5) ** 2) / 0.045)


def binary(share: float) -> Outcome:
    return lambda x, rng: share - (rng.uniform(size=len(x)) < share)


def negated_lognormal(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.exp(0.5) - rng.lognormal(size=len(x))


def pair(correlation: float) -> Outcome:
    covariance = [[1, correlation], [correlation, 1]]
    return lambda x, rng: rng.multivariate_normal([0, 0], covariance, len(x), method="cholesky")


def uniforms(count: int) -> Draw:
    return lambda rng, n: rng.uniform(size=(n, count))


def experiment(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Weight counts by the inverse of a 30% chance of a treatment that does nothing."""
    treated = rng.uniform(size=len(x)) < 0.3
    return rng.poisson(1 + 3 * x) * np.where(treated, 1 / 0.3, -1 / 0.7)


def brackets(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Give the moments of a bracketed outcome at a line on the edge of the identified set."""
    low = np.floor(1 + 2 * x + noise(x, rng))
    line = 0.5 + 2 * x
    return np.column_stack([low - line, line - (low + 1)])


def unequal_groups(rng: np.random.Generator) -> it.HypothesisTest:
    group = rng.choice(3, size=600, p=[0.7, 0.2, 0.1])
    return it.FunctionalInequality(rng.normal(0, 1 + group), rng.normal(group, 1), by=group)


def fan(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return (1 + 3 * x) * negated_lognormal(x, rng)


def mostly_zeros(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return 0.3 * np.exp(0.5) - (rng.random(len(x)) < 0.3) * rng.lognormal(size=len(x))


def trial(share: float) -> Outcome:
    """Weight a 5% event by the inverse chance of a treatment that does nothing."""

    def outcome(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        signs = np.where(rng.random(len(x)) < share, 1 / share, -1 / (1 - share))
        return signs * rng.permutation(np.arange(len(x)) <= rng.binomial(len(x) - 1, 0.045))

    return outcome


def opposite_skews(rng: np.random.Generator) -> it.HypothesisTest:
    group, x = np.arange(600) % 2, rng.random(600)
    return it.FunctionalInequality(negated_lognormal(x, rng) * (1 - 2 * group), x, by=group)


def plain(name: str, n: int, outcome: Outcome, **keywords: Any) -> Design:
    return design(name, n, outcome, paper=None, replications=1000, **keywords)


def survey(name: str, *sizes: int, held_out: bool = False, **keywords: Any) -> Design:
    make = functools.partial(surveys.clustered, *sizes, **keywords)
    return Design(TEST, name, make, null="mean" not in keywords, held_out=held_out)


def with_and_without(name: str, make: MakeModel, **keywords: Any) -> list[Design]:
    """Judge the same design with the corrections and without."""
    bare = Design(TEST, f"{name}, no corrections", make, fit={"corrections": False}, **keywords)
    return [Design(TEST, name, make, **keywords), bare]


def shifted(outcome: Outcome, mean: float) -> MakeModel:
    def make(rng: np.random.Generator) -> it.HypothesisTest:
        x = rng.random(200)
        return it.FunctionalInequality(mean + outcome(x, rng), x)

    return make


EQUALITY, UNIFORM = {"restriction": "=="}, {"weighting": "uniform"}


def at_size(n: int) -> list[Design]:
    return [
        design("zero mean", n),
        design("zero mean, sd x", n, lambda x, rng: x * noise(x, rng)),
        *(design(f"x(1 - x) - 0.25, sd {sd}", n, parabola(0.25, sd)) for sd in "1x"),
        design("zero, then slack", n, slack),
        design("1 - exponential", n, lambda x, rng: 1 - rng.exponential(size=len(x))),
        design("0.1 - Bernoulli(0.1)", n, binary(0.1)),
        *(design(f"two outcomes, correlation {r}", n, pair(r)) for r in (-0.8, 0, 0.8)),
        design("two regressors", n, regressor=uniforms(2), paper=None),
        design("normal x", n, regressor=lambda rng, n: rng.normal(size=n)),
        design("lognormal x", n, regressor=lambda rng, n: rng.lognormal(size=n)),
        design("equality", n, tuning=EQUALITY),
        design("equality, 0.1 - Bernoulli(0.1)", n, binary(0.1), tuning=EQUALITY),
        *(
            design(f"x(1 - x) - {shift}, sd {sd}", n, parabola(shift, sd), null=False)
            for sd in "1x"
            for shift in (0.2, 0.15, 0.1, 0.05)
        ),
        design("violation beside slack", n, slack_and_violation, null=False),
        design("bump", n, bump, null=False),
    ]


DESIGNS = [
    *at_size(200),
    *at_size(1000),
    design("zero mean", 50),
    design("negated lognormal", 200, negated_lognormal),
    design("negated lognormal, uniform weighting", 200, negated_lognormal, tuning=UNIFORM),
    design("0.05 - Bernoulli(0.05)", 200, binary(0.05)),
    design("0.05 - Bernoulli(0.05), uniform weighting", 200, binary(0.05), tuning=UNIFORM),
    design("1% of rows nonzero", 1000, rare_event, held_out=True, replications=1000, paper=None),
    design(
        "1% of rows nonzero, uniform weighting",
        1000,
        rare_event,
        tuning=UNIFORM,
        replications=1000,
        paper=None,
    ),
    design("t(2.5) errors", 300, lambda x, rng: rng.standard_t(2.5, len(x)), held_out=True),
    design("treatment without effect", 400, experiment, held_out=True),
    design("confidence set, edge of the identified set", 300, brackets, held_out=True),
    design(
        "x has 20 values", 500, regressor=lambda rng, n: rng.integers(20, size=n), held_out=True
    ),
    design("five outcomes", 300, lambda x, rng: rng.normal(size=(len(x), 5)), held_out=True),
    design("Cauchy x", 300, regressor=lambda rng, n: rng.standard_cauchy(n), held_out=True),
    design("p = 2", 300, tuning={"p": 2}, held_out=True),
    design(
        "three regressors",
        1000,
        regressor=uniforms(3),
        held_out=True,
        paper=None,
        replications=1000,
    ),
    Design(TEST, "three unequal groups, n = 600", unequal_groups, held_out=True, replications=2000),
    plain("negated lognormal with a fan", 200, fan),
    plain("70% zeros", 200, mostly_zeros),
    plain("rare event, balanced trial", 200, trial(0.5)),
    plain("rare event, 80% treated", 200, trial(0.8)),
    plain("equality, lognormal", 200, negated_lognormal, tuning=EQUALITY),
    plain("two regressors, negated lognormal", 400, negated_lognormal, regressor=uniforms(2)),
    plain(
        "three outcomes: negated lognormal, rare and normal",
        300,
        lambda x, rng: np.column_stack([f(x, rng) for f in (fan, binary(0.05), noise)]),
        held_out=True,
    ),
    plain(
        "negated Pareto(3), p = 2",
        500,
        lambda x, rng: 0.5 - rng.pareto(3, len(x)),
        tuning={"p": 2},
        held_out=True,
    ),
    Design(TEST, "two groups, skewed in opposite ways, n = 600", opposite_skews, held_out=True),
    *with_and_without(
        "placebo on medical spending, n = 1,500",
        functools.partial(surveys.medical_spending, 1500),
        held_out=True,
    ),
    *with_and_without("mean 0.17, normal, n = 200", shifted(noise, 0.17), null=False),
    *with_and_without(
        "mean 0.35, negated lognormal, n = 200", shifted(negated_lognormal, 0.35), null=False
    ),
    *with_and_without("mean 0.035, rare event, n = 200", shifted(binary(0.05), 0.035), null=False),
    survey("40 clusters of 15", 40, 15),
    survey("40 clusters of 15, negated lognormal", 40, 15, noise="lognormal"),
    survey("200 clusters of 4", 200, 4),
    survey("200 clusters of 4, negated lognormal", 200, 4, noise="lognormal"),
    survey("40 clusters, weights tied to x and y", 40, 15, is_weighted=True),
    survey("200 clusters, weights tied to x and y", 200, 4, is_weighted=True),
    survey("10 clusters of 60", 10, 60),
    survey("40 uneven clusters", 40, 15, is_uneven=True),
    survey("40 clusters, lognormal effects", 40, 15, noise="effects"),
    survey("the same, x constant in clusters", 40, 15, noise="effects", shared_x=1),
    survey("40 clusters in strata of two", 40, 15, stratum=2),
    Design(TEST, "weights tied to y, n = 400", functools.partial(surveys.weighted, 400, 3)),
    Design(TEST, "two strata with opposite means, n = 600", surveys.stratified),
    survey("60 clusters, 0.1 - Bernoulli(0.1)", 60, 10, noise="binary", held_out=True),
    survey("25 clusters, equality", 25, 20, restriction="==", noise="effects", held_out=True),
    survey("80 clusters, three outcomes", 80, 8, outcomes=3, noise="lognormal", held_out=True),
    survey(
        "100 uneven clusters, two regressors", 100, 8, regressors=2, is_uneven=True, held_out=True
    ),
    survey(
        "90 clusters in strata of three, weights, uniform weighting",
        90,
        6,
        stratum=3,
        lone_clusters="merge",
        is_weighted=True,
        weighting="uniform",
        held_out=True,
    ),
    survey("mean 0.25, 40 clusters of 15", 40, 15, mean=0.25),
]
