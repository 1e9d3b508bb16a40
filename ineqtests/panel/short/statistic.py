"""The statistic J of Su, Hoderlein and White (2010, section 3).

Under the null hypothesis a unit's conditional rank F_t(Y_it | X_it) is its attribute, the same in
every period. D adds up the squared differences of the estimated ranks over pairs of periods, and
J = (h^(d/2) D - B) / sigma centres and scales it. The bandwidth's powers cancel from that ratio,
so `bias` and `scale` are kept in the units of D.

Each period's units are sorted by the first regressor. The kernel weights then lie in a band, and
all the work is done on blocks of that band.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..._typing import FloatArray
from ...numerics.blocks import block_slices
from ...numerics.local_polynomial import local_polynomial_weights
from ..ranks import rank_discrepancy

#: Enough rows for fast matrix products, and few enough to follow the band.
_BLOCK_ROWS = 128
#: Up to here a period's weights take at most 16 MB, and are kept.
_CACHED_UNITS = 1_000
#: Beyond nine bandwidths the kernel is below 3e-18 of its peak.
_REACH = 9.0
#: The draws are in single precision, in which so small a weight is lost.
_NEGLIGIBLE_IN_DRAWS = 1e-9


class WeightBlock(NamedTuple):
    """The weights of the fits at the sorted units `rows` on the sorted units `columns`."""

    rows: slice
    columns: slice
    weights: FloatArray


class PeriodSums(NamedTuple):
    """What J needs of one period and its matrix a."""

    ranks: FloatArray
    squares: float  # of the entries of a
    overlap: float  # the inner product of a with the earlier periods' matrices
    products: float  # the squares of a'a, off its diagonal


class Statistic(NamedTuple):
    """The conditional ranks (T, N), and the centre and spread of their discrepancy D.

    The spread is NaN if the bandwidth is too small for it to be estimated.
    """

    ranks: FloatArray
    bias: float
    scale: float

    def standardize(self, discrepancy: FloatArray) -> FloatArray:
        """Carry values of D to the scale of J."""
        return (discrepancy - self.bias) / self.scale

    @property
    def value(self) -> float:
        """J itself."""
        return float(self.standardize(rank_discrepancy(self.ranks)))


class PeriodWeights:
    """One period's local polynomial weights, which the data and all resamples share."""

    def __init__(self, exog: FloatArray, bandwidth: FloatArray, degree: int) -> None:
        self.order = np.argsort(exog[:, 0], kind="stable")
        self._exog = (exog[self.order] - exog.mean(axis=0)) / bandwidth
        self._degree = degree
        nearest = scipy.spatial.KDTree(self._exog).query(self._exog, k=2)[0][:, 1]
        reach, first = np.hypot(nearest, _REACH), self._exog[:, 0]
        self._starts = np.searchsorted(first, first - reach, side="left")
        self._stops = np.searchsorted(first, first + reach, side="right")
        self._row_blocks = block_slices(len(exog), budget=_BLOCK_ROWS)
        self._cache: dict[bool, list[WeightBlock]] = {}

    def conditional_ranks(self, endog: FloatArray) -> FloatArray:
        """Return the leave-one-out ranks of each row of `endog` (size, N), in single precision."""
        # Small integers compare fastest, and the draws lie along the contiguous axis.
        codes = scipy.stats.rankdata(endog[:, self.order], "max", axis=1)
        codes = np.ascontiguousarray(codes.T, dtype=np.int16)
        ranks = np.empty(codes.shape, dtype=np.float32)
        for rows, columns, weights in self._blocks(leave_out=True):
            matters = np.abs(weights) > _NEGLIGIBLE_IN_DRAWS
            starts, stops = matters.argmax(axis=1), -matters[:, ::-1].argmax(axis=1)
            stops += matters.shape[1]
            neighbours, single = codes[columns], weights.astype(np.float32)
            for row, start, stop, unit in zip(
                single, starts, stops, range(rows.start, rows.stop), strict=True
            ):
                below = neighbours[start:stop] <= codes[unit]
                np.dot(row[start:stop], below.astype(np.float32), out=ranks[unit])
        result = np.empty(endog.shape)
        result[:, self.order] = ranks.T
        return result

    def add_terms(self, endog: FloatArray, total: FloatArray) -> PeriodSums:
        """Add this period's matrix a = alpha / (N - 1) to `total`, in the units' own order."""
        endog = endog[self.order]
        ranks, terms = np.empty(len(endog)), np.zeros(total.shape)
        for rows, columns, weights in self._blocks(leave_out=True):
            below = endog[columns] <= endog[rows, None]
            ranks[self.order[rows]] = np.einsum("ij,ij->i", weights, below)
            terms[rows, columns] = weights

        for block, neighbours, weights in self._blocks(leave_out=False):
            users = self._users(block)
            by_outcome = np.argsort(endog[neighbours])
            cdf = np.zeros((len(by_outcome) + 1, len(weights)))
            np.cumsum(weights.T[by_outcome], axis=0, out=cdf[1:])
            counts = np.searchsorted(endog[neighbours][by_outcome], endog[users], side="right")
            terms[users, block] *= (endog[block] <= endog[users, None]) - cdf[counts]

        overlap, products, positions = 0.0, 0.0, np.argsort(self.order)
        for block in self._row_blocks:
            earlier, own = total[self.order[block]], terms[block].take(positions, axis=1)
            overlap += float(np.vdot(earlier, own))
            total[self.order[block]] = earlier + own
            users = self._users(block)
            later = slice(block.start, max(block.stop, self._stops[users].max()))
            gram = np.triu(terms[users, block].T @ terms[users, later], k=1)
            products += 2 * float(np.vdot(gram, gram))
        return PeriodSums(ranks, float(np.vdot(terms, terms)), overlap, products)

    def _users(self, block: slice) -> slice:
        """Return the range of the units whose fits give weight to some unit in `block`."""
        users = np.flatnonzero((self._starts < block.stop) & (self._stops > block.start))
        return slice(users[0], users[-1] + 1)

    def _blocks(self, leave_out: bool) -> Iterable[WeightBlock]:
        if leave_out not in self._cache:
            blocks = (self._block(rows, leave_out) for rows in self._row_blocks)
            if len(self.order) > _CACHED_UNITS:
                return blocks
            self._cache[leave_out] = list(blocks)
        return self._cache[leave_out]

    def _block(self, rows: slice, leave_out: bool) -> WeightBlock:
        starts, stops = self._starts[rows], self._stops[rows]
        columns = slice(starts.min(), stops.max())
        own = np.arange(rows.start, rows.stop) - columns.start if leave_out else None
        weights = local_polynomial_weights(
            self._exog[columns], self._exog[rows], 1.0, self._degree, own
        )
        units = np.arange(columns.start, columns.stop)
        weights[(units < starts[:, None]) | (units >= stops[:, None])] = 0
        return WeightBlock(rows, columns, weights)


