"""The largest of many penalised contrasts, and its draws under random signs."""

import dataclasses
import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from .outcomes import Outcomes
from .skew import correct_skew
from .statistic import Contrasts
from .units import Units, UnitTotals

#: The draws are added in single precision, so a model's ``tie_tolerance`` must be this wide.
TIE_TOLERANCE = 1e-5
#: A model's ``batch_size``. The products of smaller batches wait on memory.
BATCH_SIZE = 256
#: A smaller sample has few windows to drown the widest, so its penalty is lighter. Tuned at 50 and
#: 100 rows, where it gains about twice the power on humps and dips that it loses on lines.
_FULL_PENALTY_ROWS = 200
#: These take 800 MB.
_MOST_SHARES = 200_000_000


@dataclass(frozen=True)
class Scores:
    """Every contrast's evidence, with a row for each threshold and a column for each contrast.

    The columns run through the sets of contrasts in turn. NaN marks one that has no variance.

    Attributes
    ----------
    ratios, errors : ndarray
        The t-ratios, and the standard errors that they divide by.
    left_skewness, right_skewness : ndarray
        How far each sum may be skewed, which favours the alternative and its reverse.
    penalties : ndarray
        ``sqrt(2 log(n / m))`` for a window of m rows, so that the many small windows do not drown
        the few wide ones. Below 200 rows it is multiplied by ``sqrt(n / 200)``.
    shares, pools : list of ndarray
        For each set: each pool's part in each t-ratio, as pools by thresholds by contrasts, and
        the numbers of those pools.
    """

    ratios: FloatArray
    errors: FloatArray
    left_skewness: FloatArray
    right_skewness: FloatArray
    penalties: FloatArray
    shares: list[FloatArray]
    pools: list[IntArray]
    n: int
    skew_correction: bool
    sign: int = 1

    @functools.cached_property
    def values(self) -> FloatArray:
        """The t-ratios after the skew step, less their penalties."""
        skewness = self.left_skewness * self.skew_correction
        return correct_skew(self.ratios, skewness) - self.penalties

    @functools.cached_property
    def statistic(self) -> float:
        """The largest value, or NaN if no contrast has a variance."""
        return float(np.fmax.reduce(self.values, axis=None, initial=np.nan))

    @property
    def peak(self) -> tuple[int, int]:
        """The threshold and the contrast of the largest value."""
        return divmod(int(np.nanargmax(self.values)), len(self.penalties))

    def by_set(self, table: FloatArray) -> list[FloatArray]:
        """Split a table with a column for each contrast into one for each set."""
        return np.hsplit(table, np.cumsum([shares.shape[2] for shares in self.shares])[:-1])

    def reversed(self) -> "Scores":
        """Return the evidence against the opposite inequality, which shares the draws' signs."""
        return dataclasses.replace(
            self,
            ratios=-self.ratios,
            left_skewness=self.right_skewness,
            right_skewness=self.left_skewness,
            sign=-self.sign,
        )

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw the statistic, over the contrasts that are near enough to zero to bind."""
        largest = np.nanmax(self.ratios)
        may_bind = (self.ratios > -np.sqrt(np.log(self.n))) | (self.ratios == largest)
        draws = self._maxima(rng, size, np.where(may_bind, self.penalties, np.inf), False)
        # A sample that obeys every inequality gets the p-value 1.
        return draws if largest > 0 else np.maximum(draws, self.statistic)

    def draw_two_sided(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw the largest value over all contrasts and both directions."""
        penalties = np.where(np.isnan(self.ratios), np.inf, self.penalties)
        return self._maxima(rng, size, penalties, True)

    def _maxima(
        self, rng: np.random.Generator, size: int, penalties: FloatArray, is_two_sided: bool
    ) -> FloatArray:
        n_pools = 1 + max(pools[-1] for pools in self.pools)
        coins = rng.integers(2, size=(size, n_pools), dtype=np.int8)
        maxima = np.full(size, -np.inf)
        for shares, pools, own in zip(self.shares, self.pools, self.by_set(penalties), strict=True):
            signs = (self.sign * (2 * coins.take(pools, axis=1) - 1)).astype(np.float32)
            columns, costs = shares.reshape(len(shares), -1), own.ravel().astype(np.float32)
            for block in block_slices(len(costs), size, MEMORY_BUDGET):
                sums = signs @ columns[:, block]
                values = (np.abs(sums) if is_two_sided else sums) - costs[block]
                maxima = np.maximum(maxima, values.max(axis=1))
        return maxima


def score_contrasts(
    sets: Iterable[Contrasts], outcomes: Outcomes, units: Units, n: int, skew_correction: bool
) -> Scores:
    """Studentise every contrast of one or more sets at every threshold, among `n` rows in all."""
    tables, sizes, shares, pools, held = [], [], [], [], 0
    for contrasts in sets:
        totals = UnitTotals(units, contrasts.rows, contrasts.cells)
        shape = (len(totals.pools), len(outcomes.thresholds), len(contrasts.sizes))
        if (held := held + math.prod(shape)) > _MOST_SHARES:
            raise DataError(
                f"The groups are too many: their draws would need over {_MOST_SHARES:,} numbers. "
                "Merge some groups of by, or test them in several parts."
            )
        table, parts = np.empty((4, *shape[1:])), np.empty(shape, dtype=np.float32)
        for k, outcome in enumerate(outcomes.over(contrasts.rows)):
            *table[:, k], parts[:, k] = contrasts.studentise(outcome, totals)
        tables.append(table)
        sizes.append(contrasts.sizes)
        shares.append(parts)
        pools.append(totals.pools)
    ratios, errors, left, right = np.concatenate(tables, axis=2)
    penalties = np.sqrt(2 * np.log(n / np.concatenate(sizes)) * min(1, n / _FULL_PENALTY_ROWS))
    return Scores(ratios, errors, left, right, penalties, shares, pools, n, skew_correction)
