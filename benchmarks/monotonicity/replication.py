"""Table 1 of Lee, Linton and Whang (cemmap CWP21/08)."""

import functools
from collections.abc import Iterator

import numpy as np

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Block, Cell, rate, rate_tolerance

BANDWIDTHS = (0.4, 0.5, 0.6, 0.7)
#: Rejection rates by method, hypothesis and sample size. The Gumbel rule's power is left out,
#: since it is illegible in our copy of the paper.
PRINTED = {
    ("refined", "true", 50): (0.014, 0.021, 0.025, 0.030),
    ("refined", "true", 100): (0.028, 0.033, 0.034, 0.034),
    ("refined", "true", 200): (0.025, 0.031, 0.036, 0.033),
    ("refined", "true", 500): (0.032, 0.039, 0.033, 0.037),
    ("refined", "false", 50): (0.687, 0.762, 0.771, 0.760),
    ("refined", "false", 100): (0.976, 0.988, 0.989, 0.977),
    ("refined", "false", 200): (1.0, 1.0, 1.0, 1.0),
    ("asymptotic", "true", 50): (0.009, 0.017, 0.013, 0.017),
    ("asymptotic", "true", 100): (0.022, 0.024, 0.022, 0.021),
    ("asymptotic", "true", 200): (0.015, 0.021, 0.022, 0.021),
    ("asymptotic", "true", 500): (0.021, 0.021, 0.022, 0.023),
    ("bootstrap", "true", 50): (None, 0.062, 0.046, 0.058),
    ("bootstrap", "false", 50): (0.814, None, 0.880, 0.856),
}
TABLE = (
    "Lee, Linton and Whang, Table 1: the legible cells, with 1,500 replications "
    "(bootstrap: 500 replications of 99 resamples)"
)


def model(n: int, bandwidth: float, null: str, rng: np.random.Generator) -> it.HypothesisTest:
    x = rng.uniform(size=n)
    y = 0.1 * rng.normal(size=n) + (null == "false") * x * (1 - x)
    grid = np.linspace(0.05, 0.95, 19)
    return it.StochasticMonotonicity(y, x, bandwidth=bandwidth, grid=grid, variance="density")


def cells(method: str, null: str, n: int, row: str, quick: bool) -> Iterator[Cell]:
    theirs = 500 if method == "bootstrap" else 1500
    count = QUICK_REPLICATIONS if quick else theirs
    fit = {"scheme": "iid", "n_resamples": 99} if method == "bootstrap" else {"method": method}
    for bandwidth, printed in zip(BANDWIDTHS, PRINTED[method, null, n], strict=True):
        if printed is not None:
            make = functools.partial(model, n, bandwidth, null)
            ours = rate(make, count, f"{row} {bandwidth}", **fit)
            tolerance = rate_tolerance(printed, ours, theirs, count)
            yield Cell(TABLE, row, f"h = {bandwidth}", printed, ours, tolerance)


def run(quick: bool) -> Iterator[Block]:
    for method, null, n in PRINTED:
        row = f"{method}, H0 {null}, n = {n}"
        yield Block(TABLE, functools.partial(cells, method, null, n, row, quick), row)
