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


def comparison(data, used, higher, covariates, trim):
    """Return the violations, their errors and scales, and each cluster's part in their draws."""
    y, t, w = (data[name].to_numpy()[used] for name in "ytw")
    z = (data.z[used] == higher).to_numpy(float)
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


def inequalities(data, covariates=(), trim=0.15):
    """Join the comparisons of a frame with the columns y, t, z, cell, w, psu and stratum."""
    parts = []
    for cell in sorted(set(data.cell)):
        for lower, higher in pairwise(sorted(set(data.z))):
            sides = [((data.cell == cell) & (data.z == z)).to_numpy() for z in (lower, higher)]
            if min(map(sum, sides)) >= 10:
                parts.append(comparison(data, sides[0] | sides[1], higher, list(covariates), trim))
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


def draws(data, rng, size, degrees=None):
    violations, errors, scales, terms = inequalities(data)
    binding = violations >= -math.sqrt(math.log(math.log(len(data)))) * errors
    ratios = rng.normal(size=(size, len(terms))) @ terms[:, binding] / scales[binding]
    factors = 1 if degrees is None else np.sqrt(degrees / rng.chisquare(degrees, size))
    return ratios.max(axis=1).clip(0) * factors
