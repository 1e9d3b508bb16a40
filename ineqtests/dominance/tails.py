"""The scale that lets the tails count, and the guard against losses that a sample can miss."""

from collections.abc import Sequence
from math import factorial

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.ranks import dense_at_ends
from ..numerics.ratios import divide
from ..sampling.designs import Design
from .contrast import Contrast, Pair
from .curves import Curve
from .statistic import integrated_cdfs

#: Skewness changes slowly along a curve, except near its ends, where these points crowd.
_SKEWNESS_POINTS = 40
#: Where a standard error is below this share of the largest, a few rows decide it.
_LEAST_ERROR = 0.25
#: A t ratio's 5% point moves by about its skewness, which a sample that misses a loss understates.
#: These multiples of it held the level on rare lognormal losses: for draws, and for t ratios.
DRAW_GUARD, RATIO_GUARD = 2, 3


def floored_errors(contrast: Contrast, curves: Sequence[Curve]) -> FloatArray:
    """Return standard errors that are safe to divide by. At order 1 none is below a row's step."""
    step = max(curves[k].weights.max() for k in contrast.pair) if curves[0].order == 1 else 0.0
    return np.maximum(contrast.errors, max(_LEAST_ERROR * contrast.errors.max(), step))


def loss_skews(
    contrasts: Sequence[Contrast], curves: Sequence[Curve], design: Design
) -> dict[Pair, FloatArray]:
    """Return how far each pair's difference is skewed to the left, at each point.

    Such a gap looks too large in the samples that miss its long tail. Bounded terms have no such
    tail, and under a propensity the floor on the variance allows for it.
    """
    everywhere, skews = np.arange(len(curves[0].grid)), {}
    points = np.unique(np.rint(dense_at_ends(_SKEWNESS_POINTS) * everywhere[-1]).astype(np.intp))
    for contrast in contrasts[::2]:
        skewness: FloatArray = np.zeros(len(points))
        if curves[0].order > 1 and len(contrast.estimates) == 2:
            skewness = _skewness([curves[k] for k in contrast.pair], design, points)
        skewness = np.interp(everywhere, points, skewness)
        skews[contrast.pair] = np.maximum(-skewness, 0)
        skews[contrast.dominated, contrast.dominant] = np.maximum(skewness, 0)
    return skews


def _skewness(pair: Sequence[Curve], design: Design, points: IntArray) -> FloatArray:
    if type(pair[0]) is not Curve or not design.keeps_rows_apart(pair):
        return design.skewness(pair, points)
    grid = pair[0].grid[points]
    unit = np.ptp([grid[-1], *(curve.sample.values[end] for curve in pair for end in (0, -1))])
    first, second = (_sum_of_cubes(curve, points, unit) for curve in pair)
    squares = sum(curve.sum_of_squares(curve.weights**2)[points] for curve in pair)
    deviation = np.sqrt(squares) / unit ** (pair[0].order - 1)
    return np.clip(divide(first - second, deviation**3), -1, 1)


def _sum_of_cubes(curve: Curve, points: IntArray, unit: float) -> FloatArray:
    """Return ``sum (w (h - mean h))^3`` from running sums, in a unit that keeps powers finite."""
    degree, cubes = curve.order - 1, curve.weights**3
    values, grid = curve.sample.values / unit, curve.grid[points] / unit
    integrals = integrated_cdfs(values, grid, 3 * degree + 1, cubes)
    first, second, third = (
        factorial(k * degree) / factorial(degree) ** k * integrals[k * degree] for k in (1, 2, 3)
    )
    mean = curve.heights[points] / unit**degree
    return third - 3 * mean * second + 3 * mean**2 * first - mean**3 * cubes.sum()
