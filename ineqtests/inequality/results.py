"""The parameters that the test does not reject."""

import copy
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import check_integer
from ..base.reporting import Header
from ..report import canvas
from ..report.layout import Report, frame_table, header_table
from .cautions import axes_at_edge, grid_warnings
from .inversion import RESULT_COLUMNS
from .plot import plot_pvalue_curve, plot_pvalue_map

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..report.summary import Summary


class ConfidenceSet:
    """The read-only outcome of `FunctionalInequality.confidence_set`.

    Examples
    --------
    >>> model = it.FunctionalInequality(np.arange(200) % 2, np.arange(200), restriction="==")
    >>> model.confidence_set(lambda mean, y, x: y - mean, [0, 0.5, 1], rng=0)
    <95% confidence set: 1 of 3 points>
    """

    def __init__(
        self,
        table: pd.DataFrame,
        alpha: float,
        settings: dict[str, Any],
        header: Header,
        cautions: list[str],
        data_warnings: tuple[str, ...] = (),
    ) -> None:
        self._table, self._alpha, self._settings = table, alpha, settings
        self._header, self._cautions, self._data_warnings = header, cautions, data_warnings
        self._grid = table.drop(columns=RESULT_COLUMNS)
        self._level = f"{100 * (1 - alpha):.6g}%"

    def __repr__(self) -> str:
        return f"<{self._level} confidence set: {len(self.points)} of {len(self._grid)} points>"

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def alpha(self) -> float:
        """One minus the confidence level."""
        return self._alpha

    @property
    def points(self) -> pd.DataFrame:
        """The parameters in the set, one point in each row."""
        return self._grid[self._table["accepted"]]

    @property
    def bounds(self) -> pd.DataFrame:
        """The ``lower`` and ``upper`` end of each parameter in the set; no rows if it is empty."""
        ends = pd.DataFrame({"lower": self.points.min(), "upper": self.points.max()})
        return ends.dropna().rename_axis("parameter")

    @property
    def is_empty(self) -> bool:
        """Whether every point is rejected."""
        return self.points.empty

    @property
    def touches_edge(self) -> bool:
        """Whether the set reaches the edge of the grid, and so may extend beyond it."""
        return bool(axes_at_edge(self._table))

    @property
    def cautions(self) -> list[str]:
        """The reasons to doubt the coverage, each of which was raised as a `SizeWarning`."""
        return list(self._cautions)

    @property
    def settings(self) -> dict[str, Any]:
        """Every tuning value used, with the seed that repeats the resamples."""
        return copy.deepcopy(self._settings)

    def to_frame(self) -> pd.DataFrame:
        """Return every point with its ``statistic``, its ``pvalue`` and whether ``accepted``."""
        return self._table.copy()

    def summary(self, *, digits: int = 3) -> "Summary":
        """Return the set's bounds as a table with ``as_text``, ``as_latex`` and the like."""
        from ..report.summary import Summary

        left = {"Method": self._settings["method"], "Points tested": len(self._grid)}
        left["Points in the set"] = len(self.points)
        left |= self._header[0]
        right = self._header[1] | {"Bandwidth": self._settings["bandwidth"]}
        ends = self.bounds.reindex(self._grid.columns)
        table = {"Parameter": ends.index, "Lower": ends["lower"], "Upper": ends["upper"]}
        table |= {"Grid from": self._grid.min(), "Grid to": self._grid.max()}
        notes = grid_warnings(self._table) + self._shape_notes()
        notes += [f"Warning: {doubt}" for doubt in [*self._data_warnings, *self._cautions]]
        if count := self._settings.get("n_resamples"):
            seed = self._settings["seed"]
            notes.append(f"{count:,} resamples shared by all points, seed {seed}.")
        tables = [header_table(left, right), frame_table(pd.DataFrame(table))]
        report = Report(f"{self._level} Confidence Set", tables, notes)
        return Summary(report, check_integer("digits", digits))

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the p-values and the set, for one or two parameters, and return the figure."""
        varying = self._grid.loc[:, self._grid.nunique() > 1]
        if varying.shape[1] not in (1, 2):
            raise ValueError(
                f"A plot needs one or two parameters that vary; this grid has {varying.shape[1]}. "
                "Use bounds, or draw a projection of points."
            )
        draw = plot_pvalue_curve if varying.shape[1] == 1 else plot_pvalue_map
        with canvas.canvas(ax) as axes:
            draw(axes, varying, self._table["pvalue"].to_numpy(), self.alpha)
            axes.set_title(f"{self._level} confidence set" + " (empty)" * self.is_empty)
        return canvas.figure_of(axes)

    def _shape_notes(self) -> list[str]:
        if self.is_empty:
            return []
        if np.sum(self._grid.nunique() > 1) > 1:
            return ["The bounds are projections: the set need not fill the box."]
        between = (self._grid >= self.points.min()) & (self._grid <= self.points.max())
        gaps = between.all(axis=1).sum() - len(self.points)
        note = f"The set is not an interval: it leaves out {gaps:,} points between its bounds."
        return [note] if gaps else []
