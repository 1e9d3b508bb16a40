"""Null laws. Every method ends in an object with ``sf`` and ``isf``."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.pvalues import round_pvalue
from .errors import DataError


class NullLaw(Protocol):
    """What the results need of a null distribution; a frozen SciPy distribution will do.

    A simulated law also has ``draws``, ``n_failed`` and ``resolution``, its smallest p-value.

    Examples
    --------
    >>> import scipy.stats
    >>> law: it.NullLaw = scipy.stats.chi2(2)
    """

    def sf(self, statistic: float, /) -> Any:
        """Return the p-value of a statistic, which never rises with it."""

    def isf(self, alpha: float, /) -> Any:
        """Return the value that a statistic must exceed to be rejected at level ``alpha``."""


class SimulatedLaw:
    """The law of a set of draws, with p = (1 + draws at least as large) / (draws + 1).

    Parameters
    ----------
    draws : ndarray
        Statistics of data on which the null holds. NaN marks a draw that failed.
    tolerance : float
        The relative rounding error below which a draw ties with the statistic.
    """

    def __init__(self, draws: FloatArray, tolerance: float = 1e-10) -> None:
        failed = np.isnan(draws)
        self.n_failed = int(failed.sum())
        # Once most draws fail, those that remain are a selected few and not the null law.
        if 2 * self.n_failed > len(draws):
            raise DataError(
                f"The statistic could not be computed in {self.n_failed:,} of {len(draws):,} "
                "resamples, too many for a p-value. The sample is too small or too degenerate."
            )
        self.draws = np.asarray(draws[~failed], dtype=float)
        self.draws.flags.writeable = False
        self.resolution = 1 / (len(self.draws) + 1)
        sizes = np.where(np.isfinite(self.draws), np.abs(self.draws), 0.0)
        # One set of thresholds serves both sf and isf, so that they cannot disagree.
        self._thresholds = np.sort(self.draws + tolerance * np.maximum(sizes, np.median(sizes)))

    def sf(self, statistic: float) -> float:
        """Return the p-value of a statistic."""
        count = len(self.draws)
        return (1 + count - int(np.searchsorted(self._thresholds, statistic))) / (count + 1)

    def isf(self, alpha: float) -> float:
        """Return the critical value, which is infinite if the draws are too few to reject."""
        count = len(self.draws)
        attainable = int(np.searchsorted(np.arange(1, count + 1) / (count + 1), alpha, "right"))
        return float(self._thresholds[-attainable]) if attainable else math.inf


class TailLaw:
    """The law given by a tail formula, clipped to [0, 1] and inverted numerically.

    Parameters
    ----------
    tail : callable
        From a statistic to its p-value, never rising above ``lower``. It must pickle.
    lower : float
        At and below this value the p-value is 1.
    scale : float
        Roughly how far above ``lower`` the critical values lie.
    """

    def __init__(
        self, tail: Callable[[float], Any], lower: float = 0.0, scale: float = 1.0
    ) -> None:
        self._tail, self._lower, self._scale = tail, lower, scale

    def sf(self, statistic: float) -> float:
        """Return the p-value of a statistic."""
        return 1.0 if statistic <= self._lower else float(np.clip(self._tail(statistic), 0, 1))

    def isf(self, alpha: float) -> float:
        """Return the critical value."""
        low, high = self._lower, self._lower + self._scale
        while self.sf(high) > alpha:
            low, high = high, self._lower + 2 * (high - self._lower)
            if math.isinf(high):
                return high
        return scipy.optimize.brentq(
            lambda value: self.sf(value) - alpha, low, high, xtol=1e-13 * self._scale, maxiter=500
        )


class StudentLaw:
    """Student's law, without the set-up cost of a frozen SciPy distribution."""

    def __init__(self, degrees_of_freedom: float) -> None:
        self._degrees = degrees_of_freedom

    def sf(self, statistic: float) -> float:
        """Return the p-value of a statistic."""
        return float(scipy.special.stdtr(self._degrees, -statistic))

    def isf(self, alpha: float) -> float:
        """Return the critical value."""
        return float(-scipy.special.stdtrit(self._degrees, alpha))


class CombinedLaw:
    """One p-value from several tests: the least product of the k-th smallest and its factor.

    Moving the overall statistic moves each test's own by as much, which gives the combined p-value
    a critical value that agrees with it.

    Parameters
    ----------
    laws : sequence of NullLaw
        Each test's law. The first supplies the draws that are shown.
    factors : dict
        The factor for each rank that counts, from 0 for the smallest p-value to -1 for the largest.
        Bonferroni's rule for m tests is ``{0: m}``; to reject only if all do, it is ``{-1: 1}``.
    statistics, overall : optional
        Each test's observed statistic, and the overall one. By default all judge the same.
    pace : int
        How many times as fast the overall statistic moves: their number, if it is their sum.
    """

    def __init__(
        self,
        laws: Sequence[NullLaw],
        factors: Mapping[int, int],
        statistics: Sequence[float] = (),
        overall: float = 0.0,
        pace: int = 1,
    ) -> None:
        self._tests = list(zip(laws, statistics or [0.0] * len(laws), strict=True))
        self._factors, self._overall, self._pace = factors, overall, pace
        draws = getattr(laws[0], "draws", None)
        self.draws = None if draws is None else self._as_overall(draws, self._tests[0][1])
        self.n_failed = max(getattr(law, "n_failed", 0) for law in laws)
        self.resolution = self._combine([getattr(law, "resolution", 0.0) for law in laws])

    def sf(self, statistic: float) -> float:
        """Return the combined p-value."""
        shift = (statistic - self._overall) / self._pace
        return self._combine([float(law.sf(own + shift)) for law, own in self._tests])

    def isf(self, alpha: float) -> float:
        """Return the least statistic at which enough tests reject, each at its share of `alpha`."""
        candidates = []
        for rank, factor in self._factors.items():
            level = split_level(alpha, factor)
            critical = [self._as_overall(float(law.isf(level)), own) for law, own in self._tests]
            candidates.append(sorted(critical)[rank])
        return min(candidates)

    def _as_overall(self, value: Any, own: float) -> Any:
        return self._pace * value + (self._overall - self._pace * own)

    def _combine(self, pvalues: list[float]) -> float:
        ranked = sorted(pvalues)
        return min(
            ranked[k] if factor == 1 else round_pvalue(factor * ranked[k])
            for k, factor in self._factors.items()
        )


def split_level(alpha: float, count: int) -> float:
    """Return the largest p-value whose product with `count`, once rounded, is within `alpha`."""
    return alpha if count == 1 else alpha * (1 + 1e-14) / count
