"""What the tests share: the refitting bootstrap, the process and the report."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from ..._typing import FloatArray
from ...base.errors import DataError
from ...base.model import HypothesisTest
from ...base.plan import Plan
from ...base.reporting import Header
from ...base.variable import Kind
from .. import plot, reporting
from ..asymptotic import irregularity
from ..cautions import family_cautions
from ..coarse import CoarseFit
from ..facts import EstimationError
from ..fitted import ContinuousFit, FamilyFit, FittedLaw, GammaRegressionFit, SuppliedFit
from ..fitting import fit_family
from ..quadratic import Clusters, Expansion
from ..results import GoodnessOfFitResults, MaximumLikelihoodResults
from ..statistic import ANDERSON_DARLING, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Fitted = TypeVar("Fitted", bound=FittedLaw)
FittedFamily = TypeVar("FittedFamily", bound=FamilyFit)
Results = TypeVar("Results", bound=GoodnessOfFitResults)


class FittedLawTest(HypothesisTest[Results], Generic[Fitted, Results]):
    """A test by the supremum of a process. A subclass sets `fitted` and defines `path_of`."""

    fitted: Fitted
    #: Which deviations of the process count, as a key of ``SIGNS``.
    side = "two-sided"

    def path_of(self, fitted: Fitted) -> Path:
        """Return the process of the sample to which a law was fitted."""
        raise NotImplementedError

    def statistic_of(self, fitted: Fitted) -> float:
        """Return the statistic of that sample."""
        return self.path_of(fitted).supremum(self.side)[0]

    @cached_property
    def observed_path(self) -> Path:
        return self.path_of(self.fitted)

    def observed_statistic(self) -> float:
        return self.observed_path.supremum(self.side)[0]

    def compute_statistic(self, endog: FloatArray, exog: FloatArray | None) -> float:
        try:
            return self.statistic_of(self.fitted.refit(endog, exog))
        except EstimationError:
            return np.nan

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray | None]:
        return self.fitted.simulate(rng), self.exog

    def summary_tables(self, results: Results) -> list[pd.DataFrame]:
        return [reporting.parameter_table(self.fitted)]

    def plot_process(self, ax: "Axes", results: Results) -> None:
        plot.path_in_band(ax, self.observed_path, self.side, results.critical_value(0.05))


class FamilyTest(FittedLawTest[FittedFamily, MaximumLikelihoodResults]):
    """A test that the outcome, or its regression error, follows a law of some family."""

    inputs: Mapping[str, Kind] = {"exog": "regressors", "frequencies": "frequencies"}
    results_class = MaximumLikelihoodResults
    #: The independent sets of rows, where those are not simply the rows.
    clusters: Clusters | None = None

    @property
    def null_hypothesis(self) -> str:  # type: ignore[override]
        return reporting.hypothesis(self.fitted)

    @property
    def alternative_hypothesis(self) -> str:  # type: ignore[override]
        return reporting.hypothesis(self.fitted, self.side)

    @property
    def value_name(self) -> str:
        return reporting.value_name(self.fitted, self.data["endog"].name)

    def fit_regular(self, dist: Any, fixed: Any, estimates: Any) -> ContinuousFit:
        """Fit a continuous family, and refuse one to which the limit theory does not apply."""
        fitted = fit_family(self.data, dist, fixed, estimates=estimates)
        if not isinstance(fitted, ContinuousFit):
            raise ValueError(
                f"{fitted.family.dist.name!r} is a discrete family, and this test needs a "
                "continuous one. For counts, use GoodnessOfFit."
            )
        if reason := irregularity(fitted.law):
            raise DataError(
                f"{reason} Hold that parameter with fixed, or use GoodnessOfFit, which then takes "
                "the bootstrap."
            )
        return fitted

    def analytic_obstacle(self) -> str | None:
        """Say why the limit theory does not apply to this fit, if it does not."""
        fitted = self.fitted
        if isinstance(fitted, GammaRegressionFit):
            if not fitted.can_rescale:
                return "The limit law needs a link and regressors that can rescale all the means."
        elif fitted.is_regression and fitted.sample.censored is not None:
            return "The limit law of a censored regression depends on the regressors."
        elif fitted.is_regression and "loc" in fitted.fixed and not fitted.family.is_discrete:
            return "The limit law of regression errors needs an estimated intercept, loc."
        return irregularity(fitted.law)

    def refusals(self) -> dict[str, str]:
        reason = self.analytic_obstacle()
        advice = ' Use method="bootstrap".'
        reasons = dict.fromkeys(["refined", "asymptotic"], reason + advice) if reason else {}
        if isinstance(self.fitted, SuppliedFit) and not callable(self.fitted.estimates):
            reasons["bootstrap"] = "It repeats the estimation, so estimates must be a function."
        return reasons

    def standard_errors(self) -> pd.Series:
        """Return the standard errors of the estimates."""
        if isinstance(self.fitted, SuppliedFit):
            raise DataError("The estimates were supplied, so their standard errors are unknown.")
        if reason := irregularity(self.fitted.law):
            raise DataError(f"The estimates have no standard errors. {reason}")
        names, variances, _ = self.fitted.linearize()
        return pd.Series(np.sqrt(variances), index=names)

    def cautions(self, plan: Plan) -> list[str]:
        return list(family_cautions(self.fitted, plan, None))

    def tuning(self, plan: Plan) -> dict[str, Any]:
        own = {"dist": self.fitted.family.dist.name, "fixed": dict(self.fitted.fixed)}
        return own | super().tuning(plan)

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_table(self.fitted, self.observed_path, self.side, self.value_name)

    def locate(self) -> dict[str, Any]:
        return reporting.peak(self.fitted, self.observed_path, self.side, self.value_name)

    def summary_header(self, results: MaximumLikelihoodResults) -> Header:
        left, right = super().summary_header(results)
        if self.clusters is None:
            left["Log-likelihood"], right["AIC"] = results.llf, results.aic
        return left, right | {"Family": self.fitted.family.dist.name}

    def summary_tables(self, results: MaximumLikelihoodResults) -> list[pd.DataFrame]:
        (table,) = super().summary_tables(results)
        has_errors = not (irregularity(self.fitted.law) or isinstance(self.fitted, SuppliedFit))
        if has_errors and len(errors := results.bse):
            table["Std. error"] = table["Parameter"].map(errors)
        names = self.data["exog"].names if "exog" in self.data else ()
        return [reporting.name_slopes(table, self.fitted, names)]

    def summary_notes(self, results: MaximumLikelihoodResults) -> list[str]:
        return [*super().summary_notes(results), *reporting.family_notes(self.fitted)]

    def plot_data(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        if self.fitted.recording.unit:
            return self.plot_rootogram(ax, results)
        if isinstance(self.fitted, ContinuousFit):
            plot.fitted_law(ax, self.fitted)
        elif isinstance(self.fitted, CoarseFit):
            plot.censored_law(ax, self.fitted)
        ax.set(xlabel=self.value_name, title=f"Data and fitted {self.fitted.family.dist.name} law")
        return None

    def plot_rootogram(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        """Draw the observed frequencies against the expected ones."""
        assert isinstance(self.fitted, CoarseFit)
        plot.rootogram(ax, self.fitted)
        ax.set_xlabel(self.data["endog"].name)

    def plot_qq(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        """Draw the sample's quantiles against the fitted ones."""
        limit = Expansion(ANDERSON_DARLING, self.fitted, self.clusters)
        limit_or_none = None if self.analytic_obstacle() else limit
        plot.quantiles_in_band(ax, self.fitted, limit_or_none, self.value_name)

    def plot_process(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        super().plot_process(ax, results)
        ax.set_xlabel(f"Fitted distribution function of {self.value_name}")
