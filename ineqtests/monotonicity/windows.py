"""The choice of scale, bandwidth and grid, and the windows that result."""

import math
from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from .options import Hypothesis, Tuning
from .statistic import WindowRun, build_runs, is_sparse, rows_of_windows, window_spans

#: The weights of a window add up to zero, but for rounding of this size.
_ROUNDING = 1e-11
#: A finer grid adds no power, even against a narrow dip.
_POINTS_PER_BANDWIDTH = 4
#: With several regressors the default grid would grow as a power of their number.
_MOST_DEFAULT_POINTS = 1000
#: The weights take 800 MB at this limit, and a grid so fine suggests a mistaken bandwidth.
_MOST_POINTS, _MOST_WEIGHTS = 100_000, 100_000_000
#: In two regressors a weight takes 28 bytes, with its row and its copy for the draws.
_MOST_PLANE_WEIGHTS = 40_000_000
#: Otherwise several regressors compare every pair of rows, and hold several copies of the weights.
_MOST_PAIRWISE_ROWS, _MOST_PAIRWISE_WEIGHTS = 20_000, 20_000_000


@dataclass(frozen=True)
class Scan:
    """The windows of one bandwidth in one group.

    Attributes
    ----------
    rows : ndarray
        The group's rows, in the order to which the runs refer.
    centres : ndarray of shape (points, regressors)
        The grid, in the data's units.
    extent : float
        The volume of the domain, in bandwidths.
    """

    group: int
    rows: IntArray
    bandwidth: FloatArray
    centres: FloatArray
    extent: float
    runs: list[WindowRun]

    def supremum(self, codes: IntArray) -> float:
        """Return the largest value of the process, given the order of the outcomes."""
        own = codes[self.rows]
        peak = max(float(run.process(own)[1].max()) for run in self.runs)
        return peak if peak > _ROUNDING else 0.0


def grid_bounds(exog: FloatArray, hypothesis: Hypothesis, tuning: Tuning) -> FloatArray:
    """Return the range that the grid covers, in the data's units, a row per regressor."""
    if hypothesis.scope.domain is not None:
        return hypothesis.scope.domain
    points = tuning.grid if isinstance(tuning.grid, np.ndarray) else exog
    return np.column_stack([points.min(axis=0), points.max(axis=0)])


def build_scans(exog: FloatArray, hypothesis: Hypothesis, tuning: Tuning) -> list[Scan]:
    """Return the windows of every group and bandwidth, leaving out scans that have none."""
    groups, signs, scans = hypothesis.scope.groups, hypothesis.signs, []
    if tuning.ranks and hypothesis.scope.domain is not None:
        groups = [rows[hypothesis.scope.contains(exog[rows])] for rows in groups]
    typical_size = sum(map(len, groups)) / max(1, sum(len(rows) > 0 for rows in groups))
    bounds = grid_bounds(exog, hypothesis, tuning)
    lengths = np.ptp(exog, axis=0) if hypothesis.scope.domain is None else np.ptp(bounds, axis=1)
    for group, rows in enumerate(groups):
        if len(rows) < 2:
            continue
        rows = rows[np.argsort(signs[0] * exog[rows, 0])]
        x, ends, spans, gaps = exog[rows], bounds, lengths, np.zeros_like(lengths)
        if scale := _RankScale(x) if tuning.ranks else None:
            x, spans, gaps = scale.ranks, np.ones(len(signs)), scale.widest_gaps()
            is_whole = hypothesis.scope.domain is not None or not isinstance(
                tuning.grid, np.ndarray
            )
            ends = np.tile([0.0, 1.0], (len(signs), 1)) if is_whole else scale.rank(bounds.T).T
        for bandwidth in _bandwidths(tuning, typical_size, spans, gaps):
            if isinstance(tuning.grid, np.ndarray):
                centres = tuning.grid
                points = scale.rank(centres) if scale else centres
            else:
                points = _even_grid(tuning.grid, ends, bandwidth)
                centres = scale.value(points) if scale else points
            order = np.argsort(signs[0] * points[:, 0], kind="stable")
            signed = x * signs, points[order] * signs
            _check_size(*signed, bandwidth, tuning.variance)
            if runs := build_runs(*signed, bandwidth, tuning.kernel, tuning.variance):
                extent = float(np.prod(np.ptp(ends, axis=1) / bandwidth))
                scans.append(Scan(group, rows, bandwidth, centres[order], extent, runs))
    return scans


