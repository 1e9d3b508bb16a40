"""Simultaneous bands for the difference of two groups' curves, or of their quantiles.

Their critical value serves every point of every pair at once, so a pair may be chosen afterwards.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray
from ..base.distributions import SimulatedLaw, StudentLaw
from ..base.plan import Plan
from ..numerics.ranks import first_of_ties
from ..numerics.ratios import divide
from .bootstrap import PairDraws, choose_schemes, linear_scheme, with_pilot_errors
from .comparison import CurveComparison
from .contrast import Contrast, Pair, contrast_all
from .curves import Curve, Sample
from .options import Options
from .schemes import Scheme
from .selection import Selection
from .statistic import Distance
from .tails import RATIO_GUARD, floored_errors, loss_skews

#: Beyond these levels, few samples can bound a quantile on both sides.
QUANTILE_LEVELS = np.arange(5, 96) / 100


class Band(NamedTuple):
    """An estimate at some points, its limits, and the critical value behind them."""

    points: FloatArray
    estimate: FloatArray
    lower: FloatArray
    upper: FloatArray
    critical: float

    def reverse(self) -> "Band":
        """Return the band of minus the estimate."""
        return self._replace(estimate=0.0 - self.estimate, lower=-self.upper, upper=-self.lower)


def curve_band(comparison: CurveComparison, plan: Plan, pair: Pair, alpha: float) -> Band:
    """Return the band for the first group's curve less the second's."""
    if comparison.compliers:
        band = complier_band(comparison, plan, None, comparison.grid, alpha)
        return band if pair == (1, 0) else band.reverse()
    contrasts, curves = comparison.contrasts, comparison.curves
    (scheme,), width = choose_schemes(
        comparison, Options(comparison.sampling.scheme), for_ratios=True
    )
    if comparison.adjustment:
        contrasts = with_pilot_errors(contrasts, scheme, width, plan.seed)
    critical = _curve_critical(contrasts, curves, scheme, width, plan, alpha)
    contrast = next(each for each in contrasts if each.pair == pair)
    below, above, padding = _reach(contrast, curves, comparison.skews, critical)
    band = _around(comparison.grid, contrast.difference, below, above, padding, critical)
    return band.reverse() if comparison.tuning.lorenz else band


def complier_band(
    comparison: CurveComparison, plan: Plan, group: int | None, grid: FloatArray, alpha: float
) -> Band:
    """Return the band for the compliers' curve in a group or, for None, for their difference."""
    compliers, design = comparison.compliers, comparison.sampling.design
    assert compliers is not None
    order = comparison.tuning.order
    curves = compliers.terms(group, grid, order)
    contrasts = contrast_all(curves, comparison.sizes, design, comparison.propensity)
    scheme, width = linear_scheme(contrasts, curves, design, for_ratios=True)
    critical = _curve_critical(contrasts, curves, scheme, width, plan, alpha)
    reach = _reach(contrasts[1], curves, loss_skews(contrasts, curves, design), critical)
    below, above, padding = (each / compliers.share for each in reach)
    heights = compliers.heights(group, grid, order)
    if group is None:
        return _around(grid, heights, below, above, padding, critical)
    return Band(grid, heights, heights - below - padding, heights + above + padding, critical)


