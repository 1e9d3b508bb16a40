"""What the dominance tests add to the results."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import check_number
from ..base.distributions import StudentLaw
from ..base.pairs import VERDICT_LEVEL, PairTest, PairwiseLaw, pair_table, read_both_directions
from ..base.results import HypothesisTestResults
from ..report.cells import span
from .curves import gini

if TYPE_CHECKING:
    from .models.base import GroupComparison


class PairwiseResults(HypothesisTestResults):
    """Results of a test that compares groups pair by pair."""

    model: "GroupComparison[Any]"

    @property
    def pairs(self) -> pd.DataFrame:
        """The test of every ordered pair of groups.

        The columns are ``dominant``, ``dominated``, ``statistic``, ``pvalue`` and
        ``pvalue_holm``, which allows for all the rows being read together.
        """
        return pair_table(pairwise_law(self).pairs, self.model.groups)

    @property
    def deciding_pair(self) -> tuple[Hashable, Hashable]:
        """The labels ``(dominant, dominated)`` of the pair that gives the p-value."""
        pair, labels = pairwise_law(self).deciding, self.model.groups.tolist()
        return labels[pair.dominant], labels[pair.dominated]


def pairwise_law(results: PairwiseResults) -> PairwiseLaw:
    """Return the law of each pair. One from a subclass's hook judges only the extreme pair."""
    if isinstance(results.law, PairwiseLaw):
        return results.law
    extreme = results.model.comparison.extreme
    pair = PairTest(extreme.dominant, extreme.dominated, results.statistic, results.law)
    return PairwiseLaw([pair], [pair], needs_all=True)


class DominanceResults(PairwiseResults):
    """Results of `StochasticDominance`.

    Examples
    --------
    >>> spread = np.linspace(-1, 1, 200)
    >>> model = it.StochasticDominance.from_samples({"narrow": spread, "wide": 3 * spread})
    >>> model.fit(rng=0).verdict
    'At the 5% level the curves of narrow and wide cross: dominance is rejected both ways.'
    """

    @property
    def verdict(self) -> str:
        """One sentence that reads the tests of both directions together, at the 5% level."""
        comparison = self.model.comparison
        pointer = "; to show that dominance holds, use NonDominance"
        if comparison.tuning.lorenz or comparison.adjustment:
            pointer = ", which does not prove dominance"
        return read_both_directions(pairwise_law(self).pairs, comparison.groups.names, pointer)


class LorenzResults(DominanceResults):
    """Results of `LorenzDominance`.

    Examples
    --------
    >>> samples = {"even": np.arange(101, 201), "uneven": np.arange(1, 101)}
    >>> it.LorenzDominance.from_samples(samples).fit(rng=0).gini.round(2).to_dict()
    {'even': 0.11, 'uneven': 0.33}
    """

    @property
    def gini(self) -> pd.Series:
        """The Gini coefficient of each group whose mean is positive."""
        samples = self.model.comparison.samples
        defined = [k for k, sample in enumerate(samples) if sample.has_positive_mean]
        values = [gini(samples[k]) for k in defined]
        return pd.Series(values, index=self.model.groups[defined], name="gini", dtype=float)


class NonDominanceResults(PairwiseResults):
    """Results of `NonDominance`.

    Examples
    --------
    >>> samples = {"low": np.arange(500), "high": np.arange(500) + 100}
    >>> it.NonDominance.from_samples(samples, dominant="high").fit().dominance_range()
    (49.0, 549.0)
    """

    @property
    def verdict(self) -> str:
        """One sentence that says where dominance is established, at the 5% level."""
        groups, order = self.model.comparison.groups, self.model.comparison.tuning.order
        opening = f"At the {VERDICT_LEVEL:.0%} level, {groups.names[groups.dominant or 0]} is"
        claim = f"shown to dominate {groups.others} at order {order}"
        established = self.dominance_range(VERDICT_LEVEL)
        if established is None:
            return f"{opening} not {claim}, even in the middle of the range."
        extent = "the whole range" if self.reject(VERDICT_LEVEL) else "but not on the whole range"
        return f"{opening} {claim} {span(*established)}, {extent}."

    def dominance_range(self, alpha: float = 0.05) -> tuple[float, float] | None:
        """Return the widest range on which dominance is established, in the data's units.

        The range grows from the middle of the domain, by one point on each side at a time, for
        as long as every point is significant. The chance of any false claim is then at most
        `alpha`, which would not hold for the longest significant stretch.

        Parameters
        ----------
        alpha : float
            The level.

        Returns
        -------
        tuple of float or None
            ``(low, high)``, or None if the middle of the domain is not significant.
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        grid, tested = self.model.comparison.grid, self.model.comparison.tested
        passes = [c.t_ratios > StudentLaw(c.degrees_of_freedom).isf(alpha) for c in tested]
        failures, middle = np.flatnonzero(~np.all(passes, axis=0)), len(grid) // 2
        reach = np.abs(failures - middle).min(initial=len(grid)) - 1
        if reach < 0:
            return None
        low, high = grid.take([middle - reach, middle + reach], mode="clip").tolist()
        return low, high
