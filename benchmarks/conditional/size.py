"""Size and power of ConditionalDominance."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

import ineqtests as it

from ..harness import Design, Peer
from . import samples
from .samples import Sample, clustered, confounded, weighted

TEST = "ConditionalDominance"


def design(
    name: str,
    draw: Callable[[np.random.Generator], Sample],
    order: int | str = 1,
    arguments: dict[str, Any] | None = None,
    **keywords: Any,
) -> Design:
    """Test that the treated dominate, unless the sample or the arguments say otherwise."""

    def make(rng: np.random.Generator) -> it.HypothesisTest:
        given = {"dominant": True, "order": order} | draw(rng) | (arguments or {})
        return it.ConditionalDominance(**given)

    return Design(
        TEST, f"{name}, {'mean' if order == 'mean' else f'order {order}'}", make, **keywords
    )


def rows(n: int, d: int = 1, **keywords: Any) -> Callable[[np.random.Generator], Sample]:
    return lambda rng: confounded(rng, n, d, **keywords)


def bowl(x: np.ndarray) -> np.ndarray:
    return np.sum((x - 0.5) ** 2, axis=1)


def zero_inflated(rng: np.random.Generator, index: np.ndarray, treated: np.ndarray) -> np.ndarray:
    return (rng.random(len(index)) < scipy.special.expit(index - 0.5)) * rng.lognormal(index / 2)


def binary(rng: np.random.Generator, index: np.ndarray, treated: np.ndarray) -> np.ndarray:
    return 1.0 * (rng.random(len(index)) < scipy.special.expit(index - 1))


def wider_if_treated(
    rng: np.random.Generator, index: np.ndarray, treated: np.ndarray
) -> np.ndarray:
    return index + (rng.lognormal(size=len(index)) - np.exp(0.5)) * np.where(treated, 3, 1)


def lognormals(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    return rng.lognormal(size=shape)


def one_discrete(rng: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    return np.column_stack([rng.random(shape[0]), rng.integers(4, size=shape[0]) / 3])


def linear_t_test(model: it.HypothesisTest, rng: np.random.Generator) -> float:
    """Return the one-sided p-value of the treatment in the linear model, which is the true one."""
    import statsmodels.api as sm

    exog = np.column_stack([model.exog, np.ones(model.nobs), model.data["given"].values])
    return float(scipy.special.ndtr(sm.OLS(model.endog, exog).fit().tvalues[0]))


UNTREATED = {"dominant": False}
OLS = Peer("t-test in the linear model", linear_t_test)
ORDERS: list[int | str] = [1, 2, "mean"]
BOTH: list[int | str] = [1, "mean"]

TUNED = [
    design("one covariate, n = 200", rows(200)),
    design("three covariates, n = 500", rows(500, 3)),
    design("two covariates, U-shaped, n = 500", rows(500, 2, index=bowl), 1, UNTREATED),
    design("three covariates, U-shaped, n = 500", rows(500, 3, index=bowl), "mean", UNTREATED),
    design(
        "zero-inflated, two lognormal covariates, n = 500",
        rows(
            500, 2, covariates=lognormals, index=lambda x: np.log(x).sum(1), outcome=zero_inflated
        ),
        2,
    ),
    design(
        "binary, one discrete covariate of two, n = 500",
        rows(500, 2, covariates=one_discrete, outcome=binary),
    ),
    design("lognormal, sd ratio 3, n = 500", rows(500, outcome=wider_if_treated), "mean"),
    design(
        "lognormal, sd ratio 3, no skew step, n = 500",
        rows(500, outcome=wider_if_treated),
        "mean",
        {"skew_correction": False},
    ),
    design("groups assigned to 40 clusters of 15", lambda rng: clustered(rng, 40, 15)),
    design(
        "the same, covariate constant in clusters", lambda rng: clustered(rng, 40, 15, shared_x=1)
    ),
    *(
        design(
            "weights tied to y, oppositely by group, n = 500",
            lambda rng: weighted(rng, 500, 1, 2),
            o,
        )
        for o in BOTH
    ),
    design("the same, steeply, two covariates", lambda rng: weighted(rng, 500, 2, 6), "mean"),
    design("AR(0.8) series, n = 500", lambda rng: samples.series(rng, 500, 0.8), "mean"),
]
HELD_OUT = [
    design("AR(0.6) series, n = 1,000", lambda rng: samples.series(rng, 1000, 0.6), held_out=True),
    design(
        "series with persistent volatility, n = 1,000",
        lambda rng: samples.series(rng, 1000, 0.9, has_volatility=True),
        2,
        held_out=True,
    ),
    design("one covariate, n = 60", rows(60), held_out=True),
    design("a tenth treated, two covariates, n = 800", rows(800, 2, odds=-3), held_out=True),
    design(
        "two covariates, waves and an interaction, n = 1,000",
        rows(1000, 2, index=lambda x: np.sin(6 * x[:, 0]) + 4 * x[:, 0] * x[:, 1]),
        "mean",
        UNTREATED,
        held_out=True,
    ),
    design(
        "counts, two covariates, n = 400",
        rows(400, 2, outcome=lambda rng, index, _: rng.poisson(np.exp(index / 2))),
        2,
        held_out=True,
    ),
    design(
        "t(2.5) errors, n = 300",
        rows(300, outcome=lambda rng, index, _: index + rng.standard_t(2.5, len(index))),
        3,
        held_out=True,
    ),
    design(
        "no effect below the middle and a gain above, n = 500",
        rows(500, effect=lambda x: 3 * np.maximum(x[:, 0] - 0.5, 0)),
        "mean",
        held_out=True,
    ),
    design(
        "three groups, n = 600", lambda rng: samples.three_groups(rng, 600), "mean", held_out=True
    ),
    design(
        "groups within 30 uneven clusters, in strata of two",
        lambda rng: clustered(rng, 30, 20, by_cluster=False, is_uneven=True, stratum=2),
        held_out=True,
    ),
    design(
        "a third of 60 clusters treated, lognormal effects",
        lambda rng: clustered(rng, 60, 10, odds=-1, effects="lognormal"),
        "mean",
        held_out=True,
    ),
    design(
        "lognormal outcome and weights, n = 1,000",
        lambda rng: samples.oversampled(rng, 1000),
        "mean",
        held_out=True,
    ),
    *(
        design(
            f"placebo on wealth in 401ksubs, n = {n:,}",
            lambda rng, n=n: samples.fake_pension(rng, n),
            order,
            held_out=True,
            replications=1000 if n == 500 or order == "mean" else 400,
        )
        for n in (500, 3000)
        for order in ORDERS
    ),
]
POWER = [
    *(
        design(
            f"a loss of 0.3, {name}, n = 500",
            rows(500, d, effect=lambda x: -0.3),
            order,
            null=False,
            replications=500,
            peer=OLS,
        )
        for name, d in [("one covariate", 1), ("three covariates", 3)]
        for order in BOTH
    ),
    design(
        "a gain of 0.5, but a loss of 1 in a quarter, n = 500",
        rows(500, effect=lambda x: np.where(abs(x[:, 0] - 0.6) < 0.125, -1, 0.5)),
        "mean",
        null=False,
        replications=500,
        peer=OLS,
    ),
    design(
        "twice the spread, n = 500",
        rows(500, outcome=lambda rng, index, treated: rng.normal(index, 1 + treated)),
        2,
        null=False,
        replications=500,
        peer=OLS,
    ),
    design(
        "a loss of 0.7, 40 clusters of 15",
        lambda rng: clustered(rng, 40, 15, effect=-0.7),
        "mean",
        null=False,
        replications=500,
    ),
    design(
        "a loss of 0.5, weights tied to y, n = 500",
        lambda rng: weighted(rng, 500, 1, 2, effect=-0.5),
        "mean",
        null=False,
        replications=500,
    ),
]
DESIGNS = TUNED + HELD_OUT + POWER
