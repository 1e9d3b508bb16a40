"""Pictures of the conditional distribution and of the evidence against its order."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.groups import row_weights
from ..base.variable import Variable
from ..contrasts.plot import draw_windows, name_group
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
    endog, exog, rows = data["endog"], data["exog"], process.rows
    x, y = exog.values[rows], endog.values[rows]
    if x.shape[1] > 1:
        _draw_coloured(ax, x[:, 0], x[:, 1], y, endog)
        if (fails := process.heights > critical).any():
            ax.plot(*process.centres[fails, :2].T, "x", color=plots.ALERT, label=_FAILURE)
        ax.set(xlabel=exog.names[0], ylabel=exog.names[1])
    else:
        if given := data.get("given"):
            # Quantiles that ignore the covariates would picture another hypothesis.
            _draw_coloured(ax, x[:, 0], y, given.values[rows, 0], given)
        else:
            plots.scatter(ax, x[:, 0], y)
            _draw_quantiles(ax, x[:, 0], y, row_weights(data)[rows])
        style: dict[str, Any] = {"color": plots.ALERT, "alpha": 0.15, "linewidth": 4, "zorder": 0}
        for number, ends in enumerate(process.failures(critical)):
            ax.axvspan(*ends, label=None if number else _FAILURE, **style)
        ax.set(xlabel=exog.name, ylabel=endog.name)
    name_group(ax, data, process.group)


def _draw_coloured(
    ax: "Axes", x: FloatArray, y: FloatArray, third: FloatArray, source: Variable
) -> None:
    """Colour the rows by their rank in a third variable, and show its values on the scale."""
    shown = spaced_ranks(len(y), plots.MOST_POINTS)
    shares = midranks(third[shown])
    points = ax.scatter(x[shown], y[shown], c=shares, s=14, cmap="cividis", linewidths=0)
    marked = np.argsort(shares)[spaced_ranks(len(shown), 5)]
    labels = [in_prose(source.label(float(value))) for value in third[shown][marked]]
    plots.label_ticks(plots.color_bar(ax, points, source.names[0]).ax.yaxis, shares[marked], labels)


def _draw_quantiles(ax: "Axes", x: FloatArray, y: FloatArray, sampling: FloatArray) -> None:
    """Draw kernel-weighted quantiles, in windows that hold equal shares of the rows."""
    by_outcome = np.argsort(y)
    x, y, ranks, sampling = (each[by_outcome] for each in (x, y, midranks(x), sampling))
    width = min(0.5, 0.7 * len(x) ** -0.2)
    places, quantiles = [], []
    for centre in np.unique(np.sort(ranks)[spaced_ranks(len(x), 40)]):
        weights = sampling * epanechnikov((ranks - centre) / width)
        total = np.cumsum(weights)
        # The weighted median of x places a one-sided window where its rows really are.
        places.append(np.quantile(x, 0.5, weights=weights, method="inverted_cdf"))
        quantiles.append(y[np.searchsorted(total, np.multiply(_QUANTILES, total[-1]))])
    for curve, style, label in zip(np.transpose(quantiles), _DASHES, _LABELS, strict=True):
        ax.plot(places, curve, style, color=plots.COLORS[0], label=label)
    ax.set_ylim(plots.crop(ax.get_ylim(), float(np.min(quantiles)), float(np.max(quantiles))))
    ax.set_xlim(plots.crop(ax.get_xlim(), float(min(places)), float(max(places))))


def draw_process(
    ax: "Axes", data: Mapping[str, Variable], process: ProcessMap, critical: float
) -> None:
    """Draw the evidence of the group in which it is strongest."""
    if process.ends is None:
        _draw_map(ax, data, process, critical)
    else:
        draw_windows(ax, *process.ends, process.heights, critical)
        ax.set(xlabel=data["exog"].name, ylabel="Evidence against H0, at the worst outcome")
    name_group(ax, data, process.group)


def _draw_map(
    ax: "Axes", data: Mapping[str, Variable], process: ProcessMap, critical: float
) -> None:
    """Map the process over the regressor and the outcome, or over the first two regressors."""
    from matplotlib.colors import CenteredNorm

    names = data["exog"].names
    if len(names) == 1:
        table = pd.DataFrame(process.values, process.outcomes, process.centres[:, 0])
        table = table.groupby(level=0).max().T.groupby(level=0).max().T
        labels, variables = (names[0], data["endog"].name), (data["exog"], data["endog"])
    else:
        peaks = pd.Series(process.heights)
        table = peaks.groupby([process.centres[:, 1], process.centres[:, 0]]).max().unstack()
        labels, variables = (names[0], names[1]), (data["exog"], data["exog"])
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
    axes = zip((ax.xaxis, ax.yaxis), table.axes[::-1], labels, variables, strict=True)
    for axis, index, label, variable in axes:
        step = math.ceil(len(index) / 6)
        ticks = np.arange((len(index) - 1) % step // 2, len(index), step)
        plots.label_ticks(axis, ticks, [in_prose(variable.label(at)) for at in index[ticks]])
        # The cells are not at the codes of categories, so the axis must not bear the plain name.
        axis.set_label_text(label if variable.categories is None else f"{label} (category)")
