"""A test that the units' regression curves do not cross, from covariance inequalities.

If one attribute orders the units at every value of the regressors, their expected outcomes in any
two cells have a non-negative covariance, in every subgroup and under any weights. Each unit's
series is cut into blocks. The two cell means and the subgroup come from different blocks, so that
transitory shocks cannot bias the covariance, and a jackknife over units gives its variance.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy

from ..._typing import FloatArray, IntArray
from ...numerics.blocks import block_slices
from ...numerics.ratios import contact_set
from .cells import Cells, Panel

#: Two blocks give the cell means, and the other three the subgroups.
N_BLOCKS = 5
#: Fewer units leave the test no power, and each block needs two periods since it may lose one.
MIN_UNITS, MIN_PERIODS = 20, 2 * N_BLOCKS
#: Thirds show a reversal among only the low, the middle or the high units.
_N_TERCILES = 3
#: Each pair of cells needs a dozen arrays, which together should stay in the cache.
_BUDGET = 2**12
#: The outcome has a variance of one, so anything smaller is rounding error.
_NEGLIGIBLE = 1e-10


class TRatios(NamedTuple):
    """The t-ratios of the covariances, which are negative where curves cross.

    NaN marks a covariance about which the data say nothing.
    """

    reversal: FloatArray  # (K,): a cell against all others
    local_reversal: FloatArray  # (3, K): the same within each third of the units
    second_attribute: FloatArray  # (K (K - 1) / 2,): two cells, among units of the same level
    tail_reversal: FloatArray  # (2,) or (0,): the outer half of an end cell against all others


class _Split(NamedTuple):
    """The cell means and weights (2, K, N) of two blocks, with units in the order of the rest."""

    order: IntArray
    means: FloatArray
    weights: FloatArray


def t_ratios(endog: FloatArray, panel: Panel, cells: Cells, tails: Cells | None) -> TRatios:
    """Return the t-ratios. `tails` has three cells, of which the outer two are used."""
    n_cells, n_units = cells.n_cells, panel.n_units
    n_tails = 0 if tails is None else 2
    pairs = list(combinations(range(n_cells), 2))
    tail_pairs = [
        (n_cells + tail, cell - tail) for tail in range(n_tails) for cell in range(1, n_cells)
    ]
    # Along the second axis: the terms of the covariance, and their jackknife counterparts.
    overall = np.zeros((n_cells + n_tails, 2, n_units))
    local = np.zeros((n_cells, 2, _N_TERCILES * n_units))
    fine = np.zeros((len(pairs), 2, n_units))
    everyone, terciles, levels = (
        _group_starts(n_units, n_groups) for n_groups in (1, _N_TERCILES, int(np.sqrt(n_units)))
    )
    tercile = np.arange(n_units) * _N_TERCILES // n_units

    for split in _splits(endog, panel, cells, tails):
        sorted_overall = np.zeros_like(overall)
        sorted_local = np.zeros((n_cells, 2, n_units))
        positions = np.argsort(split.order)
        terms = _pair_terms(split, pairs, [everyone, terciles, levels])
        for number, (whole, thirds, finest) in enumerate(terms):
            for cell in pairs[number]:
                sorted_overall[cell] += whole
                sorted_local[cell] += thirds
            fine[number] += finest.take(positions, axis=1)
        for number, (whole,) in enumerate(_pair_terms(split, tail_pairs, [everyone])):
            sorted_overall[tail_pairs[number][0]] += whole
        overall += sorted_overall.take(positions, axis=2)
        local[:, :, tercile * n_units + split.order] += sorted_local

    by_tercile = local.reshape(n_cells, 2, _N_TERCILES, n_units).transpose(2, 0, 1, 3)
    ratios = _studentise(overall)
    return TRatios(ratios[:n_cells], _studentise(by_tercile), _studentise(fine), ratios[n_cells:])


def informative_units(panel: Panel, cells: Cells) -> IntArray:
    """Count, for each cell, the units that are in it in one block and elsewhere in another."""
    group, used = _blocks(panel)
    totals = cells.totals(group, N_BLOCKS * panel.n_units, used)
    seen = totals.reshape(cells.n_cells, N_BLOCKS, panel.n_units) > 0
    elsewhere = seen.sum(axis=0) - seen
    in_other_blocks = elsewhere.sum(axis=1, keepdims=True) - elsewhere
    return (seen & (in_other_blocks > 0)).any(axis=1).sum(axis=1)


def moment_evidence(moments: TRatios, n_units: int) -> FloatArray:
    """Return minus the log of each moment's weighted Bonferroni p-value, family after family.

    Every family has the same weight. Inequalities that clearly hold, with t above sqrt(log N),
    take no share of the level.
    """
    ratios = np.concatenate([family.ravel() for family in moments])
    weights = np.concatenate([np.ones(family.size) / family.size for family in moments])
    kept = contact_set(-ratios, np.sqrt(np.log(n_units)))
    shares = weights[kept] / weights[kept].sum()
    evidence = np.zeros(len(ratios))
    evidence[kept] = np.maximum(np.log(shares) - scipy.special.log_ndtr(ratios[kept]), 0)
    return evidence


def _blocks(panel: Panel) -> tuple[IntArray, FloatArray]:
    """Return a code for each row's block and unit, and a one for each row that is used."""
    block = panel.position * N_BLOCKS // panel.lengths[panel.unit]
    # Leaving out the first row of each later block weakens the dependence between blocks.
    used = (np.diff(block, prepend=0) <= 0).astype(float)
    return block * panel.n_units + panel.unit, used


