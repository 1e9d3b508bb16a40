"""What the tests on contrasts say alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.variable import Variable
from ..report.cells import span
from .options import Scope

#: What a summary says of the middle of the strongest window.
LOCATION_NOTE = "The evidence is strongest in a window around {where}."
_Column = np.ndarray | pd.Categorical


def group_label(data: Mapping[str, Variable], group: int) -> dict[str, Any]:
    """Return the name of ``by`` with its value in a group, if there are groups."""
    return {by.name: by.labels.tolist()[group]} if (by := data.get("by")) else {}


def labelled_span(variable: Variable, low: float, high: float) -> str:
    """Write a range of a variable, by its categories if it has any."""
    return span(variable.label(low), variable.label(high))


def labelled_frame(columns: Sequence[tuple[str, Any]], values: FloatArray) -> pd.DataFrame:
    """Return a process beside its columns or constant labels, less the values that are missing."""
    series = [
        pd.Series(each if isinstance(each, _Column) else [each] * len(values), name=name)
        for name, each in [*columns, ("statistic", values)]
    ]
    return pd.concat(series, axis=1)[~np.isnan(values)]


def scope_notes(scope: Scope, n_tested: int, fate: str = "the others are left out") -> list[str]:
    """Say which rows and groups were not tested."""
    notes = []
    if scope.domain is not None:
        notes.append(f"The domain holds {scope.inside.sum():,} of the rows; {fate}.")
    if untested := len(scope.groups) - n_tested:
        notes.append(f"Groups without rows to compare, and so not tested: {untested}.")
    return notes


def sampling_note(data: Mapping[str, Variable], time_series: bool) -> list[str]:
    """Say that the rows are taken to be independent, if they are."""
    if time_series or "clusters" in data:
        return []
    return ["The test assumes independent rows. If they come in groups, pass clusters."]
