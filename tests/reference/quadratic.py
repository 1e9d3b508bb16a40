"""The quadratic statistics and their limits, from the definitions, by quadrature and loops."""

from itertools import pairwise

import numpy as np
from scipy import integrate, special

ORDERS = range(1, 41)


def integrated_gap(levels, name):
    """n times the integral of (F_n - t)^2, divided by t (1 - t) for Anderson and Darling."""

    def gap(t, height):
        return (height - t) ** 2 / (t * (1 - t) if name == "ad" else 1)

    n, edges = len(levels), [0, *sorted(levels), 1]
    pieces = enumerate(pairwise(edges))
    return n * sum(integrate.quad(gap, a, b, args=(i / n,))[0] for i, (a, b) in pieces)


def basis(u, name):
    if name == "ad":
        return np.array([np.sqrt(2 * j + 1) * special.eval_legendre(j, 2 * u - 1) for j in ORDERS])
    return np.array([np.sqrt(2) * np.cos(j * np.pi * u) for j in ORDERS])


def weights(name):
    return np.array([1 / (j * (j + 1)) if name == "ad" else 1 / (j * np.pi) ** 2 for j in ORDERS])


def mean_of_basis(low, high, name):
    nodes, masses = special.roots_legendre(120)
    return basis(low + (high - low) * (nodes + 1) / 2, name) @ masses / 2


def series(intervals, name):
    """The statistic of rows of which only an interval of fitted probability is known."""
    total = sum(mean_of_basis(low, high, name) for low, high in intervals)
    return weights(name) @ total**2 / len(intervals)


def cell_eigenvalues(cdf, theta, cuts, name):
    """The limit's weights when a row falls between two of `cuts`, and `theta` is estimated."""
    levels, steps = cdf(cuts, *theta), 1e-6 * np.eye(len(theta))
    slopes = np.array(
        [np.diff(cdf(cuts, *theta + h) - cdf(cuts, *theta - h)) / 2e-6 for h in steps]
    )
    c = b = information = 0
    for (low, high), slope in zip(pairwise(levels), slopes.T, strict=True):
        if (chance := high - low) > 1e-12:
            f, score = mean_of_basis(low, high, name), slope / chance
            c = c + chance * np.outer(f, f)
            b = b + chance * np.outer(f, score)
            information = information + chance * np.outer(score, score)
    covariance = c - b @ np.linalg.inv(information) @ b.T
    return np.linalg.eigvalsh(covariance * np.sqrt(np.outer(weights(name), weights(name))))


def clustered_normal(y, row_weights, clusters, name):
    """Return the statistic of a weighted normal fit, and the eigenvalues of its cluster totals."""
    v = row_weights / row_weights.mean()
    mean = np.average(y, weights=v)
    z = (y - mean) / np.sqrt(np.average((y - mean) ** 2, weights=v))

    def score(x):
        return np.array([x, x**2 - 1])

    def product(x):
        return np.outer(basis(special.ndtr(x), name), score(x)) * np.exp(-(x**2) / 2)

    slopes = integrate.quad_vec(product, -8, 8)[0] / np.sqrt(2 * np.pi) / [1, 2]
    totals = dict.fromkeys(clusters, 0)
    for x, weight, cluster in zip(z, v, clusters, strict=True):
        residual = basis(special.ndtr(x), name) - slopes @ score(x)
        totals[cluster] = totals[cluster] + weight * np.sqrt(weights(name) / len(y)) * residual
    totals = np.array(list(totals.values()))
    return np.sum(totals.sum(axis=0) ** 2), np.linalg.eigvalsh(totals.T @ totals)


def imhof(x, eigenvalues):
    """Imhof's (1961) integral for the tail of a weighted sum of chi-squared variables."""

    def integrand(u):
        angle = np.arctan(eigenvalues * u).sum() / 2 - x * u / 2
        return np.sin(angle) / (u * np.prod((1 + (eigenvalues * u) ** 2) ** 0.25))

    edges = np.linspace(0, 400 / eigenvalues.max(), 200)
    return 0.5 + sum(integrate.quad(integrand, a, b)[0] for a, b in pairwise(edges)) / np.pi
