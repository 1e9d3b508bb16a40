"""The one path from a caller's row inputs to clean, read-only arrays."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray
from . import labels
from .checks import listing
from .codes import warn_of_codes, warn_of_thousands
from .columns import is_numeric, numbers_and_range
from .containers import split_columns
from .dates import is_dated
from .errors import DataError
from .rows import complete_rows, fill_weightless, read_frequencies, shared_index, weightless_rows
from .text import is_categorical, not_numbers
from .variable import AS_SCORES, Kind, Variable

_DEFAULT_NAMES = {"endog": "y", "exog": "x"}
#: Tests take squares and cubes, which must stay within floating point's 1e-308 to 1e308.
_LARGEST = 1e100
#: Regressions are dense: beyond these, a fit takes minutes, and copies of the matrix gigabytes.
MAX_REGRESSORS, MAX_REGRESSOR_CELLS = 2_000, 100_000_000


class Inputs(NamedTuple):
    """A model's variables, the caller's rows that it uses, the caller's index, and the rest."""

    data: dict[str, Variable]
    kept: BoolArray
    row_index: pd.Index | None
    n_dropped: int


def read_inputs(
    inputs: Mapping[str, Any], kinds: Mapping[str, Kind], ordered: Collection[str], missing: str
) -> Inputs:
    """Clean a model's row inputs together. Those in `ordered` may be ordered categories."""
    given = {role: values for role, values in inputs.items() if values is not None}
    index = shared_index(
        pair
        for role, values in given.items()
        for pair in (values.items() if isinstance(values, Mapping) else [(role, values)])
    )
    columns = {}
    for role, values in given.items():
        default = "group" if (role, kinds[role]) == ("exog", "labels") else _DEFAULT_NAMES.get(role)
        if found := split_columns(values, default or role):
            columns[role] = found
    if "endog" not in columns:
        raise DataError("The test needs an outcome, but endog is empty.")
    for role, found in columns.items():
        for column in found:
            check_readable(column, kinds[role], role in ordered)

    weightless = weightless_rows(columns)
    kept = complete_rows([c for found in columns.values() for c in found], missing, weightless)
    if weightless is not None:
        columns, kept = fill_weightless(columns, kept, weightless), kept | weightless
    rows: Any = slice(None) if kept.all() else kept
    n_dropped = len(kept) - int(kept.sum())
    if counted := [role for role in columns if kinds[role] == "frequencies"]:
        counts = read_frequencies(columns[counted[0]])
        n_dropped, kept = int(counts[~kept].sum()), kept & (counts > 0)
        rows = np.repeat(np.flatnonzero(kept), counts[kept])
        if not len(rows):
            raise DataError("No rows are left to test: every complete row has a frequency of zero.")
    if not isinstance(rows, slice):
        columns = {role: [column.iloc[rows] for column in found] for role, found in columns.items()}

    used = _weighted_rows(columns)
    data = {r: _convert(r, found, kinds[r], r in ordered, used) for r, found in columns.items()}
    if index is not None and is_dated(index):
        data["endog"] = dataclasses.replace(data["endog"], index=index[rows])
    return Inputs(data, kept, index, n_dropped)


def _weighted_rows(columns: Mapping[str, list[pd.Series]]) -> BoolArray | slice:
    """Mark the rows whose values matter. Those of weight zero often hold a missing code."""
    weights = columns.get("weights", [None])[0]
    if weights is None or not is_numeric(weights) or (used := weights.to_numpy(float) != 0).all():
        return slice(None)
    return used


def check_readable(column: pd.Series, kind: Kind, may_be_ordered: bool) -> None:
    """Refuse a column of the wrong type before rows are dropped, since one may hold the cause."""
    if kind == "labels" or is_numeric(column) or (may_be_ordered and labels.is_ordered(column)):
        return
    if not (kind == "regressors" and is_categorical(column)) and column.notna().any():
        raise not_numbers(column)


