"""What the tests of a null of dominance share: the bootstrap, its options, and the verdict."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ..._typing import Seed
from ...base.distributions import NullLaw
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from .. import cautions, plot, reporting
from ..bootstrap import bootstrap_law
from ..options import FIT_OPTIONS, SCHEMES, read_options
from ..results import DominanceResults, pairwise_law
from .base import GroupComparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Results = TypeVar("Results", bound=DominanceResults)

_SOURCES = {
    "subsampling": "linton2005",
    "none": "barrett2003",
    "donald-hsu": "donald2016",
    "numerical-delta": "hong2018",
}


class ResampledDominance(GroupComparison[Results]):
    """A test whose null is that one group's curve lies nowhere above another's."""

    options: Mapping[str, Sequence[str]] = {"bootstrap": FIT_OPTIONS}
    # These schemes draw every pair's statistic at once.
    bypasses: Mapping[str, Sequence[str]] = dict.fromkeys(SCHEMES, ("resample", "draw_statistics"))
    # Running sums over many rows must not break a tie between a draw and the statistic.
    tie_tolerance = 1e-7

    def fit(  # type: ignore[override]
        self,
        method: str | None = None,
        *,
        approximation: str | None = None,
        scheme: str | None = None,
        selection: str | None = None,
        threshold: float | str | tuple[str, float] | None = None,
        combine: str | None = None,
        subsample_size: int | Sequence[int] | None = None,
        subsample_rule: str | None = None,
        corrections: bool | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Results:
        """Compute the statistic and judge it.

        Parameters
        ----------
        method : {"bootstrap", "refined", "asymptotic"}, optional
            One of `methods`; by default the bootstrap.
        approximation : {"rice", "durbin", "parker"}, optional
            For the refined method: Rice's formula above order 1, Durbin's at order 1, or either
            with the published plug-in estimate.
        scheme : str, optional
            How to resample. The default follows the design: ``"iid"`` draws rows, ``"rao-wu"``
            a survey's clusters or reweighted rows, ``"replicates"`` a mixture of replicate
            weights and ``"stationary"`` blocks of a series. For stochastic dominance between
            independent samples it is ``"combined"``, the larger p-value of ``"iid"`` and
            ``"permutation"``. There are also ``"multiplier"``, ``"subsampling"`` and, for
            residuals, ``"wild"`` and ``"residual"``.
        selection : {"contact", "none", "donald-hsu", "numerical-delta"}, optional
            How to discount the points where the curves are clearly in order. The default leaves
            them out, and ``"none"`` is the least favourable case.
        threshold : float, "cube-root" or ("cube-root", c), optional
            Use the paper's contact set: the points where the curves differ by less than this, or
            than c over the cube root of the mean sample size. c is 0.5 at order 1 and 3 above.
        combine : {"pvalues", "minimum"}, optional
            Without ``dominant``: take the largest p-value over pairs, or the paper's minimum over
            pairs within each resample.
        subsample_size : int or sequence of int, optional
            The rows in a subsample of the smallest group; by default the root of its size.
        subsample_rule : {"mean-critical-value", "median-pvalue"}, optional
            How several sizes are combined: as by Linton, Song and Whang, or as by Parker.
        corrections : bool, optional
            False leaves out the small-sample corrections of a scheme that has them, and the
            guard against rare losses.
        n_resamples, rng, n_jobs, progress
            As in `HypothesisTest.fit`.

        Returns
        -------
        DominanceResults
            Read-only results, which add ``verdict``, ``pairs``, ``deciding_pair``, ``balance``,
            ``bands()`` and ``ranges()``.

        Examples
        --------
        >>> samples = {"low": np.arange(50), "high": np.arange(50) + 100}
        >>> model = it.StochasticDominance.from_samples(samples, dominant="high")
        >>> model.fit(scheme="permutation", selection="none", rng=0).pvalue
        1.0
        """
        return super().fit(
            method,
            approximation=approximation,
            scheme=scheme,
            selection=selection,
            threshold=threshold,
            combine=combine,
            subsample_size=subsample_size,
            subsample_rule=subsample_rule,
            corrections=corrections,
            n_resamples=n_resamples,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )

    def null_law(self, plan: Plan) -> NullLaw:
        options = read_options(plan, self.comparison)
        if options.scheme is None:
            return super().null_law(plan)
        return bootstrap_law(self.comparison, options, plan, self.batch_size, self.tie_tolerance)

    def cautions(self, plan: Plan) -> list[str]:
        options = read_options(plan, self.comparison)
        return [
            *cautions.sample_cautions(self.comparison, plan),
            *cautions.option_cautions(self.comparison, plan, options),
        ]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        options = vars(read_options(plan, self.comparison))
        chosen = {name: value for name, value in options.items() if value is not None}
        return {"statistic": self.comparison.tuning.statistic, **super().tuning(plan), **chosen}

    def citations(self, plan: Plan) -> list[str]:
        options = read_options(plan, self.comparison)
        keys = [_SOURCES[name] for name in (options.scheme, options.selection) if name in _SOURCES]
        is_studentised = options.selection == "contact" and options.threshold is None
        is_corrected = options.corrections or options.rare_loss_guard
        if is_studentised or is_corrected or options.scheme == "combined":
            keys.append("ineqtests")
        return [*cite("linton2008bootstrap"), *super().citations(plan), *cite(*keys)]

    def summary_header(self, results: Results) -> Header:
        left, right = super().summary_header(results)
        tuning = self.comparison.tuning
        left["Statistic"] = (results.statistic, "(KS)" if tuning.statistic == "ks" else "(CvM)")
        right |= {} if tuning.lorenz else {"Order": tuning.order}
        return left, right | {"Grid points": len(self.comparison.grid)}

    def summary_notes(self, results: Results) -> list[str]:
        law, combine = pairwise_law(results), results.plan.options.get("combine")
        notes = [results.verdict, *reporting.pair_notes(self.comparison, law, combine)]
        return notes + reporting.causal_notes(self.comparison)

    def plot_process(self, ax: "Axes", results: Results) -> None:
        plot.difference(ax, self.comparison, pairwise_law(results))
