"""The data and choices on which the dominance tests may not hold their level."""

import math
from collections.abc import Iterator

import numpy as np

from .._typing import FloatArray
from ..base.distributions import StudentLaw
from ..base.pairs import VERDICT_LEVEL
from ..base.plan import Plan
from ..numerics.ranks import midranks
from ..numerics.ratios import skewness
from ..sampling.balance import balance_cautions
from ..sampling.propensity import OVERLAP
from . import shift
from .adjustment import Adjustment
from .comparison import CurveComparison
from .curves import Sample, hill_index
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
#: A fit is a guess beyond its data. Past this share of a group, the guess moves its level.
_MOST_EXTRAPOLATED = 0.2
#: Past this rank correlation of weights and outcomes, the t ratios in a tail exceeded their level.
_WEIGHTS_SORTED = 0.3
#: Staiger and Stock's bound on the first stage's F, below which an instrument counts as weak.
_WEAK_INSTRUMENT = 10
#: The levels at which controls count as differing, and residuals as depending on them. The second
#: is strict because its ratios are only roughly normal, and a true shift should seldom be doubted.
_CONTROLS_DIFFER, _RESIDUALS_DEPEND = 0.05, 0.02

_AGAINST_VARIANT = {
    "subsampling": "Subsampling can reject too often or far too seldom, depending on "
    "subsample_size. The default scheme holds its level better.",
    "wild": "The wild bootstrap misjudges how the residuals' distribution varies, and can reject "
    "true nulls far too often. The default resamples whole rows.",
    "residual": "Redrawing residuals assumes that they are independent of the controls, and can "
    "reject too often if their spread depends on them. The default resamples whole rows.",
    "parker": "Estimating the null law from the dominated sample alone rejects too often when it "
    "is small and skewed. Leave out approximation='parker'.",
}


def sample_cautions(comparison: CurveComparison, plan: Plan) -> list[str]:
    """Warn of too few clusters, dates or rows, and of a propensity that balances badly."""
    if propensity := comparison.propensity:
        can_retarget = propensity.target != OVERLAP and not comparison.compliers
        remedy = ", or pass target='overlap'" * can_retarget
        return [
            *comparison.sampling.cautions(comparison.degrees_of_freedom),
            *balance_cautions(propensity, comparison.sampling.design, remedy),
        ]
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
    if False in (options.corrections, options.rare_loss_guard):
        yield (
            "Without its corrections this bootstrap rejects too often with few clusters, "
            "skewed outcomes or persistent series. Leave out corrections=False."
        )
    if plan.variant in _AGAINST_VARIANT:
        yield _AGAINST_VARIANT[plan.variant]


def stochastic_cautions(comparison: CurveComparison, plan: Plan) -> Iterator[str]:
    """Warn of unequal or tiny groups, long tails, weak instruments and doubtful controls."""
    sizes, adjustment = sorted(map(len, comparison.samples)), comparison.adjustment
    if comparison.tuning.against:
        if plan.variant == "iid":
            yield (
                "A sample that misses its tail misleads scheme='iid', which then rejects too "
                "often. The default, scheme='combined', also draws from the known law."
            )
        return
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
    if comparison.tuning.inverse_se:
        yield from ratio_cautions(comparison, "Leave out weighting='inverse-se'.")
    yield from _weight_cautions(comparison) or _skewness_cautions(comparison)
    compliers = comparison.compliers
    if compliers and compliers.share**2 < _WEAK_INSTRUMENT * compliers.error**2:
        yield (
            f"The instrument is weak: compliers are {compliers.share:.1%} of all, with an F of "
            f"{(compliers.share / compliers.error) ** 2:.1f}. The test has little power, and their "
            "curves and bands are not to be trusted. More data or a stronger instrument are the "
            "only remedy."
        )
    if adjustment:
        yield from _extrapolation_cautions(comparison, adjustment)
        yield from _shift_cautions(comparison)


def ratio_cautions(comparison: CurveComparison, remedy: str) -> Iterator[str]:
    """Warn if sampling weights follow the outcome, for whatever divides by standard errors."""
    for sample, weights, name in _weighted_samples(comparison):
        correlation = np.corrcoef(midranks(sample.values), midranks(weights))[0, 1]
        if abs(correlation) > _WEIGHTS_SORTED:
            yield (
                f"In {name!r} the weights follow the outcome (rank correlation {correlation:.2f}), "
                f"so the standard errors in one tail are often too small. {remedy}"
            )
            return


