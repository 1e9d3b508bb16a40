"""The shared style of the plots, which stay readable in greyscale."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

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


def literal(text: object) -> str:
    """Keep matplotlib from reading the dollar signs in a name as mathematics."""
    import matplotlib

    return str(text).replace("$", r"\$") if matplotlib.rcParams["text.parse_math"] else str(text)


def label_ticks(
    axis: "Axis", positions: Iterable[float], labels: Iterable[object], **style: Any
) -> None:
    """Put the users' labels on an axis."""
    axis.set_ticks(list(positions), list(map(literal, labels)), **style)


def line_style(number: int) -> dict[str, Any]:
    """Return the colour and dashes of the curve with this number."""
    return {"color": COLORS[number % len(COLORS)], "linestyle": _DASHES[number % len(_DASHES)]}


def scatter(ax: "Axes", x: FloatArray, y: FloatArray, **style: Any) -> None:
    """Draw raw data as a quiet background, thinned if they are many."""
    shown = spaced_ranks(len(x), MOST_POINTS)
    opacity = 0.6 if len(shown) < 1000 else 0.3
    defaults: dict[str, Any] = {"s": 9, "color": GREY, "alpha": opacity, "linewidths": 0}
    ax.scatter(x[shown], y[shown], **defaults | style)


def panels(ax: "Axes", count: int) -> list["Axes"]:
    """Divide the space of a subplot among several panels, below its title if it has one."""
    if count == 1 or (space := ax.get_subplotspec()) is None:
        return [ax] * count
    if ax.get_title():
        rows = space.subgridspec(2, 1, height_ratios=[1, 200])
        ax.set_subplotspec(rows[0])
        space = rows[1]
    columns = math.ceil(math.sqrt(count))
    layout = space.subgridspec(math.ceil(count / columns), columns)
    ax.set_axis_off()
    return [ax.figure.add_subplot(layout[number]) for number in range(count)]


def crop(limits: tuple[float, float], low: float, high: float) -> tuple[float, float]:
    """Return an axis' limits, cut where they pass what matters by more than its own range."""
    reach = high - low or math.inf
    bottom = low - reach / 2 if low - limits[0] > reach else limits[0]
    return bottom, high + reach / 2 if limits[1] - high > reach else limits[1]


def critical_line(ax: "Axes", value: float, *, vertical: bool = False) -> None:
    """Mark the 5% critical value, if there is one."""
    if math.isfinite(value):
        line = ax.axvline if vertical else ax.axhline
        line(value, color=ALERT, linestyle="--", linewidth=1.2, label="5% critical value")


def color_bar(ax: "Axes", mappable: Any, label: str) -> Any:
    """Add the scale of a map."""
    bar = ax.figure.colorbar(mappable, ax=ax)
    bar.set_label(label)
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
