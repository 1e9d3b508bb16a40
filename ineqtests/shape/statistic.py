"""Contrasts of a mean from which linear controls are removed."""

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from ..contrasts.bins import BinContrasts, Bins
from ..contrasts.statistic import Fit
from ..numerics.ranks import renumber
from ..numerics.ratios import divide

#: A combination of controls with less of its variance left than this is collinear.
_COLLINEAR = 1e-10
#: With fewer degrees of freedom, the residuals say next to nothing about the noise.
_FEWEST_DEGREES = 5
#: A bin's line uses up two sites, and only the others show the effect of a control.
SITES_PER_BIN = 5


def sites_of(x: FloatArray, units: IntArray) -> IntArray:
    """Return each row's site: the rows of its unit that share its value of the regressor.

    A regressor that is constant in clusters has only as many sites as there are clusters.
    """
    if np.bincount(units).max() == 1:
        return np.arange(len(x))
    values = np.unique(x, return_inverse=True)[1]
    return renumber(units.astype(np.int64) * len(x) + values)[1]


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
        sites: IntArray,
    ) -> None:
        super().__init__(rows, x, weights, bins, degree)
        centred = controls - controls[0]
        centred -= weights @ centred / weights.sum()
        scaled = divide(centred, np.sqrt(weights @ centred**2))
        within = np.column_stack([self.detrend(column) for column in scaled.T])
        variances, directions = np.linalg.eigh(within.T @ (weights[:, None] * within))
        is_free = variances > _COLLINEAR
        # In this basis the controls' variation within bins is orthonormal.
        basis = directions[:, is_free] / np.sqrt(variances[is_free])
        self._controls, self._within = (scaled @ basis).T, (within @ basis).T
        self._leaks = [self.coefficients @ self.totals(weights * each) for each in self._controls]

        # A control uses up a degree of freedom as far as it varies between sites.
        masses = np.bincount(sites, weights)
        used = sum(np.bincount(sites, weights * each) ** 2 @ (1 / masses) for each in self._within)
        degrees = len(masses) - len(bins) - np.sum(bins.lows < bins.highs) - used
        if round(degrees, 6) < _FEWEST_DEGREES:
            kind = "rows" if len(masses) == len(rows) else "clusters"
            raise DataError(
                f"There are too few {kind} for {controls.shape[1]:,} controls and a line in each "
                f"of {len(bins)} bins. Use fewer controls, or larger groups."
            )
        if np.any(weights @ (scaled @ directions[:, ~is_free]) ** 2 > np.sqrt(_COLLINEAR)):
            raise DataError(
                "The regressor determines a control, or a combination of the controls, so their "
                "effects cannot be told apart. Leave that control out."
            )
        self._fit_inflation = np.sqrt(len(masses) / degrees)
        self._control_inflation = np.sqrt(1 + used / degrees)

    def fit(self, outcome: FloatArray) -> Fit:
        slopes = self._within @ (self.weights * outcome)
        fit = super().fit(outcome - slopes @ self._controls)
        errors = self.weights * self.detrend(fit.values) * self._fit_inflation
        estimation = [
            (errors * within, -leak[:, None])
            for within, leak in zip(self._within, self._leaks, strict=True)
        ]
        return Fit(fit.values, fit.residuals * self._control_inflation, fit.departures, estimation)
