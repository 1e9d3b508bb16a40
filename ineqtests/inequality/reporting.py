"""What a functional inequality test says: its hypotheses, frames, tables and notes."""

from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray, IntArray
from ..numerics.ratios import divide
from ..report.cells import span
from .bootstrap import binding_cells
from .statistic import Restrictions, conditional_means

#: What the conditional mean is under each restriction, and under its alternative.
WORDING = {
    "<=": ("at most zero", "positive"),
    ">=": ("at least zero", "negative"),
    "==": ("zero", "not zero"),
}


def hypotheses(restrictions: Restrictions) -> tuple[str, str]:
    """Word the null hypothesis and its alternative."""
    holds, fails = WORDING[restrictions.sign]
    each, some = ("each of ", "one of ") if len(restrictions.outcomes) > 1 else ("", "")
    given = "{endog} given {exog}" + " and {by}" * ("by" in restrictions.data)
    return (
        f"The mean of {each}{given} is {holds} throughout the domain.",
        f"The mean of {some}{given} is {fails} somewhere in the domain.",
    )


def settings(restrictions: Restrictions) -> dict[str, Any]:
    """Return the tuning values in use."""
    windows = restrictions.criterion.windows
    return {
        "restriction": restrictions.sign,
        "p": restrictions.criterion.loss.p,
        "weighting": restrictions.weighting,
        "bandwidth": tuple(windows.bandwidth.tolist()),
        "domain": tuple(map(tuple, windows.grid.domain.tolist())),
        "grid": windows.grid.shape,
    }


def process_frame(restrictions: Restrictions) -> pd.DataFrame:
    """Return a row for each outcome and tested cell."""
    criterion, endog = restrictions.criterion, restrictions.data["endog"]
    means, errors = conditional_means(criterion.windows, endog.values.T)
    outcome, cell = np.nonzero(np.broadcast_to(criterion.tested, means.shape))
    values = {
        "outcome": np.array(endog.names)[outcome],
        "estimate": means[outcome, cell],
        "std_error": errors[outcome, cell],
        "contact": binding_cells(criterion, restrictions.estimate)[outcome, cell],
        "contribution": _shares(restrictions)[outcome, cell],
        "violation": restrictions.violations[outcome, cell],
    }
    return pd.concat([_coordinates(restrictions, cell), pd.DataFrame(values)], axis=1)


def location(restrictions: Restrictions) -> dict[str, Any]:
    """Return where the violation is largest."""
    (outcome, cell), names = restrictions.peak, restrictions.data["endog"].names
    point = _coordinates(restrictions, np.array([cell])).to_dict("records")[0]
    return point | ({"outcome": names[outcome]} if len(names) > 1 else {})


def layer_labels(restrictions: Restrictions) -> list[str]:
    """Name each pair of an outcome and a group, with the group varying fastest."""
    names, by = restrictions.data["endog"].names, restrictions.data.get("by")
    groups = [f", {by.name} = {label}" for label in by.labels] if by else [""]
    return [name + group for name in names for group in groups]


def layer_tables(restrictions: Restrictions) -> list[pd.DataFrame]:
    """Show which outcome and group the evidence comes from, if there are several."""
    labels = layer_labels(restrictions)
    peaks = restrictions.counted_violations.reshape(len(labels), -1).max(axis=1)
    table = {
        "Restriction on": labels,
        "Largest violation (s.e.)": np.where(np.isfinite(peaks), np.maximum(peaks, 0), np.nan),
        "Share of total": _shares(restrictions).reshape(len(labels), -1).sum(axis=1),
    }
    return [pd.DataFrame(table)] if len(labels) > 1 else []


def domain_note(restrictions: Restrictions) -> str:
    """Say which part of the regressors' range is tested."""
    windows, skipped = restrictions.criterion.windows, ~restrictions.criterion.tested
    ranges = zip(restrictions.data["exog"].names, windows.grid.domain, strict=True)
    note = f"The domain is {' and '.join(f'{name} {span(*ends)}' for name, ends in ranges)}."
    if count := skipped.sum():
        reason = "too few" if windows.rows_per_cell[skipped].any() else "no"
        note += f" Left out: {count:,} of {len(skipped):,} grid points with {reason} rows nearby."
    return note


def correction_notes(allowance: float) -> list[str]:
    """Say what the corrections did, if it shows in the three decimals of a summary."""
    note = f"To allow for skewness, the bootstrap's critical values are raised by {allowance:.3f}."
    return [note] if round(allowance, 3) else []


def _coordinates(restrictions: Restrictions, cells: IntArray) -> pd.DataFrame:
    points, groups = restrictions.criterion.windows.grid.points()
    frame = pd.DataFrame(points[cells], columns=restrictions.data["exog"].names)
    if by := restrictions.data.get("by"):
        frame[by.name] = by.labels[groups[cells]]
    return frame


def _shares(restrictions: Restrictions) -> FloatArray:
    losses = restrictions.estimate.weights * restrictions.criterion.loss(restrictions.violations)
    return divide(losses, losses.sum())
