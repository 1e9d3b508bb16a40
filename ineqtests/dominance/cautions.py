"""The data and choices on which the dominance tests may not hold their level."""

import math
from collections.abc import Iterator

import numpy as np

from ..base.pairs import VERDICT_LEVEL
from ..base.plan import Plan
from ..numerics.ratios import skewness
from .comparison import CurveComparison
from .curves import hill_index
from .domain import central_domain
from .options import Options

#: With fewer rows a distribution function has steps of over 0.1, far from its Gaussian limit.
_FEW_ROWS = 10
#: Beyond this ratio of sample sizes, neither the bootstrap nor the permutation is safe alone.
_BALANCED = 1.25
#: A violation of so many standard errors can be the work of skewness below this bound.
_DOUBTFUL_RATIOS, _DOUBTFUL_SKEWNESS = (1.6, 5.0), -0.15
#: An outcome this skewed, with weights this correlated with it, leaves its curve to a few rows.
_LONG_TAIL, _WEIGHTS_FOLLOW = 1.0, 0.5
#: In smaller samples the estimate of the tail's exponent raises too many false alarms.
_ROWS_FOR_TAIL_INDEX = 200
#: Independent rows get blocks of one or two, so a longer block shows real persistence.
_LONG_BLOCK = 5
#: A spline is a guess beyond its data. Past this share of a group, the guess moves its level.
_MOST_EXTRAPOLATED = 0.2

_AGAINST_VARIANT = {
    "subsampling": "Subsampling can reject too often, by an amount that depends on subsample_size. "
    "The default scheme holds its level better.",
    "wild": "The wild bootstrap misjudges how the residuals' distribution varies, and can reject "
    "true nulls far too often. The default resamples whole rows.",
    "parker": "Estimating the null law from the dominated sample alone rejects too often when it "
    "is small and skewed. Leave out approximation='parker'.",
}


def sample_cautions(comparison: CurveComparison, plan: Plan) -> list[str]:
    """Warn of too few clusters, dates or rows."""
    if cautions := comparison.sampling.cautions(comparison.degrees_of_freedom, comparison.sizes):
        return cautions
    fewest = min(map(len, comparison.samples))
    if fewest >= _FEW_ROWS or plan.variant in ("combined", "permutation"):
        return []
    return [
        f"A group has only {fewest} rows, and this method relies on large samples. Read "
        f"the p-value as rough until every group has at least {_FEW_ROWS}."
    ]


def option_cautions(comparison: CurveComparison, plan: Plan, options: Options) -> Iterator[str]:
    """Warn of what is known against the choices made in ``fit``."""
    if comparison.sampling.time_series and comparison.tuning.statistic == "cvm":
        yield (
            "For time series the CvM statistic rejects too often when volatility is "
            "persistent. Use statistic='ks'."
        )
    n_pairs = len(comparison.contrasts)
    needed = math.ceil(n_pairs / VERDICT_LEVEL) - 1
    if options.scheme and n_pairs > 2 and plan.n_resamples < needed:
        yield (
            f"With {n_pairs:,} ordered pairs, no Holm-adjusted p-value can reach "
            f"{VERDICT_LEVEL} unless n_resamples is at least {needed:,}."
        )
    if options.threshold is not None:
        yield (
            "A fixed threshold depends on the data's units, and one that is too small rejects "
            "true nulls far too often. Leave it out for a contact set in standard errors."
        )
    if options.combine == "minimum":
        yield (
            "The minimum over pairs rejects a true null far too often once one direction is "
            "clearly false. Leave out combine='minimum' to use the largest p-value."
        )
    if options.corrections is False:
        yield (
            "Without its corrections this bootstrap rejects too often with few clusters, "
            "skewed outcomes or persistent series. Leave out corrections=False."
        )
    if plan.variant in _AGAINST_VARIANT:
        yield _AGAINST_VARIANT[plan.variant]


