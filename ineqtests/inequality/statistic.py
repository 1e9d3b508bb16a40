"""The statistic (3.5) of Lee, Song and Whang, for the null ``E[Y_j | X] <= 0`` or ``= 0``.

With ``N_j = sum_i Y_ji K_i`` and ``V_jk = sum_i Y_ji Y_ki K_i^2`` at each cell, the studentized
estimate is ``u_j = N_j / sqrt(V_jj)`` and the paper's statistic can be written::

    T = sqrt(dx / H) sum (loss(u_j) - E loss(Z)) omega_j / sqrt(sum q(r_jk) omega_j omega_k)

Here ``omega_j = rho_j^p w_j``, ``r_jk`` is the correlation that ``V`` implies, ``dx`` the volume of
a cell and ``H`` that of a window. Arrays are outcomes by cells. In a survey ``K_i`` includes
the sampling weight, and ``V`` squares the totals of clusters.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray
from ..base.variable import Variable
from ..numerics.ratios import divide
from .loss import Loss
from .windows import Windows


@dataclass(frozen=True)
class Estimate:
    """The kernel sums of one set of outcomes, and the statistic built from them."""

    sums: FloatArray
    root_squares: FloatArray
    studentized: FloatArray
    #: The weights omega, scaled so that ``T = sum(weights * loss(studentized)) - centre``.
    weights: FloatArray
    centre: float
    statistic: float


@dataclass(frozen=True)
class Criterion:
    """All that defines the statistic apart from the outcomes."""

    windows: Windows
    loss: Loss
    #: The cells that take part.
    tested: BoolArray
    #: With these two, ``omega = rho^rho_power * weighting``; the default has a power of zero.
    rho_power: float
    weighting: FloatArray

    def estimate(self, outcomes: FloatArray) -> Estimate:
        """Compute the statistic of `outcomes`, which are outcomes by rows."""
        sums = self.windows.sum(outcomes)
        root_squares = np.sqrt(self.windows.products(outcomes, outcomes))
        studentized = divide(sums, root_squares)
        rho = root_squares * self.tested
        weights = (rho > 0) * divide(rho, rho.max()) ** self.rho_power * self.weighting
        weights = self.standardize(weights, self.covariance(outcomes, root_squares))
        centre = self.loss.mean * weights.sum()
        statistic = np.sum(weights * self.loss(studentized)) - centre
        return Estimate(sums, root_squares, studentized, weights, centre, float(statistic))

    def covariance(self, outcomes: FloatArray, root_squares: FloatArray) -> FloatArray:
        """Return ``q(r_jk)`` as outcomes by outcomes by cells."""
        correlation = np.ones((len(outcomes), *root_squares.shape))
        for j in range(1, len(outcomes)):
            products = self.windows.products(outcomes[:j], outcomes[j])
            cross = divide(products, root_squares[:j] * root_squares[j])
            correlation[j, :j] = correlation[:j, j] = cross
        return self.loss.integrated_covariance(correlation, len(self.windows.bandwidth))

    def standardize(self, weights: FloatArray, covariance: FloatArray) -> FloatArray:
        """Scale `weights` so that the weighted sum of losses has unit variance in the limit."""
        weights = divide(weights, weights.max())
        cells_per_window = np.prod(self.windows.bandwidth / self.windows.grid.step)
        variance = cells_per_window * np.einsum("jx,jkx,kx->", weights, covariance, weights)
        return divide(weights, np.sqrt(variance))


@dataclass(frozen=True)
class Restrictions:
    """The data, the sign that their conditional means should have, and the evidence against it."""

    data: Mapping[str, Variable]
    sign: str
    weighting: str
    criterion: Criterion
    #: Outcomes by rows, signed so that positive values violate an inequality.
    outcomes: FloatArray
    estimate: Estimate

    @property
    def violations(self) -> FloatArray:
        """The studentised estimates, signed so that positive values violate the null."""
        values = self.estimate.studentized
        return np.abs(values) if self.criterion.loss.two_sided else values

    @property
    def counted_violations(self) -> FloatArray:
        return np.where(self.estimate.weights > 0, self.violations, -np.inf)

    @property
    def peak(self) -> tuple[int, int]:
        """The outcome and the cell with the largest violation."""
        return divmod(int(self.counted_violations.argmax()), len(self.criterion.tested))


def orient(columns: FloatArray, sign: str) -> FloatArray:
    """Sign outcomes so that positive values violate an inequality."""
    return -columns if sign == ">=" else columns


def conditional_means(windows: Windows, outcomes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the Nadaraya-Watson estimates and their standard errors."""
    level = np.average(outcomes, axis=1, weights=windows.weights)[:, None]
    centred, ones, mass = outcomes - level, np.ones((1, windows.nobs)), windows.moments[0]
    means = divide(windows.sum(centred), mass)
    squared_residuals = (
        windows.products(centred, centred)
        - 2 * means * windows.products(centred, ones)
        + means**2 * windows.products(ones, ones)
    )
    return level + means, divide(np.sqrt(np.maximum(squared_residuals, 0)), mass)
