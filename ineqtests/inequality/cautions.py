"""The data and choices on which the test is known not to hold its level."""

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.checks import listing
from ..base.errors import warn
from ..base.plan import Plan
from ..base.variable import Variable
from ..numerics.ratios import skewness
from ..report.cells import in_prose
from .inversion import RESULT_COLUMNS
from .options import has_corrections
from .statistic import Criterion, Restrictions
from .windows import MIN_WINDOW_ROWS

#: With 50 rows the bootstrap rejects 10% of true nulls or more if the outcome is skewed.
MIN_ROWS = 100
#: With fewer values, a default window holds only a few of them.
MIN_DISTINCT_VALUES = 10
#: The skewness of a window's mean beyond which the studentized bootstrap rejects too often.
MAX_SKEWNESS = 0.3
#: Beyond this the skew step's expansion fails. It takes one row with most of the variance.
MAX_CORRECTED_SKEWNESS = 1
#: With fewer nonzero rows in a window, many resamples have none, which the floor cannot mend.
MIN_CORRECTED_NONZERO = 3
#: The normal law's variance is an integral over each window, which needs a few points in it.
MIN_POINTS_PER_WINDOW = 3


def size_cautions(
    restrictions: Restrictions, outcomes: FloatArray, names: list[str], plan: Plan
) -> list[str]:
    """Return the reasons to doubt a test of these outcomes, which are given by rows."""
    criterion = restrictions.criterion
    weights = criterion.windows.weights
    cautions = _design_cautions(criterion, restrictions.data["exog"], plan.method)
    outcomes = outcomes[:, weights > 0]
    if has_corrections(plan):
        cautions += _rarity_cautions(criterion, outcomes, names, MIN_CORRECTED_NONZERO)
        cautions += _outlier_cautions(criterion, outcomes, names)
    else:
        cautions += _rarity_cautions(criterion, outcomes, names, MIN_WINDOW_ROWS)
        cautions += _skewness_cautions(criterion, outcomes, names, plan.method)
    return list(dict.fromkeys(cautions))


def warn_of_untested_groups(restrictions: Restrictions) -> None:
    """Name any group of ``by`` in which no cell is tested."""
    if by := restrictions.data.get("by"):
        is_tested = restrictions.criterion.tested.reshape(len(by.labels), -1).any(axis=1)
        if not is_tested.all():
            warn(
                f"The groups {listing(by.labels[~is_tested])} of {by.name!r} have too few rows "
                "in the domain and are not tested. Merge them with others to include them."
            )


def axes_at_edge(table: pd.DataFrame) -> list[str]:
    """Return the parameters for which a confidence set reaches the edge of its grid."""
    grid = table.drop(columns=RESULT_COLUMNS)
    low, high, inside = grid.min(), grid.max(), grid[table["accepted"]]
    return list(grid.columns[((inside.min() == low) | (inside.max() == high)) & (low < high)])


def grid_warnings(table: pd.DataFrame) -> list[str]:
    """Say if a confidence set is empty, or may extend beyond its grid."""
    if not table["accepted"].any():
        best = table.sort_values(["pvalue", "statistic"], ascending=[False, True]).iloc[0]
        where = ", ".join(f"{k} = {in_prose(v)}" for k, v in best.drop(RESULT_COLUMNS).items())
        return [
            "The confidence set is empty: the model is rejected, or the grid misses the set. "
            f"The best point is {where}; try a wider or finer grid around it."
        ]
    if names := axes_at_edge(table):
        return [
            f"The confidence set touches the edge of the grid for {listing(names)}, "
            "so it may extend further. Widen the grid."
        ]
    return []


