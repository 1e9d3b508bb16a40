"""The inequalities of Kitagawa (2015) and Sun (2023) between two values of an instrument.

The higher value of a valid instrument only moves people up the treatment's levels, and changes
nobody's outcome otherwise. So it cannot make any range of outcomes more frequent at the lowest
level, or less frequent at the highest, or make it more frequent to be at or below any level.

The rows are put in bins, ordered by level and then by outcome. Each inequality says that the share
of a run of bins changes in one direction, so all the work on rows is done for the bins alone.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ..._typing import FloatArray, IntArray
from ...numerics.ratios import divide
from ...sampling.designs import Design
from ...sampling.propensity import Propensity
from .covariance import design_covariance

#: A bin holds 3% of a level's rows, and the two outer levels have 1,056 runs between them.
N_BINS = 32
#: Shares are sums of many weights, so a smaller difference of two is rounding error.
_ROUNDING = 1e-12


class Bins(NamedTuple):
    """Each row's bin, and each bin's level of the treatment and least and greatest outcome."""

    of_row: IntArray
    levels: IntArray
    lows: FloatArray
    highs: FloatArray


class Runs(NamedTuple):
    """The bins from `starts` up to `stops`, and the sign of a change that is a violation."""

    starts: IntArray
    stops: IntArray
    signs: FloatArray


class BinnedMeans:
    """`Summands` that depend on a row only through its bin: `table` is bins by estimates."""

    def __init__(
        self, table: FloatArray, bins: IntArray, weights: FloatArray, rows: IntArray
    ) -> None:
        self.rows, self.weights, self._bins = rows, weights, bins
        self.mean = np.bincount(bins, weights, len(table)) @ table
        self._centred = table - self.mean

    @property
    def variance(self) -> FloatArray:
        return self.sum_of_squares(self.weights)

    def sum_of_squares(self, weights: FloatArray) -> FloatArray:
        return np.bincount(self._bins, weights, len(self._centred)) @ self._centred**2

    def influence(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        members = _members(labels, self.weights, n_labels)
        return members @ self._centred[:, points][self._bins]

    def linear_change(self, weights: FloatArray) -> FloatArray:
        members = _members(self._bins, np.ones(len(self._bins)), len(self._centred))
        return (members @ weights.T).T @ self._centred


class Inequalities:
    """The estimates for one pair of instrument values, whose higher is `propensity`'s first group.

    Attributes
    ----------
    changes, covariance : Summands, ndarray
        The changes in the bins' shares, and their covariance matrix.
    violations, deviations : ndarray
        Each run's signed change, and its standard deviation under the design.
    errors : ndarray
        The same, raised where the sample understates what it would be without compliers.
    scales : ndarray
        The same again, but no less than that of a share with the standard deviation `trim`.
    """

    def __init__(
        self,
        endog: FloatArray,
        levels: IntArray,
        outer: tuple[int, int],
        propensity: Propensity,
        design: Design,
        trim: float,
    ) -> None:
        self.propensity, rows = propensity, propensity.rows
        self.bins = bins = cut_into_bins(endog[rows], levels[rows], outer)
        self.runs = runs = list_runs(bins.levels, outer)
        position = np.arange(len(bins.levels))[:, None]
        table = runs.signs * ((runs.starts <= position) & (position < runs.stops))

        higher, lower = self.sides(table)
        gaps = higher.mean - lower.mean
        self.violations = np.where(np.abs(gaps) > _ROUNDING, gaps, 0.0)
        by_rows = propensity.difference(higher, lower).row_variance
        pooled = BinnedMeans(table, bins.of_row, propensity.pooled_shares(rows), rows)
        under_null = propensity.null_variance(pooled)

        self.changes = propensity.difference(*self.sides(np.eye(len(table))))
        self.covariance = design_covariance(self.changes, len(table), design)
        variances = np.sum(table * (self.covariance @ table), axis=0)
        variances[variances <= _ROUNDING * under_null] = 0.0
        design_effects = np.maximum(divide(variances, by_rows), 1)
        self.deviations = np.sqrt(variances)
        self.errors = np.sqrt(np.maximum(variances, design_effects * under_null))
        least = trim * np.sqrt(sum(1 / size for size in propensity.sizes))
        self.scales = np.maximum(self.errors, least)

    @property
    def ratios(self) -> FloatArray:
        """The studentised violations, of which the largest is the statistic."""
        return self.violations / self.scales

    def sides(self, table: FloatArray) -> list[BinnedMeans]:
        """Return the means of `table` at the higher value of the instrument, then at the lower."""
        propensity, sides = self.propensity, []
        for rows in propensity.groups:
            bins = self.bins.of_row[np.searchsorted(propensity.rows, rows)]
            sides.append(BinnedMeans(table, bins, propensity.shares(rows), rows))
        return sides

    def degrees_of_freedom(self, design: Design) -> float:
        """Return the fewer of the sides' if they share clusters, or else Welch's combination."""
        own = np.array([design.degrees_of_freedom(side) for side in self.sides(self.bins.highs)])
        if design.n_shared(self.propensity.groups):
            return float(own.min())
        parts = 1 / np.array(self.propensity.sizes)
        return min(design.most_degrees, float(parts.sum() ** 2 / np.sum(parts**2 / own)))

    def first_stage(self) -> tuple[float, float]:
        """Return the mean number of levels that the higher value adds, and its standard error."""
        steps = self.bins.levels.astype(float)
        higher, lower = self.sides(steps)
        return float(higher.mean - lower.mean), max(steps @ self.covariance @ steps, 0.0) ** 0.5


def cut_into_bins(endog: FloatArray, levels: IntArray, outer: tuple[int, int]) -> Bins:
    """Cut the two `outer` levels at their outcomes' quantiles. Every other level is one bin."""
    of_row = np.empty(len(endog), dtype=np.intp)
    bins: list[tuple[int, float, float]] = []
    for level in np.flatnonzero(np.bincount(levels)).tolist():
        is_own = levels == level
        values, counts = np.unique(endog[is_own], return_counts=True)
        ends = np.arange(len(values))
        if level not in outer:
            ends = ends[-1:]
        elif len(values) > N_BINS:
            ranks = np.ceil(np.arange(1, N_BINS + 1) * counts.sum() / N_BINS)
            ends = np.unique(np.searchsorted(counts.cumsum(), ranks))
        of_row[is_own] = len(bins) + np.searchsorted(values[ends], endog[is_own])
        lows = values[np.append(0, ends[:-1] + 1)]
        bins += [(level, low, high) for low, high in zip(lows, values[ends], strict=True)]
    return Bins(of_row, *map(np.array, zip(*bins, strict=True)))


def list_runs(levels: IntArray, outer: tuple[int, int]) -> Runs:
    """Return every run within the lowest level, up to each middle one, and within the highest."""
    n_lowest, first_highest = np.searchsorted(levels, [outer[0] + 1, outer[1]])
    lowest = np.array(np.triu_indices(n_lowest + 1, k=1))
    stops = np.arange(n_lowest, first_highest) + 1
    highest = first_highest + np.array(np.triu_indices(len(levels) - first_highest + 1, k=1))
    starts, stops = np.hstack([lowest, [np.zeros_like(stops), stops], highest])
    return Runs(starts, stops, np.where(stops > first_highest, -1.0, 1.0))


def _members(labels: IntArray, weights: FloatArray, n_labels: int) -> "scipy.sparse.csc_array":
    """Return the matrix that adds up weighted rows by their labels."""
    columns = np.arange(len(labels) + 1)
    return scipy.sparse.csc_array((weights, labels, columns), shape=(n_labels, len(labels)))
