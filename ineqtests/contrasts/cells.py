"""Contrasts over cells of covariates, positive where an outcome rises with a regressor.

In each cell the regressor D and the outcome g are regressed on the covariates, leaving D' and g'.
A contrast adds up ``w D' g' / (1 - h)`` over a region, with ``h`` the leverage. Its bias is the
product of the curvatures that both fits miss, so even a sum over many cells stays nearly centred.
"""

import itertools
import math

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import listing
from ..base.errors import DataError
from ..base.variable import Variable
from ..numerics.ranks import renumber
from ..numerics.ratios import divide
from .statistic import Contrasts, Fit

#: With more, a sample of ordinary size splits each covariate once at most, and a plane fits badly.
MOST_COVARIATES = 3
#: The nodes at this depth hold 3% of the rows, as the narrowest bins of one regressor do.
_DEEPEST_REGION = 5
#: What a fit leaves of a sum of squares is rounding error below this share.
_NEGLIGIBLE = 1e-10
#: A cell that misses its heavy rows is biased, and these biases add up over a region. Tuned on
#: weights from 1 to 10 that rise with the outcome in one group and fall in the other.
_HEAVINESS_POWER = 1.5
#: A sum of few terms can lack all its rare heavy rows, and then shows no skew. Tuned on weights
#: that follow the outcome and the regressor, where 0 left 8% of true nulls rejected.
_UNSEEN_SKEW = 2.25


def check_covariates(given: Variable) -> FloatArray:
    """Return the columns of ``given``, unless there are too many."""
    if len(given.names) > MOST_COVARIATES:
        raise DataError(
            f"given takes at most {MOST_COVARIATES} columns, and a category counts once for each "
            f"level but the first; got {listing(given.names, limit=8)}. Keep the "
            f"{MOST_COVARIATES} that matter most, or combine several into one index."
        )
    return given.values


