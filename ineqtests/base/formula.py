"""Evaluation of a formula, and of the arguments that name columns, into a model's inputs.

The inputs keep every row, with missing values where a row is incomplete. The model's
constructor then drops and counts those rows, exactly as it does for arrays.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
from patsy.categorical import C

from .._typing import BoolArray, IntArray
from .checks import listing
from .columns import is_missing, is_numeric
from .containers import split_columns, with_gaps
from .data import check_readable, check_width, screened_numbers
from .errors import DataError, DataWarning, silenced, warn
from .labels import joint_labels, to_labels
from .lags import PanelLayout, mentions_lag
from .rows import DESIGN_ROLES, complete_rows, weightless_rows
from .source import Source
from .terms import display_name, lift_columns, parse_terms, split_formula, treats_extremes
from .variable import Kind


class _Factor(NamedTuple):
    """The values of one expression, and how ``C()`` asked for its categories to be coded."""

    name: str
    columns: list[pd.Series]
    contrast: Any = None


class _Input:
    """One side of the formula, or one argument that describes rows."""

    def __init__(self, source: Source, role: str, given: Any, kind: Kind, ordered: bool) -> None:
        self._source, self._role, self._kind, self._ordered = source, role, kind, ordered
        self._terms: list[patsy.Term] = []
        self._given: list[pd.Series] = []
        names = given if isinstance(given, list) else [given]
        if role not in ("endog", "exog") and source.are_names(names):
            self._given = [source.named(name) for name in names]
        elif isinstance(given, str):
            self._terms = parse_terms(given, kind, on_right=role == "exog" or kind == "regressors")
        else:
            self._given = source.restrict(given, role)
        self._codes = {
            factor: lift_columns(factor.code, source.store_lag, source.store_outside)
            for factor in dict.fromkeys(f for term in self._terms for f in term.factors)
        }
        read = [
            column for code in self._codes.values() for column in source.columns_in(code).values()
        ]
        #: The columns in which a gap makes a row incomplete.
        self.needed = read + self._given

    def preview(self) -> list[pd.Series]:
        """Return the columns without regard to the gaps in other inputs."""
        if not self._terms or not self.needed:
            return self._given
        with silenced(DataWarning):
            return self.columns(complete_rows(self.needed, "drop"))

    def columns(self, rows: BoolArray) -> list[pd.Series]:
        """Return the columns, with any terms evaluated on the given rows alone."""
        if not self._terms:
            return self._given
        factors = {factor: self._evaluate(factor, rows) for factor in self._codes}
        terms = [[factors[factor] for factor in term.factors] for term in self._terms]
        if self._role == "clusters":
            columns = list(map(_cells, terms))
        elif self._kind == "labels" or all(len(t) == 1 and t[0].contrast is None for t in terms):
            columns = [column for factor in factors.values() for column in factor.columns]
        else:
            columns = _design_matrix(terms, self._kind)
        return [_spread(column, rows) for column in columns]

    def _evaluate(self, factor: patsy.EvalFactor, rows: BoolArray) -> _Factor:
        code, name, contrast = self._codes[factor], display_name(factor.code), None
        read = self._source.columns_in(code)
        if code in read:
            check_readable(read[code], self._kind, self._ordered)
        values = self._source.evaluate(code, rows, name)
        if hasattr(values, "contrast"):  # C(...)
            contrast, values = values.contrast, pd.Categorical(values.data, values.levels)
            name = name if self._kind == "regressors" else name[2:-1].split(",")[0]
        if np.shape(values)[:1] != (rows.sum(),):
            raise DataError(
                f"The term {name!r} must give one value for each row. Check that it names columns "
                f"of the data, which are {listing(self._source.names)}."
            )
        columns = split_columns(np.asarray(values) if np.ndim(values) == 2 else values, name)
        undefined = np.any([is_missing(column) for column in columns], axis=0)
        if count := int(undefined.sum()):
            warn(f"{name!r} is undefined in {count:,} of the rows, which count as missing.")
        self._screen(factor.code, np.flatnonzero(rows)[~undefined])
        return _Factor(name, [columns[0].rename(name)] if len(columns) == 1 else columns, contrast)

    def _screen(self, code: str, rows: IntArray) -> None:
        """Look for the missing codes that a transformation hides, unless it deals with them."""
        read = self._source.columns_in(code)
        if code in read or treats_extremes(code):
            return
        for column in filter(is_numeric, read.values()):
            is_finite = np.isfinite(column.to_numpy(float, na_value=np.nan)[rows])
            if is_finite.any():
                screened_numbers(column.iloc[rows[is_finite]])


def evaluate_formula(
    formula: str,
    source: Source,
    arguments: Mapping[str, Any],
    kinds: Mapping[str, Kind],
    ordered: Collection[str],
    missing: str,
) -> dict[str, pd.DataFrame | None]:
    """Return ``endog``, ``exog`` and the row ``arguments`` as frames with the data's index."""
    left, right = split_formula(formula)
    given = {"endog": left, "exog": right, **arguments}

    def read(role: str) -> _Input:
        return _Input(source, role, given[role], kinds[role], role in ordered)

    # The inputs that declare units come first, since the others' lags must respect them.
    units: dict[str, _Input] = {
        role: read(role) for role in ("entity", "time", "clusters") if role in given
    }
    if any(isinstance(each, str) and mentions_lag(each) for each in given.values()):
        _declare_units(source, units, is_panel={"entity", "time"} <= kinds.keys())
    inputs = {role: units.get(role) or read(role) for role in given}

    design = {role: inputs[role] for role in DESIGN_ROLES if role in inputs}
    weightless = None
    if "weights" in design and len(design) > 1:
        weightless = weightless_rows({role: each.preview() for role, each in design.items()})
    needed = [column for each in inputs.values() for column in each.needed]
    rows = (
        complete_rows(needed, missing, weightless) if needed else np.ones(len(source.index), bool)
    )
    frames = {}
    for role, each in inputs.items():
        columns = each.columns(
            rows if weightless is None or role not in design else rows | weightless
        )
        frames[role] = pd.concat(columns, axis=1).set_axis(source.index) if columns else None
    return frames


