"""The midpoint grid, the kernel weights of the rows at its cells, and the sums that they define.

The kernel is ``1.5 (1 - 4 u^2)`` on ``[-1/2, 1/2]``, so a bandwidth is a window's full width and a
row reaches only a few cells. Rows are sorted by position and cut into blocks, and each block keeps
its weights at the cells that it reaches. Memory and time are then linear in the number of rows,
and one block's resampling counts fit in the processor's cache.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..numerics.blocks import block_slices
from ..numerics.kernels import epanechnikov
from ..sampling.multipliers import counts_in_block, draws_per_block

Kernel: TypeAlias = "FloatArray | scipy.sparse.csr_array"

#: A batch's counts for so many rows fit in the cache. The number decides what a seed gives.
BLOCK_ROWS = 1024
#: Below this share of nonzero weights a block is faster as a sparse matrix.
SPARSE_SHARE = 0.15
#: A block is sparse, too, if dense blocks like it would hold more numbers than this in all.
MAX_DENSE_NUMBERS = 50_000_000
#: A row on a window's edge has a weight of zero, whichever way its distance was rounded.
EDGE_WEIGHT = 1e-9


@dataclass(frozen=True)
class Grid:
    """Equal cells that tile a box of regressor values, once for each group.

    Cells are numbered in C order, with the group as the slowest axis.
    """

    domain: FloatArray  # (d, 2)
    shape: tuple[int, ...]
    n_groups: int = 1

    @property
    def full_shape(self) -> tuple[int, ...]:
        return self.n_groups, *self.shape

    @property
    def size(self) -> int:
        return math.prod(self.full_shape)

    @property
    def step(self) -> FloatArray:
        return (self.domain[:, 1] - self.domain[:, 0]) / self.shape

    @property
    def axes(self) -> list[FloatArray]:
        """The midpoints along each regressor."""
        sides = zip(self.domain[:, 0], self.shape, self.step, strict=True)
        return [low + (np.arange(count) + 0.5) * step for low, count, step in sides]

    def points(self) -> tuple[FloatArray, IntArray]:
        """Return each cell's midpoint, (size, d), and its group, (size,)."""
        group, *indices = np.unravel_index(np.arange(self.size), self.full_shape)
        midpoints = [axis[index] for axis, index in zip(self.axes, indices, strict=True)]
        return np.column_stack(midpoints), group


class RowBlock(NamedTuple):
    """Neighbouring rows, the cells that they reach, and the weights as rows by cells."""

    rows: IntArray
    cells: IntArray | slice
    kernel: Kernel


def cells_per_row(grid: Grid, bandwidth: FloatArray) -> tuple[int, ...]:
    """Return the most midpoints that a window can hold along each regressor."""
    spans = np.minimum(np.ceil(bandwidth / grid.step), grid.shape)
    return tuple(int(span) for span in spans)


class Windows:
    """The kernel weights ``K((x - X_i) / h)``, which depend on the regressors alone."""

    def __init__(
        self, exog: FloatArray, groups: IntArray, grid: Grid, bandwidth: FloatArray
    ) -> None:
        self.nobs, self.grid, self.bandwidth = len(exog), grid, bandwidth
        self.blocks = list(_blocks(exog, groups, grid, bandwidth))
        self.rows_per_cell = np.zeros(grid.size, dtype=int)
        for _, cells, kernel in self.blocks:
            self.rows_per_cell[cells] += (kernel > 0).sum(axis=0)

    def sum(self, columns: FloatArray, power: int = 1) -> FloatArray:
        """Return ``sum_i columns[j, i] K_i(x)^power`` as columns by cells."""
        sums = np.zeros((len(columns), self.grid.size))
        for rows, cells, kernel in self.blocks:
            sums[:, cells] += columns[:, rows] @ kernel**power
        return sums

    def resampled_sums(
        self, columns: FloatArray, rng: np.random.Generator, size: int
    ) -> tuple[FloatArray, FloatArray]:
        """Return the sums of ``Y K`` and of its square in `size` resamples of the rows.

        Both are columns by resamples by cells. The resamples do not depend on `columns`.
        """
        sums, squares = np.zeros((2, len(columns), size, self.grid.size))
        for (rows, cells, kernel), counts in zip(self.blocks, self.counts(rng, size), strict=True):
            squared_kernel = kernel**2
            for j, values in enumerate(columns[:, rows]):
                terms = counts * values
                sums[j][:, cells] += terms @ kernel
                terms *= values
                squares[j][:, cells] += terms @ squared_kernel
        return sums, squares

    def counts(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        """Yield, block by block, how often each row occurs in each resample."""
        lengths = [len(block.rows) for block in self.blocks]
        totals = draws_per_block(rng, size, np.array([*lengths, self.nobs - sum(lengths)]))
        for length, total in zip(lengths, totals[:-1], strict=True):
            yield counts_in_block(rng, total, length).astype(float)


def _blocks(
    exog: FloatArray, groups: IntArray, grid: Grid, bandwidth: FloatArray
) -> Iterator[RowBlock]:
    spans = cells_per_row(grid, bandwidth)
    # In these units the midpoints are 0, 1, 2, ... and a window reaches `radius` to either side.
    position = (exog - grid.domain[:, 0]) / grid.step - 0.5
    radius = bandwidth / grid.step / 2
    in_reach = (position > -radius) & (position < np.subtract(grid.shape, 1) + radius)
    rows = np.flatnonzero(in_reach.all(axis=1))
    first = np.clip(np.ceil(position[rows] - radius), 0, np.subtract(grid.shape, spans)).astype(int)
    corner = np.ravel_multi_index((groups[rows], *first.T), grid.full_shape)
    offsets = np.ravel_multi_index(np.indices((1, *spans)), grid.full_shape).ravel()
    order = np.argsort(corner.astype(np.min_scalar_type(grid.size)), kind="stable")

    for block in block_slices(len(rows), budget=BLOCK_ROWS):
        members = order[block]
        weights = np.ones((len(members), 1))
        for axis, span in enumerate(spans):
            distance = first[members, axis] - position[rows[members], axis]
            factor = 2 * epanechnikov((distance[:, None] + np.arange(span)) / radius[axis])
            factor[factor < EDGE_WEIGHT] = 0
            weights = (weights[:, :, None] * factor[:, None, :]).reshape(len(members), -1)
        cells, kernel = _as_matrix(weights, corner[members], offsets, len(rows))
        # Adding into a slice is several times faster than adding into a list of positions.
        is_run = cells[-1] - cells[0] + 1 == len(cells)
        yield RowBlock(rows[members], slice(cells[0], cells[-1] + 1) if is_run else cells, kernel)


def _as_matrix(
    weights: FloatArray, corner: IntArray, offsets: IntArray, n_rows: int
) -> tuple[IntArray, Kernel]:
    """Lay out weights, given at the cells ``corner + offsets``, over all the cells reached."""
    corners, which = np.unique(corner, return_inverse=True)
    reached = corners[:, None] + offsets
    cells = np.unique(reached)
    columns = np.searchsorted(cells, reached).astype(np.int32)[which]
    shape = (len(weights), len(cells))
    if len(offsets) < SPARSE_SHARE * len(cells) or n_rows * len(cells) > MAX_DENSE_NUMBERS:
        nonzero = weights > 0
        starts = np.append(0, np.cumsum(nonzero.sum(axis=1))).astype(np.int32)
        return cells, scipy.sparse.csr_array((weights[nonzero], columns[nonzero], starts), shape)
    matrix = np.zeros(shape)
    np.put_along_axis(matrix, columns, weights, axis=1)
    return cells, matrix
