"""One member of a parametric family, and its scores.

Everything is computed for the standard form, with location 0 and scale 1, so no result depends
on the data's units. Quantile levels t are passed as probits, Phi^-1(t), which keeps both tails
accurate.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .._typing import FloatArray
from .facts import facts_of

#: Integrals stop at a tail of 1e-12, beyond which SciPy's quantiles lose their digits.
PROBIT_LIMIT = 7.0

#: Near the cube root of the machine's precision, where a central difference errs least.
_STEP = 1e-5
#: A smooth score has mean zero. More standard deviations than this are no error of quadrature.
_LARGEST_MEAN = 2e-3
#: If tails of 1e-9 hold a larger share of the information, its integral has not converged.
_MOST_IN_TAILS = 0.015
#: A score of more standard deviations in the middle two thirds of the law marks a pole.
_LARGEST_CENTRAL_SCORE = 6
#: Whitened scores that differ by more at points 1e-7 apart are mostly rounding error.
_MOST_NOISE = 0.03
#: A smaller eigenvalue of the scores' correlations is lost in their rounding.
_SINGULAR = 1e-13


def shape_names(dist: Any) -> tuple[str, ...]:
    """Return the names of a SciPy family's shape parameters."""
    return tuple(dist.shapes.replace(",", " ").split()) if dist.shapes else ()


