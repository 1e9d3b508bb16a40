"""The tests of a fitted distribution function against the empirical one."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import scipy

from ..._typing import FloatArray
from ...base.distributions import NullLaw, SimulatedLaw, TailLaw
from ...base.errors import DataError
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ...base.variable import Kind
from ...sampling import Sampling
from .. import options, plot, reporting
from ..asymptotic import draw_limit, durbin_tail, kolmogorov_tail, small_sample_shift
from ..cautions import design_cautions, family_cautions
from ..fitted import ContinuousFit, FamilyFit
from ..fitting import fit_family, rows_used
from ..from_statsmodels import read_results
from ..quadratic import Expansion
from ..results import MaximumLikelihoodResults
from ..statistic import SIGNS, STATISTICS, Path, empirical_process
from .base import FamilyTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class GoodnessOfFit(FamilyTest[FamilyFit]):
    """Test that data follow a parametric family, with p-values that allow for the fit.

    The parameters are estimated by maximum likelihood, and the statistic measures the gap between
    the empirical and the fitted distribution function.

    Parameters
    ----------
    endog : array_like or scipy.stats.CensoredData
        The sample.
    exog : array_like, optional
        Regressors. A continuous family is then that of the errors of a linear regression, with
        ``loc`` as its intercept. Poisson and negative binomial counts get a log-linear mean.
    dist : str, SciPy family or frozen distribution
        A continuous family of ``scipy.stats``, itself or by name; ``"poisson"``, ``"nbinom"``,
        ``"geom"`` or ``"binom"``; or ``"stable"`` for the symmetric stable laws. With a frozen
        distribution, continuous or discrete, nothing is estimated.
    fixed : dict, optional
        Parameters to hold, by their SciPy names. Families on the positive half-line hold ``loc``
        at 0, and those on the unit interval ``scale`` at 1 too; a value of None frees them.
    statistic : {"ks", "cvm", "ad"}, optional
        Kolmogorov-Smirnov's sqrt(n) D, Cramer-von Mises' or Anderson-Darling's, which is usually
        the most powerful. The default is ``"ks"`` for exact, independent values, else ``"ad"``.
    alternative : {"two-sided", "greater", "less"}
        For ``"ks"``, the side of the fitted distribution function on which the true one lies, as
        in ``scipy.stats.kstest``.
    rounding : float, "auto" or tuple, optional
        The unit to which the outcome was rounded, or ``"auto"`` to find it. A pair adds the
        direction, as in ``(1, "down")``: ``"nearest"`` (the default), ``"down"`` or ``"up"``.
    censored : array_like or str, optional
        True for each row whose outcome is only a lower bound, such as a top code.
    frequencies : array_like or str, optional
        How many times each row occurs.
    weights, clusters, strata, lone_clusters
        A survey's design, as in `StochasticDominance`. The null then concerns the population.
    replicate_weights, replicate_scale
        Refused: the level of the test has been measured only with clusters and strata.
    time_series : bool
        Whether the rows are a stationary series, in time order. The null concerns its marginal law.
    block_length : float, optional
        The length of the blocks of the series that count as independent; by default sqrt(n).
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If the data lie outside the family's support, or the likelihood has no maximum.
    ValueError
        If the arguments contradict each other.

    Notes
    -----
    A plain `fit` takes the first of these methods that is valid:

    - ``"refined"`` is the limit law with a correction for small samples of exact, independent
      values. For ``"ks"`` with nothing estimated it is Kolmogorov's exact law.
    - ``"asymptotic"`` has no correction. For ``"ks"`` its ``approximation`` is Durbin's ``"p2"``,
      ``"p1"`` or ``"pg"``, or ``"limit"`` for ``n_resamples`` draws of the limiting process. For
      the other statistics it is ``"limit"``, which is computed and needs no draws.
    - ``"bootstrap"`` draws independent rows from the fitted law and refits each resample. It alone
      accepts a family that is not regular, such as the uniform, and a censored regression.

    The results also have ``params``, ``bse``, ``llf`` and ``aic``.

    References
    ----------
    Parker, T. M. (2011). Inference for Parametric Empirical Processes, chapter 1. Dissertation,
    University of Illinois at Urbana-Champaign.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> results = it.GoodnessOfFit(engel["income"], dist="gamma", statistic="ad").fit()
    >>> results.reject(0.05), round(float(results.params["a"]), 2)
    (True, 4.97)
    >>> errors = it.GoodnessOfFit.from_formula("np.log(foodexp) ~ np.log(income)", engel)
    >>> errors.fit().reject(0.05)
    True
    >>> accidents = it.GoodnessOfFit(range(6), frequencies=[447, 132, 42, 21, 3, 2], dist="nbinom")
    >>> round(accidents.fit().pvalue, 3)
    0.406
    """

    inputs: Mapping[str, Kind] = {**FamilyTest.inputs, **Sampling.inputs, "censored": "number"}
    variants = {"asymptotic": ("p2", "p1", "pg", "limit")}
    bypasses = {"limit": ("asymptotic_distribution",)}

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dist: Any = "norm",
        fixed: dict[str, float | None] | None = None,
        statistic: str | None = None,
        alternative: str = "two-sided",
        rounding: float | str | tuple[float | str, str] | None = None,
        censored: Any = None,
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
        rows = {
            "frequencies": frequencies,
            "weights": weights,
            "clusters": clusters,
            "strata": strata,
        }
        if isinstance(endog, scipy.stats.CensoredData):
            others = exog, censored, time_series or None, *rows.values()
            endog, censored = options.unpack_censored(endog, *others)
        super().__init__(
            endog,
            exog,
            censored=censored,
            replicate_weights=replicate_weights,
            missing=missing,
            **rows,
        )
        design = options.read_sampling(
            self.data, time_series, block_length, lone_clusters, replicate_scale
        )
        if design:
            self.sampling, self.clusters = design
        self._rounding = options.read_rounding(rounding)
        self.fitted = fit_family(self.data, dist, fixed, self._rounding)
        features = {
            "counts": self.fitted.family.is_discrete,
            "rounding": rounding is not None,
            "censoring": censored is not None,
            "a sampling design": design is not None,
        }
        obstacle = next((name for name, is_there in features.items() if is_there), None)
        is_glm = isinstance(dist, options.GeneralizedLinear)
        self._statistic = options.read_statistic(statistic, alternative, obstacle, is_glm)
        self.side, basis = alternative, STATISTICS[self._statistic].basis
        self._expansion = None if basis is None else Expansion(basis, self.fitted, self.clusters)
        self._check_testable()

    @classmethod
    def from_results(cls, fitted: Any, **keywords: Any) -> Self:
        """Test the law that a model fitted by statsmodels assumes.

        The model is refitted by maximum likelihood, with its link, offset and exposure. That gives
        its own coefficients back, and replaces a gamma model's Pearson dispersion.

        Parameters
        ----------
        fitted : statsmodels results
            Of ``OLS``, ``Poisson``, ``NegativeBinomial``, or a ``GLM`` with the Poisson, negative
            binomial, gamma or Gaussian family. Such a GLM's ``alpha`` is held as it was given.
        **keywords
            ``statistic``, ``alternative``, ``censored`` and the sampling design, and for a linear
            regression ``dist``, ``fixed`` and ``rounding``. If the model has a formula, those that
            describe rows may be column names.

        Returns
        -------
        GoodnessOfFit
            The model, ready for `fit`.

        Raises
        ------
        TypeError
            For any other model.
        ValueError
            If the model has weights, or a covariance for dependent rows that no keyword describes.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> engel, family = it.datasets.load_engel(), sm.families.Gamma(sm.families.links.Log())
        >>> glm = sm.GLM.from_formula("foodexp ~ np.log(income)", engel, family=family).fit()
        >>> round(it.GoodnessOfFit.from_results(glm).fit().pvalue, 4)
        0.0266
        """
        return cls(**read_results(fitted, keywords))

    def _check_testable(self) -> None:
        if obstacle := self.analytic_obstacle():
            if self.clusters is not None:
                raise DataError(
                    f"{obstacle} Only the bootstrap could judge it, and that draws independent "
                    "rows. Choose a simpler model, or hold parameters with fixed."
                )
        elif (
            self._expansion and self.fitted.recording.unit and not len(self._expansion.eigenvalues)
        ):
            raise DataError(
                f"{self.data['endog'].name!r} has so few possible values that the fit matches any "
                "frequencies, and nothing is left to test. Hold a parameter with fixed."
            )

    @property
    def title(self) -> str:  # type: ignore[override]
        return f"{STATISTICS[self._statistic].name} Goodness-of-Fit Test"

    @property
    def default_method(self) -> str:  # type: ignore[override]
        refused = self.refusals()
        return next(
            (name for name in ("refined", "asymptotic") if name not in refused), "bootstrap"
        )

    def path_of(self, fitted: FamilyFit) -> Path:
        if self._expansion:
            return Expansion(self._expansion.basis, fitted).path()
        assert isinstance(fitted, ContinuousFit)
        return empirical_process(fitted.law.cdf(fitted.z))

    def statistic_of(self, fitted: FamilyFit) -> float:
        if self._expansion:
            return Expansion(self._expansion.basis, fitted, self.clusters).statistic
        return super().statistic_of(fitted)

    def observed_statistic(self) -> float:
        return self._expansion.statistic if self._expansion else super().observed_statistic()

    def compute_statistic(self, endog: FloatArray, exog: FloatArray | None) -> float:
        used = rows_used(self.data)
        return super().compute_statistic(endog[used], None if exog is None else exog[used])

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray | None]:
        """Draw from the fitted law. With censoring, a second column of ``endog`` marks its rows."""
        if self.clusters is not None:
            check_served(self, "resample")
        return super().resample(rng)

    def refusals(self) -> dict[str, str]:
        reasons = super().refusals()
        if self.clusters is not None:
            reasons["bootstrap"] = "It draws independent, unweighted rows."
        if self._expansion:
            reasons |= dict.fromkeys(("p2", "p1", "pg"), 'It belongs to statistic="ks".')
            if not self._expansion.is_classical:
                reasons.setdefault("refined", "Its correction is for exact, independent values.")
        return reasons

    def refined_distribution(self) -> NullLaw:
        check_served(self, "refined_distribution")
        if self._expansion:
            return TailLaw(self._expansion.tail(is_refined=True))
        two_sided, law = self.side == "two-sided", self.fitted.law
        if not law.free:
            return TailLaw(partial(kolmogorov_tail, two_sided=two_sided, nobs=self.nobs))
        return TailLaw(partial(durbin_tail, law, "p2", two_sided, small_sample_shift(self.nobs)))

    def asymptotic_distribution(self, approximation: str = "p2") -> NullLaw:
        check_served(self, "asymptotic_distribution", approximation)
        two_sided, law = self.side == "two-sided", self.fitted.law
        if not law.free and approximation == "p2":
            return TailLaw(partial(kolmogorov_tail, two_sided=two_sided))
        return TailLaw(partial(durbin_tail, law, approximation, two_sided, 0.0))

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant != "limit":
            return super().null_law(plan)
        if self._expansion:
            return TailLaw(self._expansion.tail(is_refined=False))
        if not self.fitted.law.free:
            return TailLaw(partial(kolmogorov_tail, two_sided=self.side == "two-sided"))
        draw = partial(draw_limit, self.fitted.law, SIGNS[self.side])
        return SimulatedLaw(plan.simulate(draw, batch_size=1000))

    def standard_errors(self) -> pd.Series:
        if self.clusters is None:
            return super().standard_errors()
        names, _, influence = self.fitted.linearize()
        values = np.zeros((self.nobs, len(names)))
        values[rows_used(self.data)] = self.fitted.nobs * influence[self.fitted.records]
        return pd.Series(self.sampling.standard_error(values) if names else [], names, float)

    def cautions(self, plan: Plan) -> list[str]:
        cautions = list(family_cautions(self.fitted, plan, self._statistic))
        return cautions + (design_cautions(self.sampling, self.clusters) if self.clusters else [])

    def tuning(self, plan: Plan) -> dict[str, Any]:
        unit, direction, *_ = self.fitted.recording
        is_discrete = self.fitted.family.is_discrete
        rounding = (unit, direction) if unit and not is_discrete else None
        own = {"alternative": self.side, "statistic": self._statistic}
        return super().tuning(plan) | own | {"rounding": rounding, "discrete": is_discrete}

    def citations(self, plan: Plan) -> list[str]:
        if self._expansion:
            return cite("anderson1952", "stephens1974", "ineqtests")
        if plan.method == "bootstrap":
            return cite("parker2011inference")
        is_ours = plan.method == "refined" or plan.variant == "limit"
        is_ours |= plan.variant == "p2" and self.side == "two-sided"
        return cite("parker2011inference", "durbin1985first", *["ineqtests"] * is_ours)

    def summary_header(self, results: MaximumLikelihoodResults) -> Header:
        left, right = super().summary_header(results)
        if self._expansion:
            return left | reporting.recording_header(self.fitted), right
        gap = results.statistic / np.sqrt(self.nobs)
        return left | {"Largest gap, D": gap}, right | {"Alternative": self.side}

    def summary_notes(self, results: MaximumLikelihoodResults) -> list[str]:
        notes = super().summary_notes(results)
        if self._rounding and not self.fitted.recording.unit:
            notes.append("The values show no unit of rounding, so they are taken as exact.")
        if obstacle := self.analytic_obstacle():
            notes.append(f"Only the bootstrap is valid. {obstacle}")
        return notes

    def plot_process(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        if not self._expansion:
            return super().plot_process(ax, results)
        plot.accumulation(ax, self.observed_path, results.statistic, results.critical_value(0.05))
        ax.set_xlabel("Fitted distribution function")
        return None
