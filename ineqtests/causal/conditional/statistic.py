"""The evidence against the claim that one group dominates another, region by region."""

import dataclasses
from dataclasses import dataclass

import numpy as np
import scipy

from ..._typing import BoolArray, FloatArray, IntArray
from ...contrasts.cells import CellContrasts, Cells
from ...contrasts.outcomes import Order, Outcomes
from ...contrasts.scores import Scores, score_contrasts
from ...contrasts.units import Units


@dataclass(frozen=True)
class Claim:
    """The claim that one group dominates another at every value of the covariates.

    Attributes
    ----------
    rows : ndarray
        The rows of both groups, whose cells `tree` holds.
    covers : ndarray of shape (regions, cells)
    exposures : ndarray
        Each cell's weight in a gap: how much the groups overlap there, net of the covariates.
    scales : ndarray
        For each threshold, what turns a gap in the function that is tested into the data's units.
    """

    dominant: int
    dominated: int
    rows: IntArray
    tree: Cells
    covers: BoolArray
    exposures: FloatArray
    thresholds: FloatArray
    scales: FloatArray
    scores: Scores

    @property
    def statistic(self) -> float:
        return self.scores.statistic

    @property
    def is_tested(self) -> BoolArray:
        """Marks the cells in which the groups can be compared."""
        return self.exposures > 0

    @property
    def region_values(self) -> FloatArray:
        """Each region's largest value over the thresholds, or NaN if it has none."""
        return np.fmax.reduce(self.scores.values, axis=0)

    def reversed(self) -> "Claim":
        """Return the claim that the other group dominates."""
        return dataclasses.replace(
            self, dominant=self.dominated, dominated=self.dominant, scores=self.scores.reversed()
        )

    def gaps(self) -> tuple[FloatArray, FloatArray]:
        """Return the dominant group's curve less the other's, and its standard error."""
        exposures = self.covers @ self.exposures
        errors = self.scores.errors / np.where(exposures > 0, exposures, np.nan)
        scales = self.scales[:, None]
        return self.scores.ratios * errors * scales, errors * abs(scales)

    def trim(self, covers: BoolArray) -> BoolArray:
        """Drop the untested cells of some regions, except from those that have no others."""
        tested = covers & self.is_tested
        return np.where(tested.any(axis=1, keepdims=True), tested, covers)

    def centres(self, covers: BoolArray) -> FloatArray:
        """Return the mean covariates of some regions."""
        sizes = self.trim(covers) * self.tree.sizes
        return sizes @ self.tree.means / sizes.sum(axis=1, keepdims=True)

    def failures(self, critical: float) -> list[int]:
        """Return the narrowest regions that pass `critical` and do not meet, strongest first."""
        values, covers = self.region_values, self.trim(self.covers)
        taken, found = np.zeros(len(self.tree), dtype=bool), []
        for region in np.lexsort((-values, covers @ self.tree.sizes)).tolist():
            if values[region] > critical and not (taken & covers[region]).any():
                taken |= covers[region]
                found.append(region)
        return sorted(found, key=lambda region: -values[region])


@dataclass(frozen=True)
class Sample:
    """The columns of every row of the data."""

    outcome: FloatArray
    groups: IntArray
    covariates: FloatArray
    weights: FloatArray
    units: Units


def weigh_claim(
    sample: Sample, dominant: int, dominated: int, order: Order, skew_correction: bool
) -> Claim:
    """Score every region and threshold for two groups."""
    is_used = (sample.groups == dominant) | (sample.groups == dominated)
    rows = np.flatnonzero(is_used & (sample.weights > 0))
    is_dominant, weights = sample.groups[rows] == dominant, sample.weights[rows]
    for members in (is_dominant, ~is_dominant):
        # Dividing by the largest first leaves equal weights at exactly one.
        weights[members] /= weights[members].max()
        weights[members] /= weights[members].mean()
    covariates, units = sample.covariates[rows], sample.units.codes[rows]
    contrasts = CellContrasts(rows, covariates, is_dominant.astype(float), weights, units)
    outcomes = Outcomes(sample.outcome, rows, order)
    return Claim(
        dominant,
        dominated,
        rows,
        contrasts.tree,
        contrasts.covers,
        contrasts.exposures,
        outcomes.thresholds,
        _scales(sample.outcome[rows], outcomes.thresholds, order),
        score_contrasts([contrasts], outcomes, sample.units, len(rows), skew_correction),
    )


def _scales(outcome: FloatArray, thresholds: FloatArray, order: Order) -> FloatArray:
    if order == "mean":
        return np.array([-np.ptp(outcome)])
    logs = scipy.special.xlogy(order - 1, thresholds - outcome.min()) - scipy.special.gammaln(order)
    with np.errstate(over="ignore"):
        return np.exp(logs)
