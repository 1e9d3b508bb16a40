"""Time and memory of the dominance tests, and of PySDTest on the same job."""

import functools
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import ineqtests as it

from ..harness import Cost, Ratio, costs, seconds

Job = Callable[[], object]

TEST = "StochasticDominance"
FIT: dict[str, Any] = {"rng": 0, "progress": False}


def incomes(n: int) -> dict[str, np.ndarray]:
    return dict(zip("ab", np.random.default_rng(0).lognormal(0.85, 0.6, (2, n)), strict=True))


def two_samples(test: type[it.HypothesisTest], fit: dict[str, Any], n: int, **keywords: Any) -> Job:
    samples = incomes(n)
    return lambda: test.from_samples(samples, dominant="a", **keywords).fit(**FIT | fit)


def with_controls(n: int) -> Job:
    samples, rng = incomes(n), np.random.default_rng(1)
    controls = {label: rng.normal(size=(n, 3)) for label in samples}
    return two_samples(it.StochasticDominance, {"n_resamples": 199}, n, order=2, controls=controls)


def survey_model(n: int, n_clusters: int) -> Callable[[], it.HypothesisTest]:
    """Prepare `n` rows in all, in 50 strata, with both groups in every cluster."""
    rng = np.random.default_rng(0)
    cluster = np.arange(n) % n_clusters
    columns = {
        "income": rng.lognormal(rng.normal(0, 0.3, n_clusters)[cluster], 0.6),
        "group": rng.integers(2, size=n),
        "weight": rng.uniform(1, 5, n),
        "cluster": cluster,
        "stratum": cluster % 50,
    }
    design = {"weights": "weight", "clusters": "cluster", "strata": "stratum"}
    return functools.partial(
        it.StochasticDominance.from_formula, "income ~ group", pd.DataFrame(columns), **design
    )


def survey(n: int) -> Job:
    build = survey_model(n, max(100, n // 200))
    return lambda: build(order=2).fit(**FIT)


def reweighted(n: int) -> Job:
    rng = np.random.default_rng(0)
    x = rng.normal(size=(n, 10))
    treated, income = 0.2 * x.sum(axis=1) > rng.logistic(size=n), rng.lognormal(0.5 * x[:, 0])
    return lambda: it.StochasticDominance(income, treated, order=2, propensity=x).fit(**FIT)


def survey_resample(n: int, n_clusters: int, extra: int) -> float:
    """Return the time of one resample after set-up, from two runs that differ in their number."""
    model = survey_model(n, n_clusters)(order=2, grid=1000)
    short, long = (
        seconds(functools.partial(model.fit, **FIT | {"n_resamples": count}), repeats=2)
        for count in (1, 1 + extra)
    )
    return (long - short) / extra


def pysdtest_seconds(n: int, n_resamples: int) -> float:
    import pysdtest

    test = pysdtest.test_sd_contact(
        *incomes(n).values(), ngrid=100, s=2, resampling="bootstrap", nboot=n_resamples, quiet=True
    )
    # PySDTest 0.0.21 calls the trapezoid rule by a name that NumPy has removed.
    with mock.patch.object(np, "trapz", np.trapezoid, create=True):
        return seconds(test.testing, repeats=1)


def against_pysdtest(n: int, n_resamples: int) -> Iterator[Ratio]:
    theirs = pysdtest_seconds(n, n_resamples)
    task = f"Order 2, CvM, 100 points, {n_resamples} resamples, {n:,} rows a sample"
    for scheme, label in [("combined", ""), ("iid", ", plain bootstrap")]:
        fit = {"n_resamples": n_resamples, "scheme": scheme}
        job = two_samples(it.StochasticDominance, fit, n, order=2, grid=100, statistic="cvm")
        ratio = theirs / seconds(job, repeats=5)
        yield Ratio(TEST, task + label, ratio, at_least=1000, peer="PySDTest")


def in_sorts(n: int) -> Iterator[Ratio]:
    sort = seconds(np.random.default_rng(0).random(2 * n).argsort, repeats=5)
    for test, keywords, target in [
        (it.StochasticDominance, {"order": 2}, 25),
        (it.LorenzDominance, {}, 40),
    ]:
        what = f"{'order 2, ' * bool(keywords)}{n:,} rows a sample: a default fit, in sorts"
        job = two_samples(test, {}, n, **keywords)
        yield Ratio(test.__name__, what, seconds(job, repeats=2) / sort, at_most=target)


def exact_over_thinned(n: int) -> Ratio:
    few, many = (two_samples(it.StochasticDominance, {}, k) for k in (n, 10 * n))
    what = f"order 1, a default fit: {n:,} rows a sample over {10 * n:,}"
    return Ratio(TEST, what, seconds(few) / seconds(many), at_most=1)


def run(quick: bool) -> Iterator[Cost | Ratio]:
    yield exact_over_thinned(100 if quick else 10_000)
    yield from in_sorts(1000 if quick else 1_000_000)
    yield from against_pysdtest(*((200, 20) if quick else (10_000, 200)))

    rows, clusters, extra = (1000, 100, 200) if quick else (100_000, 5000, 5000)
    few, many = (survey_resample(n, clusters, extra) for n in (rows, 10 * rows))
    what = f"one resample of {clusters:,} clusters: {10 * rows:,} rows over {rows:,} rows"
    yield Ratio(TEST, what, many / few, at_most=1.5)

    dominance = functools.partial(two_samples, it.StochasticDominance)
    listed: dict[str, Callable[[int], Job]] = {
        "Order 1, rows a sample": functools.partial(dominance, {}),
        "Order 2, rows a sample": functools.partial(dominance, {}, order=2),
        "Order 2, a survey": survey,
        "Order 2, propensity on ten covariates": reweighted,
    }
    others: dict[str, Callable[[int], Job]] = {
        "Order 2, refined": functools.partial(dominance, {"method": "refined"}, order=2),
        "Order 2, three controls, 199 resamples": with_controls,
        "Order 2, paired time series": functools.partial(
            dominance, {}, order=2, paired=True, time_series=True
        ),
    }
    for what, job in (listed | others).items():
        yield from costs(TEST, what, job, quick, growth_at_most=13, listed=what in listed)
    for test in (it.LorenzDominance, it.NonDominance):
        job = functools.partial(two_samples, test, {})
        yield from costs(test.__name__, "Rows a sample", job, quick, growth_at_most=13, listed=True)
