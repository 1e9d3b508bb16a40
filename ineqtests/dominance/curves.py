"""One group's curve on a grid, and how it responds when its rows are reweighted.

Every curve is oriented so that the dominant group's lies lower, and is to first order a weighted
mean of one summand ``h_i(x)`` per row. That makes it `Summands`, for any sampling design.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, factorial
from typing import Self

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.blocks import block_slices
from .statistic import THINNED_POINTS, Integrator, integrals_by_label, integrated_cdfs

_EPSILON = np.finfo(float).eps
#: Population shares closer than this differ by the rounding of a running sum.
_SAME_SHARE = 1e-10


@dataclass(frozen=True)
class Sample:
    """One group's values in ascending order, their weights, and their rows in the data."""

    values: FloatArray
    weights: FloatArray
    rows: IntArray

    @classmethod
    def from_rows(cls, values: FloatArray, weights: FloatArray, rows: IntArray) -> Self:
        """Sort the rows, leave out those without weight, and scale the weights to sum to one."""
        order = np.argsort(values)
        if not weights.all():
            order = order[weights[order] > 0]
        shares = (weights[order] if np.ptp(weights) else weights) / weights.sum()
        return cls(values[order], shares, rows[order])

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def sorter(self) -> IntArray:
        """The positions that sort the values, counted among this group's rows as they came."""
        return np.searchsorted(np.sort(self.rows), self.rows)

    @property
    def mean(self) -> float:
        """The weighted mean."""
        return float(self.weights @ self.values)

    @property
    def has_positive_mean(self) -> bool:
        """Whether the mean is above zero by more than rounding error."""
        return bool(self.mean > self.precision * (self.weights @ np.abs(self.values)))

    @property
    def precision(self) -> float:
        """The relative rounding error to allow for in a running sum over the rows."""
        return float(1e-12 + len(self) * _EPSILON)

    def quantiles(self, shares: FloatArray) -> FloatArray:
        """Return the smallest values at which the distribution function reaches `shares`."""
        positions = np.searchsorted(self.weights.cumsum(), shares - _SAME_SHARE)
        return self.values.take(positions, mode="clip")


def mixture(samples: Sequence[Sample], shares: Sequence[float]) -> Sample:
    """Return the mixture of the samples, in proportion to `shares`."""
    return Sample.from_rows(
        np.concatenate([sample.values for sample in samples]),
        np.concatenate([k * sample.weights for k, sample in zip(shares, samples, strict=True)]),
        np.concatenate([sample.rows for sample in samples]),
    )