def _design_cautions(criterion: Criterion, exog: Variable, method: str) -> list[str]:
    windows, grid = criterion.windows, criterion.windows.grid
    is_asymptotic = method == "asymptotic"
    cautions = []
    if is_asymptotic and criterion.rho_power < criterion.loss.p:
        cautions.append(
            "Normal critical values reject too often with an estimated weighting when an outcome "
            'is skewed or binary. Use method="bootstrap", or weighting="uniform".'
        )
    thin = np.mean(windows.rows_per_cell[criterion.tested] < MIN_WINDOW_ROWS)
    if windows.n_used < MIN_ROWS * grid.n_groups:
        where, remedy = (" per group", "Merge groups") if grid.n_groups > 1 else ("", "Add data")
        cautions.append(
            f"With {windows.n_used // grid.n_groups} rows{where}, fewer than {MIN_ROWS}, the test "
            f"can reject too often. {remedy}, or check its size with rejection_rates."
        )
    elif thin > 0.05:  # a few thin windows at the edges carry little weight
        cautions.append(
            f"{thin:.0%} of the windows hold fewer than {MIN_WINDOW_ROWS} rows, which distorts "
            "the p-value. Widen the bandwidth, narrow the domain or use fewer regressors."
        )
    if is_asymptotic and np.any(windows.bandwidth < (MIN_POINTS_PER_WINDOW - 1e-6) * grid.step):
        cautions.append(
            f"The normal law needs at least {MIN_POINTS_PER_WINDOW} grid points per bandwidth. "
            'Use a finer grid, or method="bootstrap".'
        )
    if np.any(grid.step > (1 + 1e-6) * windows.bandwidth):
        cautions.append(
            "The grid points are more than a bandwidth apart, so the rows between the windows are "
            "not tested. Use a finer grid or a wider bandwidth."
        )
    for name, column, width in zip(exog.names, exog.values.T, windows.bandwidth, strict=True):
        values = np.unique(column[windows.weights > 0])
        if len(values) < MIN_DISTINCT_VALUES:
            cautions.append(
                f"{name!r} takes only {len(values)} values, and the test smooths over it as if it "
                "were continuous. Pass it as by, beside a continuous regressor."
            )
        elif is_asymptotic and width < MIN_POINTS_PER_WINDOW * np.median(np.diff(values)):
            cautions.append(
                f"The values of {name!r} lie too far apart, for this bandwidth, for the normal "
                'law to hold. Widen the bandwidth, or use method="bootstrap".'
            )
    return cautions


def _skewness_cautions(
    criterion: Criterion, outcomes: FloatArray, names: list[str], method: str
) -> list[str]:
    """Flag outcomes with a long tail on the side that the null allows.

    Most windows miss such a tail, and then show both a violation and a small standard error.
    """
    # The bootstrap copes with a fixed weighting. The normal law with an estimated one is
    # cautioned against whatever the outcome.
    if (method == "bootstrap") == (criterion.rho_power == criterion.loss.p):
        return []
    remedy = "Leave the corrections on" if method == "bootstrap" else 'Use method="bootstrap"'
    return [
        f"{name} is strongly skewed for windows of about {_typical_rows(criterion):,.0f} rows, so "
        f"the test can reject too often. {remedy}."
        for name, risk in zip(names, _risks(criterion, outcomes), strict=True)
        if risk > MAX_SKEWNESS
    ]


def _outlier_cautions(criterion: Criterion, outcomes: FloatArray, names: list[str]) -> list[str]:
    return [
        f"{name} has a few outliers on the side that the null allows. They distort the p-value, "
        "and can hide every violation. Check them, or transform the outcome."
        for name, risk in zip(names, _risks(criterion, outcomes), strict=True)
        if risk > MAX_CORRECTED_SKEWNESS
    ]


def _risks(criterion: Criterion, outcomes: FloatArray) -> FloatArray:
    """Return the skewness of a typical window's mean, towards the side that the null allows."""
    # An outcome far from zero is skewed about its mean only, and is then in no danger.
    tails = -np.array([skewness(outcomes), skewness(outcomes - outcomes.mean(1)[:, None])])
    risks = (np.abs(tails) if criterion.loss.two_sided else tails).min(axis=0)
    return risks / np.sqrt(_typical_rows(criterion))


def _typical_rows(criterion: Criterion) -> float:
    return float(np.median(criterion.windows.rows_per_cell[criterion.tested]))


def _rarity_cautions(
    criterion: Criterion, outcomes: FloatArray, names: list[str], fewest: int
) -> list[str]:
    """Flag outcomes that are zero so often that a window's standard error rests on a few rows."""
    rows = _typical_rows(criterion)
    if criterion.rho_power == criterion.loss.p or rows < MIN_WINDOW_ROWS:
        return []
    return [
        f"{name} is nonzero in only about {count:.1f} rows of a typical window, so the test can "
        'reject too often. Use weighting="uniform", or a wider bandwidth.'
        for name, count in zip(names, rows * np.mean(outcomes != 0, axis=1), strict=True)
        if 0 < count < fewest
    ]
