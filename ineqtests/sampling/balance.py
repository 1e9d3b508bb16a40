"""How alike a propensity has made two groups, and when that is not enough."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.variable import Variable
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from ..numerics.ratios import divide
from .designs import Design
from .propensity import Propensity
from .summands import Means

#: A group worth fewer rows, or with a heavier one, leaves its estimates far from normal.
_FEWEST_ROWS, _HEAVIEST_ROW = 30, 0.1
#: The customary bound, in standard deviations, on a gap between the means of balanced groups.
_WIDEST_GAP = 0.25
#: Chance leaves a gap of so many standard errors in one term of 370.
_MISSED_CURVE = 3.0


def balance_table(propensity: Propensity) -> pd.DataFrame:
    """Return each term's reweighted means, and their standardised gap before and after."""
    means, before, after = _balance(propensity)
    return pd.DataFrame(
        np.column_stack([*means, before, after]),
        index=pd.Index(_covariates(propensity).names, name="term"),
        columns=[*propensity.names, "gap_before", "gap_after"],
    )


def balance_note(propensity: Propensity) -> str:
    """Say which term is the least balanced."""
    before, after = np.abs(_balance(propensity)[1:])
    worst = after.argmax()
    return (
        f"The worst imbalance is in {_covariates(propensity).names[worst]}: its means differ by "
        f"{after[worst]:.3f} standard deviations, and by {before[worst]:.3f} before reweighting."
    )


def balance_cautions(propensity: Propensity, design: Design, remedy: str = "") -> Iterator[str]:
    """Warn of poor overlap, and of a logit that misses a curve. `remedy` is a further one."""
    remedy = f"Keep only the rows where the groups' covariates overlap{remedy}."
    for rows, name, size in zip(propensity.groups, propensity.names, propensity.sizes, strict=True):
        heaviest = propensity.shares(rows).max()
        if size < _FEWEST_ROWS or heaviest > _HEAVIEST_ROW:
            yield (
                "A group is too small, or the groups overlap too little: reweighted, the "
                f"{len(rows):,} rows of {name!r} are worth {size:.1f}, and one holds "
                f"{heaviest:.0%} of the weight, so the p-value is rough and the test has little "
                f"power. {remedy}"
            )
            return
    terms, gaps = _covariates(propensity).names, np.abs(_balance(propensity)[2])
    if gaps.max() > _WIDEST_GAP:
        yield (
            f"After reweighting, the groups' means of {terms[gaps.argmax()]!r} still differ by "
            f"{gaps.max():.2f} standard deviations, which can pass for an effect. {remedy} Or add "
            "squares and interactions to the propensity."
        )
    ratios = np.abs(square_ratios(propensity, design))
    if ratios.max() > _MISSED_CURVE:
        term = terms[ratios.argmax()]
        yield (
            f"The logit misses a curve: after reweighting, the groups differ in the spread of "
            f"{term!r} by {ratios.max():.1f} standard errors, which can pass for an effect. Add "
            f"its square to the propensity, as in I({term} ** 2), or a spline."
        )


def square_ratios(propensity: Propensity, design: Design) -> FloatArray:
    """Return the gap in each term's centred square, in standard errors. Dummies have none."""
    terms, ratios = _covariates(propensity).values, []
    for block in block_slices(terms.shape[1], len(terms), MEMORY_BUDGET):
        used = terms[propensity.rows, block]
        has_middle = np.any((used > used.min(axis=0)) & (used < used.max(axis=0)), axis=0)
        scaled = divide(terms[:, block] - used.mean(axis=0), has_middle * used.std(axis=0))
        ratios.append(_ratios(propensity, design, scaled**2))
    return np.concatenate(ratios)


def _ratios(propensity: Propensity, design: Design, values: FloatArray) -> FloatArray:
    first, second = (Means(values[own], propensity.shares(own), own) for own in propensity.groups)
    rows = propensity.rows
    pooled = Means(values[rows], propensity.pooled_shares(rows), rows)
    difference = propensity.difference(first, second)
    floor = np.maximum(divide(propensity.null_variance(pooled), difference.row_variance), 1)
    errors = np.sqrt(floor * design.variances([difference], np.arange(len(floor)))[1])
    return divide(first.mean - second.mean, errors)


def _balance(propensity: Propensity) -> tuple[list[FloatArray], FloatArray, FloatArray]:
    """Return each group's reweighted means, and their standardised gaps before and after."""
    before, after, variances = [], [], []
    for rows in propensity.groups:
        terms, weights = _covariates(propensity).values[rows], propensity.sampling_shares(rows)
        before.append(weights @ terms / weights.sum())
        after.append(propensity.shares(rows) @ terms)
        variances.append((terms - terms[0]).var(axis=0, ddof=1))
    deviation = np.sqrt(np.mean(variances, axis=0))
    return after, divide(before[0] - before[1], deviation), divide(after[0] - after[1], deviation)


def _covariates(propensity: Propensity) -> Variable:
    assert propensity.covariates is not None, "a logit without terms has nothing to balance"
    return propensity.covariates
