"""The outcomes of compliers: those whose treatment follows a binary instrument.

With ``Delta`` the mean at the instrument's second value less that at its first, and ``T`` marking
the second group, the compliers are a share ``Delta T`` of all. Their curve in the second group is
``Delta[T h] / Delta T``, and in the first ``Delta[(T - 1) h] / Delta T``. The two differ by
``Delta h / Delta T``, so they are in the same order as the curves of the instrument's own groups.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._typing import FloatArray, IntArray
from ..sampling.designs import Design
from ..sampling.propensity import Propensity
from ..sampling.summands import Means
from .curves import Curve, Sample
from .statistic import integrated_cdfs


class Compliers:
    """The compliers' share and curves, from the sample at each value of the instrument.

    Attributes
    ----------
    take_up : list of float
        The share of each sample that is in the second group.
    share, error : float
        Their difference, and its standard error.
    """

    def __init__(
        self,
        groups: IntArray,
        samples: Sequence[Sample],
        design: Design,
        propensity: Propensity | None,
    ) -> None:
        self._treated, self._samples = groups.astype(float), samples
        means = [Means(self._treated[each.rows], each.weights, each.rows) for each in samples]
        self.take_up = [float(each.mean[0]) for each in means]
        self.share = self.take_up[1] - self.take_up[0]
        variance = design.variances(
            [propensity.difference(*means)] if propensity else means, np.arange(1)
        )
        self.error = float(np.sqrt(variance[1, 0]))

    def mean(self, group: int) -> float:
        """Return the compliers' mean outcome in a group."""
        factors = self._factors(group)
        low, high = (each.weights * factors[each.rows] @ each.values for each in self._samples)
        return float(high - low) / self.share

    def heights(self, group: int | None, grid: FloatArray, order: int) -> FloatArray:
        """Return their curve in a group or, for None, that in the second less that in the first."""
        factors = self._factors(group)
        low, high = (
            integrated_cdfs(each.values, grid, order, each.weights * factors[each.rows])[-1]
            for each in self._samples
        )
        return (high - low) / self.share

    def terms(self, group: int | None, grid: FloatArray, order: int) -> list[Curve]:
        """Return two curves whose difference, over `share`, has the sampling error of `heights`."""
        columns = self._factors(group), self._treated, self.heights(group, grid, order)
        return [RatioTerms(sample, grid, order, *columns) for sample in self._samples]

    def _factors(self, group: int | None) -> FloatArray:
        return np.ones(len(self._treated)) if group is None else self._treated - 1 + group


class RatioTerms(Curve):
    """The summands ``factor h - ratio T``, given the factors and ``T`` of all rows of the data."""

    def __init__(
        self,
        sample: Sample,
        grid: FloatArray,
        order: int,
        factors: FloatArray,
        treated: FloatArray,
        ratio: FloatArray,
    ) -> None:
        self._columns = factors, treated
        self._factors, self._treated = factors[sample.rows], treated[sample.rows]
        self._ratio = ratio
        super().__init__(replace(sample, weights=sample.weights * self._factors), grid, order)
        self.weights = sample.weights
        self.heights = self.summand_mean = self.heights - ratio * (self.weights @ self._treated)

    def on(self, sample: Sample) -> Curve:
        return RatioTerms(sample, self.grid, self.order, *self._columns, self._ratio)

    def _sums(self, weights: FloatArray) -> FloatArray:
        treated = np.outer(weights @ self._treated, self._ratio)
        return super()._sums(weights * self._factors) - treated

    def _moments(self, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        signed, count = weights * self._factors, weights @ self._treated
        first, _ = super()._moments(signed)
        _, second = super()._moments(signed * self._factors)
        cross, _ = super()._moments(signed * self._treated)
        return first - self._ratio * count, second + self._ratio * (self._ratio * count - 2 * cross)

    def _totals(self, labels: IntArray, n_labels: int, points: IntArray) -> FloatArray:
        treated = np.bincount(labels, self.weights * self._treated, n_labels)
        return super()._totals(labels, n_labels, points) - np.outer(treated, self._ratio[points])
