"""Time and memory of RegressionShape."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

import ineqtests as it

from ..harness import Cost, Ratio, costs, seconds
from .size import TEST, binsreg_pvalue


def job(is_survey: bool, n: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    y, x = rng.normal(size=(2, n))
    survey = {
        "shape": "convex",
        "controls": rng.normal(size=(n, 3)),
        "weights": rng.uniform(1, 3, n),
        "clusters": rng.integers(n // 10, size=n),
    }
    keywords = survey if is_survey else {}
    return lambda: it.RegressionShape(y, x, **keywords).fit(rng=0, progress=False).summary()


def run(quick: bool) -> Iterator[Cost | Ratio]:
    n = 10_000 if quick else 1_000_000
    y, x = np.random.default_rng(0).normal(size=(2, n))
    peer = seconds(lambda: binsreg_pvalue(y, x, nsims=999), 1 if quick else 3)
    ours = seconds(lambda: it.RegressionShape(y, x).fit(rng=0, progress=False))
    yield Ratio(TEST, f"Increasing, {n:,} rows", peer / ours, at_least=1, peer="binsreg")
    for what, is_survey in [("Increasing", False), ("Convex, survey, three controls", True)]:
        prepare = functools.partial(job, is_survey)
        yield from costs(TEST, what, prepare, quick, growth_at_most=13, listed=not is_survey)
