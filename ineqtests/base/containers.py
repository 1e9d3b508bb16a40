"""Named columns from the containers of any library."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .checks import listing
from .errors import DataError

#: Floats hold every whole number up to this, and merge neighbours beyond it.
LARGEST_EXACT = 2**53


def named_columns(data: Any) -> list[tuple[Hashable, Any]] | None:
    """Return the names and columns of a table of any library, or None if ``data`` is not one."""
    if isinstance(data, pd.DataFrame | Mapping):
        return list(data.items())
    _refuse_lazy(data)
    if hasattr(type(data), "get_columns"):  # polars
        return [(column.name, column) for column in data.get_columns()]
    if hasattr(type(data), "column_names"):  # pyarrow
        return list(zip(data.column_names, data.columns, strict=True))
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    return None


def distinct_columns(data: Any) -> dict[Hashable, Any]:
    """Return a table's columns by name, refusing a name that would hide another column."""
    columns = named_columns(data) or []
    if repeated := [name for name, count in Counter(n for n, _ in columns).items() if count > 1]:
        raise DataError(f"Several columns are named {listing(repeated)}. Rename them.")
    return dict(columns)


def to_series(values: Any, name: Hashable) -> pd.Series:
    """Return one column as a Series with a positional index."""
    if isinstance(values, np.ma.MaskedArray):
        return with_gaps(to_series(values.data, name)).mask(np.ma.getmaskarray(values))
    values = _to_array(values)
    if not hasattr(values, "__len__") or isinstance(values, str | set) or np.ndim(values[:1]) != 1:
        raise DataError(
            f"{name!r} must be one column of values, one for each row; got {values!r:.60}."
        )
    column = pd.Series(values, name=name, copy=False)
    if isinstance(values, list | tuple) and column.dtype.kind == "f":
        # Whole numbers beside None have become floats.
        is_rounded = column.abs().max() >= LARGEST_EXACT
        return pd.Series(values, name=name, dtype=object) if is_rounded else column
    return column


def with_gaps(column: pd.Series) -> pd.Series:
    """Give a column a type that takes missing values without turning whole numbers into floats."""
    return column.convert_dtypes() if column.dtype.kind in "biu" else column


def split_columns(values: Any, default_name: str) -> list[pd.Series]:
    """Return the columns of a vector, matrix or table, each with a name."""
    if isinstance(values, str):
        raise DataError(
            f"{default_name!r} was given as the text {values!r}. Pass the values themselves, "
            "or use from_formula, which looks up column names."
        )
    columns = named_columns(values)
    if columns is None and isinstance(values, list | tuple) and values and np.ndim(values[0]):
        values = pd.DataFrame(values).to_numpy()
    if columns is None and getattr(values, "ndim", 1) == 2:
        columns = list(enumerate(np.asarray(values).T if hasattr(values, "A") else values.T))
    if columns is None:
        columns = [(getattr(values, "name", None), values)]
    numbered = len(columns) > 1
    series = []
    for position, (name, column) in enumerate(columns, start=1):
        stand_in = f"{default_name}{position}" if numbered else default_name
        series.append(to_series(column, name if isinstance(name, str) and name else stand_in))
    return series


def _to_array(values: Any) -> Any:
    if isinstance(values, pd.Series | pd.Index):
        values = values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array
    if isinstance(values, np.ndarray | list | tuple):
        return values
    if isinstance(values, pd.api.extensions.ExtensionArray):
        is_dictionary = str(values.dtype).startswith("dictionary")
        return values.__arrow_array__().to_pandas().array if is_dictionary else values
    _refuse_lazy(values)
    if hasattr(values, "to_pylist"):  # pyarrow
        is_whole = str(values.type).startswith(("int", "uint"))
        return values.to_pandas(types_mapper=pd.ArrowDtype if is_whole else None).array
    if hasattr(values, "to_physical"):  # polars
        if type(values.dtype).__name__ == "Enum":
            return pd.Categorical(values.to_numpy(), list(values.dtype.categories), ordered=True)
        if values.dtype.is_integer() and values.null_count():
            gaps = values.is_null().to_numpy()
            return pd.arrays.IntegerArray(values.fill_null(0).to_numpy(), gaps)
    return values.to_numpy() if hasattr(values, "to_numpy") else values


def _refuse_lazy(data: Any) -> None:
    for method, sign in [("compute", "__dask_graph__"), ("collect", "explain")]:
        if hasattr(type(data), method) and hasattr(type(data), sign):
            raise DataError(
                f"The data are a lazy {type(data).__module__.split('.')[0]} object, and a test "
                f"needs them in memory. Select the columns that you need, and call .{method}()."
            )
