"""Analytic tails of the KS dominance statistic between two independent samples.

When the two laws are equal, the scaled difference of their curves tends to a Gaussian process.
Its integrals of orders p and q have the covariance

    rho_pq(t) = binomial(p + q - 2, p - 1) I_{p+q-1}(t) - I_p(t) I_q(t),

to which fitted slopes add K I_{p-1}(t) I_{q-1}(t), with I_0 the density. At order 1 the paths
are rough, and Smirnov's or Durbin's formula gives the tail of their maximum. At higher orders
the derivative of a path is the path of one order less, and Rice's formula applies (Parker,
2011, chapter 3).
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.ranks import dense_at_ends
from ..numerics.rice import Moments, normal_density, rice_tail
from .known_law import KnownLaw
from .statistic import integrated_cdfs

Tail = Callable[[float], float]

#: The integrands are smooth, so these keep the cost flat in the rows at little loss of precision.
QUADRATURE_POINTS, KERNEL_CENTRES = 150, 500


class SlopeError(NamedTuple):
    """A group's controls less their reference values, and each row's part in the slopes' error."""

    exog: FloatArray
    influence: FloatArray


class EstimationEffect(NamedTuple):
    """How linear fits disturb two groups' residuals.

    `reference_variance` is the variance that estimated reference values add to the gap between
    the groups' levels.
    """

    dominant: SlopeError
    dominated: SlopeError
    reference_variance: float

    @property
    def shift_variance(self) -> float:
        """The variance that the fits add to the gap between the groups' levels."""
        slopes = (self.dominant, self.dominated)
        spreads = (np.sum((each.influence @ each.exog.mean(axis=0)) ** 2) for each in slopes)
        return float(sum(spreads)) + self.reference_variance


class _Process(NamedTuple):
    """An estimate of the limit: a distribution function, and covariances between orders."""

    cdf: FloatArray
    covariance: Callable[[int, int], FloatArray]


def smirnov_tail(statistic: float) -> float:
    """Return Smirnov's limit for order 1, which is an upper bound with ties or on a subrange."""
    return math.exp(-2 * statistic**2) if statistic > 0 else 1.0


def refined_tail(
    dominant: FloatArray,
    dominated: FloatArray,
    *,
    order: int,
    domain: tuple[float, float],
    weighting: Callable[[FloatArray], FloatArray] | None = None,
    effect: EstimationEffect | None = None,
    safeguard: bool = True,
) -> Tail:
    """Return the tail of the KS statistic: Durbin's at order 1 and Rice's above.

    Parker estimates the common law from the dominated sample, which fails when that sample is
    small and skewed. With `safeguard`, the p-value is the largest of his, the pooled sample's
    and, for residuals, one that lets the errors depend on the controls.
    """
    pooled = np.sort(np.concatenate([dominant, dominated]), kind="stable")
    if order == 1:
        # Paths that cross below the domain may cross again within it, so they must be counted.
        domain = (min(pooled.min() - 3 * _bandwidth(pooled), domain[0]), domain[1])
    grid = _quadrature_grid(pooled, *domain)

    scale = len(dominant) * len(dominated) / len(pooled)
    shift = 0.0 if effect is None else scale * effect.shift_variance
    samples = [dominated, pooled] if safeguard else [dominated]
    processes = [_common_law_process(sample, grid, order, shift) for sample in samples]
    if safeguard and effect is not None:
        processes.append(_influence_process(dominant, dominated, effect, grid, order))

    if order == 1:
        tails = [partial(durbin_tail, cdf=p.cdf, variance=p.covariance(1, 1)) for p in processes]
        return partial(_largest, tails)
    return _rice_tail(processes, grid, order, weighting)


def known_law_tail(
    law: KnownLaw,
    order: int,
    domain: tuple[float, float],
    weighting: Callable[[FloatArray], FloatArray] | None,
) -> Tail:
    """Return Rice's formula for one sample against a known law, whose curves need no estimate."""
    grid = _quadrature_grid(law.law.ppf(dense_at_ends(QUADRATURE_POINTS)), *domain)
    atoms = law.atoms(grid, order)
    curves = _curves(atoms.values, atoms.weights[None], grid, order, with_density=False)[:, 0]
    process = _Process(curves[1], partial(_curve_covariance, curves, 0.0))
    return _rice_tail([process], grid, order, weighting)


def _rice_tail(
    processes: Sequence[_Process],
    grid: FloatArray,
    order: int,
    weighting: Callable[[FloatArray], FloatArray] | None,
) -> Tail:
    orders = [(order, order), (order, order - 1), (order - 1, order - 1)]
    moments = [Moments(*(process.covariance(*pair) for pair in orders)) for process in processes]
    if weighting is not None:
        weight = np.asarray(weighting(grid), dtype=float)
        slope = np.gradient(weight, grid) if len(grid) > 1 else np.zeros(1)
        moments = [each.weighted(weight, slope) for each in moments]
    return partial(_largest, [partial(rice_tail, grid=grid, moments=each) for each in moments])


