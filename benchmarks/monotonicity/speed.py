"""Time and memory of StochasticMonotonicity."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

import ineqtests as it

from ..harness import Cost, Ratio, costs, seconds

TEST = "StochasticMonotonicity"


def job(method: str, n: int) -> Callable[[], object]:
    y, x = np.random.default_rng(0).normal(size=(2, n))
    return lambda: it.StochasticMonotonicity(y, x).fit(method, rng=0, progress=False)


def two_regressors(n: int) -> Callable[[], object]:
    y, *x = np.random.default_rng(0).normal(size=(3, n))
    return lambda: it.StochasticMonotonicity(y, np.transpose(x)).fit(rng=0, progress=False)


def multiscale_job(roles: tuple[str, ...], n: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    y, x = rng.normal(size=(2, n))
    columns = {
        "weights": rng.uniform(1, 3, n),
        "clusters": rng.integers(n // 10, size=n),
        "given": rng.normal(size=(n, 3)),
    }
    keywords = {role: columns[role] for role in roles}
    return lambda: it.StochasticMonotonicity(y, x, statistic="multiscale", **keywords).fit(
        rng=0, progress=False
    )


def run(quick: bool) -> Iterator[Cost | Ratio]:
    n, rng = 10_000 if quick else 100_000, np.random.default_rng(0)
    model = it.StochasticMonotonicity(*rng.normal(size=(2, n)))
    draws = seconds(lambda: model.draw_statistics(rng, 64))
    shuffles = seconds(lambda: [rng.permutation(n)[0] for _ in range(64)])
    yield Ratio(TEST, f"one resample over one shuffle, n = {n:,}", draws / shuffles, at_most=5)
    for what, method in [("One regressor", "bootstrap"), ("Refined", "refined")]:
        prepare, listed = functools.partial(job, method), method == "bootstrap"
        yield from costs(TEST, what, prepare, quick, growth_at_most=13, listed=listed)
    sizes = [200] if quick else [200_000]
    yield from costs(TEST, "Two regressors", two_regressors, quick, sizes)
    for what, roles in [
        ("", ()),
        (", survey", ("weights", "clusters")),
        (", given three", ("given",)),
    ]:
        prepare = functools.partial(multiscale_job, roles)
        yield from costs(
            TEST, f"Multiscale{what}", prepare, quick, growth_at_most=13, listed=not roles
        )
