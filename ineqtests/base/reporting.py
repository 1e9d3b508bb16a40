"""What a test says and draws unless it overrides the hooks."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from ..report import plots
from .plan import Plan
from .variable import Variable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .model import HypothesisTest
    from .results import HypothesisTestResults

#: More labels than this are those of clusters or units, which no plot names one by one.
_MOST_LABELS = 1000
#: The left and right columns of a summary's header, by label.
Header: TypeAlias = tuple[dict[str, Any], dict[str, Any]]


class SamplingHooks:
    """What the sampling adds to the default hooks of a test that holds it as ``sampling``."""

    def refusals(self) -> dict[str, str]:
        """Return the schemes that do not suit the sampling, with the reasons."""
        return {}

    def cautions(self) -> list[str]:
        """Return the reasons to doubt any test under this sampling."""
        return []

    def settings(self) -> dict[str, Any]:
        """Return the counts and lengths that describe the sampling."""
        return {}

    def citations(self, plan: Plan) -> list[str]:
        """Return the source of the resampling scheme."""
        return []

    def header(self) -> Header:
        """Return the lines of a summary's header that describe the sampling."""
        return {}, {}


def sampling_of(model: "HypothesisTest[Any]") -> SamplingHooks:
    """Return a model's sampling. A subclass may be using that name for something else."""
    sampling = getattr(model, "sampling", None)
    return sampling if isinstance(sampling, SamplingHooks) else SamplingHooks()


class _Worded:
    def __init__(self, word: Callable[[Any], str]) -> None:
        self._word = word

    def __get__(self, model: Any, owner: type) -> str:
        return "" if model is None else self._word(model)


def worded(word: Callable[[Any], str]) -> str:
    """Make a sentence that follows a model's names, and that a subclass can still assign."""
    return cast(str, _Worded(word))


def fill_names(sentence: str, data: Mapping[str, Variable]) -> str:
    """Put the users' names in a sentence, leaving any other braces alone."""
    names = {role: variable.name for role, variable in data.items()}
    return re.sub(r"\{(\w+)\}", lambda match: names.get(match[1], match[0]), sentence)


def names_in(data: Mapping[str, Variable]) -> list[str]:
    """Return the users' own words: the names of the columns, and their labels."""
    words = (word for v in data.values() for word in [*v.names, *v.labels[:_MOST_LABELS]])
    return list(dict.fromkeys(map(str, words)))


def ordered_variables(data: Mapping[str, Variable]) -> dict[str, Variable]:
    """Return the inputs that are ordered categories, under each name that they go by."""
    ordered = {n: v for v in data.values() if v.categories is not None for n in v.names}
    if data["endog"].categories is not None and len(data["endog"].names) > 1:
        ordered["outcome"] = data["endog"]
    return ordered


def frequency_note(model: "HypothesisTest[Any]") -> list[str]:
    """Point to ``frequencies`` if the weights could be the counts of a table."""
    data = model.data
    if "frequencies" not in model.inputs or "weights" not in data:
        return []
    weights = data["weights"].values
    if data.keys() & {"frequencies", "clusters", "strata"} or (weights % 1).any():
        return []
    rows = np.column_stack([each.values for role, each in data.items() if role != "weights"])
    if weights.max() == 1 or len(np.unique(rows, axis=0)) < len(rows):
        return []
    name = data["weights"].name
    return [
        f"{name} is read as sampling weights of {len(rows):,} rows. If it counts identical rows, "
        "pass it as frequencies."
    ]


def default_header(model: "HypothesisTest[Any]", results: "HypothesisTestResults") -> Header:
    """Name the variables, and give the statistic, the rows and the sampling."""
    left: dict[str, Any] = {}
    for role, label in [("endog", "Outcome"), ("exog", "Regressor")]:
        if variable := model.data.get(role):
            label = label if variable.levels is None else "Group"
            left[label + "s" * (len(variable.names) > 1)] = variable.name
    left["Statistic"] = results.statistic
    right = {"Observations": results.nobs, "Dropped (missing)": results.n_dropped}
    if frequencies := model.data.get("frequencies"):
        left["Frequencies"] = frequencies.name
    design, counts = sampling_of(model).header()
    return left | design, right | counts


def draw_data(ax: "Axes", endog: Variable, exog: Variable | None) -> None:
    """Draw the first outcome against the first regressor, or its histogram."""
    outcome = endog.values.reshape(len(endog.values), -1)[:, 0]
    if exog is None:
        ax.hist(outcome, bins=30, color=plots.PALE)
        ax.set(xlabel=endog.names[0], ylabel="Count")
        return
    plots.scatter(ax, exog.values.reshape(len(outcome), -1)[:, 0], outcome)
    ax.set(xlabel=exog.names[0], ylabel=endog.names[0])
    if exog.levels is not None:
        plots.label_ticks(ax.xaxis, range(len(exog.levels)), exog.levels)


def draw_process(ax: "Axes", results: "HypothesisTestResults") -> None:
    """Draw the last column of the process against its first."""
    process = results.process
    if process is None:
        raise ValueError(
            f"{type(results.model).__name__} has no process to plot, since it does not define "
            'compute_process. Use plot("null") or plot("data").'
        )
    ax.plot(process.iloc[:, 0], process.iloc[:, -1], label="Process", **plots.line_style(0))
    plots.critical_line(ax, results.critical_value(0.05))
    ax.set(xlabel=process.columns[0], ylabel=process.columns[-1])
