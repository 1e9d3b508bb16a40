"""The gap between two groups, the evidence of every region, and a map of the rows."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import FloatArray
from ...base.pairs import VERDICT_LEVEL, PairwiseLaw
from ...numerics.ranks import spaced_ranks
from ...numerics.ratios import divide
from ...report import plots
from .bootstrap import failing_regions
from .options import Claims
from .reporting import untested_regions
from .statistic import Claim

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The standard errors on each side of a pointwise 95% band.
_BAND = 1.96
_UNTESTED = "Untested: no overlap"


def plot_gaps(ax: "Axes", claims: Claims, law: PairwiseLaw) -> None:
    """Draw the gap in slabs of one covariate: a curve for the mean, or a map over the outcome."""
    claim = claims.find(law.deciding.dominant, law.deciding.dominated)
    covariate, names = _telling_covariates(claim)[0], claims.groups.names
    slabs = claim.tree.slabs(covariate, 8)
    x, firsts = np.unique(claim.centres(slabs)[:, covariate], return_index=True)
    regions = [(claim.covers == slab).all(axis=1).argmax() for slab in slabs[firsts]]
    gaps, errors = (each[:, regions] for each in claim.gaps())
    outcome = claims.data["endog"].name
    pair = f"{names[claim.dominant]} less {names[claim.dominated]}"
    if claims.order == "mean":
        style = plots.line_style(0)
        ax.plot(x, gaps[0], marker="o", markersize=4, label=pair, **style)
        band = gaps[0] - _BAND * errors[0], gaps[0] + _BAND * errors[0]
        shade: dict[str, Any] = {"color": style["color"], "alpha": 0.18, "linewidth": 0}
        ax.fill_between(x, *band, label="Pointwise 95% band", **shade)
        ax.axhline(0, color="black", linewidth=0.9)
        ax.set(ylabel=f"Gap in the mean of {outcome}")
        ax.set_title(f'"{claims.words(claim)}" needs a gap of at least zero')
    else:
        reach = np.abs(np.nan_to_num(gaps)).max() or 1.0
        ends = claim.tree.lows[:, covariate].min(), claim.tree.highs[:, covariate].max()
        edges = np.array([ends[0], *(x[1:] + x[:-1]) / 2, ends[1]]), _edges(claim.thresholds)
        mesh = ax.pcolormesh(*edges, gaps, cmap="RdBu_r", vmin=-reach, vmax=reach)
        curve = {1: "Share at or below", 2: "Mean shortfall"}.get(claims.order, "Integrated CDF")
        plots.color_bar(ax, mesh, f"{curve}:\n{pair}")
        ax.set(ylabel=outcome, facecolor=plots.PALE)
        ax.set_title(f'Red counts against "{claims.words(claim)}"')
    ax.set_xlabel(claims.data["given"].names[covariate])
    _shade_untested(ax, claims, claim)


def plot_evidence(ax: "Axes", claims: Claims, law: PairwiseLaw) -> None:
    """Draw each region as its range of one covariate, at the height of its evidence."""
    claim = claims.find(law.deciding.dominant, law.deciding.dominated)
    covariate, values = _telling_covariates(claim)[0], claim.region_values
    lows, highs = (ends[:, covariate] for ends in claim.tree.bounds(claim.trim(claim.covers)))
    critical = law.deciding_critical_value(VERDICT_LEVEL)
    for shown, color, width, label in [
        (values <= critical, plots.GREY, 0.8, "A region"),
        (values > critical, plots.ALERT, 1.6, "Rejected there"),
    ]:
        if shown.any():
            ax.hlines(values[shown], lows[shown], highs[shown], color, linewidth=width, label=label)
            ax.plot(
                [lows[shown], highs[shown]], [values[shown]] * 2, "|", color=color, markersize=4
            )
    plots.critical_line(ax, critical)
    ax.set(xlabel=claims.data["given"].names[covariate], ylabel="Score, less the region's penalty")
    ax.set_title(f'Evidence against "{claims.words(claim)}"')
    _shade_untested(ax, claims, claim)


def plot_regions(ax: "Axes", claims: Claims, law: PairwiseLaw) -> None:
    """Mark the rows in whose region either direction fails, and those that are not tested."""
    claim, given = claims.find(law.deciding.dominant, law.deciding.dominated), claims.data["given"]
    columns = [(given.names[k], given.values[:, k]) for k in sorted(_telling_covariates(claim)[:2])]
    endog = claims.data["endog"]
    (x_name, x), (y_name, y) = [*columns, (endog.name, endog.values)][:2]
    shown = spaced_ranks(len(claim.rows), plots.MOST_POINTS)
    rows, cells = claim.rows[shown], claim.tree.codes[shown]
    failures = failing_regions(claims, law, VERDICT_LEVEL)
    layers, rest = [(~claim.is_tested, "black", "x", _UNTESTED)], claim.is_tested
    for each, color, marker in [
        (claim, plots.ALERT, "v"),
        (claim.reversed(), plots.COLORS[0], "^"),
    ]:
        own = [k for failed, k in failures if claims.words(failed) == claims.words(each)]
        fails = claim.covers[own].any(axis=0) & claim.is_tested
        layers.append((fails, color, marker, f'"{claims.words(each)}" fails'))
        rest = rest & ~fails
    for marked, color, marker, label in [(rest, plots.PALE, "o", "No failure shown"), *layers]:
        if len(inside := rows[marked[cells]]):
            style: dict[str, Any] = {"color": color, "marker": marker, "linewidths": 0.6}
            ax.scatter(x[inside], y[inside], s=9, alpha=0.7, label=label, **style)
    ax.set(xlabel=x_name, ylabel=y_name)
    ax.set_title(f"Regions in which dominance is rejected at {VERDICT_LEVEL:.0%}")


def _telling_covariates(claim: Claim) -> list[int]:
    """Order the covariates by how narrow the region of the strongest evidence is along each."""
    sizes, means = claim.tree.sizes, claim.tree.means
    variances = []
    for weights in (sizes * claim.covers[claim.scores.peak[1]], sizes):
        deviations = means - np.average(means, axis=0, weights=weights)
        variances.append(np.average(deviations**2, axis=0, weights=weights))
    # A covariate that no cell was split on comes last.
    return np.argsort(divide(*variances) + 2 * (variances[1] == 0), kind="stable").tolist()


def _edges(thresholds: FloatArray) -> FloatArray:
    """Return the edges of bands around the thresholds."""
    halves = np.diff(thresholds) / 2 if len(thresholds) > 1 else np.array([0.5])
    ends = thresholds[0] - halves[0], thresholds[-1] + halves[-1]
    return np.array([ends[0], *(thresholds[1:] + thresholds[:-1]) / 2, ends[1]])


def _shade_untested(ax: "Axes", claims: Claims, claim: Claim) -> None:
    """Hatch the untested ranges of a single covariate. Those of several need the map."""
    lows, highs = claim.tree.bounds(untested_regions(claims, claim)[0])
    style: dict[str, Any] = {"facecolor": "white", "edgecolor": plots.GREY, "hatch": "///"}
    for number, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if len(low) == 1:
            label = None if number else _UNTESTED
            ax.axvspan(low[0], high[0], linewidth=0.5, zorder=1.5, label=label, **style)
