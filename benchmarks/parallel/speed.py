"""Elapsed time on one worker and on two. Local workers are started afresh for each run."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from unittest import mock

import joblib
import numpy as np
from distributed import Client, LocalCluster
from joblib.externals.loky import get_reusable_executor

import ineqtests as it

from ..harness import Ratio

TEST = "Workers"


def elapsed(job: Callable[..., object], **keywords: int) -> float:
    get_reusable_executor().shutdown(wait=True)
    start = time.perf_counter()
    job(**keywords)
    return time.perf_counter() - start


def fit_job(model: it.HypothesisTest, n_resamples: int) -> Callable[..., object]:
    model.fit(n_resamples=19, rng=0)
    return lambda **jobs: model.fit(n_resamples=n_resamples, rng=0, progress=False, **jobs)


def independent(rng: np.random.Generator, n: int = 500) -> it.HypothesisTest:
    return it.StochasticMonotonicity(*rng.normal(size=(2, n)))


def long_jobs(share: int) -> dict[str, Callable[..., object]]:
    rng, n = np.random.default_rng(0), 100_000 // share
    samples, controls = (dict(zip("ab", both, strict=True)) for both in rng.normal(size=(2, 2, n)))
    dominance = it.StochasticDominance.from_samples(
        samples, dominant="a", order=2, controls=controls
    )
    return {
        "monotonicity": fit_job(independent(rng, n), 8000 // share),
        "dominance with a control": fit_job(dominance, 1500 // share),
        "rejection_rates": lambda **jobs: it.rejection_rates(
            independent, 4000 // share, rng=0, progress=False, **jobs
        ),
    }


def serial_times(share: int) -> dict[str, float]:
    return {name: elapsed(job) for name, job in long_jobs(share).items()}


def times_in_a_new_process(share: int, **environment: str) -> dict[str, float]:
    context = multiprocessing.get_context("spawn")
    with mock.patch.dict(os.environ, environment), context.Pool(1) as pool:
        return pool.apply(serial_times, [share])


def run(quick: bool) -> Iterator[Ratio]:
    share = 100 if quick else 1
    jobs, serial = long_jobs(share), serial_times(share)
    for name, job in jobs.items():
        what = f"{name}, a run of {serial[name]:.0f} s: time with n_jobs=1 over n_jobs=2"
        yield Ratio(TEST, what, serial[name] / elapsed(job, n_jobs=2), at_least=1.5)

    short = fit_job(independent(np.random.default_rng(0), 2000), 1999 // share)
    times = [[elapsed(short, n_jobs=n_jobs) for n_jobs in (1, 2)] for _ in range(1 if quick else 9)]
    one, two = np.min(times, axis=0)
    yield Ratio(
        TEST, f"a run of {one:.1f} s: time with n_jobs=2 over n_jobs=1", two / one, at_most=1.1
    )

    for name, hindered in times_in_a_new_process(share, MALLOC_TRIM_THRESHOLD_="65536").items():
        what = f"{name}: serial time with Dask's setting of the allocator over time without"
        yield Ratio(TEST, what, hindered / serial[name], at_most=1.2)

    address = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, **address)
    with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
        short()  # pays for the workers' imports
        for name, job in jobs.items():
            ratio = serial[name] / elapsed(job)
            if name == "monotonicity":
                what = f"Two Dask workers, {100_000 // share:,} rows, {8000 // share:,} resamples"
                yield Ratio("StochasticMonotonicity", what, ratio, 1.5, peer="One core")
            else:
                yield Ratio(TEST, f"{name}: serial time over two Dask workers'", ratio, 1.5)
