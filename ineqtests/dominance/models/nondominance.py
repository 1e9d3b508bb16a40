"""The test that can establish stochastic dominance on a range."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from ...base.distributions import NullLaw, StudentLaw
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from .. import plot
from ..cautions import nondominance_cautions, sample_cautions
from ..options import Tuning, check_order
from ..reporting import meaning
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
        The outcome, or without `exog` one column for each of several paired outcomes.
    exog : array_like, optional
        Each row's group.
    dominant : label
        The group that is to be shown to dominate every other.
    order : int
        The order of dominance.
    domain : tuple of float, optional
        The range; by default from the 5% to the 95% point of the pooled data.
    weights, clusters, strata, lone_clusters, time_series, block_length
        The sampling design, as in `StochasticDominance`.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.

    Attributes
    ----------
    groups : pandas.Index
        The groups' labels.

    Notes
    -----
    The results add ``dominance_range()``, ``verdict``, ``pairs`` and ``deciding_pair``.

    Examples
    --------
    >>> samples = {"low": np.arange(500), "high": np.arange(500) + 100}
    >>> results = it.NonDominance.from_samples(samples, dominant="high", domain=(50, 400)).fit()
    >>> results.verdict
    'At the 5% level, high is shown to dominate low at order 1 from 50 to 400, the whole range.'
    """

    title = "Non-Dominance Test"
    location_note = "The evidence is weakest near {where}."
    results_class = NonDominanceResults

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dominant: Hashable | None = None,
        order: int = 1,
        domain: tuple[float, float] | None = None,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        time_series: bool = False,
        block_length: float | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(
            endog,
            exog,
            Tuning("least t", check_order(order), domain=domain),
            dominant,
            weights=weights,
            clusters=clusters,
            strata=strata,
            lone_clusters=lone_clusters,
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
        return cite("davidson2013", "ineqtests")

    def summary_header(self, results: NonDominanceResults) -> Header:
        left, right = super().summary_header(results)
        left["Statistic"] = (results.statistic, "(least t)")
        right["Order"] = self.comparison.tuning.order
        return left, right | {"Degrees of freedom": round(self.comparison.degrees_of_freedom)}

    def summary_notes(self, results: NonDominanceResults) -> list[str]:
        return [results.verdict, meaning(self.comparison.tuning.order)]

    def plot_process(self, ax: "Axes", results: NonDominanceResults) -> None:
        critical = pairwise_law(results).deciding_critical_value(0.05)
        plot.t_ratios(ax, self.comparison, critical, results.dominance_range())
