"""The supremum of the process when the rows come in a random order.

The running sums are read after every row, as if the outcome had no ties. That is what makes
the level hold on the whole null hypothesis, and not only under independence.
"""

import math

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray, IntArray
from .statistic import WindowRun


class Sweep:
    """Draws by following every running sum to its end, for many orders at once."""

    def __init__(self, n: int, scans: list[list[WindowRun]]) -> None:
        widths = [sum(len(run.points) for run in runs) for runs in scans]
        self._starts = np.cumsum([0, *widths[:-1]])
        self._weights = np.zeros((n, sum(widths)))
        column = 0
        for run in (run for runs in scans for run in runs):
            self._weights[run.rows, column : column + len(run.points)] = run.weights
            column += len(run.points)

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return the supremum of each scan in ``size`` random orders."""
        rows = np.broadcast_to(np.arange(len(self._weights))[:, None], (len(self._weights), size))
        return self.suprema(rng.permuted(rows, axis=0))

    def suprema(self, orders: IntArray) -> FloatArray:
        """Return the supremum of each scan for the order in each column."""
        total, peak, step = np.zeros((3, orders.shape[1], self._weights.shape[1]))
        for rows in np.ascontiguousarray(orders):
            total += self._weights.take(rows, axis=0, out=step, mode="clip")
            np.maximum(peak, total, out=peak)
        return np.maximum.reduceat(peak, self._starts, axis=1)


class Search:
    """Draws the same law in time proportional to the weights that are not zero.

    Dealing the rows into stages at random and shuffling each stage gives a random order. The
    stages' totals give the running sums between stages, and their positive parts bound the sums
    within them. Only the few stages whose bound exceeds the best sum found are ever shuffled.
    """

    def __init__(self, n: int, scans: list[list[WindowRun]]) -> None:
        self.n_stages = 2 * math.isqrt(n)
        self._n = n
        self._bands = [
            _Band(n, runs) if isinstance(runs[0].rows, slice) else _Patches(runs) for runs in scans
        ]

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return the supremum of each scan in ``size`` random orders."""
        stages = (rng.integers(self.n_stages, size=self._n, dtype=np.uint16) for _ in range(size))
        return np.array([self.suprema(each, rng) for each in stages])

    def suprema(self, stages: IntArray, rng: np.random.Generator) -> list[float]:
        """Return the supremum of each scan, given each row's stage."""
        outlines = [_outline(*band.totals(stages, self.n_stages)) for band in self._bands]
        is_open = np.logical_or.reduce([promising.any(axis=0) for _, promising in outlines])
        rows = rng.permutation(np.flatnonzero(is_open.take(stages)))
        rows = rows[np.argsort(stages[rows], kind="stable")]
        return [
            max(openings.max(), _refine(band, rows, stages[rows], openings, promising))
            for band, (openings, promising) in zip(self._bands, outlines, strict=True)
        ]


class _Band:
    """Each row's weights in the few consecutive windows that cover it."""

    def __init__(self, n: int, runs: list[WindowRun]) -> None:
        windows = []
        for run in runs:
            assert isinstance(run.rows, slice)
            for weights in run.weights.T:
                used = np.flatnonzero(weights)
                windows.append((run.rows.start + used[0], weights[used[0] : used[-1] + 1]))
        self._n_windows = len(windows)
        self._first = np.zeros(n, dtype=np.int32)
        for number, (start, weights) in reversed(list(enumerate(windows))):
            self._first[start : start + len(weights)] = number
        self._width = 1 + max(
            number - int(self._first[start : start + len(weights)].min())
            for number, (start, weights) in enumerate(windows)
        )
        self._weights = np.zeros((n, 2 * self._width), dtype=np.float32)
        for number, (start, weights) in enumerate(windows):
            rows = np.arange(start, start + len(weights))
            self._weights[rows, number - self._first[rows]] = weights
        np.maximum(self._weights[:, : self._width], 0, out=self._weights[:, self._width :])
        self._ones, self._pointers = np.ones(n, np.float32), np.arange(n + 1, dtype=np.int32)

    def totals(self, stages: IntArray, n_stages: int) -> FloatArray:
        """Return the sums of the weights and of their positive parts, by window and stage."""
        count, width = self._n_windows, self._width
        cells = self._first * np.int32(n_stages) + stages
        membership = scipy.sparse.csc_array(
            (self._ones, cells, self._pointers), shape=(count * n_stages, len(stages))
        )
        parts = (membership @ self._weights).reshape(count, n_stages, 2, width)
        sums = np.zeros((2, count + width, n_stages), dtype=np.float32)
        for first, part in enumerate(parts):
            sums[:, first : first + width] += part.transpose(1, 2, 0)
        return sums[:, :count]

    def weights(self, window: int, rows: IntArray) -> FloatArray:
        """Return one window's weights of some rows."""
        lag = window - self._first[rows]
        is_inside = (lag >= 0) & (lag < self._width)
        return self._weights[rows, lag * is_inside] * is_inside


class _Patches:
    """The same for windows in two regressors, each of which lists its own rows."""

    def __init__(self, runs: list[WindowRun]) -> None:
        self._windows = [(np.asarray(run.rows), run.weights[:, 0]) for run in runs]
        self._by_sign = [
            [(rows[kept].astype(np.int32), weights[kept]) for kept in (weights < 0, weights > 0)]
            for rows, weights in self._windows
        ]

    def totals(self, stages: IntArray, n_stages: int) -> FloatArray:
        stages = stages.astype(np.intp)
        sums = np.array(
            [
                [np.bincount(stages.take(rows), weights, n_stages) for rows, weights in parts]
                for parts in self._by_sign
            ]
        )
        return np.array([sums.sum(axis=1), sums[:, 1]])

    def weights(self, window: int, rows: IntArray) -> FloatArray:
        own, weights = self._windows[window]
        places = np.searchsorted(own, rows).clip(max=len(own) - 1)
        return weights[places] * (own[places] == rows)


def _outline(totals: FloatArray, rises: FloatArray) -> tuple[FloatArray, BoolArray]:
    """Return the running sums as each stage opens, and which of them could hold the peak."""
    openings = np.cumsum(totals, axis=1, dtype=float) - totals
    return openings, openings + rises > openings.max()


def _refine(
    band: _Band | _Patches,
    rows: IntArray,
    stages: IntArray,
    openings: FloatArray,
    promising: BoolArray,
) -> float:
    """Return the largest running sum within the promising stages, whose rows come in order."""
    best = 0.0
    for window in np.flatnonzero(promising.any(axis=1)).tolist():
        used = np.flatnonzero(promising[window].take(stages))
        own = stages[used]
        sums = np.cumsum(band.weights(window, rows[used]), dtype=float)
        earlier = np.append(0.0, sums)[np.searchsorted(own, own)]
        best = max(best, np.max(openings[window, own] + sums - earlier, initial=0))
    return float(best)