def quantile_band(comparison: CurveComparison, plan: Plan, pair: Pair, alpha: float) -> Band:
    """Return the band for the first group's quantiles less the second's.

    Each group's interval comes from its distribution function, so no density is estimated.
    """
    samples, design, levels = comparison.samples, comparison.sampling.design, QUANTILE_LEVELS
    curves = [Curve(sample, sample.quantiles(levels), 1) for sample in samples]
    contrasts = contrast_all(curves, comparison.sizes, design, comparison.propensity)
    factors = [divide(np.ones(len(levels)), each.standard_error) for each in contrasts]
    scheme, width = linear_scheme(contrasts, curves, design, for_ratios=True)
    critical = _critical(contrasts, factors, scheme, width, plan, alpha)
    arms, tied = [], np.zeros(len(levels), dtype=bool)
    for k in pair:
        variance = design.variances([curves[k]], np.arange(len(levels)))[1]
        errors = np.sqrt(np.maximum(variance, levels * (1 - levels) / comparison.sizes[k]))
        bottom, top = levels - critical * errors, levels + critical * errors
        low = np.where(bottom > 0, samples[k].quantiles(bottom), -np.inf)
        high = np.where(top < 1, samples[k].quantiles(top), np.inf)
        arms.append((curves[k].grid - low, high - curves[k].grid))
        tied |= _holds_mass_point(samples[k], low, high, errors)
    (left, right), (other_left, other_right) = arms
    # Errors add in quadrature only while they are normal, which near a mass point they are not.
    below = np.where(tied, left + other_right, np.hypot(left, other_right))
    above = np.where(tied, right + other_left, np.hypot(right, other_left))
    gap = curves[pair[0]].grid - curves[pair[1]].grid
    return Band(levels, gap, gap - below, gap + above, critical)


def _curve_critical(
    contrasts: Sequence[Contrast],
    curves: Sequence[Curve],
    scheme: Scheme,
    width: int,
    plan: Plan,
    alpha: float,
) -> float:
    factors = [divide(each.inflation, floored_errors(each, curves)) for each in contrasts]
    return _critical(contrasts, factors, scheme, width, plan, alpha)


def _critical(
    contrasts: Sequence[Contrast],
    factors: Sequence[FloatArray],
    scheme: Scheme,
    width: int,
    plan: Plan,
    alpha: float,
) -> float:
    """Return the critical value of the largest ``factor |Z|``, and at least that of one point.

    Each point's standard error has noise of its own, so the level is carried over to Student's law.
    """
    largest = Distance.on_grid("ks", np.zeros(len(factors[0])))
    selections = [Selection(largest, factor) for factor in factors]
    draws = plan.simulate(PairDraws([(scheme, selections)], width, None), stream=1)
    critical = SimulatedLaw(draws.max(axis=1)).isf(alpha)
    if np.isinf(critical):
        raise ValueError(
            f"A band with alpha={alpha:g} needs more than the {plan.n_resamples:,} resamples of "
            f"this fit. Fit again with n_resamples={round(10 / alpha)} or more."
        )
    student = StudentLaw(min(contrast.degrees_of_freedom for contrast in contrasts))
    return student.isf(min(float(scipy.special.ndtr(-critical)), alpha / 2))


def _reach(
    contrast: Contrast, curves: Sequence[Curve], skews: dict[Pair, FloatArray], critical: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return how far a band reaches below and above, and a padding for steps that no row shows."""
    reach, (first, second) = critical * floored_errors(contrast, curves), contrast.pair
    below, above = (
        reach * (1 + RATIO_GUARD * skews[k]) for k in [(first, second), (second, first)]
    )
    step = contrast.rate**-2 if curves[0].order == 1 else 0.0
    return below, above, np.full(len(reach), critical * step)


def _around(
    points: FloatArray,
    difference: FloatArray,
    below: FloatArray,
    above: FloatArray,
    padding: FloatArray,
    critical: float,
) -> Band:
    """Pad every limit but those that exclude zero: where curves agree, none is needed."""
    lower, upper = difference - below, difference + above
    return Band(
        points, difference, lower - padding * (lower <= 0), upper + padding * (upper >= 0), critical
    )


def _holds_mass_point(
    sample: Sample, low: FloatArray, high: FloatArray, masses: FloatArray
) -> BoolArray:
    """Mark the intervals that hold a value with more than their mass."""
    starts = np.flatnonzero(first_of_ties(sample.values))
    shares = np.add.reduceat(sample.weights, starts)
    heavy = shares > masses.min()
    values, shares = sample.values[starts][heavy, None], shares[heavy, None]
    return np.any((values >= low) & (values <= high) & (shares > masses), axis=0)
