"""Contrasts of a mean from which linear controls are removed."""

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from ..contrasts.bins import BinContrasts, Bins
from ..contrasts.statistic import Fit
from ..numerics.ratios import divide

#: A combination of controls with less of its variance left than this is collinear.
_COLLINEAR = 1e-10
#: With fewer degrees of freedom, the residuals say next to nothing about the noise.
_FEWEST_DEGREES = 5


class ControlledContrasts(BinContrasts):
    """Contrasts of ``g - q'b``, where ``b`` comes from a regression with a line in each bin.

    Those lines keep the mean's own shape out of ``b``. The error in ``b`` enters every contrast.
    """

    def __init__(
        self,
        rows: IntArray,
        x: FloatArray,
        weights: FloatArray,
        bins: Bins,
        degree: int,
        controls: FloatArray,
    ) -> None:
        super().__init__(rows, x, weights, bins, degree)
        centred = controls - controls[0]
        centred -= weights @ centred / weights.sum()
        scaled = divide(centred, np.sqrt(weights @ centred**2))
        within = np.column_stack([self.detrend(column) for column in scaled.T])
        variances, directions = np.linalg.eigh(within.T @ (weights[:, None] * within))
        is_free = variances > _COLLINEAR
        degrees = len(rows) - len(bins) - np.sum(bins.lows < bins.highs) - is_free.sum()
        if degrees < _FEWEST_DEGREES:
            raise DataError(
                f"{len(rows):,} rows are too few for {controls.shape[1]:,} controls and a line in "
                f"each of {len(bins)} bins. Use fewer controls, or larger groups."
            )
        if np.any(weights @ (scaled @ directions[:, ~is_free]) ** 2 > np.sqrt(_COLLINEAR)):
            raise DataError(
                "The regressor determines a control, or a combination of the controls, so their "
                "effects cannot be told apart. Leave that control out."
            )
        # In this basis the controls' variation within bins is orthonormal.
        basis = directions[:, is_free] / np.sqrt(variances[is_free])
        self._controls, self._within = (scaled @ basis).T, (within @ basis).T
        self._leaks = [self.coefficients @ self.totals(weights * each) for each in self._controls]
        self._fit_inflation = np.sqrt(len(rows) / degrees)
        self._control_inflation = np.sqrt(1 + is_free.sum() / degrees)

    def fit(self, outcome: FloatArray) -> Fit:
        slopes = self._within @ (self.weights * outcome)
        fit = super().fit(outcome - slopes @ self._controls)
        errors = self.weights * self.detrend(fit.values) * self._fit_inflation
        estimation = [
            (errors * within, -leak[:, None])
            for within, leak in zip(self._within, self._leaks, strict=True)
        ]
        return Fit(fit.values, fit.residuals * self._control_inflation, fit.departures, estimation)
