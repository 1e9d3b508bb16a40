"""The Kolmogorov-Smirnov test with estimated parameters."""

from functools import partial
from typing import Any

import numpy as np

from ...base.checks import check_choice
from ...base.distributions import NullLaw, SimulatedLaw, TailLaw
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ..asymptotic import draw_limit, durbin_tail, kolmogorov_tail, small_sample_shift
from ..fitted import ContinuousFit
from ..results import GoodnessOfFitResults
from ..statistic import SIGNS, Path, empirical_process
from .base import FamilyTest


class GoodnessOfFit(FamilyTest):
    """Kolmogorov-Smirnov test of a parametric family, with p-values that allow for the fit.

    The parameters are estimated by maximum likelihood, and the statistic is sqrt(n) D, where D is
    the largest gap between the empirical and the fitted distribution function.

    Parameters
    ----------
    endog : array_like
        The sample: independent observations of a continuous variable.
    exog : array_like, optional
        Regressors. The test then concerns the errors of a linear regression, with ``loc`` as
        its intercept.
    dist : str, SciPy family or frozen distribution
        A continuous family of ``scipy.stats``, itself or by name, or ``"stable"`` for the
        symmetric stable laws. With a frozen distribution nothing is estimated.
    fixed : dict, optional
        Parameters to hold, by their SciPy names. Families on the positive half-line hold ``loc``
        at 0, and those on the unit interval ``scale`` at 1 too; a value of None frees them.
    alternative : {"two-sided", "greater", "less"}
        The side of the fitted distribution function on which the true one lies, as in
        ``scipy.stats.kstest``.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Notes
    -----
    The methods of `fit`:

    - ``"refined"``, the default, is Durbin's P2 with two boundaries and a shift for small
      samples. With nothing estimated it is Kolmogorov's exact law.
    - ``"asymptotic"`` has no shift. Its ``approximation`` is Durbin's ``"p2"``, ``"p1"`` or
      ``"pg"``, or ``"limit"`` for ``n_resamples`` draws of the limiting process.
    - ``"bootstrap"`` draws from the fitted law and refits each resample. It alone accepts a
      family that is not regular, such as the uniform.

    The results also have ``params``.

    References
    ----------
    Parker, T. M. (2011). Inference for Parametric Empirical Processes, chapter 1. Dissertation,
    University of Illinois at Urbana-Champaign.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> results = it.GoodnessOfFit(engel["income"], dist="gamma").fit()
    >>> results.reject(0.05), round(float(results.params["a"]), 2)
    (True, 4.97)
    >>> errors = it.GoodnessOfFit.from_formula("np.log(foodexp) ~ np.log(income)", engel)
    >>> errors.fit().reject(0.05)
    True
    """

    title = "Kolmogorov-Smirnov Goodness-of-Fit Test"
    variants = {"asymptotic": ("p2", "p1", "pg", "limit")}
    bypasses = {"limit": ("asymptotic_distribution",)}
    default_method = "refined"

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dist: Any = "norm",
        fixed: dict[str, float | None] | None = None,
        alternative: str = "two-sided",
        missing: str = "raise",
    ) -> None:
        self.side = check_choice("alternative", alternative, SIGNS)
        super().__init__(endog, exog, dist, fixed, missing)

    def path_of(self, fitted: ContinuousFit) -> Path:
        return empirical_process(fitted.law.cdf(fitted.z))

    def refined_distribution(self) -> NullLaw:
        check_served(self, "refined_distribution")
        two_sided, law = self.side == "two-sided", self.fitted.law
        if not law.free:
            return TailLaw(partial(kolmogorov_tail, two_sided=two_sided, nobs=self.nobs))
        shift = small_sample_shift(self.nobs)
        return TailLaw(partial(durbin_tail, law, "p2", two_sided, shift))

    def asymptotic_distribution(self, approximation: str = "p2") -> NullLaw:
        check_served(self, "asymptotic_distribution", approximation)
        two_sided, law = self.side == "two-sided", self.fitted.law
        if not law.free and approximation == "p2":
            return TailLaw(partial(kolmogorov_tail, two_sided=two_sided))
        return TailLaw(partial(durbin_tail, law, approximation, two_sided, 0.0))

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant != "limit":
            return super().null_law(plan)
        if not self.fitted.law.free:
            return TailLaw(partial(kolmogorov_tail, two_sided=self.side == "two-sided"))
        draw = partial(draw_limit, self.fitted.law, SIGNS[self.side])
        return SimulatedLaw(plan.simulate(draw, batch_size=1000))

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return super().tuning(plan) | {"alternative": self.side}

    def citations(self, plan: Plan) -> list[str]:
        if plan.method == "bootstrap":
            return cite("parker2011inference")
        is_ours = plan.method == "refined" or plan.variant == "limit"
        is_ours |= plan.variant == "p2" and self.side == "two-sided"
        return cite("parker2011inference", "durbin1985first", *["ineqtests"] * is_ours)

    def summary_header(self, results: GoodnessOfFitResults) -> Header:
        left, right = super().summary_header(results)
        gap = results.statistic / np.sqrt(self.nobs)
        return left | {"Largest gap, D": gap}, right | {"Alternative": self.side}
