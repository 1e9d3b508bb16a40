"""Pictures of the groups' curves and of the evidence about their order."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.pairs import PairwiseLaw
from ..base.plan import Plan
from ..report import plots
from .bands import complier_band
from .comparison import CurveComparison
from .curves import LorenzCurve
from .reporting import curve_name
from .statistic import THINNED_POINTS, integrated_cdfs, make_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHADE: dict[str, Any] = {"color": plots.PALE, "alpha": 0.4, "linewidth": 0, "zorder": 0}


def integrated_curves(ax: "Axes", comparison: CurveComparison, plan: Plan) -> None:
    """Draw each group's curve, or its compliers', and the range tested if it is not all."""
    samples, order, tested = comparison.samples, comparison.tuning.order, comparison.grid
    values = (
        [samples[0].values, tested] if comparison.tuning.against else [s.values for s in samples]
    )
    whole = make_grid(np.concatenate(values), size=THINNED_POINTS)
    low, high = _without_outliers(whole)
    grid = np.union1d(whole[(whole >= low) & (whole <= high)], np.linspace(low, high, 200))
    if len(samples) > len(plots.COLORS):
        curves = np.array([integrated_cdfs(s.values, grid, order, s.weights)[-1] for s in samples])
        return _small_panels(ax, comparison, grid, curves, curve_name(order))
    reweighted = bool(comparison.propensity and not comparison.compliers)
    for number, (sample, name) in enumerate(zip(samples, comparison.groups.names, strict=True)):
        style = _style(number, steps=order == 1)
        if comparison.compliers:
            band = complier_band(comparison, plan, number, grid, 0.05)
            curves = np.array([band.estimate, band.lower, band.upper])
            # The estimates need not be distribution functions, and this brings them no further off.
            heights, lower, upper = np.sort(curves.clip(0, 1)) if order == 1 else curves
            ax.fill_between(grid, lower, upper, step="post", color=style["color"], alpha=0.2, lw=0)
            name = f"Compliers with {name}, and 95% band"
        else:
            heights = integrated_cdfs(sample.values, grid, order, sample.weights)[-1]
        ax.plot(grid, heights, label=_legible(name + ", reweighted" * reweighted), **style)
    if tested[0] > whole[0] or tested[-1] < whole[-1]:
        ends = np.clip(tested[[0, -1]], low, high)
        ax.axvspan(ends[0], ends[1], label="Range tested", **_SHADE)
    ax.set(ylabel=curve_name(order), title=f"At order {order}, the dominant group's curve is lower")
    ax.set_xlabel(comparison.axis)
    return None


def _small_panels(
    ax: "Axes", comparison: CurveComparison, grid: FloatArray, curves: FloatArray, name: str
) -> None:
    """Give each group a panel, in which the mean of all the curves stands behind its own."""
    ax.set_title(f"{name}, by {comparison.axis}. Grey is the mean of all groups.")
    panels, mean = plots.panels(ax, len(curves)), curves.mean(axis=0)
    for panel, curve, group in zip(panels, curves, comparison.groups.names, strict=True):
        panel.plot(grid, mean, color=plots.PALE, linewidth=2.5)
        panel.plot(grid, curve, color=plots.COLORS[0], linewidth=1)
        # Every curve rises, so the lower right corner is free.
        panel.set_title(group, fontsize="x-small", x=0.97, y=0.03, ha="right", pad=2)
        panel.set_ylim(curves.min(), curves.max())
        panel.tick_params(labelsize="xx-small")
        panel.label_outer()


def lorenz_curves(ax: "Axes", comparison: CurveComparison) -> None:
    """Draw each group's Lorenz curve, with the line of equality."""
    samples, generalized = comparison.samples, comparison.tuning.generalized
    shares = np.linspace(0, 1, 501)
    curves = np.array([-LorenzCurve(sample, shares, generalized).heights for sample in samples])
    if len(samples) > len(plots.COLORS):
        return _small_panels(ax, comparison, shares, curves, "Lorenz curve")
    for number, (heights, name) in enumerate(zip(curves, comparison.groups.names, strict=True)):
        ax.plot(shares, heights, label=_legible(name), **plots.line_style(number))
    top = max(sample.mean for sample in samples) if generalized else 1
    label = "Equality at the highest mean" if generalized else "Equality"
    ax.plot([0, 1], [0, top], color=plots.GREY, linewidth=0.8, label=label, zorder=0)
    ax.set(xlim=(0, 1), title="The dominant group's curve is higher")
    quantity = "Cumulative {} per head" if generalized else "Share of total {}"
    ax.set(xlabel=comparison.axis, ylabel=quantity.format(comparison.outcome))
    return None


