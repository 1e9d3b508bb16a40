"""Reweighting by a logit, written out row by row on statsmodels' fit."""

import numpy as np
import statsmodels.api as sm


def reweighted(h, treated, covariates, w, target):
    """Return the gap in the means of `h`, each row's influence, the null variance and weights."""
    x = np.column_stack([np.ones(len(h)), covariates])
    t = treated.astype(float)
    p = sm.GLM(t, x, sm.families.Binomial(), var_weights=w).fit(tol=1e-13).fittedvalues
    v = p * (1 - p)
    for_treated, for_controls, k, g = {
        "all": (1 / p, 1 / (1 - p), p - t, 1 / v),
        "treated": (1, p / (1 - p), 1 - t, 1 / (1 - p)),
        "controls": ((1 - p) / p, 1, -t, 1 / p),
        "overlap": (1 - p, p, 1 - t - p, np.ones(len(h))),
    }[target]
    a, b = t * w * for_treated, (1 - t) * w * for_controls
    a, b = a / a.sum(), b / b.sum()
    u = a * (h - a @ h) - b * (h - b @ h)
    hessian = sum(wi * vi * np.outer(xi, xi) for wi, vi, xi in zip(w, v, x, strict=True))
    influence = u + w * (t - p) * (x @ np.linalg.solve(hessian, (k * u) @ x))
    residuals = sm.WLS(g * (h - np.average(h, weights=w * v * g)), x, w * v).fit().resid
    null_variance = np.sum(w**2 * v * residuals**2) / np.sum(w * v * g) ** 2
    return a @ h - b @ h, influence, null_variance, a + b
