"""Pictures of a fitted law, and of a process inside its critical band."""

from typing import TYPE_CHECKING

import numpy as np
import scipy

from ..numerics.ranks import spaced_ranks
from ..report import plots
from .cir import DiffusionFit
from .fitted import ContinuousFit
from .statistic import SIGNS, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fitted_law(ax: "Axes", fitted: ContinuousFit) -> None:
    """Draw the distribution function of the data, and that of their fitted law."""
    z, law, unscale = fitted.z, fitted.law, fitted.unscale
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


def path_in_band(ax: "Axes", path: Path, alternative: str, critical: float) -> None:
    """Draw a process with its jumps, and a critical value on each side that counts."""
    peak = path.supremum(alternative)[1]
    shown = np.union1d(spaced_ranks(len(path.points), plots.MOST_POINTS), [peak])
    points, values = path.points[shown].repeat(2), np.c_[path.before, path.after][shown].ravel()
    ax.plot(points, values, label="Process", linewidth=1.2, **plots.line_style(0))
    ax.axhline(0, color=plots.PALE, linewidth=0.8, zorder=0)
    for sign in SIGNS[alternative]:
        plots.critical_line(ax, sign * critical)
    if alternative == "two-sided" and np.isfinite(critical):
        ax.lines[-1].set_label("_nolegend_")
    ax.set(ylabel="Process", title="A path that leaves the band rejects")


def series_in_band(ax: "Axes", fitted: DiffusionFit, length: int) -> None:
    """Draw a series of `length` periods, gaps and all, inside the 95% interval of each step."""
    rates = np.full(length, np.nan)
    rates[fitted.periods] = fitted.rates
    shown = 1 + spaced_ranks(len(rates) - 1, plots.MOST_POINTS)
    times, values = fitted.dt * shown, rates[shown]
    lower, upper = scipy.stats.ncx2.interval(0.95, *fitted.transition.arguments(rates[shown - 1]))
    ax.fill_between(times, lower, upper, color=plots.PALE, label="95% interval of the step")
    ax.plot(times, values, label="Data", linewidth=1, **plots.line_style(0))
    outside = (values < lower) | (values > upper)
    ax.scatter(times[outside], values[outside], s=12, color=plots.ALERT, zorder=3, label="Outside")
    ax.set_xlabel("Time since the first observation")