def gauss_rule(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return two probits in each cell between `edges`, and the probability that each carries."""
    half = np.diff(edges)[:, None] / 2
    probits = edges[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
    return probits, half * np.exp(-0.5 * probits**2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class StandardLaw:
    """A SciPy family at given shapes, with the names of the parameters that were estimated."""

    dist: Any
    shapes: tuple[float, ...]
    free: tuple[str, ...]

    def logpdf(self, z: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self.dist.logpdf(z, *self.shapes)

    def cdf(self, z: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return self.dist.cdf(z, *self.shapes)

    def quantile(self, probits: FloatArray) -> FloatArray:
        tail, upper = scipy.special.ndtr(-np.abs(probits)), probits > 0
        z = np.empty(probits.shape)
        with np.errstate(all="ignore"):
            z[upper] = self.dist.isf(tail[upper], *self.shapes)
            z[~upper] = self.dist.ppf(tail[~upper], *self.shapes)
        return z

    def sample(self, rng: np.random.Generator, size: int) -> FloatArray:
        return self.dist.rvs(*self.shapes, size=size, random_state=rng)

    @cached_property
    def support(self) -> tuple[float, float]:
        """The ends of the support, or NaN if the shapes are not valid."""
        with np.errstate(all="ignore"):
            lower, upper = self.dist.support(*self.shapes)
        return float(lower), float(upper)

    @cached_property
    def center_and_spread(self) -> tuple[float, float]:
        """The median, and the interquartile range relative to the standard normal's."""
        with np.errstate(all="ignore"):
            lower, median, upper = self.dist.ppf(np.array([0.25, 0.5, 0.75]), *self.shapes)
        return float(median), float(upper - lower) / 1.3489795

    def with_shape(self, index: int, value: float) -> "StandardLaw":
        return replace(self, shapes=(*self.shapes[:index], value, *self.shapes[index + 1 :]))

    def is_positive(self, index: int) -> bool:
        """Tell whether a shape is confined to positive values."""
        value = self.shapes[index]
        return value > 0 and bool(np.isnan(self.with_shape(index, -value).support[0]))

    def scores(self, z: FloatArray) -> FloatArray:
        """Return the score of each free parameter at `z`, along a new last axis."""
        columns = np.empty((*z.shape, len(self.free)))
        with np.errstate(all="ignore"):
            for column, name in enumerate(self.free):
                columns[..., column] = self._score(z, name)
        return columns

    def scores_at(self, probits: FloatArray) -> FloatArray:
        """Return the scores at quantiles of the law."""
        return self.scores(self.quantile(probits))

    def _score(self, z: FloatArray, name: str) -> FloatArray:
        if exact := facts_of(self.dist).scores.get(name):
            return exact(z, *self.shapes)
        if name not in ("loc", "scale"):
            index = shape_names(self.dist).index(name)
            value = self.shapes[index]
            step = _STEP * (value if self.is_positive(index) else max(abs(value), 1.0))
            above, below = (self.with_shape(index, value + s).logpdf(z) for s in (step, -step))
            return (above - below) / (2 * step)
        center, spread = self.center_and_spread
        if name == "scale":
            step = _STEP * spread / max(spread, abs(center))
            change = self.logpdf(z * np.exp(-step)) - self.logpdf(z * np.exp(step))
            return change / (2 * step) - 1
        room = np.minimum(z - self.support[0], self.support[1] - z)
        steps = np.minimum(_STEP * (spread + np.abs(z - center)), 1e-3 * room)
        # An estimated location can put an observation on a kink, as the Laplace median does.
        z = np.where(np.abs(z) < steps, steps, z)
        return (self.logpdf(z - steps) - self.logpdf(z + steps)) / (2 * steps)


class NonRegularError(ValueError):
    """The scores do not behave as the limit theory needs."""


def estimation_effect(law: StandardLaw, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return G and G' at increasing quantile levels in (0, 1), a column per free parameter.

    G' is the score, whitened by the Fisher information, and G its integral: the direction in
    which an error in the estimates moves the empirical process.

    Raises
    ------
    NonRegularError
        If the information is infinite or singular, or the score's mean is not zero.
    """
    if not law.free:
        return np.empty((len(levels), 0)), np.empty((len(levels), 0))
    targets = scipy.special.ndtri(levels)
    edges = np.union1d(targets, np.linspace(-PROBIT_LIMIT, PROBIT_LIMIT, 57))
    probits, weights = gauss_rule(edges)
    probes = np.linspace(-2, 2, 12)
    scores = law.scores_at(np.r_[probits.ravel(), targets, probes, probes + 1e-7])
    at_nodes, at_levels, probed = np.split(scores, np.cumsum([probits.size, len(levels)]))
    at_nodes = np.where(np.isfinite(at_nodes), at_nodes, 0.0)
    whitener = _whitener(law, at_nodes, probits.ravel(), weights.ravel())
    # Whitening magnifies the rounding errors of nearly collinear scores.
    if not np.abs(np.subtract(*np.split(probed, 2)) @ whitener).max() < _MOST_NOISE:
        raise NonRegularError(f"at these estimates {' and '.join(law.free)} cannot be told apart")
    if not np.isfinite(at_levels).all():
        raise NonRegularError("its likelihood has no derivative in the estimated parameters")
    cells = (at_nodes * weights.reshape(-1, 1)).reshape(len(weights), 2, -1).sum(axis=1)
    integrals = np.cumsum(cells, axis=0)[np.searchsorted(edges, targets) - 1]
    return integrals @ whitener, at_levels @ whitener


def _whitener(
    law: StandardLaw, scores: FloatArray, probits: FloatArray, weights: FloatArray
) -> FloatArray:
    """Return an inverse root of the information, having checked that the family is regular."""
    with np.errstate(all="ignore"):
        information = scores.T @ (scores * weights[:, None])
        sd = np.sqrt(np.diag(information))
        centered = np.abs(weights @ scores) / sd < _LARGEST_MEAN
        thin_tailed = (weights * (np.abs(probits) > 6)) @ scores**2 / sd**2 < _MOST_IN_TAILS
        without_pole = np.abs(scores[np.abs(probits) < 1]).max(axis=0) / sd < _LARGEST_CENTRAL_SCORE
    for name, is_regular in zip(law.free, centered & thin_tailed & without_pole, strict=True):
        if not is_regular:
            raise NonRegularError(
                f"the information about {name} comes from an end of the support or a point "
                "where the density is not smooth, so its estimate is not asymptotically normal, "
                "or its limit law cannot be computed in floating point"
            )
    values, vectors = np.linalg.eigh(information / np.outer(sd, sd))
    return vectors / np.sqrt(np.where(values > _SINGULAR, values, np.nan)) / sd[:, None]
