"""The skew step, which keeps a t-ratio from rejecting when a sample misses its long tail."""

import numpy as np

from .._typing import FloatArray
from ..numerics.ratios import divide


def pooled_skewness(residuals: FloatArray, weights: FloatArray) -> float:
    """Return the skewness of one residual, as it enters a weighted sum."""
    terms, squared_weights = weights * residuals, weights * weights
    squares = terms * terms
    variance = squares.sum() / squared_weights.sum()
    return float(divide(squares @ terms / (squared_weights @ weights), variance**1.5))


def risky_skewness(
    skewness: float, positive_cubes: FloatArray, negative_cubes: FloatArray, squares: FloatArray
) -> FloatArray:
    """Return the size of the skewness of ``sum(a e)`` if only its risky side had the tail.

    A t-ratio is too often large when the sum is skewed to the left. The arguments are the skewness
    of ``e``, the sums of ``|a|^3`` over positive and over negative ``a``, and the sum of ``a^2``.
    """
    cubes = negative_cubes if skewness > 0 else positive_cubes
    return abs(skewness) * divide(cubes, squares**1.5)


def correct_skew(ratios: FloatArray, skewness: FloatArray) -> FloatArray:
    """Return normal scores for t-ratios of sums that are skewed to the left by `skewness`.

    This inverts the Cornish-Fisher expansion ``t = z + skewness (2 z^2 + 1) / 6``.
    """
    shifted = ratios - skewness / 6
    return 2 * shifted / (1 + np.sqrt(1 + 4 * skewness * np.maximum(shifted, 0) / 3))
