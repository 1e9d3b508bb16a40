"""Contrasts over runs of bins of one regressor, positive where a mean rises or bends up."""

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.ranks import first_of_ties
from ..numerics.ratios import divide
from .statistic import Contrasts, Fit

#: More bins add time and windows, and help only against dips narrower than 3% of the rows.
_MOST_BINS = 32
#: About so many rows in a bin let its residuals show their skewness.
_ROWS_PER_BIN = 10
#: The windows' lengths in bins. Each is at most half as long again as the last, so that one of
#: them nearly fits any violation.
_LENGTHS = (2, 3, 4, 6, 8, 12, 16, 24)


class Bins:
    """Bins of about equal numbers of rows, in which tied values stay together.

    Attributes
    ----------
    codes : ndarray
        Each row's bin.
    lows, highs, ranks : ndarray
        Each bin's least and greatest value, and its mean rank as a share of the rows.
    """

    def __init__(self, x: FloatArray, most: int = _MOST_BINS) -> None:
        n, ordered = len(x), np.sort(x)
        starts = np.flatnonzero(first_of_ties(ordered))
        count = max(3, min(_MOST_BINS, most, n // _ROWS_PER_BIN))
        if len(starts) > count:
            twice_midranks = starts + np.append(starts[1:], n)
            starts = starts[first_of_ties(count * twice_midranks // (2 * n))]
        stops = np.append(starts[1:], n)
        self.lows, self.highs = ordered[starts], ordered[stops - 1]
        self.ranks = (starts + stops) / (2 * n)
        self.codes = np.searchsorted(self.highs, x)

    def __len__(self) -> int:
        return len(self.lows)


def narrowest_ranges(starts: FloatArray, stops: FloatArray) -> list[tuple[float, float]]:
    """Return the windows that hold no other, in order, and joined wherever they overlap."""
    holds = (starts[:, None] <= starts) & (stops <= stops[:, None])
    is_narrowest = ~np.any(holds & ~holds.T, axis=1)
    ranges: list[tuple[float, float]] = []
    for start, stop in sorted(np.column_stack([starts, stops])[is_narrowest].tolist()):
        if ranges and start <= ranges[-1][1]:
            start = ranges.pop()[0]
        ranges.append((start, stop))
    return ranges


class BinContrasts(Contrasts):
    """The slope in rank, or the curvature, of an outcome's mean over every window of bins.

    Parameters
    ----------
    rows, x, weights : ndarray
        The rows that take part, with their regressor and weights.
    bins : Bins
        The bins of `x`, more than `degree` of them.
    degree : {1, 2}
        1 for slopes and 2 for curvatures.

    Attributes
    ----------
    first, last : ndarray
        The bins at the ends of each window.
    starts, middles, stops : ndarray
        The regressor at the ends and in the middle of each window.
    centres : ndarray
        The regressor's mean in each bin.
    """

    def __init__(
        self,
        rows: IntArray,
        x: FloatArray,
        weights: FloatArray,
        bins: Bins,
        degree: int = 1,
    ) -> None:
        self.bins, self.degree = bins, degree
        self.first, self.last = _windows(len(bins), degree + 1)
        self.starts, self.stops = bins.lows[self.first], bins.highs[self.last]
        twice_middle = self.first + self.last
        self.middles = (bins.highs[twice_middle // 2] + bins.lows[(twice_middle + 1) // 2]) / 2
        numbers = np.arange(len(bins))
        covers = (self.first[:, None] <= numbers) & (numbers <= self.last[:, None])
        self._masses = np.bincount(bins.codes, weights)
        self._shares = covers * self._masses / (covers @ self._masses)[:, None]

        # Measured from the bin's own end, a bin of one value has offsets of exactly zero.
        span = bins.highs[-1] - bins.lows[0]
        offsets = (x - bins.lows[bins.codes]) / span
        mean_offsets = np.bincount(bins.codes, weights * offsets) / self._masses
        self.centres = bins.lows + span * mean_offsets
        self._offsets = offsets - mean_offsets[bins.codes]
        self._spreads = np.bincount(bins.codes, weights * self._offsets**2).astype(float)
        self._positions = self._centre((bins.lows - bins.lows[0]) / span + mean_offsets)

        if degree == 1:
            coefficients = self._centre(bins.ranks)
        else:
            squares = self._centre(self._positions**2)
            coefficients = squares - self._window_slopes(squares) * self._positions
        coefficients = covers * coefficients
        coefficients /= np.abs(coefficients).max(axis=1, keepdims=True)
        super().__init__(rows, bins.codes, weights, weights, coefficients, covers)

    def fit(self, outcome: FloatArray) -> Fit:
        """Fit a level, or a line, in each bin and in each window."""
        means = self.means(outcome)
        residuals, gaps = outcome - means[self.cells], self._centre(means)
        ones = np.ones(len(outcome))
        if self.degree == 1:
            return Fit(outcome, residuals, [(ones, gaps)])
        own, common = self._bin_slopes(residuals), self._window_slopes(gaps)
        departures = [(ones, gaps - common * self._positions), (self._offsets, own - common)]
        return Fit(outcome, residuals - own[self.cells] * self._offsets, departures)

    def pooled_variances(self, squares: FloatArray) -> FloatArray:
        """Return each contrast's variance if all the rows of its window were equally variable."""
        spread = np.einsum("jk,jk->j", self.covers, squares) / (self.covers @ self.weight_squares)
        return self.squares * spread * self.sizes / (self.sizes - self.degree)

    def means(self, values: FloatArray) -> FloatArray:
        """Return the weighted mean of each bin."""
        return self.totals(self.weights * values) / self._masses

    def detrend(self, values: FloatArray) -> FloatArray:
        """Return the residuals from a line in each bin."""
        centred = values - self.means(values)[self.cells]
        return centred - self._bin_slopes(centred)[self.cells] * self._offsets

    def _bin_slopes(self, centred: FloatArray) -> FloatArray:
        return divide(self.totals(self.weights * centred * self._offsets), self._spreads)

    def _centre(self, values: FloatArray) -> FloatArray:
        """Subtract each window's weighted mean from a value of each bin."""
        return values - np.sum(self._shares * values, axis=1, keepdims=True)

    def _window_slopes(self, centred: FloatArray) -> FloatArray:
        weighted = self._shares * self._positions
        return (np.sum(weighted * centred, axis=1) / np.sum(weighted * self._positions, 1))[:, None]


def _windows(n_bins: int, shortest: int) -> tuple[IntArray, IntArray]:
    lengths = [length for length in _LENGTHS if shortest <= length < n_bins] + [n_bins]
    first = np.concatenate([np.arange(n_bins - length + 1) for length in lengths])
    return first, first + np.repeat(lengths, [n_bins - length + 1 for length in lengths]) - 1
