"""Resamples of a short panel on which the null hypothesis holds.

The regressors stay fixed. Each unit draws one uniform attribute A for all its periods, and its
outcomes become Q(A | X_it). The schemes differ in how they estimate the quantile function Q.
"""

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..._typing import FloatArray
from .quantiles import (
    PROBABILITIES,
    WeightedNadarayaWatson,
    local_linear_quantiles,
    sharp_curvature,
)

#: From the units' uniform attributes (size, N) to outcomes (size, T, N) that increase with them.
Structure: TypeAlias = Callable[[FloatArray], FloatArray]


def per_period_quantiles(endog: FloatArray, exog: FloatArray) -> Structure:
    """Fit local linear quantiles to each period of `endog` (T, N) and `exog` (T, N, d)."""
    scaled = _pooled_in_bandwidths(exog).reshape(exog.shape)
    tables = []
    for outcome, regressors in zip(endog, scaled, strict=True):
        curve = sharp_curvature(outcome, regressors)
        tables.append(curve[:, None] + local_linear_quantiles(outcome - curve, regressors))
    return functools.partial(_interpolate, np.array(tables))


def pooled_quantiles(endog: FloatArray, exog: FloatArray) -> Structure:
    """Fit one set of local linear quantiles to all periods, as the paper does."""
    table = local_linear_quantiles(endog.ravel(), _pooled_in_bandwidths(exog))
    return functools.partial(_interpolate, table.reshape(*endog.shape, -1))


def inverse_distribution(endog: FloatArray, exog: FloatArray) -> Structure:
    """Invert the weighted Nadaraya-Watson distribution function of the pooled periods."""
    estimate = WeightedNadarayaWatson(endog.ravel(), _pooled_in_bandwidths(exog))
    return functools.partial(_invert, estimate, len(endog))


#: Each scheme's estimate of the structure, from `endog` (T, N) and `exog` (T, N, d).
SCHEMES: dict[str, Callable[[FloatArray, FloatArray], Structure]] = {
    "per-period": per_period_quantiles,
    "pooled": pooled_quantiles,
    "nadaraya-watson": inverse_distribution,
}


def quantile_bandwidth(exog: FloatArray) -> FloatArray:
    """Return 2 s N^(-1/(5+d)), with s each regressor's pooled standard deviation."""
    _, n_units, n_regressors = exog.shape
    return 2 * exog.std(axis=(0, 1), ddof=1) * n_units ** (-1 / (5 + n_regressors))


def _interpolate(table: FloatArray, attributes: FloatArray) -> FloatArray:
    """Join the conditional quantiles (T, N, levels) by straight lines."""
    below = np.searchsorted(PROBABILITIES[1:-1], attributes)
    share = (attributes - PROBABILITIES[below]) / np.diff(PROBABILITIES)[below]
    below += len(PROBABILITIES) * np.arange(attributes.shape[1])
    flat = table.reshape(len(table), -1)
    low, high = flat.take(below, axis=1), flat.take(below + 1, axis=1)
    return (low + share * (high - low)).transpose(1, 0, 2)


def _invert(estimate: WeightedNadarayaWatson, n_periods: int, attributes: FloatArray) -> FloatArray:
    outcomes = estimate.quantiles(np.tile(attributes, n_periods))
    return outcomes.reshape(len(attributes), n_periods, -1)


def _pooled_in_bandwidths(exog: FloatArray) -> FloatArray:
    pooled = exog.reshape(-1, exog.shape[2])
    return (pooled - pooled.mean(axis=0)) / quantile_bandwidth(exog)
