"""Pictures of a fitted law, and of a process inside its critical band."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks
from ..report import plots
from .cir import DiffusionFit
from .coarse import CoarseFit
from .fitted import ContinuousFit, FamilyFit
from .quadratic import Expansion
from .recording import Survival
from .statistic import SIGNS, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Narrower bars could not be told apart.
_MOST_BARS = 60


def fitted_law(ax: "Axes", fitted: ContinuousFit) -> None:
    """Draw the distribution function of the data, and that of their fitted law."""
    z, law, unscale = fitted.z, fitted.law, fitted.unscale
    # Heavy tails would squeeze the body of the law into a vertical line.
    lower, upper = np.quantile(z, [0.1, 0.9])
    reach = 1.5 * (upper - lower) or np.inf
    grid = np.linspace(max(z[0], lower - reach), min(z[-1], upper + reach), 300)
    shown = np.r_[0, spaced_ranks(len(z), plots.MOST_POINTS)]
    weights = fitted.sample.row_weights[np.argsort(fitted.residuals)]
    ecdf = np.r_[0, weights.cumsum()[shown[1:]]] / len(z)
    ax.step(unscale(z[shown]), ecdf, where="post", label="Data", **plots.line_style(0))
    ax.plot(unscale(grid), law.cdf(grid), label="Fitted law", **plots.line_style(1))
    limits = grid[[0, -1]] + 0.03 * np.ptp(grid) * np.array([-1, 1])
    ax.set(xlim=tuple(unscale(limits)), ylabel="Distribution function")


def censored_law(ax: "Axes", fitted: CoarseFit) -> None:
    """Draw the Kaplan-Meier distribution function of censored data, and that of their law."""
    z, scale = fitted.laws.standardize(fitted.low), fitted.laws.scale
    survival = Survival(z, np.isfinite(fitted.high), fitted.merged.row_weights)
    origin = 0.0 if fitted.is_regression else fitted.solution.predictor[0]
    points = survival.points[spaced_ranks(len(survival.points), plots.MOST_POINTS)]
    steps, grid = np.r_[z.min(), points, z.max()], np.linspace(z.min(), z.max(), 300)
    shares = np.r_[0.0, 1 - survival.beyond(steps[1:])]
    style = plots.line_style(0)
    ax.step(origin + scale * steps, shares, where="post", label="Data (Kaplan-Meier)", **style)
    ax.plot(origin + scale * grid, fitted.law.cdf(grid), label="Fitted law", **plots.line_style(1))
    ax.set_ylabel("Distribution function")


def rootogram(ax: "Axes", fitted: CoarseFit) -> None:
    """Hang the root of each observed frequency from that of the expected one."""
    unit, weights = fitted.recording.unit, fitted.merged.row_weights
    is_seen = np.isfinite(fitted.high)
    y = fitted.merged.y[is_seen]
    # A few far values would squeeze the rest into one bar.
    first, last = np.quantile(y, [0.005, 0.995], weights=weights[is_seen], method="inverted_cdf")
    if np.ptp(y) < _MOST_BARS * unit:
        first, last = y.min(), y.max()
    # Values that the law expects and the data lack are a misfit too.
    extra = np.arange(10, 0, -1)
    lacking = fitted.expected_frequencies(first - fitted.recording.below - unit * np.r_[extra, 0])
    first -= unit * extra[lacking > 0.5].max(initial=0)
    per_bar = round((last - first) / unit) // _MOST_BARS + 1
    count = round((last - first) / unit) // per_bar + 1
    values = first + unit * np.arange(count * per_bar).reshape(count, per_bar)[:, [0, -1]]
    edges = np.r_[values[:, 0], values[-1, 1] + unit]
    observed = np.histogram(y, edges - unit / 2, weights=weights[is_seen])[0]
    expected = fitted.expected_frequencies(edges - fitted.recording.below)
    roots, heights, middles = np.sqrt(expected), np.sqrt(observed), values.mean(axis=1)
    width = 0.85 * per_bar * unit
    ax.bar(middles, heights, width, roots - heights, color=plots.PALE, label="Observed")
    ax.plot(middles, roots, marker="o", markersize=3, label="Expected", **plots.line_style(0))
    ax.axhline(0, color=plots.GREY, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", integer=unit == 1)
    ax.set(ylabel="Root of the frequency", title="Bars hang from the fit, and should end near zero")


def quantiles_in_band(ax: "Axes", fitted: FamilyFit, limit: Expansion | None, name: str) -> None:
    """Draw the sample's quantiles against the fitted ones, with a band that allows for the fit."""
    n = fitted.nobs
    if isinstance(fitted, ContinuousFit):
        order, shown = np.argsort(fitted.residuals), spaced_ranks(n, plots.MOST_POINTS)
        weights = fitted.sample.row_weights[order]
        levels = (weights.cumsum() - weights / 2)[shown] / n
        values = fitted.unscale(fitted.z[shown])
    else:
        levels, found = _spread_quantiles(fitted)
        values = _on_axis(fitted, found)
    # The band of known parameters is exact. Fitting narrows it as it does the limiting process.
    centre = scipy.special.ndtri(levels)
    ranks = n * levels + 0.5
    bounds = scipy.special.ndtri(scipy.special.betaincinv(ranks, n + 1 - ranks, [[0.025], [0.975]]))
    label = "95% pointwise band" + (" of known parameters" if limit is None else "")
    if limit is not None:
        ratios = np.maximum(limit.process_variance(levels), 0) / (levels * (1 - levels))
        bounds = centre + (bounds - centre) * np.sqrt(ratios)
    expected, low, high = (_on_axis(fitted, scipy.special.ndtr(p)) for p in (centre, *bounds))
    ax.fill_between(expected, low, high, color=plots.PALE, linewidth=0, label=label)
    ax.plot(expected, expected, linewidth=1, label="Fitted law", **plots.line_style(1))
    ax.scatter(expected, values, s=9, color=plots.COLORS[0], linewidths=0, zorder=3, label="Data")
    name = "normal scores" if fitted.family.is_discrete else name
    ax.set(xlabel=f"Fitted quantiles of {name}", ylabel="Sample quantiles")
    ax.set_title(f"Quantiles of the data and of the fitted {fitted.family.dist.name} law")


