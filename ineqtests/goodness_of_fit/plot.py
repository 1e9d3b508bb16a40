"""Pictures of a fitted law, and of a process inside its critical band."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks
from ..report import plots
from .law import StandardLaw
from .statistic import SIGNS, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fitted_law(
    ax: "Axes", z: FloatArray, law: StandardLaw, unscale: Callable[[FloatArray], FloatArray]
) -> None:
    """Draw the distribution function of sorted standardised data, and that of their law."""
    # Heavy tails would squeeze the body of the law into a vertical line.
    lower, upper = np.quantile(z, [0.1, 0.9])
    reach = 1.5 * (upper - lower) or np.inf
    grid = np.linspace(max(z[0], lower - reach), min(z[-1], upper + reach), 300)
    shown = np.r_[0, spaced_ranks(len(z), plots.MOST_POINTS)]
    ecdf = np.r_[0, shown[1:] + 1] / len(z)
    ax.step(unscale(z[shown]), ecdf, where="post", label="Data", **plots.line_style(0))
    ax.plot(unscale(grid), law.cdf(grid), label="Fitted law", **plots.line_style(1))
    limits = grid[[0, -1]] + 0.03 * np.ptp(grid) * np.array([-1, 1])
    ax.set(xlim=tuple(unscale(limits)), ylabel="Distribution function")


def curve_in_band(
    ax: "Axes", points: FloatArray, values: FloatArray, signs: tuple[int, ...], critical: float
) -> None:
    """Draw a process with a critical value on each side that counts."""
    ax.plot(points, values, label="Process", linewidth=1.2, **plots.line_style(0))
    ax.axhline(0, color=plots.PALE, linewidth=0.8, zorder=0)
    for sign in signs:
        plots.critical_line(ax, sign * critical)
    if len(signs) == 2 and np.isfinite(critical):
        ax.lines[-1].set_label("_nolegend_")
    ax.set(ylabel="Process", title="A path that leaves the band rejects")


def path_in_band(ax: "Axes", path: Path, alternative: str, critical: float) -> None:
    """Draw a process with its jumps, thinned if need be but always through its peak."""
    shown = np.union1d(
        spaced_ranks(len(path.points), plots.MOST_POINTS), [path.supremum(alternative)[1]]
    )
    values = np.c_[path.before[shown], path.after[shown]].ravel()
    curve_in_band(ax, np.repeat(path.points[shown], 2), values, SIGNS[alternative], critical)


def series_in_band(
    ax: "Axes", rates: FloatArray, dt: float, interval: Callable[[FloatArray], Any]
) -> None:
    """Draw a series, which may have gaps, inside the 95% interval of each step."""
    shown = 1 + spaced_ranks(len(rates) - 1, plots.MOST_POINTS)
    times, values = dt * shown, rates[shown]
    lower, upper = interval(rates[shown - 1])
    ax.fill_between(times, lower, upper, color=plots.PALE, label="95% interval of the step")
    ax.plot(times, values, label="Data", linewidth=1, **plots.line_style(0))
    outside = (values < lower) | (values > upper)
    ax.scatter(times[outside], values[outside], s=12, color=plots.ALERT, zorder=3, label="Outside")
    ax.set_xlabel("Time since the first observation")
