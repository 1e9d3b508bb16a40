"""What the tests of a parametric family share: the fit, the bootstrap and the report."""

from collections.abc import Container, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray
from ..base.errors import DataError
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.results import HypothesisTestResults
from . import plot
from .asymptotic import effect_on_grid
from .estimation import EstimationError, Fit, estimate
from .law import NonRegularError, StandardLaw
from .specification import check_rows, read_family
from .statistic import Path, rounding_shift

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parameter_table(values: Mapping[str, float], fixed: Container[str] = ()) -> pd.DataFrame:
    """Return a summary's table of parameters."""
    rows = [(name, "fixed" if name in fixed else "estimated", v) for name, v in values.items()]
    return pd.DataFrame(rows, columns=["Parameter", "Status", "Value"])


class GoodnessOfFitResults(HypothesisTestResults):
    """The results of a goodness-of-fit test, which also hold the fitted parameters."""

    @property
    def params(self) -> pd.Series:
        """The model's parameters by name, fixed and estimated alike.

        Examples
        --------
        >>> strikes = it.datasets.load_strikes()
        >>> it.GoodnessOfFit(strikes["duration"], dist="expon").fit().params.round(1).to_dict()
        {'loc': 0.0, 'scale': 42.7}
        """
        table = self.model.summary_tables(self)[0]
        return pd.Series(table["Value"].to_numpy(), index=list(table["Parameter"]), name="params")


class FamilyTest(HypothesisTest):
    """A test that the outcome, or its regression error, follows a law of some family.

    A subclass defines `_judge`, which sees only standardised data and their standard law.
    """

    inputs = {"endog": "number", "exog": "regressors"}
    results_class = GoodnessOfFitResults

    def __init__(self, endog: Any, exog: Any, dist: Any, fixed: Any, missing: str) -> None:
        super().__init__(endog, exog, missing=missing)
        self._family, self._customary = read_family(dist, fixed, self.exog is not None)
        self._x = np.empty((self.nobs, 0)) if self.exog is None else self.exog
        check_rows(self._family, self.data["endog"], self.data.get("exog"))
        self._fit = self._estimate()
        self._z = self._fit.standardize(self.endog, self._x)

    def _estimate(self) -> Fit:
        try:
            return estimate(self._family, self.endog, self._x)
        except EstimationError:
            free = self._family.free
            advice = f'Hold a parameter, as in fixed={{"{free[0]}": ...}}, or c' if free else "C"
            raise DataError(
                f"Maximum likelihood did not converge for {self._family.dist.name!r}. The "
                "likelihood may keep rising towards a limit of the family or an end of its "
                f"support. {advice}hoose another family."
            ) from None

    def _judge(self, z: FloatArray, law: StandardLaw) -> float:
        """Return the statistic of sorted standardised data."""
        raise NotImplementedError

    def compute_statistic(self, endog: FloatArray, exog: FloatArray | None) -> float:
        if endog is self.endog and exog is self.exog:
            return self._judge(self._z, self._fit.law)
        x = np.empty((len(endog), 0)) if exog is None else exog
        try:
            fit = estimate(self._family, endog, x, near=self._fit)
        except EstimationError:
            return np.nan
        return self._judge(fit.standardize(endog, x), fit.law)

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray | None]:
        # The estimates are equivariant, so the regression line need not be added back.
        errors = self._fit.scale * self._fit.law.sample(rng, self.nobs)
        return self._family.fixed.get("loc", 0.0) + errors, self.exog

    @cached_property
    def _irregularity(self) -> str | None:
        """Why the limit theory does not apply to the fitted family, if it does not."""
        try:
            effect_on_grid(self._fit.law)
        except NonRegularError as error:
            return f"{self._family.dist.name!r} is not a regular family here: {error}."
        return None

    def _require_regular(self) -> None:
        if self._irregularity:
            raise DataError(
                f"{self._irregularity} Hold that parameter with fixed, or use "
                'GoodnessOfFit(...).fit(method="bootstrap").'
            )

    def refusals(self) -> dict[str, str]:
        reason = self._irregularity
        if self.exog is not None and "loc" not in self._family.free:
            reason = "The limit law of regression errors needs an estimated intercept, loc."
        if reason is None:
            return {}
        advice = ' Use method="bootstrap", or change what is fixed.'
        return dict.fromkeys(["refined", "asymptotic"], reason + advice)

    def cautions(self, plan: Plan) -> list[str]:
        cautions = []
        # Near this shift a 5% test of rounded data starts to reject over 6% of the time.
        if rounding_shift(self._z) > 0.025 + 0.2 / np.sqrt(self.nobs):
            cautions.append(
                f"The {self.nobs:,} {'residuals' if self._x.size else 'observations'} take only "
                f"{len(np.unique(self._z)):,} distinct values. Such ties inflate the statistic and "
                "can cause a rejection by themselves. Use unrounded data, or spread each value at "
                "random over its rounding interval."
            )
        # Least squares keeps normal residuals normal; any other fit pulls some of them to the mode.
        most = self.nobs / 5 if self._family.scipy_name == "norm" else np.sqrt(self.nobs) / 2
        if plan.method != "bootstrap" and self._x.shape[1] > most:
            cautions.append(
                f"With {self._x.shape[1]:,} regressors and {self.nobs:,} rows the residuals differ "
                'from the errors, and the test can miss its level. Use method="bootstrap".'
            )
        return cautions

    @property
    def _subject(self) -> str:
        if self.exog is None:
            return "{endog}"
        return "The error in the regression of {endog} on {exog}"

    @property
    def _law_in_words(self) -> str:
        family = self._family
        stated = {k: v for k, v in family.fixed.items() if k not in self._customary}
        values = ", ".join(f"{k} = {stated[k]:g}" for k in family.names if k in stated)
        article = "a law of the" if family.free else "the"
        noun = "family" if family.free else "law"
        return f"{article} {family.dist.name} {noun}" + f" with {values}" * bool(values)

    @property
    def null_hypothesis(self) -> str:  # type: ignore[override]
        return f"{self._subject} follows {self._law_in_words}."

    @property
    def alternative_hypothesis(self) -> str:  # type: ignore[override]
        return f"{self._subject} does not follow {self._law_in_words}."

    @property
    def _value_name(self) -> str:
        return self.data["endog"].name if self.exog is None else "residual"

    def _in_data_units(self, z: FloatArray) -> FloatArray:
        return self._fit.scale * z + (self._fit.loc if self.exog is None else 0.0)

    def _parameter_table(self) -> pd.DataFrame:
        fit, names = self._fit, self._family.names
        regressors = () if self.exog is None else self.data["exog"].names
        slopes = [f"{name} (slope)" if name in names else name for name in regressors]
        values = [*fit.law.shapes, fit.loc, fit.scale, *fit.slopes]
        return parameter_table(
            dict(zip([*names, *slopes], values, strict=True)), self._family.fixed
        )

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return {"dist": self._family.dist.name, "fixed": dict(self._family.fixed)}

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        return left, right | {"Family": self._family.dist.name}

    def summary_tables(self, results: Any) -> list[pd.DataFrame]:
        return [self._parameter_table()]

    def summary_notes(self, results: Any) -> list[str]:
        notes = []
        if self._customary:
            held = " and ".join(f"{name} at {value:g}" for name, value in self._customary.items())
            release = dict.fromkeys(self._customary)
            notes.append(f"This family holds {held} by default; fixed={release} lifts that.")
        if self._fit.law.free != self._family.free:
            name = self._family.free[0]
            notes.append(f"{name} is estimated at the end of its range, where the law is normal.")
        return notes

    def plot_data(self, ax: "Axes", results: Any) -> None:
        plot.fitted_law(ax, self._z, self._fit.law, self._in_data_units)
        ax.set(xlabel=self._value_name, title=f"Data and fitted {self._family.dist.name} law")


