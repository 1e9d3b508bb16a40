"""What a column holds, and its conversion to numbers."""

import decimal
import numbers

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray
from .checks import widen
from .containers import LARGEST_EXACT
from .errors import DataError, warn
from .text import not_numbers

_REAL = (numbers.Real, decimal.Decimal, np.bool_)


def is_missing(column: pd.Series) -> BoolArray:
    """Mark missing values, with the NaN that nullable and Arrow floats hold apart from NA."""
    if column.dtype.kind == "f":
        is_plain = isinstance(column.dtype, np.dtype)
        return np.isnan(column.to_numpy() if is_plain else column.to_numpy(float, na_value=np.nan))
    return column.isna().to_numpy()


def is_numeric(column: pd.Series) -> bool:
    """Tell whether a column holds real numbers or booleans, in whatever type."""
    if column.dtype.kind in "biuf":
        return True
    if isinstance(column.dtype, pd.CategoricalDtype | pd.StringDtype) or column.dtype.kind != "O":
        return False
    return all(issubclass(cls, _REAL) for cls in set(map(type, column.dropna())))


def to_plain(column: pd.Series) -> pd.Series:
    """Give a numeric column a NumPy type, with small and unsigned integers widened."""
    if not is_numeric(column):
        return column
    inferred = column if column.dtype.kind in "biuf" else column.infer_objects()
    if inferred.dtype.kind in "biu" and not column.hasnans:
        if inferred.dtype.kind != "u" or inferred.max() <= np.iinfo(np.int64).max:
            return inferred.astype(bool if inferred.dtype.kind == "b" else np.int64)
        return pd.Series(to_numbers(column), name=column.name, index=column.index)
    # Single precision stays, or a stored 0.1 would exceed the 0.1 of a comparison.
    values = column.to_numpy(np.float32 if _is_single(column) else float, na_value=np.nan)
    return pd.Series(values, name=column.name, index=column.index)


def to_numbers(column: pd.Series) -> FloatArray:
    """Copy a column without missing values to finite floats."""
    return numbers_and_range(column)[0]


def numbers_and_range(column: pd.Series) -> tuple[FloatArray, float, float]:
    """Return `to_numbers` with the least and the greatest, on which every cheap check rests."""
    if not is_numeric(column):
        raise not_numbers(column)
    is_single = _is_single(column)
    values = widen(column.to_numpy(np.float32)) if is_single else column.to_numpy(float, copy=True)
    low, high = float(values.min()), float(values.max())
    if low == -np.inf or high == np.inf:
        count = int(np.isinf(values).sum())
        raise DataError(
            f"{column.name!r} has {count:,} infinite value{'s' * (count > 1)}. Remove those rows, "
            "or change the transformation that produced them."
        )
    is_inexact = column.dtype.kind != "f" and max(high, -low) >= LARGEST_EXACT
    if is_inexact and (lost := column.nunique() - len(np.unique(values))):
        warn(
            f"{column.name!r} holds whole numbers too large to tell apart as floats, so {lost:,} "
            "distinct values are lost. Subtract its least value first or, if these are labels, "
            "convert them to text."
        )
    return values, low, high


def _is_single(column: pd.Series) -> bool:
    return bool(getattr(column.dtype, "numpy_dtype", column.dtype) == np.float32)
