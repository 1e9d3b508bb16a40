"""A real cluster of two worker processes, on the loopback address."""

import os
import platform
import signal
import subprocess
import sys
import time

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import ineqtests as it
from tests.custom import PositiveSlope, slope_model
from tests.inequality.samples import intervals, line_between


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        yield client


def on_cluster(job):
    with joblib.parallel_config(backend="dask"):
        return job()


class ProcessIds(PositiveSlope):
    def draw_statistics(self, rng, size):
        time.sleep(0.02)
        return np.full(size, float(os.getpid()))


class KillsItsWorker(PositiveSlope):
    """The first worker to reach its third batch is killed outright."""

    marker = None

    def draw_statistics(self, rng, size):
        if self.marker is not None:
            batches = self.marker.with_name(str(os.getpid()))
            with batches.open("a") as log:
                log.write(".")
            if batches.stat().st_size == 3 and claim(self.marker):
                os.kill(os.getpid(), signal.SIGKILL)
        return super().draw_statistics(rng, size)


def claim(marker):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def test_the_draws_are_made_on_the_workers(client):
    draws = on_cluster(lambda: slope_model(cls=ProcessIds).fit(rng=0).null_distribution)
    assert set(draws) <= set(client.run(os.getpid).values())


def test_fit_gives_the_serial_draws(client):
    model = slope_model(cls=it.StochasticMonotonicity)
    assert_array_equal(
        on_cluster(lambda: model.fit(rng=0)).null_distribution, model.fit(rng=0).null_distribution
    )


def test_rejection_rates_are_the_serial_ones(client):
    def rates():
        return it.rejection_rates(slope_model, 30, levels=[0.1, 0.3, 0.5], n_resamples=19, rng=0)

    pd.testing.assert_frame_equal(on_cluster(rates), rates())


def test_a_confidence_set_is_the_serial_one(client):
    model = it.FunctionalInequality(*intervals(np.random.default_rng(0)))
    grid = {"intercept": np.linspace(-1, 3, 9), "slope": np.linspace(-1, 5, 7)}

    def pvalues():
        return model.confidence_set(line_between, grid, rng=0).to_frame()

    pd.testing.assert_frame_equal(on_cluster(pvalues), pvalues())


class CountsItsCopies(PositiveSlope):
    copies = 0

    def __getstate__(self):
        type(self).copies += 1
        return vars(self)


def test_the_model_is_copied_for_each_worker_and_not_each_task(client):
    on_cluster(lambda: slope_model(cls=CountsItsCopies).fit(rng=0))
    assert 1 <= CountsItsCopies.copies <= len(client.nthreads())


PAGE_FAULTS = """
import resource, numpy as np
from ineqtests.base.engine import simulate

def faults(rng=None, size=1):
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        np.ones(2**17)
    return np.full(size, resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)

print(faults()[0], simulate(faults, 1, seed=0, batch_size=1)[0], faults()[0])
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
def test_draws_reuse_memory_under_the_setting_of_dasks_workers_and_restore_it():
    environment = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    printed = subprocess.check_output([sys.executable, "-c", PAGE_FAULTS], env=environment)
    before, during, after = map(int, printed.split())
    assert 10 * during < min(before, after)


def test_a_killed_worker_does_not_change_the_draws(client, tmp_path):
    model = slope_model(cls=KillsItsWorker)
    serial = model.fit(rng=0).null_distribution
    model.marker = tmp_path / "killed"
    assert_array_equal(on_cluster(lambda: model.fit(rng=0)).null_distribution, serial)
    assert model.marker.exists()
    client.wait_for_workers(2, timeout=120)
