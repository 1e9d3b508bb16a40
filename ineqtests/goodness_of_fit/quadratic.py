"""The Anderson-Darling and Cramer-von Mises statistics, as sums of squared components.

With u = F(y) and an orthonormal basis f on (0, 1), the components are Z = n^-1/2 sum_i f(u_i) and
the statistic is sum_j d_j Z_j^2. Where only an interval of u is known, f stands for its mean there.
With score s, the components have covariance

    V = E[f f'] - E[f s'] E[s s']^-1 E[s f'],

so the statistic tends to a weighted sum of chi-squared variables.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from ..numerics.ranks import first_of_ties
from .fitted import ContinuousFit, FamilyFit, Intervals
from .statistic import TERMS, Basis, Path

#: Smaller eigenvalues are the rounding errors of directions that the fit has used up.
_SMALLEST_EIGENVALUE = 1e-10


@dataclass(frozen=True, eq=False)
class Clusters:
    """Independent sets of rows: each row's set, each set's stratum, and each stratum's size."""

    of_row: IntArray
    strata: IntArray
    stratum_sizes: IntArray

    @property
    def degrees_of_freedom(self) -> int:
        return int((self.stratum_sizes - 1).sum())

    @property
    def count(self) -> int:
        """The number of independent totals behind the covariance."""
        return min(self.degrees_of_freedom + 1, int(np.count_nonzero(np.bincount(self.of_row))))


@dataclass(frozen=True, eq=False)
class Expansion:
    """The components of one fitted sample, and their covariance under the null."""

    basis: Basis
    fitted: FamilyFit
    clusters: Clusters | None = None

    @property
    def is_classical(self) -> bool:
        """Whether the rows are exact and independent, so that the whole series has a formula."""
        return isinstance(self.fitted, ContinuousFit) and self.clusters is None

    @cached_property
    def statistic(self) -> float:
        if self.clusters is None and isinstance(self.fitted, ContinuousFit):
            return self.basis.classical(*self.fitted.tails())
        return float(self.basis.weights @ self.components**2)

    @cached_property
    def components(self) -> FloatArray:
        total = self._total(self.fitted.transforms())
        if (shrinkage := self.fitted.shrinkage()) is not None:
            total += self._total(shrinkage)
        return total / np.sqrt(self.fitted.nobs)

    @cached_property
    def covariance(self) -> FloatArray:
        cells, scores, information = self.fitted.outcomes()
        if isinstance(self.fitted, ContinuousFit):
            squares = np.eye(TERMS)
            products = (self.basis.at_nodes.T * cells.weights) @ scores
        else:
            squares, products = np.zeros((TERMS, TERMS)), np.zeros((TERMS, len(information)))
            for block in block_slices(len(scores), TERMS, MEMORY_BUDGET):
                means = self.basis.means(cells.low[block], cells.high[block])
                squares += (means.T * cells.weights[block]) @ means
                products += (means.T * cells.weights[block]) @ scores[block]
        sd = np.sqrt(np.diag(information))
        slopes = np.linalg.lstsq(information / np.outer(sd, sd), (products / sd).T)[0] / sd[:, None]
        if self.clusters is None:
            return squares - products @ slopes
        return self._cluster_covariance(self.clusters, slopes)

    @cached_property
    def eigenvalues(self) -> FloatArray:
        """The weights of the chi-squared variables in the limit."""
        root = np.sqrt(self.basis.weights)
        values = np.linalg.eigvalsh(self.covariance * np.outer(root, root))
        return values[values > _SMALLEST_EIGENVALUE]

    def tail(self, is_refined: bool) -> Callable[[float], float]:
        """Return the p-value as a function of the statistic."""
        # Fitted statistics fall short of their limit by about this factor in small samples.
        stretch = 1 + 0.3 / self.fitted.nobs if is_refined and self.fitted.law.free else 1.0
        shift = self.basis.remainder if self.is_classical else 0.0
        return partial(chi2_sum_tail, self.eigenvalues, stretch, shift)

    def path(self) -> Path:
        """Return the smoothed, weighted empirical process, whose mean square is the series."""
        levels = (np.arange(400) + 0.5) / 400
        values = self.basis.integrals(levels) @ self.components * self.basis.weighting(levels)
        return Path(levels, values, values)

    def process_variance(self, levels: FloatArray) -> FloatArray:
        """Return the variance of the empirical process under the null."""
        integrals = self.basis.integrals(levels)
        variance = (integrals @ self.covariance * integrals).sum(axis=1)
        if not isinstance(self.fitted, ContinuousFit):
            return variance
        # The terms left out are too fine for the fit or the clusters to matter.
        omitted = levels * (1 - levels) - (integrals**2).sum(axis=1)
        return variance + omitted * np.mean(self.fitted.transforms().weights ** 2)

    def _total(self, intervals: Intervals) -> FloatArray:
        low, high, weights = intervals
        blocks = block_slices(len(low), TERMS, MEMORY_BUDGET)
        return np.sum([weights[b] @ self.basis.means(low[b], high[b]) for b in blocks], axis=0)

    def _cluster_covariance(self, clusters: Clusters, slopes: FloatArray) -> FloatArray:
        """Estimate V from the clusters' totals of f less its regression on the score.

        Centring the totals makes the test reject too often. So each stratum is centred, and the
        grand total, whose mean is zero under the null, counts as one more degree of freedom.
        """
        fitted, sizes = self.fitted, clusters.stratum_sizes
        (low, high, _), scores = fitted.transforms(), fitted.scores()
        weights, order = fitted.sample.row_weights, np.argsort(clusters.of_row, kind="stable")
        starts = np.r_[np.flatnonzero(first_of_ties(clusters.of_row[order])), len(order)]
        squares, sums = np.zeros((TERMS, TERMS)), np.zeros((len(sizes), TERMS))
        for block in block_slices(len(starts) - 1, TERMS * np.diff(starts).max(), MEMORY_BUDGET):
            rows = order[starts[block.start] : starts[block.stop]]
            own = fitted.records[rows]
            terms = self.basis.means(low[own], high[own]) - scores[own] @ slopes
            totals = np.add.reduceat(terms * weights[rows, None], starts[block] - starts[block][0])
            strata = clusters.strata[clusters.of_row[order[starts[block]]]]
            squares += (totals.T * (sizes / (sizes - 1))[strata]) @ totals
            np.add.at(sums, strata, totals)
        within = (squares - (sums.T / (sizes - 1)) @ sums) / fitted.nobs
        degrees = clusters.degrees_of_freedom
        return (degrees * within + np.outer(self.components, self.components)) / (degrees + 1)


