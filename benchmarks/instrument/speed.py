"""Time and memory of InstrumentValidity."""

import functools
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import scipy

import ineqtests as it

from ..harness import Cost, Ratio, costs

COVARIATES = [f"x{k}" for k in range(10)]
JOBS = {
    "No covariates": {},
    "Ten covariates": {"propensity": " + ".join(COVARIATES)},
    "Ten cells, clusters of five": {"by": "cell", "clusters": "household"},
}


def job(keywords: dict[str, str], n: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(n, len(COVARIATES))), columns=COVARIATES)
    data["z"] = rng.uniform(size=n) < scipy.special.expit(0.3 * data["x0"])
    data["t"] = rng.normal(size=n) + data["z"] > 0.5
    data["y"] = data["t"] + data["x1"] + rng.normal(size=n)
    data["cell"], data["household"] = rng.integers(10, size=n), np.arange(n) // 5
    build = functools.partial(it.InstrumentValidity.from_formula, "y ~ t", data, instrument="z")
    return lambda: build(**keywords).fit(rng=0, progress=False)


def run(quick: bool) -> Iterator[Cost | Ratio]:
    for what, keywords in JOBS.items():
        prepare = functools.partial(job, keywords)
        yield from costs(
            "InstrumentValidity", what, prepare, quick, growth_at_most=15, listed=not keywords
        )