def stochastic_cautions(comparison: CurveComparison, plan: Plan) -> Iterator[str]:
    """Warn of unequal or tiny groups, long tails, and fits that extrapolate."""
    sizes, adjustment = sorted(map(len, comparison.samples)), comparison.adjustment
    alone = plan.variant in ("iid", "permutation", "multiplier") and adjustment is None
    if alone and sizes[-1] > _BALANCED * sizes[0]:
        fault = "unequal spreads" if plan.variant == "permutation" else "skewed outcomes"
        yield (
            f"With unequal sample sizes and {fault}, scheme={plan.variant!r} rejects true "
            "nulls too often. The default, scheme='combined', does not."
        )
    splits = math.comb(sizes[0] + sizes[1], sizes[0]) if sizes[0] < _FEW_ROWS else math.inf
    if plan.variant in ("combined", "permutation") and splits < 1 / VERDICT_LEVEL:
        yield (
            f"Groups of {sizes[0]} and {sizes[1]} rows can be split in only {splits} ways, "
            "too few for a test at the 5% level. More data are the only remedy."
        )
    if comparison.tuning.order > 1:
        yield from _weight_cautions(comparison) or _skewness_cautions(comparison)
    for label, variable, share in adjustment.extrapolations() if adjustment else []:
        if share > _MOST_EXTRAPOLATED:
            yield (
                f"The level of {label} rests on extrapolation: {share:.0%} of another group lies "
                f"outside its range of {variable}. Keep only the rows where the groups' controls "
                "overlap."
            )


def lorenz_cautions(comparison: CurveComparison) -> Iterator[str]:
    """Warn of tails that a few rows decide."""
    yield from _weight_cautions(comparison)
    for sample, name in zip(comparison.samples, comparison.groups.names, strict=True):
        if len(sample) >= _ROWS_FOR_TAIL_INDEX and (index := hill_index(sample)) < 2:
            yield (
                f"The upper tail of {name} is so heavy (Hill index {index:.2f}) that its "
                "variance may be infinite, and the test assumes that it is finite. Check the "
                "largest values, and repeat the test with them capped."
            )


def nondominance_cautions(comparison: CurveComparison) -> Iterator[str]:
    """Warn of long tails and persistence, which mislead the t ratios above order 1."""
    if comparison.tuning.order == 1:
        return
    end = central_domain(comparison.samples, comparison.sizes)[1]
    if comparison.grid[-1] > end:
        yield (
            "The domain passes the 95% point of the pooled data, where at order 2 and above a "
            f"long tail makes the test claim dominance too often. End it at or below {end:.6g}."
        )
    if max(comparison.sampling.settings().get("block_length", [1])) > _LONG_BLOCK:
        yield (
            "At order 2 and above, the test claims dominance too often for series whose level "
            "or volatility persists. Test at order 1, or at a stricter level."
        )
    yield from _weight_cautions(comparison)


def _weight_cautions(comparison: CurveComparison) -> list[str]:
    """Warn if weights grow with a skewed outcome, for curves that depend on its tail."""
    for sample, name in zip(comparison.samples, comparison.groups.names, strict=True):
        if min(np.ptp(sample.values), np.ptp(sample.weights)) == 0:
            continue
        values = (sample.values - sample.values.mean()) / sample.values.std()
        skew, correlation = skewness(values), np.corrcoef(values, sample.weights)[0, 1]
        if abs(skew) > _LONG_TAIL and correlation * np.sign(skew) > _WEIGHTS_FOLLOW:
            return [
                f"In {name} the weights grow towards the long tail of the outcome, so a few "
                "rows decide the curve and true nulls are rejected too often. Stochastic "
                "dominance at order 1 is not affected."
            ]
    return []


def _skewness_cautions(comparison: CurveComparison) -> list[str]:
    """Warn if a moderate violation rests on a gap whose long tail points the other way."""
    for contrast in comparison.tested:
        peak, pair = comparison.peak(contrast), (contrast.dominant, contrast.dominated)
        low, high = contrast.standard_error[peak] * np.array(_DOUBTFUL_RATIOS)
        if not low < contrast.difference[peak] < high:
            continue
        curves = [comparison.curves[k] for k in pair]
        if comparison.sampling.design.skewness(curves, peak) < _DOUBTFUL_SKEWNESS:
            return [
                f'The evidence against "{comparison.groups.claim(*pair)}" is a skewed gap, which '
                "a few extreme values missing from the sample could close. True nulls are then "
                "rejected too often. Ask for a stricter level, or more data."
            ]
    return []
