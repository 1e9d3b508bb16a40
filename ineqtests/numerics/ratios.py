"""Ratios to a standard error, and the contact sets that they define."""

import numpy as np

from .._typing import BoolArray, FloatArray


def divide(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    """Divide, with zero wherever the denominator is not positive."""
    out = np.zeros(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)))
    return np.divide(numerator, denominator, out=out, where=denominator > 0)


def skewness(values: FloatArray) -> FloatArray:
    """Return the standardised third moment about zero along the last axis, or 0 if all are zero."""
    scaled = divide(values, np.sqrt(np.mean(values**2, axis=-1, keepdims=True)))
    return np.mean(scaled * scaled**2, axis=-1)


def contact_set(violations: FloatArray, slack: float, errors: FloatArray | float = 1) -> BoolArray:
    """Mark the inequalities that may bind: those that hold by at most `slack` standard errors.

    The others cannot matter in the limit, and counting them would cost power. Any slack that grows
    with the sample, more slowly than its root, keeps the level; each test chooses its own.
    """
    return violations >= -slack * errors
