"""Size and power of the multiscale statistic."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import Design, Paper
from ..shape import samples
from ..shape.samples import Sample

Outcome = Callable[[np.ndarray, np.ndarray], np.ndarray]

TEST = "StochasticMonotonicity, multiscale"


def design(name: str, sample: Callable[..., Sample], order: int = 1, **keywords: Any) -> Design:
    def make(rng: np.random.Generator) -> it.HypothesisTest:
        y, x, arguments = sample(rng)
        return it.StochasticMonotonicity(y, x, statistic="multiscale", order=order, **arguments)

    return Design(TEST, name + f", order {order}" * (order > 1), make, **keywords)


def beside_kernel(name: str, sample: Callable[..., Sample], count: int, **keywords: Any) -> Design:
    """Put the kernel statistic, on the same samples and with no design, beside it."""

    def make(rng: np.random.Generator) -> it.HypothesisTest:
        return it.StochasticMonotonicity(*sample(rng)[:2])

    return design(name, sample, paper=Paper({}, make, count, "kernel"), **keywords)


def clustered(rng: np.random.Generator, count: int, size: int, kind: str) -> Sample:
    """Draw a skewed outcome that is correlated within clusters and independent of the regressor."""
    sizes = rng.geometric(1 / size, count) if kind == "unequal sizes" else size
    cluster = np.repeat(np.arange(count), sizes)
    shock, x = rng.normal(size=(2, count))[:, cluster]
    if kind not in ("x constant within", "lognormal effects"):
        x = x + rng.normal(size=len(x))
    y = (np.exp(shock) if kind == "lognormal effects" else shock) + rng.lognormal(size=len(x))
    arguments = {"clusters": cluster}
    if kind == "two a stratum":
        arguments["strata"] = cluster // 2
    if kind == "weights 1 to 10":
        return selected(rng, y, x, arguments)
    return y, x, arguments


def selected(rng: np.random.Generator, y: Any, x: Any, arguments: dict[str, Any]) -> Sample:
    """Keep rows with a chance from a tenth to one, least where y and x are both large or small."""
    weights = 1 + 9 / (1 + np.exp(-2 * np.tanh(x - np.median(x)) * (y - np.median(y))))
    kept = rng.uniform(size=len(y)) < 1 / weights
    own = {name: values[kept] for name, values in arguments.items()}
    return y[kept], x[kept], own | {"weights": weights[kept]}


def weighted_rows(rng: np.random.Generator) -> Sample:
    return selected(rng, rng.lognormal(size=2000), rng.normal(size=2000), {})


def few_weighted_rows(rng: np.random.Generator) -> Sample:
    return selected(rng, rng.normal(size=700), rng.exponential(size=700), {})


def confounded(
    rng: np.random.Generator,
    d: int = 1,
    curved: bool = False,
    slope: float = 0,
    kind: str = "",
    n: int = 500,
) -> Sample:
    """Draw covariates that raise the regressor and lower the outcome."""
    n *= 4 if kind == "weights" else 1
    given = rng.uniform(-1, 1, size=(n, d))
    common = 2 * (given**2 if curved else given).sum(axis=1)
    noise, arguments = rng.normal(size=(2, n)), {"given": given}
    if kind == "clusters":
        arguments["clusters"] = np.arange(n) % 40
        noise += rng.normal(size=(2, 40))[:, arguments["clusters"]]
    x = common + noise[0]
    y = slope * x - common + noise[1]
    return selected(rng, y, x, arguments) if kind == "weights" else (y, x, arguments)


def evenly_spaced(outcome: Outcome, n: int = 200, values: int = 0) -> Callable[..., Sample]:
    x = np.arange(n) * values // n / (values - 1) if values else (np.arange(n) + 0.5) / n
    return lambda rng: (outcome(x, rng.normal(size=n)), x, {})


def narrowing(rng: np.random.Generator) -> Sample:
    """Mean-preserving contractions of a skewed law, which rise at order 2 and not at order 1."""
    x = rng.uniform(size=300)
    return (1 - rng.exponential(size=300)) * (2 - x), x, {}


def scale_in_groups(rng: np.random.Generator) -> Sample:
    group = rng.choice(4, size=400, p=[0.55, 0.3, 0.1, 0.05])
    return rng.binomial(4, 0.8 - 0.15 * group), rng.poisson(1 + group), {"by": group}


def schools(rng: np.random.Generator) -> Sample:
    school = np.arange(600) // 50
    y, x = rng.normal(size=(2, 12))[:, school] + rng.normal(size=(2, 600)) * [[2], [0.3]]
    return y, x, {"clusters": school}


def lower_tail(rng: np.random.Generator) -> Sample:
    """Break the order only above the outcomes that are tested."""
    x, e = rng.uniform(size=300), rng.normal(size=300)
    return np.where(e > 0, e * (2 - 1.9 * x), e), x, {"outcome_domain": (-3, 0)}


def sex_and_income(rng: np.random.Generator) -> Sample:
    sex, income = rng.integers(2, size=300), rng.lognormal(size=300)
    years = rng.binomial(8, 0.2 + 0.2 * sex + 0.5 * income / (1 + income))
    return rng.poisson(np.exp(-sex) * 4 / (1 + income)), years, {"given": np.c_[sex, income]}


def oversampled_corner(rng: np.random.Generator) -> Sample:
    """Keep a sixth of the rows, and all of those in which a high outcome meets a low regressor."""
    age = rng.gamma(4, size=1500)
    x, y = np.log(age) + rng.logistic(size=(2, 1500)) * [[0.3], [0.5]]
    weights = np.where((y > 1.5) & (x < 1.5), 1, 6)
    kept = rng.uniform(size=1500) < 1 / weights
    return y[kept], x[kept], {"given": age[kept], "weights": weights[kept]}


def selected_given_two(rng: np.random.Generator) -> Sample:
    return selected(rng, *confounded(rng, d=2, n=1000))


def series_given_a_cycle(rng: np.random.Generator) -> Sample:
    cycle, y, x = (samples.autoregression(rng, 300, each) for each in (0.9, 0.6, 0.8))
    return y - cycle, x + cycle, {"given": cycle, "time_series": True}


def white_noise_on_its_lag(rng: np.random.Generator) -> it.HypothesisTest:
    return it.StochasticMonotonicity.from_series(rng.normal(size=201), statistic="multiscale")


KINDS = (
    *("x correlated within", "x constant within", "lognormal effects"),
    *("unequal sizes", "two a stratum", "weights 1 to 10"),
)
GIVEN: dict[str, dict[str, Any]] = {
    "one covariate": {},
    "two covariates": {"d": 2},
    "one covariate, 40 clusters": {"kind": "clusters"},
    "one covariate, weights": {"kind": "weights"},
    "one U-shaped covariate": {"curved": True},
    "two U-shaped covariates": {"d": 2, "curved": True},
}
ALTERNATIVES = {
    "linear fall, n = 200": evenly_spaced(lambda x, e: e - 0.7 * x),
    "hump, n = 50": evenly_spaced(lambda x, e: x * (1 - x) + 0.1 * e, 50),
    "growing spread, n = 200": evenly_spaced(lambda x, e: e * (0.5 + x)),
    "late fall, n = 200": evenly_spaced(lambda x, e: x - 12 * np.maximum(x - 0.8, 0) + e),
    "wide dip, n = 200": evenly_spaced(
        lambda x, e: x - 0.45 * np.exp(-((x - 0.5) ** 2) / 0.02) + 0.2 * e
    ),
    "narrow dip, n = 500": evenly_spaced(
        lambda x, e: x - 1.2 * np.exp(-((x - 0.5) ** 2) / 0.002) + 0.8 * e, 500
    ),
    "lower tail falls, n = 200": evenly_spaced(lambda x, e: e - 2 * x * (e < -0.8)),
    "lognormal, falling, n = 200": evenly_spaced(lambda x, e: np.exp(e) - 0.5 * x),
    "binary, falling, n = 200": evenly_spaced(lambda x, e: e > x - 0.5),
    "five-point scales, falling, n = 200": evenly_spaced(
        lambda x, e: np.clip(np.round(e - 0.6 * x), -2, 2), values=5
    ),
}

DESIGNS = [
    *(design(f"independent, n = {n}", evenly_spaced(lambda x, e: e, n)) for n in (50, 200)),
    *(
        design(
            f"{count} clusters of {size}, {kind}",
            functools.partial(
                clustered, count=count, size=size * (4 if "weights" in kind else 1), kind=kind
            ),
            order,
        )
        for count, size in [(40, 15), (200, 4)]
        for kind in KINDS
        for order in (1, 2)
    ),
    design("independent rows, weights 1 to 10", weighted_rows),
    design("few normal rows, weights 1 to 10", few_weighted_rows, held_out=True),
    design(
        "series, AR(0.8) on AR(0.9), n = 200",
        functools.partial(samples.persistent, n=200, in_x=0.9, in_y=0.8),
    ),
    *(
        design(f"given {name}, n = 500", functools.partial(confounded, **keywords))
        for name, keywords in GIVEN.items()
    ),
    design("given one covariate, n = 500", confounded, 2),
    design("given sex and income, counts, n = 300", sex_and_income, held_out=True),
    design("given age, one corner oversampled", oversampled_corner, held_out=True),
    design("given two covariates, weights 1 to 10", selected_given_two, held_out=True),
    design("given a cycle, series, n = 300", series_given_a_cycle, held_out=True),
    design("a narrowing skewed law, n = 300", narrowing, 2, held_out=True),
    design("wealth on shuffled income, n = 500", samples.wealth, 3, held_out=True),
    design("a scale in four unequal groups, n = 400", scale_in_groups, held_out=True),
    design("12 schools of 50", schools, held_out=True),
    design("fails only outside outcome_domain, n = 300", lower_tail, held_out=True),
    design("returns with persistent volatility, n = 500", samples.volatile, held_out=True),
    design("overlapping sums against time, n = 400", samples.overlapping, held_out=True),
    Design(TEST, "white noise on its lag, n = 200", white_noise_on_its_lag, held_out=True),
    beside_kernel("STAR placebo (paper: kernel, no clusters)", samples.star, 200, held_out=True),
    design("STAR placebo", samples.star, 2, held_out=True),
    *(
        beside_kernel(f"{name} (paper: kernel)", sample, 1000, null=False)
        for name, sample in ALTERNATIVES.items()
    ),
    design(
        "given one covariate, slope -0.2, n = 500",
        functools.partial(confounded, slope=-0.2),
        null=False,
        replications=300,
    ),
]
