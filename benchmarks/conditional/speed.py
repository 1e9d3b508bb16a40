"""Time and memory of ConditionalDominance."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

import ineqtests as it

from ..harness import Cost, Ratio, costs
from .samples import confounded

TEST = "ConditionalDominance"


def job(d: int, order: int | str, is_survey: bool, n: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    sample = confounded(rng, n, d)
    if is_survey:
        sample |= {"clusters": rng.integers(n // 10, size=n), "weights": rng.uniform(1, 3, n)}
    return lambda: it.ConditionalDominance(**sample, order=order).fit(rng=0, progress=False)


def run(quick: bool) -> Iterator[Cost | Ratio]:
    for what, d, order, is_survey in [
        ("One covariate", 1, 1, False),
        ("One covariate, mean", 1, "mean", False),
        ("Three covariates, survey", 3, 1, True),
    ]:
        prepare = functools.partial(job, d, order, is_survey)
        yield from costs(TEST, what, prepare, quick, growth_at_most=13, listed=d == order == 1)
