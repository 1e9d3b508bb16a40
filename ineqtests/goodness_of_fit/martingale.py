"""Khmaladze's martingale transform of the empirical process.

With u_i the probability transforms and h = (1, score),

    Gamma(t) = int_t^1 h h',    A(t) = int_0^t Gamma^-1 h,
    W(t) = n^-1/2 sum_i [1(u_i <= t) - A(min(t, u_i)) . h(u_i)].

The second term predicts the growth of the empirical distribution from the observations still
to come. What is left tends to a Brownian motion, whichever root-n estimates were used. Every
function here returns W / sqrt(T) on [0, T], where T is the trimming point.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.blocks import block_slices
from .law import PROBIT_LIMIT, StandardLaw, gauss_rule
from .statistic import Path

#: Gamma is nearly singular close to 1, where the transform is unstable.
DEFAULT_TRIM = 0.95


def _extend(scores: FloatArray) -> FloatArray:
    """Put a constant before the scores. They fail only where SciPy loses a far tail."""
    finite = np.where(np.isfinite(scores), scores, 0.0)
    return np.concatenate([np.ones((*scores.shape[:-1], 1)), finite], axis=-1)


def _sums_from_right(values: FloatArray) -> FloatArray:
    """Return the sums of ``values[i:]`` for i = 0, ..., n."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values[::-1], axis=0, out=sums[-2::-1])
    return sums


def _solve(gram: FloatArray, vectors: FloatArray) -> FloatArray:
    """Solve a stack of normal equations, which are singular where scores are collinear."""
    diagonal = np.einsum("...ii->...i", gram)
    size = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    inverse = np.linalg.pinv(gram / size[:, None] / size[..., None], rtol=1e-12, hermitian=True)
    return np.einsum("mij,mj->mi", inverse, vectors / size) / size


class MartingaleTransform:
    """The transform for any scores, given as a function of probits, with A tabulated once."""

    def __init__(self, scores_at: Callable[[FloatArray], FloatArray], trim: float) -> None:
        end = scipy.special.ndtri(trim)
        # The median is an edge because several families have a kink there.
        inner = np.union1d(np.linspace(-4, 0, 400), np.linspace(0, max(end, 0), 400))
        inner = np.r_[np.linspace(-PROBIT_LIMIT, -4, 30, endpoint=False), inner[inner < end]]
        probits, weights = gauss_rule(np.r_[inner, np.linspace(end, PROBIT_LIMIT, 120)])
        h = _extend(scores_at(probits))
        # Any basis of the scores gives the same process; an orthonormal one loses no digits.
        weighted = (np.sqrt(weights)[..., None] * h).reshape(weights.size, -1)
        self._basis = np.linalg.inv(np.linalg.qr(weighted, mode="r"))
        self._basis /= self._basis[0, 0]
        h = h @ self._basis
        self.trim = trim
        self._edges = np.r_[0.0, scipy.special.ndtr(inner[1:]), trim]

        products = weights[..., None, None] * h[..., None] * h[..., None, :]
        count, cells = len(inner), products.sum(axis=1)
        # A is linear in each cell. Averaging Gamma over the cell in the same way leaves the
        # process no drift, which sqrt(n) would magnify.
        ahead = scipy.special.ndtr(probits[:count]) - self._edges[:-1, None]
        ahead /= np.diff(self._edges)[:, None]
        gamma = _sums_from_right(cells)[1 : count + 1]
        gamma += np.einsum("mn,mnij->mij", ahead, products[:count])
        steps = _solve(gamma, cells[:count, 0])
        self._overshoot = (steps * cells[:count, 0]).sum(axis=1) / 2
        self._integral = np.vstack([np.zeros(h.shape[-1]), np.cumsum(steps, axis=0)])

    def path(self, levels: FloatArray, scores: FloatArray) -> Path:
        """Return the process at all its corners, given sorted transforms and their scores."""
        points = np.union1d(self._edges, levels[levels <= self.trim])
        position = np.interp(points, self._edges, np.arange(len(self._edges)))
        cell = np.minimum(position.astype(int), len(self._overshoot) - 1)
        # Inside a cell a linear A still overshoots on average, by this parabola.
        parabola = self._overshoot[cell] * (position - cell) * (cell + 1 - position)
        compensator = -len(levels) * parabola
        passed = np.searchsorted(levels, points, side="right")
        for integral, h in zip(self._integral.T, (_extend(scores) @ self._basis).T, strict=True):
            completed = np.r_[0.0, np.cumsum(np.interp(levels, self._edges, integral) * h)]
            pending = np.interp(points, self._edges, integral) * _sums_from_right(h)[passed]
            compensator += completed[passed] + pending
        return _compensated(levels, points, compensator, self.trim)


