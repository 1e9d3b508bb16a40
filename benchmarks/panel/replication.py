"""Tables 1 to 3 of Su, Hoderlein and White (working paper of April 2010), at the 5% level."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Block, Cell, MakeModel, rate, rate_tolerance
from .designs import Simulation, paper

PRINTED_REPLICATIONS, REPLICATIONS = 250, 1000

#: The printed figure, the reading, the model and the keywords of its fit.
Column = tuple[float, str, MakeModel, dict[str, Any]]

#: By design and delta, for the pooled and the Nadaraya-Watson scheme, with N = 100.
SHORT = {
    (1, 0): (0.032, 0.056),
    (1, 0.5): (0.164, 0.376),
    (1, 1): (0.864, 0.960),
    (2, 0): (0.036, 0.052),
    (2, 0.5): (0.092, 0.128),
    (2, 1): (0.884, 0.916),
}
CELLS = (2, 3, 5, 10)
#: By design and delta, for each number of cells, with N = T = 50.
LONG = {
    (3, 0): (0.116, 0.080, 0.080, 0.084),
    (4, 0): (0.156, 0.072, 0.068, 0.036),
    (5, 0): (0.100, 0.012, 0.024, 0.032),
    (3, 1): (0.804, 0.908, 0.900, 0.668),
    (4, 1): (0.216, 0.196, 0.216, 0.176),
    (5, 1): (0.848, 0.964, 0.992, 1.0),
}
TABLE = (
    "Su, Hoderlein and White, Table {}: {} only, at 5%, with {:,} replications of 59 resamples. "
    "The second reading is inferred from the table, not from the authors' code: it takes {}"
)


class PlainKernelWeights(it.ShortPanelMonotonicity):
    """Resamples from the Nadaraya-Watson distribution function, without Cai's weights."""

    def resample(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        units, x, order = self.data["entity"].values, self.exog[:, 0], np.argsort(self.endog)
        bandwidth = 2 * x.std(ddof=1) * (units.max() + 1) ** (-1 / 6)
        totals = np.exp(-0.5 * ((x[:, None] - x[order]) / bandwidth) ** 2).cumsum(axis=1)
        levels = rng.random(units.max() + 1)[units, None] * totals[:, -1:]
        return self.endog[order][np.sum(totals < levels, axis=1)], self.exog


def cells_of(table: str, row: str, columns: dict[str, Column], count: int) -> Iterator[Cell]:
    for column, (printed, reading, make, fit) in columns.items():
        ours = rate(make, count, f"{row} {column}", n_resamples=59, **fit)
        tolerance = rate_tolerance(printed, ours, PRINTED_REPLICATIONS, count)
        yield Cell(table, row, column, printed, ours, tolerance, reading)


def run(quick: bool) -> Iterator[Block]:
    count = QUICK_REPLICATIONS if quick else REPLICATIONS
    table = TABLE.format(1, "N = 100", count, "plain kernel weights")
    for (number, delta), (pooled, weighted) in SHORT.items():
        model, row = (
            Simulation(100, 2, paper(number, delta)).model,
            f"design {number}, delta = {delta}",
        )
        make, plain = (
            functools.partial(model, c) for c in (it.ShortPanelMonotonicity, PlainKernelWeights)
        )
        columns: dict[str, Column] = {
            "pooled": (pooled, "", make, {"scheme": "pooled"}),
            "Nadaraya-Watson, described": (
                weighted,
                "described",
                make,
                {"scheme": "nadaraya-watson"},
            ),
            "Nadaraya-Watson, inferred": (weighted, "inferred", plain, {}),
        }
        yield Block(table, functools.partial(cells_of, table, row, columns, count), row)

    for (number, delta), figures in LONG.items():
        table = TABLE.format(2 + delta, "N = T = 50", count, "means within the cells")
        model = Simulation(50, 50, paper(number, delta)).model
        rank = functools.partial(model, it.LongPanelMonotonicity, statistic="rank")
        for reading, average in [("described", "all-periods"), ("inferred", "within-cell")]:
            row, columns = f"design {number}, delta = {delta}, {reading}", {}
            for cells, printed in zip(CELLS, figures, strict=True):
                make = functools.partial(rank, cells=cells, average=average)
                columns[f"{cells} cells"] = printed, reading, make, {"scheme": "monotone-fit"}
            yield Block(table, functools.partial(cells_of, table, row, columns, count), row)
