"""Pictures of the conditional distribution and of the evidence against its order."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray
from ..base.data import Variable
from ..numerics.kernels import epanechnikov
from ..numerics.ranks import midranks, spaced_ranks
from ..report import plots
from ..report.cells import in_prose
from .evidence import ProcessMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The quantiles that are drawn, with their dashes and their entries in the legend.
_QUANTILES = (0.5, 0.75, 0.25, 0.9, 0.1)
_DASHES, _LABELS = ("-", "--", "--", ":", ":"), ("Median", None, "Quartiles", None, "10% and 90%")
_FAILURE = "Order fails at 5%"


def draw_data(
    ax: "Axes", data: Mapping[str, Variable], process: ProcessMap, critical: float
) -> None:
    """Draw the data of the group with the strongest evidence, and mark where the order fails."""
    x, y = data["exog"].values[process.rows], data["endog"].values[process.rows]
    fails = process.values.max(axis=0) > critical
    if x.shape[1] == 1:
        plots.scatter(ax, x[:, 0], y)
        _draw_quantiles(ax, x[:, 0], y)
        _shade(ax, process.centres[:, 0], fails)
        ax.set(xlabel=data["exog"].name, ylabel=data["endog"].name)
    else:
        shown = spaced_ranks(len(y), plots.MOST_POINTS)
        shares = pd.Series(y).rank(pct=True).to_numpy()[shown]
        points = ax.scatter(x[shown, 0], x[shown, 1], c=shares, s=14, cmap="cividis", linewidths=0)
        plots.color_bar(ax, points, f"Quantile of {data['endog'].name}")
        if fails.any():
            ax.plot(*process.centres[fails, :2].T, "x", color=plots.ALERT, label=_FAILURE)
        ax.set(xlabel=data["exog"].names[0], ylabel=data["exog"].names[1])
    _name_group(ax, process.group_label(data))


def _draw_quantiles(ax: "Axes", x: FloatArray, y: FloatArray) -> None:
    """Draw kernel-weighted quantiles, in windows that hold equal shares of the rows."""
    by_outcome = np.argsort(y)
    x, y, ranks = x[by_outcome], y[by_outcome], midranks(x)[by_outcome]
    width = min(0.5, 0.7 * len(x) ** -0.2)
    places, quantiles = [], []
    for centre in np.unique(np.sort(ranks)[spaced_ranks(len(x), 40)]):
        weights = epanechnikov((ranks - centre) / width)
        total = np.cumsum(weights)
        # The weighted median of x places a one-sided window where its rows really are.
        places.append(np.quantile(x, 0.5, weights=weights, method="inverted_cdf"))
        quantiles.append(y[np.searchsorted(total, np.multiply(_QUANTILES, total[-1]))])
    for curve, style, label in zip(np.transpose(quantiles), _DASHES, _LABELS, strict=True):
        ax.plot(places, curve, style, color=plots.COLORS[0], label=label)


def _shade(ax: "Axes", centres: FloatArray, fails: BoolArray) -> None:
    """Shade from the first to the last centre of each run of windows that reject."""
    runs = np.flatnonzero(np.diff(fails, prepend=False, append=False)).reshape(-1, 2)
    for number, (start, stop) in enumerate(runs):
        style: dict[str, Any] = {"color": plots.ALERT, "alpha": 0.15, "linewidth": 4, "zorder": 0}
        ax.axvspan(centres[start], centres[stop - 1], label=None if number else _FAILURE, **style)


def draw_process(
    ax: "Axes", data: Mapping[str, Variable], process: ProcessMap, critical: float
) -> None:
    """Map the process over the regressor and the outcome, or over the first two regressors."""
    from matplotlib.colors import CenteredNorm

    names = data["exog"].names
    if len(names) == 1:
        table = pd.DataFrame(process.values, process.outcomes, process.centres[:, 0])
        table = table.groupby(level=0).max().T.groupby(level=0).max().T
        labels = names[0], data["endog"].name
    else:
        peaks = pd.Series(process.values.max(axis=0))
        table = peaks.groupby([process.centres[:, 1], process.centres[:, 0]]).max().unstack()
        labels = names[0], names[1]
    values = table.to_numpy()
    reach = max(np.nanmax(np.abs(values)), critical if math.isfinite(critical) else 0, 1e-9)
    image = ax.imshow(
        values, origin="lower", aspect="auto", cmap="RdBu_r", norm=CenteredNorm(halfrange=reach)
    )
    bar = plots.color_bar(ax, image, "Evidence against H0")
    if math.isfinite(critical):
        bar.ax.axhline(critical, color="black", linestyle="--", linewidth=1.2)
        ax.plot([], [], "k--", linewidth=1.2, label=f"5% critical value ({critical:.3g})")
        if min(values.shape) > 1 and np.nanmin(values) < critical < np.nanmax(values):
            ax.contour(values, [critical], colors="black", linestyles="--", linewidths=1.2)
    row, column = np.unravel_index(np.nanargmax(values), values.shape)
    ax.plot(column, row, "o", color="white", markeredgecolor="black", label="Peak")
    # The cells are equally wide, so that outliers cannot squeeze the map.
    for axis, index, label in zip((ax.xaxis, ax.yaxis), table.axes[::-1], labels, strict=True):
        step = math.ceil(len(index) / 6)
        ticks = np.arange((len(index) - 1) % step // 2, len(index), step)
        axis.set_ticks(ticks, [in_prose(value) for value in index[ticks]])
        axis.set_label_text(label)
    _name_group(ax, process.group_label(data))


def _name_group(ax: "Axes", label: dict[str, Any]) -> None:
    for name, value in label.items():
        ax.set_title(f"{name} = {value}, the group with the strongest evidence")