@lru_cache(maxsize=8)
def _transform_for(law: StandardLaw, trim: float) -> MartingaleTransform:
    return MartingaleTransform(law.scores_at, trim)


def _compensated(levels: FloatArray, points: FloatArray, sums: FloatArray, trim: float) -> Path:
    root = np.sqrt(len(levels) * trim)
    before, after = (np.searchsorted(levels, points, side) for side in ("left", "right"))
    return Path(points, (before - sums) / root, (after - sums) / root)


def general_path(z: FloatArray, law: StandardLaw, trim: float) -> Path:
    """Return the process for sorted standardised data from any regular family."""
    lower, upper = law.quantile(np.array([-PROBIT_LIMIT, PROBIT_LIMIT]))
    scores = law.scores(np.fmin(np.fmax(z, lower), upper))
    return _transform_for(law, trim).path(law.cdf(z), scores)


def exponential_path(z: FloatArray, trim: float, cells: int = 1) -> Path:
    """Return the process for sorted standardised exponential data, in closed form.

    With m_i = min(y, z_i), the compensator at y is the sum of (2 - z_i) m_i + m_i^2 / 2. The
    path holds every corner and peak, and the edges of so many equally likely `cells`.
    """
    n = len(z)
    end = z[-1] if trim == 1 else -np.log1p(-trim)
    remaining = _sums_from_right(z)
    # Between two observations the process is a parabola, whose top may lie inside the gap.
    tops = remaining[:-1] / np.arange(n, 0, -1) - 2
    edges = -np.log1p(-np.arange(cells) / cells)
    points = np.unique(np.r_[edges, z, tops[(tops > np.r_[0.0, z[:-1]]) & (tops < z)], end])
    points = points[points <= end]
    passed = np.searchsorted(z, points, side="right")
    completed = np.r_[0.0, np.cumsum(2 * z - z**2 / 2)][passed]
    pending = (n - passed) * (2 * points + points**2 / 2) - points * remaining[passed]
    path = _compensated(z, points, completed + pending, trim)
    return path._replace(points=-np.expm1(-points))


def least_squares_path(z: FloatArray, law: StandardLaw, trim: float, cells: int) -> Path:
    """Return the process on equal cells, with Bai's (2003) recursive least squares.

    The count in each cell is predicted by regressing the counts of that and all later cells on
    the scores at their midpoints.
    """
    edges = np.arange(cells + 1) / cells
    counts = np.diff(np.searchsorted(law.cdf(z), edges[1:], side="right"), prepend=0)
    surprises = np.empty(cells)
    gram, moments = np.zeros((1, 1, 1)), np.zeros((1, 1))
    for block in reversed(block_slices(cells)):
        h = _extend(law.scores_at(scipy.special.ndtri(edges[block] + 0.5 / cells)))
        gram = gram[0] + _sums_from_right(h[:, :, None] * h[:, None])[:-1]
        moments = moments[0] + _sums_from_right(h * counts[block, None])[:-1]
        surprises[block] = counts[block] - (h * _solve(gram, moments)).sum(axis=1)
    values = np.r_[0.0, np.cumsum(surprises)][edges <= trim] / np.sqrt(len(z) * trim)
    return Path(edges[edges <= trim], values, values)