class Cells:
    """A tree of splits at medians, which takes the covariates in turn.

    Attributes
    ----------
    codes : ndarray
        Each row's cell.
    lows, highs : ndarray of shape (cells, covariates)
        The least and greatest values in each cell.
    nodes : ndarray of shape (nodes, 3)
        Each node's depth, its first cell, and the cell after its last.
    heaviness : float
        How far a few weights outweigh the rest, from one if all are equal.
    """

    def __init__(self, covariates: FloatArray, weights: FloatArray, units: IntArray) -> None:
        n, d = covariates.shape
        self._columns, self._units = np.ascontiguousarray(covariates.T), units
        self._deepest = math.floor(math.log2(n) / 2) + d - 1
        # A fit of d + 1 coefficients needs units to spare, and more where a few outweigh the rest.
        self.heaviness = (weights**3).sum() / (weights**2).sum() / weights.mean()
        self._fewest = round(2 * (d + 2) * self.heaviness**_HEAVINESS_POWER)
        leaves: list[IntArray] = []
        self.nodes = np.array(self._grow(np.arange(n), 0, leaves))
        self.sizes = np.array([len(leaf) for leaf in leaves])
        order, starts = np.concatenate(leaves), self.sizes.cumsum() - self.sizes
        self.codes = np.empty(n, dtype=np.intp)
        self.codes[order] = np.repeat(np.arange(len(leaves)), self.sizes)
        ordered = covariates[order]
        self.lows = np.minimum.reduceat(ordered, starts)
        self.highs = np.maximum.reduceat(ordered, starts)
        self.means = np.add.reduceat(ordered, starts) / self.sizes[:, None]

    def __len__(self) -> int:
        return len(self.sizes)

    def covering(self, nodes: IntArray) -> BoolArray:
        """Mark the cells of each of some nodes."""
        numbers = np.arange(len(self))
        return (nodes[:, 1:2] <= numbers) & (numbers < nodes[:, 2:])

    def slabs(self, covariate: int, parts: int) -> BoolArray:
        """Mark the cells of slabs along a covariate: ``1 / parts`` of the rows, in half steps."""
        order = np.argsort(self.means[:, covariate], kind="stable")
        middles = np.empty(len(self))
        middles[order] = self.sizes[order].cumsum() - self.sizes[order] / 2
        steps = np.floor(2 * parts * middles / self.sizes.sum())
        starts = np.arange(2 * parts - 1)[:, None]
        covers = (starts <= steps) & (steps < starts + 2)
        return covers[covers.any(axis=1)]

    def regions(self) -> BoolArray:
        """Mark the cells of the distinct regions: the upper nodes, and slabs of each covariate."""
        covers = [self.covering(self.nodes[self.nodes[:, 0] <= _DEEPEST_REGION])]
        covers += [self.slabs(k, parts) for k in range(len(self._columns)) for parts in (2, 4, 8)]
        return np.array(list({cover.tobytes(): cover for cover in np.vstack(covers)}.values()))

    def bounds(self, covers: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Return the least and greatest covariates in some regions, as regions by covariates."""
        inside = covers[:, :, None]
        lows = np.where(inside, self.lows, np.inf).min(axis=1)
        return lows, np.where(inside, self.highs, -np.inf).max(axis=1)

    def _grow(self, rows: IntArray, depth: int, leaves: list[IntArray]) -> list[list[int]]:
        first, below = len(leaves), []
        if depth < self._deepest and (sides := self._split(rows, depth)):
            for side in sides:
                below += self._grow(side, depth + 1, leaves)
        else:
            leaves.append(rows)
        return [[depth, first, len(leaves)], *below]

    def _split(self, rows: IntArray, depth: int) -> list[IntArray]:
        """Return the two sides of the first covariate that leaves enough units on both."""
        count = len(self._columns)
        for turn in range(count if len(rows) >= 2 * self._fewest else 0):
            values = self._columns[(depth + turn) % count, rows]
            median = np.partition(values, len(rows) // 2)[len(rows) // 2]
            # Ties stay together, on the side that balances better, or else on the lower.
            is_low = min(
                (values <= median, values < median),
                key=lambda low: abs(2 * np.count_nonzero(low) - len(rows)),
            )
            sides = [rows[is_low], rows[~is_low]]
            if all(len(np.unique(self._units[side])) >= self._fewest for side in sides):
                return sides
        return []


class CellContrasts(Contrasts):
    """The covariance of an outcome with a regressor, net of covariates, over every region.

    Parameters
    ----------
    rows, covariates, regressor, weights, units : ndarray
        The rows that take part, with their covariates in columns, regressor, weights and units.

    Attributes
    ----------
    tree : Cells
    exposures : ndarray
        ``sum(a D')`` in each cell, so that a contrast over its cells' exposure is a slope. It is
        zero where the covariates leave the regressor no variation, and nothing is tested.
    """

    def __init__(
        self,
        rows: IntArray,
        covariates: FloatArray,
        regressor: FloatArray,
        weights: FloatArray,
        units: IntArray,
    ) -> None:
        self.tree = tree = Cells(covariates, weights, units)
        self.cells, self.weights = tree.codes, weights
        ranges = (tree.highs - tree.lows)[tree.codes]
        positions = divide(covariates - tree.lows[tree.codes], ranges)

        # The columns of both bases are orthonormal: within each cell, and over all the cells.
        self._planes: list[FloatArray] = []
        self._bends: list[FloatArray] = []
        for column in [np.ones(len(rows)), *positions.T]:
            left = self._residuals(column)
            lengths = np.sqrt(self._left_in_cells(left, column))
            self._planes.append(divide(left, lengths[self.cells]))
        varies = (self._left_in_cells(self._residuals(regressor), regressor) > 0)[self.cells]
        # Only one covariate, in plain rows, has cells so narrow that its curvature cannot matter.
        is_plain = not np.ptp(weights) and np.bincount(units).max() == 1
        for column in [] if is_plain and covariates.shape[1] == 1 else _products(covariates):
            left = self._residuals(column * varies)
            if (square := weights @ left**2) > _NEGLIGIBLE * (weights @ column**2):
                self._bends.append(left / np.sqrt(square))

        slack = 1 - self._leverages(units)
        inflation = divide(slack > np.sqrt(_NEGLIGIBLE), slack)
        self._residual_factors = np.sqrt(inflation)
        left = self._residuals(regressor) * varies
        factors = weights * left * inflation
        self.exposures = self.totals(factors * left)
        covers = tree.regions()
        super().__init__(rows, tree.codes, weights, factors, covers.astype(float), covers)

    def fit(self, outcome: FloatArray) -> Fit:
        """Take the covariates out of an outcome."""
        left = self._residuals(outcome)
        return Fit(left, left * self._residual_factors)

    def skewness(self, residuals: FloatArray, variance: float) -> tuple[FloatArray, FloatArray]:
        """Allow also for heavy rows that the sample lacks, the more so in a sum of few terms."""
        left, right = super().skewness(residuals, variance)
        if not np.ptp(self.weights):
            return left, right
        sizes = np.abs(self.factors * residuals)
        squares, cubes = (self.covers @ self.totals(sizes**power) for power in (2, 3))
        unseen = _UNSEEN_SKEW * (1 - 1 / self.tree.heaviness) ** 2 * divide(cubes, squares**1.5)
        return np.maximum(left, unseen), np.maximum(right, unseen)

    def _residuals(self, values: FloatArray) -> FloatArray:
        for column in self._planes:
            values = values - column * self.totals(self.weights * column * values)[self.cells]
        for column in self._bends:
            values = values - column * ((self.weights * column) @ values)
        return values

    def _left_in_cells(self, left: FloatArray, whole: FloatArray) -> FloatArray:
        """Return each cell's sum of squared residuals, or zero if it is rounding error."""
        squares = self.totals(self.weights * left**2)
        return squares * (squares > _NEGLIGIBLE * self.totals(self.weights * whole**2))

    def _leverages(self, units: IntArray) -> FloatArray:
        """Return, for each row, the leverage of its unit's rows in its cell."""
        parts = renumber(units.astype(np.int64) * len(self.tree) + self.cells)[1]
        squares = sum(
            np.bincount(parts, self.weights * column) ** 2 for column in self._planes + self._bends
        )
        return (squares / np.bincount(parts, self.weights))[parts]


def _products(covariates: FloatArray) -> list[FloatArray]:
    """Return the covariates' squares and products, for a curvature that all cells share."""
    scaled = divide(covariates - covariates.mean(axis=0), covariates.std(axis=0))
    return [a * b for a, b in itertools.combinations_with_replacement(scaled.T, 2)]
