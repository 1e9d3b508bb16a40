"""What a test says and draws unless it overrides the hooks."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from ..report import plots
from .data import Variable
from .plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .model import HypothesisTest
    from .results import HypothesisTestResults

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


def fill_names(sentence: str, data: Mapping[str, Variable]) -> str:
    """Put the users' names in a sentence, leaving any other braces alone."""
    names = {role: variable.name for role, variable in data.items()}
    return re.sub(r"\{(\w+)\}", lambda match: names.get(match[1], match[0]), sentence)


def default_header(model: "HypothesisTest[Any]", results: "HypothesisTestResults") -> Header:
    """Name the variables, and give the statistic, the rows and the sampling."""
    left: dict[str, Any] = {}
    for role, label in [("endog", "Outcome"), ("exog", "Regressor")]:
        if variable := model.data.get(role):
            label = label if variable.levels is None else "Group"
            left[label + "s" * (len(variable.names) > 1)] = variable.name
    left["Statistic"] = results.statistic
    right = {"Observations": results.nobs, "Dropped (missing)": results.n_dropped}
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
        ax.set_xticks(range(len(exog.levels)), map(str, exog.levels), parse_math=False)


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
