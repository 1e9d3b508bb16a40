"""The U-process of Lee, Linton and Whang, as running sums.

In the window around a grid point, row i has the weight

    w_i = K_i (sum of K_j over X_j < X_i  -  sum of K_j over X_j > X_i),

and the U-statistic at y is proportional to the sum of w_i over Y_i <= y. So one running sum in
the order of Y gives the whole process, and the weights do not depend on Y at all.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.kernels import KERNELS
from ..numerics.ranks import last_of_ties
from .comparisons import balance_in_plane, compare_pairwise, compare_sorted

VARIANCES = ("projection", "u-statistic", "density")
#: Up to this many rows it is quickest to hold every window's weights in one matrix.
MOST_DENSE_ROWS = 8000

#: The integral of q^2 K^2, where q(u) is the integral of sgn(u - v) K(v).
_DENSITY_CONSTANTS = {"epanechnikov": 59 / 385, "biweight": 55315 / 323323}
#: A run's weights stay in the processor's cache, and few of them are zero.
_RUN_WEIGHTS = 2**15
#: A row this near a window's edge is outside, so that rounding cannot decide whether it counts.
_EDGE = 1 - 1e-9


@dataclass(frozen=True)
class WindowRun:
    """Neighbouring windows, as standardised weights of a run of rows.

    Attributes
    ----------
    rows : slice or ndarray
        The rows that the windows cover.
    weights : ndarray of shape (rows, windows)
    points : ndarray
        The grid point of each window. Points without a usable window are left out.
    counts : ndarray
        The number of rows in each window.
    """

    rows: slice | IntArray
    weights: FloatArray
    points: IntArray
    counts: IntArray

    def process(self, codes: IntArray) -> tuple[IntArray, FloatArray]:
        """Return the distinct outcomes in the run, and the process at each of them."""
        codes = codes[self.rows]
        order = np.argsort(codes)
        is_last = last_of_ties(codes[order])
        sums = np.cumsum(self.weights.take(order, axis=0), axis=0)
        return codes[order[is_last]], sums if is_last.all() else sums[is_last]

    def process_at(self, codes: IntArray, levels: IntArray) -> FloatArray:
        """Return the process at some outcomes."""
        distinct, sums = self.process(codes)
        reached = np.searchsorted(distinct, levels, "right")
        return sums[reached - 1] * (reached > 0)[:, None]


def window_spans(x: FloatArray, centres: FloatArray, bandwidth: float) -> tuple[IntArray, IntArray]:
    """Return where each window starts and stops in a sorted regressor."""
    return np.searchsorted(x, centres - bandwidth), np.searchsorted(x, centres + bandwidth, "right")


def is_sparse(n: int, dimension: int, variance: str) -> bool:
    """Say whether each window is worked on its own rows, which running sums must allow."""
    return n > MOST_DENSE_ROWS and (dimension == 1 or (dimension == 2 and variance == "projection"))


def rows_of_windows(
    x: FloatArray, centres: FloatArray, bandwidth: FloatArray
) -> Iterator[IntArray]:
    """Yield the rows in each window of two regressors, the first of which is sorted."""
    spans = window_spans(x[:, 0], centres[:, 0], bandwidth[0])
    for start, stop, centre in zip(*spans, centres[:, 1], strict=True):
        yield start + np.flatnonzero(np.abs(x[start:stop, 1] - centre) < bandwidth[1])


def build_runs(
    x: FloatArray, centres: FloatArray, bandwidth: FloatArray, kernel: str, variance: str
) -> list[WindowRun]:
    """Return the usable windows. The first regressor and its centres must be sorted."""
    runs, n = [], len(x)
    comparisons = compare_sorted if x.shape[1] == 1 else compare_pairwise
    in_plane = x.shape[1] == 2 and is_sparse(n, 2, variance)
    for rows, points in _group_windows(x, centres, bandwidth, in_plane):
        heights = _kernel_heights(x[rows], centres[points], bandwidth, kernel)
        balance = (
            balance_in_plane(x[rows], heights) if in_plane else comparisons(x[rows], heights)[0]
        )
        weights = heights * balance
        counts = np.count_nonzero(heights, axis=0)
        spread = squares = np.einsum("ij,ij->j", weights, weights)
        usable: BoolArray = squares > 0
        if variance == "density":
            spread = _DENSITY_CONSTANTS[kernel] * heights.sum(axis=0) ** 3 * ((n - 1) / n) ** 2
        elif variance == "u-statistic":
            _, comparable = comparisons(x[rows], heights**2)
            pairs = np.einsum("ij,ij->j", heights**2, comparable)
            spread = (squares - pairs) * (n - 1) / max(n - 2, 1)
            # With two rows this is zero, and rounding alone could make it positive.
            usable &= (counts >= 3) & (spread > 1e-10 * squares)
        if usable.any():
            standardised = weights.compress(usable, axis=1) / np.sqrt(spread[usable])
            grid_points = np.arange(len(centres))[points][usable]
            runs.append(WindowRun(rows, standardised, grid_points, counts[usable]))
    return runs


def _group_windows(
    x: FloatArray, centres: FloatArray, bandwidth: FloatArray, in_plane: bool
) -> Iterator[tuple[slice | IntArray, slice]]:
    """Group the windows so that a small sample is one matrix and a large one stays sparse."""
    if in_plane:
        windows = enumerate(rows_of_windows(x, centres, bandwidth))
        yield from ((rows, slice(k, k + 1)) for k, rows in windows if len(rows) > 1)
        return
    if x.shape[1] > 1:
        yield slice(0, len(x)), slice(None)
        return
    starts, stops = (span.tolist() for span in window_spans(x[:, 0], centres[:, 0], bandwidth[0]))
    first = 0
    for last in range(len(centres)):
        is_final = last + 1 == len(centres)
        if is_final or (stops[last + 1] - starts[first]) * (last + 2 - first) > _RUN_WEIGHTS:
            if stops[last] - starts[first] > 1:
                yield slice(starts[first], stops[last]), slice(first, last + 1)
            first = last + 1


def _kernel_heights(
    x: FloatArray, centres: FloatArray, bandwidth: FloatArray, kernel: str
) -> FloatArray:
    heights = np.ones((len(x), len(centres)))
    for column, points, width in zip(x.T, centres.T, bandwidth, strict=True):
        u = (column[:, None] - points) / width
        heights *= KERNELS[kernel](u)
        heights *= np.abs(u) < _EDGE
    return heights