def difference(ax: "Axes", comparison: CurveComparison, law: PairwiseLaw) -> None:
    """Draw the deciding pair's difference, its critical band, and the contact set."""
    pair, critical = law.deciding, law.deciding_critical_value(0.05)
    ends = pair.dominant, pair.dominated
    grid, distance, tuning = comparison.grid, comparison.distances[ends], comparison.tuning
    contrast = next(each for each in comparison.contrasts if each.pair == ends)
    steps = tuning.order == 1 and not tuning.lorenz
    step: Any = "post" if steps else None
    ax.plot(grid, contrast.difference, label="Difference", **_style(0, steps))
    ax.axhline(0, color=plots.GREY, linewidth=0.8)
    if distance.kind == "cvm":
        # An integral has no band of its own, so the area that it measures is marked.
        label = f"Violation: statistic {pair.statistic:.3g}, 5% critical value {critical:.3g}"
        excess = np.maximum(contrast.difference, 0)
        ax.fill_between(grid, excess, step=step, color=plots.ALERT, alpha=0.3, lw=0, label=label)
    elif np.isfinite(critical):
        weighting = np.where(distance.weighting > 0, distance.weighting, np.nan)
        band = critical / (contrast.rate * weighting)
        ax.plot(grid, band, "--", color=plots.ALERT, linewidth=1.2, label="5% critical band")
        ceiling = 3 * max(np.abs(contrast.difference).max(), np.nanmin(band))
        if np.nanmax(band) > ceiling > 0:
            ax.set_ylim(min(contrast.difference.min(), 0) - 0.05 * ceiling, ceiling)
    if pair.kept is not None:
        inside = np.repeat(pair.kept, 2)
        edges = np.concatenate([grid[:1], np.repeat((grid[1:] + grid[:-1]) / 2, 2), grid[-1:]])
        transform = ax.get_xaxis_transform()
        ax.fill_between(edges, 0, 1, inside, transform=transform, label="Contact set", **_SHADE)
    low, high = _without_outliers(grid)
    peak = grid[comparison.peak(contrast)] if pair.statistic > 0 else low
    if (low, high) != (grid[0], grid[-1]) and low <= peak <= high:
        ax.set_xlim(low, high)
    ax.set_title(f'Values above zero speak against "{comparison.groups.claim(*ends)}"')
    first, second = (comparison.sampled.names[k] for k in ends)
    label = f"{curve_name(tuning.order)}:\n{first} minus {second}"
    if tuning.lorenz:
        kind = "Generalised Lorenz" if tuning.generalized else "Lorenz"
        label = f"{kind} curve:\n{second} minus {first}"
    ax.set(xlabel=comparison.axis, ylabel=label)


def quantiles(ax: "Axes", comparison: CurveComparison, bands: pd.DataFrame) -> None:
    """Draw the difference of two groups' quantiles, its band, and where that excludes zero."""
    levels, (gap, lower, upper) = bands.index.to_numpy(), bands.to_numpy().T
    values = np.concatenate([gap, lower, upper, [0.0]])
    low, high = np.min(values[np.isfinite(values)]), np.max(values[np.isfinite(values)])
    # The band at the outermost quantiles of a long tail would squash all the rest.
    inner = np.concatenate(
        [gap, [0.0], np.quantile([lower, upper], [0.25, 0.75], axis=1, method="nearest").ravel()]
    )
    low, high = plots.crop((low, high), *np.quantile(inner[np.isfinite(inner)], [0, 1]))
    margin = 0.05 * (high - low) or 1.0
    limits = np.clip([lower, upper], low - margin, high + margin)  # infinite ones reach the frame
    ax.plot(levels, gap, label="Difference", **plots.line_style(0))
    ax.fill_between(levels, *limits, label="95% simultaneous band", color=plots.PALE, lw=0)
    if (differs := (lower > 0) | (upper < 0)).any():
        ax.plot(levels[differs], gap[differs], ".", color=plots.ALERT, label="Differs from zero")
    ax.axhline(0, color=plots.GREY, linewidth=0.8)
    labels = comparison.groups.labels.tolist()
    first, second = (comparison.groups.names[labels.index(k)] for k in bands.attrs["pair"])
    ax.set(xlabel="Quantile", ylabel=f"{comparison.outcome}:\n{first} minus {second}")
    ax.set(ylim=(low - margin, high + margin), title=f"Values above zero favour {first}")


def t_ratios(
    ax: "Axes",
    comparison: CurveComparison,
    critical: float,
    established: tuple[Any, Any] | None,
) -> None:
    """Draw the t ratios against each other group, and the range on which all are significant."""
    grid, names = comparison.grid, comparison.groups.names
    for number, contrast in enumerate(comparison.tested):
        style = _style(number, comparison.tuning.order == 1)
        style["marker"] = "o" if len(grid) == 1 else ""
        ax.plot(grid, contrast.t_ratios, label=f"Against {names[contrast.dominated]}", **style)
    ax.axhline(0, color=plots.GREY, linewidth=0.8)
    plots.critical_line(ax, critical)
    if established is not None:
        low, high = map(comparison.data["endog"].position, established)
        ax.axvspan(
            low, high, label="Established from the middle out; ranges() searches all", **_SHADE
        )
    ax.set_title("Dominance needs every ratio above the critical value")
    ax.set(xlabel=comparison.axis, ylabel=f"t ratio in favour of {names[contrast.dominant]}")


def _style(number: int, steps: bool) -> dict[str, Any]:
    return plots.line_style(number) | {"drawstyle": "steps-post" if steps else "default"}


def _legible(name: str) -> str:
    """Keep a name that starts with an underscore from being left out of the legend."""
    return f" {name}" if name.startswith("_") else name


def _without_outliers(grid: FloatArray) -> tuple[float, float]:
    """Return the range of the points, less any tail so long that it would squash the rest."""
    low, high = np.quantile(grid, [0.01, 0.99], method="nearest")
    return (
        low if low - grid[0] > high - low else grid[0],
        high if grid[-1] - high > high - low else grid[-1],
    )
