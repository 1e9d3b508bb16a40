"""Remove the controls from each group's outcome, in the data and in every resample.

Each group has its own regression Y = m(X) + e. What is compared is e + level, where the level
is the average of m over the controls of all groups ("mean"), m(0) ("intercept") or zero
("removed").
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._typing import FloatArray
from ..base.checks import check_choice
from ..base.errors import DataError
from ..report.cells import counted
from ..sampling.multipliers import mammen
from .asymptotic import EstimationEffect, SlopeError
from .regression import (
    DesignMap,
    LeastSquares,
    PartiallyLinearDesign,
    SingleIndexDesign,
    Spline,
    fit_single_index,
    linear_design,
)

MODELS = ("linear", "partially-linear", "single-index")
LEVEL_NOTES = {
    "mean": "The groups' levels were kept: they are compared at the same, average controls.",
    "intercept": "The groups' levels were kept: they are compared with every control at zero.",
    "removed": "The groups' levels were removed: all residuals have mean zero, so only spread "
    "and shape are compared.",
}


class Regression(NamedTuple):
    """One group's outcome (n,), controls (n, d) and row weights."""

    label: object
    endog: FloatArray
    exog: FloatArray
    weights: FloatArray


class Adjustment(ABC):
    """The groups' residuals, and the means to compute them again in a resample."""

    residuals: list[FloatArray]
    settings: dict[str, Any]

    def __init__(self, groups: Sequence[Regression], names: Sequence[str]) -> None:
        self.groups, self.names = groups, names

    @abstractmethod
    def refit(self, weights: Sequence[FloatArray]) -> list[FloatArray]:
        """Return each group's residuals (B, n) under its resampled weights (B, n)."""

    @abstractmethod
    def describe(self) -> str:
        """Say what was removed, and what became of the groups' levels."""

    @abstractmethod
    def errors(self, group: int) -> FloatArray:
        """Return a group's residuals without their level."""

    @abstractmethod
    def refit_added(self, group: int, added: FloatArray) -> FloatArray:
        """Return a group's residuals after each row of `added` is added to its outcome."""

    def redraw(
        self, is_wild: bool, is_paired: bool, rng: np.random.Generator, size: int
    ) -> list[FloatArray]:
        """Return each group's residuals (size, n) under new errors. Pairs share their draws.

        A wild error is the row's own times a multiplier. Otherwise it is that of a random row.
        """
        residuals = []
        drawn: np.ndarray
        for group, errors in enumerate(map(self.errors, range(len(self.groups)))):
            if not (is_paired and group):
                n = len(errors)
                drawn = mammen(rng, size, n) if is_wild else rng.integers(n, size=(size, n))
            added = (drawn - 1) * errors if is_wild else errors[drawn] - errors
            residuals.append(self.refit_added(group, added))
        return residuals

    def analytic_obstacle(self, order: int) -> str | None:
        """Say why Parker's conditional tests do not apply, or return None if they do."""
        return "it needs adjustment='linear' with the groups' levels kept"

    def estimation_effect(self, dominant: int, dominated: int) -> EstimationEffect:
        """Return what the analytic p-values must know of the fit of two groups."""
        raise NotImplementedError

    def extrapolations(self) -> list[tuple[object, str, float]]:
        """Return each group, an argument of its fit, and how much of a level lies beyond its range.

        That is the largest share of another group or, for the level at zero, all or nothing.
        """
        return []


def adjust(
    model: str | Callable[..., Any],
    levels: str | None,
    groups: Sequence[Regression],
    names: Sequence[str],
) -> Adjustment:
    """Fit `model` to each group. `names` are those of the controls' columns."""
    if callable(model):
        if levels is not None:
            raise ValueError(
                "levels does not apply when adjustment is a function: the groups are compared "
                "on what it returns. Leave levels out, and add the level inside the function."
            )
        return CustomAdjustment(model, groups, names)
    check_choice("adjustment", model, MODELS)
    levels = check_choice("levels", "mean" if levels is None else levels, LEVEL_NOTES)
    if levels == "intercept" and model != "linear":
        raise ValueError(
            f"A {model} model has no intercept of its own. Use levels='mean' or 'removed'."
        )
    return RegressionAdjustment(model, levels, groups, names)