def _bandwidths(tuning: Tuning, n: float, spans: FloatArray, gaps: FloatArray) -> list[FloatArray]:
    if tuning.adaptive:
        # A window of ranks holds 2 n h rows, and fewer than twenty show nothing.
        return [np.array([0.5**k]) for k in range(6) if k == 0 or n * 0.5**k >= 10]
    if tuning.bandwidth is not None:
        return [tuning.bandwidth]
    rule = min(0.5, 1.3 * n ** (-1 / (4 + len(spans)))) * spans
    # Neighbouring values of a discrete regressor are compared only if a window spans both.
    return [np.maximum(rule, 0.75 * gaps)]


def _even_grid(count: int | None, bounds: FloatArray, bandwidth: FloatArray) -> FloatArray:
    steps = _POINTS_PER_BANDWIDTH * np.ptp(bounds, axis=1) / bandwidth
    counts = [count or math.ceil(step - 1e-9) + 1 for step in steps]
    if count is None and len(bounds) > 1:
        most = max(3, int(_MOST_DEFAULT_POINTS ** (1 / len(bounds)) + 1e-9))
        counts = [min(each, most) for each in counts]
    if math.prod(counts) > _MOST_POINTS:
        raise DataError(
            f"The grid would have {math.prod(counts):,} points, and the limit is "
            f"{_MOST_POINTS:,}. Use a wider bandwidth, a narrower domain or a smaller grid."
        )
    axes = [np.linspace(low, high, each) for (low, high), each in zip(bounds, counts, strict=True)]
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


class _RankScale:
    """The map between each regressor's values and (midrank - 1/2) / n."""

    def __init__(self, x: FloatArray) -> None:
        self._distinct, self._midranks, self._upper = [], [], []
        self.ranks = np.empty_like(x)
        for number, column in enumerate(x.T):
            distinct, which, counts = np.unique(column, return_inverse=True, return_counts=True)
            upper = np.cumsum(counts)
            self._distinct.append(distinct)
            self._upper.append(upper / len(x))
            self._midranks.append((upper - counts / 2) / len(x))
            self.ranks[:, number] = self._midranks[-1][which]

    def widest_gaps(self) -> FloatArray:
        return np.array([np.diff(midranks).max(initial=0) for midranks in self._midranks])

    def rank(self, values: FloatArray) -> FloatArray:
        maps = zip(values.T, self._distinct, self._midranks, strict=True)
        return np.column_stack([np.interp(v, xs, ranks, left=0, right=1) for v, xs, ranks in maps])

    def value(self, ranks: FloatArray) -> FloatArray:
        maps = zip(ranks.T, self._distinct, self._upper, strict=True)
        return np.column_stack([xs[np.searchsorted(upper[:-1], r)] for r, xs, upper in maps])


def _check_size(x: FloatArray, points: FloatArray, bandwidth: FloatArray, variance: str) -> None:
    if x.shape[1] == 1:
        starts, stops = window_spans(x[:, 0], points[:, 0], bandwidth[0])
        weights, limit = int(np.sum(stops - starts)), _MOST_WEIGHTS
    elif is_sparse(len(x), x.shape[1], variance):
        step, limit = math.ceil(len(points) / _MOST_DEFAULT_POINTS), _MOST_PLANE_WEIGHTS
        weights = step * sum(map(len, rows_of_windows(x, points[::step], bandwidth)))
    elif len(x) > _MOST_PAIRWISE_ROWS:
        cause = "three regressors or more" if x.shape[1] > 2 else f"variance={variance!r}"
        raise DataError(
            f"With {cause} the cost grows as the square of the rows, so the limit is "
            f"{_MOST_PAIRWISE_ROWS:,} rows; got {len(x):,}. Test a random subsample, or test one "
            "regressor and pass the others, in a few classes each, as by."
        )
    else:
        weights, limit = len(x) * len(points), _MOST_PAIRWISE_WEIGHTS
    if weights > limit:
        raise DataError(
            f"The {len(points):,} windows would hold {weights:,} weights, and the limit is "
            f"{limit:,}. Use a smaller grid, or fewer rows."
        )
