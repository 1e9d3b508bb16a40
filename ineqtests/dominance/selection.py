"""From a resampled difference of curves to a draw of the statistic.

Only the points where the two curves touch matter in the limit. Each rule here deals with the
others in its own way, and all of them come down to ``distance(factor (Z + offset)) - baseline``.
"""

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..numerics.ratios import contact_set
from .contrast import Contrast
from .statistic import Distance

SELECTIONS = ("contact", "none", "donald-hsu", "numerical-delta")


@dataclass(frozen=True)
class Selection:
    """The statistic of one ordered pair, as a function of its resampled difference ``Z``."""

    distance: Distance
    factor: FloatArray
    offset: FloatArray | None = None
    baseline: float = 0.0

    @property
    def kept(self) -> BoolArray:
        """The grid points at which the resamples count in full."""
        return (self.factor > 0) & (True if self.offset is None else self.offset >= 0)

    def thinned(self, points: IntArray, overshoot: float) -> "Selection":
        """Return the selection on some `points`, each of which stands for those up to the next.

        `overshoot` is how much higher the draws would peak on the whole grid.
        """
        factor = np.maximum.reduceat(self.factor * self.distance.weighting, points)
        distance = Distance(self.distance.kind, np.ones(len(points)), np.ones(len(points)))
        return Selection(distance, factor, np.full(len(points), overshoot))

    def __call__(self, changes: FloatArray, sign: int = 1) -> FloatArray:
        """Return the draws for ``Z = sign * changes``, one for each row."""
        if self.offset is not None:
            changes = changes + sign * self.offset
        return np.maximum(self.distance(changes, sign * self.factor) - self.baseline, 0.0)


def select(
    contrast: Contrast,
    distance: Distance,
    selection: str,
    threshold: float | None = None,
    corrected: bool = False,
    guard: FloatArray | float = 1.0,
) -> Selection:
    """Apply a selection rule to one pair. `corrected` and `guard` inflate the resamples."""
    difference, rate = contrast.difference, contrast.rate
    inflation = contrast.inflation if corrected else np.ones(len(difference))
    errors, inflation = inflation * contrast.standard_error, inflation * guard
    factor = rate * inflation
    # The law of the iterated logarithm, with a floor that keeps the slack at one or more.
    slack = np.sqrt(np.log(np.log(max(sum(filter(np.isfinite, contrast.sizes)), 16))))
    if selection == "none":
        return Selection(distance, factor)
    if selection == "donald-hsu":  # with their threshold
        size = next(filter(np.isfinite, contrast.sizes[::-1]))
        apart = np.sqrt(size) * difference < -0.1 * slack
        return Selection(distance, factor, apart * difference / inflation)
    if selection == "numerical-delta":  # with a step of rate^(-1/16)
        offset = difference / (rate ** (15 / 16) * inflation)
        return Selection(distance, factor, offset, float(distance(offset, factor)))
    if threshold is not None:
        touching = np.abs(distance.weighting * difference) < threshold
        # The paper never rejects when this set is empty, so every draw is then infinite.
        return Selection(distance, factor * touching, baseline=0.0 if touching.any() else -np.inf)
    touching = contact_set(difference, slack, errors)
    return Selection(distance, factor * touching)


def select_for_subsamples(
    contrast: Contrast, distance: Distance, fractions: FloatArray
) -> Selection:
    """Measure a subsample's own difference, uncentred, at the rate for its size."""
    sizes = fractions[[contrast.dominant, contrast.dominated]] * contrast.sizes
    rate = (1 / sizes).sum() ** -0.5
    return Selection(distance, np.full(len(contrast.difference), rate), contrast.difference)