def _on_axis(fitted: FamilyFit, levels: FloatArray) -> FloatArray:
    values = None if fitted.family.is_discrete else fitted.quantiles(levels)
    return scipy.special.ndtri(levels) if values is None else values


def _spread_quantiles(fitted: FamilyFit) -> tuple[FloatArray, FloatArray]:
    """Return levels and the sample's quantiles there, with each row spread over its interval."""
    low, high, weights = fitted.transforms()
    count, parts = min(fitted.nobs, 500), int(np.clip(500_000 // len(low), 1, 2000))
    spread = low[:, None] + (high - low)[:, None] * (np.arange(parts) + 0.5) / parts
    levels = (np.arange(count) + 0.5) / count
    found = np.quantile(
        spread.ravel(), levels, weights=weights.repeat(parts), method="inverted_cdf"
    )
    # Beyond the last row that was seen, the quantiles would be the fitted law's own.
    censored = fitted.sample.censored
    is_shown = found <= (1.0 if censored is None else high[fitted.records[~censored]].max())
    return levels[is_shown], np.clip(found[is_shown], 1e-15, 1 - 1e-15)


def accumulation(ax: "Axes", path: Path, statistic: float, critical: float) -> None:
    """Draw the running integral of a squared process, which ends at the statistic."""
    running = np.r_[0.0, np.cumsum(np.diff(path.points, prepend=0) * path.after**2)]
    running *= statistic / (running[-1] or 1.0)
    shown = spaced_ranks(len(running), plots.MOST_POINTS)
    points = np.r_[0.0, path.points][shown]
    ax.plot(points, running[shown], label="Statistic so far", **plots.line_style(0))
    plots.critical_line(ax, critical)
    title = "Steep where the fit is poor; passing the line rejects"
    ax.set(ylabel="Integral of the squared process", title=title)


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


def series_in_band(ax: "Axes", fitted: DiffusionFit, length: int, dates: pd.Index | None) -> None:
    """Draw a series of `length` periods, gaps and all, inside the 95% interval of each step."""
    rates = np.full(length, np.nan)
    rates[fitted.periods] = fitted.rates
    shown = 1 + spaced_ranks(len(rates) - 1, plots.MOST_POINTS)
    times, values = fitted.dt * shown, rates[shown]
    if dates is not None:
        dates = dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates
        # A gap takes the next date, and has nothing drawn at it.
        times = dates.to_numpy().take(np.searchsorted(fitted.periods, shown), mode="clip")
    lower, upper = scipy.stats.ncx2.interval(0.95, *fitted.transition.arguments(rates[shown - 1]))
    ax.fill_between(times, lower, upper, color=plots.PALE, label="95% interval of the step")
    ax.plot(times, values, label="Data", linewidth=1, **plots.line_style(0))
    outside = (values < lower) | (values > upper)
    ax.scatter(times[outside], values[outside], s=12, color=plots.ALERT, zorder=3, label="Outside")
    ax.set_xlabel("Time since the first observation" if dates is None else "Date")
