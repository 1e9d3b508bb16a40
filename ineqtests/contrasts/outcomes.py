"""The functions of the outcome whose means an order of dominance compares."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np

from .._typing import FloatArray, IntArray

Order: TypeAlias = int | Literal["mean"]

#: The indicators at neighbouring twentieths are so alike that more would only add time.
_N_THRESHOLDS = 20


class Outcomes:
    """One function ``g`` of the outcome for each threshold ``v``. Each falls as the outcome rises.

    It is ``1(y <= v)`` at order 1 and ``max(v - y, 0)^(order - 1)`` above. For the mean it is
    ``-y``, with one threshold of NaN. Each is scaled to run from 0 to 1, which changes no t-ratio.

    Parameters
    ----------
    y : ndarray
        The outcome in every row of the data.
    rows : ndarray
        The rows that are tested, whose quantiles are the thresholds.
    domain : (low, high), optional
        The range of the thresholds. Its ends are thresholds too.
    """

    def __init__(
        self, y: FloatArray, rows: IntArray, order: Order, domain: FloatArray | None = None
    ) -> None:
        self._y, self._order = y, order
        tested = y[rows]
        self._lowest, self._highest = tested.min(), tested.max()
        self.thresholds = np.array([np.nan])
        if order != "mean":
            thresholds = _quantiles(tested) if domain is None else _quantiles_within(tested, domain)
            if order == 1:
                varies = (self._lowest <= thresholds) & (thresholds < self._highest)
            else:
                varies = thresholds > self._lowest
            self.thresholds = thresholds[varies]

    def over(self, rows: IntArray) -> Iterator[FloatArray]:
        """Yield ``g`` in some rows, for each threshold in turn."""
        y = self._y[rows]
        for threshold in self.thresholds:
            if self._order == "mean":
                yield (self._highest - y) / (self._highest - self._lowest or 1)
            elif self._order == 1:
                yield (y <= threshold).astype(float)
            else:
                shortfall = np.maximum(threshold - y, 0) / (threshold - self._lowest)
                yield shortfall ** (self._order - 1)


def _quantiles(y: FloatArray) -> FloatArray:
    positions = (np.arange(1, _N_THRESHOLDS + 1) * len(y) - 1) // _N_THRESHOLDS
    quantiles = np.unique(np.sort(y)[positions])
    if len(quantiles) == 1:
        # Fewer than a twentieth of the rows lie below the largest value.
        quantiles = np.unique(y)[-2:]
    return quantiles


def _quantiles_within(y: FloatArray, domain: FloatArray) -> FloatArray:
    inside = y[(domain[0] <= y) & (y <= domain[1])]
    ends = np.minimum(domain, max(domain[0], y.max()))
    return np.union1d(ends, _quantiles(inside) if len(inside) else [])
