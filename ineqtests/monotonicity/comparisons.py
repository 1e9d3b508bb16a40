"""For each row, the total value of the rows below it and of those above it in every regressor."""

import numpy as np

from .._typing import FloatArray, IntArray
from ..numerics.blocks import MEMORY_BUDGET, block_slices
from ..numerics.ranks import first_of_ties

#: The rounding error of a running sum, as a share of its total.
_ROUNDING = 1e-12


def compare_sorted(x: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return, for each row, the values below it less those above it, and the two added."""
    below, above = np.zeros((2, *values.shape))
    np.cumsum(values[:-1], axis=0, out=below[1:])
    np.cumsum(values[:0:-1], axis=0, out=above[-2::-1])
    is_new = first_of_ties(x[:, 0])
    if not is_new.all():
        firsts, tie = np.flatnonzero(is_new), np.cumsum(is_new) - 1
        below, above = below[firsts[tie]], above[np.append(firsts[1:], len(x))[tie] - 1]
    return below - above, below + above


def compare_pairwise(x: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Do the same for several regressors, where below means strictly so in every one."""
    below, above = np.zeros((2, *values.shape))
    for rows in block_slices(len(x), len(x), MEMORY_BUDGET):
        is_above = np.logical_and.reduce([column[rows, None] > column for column in x.T])
        exceeds = is_above.astype(float)
        below[rows] = exceeds @ values
        above += exceeds.T @ values[rows]
    return below - above, below + above


def balance_in_plane(x: FloatArray, values: FloatArray) -> FloatArray:
    """Return the values below each row less those above it, for two regressors, by running sums.

    With s and t the signs of a pair's two differences, the pair counts (s |t| + t |s|) / 2. Each
    term is a comparison in one regressor, less that among the rows that tie in the other.
    """
    first, second = (np.unique(column, return_inverse=True)[1] for column in x.T)
    balance = np.zeros(values.shape)
    for own, other in [(first, second), (second, first)]:
        balance += _balance(own, values)
        if other.max() + 1 < len(other):
            balance -= _balance(other * len(own) + own, values) - _balance(other, values)
    # Where no pair is ordered the terms cancel, and what rounding leaves must not be standardised.
    return np.where(np.abs(balance) > _ROUNDING * values.sum(axis=0), balance / 2, 0.0)


def _balance(codes: IntArray, values: FloatArray) -> FloatArray:
    order, balance = np.argsort(codes), np.empty(values.shape)
    balance[order], _ = compare_sorted(codes[order, None].astype(float), values[order])
    return balance
