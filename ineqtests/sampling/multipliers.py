"""Random multipliers of rows or clusters, with one resample in each row of the result."""

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray


def count_draws(draws: IntArray, n_cells: int) -> IntArray:
    """Count how often each cell occurs in each row of `draws`, which is overwritten."""
    draws += n_cells * np.arange(len(draws))[:, None]
    return np.bincount(draws.ravel(), minlength=len(draws) * n_cells).reshape(-1, n_cells)


def bootstrap_counts(rng: np.random.Generator, size: int, n: int) -> IntArray:
    """Count how often each of `n` rows is drawn in `n` draws with replacement."""
    return count_draws(rng.integers(n, size=(size, n)), n)


def draws_per_block(rng: np.random.Generator, size: int, lengths: IntArray) -> IntArray:
    """Return how many of a bootstrap's draws fall in each block of rows, as blocks by resamples.

    Followed by `counts_in_block`, this is exactly the bootstrap, in arrays that fit in the cache.
    """
    return rng.multinomial(lengths.sum(), lengths / lengths.sum(), size).T


def counts_in_block(rng: np.random.Generator, n_draws: IntArray, length: int) -> IntArray:
    """Count how often each row of a block is drawn, given each resample's number of draws."""
    picks = rng.integers(length, size=n_draws.sum())
    if len(n_draws) > 1:
        picks += np.repeat(np.arange(len(n_draws)) * length, n_draws)
    return np.bincount(picks, minlength=len(n_draws) * length).reshape(-1, length)


def stationary_counts(rng: np.random.Generator, size: int, n: int, block: float) -> IntArray:
    """Count how often each date occurs in resamples made of blocks of geometric length."""
    begins = rng.random((size, n)) < 1 / block
    begins[:, 0] = True
    positions = np.flatnonzero(begins)
    # Blocks run on into a second copy of the series, which is then folded onto the first.
    starts = positions // n * 2 * n + rng.integers(n, size=len(positions))
    stops = starts + np.diff(positions, append=size * n)
    steps = np.bincount(starts, minlength=2 * n * size) - np.bincount(stops, minlength=2 * n * size)
    return steps.cumsum().reshape(size, 2, n).sum(axis=1)


def mammen(rng: np.random.Generator, size: int, n: int) -> FloatArray:
    """Draw the two-point multipliers with mean 0 and second and third moments 1."""
    root = np.sqrt(5)
    is_low = rng.random((size, n)) < (root + 1) / (2 * root)
    return np.where(is_low, 1 - root, 1 + root) / 2


def random_subsets(rng: np.random.Generator, size: int, total: int, count: int) -> BoolArray:
    """Mark `count` of `total` positions in each of `size` rows, all subsets equally likely.

    Tossing a coin for each position and then mending the count is several times quicker than
    shuffling. Neither step favours any position, so the subset is uniform.
    """
    coins = rng.integers(2**64, size=-(-size * total // 8), dtype=np.uint64).view(np.uint8)
    chosen = coins[: size * total].reshape(size, total) < min(round(256 * count / total), 255)
    excess = np.array([np.count_nonzero(row) for row in chosen]) - count
    cells = chosen.ravel()
    while excess.any():
        flippable = np.where(excess > 0, count + excess, total - count - excess)
        tries = np.ceil((np.abs(excess) * 1.2 + 4) * total / flippable).astype(int) * (excess != 0)
        rows = np.repeat(np.arange(size), tries)
        tried = rows * total + rng.integers(total, size=len(rows))
        tried = tried[cells[tried] == (excess > 0)[rows]]
        rows = tried // total
        earlier = np.arange(len(rows)) - np.searchsorted(rows, np.arange(size))[rows]
        flipped = np.sort(tried[earlier < np.abs(excess)[rows]])
        flipped = flipped[np.diff(flipped, prepend=-1) > 0]
        cells[flipped] ^= True
        excess -= np.sign(excess) * np.bincount(flipped // total, minlength=size)
    return chosen
