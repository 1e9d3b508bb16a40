"""Lags and differences in formulas, which must respect the units and the order of the rows."""

import ast
import re

import numpy as np
import pandas as pd

from .._typing import IntArray
from .dates import check_dates, is_dated
from .errors import warn

_WINDOWS = {"rolling", "ewm", "expanding"}
_STEPS = {"diff", "shift", "pct_change"}
_RUNNING = {"ffill", "bfill", "interpolate", "cumsum", "cumprod", "cummin", "cummax"}
#: Methods whose result in one row depends on the neighbouring rows.
_LAGS = _WINDOWS | _STEPS | _RUNNING
#: Methods that take another method, by name or as a function.
_DELEGATES = {"transform", "apply", "pipe", "agg"}
#: Levels of an index that divide a year, so that it describes one series and not a panel.
_SEASONS = {"quarter", "month", "week", "day"}
#: Units share their periods unless a table of units by periods would be this many times the rows.
_SPARSEST_PANEL = 10


def sees_all_rows(call: ast.Call) -> bool:
    """Tell whether a chain of method calls has one that must see the incomplete rows too."""
    link: ast.AST = call
    while isinstance(link, ast.Call) and isinstance(link.func, ast.Attribute):
        passed = _words(*link.args, *link.keywords) if link.func.attr in _DELEGATES else set()
        if {link.func.attr, *passed} & {*_LAGS, "fillna"}:
            return True
        link = link.func.value
    return False


def mentions_lag(code: str) -> bool:
    """Tell whether a formula or an expression may depend on the order of the rows."""
    return bool(_LAGS.intersection(re.findall(r"""[."'](\w+)""", code)))


def _words(*trees: ast.AST) -> set[object]:
    nodes = [node for tree in trees for node in ast.walk(tree)]
    names = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    return {*names, *(node.value for node in nodes if isinstance(node, ast.Constant))}


def check_lag(code: str, index: pd.Index, clusters: list[pd.Series]) -> None:
    """Warn if a lag crosses from one unit to the next, or runs against the index's dates."""
    words = _words(ast.parse(code, mode="eval"))
    if "groupby" not in words:
        unit = repr(clusters[0].name) if clusters else None
        grouper = f"groupby({clusters[0].name})" if clusters else None
        if index.nlevels == 2 and str(index.names[1]).lower() not in _SEASONS:
            level = int(is_dated(index.levels[0]))
            if index.get_level_values(level).nunique() > 1:
                unit, grouper = f"level {level} of the index", f"groupby(level={level})"
        if unit:
            warn(
                f"{code!r} runs across the units of {unit}, so it mixes one unit's values with "
                f"another's. Take it within each, as in y.{grouper}.shift()."
            )
            return
    check_dates(index, equal_steps=bool(words & _STEPS), grouped="groupby" in words)


class PanelLayout:
    """The rows as a table of periods by units, down whose columns a lag can run."""

    def __init__(self, unit: IntArray, period: IntArray, index: pd.Index) -> None:
        self._index = index
        self._known = np.flatnonzero((unit >= 0) & (period >= 0))
        self._unit, self._period = unit[self._known], period[self._known]
        if (unit.max() + 1.0) * (period.max() + 1) > _SPARSEST_PANEL * len(unit):
            ranks = pd.Series(self._period).groupby(self._unit).rank(method="first")
            self._period = ranks.to_numpy(int) - 1

    def rewrite(self, code: str) -> str:
        """Make each lag run within the unit, through the methods of a layout named ``_panel_``."""
        tree = ast.parse(code, mode="eval")
        if not _words(tree) & {"groupby", *_DELEGATES}:
            return ast.unparse(_WithinUnits().visit(tree))
        if "groupby" not in _words(tree) or not self._is_sorted():
            warn(
                f"{code!r} follows the rows as they come, which is not one unit after another in "
                "time order. Write the plain lag, as in y.shift(), which runs within each unit."
            )
        return code

    def spread(self, column: pd.Series) -> pd.DataFrame:
        """Return a column as a table, with missing values where a unit misses a period."""
        is_number = column.dtype.kind in "biuf"
        shape = self._period.max() + 1, self._unit.max() + 1
        table = np.full(shape, np.nan, dtype=float if is_number else object)
        table[self._period, self._unit] = column.to_numpy()[self._known]
        return pd.DataFrame(table)

    def gather(self, table: pd.DataFrame) -> pd.Series:
        """Undo `spread`."""
        values = pd.Series(table.to_numpy()[self._period, self._unit], index=self._known)
        return values.reindex(range(len(self._index))).set_axis(self._index)

    def _is_sorted(self) -> bool:
        return not (pd.Series(self._period).groupby(self._unit).diff() < 0).any()


class _WithinUnits(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(method := node.func, ast.Attribute):
            return node
        if method.attr in _LAGS:
            if ast.unparse(method.value) == "np":  # np.cumsum(y) is y.cumsum()
                method.value = node.args.pop(0)
            method.value = _call("spread", method.value)
        receiver = method.value.func if isinstance(method.value, ast.Call) else None
        ends_lag = method.attr in _LAGS - _WINDOWS or getattr(receiver, "attr", "") in _WINDOWS
        return _call("gather", node) if ends_lag else node


def _call(method: str, argument: ast.expr) -> ast.Call:
    return ast.Call(ast.Attribute(ast.Name("_panel_"), method), [argument], [])
