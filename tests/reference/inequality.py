"""Lee, Song and Whang's formulas, written as they are printed, one grid point at a time."""

import itertools
import math

import numpy as np
from scipy import integrate, special, stats


def kernel(u):
    return np.where(np.abs(u) <= 0.5, 1.5 * (1 - 4 * u**2), 0.0)


def loss(v, p, equality):
    return np.abs(v) ** p if equality else np.maximum(v, 0) ** p


def mean_loss(p, equality, shift=0.0):
    def integrand(z):
        return loss(z, p, equality) * stats.norm.pdf(z - shift)

    return integrate.quad(integrand, -30, 0)[0] + integrate.quad(integrand, 0, 30)[0]


def loss_covariance(t, p, equality):
    """The covariance of the loss at two standard normals, from their truncated moments."""
    if equality:
        return 2 * (loss_covariance(t, p, False) + loss_covariance(-t, p, False))
    even = math.gamma((p + 1) / 2) ** 2 * (special.hyp2f1(-p / 2, -p / 2, 0.5, t**2) - 1)
    odd = 2 * t * math.gamma(p / 2 + 1) ** 2 * special.hyp2f1((1 - p) / 2, (1 - p) / 2, 1.5, t**2)
    return 2**p / (4 * math.pi) * (even + odd)


def overlap(u):
    """The paper's t(u) for one regressor and u >= 0."""
    shifted = integrate.quad(lambda x: kernel(x) * kernel(x + u), -0.5, 0.5 - u)[0]
    return shifted / integrate.quad(lambda x: kernel(x) ** 2, -0.5, 0.5)[0]


NODES, NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)
OVERLAPS = np.array([overlap((node + 1) / 2) for node in NODES])


def q(correlation, p, equality, d):
    t, weights = np.array(np.clip(correlation, -1, 1)), np.array(1.0)
    for _ in range(d):
        t, weights = np.multiply.outer(t, OVERLAPS), np.multiply.outer(weights, NODE_WEIGHTS)
    return np.sum(weights * loss_covariance(t, p, equality))


def midpoints(domain, shape):
    axes = [
        np.linspace(low, high, 2 * count + 1)[1::2]
        for (low, high), count in zip(domain, shape, strict=True)
    ]
    volume = np.prod(np.diff(domain).ravel() / shape)
    return np.array(list(itertools.product(*axes))), volume


def statistic(y, x, h, domain, shape, p=1, equality=False, weighting="inverse-se", groups=None):
    """Equation (3.5), for y (n, J) and x (n, d); groups are summed over by counting measure."""
    (n, n_outcomes), d, hd = y.shape, x.shape[1], np.prod(h)
    groups = np.zeros(n) if groups is None else groups
    points, dx = midpoints(domain, shape)
    expected = mean_loss(p, equality)
    gamma = a = variance = 0.0
    for group, point in itertools.product(np.unique(groups), points):
        k = kernel((point - x) / h).prod(axis=1) * (groups == group)
        if not k.any():
            continue
        g = k @ y / (n * hd)
        rho_jk = (y.T * k**2) @ y / (n * hd)
        rho = np.sqrt(np.diag(rho_jk))
        if weighting == "inverse-se":
            w = rho**-p
        elif weighting == "inverse-rho":
            w = 1 / rho
        else:
            w = np.ones(n_outcomes) * (1 if weighting == "uniform" else weighting(*point))
        gamma += loss(g, p, equality) @ w * dx
        a += hd**-0.5 * (rho**p @ w) * dx * expected
        for i, j in itertools.product(range(n_outcomes), repeat=2):
            q_ij = q(rho_jk[i, j] / (rho[i] * rho[j]), p, equality, d)
            variance += q_ij * (rho[i] * rho[j]) ** p * w[i] * w[j] * dx
    return (n ** (p / 2) * hd ** ((p - 1) / 2) * gamma - a) / math.sqrt(variance)


