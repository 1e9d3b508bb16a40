"""The rows of a long panel, and the cells of the regressors over which they are averaged."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np
import scipy

from ..._typing import BoolArray, FloatArray, IntArray

#: A period with fewer units than this has no effect of its own, which would absorb its rows.
_MIN_UNITS_PER_PERIOD = 5


@dataclass(frozen=True)
class Panel:
    """Rows sorted by unit, then by period. Units and periods are numbered from zero."""

    unit: IntArray
    period: IntArray
    lengths: IntArray

    @classmethod
    def from_codes(cls, unit: IntArray, period: IntArray) -> Self:
        """Give the units of sorted rows consecutive codes, and count their rows."""
        consecutive = np.cumsum(np.diff(unit, prepend=unit[0]) > 0, dtype=np.intp)
        return cls(consecutive, period, np.bincount(consecutive))

    @property
    def n_units(self) -> int:
        return len(self.lengths)

    @property
    def starts(self) -> IntArray:
        """Each unit's first row."""
        return np.cumsum(self.lengths) - self.lengths

    @property
    def position(self) -> IntArray:
        """Each row's place in its unit's series."""
        return np.arange(len(self.unit)) - self.starts[self.unit]

    def unit_means(self, values: FloatArray) -> FloatArray:
        """Average the last axis of `values` over each unit's rows."""
        return np.add.reduceat(values, self.starts, axis=-1) / self.lengths

    def within(self, values: FloatArray) -> FloatArray:
        """Subtract from `values` their unit means."""
        return values - np.repeat(self.unit_means(values), self.lengths, axis=-1)

    def without_period_effects(self, values: FloatArray) -> FloatArray:
        """Subtract the period effects of a two-way fit from `values`; the unit effects stay."""
        thin = np.bincount(self.period) < _MIN_UNITS_PER_PERIOD
        period = np.where(thin, 0, np.cumsum(~thin))[self.period]
        counts = np.maximum(np.bincount(period), 1)

        def totals(rows: FloatArray) -> FloatArray:
            return group_sums(period, self.within(rows))

        normal = scipy.sparse.linalg.LinearOperator(
            (len(counts),) * 2, lambda effects: totals(effects[period]), dtype=float
        )
        effects, _ = scipy.sparse.linalg.cg(
            normal,
            totals(values),
            rtol=0,
            atol=1e-11 * float(np.linalg.norm(values)),
            M=scipy.sparse.diags_array(1 / counts),
        )
        adjusted = values - effects[period]
        return adjusted - adjusted.mean()


@dataclass(frozen=True)
class Cells:
    """Non-negative weights of the rows in `n_cells` cells, as (row, cell, weight) entries."""

    row: IntArray
    cell: IntArray
    weight: FloatArray
    n_cells: int

    @classmethod
    def from_edges(cls, index: FloatArray, edges: FloatArray) -> Self:
        """Put each row in the interval (edges[k - 1], edges[k]] that holds its index."""
        cell = np.searchsorted(edges, index)
        return cls(np.arange(len(index)), cell, np.ones(len(index)), len(edges) + 1)

    @classmethod
    def from_weights(cls, weights: FloatArray) -> Self:
        """Read an (n, K) matrix of weights, whose columns may have any scale."""
        row, cell = np.nonzero(weights)
        return cls(row, cell, weights[row, cell] / weights.max(axis=0)[cell], weights.shape[1])

    def restricted(self, keep: BoolArray) -> "Cells":
        """Return the cells of the rows in `keep`."""
        kept = keep[self.row]
        row = (np.cumsum(keep) - 1)[self.row[kept]]
        return Cells(row, self.cell[kept], self.weight[kept], self.n_cells)

    def totals(
        self, group: IntArray, n_groups: int, values: FloatArray | None = None
    ) -> FloatArray:
        """Return the (K, groups) weighted sums of `values`, or the sums of the weights."""
        weights = self.weight if values is None else self.weight * values[self.row]
        slot = self.cell * n_groups + group[self.row]
        return group_sums(slot, weights, self.n_cells * n_groups).reshape(self.n_cells, n_groups)


def group_sums(group: IntArray, values: FloatArray, n_groups: int = 0) -> FloatArray:
    """Sum `values` by `group`."""
    return np.asarray(np.bincount(group, values, n_groups), dtype=float)


def group_means(group: IntArray, values: FloatArray) -> FloatArray:
    """Give each row the mean of `values` in its `group`."""
    return (group_sums(group, values) / np.maximum(np.bincount(group), 1))[group]


def group_spreads(group: IntArray, values: FloatArray) -> FloatArray:
    """Give each row the root mean square of `values` in its `group`, never quite zero."""
    return np.sqrt(np.maximum(group_means(group, values**2), np.finfo(float).tiny))


def quantile_edges(index: FloatArray, n_cells: int) -> FloatArray:
    """Return the inner edges of equally filled cells. Cells that tied values leave empty merge."""
    edges = np.quantile(index, np.arange(1, n_cells) / n_cells, method="inverted_cdf")
    return np.unique(np.minimum(edges, index[index < index.max()].max()))


def distance_from_centre(exog: FloatArray) -> FloatArray:
    """Return the paper's index for several regressors, after giving each a variance of one."""
    # Rounding keeps rows that lie equally far on opposite sides tied, whatever their units.
    return np.sum(scipy.stats.zscore(exog) ** 2, axis=1).round(10)


def cubic_residuals(endog: FloatArray, exog: FloatArray, panel: Panel | None = None) -> FloatArray:
    """Return the residuals of a pooled cubic, net of period effects if `panel` is given.

    The cubic is additive, but for the product of each pair of regressors. Subtracting a function
    of the regressors or of time changes no unit's place among the others, and takes the
    regressors' own variation out of the cell averages.
    """
    x = scipy.stats.zscore(exog).T
    products = (first * second for first, second in combinations_with_replacement(x, 2))
    columns = np.vstack([scipy.stats.zscore(endog), x, *products, x * x * x])
    columns -= columns.mean(axis=1, keepdims=True)
    if panel is not None:
        for column in columns:
            column[:] = panel.without_period_effects(column)
    outcome, powers = columns[0], columns[1:]
    normal = powers @ powers.T + 1e-10 * len(endog) * np.eye(len(powers))
    return outcome - np.linalg.solve(normal, powers @ outcome) @ powers
