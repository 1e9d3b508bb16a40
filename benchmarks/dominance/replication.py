"""Tables 1F to 3S of Linton, Song and Whang (cemmap CWP08/08) and 3.1 to 3.5 of Parker (2011).

``linton_song_whang.csv`` holds the rejection rates that the first paper prints.
"""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Block, Cell, rate, rate_tolerance, seed_of

BURR = {
    "1a": (4.7, 0.55),
    "1b": (2.0, 0.65),
    "1c": (4.7, 0.55),
    "1d": (4.6, 0.55),
    "1e": (4.5, 0.55),
}
LOGNORMAL = {"2a": (0.85, 0.6), "2b": (0.7, 0.5), "2c": (1.2, 0.2), "2d": (0.2, 0.1)}
#: The means of the two series, then their standard deviations.
NORMAL = {"3a": ((0, -1), (1, 4)), "3b": ((0, 1), (4, 4)), "3c": ((0, 1), (1, 4))}
#: The constants of columns I to III by order: as the text gives them, and as the tables behave.
THRESHOLDS = {
    "described": {1: (0.25, 0.5, 0.75), 2: (2.0, 3.0, 4.0)},
    "inferred": {1: (0.5, 0.75, 1.0), 2: (1.0, 3.0, 5.0)},
}
SUBSAMPLE_SIZES = {50: range(20, 46, 5), 500: range(50, 251, 50), 1000: range(100, 501, 100)}
#: So many replications keep every tolerance below 0.08.
REPLICATIONS = 600

LEVELS = (0.10, 0.05, 0.01)
LAWS = {"uniform": stats.uniform(), "exponential": stats.expon(), "normal": stats.norm()}
CRITICAL_VALUES = {
    ("uniform", 1): {"3.1": (1.07298, 1.22387, 1.51743)},
    ("uniform", 2): {
        "3.1": (0.37772, 0.47974, 0.67390),
        "3.2": (0.377751, 0.479746, 0.673877),
        "3.3": (0.37771, 0.47974, 0.67387),
    },
    ("uniform", 3): {
        "3.1": (0.19104, 0.24520, 0.34679),
        "3.2": (0.191047, 0.245191, 0.346762),
        "3.3": (0.19102, 0.24520, 0.34680),
    },
    ("uniform", 4): {"3.2": (0.060545, 0.077714, 0.109909)},
    ("exponential", 2): {"3.3": (1.32871, 1.67277, 2.33199)},
    ("exponential", 3): {"3.3": (6.42263, 8.24334, 11.65867)},
    ("normal", 2): {"3.3": (1.33875, 1.68502, 2.34874)},
    ("normal", 3): {"3.3": (4.06280, 5.21455, 7.37504)},
}
#: Table 3.4, for orders 1, 2 and 3.
ONE_SAMPLE_SIZES = {
    "uniform": [(0.0962, 0.0467, 0.0091), (0.0942, 0.0456, 0.0094), (0.0961, 0.0480, 0.0096)],
    "exponential": [(0.1003, 0.0473, 0.0112), (0.1024, 0.0510, 0.0111), (0.1220, 0.0686, 0.0234)],
    "normal": [(0.0962, 0.0472, 0.0101), (0.0966, 0.0471, 0.0105), (0.1065, 0.0602, 0.0144)],
}
RIVALS = {"null": (0.85, 0.6), "alternative 1": (0.6, 0.85), "alternative 2": (1.2, 0.2)}
#: Table 3.5, by order and sample size, for each of the rivals.
TWO_SAMPLE_RATES = {
    1: {50: (0.030, 0.468, 0.007), 100: (0.028, 0.805, 0.017), 200: (0.045, 0.988, 0.142)},
    2: {50: (0.017, 0.237, 0.000), 100: (0.017, 0.425, 0.000), 200: (0.029, 0.708, 0.000)},
    3: {50: (0.027, 0.334, 0.000), 100: (0.032, 0.514, 0.000), 200: (0.038, 0.714, 0.000)},
}


