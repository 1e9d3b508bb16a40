"""The bootstrap law of every ordered pair's statistic, from one set of resamples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.distributions import CombinedLaw, SimulatedLaw
from ..base.pairs import PairwiseLaw
from ..base.plan import Plan
from ..numerics.blocks import block_sizes
from ..numerics.ranks import dense_at_ends, spaced_ranks
from ..sampling.designs import Design, Replicates
from . import schemes
from .coarse import CoarseRows
from .comparison import CurveComparison
from .contrast import Contrast
from .curves import Curve
from .known_law import DrawsFromLaw
from .options import Options
from .schemes import Scheme
from .selection import Selection, select, select_for_subsamples
from .statistic import THINNED_POINTS
from .tails import DRAW_GUARD, RATIO_GUARD

#: Enough for a standard error to within about a tenth, which is all that a contact set needs.
_PILOT_DRAWS = 40
#: Beyond this the grid decides the cost of a draw, and each thinned point stands for five or more.
_MOST_DRAWN_POINTS = 5 * THINNED_POINTS
#: Fewer clusters give multipliers that are little more than signs, under which a t ratio is
#: bounded. With 12 strata of two, bands then missed 9.5% of the time.
_SMALL_STRATUM = 5


def bootstrap_law(
    comparison: CurveComparison, options: Options, plan: Plan, batch_size: int, tolerance: float
) -> PairwiseLaw:
    """Draw the resamples, and return the law of the overall statistic."""
    contrasts, passes = comparison.contrasts, []
    for own in [replace(options, subsample_size=k) for k in options.subsample_sizes] or [options]:
        points = _points_of_draws(comparison, own)
        chosen, width = choose_schemes(comparison, own, points, comparison.tuning.inverse_se)
        if comparison.adjustment and own.selection == "contact" and not own.threshold:
            contrasts = with_pilot_errors(contrasts, chosen[0], width, plan.seed)
        for scheme in chosen:
            # A permutation deals the rare losses to both groups, so its draws need no guard.
            guarded = bool(own.rare_loss_guard) and not isinstance(scheme, schemes.Permutation)
            selections = [_select(comparison, contrast, own, guarded) for contrast in contrasts]
            kept = [selection.kept for selection in selections]
            if points is not None:
                selections = [
                    selection.thinned(points, _overshoot(comparison, contrast, len(points)))
                    for selection, contrast in zip(selections, contrasts, strict=True)
                ]
            passes.append((scheme, selections))
    degrees = np.array([c.degrees_of_freedom for c in contrasts]) if options.corrections else None
    draws = plan.simulate(PairDraws(passes, width, degrees), batch_size)
    draws = draws.reshape(-1, len(passes), len(selections))

    join = partial(_join_passes, options.subsample_rule, tolerance)
    laws = list(map(join, draws.T, comparison.statistics))
    law = comparison.combine(laws, kept)
    if options.combine != "minimum":
        return law
    least = min(law.pairs, key=lambda pair: pair.statistic)
    least = replace(least, law=join(draws.min(axis=2).T, least.statistic))
    return PairwiseLaw(law.pairs, [least], needs_all=True)


def _points_of_draws(comparison: CurveComparison, options: Options) -> IntArray | None:
    """Return the places in a fine grid at which the default draws are made, or None for all."""
    tuning, count = comparison.tuning, len(comparison.grid)
    is_default = options.scheme == "combined" and options.selection in ("contact", "none")
    is_plain = tuning.statistic == "ks" and tuning.grid is None and not tuning.against
    if is_default and is_plain and options.threshold is None and count > _MOST_DRAWN_POINTS:
        if tuning.order == 1:
            return spaced_ranks(count, THINNED_POINTS)
        # A smooth curve moves with the outcome, whose steps are widest in the tails.
        return np.unique(np.rint(dense_at_ends(THINNED_POINTS) * (count - 1)).astype(np.intp))
    return None


def _overshoot(comparison: CurveComparison, contrast: Contrast, n_points: int) -> float:
    """Return how much higher a draw peaks on the whole grid than at `n_points` of it.

    A walk with steps of deviation s falls short of its Brownian path's peak by 0.5826 s (Siegmund's
    correction). The curves of higher orders are smooth, and lose nothing.
    """
    if comparison.tuning.order > 1:
        return 0.0
    rows = sum(contrast.sizes)
    steps = len(comparison.grid) / n_points * rows / sum(comparison.sizes)
    return float(0.5826 * max(np.sqrt(steps) - 1, 0) / (contrast.rate * np.sqrt(rows)))


def _join_passes(
    rule: str | None, tolerance: float, by_pass: FloatArray, statistic: float
) -> CombinedLaw:
    """Take the largest p-value of several passes, unless a rule for subsamples says otherwise."""
    if rule == "mean-critical-value":
        by_pass = np.sort(by_pass, axis=1).mean(axis=0, keepdims=True)
    laws = [SimulatedLaw(row, tolerance) for row in by_pass]
    laws.sort(key=lambda law: -law.sf(statistic))
    from_top = (len(laws) - 1) // 2 if rule == "median-pvalue" else 0
    return CombinedLaw([laws.pop(from_top), *laws], {-1 - from_top: 1})


@dataclass(frozen=True)
class PairDraws:
    """Draws the statistic of every ordered pair under each of several schemes.

    Attributes
    ----------
    passes : sequence of tuple
        Each scheme, with a selection for every ordered pair, each followed by its reverse.
    width : int
        The number of values that one resample handles, which sets how many are made at once.
    degrees_of_freedom : ndarray, optional
        For each ordered pair. If given, the draws get the tails of Student's law.
    """

    passes: Sequence[tuple[Scheme, Sequence[Selection]]]
    width: int
    degrees_of_freedom: FloatArray | None

    def __call__(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return an array of shape (size, schemes times pairs)."""
        draws = np.concatenate([self._block(rng, k) for k in block_sizes(size, self.width)])
        if (degrees := self.degrees_of_freedom) is not None:
            squares = degrees / rng.chisquare(degrees, draws.shape)
            _, selections = self.passes[0]
            draws *= squares ** (selections[0].distance.degree / 2)
        return draws

    def _block(self, rng: np.random.Generator, size: int) -> FloatArray:
        columns = []
        for scheme, selections in self.passes:
            for pair, changes in enumerate(scheme(rng, size)):
                forward, reverse = selections[2 * pair : 2 * pair + 2]
                columns += [forward(changes), reverse(changes, -1)]
        return np.column_stack(columns)


