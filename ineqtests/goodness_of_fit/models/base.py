"""What the tests share: the refitting bootstrap, the process and the report."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from ..._typing import FloatArray
from ...base.errors import DataError
from ...base.model import HypothesisTest
from ...base.plan import Plan
from ...base.reporting import Header
from .. import plot, reporting
from ..asymptotic import irregularity
from ..cautions import family_cautions
from ..facts import EstimationError
from ..fitted import ContinuousFit, FittedLaw
from ..options import fit_family
from ..results import GoodnessOfFitResults
from ..statistic import Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Fitted = TypeVar("Fitted", bound=FittedLaw)


class FittedLawTest(HypothesisTest[GoodnessOfFitResults], Generic[Fitted]):
    """A test by the supremum of a process. A subclass sets `fitted` and defines `path_of`."""

    results_class = GoodnessOfFitResults
    fitted: Fitted
    #: Which deviations of the process count, as a key of ``SIGNS``.
    side = "two-sided"

    def path_of(self, fitted: Fitted) -> Path:
        """Return the process of the sample to which a law was fitted."""
        raise NotImplementedError

    @cached_property
    def observed_path(self) -> Path:
        return self.path_of(self.fitted)

    def observed_statistic(self) -> float:
        return self.observed_path.supremum(self.side)[0]

    def compute_statistic(self, endog: FloatArray, exog: FloatArray | None) -> float:
        try:
            return self.path_of(self.fitted.refit(endog, exog)).supremum(self.side)[0]
        except EstimationError:
            return np.nan

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray | None]:
        return self.fitted.simulate(rng), self.exog

    def summary_tables(self, results: GoodnessOfFitResults) -> list[pd.DataFrame]:
        return [reporting.parameter_table(self.fitted)]

    def plot_process(self, ax: "Axes", results: GoodnessOfFitResults) -> None:
        plot.path_in_band(ax, self.observed_path, self.side, results.critical_value(0.05))


class FamilyTest(FittedLawTest[ContinuousFit]):
    """A test that the outcome, or its regression error, follows a law of some family."""

    inputs = {"endog": "number", "exog": "regressors"}

    def __init__(self, endog: Any, exog: Any, dist: Any, fixed: Any, missing: str) -> None:
        super().__init__(endog, exog, missing=missing)
        self.fitted = fit_family(self.data, dist, fixed)
        self._value_name = self.data["endog"].name if self.exog is None else "residual"

    @property
    def null_hypothesis(self) -> str:  # type: ignore[override]
        return reporting.hypothesis(self.fitted)

    @property
    def alternative_hypothesis(self) -> str:  # type: ignore[override]
        return reporting.hypothesis(self.fitted, self.side)

    def require_regular(self) -> None:
        """Refuse a family to which the limit theory does not apply."""
        if reason := irregularity(self.fitted.law):
            raise DataError(
                f"{reason} Hold that parameter with fixed, or use "
                'GoodnessOfFit(...).fit(method="bootstrap").'
            )

    def refusals(self) -> dict[str, str]:
        reason = irregularity(self.fitted.law)
        if self.exog is not None and "loc" in self.fitted.fixed:
            reason = "The limit law of regression errors needs an estimated intercept, loc."
        advice = ' Use method="bootstrap", or change what is fixed.'
        return dict.fromkeys(["refined", "asymptotic"], reason + advice) if reason else {}

    def cautions(self, plan: Plan) -> list[str]:
        return list(family_cautions(self.fitted, plan))

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return {"dist": self.fitted.family.dist.name, "fixed": dict(self.fitted.fixed)}

    def compute_process(self) -> pd.DataFrame:
        path = self.observed_path
        values = self.fitted.quantiles(path.points)
        rows = np.c_[values, path.points, path.extremes(self.side)][np.isfinite(values)]
        return pd.DataFrame(rows, columns=[self._value_name, "fitted_cdf", "process"])

    def locate(self) -> dict[str, Any]:
        path, fitted = self.observed_path, self.fitted
        level = path.points[[path.supremum(self.side)[1]]]
        values = fitted.quantiles(level) if level > 0 else fitted.unscale(fitted.z)
        return {self._value_name: float(values[0])}

    def summary_header(self, results: GoodnessOfFitResults) -> Header:
        left, right = super().summary_header(results)
        return left, right | {"Family": self.fitted.family.dist.name}

    def summary_notes(self, results: GoodnessOfFitResults) -> list[str]:
        return list(reporting.family_notes(self.fitted))

    def plot_data(self, ax: "Axes", results: GoodnessOfFitResults) -> None:
        plot.fitted_law(ax, self.fitted)
        ax.set(xlabel=self._value_name, title=f"Data and fitted {self.fitted.family.dist.name} law")

    def plot_process(self, ax: "Axes", results: GoodnessOfFitResults) -> None:
        super().plot_process(ax, results)
        ax.set_xlabel(f"Fitted distribution function of {self._value_name}")
