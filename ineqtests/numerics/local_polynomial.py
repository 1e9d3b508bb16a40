"""Local polynomial regression with a Gaussian product kernel.

The fit at a point is a weighted sum of the outcomes, with weights that depend on the regressors
alone. Far from the data a polynomial extrapolates, and its weights grow without bound. Wherever
their squares sum to more than one, so that the fit would be noisier than a single observation,
the local constant takes its place.
"""

from itertools import combinations_with_replacement

import numpy as np

from .._typing import FloatArray, IntArray
from .blocks import block_slices

#: It keeps a fit solvable where too few neighbours determine its slopes.
_RIDGE = 1e-12


def local_polynomial_weights(
    exog: FloatArray,
    points: FloatArray,
    bandwidth: float | FloatArray,
    degree: int = 1,
    leave_out: IntArray | None = None,
) -> FloatArray:
    """Return the (m, n) weights of the fits at `points` (m, d) on the sample `exog` (n, d).

    Rows sum to one. `bandwidth` is the kernel's standard deviation, one for all regressors or one
    for each. `leave_out` (m,) names the observation that each fit must not use.
    """
    offsets = (exog / bandwidth).T[:, None, :] - (points / bandwidth).T[:, :, None]
    kernel = gaussian_weights(offsets, leave_out)
    if degree == 0:
        return kernel

    basis = _monomials(offsets, degree)
    weighted = basis * kernel[:, None, :]
    moments = weighted @ basis.transpose(0, 2, 1)
    slopes = np.arange(1, basis.shape[1])
    moments[:, slopes, slopes] += _RIDGE * (1 + moments[:, slopes, slopes])
    intercept = np.zeros((len(points), basis.shape[1], 1))
    intercept[:, 0] = 1
    weights = (np.linalg.solve(moments, intercept).transpose(0, 2, 1) @ weighted)[:, 0]
    weights /= weights.sum(axis=1, keepdims=True)

    extrapolates = np.einsum("ij,ij->i", weights, weights) > 1
    weights[extrapolates] = kernel[extrapolates]
    return weights


def local_polynomial_fit(
    endog: FloatArray,
    exog: FloatArray,
    points: FloatArray,
    bandwidth: float | FloatArray,
    degree: int = 1,
    leave_out: IntArray | None = None,
) -> FloatArray:
    """Return the fits of `endog` (n,) or (n, k) at `points`, in blocks of bounded memory."""
    fits = []
    for block in block_slices(len(points), len(exog), budget=2**18):
        omitted = None if leave_out is None else leave_out[block]
        weights = local_polynomial_weights(exog, points[block], bandwidth, degree, omitted)
        fits.append(weights @ endog)
    return np.concatenate(fits)


def gaussian_weights(offsets: FloatArray, leave_out: IntArray | None = None) -> FloatArray:
    """Return (m, n) kernel weights that sum to one, from `offsets` (d, m, n) in bandwidths."""
    exponent = np.einsum("kij,kij->ij", offsets, offsets)
    if leave_out is not None:
        exponent[np.arange(len(exponent)), leave_out] = np.inf
    # Measuring from the nearest neighbour keeps an isolated point's weights from all vanishing.
    exponent -= exponent.min(axis=1, keepdims=True)
    # Weights below exp(-100) are set to zero: subnormal numbers slow every later product.
    kernel = np.exp(-0.5 * np.minimum(exponent, 200)) * (exponent < 200)
    kernel /= kernel.sum(axis=1, keepdims=True)
    return kernel


def _monomials(offsets: FloatArray, degree: int) -> FloatArray:
    """Return every product of at most `degree` offsets, constant first, as (m, terms, n)."""
    n_regressors, n_points, nobs = offsets.shape
    terms = [
        term
        for order in range(degree + 1)
        for term in combinations_with_replacement(range(n_regressors), order)
    ]
    basis = np.empty((n_points, len(terms), nobs))
    basis[:, 0] = 1
    for column, term in enumerate(terms[1:], start=1):
        np.multiply(basis[:, terms.index(term[:-1])], offsets[term[-1]], out=basis[:, column])
    return basis