class Curve:
    """The integrated distribution function of a sample, with ``h = (x - X)_+^(s-1) / (s-1)!``.

    Attributes
    ----------
    heights : ndarray
        The curve at each grid point.
    rounding : ndarray
        How much of each height may be rounding error, in the sums or in the data themselves.
    """

    def __init__(self, sample: Sample, grid: FloatArray, order: int) -> None:
        self.sample, self.grid, self.order = sample, grid, order
        self.rows, self.weights = sample.rows, sample.weights
        integrals = integrated_cdfs(sample.values, grid, order, sample.weights)
        self.heights = self.summand_mean = integrals[-1]
        self.rounding = sample.precision * self.heights
        if order > 1:
            self.rounding += _EPSILON * np.abs(grid) * integrals[-2]

    def on(self, sample: Sample) -> "Curve":
        """Return the same curve of another sample."""
        return Curve(sample, self.grid, self.order)

    def through(self, nodes: FloatArray) -> Self:
        """Return this curve with its summands at other sorted values, for `linear_change`."""
        other = copy.copy(self)
        other.sample = replace(self.sample, values=nodes)
        vars(other).pop("_integrator", None)
        return other

    @cached_property
    def variance(self) -> FloatArray:
        """The variance of one summand."""
        return self.sum_of_squares(self.weights)

    def pooled_variance(self, other: "Curve", share: float) -> FloatArray:
        """Return the variance of one summand in the mixture of this sample and the other."""
        between = share * (1 - share) * (self.heights - other.heights) ** 2
        return share * self.variance + (1 - share) * other.variance + between

    def sum_of_squares(self, weights: FloatArray) -> FloatArray:
        """Return ``sum_i weights_i (h_i - mean h)^2``, exactly zero where `h` is constant."""
        first, second = self._moments(weights)
        mean = self.summand_mean
        total = second - 2 * mean * first + mean**2 * weights.sum()
        # For a constant, the three terms have sizes that add up to four times the first.
        return np.where(total > 4 * self.sample.precision * second, total, 0.0)

    def influence(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        """Return ``sum w_i (h_i - mean h)`` over the rows of each label, at some grid points."""
        shares = np.bincount(labels, self.weights, n_labels)
        totals, means = self._totals(labels, n_labels, points), self.summand_mean[points]
        for block in block_slices(len(points), n_labels):
            totals[:, block] -= np.outer(means[block], shares).T
        return totals

    def linear_change(self, weights: FloatArray) -> FloatArray:
        """Return ``sum_i weights_i (h_i - mean h)`` for each row of `weights`."""
        return self._sums(weights) - np.outer(weights.sum(axis=1), self.summand_mean)

    def exact_change(self, weights: FloatArray) -> FloatArray:
        """Return how the curve moves under each row of `weights`, which must sum to one."""
        return self.linear_change(weights)

    @cached_property
    def _integrator(self) -> Integrator:
        return Integrator(self.sample.values, self.grid, self.order)

    def _sums(self, weights: FloatArray) -> FloatArray:
        return self._integrator([weights])

    def _moments(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        degree = self.order - 1
        integrals = integrated_cdfs(self.sample.values, self.grid, 2 * degree + 1, weights)
        return integrals[degree], comb(2 * degree, degree) * integrals[-1]

    def _totals(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        values, weights, grid = self.sample.values, self.sample.weights, self.grid[points]
        if np.bincount(labels).max() > 1:
            return integrals_by_label(values, weights, labels, n_labels, grid, self.order)[-1]
        # Each point's terms lie together in memory, in the order of the labels.
        placed = np.zeros((2, n_labels))
        placed[0, labels], placed[1, labels] = values, weights / factorial(self.order - 1)
        terms = np.empty((len(points), n_labels))
        for block in block_slices(len(points), n_labels):
            gaps = grid[block, None] - placed[0]
            np.multiply(gaps >= 0, placed[1], out=terms[block])
            for _ in range(self.order - 1):
                terms[block] *= gaps
        return terms.T


class LorenzCurve(Curve):
    """Minus the Lorenz curve, or minus the generalised one, at the population shares `shares`.

    With ``q`` the quantile at ``p``, the generalised ordinate is ``p q - I_2(q)``, so its summand
    is that of order 2 at ``q``. Dividing by the mean adds ``L(p) X`` to it, in units of the mean.
    """

    def __init__(self, sample: Sample, shares: FloatArray, generalized: bool) -> None:
        if not generalized:
            sample = replace(sample, values=sample.values / sample.mean)
        super().__init__(sample, sample.quantiles(shares), order=2)
        self.shares, self.generalized = shares, generalized
        self.heights = self.heights - shares * self.grid
        self.rounding += 100 * _EPSILON * shares * np.abs(self.grid)
        self._slope = np.zeros(len(shares)) if generalized else -self.heights
        self.summand_mean = self.summand_mean + self._slope

    def on(self, sample: Sample) -> Curve:
        return LorenzCurve(sample, self.shares, self.generalized)

    def pooled_variance(self, other: Curve, share: float) -> FloatArray:
        return self.on(mixture([self.sample, other.sample], [share, 1 - share])).variance

    def exact_change(self, weights: FloatArray) -> FloatArray:
        padded = np.pad(weights, ((0, 0), (1, 0)))
        population = padded.cumsum(axis=1)
        income = (padded * np.append(0.0, self.sample.values)).cumsum(axis=1)
        if not self.generalized:
            income /= np.where(income[:, -1:] > 0, income[:, -1:], np.nan)
        ordinates = [np.interp(self.shares, *pair) for pair in zip(population, income, strict=True)]
        return -np.array(ordinates) - self.heights

    def _sums(self, weights: FloatArray) -> FloatArray:
        return super()._sums(weights) + np.outer(weights @ self.sample.values, self._slope)

    def _moments(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        first, second = super()._moments(weights)
        values, slope = self.sample.values, self._slope
        incomes = weights * values
        cross = integrated_cdfs(values, self.grid, 2, incomes)[-1]
        return (
            first + slope * incomes.sum(),
            second + 2 * slope * cross + slope**2 * (incomes @ values),
        )

    def _totals(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        incomes = np.bincount(labels, self.weights * self.sample.values, n_labels)
        return super()._totals(labels, n_labels, points) + np.outer(incomes, self._slope[points])


def lorenz_grid(samples: list[Sample], generalized: bool) -> FloatArray:
    """Return the population shares at which some curve bends, or even ones if they are many.

    The shares at which all curves agree by construction are left out.
    """
    bends = np.sort(np.concatenate([sample.weights.cumsum()[:-1] for sample in samples]))
    shares = np.append(bends, 1.0)
    shares = shares[np.append(np.diff(shares) > _SAME_SHARE, True)]
    if len(shares) > THINNED_POINTS:
        shares = np.linspace(0, 1, THINNED_POINTS + 1)[1:]
    return shares if generalized else shares[:-1]


def gini(sample: Sample) -> float:
    """Return twice the area between the diagonal and the Lorenz curve."""
    midranks = sample.weights.cumsum() - sample.weights / 2
    return float(2 * (sample.weights * (midranks - 0.5)) @ sample.values / sample.mean)


def hill_index(sample: Sample) -> float:
    """Estimate the exponent of the upper tail; the variance is finite only above 2."""
    count = round(len(sample) ** 0.5)  # ever more rows, and ever further out
    cutoff, weights = sample.values[-count - 1], sample.weights[-count:]
    excess = weights @ np.log(sample.values[-count:] / cutoff) if cutoff > 0 else 0.0
    return float(weights.sum() / excess) if excess > 0 else np.inf
