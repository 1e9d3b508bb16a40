"""The test of dominance at every value of some covariates."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ..._typing import FloatArray, IntArray
from ...base.checks import check_flag
from ...base.distributions import NullLaw
from ...base.groups import stack_samples
from ...base.methods import check_served
from ...base.model import HypothesisTest
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header, worded
from ...contrasts.options import check_order, read_sampling
from ...contrasts.reporting import sampling_note
from ...contrasts.scores import BATCH_SIZE, TIE_TOLERANCE
from ...sampling import Sampling
from . import plot, reporting
from .bootstrap import sign_law
from .cautions import size_cautions, warn_of_poor_overlap
from .options import read_claims, read_compared_groups
from .results import ConditionalDominanceResults, pairwise_law

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ConditionalDominance(HypothesisTest[ConditionalDominanceResults]):
    """Test that one group dominates another at every value of up to three covariates.

    With a treated and a control group, it asks whether the treatment helps every kind of unit. It
    needs no model of the outcome or of the chance of treatment. A rejection refutes dominance, and
    the results say where.

    Parameters
    ----------
    endog : array_like
        The outcome.
    exog : array_like
        Each row's group, of up to six.
    given : array_like or str
        One to three covariates, such as ``"age + income"`` with a formula. A category counts once
        for each level but the first.
    dominant : label, optional
        The group that, under the null, dominates every other. By default the null is that some
        group dominates another.
    order : int or "mean"
        The order of dominance, or ``"mean"`` to compare the conditional means.
    skew_correction : bool
        Whether to allow for a skewed outcome. Without it the test has more power, and rejects
        too often if the outcome has a long tail.
    weights, clusters, strata : array_like or str, optional
        A survey's sampling weights, primary sampling units and strata.
    lone_clusters : {"raise", "merge"}
        What to do with strata that hold a single cluster.
    frequencies : array_like or str, optional
        How many identical rows each row stands for.
    time_series : bool
        Whether the rows, of all groups together, are one stationary series in time order.
    block_length : float, optional
        Half the length of the blocks that share a sign; by default estimated from the outcome.
    replicate_weights
        Not available: giving them is an error that says why.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.

    Attributes
    ----------
    groups : pandas.Index
        The groups' labels.

    Raises
    ------
    DataError
        If the covariates are constant or more than three, two groups overlap nowhere, or a group
        lies in one cluster.

    See Also
    --------
    StochasticDominance : Compares the groups as wholes.
    FunctionalInequality : Compares conditional means when the chance of treatment is known.

    Notes
    -----
    The hypothesis is the example in section 2 of Lee, Song and Whang (2012). The statistic and
    its draws are this library's, and their formulas are in :doc:`/conditional`.

    Examples
    --------
    The treatment helps on average, but harms those over 50:

    >>> rng = np.random.default_rng(0)
    >>> age, treated = rng.integers(20, 60, 2000), rng.random(2000) < 0.5
    >>> y = treated * np.where(age < 50, 1, -1) + rng.normal(size=2000)
    >>> results = it.ConditionalDominance(y, treated, given=age, dominant=True).fit(rng=0)
    >>> results.reject(), results.location["given"] > 50
    (True, True)
    """

    inputs = {
        "exog": "labels",
        "given": "regressors",
        "frequencies": "frequencies",
        **Sampling.inputs,
    }
    ordered_inputs = ("endog",)
    variants = {"bootstrap": ("signs",)}
    # The signs are drawn for every ordered pair, and not for one statistic.
    bypasses = {"signs": ("resample", "draw_statistics")}
    batch_size, tie_tolerance = BATCH_SIZE, TIE_TOLERANCE
    results_class = ConditionalDominanceResults
    title = "Conditional Dominance Test"
    location_note = "The evidence is strongest in the region around {where}."
    null_hypothesis = worded(lambda self: reporting.hypotheses(self.claims)[0])
    alternative_hypothesis = worded(lambda self: reporting.hypotheses(self.claims)[1])

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        given: Any = None,
        dominant: Hashable | None = None,
        order: int | str = 1,
        skew_correction: bool = True,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        frequencies: Any = None,
        time_series: bool = False,
        block_length: float | None = None,
        replicate_weights: Any = None,
        missing: str = "raise",
    ) -> None:
        tuning = check_order(order), check_flag("skew_correction", skew_correction)
        super().__init__(
            endog,
            exog,
            missing=missing,
            given=given,
            weights=weights,
            clusters=clusters,
            strata=strata,
            frequencies=frequencies,
            replicate_weights=replicate_weights,
        )
        if order != 1:
            self.data["endog"].require_numbers(f"order={order!r} depends on distances")
        groups = read_compared_groups(self.data, dominant)
        self.groups = groups.labels
        self.sampling = read_sampling(
            self.data, time_series, lone_clusters, block_length, follows_series=True
        )
        self.claims = read_claims(self.endog, self.exog, self.data, groups, self.sampling, *tuning)
        warn_of_poor_overlap(self.claims)

    @classmethod
    def from_samples(cls, samples: Any, **keywords: Any) -> Self:
        """Build the test from one sample for each group.

        Parameters
        ----------
        samples : dict or DataFrame
            Each group's label and its outcomes.
        **keywords
            The arguments of the class. Each one that describes rows, such as ``given``, is a dict
            with the same labels as `samples`.

        Returns
        -------
        ConditionalDominance
            The model, ready for `fit`.

        Examples
        --------
        >>> x, noise = np.random.default_rng(0).normal(size=(2, 2, 200))
        >>> samples, given = {"a": noise[0], "b": noise[1] + 1}, {"a": x[0], "b": x[1]}
        >>> model = it.ConditionalDominance.from_samples(samples, given=given, dominant="a")
        >>> model.fit(rng=0).pvalue
        0.001
        """
        sides, keywords = stack_samples(samples, False, cls.inputs, keywords)
        return cls(*sides, **keywords)

    def observed_statistic(self) -> float:
        return self.claims.extreme.statistic

    def compute_statistic(self, endog: FloatArray, exog: IntArray) -> float:
        own = self.claims
        tuning = own.order, own.skew_correction
        other = read_claims(endog, exog, self.data, own.groups, self.sampling, *tuning)
        return other.extreme.statistic

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        """Draw the statistic of the pair of groups that gives the test's own."""
        check_served(self, "draw_statistics", keywords.get("scheme"))
        return self.claims.extreme.scores.draw(rng, size)

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant != "signs":
            return super().null_law(plan)
        return sign_law(self.claims, plan, self.batch_size, self.tie_tolerance)

    def cautions(self, plan: Plan) -> list[str]:
        return size_cautions(self.claims, self.sampling)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        dominant, claim = self.claims.groups.dominant, self.claims.extreme
        return {
            "dominant": None if dominant is None else self.groups.tolist()[dominant],
            "order": self.claims.order,
            "skew_correction": self.claims.skew_correction,
            "n_cells": len(claim.tree),
            "n_regions": len(claim.covers),
            "n_thresholds": len(claim.thresholds),
            **super().tuning(plan),
        }

    def citations(self, plan: Plan) -> list[str]:
        return cite("ineqtests", "lee2012testing", "dumbgen2001")

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_frame(self.claims, self.claims.extreme)

    def locate(self) -> dict[str, Any]:
        return reporting.location(self.claims)

    def summary_header(self, results: ConditionalDominanceResults) -> Header:
        (left, right), claim = super().summary_header(results), self.claims.extreme
        left["Given"] = self.data["given"].name
        right["Order"] = self.claims.order
        right["Cells tested"] = (int(claim.is_tested.sum()), "of", len(claim.tree))
        return left, right

    def summary_tables(self, results: ConditionalDominanceResults) -> list[pd.DataFrame]:
        return reporting.summary_tables(self.claims, pairwise_law(results))

    def summary_notes(self, results: ConditionalDominanceResults) -> list[str]:
        independence = sampling_note(self.data, self.sampling.time_series)
        return [results.verdict, *reporting.coverage_notes(self.claims), *independence]

    def plot_data(self, ax: "Axes", results: ConditionalDominanceResults) -> None:
        plot.plot_gaps(ax, self.claims, pairwise_law(results))

    def plot_process(self, ax: "Axes", results: ConditionalDominanceResults) -> None:
        plot.plot_evidence(ax, self.claims, pairwise_law(results))

    def plot_regions(self, ax: "Axes", results: ConditionalDominanceResults) -> None:
        """Mark the rows in whose region dominance fails, and those that are not tested."""
        plot.plot_regions(ax, self.claims, pairwise_law(results))
