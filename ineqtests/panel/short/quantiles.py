"""Estimates of the conditional quantile function Q(a | x), from which resamples are built."""

import numpy as np
import scipy

from ..._typing import FloatArray, IntArray
from ...numerics.blocks import block_slices
from ...numerics.local_polynomial import gaussian_weights, local_polynomial_fit
from ...numerics.ranks import dense_at_ends

#: From 0.002 to 0.998, closer together in the tails, where quantile functions bend.
PROBABILITIES = dense_at_ends(35)[1::2]
#: A fit changes little within this share of a bandwidth. The number of fits bounds the cost.
_ANCHOR_SPACING, _MAX_ANCHORS = 0.4, 60
#: A bound on the work; the solvers stop as soon as they converge.
_MAX_ITERATIONS = 50
#: The shares of the bandwidth that are tried, at so many points as to bound the cost.
_NARROWER, _VALIDATION_POINTS = 0.5 ** np.array([0, 0.5, 1, 1.5, 2, 3, 4, 5, 6]), 300
#: A narrower fit is noisier, so it must win clearly: by this ratio, or these standard errors.
_TOLERATED_LOSS, _SIGNIFICANT_GAIN = 1.3, 2.5


def local_linear_quantiles(endog: FloatArray, exog: FloatArray) -> FloatArray:
    """Return Q(PROBABILITIES | x) at every observation, (n, levels), for `exog` in bandwidths.

    The local linear fits of Yu and Jones (1998) are made at a few of the observations, sorted
    along the level, and interpolated in between.
    """
    design = np.column_stack([np.ones(len(exog)), exog - exog.mean(axis=0)])
    # Local linear fits follow a plane exactly; the interpolation does only if it is taken out.
    plane = design @ np.linalg.lstsq(design, endog)[0]
    spread = float(np.std(endog - plane)) or 1.0
    residuals = (endog - plane) / spread

    anchors = exog[_spread_out(exog)]
    fits = []
    for block in block_slices(len(anchors), len(exog) * len(PROBABILITIES)):
        offsets = exog.T[:, None, :] - anchors[block].T[:, :, None]
        kernel = gaussian_weights(offsets)
        kernel /= kernel.max(axis=1, keepdims=True)
        local = np.stack([kernel, *(kernel * offsets)], axis=1)
        fits.append(quantile_regressions(kernel * residuals, local, PROBABILITIES)[..., 0])
    at_anchors = np.sort(np.concatenate(fits), axis=1)
    between = scipy.interpolate.RBFInterpolator(anchors, at_anchors, kernel="linear")(exog)
    return plane[:, None] + spread * np.sort(between, axis=1)


def sharp_curvature(endog: FloatArray, exog: FloatArray) -> FloatArray:
    """Return the regression curve if it bends too sharply for a bandwidth of one, or else zeros.

    A quantile fit that cuts such corners mistakes the bend for spread of the attribute. Its
    resamples are then easier to rank than the data, and the test over-rejects. The curve's
    bandwidth is chosen by its leave-one-out errors.
    """
    endog = endog - endog.mean()
    count = min(len(exog), _VALIDATION_POINTS)
    order = np.argsort(exog[:, 0], kind="stable")
    held_out = order[np.linspace(0, len(exog) - 1, count, dtype=int)]
    fits = [local_polynomial_fit(endog, exog, exog[held_out], h, 1, held_out) for h in _NARROWER]
    errors = np.abs(endog[held_out] - fits)
    losses = errors.mean(axis=1)
    bandwidth = _NARROWER[np.argmax(losses <= _TOLERATED_LOSS * losses.min())]
    # A jump spoils the fit at too few points to move the absolute error, but shows in its square.
    gains = errors[0] ** 2 - errors**2
    significant = gains.mean(axis=1) * np.sqrt(count) > _SIGNIFICANT_GAIN * gains.std(axis=1)
    if bandwidth == 1 and significant.any():
        bandwidth = _NARROWER[gains.mean(axis=1).argmax()]
    if bandwidth == 1:
        return np.zeros_like(endog)
    return local_polynomial_fit(endog, exog, exog, bandwidth)


