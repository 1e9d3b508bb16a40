"""How the rows were sampled: the variance that this implies, and how to redraw from it.

A design sorts the rows into units, which are redrawn whole, and the units into parts, which are
redrawn apart from each other. A resample is one multiplier per unit. The parts of a survey are its
strata; independent rows and pairs are surveys in which each row is a unit.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from ..numerics.ranks import renumber
from ..numerics.ratios import skewness
from .multipliers import bootstrap_counts, count_draws, random_subsets, stationary_counts
from .summands import Summands

#: So many stretches of a series give a standard error to about 2%, which moves no test's level.
_STRETCHES = 1024
#: A stretch pays once it holds this many rows.
_SHORTEST_STRETCH = 16
#: Each block of points puts the rows in order again, which costs as much as several points do.
_FEWEST_POINTS = 8


class Design(ABC):
    """What the tests need to know about the sampling.

    Attributes
    ----------
    units : ndarray
        Each row's unit. The units of one part have consecutive numbers.
    part_sizes, part_starts, part_of_unit : ndarray
        The number of units in each part, its first unit, and each unit's part.
    """

    #: The name of the bootstrap that `multipliers` draws.
    scheme: str
    #: A bound on the degrees of freedom of any estimate, however many groups it combines.
    most_degrees = np.inf

    def __init__(self, units: IntArray, part_sizes: IntArray) -> None:
        self.units, self.part_sizes = units, part_sizes
        self.n_units = int(part_sizes.sum())
        self.part_starts = part_sizes.cumsum() - part_sizes
        self.part_of_unit = np.repeat(np.arange(len(part_sizes)), part_sizes)

    @abstractmethod
    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw bootstrap resamples, as an array of shape (size, units) with mean one."""

    @abstractmethod
    def subsamples(self, lengths: IntArray, rng: np.random.Generator, size: int) -> BoolArray:
        """Mark `lengths` units of each part, in an array of shape (size, units)."""

    @abstractmethod
    def variances(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        """Return the variance of some estimates, or of the difference of two sets of them.

        The first row is the variance over resamples and the second corrects its known bias.
        """

    @abstractmethod
    def degrees_of_freedom(self, summands: Summands) -> float:
        """Return the degrees of freedom behind one group's variance."""

    @abstractmethod
    def effective_size(self, summands: Summands) -> float:
        """Return the number of independent rows that would be as precise."""

    def normal_multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw normal multipliers with mean one, for units that are independent within parts."""
        draws, sizes = rng.normal(size=(size, self.n_units)), self.part_sizes
        draws -= (np.add.reduceat(draws, self.part_starts, axis=1) / sizes)[:, self.part_of_unit]
        return 1 + draws * np.sqrt(sizes / (sizes - 1))[self.part_of_unit]

    def condensed(self) -> "Design":
        """Return a design with fewer units whose sums have the same limit law, or this one."""
        return self

    def n_shared(self, groups: Sequence[IntArray]) -> int:
        """Count the units that hold rows of more than one group, given the rows of each."""
        present = [np.bincount(self.units[rows], minlength=self.n_units) > 0 for rows in groups]
        return int(np.count_nonzero(np.sum(present, axis=0) > 1))

    def keeps_rows_apart(self, estimates: Sequence[Summands]) -> bool:
        """Tell whether every row of these estimates has a unit to itself."""
        return np.bincount(np.concatenate([self.units[e.rows] for e in estimates])).max() == 1

    def skewness(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        """Return the skewness of some estimates, or of differences, for independent units."""
        blocks = self.influence(estimates, self.units, self.n_units, points)
        return np.concatenate([skewness(totals.T) for totals in blocks]) / np.sqrt(self.n_units)

    def parts(self, summands: Summands) -> IntArray:
        """Return the part to which each of the rows belongs."""
        return self.part_of_unit[self.units[summands.rows]]

    def independent_equivalent(self, summands: Summands) -> float:
        """Return the variance of one summand over that of the estimates."""
        variance = self.variances([summands], np.arange(len(summands.variance)))[0].sum()
        spread = summands.variance.sum()
        return float(spread / variance) if min(spread, variance) > 0 else np.inf

    def influence(
        self, estimates: Sequence[Summands], labels: IntArray, n_labels: int, points: IntArray
    ) -> Iterator[FloatArray]:
        """Yield each label's part in an estimate, or in a difference, a few points at a time."""
        own = [(each, labels[each.rows]) for each in estimates]
        budget = max(MEMORY_BUDGET, _FEWEST_POINTS * n_labels)
        for block in block_slices(len(points), n_labels, budget):
            totals = [each.influence(rows, n_labels, points[block]) for each, rows in own]
            if len(totals) == 2:
                totals[0] -= totals.pop()
            yield totals[0]


class Survey(Design):
    """Clusters drawn with replacement within strata, redrawn by the bootstrap of Rao and Wu.

    Parameters
    ----------
    strata : ndarray
        Each row's stratum, numbered from zero without gaps.
    clusters : ndarray, optional
        Each row's cluster, as an integer that counts only within its stratum.
    """

    scheme = "rao-wu"

    def __init__(self, strata: IntArray, clusters: IntArray | None = None) -> None:
        if clusters is None:
            clusters = np.arange(len(strata))
        width = int(clusters.max()) + 1
        keys, units = renumber(strata.astype(np.int64) * width + clusters)
        super().__init__(units, np.bincount(keys // width))
        self._rescaling = (self.part_sizes / np.maximum(self.part_sizes - 1, 1))[self.part_of_unit]

    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        sizes = np.repeat(self.part_sizes, self.part_sizes - 1)
        draws = (rng.random((size, len(sizes))) * sizes).astype(np.intp)
        draws += np.repeat(self.part_starts, self.part_sizes - 1)
        return count_draws(draws, self.n_units) * self._rescaling

    def subsamples(self, lengths: IntArray, rng: np.random.Generator, size: int) -> BoolArray:
        parts = zip(self.part_sizes.tolist(), lengths.tolist(), strict=True)
        return np.hstack([random_subsets(rng, size, total, count) for total, count in parts])

    def variances(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        if self.keeps_rows_apart(estimates):
            squares = sum(
                each.sum_of_squares(each.weights**2 * self._rescaling[self.units[each.rows]])[
                    points
                ]
                for each in estimates
            )
        else:
            blocks = self.influence(estimates, self.units, self.n_units, points)
            squares = np.concatenate([self._rescaling @ totals**2 for totals in blocks])
        strata = self.part_of_unit[self.units]
        blocks = self.influence(estimates, strata, len(self.part_sizes), points)
        between = np.concatenate([1 / (self.part_sizes - 1) @ totals**2 for totals in blocks])
        return np.tile(np.maximum(squares - between, 0.0), (2, 1))

    def degrees_of_freedom(self, summands: Summands) -> float:
        shares = np.bincount(self.units[summands.rows], summands.weights)
        n_units = np.count_nonzero(shares)
        n_strata = np.count_nonzero(np.bincount(self.parts(summands)))
        return max(1.0, float((n_units - n_strata) / (n_units * (shares @ shares))))

    def effective_size(self, summands: Summands) -> float:
        weights = summands.weights
        # With this factor, equal weights and no clusters give back the number of rows.
        unbiased = len(weights) / (len(weights) - 1)
        return min(float(1 / (weights @ weights)), unbiased * self.independent_equivalent(summands))


class IndependentRows(Survey):
    """Unweighted rows, redrawn by the ordinary bootstrap within each group, or as pairs."""

    scheme = "iid"

    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        counts = [bootstrap_counts(rng, size, n) for n in self.part_sizes.tolist()]
        return np.hstack(counts, dtype=float)

    def variances(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        if len(self.part_sizes) == 1:
            return super().variances(estimates, points) * [[1 - 1 / self.n_units], [1]]
        divisors = [np.array([[len(e.rows)], [len(e.rows) - 1]]) for e in estimates]
        return np.sum([e.variance[points] / d for e, d in zip(estimates, divisors, strict=True)], 0)

    def degrees_of_freedom(self, summands: Summands) -> float:
        return len(summands.rows) - 1.0

    def effective_size(self, summands: Summands) -> float:
        return float(len(summands.rows))


class Replicates(Survey):
    """A survey known only by its replicate weights, whose effects are mixed by normal factors.

    Parameters
    ----------
    shifts : ndarray
        Replicates by rows: a replicate weight's relative distance from the full sample's, times
        the root of the survey's constant.
    """

    scheme = "replicates"

    def __init__(self, shifts: FloatArray) -> None:
        super().__init__(np.zeros(shifts.shape[1], dtype=np.intp))
        self.shifts, self.most_degrees = shifts, len(shifts) - 1.0

    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        return 1 + rng.normal(size=(size, len(self.shifts))) @ self.shifts

    normal_multipliers = multipliers

    def changes(self, summands: Summands) -> FloatArray:
        """Return how far each replicate moves the estimates, as replicates by estimates."""
        blocks = block_slices(len(self.shifts), len(summands.rows), MEMORY_BUDGET)
        shifts = (self.shifts[block].take(summands.rows, axis=1) for block in blocks)
        return np.vstack([summands.linear_change(each * summands.weights) for each in shifts])

    def variances(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        first, *others = (self.changes(each)[:, points] for each in estimates)
        return np.tile(np.sum((first - sum(others)) ** 2, axis=0), (2, 1))

    def degrees_of_freedom(self, summands: Summands) -> float:
        return min(self.most_degrees, super().degrees_of_freedom(summands))


class TimeSeries(Design):
    """Stationary series, redrawn by the stationary bootstrap of Politis and Romano.

    Parameters
    ----------
    series : ndarray
        The series that each row belongs to. Within one, the rows are in time order.
    block_lengths : ndarray
        The mean block length for each series.
    is_stated : bool
        Whether the user chose those lengths.
    """

    scheme = "stationary"

    def __init__(self, series: IntArray, block_lengths: FloatArray, is_stated: bool = True) -> None:
        units = np.argsort(np.argsort(series, kind="stable"))
        super().__init__(units, np.bincount(series))
        self.block_lengths, self._is_stated = block_lengths, is_stated

    def condensed(self) -> Design:
        # Stretches of two blocks or more cut less of the dependence than the blocks themselves do.
        shortest = np.maximum(_SHORTEST_STRETCH, 2 * self.block_lengths)
        if self._is_stated or (self.part_sizes < _STRETCHES * shortest).any():
            return self
        series = self.part_of_unit[self.units]
        dates = self.units - self.part_starts[series]
        return Survey(series, dates * _STRETCHES // self.part_sizes[series])

    def multipliers(self, rng: np.random.Generator, size: int) -> FloatArray:
        parts = zip(self.part_sizes, self.block_lengths, strict=True)
        return np.hstack([stationary_counts(rng, size, *part) for part in parts], dtype=float)

    def subsamples(self, lengths: IntArray, rng: np.random.Generator, size: int) -> BoolArray:
        # The windows of all series lie equally far through them.
        starts = (rng.random((size, 1)) * (self.part_sizes - lengths + 1)).astype(np.intp)
        elapsed = np.arange(self.n_units) - (self.part_starts + starts)[:, self.part_of_unit]
        return (elapsed >= 0) & (elapsed < lengths[self.part_of_unit])

    def variances(self, estimates: Sequence[Summands], points: IntArray) -> FloatArray:
        parts = {self.parts(each)[0] for each in estimates}
        if len(parts) > 1:
            return self.variances(estimates[:1], points) + self.variances(estimates[1:], points)
        (part,) = parts
        n, block = int(self.part_sizes[part]), self.block_lengths[part]
        blocks = self.influence(estimates, self.units - self.part_starts[part], n, points)
        series = (z.T[few] for z in blocks for few in block_slices(z.shape[1], n))
        whole, half = np.hstack(
            [[_variance_of_sum(z, b) for b in (block, max(1, block / 2))] for z in series]
        ).clip(0)
        # The bias falls as 1 / block, so doubling the step from half the block removes it.
        return np.array([whole, np.maximum(whole, 2 * whole - half) * (1 + 2 * block / n)])

    def degrees_of_freedom(self, summands: Summands) -> float:
        return max(1.0, float(len(summands.rows) / self.block_lengths[self.parts(summands)[0]] - 1))

    def effective_size(self, summands: Summands) -> float:
        return min(float(len(summands.rows)), self.independent_equivalent(summands))


def automatic_block_length(series: FloatArray) -> float:
    """Return the longer of the block lengths that suit the series and its absolute deviations.

    Returns on assets are nearly uncorrelated while their sizes are not, and the distribution
    function depends on both.
    """
    from arch.bootstrap import optimal_block_length

    deviations = (series - np.median(series, axis=0)).reshape(len(series), -1).T
    varying = [x / x.std() for x in (*deviations, *np.abs(deviations)) if np.ptp(x) > 0]
    if not varying:
        return 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = optimal_block_length(np.column_stack(varying))["stationary"]
    return float(min(np.nanmax([1.0, *lengths]), len(series)))


def _variance_of_sum(terms: FloatArray, block: float) -> FloatArray:
    """Return the stationary bootstrap's variance of the sum of each centred row of `terms`.

    It weighs the circular products at lag k by ``(1 - k / n) (1 - 1 / block)^k``. A recursion
    gives them in linear time at any n, where a Fourier transform is slow for a prime one.
    """
    n, stay = terms.shape[1], 1 - 1 / block
    lagged = scipy.signal.lfilter([1, -stay * (1 + 1 / n)], [1, -2 * stay, stay**2], terms)
    # The products that wrap around join the two ends, and vanish after some 40 blocks.
    reach = min(n, int(40 * block))
    dates = np.union1d(np.arange(reach), np.arange(n - reach, n))
    early, late = terms[:, dates] * stay**dates, terms[:, dates] * stay ** (n - dates)
    wrapped = late * (dates * early.cumsum(axis=1) - (dates * early).cumsum(axis=1))
    products = np.einsum("ij,ij->i", terms, lagged) + wrapped.sum(axis=1) / n
    return 2 * products - np.einsum("ij,ij->i", terms, terms)
