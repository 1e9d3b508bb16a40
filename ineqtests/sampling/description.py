"""The user's description of the sampling, as the object that a test holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.dates import check_dates
from ..base.groups import row_weights, rows_by_group
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import Header, SamplingHooks
from ..base.variable import Kind, Variable
from . import options
from .designs import Design, IndependentRows, Replicates, TimeSeries
from .summands import Means

#: With fewer, Student's 5% critical value is over a fifth above the normal one.
_FEW_DEGREES_OF_FREEDOM = 5
#: A series worth fewer independent rows shows too little of its own persistence.
_SHORT_SERIES = 40
_SOURCES = {"rao-wu": "rao1988", "stationary": "politis1994"}


class Sampling(SamplingHooks):
    """How the rows were drawn: independently, by a survey, or as time series.

    A test that holds one as ``self.sampling`` gets its summary lines, settings, cautions, refusals
    and citations from the default hooks. See :doc:`/custom-tests`.

    Parameters
    ----------
    data : dict
        The model's ``data``, with any of the columns in `inputs`.
    groups : ndarray, optional
        Each row's group, from zero. Groups that share no cluster are sampled apart.
    names : sequence of str, optional
        The groups' names. Several names without `groups` stand for paired outcomes.
    outcomes : sequence of ndarray, optional
        Each group's series, from which block lengths are chosen; by default its ``endog``.
    time_series, block_length, lone_clusters, replicate_scale
        As in `StochasticDominance`.
    refuses : dict, optional
        The arguments that the test cannot honour, such as ``"time_series"`` or
        ``"replicate_weights"``, each with a sentence that says why. Giving one is then an error.
    reweighted : bool
        Whether the test fits weights of its own to the groups. Their sizes are then random, and
        even independent rows are redrawn as a survey's are.

    Attributes
    ----------
    weights : ndarray
        The sampling weights, scaled so that the largest is one.

    Examples
    --------
    >>> class Clustered(it.HypothesisTest):
    ...     inputs = it.Sampling.inputs
    >>> model = Clustered([1, 2, 3, 4, 5, 6], clusters=[0, 0, 1, 1, 2, 2])
    >>> round(float(it.Sampling(model.data).standard_error(model.endog)), 4)
    1.1547
    """

    #: The row inputs that describe a survey, for a test's own ``inputs``.
    inputs: Mapping[str, Kind] = {
        "weights": "weights",
        "clusters": "labels",
        "strata": "labels",
        "replicate_weights": "numbers",
    }

    def __init__(
        self,
        data: Mapping[str, Variable],
        groups: IntArray | None = None,
        *,
        names: Sequence[str] = (),
        outcomes: Sequence[FloatArray] = (),
        time_series: bool = False,
        block_length: float | None = None,
        lone_clusters: str = "raise",
        replicate_scale: float | None = None,
        refuses: Mapping[str, str] | None = None,
        reweighted: bool = False,
    ) -> None:
        self._data, self.time_series = data, time_series
        self.is_survey = any(role in data for role in self.inputs)
        options.check_arguments(
            data,
            self.is_survey,
            time_series,
            block_length,
            lone_clusters,
            replicate_scale,
            refuses or {},
        )
        self.has_independent_rows = not (self.is_survey or time_series or reweighted)
        self.is_paired = groups is None and len(names) > 1
        self.weights = row_weights(data)
        if groups is None:
            groups = np.zeros(len(self.weights), dtype=np.intp)
            names = names or [data["endog"].name]
        self._names = names or [f"group {code}" for code in range(groups.max() + 1)]
        self._rows = rows_by_group(data, None if self.is_paired else groups, self._names)
        self._outcomes = outcomes or [data["endog"].values[rows] for rows in self._rows]
        self.design: Design
        if time_series:
            if (dates := data["endog"].index) is not None:
                for rows in self._rows[:1] if self.is_paired else self._rows:
                    check_dates(dates[rows])
            self.design = options.read_series(groups, self._outcomes, self._names, block_length)
        elif "replicate_weights" in data:
            self.design = options.read_replicates(data, replicate_scale)
        elif self.has_independent_rows:
            self.design = IndependentRows(groups)
        else:
            self.design = options.read_survey(
                data, groups, self._rows, self._names, lone_clusters, fixed_groups=not reweighted
            )
        self.scheme, self._replicate_scale = self.design.scheme, replicate_scale

    @property
    def label(self) -> str:
        """A few words for the summary."""
        if not (self.is_survey or self.time_series):
            return "paired" if self.is_paired else "independent"
        return "paired " * self.is_paired + ("time series" if self.time_series else "survey")

    @property
    def degrees_of_freedom(self) -> float:
        """The degrees of freedom behind a standard error; with groups, the fewest."""
        return min(map(self.design.degrees_of_freedom, self._means(self._outcomes)))

    def standard_error(self, values: FloatArray) -> FloatArray:
        """Return the standard error of the weighted mean of `values`, or of each of its columns.

        With groups, the result has a row for each.
        """
        means = self._means([values[rows] for rows in self._rows])
        columns = np.arange(values[0].size)
        variances = [self.design.variances([each], columns)[1] for each in means]
        errors = np.sqrt(variances).reshape(-1, *values.shape[1:])
        return errors[0] if len(means) == 1 else errors

    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw `size` bootstrap resamples, each as a factor of mean one on every row's weight."""
        return self.design.multipliers(rng, size).take(self.design.units, axis=1)

    def refusals(self) -> dict[str, str]:
        reasons = {
            "iid": "it takes the rows to be independent and unweighted.",
            "rao-wu": "it needs weights, clusters or strata.",
            "stationary": "it needs time_series=True.",
            "replicates": "it needs replicate_weights.",
        }
        if not self.has_independent_rows:
            reasons["multiplier"] = reasons["iid"]
        if not (self.has_independent_rows or self.time_series):
            reasons["subsampling"] = "it cannot follow weights, clusters and strata."
        if isinstance(self.design, Replicates):
            reasons["rao-wu"] = "it needs the clusters and strata, which replicate weights hide."
        del reasons[self.scheme]
        return reasons

    def cautions(self, degrees: float | None = None, sizes: Sequence[float] = ()) -> list[str]:
        """Warn of too little information. A test may give its own degrees and effective sizes."""
        if self.has_independent_rows:
            return []
        degrees = degrees or self.degrees_of_freedom
        if degrees < _FEW_DEGREES_OF_FREEDOM:
            units = "clusters" if "clusters" in self._data else "rows of appreciable weight"
            units = "blocks in the series" if self.time_series else units
            units = "replicates" if degrees == self.design.most_degrees else units
            return [
                f"There are too few {units}: the sampling error rests on {degrees:.1f} degrees of "
                "freedom, so the p-value is rough and the test has little power. More data are the "
                "only remedy."
            ]
        if self.time_series:
            sizes = sizes or list(map(self.design.effective_size, self._means(self._outcomes)))
            size, name = min(zip(sizes, self._names, strict=True))
            if size < _SHORT_SERIES:
                return [
                    f"The series of {name!r} is worth only {int(size)} independent rows. One so "
                    "short for its persistence rejects true nulls too often. Use a longer series "
                    "or, if it drifts, its changes."
                ]
        return []

    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"design": self.label}
        if isinstance(self.design, TimeSeries):
            settings["block_length"] = tuple(self.design.block_lengths.tolist())
        if "clusters" in self._data:
            settings["n_clusters"] = self.design.n_units
            if len(self._rows) > 1:
                settings["n_shared"] = self.design.n_shared(self._rows)
        if isinstance(self.design, Replicates):
            settings["n_replicates"] = len(self.design.shifts)
            settings["replicate_scale"] = self._replicate_scale
        elif self.is_survey:
            settings["n_strata"] = len(self.design.part_sizes)
        return settings

    def citations(self, plan: Plan) -> list[str]:
        scheme = plan.variant or self.scheme
        return cite(_SOURCES[scheme]) if plan.method == "bootstrap" and scheme in _SOURCES else []

    def header(self) -> Header:
        left, settings = {"Design": self.label}, self.settings()
        if "weights" in self._data:
            left["Weights"] = self._data["weights"].name
        labels = {"n_strata": "Strata", "n_clusters": "Clusters", "n_shared": "Shared clusters"}
        labels |= {"n_replicates": "Replicates", "replicate_scale": "Replicate scale"}
        return left, {label: settings[key] for key, label in labels.items() if key in settings}

    def _means(self, outcomes: Sequence[FloatArray]) -> list[Means]:
        groups = zip(outcomes, self._rows, strict=True)
        return [Means(values, self.weights[rows], rows) for values, rows in groups]
