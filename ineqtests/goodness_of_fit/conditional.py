"""Models in which each row's law depends on a linear predictor, and their maximum likelihood.

The predictor is the location of a continuous family, or a function of the mean, as in a generalised
linear model. A row may be known exactly, or only to lie in an interval.
"""

import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
import scipy

from .._typing import FloatArray
from ..numerics.ranks import spaced_ranks
from .estimation import Estimate, Family, estimate, name_parameters, reach_of
from .facts import EstimationError, Parameters
from .law import StandardLaw
from .likelihood import STEP, Likelihood, ScaleAndShapes, maximize
from .recording import Recording, Sample

#: In an interval with a smaller share of its tail, a difference of probabilities loses more digits
#: than the density at its middle does.
_NARROW = 1e-4
#: A negative binomial law whose variance is this near its mean is as good as Poisson's.
_BARELY_DISPERSED = 1e-3


class RowLaws(NamedTuple):
    """The laws of loc + shift + scale * Z. The small `shift` would be lost in a large `loc`."""

    law: StandardLaw
    loc: Any = 0.0
    scale: Any = 1.0
    shift: Any = 0.0

    def standardize(self, y: FloatArray) -> FloatArray:
        return (y - self.loc - self.shift) / self.scale

    def unscale(self, z: FloatArray) -> FloatArray:
        return self.loc + self.shift + self.scale * z

    def cdf(self, y: FloatArray) -> FloatArray:
        return self.law.cdf(self.standardize(y))

    def probability(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the chance of each interval, taken from the nearer tail."""
        return _chances(self.law, self.standardize(low), self.standardize(high))[0]

    def log_likelihood(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the log density of exact values, and the log probability of intervals."""
        law, start, stop = self.law, self.standardize(low), self.standardize(high)
        is_open = np.isinf(high)
        if law.is_discrete:
            logs = law.logpdf(np.where(is_open, start, stop))
            return np.where(is_open, np.log(law.sf(start)), logs) if is_open.any() else logs
        is_exact = low == high
        widths = np.where(is_exact, 1.0, high - low) / self.scale
        logs = law.logpdf(np.where(is_open, start, (start + stop) / 2)) + np.log(widths)
        if not is_exact.all():
            chances, tails = _chances(law, start[~is_exact], stop[~is_exact])
            is_wide = (chances > _NARROW * tails) | is_open[~is_exact]
            logs[~is_exact] = np.where(is_wide, np.log(chances), logs[~is_exact])
        return logs


def _chances(law: StandardLaw, low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the chance of each interval, and that of the smaller tail which holds it."""
    edges = np.stack([low, high])
    below, above = law.cdf(edges), law.sf(edges)
    chances = np.where(below[1] < above[0], below[1] - below[0], above[0] - above[1])
    return chances, np.minimum(below[1], above[0])


class Specification(Protocol):
    """A model, with a starting point for the search."""

    family: Family
    #: The regressors, after a constant if there is one, and their starting coefficients.
    columns: FloatArray
    coefficients: FloatArray
    #: The known part of the predictor.
    offset: Any
    #: A change of the predictor that moves the law by about its own width.
    unit: float
    #: The other free parameters, in coordinates of about unit size.
    rest: FloatArray

    def laws(self, predictor: FloatArray, shift: Any, rest: FloatArray) -> RowLaws:
        """Return the laws at ``predictor + shift``."""

    def params(self, coefficients: FloatArray, rest: FloatArray) -> Parameters:
        """Return every parameter by name."""

    def ends(self) -> tuple[Self, Self] | None:
        """Return the model at a limit of its family and just short of it, if it has one."""


class LinearErrors:
    """The model y = loc + X slopes + scale * Z."""

    def __init__(self, family: Family, sample: Sample, recording: Recording) -> None:
        self.family, self._sample, self._recording = family, sample, recording
        self._intercept = int("loc" in family.free)
        start = estimate(family, *_stand_ins(family, sample, recording))
        law = start.law
        if law.free != family.free and family.facts.normal_end:
            law = replace(law.with_shape(0, family.facts.normal_end[1]), free=family.free)
        self.coordinates = ScaleAndShapes(law, start.scale)
        self.columns = np.c_[np.ones((len(sample.y), self._intercept)), sample.x]
        self.coefficients = np.r_[[start.loc] * self._intercept, start.slopes]
        self.offset, self.rest = family.fixed.get("loc", 0.0), self.coordinates.start
        self.unit = start.scale * law.center_and_spread[1] if self.columns.size else 1.0

    def laws(self, predictor: FloatArray, shift: Any, rest: FloatArray) -> RowLaws:
        scale, law = self.coordinates.unpack(rest)
        return RowLaws(law, predictor, scale, shift)

    def estimate(self, coefficients: FloatArray, rest: FloatArray) -> Estimate:
        scale, law = self.coordinates.unpack(rest)
        loc = coefficients[0] if self._intercept else self.offset
        return Estimate(law, float(loc), scale, coefficients[self._intercept :])

    def params(self, coefficients: FloatArray, rest: FloatArray) -> Parameters:
        found = self.estimate(coefficients, rest)
        return name_parameters(self.family, found, self._sample.regressors)

    def ends(self) -> tuple[Self, Self] | None:
        family, name = self.family, self.family.names[0]
        if family.facts.normal_end is None or name in family.fixed:
            return None
        end, inside, _ = family.facts.normal_end
        held = replace(family, fixed={**family.fixed, name: end})
        normal = type(self)(held, self._sample, self._recording)
        nearly = copy.copy(normal)
        scale, law = normal.coordinates.unpack(normal.rest)
        nearly.coordinates = ScaleAndShapes(law.with_shape(0, inside), scale)
        return normal, nearly


def _stand_ins(
    family: Family, sample: Sample, recording: Recording
) -> tuple[FloatArray, FloatArray]:
    """Return exact values and their regressors, whose fit is a fair start for the true one."""
    low, high = recording.edges(sample)
    high = np.where(np.isinf(high), low + recording.unit, high)
    if sample.x.size:
        return (low + high) / 2, sample.x
    lower, upper = reach_of(family)[0]
    low, high = np.clip(low, lower, upper), np.clip(high, lower, upper)
    order = np.argsort(low, kind="stable")
    order = order[high[order] > lower]
    ranks = sample.row_weights[order].cumsum()
    spaced = np.searchsorted(ranks, np.linspace(0, ranks[-1], 300, endpoint=False))
    rows = order[np.r_[spaced, spaced_ranks(len(order), 2)]]
    # Ties would draw a heavy-tailed law into a spike, so the values are spread over their cells.
    shares = (0.5 + 0.618 * np.arange(len(rows))) % 1 * 0.9 + 0.05
    return low[rows] + shares * (high - low)[rows], np.empty((len(rows), 0))


class _LogLink:
    """The default link, with the methods of statsmodels' links."""

    inverse = inverse_deriv = staticmethod(np.exp)


@dataclass(frozen=True, eq=False)
class Linkage:
    """How the mean depends on the regressors, and a guess of the predictor less its offset."""

    link: Any = _LogLink
    has_intercept: bool = True
    offset: FloatArray | None = None
    guess: FloatArray | None = None


class MeanModel:
    """Counts or gamma amounts, whose mean is a function of the predictor."""

    def __init__(self, family: Family, sample: Sample, linkage: Linkage) -> None:
        self.family, self.link, self._regressors = family, linkage.link, sample.regressors
        self.is_regression = bool(sample.x.size) or linkage.offset is not None
        self._intercept = int(linkage.has_intercept)
        self.columns = np.c_[np.ones((len(sample.y), self._intercept)), sample.x]
        self.offset = 0.0 if linkage.offset is None else linkage.offset
        y, weights = sample.y - family.fixed["loc"], sample.row_weights
        self._mean = mean = float(np.average(y, weights=weights))
        variance = float(np.average((y - mean) ** 2, weights=weights))
        if not variance:
            raise EstimationError
        guess = linkage.guess
        if guess is None:
            guess = np.log((y + mean) / 2 if self.is_regression else np.full(len(y), mean))
        self.coefficients = np.linalg.lstsq(self.columns, guess)[0]
        predictor = guess + self.offset
        doubling = np.abs(self.link.inverse(predictor) / self.link.inverse_deriv(predictor))
        self.unit = float(np.quantile(doubling, 0.1) * min(1, 30 * np.sqrt(variance) / mean))
        #: The logarithm of the variance over the mean, where it is held at an end of the family.
        self.held_dispersion: float | None = None
        self.rest: FloatArray = np.empty(0)
        if not family.is_discrete:
            self.rest = -np.log([np.mean((y / self.link.inverse(predictor) - 1) ** 2)])
        elif len(family.free) == 2:
            self.rest = np.array([max(np.log(variance / mean), 0.05)])

    def _held(self, rest: FloatArray) -> Parameters:
        """Return the parameters that all rows share."""
        if not self.family.is_discrete:
            return {"a": np.exp(rest[0])}
        if len(self.family.free) < 2:
            return self.family.fixed
        # Unlike the size n, this coordinate stays finite as the law nears Poisson's.
        dispersion = rest[0] if self.held_dispersion is None else self.held_dispersion or 1e-6
        return {"n": self._mean / np.expm1(dispersion)}

    def laws(self, predictor: FloatArray, shift: Any, rest: FloatArray) -> RowLaws:
        return self.laws_at(self.link.inverse(predictor + shift), rest)

    def laws_at(self, mean: FloatArray, rest: FloatArray) -> RowLaws:
        """Return the laws of the given means."""
        family, held = self.family, self._held(rest)
        if family.facts.shapes_at is None:
            return RowLaws(family.law(held), scale=mean / held["a"])
        if self.held_dispersion == 0:
            return RowLaws(StandardLaw(scipy.stats.poisson, (mean,), ()), family.fixed["loc"])
        shapes = family.facts.shapes_at(mean, held)
        return RowLaws(StandardLaw(family.dist, shapes, ()), family.fixed["loc"])

    def params(self, coefficients: FloatArray, rest: FloatArray) -> Parameters:
        family, held = self.family, self._held(rest)
        if self.is_regression or family.facts.shapes_at is None:
            shared = {name: float(value) for name, value in held.items() if name != "loc"}
            slopes = [
                f"{name} (slope)" if name in family.names else name for name in self._regressors
            ]
            names = ["Intercept"] * self._intercept + slopes
            return dict(zip(names, coefficients.tolist(), strict=True)) | shared
        shapes = family.facts.shapes_at(self.link.inverse(coefficients[0]), held)
        return dict(zip(family.names, [*shapes, family.fixed["loc"]], strict=True))

    def ends(self) -> tuple[Self, Self] | None:
        if not (self.family.is_discrete and len(self.rest)):
            return None
        poisson, nearly = copy.copy(self), copy.copy(self)
        poisson.held_dispersion, nearly.held_dispersion = 0.0, _BARELY_DISPERSED
        poisson.rest = nearly.rest = np.empty(0)
        return poisson, nearly


class Solution:
    """The maximum of a model's likelihood, for rows between `low` and `high`.

    Attributes
    ----------
    design : ndarray
        Orthogonal columns that span the regressors, in which the coefficients are sought.
    vector : ndarray
        Those coefficients, then the model's `rest`.
    """

    def __init__(
        self, model: Specification, low: FloatArray, high: FloatArray, weights: FloatArray
    ) -> None:
        self._edges, self._weights = (low, high), weights
        orthonormal, triangle = np.linalg.qr(model.columns)
        self.design = orthonormal * np.sqrt(len(low))
        self._to_coefficients = np.linalg.inv(triangle) * np.sqrt(len(low))
        with np.errstate(all="ignore"):
            if ends := model.ends():
                self.model, self.vector = ends[0], self._climb(ends[0])
                self.is_at_end = self.llf_of(ends[0]) >= self.llf_of(ends[1])
            else:
                self.is_at_end = False
            if not self.is_at_end:
                self.model, self.vector = model, self._climb(model)
        index, self.rest = np.split(self.vector, [self.design.shape[1]])
        self.coefficients = self._coefficients(index)
        self.predictor = self.model.columns @ self.coefficients + self.model.offset
        self.params = self.model.params(self.coefficients, self.rest)
        self.laws = self.model.laws(self.predictor, 0.0, self.rest)

    def _likelihood(self, model: Specification) -> Likelihood:
        start = model.columns @ model.coefficients + model.offset

        def terms(index: FloatArray, rest: FloatArray) -> FloatArray:
            return model.laws(start, model.unit * index, rest).log_likelihood(*self._edges)

        return Likelihood(terms, self.design, self._weights, isinstance(model, MeanModel))

    def _climb(self, model: Specification) -> FloatArray:
        start = np.r_[np.zeros(self.design.shape[1]), model.rest]
        if not len(start):
            return start
        vector, has_converged = maximize(self._likelihood(model), start)
        if not has_converged:
            raise EstimationError
        return vector

    def _coefficients(self, index: FloatArray) -> FloatArray:
        return self.model.coefficients + self.model.unit * self._to_coefficients @ index

    def llf_of(self, model: Specification) -> float:
        """Return the log-likelihood of a model at these estimates."""
        with np.errstate(all="ignore"):
            return self._likelihood(model)(self.vector)

    @cached_property
    def derivatives(self) -> tuple[FloatArray, FloatArray]:
        """Each row's score, and the Hessian, with respect to `vector`."""
        if not len(self.vector):
            return np.empty((len(self.design), 0)), np.empty((0, 0))
        with np.errstate(all="ignore"):
            return self._likelihood(self.model).derivatives(self.vector)

    def jacobian(self) -> FloatArray:
        """Return the derivatives of `params`, with a column for each element of `vector`."""

        def values(vector: FloatArray) -> FloatArray:
            index, rest = np.split(vector, [self.design.shape[1]])
            return np.array(list(self.model.params(self._coefficients(index), rest).values()))

        moves = STEP * np.eye(len(self.vector))
        with np.errstate(invalid="ignore"):  # A held parameter may be infinite.
            changes = [values(self.vector + move) - values(self.vector - move) for move in moves]
        return np.reshape(changes, (len(moves), len(self.params))).T / (2 * STEP)