def prospects(design: str, n: int, rng: np.random.Generator) -> np.ndarray:
    if design in BURR:
        laws = np.array([BURR[design], BURR["1a" if design == "1a" else "1b"]])
        return (rng.uniform(size=(2, n)) ** (-1 / laws[:, 1:]) - 1) ** (1 / laws[:, :1])
    if design in LOGNORMAL:
        return np.array([rng.lognormal(*LOGNORMAL[name], n) for name in ("2a", design)])
    means, deviations = np.array(NORMAL[design])[..., None]
    shocks = np.sqrt(0.1) * rng.normal(size=n + 20) + np.sqrt(0.9) * rng.normal(size=(2, n + 20))
    return signal.lfilter([0.9], [1, -0.1], means + deviations * shocks)[:, 20:]


def maximality(
    design: str, n: int, reading: str, rng: np.random.Generator, **keywords: Any
) -> it.HypothesisTest:
    """Compare on an even grid, which by the inferred reading leaves out the largest value."""
    a, b = both = prospects(design, n, rng)
    top = np.sort(both, axis=None)[-2 if reading == "inferred" else -1]
    grid = np.linspace(both.min(), top, n)
    samples = {"a": a, "b": b}
    return it.StochasticDominance.from_samples(
        samples, paired=design in NORMAL, grid=grid, **keywords
    )


def printed_row(
    title: str, design: str, n: int, order: int, reading: str, figures: pd.Series, count: int
) -> Iterator[Cell]:
    paper = {"scheme": "iid", "combine": "minimum"}
    bootstraps = {"BTS": paper | {"selection": "none"}}
    for numeral, c in zip(("I", "II", "III"), THRESHOLDS[reading][order], strict=True):
        bootstraps[f"LSW {numeral}"] = paper | {"threshold": ("cube-root", c)}
    sizes = list(SUBSAMPLE_SIZES[n])
    subsamples = {"SUB": paper | {"scheme": "subsampling", "subsample_size": sizes}}
    windows = {"time_series": True, "block_length": 1}
    for statistic, label in [("ks", "KS"), ("cvm", "CM")]:
        for methods, keywords in [(subsamples, windows), (bootstraps, {})]:
            keywords = {"order": order, "statistic": statistic, **keywords}
            rates = it.rejection_rates(
                functools.partial(maximality, design, n, reading, **keywords),
                count,
                methods=methods,
                levels=0.05,
                rng=seed_of(design, order, statistic),
                progress=False,
            )
            for (column, _), ours in rates["rate"].items():
                figure = figures[f"{statistic} {column}"]
                tolerance = rate_tolerance(figure, ours, 1000, count)
                row, heading = f"{design}, {reading}", f"{label} {column}"
                yield Cell(title, row, heading, figure, ours, tolerance, reading)


def linton_song_whang(quick: bool) -> Iterator[Block]:
    printed = pd.read_csv(Path(__file__).with_name("linton_song_whang.csv"), index_col=[0, 1, 2])
    printed = printed.sort_index(level=["table", "n"])
    count = QUICK_REPLICATIONS if quick else REPLICATIONS
    for (table, design, n), figures in (printed[::23] if quick else printed).iterrows():
        order = 1 if table.endswith("F") else 2
        title = (
            f"Linton, Song and Whang, Table {table}: N = {n:,}, with {count} replications "
            "of 199 resamples. The second reading is inferred from the tables, not from the "
            "authors' code: its grid ends at the second-largest value, and its constants are "
            + ", ".join(f"{c:g}" for c in THRESHOLDS["inferred"][order])
        )
        for reading in THRESHOLDS:
            cells = functools.partial(printed_row, title, design, n, order, reading, figures, count)
            yield Block(title, cells, f"{design}, {reading}")


