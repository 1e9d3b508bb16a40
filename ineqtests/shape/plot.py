"""Pictures of the binned means, and of the evidence in each window."""

from typing import TYPE_CHECKING

import pandas as pd

from ..contrasts.plot import draw_windows, name_group
from ..report import plots
from .evidence import Evidence

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HATCHES = {"falls": "\\\\\\\\", "rises": "////", "bends down": "....", "bends up": "xxxx"}
#: The share of the plot's height that each kind of range takes, in a strip below the means.
_STRIP = 0.05


def draw_means(ax: "Axes", evidence: Evidence, ranges: pd.DataFrame) -> None:
    """Draw the binned means of the group with the strongest evidence, above its ranges."""
    data, (group, contrasts, _) = evidence.setting.data, evidence.strongest()
    label = "Mean in each bin" + ", net of controls" * ("controls" in data)
    exog, means = data["exog"], evidence.binned_means(contrasts)
    ax.plot(contrasts.centres, means, "o-", color="black", linewidth=0.8, markersize=4, label=label)
    if "by" in data:
        ranges = ranges[ranges.iloc[:, 0].isin([data["by"].labels[group]])]
    lanes: dict[str, list[tuple[float, float]]] = {}
    for *_, start, stop, move in ranges.itertuples(index=False):
        lanes.setdefault(move, []).append((exog.position(start), exog.position(stop)))
    for lane, (move, spans) in enumerate(lanes.items()):
        is_violation = move == evidence.setting.shape.violation
        for number, ends in enumerate(spans):
            ax.axvspan(
                *ends,
                ymin=_STRIP * (lane + 0.25),
                ymax=_STRIP * (lane + 1),
                facecolor="white",
                edgecolor=plots.ALERT if is_violation else plots.COLORS[0],
                hatch=_HATCHES[move],
                label=None if number else f"{move.capitalize()} somewhere here (5%)",
            )
    low, high = ax.get_ylim()
    strips = _STRIP * len(lanes)
    ax.set_ylim(low - (high - low) * strips / (1 - strips), high)
    ax.set(xlabel=data["exog"].name, ylabel=data["endog"].name)
    name_group(ax, data, group)


def draw_process(ax: "Axes", evidence: Evidence, critical: float) -> None:
    """Draw each window as a segment at the height of its evidence against the shape."""
    data, (group, contrasts, values) = evidence.setting.data, evidence.strongest()
    draw_windows(ax, contrasts.starts, contrasts.stops, values, critical)
    move = evidence.setting.shape.violation
    ax.set(xlabel=data["exog"].name, ylabel=f"Evidence that the mean {move}")
    name_group(ax, data, group)
