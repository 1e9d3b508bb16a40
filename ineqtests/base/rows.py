"""Which of the caller's rows a model uses, and how often each counts."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._typing import BoolArray, IntArray
from .columns import is_missing, is_numeric, to_numbers
from .errors import DataError

#: The inputs that place a row in a survey's design.
DESIGN_ROLES = ("weights", "clusters", "strata")
#: Counted rows are expanded, and a test of so many takes several gigabytes.
MAX_EXPANDED_ROWS = 20_000_000


def shared_index(inputs: Iterable[tuple[Any, Any]]) -> pd.Index | None:
    """Return the index of the pandas objects among named inputs, which must all have the same."""
    indexed = [(n, v.index) for n, v in inputs if isinstance(v, pd.Series | pd.DataFrame)]
    for name, index in indexed[1:]:
        if len(index) == len(indexed[0][1]) and not index.equals(indexed[0][1]):
            raise DataError(
                f"The indexes of {indexed[0][0]!r} and {name!r} differ, so their rows may not "
                "correspond. Align them, or call .to_numpy() to match rows by position."
            )
    return indexed[0][1] if indexed else None


def complete_rows(
    columns: list[pd.Series], missing: str, spared: BoolArray | None = None
) -> BoolArray:
    """Mark the rows that have a value in every column, refusing others unless told to drop."""
    if missing not in ("raise", "drop"):
        raise ValueError(f"missing must be one of 'raise', 'drop'; got {missing!r}.")
    complete = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        if len(column) != len(complete):
            raise DataError(
                f"{column.name!r} has {len(column):,} rows but {columns[0].name!r} has "
                f"{len(complete):,}. Every input needs one value for each row."
            )
        absent = is_missing(column)
        faults = absent if spared is None or len(spared) != len(absent) else absent & ~spared
        if missing == "raise" and faults.any():
            raise DataError(
                f"{column.name!r} is missing in {faults.sum():,} of {len(absent):,} rows. "
                'Pass missing="drop" to leave those rows out.'
            )
        if len(absent) and absent.all():
            raise DataError(f"{column.name!r} is missing in every row, so no rows are left.")
        complete &= ~absent
    if not complete.any():
        cause = "every row has a missing value" if len(complete) else "the data are empty"
        raise DataError(f"No rows are left to test: {cause}.")
    return complete


def weightless_rows(columns: Mapping[str, list[pd.Series]]) -> BoolArray | None:
    """Mark the rows of weight zero that belong to a cluster or stratum, if there are any.

    They lie outside a subpopulation. Their outcomes do not matter, but their clusters do.
    """
    design = [column for role in DESIGN_ROLES for column in columns.get(role, [])]
    if "weights" not in columns or len(design) == 1 or not is_numeric(design[0]):
        return None
    is_zero = design[0].to_numpy(float, na_value=np.nan) == 0
    return is_zero & complete_rows(design, "drop") if is_zero.any() else None


def fill_weightless(
    columns: Mapping[str, list[pd.Series]], complete: BoolArray, weightless: BoolArray
) -> dict[str, list[pd.Series]]:
    """Fill the gaps of weightless rows from a complete row, of the same cluster if there is one."""
    positions = pd.Series(np.arange(len(complete)))
    units = [column for role in DESIGN_ROLES[1:] for column in columns.get(role, [])]
    donors = positions.where(complete).groupby(units, observed=True).transform("first")
    donors = donors.fillna(complete.argmax()).astype(int)

    def filled(column: pd.Series) -> pd.Series:
        source = donors.where(weightless & is_missing(column), positions)
        return column.take(source).reset_index(drop=True)

    return {role: list(map(filled, found)) for role, found in columns.items()}


def read_frequencies(columns: list[pd.Series]) -> IntArray:
    """Return how many rows each row stands for. One whose count is missing stands for itself."""
    column, known = columns[0], ~is_missing(columns[0])
    counts = np.ones(len(column))
    counts[known] = to_numbers(column[known])
    if len(columns) > 1 or counts.min() < 0 or (counts % 1).any() or not counts[known].any():
        raise DataError(
            f"frequencies must be one column of whole numbers, none negative and not all zero, "
            f"and {column.name!r} is not. Sampling weights go in weights."
        )
    if counts.sum() > MAX_EXPANDED_ROWS:
        raise DataError(
            f"{column.name!r} adds up to {counts.sum():,.0f} rows, and the limit for frequencies "
            f"is {MAX_EXPANDED_ROWS:,}. If these are population counts that were estimated from a "
            "sample, pass them as weights."
        )
    return counts.astype(np.intp)
