"""The shared style of the plots, which stay readable in greyscale."""

import contextlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..base.distributions import NullLaw

#: Colours that people with colour blindness can tell apart, for groups and curves.
COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#000000")
#: Reserved for evidence against the null hypothesis and for critical values.
ALERT = "#C1272D"
#: For raw data, reference lines and bands.
GREY, PALE = "0.45", "0.8"

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
#: More points than this add to the size of a figure, and not to what it shows.
MOST_POINTS = 5000


@contextlib.contextmanager
def canvas(ax: "Axes | None") -> Iterator["Axes"]:
    """Provide axes to draw on, then add the legend and print users' names literally."""
    import matplotlib.pyplot as plt

    axes = plt.subplots(figsize=(6.4, 4.2), layout="constrained")[1] if ax is None else ax
    try:
        yield axes
    except BaseException:
        if ax is None:
            plt.close(figure_of(axes))
        raise
    if ax is None:
        axes.spines[["top", "right"]].set_visible(False)
    _add_legend(axes, outside=ax is None)
    legend = axes.get_legend()
    texts = [
        axes.title,
        axes.xaxis.label,
        axes.yaxis.label,
        *(legend.get_texts() if legend else []),
    ]
    for text in texts:
        text.set_parse_math(False)
    axes.title.set(fontsize="medium", wrap=True)


def _add_legend(axes: "Axes", outside: bool) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if not handles or axes.get_legend() is not None:
        return
    style: dict[str, Any] = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}
    if outside:
        widths = [len(label) + 7 for label in labels]
        columns = len(labels) if sum(widths) <= 88 else max(1, 88 // max(widths))
        style |= {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": columns}
    axes.legend(handles, labels, **style)


def figure_of(ax: "Axes") -> "Figure":
    """Return the top-level figure of some axes."""
    figure: Any = ax.figure
    return figure.figure


def line_style(number: int) -> dict[str, Any]:
    """Return the colour and dashes of the curve with this number."""
    return {"color": COLORS[number % len(COLORS)], "linestyle": _DASHES[number % len(_DASHES)]}


def scatter(ax: "Axes", x: FloatArray, y: FloatArray, **style: Any) -> None:
    """Draw raw data as a quiet background, thinned if they are many."""
    shown = spaced_ranks(len(x), MOST_POINTS)
    opacity = 0.6 if len(shown) < 1000 else 0.3
    defaults: dict[str, Any] = {"s": 9, "color": GREY, "alpha": opacity, "linewidths": 0}
    ax.scatter(x[shown], y[shown], **defaults | style)


def critical_line(ax: "Axes", value: float, *, vertical: bool = False) -> None:
    """Mark the 5% critical value, if there is one."""
    if math.isfinite(value):
        line = ax.axvline if vertical else ax.axhline
        line(value, color=ALERT, linestyle="--", linewidth=1.2, label="5% critical value")


def color_bar(ax: "Axes", mappable: Any, label: str) -> Any:
    """Add the scale of a map."""
    bar = ax.figure.colorbar(mappable, ax=ax)
    bar.set_label(label, parse_math=False)
    return bar


def null_law(
    ax: "Axes", law: "NullLaw", draws: FloatArray | None, statistic: float, critical: float
) -> None:
    """Draw a null distribution, with the statistic and the critical value."""
    if draws is not None:
        finite = draws[np.isfinite(draws)]
        bins = int(np.clip(np.sqrt(len(finite)), 5, 40))
        ax.hist(finite, bins=bins, density=True, color=PALE, label="Draws under H0")
        ax.set_ylabel("Density")
    else:
        # A tail formula need not be a whole law, so its p-value is drawn in place of a density.
        values = np.linspace(float(law.isf(0.99)), float(law.isf(0.001)), 100)
        tail = [float(law.sf(value)) for value in values]
        ax.plot(values, tail, label="Tail probability under H0", **line_style(0))
        ax.set(ylabel="p-value", ylim=(0, 1.02))
    critical_line(ax, critical, vertical=True)
    ax.axvline(statistic, color="black", linewidth=1.8, label=f"Statistic ({statistic:.4g})")
    ax.set_xlabel("Statistic")
