"""The power curves of Lee, Song and Whang (14 August 2012), Figures 1 to 4.

The paper plots its rates and prints no numbers, so ours stand alone.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Block, Cell, rate, seed_of

Mean = Callable[[np.ndarray], np.ndarray]

REPLICATIONS = 500
MEANS: dict[str, Mean] = {
    "DGP0": np.zeros_like,
    **{
        f"DGP{number}": functools.partial(lambda shift, x: x * (1 - x) - shift, shift)
        for number, shift in enumerate((0.25, 0.20, 0.15, 0.10, 0.05), start=1)
    },
    "sine": lambda x: np.sin(2 * np.pi * x),
}
LOCAL_MEANS: dict[str, Mean] = {
    "0.03": lambda x: 0.03 + 0 * x,
    "0.08": lambda x: 0.08 + 0 * x,
    "0.15 sin(2 pi x)": lambda x: 0.15 * MEANS["sine"](x),
    "0.25 sin(2 pi x)": lambda x: 0.25 * MEANS["sine"](x),
}
FIGURES = {1: (1, "1"), 2: (1, "x"), 3: (2, "1"), 4: (2, "x")}
CURVES = (
    f"Lee, Song and Whang, Figures 1 to 4 (plotted, not printed): {REPLICATIONS} replications "
    "at the bandwidth constant 1.5"
)
BANDWIDTHS = (
    f"Lee, Song and Whang, Figure 1 (plotted, not printed): {REPLICATIONS} replications at the "
    "smallest and largest bandwidth constants, inverse-rho weighting"
)
LOCAL = (
    "Lee, Song and Whang, section 3.3: local_power, averaged over 20 samples, beside "
    f"{REPLICATIONS} replications of the asymptotic L1 test; uniform weighting, n = 1,000"
)


def model(
    mean: Mean, n: int, figure: int, weighting: str, constant: float, rng: np.random.Generator
) -> it.FunctionalInequality:
    p, spread = FIGURES[figure]
    x = rng.uniform(size=n)
    y = mean(x) + (x if spread == "x" else 1) * rng.normal(size=n)
    bandwidth = constant * x.std(ddof=1) * n**-0.2
    return it.FunctionalInequality(
        y, x, p=p, weighting=weighting, bandwidth=bandwidth, domain=(0.05, 0.95)
    )


def run(quick: bool) -> Iterator[Block]:
    count = QUICK_REPLICATIONS if quick else REPLICATIONS

    def curve(table: str, row: str, means: dict[str, Mean], *design: object) -> Iterator[Cell]:
        for name, mean in means.items():
            make = functools.partial(model, mean, *design)
            ours = rate(make, count, f"{row} {name}", method="asymptotic")
            yield Cell(table, row, name, math.nan, ours, math.nan)

    def local(row: str, mean: Mean, *design: object) -> Iterator[Cell]:
        streams = np.random.default_rng(seed_of(row)).spawn(20)
        powers = [model(np.zeros_like, *design, rng).local_power(mean).power for rng in streams]
        yield Cell(LOCAL, row, "local_power", math.nan, float(np.mean(powers)), math.nan)
        yield from curve(LOCAL, row, {"simulated": mean}, *design)

    for figure, weighting, n in itertools.product(
        FIGURES, ("uniform", "inverse-rho"), (50, 200, 1000)
    ):
        row = "L{}, sd {}, {}, n = {:,}".format(*FIGURES[figure], weighting, n)
        cells = functools.partial(curve, CURVES, row, MEANS, n, figure, weighting, 1.5)
        yield Block(CURVES, cells, row)

    for n, constant in itertools.product((50, 200, 1000), (0.75, 2.5)):
        row = f"n = {n:,}, constant {constant}"
        cells = functools.partial(curve, BANDWIDTHS, row, MEANS, n, 1, "inverse-rho", constant)
        yield Block(BANDWIDTHS, cells, row)

    for name, mean in LOCAL_MEANS.items():
        row = f"mean {name}"
        yield Block(LOCAL, functools.partial(local, row, mean, 1000, 1, "uniform", 1.5), row)
