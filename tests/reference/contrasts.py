"""The contrasts over bins, window by window and row by row, as the manual states them."""

import math

import numpy as np
from scipy.stats import rankdata


def bins_of(x, most):
    count = max(3, min(most, 32, len(x) // 10))
    if len(set(x)) > count:
        x = np.floor(count * (rankdata(x) - 0.5) / len(x) + 1e-12)
    return rankdata(x, "dense").astype(int) - 1


def thresholds_of(y):
    return sorted({sorted(y)[math.ceil(k * len(y) / 20 - 1e-9) - 1] for k in range(1, 21)})


def outcomes_of(y, order, thresholds):
    return [
        1.0 * (y <= v) if order == 1 else np.maximum(v - y, 0) ** (order - 1) for v in thresholds
    ]


def fitted(values, columns, w):
    root = np.sqrt(w)
    return np.linalg.lstsq(columns * root[:, None], values * root)[0]


def less_fit(values, columns, w):
    return values - columns @ fitted(values, columns, w)


def skew_step(t, a, r, w, least):
    if np.sum(a**2 * r**2) < 1e-20:
        seen = 0
    else:
        seen = max(0, -np.sum(a**3 * r**3) / np.sum(a**2 * r**2) ** 1.5)
    kappa = np.average(r**3, weights=w**3) / np.average(r**2, weights=w**2) ** 1.5
    risky = abs(kappa) * np.sum(np.abs(a[a * kappa < 0]) ** 3) / np.sum(a**2) ** 1.5
    skew = max(2 * (risky + seen), least)
    u = t - skew / 6
    return 2 * u / (1 + math.sqrt(1 + 4 * skew * max(u, 0) / 3))


def contrasts(g, x, degree=1, w=None, units=None, controls=None, n=None, skew=True):
    """Yield each window's t, its z less the penalty, its penalty, and each unit's U / sqrt(V)."""
    w = np.ones(len(g)) if w is None else w
    units = np.arange(len(g)) if units is None else units
    sites = np.unique(np.column_stack([units, x]), axis=0, return_inverse=True)[1].ravel()
    sites = np.eye(sites.max() + 1)[sites]
    bins = bins_of(x, 32 if controls is None else sites.shape[1] // 5)
    n, scale = n or len(g), g.var()
    count = bins.max() + 1
    dummies = np.eye(count)[bins]
    lines = np.hstack([dummies, dummies * (x - x.mean())[:, None]])
    skew = skew and (len(set(g)) > 2 or len(set(w)) > 1 or controls is not None)
    inflation = 1
    if controls is not None:
        both = np.hstack([controls, lines])
        v = less_fit(g, both, w)
        g = g - controls @ fitted(g, both, w)[: controls.shape[1]]
        net = np.column_stack([less_fit(column, lines, w) for column in controls.T])
        inverse = np.linalg.inv(net.T @ (w[:, None] * net))
        between = net - np.column_stack([less_fit(column, sites, w) for column in net.T])
        used = np.trace(inverse @ between.T @ (w[:, None] * between))
        freedom = sites.shape[1] - np.linalg.matrix_rank(lines) - used
        influence = (net * (w * v)[:, None]) @ inverse * math.sqrt(sites.shape[1] / freedom)
        inflation = math.sqrt(1 + used / freedom)
    r = less_fit(g, dummies if degree == 1 else lines, w)
    rank = np.array([rankdata(x)[bins == b].mean() for b in range(count)])[bins]
    mean_x, mean_g = (values - less_fit(values, dummies, w) for values in (x, g))

    for length in sorted({2, 3, 4, 6, 8, 12, 16, 24, count} - set(range(degree + 1)))[::-1]:
        for first in range(count - length + 1):
            inside = (first <= bins) & (bins < first + length)
            own, m = w * inside, inside.sum()
            if degree == 1:
                c, e = rank - np.average(rank, weights=own), g - np.average(g, weights=own)
            else:
                line = np.column_stack([np.ones(len(x)), mean_x])
                level, slope = fitted(mean_g, line, own)
                c, e = less_fit(mean_x**2, line, own), g - level - slope * x
            a, e = own * c, e + (inflation - 1) * r
            if length == count:
                borrowed = (
                    -4 * np.mean((a * r) ** 3) / np.mean((a * r) ** 2) ** 1.5 * (np.ptp(w) > 0)
                )
            terms = a * e if controls is None else a * e - influence @ (a @ controls)
            totals = np.bincount(units, terms)
            variance, by_rows = totals @ totals, np.sum(a**2 * e**2)
            if scale == 0 or min(variance, by_rows) < 1e-10 * scale * (a @ a):
                continue
            pooled = (a @ a) * np.average(e**2, weights=own**2) * m / (m - degree)
            t = a @ g / math.sqrt(variance * max(1, pooled / by_rows))
            penalty = math.sqrt(2 * math.log(n / m)) * math.sqrt(min(1, n / 200))
            z = skew_step(t, a, r, w, borrowed / math.sqrt(m)) if skew else t
            yield t, z - penalty, penalty, totals / math.sqrt(variance)


def statistic(outcomes, x, **keywords):
    return max(value for g in outcomes for _, value, _, _ in contrasts(g, x, **keywords))


def draws(outcomes, x, signs, **keywords):
    """Return the statistic under each row of signs."""
    found = [each for g in outcomes for each in contrasts(g, x, **keywords)]
    slack = math.sqrt(math.log(len(x)))
    return np.max([signs @ shares - cost for t, _, cost, shares in found if t > -slack], axis=0)