def _declare_units(source: Source, units: Mapping[str, _Input], is_panel: bool) -> None:
    if "entity" in units and "time" in units:
        unit, period = (_codes(units[role].preview()) for role in ("entity", "time"))
        source.panel = PanelLayout(unit, period, source.index)
    elif is_panel and source.index.nlevels == 2:
        levels = source.index.to_frame(index=False)
        unit, period = (_codes([column]) for _, column in levels.items())
        source.panel = PanelLayout(unit, period, source.index)
    elif "clusters" in units:
        source.clusters = units["clusters"].preview()


def _codes(columns: list[pd.Series]) -> IntArray:
    """Return codes in the order of the labels, with -1 where one is missing."""
    known, codes = complete_rows(columns, "drop"), np.full(len(columns[0]), -1)
    with silenced(DataWarning):
        codes[known] = joint_labels([to_labels(column[known]) for column in columns])[0]
    return codes


def _cells(term: list[_Factor]) -> pd.Series:
    """Return a term of clusters as one column, so that ``a:b`` is not taken for two stages."""
    columns = [column for factor in term for column in factor.columns]
    if len(columns) == 1:
        return columns[0]
    known = complete_rows(columns, "drop")
    codes, levels = joint_labels([to_labels(column[known]) for column in columns])
    name = ":".join(factor.name for factor in term)
    return _spread(pd.Series(pd.Categorical.from_codes(codes, levels), name=name), known)


def _design_matrix(terms: list[list[_Factor]], kind: Kind) -> list[pd.Series]:
    """Have patsy make the interactions, and the dummies of a chosen contrast."""
    factors = {factor.name: factor for term in terms for factor in term}
    rows = complete_rows([c for factor in factors.values() for c in factor.columns], "drop")
    data, widths = {}, {}
    for name, (_, columns, contrast) in factors.items():
        check_readable(columns[0], kind, may_be_ordered=False)
        if is_numeric(columns[0]):
            data[name] = np.column_stack([screened_numbers(column[rows]) for column in columns])
            widths[name] = len(columns)
        else:
            codes, levels = to_labels(columns[0][rows])
            data[name] = C(pd.Categorical.from_codes(codes, levels), contrast)
            widths[name] = len(levels)
    sizes = {
        ":".join(f.name for f in term): math.prod(widths[f.name] for f in term) for term in terms
    }
    check_width(" + ".join(sizes), int(rows.sum()), sum(sizes.values()))
    written = [patsy.Term([patsy.LookupFactor(factor.name) for factor in term]) for term in terms]
    try:
        description = patsy.ModelDesc([], [patsy.INTERCEPT, *written])
        matrix = patsy.dmatrix(description, data, return_type="dataframe")
    except patsy.PatsyError as error:
        raise DataError(f"Cannot evaluate {' + '.join(sizes)!r}: {error}") from None
    # patsy puts dummies first; the columns go back into the order in which they were written.
    parts = [matrix.iloc[:, matrix.design_info.term_slices[term]] for term in written]
    return [_spread(column, rows) for part in parts for _, column in part.items()]


def _spread(column: pd.Series, rows: BoolArray) -> pd.Series:
    """Put the values of the complete rows back in their places, with gaps between them."""
    if rows.all():
        return column
    return with_gaps(column).set_axis(np.flatnonzero(rows)).reindex(pd.RangeIndex(len(rows)))
