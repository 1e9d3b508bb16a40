"""Resamples of many equally likely rows, at a cost that does not grow with their number.

Between two grid points every summand is a polynomial of degree below the order. So the rows of
such a cell act only through their totals of the Lagrange polynomials on a few nodes. The number
drawn from each cell is exact, and those totals then follow their normal limit.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._typing import FloatArray, IntArray

#: Below this many rows, drawing them one by one is quick, and exact.
_FEWEST_ROWS = 8192
#: A cell's count and totals cost about as much as drawing so many rows.
_ROWS_PER_CELL = 16
#: Above this order the nodes are too many to pay.
_HIGHEST_ORDER = 6
#: Cells grow by this factor from each end of the data, so that extreme rows stand alone.
_GROWTH = 1.2


@dataclass(frozen=True)
class CoarseRows:
    """Each cell's rows, and the mean and the covariance's root of one row's weights on its nodes.

    `nodes` has the cells' nodes in ascending order. Draws are weights on them, which give the same
    curve as weights on the rows would.
    """

    counts: IntArray
    nodes: FloatArray
    means: FloatArray
    roots: FloatArray

    @classmethod
    def from_sorted(cls, values: FloatArray, grid: FloatArray, order: int) -> Self | None:
        """Merge sorted values into cells, unless that would not pay."""
        n = len(values)
        if n < max(_FEWEST_ROWS, _ROWS_PER_CELL * len(grid)) or not 1 < order <= _HIGHEST_ORDER:
            return None
        reached = np.searchsorted(values, grid, side="right")
        cuts = (_GROWTH ** np.arange(np.log(n / len(grid)) / np.log(_GROWTH))).astype(np.intp)
        edges = np.unique(np.concatenate([[0, n], reached, cuts, n - cuts]))
        starts, counts = edges[:-1], np.diff(edges)
        low, high = values[starts], values[edges[1:] - 1]
        places = (values - low.repeat(counts)) / np.where(high > low, high - low, 1).repeat(counts)
        moments, powers = np.ones((len(counts), 2 * order - 1)), places
        for degree in range(1, 2 * order - 1):
            moments[:, degree] = np.add.reduceat(powers, starts) / counts
            powers = powers * places
        degrees, spots = np.arange(1, order), np.linspace(0, 1, order)
        products = moments[:, degrees, None] * moments[:, None, degrees]
        variances, axes = np.linalg.eigh(moments[:, degrees[:, None] + degrees] - products)
        lagrange = np.linalg.inv(np.vander(spots, increasing=True))
        roots = (axes * np.sqrt(variances.clip(0))[:, None]).transpose(0, 2, 1) @ lagrange[1:]
        nodes = np.minimum(low[:, None] + (high - low)[:, None] * spots, high[:, None])
        return cls(counts, nodes.ravel(), moments[:, :order] @ lagrange, roots)

    def with_replacement(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return the weights of `size` bootstrap samples."""
        total = self.counts.sum()
        drawn = rng.multinomial(total, self.counts / total, size)
        return self._weights(rng, drawn, drawn)

    def without_replacement(self, rng: np.random.Generator, size: int, count: int) -> FloatArray:
        """Return the weights of `size` random subsets of `count` rows."""
        drawn = rng.multivariate_hypergeometric(self.counts, count, size)
        spread = drawn * (self.counts - drawn) / np.maximum(self.counts - 1, 1)
        return self._weights(rng, drawn, spread)

    def _weights(self, rng: np.random.Generator, drawn: IntArray, spread: np.ndarray) -> FloatArray:
        weights, scale = drawn[:, :, None] * self.means, np.sqrt(spread)
        for root in self.roots.transpose(1, 0, 2):
            weights += (scale * rng.standard_normal(drawn.shape))[:, :, None] * root
        return weights.reshape(len(drawn), -1)
