"""Local power, and the weighting that maximizes it (sections 3.3 and 4 of the paper).

A conditional mean ``m`` shifts the studentized estimate by ``mu = m sum_i K_i / sqrt(V)``, and so
the statistic by the weighted sum of ``E loss(Z + mu) - E loss(Z)``: the drift (3.10). Its term in
``mu`` is the drift of Theorem 4, and its term in ``mu^2`` that of Theorems 4* and 5.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray
from ..numerics.ratios import divide
from .statistic import Restrictions
from .windows import Grid

RATES = ("n^(-1/2)", "n^(-1/2) h^(-d/4)")


@dataclass(frozen=True)
class CellWeighting:
    """A function of the regressors that is constant on each cell of a grid, and zero outside."""

    grid: Grid
    labels: pd.Index | None
    values: FloatArray

    def __call__(self, *coordinates: Any) -> FloatArray:
        grid = self.grid
        if len(coordinates) != (needed := len(grid.shape) + (self.labels is not None)):
            raise TypeError(f"This weighting takes {needed} argument(s); got {len(coordinates)}.")
        indices = [
            np.floor((np.atleast_1d(values) - low) / step).astype(int)
            for values, low, step in zip(coordinates, grid.domain[:, 0], grid.step, strict=False)
        ]
        group = 0 if self.labels is None else self.labels.get_indexer(pd.Series(coordinates[-1]))
        position = np.array(np.broadcast_arrays(group, *indices))
        shape = grid.full_shape
        inside = np.all((position.T >= 0) & (shape > position.T), axis=-1).T
        values = self.values[:, np.ravel_multi_index(tuple(position), shape, mode="clip")] * inside
        return values[0] if len(values) == 1 else np.moveaxis(values, 0, -1)


@dataclass(frozen=True, eq=False)
class LocalPower:
    """The approximate power of the test against one alternative.

    Attributes
    ----------
    power, drift : float
        The probability of rejection, and the shift of the statistic that gives it.
    optimal_power : float
        The power with `optimal_weighting`.
    optimal_weighting : callable
        The function of the regressors with the largest drift, ready to pass as ``weighting``.
    by_rate : DataFrame
        The paper's limits of the drift and the power, for alternatives that shrink at each of
        its two rates. For inequalities the slower rate applies when the first drift is zero.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> model = it.FunctionalInequality(rng.normal(size=500), rng.random(500))
    >>> model.local_power(0.3).power > 0.9
    True
    """

    power: float
    drift: float
    optimal_power: float
    optimal_weighting: CellWeighting = field(repr=False)
    by_rate: pd.DataFrame = field(repr=False)


def local_power(restrictions: Restrictions, means: FloatArray, alpha: float) -> LocalPower:
    """Return the power when the outcomes have these conditional means, as outcomes by cells."""
    criterion, estimate = restrictions.criterion, restrictions.estimate
    labels = restrictions.data["by"].levels if "by" in restrictions.data else None
    windows, loss = criterion.windows, criterion.loss
    mass = windows.moments[0] * criterion.tested
    shift = divide(means * mass * np.ones_like(estimate.sums), estimate.root_squares)
    if not loss(shift).any():
        raise ValueError(
            "The alternative satisfies the restriction throughout the domain, so there is nothing "
            "to detect. Give the outcome's conditional mean where the null hypothesis is false."
        )
    gain = loss.gain(shift)
    covariance = criterion.covariance(restrictions.outcomes, estimate.root_squares)
    best = _best_weights(gain, covariance) * (criterion.tested & (estimate.root_squares > 0))
    best = criterion.standardize(best, covariance)
    weighting = divide(best, (estimate.root_squares / estimate.root_squares.max()) ** loss.p)

    drift = float(np.sum(estimate.weights * gain))
    terms = np.sum(estimate.weights * [loss.slope * shift, loss.curvature * shift**2], axis=(1, 2))
    drifts = np.array([drift, np.sum(best * gain), *terms])
    power, optimal, *limits = scipy.special.ndtr(drifts + scipy.special.ndtri(alpha)).tolist()
    by_rate = pd.DataFrame({"drift": terms, "power": limits}, pd.Index(RATES, name="rate"))
    function = CellWeighting(windows.grid, labels, divide(weighting, weighting.max()))
    return LocalPower(power, drift, optimal, function, by_rate)


def _best_weights(gain: FloatArray, covariance: FloatArray) -> FloatArray:
    """Maximize ``gain' w / sqrt(w' Q w)`` over ``w >= 0``, up to scale.

    This is the minimum of ``w' Q w / 2 - gain' w``, which separates into a non-negative least
    squares problem at each cell. For one outcome it is the paper's Cauchy-Schwarz solution.
    """
    if len(gain) == 1:
        return np.maximum(gain, 0)
    weights = np.zeros(gain.shape)
    for cell in np.flatnonzero(gain.max(axis=0) > 0):
        values, vectors = np.linalg.eigh(covariance[:, :, cell])
        # The floor keeps the problem solvable when two outcomes are copies of each other.
        roots = np.sqrt(np.maximum(values, 1e-6 * values.max()))
        target = vectors.T @ gain[:, cell] / roots
        weights[:, cell] = scipy.optimize.nnls((vectors * roots).T, target)[0]
    return weights
