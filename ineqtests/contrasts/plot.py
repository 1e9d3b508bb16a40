"""What the tests on contrasts draw alike."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .._typing import FloatArray
from ..base.variable import Variable
from ..report import plots
from .reporting import group_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_windows(
    ax: "Axes", starts: FloatArray, stops: FloatArray, values: FloatArray, critical: float
) -> None:
    """Draw each window as a segment at the height of its evidence."""
    kinds = [
        (values <= critical, "Window", plots.GREY, 0.6),
        (values > critical, "Window that rejects", plots.ALERT, 1.2),
    ]
    for shown, label, color, width in kinds:
        if shown.any():
            ax.hlines(values[shown], starts[shown], stops[shown], color, lw=width, label=label)
    plots.critical_line(ax, critical)


def name_group(ax: "Axes", data: Mapping[str, Variable], group: int) -> None:
    """Say in the title which group a plot shows."""
    for name, value in group_label(data, group).items():
        ax.set_title(f"{name} = {value}, the group with the strongest evidence")
