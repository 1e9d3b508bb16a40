"""The midpoint grid, the kernel weights of the rows at its cells, and the sums that they define.

The kernel is ``1.5 (1 - 4 u^2)`` on ``[-1/2, 1/2]``, so a bandwidth is a window's full width and a
row reaches only a few cells. Rows are sorted by position and cut into blocks, and each block keeps
its weights at the cells that it reaches. Memory and time are then linear in the number of rows,
and one block's resampling counts fit in the processor's cache.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.blocks import block_slices
from ..numerics.kernels import epanechnikov
from ..sampling.multipliers import counts_in_block, draws_per_block

Matrix: TypeAlias = "FloatArray | scipy.sparse.csr_array"
#: Draws the sums of some columns' terms, and of their squares, as columns by resamples by cells.
Resampler: TypeAlias = Callable[[np.random.Generator, int], tuple[FloatArray, FloatArray]]

#: A window with fewer rows gives wild resampled ratios, which cost the test its power.
MIN_WINDOW_ROWS = 10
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
    kernel: Matrix


def cells_per_row(grid: Grid, bandwidth: FloatArray) -> tuple[int, ...]:
    """Return the most midpoints that a window can hold along each regressor."""
    spans = np.minimum(np.ceil(bandwidth / grid.step), grid.shape)
    return tuple(int(span) for span in spans)


class Windows:
    """The weights ``a_i = w_i K((x - X_i) / h)`` of independent rows, with sampling weights w."""

    def __init__(
        self,
        exog: FloatArray,
        groups: IntArray,
        grid: Grid,
        bandwidth: FloatArray,
        weights: FloatArray | None = None,
    ) -> None:
        self.nobs, self.groups, self.grid, self.bandwidth = len(exog), groups, grid, bandwidth
        self.weights = np.ones(self.nobs) if weights is None else weights
        #: The rows of positive weight. The others only keep their place in the design.
        self.n_used = int(np.count_nonzero(self.weights))
        #: How many numbers `resampler` holds for each column.
        self.numbers_per_column = self.nobs
        # In these units the midpoints are 0, 1, 2, ...
        self._positions = (exog - grid.domain[:, 0]) / grid.step - 0.5
        self.blocks = list(_blocks(self._positions, groups, grid, bandwidth, self.weights))
        self.rows_per_cell = np.zeros(grid.size, dtype=int)
        for _, cells, kernel in self.blocks:
            self.rows_per_cell[cells] += (kernel > 0).sum(axis=0)

    def moved(self, exog: FloatArray, groups: IntArray) -> "Windows":
        """Return the same windows over other regressors."""
        weights = self.weights if np.ptp(self.weights) else None
        return Windows(exog, groups, self.grid, self.bandwidth, weights)

    @functools.cached_property
    def moments(self) -> FloatArray:
        """The sums of the weights, of their squares and of their cubes, at each cell."""
        sums = np.zeros((3, self.grid.size))
        for _, cells, kernel in self.blocks:
            squares = kernel**2
            sums[:, cells] += [each.sum(axis=0) for each in (kernel, squares, squares * kernel)]
        return sums

    @functools.cached_property
    def rows_by_group(self) -> list[IntArray]:
        """The rows of each group."""
        return split_rows(self.groups)

    def sum(self, columns: FloatArray, power: int = 1) -> FloatArray:
        """Return ``sum_i columns[j, i] a_i^power`` as columns by cells."""
        sums = np.zeros((len(columns), self.grid.size))
        for rows, cells, kernel in self.blocks:
            sums[:, cells] += columns[:, rows] @ (kernel if power == 1 else kernel**power)
        return sums

    def count(self, marks: BoolArray) -> FloatArray:
        """Return how many marked rows each window holds, as sets of marks by cells."""
        counts = np.tile(self.rows_per_cell.astype(float), (len(marks), 1))
        for rows, cells, kernel in [] if marks.all() else self.blocks:
            counts[:, cells] -= (1.0 - marks[:, rows]) @ (kernel > 0)
        return counts

    def products(self, first: FloatArray, second: FloatArray) -> FloatArray:
        """Return the products of two columns' terms, summed over the independent units."""
        return self.sum(first * second, power=2)

    def interpolate(self, values: FloatArray) -> FloatArray:
        """Read values at the cells off at the rows: linearly, and flat beyond the grid's ends."""
        last = np.subtract(self.grid.shape, 1)
        places = np.vstack([self.groups, self._positions.clip(0, last).T])
        tables = values.reshape(-1, *self.grid.full_shape)
        read = functools.partial(scipy.ndimage.map_coordinates, order=1, mode="nearest")
        return np.array([read(table, places) for table in tables])

    def resampler(self, columns: FloatArray) -> Resampler:
        """Return a function that redraws the rows. Its resamples do not depend on `columns`."""
        return functools.partial(self._resampled_sums, columns)

    def _resampled_sums(
        self, columns: FloatArray, rng: np.random.Generator, size: int
    ) -> tuple[FloatArray, FloatArray]:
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


def split_rows(groups: IntArray) -> list[IntArray]:
    """Return the rows of each group."""
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])


def _blocks(
    position: FloatArray, groups: IntArray, grid: Grid, bandwidth: FloatArray, scales: FloatArray
) -> Iterator[RowBlock]:
    spans, radius = cells_per_row(grid, bandwidth), bandwidth / grid.step / 2
    in_reach = (position > -radius) & (position < np.subtract(grid.shape, 1) + radius)
    rows = np.flatnonzero(in_reach.all(axis=1) & (scales > 0))
    first = np.clip(np.ceil(position[rows] - radius), 0, np.subtract(grid.shape, spans)).astype(int)
    corner = np.ravel_multi_index((groups[rows], *first.T), grid.full_shape)
    offsets = np.ravel_multi_index(np.indices((1, *spans)), grid.full_shape).ravel()
    order = np.argsort(corner.astype(np.min_scalar_type(grid.size)), kind="stable")

    for block in block_slices(len(rows), budget=BLOCK_ROWS):
        members = order[block]
        weights = scales[rows[members], None]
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
) -> tuple[IntArray, Matrix]:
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
