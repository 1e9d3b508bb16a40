"""The difference between two groups' curves, and its sampling error under the design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks
from ..numerics.ratios import divide
from ..sampling.designs import Design
from ..sampling.propensity import Propensity
from ..sampling.summands import Summands
from .curves import Curve, Sample
from .statistic import make_grid

#: The design effect changes slowly along a curve, so it is measured at this many points.
DESIGN_POINTS = 200

#: The positions of two groups, in order.
Pair = tuple[int, int]


@dataclass(frozen=True)
class Contrast:
    """One ordered pair of groups.

    Attributes
    ----------
    dominant, dominated : int
        The positions of the two groups.
    sizes : tuple of float
        Their effective sample sizes.
    difference : ndarray
        The first curve minus the second. Dominance means that it is nowhere positive.
    standard_error : ndarray
        Its standard deviation over resamples.
    inflation : ndarray
        The factor, at least one, by which that is known to fall short.
    pooled_error : ndarray
        The standard error if both groups were drawn from their mixture.
    degrees_of_freedom : float
        How well the standard error is itself estimated.
    estimates : sequence of Summands
        The earlier group's curve and the later one's or, if it has only one source of
        error, as under a propensity or against a known law, their difference.
    """

    dominant: int
    dominated: int
    sizes: tuple[float, float]
    difference: FloatArray
    standard_error: FloatArray
    inflation: FloatArray
    pooled_error: FloatArray
    degrees_of_freedom: float
    estimates: Sequence[Summands]

    @property
    def pair(self) -> Pair:
        """The positions of the two groups."""
        return self.dominant, self.dominated

    @property
    def rate(self) -> float:
        """The factor ``sqrt(n m / (n + m))`` that gives the difference a limit law."""
        return float((1 / self.sizes[0] + 1 / self.sizes[1]) ** -0.5)

    @property
    def errors(self) -> FloatArray:
        """The corrected standard errors, or the mixture's where neither group varies."""
        return np.where(
            self.standard_error > 0, self.inflation * self.standard_error, self.pooled_error
        )

    @property
    def t_ratios(self) -> FloatArray:
        """The gap in favour of the dominant group, in standard errors, at each point."""
        return divide(0.0 - self.difference, self.errors)

    def reverse(self) -> "Contrast":
        """Return the same pair with the roles exchanged."""
        return replace(
            self,
            dominant=self.dominated,
            dominated=self.dominant,
            sizes=self.sizes[::-1],
            difference=0.0 - self.difference,
        )


def effective_sizes(samples: Sequence[Sample], design: Design) -> list[float]:
    """Return each group's effective size, as its distribution function shows it."""
    return [
        design.effective_size(Curve(sample, make_grid(sample.values, size=DESIGN_POINTS), 1))
        for sample in samples
    ]


def contrast_all(
    curves: Sequence[Curve],
    sizes: Sequence[float],
    design: Design,
    propensity: Propensity | None = None,
    n_points: int = DESIGN_POINTS,
) -> list[Contrast]:
    """Return every ordered pair, each followed by its reverse."""
    contrasts = []
    for pair in combinations(range(len(curves)), 2):
        contrast = _contrast(curves, sizes, pair, design, propensity, n_points)
        contrasts += [contrast, contrast.reverse()]
    return contrasts


def contrast_with_law(own: Curve, law: Curve) -> list[Contrast]:
    """Return both orders of a sample of independent rows and a known law."""
    n, difference = len(own.sample), _difference(own, law)
    errors, under_law = np.sqrt(own.variance / n), np.sqrt(law.variance / n)
    inflation = _at_least_one(under_law, errors)
    contrast = Contrast(0, 1, (n, np.inf), difference, errors, inflation, under_law, n - 1, [own])
    return [contrast, contrast.reverse()]


def _difference(a: Curve, b: Curve) -> FloatArray:
    difference = a.heights - b.heights
    difference[np.abs(difference) <= a.rounding + b.rounding] = 0.0
    return difference


def _contrast(
    curves: Sequence[Curve],
    sizes: Sequence[float],
    pair: Pair,
    design: Design,
    propensity: Propensity | None,
    n_points: int,
) -> Contrast:
    (a, b), (n, m) = (curves[k] for k in pair), (sizes[k] for k in pair)
    # A small skewed sample that misses its tail understates its variance just when it also
    # misleads about the curve. The mixture of both samples supplies a floor.
    estimates: list[Summands] = [a, b]
    if propensity:
        estimates = [fitted := propensity.difference(a, b)]
        values = np.append(a.sample.values, b.sample.values)
        target = Sample.from_rows(values, propensity.pooled_shares(fitted.rows), fitted.rows)
        independent, pooled = fitted.row_variance, propensity.null_variance(a.on(target))
    else:
        independent = a.variance / n + b.variance / m
        pooled = a.pooled_variance(b, n / (n + m)) * (1 / n + 1 / m)
    resampled, corrected = _design_variances(estimates, independent, design, n_points)
    inflation = np.sqrt(_at_least_one(pooled, independent) * _at_least_one(corrected, resampled))
    own = design.degrees_of_freedom(a), design.degrees_of_freedom(b)
    if design.n_shared([a.rows, b.rows]):
        degrees = min(own)
    else:
        degrees = (1 / n + 1 / m) ** 2 / (1 / (n**2 * own[0]) + 1 / (m**2 * own[1]))
    errors = np.sqrt(resampled), inflation, np.sqrt(pooled)
    return Contrast(
        *pair, (n, m), _difference(a, b), *errors, min(degrees, design.most_degrees), estimates
    )


def _design_variances(
    estimates: Sequence[Summands], independent: FloatArray, design: Design, n_points: int
) -> list[FloatArray]:
    """Scale the variance for independent rows by the design effect, interpolated by rank."""
    varying = np.flatnonzero(independent)
    if not len(varying):
        return [independent, independent]
    points = varying[spaced_ranks(len(varying), n_points)]
    effects = design.variances(estimates, points) / independent[points]
    effects[effects < 1e-10] = 0.0  # what rounding leaves of no variance at all
    everywhere = np.arange(len(independent))
    return [independent * np.interp(everywhere, points, effect) for effect in effects]


def _at_least_one(numerator: FloatArray, denominator: FloatArray) -> FloatArray:
    return np.maximum(divide(numerator, denominator), 1.0)
