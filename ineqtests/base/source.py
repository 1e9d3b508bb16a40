"""The caller's table as a formula sees it: its columns, its subset, and expressions in them."""

import re
import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._typing import BoolArray
from .checks import listing, suggestion
from .columns import is_missing, is_numeric, to_plain
from .containers import named_columns, split_columns, to_series
from .dates import check_date_column, is_dated
from .errors import DataError, warn
from .lags import PanelLayout, check_lag, mentions_lag
from .rows import shared_index
from .terms import AS_FLOAT, as_float, display_name, hides_gaps, names_used, prepare
from .text import not_numbers

#: Spreadsheets put a few lines of title and source above the header.
_TITLE_LINES = 5
_SEPARATORS = {";": ";", "\t": "\\t", "|": "|", ",": ","}


class Source:
    """The caller's table, restricted to a subset and converted one column at a time.

    Attributes
    ----------
    panel, clusters
        The units that lags must respect, once they are known.
    """

    def __init__(self, data: Any, subset: Any, environment: patsy.EvalEnvironment) -> None:
        columns = named_columns(data)
        if not columns:
            raise DataError(
                "data must be a pandas or polars DataFrame, or a dict of columns, with at least "
                f"one column; got {type(data).__name__}."
            )
        self._environment = environment.with_outer_namespace({"np": np, AS_FLOAT: as_float})
        self.names = [name for name, _ in columns]
        # Python reads a name in its normal form, in which the micro sign is the Greek mu.
        self._raw: dict[Hashable, Any] = {
            unicodedata.normalize("NFKC", name): values
            for name, values in columns
            if isinstance(name, str)
        } | dict(columns)
        index = shared_index(columns)
        self._index = pd.RangeIndex(len(columns[0][1])) if index is None else index
        for level in self._index.names:
            if level is not None and level not in self._raw:
                self._raw[level] = self._index.get_level_values(level)
        if isinstance(data, pd.DataFrame):
            _warn_if_shifted(data)
        self._selected = self._select(subset)
        self.index = self._index[self._selected]
        self._used: dict[Hashable, pd.Series] = {}
        self.panel: PanelLayout | None = None
        self.clusters: list[pd.Series] = []

    def __contains__(self, name: Any) -> bool:
        return isinstance(name, str) and name in self._raw

    def restrict(self, values: Any, name: str) -> list[pd.Series]:
        """Return the selected rows of an input that was given as values."""
        columns = split_columns(values, name)
        self._check_rows(values, len(columns[0]) if columns else 0, name)
        return [column[self._selected].reset_index(drop=True) for column in columns]

    def are_names(self, items: list[Any]) -> bool:
        """Tell whether an argument lists columns, and is neither an expression nor row values."""
        is_short = len(items) < len(self._index)
        return (any if is_short else all)(item in self for item in items)

    def named(self, name: str) -> pd.Series:
        """Return a column of the data."""
        if name not in self:
            raise self._unknown(name)
        return self._column(name)

    def columns_in(self, code: str) -> dict[str, pd.Series]:
        """Return the columns that an expression reads, by their names in it."""
        found = {name: self._column(name) for name in names_used(code)}
        return {name: column for name, column in found.items() if column is not None}

    def check_time_order(self) -> None:
        """Warn if the table runs newest first, where its dates are a column and not the index."""
        if not is_dated(self.index):
            for name in self.names:
                if is_dated(pd.Index(to_series(self._raw[name][:1], name), name=name)):
                    check_date_column(self.restrict(self._raw[name], str(name))[0].rename(name))
                    return

    def store_lag(self, code: str) -> str:
        """Compute an expression on all rows, and return a name that stands for it."""
        if hides_gaps(code) and any(is_missing(c).any() for c in self.columns_in(code).values()):
            raise DataError(
                f"The comparison in {code!r} would turn missing values into False. Take the lag "
                "first and compare afterwards, as in I(y.shift() > 0)."
            )
        if mentions_lag(code) and self.panel is None:
            check_lag(code, self.index, self.clusters)
            self.check_time_order()
        within = self.panel.rewrite(code) if self.panel and mentions_lag(code) else code
        return self._store(to_series(self.evaluate(within, slice(None), code), code), code)

    def store_outside(self, code: str) -> str | None:
        """Return a name for a column of one of the caller's objects, or None for anything else."""
        if not names_used(code) or self.columns_in(code):
            return None
        try:
            values = self._environment.eval(code)
        except (NameError, AttributeError, LookupError):
            return None  # evaluating the whole term reports it
        if not self._is_column(values):
            return None
        return self._store(self.restrict(values, code)[0], code)

    def evaluate(self, code: str, rows: BoolArray | slice, name: str) -> Any:
        """Evaluate one expression on the given rows."""
        index, whole = self.index[rows], self.columns_in(code)
        if code in whole:  # a bare name keeps its type, so that long labels stay distinct
            return whole[code][rows]
        columns = {used: to_plain(column[rows].set_axis(index)) for used, column in whole.items()}
        code, hidden = prepare(code, columns)
        scope = self._environment.namespace
        extras = {
            alias: scope.get(called, getattr(patsy.builtins, called, None))
            for called, alias in hidden.items()
        }
        environment = self._environment.with_outer_namespace(extras | {"_panel_": self.panel})
        factor = patsy.EvalFactor(code)
        state: dict[str, Any] = {}
        try:
            with np.errstate(all="ignore"):
                for which in range(factor.memorize_passes_needed(state, environment)):
                    factor.memorize_chunk(state, which, columns)
                    factor.memorize_finish(state, which)
                return _in_order(factor.eval(state, columns), index, name)
        except patsy.PatsyError as error:
            cause = error.__cause__ or error
        if isinstance(cause, NameError):
            unknown = cause.name or next(n for n in names_used(code) if n not in columns)
            raise self._unknown(unknown) from None
        for column in whole.values():
            if isinstance(cause, TypeError) and not is_numeric(column):
                raise not_numbers(column) from None
        raise DataError(f"Cannot evaluate {name!r}: {cause}") from cause

    def _select(self, subset: Any) -> BoolArray | slice:
        if subset is None:
            return slice(None)
        if self._index.nlevels > 1 and isinstance(next(iter(subset), None), tuple):
            chosen = pd.Series(list(subset), dtype=object)
        else:
            chosen = to_series(subset, "subset")
        if pd.api.types.infer_dtype(chosen) == "boolean":
            self._check_rows(subset, len(chosen), "subset")
            selected = chosen.astype("boolean").to_numpy(bool, na_value=False)
        elif (unknown := ~chosen.isin(self._index.to_flat_index())).any():
            raise DataError(
                "subset must be a boolean mask or labels of the data's index, which lacks "
                f"{listing(chosen[unknown], limit=3)}."
            )
        elif chosen.duplicated().any():
            raise DataError("subset repeats a label. If it is a mask, convert it to booleans.")
        else:
            selected = self._index.isin(chosen)
        if not selected.any():
            raise DataError("No rows are left to test: subset selects none.")
        return selected

    def _check_rows(self, values: Any, count: int, name: Hashable) -> None:
        if count != len(self._index):
            raise DataError(
                f"{name!r} has {count:,} rows but the data have {len(self._index):,}. "
                "It needs one value for each row, before any subset."
            )
        shared_index([("data", pd.DataFrame(index=self._index)), (name, values)])

    def _unknown(self, name: str) -> DataError:
        names = [str(each) for each in self.names]
        marks = [written for mark, written in _SEPARATORS.items() if mark in names[0]]
        if isinstance(getattr(np, str(name), None), np.ufunc):
            hint = f" Did you mean np.{name}?"
        elif any(each.startswith("Unnamed: ") for each in names[1:]) or self._is_header_lost(name):
            hint = " If the file has lines above its header, read it with skiprows."
        elif marks and name in names[0]:
            hint = f' The file was not split into columns: read it with sep="{marks[0]}".'
        else:
            hint = suggestion(name, self.names)
        return DataError(
            f"{name!r} is not a column of the data.{hint} The columns are {listing(self.names)}."
        )

    def _is_header_lost(self, name: str) -> bool:
        """Tell whether a name stands in the first rows, where a title has pushed the header."""
        heads = [self._index[:_TITLE_LINES], *(v[:_TITLE_LINES] for v in self._raw.values())]
        return any(name in re.findall(r"\w+", str(cell)) for head in heads for cell in head)

    def _column(self, name: str) -> pd.Series | None:
        """Return the column behind a name, or None if it names a constant or a function."""
        if name not in self._used:
            if self.names.count(name) > 1:
                raise DataError(f"The data have several columns named {name!r}. Rename them.")
            values = self._raw[name] if name in self else self._environment.namespace.get(name)
            if name not in self:
                if not self._is_column(values):
                    return None
                warn(f"{name!r} is not a column of the data, so the variable of that name is used.")
            self._used[name] = self.restrict(values, name)[0].rename(name)
        return self._used[name]

    def _is_column(self, values: Any) -> bool:
        shape = (len(values),) if isinstance(values, list) else getattr(values, "shape", None)
        return shape == (len(self._index),)

    def _store(self, column: pd.Series, code: str) -> str:
        name = f"_lifted_{len(self._used)}_"
        self._used[name] = column.rename(display_name(code))
        return name