class EmpiricalProcessTest(FamilyTest):
    """A test whose statistic is the supremum of a process indexed by the fitted probability."""

    _alternative: str

    def _path(self, z: FloatArray, law: StandardLaw) -> Path:
        raise NotImplementedError

    @cached_property
    def _observed_path(self) -> Path:
        return self._path(self._z, self._fit.law)

    def _judge(self, z: FloatArray, law: StandardLaw) -> float:
        path = self._observed_path if z is self._z else self._path(z, law)
        return path.supremum(self._alternative)[0]

    def _quantiles(self, levels: FloatArray) -> FloatArray:
        """Invert the fitted law, reading off the data where possible: far tails round to 0 or 1."""
        observed = self._fit.law.cdf(self._z)
        index = np.minimum(np.searchsorted(observed, levels), self.nobs - 1)
        z, between = self._z[index], observed[index] != levels
        z[between] = self._fit.law.quantile(scipy.special.ndtri(levels[between]))
        return self._in_data_units(z)

    def compute_process(self) -> pd.DataFrame:
        path = self._observed_path
        values = self._quantiles(path.points)
        rows = np.c_[values, path.points, path.extremes(self._alternative)][np.isfinite(values)]
        return pd.DataFrame(rows, columns=[self._value_name, "fitted_cdf", "process"])

    def locate(self) -> dict[str, Any]:
        path = self._observed_path
        level = path.points[[path.supremum(self._alternative)[1]]]
        value = self._quantiles(level)[0]
        return {self._value_name: float(value if level > 0 else self._in_data_units(self._z[0]))}

    @property
    def alternative_hypothesis(self) -> str:  # type: ignore[override]
        if self._alternative == "two-sided":
            return super().alternative_hypothesis
        side = "above" if self._alternative == "greater" else "below"
        return f"{self._subject} has a distribution function somewhere {side} the fitted one."

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return super().tuning(plan) | {"alternative": self._alternative}

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        return left, right | {"Alternative": self._alternative}

    def plot_process(self, ax: "Axes", results: Any) -> None:
        plot.path_in_band(ax, self._observed_path, self._alternative, results.critical_value(0.05))
        ax.set_xlabel(f"Fitted distribution function of {self._value_name}")