class RegressionAdjustment(Adjustment):
    """Residuals of a linear, partially linear or single-index model."""

    def __init__(
        self, model: str, levels: str, groups: Sequence[Regression], names: Sequence[str]
    ) -> None:
        super().__init__(groups, names)
        self.model, self.levels = model, levels

        # The groups count equally, so that the scale of one group's weights does not matter.
        centre = np.mean([np.average(g.exog, 0, g.weights) for g in groups], axis=0)
        scale = np.max([np.abs(g.exog - centre).max(axis=0) for g in groups], axis=0)
        scale = np.where(scale > 0, scale, 1)
        self._exog = [(group.exog - centre) / scale for group in groups]
        self._reference = -centre / scale if levels == "intercept" else np.zeros(len(names))

        self.residuals = []
        self._designs: list[DesignMap] = []
        self._fits: list[LeastSquares] = []
        self._targets: list[FloatArray] = []
        self._predictions: list[list[FloatArray]] = []
        for group, exog in zip(groups, self._exog, strict=True):
            self._fit_group(group, exog)

        self.settings = {"adjustment": model, "levels": levels}
        if model != "linear":
            kinds = (PartiallyLinearDesign, SingleIndexDesign)
            splines = [design.spline for design in self._designs if isinstance(design, kinds)]
            self.settings["knots"] = tuple(len(spline.knots) for spline in splines)

    def refit(self, weights: Sequence[FloatArray]) -> list[FloatArray]:
        totals = [drawn.sum(axis=1) for drawn in weights]
        missed = np.any(np.equal(totals, 0), axis=0)
        shifts = np.zeros((len(weights), len(missed)))
        if self.levels == "mean":
            # The average controls are estimates too. A shift common to all groups is left out.
            for shift, predictions in zip(shifts, self._predictions, strict=True):
                for drawn, total, predicted in zip(weights, totals, predictions, strict=True):
                    shift += drawn @ predicted / np.where(missed, 1, total) / len(weights)
            shifts -= shifts.mean(axis=0)
        shifts[:, missed] = np.nan
        return [
            self._moved(group, fit.coefficient_changes(drawn)) + shifts[group, :, None]
            for group, (fit, drawn) in enumerate(zip(self._fits, weights, strict=True))
        ]

    def describe(self) -> str:
        controls = counted(self.names)
        form = {
            "linear": f"a linear function of {controls}",
            "partially-linear": f"a smooth function of {self.names[-1]}"
            + (f" and a linear one of {counted(self.names[:-1])}" if self.names[1:] else ""),
            "single-index": f"a smooth function of one index of {controls}",
        }[self.model]
        return f"Removed from each group, by its own regression: {form}. {LEVEL_NOTES[self.levels]}"

    def analytic_obstacle(self, order: int) -> str | None:
        if self.model != "linear" or self.levels == "removed":
            return super().analytic_obstacle(order)
        if order == 1 and any(_has_mass_point(group.endog) for group in self.groups):
            return "Durbin's formula needs a density, and the outcome has many ties"
        return None

    def estimation_effect(self, dominant: int, dominated: int) -> EstimationEffect:
        reference_variance = 0.0
        if self.levels == "mean":
            pairs = zip(self._predictions[dominant], self._predictions[dominated], strict=True)
            reference_variance = sum(np.var(a - b) / len(a) for a, b in pairs)
        return EstimationEffect(
            self._slope_error(dominant),
            self._slope_error(dominated),
            float(reference_variance) / len(self.groups) ** 2,
        )

    def extrapolations(self) -> list[tuple[object, str, float]]:
        found = []
        for number, design in enumerate(self._designs if self.levels != "removed" else []):
            names, arguments = list(map(repr, self.names)), self._exog
            if isinstance(design, SingleIndexDesign):
                names, arguments = ["the index"], [design.argument(x)[:, None] for x in arguments]
            low, high = arguments[number].min(axis=0), arguments[number].max(axis=0)
            needed = [self._reference[None]] if self.levels == "intercept" else arguments
            # The controls are scaled to (-1, 1), and the margin keeps a dummy's zero in its range.
            outside = [np.mean((x < low - 1e-9) | (x > high + 1e-9), axis=0) for x in needed]
            shares = np.max(outside, axis=0)
            found.append((self.groups[number].label, names[shares.argmax()], shares.max()))
        return found

    def _fit_group(self, group: Regression, exog: FloatArray) -> None:
        weights = group.weights
        mean = np.average(group.endog, weights=weights)
        endog = group.endog - mean
        fit = LeastSquares(linear_design(exog), endog, weights)
        _check_errors_remain(group, fit)
        self._check_level_is_identified(group, fit)
        design: DesignMap = linear_design
        if self.model != "linear":
            used = weights > 0
            design = self._fit_spline(group.label, endog[used], exog[used], weights[used])
            fit = LeastSquares(design(exog), endog, weights)
            _check_errors_remain(group, fit)

        target, level = np.zeros_like(fit.coefficients), 0.0
        if self.levels == "intercept":
            target = design(self._reference[None])[0] @ fit.rotation
        elif self.levels == "mean":
            self._predictions.append([])
            for other, controls in zip(self.groups, self._exog, strict=True):
                rows = design(controls)
                average = other.weights @ rows / other.weights.sum()
                target += average @ fit.rotation / len(self.groups)
                self._predictions[-1].append((rows - average) @ fit.params)
        if self.levels != "removed":
            level = mean + target @ fit.coefficients
        self.residuals.append(fit.errors + level)
        self._designs.append(design)
        self._fits.append(fit)
        self._targets.append(target)

    def _fit_spline(
        self, label: object, endog: FloatArray, exog: FloatArray, weights: FloatArray
    ) -> DesignMap:
        partial = self.model == "partially-linear"
        columns = exog.T[-1:] if partial else exog.T
        if all(len(np.unique(column)) < 3 for column in columns):
            culprit = f"the last control, {self.names[-1]}," if partial else "each control"
            remedy = "Put a continuous control last" if partial else "Add a continuous control"
            raise DataError(
                f"A {self.model} model fits a curve, but {culprit} takes fewer than 3 values in "
                f"group {label}. {remedy}, or use adjustment='linear'."
            )
        if partial:
            return PartiallyLinearDesign(Spline(exog[:, -1]))
        return fit_single_index(endog, exog, weights)

    def _check_level_is_identified(self, group: Regression, fit: LeastSquares) -> None:
        reference = np.append(1.0, self._reference)
        unseen = np.abs(reference - reference @ fit.row_space.T @ fit.row_space)
        # Rounding leaves far less than this of a reference that the group's controls span.
        if self.levels != "removed" and unseen.max() > 1e-7 * np.abs(reference).max():
            involved = unseen[1:] > 1e-6 * unseen[1:].max()
            raise DataError(
                f"The level of group {group.label} cannot be estimated at the common controls: "
                f"within it, {', '.join(np.array(self.names)[involved])} is constant or "
                "collinear. Drop that control, merge rare categories, or use levels='removed'."
            )

    def _moved(self, group: int, changes: FloatArray) -> FloatArray:
        """Return the residuals after the coefficients move by each row of `changes`."""
        level_changes = changes @ self._targets[group]
        return self.residuals[group] - changes @ self._fits[group].basis.T + level_changes[:, None]

    def errors(self, group: int) -> FloatArray:
        return self._fits[group].errors

    def refit_added(self, group: int, added: FloatArray) -> FloatArray:
        fit = self._fits[group]
        return self._moved(group, (added * fit.shares) @ fit.basis) + added

    def _slope_error(self, group: int) -> SlopeError:
        fit = self._fits[group]
        rows, rank = fit.basis.shape
        scores = fit.basis * fit.errors[:, None] / np.sqrt(rows * (rows - rank))
        return SlopeError(self._exog[group] - self._reference, scores @ fit.rotation[1:].T)


