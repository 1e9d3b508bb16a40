"""The symmetric stable laws, with characteristic function exp(-|t|^alpha).

SciPy's ``levy_stable`` integrates once per point, which is too slow for maximum likelihood. Here
the inversion integral runs along the ray t = exp(v + i pi / 8), where its integrand decays
instead of oscillating and the trapezoid rule converges geometrically. One matrix product then
tabulates a whole law, and splines do the rest.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np
import scipy

from .._typing import FloatArray

#: The tables' range and spacing are made for exponents from here up.
MIN_ALPHA = 0.4

# Tables are indexed by asinh(|x| / _CORE): even in the core, logarithmic in the tails.
_CORE = 0.02
# The integral serves up to |x| = 44, and the series in x^-alpha beyond.
_INVERTED, _EXPANDED = np.arange(0, 8.4, 0.025), np.r_[8.4:12:0.1, 12:110:0.5]
# The trapezoid rule's error falls geometrically with its step.
_RAY_STEP = 0.08
_RAY = np.exp(np.arange(-36, 11, _RAY_STEP) + 1j * np.pi / 8)


@cache
def _waves() -> np.ndarray:
    return _RAY_STEP / np.pi * np.exp(1j * np.outer(_CORE * np.sinh(_INVERTED), _RAY))


def _invert(alpha: float) -> tuple[FloatArray, FloatArray]:
    """Return the density and the upper tail in the body of the law."""
    transform = np.exp(-(_RAY**alpha))
    density = (_waves() @ (transform * _RAY)).real
    # Turning the path around the pole at zero adds the ray's angle.
    tail = 0.5 - np.angle(_RAY[0]) / np.pi - (_waves() @ transform).imag
    return density, tail


def _expand(alpha: float) -> tuple[FloatArray, FloatArray]:
    """Return the density and the upper tail far out, from their series in x^-alpha."""
    x, k = _CORE * np.sinh(_EXPANDED), np.arange(1, 21)
    size = np.exp(scipy.special.gammaln(k * alpha) - scipy.special.gammaln(k + 1))
    coefficients = (-1.0) ** (k + 1) * size * np.sin(k * alpha * np.pi / 2) / np.pi
    powers = np.exp(-alpha * np.outer(np.log(x), k))
    return powers @ (coefficients * k * alpha) / x, powers @ coefficients


@lru_cache(maxsize=32)
def _table(alpha: float) -> FloatArray:
    """Return rows of the index, the log density and the log upper tail."""
    values = np.log(np.hstack([_invert(alpha), _expand(alpha)]))
    return np.vstack([np.r_[_INVERTED, _EXPANDED], values])


@lru_cache(maxsize=32)
def _spline(alpha: float, row: int) -> Any:
    table = _table(alpha)
    at_zero = (1, 0.0) if row == 1 else "not-a-knot"
    return scipy.interpolate.CubicSpline(table[0], table[row], bc_type=(at_zero, "natural"))


def _look_up(x: FloatArray, alpha: float, row: int) -> FloatArray:
    return _spline(alpha, row)(np.minimum(np.arcsinh(np.abs(x) / _CORE), _EXPANDED[-1]))


class SymmetricStable:
    """The standard laws, with the methods of a SciPy family that the tests use.

    `alpha` is a number in [0.4, 2]. One gives the Cauchy law, two the normal with variance 2.
    """

    name, shapes, a, b = "stable", "alpha", -np.inf, np.inf

    def __reduce__(self) -> str:
        return "STABLE"

    def support(self, alpha: float) -> tuple[float, float]:
        return (self.a, self.b) if MIN_ALPHA <= alpha <= 2 else (np.nan, np.nan)

    def var(self, alpha: float) -> float:
        return 2.0 if alpha == 2 else np.inf

    def logpdf(self, x: FloatArray, alpha: float) -> FloatArray:
        if alpha == 2:
            return -0.25 * x**2 - 0.5 * np.log(4 * np.pi)
        return _look_up(x, alpha, 1) if MIN_ALPHA <= alpha < 2 else np.full(np.shape(x), np.nan)

    def cdf(self, x: FloatArray, alpha: float) -> FloatArray:
        if alpha == 2:
            return scipy.special.ndtr(x / np.sqrt(2))
        tail = np.exp(_look_up(x, alpha, 2))
        return np.where(x < 0, tail, 1 - tail)

    def sf(self, x: FloatArray, alpha: float) -> FloatArray:
        return self.cdf(-x, alpha)

    def ppf(self, q: FloatArray, alpha: float) -> FloatArray:
        if alpha == 2:
            return np.sqrt(2) * scipy.special.ndtri(q)
        if not MIN_ALPHA <= alpha < 2:
            return np.full(np.shape(q), np.nan)
        index, _, log_tail = _table(alpha)
        inverse = scipy.interpolate.CubicSpline(-log_tail, index)
        return np.sign(q - 0.5) * _CORE * np.sinh(inverse(-np.log(np.minimum(q, 1 - q))))

    def isf(self, q: FloatArray, alpha: float) -> FloatArray:
        return -self.ppf(q, alpha)

    def rvs(self, alpha: float, *, size: int, random_state: np.random.Generator) -> FloatArray:
        return scipy.stats.levy_stable.rvs(alpha, 0.0, size=size, random_state=random_state)


STABLE = SymmetricStable()
