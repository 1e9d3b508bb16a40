"""Time and memory of the panel tests, for panels of n rows."""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import Cost, Ratio, costs

SHORT, LONG = it.ShortPanelMonotonicity, it.LongPanelMonotonicity


def job(cls: type, n_periods: int, n: int, **keywords: Any) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    entity, time = np.divmod(np.arange(n), n_periods)
    x, shock = rng.normal(size=(2, n))
    y = x + rng.uniform(size=n)[entity] + (cls is LONG) * shock
    return lambda: cls(y, x, entity=entity, time=time, **keywords).fit(rng=0, progress=False)


def run(quick: bool) -> Iterator[Cost | Ratio]:
    short, sizes = functools.partial(job, SHORT, 2), (200,) if quick else (1000, 10_000)
    yield from costs(SHORT.__name__, "2 periods", short, quick, sizes, listed=True)
    for what, statistic in [("50 periods", "crossing"), ("50 periods, rank", "rank")]:
        long = functools.partial(job, LONG, 50, statistic=statistic)
        yield from costs(
            LONG.__name__, what, long, quick, growth_at_most=13, listed=statistic == "crossing"
        )
