"""The test of stochastic dominance of any order."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ...base.checks import check_choice
from ...base.distributions import NullLaw, TailLaw
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.variable import Kind
from ..asymptotic import known_law_tail, refined_tail, smirnov_tail
from ..cautions import stochastic_cautions
from ..contrast import Contrast
from ..domain import read_weighting
from ..known_law import read_law
from ..options import SCHEMES, Tuning, check_order
from ..reporting import meaning
from ..results import DominanceResults
from .resampled import ResampledDominance


class StochasticDominance(ResampledDominance[DominanceResults]):
    """Test the null hypothesis that one group stochastically dominates others.

    A group dominates at order 1 if its distribution function is nowhere higher, so that its
    outcomes are the larger ones; at order 2 the integrals of these functions are compared, and so
    on. A rejection refutes dominance. To establish it, use `NonDominance`.

    Parameters
    ----------
    endog : array_like
        The outcome, or without `exog` one column for each of several paired outcomes. At order 1
        it may hold ordered categories.
    exog : array_like, optional
        Each row's group.
    dominant : label, optional
        The group that, under the null, dominates every other. By default the null is that some
        group dominates another.
    order : int
        The order of dominance.
    statistic : {"ks", "cvm"}
        The largest violation, or the integral of the squared violations.
    domain : tuple of float, optional
        The range tested; by default that of the pooled data.
    grid : int or array_like, optional
        The points compared, or their number, spaced by rank. By default every distinct value, or
        1,000 of them if there are more than 20,000.
    against : frozen SciPy distribution, optional
        A known law with which one sample of independent rows is compared. Its label is its
        family's name, or its key in a dict.
    weighting : {"uniform", "inverse-se", "taper"}, tuple or callable, optional
        Non-negative factors on the difference of the curves, as a function of the points.
        ``"inverse-se"`` divides by the standard error, which gives the tails more say.
        ``("taper", low, high, a)`` is the paper's weight, which falls beyond that range; alone,
        ``"taper"`` starts at the pooled 5% and 95% points.
    controls : array_like or str, optional
        Variables to remove from the outcome, such as ``"age + C(region)"`` with a formula.
        The test is then about residuals. To ask which group does better at the same covariates,
        use `propensity`.
    adjustment : {"linear", "partially-linear", "single-index"} or callable, optional
        How each group's outcome depends on the controls; by default linearly. In the partially
        linear model the last control enters smoothly. A function ``f(endog, exog)``, which may
        also take ``weights``, returns the residuals.
    levels : {"mean", "intercept", "removed"}, optional
        Whether residuals are compared at the average controls (the default), at controls of
        zero, or with each group's level taken out.
    propensity : array_like or str, optional
        The terms of a logit, by which two groups are reweighted to have the same covariates.
    target : {"all", "overlap"} or label
        Whose covariates those are: everyone's, those common in both groups, or one group's.
    instrument : array_like or str, optional
        A variable whose later value moves rows from the first of two groups to the second. The
        test is then about the compliers, and `propensity` reweights the instrument's groups.
    frequencies : array_like or str, optional
        The number of identical rows that each row stands for.
    weights, clusters, strata : array_like or str, optional
        A survey's sampling weights, primary sampling units and strata.
    lone_clusters : {"raise", "merge"}
        What to do with strata that hold a single cluster.
    replicate_weights : array_like or list of str, optional
        A column of weights for each of a survey's replicates, in place of clusters and strata.
    replicate_scale : float, optional
        The factor on their sum of squares in the survey's variance formula, such as 4 / 80.
    time_series : bool
        Whether each group's rows are a stationary series, in time order.
    block_length : float, optional
        The mean length of the resampled blocks; by default estimated from each series.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.

    Attributes
    ----------
    groups : pandas.Index
        The groups' labels.

    Raises
    ------
    DataError
        If a group is too small, the outcome is constant, the propensity separates the groups, or
        the instrument does not raise the share of the second group.

    See Also
    --------
    NonDominance : Establishes dominance on a range.
    LorenzDominance : Compares inequality.

    Notes
    -----
    For the KS statistic of independent samples, ``method="asymptotic"`` is Smirnov's bound at
    order 1, and ``method="refined"`` is Rice's formula at higher orders and Durbin's for
    residuals at order 1.

    References
    ----------
    Linton, O., Song, K. and Whang, Y.-J. (2008). Bootstrap tests of stochastic dominance with
    asymptotic similarity on the boundary. cemmap working paper CWP08/08.

    Parker, T. (2011). Inference for Parametric Empirical Processes, chapter 3. Dissertation,
    University of Illinois.

    Examples
    --------
    >>> spread = np.linspace(-1, 1, 200)
    >>> samples = {"safe": spread, "risky": 3 * spread}
    >>> results = it.StochasticDominance.from_samples(samples, dominant="safe", order=2).fit(rng=0)
    >>> results.pairs.round(3)
      dominant dominated  statistic  pvalue  pvalue_holm
    0     safe     risky      0.000   1.000        1.000
    1    risky      safe      5.025   0.001        0.002
    """

    inputs: Mapping[str, Kind] = {
        **ResampledDominance.inputs,
        "controls": "regressors",
        "instrument": "labels",
    }
    variants: Mapping[str, Sequence[str]] = {
        "bootstrap": SCHEMES,
        "refined": ("rice", "durbin", "parker"),
    }
    ordered_inputs = ("endog",)
    results_class = DominanceResults
    takes_known_law = True

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dominant: Hashable | None = None,
        order: int = 1,
        statistic: str = "ks",
        domain: tuple[float, float] | None = None,
        grid: Any = None,
        against: Any = None,
        weighting: str | tuple[Any, ...] | Callable[..., ArrayLike] | None = None,
        controls: Any = None,
        adjustment: str | Callable[..., Any] | None = None,
        levels: str | None = None,
        propensity: Any = None,
        target: Hashable = "all",
        instrument: Any = None,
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
        if controls is None and (adjustment is not None or levels is not None):
            raise ValueError(
                "adjustment and levels say how controls are removed. Give controls too."
            )
        order = check_order(order)
        weighting = read_weighting(weighting, order)
        if weighting == "inverse-se" and statistic == "cvm":
            raise ValueError(
                "weighting='inverse-se' takes the largest t ratio. Use statistic='ks'."
            )
        tuning = Tuning(
            check_choice("statistic", statistic, ("ks", "cvm")),
            order,
            domain=domain,
            grid=grid,
            weighting=weighting if callable(weighting) else None,
            adjustment="linear" if adjustment is None else adjustment,
            levels=levels,
            inverse_se=weighting == "inverse-se",
            target=target,
            against=read_law(against, order),
        )
        super().__init__(
            endog,
            exog,
            tuning,
            dominant,
            controls=controls,
            propensity=propensity,
            instrument=instrument,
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

    def refusals(self) -> dict[str, str]:
        reasons, sampling = super().refusals(), self.sampling
        tuning, adjustment = self.comparison.tuning, self.comparison.adjustment
        if not sampling.has_independent_rows or sampling.is_paired:
            kind = "reweighted" if self.comparison.propensity else sampling.label
            reason = f"it needs independent, unweighted samples, and these are {kind} data."
            reasons |= dict.fromkeys(("combined", "permutation", "refined", "asymptotic"), reason)
        if tuning.against:
            reason = "it is for two samples, and here one is a known law."
            reasons |= dict.fromkeys(("permutation", "multiplier", "subsampling", "parker"), reason)
        if adjustment is None:
            reason = "it redraws the residuals of a regression, so it needs controls."
            reasons |= dict.fromkeys(("wild", "residual"), reason)
        else:
            reason = "it ignores that the controls were fitted."
            reasons |= dict.fromkeys(
                ("combined", "permutation", "multiplier", "asymptotic"), reason
            )
            if not sampling.has_independent_rows:
                reasons["wild"] = reasons["residual"] = reasons["iid"]
            if obstacle := adjustment.analytic_obstacle(tuning.order):
                reasons.setdefault("refined", f"{obstacle}.")
        if tuning.statistic != "ks":
            reasons |= dict.fromkeys(("refined", "asymptotic"), "it needs statistic='ks'.")
        if tuning.inverse_se:
            reasons |= dict.fromkeys(("refined", "asymptotic"), "it needs a fixed weighting.")
        if tuning.order > 1 or tuning.weighting is not None:
            reasons.setdefault("asymptotic", "Smirnov's bound is for order 1 without weighting.")
        if tuning.order > 1:
            return reasons | {"durbin": "it is for order 1; higher orders use 'rice'."}
        if adjustment is None or tuning.weighting is not None:
            reasons.setdefault("refined", "at order 1 it needs controls and takes no weighting.")
        return reasons | {"rice": "it is for order 2 and above; order 1 uses 'durbin'."}

    def asymptotic_distribution(self) -> NullLaw:
        check_served(self, "asymptotic_distribution")
        return self.comparison.combine([TailLaw(smirnov_tail)] * len(self.comparison.contrasts))

    def refined_distribution(self, approximation: str | None = None) -> NullLaw:
        check_served(self, "refined_distribution", approximation)
        laws = [self._refined(c, approximation != "parker") for c in self.comparison.contrasts]
        return self.comparison.combine(laws)

    def cautions(self, plan: Plan) -> list[str]:
        return [*super().cautions(plan), *stochastic_cautions(self.comparison, plan)]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        tuning, adjustment = self.comparison.tuning, self.comparison.adjustment
        own: dict[str, Any] = {
            "order": tuning.order,
            "weighted_domain": tuning.weighting is not None,
        }
        if tuning.inverse_se:
            own |= {"weighted_domain": True, "weighting": "inverse-se"}
        if compliers := self.comparison.compliers:
            own["complier_share"] = compliers.share
        return own | super().tuning(plan) | (adjustment.settings if adjustment else {})

    def citations(self, plan: Plan) -> list[str]:
        keys = ["abadie2002"] if self.comparison.compliers else []
        if plan.method == "refined":
            keys += [] if plan.variant == "parker" else ["ineqtests"]
            return cite("parker2011inference", *keys)
        if plan.method == "asymptotic":
            return cite("barrett2003", *keys)
        keys += ["ineqtests"] if self.comparison.tuning.inverse_se else []
        return [*super().citations(plan), *cite(*keys)]

    def summary_notes(self, results: DominanceResults) -> list[str]:
        tuning, adjustment = self.comparison.tuning, self.comparison.adjustment
        notes = [*super().summary_notes(results), meaning(tuning.order)]
        if tuning.weighting is not None:
            notes.append("The difference of the curves is multiplied by the given weighting.")
        if tuning.inverse_se:
            notes.append("The difference of the curves is divided by its standard error.")
        return notes + ([adjustment.describe()] if adjustment else [])

    def _refined(self, contrast: Contrast, safeguard: bool) -> TailLaw:
        comparison, adjustment = self.comparison, self.comparison.adjustment
        tuning, domain = comparison.tuning, (comparison.grid[0], comparison.grid[-1])
        values = adjustment.residuals if adjustment else [s.values for s in comparison.samples]
        if tuning.against:
            tail = known_law_tail(tuning.against, tuning.order, domain, tuning.weighting)
        else:
            tail = refined_tail(
                values[contrast.dominant],
                values[contrast.dominated],
                order=tuning.order,
                domain=domain,
                weighting=tuning.weighting,
                effect=adjustment.estimation_effect(*contrast.pair) if adjustment else None,
                safeguard=safeguard,
            )
        scale = float(comparison.distances[contrast.pair](contrast.pooled_error, contrast.rate))
        return TailLaw(tail, scale=scale or 1.0)
