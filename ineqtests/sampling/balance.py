"""How alike a propensity has made two groups, and when that is not enough."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._typing import FloatArray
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
    assert propensity.covariates is not None
    before, after, variances = [], [], []
    for rows in propensity.groups:
        terms, weights = propensity.covariates.values[rows], propensity.sampling_shares(rows)
        before.append(weights @ terms / weights.sum())
        after.append(propensity.shares(rows) @ terms)
        variances.append((terms - terms[0]).var(axis=0, ddof=1))
    deviation = np.sqrt(np.mean(variances, axis=0))
    gaps = [divide(first - second, deviation) for first, second in (before, after)]
    return pd.DataFrame(
        np.column_stack([*after, *gaps]),
        index=pd.Index(propensity.covariates.names, name="term"),
        columns=[*propensity.names, "gap_before", "gap_after"],
    )


def balance_note(propensity: Propensity) -> str:
    """Say which term is the least balanced."""
    gaps = balance_table(propensity).iloc[:, -2:].abs()
    before, after = gaps.iloc[gaps["gap_after"].to_numpy().argmax()]
    return (
        f"The worst imbalance is in {gaps['gap_after'].idxmax()}: its means differ by {after:.3f} "
        f"standard deviations, and by {before:.3f} before reweighting."
    )


def balance_cautions(propensity: Propensity, design: Design, remedy: str = "") -> Iterator[str]:
    """Warn of poor overlap, and of a logit that misses a curve. `remedy` is a further one."""
    remedy = f"Keep only the rows where the groups' covariates overlap{remedy}."
    for rows, name, size in zip(propensity.groups, propensity.names, propensity.sizes, strict=True):
        heaviest = propensity.shares(rows).max()
        if size < _FEWEST_ROWS or heaviest > _HEAVIEST_ROW:
            yield (
                f"The groups overlap too little: reweighted, the {len(rows):,} rows of {name!r} "
                f"are worth {size:.1f}, and one holds {heaviest:.0%} of the weight, so the p-value "
                f"is rough and the test has little power. {remedy}"
            )
            return
    gaps = balance_table(propensity)["gap_after"].abs()
    if gaps.max() > _WIDEST_GAP:
        yield (
            f"After reweighting, the groups' means of {gaps.idxmax()!r} still differ by "
            f"{gaps.max():.2f} standard deviations, which can pass for an effect. {remedy} Or add "
            "squares and interactions to the propensity."
        )
    ratios = square_ratios(propensity, design).abs()
    if ratios.max() > _MISSED_CURVE:
        term = ratios.idxmax()
        yield (
            f"The logit misses a curve: after reweighting, the groups differ in the spread of "
            f"{term!r} by {ratios.max():.1f} standard errors, which can pass for an effect. Add "
            f"its square to the propensity, as in I({term} ** 2), or a spline."
        )


def square_ratios(propensity: Propensity, design: Design) -> pd.Series:
    """Return the gap in each term's centred square, in standard errors. Dummies have none."""
    assert propensity.covariates is not None
    ratios = {}
    for name, term in zip(propensity.covariates.names, propensity.covariates.values.T, strict=True):
        used = term[propensity.rows]
        if np.any((used > used.min()) & (used < used.max())):
            ratios[name] = _ratio(propensity, design, ((term - used.mean()) / used.std()) ** 2)
    return pd.Series(ratios, dtype=float)


def _ratio(propensity: Propensity, design: Design, values: FloatArray) -> float:
    first, second = (Means(values[own], propensity.shares(own), own) for own in propensity.groups)
    rows = propensity.rows
    pooled = Means(values[rows], propensity.pooled_shares(rows), rows)
    difference = propensity.difference(first, second)
    floor = np.maximum(divide(propensity.null_variance(pooled), difference.row_variance), 1)
    error = np.sqrt(floor * design.variances([difference], np.arange(1))[1])
    return float(divide(first.mean - second.mean, error)[0])