def choose_schemes(
    comparison: CurveComparison,
    options: Options,
    points: IntArray | None = None,
    for_ratios: bool = False,
) -> tuple[list[Scheme], int]:
    """Return the ways to redraw, and the number of values that one resample handles."""
    curves, sampling, adjustment = comparison.curves, comparison.sampling, comparison.adjustment
    if points is not None:
        curves = [Curve(curve.sample, curve.grid[points], curve.order) for curve in curves]
    design, nobs = sampling.design, len(sampling.weights)
    multipliers: schemes.Multipliers = design.multipliers
    if options.subsample_sizes:
        multipliers = partial(design.subsamples, _subsample_lengths(design, options))
    elif options.scheme == "multiplier":
        multipliers = partial(_normal_multipliers, design.n_units)

    if comparison.tuning.against:
        passes: list[Scheme] = [schemes.RowBootstrap(curves[:1]), DrawsFromLaw(curves[1], nobs)]
        return passes[: 2 if options.scheme == "combined" else 1], len(curves[1].sample)
    if adjustment and options.scheme in ("wild", "residual"):
        redraw = partial(adjustment.redraw, options.scheme == "wild", sampling.is_paired)
        return [schemes.NewErrors(curves, redraw)], nobs
    if adjustment:
        rows = [np.sort(curve.rows) for curve in curves]
        units, weights = [design.units[r] for r in rows], [sampling.weights[r] for r in rows]
        return [schemes.Refitting(curves, units, weights, multipliers, adjustment.refit)], nobs
    if options.scheme == "subsampling":
        return [schemes.Subsampling(curves, design, multipliers)], nobs
    by_rows: list[schemes.RowBootstrap | schemes.Permutation] = []
    if not (sampling.is_paired or comparison.tuning.lorenz):
        if options.scheme in ("combined", "iid"):
            by_rows.append(schemes.RowBootstrap(curves))
        if options.scheme in ("combined", "permutation"):
            by_rows.append(schemes.Permutation(curves))
    if by_rows:
        # These schemes split up their own work on the rows, and keep only a byte for each.
        visited = nobs if any(scheme.visits_rows for scheme in by_rows) else 0
        return [*by_rows], max(len(curves[0].grid), visited // 64)
    if options.scheme == "iid" and not sampling.is_paired:
        cells = [CoarseRows.from_sorted(c.sample.values, c.grid, c.order) for c in curves]
        if len(merged := list(filter(None, cells))) == len(curves):
            return [schemes.CoarseBootstrap(curves, merged)], len(comparison.grid)
    own = multipliers if options.scheme == "multiplier" else None
    scheme, width = linear_scheme(comparison.contrasts, curves, design, own, for_ratios=for_ratios)
    return [scheme], width


def linear_scheme(
    contrasts: Sequence[Contrast],
    curves: Sequence[Curve],
    design: Design,
    multipliers: schemes.Multipliers | None = None,
    *,
    for_ratios: bool,
) -> tuple[Scheme, int]:
    """Return the scheme that follows the curves, and any propensity, to first order."""
    estimates = contrasts[0].estimates if len(curves) == 2 else curves
    n_points = len(curves[0].grid)
    if isinstance(design, Replicates):
        return schemes.Replicating(estimates, design), n_points
    if for_ratios and design.scheme == "rao-wu" and design.part_sizes.min() < _SMALL_STRATUM:
        multipliers = multipliers or design.normal_multipliers
    design = design if multipliers else design.condensed()
    scheme = schemes.Reweighting(estimates, n_points, design, multipliers or design.multipliers)
    return scheme, scheme.width


def _normal_multipliers(n_units: int, rng: np.random.Generator, size: int) -> FloatArray:
    return rng.normal(1.0, size=(size, n_units))


def _subsample_lengths(design: Design, options: Options) -> IntArray:
    """Return the same fraction of every part of the design, given the smallest's size."""
    (size,) = options.subsample_sizes
    return np.ceil(size * design.part_sizes / design.part_sizes.min()).astype(int)


def with_pilot_errors(
    contrasts: list[Contrast], scheme: Scheme, width: int, seed: int
) -> list[Contrast]:
    """Allow for the error of fitted slopes, which only refitted resamples show."""
    rng = np.random.default_rng(seed)
    blocks = [np.stack(list(scheme(rng, size))) for size in block_sizes(_PILOT_DRAWS, width)]
    changes = np.ma.masked_invalid(np.concatenate(blocks, axis=1))
    errors = np.sqrt((changes**2).mean(axis=1).filled(0.0))
    return [
        replace(contrast, standard_error=np.maximum(contrast.standard_error, error))
        for contrast, error in zip(contrasts, errors.repeat(2, axis=0), strict=True)
    ]


def _select(
    comparison: CurveComparison, contrast: Contrast, options: Options, guarded: bool
) -> Selection:
    distance, design = comparison.distances[contrast.pair], comparison.sampling.design
    if options.subsample_size is None:
        rule, corrected = str(options.selection), bool(options.corrections)
        slope = RATIO_GUARD if comparison.tuning.inverse_se else DRAW_GUARD
        guard = 1 + slope * comparison.skews[contrast.pair] if guarded else 1.0
        return select(contrast, distance, rule, options.threshold, corrected, guard)
    fractions = _subsample_lengths(design, options) / design.part_sizes
    fractions = np.broadcast_to(fractions, len(comparison.groups))
    return select_for_subsamples(contrast, distance, fractions)
