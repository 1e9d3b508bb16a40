"""The statistic of InstrumentValidity, one interval and one row at a time."""

import math
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import statsmodels.api as sm


def edges(y):
    ordered = sorted(y)
    if len(set(ordered)) > 32:
        ordered = [ordered[math.ceil(j * len(ordered) / 32) - 1] for j in range(1, 33)]
    return [-np.inf, *sorted(set(ordered))]


def events(y, t, lowest, highest):
    """Yield each function of a row whose mean a valid instrument cannot raise."""
    for low, high in combinations(edges(y[t == lowest]), 2):
        yield 1.0 * ((t == lowest) & (y > low) & (y <= high))
    for level in sorted(set(t) - {lowest, highest}):
        yield 1.0 * (t <= level)
    for low, high in combinations(edges(y[t == highest]), 2):
        yield -1.0 * ((t == highest) & (y > low) & (y <= high))


def cluster_terms(influence, data):
    """Return the clusters' totals, centred and rescaled within strata."""
    totals = pd.DataFrame(influence).groupby([data.stratum.to_numpy(), data.psu.to_numpy()]).sum()
    count = totals[0].groupby(level=0).transform("size").to_numpy()[:, None]
    return (totals - totals.groupby(level=0).transform("mean")).to_numpy() * np.sqrt(
        count / (count - 1)
    )


def comparison(data, lower, higher, covariates, trim):
    """Return the violations, their errors and scales, and each cluster's part in their draws."""
    used = lower | higher
    y, t, w = (data[name].to_numpy()[used] for name in "ytw")
    z = 1.0 * higher[used]
    x = np.column_stack([np.ones(len(y)), data.loc[used, covariates]]).astype(float)
    p = sm.GLM(z, x, sm.families.Binomial(), var_weights=w).fit(tol=1e-13).fittedvalues
    v = p * (1 - p)
    a, b = w * z / p, w * (1 - z) / (1 - p)
    a, b = a / a.sum(), b / b.sum()
    inverse = np.linalg.inv(x.T @ (x * (w * v)[:, None]))
    violations, influences, null_variances = [], [], []
    for h in events(y, t, data.t.min(), data.t.max()):
        u = a * (h - a @ h) - b * (h - b @ h)
        influence = np.zeros(len(data))
        influence[used] = u + w * (z - p) * (x @ inverse @ (((p - z) * u) @ x))
        target = (h - np.average(h, weights=w)) / v
        residuals = target - x @ inverse @ ((w * v * target) @ x)
        violations.append(a @ h - b @ h)
        influences.append(influence)
        null_variances.append(np.sum(w**2 * v * residuals**2) / w.sum() ** 2)
    terms = cluster_terms(np.transpose(influences), data)
    clustered, by_rows = np.sum(terms**2, axis=0), np.sum(np.square(influences), axis=1)
    floor = np.sqrt(np.maximum(1, null_variances / np.minimum(clustered, by_rows)))
    errors = floor * np.sqrt(clustered)
    scales = np.maximum(errors, trim * np.sqrt(a @ a + b @ b))
    return np.array(violations), errors, scales, terms * floor


def comparisons(data):
    """Yield each comparison's two sides, from the columns y, t, z, cell, w, psu and stratum."""
    for cell in sorted(set(data.cell)):
        for values in pairwise(sorted(set(data.z))):
            sides = [((data.cell == cell) & (data.z == z)).to_numpy() for z in values]
            if min(map(sum, sides)) >= 10:
                yield sides


def inequalities(data, covariates=(), trim=0.15):
    parts = [comparison(data, *sides, list(covariates), trim) for sides in comparisons(data)]
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


def degrees_of_freedom(side):
    shares = side.groupby("psu").w.sum() / side.w.sum()
    return (len(shares) - side.stratum.nunique()) / (len(shares) * sum(shares**2))


def draws(data, rng, size, clustered):
    """Draw the statistic, where any clusters hold rows of both sides."""
    multipliers, peaks = rng.normal(size=(size, data.psu.nunique())), []
    for sides in comparisons(data):
        violations, errors, scales, terms = comparison(data, *sides, [], 0.15)
        binding = violations >= -math.sqrt(math.log(math.log(len(data)))) * errors
        peak = (multipliers @ terms[:, binding] / scales[binding]).max(axis=1, initial=0)
        degrees = min(degrees_of_freedom(data[side]) for side in sides)
        peaks.append(peak * np.sqrt(degrees / rng.chisquare(degrees, size)) ** clustered)
    return np.max(peaks, axis=0)
