"""The resampling engine: fixed batches, each with its own random stream, run through joblib."""

import itertools
import numbers
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import joblib
import numpy as np
from tqdm import tqdm

from .._typing import Seed
from ..numerics.blocks import block_sizes
from .checks import check_flag, check_integer
from .workers import reusing_memory, sent_once

Draw: TypeAlias = Callable[[np.random.Generator, int], Any]

#: A shorter wait needs no progress bar, which would only flash.
_SECONDS_BEFORE_BAR = 2.0
#: A first batch that takes longer than this is slow for another reason than imports and caches.
_SECONDS_OF_SET_UP = 0.5
#: Starting workers and importing the package in them takes a second or two.
_SECONDS_WORTH_WORKERS = 3.0
#: Enough to even out the workers' speeds. On one machine every task carries the data.
_TASKS_PER_WORKER = 8


def make_seed(rng: Seed, name: str = "rng") -> int:
    """Return an integer that repeats the run: ``rng`` itself, or one drawn from it."""
    if isinstance(rng, numbers.Number | str):
        return check_integer(name, rng, minimum=0)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**53, dtype=np.int64))
    return int(np.random.default_rng(rng).integers(2**32 if rng is None else 2**53))


def check_run(n_jobs: int | None, progress: bool | None) -> None:
    """Refuse invalid values of the arguments that say how a run is carried out."""
    is_integer = isinstance(n_jobs, numbers.Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and not (is_integer and n_jobs):
        raise ValueError(
            f"n_jobs must be a number of workers, or -1 for all cores; got {n_jobs!r}."
        )
    if progress is not None:
        check_flag("progress", progress)


def simulate(
    draw: Draw,
    size: int,
    *,
    seed: int,
    batch_size: int,
    stream: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> np.ndarray:
    """Return ``size`` draws, which depend on ``seed``, ``stream`` and ``batch_size`` alone.

    ``draw(rng, count)`` returns an array with ``count`` rows. Runs that share a seed but
    differ in ``stream`` are independent.
    """
    counts = block_sizes(size, budget=batch_size)
    parts = []
    bar = tqdm(
        total=size,
        delay=0 if progress else _SECONDS_BEFORE_BAR,
        disable=(progress is not None and not progress) or getattr(sys.stderr, "closed", True),
        leave=False,
        unit="draw",
    )
    with bar, reusing_memory():
        for part in _run(draw, (seed, stream), list(enumerate(counts)), n_jobs):
            parts.append(part)
            bar.update(len(part))
    return np.concatenate(parts)


def _run(
    draw: Draw, key: tuple[int, int], batches: list[tuple[int, int]], n_jobs: int | None
) -> Iterator[np.ndarray]:
    """Yield the batches in order, starting local workers only for a run that repays them."""
    backend, _ = joblib.parallel.get_active_backend()
    workers = joblib.effective_n_jobs(n_jobs)
    is_local = type(backend).__name__ == "LokyBackend"
    if is_local:
        durations: list[float] = []
        for batch in batches:
            if workers > 1 and _seconds_left(durations, len(batches)) > _SECONDS_WORTH_WORKERS:
                break
            start = time.perf_counter()
            yield _draw_batches(draw, key, [batch])
            durations.append(time.perf_counter() - start)
        batches = batches[len(durations) :]
    if not batches:
        return
    n_tasks = min(len(batches), workers * _TASKS_PER_WORKER)
    edges = [len(batches) * task // n_tasks for task in range(n_tasks + 1)]
    return_as = "generator" if backend.supports_return_generator else "list"
    shared = sent_once(backend, draw)
    yield from joblib.Parallel(n_jobs=n_jobs, return_as=return_as, batch_size=1)(
        joblib.delayed(_draw_batches)(shared, key, batches[start:stop])
        for start, stop in itertools.pairwise(edges)
    )


def _seconds_left(durations: list[float], count: int) -> float:
    """Forecast the rest of a run. A first batch may include set-up, so it counts only if slow."""
    if len(durations) == 1 and durations[0] > _SECONDS_OF_SET_UP:
        return durations[0] * (count - 1)
    return min(durations[-2:]) * (count - len(durations)) if len(durations) > 1 else 0.0


@reusing_memory()
def _draw_batches(draw: Draw, key: tuple[int, int], batches: list[tuple[int, int]]) -> np.ndarray:
    seed, stream = key
    parts = []
    for number, count in batches:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, number)))
        part = np.asarray(draw(rng, count))
        if part.shape[:1] != (count,):
            raise ValueError(
                f"Asked for {count} draws, the test returned an array of shape {part.shape}. "
                "draw_statistics(rng, size) must return one statistic for each of size draws."
            )
        parts.append(part)
    return np.concatenate(parts)
