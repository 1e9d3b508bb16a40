"""How the outcome was recorded: exactly, to a unit, or only as far as a censoring point."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.ranks import renumber

#: The share of the unit by which a true value may lie below the recorded one.
DIRECTIONS = {"nearest": 0.5, "down": 0.0, "up": 1.0}
#: Single precision and printed decimals can move a multiple of the unit by this share of it.
_OFF_LATTICE = 0.01
#: Fewer distinct values fit some unit by chance.
_FEWEST_VALUES = 4


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows of positive weight. Weights have mean one, and `x` may have no columns."""

    y: FloatArray
    x: FloatArray
    regressors: tuple[str, ...] = ()
    weights: FloatArray | None = None
    censored: BoolArray | None = None

    @property
    def row_weights(self) -> FloatArray:
        return np.ones(len(self.y)) if self.weights is None else self.weights

    def redrawn(self, endog: FloatArray, exog: FloatArray | None) -> "Sample":
        """Return another sample of this kind. A second column of `endog` marks censored rows."""
        x = np.empty((len(endog), 0)) if exog is None else exog
        if endog.ndim == 1:
            return replace(self, y=endog, x=x)
        return replace(self, y=endog[:, 0], x=x, censored=endog[:, 1] > 0)

    def merged(self) -> tuple["Sample", IntArray]:
        """Merge rows of equal outcome, whose weights add up. Also return each row's new place."""
        places, values = pd.factorize(self.y, sort=True)
        censored = None
        if self.censored is not None:
            keys, places = renumber(2 * places + self.censored)
            values, censored = values[keys // 2], keys % 2 == 1
        weights = np.bincount(places, self.weights).astype(float)
        return Sample(values, np.empty((len(values), 0)), (), weights, censored), places


class Recording(NamedTuple):
    """A recorded y stands for the interval from y - below to y - below + unit, without its start.

    Exact values have a unit of zero. Others lie whole units away from `anchor`.
    """

    unit: float = 0.0
    direction: str = "nearest"
    anchor: float = 0.0
    #: Whether a censored row might have been recorded as its own value, like "5 or more".
    is_inclusive: bool = False

    @property
    def below(self) -> float:
        return self.unit * DIRECTIONS[self.direction]

    def edges(self, sample: Sample) -> tuple[FloatArray, FloatArray]:
        """Return the ends of each row's interval."""
        low = sample.y - self.below
        high = low + self.unit
        if sample.censored is None:
            return low, high
        limits = low if self.is_inclusive else high
        return np.where(sample.censored, limits, low), np.where(sample.censored, np.inf, high)

    def record(self, values: FloatArray) -> FloatArray:
        """Return what would be written down for these true values."""
        if not self.unit:
            return values
        steps = np.ceil((values - self.anchor + self.below) / self.unit) - 1
        return self.anchor + self.unit * steps

    def cuts_around(self, values: FloatArray) -> FloatArray:
        """Return both ends of the intervals that hold these true values, in order."""
        if not self.unit:
            return np.unique(values)
        steps = np.round((self.record(values) - self.anchor) / self.unit)
        return self.anchor - self.below + self.unit * np.union1d(steps, steps + 1)


def is_on_lattice(distinct: FloatArray, unit: float) -> bool:
    """Tell whether sorted values lie whole units apart."""
    steps = np.diff(distinct) / unit
    return bool((np.abs(steps - np.round(steps)) <= _OFF_LATTICE).all())


def find_unit(values: FloatArray) -> float | None:
    """Return the unit to which values were rounded, if they have a tie and show one."""
    distinct = np.sort(pd.unique(values))
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-9 * np.ptp(distinct)]
    if not _FEWEST_VALUES <= len(gaps) + 1 < len(values):
        return None
    unit = gaps.min()
    # The short gaps come first, since an error in the unit miscounts the steps in a long one.
    for most in (3, np.inf):
        steps = np.round(gaps / unit)
        unit = gaps[steps <= most].sum() / steps[steps <= most].sum()
    return float(unit) if is_on_lattice(distinct, unit) else None


class Survival:
    """The Kaplan-Meier estimate for the rows marked as `events`.

    A row counts as at risk at every point below its `exits`, and an event at its own point too.
    """

    def __init__(self, exits: FloatArray, events: BoolArray, weights: FloatArray) -> None:
        self._exits, self._events, self._weights = exits, events, weights
        self.points = np.unique(exits[events])

    @cached_property
    def shares(self) -> FloatArray:
        """The share that outlasts none, one, two and so on of `points`."""
        passed, size = np.searchsorted(self.points, self._exits), len(self.points) + 1
        ending = np.bincount(passed, self._weights * self._events, size)[:-1]
        later = np.bincount(passed, self._weights, size)[::-1].cumsum()[-2::-1]
        return np.r_[1.0, np.cumprod(later / (later + ending))]

    def beyond(self, values: FloatArray) -> FloatArray:
        """Return the chance of outlasting each value."""
        return self.shares[np.searchsorted(self.points, values, side="right")]

    def draw(self, rng: np.random.Generator, lowest: FloatArray) -> FloatArray:
        """Draw a point above each of `lowest`, which is infinite if it outlasts them all."""
        levels = self.beyond(lowest) * rng.random(len(lowest))
        return np.r_[self.points, np.inf][np.searchsorted(-self.shares[1:], -levels)]
