"""What the dominance tests add to the results."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.checks import check_choice, check_number, listing
from ..base.distributions import StudentLaw
from ..base.errors import DataError, SizeWarning, warn
from ..base.pairs import VERDICT_LEVEL, PairTest, PairwiseLaw, pair_table, read_both_directions
from ..base.results import HypothesisTestResults
from ..report.cells import span
from ..sampling.balance import balance_table
from .bands import curve_band, quantile_band
from .cautions import ratio_cautions
from .contrast import Pair
from .curves import gini
from .reporting import band_frame, range_frame

if TYPE_CHECKING:
    from .models.base import GroupComparison


class PairwiseResults(HypothesisTestResults):
    """Results of a test that compares groups pair by pair."""

    model: "GroupComparison[Any]"

    @property
    def plot_kinds(self) -> tuple[str, ...]:  # type: ignore[override]
        """The kinds of `plot`. They include ``"quantiles"`` wherever `bands` has them."""
        kinds = HypothesisTestResults.plot_kinds
        return (*kinds, "quantiles") if self.model.comparison.has_quantiles else kinds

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

    @property
    def balance(self) -> pd.DataFrame | None:
        """How alike the propensity made the groups, or None if there is none.

        Each term has a row: its reweighted mean in each group, then ``gap_before`` and
        ``gap_after``, the first group's mean less the second's, in standard deviations.
        """
        propensity = self.model.comparison.propensity
        return balance_table(propensity) if propensity else None

    def bands(
        self,
        kind: str = "distribution",
        alpha: float = 0.05,
        *,
        pair: tuple[Hashable, Hashable] | None = None,
    ) -> pd.DataFrame:
        """Return a simultaneous confidence band for the difference between two groups.

        The band holds at all points, and for all pairs of groups, at once. It is drawn from the
        design's bootstrap, with the seed and the number of resamples of the fit.

        Parameters
        ----------
        kind : {"distribution", "quantiles"}
            The curves that the test compares, on its grid, or the quantiles from 0.05 to 0.95.
        alpha : float
            The chance that the band misses anywhere.
        pair : tuple, optional
            The labels of two groups; the second is subtracted from the first. By default it is
            `deciding_pair`, with the later label first unless there is a ``dominant``.

        Returns
        -------
        pandas.DataFrame
            ``difference``, ``lower`` and ``upper`` at each point. Its ``attrs`` hold the ``pair``
            and the ``critical_value``. A limit that the sample cannot set is infinite.

        Raises
        ------
        ValueError
            For quantiles of residuals, compliers or categories, or if the resamples are too few.

        Examples
        --------
        >>> samples = {"low": np.arange(500), "high": np.arange(500) + 100}
        >>> results = it.StochasticDominance.from_samples(samples, dominant="high").fit(rng=0)
        >>> results.bands("quantiles").loc[0.5].round().to_dict()
        {'difference': 100.0, 'lower': 54.0, 'upper': 146.0}
        """
        check_choice("kind", kind, ("distribution", "quantiles"))
        alpha = check_number("alpha", alpha, above=0, below=1)
        comparison, positions = self.model.comparison, self._positions(pair)
        if kind == "quantiles" and not comparison.has_quantiles:
            raise ValueError(
                "Quantiles have no band with controls or an instrument, whose error it would "
                "ignore, nor for ordered categories or a known law. Use kind='distribution'."
            )
        for message in ratio_cautions(comparison, "The band may miss too often: lower alpha."):
            warn(message, SizeWarning)
        find = quantile_band if kind == "quantiles" else curve_band
        band = find(comparison, self.plan, positions, alpha)
        return band_frame(comparison, band, kind, positions)

    def ranges(
        self,
        kind: str = "distribution",
        alpha: float = 0.05,
        *,
        pair: tuple[Hashable, Hashable] | None = None,
    ) -> pd.DataFrame:
        """Return the ranges on which two groups differ: those where `bands` excludes zero.

        Parameters
        ----------
        kind, alpha, pair
            As in `bands`. The chance of any false range is at most `alpha`.

        Returns
        -------
        pandas.DataFrame
            The ``start`` and ``stop`` of each range, and the group that it ``favours``.

        Examples
        --------
        >>> spread = np.linspace(-1, 1, 201)
        >>> model = it.StochasticDominance.from_samples({"safe": spread, "risky": 3 * spread})
        >>> model.fit(rng=0).ranges("quantiles")
           start  stop favours
        0   0.05  0.34    safe
        1   0.66  0.95   risky
        """
        higher_is_better = kind == "quantiles" or self.model.comparison.tuning.lorenz
        return range_frame(self.bands(kind, alpha, pair=pair), higher_is_better)

    def _positions(self, pair: tuple[Hashable, Hashable] | None) -> Pair:
        groups = self.model.comparison.groups
        labels = groups.labels.tolist()
        if pair is None:
            first, second = map(labels.index, self.deciding_pair)
            keeps_order = groups.dominant is not None or first > second
            return (first, second) if keeps_order else (second, first)
        is_pair = isinstance(pair, tuple | list) and len(pair) == 2 and pair[0] != pair[1]
        if not (is_pair and all(label in labels for label in pair)):
            raise DataError(f"pair must name two of the groups {listing(labels)}; got {pair!r}.")
        return labels.index(pair[0]), labels.index(pair[1])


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
        if (
            comparison.tuning.lorenz
            or comparison.adjustment
            or comparison.compliers
            or comparison.tuning.against
        ):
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
            return f"{opening} not {claim}, even in the middle of the range tested."
        extent = "which is all" if self.reject(VERDICT_LEVEL) else "but not on all"
        return f"{opening} {claim} {span(*established)}, {extent} of the range tested."

    def dominance_range(self, alpha: float = 0.05) -> tuple[Any, Any] | None:
        """Return the range around the middle of the domain on which dominance is established.

        The range grows by one point on each side at a time, and stops as soon as either side is
        not significant. The chance of any false claim is then at most `alpha`. It need not be the
        widest range that would pass, and it says nothing of the rest of the domain: `ranges`
        searches all of it, at a stricter critical value.

        Parameters
        ----------
        alpha : float
            The level.

        Returns
        -------
        tuple or None
            ``(low, high)``, or None if the middle of the domain is not significant.
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        grid, tested = self.model.comparison.grid, self.model.comparison.tested
        passes = [c.t_ratios > StudentLaw(c.degrees_of_freedom).isf(alpha) for c in tested]
        failures, middle = np.flatnonzero(~np.all(passes, axis=0)), len(grid) // 2
        reach = np.abs(failures - middle).min(initial=len(grid)) - 1
        if reach < 0:
            return None
        ends = grid.take([middle - reach, middle + reach], mode="clip").tolist()
        low, high = map(self.model.data["endog"].label, ends)
        return low, high
