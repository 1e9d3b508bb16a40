"""The empirical process of probability transforms, and the statistics that measure it."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.ranks import first_of_ties

#: So many terms of a quadratic statistic give the p-value of 300 within 0.2% of itself.
TERMS = 40
#: Probits for integrals over a law. The last term has four in a wave, and none is on the median.
NODES = np.linspace(-7, 7, 280, endpoint=False) + 0.025
#: The probability that each stands for.
NODE_WEIGHTS = 0.05 * np.exp(-0.5 * NODES**2) / np.sqrt(2 * np.pi)
#: Over a narrower interval a difference of integrals is less exact than the value at its middle.
_NARROW = 1e-7
#: The terms' numbers.
_ORDERS = np.arange(1, TERMS + 1)

#: The signs of the deviations that count against the null, as in ``scipy.stats.kstest``.
SIGNS = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}


class Path(NamedTuple):
    """A process at increasing points: its limits from the left, and its values."""

    points: FloatArray
    before: FloatArray
    after: FloatArray

    def at(self, points: FloatArray) -> FloatArray:
        """Return the values anywhere, for a process that is linear between its own points."""
        jumps = np.cumsum(self.after - self.before)
        passed = np.searchsorted(self.points, points, side="right")
        return np.interp(points, self.points, self.after - jumps) + np.r_[0.0, jumps][passed]

    def mean_square(self, end: float) -> float:
        """Return the mean square from zero to `end`, of a path that is linear and then stays."""
        left, right = self.after[:-1], self.before[1:]
        inside = np.diff(self.points) @ (left**2 + left * right + right**2) / 3
        return float(inside + (end - self.points[-1]) * self.after[-1] ** 2) / end

    def extremes(self, alternative: str) -> FloatArray:
        """Return, at each point, whichever of the two values speaks more against the null."""
        high, low = np.maximum(self.before, self.after), np.minimum(self.before, self.after)
        if alternative == "two-sided":
            return np.where(high >= -low, high, low)
        return high if alternative == "greater" else low

    def supremum(self, alternative: str) -> tuple[float, int]:
        """Return the largest deviation in the direction of the alternative, and its index."""
        values = self.extremes(alternative)
        deviations = np.max([sign * values for sign in SIGNS[alternative]], axis=0)
        index = int(deviations.argmax())
        return max(float(deviations[index]), 0.0), index


def empirical_process(levels: FloatArray) -> Path:
    """Return sqrt(n) (F_n(t) - t) at the distinct values of the sorted transforms `levels`."""
    n = len(levels)
    first = np.flatnonzero(first_of_ties(levels))
    points, ecdf = levels[first], np.r_[first, n] / n
    return Path(points, np.sqrt(n) * (ecdf[:-1] - points), np.sqrt(n) * (ecdf[1:] - points))


class Basis(ABC):
    """The orthonormal functions on (0, 1) in which a quadratic statistic is a sum of squares."""

    #: The factor on each squared component.
    weights: FloatArray
    #: The sum of the factors of all later terms, which is their mean under the null.
    remainder: float

    @abstractmethod
    def values(self, levels: FloatArray) -> FloatArray:
        """Return the functions, one in each column."""

    @abstractmethod
    def integrals(self, levels: FloatArray) -> FloatArray:
        """Return their integrals from zero."""

    @abstractmethod
    def weighting(self, levels: FloatArray) -> FloatArray:
        """Return the factor on the empirical process before it is squared."""

    @abstractmethod
    def classical(self, below: FloatArray, above: FloatArray) -> float:
        """Return the whole series, given the fitted tails of sorted exact values."""

    @cached_property
    def at_nodes(self) -> FloatArray:
        return self.values(scipy.special.ndtr(NODES))

    def means(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the functions' means over intervals."""
        is_wide = high - low >= _NARROW
        means = np.empty((len(low), TERMS))
        if not is_wide.all():
            means[~is_wide] = self.values((low + high)[~is_wide] / 2)
        if is_wide.any():
            before, after = np.split(self.integrals(np.r_[low[is_wide], high[is_wide]]), 2)
            means[is_wide] = (after - before) / (high - low)[is_wide, None]
        return means


class _AndersonDarling(Basis):
    weights, remainder = 1 / (_ORDERS * (_ORDERS + 1)), 1 / (TERMS + 1)

    def values(self, levels: FloatArray) -> FloatArray:
        legendre = np.polynomial.legendre.legvander(2 * levels - 1, TERMS)
        return legendre[:, 1:] * np.sqrt(2 * _ORDERS + 1)

    def integrals(self, levels: FloatArray) -> FloatArray:
        legendre = np.polynomial.legendre.legvander(2 * levels - 1, TERMS + 1)
        return (legendre[:, 2:] - legendre[:, :-2]) / (2 * np.sqrt(2 * _ORDERS + 1))

    def weighting(self, levels: FloatArray) -> FloatArray:
        return 1 / np.sqrt(levels * (1 - levels))

    def classical(self, below: FloatArray, above: FloatArray) -> float:
        n = len(below)
        products = np.maximum(below * above[::-1], np.finfo(float).tiny)
        return float(-n - np.arange(1, 2 * n, 2) @ np.log(products) / n)


class _CramerVonMises(Basis):
    weights = 1 / (np.pi * _ORDERS) ** 2
    remainder = 1 / 6 - weights.sum()

    def values(self, levels: FloatArray) -> FloatArray:
        return np.sqrt(2) * np.cos(np.outer(levels, np.pi * _ORDERS))

    def integrals(self, levels: FloatArray) -> FloatArray:
        return np.sqrt(2) * np.sin(np.outer(levels, np.pi * _ORDERS)) / (np.pi * _ORDERS)

    def weighting(self, levels: FloatArray) -> FloatArray:
        return np.ones_like(levels)

    def classical(self, below: FloatArray, above: FloatArray) -> float:
        n = len(below)
        return float(1 / (12 * n) + ((below - (np.arange(n) + 0.5) / n) ** 2).sum())


class Statistic(NamedTuple):
    """A measure of the empirical process. The supremum has no basis."""

    name: str
    basis: Basis | None


ANDERSON_DARLING = _AndersonDarling()
STATISTICS = {
    "ks": Statistic("Kolmogorov-Smirnov", None),
    "cvm": Statistic("Cramer-von Mises", _CramerVonMises()),
    "ad": Statistic("Anderson-Darling", ANDERSON_DARLING),
}
