"""Tables 1.1 to 1.4 of Parker (2011), Stephens' percentage points, and SciPy's p-values."""

import functools
from collections.abc import Callable, Iterator

import numpy as np
from scipy import stats

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Block, Cell, rate_tolerance, seed_of

LEVELS = (0.10, 0.05, 0.025, 0.01)
THEIRS, OURS, OURS_FOR_POWER, OURS_FOR_BOOTSTRAP = 50_000, 5000, 2000, 500

#: The model's keywords, and the printed one-sided critical values by P1, Pg and P2.
CRITICAL_VALUES = {
    "exponential": (
        {"dist": "expon"},
        (0.89401, 1.00063, 1.09766, 1.21464),
        (0.88054, 0.99105, 1.09041, 1.20930),
        (0.87726, 0.98983, 1.09013, 1.20955),
    ),
    "normal": (
        {},
        (0.76690, 0.84364, 0.91429, 1.00036),
        (0.75716, 0.83620, 0.90839, 0.99581),
        (0.74979, 0.83274, 0.90673, 0.99526),
    ),
    "normal, mean estimated": (
        {"fixed": {"scale": 1}},
        (0.82311, 0.90099, 0.97198, 1.05786),
        (0.82541, 0.90299, 0.97375, 1.05940),
        (0.81305, 0.89410, 0.96690, 1.05421),
    ),
    "normal, variance estimated": (
        {"fixed": {"loc": 0}},
        (1.04103, 1.19298, 1.32857, 1.48967),
        (1.02466, 1.18174, 1.32026, 1.48365),
        (1.03443, 1.18906, 1.32604, 1.48810),
    ),
}
#: Sizes in percent at the four levels.
SIZES = {
    50: {
        "P2": (10.41, 4.92, 2.36, 0.92),
        "analytic transform": (11.03, 4.53, 1.72, 0.46),
        "RLS transform": (8.77, 3.60, 1.42, 0.37),
        "Kolmogorov-Smirnov": (2.70, 0.81, 0.23, 0.05),
    },
    100: {
        "P2": (10.52, 5.15, 2.48, 0.95),
        "analytic transform": (10.54, 4.56, 1.87, 0.50),
        "RLS transform": (9.26, 4.02, 1.66, 0.48),
        "Kolmogorov-Smirnov": (2.84, 0.83, 0.26, 0.06),
    },
    200: {
        "P2": (10.36, 5.04, 2.44, 0.97),
        "analytic transform": (10.12, 4.64, 1.96, 0.57),
        "RLS transform": (9.42, 4.38, 1.87, 0.57),
        "Kolmogorov-Smirnov": (2.77, 0.87, 0.26, 0.05),
    },
}
COLUMNS = ("P2", "Pg", "analytic transform", "RLS transform", "bootstrap", "Kolmogorov-Smirnov")
#: The law of the data, and the rejection rates in percent at n = 50.
POWERS = {
    "null": (stats.expon(), (5.0, 4.9, 4.4, 3.5, 1.2, 0.8)),
    "gamma": (stats.gamma(1 + 4 / np.sqrt(50)), (56, 56, 53, 49, 28, 24)),
    "Weibull": (stats.weibull_min(1 + 2 / np.sqrt(50)), (51, 51, 55, 51, 25, 21)),
}

#: The 5% points of Anderson and Darling's statistic, in D'Agostino and Stephens (1986), chapter 4.
STEPHENS = {
    "normal": (stats.norm(), 0.752),
    "exponential": (stats.expon(), 1.321),
    "extreme value": (stats.gumbel_r(), 0.757),
    "logistic": (stats.logistic(), 0.660),
    "gamma(2)": (stats.gamma(2), 0.768),
}
#: A family, the parameters held, and a nearby law from which the samples come.
NEAR_MISSES = [
    (stats.norm, {}, stats.t(7)),
    (stats.expon, {"loc": 0}, stats.gamma(1.2)),
    (stats.gamma, {"loc": 0}, stats.lognorm(0.4)),
    (stats.lognorm, {"loc": 0}, stats.gamma(6)),
]

durbin = functools.partial(it.GoodnessOfFit, dist="expon", alternative="less")
khmaladze = functools.partial(it.KhmaladzeGoodnessOfFit, dist="expon", alternative="less")


def as_if_known(y: np.ndarray) -> it.GoodnessOfFit:
    return durbin(y, fixed={"scale": y.mean()})


#: From a sample and a generator to results.
TESTS: dict[str, Callable[..., it.HypothesisTestResults]] = {
    "P2": lambda y, rng: durbin(y).fit(approximation="p2"),
    "Pg": lambda y, rng: durbin(y).fit(approximation="pg"),
    "analytic transform": lambda y, rng: khmaladze(y).fit(),
    "RLS transform": lambda y, rng: khmaladze(y, compensator="rls").fit(),
    "bootstrap": lambda y, rng: durbin(y).fit("bootstrap", n_resamples=99, rng=rng),
    "bootstrap without refitting": lambda y, rng: as_if_known(y).fit(
        "bootstrap", n_resamples=99, rng=rng
    ),
    "Kolmogorov-Smirnov": lambda y, rng: as_if_known(y).fit("asymptotic"),
}


