"""The ``index`` and ``cells`` arguments, and the units that each statistic can use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..._typing import BoolArray, FloatArray, IntArray
from ...base.checks import as_floats, check_integer
from ...base.errors import DataError
from ..rows import PanelRows, never_varies
from . import crossing, statistic
from .cells import Cells, Panel, cubic_residuals, distance_from_centre, quantile_edges

#: Every pair of cells is compared, so the work grows with their square.
_MAX_CELLS = 50


@dataclass(frozen=True)
class Partition:
    """Cells with their names. Quantile cells also have `tails`: the end cells' outer halves."""

    cells: Cells
    labels: list[str]
    tails: Cells | None = None
    tail_labels: tuple[str, ...] = ()

    def restricted(self, keep: BoolArray) -> "Partition":
        """Return the partition of the rows in `keep`."""
        tails = None if self.tails is None else self.tails.restricted(keep)
        return replace(self, cells=self.cells.restricted(keep), tails=tails)


class CutPanel:
    """A panel's sorted rows, the index of each, and the partitions into which it is cut."""

    def __init__(self, rows: PanelRows, cells: Any) -> None:
        self.rows, self.panel = rows, Panel.from_codes(rows.sorted("entity"), rows.sorted("time"))
        source = rows.data.get("index", rows.data["exog"])
        source.require_variation()
        self.is_distance = len(source.names) > 1
        values = source.values[rows.order]
        argument = values if self.is_distance else values.ravel()
        self.index = distance_from_centre(values) if self.is_distance else argument
        if not np.diff(values, axis=0)[np.diff(self.panel.unit) == 0].any():
            raise never_varies(source.name)
        if not np.ptp(self.index):
            raise DataError(f"The {self.index_name} from their mean is constant. Pass an index.")
        self.partitions = _read_cells(cells, self.index, argument)

    @property
    def index_name(self) -> str:
        """What is cut into cells."""
        name = self.rows.data.get("index", self.rows.data["exog"]).name
        return f"distance of {name}" if self.is_distance else name

    def finest_cells(self) -> IntArray:
        """Return each row's quantile cell, among as many as the finest partition has."""
        edges = quantile_edges(self.index, len(self.partitions[-1].labels))
        return np.searchsorted(edges, self.index)

    def residuals(
        self, endog: FloatArray, exog: FloatArray, period_effects: bool = False
    ) -> FloatArray:
        """Return `cubic_residuals` with a variance of one, unless they are mere rounding error."""
        residuals = cubic_residuals(endog, exog, self.panel if period_effects else None)
        if residuals.std() < 1e-7:
            raise self.rows.no_heterogeneity()
        return residuals / residuals.std()

    def drop_unranked_units(self, within_cell: bool) -> None:
        """Drop the units that lack an average in some cell. The cells keep their edges."""
        panel = self.panel
        usable, rule = panel.lengths > 1, "several periods"
        if within_cell:
            totals = [p.cells.totals(panel.unit, panel.n_units) for p in self.partitions]
            usable &= np.vstack(totals).all(axis=0)
            rule = f"rows in every cell of {self.index_name!r}"
        remedy = (
            "" if usable.all() else "Use fewer cells, or an index that varies more within units."
        )
        self.rows = self.rows.require(usable, rule, statistic.MIN_UNITS, _advise(self.rows, remedy))
        if not (keep := usable[panel.unit]).all():
            self.panel = Panel.from_codes(panel.unit[keep], panel.period[keep])
            self.index = self.index[keep]
            self.partitions = [partition.restricted(keep) for partition in self.partitions]


def drop_short_series(rows: PanelRows) -> PanelRows:
    """Keep the units whose series the crossing test can cut into blocks."""
    usable, rule = rows.lengths >= crossing.MIN_PERIODS, f"{crossing.MIN_PERIODS} periods or more"
    remedy = f'statistic="rank" needs only {statistic.MIN_UNITS}.'
    return rows.require(usable, rule, crossing.MIN_UNITS, _advise(rows, remedy))


def _advise(rows: PanelRows, remedy: str) -> str:
    if np.median(rows.lengths) < crossing.MIN_PERIODS:
        return "For a few periods without transitory shocks, use ShortPanelMonotonicity."
    return remedy


def _read_cells(cells: Any, index: FloatArray, argument: FloatArray) -> list[Partition]:
    """Cut `index` at its quantiles, or evaluate the user's weight functions on `argument`."""
    if isinstance(cells, Mapping):
        return [_from_functions({str(name): f for name, f in cells.items()}, argument)]
    items: list[Any]
    items = list(cells) if isinstance(cells, list | tuple | range | np.ndarray) else [cells]
    if not items or any(map(callable, items)):
        return [_from_functions({f"cell {k}": f for k, f in enumerate(items, start=1)}, argument)]
    counts = sorted({check_integer("cells", item, minimum=2) for item in items})
    if counts[-1] > _MAX_CELLS:
        raise ValueError(
            f"cells must be at most {_MAX_CELLS}, since all pairs are compared; got {counts[-1]}."
        )
    return [_from_quantiles(index, count) for count in counts]


def _from_quantiles(index: FloatArray, count: int) -> Partition:
    edges, outer = quantile_edges(index, count), quantile_edges(index, 2 * count)[[0, -1]]
    low, *_, high = _interval_names(outer)
    tails = Cells.from_edges(index, outer)
    return Partition(Cells.from_edges(index, edges), _interval_names(edges), tails, (low, high))


def _interval_names(edges: FloatArray) -> list[str]:
    """Name the intervals between `edges`, with as many digits as tell them apart."""
    for digits in range(3, 18):
        ends = [
            np.format_float_positional(edge, digits, fractional=False, trim="-") for edge in edges
        ]
        if len(set(ends)) == len(set(edges)):
            break
    return [*(f"({a}, {b}]" for a, b in pairwise(["-inf", *ends])), f"({ends[-1]}, inf)"]


def _from_functions(functions: Mapping[str, Callable[..., Any]], argument: FloatArray) -> Partition:
    if len(functions) < 2 or not all(map(callable, functions.values())):
        raise ValueError(
            "cells must be a number, a list of numbers, or a list or dict of at least two weight "
            f"functions; got {list(functions.values())!r}."
        )
    columns = [as_floats(function(argument.copy())) for function in functions.values()]
    for name, weights in zip(functions, columns, strict=True):
        is_valid = weights.shape == (len(argument),) and np.isfinite(weights).all()
        if not (is_valid and weights.min() >= 0 and weights.any()):
            raise DataError(
                f"The weight function of {name!r} must give each of the {len(argument):,} rows a "
                "finite, non-negative weight, and some row a positive one."
            )
    return Partition(Cells.from_weights(np.column_stack(columns)), list(functions))
