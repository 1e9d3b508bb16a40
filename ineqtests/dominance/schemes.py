"""Ways to redraw the data.

A scheme is called with ``(rng, size)`` and yields, for each unordered pair of groups in turn, the
resampled difference of their curves around its mean, as an array of shape (size, points).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.blocks import CACHE_BUDGET, block_sizes, block_slices
from ..numerics.ranks import first_of_ties, renumber
from ..sampling.designs import Design, Replicates
from ..sampling.multipliers import (
    bootstrap_counts,
    counts_in_block,
    draws_per_block,
    random_subsets,
)
from ..sampling.summands import Summands
from .coarse import CoarseRows
from .curves import Curve
from .statistic import Integrator, integrals_by_label

Scheme = Callable[[np.random.Generator, int], Iterable[FloatArray]]
Multipliers = Callable[[np.random.Generator, int], np.ndarray]

#: The largest table of clusters by grid points that is kept: 130 MB.
_MAX_TABLE_CELLS = 2**24


class _RowSampler:
    """Equally likely values, and the sum of the summands of those that are drawn.

    Values that the curve cannot tell apart are counted together when they are many, so that the
    cost of a draw does not grow with the number of rows.
    """

    def __init__(self, values: FloatArray, grid: FloatArray, order: int) -> None:
        self.total = len(values)
        if order == 1:
            values = np.append(grid, np.inf)[np.searchsorted(grid, values)]
        starts = np.flatnonzero(first_of_ties(values))
        # A multinomial count costs about as much as drawing 16 rows.
        merged = self.total > 16 * len(starts)
        self._counts = np.diff(starts, append=self.total) if merged else None
        self._cells = None if merged else CoarseRows.from_sorted(values, grid, order)
        if self._cells:
            values = self._cells.nodes
        # A large sample is cut into blocks that fit in the processor's cache, whose sums add up.
        n_blocks = 1 if merged or self._cells else -(-self.total // CACHE_BUDGET)
        blocks = np.array_split(values[starts] if merged else values, n_blocks)
        self._lengths = np.array(list(map(len, blocks)))
        self._integrators = [Integrator(block, grid, order) for block in blocks]

    def with_replacement(self, rng: np.random.Generator, size: int) -> FloatArray:
        n, first = self.total, self._integrators[0]
        if self._cells:
            return first([self._cells.with_replacement(rng, size)])
        if self._counts is not None:
            return first([rng.multinomial(n, self._counts / n, size)])
        if len(self._integrators) == 1:
            return first(bootstrap_counts(rng, k, n) for k in block_sizes(size, n))
        allotted = draws_per_block(rng, size, self._lengths)[:, :, None]
        blocks = zip(self._integrators, self._lengths, allotted, strict=True)
        sums = (
            integrate(counts_in_block(rng, n_draws, length) for n_draws in resamples)
            for integrate, length, resamples in blocks
        )
        return reduce(np.add, sums)

    def without_replacement(self, rng: np.random.Generator, size: int, count: int) -> FloatArray:
        if self._cells:
            return self._integrators[0]([self._cells.without_replacement(rng, size, count)])
        if self._counts is not None:
            drawn = rng.multivariate_hypergeometric(self._counts, count, size)
            return self._integrators[0]([drawn])
        marks = random_subsets(rng, size, self.total, count)
        blocks = zip(self._integrators, np.hsplit(marks, self._lengths.cumsum()[:-1]), strict=True)
        cuts = np.cumsum(block_sizes(size, int(self._lengths[0])))[:-1]
        return reduce(np.add, (integrate(np.split(block, cuts)) for integrate, block in blocks))

    @property
    def visits_rows(self) -> bool:
        return self._counts is None and self._cells is None


class RowBootstrap:
    """Draws each of several independent, unweighted samples with replacement."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._samplers = [
            _RowSampler(curve.sample.values, curve.grid, curve.order) for curve in curves
        ]
        self._heights = [curve.heights for curve in curves]
        self.visits_rows = any(sampler.visits_rows for sampler in self._samplers)

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        return _differences(
            sampler.with_replacement(rng, size) / sampler.total - heights
            for sampler, heights in zip(self._samplers, self._heights, strict=True)
        )


class CoarseBootstrap:
    """The same for samples so large that their rows are merged, to first order for any curve."""

    def __init__(self, curves: Sequence[Curve], cells: Sequence[CoarseRows]) -> None:
        self._groups = [
            (curve.through(rows.nodes), rows) for curve, rows in zip(curves, cells, strict=True)
        ]

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        return _differences(
            curve.linear_change(rows.with_replacement(rng, size)) / rows.counts.sum()
            for curve, rows in self._groups
        )


