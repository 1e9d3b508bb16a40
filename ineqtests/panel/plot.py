"""Pictures of the units' ranks, and of the evidence that they change."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks
from ..report import plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More paths hide one another.
_MOST_PATHS = 60
_MARKERS = "os^D"


def rank_against_rank(ax: "Axes", ranks: FloatArray, periods: Sequence[str]) -> None:
    """Set the ranks (T, N) of the first period against those of the one that differs most."""
    other = 1 + int(np.var(ranks[1:] - ranks[0], axis=1).argmax())
    plots.scatter(ax, ranks[0], ranks[other], color=plots.COLORS[0], s=14, label="Units")
    ax.plot([0, 1], [0, 1], color=plots.GREY, linestyle="--", label="Equal ranks, as under H0")
    ax.set(xlabel=f"Conditional rank, {periods[0]}", ylabel=f"Conditional rank, {periods[other]}")


def rank_paths(ax: "Axes", averages: FloatArray, cells: Sequence[str], xlabel: str) -> None:
    """Follow the ranks of the units' `averages` (K, N), shaded by their mean."""
    import matplotlib as mpl

    ranks = pd.DataFrame(averages).rank(axis=1, method="max", pct=True)
    level = ranks.mean().dropna().sort_values()
    shades = mpl.cm.ScalarMappable(mpl.colors.Normalize(0, 1), "viridis")
    for unit, value in level.iloc[spaced_ranks(len(level), _MOST_PATHS)].items():
        ax.plot(ranks[unit], color=shades.to_rgba(value), linewidth=1, marker=".", alpha=0.8)
    cells = [name.replace(", ", ",\n") for name in cells] if len(cells) > 3 else cells
    rotation = 90 if len(cells) > 8 else 0
    plots.label_ticks(ax.xaxis, range(len(cells)), cells, fontsize="small", rotation=rotation)
    ax.set(xlabel=xlabel, ylabel="Rank in the cell", title="Under H0 only noise makes paths cross")
    plots.color_bar(ax, shades, "Average rank")


def structure(ax: "Axes", table: pd.DataFrame, n_regressors: int) -> None:
    """Draw a table of the outcome, the regressors and the fit at some ranks, on the first."""
    values = table.to_numpy()
    values = values[np.argsort(values[:, 1])[spaced_ranks(len(values), plots.MOST_POINTS)]]
    plots.scatter(ax, values[:, 1], values[:, 0])
    for number, column in enumerate(range(table.shape[1] - 1, n_regressors, -1)):
        style = plots.line_style(number)
        if n_regressors > 1:  # The other regressors differ from row to row, so there is no curve.
            style |= {"linestyle": "", "marker": _MARKERS[number], "markersize": 2}
        ax.plot(values[:, 1], values[:, column], label=f"Rank {table.columns[column]}", **style)
    ax.set_xlabel(table.columns[1])


def running_total(ax: "Axes", discrepancies: FloatArray, bias: float, critical: float) -> None:
    """Climb from minus the bias to the statistic by the units' discrepancies, largest first."""
    totals = np.append(0, np.cumsum(np.sort(discrepancies)[::-1])) - bias
    shown = spaced_ranks(len(totals), plots.MOST_POINTS)
    ax.plot(shown, totals[shown], label="Running total", **plots.line_style(0))
    ax.plot(len(discrepancies), totals[-1], "o", color="black", label="Statistic")
    plots.critical_line(ax, critical)
    ax.set(
        xlabel="Units, from the largest change of rank down", ylabel="Discrepancies less their bias"
    )


def moment_evidence(ax: "Axes", process: pd.DataFrame, critical: float) -> None:
    """Show the evidence from each inequality of the crossing test."""
    for number, (family, rows) in enumerate(process.groupby("moment", sort=False)):
        color, marker = plots.COLORS[number], _MARKERS[number]
        ax.vlines(rows.index, 0, rows["evidence"], color=color, linewidth=1)
        ax.plot(rows.index, rows["evidence"], marker, color=color, label=family.capitalize())
    plots.critical_line(ax, critical)
    ax.set(xlabel="Inequality (row of results.process)", ylabel="-log of the adjusted p-value")
