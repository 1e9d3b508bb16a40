"""The distribution-free test based on Khmaladze's martingale transform."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from ...base.checks import check_choice, check_number
from ...base.distributions import NullLaw, TailLaw
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ..asymptotic import brownian_square_tail, brownian_tail
from ..cautions import ONE_SIDED_TRANSFORM
from ..fitted import ContinuousFit
from ..martingale import DEFAULT_TRIM, exponential_path, general_path, least_squares_path
from ..options import read_statistic
from ..plot import accumulation
from ..results import MaximumLikelihoodResults
from ..statistic import Path
from .base import FamilyTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The exponential process bends between observations, and so many chords follow it to 1e-5.
_CELLS = 2000


class KhmaladzeGoodnessOfFit(FamilyTest[ContinuousFit]):
    """Test of a parametric family whose critical values are the same for every family.

    Khmaladze's transform removes the effect of estimation from the empirical process. What is
    left tends to a Brownian motion, and the statistic is its largest excursion or its mean square.

    Parameters
    ----------
    endog, exog, dist, fixed, frequencies, missing
        As in `GoodnessOfFit`. The family must be continuous and regular.
    estimates : dict or callable, optional
        Estimates of the free parameters and slopes by name, in place of maximum likelihood. Any
        that are root-n consistent will do. The bootstrap needs a function ``f(endog, exog)``.
    statistic : {"ks", "cvm"}
        The largest excursion, or the mean square.
    alternative : {"two-sided", "greater", "less"}
        For ``"ks"``, which excursions count: both, the positive or the negative.
    trim : float, optional
        The fitted probability up to which the process is followed. The default is 0.95, since
        the transform is unstable in the upper tail; for the exponential family it is 1.
    compensator : {"exact", "rls"}
        The transform as an integral, in closed form for the exponential family, or by recursive
        least squares on 1.5 n equal cells, which is conservative in small samples.

    Raises
    ------
    DataError
        If the data lie outside the family's support, or the family is not regular at the fit.

    Notes
    -----
    The methods of `fit` are ``"asymptotic"``, the default, and a parametric ``"bootstrap"``.
    The results also have ``params``, ``bse``, ``llf`` and ``aic``.

    The transform reads the data from left to right, so a sample and its mirror image give
    different results. Where the direction of a departure is unknown, prefer `GoodnessOfFit`.

    References
    ----------
    Parker, T. M. (2011). Inference for Parametric Empirical Processes, section 1.4. Dissertation,
    University of Illinois at Urbana-Champaign.

    Examples
    --------
    >>> strikes = it.datasets.load_strikes()
    >>> results = it.KhmaladzeGoodnessOfFit(strikes["duration"], dist="expon").fit()
    >>> results.reject(0.05), round(results.critical_value(0.05), 4)
    (False, 2.2414)
    """

    title = "Khmaladze Goodness-of-Fit Test"
    default_method = "asymptotic"

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dist: Any = "norm",
        fixed: dict[str, float | None] | None = None,
        estimates: Mapping[str, float] | Callable[..., Mapping[str, float]] | None = None,
        statistic: str = "ks",
        alternative: str = "two-sided",
        trim: float | None = None,
        compensator: str = "exact",
        frequencies: Any = None,
        missing: str = "raise",
    ) -> None:
        check_choice("statistic", statistic, ("ks", "cvm"))
        self._statistic, self.side = (
            read_statistic(statistic, alternative, None, False),
            alternative,
        )
        self._compensator = check_choice("compensator", compensator, ("exact", "rls"))
        super().__init__(endog, exog, frequencies=frequencies, missing=missing)
        self.fitted = self.fit_regular(dist, fixed, estimates)
        family = self.fitted.family
        self._is_exponential = family.facts.is_exponential and family.free == ("scale",)
        if self._is_exponential and trim in (None, 1):
            self._trim = 1.0
        else:
            self._trim = check_number("trim", DEFAULT_TRIM if trim is None else trim, 0.1, 0.9999)

    def path_of(self, fitted: ContinuousFit) -> Path:
        z, law = fitted.z, fitted.law
        if self._compensator == "rls":
            return least_squares_path(z, law, self._trim, cells=round(1.5 * len(z)))
        if self._is_exponential:
            return exponential_path(z, self._trim, _CELLS if self._statistic == "cvm" else 1)
        return general_path(z, law, self._trim)

    def statistic_of(self, fitted: ContinuousFit) -> float:
        if self._statistic == "cvm":
            return self.path_of(fitted).mean_square(self._trim)
        return super().statistic_of(fitted)

    def observed_statistic(self) -> float:
        if self._statistic == "cvm":
            return self.observed_path.mean_square(self._trim)
        return super().observed_statistic()

    def asymptotic_distribution(self) -> NullLaw:
        check_served(self, "asymptotic_distribution")
        if self._statistic == "cvm":
            return TailLaw(brownian_square_tail)
        return TailLaw(partial(brownian_tail, two_sided=self.side == "two-sided"))

    def cautions(self, plan: Plan) -> list[str]:
        is_skewed = self.side != "two-sided" and not self._is_exponential
        if is_skewed and plan.method == "asymptotic":
            return [*super().cautions(plan), ONE_SIDED_TRANSFORM]
        return super().cautions(plan)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        own = {"alternative": self.side, "trim": self._trim, "compensator": self._compensator}
        return super().tuning(plan) | own | {"statistic": self._statistic}

    def citations(self, plan: Plan) -> list[str]:
        papers = cite("parker2011inference", "khmaladze1981martingale")
        if self._compensator == "rls":
            return papers + cite("bai2003testing")
        return papers if self._is_exponential else papers + cite("ineqtests")

    def summary_header(self, results: MaximumLikelihoodResults) -> Header:
        left, right = super().summary_header(results)
        left |= {"Compensator": self._compensator, "Trimmed at": self._trim}
        if self._statistic == "cvm":
            left["Statistic"] = (results.statistic, "(CvM)")
        return left, right | {"Alternative": self.side}

    def plot_process(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        if self._statistic == "ks":
            return super().plot_process(ax, results)
        accumulation(ax, self.observed_path, results.statistic, results.critical_value(0.05))
        ax.set_xlabel("Fitted distribution function")
        return None
