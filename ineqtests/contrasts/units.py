"""The independent units of a sample, and totals over them."""

import functools
import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..numerics.blocks import block_slices
from ..numerics.ranks import renumber
from ..sampling import Sampling
from ..sampling.designs import TimeSeries

#: Row i adds ``values[i] * loadings[j, cell of i]`` to contrast j. Loadings with a single column
#: apply in every cell.
Term: TypeAlias = tuple[FloatArray, FloatArray]

#: So many pools keep each correlation between contrasts to about 0.02, and signs on them are as
#: good as normal out to the critical values.
MOST_POOLS = 2000
#: So many totals of units stay in the cache, and outweigh the cost of building a sparse matrix.
_BLOCK_TOTALS = 2**18
#: Fixed blocks lose the dependence across their ends. At the stationary bootstrap's own length,
#: persistent series rejected too often.
_BLOCK_FACTOR = 2


def unit_codes(sampling: Sampling) -> IntArray:
    """Return each row's unit: itself, its cluster, or its block of a time series."""
    design = sampling.design
    if isinstance(design, TimeSeries):
        return design.units // math.ceil(_BLOCK_FACTOR * design.block_lengths[0])
    return design.units


class Units:
    """The independent units, and the pools in which they draw their signs.

    Up to `MOST_POOLS` units are each a pool. More are dealt into that many pools at random, each
    with a random sign of its own, so that the pools' totals have the covariances of the units'.
    A draw then takes the same time however many rows there are.

    Parameters
    ----------
    codes : ndarray
        The unit of each row of the data, numbered from zero.
    """

    def __init__(self, codes: IntArray) -> None:
        self.codes, count = codes, int(codes.max()) + 1
        self.are_rows, self.are_pools = count == len(codes), count <= MOST_POOLS
        self.n_pools = min(count, MOST_POOLS)
        self.pools, self.signs = codes, np.ones(len(codes), dtype=np.int8)
        if not self.are_pools:
            # The deal is part of the model, so that one model serves every fit and seed.
            rng = np.random.default_rng(count)
            self.pools = rng.integers(MOST_POOLS, size=count)[codes]
            self.signs = (2 * rng.integers(2, size=count, dtype=np.int8) - 1)[codes]


class UnitTotals:
    """Totals of each contrast's terms by unit, for some rows and their cells.

    Attributes
    ----------
    pools : ndarray
        The pools that hold any of the rows.
    """

    def __init__(self, units: Units, rows: IntArray, cells: IntArray) -> None:
        self.are_rows, self.are_pools = units.are_rows, units.are_pools
        self._units, self._rows, self._cells = units, rows, cells
        self.pools, self._pool_codes = renumber(units.pools[rows])
        self._signs = units.signs[rows]
        self._places = self._pool_codes * (cells.max() + 1) + cells

    def by_pool(self, terms: Sequence[Term]) -> FloatArray:
        """Return the total of each pool, in a row, for each contrast, in a column."""
        count, totals = len(self.pools), []
        for values, loadings in terms:
            width = loadings.shape[1]
            places = self._places if width > 1 else self._pool_codes
            totals.append(np.bincount(places, self._signs * values, count * width))
        stacked = np.hstack([total.reshape(count, -1) for total in totals])
        return stacked @ np.hstack([loadings for _, loadings in terms]).T

    def sum_of_squares(self, terms: Sequence[Term]) -> FloatArray:
        """Return the sum of the units' squared totals, for each contrast."""
        order, starts = self._by_unit
        widths = np.array([loadings.shape[1] for _, loadings in terms])
        stacked = np.vstack([loadings.T for _, loadings in terms]).copy()
        squares = np.zeros(stacked.shape[1])
        for block in block_slices(len(starts) - 1, len(squares), _BLOCK_TOTALS):
            edges = starts[block.start : block.stop + 1]
            rows = order[edges[0] : edges[-1]]
            values = np.column_stack([each[rows] for each, _ in terms])
            columns = self._cells[rows, None] * (widths > 1) + widths.cumsum() - widths
            layout = (values.ravel(), columns.ravel(), (edges - edges[0]) * len(terms))
            totals = scipy.sparse.csr_array(layout, shape=(len(edges) - 1, len(stacked))) @ stacked
            squares += np.einsum("ij,ij->j", totals, totals)
        return squares

    @functools.cached_property
    def _by_unit(self) -> tuple[IntArray, IntArray]:
        """The rows in the order of their units, and where each unit starts."""
        codes = renumber(self._units.codes[self._rows])[1]
        return np.argsort(codes), np.append(0, np.bincount(codes).cumsum())
