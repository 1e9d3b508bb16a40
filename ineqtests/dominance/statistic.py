"""Integrated distribution functions, the points where they are compared, and the distances.

The curve of order ``s`` is ``I_s(x) = sum_i w_i (x - X_i)^(s-1) 1{X_i <= x} / (s-1)!``. Between
neighbouring grid points it is a polynomial whose coefficients are the curves of lower order, so
all orders follow from running sums. Only distances to the next grid point are raised to a power:
no term is negative, and the precision does not depend on where the data are centred.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import factorial

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.ranks import first_of_ties, spaced_ranks

#: A draw's cost grows with the grid. Past this size, a thinner one misses next to nothing:
#: between two of its points, the pooled distribution function moves by 0.001.
MAX_EXACT_POINTS, THINNED_POINTS = 20_000, 1_000


def make_grid(
    pooled: FloatArray,
    domain: tuple[float, float] | None = None,
    size: int | None = None,
    max_exact: int = MAX_EXACT_POINTS,
) -> FloatArray:
    """Return the distinct values in `domain` and its ends, or `size` of them, spaced by rank.

    Spacing by rank follows the data into a long tail, where even spacing would step over them.
    """
    if domain is not None:
        pooled = np.append(pooled[(pooled > domain[0]) & (pooled < domain[1])], domain)
    ordered = np.sort(pooled, kind="stable")  # merges samples that are sorted in linear time
    if size is None:
        distinct = ordered[first_of_ties(ordered)]
        if len(distinct) <= max_exact:
            return distinct
        size = THINNED_POINTS
    return np.unique(ordered[spaced_ranks(len(ordered), size)])


def integrated_cdfs(
    values: FloatArray, grid: FloatArray, order: int, weights: FloatArray
) -> FloatArray:
    """Return ``I_1`` to ``I_order`` as rows, on an ascending grid. The weights may be signed."""
    return np.concatenate(integrals_by_label(values, weights, 0, 1, grid, order))


def integrals_by_label(
    values: FloatArray,
    weights: FloatArray,
    labels: IntArray | int,
    n_labels: int,
    grid: FloatArray,
    order: int,
) -> list[FloatArray]:
    """Return ``I_1`` to ``I_order``, each with one row for the values that carry each label."""
    bins = np.searchsorted(grid, values)
    width = len(grid) + 1  # The last column collects the values beyond the grid.
    cells = (bins + labels * width).ravel()
    gaps = grid.take(bins, mode="clip") - values
    moments = []
    for power in range(order):
        weights = weights * gaps / power if power else weights
        totals = np.bincount(cells, weights.ravel(), n_labels * width).reshape(n_labels, width)
        moments.append(totals[:, :-1].cumsum(axis=1))
    return _carry_forward(moments, np.diff(grid), order)


class Integrator:
    """The map from weights on fixed, sorted values to their curve, for many weightings at once."""

    def __init__(self, values: FloatArray, grid: FloatArray, order: int) -> None:
        self._order = order
        self._steps = np.diff(grid)
        reached = np.searchsorted(values, grid, side="right")
        self._n_used = int(reached[-1])
        gaps = np.repeat(grid, np.diff(reached, prepend=0)) - values[: self._n_used]
        # On a grid that holds every value, the gaps and all their moments vanish.
        powers = range(1, order) if gaps.any() else ()
        self._gap_powers = [gaps**power / factorial(power) for power in powers]
        edges, positions = np.unique(np.append(0, reached), return_inverse=True)
        # Adding up each bin first is quicker than a running sum over rows, once bins are large.
        crowded = self._n_used > 8 * len(edges)
        self._bin_starts = edges[:-1] if crowded else None
        self._positions = positions[1:] if crowded else reached

    def __call__(self, blocks: Iterable[np.ndarray]) -> FloatArray:
        """Turn blocks of weights, each of shape (draws, values), into one curve for each draw."""
        terms = zip(*map(self._terms, blocks), strict=True)
        moments = [self._accumulate(parts) for parts in terms]
        return _carry_forward(moments, self._steps, self._order)[-1]

    def _terms(self, weights: np.ndarray) -> list[FloatArray]:
        weights = weights[:, : self._n_used].astype(float, copy=False)
        terms = [weights, *(weights * power for power in self._gap_powers)]
        if self._bin_starts is None:
            return terms
        return [np.add.reduceat(term, self._bin_starts, axis=1) for term in terms]

    def _accumulate(self, parts: tuple[FloatArray, ...]) -> FloatArray:
        terms = parts[0] if len(parts) == 1 else np.concatenate(parts)
        running = np.empty((len(terms), terms.shape[1] + 1))
        running[:, 0] = 0.0
        np.cumsum(terms, axis=1, out=running[:, 1:])
        return running.take(self._positions, axis=1)


def _carry_forward(moments: list[FloatArray], steps: FloatArray, order: int) -> list[FloatArray]:
    """Turn running sums of ``w gap^q / q!``, zero where not given, into ``I_1`` to ``I_order``."""
    curves = moments[:1]
    for degree in range(1, order):
        curve = np.empty_like(curves[0])
        curve[:, 0] = 0.0
        np.multiply(curves[-1][:, :-1], steps, out=curve[:, 1:])
        for power in range(2, degree + 1):
            curve[:, 1:] += curves[-power][:, :-1] * (steps**power / factorial(power))
        np.cumsum(curve, axis=1, out=curve)
        if degree < len(moments):
            curve += moments[degree]
        curves.append(curve)
    return curves


@dataclass(frozen=True)
class Distance:
    """How far a curve rises above zero: its peak ("ks") or its squared area ("cvm").

    Attributes
    ----------
    kind : {"ks", "cvm"}
        Which of the two.
    weighting : ndarray
        The factor on the curve at each grid point.
    widths : ndarray
        The trapezoid rule's weight for each grid point.
    """

    kind: str
    weighting: FloatArray
    widths: FloatArray

    @classmethod
    def on_grid(
        cls, kind: str, grid: FloatArray, weighting: FloatArray | None = None
    ) -> "Distance":
        """Build the distance for curves evaluated on `grid`."""
        edges = np.concatenate([grid[:1], grid, grid[-1:]])
        widths = (edges[2:] - edges[:-2]) / 2
        return cls(kind, np.ones(len(grid)) if weighting is None else weighting, widths)

    @property
    def degree(self) -> int:
        """The power by which a factor on the curve scales the distance."""
        return 1 if self.kind == "ks" else 2

    def __call__(self, curves: FloatArray, factor: FloatArray | float = 1.0) -> FloatArray:
        """Measure ``factor * curves`` along the last axis. A zero factor leaves a point out."""
        scaled = curves * (factor * self.weighting)
        if self.kind == "ks":
            return np.maximum(scaled.max(axis=-1), 0.0)
        np.maximum(scaled, 0.0, out=scaled)
        return np.square(scaled, out=scaled) @ self.widths
