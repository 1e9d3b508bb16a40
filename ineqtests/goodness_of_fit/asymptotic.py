"""Tail probabilities of the suprema, in large samples.

With efficient estimates the empirical process tends to a Gaussian one with covariance

    r(s, t) = s (1 - t) - G(s) . G(t),    s <= t,

where G is the integrated whitened score. After Khmaladze's transform it tends to a Brownian
motion, whatever the family.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics import durbin
from ..numerics.ranks import dense_at_ends
from ..report.cells import in_words
from .facts import facts_of
from .law import NonRegularError, StandardLaw, estimation_effect
from .quadratic import chi2_sum_tail
from .statistic import TERMS

# An odd number of cells keeps the grid off the median, where the Laplace process has no variance.
_CELLS, _GRID = 101, np.arange(1, 101) / 101
# Below this level Durbin's formulas turn back down, while the true probability is near one.
_LOWEST_LEVEL = 0.35


@lru_cache(maxsize=32)
def effect_on_grid(law: StandardLaw) -> tuple[FloatArray, FloatArray]:
    """Return G and G' on the grid of Durbin's integrals; fails unless the family is regular."""
    return estimation_effect(law, _GRID)


def irregularity(law: StandardLaw) -> str | None:
    """Say why the limit theory does not apply to a fitted law, if it does not."""
    if not law.free or facts_of(law.dist).is_regular(law.free, *law.shapes):
        return None
    return _find_irregularity(law)


@lru_cache(maxsize=32)
def _find_irregularity(law: StandardLaw) -> str | None:
    try:
        effect_on_grid(law)
    except NonRegularError as error:
        limits = [f"{name} runs to {value:.2g}" for name, value in law.runaways().items()]
        cause = f"{in_words(limits)}, towards a limit of the family" if limits else error
        return f"{law.dist.name!r} is not a regular family here: {cause}."
    if not (_variance_and_slope(law)[0] > 0).all():
        return f"{law.dist.name!r} is not a regular family here: its density has a sharp corner."
    return None


def _covariance(levels: FloatArray, effect: FloatArray) -> FloatArray:
    return np.minimum.outer(levels, levels) - np.outer(levels, levels) - effect @ effect.T


def _variance_and_slope(law: StandardLaw) -> tuple[FloatArray, FloatArray]:
    effect, scores = effect_on_grid(law)
    return _GRID * (1 - _GRID) - (effect**2).sum(axis=1), 1 - _GRID - (effect * scores).sum(axis=1)


@lru_cache(maxsize=8)
def _gauss_markov(law: StandardLaw) -> durbin.GaussMarkovApproximation:
    effect, scores = effect_on_grid(law)
    slope = _variance_and_slope(law)[1]
    later_slope = -_GRID - scores @ effect.T
    return durbin.GaussMarkovApproximation(
        _covariance(_GRID, effect), slope, later_slope, 1 / _CELLS
    )


@lru_cache(maxsize=8)
def _variance_peaks(law: StandardLaw) -> list[tuple[float, float, int]]:
    """Return, at each local maximum, the variance, its first nonzero derivative and its order."""
    levels = np.arange(1, 1001) / 1001
    effect, scores = estimation_effect(law, levels)
    variance = levels * (1 - levels) - (effect**2).sum(axis=1)
    rising = 1 - 2 * levels - 2 * (effect * scores).sum(axis=1) > 0
    peaks = []
    for index in np.flatnonzero(rising[:-1] & ~rising[1:]):
        near = slice(max(index - 29, 0), index + 31)
        curve = np.polynomial.Polynomial.fit(levels[near], variance[near], 8)
        between = np.linspace(levels[index], levels[index + 1], 101)
        top = between[curve(between).argmax()]
        # The normal family with a known variance has a flat top.
        order = 2 if curve.deriv(2)(top) < -1e-3 else 4
        peaks.append((float(curve(top)), float(curve.deriv(order)(top)), order))
    return peaks


def durbin_tail(
    law: StandardLaw, approximation: str, two_sided: bool, shift: float, statistic: float
) -> float:
    """Return Durbin's "p1", "pg" or "p2" at the level ``statistic + shift``."""
    level = statistic + shift
    if level < _LOWEST_LEVEL:
        return 1.0
    sides = 2 if two_sided else 1
    if approximation == "p2":
        tail = _gauss_markov(law).probability(level, two_sided=two_sided)
    elif approximation == "p1":
        tail = sides * durbin.first_passage_density(level, *_variance_and_slope(law)).sum() / _CELLS
    else:
        tail = sides * sum(durbin.peak_approximation(level, *peak) for peak in _variance_peaks(law))
    return float(np.clip(tail, 0.0, 1.0))


def small_sample_shift(nobs: float) -> float:
    """Return the first-order gap between sqrt(n) D and its limit, when nothing is estimated."""
    return 1 / (6 * math.sqrt(nobs))


def kolmogorov_tail(statistic: float, two_sided: bool, nobs: float = math.inf) -> float:
    """Return the tail of sqrt(n) D when nothing is estimated."""
    # Beyond this size the exact law takes seconds and differs only in the sixth decimal.
    if nobs <= 100_000:
        exact = scipy.stats.kstwo if two_sided else scipy.stats.ksone
        return float(exact.sf(statistic / np.sqrt(nobs), nobs))
    level = statistic + small_sample_shift(nobs)
    return float(scipy.special.kolmogorov(level) if two_sided else np.exp(-2 * level**2))


def brownian_tail(statistic: float, two_sided: bool) -> float:
    """Return the chance that a Brownian motion on [0, 1], or its absolute value, passes a level."""
    if not two_sided:
        return float(min(2 * scipy.special.ndtr(-statistic), 1.0))
    if statistic < 0.2:  # The series converges slowly here, and its sum is one to 13 decimals.
        return 1.0
    k = np.arange(24)
    return float(min(4 * (-1.0) ** k @ scipy.special.ndtr(-(2 * k + 1) * statistic), 1.0))


def brownian_square_tail(statistic: float) -> float:
    """Return the tail of the integral of a squared Brownian motion on [0, 1]."""
    weights = 1 / (np.pi * (np.arange(TERMS) + 0.5)) ** 2
    return chi2_sum_tail(weights, 1.0, 0.5 - weights.sum(), statistic)


def draw_limit(
    law: StandardLaw, signs: tuple[int, ...], rng: np.random.Generator, size: int
) -> FloatArray:
    """Draw the supremum of the limiting empirical process.

    Between grid points the path is taken to be a Brownian bridge, whose maximum is drawn
    exactly. The maximum over the grid alone would be too small.
    """
    root, widths = _limit_root(law)
    paths = rng.standard_normal((size, len(root))) @ root
    total, rise = paths[:, 1:] + paths[:, :-1], np.diff(paths, axis=1)
    suprema = np.zeros(size)
    for sign in signs:
        excursion = np.sqrt(rise**2 + 2 * widths * rng.standard_exponential(rise.shape))
        suprema = np.maximum(suprema, (sign * total + excursion).max(axis=1) / 2)
    return suprema


@lru_cache(maxsize=8)
def _limit_root(law: StandardLaw) -> tuple[FloatArray, FloatArray]:
    edges = dense_at_ends(65)
    levels = edges[1:-1]
    values, vectors = np.linalg.eigh(_covariance(levels, estimation_effect(law, levels)[0]))
    # The symmetric root, unlike the eigenvectors, is continuous in the covariance.
    root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
    return np.pad(root, ((0, 0), (1, 1))), np.diff(edges)