class CustomAdjustment(Adjustment):
    """Residuals from a user's ``function(endog, exog)``, which may also take ``weights``."""

    def __init__(
        self, function: Callable[..., Any], groups: Sequence[Regression], names: Sequence[str]
    ) -> None:
        super().__init__(groups, names)
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__)
        self.takes_weights = "weights" in inspect.signature(function).parameters
        self.settings = {"adjustment": self.name}
        if not self.takes_weights and any(np.ptp(group.weights) for group in groups):
            raise self._needs_weights()
        self.residuals = [self._call(g.endog, g.exog, g.weights) for g in groups]
        for group, values in zip(groups, self.residuals, strict=True):
            if not np.isfinite(values).all():
                raise DataError(
                    f"The adjustment {self.name} returned {np.sum(~np.isfinite(values))} missing "
                    f"or infinite residuals for group {group.label}. Every row needs a number."
                )

    def refit(self, weights: Sequence[FloatArray]) -> list[FloatArray]:
        return [
            np.array([self._refit_once(group, row) for row in drawn])
            for group, drawn in enumerate(weights)
        ]

    def describe(self) -> str:
        centred = all(  # up to the precision at which an iterative fit stops
            abs(np.average(values, weights=group.weights)) <= 1e-6 * values.std()
            for group, values in zip(self.groups, self.residuals, strict=True)
        )
        levels = (
            LEVEL_NOTES["removed"] if centred else "The groups' levels are those that it returns."
        )
        return f"Removed from each group: {counted(self.names)}, by {self.name}. {levels}"

    def _refit_once(self, number: int, weights: FloatArray) -> FloatArray:
        group, rows = self.groups[number], np.flatnonzero(weights)
        if not self.takes_weights:
            counts = weights / group.weights
            if not np.allclose(counts, np.rint(counts)):
                raise self._needs_weights()
            rows = np.repeat(rows, np.rint(counts[rows]).astype(int))
        residuals = self.residuals[number].copy()
        residuals[rows] = self._attempt(group.endog[rows], group.exog[rows], weights[rows])
        return residuals if rows.size and np.isfinite(residuals).all() else residuals * np.nan

    def errors(self, group: int) -> FloatArray:
        values = self.residuals[group]
        return values - np.average(values, weights=self.groups[group].weights)

    def refit_added(self, group: int, added: FloatArray) -> FloatArray:
        data = self.groups[group]
        return np.array([self._attempt(y, data.exog, data.weights) for y in data.endog + added])

    def _attempt(self, endog: FloatArray, exog: FloatArray, weights: FloatArray) -> FloatArray:
        """Call the function on a resample, where a numerical failure only loses that draw."""
        try:
            return self._call(endog, exog, weights)
        except (np.linalg.LinAlgError, ArithmeticError):
            return np.full(len(endog), np.nan)

    def _call(self, endog: FloatArray, exog: FloatArray, weights: FloatArray) -> FloatArray:
        options = {"weights": weights.copy()} if self.takes_weights else {}
        residuals = np.array(self.function(endog.copy(), exog.copy(), **options), dtype=float)
        if residuals.shape != endog.shape:
            raise ValueError(
                f"The adjustment {self.name} must return one residual for each row, shape "
                f"{endog.shape}; got shape {residuals.shape}."
            )
        return residuals

    def _needs_weights(self) -> ValueError:
        return ValueError(
            f"This sampling design weights the rows, so the adjustment {self.name} must accept "
            "the weights: define it with the arguments (endog, exog, weights)."
        )


def _check_errors_remain(group: Regression, fit: LeastSquares) -> None:
    rows, rank = np.count_nonzero(fit.shares), len(fit.coefficients)
    if rows < rank + 2:  # with one row to spare, the controls alone fix the residuals' shape
        raise DataError(
            f"Group {group.label} has {rows} rows, too few to fit its controls and leave "
            "residuals to compare. Use fewer controls or more data."
        )
    # Errors of a ten-billionth of the fit are rounding.
    if fit.loss <= 1e-20 * (fit.coefficients @ fit.coefficients) or not np.ptp(group.endog):
        raise DataError(
            f"The controls explain the outcome of group {group.label} exactly, so no residuals "
            "are left to compare. Check that it varies and is not among the controls."
        )


def _has_mass_point(values: FloatArray) -> bool:
    """Tell whether some tie is as large as the sampling error of a distribution function."""
    return np.unique(values, return_counts=True)[1].max() > max(2, np.sqrt(len(values)) / 2)
