"""Ranks, ties and positions in sorted data."""

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray


def spaced_ranks(length: int, count: int) -> IntArray:
    """Return at most `count` evenly spaced positions below `length`, both ends included."""
    return np.linspace(0, length - 1, min(count, length)).round().astype(np.intp)


def dense_at_ends(count: int) -> FloatArray:
    """Return `count` levels from 0 to 1, ever closer towards both ends."""
    return np.sin(np.linspace(0, np.pi / 2, count)) ** 2


def first_of_ties(ordered: np.ndarray) -> BoolArray:
    """Mark the first of each run of equal values."""
    return np.append(True, ordered[1:] != ordered[:-1])


def last_of_ties(ordered: np.ndarray) -> BoolArray:
    """Mark the last of each run of equal values."""
    return np.append(ordered[1:] != ordered[:-1], True)


def midranks(values: np.ndarray) -> FloatArray:
    """Return (rank - 1/2) / n, where tied values share the mean of their ranks."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ((counts.cumsum() - counts / 2) / len(values))[which]


def renumber(codes: IntArray) -> tuple[IntArray, IntArray]:
    """Return the distinct codes and each one's position among them, without sorting if possible."""
    if codes.max() > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    occurs = np.zeros(codes.max() + 1, dtype=bool)
    occurs[codes] = True
    return np.flatnonzero(occurs), occurs.cumsum()[codes] - 1
