"""The test that a discretely observed rate is a Cox-Ingersoll-Ross diffusion."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray
from ..base.checks import check_number
from ..base.data import Variable
from ..base.distributions import NullLaw, TailLaw
from ..base.errors import DataError
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from . import plot
from .asymptotic import brownian_tail
from .cir import Transition, compensated_path, estimate_transition
from .martingale import DEFAULT_TRIM
from .parametric import GoodnessOfFitResults, parameter_table
from .statistic import Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_STEPS = 10
# Repeated values in this share of the steps, times sqrt(n), begin to move the level.
_MOST_REPEATS = 0.8


class CIRGoodnessOfFit(HypothesisTest):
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

    def __init__(
        self, endog: Any, exog: None = None, *, dt: float = 1.0, missing: str = "raise"
    ) -> None:
        if exog is not None:
            raise ValueError("CIRGoodnessOfFit takes no regressors. Its formula is 'rate ~ 1'.")
        self._dt = check_number("dt", dt, above=0)
        super().__init__(endog, missing=missing)
        self._periods = np.flatnonzero(self.kept)
        self._steps = np.flatnonzero(np.diff(self._periods) == 1)
        self._check_rates(self.data["endog"])
        self._transition, self._at_bound = estimate_transition(*self._pairs(self.endog))
        if self._transition.precision * self.endog.mean() > 1e9:
            raise DataError(
                f"{self.data['endog'].name!r} is an almost exact function of its last value, so "
                "there are no random steps to test. Check that it is not a trend or an index."
            )
        self._observed_path = self._path(self.endog, self._transition)

    def _check_rates(self, rates: Variable) -> None:
        if len(self._steps) < _FEWEST_STEPS:
            raise DataError(
                f"Too few rows: the test needs at least {_FEWEST_STEPS} pairs of consecutive "
                f"rates, and {rates.name!r} has {len(self._steps)}. Use a longer series."
            )
        rates.require_variation()
        if count := np.count_nonzero(rates.values <= 0):
            raise DataError(
                f"{rates.name!r} is zero or negative in {count:,} rows, outside (0, inf), the "
                "support of a Cox-Ingersoll-Ross diffusion. Test a period with positive rates."
            )

    def _pairs(self, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
        return rates[self._steps], rates[self._steps + 1]

    def _path(self, rates: FloatArray, transition: Transition) -> Path:
        return compensated_path(transition, *self._pairs(rates), DEFAULT_TRIM)

    def compute_statistic(self, endog: FloatArray, exog: None) -> float:
        if endog is self.endog:
            return self._observed_path.supremum("two-sided")[0]
        transition = estimate_transition(*self._pairs(endog))[0]
        return self._path(endog, transition).supremum("two-sided")[0]

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, None]:
        periods = self._periods - self._periods[0]
        return self._transition.simulate(rng, self.endog[0], periods[-1] + 1)[periods], None

    def asymptotic_distribution(self) -> NullLaw:
        return TailLaw(partial(brownian_tail, two_sided=True))

    def cautions(self, plan: Plan) -> list[str]:
        repeats = np.count_nonzero(np.equal(*self._pairs(self.endog)))
        if repeats < _MOST_REPEATS * np.sqrt(len(self._steps)):
            return []
        return [
            f"The rate is unchanged in {repeats:,} of {len(self._steps):,} steps. If rounding is "
            "the cause, the ties inflate the statistic and can cause a rejection by themselves. "
            "Use unrounded or less frequent data."
        ]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return {"dt": self._dt, "trim": DEFAULT_TRIM}

    def citations(self, plan: Plan) -> list[str]:
        return cite("parker2011inference", "khmaladze1981martingale", "bai2003testing")

    def compute_process(self) -> pd.DataFrame:
        path = self._observed_path
        return pd.DataFrame({"fitted_cdf": path.points, "process": path.extremes("two-sided")})

    def locate(self) -> dict[str, Any]:
        path = self._observed_path
        return {"fitted_cdf": float(path.points[path.supremum("two-sided")[1]])}

    def _parameter_table(self) -> pd.DataFrame:
        return parameter_table(self._transition.parameters(self._dt))

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        return left | {"Time step": self._dt}, right | {"Steps used": len(self._steps)}

    def summary_tables(self, results: Any) -> list[pd.DataFrame]:
        return [self._parameter_table()]

    def summary_notes(self, results: Any) -> list[str]:
        note = (
            "The estimates lie on the edge of the stationary models: these data do not determine "
            "kappa and theta."
        )
        return [note] * self._at_bound

    def plot_data(self, ax: "Axes", results: Any) -> None:
        rates = np.full(len(self.kept), np.nan)
        rates[self.kept] = self.endog

        def interval(previous: FloatArray) -> Any:
            return scipy.stats.ncx2.interval(0.95, *self._transition.arguments(previous))

        plot.series_in_band(ax, rates, self._dt, interval)
        ax.set(ylabel=self.data["endog"].name, title="Data and fitted Cox-Ingersoll-Ross steps")

    def plot_process(self, ax: "Axes", results: Any) -> None:
        plot.path_in_band(ax, self._observed_path, "two-sided", results.critical_value(0.05))
        ax.set_xlabel("Fitted distribution function, given the previous rate")
