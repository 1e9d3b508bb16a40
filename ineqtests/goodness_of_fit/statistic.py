"""The empirical process of probability transforms, and the supremum of a process."""

from typing import NamedTuple

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import first_of_ties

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
