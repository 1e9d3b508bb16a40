"""What the test adds to the results."""

from typing import TYPE_CHECKING

import pandas as pd

from ...base.checks import check_number
from ...base.pairs import PairwiseLaw, pair_table
from ...base.results import HypothesisTestResults
from . import reporting
from .bootstrap import as_pairwise

if TYPE_CHECKING:
    from .model import ConditionalDominance


class ConditionalDominanceResults(HypothesisTestResults):
    """Results of `ConditionalDominance`. ``plot("regions")`` maps `regions` and `untested`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> age, treated = rng.integers(20, 60, 2000), rng.random(2000) < 0.5
    >>> y = treated * np.where(age < 50, 1, -1) + rng.normal(size=2000)
    >>> results = it.ConditionalDominance(y, treated, given={"age": age}).fit(rng=0)
    >>> harmed = results.regions().query("dominant == True")
    >>> float(harmed["age from"].min()), float(harmed["age to"].max())
    (51.0, 59.0)
    """

    model: "ConditionalDominance"
    plot_kinds = (*HypothesisTestResults.plot_kinds, "regions")

    @property
    def pairs(self) -> pd.DataFrame:
        """The test of every ordered pair of groups, as in `DominanceResults.pairs`."""
        return pair_table(pairwise_law(self).pairs, self.model.groups)

    @property
    def verdict(self) -> str:
        """Both directions read together at the 5% level, and where each fails most clearly."""
        return reporting.verdict(self.model.claims, pairwise_law(self))

    @property
    def untested(self) -> pd.DataFrame:
        """The regions in which two ``groups`` do not overlap, with their bounds and ``rows``.

        ``absent`` is the group that is missing, or None if the covariates tell the two apart.
        """
        return reporting.untested_frame(self.model.claims)

    def regions(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the regions in which a group is shown not to dominate another.

        Dominance fails somewhere in each, not at all of its values. The chance of any false claim
        is at most `alpha` for each direction of two groups, or over all the pairs of more.

        Parameters
        ----------
        alpha : float
            The level.

        Returns
        -------
        DataFrame
            The columns of ``process``, for the narrowest such regions that share no row. Each
            ordered pair's strongest comes first.
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        return reporting.failure_frame(self.model.claims, pairwise_law(self), alpha)


def pairwise_law(results: ConditionalDominanceResults) -> PairwiseLaw:
    """Return the law of each ordered pair."""
    return as_pairwise(results.model.claims, results.statistic, results.law)
