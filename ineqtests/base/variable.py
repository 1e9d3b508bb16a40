"""One cleaned input of a model."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from ..report.cells import variable_of
from .checks import listing, suggestion
from .errors import DataError

#: How an input is read; `HypothesisTest.inputs` describes each kind.
Kind: TypeAlias = Literal["number", "numbers", "regressors", "weights", "labels", "frequencies"]
#: The advice for scoring categories. The codes alone would turn missing values into -1.
AS_SCORES = "column.cat.codes.where(column.notna())"


@dataclass(frozen=True)
class Variable:
    """One cleaned input of a model.

    Attributes
    ----------
    values : ndarray
        Read-only numbers, or the codes of labels or of ordered categories.
    names : tuple of str
        The columns' names.
    levels, categories : pandas.Index or None
        The labels, or the ordered categories, behind the codes.
    index : pandas.Index or None
        For the outcome, the caller's index of the rows used, if it holds dates.

    Examples
    --------
    >>> model = it.StochasticDominance([1, 2, 3, 4], ["b", "a", "b", "a"])
    >>> model.data["exog"].values.tolist(), model.data["exog"].levels.tolist()
    ([1, 0, 1, 0], ['a', 'b'])
    """

    values: np.ndarray
    names: tuple[str, ...]
    levels: pd.Index | None = None
    categories: pd.Index | None = None
    index: pd.Index | None = None

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    @property
    def name(self) -> str:
        """The columns' names as they read in a sentence, with dummies under their variable's."""
        return ", ".join(dict.fromkeys(map(variable_of, self.names)))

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

    def require_numbers(self, reason: str) -> None:
        """Refuse ordered categories, for a reason such as "order 2 depends on distances"."""
        if self.categories is not None:
            is_numeric = self.categories.dtype.kind in "iuf"
            code = "column.astype(float)" if is_numeric else AS_SCORES
            scores = "take them as numbers" if is_numeric else "treat them as equally spaced"
            raise DataError(
                f"{self.name!r} holds ordered categories, but {reason}. To {scores}, convert it "
                f"first: {code}"
            )

    def position(self, label: Any) -> Any:
        """Return the value that stands for an ordered category. For numbers it is `label`."""
        if self.categories is None:
            return label
        known = self.categories.tolist()
        if label not in known:
            raise DataError(
                f"{label!r} is not among the categories of {self.name!r}, which are "
                f"{listing(known)}.{suggestion(label, known)}"
            )
        return float(known.index(label))

    def label(self, value: Any) -> Any:
        """Undo `position`, for a value or an array of them."""
        if self.categories is None:
            return value
        codes = np.clip(np.floor(value), 0, len(self.categories) - 1).astype(int)
        if np.ndim(value):
            return pd.Categorical.from_codes(codes, self.categories, ordered=True)
        return self.categories.tolist()[codes]
