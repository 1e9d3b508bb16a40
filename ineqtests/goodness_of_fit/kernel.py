"""Kernel transforms of the compensated empirical process.

With W the process of `martingale`, Y(t) = w(t) int k(t, x) dW(x). Its limit replaces W by a
Brownian motion, so one matrix of kernel values gives the process, draws of its limit and the
moments in Rice's formula.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.rice import Moments, rice_tail
from .facts import facts_of
from .law import StandardLaw
from .martingale import general_path

#: The characteristic function kernels integrate over this many equal cells of [0, TRIM].
CELLS, TRIM = 400, 0.99
#: Their edges.
_EDGES = np.linspace(0, TRIM, CELLS + 1)
#: And their middles.
_MIDDLES: FloatArray = (_EDGES[1:] + _EDGES[:-1]) / 2
#: Beyond this, a few extreme rows decide the moment generating function, which is then skewed.
_LARGEST_EXPONENT = 1.0
PARTS: dict[str, Callable[..., np.ndarray]] = {
    "modulus": np.asarray,
    "real": np.real,
    "imag": np.imag,
}


def _standard_quantiles(law: StandardLaw, probits: FloatArray) -> FloatArray:
    """Return quantiles on a scale that suits one range of t, whatever the law's shape."""
    if not law.shapes or facts_of(law.dist).keeps_width:
        return law.quantile(probits)
    quartile = scipy.special.ndtri(0.75)
    x = law.quantile(np.r_[-quartile, 0.0, quartile, probits])
    # A long right tail would make the kernel oscillate just where the compensator is unstable.
    if (law.dist.a, law.dist.b) == (0, np.inf):
        x = np.log(x)
    return (x[3:] - x[1]) * 2 * quartile / (x[2] - x[0])


def _spread_quantiles(law: StandardLaw) -> FloatArray:
    """Return the cells' middles, less the median, over a spread that is one for the normal law."""
    quartile = scipy.special.ndtri(0.75)
    x = law.quantile(np.r_[-quartile, 0.0, quartile, scipy.special.ndtri(_MIDDLES)])
    return (x[3:] - x[1]) * 2 * quartile / (x[2] - x[0])


def mgf_domain(law: StandardLaw) -> tuple[float, float]:
    """Return the range of t in which no cell has an exponent above `_LARGEST_EXPONENT`."""
    low, high = _LARGEST_EXPONENT / _spread_quantiles(law)[[0, -1]]
    return float(low), float(high)


def _nodes(kernel: str, law: StandardLaw) -> tuple[np.ndarray, FloatArray]:
    """Return the exponents s for which k(t, x) = exp(t s), and the probability of each."""
    if kernel == "mgf":
        return _spread_quantiles(law), np.diff(_EDGES)
    if kernel == "exponential mgf":
        roots, weights = scipy.special.roots_legendre(CELLS // 2)
        return -np.log((1 - roots) / 2), weights / 2
    x = _MIDDLES
    if kernel == "cf":
        x = _standard_quantiles(law, scipy.special.ndtri(x))
    return 1j * x, np.diff(_EDGES)


def mgf_process(z: FloatArray, grid: FloatArray) -> FloatArray:
    """Return the compensated moment generating function of standardised exponential data.

    It is (1 - t)^2 R(t) + 1 + (t - 2) mean(z), where R(t) = mean(exp(tz) - 1 - tz) / t^2.
    """
    remainders = [
        np.mean(np.expm1(t * z) - t * z) / t**2 if t < -1e-8 else np.mean(z**2) / 2 for t in grid
    ]
    return np.sqrt(len(z)) * ((1 - grid) ** 2 * np.array(remainders) + 1 + (grid - 2) * z.mean())


@dataclass(frozen=True, eq=False)
class KernelTransform:
    """One part of one kernel on a grid of t. A `weight` of None studentises the process."""

    law: StandardLaw
    kernel: str
    part: str
    grid: FloatArray
    weight: FloatArray | None

    @cached_property
    def _loadings(self) -> tuple[np.ndarray, np.ndarray]:
        """The response of the unweighted limit, and of its derivative, to white noise."""
        exponents, masses = _nodes(self.kernel, self.law)
        values = np.exp(np.outer(self.grid, exponents)) * np.sqrt(masses)
        return PARTS[self.part](values), PARTS[self.part](values * exponents)

    @cached_property
    def _weight(self) -> FloatArray:
        if self.weight is not None:
            return self.weight
        sd = np.linalg.norm(self._loadings[0], axis=1)
        return np.divide(1, sd, out=np.zeros_like(sd), where=sd > 0)

    @cached_property
    def _moments(self) -> Moments:
        level, slope = self._loadings
        plain = Moments((level**2).sum(axis=1), (level * slope).sum(axis=1), (slope**2).sum(axis=1))
        if self.weight is None:
            return plain.weighted(self._weight, -plain.covariance * self._weight**3)
        curve = scipy.interpolate.CubicSpline(self.grid, self.weight)
        return plain.weighted(self.weight, curve(self.grid, 1))

    def process(self, z: FloatArray) -> FloatArray:
        """Return the chosen part of Y on the grid, for sorted standardised data."""
        if self.kernel == "exponential mgf":
            return self._weight * mgf_process(z, self.grid)
        noise = np.diff(general_path(z, self.law, TRIM).at(_EDGES)) * np.sqrt(CELLS)
        values = self._weight * (self._loadings[0] @ noise)
        return np.abs(values) if self.part == "modulus" else values

    def draw_suprema(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return draws of the supremum of |Y| in the limit."""
        loadings = self._weight[:, None] * self._loadings[0]
        noise = rng.standard_normal((loadings.shape[1], size))
        parts = [loadings.real, loadings.imag] if np.iscomplexobj(loadings) else [loadings]
        return np.sqrt(np.sum([(part @ noise) ** 2 for part in parts], axis=0).max(axis=0))

    def rice_tail(self, level: float) -> float:
        """Return Rice's bound on the chance that a real |Y| exceeds `level`."""
        return 2 * rice_tail(level, self.grid, self._moments)
