"""The test that can establish stochastic dominance on a range."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from ...base.distributions import NullLaw, StudentLaw
from ...base.pairs import VERDICT_LEVEL
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from .. import plot
from ..cautions import nondominance_cautions, sample_cautions
from ..options import Tuning, check_order
from ..reporting import causal_notes, meaning
from ..results import NonDominanceResults, pairwise_law
from .base import GroupComparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class NonDominance(GroupComparison[NonDominanceResults]):
    """Test the null hypothesis that a group does not dominate, so that a rejection shows it does.

    The statistic is the smallest t ratio of the gap between the curves, over a range and over the
    other groups. No sample can order the curves far out in the tails, so the claim is always about
    a range: for incomes, a range of poverty lines.

    Parameters
    ----------
    endog : array_like
        The outcome, or without `exog` one column for each of several paired outcomes. At order 1
        it may hold ordered categories.
    exog : array_like, optional
        Each row's group.
    dominant : label
        The group that is to be shown to dominate every other.
    order : int
        The order of dominance.
    domain : tuple of float, optional
        The range; by default from the 5% to the 95% point of the pooled data, or all categories.
    propensity, target
        The covariates on which two groups are made alike, as in `StochasticDominance`.
    frequencies : array_like or str, optional
        The number of identical rows that each row stands for.
    weights, clusters, strata, lone_clusters, replicate_weights, replicate_scale
        A survey's design, as in `StochasticDominance`.
    time_series, block_length
        The same for series.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.

    Attributes
    ----------
    groups : pandas.Index
        The groups' labels.

    Raises
    ------
    DataError
        If a group is too small, or the domain reaches the edge of the data.

    Notes
    -----
    The results add ``dominance_range()``, ``ranges()``, ``bands()``, ``balance``, ``verdict``,
    ``pairs`` and ``deciding_pair``.

    Examples
    --------
    >>> samples = {"low": np.arange(500), "high": np.arange(500) + 100}
    >>> results = it.NonDominance.from_samples(samples, dominant="high", domain=(50, 400)).fit()
    >>> results.reject(), results.dominance_range()
    (True, (50.0, 400.0))
    """

    title = "Non-Dominance Test"
    location_note = "The evidence is weakest near {where}."
    ordered_inputs = ("endog",)
    results_class = NonDominanceResults

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dominant: Hashable | None = None,
        order: int = 1,
        domain: tuple[float, float] | None = None,
        propensity: Any = None,
        target: Hashable = "all",
        frequencies: Any = None,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        replicate_weights: Any = None,
        replicate_scale: float | None = None,
        time_series: bool = False,
        block_length: float | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(
            endog,
            exog,
            Tuning("least t", check_order(order), domain=domain, target=target),
            dominant,
            propensity=propensity,
            frequencies=frequencies,
            weights=weights,
            clusters=clusters,
            strata=strata,
            lone_clusters=lone_clusters,
            replicate_weights=replicate_weights,
            replicate_scale=replicate_scale,
            time_series=time_series,
            block_length=block_length,
            missing=missing,
        )

    def asymptotic_distribution(self) -> NullLaw:
        laws = [StudentLaw(each.degrees_of_freedom) for each in self.comparison.contrasts]
        return self.comparison.combine(laws)

    def cautions(self, plan: Plan) -> list[str]:
        return [*sample_cautions(self.comparison, plan), *nondominance_cautions(self.comparison)]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        order, degrees = self.comparison.tuning.order, self.comparison.degrees_of_freedom
        return {"order": order, **super().tuning(plan), "degrees_of_freedom": degrees}

    def citations(self, plan: Plan) -> list[str]:
        return [*cite("davidson2013", "ineqtests"), *super().citations(plan)]

    def summary_header(self, results: NonDominanceResults) -> Header:
        left, right = super().summary_header(results)
        left["Statistic"] = (results.statistic, "(least t)")
        right["Order"] = self.comparison.tuning.order
        return left, right | {"Degrees of freedom": round(self.comparison.degrees_of_freedom)}

    def summary_notes(self, results: NonDominanceResults) -> list[str]:
        pointer = (
            "That search grows from the middle of the domain and stops at the first failure. "
            "results.ranges() looks for differences in all of it."
        )
        notes = [results.verdict] if results.reject(VERDICT_LEVEL) else [results.verdict, pointer]
        return [*notes, *causal_notes(self.comparison), meaning(self.comparison.tuning.order)]

    def plot_process(self, ax: "Axes", results: NonDominanceResults) -> None:
        critical = pairwise_law(results).deciding_critical_value(0.05)
        plot.t_ratios(ax, self.comparison, critical, results.dominance_range())
