"""The loss ``max(v, 0)^p`` or ``|v|^p``, and its moments under the normal law.

These centre and scale the statistic. The covariance of the loss at two normals with correlation
``t`` is a power series ``sum_k a_k t^k`` (Mehler's formula). Two windows ``v`` bandwidths apart
have correlation ``r prod_s t(v_s)``, so the paper's d-fold integral separates term by term::

    q(r) = sum_k a_k r^k (integral of t(v)^k over [-1, 1])^d
"""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from .._typing import FloatArray

#: The series converges most slowly for p = 1 and one regressor, where this leaves about 1e-8.
N_TERMS = 4096


@dataclass(frozen=True)
class Loss:
    """The paper's Lambda_p: one-sided for inequalities, two-sided for equalities."""

    p: float
    two_sided: bool

    def __call__(self, values: FloatArray) -> FloatArray:
        excess = np.abs(values) if self.two_sided else np.maximum(values, 0)
        return excess if self.p == 1 else excess**self.p

    @property
    def mean(self) -> float:
        """``E loss(Z)``."""
        return (1 + self.two_sided) * _half_moment(self.p)

    @property
    def slope(self) -> float:
        """The coefficient of ``mu`` in ``E loss(Z + mu)``."""
        return 0.0 if self.two_sided else _half_moment(self.p + 1)

    @property
    def curvature(self) -> float:
        """The coefficient of ``mu^2`` in ``E loss(Z + mu)``."""
        return self.p * self.mean / 2

    def gain(self, shift: FloatArray) -> FloatArray:
        """Return ``E loss(Z + shift) - E loss(Z)``."""
        even = scipy.special.hyp1f1(-self.p / 2, 0.5, -(shift**2) / 2)
        odd = shift * scipy.special.hyp1f1((1 - self.p) / 2, 1.5, -(shift**2) / 2)
        return self.mean * (even - 1) + self.slope * odd

    def integrated_covariance(self, correlation: FloatArray, n_regressors: int) -> FloatArray:
        """Return the paper's ``q`` for outcomes with this correlation."""
        angles, values = _covariance_table(self, n_regressors)
        return np.interp(np.arcsin(np.clip(correlation, -1, 1)), angles, values)


def _half_moment(p: float) -> float:
    """Return ``E max(Z, 0)^p``."""
    return 2 ** (p / 2) * math.gamma((p + 1) / 2) / (2 * math.sqrt(math.pi))


@functools.lru_cache(maxsize=32)
def _covariance_table(loss: Loss, n_regressors: int) -> tuple[FloatArray, FloatArray]:
    """Tabulate ``q`` against the arcsine of the correlation, in which it is smooth."""
    k = np.arange(N_TERMS)
    # a_k = E[loss(Z) He_k(Z)]^2 / k!, and that expectation gains a factor p - k every two steps.
    ratios = (loss.p - k[:-2]) ** 2 / ((k[:-2] + 1) * (k[:-2] + 2))
    coefficients = np.cumprod(
        np.concatenate([[loss.mean**2, loss.slope**2], ratios]).reshape(-1, 2), axis=0
    ).ravel()
    coefficients[0] = 0

    nodes, weights = np.polynomial.legendre.leggauss(96)
    lag = (nodes + 1) / 2
    overlap = (1 - lag) ** 3 * (1 + 3 * lag + lag**2)
    coefficients *= (overlap ** k[:, None] @ weights) ** n_regressors

    angles = np.linspace(-np.pi / 2, np.pi / 2, 4097)
    return angles, np.polynomial.polynomial.polyval(np.sin(angles), coefficients)