def lorenz_cautions(comparison: CurveComparison) -> Iterator[str]:
    """Warn of tails that a few rows decide."""
    yield from _weight_cautions(comparison)
    for sample, name in zip(comparison.samples, comparison.groups.names, strict=True):
        if len(sample) >= _ROWS_FOR_TAIL_INDEX and (index := hill_index(sample)) < 2:
            yield (
                f"The upper tail of {name!r} is so heavy (Hill index {index:.2f}) that its "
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


def _extrapolation_cautions(comparison: CurveComparison, adjustment: Adjustment) -> Iterator[str]:
    for label, variable, share in adjustment.extrapolations():
        if share <= _MOST_EXTRAPOLATED:
            continue
        if comparison.tuning.levels == "intercept":
            beyond, remedy = "zero", "Use levels='mean', or centre the controls."
        else:
            beyond = f"{share:.0%} of another group"
            remedy = "Keep only the rows where the groups' controls overlap."
        yield (
            f"The level of {label!r} rests on extrapolation: {beyond} lies outside its range of "
            f"{variable}. {remedy}"
        )


def _shift_cautions(comparison: CurveComparison) -> Iterator[str]:
    """Warn if two groups' controls differ, and do more to the outcome than shift it."""
    if comparison.sampling.is_paired:
        return
    terms = shift.control_terms(comparison.data["controls"].values)
    design, contrasts = comparison.sampling.design, comparison.contrasts[::2]
    checks = [(shift.gap_ratios, _CONTROLS_DIFFER), (shift.dependence_ratios, _RESIDUALS_DEPEND)]
    for contrast in contrasts:
        pair = [comparison.samples[k] for k in contrast.pair]
        law = StudentLaw(contrast.degrees_of_freedom)
        for check, level in checks:
            ratios = np.abs(check(pair, terms, design))
            if 2 * law.sf(ratios.max()) * len(ratios) * len(contrasts) > level:
                break
        else:
            first, second = (comparison.groups.names[k] for k in contrast.pair)
            yield (
                f"The controls of {first!r} and {second!r} differ, and the spread or shape of the "
                "residuals depends on them. The residuals can then differ though the group has no "
                "effect. Pass the controls as propensity instead, to compare the groups under one "
                "law of them, or use ConditionalDominance, to compare them at each value."
            )
            return


def _weighted_samples(comparison: CurveComparison) -> Iterator[tuple[Sample, FloatArray, str]]:
    """Yield the samples whose values and sampling weights both vary, with those and their names."""
    if "weights" not in comparison.data:
        return
    for sample, name in zip(comparison.samples, comparison.sampled.names, strict=True):
        weights = comparison.sampling.weights[sample.rows]
        if min(np.ptp(sample.values), np.ptp(weights)) > 0:
            yield sample, weights, name


def _weight_cautions(comparison: CurveComparison) -> list[str]:
    """Warn if weights grow with a skewed outcome."""
    for sample, weights, name in _weighted_samples(comparison):
        values = (sample.values - sample.values.mean()) / sample.values.std()
        skew, correlation = skewness(values), np.corrcoef(values, weights)[0, 1]
        if abs(skew) > _LONG_TAIL and correlation * np.sign(skew) > _WEIGHTS_FOLLOW:
            return [
                f"In {name!r} the weights grow towards the long tail of the outcome, so a few "
                "rows decide the curve and true nulls are rejected too often: somewhat for "
                "stochastic dominance at order 1, and more so otherwise. Ask for a stricter level."
            ]
    return []


def _skewness_cautions(comparison: CurveComparison) -> list[str]:
    """Warn if a moderate violation rests on a gap whose long tail points the other way."""
    if comparison.tuning.order == 1:
        return []
    for contrast in comparison.tested:
        peak, pair = comparison.peak(contrast), contrast.pair
        low, high = contrast.standard_error[peak] * np.array(_DOUBTFUL_RATIOS)
        if not low < contrast.difference[peak] < high:
            continue
        (skew,) = comparison.sampling.design.skewness(contrast.estimates, np.array([peak]))
        if skew * np.sign(contrast.dominated - contrast.dominant) < _DOUBTFUL_SKEWNESS:
            return [
                f'The evidence against "{comparison.groups.claim(*pair)}" is a skewed gap, which '
                "a few extreme values missing from the sample could close. True nulls are then "
                "rejected too often. Ask for a stricter level, or more data."
            ]
    return []
