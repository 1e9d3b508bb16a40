"""The check of what a comparison of residuals assumes: that controls only shift the outcome.

Residuals whose law depends on the controls do harm only along the direction in which two groups'
controls differ, so that one direction is examined.
"""

from collections.abc import Sequence

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import midranks
from ..numerics.ratios import divide
from ..sampling.designs import Design
from ..sampling.summands import Means
from .curves import Sample
from .regression import LeastSquares, linear_design


def control_terms(controls: FloatArray) -> FloatArray:
    """Return the standardised controls, and the squares of those that are not dummies."""
    scaled = divide(controls - controls.mean(axis=0), controls.std(axis=0))
    has_middle = np.any((scaled > scaled.min(axis=0)) & (scaled < scaled.max(axis=0)), axis=0)
    return np.hstack([scaled, scaled[:, has_middle] ** 2])


def gap_ratios(pair: Sequence[Sample], terms: FloatArray, design: Design) -> FloatArray:
    """Return the gaps between two groups' means of the terms, in standard errors."""
    first, second = (Means(terms[each.rows], each.weights, each.rows) for each in pair)
    variances = design.variances([first, second], np.arange(terms.shape[1]))[1]
    return divide(first.mean - second.mean, np.sqrt(variances))


def dependence_ratios(pair: Sequence[Sample], terms: FloatArray, design: Design) -> FloatArray:
    """Return t ratios for a trend in the residuals' spread, and in their skewness.

    The trend is along the rank of the linear index that best tells the two groups apart.
    """
    rows = np.concatenate([each.rows for each in pair])
    is_first = 1.0 * (np.arange(len(rows)) < len(pair[0]))
    weights = np.concatenate([each.weights for each in pair])
    index = is_first - LeastSquares(linear_design(terms[rows]), is_first, weights).errors
    # Rows with the same controls must tie, whatever rounding did to their fitted values.
    ranks = np.split(midranks(index.round(9)), [len(pair[0])])
    means = []
    for sample, rank, sign in zip(pair, ranks, (1, -1), strict=True):
        scale = sign * len(sample) / len(rows)  # so that their difference is a pooled mean
        products = scale * (rank - sample.weights @ rank)[:, None] * _scores(sample)
        means.append(Means(products, sample.weights, sample.rows))
    variances = design.variances(means, np.arange(2))[1]
    return divide(means[0].mean - means[1].mean, np.sqrt(variances))


def _scores(sample: Sample) -> FloatArray:
    """Return bounded measures of each residual's size and skew, which a small shift leaves alone.

    The error of the fitted slopes is such a shift, and would otherwise pass for a trend.
    """
    deviations = sample.values - sample.quantiles(np.array(0.5))
    scaled = divide(deviations, np.array(sample.weights @ np.abs(deviations)))
    bounded, slopes = scaled / np.hypot(1, scaled), np.hypot(1, scaled) ** -3
    weights = sample.weights * slopes / (sample.weights @ slopes)
    scores = np.column_stack(
        [bounded**k - k * (weights @ bounded ** (k - 1)) * bounded for k in (2, 3)]
    )
    return scores - sample.weights @ scores