def check_width(name: object, n_rows: int, n_columns: int) -> None:
    """Refuse regressors that would be too many, before they are made."""
    if n_columns > MAX_REGRESSORS or n_rows * n_columns > MAX_REGRESSOR_CELLS:
        raise DataError(
            f"{name!r} makes {n_columns:,} columns of {n_rows:,} rows, and the limits are "
            f"{MAX_REGRESSORS:,} columns and {MAX_REGRESSOR_CELLS:,} cells. Merge its categories, "
            "or enter it as a number."
        )


def screened_numbers(column: pd.Series, used: BoolArray | slice = slice(None)) -> FloatArray:
    """Convert a column to floats, warning of values that may not mean what they say."""
    return _screen(column, used)[0]


def _screen(column: pd.Series, used: BoolArray | slice) -> tuple[FloatArray, float]:
    values, low, high = numbers_and_range(column)
    size, shown = max(high, -low), values[used]
    if 0 < len(shown) < len(values):
        low, high = shown.min(), shown.max()
    if len(shown):
        warn_of_codes(column.name, shown, low, high)
    if column.dtype.kind not in "biu":
        warn_of_thousands(column.name, shown, low, high)
    return values, size


def _convert(
    role: str, columns: list[pd.Series], kind: Kind, may_be_ordered: bool, used: BoolArray | slice
) -> Variable:
    names = tuple(column.name for column in columns)
    if kind == "labels":
        coded = list(map(labels.to_labels, columns))
        is_staged = role == "clusters" and len(coded) > 1
        if is_staged and (outer := labels.outer_stage(names, coded)) is not None:
            names, coded = (names[outer],), [coded[outer]]
        codes, levels = labels.joint_labels(coded)
        return Variable(codes, names, levels)
    if kind not in ("numbers", "regressors") and len(columns) > 1:
        what = "the outcome" if role == "endog" else role
        raise DataError(f"This test takes one column as {what}; got {listing(names)}.")
    if kind == "frequencies":
        return Variable(np.ones(len(columns[0])), names)
    if may_be_ordered and any(map(labels.is_ordered, columns)):
        return _ordered(columns, names, kind)
    if kind == "regressors":
        columns = _with_dummies(columns)
    found = []
    for column in columns:
        values, size = _screen(column, used)
        if (
            kind != "weights"
            and not may_be_ordered
            and size
            and not 1 / _LARGEST <= size <= _LARGEST
        ):
            raise DataError(
                f"{column.name!r} is of the order of {size:.0e}, and its powers leave the range of "
                f"floating point. Rescale it to between {1 / _LARGEST:g} and {_LARGEST:g}."
            )
        found.append((column.name, values))
    if kind == "regressors":
        found = [(name, values) for name, values in found if np.ptp(values) > 0]
        if not found:
            raise DataError(
                f"{listing(names)} is constant in the rows used. Leave it out: an intercept is "
                "fitted."
            )
    names, arrays = zip(*found, strict=True)
    if kind == "weights" and (values.min() < 0 or values.max() == 0):
        fault = f"has {np.sum(values < 0):,} negative values" if values.any() else "is all zero"
        raise DataError(f"Weights must be non-negative and not all zero, but {names[0]!r} {fault}.")
    return Variable(np.column_stack(arrays) if kind in ("numbers", "regressors") else values, names)


def _ordered(columns: list[pd.Series], names: tuple[str, ...], kind: Kind) -> Variable:
    first = next(filter(labels.is_ordered, columns))
    if any(column.dtype != first.dtype for column in columns):
        raise DataError(
            f"{listing(names)} must all be numbers, or all have the same ordered categories. To "
            f"treat categories as equally spaced, convert them: {AS_SCORES}"
        )
    values = np.column_stack([labels.to_positions(column) for column in columns])
    return Variable(values[:, 0] if kind == "number" else values, names, None, first.cat.categories)


def _with_dummies(columns: list[pd.Series]) -> list[pd.Series]:
    expanded = []
    for column in columns:
        if is_numeric(column):
            expanded.append(column)
            continue
        codes, levels = labels.to_labels(column)
        check_width(column.name, len(codes), len(expanded) + len(levels) - 1)
        expanded += [
            pd.Series(codes == code, name=f"{column.name}[T.{level}]")
            for code, level in enumerate(levels)
            if code
        ]
    return expanded
