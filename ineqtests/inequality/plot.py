"""Curves for one regressor, maps for more, and the p-values behind a confidence set."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.results import HypothesisTestResults
from ..report import plots
from ..report.cells import in_prose
from .reporting import layer_labels
from .statistic import Restrictions, conditional_means

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The standard errors on each side of a pointwise 95% band.
BAND = 1.96
#: More maps than this are too small to read.
MOST_MAPS = 12
VIOLATION = "Violation, in standard errors"


class Layers:
    """How to draw arrays of outcomes by cells: as a curve or a map for each outcome and group."""

    def __init__(self, restrictions: Restrictions) -> None:
        self.grid, self.shown = restrictions.criterion.windows.grid, restrictions.criterion.tested
        self.regressors, self.labels = restrictions.data["exog"].names, layer_labels(restrictions)
        self.is_curve = len(self.regressors) == 1
        # A map holds the regressors after the second at their values where the evidence peaks.
        self._held: Any = np.unravel_index(restrictions.peak[1], self.grid.full_shape)[3:]

    def split(self, values: FloatArray) -> FloatArray:
        """Return one curve or map for each label, with NaN where nothing is tested."""
        stacked = np.where(self.shown, values, np.nan).reshape(-1, *self.grid.shape)
        return stacked[(..., *self._held)]

    def draw_map(self, ax: "Axes", values: FloatArray, label: str, colors: str) -> None:
        """Draw one layer, with white at zero and a contour there."""
        first, second = self.grid.axes[:2]
        reach = np.max(np.abs(np.nan_to_num(values))) or 1.0
        style: dict[str, Any] = {"cmap": colors, "vmin": -reach, "vmax": reach, "origin": "lower"}
        (left, right), (bottom, top) = self.grid.domain[:2]
        image = ax.imshow(values.T, extent=(left, right, bottom, top), aspect="auto", **style)
        plots.color_bar(ax, image, label)
        if min(values.shape) > 1 and (values < 0).any() and (values > 0).any():
            ax.contour(first, second, values.T, levels=[0], colors="black", linewidths=1)
        ax.set_facecolor(plots.PALE)
        held = zip(self.regressors[2:], self.grid.axes[2:], self._held, strict=True)
        at = ", ".join(f"{name} = {in_prose(axis[index])}" for name, axis, index in held)
        ax.set_xlabel(self.regressors[0] + f" (at {at})" * bool(at))
        ax.set_ylabel(self.regressors[1])


def plot_means(ax: "Axes", restrictions: Restrictions) -> None:
    """Draw each conditional mean with its pointwise 95% band and the zero line."""
    layers, outcomes = Layers(restrictions), restrictions.data["endog"].values.T
    means, errors = map(layers.split, conditional_means(restrictions.criterion.windows, outcomes))
    each = zip(layers.labels, means, errors, strict=True)
    if layers.is_curve:
        x = layers.grid.axes[0]
        for number, (label, mean, error) in enumerate(each):
            style = plots.line_style(number)
            ax.plot(x, mean, label=label, **style)
            band = (mean - BAND * error, mean + BAND * error)
            ax.fill_between(x, *band, color=style["color"], alpha=0.18, linewidth=0)
        ax.axhline(0, color="black", linewidth=0.9)
        ax.set(xlabel=layers.regressors[0], ylabel="Conditional mean, with pointwise 95% band")
        ax.set_title(f"H0: conditional mean {restrictions.sign} 0")
        return
    first, second = np.meshgrid(*layers.grid.axes[:2], indexing="ij")
    colors = "RdBu" if restrictions.sign == ">=" else "RdBu_r"
    count = len(layers.labels)
    if count > MOST_MAPS or (count > 1 and ax.get_subplotspec() is None):
        raise ValueError(
            f"The data plot needs {count} maps, and can divide a subplot into {MOST_MAPS} at most. "
            'Use plot("process"), or draw results.process.'
        )
    for panel, (label, mean, error) in zip(plots.panels(ax, count), each, strict=True):
        layers.draw_map(panel, mean, "Conditional mean\n(dots: band excludes 0)", colors)
        clear = np.abs(mean) > BAND * error
        panel.plot(first[clear], second[clear], "k.", markersize=2)
        panel.set_title(label, fontsize="medium")


def plot_evidence(ax: "Axes", restrictions: Restrictions, results: HypothesisTestResults) -> None:
    """Draw where the null hypothesis is violated, and by how many standard errors."""
    estimate, layers = restrictions.estimate, Layers(restrictions)
    violations = layers.split(restrictions.violations)
    # The sizes of the constant violations that give the statistic and the critical value.
    totals = estimate.centre + np.array([results.statistic, results.critical_value(0.05)])
    losses = np.maximum(totals, 0) / estimate.weights.sum()
    average, critical = losses ** (1 / restrictions.criterion.loss.p)
    # Only the average decides, so no line is drawn that a curve could cross.
    title = f"Average violation {average:.2f}, 5% critical value {critical:.2f}"
    if not layers.is_curve:
        layers.draw_map(ax, np.fmax.reduce(violations), VIOLATION, "RdBu_r")
        largest = "Largest over outcomes and groups. " * (len(violations) > 1)
        ax.set_title(largest + title)
        return
    x = layers.grid.axes[0]
    for number, (name, layer) in enumerate(zip(layers.labels, violations, strict=True)):
        ax.plot(x, layer, label=name, **plots.line_style(number))
        shade: dict[str, Any] = {"color": plots.ALERT, "alpha": 0.15, "linewidth": 0}
        ax.fill_between(x, layer, where=layer > 0, interpolate=True, **shade)
    ax.axhline(0, color="black", linewidth=0.9)
    ax.set(xlabel=layers.regressors[0], ylabel=VIOLATION, title=title)


def plot_pvalue_curve(ax: "Axes", points: pd.DataFrame, pvalues: FloatArray, alpha: float) -> None:
    """Draw the p-value against one parameter, and shade the set."""
    order = np.argsort(points.iloc[:, 0].to_numpy())
    values, pvalues = points.iloc[order, 0], pvalues[order]
    ax.plot(values, pvalues, marker=".", markersize=4, label="p-value", **plots.line_style(0))
    shade: dict[str, Any] = {"color": plots.COLORS[0], "alpha": 0.15, "label": "In the set"}
    ax.fill_between(values, pvalues, where=pvalues > alpha, **shade)
    ax.axhline(alpha, color=plots.ALERT, linestyle="--", linewidth=1.2, label=f"Level {alpha:g}")
    ax.set(xlabel=points.columns[0], ylabel="p-value", ylim=(0, 1.02))


def plot_pvalue_map(ax: "Axes", points: pd.DataFrame, pvalues: FloatArray, alpha: float) -> None:
    """Draw the points of two parameters, with those in the set coloured by their p-value."""
    first, second = points.to_numpy().T
    inside = pvalues > alpha
    size = min(60, 30_000 / len(points))
    rejected: dict[str, Any] = {"color": plots.PALE, "linewidths": 0, "label": "Rejected"}
    ax.scatter(first[~inside], second[~inside], size / 4, **rejected)
    accepted: dict[str, Any] = {"marker": "s", "linewidths": 0, "vmin": alpha, "vmax": 1}
    dots = ax.scatter(first[inside], second[inside], size, pvalues[inside], **accepted)
    plots.color_bar(ax, dots, "p-value of the points in the set")
    ax.set(xlabel=points.columns[0], ylabel=points.columns[1])
