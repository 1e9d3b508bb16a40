"""The test that a discretely observed rate is a Cox-Ingersoll-Ross diffusion."""

from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...base.checks import check_number
from ...base.distributions import NullLaw, TailLaw
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ..asymptotic import brownian_tail
from ..cautions import diffusion_cautions
from ..cir import DiffusionFit, compensated_path
from ..fitting import fit_diffusion
from ..martingale import DEFAULT_TRIM
from ..plot import series_in_band
from ..reporting import AT_BOUND
from ..results import GoodnessOfFitResults
from ..statistic import Path
from .base import FittedLawTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class CIRGoodnessOfFit(FittedLawTest[DiffusionFit, GoodnessOfFitResults]):
    """Test that a rate follows dr = kappa (theta - r) dt + sigma sqrt(r) dW.

    Each rate is passed through its fitted distribution given the one before. Khmaladze's
    transform then tests whether the results are uniform.

    Parameters
    ----------
    endog : array_like
        Positive rates, evenly spaced and in time order.
    exog : None
        The test takes no regressors; its formula is ``rate ~ 1``.
    dt : float
        The time between observations, such as 0.25 for quarterly data and yearly parameters.
        It scales kappa and sigma and leaves the p-value alone.
    missing : {"raise", "drop"}
        What to do with missing rates. The steps into and out of a dropped one are not used.

    Raises
    ------
    DataError
        If a rate is not positive, or the steps are too few or have no noise.

    Notes
    -----
    The methods of `fit` are ``"asymptotic"``, the default, and a parametric ``"bootstrap"``.
    The results also have ``params``: kappa, theta and sigma, by weighted least squares.

    The test sees the shape of the one-step law, such as jumps or changing volatility. It does not
    check that successive steps are independent.

    References
    ----------
    Parker, T. M. (2011). Inference for Parametric Empirical Processes, section 2.5. Dissertation,
    University of Illinois at Urbana-Champaign.

    Examples
    --------
    >>> macro = it.datasets.load_macrodata()
    >>> results = it.CIRGoodnessOfFit.from_formula("tbilrate ~ 1", macro, dt=0.25).fit()
    >>> results.reject(0.05), list(results.params.index)
    (True, ['kappa', 'theta', 'sigma'])
    """

    title = "Cox-Ingersoll-Ross Goodness-of-Fit Test"
    null_hypothesis = "{endog} is a Cox-Ingersoll-Ross diffusion."
    alternative_hypothesis = "The steps of {endog} do not have the Cox-Ingersoll-Ross law."
    default_method = "asymptotic"
    results_class = GoodnessOfFitResults
    is_series = True

    def __init__(
        self, endog: Any, exog: None = None, *, dt: float = 1.0, missing: str = "raise"
    ) -> None:
        if exog is not None:
            raise ValueError("CIRGoodnessOfFit takes no regressors. Its formula is 'rate ~ 1'.")
        super().__init__(endog, missing=missing)
        self.fitted = fit_diffusion(self.data["endog"], self.kept, check_number("dt", dt, above=0))

    def path_of(self, fitted: DiffusionFit) -> Path:
        return compensated_path(fitted.transition, fitted.previous, fitted.current, DEFAULT_TRIM)

    def asymptotic_distribution(self) -> NullLaw:
        return TailLaw(partial(brownian_tail, two_sided=True))

    def cautions(self, plan: Plan) -> list[str]:
        return list(diffusion_cautions(self.fitted))

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return {"dt": self.fitted.dt, "trim": DEFAULT_TRIM}

    def citations(self, plan: Plan) -> list[str]:
        return cite("parker2011inference", "khmaladze1981martingale", "bai2003testing", "ineqtests")

    def compute_process(self) -> pd.DataFrame:
        path = self.observed_path
        return pd.DataFrame({"fitted_cdf": path.points, "process": path.extremes(self.side)})

    def locate(self) -> dict[str, Any]:
        path = self.observed_path
        return {"fitted_cdf": float(path.points[path.supremum(self.side)[1]])}

    def summary_header(self, results: GoodnessOfFitResults) -> Header:
        left, right = super().summary_header(results)
        steps = len(self.fitted.current)
        return left | {"Time step": self.fitted.dt}, right | {"Steps used": steps}

    def summary_notes(self, results: GoodnessOfFitResults) -> list[str]:
        return [AT_BOUND] if self.fitted.is_at_bound else []

    def plot_data(self, ax: "Axes", results: GoodnessOfFitResults) -> None:
        series_in_band(ax, self.fitted, len(self.kept), self.data["endog"].index)
        ax.set(ylabel=self.data["endog"].name, title="Data and fitted Cox-Ingersoll-Ross steps")

    def plot_process(self, ax: "Axes", results: GoodnessOfFitResults) -> None:
        super().plot_process(ax, results)
        ax.set_xlabel("Fitted distribution function, given the previous rate")
