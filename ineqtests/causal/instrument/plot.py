"""Pictures of the densities that must not cross, and of the evidence that they do."""

from typing import TYPE_CHECKING

import numpy as np

from ..._typing import FloatArray
from ...report import plots
from .evidence import Evidence, value_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: More bars than this show noise rather than the densities.
_MOST_BARS = 24
#: The share at each end that joins the outer bar, lest a long tail squeeze the others.
_TAIL = 0.01


def densities(ax: "Axes", evidence: Evidence) -> None:
    """Draw the outcomes at the highest level upwards and those at the lowest downwards."""
    data, pair = evidence.data, evidence.pairs[evidence.deciding]
    propensity = evidence.inequalities[evidence.deciding].propensity
    endog, levels = data["endog"].values, data["exog"].values
    edges = _bar_edges(endog[propensity.rows])
    endog = endog.clip(edges[0], edges[-1])
    values, treatments = value_names(data["instrument"]), value_names(data["exog"])
    for level, sign, corner in zip(evidence.outer, (-1, 1), ("bottom", "top"), strict=True):
        shares = []
        for number, rows in enumerate([pair.lower, pair.higher]):
            weights = propensity.shares(rows) * (levels[rows] == level)
            shares.append(np.histogram(endog[rows], edges, weights=weights)[0])
            label = values[pair.step + number] if sign < 0 else None
            style = plots.line_style(number)
            ax.stairs(sign * shares[-1], edges, linewidth=1.6, label=label, **style)
        inner, outer = shares[::sign]
        ax.stairs(
            sign * np.maximum(inner, outer),
            edges,
            baseline=sign * outer,
            fill=True,
            color=plots.ALERT,
            alpha=0.45,
            label="Crossing, which under H0 is only noise" if sign < 0 else None,
        )
        text = f"{treatments[level]}: {values[pair.step + (sign > 0)]} must lie outside"
        ax.text(0.01, 0.5 + sign * 0.49, text, transform=ax.transAxes, va=corner, size="small")
    ax.axhline(0, color=plots.GREY, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(y=0.12)
    ax.yaxis.set_major_formatter(lambda share, _: f"{abs(share):.3g}")
    ax.set(xlabel=data["endog"].name, ylabel="Share of the instrument's group")
    ax.set_title(f"Outcomes by treatment, {evidence.name(pair)}")


def ratios(ax: "Axes", evidence: Evidence, critical: float) -> None:
    """Draw at each outcome the largest ratio among the intervals that hold it."""
    inequalities, data = evidence.inequalities[evidence.deciding], evidence.data
    bins, runs, ratio = inequalities.bins, inequalities.runs, inequalities.ratios
    edges = _bar_edges(data["endog"].values[inequalities.propensity.rows])
    levels = bins.levels[runs.stops - 1]
    for number, level in enumerate(evidence.outer):
        own = np.flatnonzero(bins.levels == level)
        holds = (runs.starts <= own[:, None]) & (own[:, None] < runs.stops) & (levels == level)
        heights = np.where(holds, ratio, -np.inf).max(axis=1, initial=-np.inf).repeat(2)
        ends = np.column_stack([bins.lows[own], bins.highs[own]]).ravel().clip(*edges[[0, -1]])
        marker = "o" if len(own) <= _MOST_BARS else ""
        label = value_names(data["exog"])[level]
        ax.plot(ends, heights, label=label, marker=marker, markersize=4, **plots.line_style(number))
    if (is_middle := ~np.isin(levels, evidence.outer)).any():
        label = f"{data['exog'].name} at or below a level"
        ax.axhline(ratio[is_middle].max(), label=label, **plots.line_style(2))
    plots.critical_line(ax, critical)
    ax.set(xlabel=data["endog"].name, ylabel="Largest violation, in standard errors")
    ax.set_title(f"Evidence {evidence.name(evidence.pairs[evidence.deciding])}")


def _bar_edges(endog: FloatArray) -> FloatArray:
    """Return the edges of equal bars, or of one bar for each of a few values."""
    values = np.unique(endog)
    low, high = np.quantile(endog, [_TAIL, 1 - _TAIL], method="nearest")
    if len(values) > _MOST_BARS:
        span = (low, high) if low < high else None
        count = int(np.clip(np.sqrt(len(endog)) / 2, 5, _MOST_BARS))
        if np.all(values % 1 == 0):
            # Bars that hold unequal numbers of integers would look jagged.
            width = max(1, np.ceil((high - low) / count))
            return np.arange(low - 0.5, high + width, width)
        return np.histogram_bin_edges(endog, count, span)
    margin = np.diff(values).min(initial=np.ptp(values) or 1) / 2
    return np.r_[values[0] - margin, (values[:-1] + values[1:]) / 2, values[-1] + margin]
