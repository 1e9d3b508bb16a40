"""Numerical maximum likelihood for families without a closed form.

The model is y = X b + scale * Z, where Z follows a standard law. Positive parameters are
searched on a logarithmic scale, and the data arrive already centred and scaled.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy

from .._typing import FloatArray
from .law import StandardLaw, shape_names

#: The fourth root of the machine's precision, where a second difference errs least.
_STEP = 1e-4
# Squared distances to the root of the score, in standard errors: enough to stop, and to accept.
_CONVERGED, _ACCEPTED = 1e-10, 1e-3


class Likelihood:
    """The log-likelihood, as a function of one vector: b, log scale, then the free shapes."""

    def __init__(self, y: FloatArray, design: FloatArray, law: StandardLaw, scale: float) -> None:
        self._y, self._design, self._law, self._scale = y, design, law, scale
        names = shape_names(law.dist)
        self._shapes = {i: law.is_positive(i) for i, name in enumerate(names) if name in law.free}
        self._n_coefficients = design.shape[1]

    def start(self, coefficients: FloatArray) -> FloatArray:
        """Return the vector for these coefficients, and the scale and law given at creation."""
        scale = [np.log(self._scale)] if "scale" in self._law.free else []
        shapes = self._law.shapes
        free = [
            np.log(shapes[i]) if positive else shapes[i] for i, positive in self._shapes.items()
        ]
        return np.r_[coefficients, scale, free]

    def unpack(self, vector: FloatArray) -> tuple[FloatArray, float, StandardLaw]:
        """Return the coefficients, the scale and the law."""
        rest = iter(vector[self._n_coefficients :])
        scale = float(np.exp(next(rest))) if "scale" in self._law.free else self._scale
        shapes = list(self._law.shapes)
        for (index, positive), value in zip(self._shapes.items(), rest, strict=True):
            shapes[index] = float(np.exp(value) if positive else value)
        return vector[: self._n_coefficients], scale, replace(self._law, shapes=tuple(shapes))

    def _terms(self, vector: FloatArray, shift: float = 0.0) -> FloatArray:
        coefficients, scale, law = self.unpack(vector)
        residuals = self._y - self._design @ coefficients - shift
        return law.logpdf(residuals / scale) - np.log(scale)

    def __call__(self, vector: FloatArray) -> float:
        total = self._terms(vector).sum()
        return float(total) if np.isfinite(total) else -np.inf

    def derivatives(self, vector: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return each observation's score, and the Hessian, by central differences.

        All coefficients act through the residual, so one difference serves them all.
        """
        p = self._n_coefficients
        loadings = [self._design] * (p > 0) + [np.ones((len(self._y), 1))] * (len(vector) - p)
        axes = np.eye(len(loadings))

        def moved(move: FloatArray) -> FloatArray:
            shift, rest = (move[0], move[1:]) if p else (0.0, move)
            return self._terms(vector + _STEP * np.r_[np.zeros(p), rest], _STEP * shift)

        middle = self._terms(vector)
        scores, bends = [], {}
        for i, axis in enumerate(axes):
            up, down = moved(axis), moved(-axis)
            scores.append(loadings[i] * ((up - down) / (2 * _STEP))[:, None])
            bends[i, i] = up + down - 2 * middle
        for i, j in combinations(range(len(axes)), 2):
            both = moved(axes[i] + axes[j]) + moved(-axes[i] - axes[j]) - 2 * middle
            bends[i, j] = bends[j, i] = (both - bends[i, i] - bends[j, j]) / 2
        hessian = [
            [(left.T * bends[i, j]) @ right for j, right in enumerate(loadings)]
            for i, left in enumerate(loadings)
        ]
        return np.hstack(scores), np.block(hessian) / _STEP**2


def _newton(likelihood: Likelihood, vector: FloatArray) -> tuple[FloatArray, float]:
    """Climb from `vector`; return where it ended and the score statistic there."""
    value, distance = likelihood(vector), np.inf
    for _ in range(60):
        scores, hessian = likelihood.derivatives(vector)
        size = np.linalg.norm(scores, axis=0)
        if not (np.isfinite(hessian).all() and size.all()):
            return vector, np.inf
        scores /= size
        gradient = scores.sum(axis=0)
        distance = float(gradient @ np.linalg.pinv(scores.T @ scores, hermitian=True) @ gradient)
        if distance < _CONVERGED:
            break
        # Absolute curvatures make every step go uphill, where the surface is not concave too.
        curvatures, axes = np.linalg.eigh(hessian / np.outer(size, size))
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-8)) / size
        step /= max(1.0, np.abs(step).max() / max(2.0, np.abs(vector).max() / 2))
        for length in 0.5 ** np.arange(12):
            if (proposed := likelihood(vector + length * step)) > value:
                vector, value = vector + length * step, proposed
                break
        else:
            break
    return vector, distance


def maximize(likelihood: Likelihood, start: FloatArray) -> FloatArray | None:
    """Return a maximum at which the score vanishes, or None if none was found."""
    with np.errstate(all="ignore"):
        if not np.isfinite(likelihood(start)):
            return None
        vector, distance = _newton(likelihood, start)
        if distance > _ACCEPTED:
            # Newton's method stalls on kinks and near the edge of the parameter space.
            simplex = scipy.optimize.minimize(
                lambda v: -likelihood(v), vector, method="Nelder-Mead", options={"maxfev": 300}
            )
            vector, distance = _newton(likelihood, simplex.x)
    return vector if distance <= _ACCEPTED else None