def chi2_sum_tail(weights: FloatArray, stretch: float, shift: float, statistic: float) -> float:
    """Return the chance that a weighted sum of chi2(1) exceeds ``stretch * statistic - shift``.

    The generating function is inverted along a hyperbola through its saddle point, where the
    integrand decays without cancelling. The relative error therefore stays small in the far tail.
    """
    level, weights = (stretch * statistic - shift) / weights.max(), weights / weights.max()
    if level <= 0 or level > 1e4:  # Beyond, the tail is below the smallest float.
        return float(level <= 0)
    saddle = scipy.optimize.brentq(
        lambda c: (weights / (1 - 2 * c * weights)).sum() - level - 1 / c,
        1 / (2 * weights.sum() + 4),
        0.5 - 0.5 / (level + 5),
    )
    width = (2 * ((weights / (1 - 2 * saddle * weights)) ** 2).sum() + saddle**-2) ** -0.5
    y = 0.1 * np.arange(0.5, 150)
    y = y[width * (np.cosh(y) - 1) / 2 * level < 50]  # The rest have decayed by exp(-50).
    z = saddle + width * ((np.cosh(y) - 1) / 2 + 1j * np.sinh(y))
    slope = width * (np.sinh(y) / 2 + 1j * np.cosh(y))
    factors = 1 - 2 * np.outer(z, weights)
    logs = np.log(np.abs(factors)).sum(axis=1) + 1j * np.angle(factors).sum(axis=1)
    return float(0.1 / np.pi * (np.exp(-z * level - logs / 2) * slope / z).imag.sum())
