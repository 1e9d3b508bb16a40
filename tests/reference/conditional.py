"""Conditional dominance, with one large regression and one region at a time."""

import itertools
import math

import numpy as np

from tests.reference.contrasts import less_fit, outcomes_of, thresholds_of


def tree(x, w, units):
    """Return the leaves, and the nodes down to depth 5, each as a set of rows."""
    n, d = x.shape
    fewest = round(2 * (d + 2) * (sum(w**3) / sum(w**2) / np.mean(w)) ** 1.5)
    leaves, nodes, open_nodes = [], [], [(0, set(range(n)))]
    while open_nodes:
        depth, rows = open_nodes.pop()
        nodes += [rows] * (depth <= 5)
        for k in range(d) if depth < math.floor(math.log2(n) / 2) + d - 1 else []:
            column = x[:, (depth + k) % d]
            median = np.median(column[list(rows)])
            with_ties = {i for i in rows if column[i] <= median}
            without = {i for i in rows if column[i] < median}
            is_better = abs(len(without) - len(rows) / 2) < abs(len(with_ties) - len(rows) / 2)
            low = without if is_better else with_ties
            if min(len({units[i] for i in side}) for side in (low, rows - low)) >= fewest:
                open_nodes += [(depth + 1, rows - low), (depth + 1, low)]
                break
        else:
            leaves.append(rows)
    return leaves, nodes


def slabs(x, leaves):
    for column, parts in itertools.product(x.T, (2, 4, 8)):
        ordered = sorted(leaves, key=lambda rows: column[list(rows)].mean())
        ends = itertools.accumulate(map(len, ordered))
        middles = [end - len(rows) / 2 for end, rows in zip(ends, ordered, strict=True)]
        for step in range(2 * parts - 1):
            pairs = zip(ordered, middles, strict=True)
            yield set().union(*(c for c, m in pairs if step <= 2 * parts * m / len(x) < step + 2))


def contrasts(y, is_dominant, x, order, w=None, units=None, skew=True):
    """Yield the t-ratio, score, penalty and units' shares of each threshold and region."""
    (n, d), group = x.shape, 1.0 * is_dominant
    w = np.ones(n) if w is None else w / np.where(group, w[group > 0].mean(), w[group < 1].mean())
    units = np.arange(n) if units is None else units
    leaves, nodes = tree(x, w, units)
    regions = {frozenset(rows) for rows in [*nodes, *slabs(x, leaves)] if rows}
    cells = [np.isin(np.arange(n), list(rows)) for rows in leaves]

    design = np.column_stack([cell * column for cell in cells for column in [np.ones(n), *x.T]])
    left = less_fit(group, design, w)
    tested = np.any([cell & (np.abs(left[cell]).max() > 1e-7) for cell in cells], axis=0)
    is_weighted = np.ptp(w) > 0
    if d > 1 or is_weighted or len(set(units)) < n:
        products = itertools.combinations_with_replacement(x.T, 2)
        design = np.column_stack([design, *(a * b * tested for a, b in products)])
    inverse, h = np.linalg.pinv(np.sqrt(w)[:, None] * design, rcond=1e-11), np.empty(n)
    for cell in cells:
        for unit in set(units[cell]):
            rows = cell & (units == unit)
            h[rows] = np.sum((w[rows] @ design[rows] @ inverse) ** 2) / w[rows].sum()
    inflation = np.array([0 if leverage > 1 - 1e-6 else 1 / (1 - leverage) for leverage in h])
    coefficients = w * less_fit(group, design, w) * tested * inflation
    members = np.equal.outer(np.unique(units), units)

    for g in [-y] if order == "mean" else outcomes_of(y, order, thresholds_of(y)):
        net = less_fit(g, design, w)
        e = net * np.sqrt(inflation)
        spread = sum(cell * np.average(e[cell] ** 2, weights=w[cell] ** 2) for cell in cells)
        for rows in regions if np.ptp(g) else []:
            a = coefficients * np.isin(np.arange(n), list(rows))
            totals, by_rows = members @ (a * e), np.sum((a * e) ** 2)
            if min(totals @ totals, by_rows) <= 1e-10 * g.var() * (a @ a):
                continue
            t = a @ net / math.sqrt(totals @ totals * max(1, a**2 @ spread / by_rows))
            kappa = np.average(e**3, weights=w**3) / np.average(e**2, weights=w**2) ** 1.5
            risky = abs(kappa) * np.sum(np.abs(a[a * kappa < 0]) ** 3) / (a @ a) ** 1.5
            big_g = 2 * (risky + max(0, -np.sum((a * e) ** 3) / by_rows**1.5))
            if is_weighted:
                terms = coefficients * e
                whole = np.mean(terms**3) / np.mean(terms**2) ** 1.5
                big_g = max(big_g, -4 * whole / math.sqrt(len(rows)))
                heavy = np.sum(w**3) / np.sum(w**2) / np.mean(w)
                lyapunov = np.sum(np.abs(a * e) ** 3) / by_rows**1.5
                big_g = max(big_g, 2.25 * (1 - 1 / heavy) ** 2 * lyapunov)
            if not skew or (len(set(g)) == 2 and not is_weighted):
                big_g = 0
            u = t - big_g / 6
            z = 2 * u / (1 + math.sqrt(1 + 4 * big_g * max(u, 0) / 3))
            yield t, z, math.sqrt(2 * math.log(n / len(rows))), totals / np.linalg.norm(totals)


def draws(found, n, signs):
    """Return the largest penalised sum of signed shares, over the contrasts that may bind."""
    binding = [(penalty, shares) for t, _, penalty, shares in found if t > -math.sqrt(math.log(n))]
    return np.max([signs @ shares - penalty for penalty, shares in binding], axis=0)
