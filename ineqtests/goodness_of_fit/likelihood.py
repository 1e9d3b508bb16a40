"""Numerical maximum likelihood, for models whose coefficients act through one linear index."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import scipy

from .._typing import FloatArray
from .law import StandardLaw, shape_names

#: The fourth root of the machine's precision, where a second difference errs least.
STEP = 1e-4
# Squared distances to the root of the score, in standard errors: enough to stop, and to accept.
_CONVERGED, _ACCEPTED = 1e-10, 1e-3


class ScaleAndShapes:
    """The free scale and shapes as a vector, in logarithms where they must be positive."""

    def __init__(self, law: StandardLaw, scale: float) -> None:
        self._law, self._scale = law, scale
        names = shape_names(law.dist)
        self._shapes = {i: law.is_positive(i) for i, name in enumerate(names) if name in law.free}
        shapes = [
            np.log(law.shapes[i]) if logs else law.shapes[i] for i, logs in self._shapes.items()
        ]
        self.start = np.r_[[np.log(scale)] * ("scale" in law.free), shapes]

    def unpack(self, vector: FloatArray) -> tuple[float, StandardLaw]:
        """Return the scale and the law."""
        rest = iter(vector)
        scale = float(np.exp(next(rest))) if "scale" in self._law.free else self._scale
        shapes = list(self._law.shapes)
        for (index, positive), value in zip(self._shapes.items(), rest, strict=True):
            shapes[index] = float(np.exp(value) if positive else value)
        return scale, replace(self._law, shapes=tuple(shapes)) if self._shapes else self._law


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood, as a function of one vector: the coefficients, then the rest."""

    #: Each row's log-likelihood, given its index and the rest.
    terms: Callable[[FloatArray, FloatArray], FloatArray]
    design: FloatArray
    weights: FloatArray
    #: Whether the surface is free of kinks and poles, so that its curvature can be trusted.
    is_smooth: bool = False

    def _terms(self, vector: FloatArray, shift: float = 0.0) -> FloatArray:
        p = self.design.shape[1]
        return self.terms(self.design @ vector[:p] + shift, vector[p:])

    def __call__(self, vector: FloatArray) -> float:
        total = self.weights @ self._terms(vector)
        return float(total) if np.isfinite(total) else -np.inf

    def derivatives(self, vector: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each observation's score, and the Hessian, by central differences.

        All coefficients act through the index, so one difference serves them all.
        """
        n, p = self.design.shape
        loadings = [self.design] * (p > 0) + [np.ones((n, 1))] * (len(vector) - p)
        axes = np.eye(len(loadings))

        def moved(move: FloatArray) -> FloatArray:
            shift, rest = (move[0], move[1:]) if p else (0.0, move)
            return self._terms(vector + STEP * np.r_[np.zeros(p), rest], STEP * shift)

        middle = self._terms(vector)
        scores, bends = [], {}
        for i, axis in enumerate(axes):
            up, down = moved(axis), moved(-axis)
            scores.append(loadings[i] * ((up - down) / (2 * STEP))[:, None])
            bends[i, i] = up + down - 2 * middle
        for i, j in combinations(range(len(axes)), 2):
            both = moved(axes[i] + axes[j]) + moved(-axes[i] - axes[j]) - 2 * middle
            bends[i, j] = bends[j, i] = (both - bends[i, i] - bends[j, j]) / 2
        hessian = [
            [(left.T * (self.weights * bends[i, j])) @ right for j, right in enumerate(loadings)]
            for i, left in enumerate(loadings)
        ]
        return np.hstack(scores), np.block(hessian) / STEP**2


def _newton(likelihood: Likelihood, vector: FloatArray) -> tuple[FloatArray, float]:
    """Climb from `vector`; return where it ended and the score statistic there."""
    value, distance = likelihood(vector), np.inf
    for _ in range(60):
        scores, hessian = likelihood.derivatives(vector)
        weighted = scores * np.sqrt(likelihood.weights)[:, None]
        size = np.linalg.norm(weighted, axis=0)
        if likelihood.is_smooth:
            size = np.sqrt(np.abs(np.diag(hessian)))
        if not (np.isfinite(hessian).all() and size.all()):
            return vector, np.inf
        gradient = likelihood.weights @ scores / size
        # Absolute curvatures make every step go uphill, where the surface is not concave too.
        curvatures, axes = np.linalg.eigh(hessian / np.outer(size, size))
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-8)) / size
        if likelihood.is_smooth:  # The scores' spread is nothing where a row is fitted exactly.
            distance = float(gradient * size @ step)
        else:
            spread = (weighted / size).T @ (weighted / size)
            distance = float(gradient @ np.linalg.pinv(spread, hermitian=True) @ gradient)
        if distance < _CONVERGED:
            break
        step /= max(1.0, np.abs(step).max() / max(2.0, np.abs(vector).max() / 2))
        for length in 0.5 ** np.arange(12):
            if (proposed := likelihood(vector + length * step)) > value:
                vector, value = vector + length * step, proposed
                break
        else:
            break
    return vector, distance


def maximize(likelihood: Likelihood, start: FloatArray) -> tuple[FloatArray, bool]:
    """Return the highest point found, and whether the score vanishes there."""
    with np.errstate(all="ignore"):
        if not np.isfinite(likelihood(start)):
            return start, False
        vector, distance = _newton(likelihood, start)
        if distance > _ACCEPTED:
            # Newton's method stalls on kinks and near the edge of the parameter space.
            simplex = scipy.optimize.minimize(
                lambda v: -likelihood(v), vector, method="Nelder-Mead", options={"maxfev": 300}
            )
            vector, distance = _newton(likelihood, simplex.x)
    return vector, distance <= _ACCEPTED