def pvalues(test: str, law: str, n: int, count: int) -> np.ndarray:
    rng = np.random.default_rng(seed_of(test, law, n))
    samples = POWERS[law][0].rvs(size=(count, n), random_state=rng)
    return np.array([TESTS[test](y, rng).pvalue for y in samples])


def critical_values(quick: bool) -> Iterator[Cell]:
    table = "Parker, Tables 1.1 and 1.2: one-sided critical values"
    y, draws = np.arange(1.0, 21), 1000 if quick else 1_000_000
    for name, (keywords, *columns) in CRITICAL_VALUES.items():
        model = it.GoodnessOfFit(y, alternative="less", **keywords)
        for approximation, figures in zip(("p1", "pg", "p2"), columns, strict=True):
            results = model.fit(approximation=approximation)
            for level, printed in zip(LEVELS, figures, strict=True):
                row, ours = f"{name}, {approximation.capitalize()}", results.critical_value(level)
                yield Cell(table, row, f"{100 * level:g}%", printed, ours, 1e-4)
        limit = model.fit(
            approximation="limit", n_resamples=draws, rng=seed_of(name), progress=False
        )
        for level in LEVELS:
            row = f"{name}, {draws:,} draws of the limit"
            yield Cell(table, row, f"{100 * level:g}%", np.nan, limit.critical_value(level), np.nan)


def sizes(table: str, quick: bool) -> Iterator[Cell]:
    count = QUICK_REPLICATIONS if quick else OURS
    for n, rows in SIZES.items():
        for test, figures in rows.items():
            found = pvalues(test, "null", n, count)
            for level, printed in zip(LEVELS, np.divide(figures, 100), strict=True):
                ours = np.mean(found <= level)
                tolerance = rate_tolerance(printed, ours, THEIRS, count)
                yield Cell(table, f"{test}, n = {n}", f"{100 * level:g}%", printed, ours, tolerance)


def powers(quick: bool) -> Block:
    table = (
        f"Parker, Table 1.4: n = 50, with {OURS_FOR_POWER:,} replications (bootstrap: "
        f"{OURS_FOR_BOOTSTRAP:,} of 99 resamples). The paper omits its constants c: we take 4 for "
        "the gamma and 2 for the Weibull, inferred from the table, and leave out the mixtures"
    )
    return Block(table, functools.partial(power_cells, table, quick))


def power_cells(table: str, quick: bool) -> Iterator[Cell]:
    for law, (_, figures) in POWERS.items():
        printed = dict(zip(COLUMNS, np.divide(figures, 100), strict=True))
        for test in TESTS:
            count = OURS_FOR_BOOTSTRAP if "bootstrap" in test else OURS_FOR_POWER
            found = pvalues(test, law, 50, QUICK_REPLICATIONS if quick else count)
            ours, theirs = np.mean(found <= 0.05), printed.get(test, printed["bootstrap"])
            tolerance = rate_tolerance(theirs, ours, THEIRS, count)
            reading = {"bootstrap": "described", "bootstrap without refitting": "inferred"}.get(
                test
            )
            yield Cell(table, f"{law} model", test, theirs, ours, tolerance, reading or "")


def stephens_points() -> Iterator[Cell]:
    table = "Stephens: the limit's 5% points with estimated parameters"
    for name, (law, printed) in STEPHENS.items():
        y = law.ppf((np.arange(5000) + 0.5) / 5000)
        results = it.GoodnessOfFit(y, dist=law.dist.name, statistic="ad").fit("asymptotic")
        yield Cell(table, name, "Anderson-Darling", printed, results.critical_value(0.05), 0.006)


def scipy_pvalues(quick: bool) -> Iterator[Cell]:
    draws = 19 if quick else 19_999
    table = (
        f"SciPy's goodness_of_fit: p-values from {draws:,} draws, on the first three samples "
        "of 100 on which ours lies between 0.01 and 0.1. Its normal scale has divisor n - 1, ours n"
    )
    for family, known, law in NEAR_MISSES:
        for statistic in ("ad", "cvm"):
            rng, found = np.random.default_rng(seed_of(family.name, statistic)), 0
            while found < 3:
                y = law.rvs(100, random_state=rng)
                ours = it.GoodnessOfFit(y, dist=family, statistic=statistic).fit().pvalue
                if 0.01 < ours < 0.1:
                    found += 1
                    options = {"known_params": known, "statistic": statistic, "n_mc_samples": draws}
                    theirs = stats.goodness_of_fit(family, y, rng=rng, **options).pvalue
                    row = f"{family.name}, {statistic}"
                    yield Cell(table, row, f"sample {found}", theirs, ours, 0.01)


def run(quick: bool) -> Iterator[Block | Cell]:
    yield from stephens_points()
    yield from scipy_pvalues(quick)
    yield from critical_values(quick)
    table = f"Parker, Table 1.3: sizes, with {OURS:,} replications and our P2"
    yield Block(table, functools.partial(sizes, table, quick))
    yield powers(quick)
