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
from ..sampling.designs import Design
from . import schemes
from .comparison import CurveComparison
from .contrast import Contrast
from .options import Options
from .schemes import Scheme
from .selection import Selection, select, select_for_subsamples

#: Enough for a standard error to within about a tenth, which is all that a contact set needs.
_PILOT_DRAWS = 40


def bootstrap_law(
    comparison: CurveComparison, options: Options, plan: Plan, batch_size: int, tolerance: float
) -> PairwiseLaw:
    """Draw the resamples, and return the law of the overall statistic."""
    passes, width = _choose_schemes(comparison, options)
    contrasts = comparison.contrasts
    if comparison.adjustment and options.selection == "contact" and not options.threshold:
        contrasts = _with_pilot_errors(contrasts, passes[0], width, plan.seed)
    selections = [_select(comparison, contrast, options) for contrast in contrasts]
    degrees = np.array([c.degrees_of_freedom for c in contrasts]) if options.corrections else None
    draws = plan.simulate(PairDraws(passes, selections, width, degrees), batch_size)
    draws = draws.reshape(-1, len(passes), len(selections))

    def largest_pvalue(by_scheme: FloatArray, statistic: float) -> CombinedLaw:
        laws = [SimulatedLaw(row, tolerance) for row in by_scheme]
        return CombinedLaw(sorted(laws, key=lambda law: -law.sf(statistic)), {-1: 1})

    laws = list(map(largest_pvalue, draws.T, comparison.statistics))
    law = comparison.combine(laws, [selection.kept for selection in selections])
    if options.combine != "minimum":
        return law
    least = min(law.pairs, key=lambda pair: pair.statistic)
    least = replace(least, law=largest_pvalue(draws.min(axis=2).T, least.statistic))
    return PairwiseLaw(law.pairs, [least], needs_all=True)


@dataclass(frozen=True)
class PairDraws:
    """Draws the statistic of every ordered pair under each of several schemes.

    Attributes
    ----------
    selections : sequence of Selection
        One for each ordered pair, each followed by its reverse.
    width : int
        The number of values that one resample handles, which sets how many are made at once.
    degrees_of_freedom : ndarray, optional
        For each ordered pair. If given, the draws get the tails of Student's law.
    """

    schemes: Sequence[Scheme]
    selections: Sequence[Selection]
    width: int
    degrees_of_freedom: FloatArray | None

    def __call__(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return an array of shape (size, schemes times pairs)."""
        draws = np.concatenate([self._block(rng, k) for k in block_sizes(size, self.width)])
        if (degrees := self.degrees_of_freedom) is not None:
            squares = degrees / rng.chisquare(degrees, draws.shape)
            draws *= squares ** (self.selections[0].distance.degree / 2)
        return draws

    def _block(self, rng: np.random.Generator, size: int) -> FloatArray:
        columns = []
        for scheme in self.schemes:
            for pair, changes in enumerate(scheme(rng, size)):
                forward, reverse = self.selections[2 * pair : 2 * pair + 2]
                columns += [forward(changes), reverse(changes, -1)]
        return np.column_stack(columns)


def _choose_schemes(comparison: CurveComparison, options: Options) -> tuple[list[Scheme], int]:
    """Return the ways to redraw, and the number of values that one resample handles."""
    curves, sampling, adjustment = comparison.curves, comparison.sampling, comparison.adjustment
    design, nobs = sampling.design, len(sampling.weights)
    multipliers: schemes.Multipliers = design.multipliers
    if options.subsample_size is not None:
        multipliers = partial(design.subsamples, _subsample_lengths(design, options.subsample_size))
    elif options.scheme == "multiplier":
        multipliers = partial(_normal_multipliers, design.n_units)

    if adjustment and options.scheme == "wild":
        return [schemes.Wild(curves, partial(adjustment.wild, paired=sampling.is_paired))], nobs
    if adjustment:
        rows = [np.sort(curve.rows) for curve in curves]
        units, weights = [design.units[r] for r in rows], [sampling.weights[r] for r in rows]
        return [schemes.Refitting(curves, units, weights, multipliers, adjustment.refit)], nobs
    if options.scheme == "subsampling":
        return [schemes.Subsampling(curves, design, multipliers)], nobs
    by_rows: list[Scheme] = []
    if not (sampling.is_paired or comparison.tuning.lorenz):
        if options.scheme in ("combined", "iid"):
            by_rows.append(schemes.RowBootstrap(curves))
        if options.scheme in ("combined", "permutation"):
            by_rows.append(schemes.Permutation(curves))
    if by_rows:
        # These schemes split up their own work on the rows, and keep only a byte for each.
        return by_rows, max(len(comparison.grid), nobs // 64)
    reweighting = schemes.Reweighting(curves, design, multipliers)
    return [reweighting], reweighting.width


def _normal_multipliers(n_units: int, rng: np.random.Generator, size: int) -> FloatArray:
    return rng.normal(1.0, size=(size, n_units))


def _subsample_lengths(design: Design, size: int) -> IntArray:
    """Return the same fraction of every part of the design, `size` being the smallest's."""
    return np.ceil(size * design.part_sizes / design.part_sizes.min()).astype(int)


def _with_pilot_errors(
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


def _select(comparison: CurveComparison, contrast: Contrast, options: Options) -> Selection:
    distance, design = comparison.distance, comparison.sampling.design
    if options.subsample_size is None:
        rule, corrected = str(options.selection), bool(options.corrections)
        return select(contrast, distance, rule, options.threshold, corrected)
    fractions = _subsample_lengths(design, options.subsample_size) / design.part_sizes
    fractions = np.broadcast_to(fractions, len(comparison.groups))
    return select_for_subsamples(contrast, distance, fractions)
