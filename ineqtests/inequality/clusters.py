"""The windows of a survey, whose independent units are its clusters.

A cluster's total ``U = sum(w K Y)`` takes the place of a row's term, so ``V = sum(U^2)``. A
resample multiplies the totals by the factors of Rao and Wu, which are drawn within strata. The
totals are first centred on each window's mean, or a chance violation in a few clusters would
shrink the draws that judge it.
"""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from ..numerics.ratios import divide
from ..sampling.designs import Design
from .windows import Grid, Matrix, Resampler, Windows, cells_per_row


class ClusteredWindows(Windows):
    """Kernel weights whose squares and resamples go by the units of a design."""

    def __init__(
        self,
        exog: FloatArray,
        groups: IntArray,
        grid: Grid,
        bandwidth: FloatArray,
        weights: FloatArray,
        design: Design,
    ) -> None:
        super().__init__(exog, groups, grid, bandwidth, weights)
        self.design = design
        n_totals = design.n_units * grid.size
        most_nonzero = self.nobs * math.prod(cells_per_row(grid, bandwidth))
        # A sparse matrix takes half as much again for each number, and multiplies far more slowly.
        self._is_dense = n_totals <= max(MEMORY_BUDGET, 2 * most_nonzero)
        self.numbers_per_column = self.nobs + 2 * (n_totals if self._is_dense else most_nonzero)
        masses = self._totals(np.ones(self.nobs))
        squares, cubes = (_raised(masses, power).sum(axis=0) for power in (2, 3))
        #: The skewness of each window's sum, if that of a cluster's mean were one.
        self.cluster_skewness = divide(cubes, squares**1.5)

    def moved(self, exog: FloatArray, groups: IntArray) -> "ClusteredWindows":
        return ClusteredWindows(exog, groups, self.grid, self.bandwidth, self.weights, self.design)

    def products(self, first: FloatArray, second: FloatArray) -> FloatArray:
        sums = []
        for one, other in zip(*np.broadcast_arrays(first, second), strict=True):
            totals = self._totals(one)
            terms = _raised(totals, 2) if first is second else totals * self._totals(other)
            sums.append(terms.sum(axis=0))
        return np.array(sums)

    def resampler(self, columns: FloatArray) -> Resampler:
        sums = self.sum(columns)
        centred = map(self._totals, columns, divide(sums, self.moments[0]))
        totals = [(each, _raised(each, 2)) for each in centred]
        return functools.partial(_resampled_sums, totals, sums, self.design)

    def _totals(self, column: FloatArray, means: FloatArray | None = None) -> Matrix:
        """Return ``U`` as units by cells, for a column less any means at the cells."""
        shape, parts = (self.design.n_units, self.grid.size), self._parts(column, means)
        if self._is_dense:
            totals = np.zeros(shape)
            for units, cells, part in parts:
                totals[np.ix_(units, cells)] += (
                    part if isinstance(part, np.ndarray) else part.toarray()
                )
            return totals
        sparse = scipy.sparse.csr_array(shape)
        # Adding to a sparse matrix copies it, so the blocks are added in a few lots.
        while lot := list(itertools.islice(parts, len(self.blocks) // 8 + 1)):
            entries = [(units, cells, scipy.sparse.coo_array(part)) for units, cells, part in lot]
            places = np.hstack([(u[p.row], c[p.col]) for u, c, p in entries], dtype=np.int32)
            values = np.concatenate([part.data for *_, part in entries])
            sparse += scipy.sparse.csr_array((values, places), shape)
        return sparse

    def _parts(
        self, column: FloatArray, means: FloatArray | None
    ) -> Iterator[tuple[IntArray, IntArray, Matrix]]:
        """Yield each block's units, its cells, and what its rows add to their totals."""
        numbers = np.arange(self.grid.size)
        for rows, cells, kernel in self.blocks:
            units, which = np.unique(self.design.units[rows], return_inverse=True)
            layout = (np.ones(len(rows)), which, np.arange(len(rows) + 1))
            members = scipy.sparse.csc_array(layout, shape=(len(units), len(rows)))
            part = members @ (kernel * column[rows, None])
            if means is not None:
                part = part - (members @ kernel) * means[cells]
            yield units, numbers[cells], part


def _raised(totals: Matrix, power: int) -> Matrix:
    """Raise each total to a power. A sparse result shares the positions, to save memory."""
    if isinstance(totals, np.ndarray):
        return totals**power
    layout = (totals.data**power, totals.indices, totals.indptr)
    return scipy.sparse.csr_array(layout, totals.shape)


def _resampled_sums(
    totals: list[tuple[Matrix, Matrix]],
    observed: FloatArray,
    design: Design,
    rng: np.random.Generator,
    size: int,
) -> tuple[FloatArray, FloatArray]:
    sums, squares = np.zeros((2, len(totals), size, observed.shape[1]))
    for draws in block_slices(size, design.n_units, MEMORY_BUDGET):
        multipliers = np.asfortranarray(design.multipliers(rng, draws.stop - draws.start))
        for j, (first, second) in enumerate(totals):
            sums[j, draws], squares[j, draws] = multipliers @ first, multipliers @ second
    return observed[:, None] + sums, squares