def durbin_tail(statistic: float, cdf: FloatArray, variance: FloatArray) -> float:
    """Return Durbin's first approximation for a Brownian bridge in `cdf` plus a smooth process.

    First passages have the density z phi(z) (dv + dF) / 2v, where z = statistic / sqrt(v). It is
    clipped at zero. It is a tail formula, so z phi(z) is held at its peak where z < 1.
    """
    if statistic <= 0:
        return 1.0
    middle = (variance[1:] + variance[:-1]) / 2
    varies = middle > 0
    steps = np.maximum(np.diff(variance + cdf), 0)[varies] / (2 * middle[varies])
    z = np.maximum(statistic / np.sqrt(middle[varies]), 1)
    return min(float(steps @ (z * normal_density(z))), 1.0)


def _largest(tails: Sequence[Tail], statistic: float) -> float:
    return max(tail(statistic) for tail in tails)


def _quadrature_grid(pooled: FloatArray, lower: float, upper: float) -> FloatArray:
    """Mix quantiles, which follow the sorted data, with even points, which bridge their gaps."""
    ranks = dense_at_ends(QUADRATURE_POINTS)
    inside = pooled[(pooled > lower) & (pooled < upper)]
    ordered = np.concatenate([[lower], inside, [upper]])
    quantiles = np.interp(ranks * (len(ordered) - 1), np.arange(len(ordered)), ordered)
    points = np.unique(np.append(quantiles, np.linspace(lower, upper, QUADRATURE_POINTS)))
    # Points that differ by rounding alone would spoil the derivative of a weighting.
    return points[np.diff(points, append=np.inf) > 1e-12 * (upper - lower)]


def _common_law_process(values: FloatArray, grid: FloatArray, order: int, shift: float) -> _Process:
    """Estimate the limit as if both groups' errors had the law of `values`, whatever X is."""
    shares = np.full((1, len(values)), 1 / len(values))
    curves = _curves(values, shares, grid, order, with_density=shift > 0)[:, 0]
    return _Process(curves[1], partial(_curve_covariance, curves, shift))


def _influence_process(
    dominant: FloatArray,
    dominated: FloatArray,
    effect: EstimationEffect,
    grid: FloatArray,
    order: int,
) -> _Process:
    """Estimate the limit from each row's influence on its own group's curve."""
    share = len(dominated) / (len(dominant) + len(dominated))
    shift = share * len(dominant) * effect.reference_variance
    first = _group_process(dominant, effect.dominant, grid, order, shift)
    second = _group_process(dominated, effect.dominated, grid, order, shift)
    return _Process(
        share * first.cdf + (1 - share) * second.cdf,
        lambda p, q: share * first.covariance(p, q) + (1 - share) * second.covariance(p, q),
    )


def _group_process(
    values: FloatArray, slopes: SlopeError, grid: FloatArray, order: int, shift: float
) -> _Process:
    """Estimate the limit of one group's curve, without assuming errors independent of X.

    An error d in the slopes moves the curve of order p by d'E[X h_{p-1}], with h the summand of
    I. Under heteroskedasticity d is correlated with the curve, and their sum may vary more than
    the scalar K allows.
    """
    n = len(values)
    loads = np.vstack([np.ones(n), slopes.exog.T, slopes.influence.T]) / n
    loaded = _curves(values, loads, grid, order, with_density=True)
    curves, (gradient, cross) = loaded[:, 0], np.split(loaded[:, 1:], 2, axis=1)
    slope_covariance = slopes.influence.T @ slopes.influence

    def covariance(p: int, q: int) -> FloatArray:
        fitted = gradient[p - 1] * (cross[q] + slope_covariance @ gradient[q - 1])
        fitted += gradient[q - 1] * cross[p]
        return _curve_covariance(curves, shift, p, q) + n * fitted.sum(axis=0)

    return _Process(curves[1], covariance)


def _curve_covariance(curves: FloatArray, shift: float, p: int, q: int) -> FloatArray:
    unfitted = math.comb(p + q - 2, p - 1) * curves[p + q - 1] - curves[p] * curves[q]
    return unfitted + shift * curves[p - 1] * curves[q - 1]


def _curves(
    values: FloatArray, loads: FloatArray, grid: FloatArray, order: int, with_density: bool
) -> FloatArray:
    """Return I_0 to I_{2 order - 1} under each row of `loads`: (2 order, len(loads), len(grid)).

    I_0 is a kernel estimate, left at zero where the covariance does not use it. At order 1, I_1
    is its integral, so that the two are smooth together.
    """
    curves = np.zeros((2 * order, len(loads), len(grid)))
    if order > 1:
        for row, load in enumerate(loads):
            curves[1:, row] = integrated_cdfs(values, grid, 2 * order - 1, load)
    if order == 1 or (order == 2 and with_density):
        ranking = np.argsort(values)
        ordered = values[ranking]
        starts = np.arange(0, len(values), -(-len(values) // KERNEL_CENTRES))
        centres = ordered[(starts + np.append(starts[1:], len(values))) // 2]
        masses = np.add.reduceat(loads[:, ranking], starts, axis=1)
        bandwidth = _bandwidth(ordered)
        distances = (grid - centres[:, None]) / bandwidth
        curves[0] = masses @ normal_density(distances) / bandwidth
        if order == 1:
            curves[1] = masses @ scipy.special.ndtr(distances)
    return curves


def _bandwidth(values: FloatArray) -> float:
    """Return half of Silverman's bandwidth for a density.

    The full width flattens the density's peak, which sets the largest variance, and so rejects
    too often.
    """
    quartile_spread = np.ptp(np.quantile(values, [0.25, 0.75])) / 1.34
    return float(0.45 * min(values.std(), quartile_spread or np.inf) * len(values) ** -0.2)
