"""The three regression models for controls, each as least squares on a design matrix.

A partially linear model is linear in a spline basis. A single-index model is linear in its
tangent at the estimate, so that least squares on that tangent is one Gauss-Newton step. One
batched routine therefore refits all three.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.ranks import dense_at_ends

DesignMap = Callable[[FloatArray], FloatArray]

#: The controls are scaled to (-1, 1), so a direction shorter than this is collinearity.
RANK_TOLERANCE = 1e-9
#: The rule for knots reaches this at 10,000 rows; beyond, refits slow down for little less bias.
MAX_KNOTS = 15
#: Gauss-Newton settles within a few steps, so this only ends a search that wanders.
MAX_STEPS = 50


class LeastSquares:
    """A weighted regression that can be refitted under many sets of weights at once.

    Coefficients refer to `basis`, the design made orthonormal under the weights. A row of the
    original design is carried into those coordinates by `rotation`.
    """

    def __init__(self, design: FloatArray, endog: FloatArray, weights: FloatArray) -> None:
        self.shares = weights / weights.sum()
        triangle = np.linalg.qr(design * np.sqrt(self.shares)[:, None], mode="r")
        _, lengths, directions = np.linalg.svd(triangle, full_matrices=False)
        kept = lengths > RANK_TOLERANCE * lengths[0]
        self.row_space = directions[kept]
        self.rotation = self.row_space.T / lengths[kept]
        self.basis = design @ self.rotation
        self.coefficients = (self.shares * endog) @ self.basis
        self.errors = endog - self.basis @ self.coefficients

    @property
    def params(self) -> FloatArray:
        """The coefficients of the original design."""
        return self.rotation @ self.coefficients

    @property
    def loss(self) -> float:
        """The mean squared error."""
        return float(self.shares @ self.errors**2)

    def coefficient_changes(self, weights: FloatArray) -> FloatArray:
        """Return how far the coefficients move under each row of `weights`."""
        shares = weights / np.maximum(weights.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        gram = np.stack([(shares * column) @ self.basis for column in self.basis.T], axis=1)
        # A resample may miss a category. The ridge leaves its coefficient where it was.
        gram += RANK_TOLERANCE * np.eye(self.basis.shape[1])
        return np.linalg.solve(gram, ((shares * self.errors) @ self.basis)[..., None])[..., 0]


class Spline:
    """A natural cubic spline basis that spans the constants and is linear beyond its knots."""

    def __init__(self, values: FloatArray) -> None:
        distinct = np.unique(values)
        # Faster growth than is best for prediction keeps the bias below the sampling error.
        count = int(np.clip(round(1.5 * len(values) ** 0.25), 3, MAX_KNOTS))
        if len(distinct) <= count:
            self.knots = distinct
        else:
            # Evenly spaced ranks would leave long stretches of the tails without a knot.
            self.knots = np.quantile(distinct, dense_at_ends(count))
        self._cardinal = scipy.interpolate.CubicSpline(
            self.knots, np.eye(len(self.knots)), bc_type="natural"
        )

    def __call__(self, values: FloatArray) -> FloatArray:
        """Return one row of the basis for each value."""
        inside = self._clip(values)
        return self._cardinal(inside) + (values - inside)[:, None] * self._cardinal(inside, 1)

    def slope(self, values: FloatArray) -> FloatArray:
        """Return the derivative of each function of the basis."""
        return self._cardinal(self._clip(values), 1)

    def _clip(self, values: FloatArray) -> FloatArray:
        return np.clip(values, self.knots[0], self.knots[-1])


def linear_design(exog: FloatArray) -> FloatArray:
    """Return the controls behind a column of ones."""
    return np.column_stack([np.ones(len(exog)), exog])


@dataclass(frozen=True)
class PartiallyLinearDesign:
    """A spline in the last control, beside the other controls."""

    spline: Spline

    def __call__(self, exog: FloatArray) -> FloatArray:
        """Return the design matrix."""
        return np.column_stack([self.spline(exog[:, -1]), exog[:, :-1]])


@dataclass(frozen=True)
class SingleIndexDesign:
    """A spline in the index, beside the derivatives of the fit as the index turns."""

    direction: FloatArray
    turns: FloatArray
    spline: Spline
    link: FloatArray

    def argument(self, exog: FloatArray) -> FloatArray:
        """Return the variable that enters through the spline."""
        return exog @ self.direction

    def __call__(self, exog: FloatArray) -> FloatArray:
        """Return the design matrix."""
        index = self.argument(exog)
        steepness = self.spline.slope(index) @ self.link
        return np.column_stack([self.spline(index), steepness[:, None] * (exog @ self.turns)])


def fit_single_index(endog: FloatArray, exog: FloatArray, weights: FloatArray) -> SingleIndexDesign:
    """Fit endog = link(exog @ direction) + error by least squares, with a spline for the link.

    The search starts from the linear slopes, and again from the direction of most curvature,
    which finds the U-shaped links to which the slopes are blind.
    """
    linear = LeastSquares(linear_design(exog), endog, weights)
    centred = LeastSquares(exog - linear.shares @ exog, endog, weights)
    whitened, spread = centred.basis, np.sqrt(linear.loss)
    curvature = (whitened.T * (linear.shares * linear.errors)) @ whitened
    bends, axes = np.linalg.eigh(curvature)
    starts = [axes[:, np.abs(bends).argmax()], centred.coefficients]

    def profile(direction: FloatArray) -> tuple[float, SingleIndexDesign]:
        direction = direction / np.linalg.norm(direction)
        turns = scipy.linalg.null_space(direction[None])
        index = exog @ (centred.rotation @ direction)
        spline = Spline(index)
        link = LeastSquares(spline(index), endog / spread, weights)
        return link.loss, SingleIndexDesign(
            centred.rotation @ direction, centred.rotation @ turns, spline, link.params
        )

    def descend(start: FloatArray) -> tuple[float, SingleIndexDesign]:
        loss, design = profile(start)
        for _ in range(MAX_STEPS):
            tangent = LeastSquares(design(exog), endog / spread, weights)
            if tangent.loss > loss * (1 - 1e-7):  # a gain far below the sampling error
                break
            step = design.turns @ tangent.params[len(design.link) :]
            moves = (design.direction + step / 2**halvings for halvings in range(4))
            trials = (profile(to_whitened @ move) for move in moves)
            better = next((trial for trial in trials if trial[0] < loss), None)
            if better is None:
                break
            loss, design = better
        return loss, design

    to_whitened = np.linalg.pinv(centred.rotation)
    return min((descend(start) for start in starts if start.any()), key=lambda fit: fit[0])[1]