def _splits(endog: FloatArray, panel: Panel, cells: Cells, tails: Cells | None) -> Iterator[_Split]:
    (group, used), n_groups = _blocks(panel), N_BLOCKS * panel.n_units

    def by_cell(values: FloatArray) -> FloatArray:
        totals = cells.totals(group, n_groups, values)
        if tails is not None:
            totals = np.concatenate([totals, tails.totals(group, n_groups, values)[[0, -1]]])
        return totals.reshape(-1, N_BLOCKS, panel.n_units).transpose(1, 0, 2)

    weights = by_cell(used)
    means = by_cell(used * endog) / np.where(weights > 0, weights, 1)
    sums = np.bincount(group, used * endog, n_groups).reshape(N_BLOCKS, -1)
    counts = np.bincount(group, used, n_groups).reshape(N_BLOCKS, -1)
    for pair in map(list, combinations(range(N_BLOCKS), 2)):
        level = np.delete(sums, pair, axis=0).sum(0) / np.delete(counts, pair, axis=0).sum(0)
        order = np.argsort(level.round(9), kind="stable")
        yield _Split(order, means[pair].take(order, axis=2), weights[pair].take(order, axis=2))


def _group_starts(n_units: int, n_groups: int) -> IntArray:
    """Return where the groups floor(rank m / N) begin, and N."""
    return -(-np.arange(n_groups + 1) * n_units // n_groups)


def _pair_terms(
    split: _Split, pairs: list[tuple[int, int]], groupings: list[IntArray]
) -> Iterator[tuple[FloatArray, ...]]:
    """Yield, for each pair of cells, the units' terms (2, N) under each grouping."""
    for block in block_slices(len(pairs), len(split.order), _BUDGET):
        first, second = np.transpose(pairs[block])
        # Each cell takes its turn in each of the two blocks.
        weight = split.weights[:, first] * split.weights[::-1, second]
        means = np.stack([split.means[:, first], split.means[::-1, second]])
        yield from zip(*(_terms(means, weight, bounds) for bounds in groupings), strict=True)


def _terms(means: FloatArray, weight: FloatArray, bounds: IntArray) -> FloatArray:
    """Return the plain and jackknife terms (pairs, 2, N) of the covariances within groups."""
    starts, sizes = bounds[:-1], np.diff(bounds)
    total = np.maximum(np.add.reduceat(weight, starts, axis=-1), np.finfo(float).tiny)
    centres = np.add.reduceat(weight * means, starts, axis=-1) / total
    centred = means - np.repeat(centres, sizes, axis=-1)
    plain = weight * centred[0] * centred[1]
    rest = 1 - weight / np.repeat(total, sizes, axis=-1)
    rest[rest < _NEGLIGIBLE] = np.inf
    return np.stack([plain.sum(axis=0), (plain / rest).sum(axis=0)], axis=1)


def _studentise(terms: FloatArray) -> FloatArray:
    error = terms[..., 1, :].std(axis=-1) * np.sqrt(terms.shape[-1])
    return terms[..., 0, :].sum(axis=-1) / np.where(error > _NEGLIGIBLE, error, np.nan)
