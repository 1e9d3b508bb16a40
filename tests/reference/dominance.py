"""The dominance formulas, written out term by term."""

from math import factorial, sqrt

import numpy as np


def summands(values, point, order):
    return np.array(
        [(point - v) ** (order - 1) / factorial(order - 1) if v <= point else 0.0 for v in values]
    )


def integrated_cdf(values, grid, order, weights=None):
    return np.array([np.average(summands(values, x, order), weights=weights) for x in grid])


def distance(difference, grid, kind):
    positive = np.maximum(difference, 0)
    return positive.max() if kind == "ks" else np.trapezoid(positive**2, grid)


def statistic(a, b, order, kind="ks", grid=None, weighting=np.ones_like):
    """The statistic for the null that `a` dominates `b`."""
    grid = np.array(sorted({*a, *b}), dtype=float) if grid is None else np.asarray(grid)
    rate = sqrt(len(a) * len(b) / (len(a) + len(b)))
    difference = integrated_cdf(a, grid, order) - integrated_cdf(b, grid, order)
    return distance(rate * weighting(grid) * difference, grid, kind)


def lorenz_ordinate(values, weights, share, generalized):
    """Hand out `share` of the population's weight to the poorest, and add up their incomes."""
    left, income = share * sum(weights), 0.0
    for value, weight in sorted(zip(values, weights, strict=True)):
        income += min(weight, left) * value
        left -= min(weight, left)
    return income / (sum(weights) if generalized else np.dot(values, weights))


def gini(values, weights):
    gaps = np.abs(np.subtract.outer(values, values))
    return weights @ gaps @ weights / (2 * sum(weights) * (weights @ values))


def survey_variance(terms, strata, clusters):
    """The with-replacement variance of the sum of `terms`."""
    variance = 0.0
    for stratum in set(strata):
        inside = strata == stratum
        totals = [terms[inside & (clusters == cluster)].sum() for cluster in set(clusters[inside])]
        variance += len(totals) * np.var(totals, ddof=1)
    return variance


def stationary_variance(series, block):
    """The variance of a mean under the stationary bootstrap, from circular autocovariances."""
    n, centred = len(series), series - series.mean()
    covariances = [np.mean(centred * np.roll(centred, lag)) for lag in range(n)]
    lagged = sum((1 - j / n) * (1 - 1 / block) ** j * covariances[j] for j in range(1, n))
    return (covariances[0] + 2 * lagged) / n


def row_terms(a, b, point, order):
    """Each row's part in the difference of two unweighted curves."""
    h, k = summands(a, point, order), summands(b, point, order)
    return (h - h.mean()) / len(a), -(k - k.mean()) / len(b)


def skewness(terms):
    return np.sum(terms**3) / np.sum(terms**2) ** 1.5 if terms.any() else 0.0


def band_scale(a, b, grid, order):
    """The floored standard errors of independent samples, and the skewness of the difference."""
    errors, skews = [], []
    for x in grid:
        first, second = row_terms(a, b, x, order)
        plain = first @ first + second @ second
        unbiased = first @ first * len(a) / (len(a) - 1) + second @ second * len(b) / (len(b) - 1)
        pooled = np.var(summands([*a, *b], x, order)) * (1 / len(a) + 1 / len(b))
        errors.append(sqrt(unbiased * max(1, pooled / plain) if plain else pooled))
        skews.append(skewness(np.append(first, second)))
    step = 1 / min(len(a), len(b)) if order == 1 else 0
    return np.maximum(errors, max(max(errors) / 4, step)), np.array(skews)


def quantile_arms(values, level, critical):
    """How far an unweighted sample's quantile interval reaches, and whether it holds a big tie."""
    n = len(values)
    quantile = np.quantile(values, level - 1e-12, method="inverted_cdf")
    share = np.mean(values <= quantile)
    error = sqrt(max(share * (1 - share) / (n - 1), level * (1 - level) / n))
    low, high = (
        np.quantile(values, p, method="inverted_cdf") if 0 < p < 1 else np.sign(p) * np.inf
        for p in (level - critical * error, level + critical * error)
    )
    tied = any(low <= value <= high and np.mean(values == value) > error for value in set(values))
    return quantile, quantile - low, high - quantile, tied


def quantile_band(a, b, level, critical):
    (p, left_a, right_a, tied_a), (q, left_b, right_b, tied_b) = (
        quantile_arms(values, level, critical) for values in (a, b)
    )
    if tied_a or tied_b:
        return p - q, p - q - left_a - right_b, p - q + right_a + left_b
    return p - q, p - q - sqrt(left_a**2 + right_b**2), p - q + sqrt(right_a**2 + left_b**2)
