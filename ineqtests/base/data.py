"""The one path from a caller's row inputs to clean, read-only arrays."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .._typing import BoolArray
from .checks import check_choice, listing
from .columns import is_categorical, is_missing, is_numeric, split_columns, to_labels, to_numbers
from .errors import DataError

#: How an input is read; `HypothesisTest.inputs` describes each kind.
Kind: TypeAlias = Literal["number", "numbers", "regressors", "weights", "labels"]

_DEFAULT_NAMES = {"endog": "y", "exog": "x"}


@dataclass(frozen=True)
class Variable:
    """One cleaned input: its values, its columns' names, and the labels behind its codes.

    Examples
    --------
    >>> model = it.StochasticDominance([1, 2, 3, 4], ["b", "a", "b", "a"])
    >>> model.data["exog"].values.tolist(), model.data["exog"].levels.tolist()
    ([1, 0, 1, 0], ['a', 'b'])
    """

    values: np.ndarray
    names: tuple[str, ...]
    levels: pd.Index | None = None

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    @property
    def name(self) -> str:
        """The columns' names as they read in a sentence, with dummies under their variable's."""
        return ", ".join(dict.fromkeys(re.sub(r"\[T\.[^]]*\]+", "", name) for name in self.names))

    @property
    def labels(self) -> pd.Index:
        """The labels behind the codes or, for numbers, the columns' names."""
        return pd.Index(self.names) if self.levels is None else self.levels

    def require_variation(self) -> None:
        """Refuse a constant column."""
        columns = self.values.reshape(len(self.values), -1).T
        for name, column in zip(self.names, columns, strict=False):
            if column.min() == column.max():
                raise DataError(
                    f"{name!r} is constant in the rows used, and the test needs it to vary. "
                    "Check the column and any subset; an intercept column is never needed."
                )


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


def complete_rows(columns: list[pd.Series], missing: str) -> BoolArray:
    """Mark the rows that have a value in every column, refusing others unless told to drop."""
    check_choice("missing", missing, ("raise", "drop"))
    complete = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        if len(column) != len(complete):
            raise DataError(
                f"{column.name!r} has {len(column):,} rows but {columns[0].name!r} has "
                f"{len(complete):,}. Every input needs one value for each row."
            )
        absent = is_missing(column)
        if missing == "raise" and absent.any():
            raise DataError(
                f"{column.name!r} is missing in {absent.sum():,} of {len(absent):,} rows. "
                'Pass missing="drop" to leave those rows out.'
            )
        if len(absent) and absent.all():
            raise DataError(f"{column.name!r} is missing in every row, so no rows are left.")
        complete &= ~absent
    if not complete.any():
        cause = "every row has a missing value" if len(complete) else "the data are empty"
        raise DataError(f"No rows are left to test: {cause}.")
    return complete


def read_inputs(
    inputs: Mapping[str, Any], kinds: Mapping[str, Kind], missing: str
) -> tuple[dict[str, Variable], BoolArray]:
    """Clean a model's row inputs together. Return them, and a mask of the rows kept."""
    given = {role: values for role, values in inputs.items() if values is not None}
    shared_index(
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
    kept = complete_rows([column for found in columns.values() for column in found], missing)
    if not kept.all():
        columns = {role: [column[kept] for column in found] for role, found in columns.items()}
    return {role: _convert(role, found, kinds[role]) for role, found in columns.items()}, kept


def _convert(role: str, columns: list[pd.Series], kind: Kind) -> Variable:
    if kind == "labels":
        return _labels(columns)
    if kind == "regressors":
        columns = _regressors(columns)
    names = tuple(column.name for column in columns)
    if kind in ("numbers", "regressors"):
        return Variable(np.column_stack([to_numbers(column) for column in columns]), names)
    if len(columns) > 1:
        what = "the outcome" if role == "endog" else role
        raise DataError(f"This test takes one column as {what}; got {listing(names)}.")
    values = to_numbers(columns[0])
    if kind == "weights" and (values.min() < 0 or values.max() == 0):
        fault = f"has {np.sum(values < 0):,} negative values" if values.any() else "is all zero"
        raise DataError(f"Weights must be non-negative and not all zero, but {names[0]!r} {fault}.")
    return Variable(values, names)


def _labels(columns: list[pd.Series]) -> Variable:
    codes, levels = zip(*map(to_labels, columns), strict=True)
    names = tuple(column.name for column in columns)
    if len(columns) == 1:
        return Variable(codes[0], names, levels[0])
    occurring, joint = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    labels = pd.MultiIndex(levels=levels, codes=occurring.T).to_flat_index()
    return Variable(joint.ravel(), names, labels)


def _regressors(columns: list[pd.Series]) -> list[pd.Series]:
    expanded = []
    for column in columns:
        if is_numeric(column) or not is_categorical(column):
            expanded.append(column)
            continue
        codes, levels = to_labels(column)
        expanded += [
            pd.Series(codes == code, name=f"{column.name}[T.{level}]")
            for code, level in enumerate(levels)
            if code
        ]
    varying = [column for column in expanded if np.ptp(to_numbers(column)) > 0]
    if not varying:
        names = listing(column.name for column in columns)
        raise DataError(
            f"{names} is constant in the rows used. Leave it out: an intercept is fitted."
        )
    return varying