def quantile_regressions(endog: FloatArray, design: FloatArray, levels: FloatArray) -> FloatArray:
    """Regress each `endog` (m, n) on its `design` (m, p, n) at all `levels`: (m, levels, p).

    All the linear programmes take their primal-dual interior point steps together. The dual
    variable a lies in [0, 1], and the residual is split into its positive and negative parts.
    """
    n_problems, n_terms, nobs = design.shape
    transposed = design.transpose(0, 2, 1)
    outer = (transposed[..., None] * transposed[..., None, :]).reshape(n_problems, nobs, -1)
    coefficients = np.zeros((n_problems, len(levels), n_terms))
    dual = np.broadcast_to(1 - levels[:, None], (n_problems, len(levels), nobs)).copy()
    slack = 1 - dual
    positive = np.broadcast_to(np.maximum(endog, 0)[:, None] + 0.1, dual.shape).copy()
    negative = positive - endog[:, None]
    identity = np.eye(n_terms)

    for _ in range(_MAX_ITERATIONS):
        gap = (dual * negative + slack * positive).mean(axis=-1, keepdims=True)
        if gap.max() < 1e-7:
            break
        target = np.maximum(0.1 * gap, 1e-8)
        upper, lower = positive / slack, negative / dual
        weight = 1 / (upper + lower)
        upper_pull, lower_pull = target / slack - positive, target / dual - negative
        pull = weight * (lower_pull - upper_pull)
        normal = (weight @ outer).reshape(*coefficients.shape, n_terms)
        normal += 1e-10 * identity * (1 + normal)
        change = np.linalg.solve(normal, (pull @ transposed)[..., None])[..., 0]
        dual_change = pull - weight * (change @ design)
        positive_change = upper_pull + upper * dual_change
        negative_change = lower_pull - lower * dual_change

        dual_change *= _step_length(dual_change / dual, -dual_change / slack)
        dual += dual_change
        slack -= dual_change
        length = _step_length(positive_change / positive, negative_change / negative)
        coefficients += length * change
        positive += length * positive_change
        negative += length * negative_change
    return coefficients


def _step_length(first: FloatArray, second: FloatArray) -> FloatArray:
    """Return the longest step, at most one, that keeps two sets of relative changes above -1."""
    return 0.99 / np.maximum(-np.minimum(first, second).min(axis=-1, keepdims=True), 0.99)


def _spread_out(exog: FloatArray) -> IntArray:
    """Choose observations, each the farthest from those before it, until all have one nearby."""
    chosen = [int(np.linalg.norm(exog - exog.mean(axis=0), axis=1).argmax())]
    distance = np.full(len(exog), np.inf)
    while len(chosen) < _MAX_ANCHORS:
        distance = np.minimum(distance, np.linalg.norm(exog - exog[chosen[-1]], axis=1))
        if len(chosen) > 1 and distance.max() < _ANCHOR_SPACING:
            break
        # Rounding lets the first of equally distant points win, whatever the data's units.
        chosen.append(int(distance.round(9).argmax()))
    return np.array(chosen)


class WeightedNadarayaWatson:
    """Cai's (2002) estimate of the conditional distribution at every observation.

    Empirical likelihood tilts the kernel weights until the regressors average to the point of
    estimation. On the edge of the data no tilt does that, and the kernel weights stay as they are.
    `exog` is in bandwidths.
    """

    def __init__(self, endog: FloatArray, exog: FloatArray) -> None:
        order = np.argsort(endog, kind="stable")
        self._endog, self._exog, self._points = endog[order], exog[order], exog
        self._blocks = block_slices(len(exog), len(exog))
        self._tilts = [_solve_tilt(self._constraints(block)[1]) for block in self._blocks]

    def quantiles(self, levels: FloatArray) -> FloatArray:
        """Return Q(levels[:, i] | x_i) for `levels` (size, n)."""
        positions = []
        for block, tilt in zip(self._blocks, self._tilts, strict=True):
            kernel, constraints = self._constraints(block)
            cdfs = np.cumsum(kernel / (1 + (tilt @ constraints)[:, 0]), axis=1)
            positions += [
                np.searchsorted(cdf, level * cdf[-1])
                for cdf, level in zip(cdfs, levels.T[block], strict=True)
            ]
        return self._endog[np.array(positions).T]

    def _constraints(self, block: slice) -> tuple[FloatArray, FloatArray]:
        offsets = self._exog.T[:, None, :] - self._points[block].T[:, :, None]
        kernel = gaussian_weights(offsets)
        return kernel, (kernel * offsets).transpose(1, 0, 2)


def _solve_tilt(constraints: FloatArray) -> FloatArray:
    """Maximise the sum of log(1 + tilt @ constraints) for each (d, n) matrix; zero if unbounded."""
    n_points, n_regressors, _ = constraints.shape
    tilt = np.zeros((n_points, 1, n_regressors))
    active = np.arange(n_points)
    for _ in range(2 * _MAX_ITERATIONS):
        scores = constraints[active] / (1 + tilt[active] @ constraints[active])
        gradient = scores.sum(axis=2)[:, None]
        change = gradient @ np.linalg.pinv(scores @ scores.transpose(0, 2, 1), hermitian=True)
        decrement = np.sqrt(np.abs((change * gradient).sum(axis=2, keepdims=True)))
        # This damping keeps every 1 + tilt @ constraints positive.
        tilt[active] += change / (1 + decrement)
        active = active[decrement.ravel() > 1e-8]
        if not len(active):
            break
    tilt[active] = 0
    return tilt