def mean_losses(y, x, h, domain, shape, resamples, p=1, equality=False, uniform=False):
    """The weighted mean loss on the contact set, for each resample's array of row numbers."""
    points, _ = midpoints(domain, shape)
    terms = np.array([kernel((point - x) / h).prod(axis=1)[:, None] * y for point in points])
    sums = terms.sum(axis=1)
    studentized = sums / np.sqrt((terms**2).sum(axis=1))
    contact = equality | (studentized >= -math.sqrt(math.log(len(y))))
    means = []
    for rows in resamples:
        root = np.sqrt((terms[:, rows] ** 2).sum(axis=1))[contact]
        redrawn = (terms[:, rows].sum(axis=1) - sums)[contact] / root
        means.append(np.average(loss(redrawn, p, equality), weights=root**p if uniform else None))
    return np.array(means), contact


def local_drifts(delta, rho, w, dx, p, equality):
    """The drifts of Theorems 4 and 4* (inequalities) or 5 (equalities), for one outcome."""

    def eta(s, z):
        return np.sum(delta**s * rho**z * w) * dx

    sigma = math.sqrt(q(1, p, equality, 1) * np.sum(rho ** (2 * p) * w**2) * dx)
    if equality:
        return 0.0, eta(2, -1) / (math.sqrt(2 * math.pi) * sigma) if p == 1 else eta(2, 0) / sigma
    if p == 1:
        return eta(1, 0) / (2 * sigma), eta(2, -1) / (math.sqrt(8 * math.pi) * sigma)
    return eta(1, 1) / (sigma * math.sqrt(math.pi / 2)), eta(2, 0) / (2 * sigma)


def optimal_weighting(delta, rho, p, equality):
    """Equation (3.12) and its twin for equalities, up to scale."""
    return delta**2 * rho ** -(p + 2) if equality else np.maximum(delta, 0) * rho ** -(p + 1)


def survey_terms(y, x, h, domain, shape, w, clusters):
    """Each cluster's total of w K Y and of w K, as points by clusters, for one outcome."""
    points, _ = midpoints(domain, shape)
    a = np.array([w * kernel((point - x) / h).prod(axis=1) for point in points])
    members = np.equal.outer(clusters, np.unique(clusters))
    return (a * y) @ members, a @ members


def survey_draw(totals, masses, multipliers):
    """The ratios of one resample, from totals that are centred on each window's mean."""
    centred = totals - masses * (totals.sum(axis=1) / masses.sum(axis=1))[:, None]
    return centred @ multipliers / np.sqrt(centred**2 @ multipliers)


def residual_skewness(r, w):
    return (np.sum((w * r) ** 3) / np.sum(w**3)) / (np.sum((w * r) ** 2) / np.sum(w**2)) ** 1.5


def corrected_ratios(y, x, h, domain, shape, w, clusters=None):
    """The ratios of one outcome before and after the floor and the skew step, and its kappa."""
    from scipy.interpolate import RegularGridInterpolator

    points, _ = midpoints(domain, shape)
    kernels = np.array([w * kernel((point - x) / h).prod(axis=1) for point in points])
    axes = [np.unique(column) for column in points.T]
    surface = RegularGridInterpolator(axes, (kernels @ y / kernels.sum(axis=1)).reshape(shape))
    r = y - surface(np.clip(x, points.min(axis=0), points.max(axis=0)))
    kappa = residual_skewness(r, w)
    units = np.arange(len(y)) if clusters is None else clusters
    members = np.equal.outer(np.unique(units), units)
    shared = residual_skewness(members @ (w * r) / (members @ w), members @ w)
    before, after = [], []
    for a in kernels:
        u = t = a @ y / math.sqrt(np.sum((members @ (a * y)) ** 2))
        if np.count_nonzero(a * y) < 10:
            pooled = np.sum(a**2) * np.sum((w * y) ** 2) / np.sum(w**2)
            t /= math.sqrt(max(1, pooled / np.sum((a * y) ** 2)))
        g = max(0, -kappa) * np.sum(a**3) / np.sum(a**2) ** 1.5
        if clusters is not None:
            g = max(g, -2 * shared * np.sum((members @ a) ** 3) / np.sum((members @ a) ** 2) ** 1.5)
        # The root of t = z + g (2 z^2 + 1) / 6, where that is positive.
        roots = np.roots([g / 3, 1, g / 6 - t])
        before.append(u)
        after.append(roots.real.max() if t > g / 6 else 0)
    return np.array(before), np.array(after), kappa