def default_bandwidth(exog: FloatArray) -> FloatArray:
    """Return 0.5 s N^(-1/(3+d)) for each regressor of `exog` (T, N, d).

    s is the geometric mean of the periods' standard deviations. With one regressor this is the
    paper's rule.
    """
    _, n_units, n_regressors = exog.shape
    spread = np.exp(np.log(exog.std(axis=1, ddof=1)).mean(axis=0))
    return 0.5 * spread * n_units ** (-1 / (3 + n_regressors))


def compute_statistic(endog: FloatArray, periods: Sequence[PeriodWeights]) -> Statistic:
    """Return J and its parts for the outcomes `endog` (T, N)."""
    n_periods, n_units = endog.shape
    # The total serves only the overlaps, a small part of the bias, so a large one saves memory.
    total = np.zeros((n_units, n_units), np.float32 if n_units > _CACHED_UNITS else np.float64)
    ranks, squares, overlaps, products = zip(
        *(period.add_terms(y, total) for y, period in zip(endog, periods, strict=True)),
        strict=True,
    )
    bias = (n_periods - 1) * sum(squares) - 2 * sum(overlaps)
    variance = 2 * (n_periods - 1) ** 2 * (1 - 1 / n_units) ** 3 * sum(products)
    return Statistic(np.array(ranks), bias, variance**0.5 if variance > 1e-20 else np.nan)
