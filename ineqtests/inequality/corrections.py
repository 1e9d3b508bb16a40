"""The two corrections for samples that miss the long tail of their outcome.

A window without the tail shows both a violation and a small standard error, and no resample of it
can tell. So the ratios ``u`` are lowered: by a floor on the variance where few rows are nonzero,
and by the skew step. The statistic stays the paper's, and the draws rise by what it would lose.
"""

import numpy as np

from .._typing import FloatArray
from ..contrasts.skew import correct_skew, pooled_skewness
from ..numerics.ratios import divide
from .clusters import ClusteredWindows
from .statistic import Criterion, Estimate
from .windows import MIN_WINDOW_ROWS, Windows

#: A few dozen clusters that miss their tail understate its skewness. Tuned on lognormal effects.
_CLUSTER_FACTOR = 2


def allowance(criterion: Criterion, outcomes: FloatArray, estimate: Estimate) -> float:
    """Return how far the corrections would lower the statistic."""
    windows, loss = criterion.windows, criterion.loss
    ratios = estimate.studentized / np.sqrt(_floors(windows, outcomes))
    left, right = _skewness(windows, outcomes)
    scores = np.maximum(correct_skew(ratios, left), 0)
    if loss.two_sided:
        scores += np.maximum(correct_skew(-ratios, right), 0)
    return float(np.sum(estimate.weights * (loss(estimate.studentized) - loss(scores))))


def _floors(windows: Windows, outcomes: FloatArray) -> FloatArray:
    """Return the factor that lifts a sparse window's variance to that of its whole group.

    A floor in every window would halve the power where the spread varies with the regressors.
    """
    is_sparse = windows.count(outcomes != 0) < MIN_WINDOW_ROWS
    if not is_sparse.any():
        return np.ones(is_sparse.shape)
    squares = windows.weights**2
    totals = [np.bincount(windows.groups, squares * each**2) for each in outcomes]
    spreads = divide(np.array(totals), np.bincount(windows.groups, squares).astype(float))
    pooled = windows.moments[1] * _by_cell(windows, spreads)
    return np.maximum(1, is_sparse * divide(pooled, windows.sum(outcomes**2, power=2)))


def _skewness(windows: Windows, outcomes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return how far each window's sum is skewed to the left, and to the right."""
    level = np.average(outcomes, axis=1, weights=windows.weights)[:, None]
    centred = outcomes - level
    residuals = centred - windows.interpolate(divide(windows.sum(centred), windows.moments[0]))
    pooled = own = np.array([[pooled_skewness(each, windows.weights)] for each in residuals])
    if windows.grid.n_groups > 1:
        # Groups may be skewed in opposite ways, and a small one may miss a tail that others show.
        parts = [(residuals[:, rows], windows.weights[rows]) for rows in windows.rows_by_group]
        own = np.array([[pooled_skewness(r, w) if w.any() else 0 for r in rs] for rs, w in parts]).T
    _, squares, cubes = windows.moments
    left, right = (np.maximum(side * own, side * pooled).clip(0) for side in (-1, 1))
    shape = divide(cubes, squares**1.5)
    left, right = shape * _by_cell(windows, left), shape * _by_cell(windows, right)
    if not isinstance(windows, ClusteredWindows):
        return left, right
    # An effect that a cluster's rows share is skewed far more than its part in any one row shows.
    units = windows.design.units
    masses = np.bincount(units, windows.weights).astype(float)
    means = divide(np.array([np.bincount(units, windows.weights * r) for r in residuals]), masses)
    shared = np.array([[pooled_skewness(each, masses)] for each in means])
    shared = _CLUSTER_FACTOR * shared * windows.cluster_skewness
    return np.maximum(left, -shared), np.maximum(right, shared)


def _by_cell(windows: Windows, values: FloatArray) -> FloatArray:
    """Spread values, given as outcomes by groups, over each group's cells."""
    return np.repeat(values, windows.grid.size // windows.grid.n_groups, axis=1)
