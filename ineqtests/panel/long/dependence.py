"""A check that the units' shocks are independent of one another."""

import numpy as np

from ..._typing import FloatArray, IntArray
from .cells import Panel, group_means, group_spreads

#: A sample of the panel bounds the cost, which is units squared times periods.
_MAX_UNITS, _MAX_PERIODS = 400, 1_000
#: Its multiples spread the lags evenly, with no random draw.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def excess_correlation(endog: FloatArray, panel: Panel, cell: IntArray) -> float:
    """Return the typical correlation between two units' residuals, or zero if it is harmless.

    The mean squared correlation is set against its value after each unit's series is rotated by a
    lag of its own, which keeps serial dependence and destroys dependence between units. Squares
    also reveal factors whose loadings differ in sign. `endog` must be free of period effects.
    """
    rows = panel.unit % -(-panel.n_units // _MAX_UNITS) == 0
    sample = Panel.from_codes(panel.unit[rows], panel.period[rows])
    slot = sample.unit * (cell.max() + 1) + cell[rows]
    residuals = _whitened(endog[rows] - group_means(slot, endog[rows]), sample)

    lags = (np.arange(sample.n_units) * _GOLDEN_RATIO % 1 * sample.lengths).astype(int)
    places = (sample.position + lags[sample.unit]) % sample.lengths[sample.unit]
    rotated = residuals[sample.starts[sample.unit] + places]
    observed, chance = (_mean_squared_correlation(each, sample) for each in (residuals, rotated))

    # The margin allows for the noise in both means, which falls as 1 / N.
    beyond_chance = observed > chance * (1.1 + 15 / sample.n_units)
    # A factor moves the t-ratios by about sqrt(N) times the correlation: here, by a half.
    matters = (observed - chance) * panel.n_units > 0.25
    return float(np.sqrt(observed - chance)) if beyond_chance and matters else 0.0


def _whitened(residuals: FloatArray, panel: Panel) -> FloatArray:
    """Remove first-order serial correlation, and volatility that all units share."""
    previous = np.where(panel.position > 0, np.roll(residuals, 1), 0)
    residuals = residuals - previous * (previous @ residuals) / (float(previous @ previous) or 1)
    return residuals / group_spreads(panel.period, residuals)


def _mean_squared_correlation(residuals: FloatArray, panel: Panel) -> float:
    fullest = np.argsort(np.argsort(-np.bincount(panel.period), kind="stable"))[panel.period]
    kept = fullest < _MAX_PERIODS
    series = np.zeros((panel.n_units, fullest[kept].max() + 1))
    series[panel.unit[kept], fullest[kept]] = residuals[kept]
    series /= np.maximum(np.linalg.norm(series, axis=1, keepdims=True), np.finfo(float).tiny)
    correlations = series @ series.T
    np.fill_diagonal(correlations, 0)
    return float(np.vdot(correlations, correlations)) / (panel.n_units * (panel.n_units - 1))
