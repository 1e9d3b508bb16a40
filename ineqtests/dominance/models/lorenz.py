"""The test of Lorenz and generalised Lorenz dominance."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.checks import check_choice, check_flag
from ...base.errors import warn
from ...base.plan import Plan
from .. import plot
from ..cautions import lorenz_cautions
from ..options import Tuning
from ..results import LorenzResults
from .resampled import ResampledDominance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class LorenzDominance(ResampledDominance[LorenzResults]):
    """Test the null hypothesis that one group's Lorenz curve is nowhere below the others'.

    The dominant group is then the more equal one, by every measure of relative inequality that
    falls with a transfer from richer to poorer.

    Parameters
    ----------
    endog : array_like
        The incomes, or without `exog` one column for each of several paired incomes.
    exog : array_like, optional
        Each row's group.
    dominant : label, optional
        The group that, under the null, dominates every other. By default the null is that some
        group dominates another.
    generalized : bool
        Whether to multiply each curve by its group's mean, so that the level of income counts too.
    statistic : {"ks", "cvm"}
        The largest violation, or the integral of the squared violations.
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
        If a group is too small or, unless `generalized`, its mean is not positive.

    Notes
    -----
    The results add ``gini`` to those of `StochasticDominance`, and `fit` takes the same options.
    Its schemes are the one that suits the design, then ``"multiplier"`` and ``"subsampling"``.

    Examples
    --------
    >>> samples = {"even": np.arange(101, 201), "uneven": np.arange(1, 101)}
    >>> it.LorenzDominance.from_samples(samples, dominant="uneven").fit(rng=0).reject()
    True
    """

    variants: Mapping[str, Sequence[str]] = {
        "bootstrap": ("iid", "rao-wu", "stationary", "replicates", "multiplier", "subsampling")
    }
    results_class = LorenzResults

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dominant: Hashable | None = None,
        generalized: bool = False,
        statistic: str = "ks",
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
        statistic = check_choice("statistic", statistic, ("ks", "cvm"))
        super().__init__(
            endog,
            exog,
            Tuning(
                statistic,
                lorenz=True,
                generalized=check_flag("generalized", generalized),
                target=target,
            ),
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
        self.title = f"{'Generalised ' if generalized else ''}Lorenz Dominance Test"
        count = sum(int(np.sum(sample.values < 0)) for sample in self.comparison.samples)
        if count and not generalized:
            warn(
                f"{self.data['endog'].name!r} has {count:,} negative value{'s' * (count > 1)}, so "
                "a Lorenz curve dips below zero and a Gini coefficient can exceed one. The test is "
                "still valid."
            )

    def cautions(self, plan: Plan) -> list[str]:
        return [*super().cautions(plan), *lorenz_cautions(self.comparison)]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return {"generalized": self.comparison.tuning.generalized, **super().tuning(plan)}

    def summary_notes(self, results: LorenzResults) -> list[str]:
        meaning = (
            "To dominate is to be better off: any poorest fraction has the higher mean income."
            if self.comparison.tuning.generalized
            else "To dominate is to be more equal: any poorest fraction holds more of the total."
        )
        return [*super().summary_notes(results), meaning]

    def plot_data(self, ax: "Axes", results: LorenzResults) -> None:
        plot.lorenz_curves(ax, self.comparison)
