"""Time and memory of FunctionalInequality."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

import ineqtests as it

from ..harness import Cost, Ratio, costs, seconds

TEST = "FunctionalInequality"
RUN = {"rng": 0, "progress": False}


def sample(n: int, regressors: int = 1) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    return rng.normal(size=n), rng.uniform(size=(n, regressors))


def job(method: str, regressors: int, n: int) -> Callable[[], object]:
    y, x = sample(n, regressors)
    return lambda: it.FunctionalInequality(y, x).fit(method, **RUN)


def survey_job(regressors: int, n: int) -> Callable[[], object]:
    (y, x), rng = sample(n, regressors), np.random.default_rng(1)
    clusters = rng.integers(n // 10, size=n)
    design = {"weights": rng.uniform(1, 3, n), "clusters": clusters, "strata": clusters % 10}
    return lambda: it.FunctionalInequality(y, x, **design).fit(**RUN)


def inversion_over_fits(n: int) -> float:
    y, x = sample(n)
    model = it.FunctionalInequality(y, x, restriction="==")
    means = np.linspace(-0.5, 0.5, 51)
    together = seconds(lambda: model.confidence_set(lambda t, y, x: y - t, means, **RUN))
    apart = seconds(
        lambda: [it.FunctionalInequality(y - t, x, restriction="==").fit(**RUN) for t in means]
    )
    return together / apart


def run(quick: bool) -> Iterator[Cost | Ratio]:
    n, rng = 10_000 if quick else 100_000, np.random.default_rng(0)
    model = it.FunctionalInequality(*sample(n))
    draws = seconds(lambda: model.draw_statistics(rng, 64))
    counts = seconds(lambda: [np.bincount(rng.integers(n, size=n))[0] for _ in range(64)])
    what = f"one resample over drawing and counting n indices, n = {n:,}"
    yield Ratio(TEST, what, draws / counts, at_most=6)
    what = f"a confidence set of 51 points over 51 separate tests, n = {n // 10:,}"
    yield Ratio(TEST, what, inversion_over_fits(n // 10), at_most=1)
    for what, method, regressors in [
        ("One regressor", "bootstrap", 1),
        ("Two regressors", "bootstrap", 2),
        ("Asymptotic", "asymptotic", 1),
    ]:
        prepare = functools.partial(job, method, regressors)
        yield from costs(
            TEST, what, prepare, quick, growth_at_most=13, listed=what == "One regressor"
        )
    what = "A survey with clusters of ten"
    yield from costs(TEST, what, functools.partial(survey_job, 1), quick, growth_at_most=13)
