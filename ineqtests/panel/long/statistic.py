"""The statistic J of Su, Hoderlein and White (2010, section 4).

Each unit's outcomes are averaged in each cell, and the units are ranked by these averages. D adds
up the squared differences of a unit's ranks over pairs of cells, and J = D - B removes a bias.
"""

from itertools import combinations

import numpy as np
import scipy

from ..._typing import FloatArray
from ..ranks import rank_discrepancy
from .cells import Cells, Panel

#: Fewer units have too few orders for their ranks to say anything.
MIN_UNITS = 5


class Averages:
    """The linear map from a panel's outcomes to its (K, N) cell averages.

    With `within_cell` a unit's weighted sum is divided by its weights' sum. Without, it is divided
    by the unit's number of periods, as in the paper.
    """

    def __init__(self, panel: Panel, cells: Cells, within_cell: bool) -> None:
        unit = panel.unit[cells.row]
        slot = cells.cell * panel.n_units + unit
        divisor = np.bincount(slot, cells.weight)[slot] if within_cell else panel.lengths[unit]
        self._shape = (cells.n_cells, panel.n_units)
        self._matrix = scipy.sparse.csc_array(
            (cells.weight / divisor, (slot, cells.row)),
            shape=(cells.n_cells * panel.n_units, len(panel.unit)),
        )

    def __call__(self, endog: FloatArray) -> FloatArray:
        """Map (n,) to (K, N), or (n, size) to (size, K, N)."""
        return (self._matrix @ endog).T.reshape(*endog.shape[1:], *self._shape)


def cell_averages(endog: FloatArray, panel: Panel, cells: Cells, within_cell: bool) -> FloatArray:
    """Return the (K, N) averages, with NaN for the mean of an empty cell."""
    is_empty = within_cell & (cells.totals(panel.unit, panel.n_units) == 0)
    return np.where(is_empty, np.nan, Averages(panel, cells, within_cell)(endog))


def cell_ranks(averages: FloatArray) -> FloatArray:
    """Return the share of the units at or below each one, along the last axis."""
    # Averages that differ only by the order of their sums are ties.
    scale = np.abs(averages).max(axis=-1, keepdims=True)
    rounded = np.round(averages / np.where(scale > 0, scale, 1), 12)
    return scipy.stats.rankdata(rounded, "max", axis=-1) / averages.shape[-1]


def rank_bias(ranks: FloatArray) -> float:
    """Return B for `ranks` (K, N), in O(N log N) for each pair of cells."""
    n_units = ranks.shape[1]
    counts = np.rint(ranks * n_units).astype(np.int64)
    disagreements = sum(_disagreements(*pair) for pair in combinations(counts, 2))
    return float(disagreements - (n_units + 1) * rank_discrepancy(ranks)) / n_units**2


def _disagreements(first: FloatArray, second: FloatArray) -> float:
    """Count the ordered pairs of units (i, j) with j at or below i in just one of two rankings."""
    n_units = len(first)
    untied_first, untied_second, untied_either = (
        (n_units**2 - float(np.sum(np.unique_counts(values).counts ** 2))) / 2
        for values in (first, second, first * (n_units + 1) + second)
    )
    if not (untied_first and untied_second):
        return untied_either
    tau = scipy.stats.kendalltau(first, second, method="asymptotic").statistic
    return untied_either - tau * np.sqrt(untied_first * untied_second)