def against_law(sample: np.ndarray, name: str, order: int) -> it.HypothesisTest:
    trim = 0.001 * (name != "uniform")
    return it.StochasticDominance.from_samples(
        {"sample": sample, "law": LAWS[name]},
        dominant="sample",
        order=order,
        domain=None if order == 1 else LAWS[name].ppf([trim, 1 - trim]),
    )


def analytic(order: int) -> dict[str, str]:
    return {"method": "asymptotic"} if order == 1 else {"approximation": "parker"}


def parker_critical_values(quick: bool) -> Iterator[Cell]:
    title = "Parker, Tables 3.1 to 3.3: critical values"
    for (name, order), tables in CRITICAL_VALUES.items():
        model = against_law(LAWS[name].ppf(np.linspace(0.1, 0.9, 10)), name, order)
        ours = model.fit("asymptotic" if order == 1 else "refined").critical_values
        for table, figures in tables.items():
            for level, figure in zip(LEVELS, figures, strict=True):
                row = f"Table {table}, {name}, order {order}"
                yield Cell(title, row, f"{level:.0%}", figure, float(ours[level]), 1e-4)


def parker_one_sample(quick: bool) -> Iterator[Block]:
    count = QUICK_REPLICATIONS if quick else 2000
    title = f"Parker, Table 3.4: {count:,} replications"

    def cells(name: str, order: int, row: str) -> Iterator[Cell]:
        samples = LAWS[name].rvs((count, 100), np.random.default_rng(seed_of(title, row)))
        statistics = [against_law(sample, name, order).observed_statistic() for sample in samples]
        results = against_law(samples[0], name, order).fit(
            "asymptotic" if order == 1 else "refined"
        )
        for level, figure in zip(LEVELS, ONE_SAMPLE_SIZES[name][order - 1], strict=True):
            ours = float(np.mean(np.greater(statistics, results.critical_value(level))))
            tolerance = rate_tolerance(figure, ours, 10_000, count)
            yield Cell(title, row, f"{level:.0%}", figure, ours, tolerance)

    for name, order in itertools.product(ONE_SAMPLE_SIZES, (1, 2, 3)):
        row = f"{name}, order {order}"
        yield Block(title, functools.partial(cells, name, order, row), row)


def lognormals(rival: str, n: int, order: int, rng: np.random.Generator) -> it.HypothesisTest:
    samples = {"rival": rng.lognormal(*RIVALS[rival], n), "base": rng.lognormal(0.85, 0.6, n)}
    pooled = np.concatenate(list(samples.values()))
    keywords: dict[str, Any] = {}
    if order == 2:
        keywords["domain"] = np.quantile(pooled, [0.01, 0.99])
    if order == 3:
        top, fade = pooled.max(), np.ptp(pooled) / 10
        keywords["grid"] = np.linspace(pooled.min(), top + 4 * fade, 200)
        keywords["weighting"] = functools.partial(stats.norm.sf, loc=top, scale=fade)
    return it.StochasticDominance.from_samples(samples, dominant="rival", order=order, **keywords)


def parker_two_samples(quick: bool) -> Iterator[Block]:
    count = QUICK_REPLICATIONS if quick else REPLICATIONS
    title = f"Parker, Table 3.5: the Kolmogorov-Smirnov and Rice rows, with {count} replications"

    def cells(order: int, n: int, row: str) -> Iterator[Cell]:
        for rival, figure in zip(RIVALS, TWO_SAMPLE_RATES[order][n], strict=True):
            make = functools.partial(lognormals, rival, n, order)
            ours = rate(make, count, f"{row} {rival}", **analytic(order))
            yield Cell(title, row, rival, figure, ours, rate_tolerance(figure, ours, 1000, count))

    for order, n in itertools.product(TWO_SAMPLE_RATES, (50, 100, 200)):
        row = f"order {order}, n = {n}"
        yield Block(title, functools.partial(cells, order, n, row), row)


def run(quick: bool) -> Iterator[Block | Cell]:
    for study in (parker_critical_values, parker_one_sample, parker_two_samples, linton_song_whang):
        yield from study(quick)
