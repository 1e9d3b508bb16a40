"""The axes on which a plot is drawn, with what the caller has put there left as it is."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from .plots import label_ticks, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

#: About as many characters as fit across a figure in a legend, and those that a handle takes.
_LEGEND_WIDTH, _HANDLE_WIDTH = 88, 7


@contextlib.contextmanager
def canvas(
    ax: "Axes | None",
    names: Sequence[str] | None = None,
    scales: Mapping[str, Any] | None = None,
) -> Iterator["Axes"]:
    """Provide axes to draw on, then add the legend and make the new text literal.

    If `names` are given, only they are made literal, so that a subclass can write mathematics.
    An axis that is labelled with a key of `scales` gets those categories as its ticks.
    """
    import matplotlib.pyplot as plt

    if ax is not None and not isinstance(ax, plt.Axes):
        raise TypeError(f"ax must be one matplotlib Axes, such as figure.gca(); got {ax!r:.60}.")
    axes = plt.subplots(figsize=(6.4, 4.2), layout="constrained")[1] if ax is None else ax
    before = {text: text.get_text() for text in _texts(figure_of(axes)) if text.get_text()}
    old_handles = set(axes.get_legend_handles_labels()[0])
    try:
        yield axes
    except BaseException:
        if ax is None:
            plt.close(figure_of(axes))
        raise
    if ax is None:
        axes.spines[["top", "right"]].set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        if (categories := (scales or {}).get(axis.get_label_text())) is not None:
            label_ticks(axis, range(len(categories)), categories)
    for text in _texts(figure_of(axes)):
        if text in before:
            text.set_text(before[text])
        elif text.get_parse_math():
            text.set_text(_escape(text.get_text(), names))
    if axes.title not in before:
        axes.title.set(fontsize="medium", wrap=True)
    handles, labels = axes.get_legend_handles_labels()
    if handles and axes.get_legend() is None:
        pairs = zip(handles, labels, strict=True)
        labels = [text if each in old_handles else _escape(text, names) for each, text in pairs]
        axes.legend(handles, labels, **_legend_style(labels, outside=ax is None))


def figure_of(ax: "Axes") -> "Figure":
    """Return the top-level figure of some axes."""
    figure: Any = ax.figure
    return figure.figure


def _texts(figure: "Figure") -> Iterator["Text"]:
    """Yield the titles, labels, notes and legend entries. Ticks format their own numbers."""
    yield from figure.texts
    yield from (text for legend in figure.legends for text in legend.get_texts())
    panels: list[Any] = list(figure.axes)
    for axes in panels:
        panels += axes.child_axes
        yield from (axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts)
        if legend := axes.get_legend():
            yield from (legend.get_title(), *legend.get_texts())


def _escape(text: str, names: Sequence[str] | None) -> str:
    if names is None:
        return literal(text)
    for name in names:
        text = text.replace(name, literal(name))
    return text


def _legend_style(labels: list[str], outside: bool) -> dict[str, Any]:
    style: dict[str, Any] = {"fontsize": "small", "framealpha": 0.85, "edgecolor": "none"}
    if outside:
        widths = [len(label) + _HANDLE_WIDTH for label in labels]
        fits = sum(widths) <= _LEGEND_WIDTH
        columns = len(labels) if fits else max(1, _LEGEND_WIDTH // max(widths))
        style |= {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15), "ncols": columns}
    return style
