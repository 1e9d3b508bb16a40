"""A law's distribution function and quantiles, from its density alone.

For some families SciPy integrates or searches once for each point, which takes seconds, and may
fail far in a tail. Here the support is stretched onto the whole line, the density is integrated
from both ends over cells of even width in the probit, and splines join the results.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._typing import FloatArray

#: Cells this fine in the probit leave errors of about 1e-9, and reach past every integral's end.
_PROBITS = np.linspace(-8, 8, 401)
#: A density this many logarithms below its peak is lost in rounding.
_NEGLIGIBLE = 40
#: A total further from one shows that the cells missed a spike, or that the density is wrong.
_MOST_LOST = 1e-6


class _Stretch(NamedTuple):
    """A smooth map from the whole line onto the support."""

    lower: float
    upper: float

    def to_support(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the points, and the logarithm of the map's slope."""
        lower, upper = self
        if np.isinf(self).all():
            return np.sinh(t), np.log(np.cosh(t))
        if np.isinf(self).any():
            return (lower + np.exp(t), t) if np.isinf(upper) else (upper - np.exp(-t), -t)
        share, width = scipy.special.expit(t), upper - lower
        return lower + width * share, np.log(width * share * scipy.special.expit(-t))

    def from_support(self, z: FloatArray) -> FloatArray:
        if np.isinf(self).all():
            return np.arcsinh(z)
        z = np.clip(z, *self)
        above = np.log(z - self.lower) if np.isfinite(self.lower) else 0.0
        return above - (np.log(self.upper - z) if np.isfinite(self.upper) else np.zeros_like(z))


class Table:
    """The probit of a law's distribution function, and its inverse."""

    def __init__(self, stretch: _Stretch, points: FloatArray, probits: FloatArray) -> None:
        self._stretch = stretch
        self._probit = scipy.interpolate.CubicSpline(points, probits)
        self._point = scipy.interpolate.CubicSpline(probits, points)

    def probit(self, z: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            points = self._stretch.from_support(z)
        return np.where(np.isinf(points), points, _within(self._probit, points))

    def quantile(self, probits: FloatArray) -> FloatArray:
        return self._stretch.to_support(_within(self._point, probits))[0]


def _within(spline: Any, x: FloatArray) -> FloatArray:
    return spline(np.clip(x, spline.x[0], spline.x[-1]))


def tabulate(
    logpdf: Callable[[FloatArray], FloatArray], support: tuple[float, float]
) -> Table | None:
    """Return the table of a law, or None if its density does not integrate to one."""
    stretch = _Stretch(*support)

    def log_density(t: FloatArray) -> FloatArray:
        z, slope = stretch.to_support(t)
        return np.nan_to_num(logpdf(z) + slope, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)

    # Each end is sought gradually, since SciPy's densities can fail at absurd arguments.
    ends = np.array([-2.0, 2.0])
    for _ in range(12):
        edges = np.linspace(ends[0], ends[1], 101)
        heights = log_density(edges)
        if not (is_short := heights[[0, -1]] >= heights.max() - _NEGLIGIBLE).any():
            break
        ends[is_short] *= 1.5
    roots, weights = scipy.special.roots_legendre(4)
    for round_number in range(6):
        half = np.diff(edges)[:, None] / 2
        masses = (half * np.exp(log_density(edges[:-1, None] + half * (1 + roots)))) @ weights
        total = masses.sum()
        below, above = masses.cumsum()[:-1] / total, masses[::-1].cumsum()[-2::-1] / total
        probits = np.where(below < 0.5, scipy.special.ndtri(below), -scipy.special.ndtri(above))
        usable = np.isfinite(probits) & (np.diff(probits, prepend=-np.inf) > 1e-6)
        points, probits = edges[1:-1][usable], probits[usable]
        if len(points) < 2:
            return None
        if round_number > 1 and abs(total - 1) < _MOST_LOST:
            return Table(stretch, points, probits)
        inner = np.unique(np.interp(_PROBITS, probits, points))
        edges = np.r_[edges[edges < inner[0]], inner, edges[edges > inner[-1]]]
    return None
