"""Time and memory of the goodness-of-fit tests, beside SciPy's Monte Carlo."""

import functools
from collections.abc import Callable, Iterator

import numpy as np
from scipy import stats

import ineqtests as it

from ..harness import Cost, Ratio, costs, seconds
from .size import cir_path

#: A statistic, a law, the parameters that both tests hold, and the speed-up that we aim at.
RACES = [
    ("ad", stats.norm(), {}, 500),
    ("ad", stats.gamma(2), {"loc": 0}, 500),
    ("ks", stats.norm(), {}, 100),
    ("ks", stats.gamma(2), {"loc": 0}, 300),
    ("ks", stats.weibull_min(1.5), {"loc": 0}, 300),
]
JOBS = [
    (it.GoodnessOfFit, "norm", {}),
    (it.GoodnessOfFit, "gamma", {}),
    (it.GoodnessOfFit, "norm", {"statistic": "ad"}),
    (it.GoodnessOfFit, "stable", {}),
    (it.KhmaladzeGoodnessOfFit, "norm", {}),
    (it.KernelGoodnessOfFit, "norm", {}),
    (it.KernelGoodnessOfFit, "expon", {"kernel": "mgf"}),
]


def race(statistic: str, law: stats.rv_continuous, known: dict[str, float], draws: int) -> float:
    y = law.rvs(size=1000, random_state=np.random.default_rng(0))
    options = {"known_params": known, "statistic": statistic, "n_mc_samples": draws}
    theirs = seconds(lambda: stats.goodness_of_fit(law.dist, y, **options), repeats=1)
    # Each frozen law holds its own copy of the family, so no call finds our tables cached.
    copies = [law.dist(*law.args).dist for _ in range(10)]
    model = functools.partial(it.GoodnessOfFit, y, statistic=statistic)
    return theirs / seconds(lambda: model(dist=copies.pop()).fit().pvalue, repeats=10)


def coarse_over_exact(n: int) -> Iterator[Ratio]:
    rng = np.random.default_rng(0)
    heights, counts = rng.normal(67, 2.8, n), rng.negative_binomial(2, 0.3, n)
    inches = heights.round()
    exact = seconds(lambda: it.GoodnessOfFit(heights, statistic="ad").fit().pvalue)
    jobs = {
        "negative binomial counts": lambda: it.GoodnessOfFit(counts, dist="nbinom").fit().pvalue,
        "rounded values": lambda: it.GoodnessOfFit(inches, rounding="auto").fit().pvalue,
    }
    for what, coarse in jobs.items():
        label = f"ad, n = {n:,}: {what} over exact ones"
        yield Ratio("GoodnessOfFit", label, seconds(coarse) / exact, at_most=1)


def job(cls: type, dist: str, keywords: dict[str, str], n: int) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    y = rng.standard_cauchy(n) if dist == "stable" else rng.exponential(size=n)
    return lambda: cls(y, dist=dist, **keywords).fit(rng=0).pvalue


def cir_job(n: int) -> Callable[[], object]:
    rates = cir_path(np.random.default_rng(0), n)
    return lambda: it.CIRGoodnessOfFit(rates).fit().pvalue


def run(quick: bool) -> Iterator[Cost | Ratio]:
    draws = 9 if quick else 9999
    for statistic, law, known, target in RACES:
        what = f"{statistic.upper()}, {law.dist.name}, 1,000 rows"
        ratio, peer = race(statistic, law, known, draws), f"SciPy, {draws:,} draws"
        yield Ratio("GoodnessOfFit", what, ratio, at_least=target, peer=peer)
    yield from coarse_over_exact(1000 if quick else 1_000_000)
    for cls, dist, keywords in JOBS:
        what = ", ".join([dist, *keywords.values()])
        prepare = functools.partial(job, cls, dist, keywords)
        yield from costs(cls.__name__, what, prepare, quick, listed=what == "norm")
    yield from costs("CIRGoodnessOfFit", "Monthly rates", cir_job, quick, listed=True)