def _warn_if_shifted(data: pd.DataFrame) -> None:
    """Warn of what pandas makes of a file whose rows, but not its header, end in a separator."""
    index, last = data.index, data.iloc[:, -1]
    if isinstance(index, pd.RangeIndex | pd.DatetimeIndex) or any(index.names) or not len(data):
        return
    is_numbering = index.dtype.kind == "i" and index.is_unique
    if last.dtype.kind == "f" and last.isna().all() and not is_numbering:
        warn(
            f"The last column, {last.name!r}, is empty, and the index looks like data, so every "
            "column may hold its neighbour's values. If the file's rows end in a separator, read "
            "it with index_col=False."
        )


def _in_order(values: Any, index: pd.Index, name: str) -> Any:
    """Refuse a pandas result whose labels show that its rows are not the data's, in order."""
    labelled = getattr(values, "data", values) if hasattr(values, "contrast") else values
    if not isinstance(labelled, pd.Series | pd.DataFrame) or labelled.index.equals(index):
        return values
    positions = pd.RangeIndex(len(index))
    if labelled.index.equals(positions) and not positions.isin(index).all():
        return values
    raise DataError(
        f"The rows of {name!r} are not those of the data, in the same order. "
        "Add it to the data as a column, which aligns it, and name that column."
    )