class Permutation:
    """Splits the pooled rows of each pair of groups anew."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self._pools = []
        for a, b in combinations(curves, 2):
            n, m = len(a.sample), len(b.sample)
            sampler = _RowSampler(
                np.sort(np.append(a.sample.values, b.sample.values), kind="stable"), a.grid, a.order
            )
            self._pools.append((sampler, n, m, n / m * a.heights + b.heights))
        self.visits_rows = any(sampler.visits_rows for sampler, *_ in self._pools)

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        for sampler, n, m, pooled in self._pools:
            yield sampler.without_replacement(rng, size, n) * (1 / n + 1 / m) - pooled


class Reweighting:
    """Multiplies the weights of each sampling unit, and follows the curves to first order.

    Unlike a ratio of reweighted sums, this survives a resample that misses a group altogether.
    Large clusters are added up once, so that a draw does not visit their rows.
    """

    def __init__(
        self, curves: Sequence[Summands], n_points: int, design: Design, multipliers: Multipliers
    ) -> None:
        self._multipliers = multipliers
        self._groups: list[tuple[IntArray, FloatArray | Summands]] = []
        self.width = design.n_units
        for curve in curves:
            units, points = design.units[curve.rows], np.arange(n_points)
            occupied, labels = renumber(units)
            # A matrix product takes about 200 cells in the time that a pass takes for a row.
            if len(occupied) * len(points) <= min(_MAX_TABLE_CELLS, 200 * len(units)):
                self._groups.append((occupied, curve.influence(labels, len(occupied), points)))
                self.width = max(self.width, len(points))
            else:
                self._groups.append((units, curve))
                self.width = max(self.width, len(units))

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        shifts = self._multipliers(rng, size) - 1
        return _differences(
            shifts.take(units, axis=1) @ source
            if isinstance(source, np.ndarray)
            else source.linear_change(shifts.take(units, axis=1) * source.weights)
            for units, source in self._groups
        )


class Replicating:
    """Mixes the changes that a survey's replicate weights make, so a draw visits no rows."""

    def __init__(self, curves: Sequence[Summands], design: Replicates) -> None:
        self._changes = list(map(design.changes, curves))

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        factors = rng.normal(size=(size, len(self._changes[0])))
        return _differences(factors @ changes for changes in self._changes)


@dataclass(frozen=True)
class Subsampling:
    """Recomputes the curves on the subsamples that `multipliers` marks."""

    curves: Sequence[Curve]
    design: Design
    multipliers: Multipliers

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        marks = self.multipliers(rng, size)
        return _differences(
            curve.exact_change(_shares(marks.take(self.design.units[curve.rows], axis=1)))
            for curve in self.curves
        )


@dataclass(frozen=True)
class Refitting:
    """Reweights the units and fits the controls again, so the residuals change as well.

    `units` and `weights` describe each group's rows, in the order that `refit` expects.
    """

    curves: Sequence[Curve]
    units: Sequence[IntArray]
    weights: Sequence[FloatArray]
    multipliers: Multipliers
    refit: Callable[[Sequence[FloatArray]], list[FloatArray]]

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        multipliers = self.multipliers(rng, size)
        rows = zip(self.units, self.weights, strict=True)
        weights = [multipliers.take(units, axis=1) * base for units, base in rows]
        return _differences(map(_residual_change, self.curves, self.refit(weights), weights))


@dataclass(frozen=True)
class NewErrors:
    """Takes new residuals from `redraw` and leaves the rows where they are."""

    curves: Sequence[Curve]
    redraw: Callable[[np.random.Generator, int], list[FloatArray]]

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        return _differences(
            _residual_change(curve, values, np.ones(values.shape))
            for curve, values in zip(self.curves, self.redraw(rng, size), strict=True)
        )


def _shares(weights: FloatArray) -> FloatArray:
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, np.nan)


def _residual_change(curve: Curve, values: FloatArray, weights: FloatArray) -> FloatArray:
    # Refitted residuals are nearly in the original ones' order, which makes binning them quick.
    draws, shares, sorter = np.arange(len(values))[:, None], _shares(weights), curve.sample.sorter
    changes = np.tile(-curve.heights, (len(values), 1))
    for block in block_slices(len(sorter)):
        own, parts = (array.take(sorter[block], axis=1) for array in (values, shares))
        changes += integrals_by_label(own, parts, draws, len(values), curve.grid, curve.order)[-1]
    changes[np.isnan(values.sum(axis=1) + shares.sum(axis=1))] = np.nan
    return changes


def _differences(changes: Iterable[FloatArray]) -> Iterator[FloatArray]:
    """Return the difference of each pair. A single change is already that of a difference."""
    each = list(changes)
    return iter(each) if len(each) == 1 else (a - b for a, b in combinations(each, 2))
