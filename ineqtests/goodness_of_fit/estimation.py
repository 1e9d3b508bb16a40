"""Maximum likelihood estimates of a family's parameters, whatever the data's units.

Common families have a closed form or a one-dimensional solve. The rest are standardised and
climbed numerically, and an answer counts only if the score vanishes there.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .._typing import BoolArray, FloatArray
from ..numerics.ranks import spaced_ranks
from .facts import EstimationError, Facts, Parameters, facts_of
from .law import FrozenLaw, StandardLaw, shape_names
from .likelihood import Likelihood, ScaleAndShapes, maximize

#: Log-likelihoods this close belong to estimates a twentieth of a standard error apart.
_SAME_HEIGHT = 1e-3


@dataclass(frozen=True)
class Family:
    """A SciPy family and the parameters that it holds, of which some are only `customary`."""

    dist: Any
    fixed: Parameters
    customary: Parameters = field(default_factory=dict)
    #: The one law that is meant, if it has methods of its own.
    frozen: Any = None

    @property
    def is_discrete(self) -> bool:
        return isinstance(self.dist, scipy.stats.rv_discrete)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*shape_names(self.dist), "loc", *([] if self.is_discrete else ["scale"]))

    @cached_property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.names if name not in self.fixed)

    @property
    def facts(self) -> Facts:
        return facts_of(self.dist)

    def law(self, parameters: Parameters) -> StandardLaw:
        shapes = tuple(float(parameters[name]) for name in shape_names(self.dist))
        if self.frozen is not None:
            return FrozenLaw(
                self.dist, shapes, (), self.frozen, self.fixed["loc"], self.fixed["scale"]
            )
        return StandardLaw(self.dist, shapes, self.free)


@dataclass(frozen=True)
class Estimate:
    """The model y = loc + X slopes + scale * Z, where Z follows `law`."""

    law: StandardLaw
    loc: float
    scale: float
    slopes: FloatArray

    def standardize(self, y: FloatArray, x: FloatArray) -> FloatArray:
        z = (y - self.loc - x @ self.slopes) / self.scale
        return (z + np.pi) % (2 * np.pi) - np.pi if self.law.wraps else z


def name_parameters(family: Family, found: Estimate, regressors: Sequence[str]) -> Parameters:
    """Return the family's parameters, then the slopes, by name."""
    own = zip(family.names, [*found.law.shapes, found.loc, found.scale], strict=False)
    slopes = zip(slope_names(family, regressors), found.slopes.tolist(), strict=True)
    return dict(own) | dict(slopes)


def slope_names(family: Family, regressors: Sequence[str]) -> list[str]:
    """Name the slopes so that none clashes with a parameter of the family."""
    return [f"{name} (slope)" if name in family.names else name for name in regressors]


def reach_of(family: Family) -> tuple[FloatArray, BoolArray]:
    """Return the ends of all that the free parameters can produce, and whether each is possible."""
    if "loc" in family.free:
        return np.array([-np.inf, np.inf]), np.zeros(2, dtype=bool)
    shapes = shape_names(family.dist)
    guess = 0.5 if family.is_discrete else 1.5
    law = family.law({name: family.fixed.get(name, guess) for name in shapes})
    is_known = all(name in family.fixed for name in shapes) or family.is_discrete
    ends = np.array(law.support if is_known else (family.dist.a, family.dist.b), dtype=float)
    if family.is_discrete:
        return family.fixed["loc"] + ends, np.isfinite(ends)
    reached = np.isfinite(ends)
    if family.free:
        reached &= np.isfinite(law.logpdf(ends))
    if "scale" in family.free:
        # A free scale can stretch an end of the support, or shrink it to the origin.
        reached &= ends == 0
        ends = np.where(ends * [-1, 1] > 0, [-np.inf, np.inf], 0.0)
    return family.fixed["loc"] + family.fixed.get("scale", 1.0) * ends, reached


def estimate(
    family: Family,
    y: FloatArray,
    x: FloatArray,
    near: Estimate | None = None,
    weights: FloatArray | None = None,
) -> Estimate:
    """Fit `family` to the errors of a regression on `x`, which may have no columns.

    A numerical search starts from the shapes of `near`, if given. Only the linear fits take
    `weights`.
    """
    facts, fixed = family.facts, family.fixed
    if not family.free and not x.size:
        return _assemble(family, {})
    with np.errstate(all="ignore"):
        if facts.power:
            fit = _fit_linear(family, y, x, facts.power, weights)
        elif not x.size and facts.solve and (found := facts.solve(y, fixed)):
            fit = _assemble(family, found)
        elif limit := _normal_end(family, y, x):
            fit = limit
        else:
            fit = _fit_numerically(family, y, x, near)
    shapes = [v for key, v in zip(family.names, fit.law.shapes, strict=False) if key not in fixed]
    if not (np.isfinite([fit.loc, fit.scale, *shapes]).all() and fit.scale > 0):
        raise EstimationError
    return fit


def _assemble(family: Family, found: Parameters) -> Estimate:
    values = {**found, **family.fixed}
    return Estimate(
        family.law(values), float(values["loc"]), float(values.get("scale", 1)), np.empty(0)
    )


class _Frame:
    """The regression in well-conditioned coordinates: centred, with a spread near one."""

    def __init__(self, family: Family, y: FloatArray, x: FloatArray) -> None:
        self.intercept = "loc" in family.free
        self._origin = float(np.median(y)) if self.intercept else family.fixed["loc"]
        self._x_origin = x.mean(axis=0) * self.intercept
        self._x_unit = np.sqrt(np.mean((x - self._x_origin) ** 2, axis=0))
        self.design = np.c_[
            np.ones((len(y), int(self.intercept))), (x - self._x_origin) / self._x_unit
        ]
        self.y, self.unit = y - self._origin, 1.0
        self._base: FloatArray = np.zeros(self.design.shape[1])

    def recenter(self, coefficients: FloatArray) -> None:
        """Take out a preliminary fit, and make its typical residual the unit."""
        self._base, residuals = coefficients, self.y - self.design @ coefficients
        sizes = np.sort(np.abs(residuals))[len(coefficients) :]
        self.unit = float(np.median(sizes) or sizes.mean())
        self.y = residuals / self.unit

    def restore(self, coefficients: FloatArray, scale: float, law: StandardLaw) -> Estimate:
        """Return the fit in the data's units."""
        coefficients = self._base + self.unit * coefficients
        slopes = coefficients[int(self.intercept) :] / self._x_unit
        loc = self._origin + (coefficients[0] - self._x_origin @ slopes if self.intercept else 0.0)
        return Estimate(law, float(loc), float(scale * self.unit), slopes)


def _least_deviations(y: FloatArray, design: FloatArray, rounds: int = 500) -> FloatArray:
    """Minimise the absolute residuals by reweighted least squares."""
    if (design == 1).all():
        return np.full(design.shape[1], np.median(y))
    coefficients: FloatArray = np.zeros(design.shape[1])
    loss = np.inf
    floor = np.median(np.abs(y)) or np.abs(y).mean()
    for _ in range(rounds):
        sizes = np.abs(y - design @ coefficients)
        if floor < 1e-6 * sizes.mean() and sizes.sum() > loss * (1 - 1e-10):
            break
        # The floor falls gradually, so that no residual sticks at zero too early.
        loss, floor = sizes.sum(), max(floor / 2, 1e-9 * sizes.mean(), 1e-300)
        root = 1 / np.sqrt(np.maximum(sizes, floor))
        coefficients = np.linalg.lstsq(design * root[:, None], y * root)[0]
    return coefficients


def _fit_linear(
    family: Family, y: FloatArray, x: FloatArray, power: int, weights: FloatArray | None
) -> Estimate:
    """Fit a law whose log density is a power of the residual."""
    frame = _Frame(family, y, x)
    if weights is not None:
        roots = weights ** (1 / power)
        frame.y, frame.design = frame.y * roots, frame.design * roots[:, None]
    if power == 2:
        coefficients = np.linalg.lstsq(frame.design, frame.y)[0]
    else:
        coefficients = _least_deviations(frame.y, frame.design)
    total = scipy.linalg.norm(frame.y - frame.design @ coefficients, power, check_finite=False)
    scale = family.fixed.get("scale", total / len(y) ** (1 / power))
    return frame.restore(coefficients, scale, family.law({}))


def _normal_end(family: Family, y: FloatArray, x: FloatArray) -> Estimate | None:
    """Return the fit at the normal end of the family, if the likelihood rises towards it."""
    if family.facts.normal_end is None or family.names[0] in family.fixed:
        return None
    end, inside, variance = family.facts.normal_end
    fixed = {k: v * np.sqrt(variance) if k == "scale" else v for k, v in family.fixed.items()}
    normal = estimate(Family(scipy.stats.norm, fixed), y, x)
    # An estimate on the boundary does not respond to the data, so it counts as known.
    law = StandardLaw(family.dist, (end,), family.free[1:])
    fit = replace(normal, law=law, scale=normal.scale / np.sqrt(variance))
    z = fit.standardize(y, x)
    return fit if law.logpdf(z).sum() >= law.with_shape(0, inside).logpdf(z).sum() else None


def _fit_numerically(
    family: Family, y: FloatArray, x: FloatArray, near: Estimate | None
) -> Estimate:
    frame = _Frame(family, y, x)
    frame.recenter(_least_deviations(frame.y, frame.design, rounds=15))
    best, highest = None, -np.inf
    for law, loc, scale in _starts(family, frame, near):
        found, height, has_converged = _climb(frame, law, loc, scale)
        if has_converged:
            return found
        if height > highest:
            best, highest = found, height
    if best and (edge := _at_zero(family, best, y, x)):
        return edge
    raise EstimationError(best)


def _at_zero(family: Family, best: Estimate, y: FloatArray, x: FloatArray) -> Estimate | None:
    """Return the fit with a shape at zero, if the family allows that and the search ran towards it.

    As at the normal end, that shape then counts as known.
    """

    def height(fit: Estimate) -> float:
        return float(fit.law.logpdf(fit.standardize(y, x)).sum() - len(y) * np.log(fit.scale))

    for index, name in enumerate(shape_names(family.dist)):
        is_bounded = name in family.free and best.law.is_positive(index)
        if is_bounded and not np.isnan(best.law.with_shape(index, 0.0).support[0]):
            with suppress(EstimationError):
                edge = estimate(replace(family, fixed={**family.fixed, name: 0.0}), y, x)
                if height(edge) > height(best) - _SAME_HEIGHT:
                    return edge
    return None


def _climb(
    frame: _Frame, law: StandardLaw, loc: float, scale: float
) -> tuple[Estimate, float, bool]:
    """Return where a search ends, its log-likelihood, and whether the score vanishes there."""
    # Outliers can make a light-tailed law far wider than the typical residual.
    width = scale * law.center_and_spread[1]
    y, coordinates = frame.y / width, ScaleAndShapes(law, scale / width)

    def terms(index: FloatArray, rest: FloatArray) -> FloatArray:
        scale, law = coordinates.unpack(rest)
        if law.is_out_of_reach:
            return np.full(len(y), -np.inf)
        return law.logpdf((y - index) / scale) - np.log(scale)

    p = frame.design.shape[1]
    start = np.r_[np.zeros(p), coordinates.start]
    start[: int(frame.intercept)] = loc / width
    likelihood = Likelihood(terms, frame.design, np.ones(len(y)))
    vector, has_converged = maximize(likelihood, start)
    scale, law = coordinates.unpack(vector[p:])
    found = frame.restore(width * vector[:p], width * scale, law)
    return found, likelihood(vector) - len(y) * np.log(width), has_converged


def _starts(
    family: Family, frame: _Frame, near: Estimate | None
) -> Iterator[tuple[StandardLaw, float, float]]:
    """Yield a law, a location and a scale to start from, the cheapest guesses first."""
    names = shape_names(family.dist)
    held = {name: family.fixed[name] for name in names if name in family.fixed}
    scale = family.fixed["scale"] / frame.unit if "scale" in family.fixed else None
    sample = np.sort(frame.y)[spaced_ranks(len(frame.y), 200)]

    def matched(law: StandardLaw) -> tuple[StandardLaw, float, float]:
        quantiles = law.quantile(scipy.special.ndtri(np.linspace(0.05, 0.95, 10)))
        center = law.center_and_spread[0] * frame.intercept
        width = scale or 1 / np.median(np.abs(quantiles - center))
        # A light tail or an end of the support can leave extreme observations no density.
        for _ in range(0 if scale else 40):
            if (law.logpdf(sample[[0, -1]] / width + center) > -100).all():
                break
            width *= 2
        return law, -center * width, width

    if near is not None and near.law.free == family.free:
        yield matched(near.law)
    if len(held) == len(names) or family.facts.start:
        yield matched(family.law(dict(zip(names, family.facts.start, strict=False)) | held))
    # Nothing keeps SciPy's own search within the shapes that can be afforded.
    if hasattr(family.dist, "fit") and not family.facts.largest:
        options = {f"f{name}": value for name, value in held.items()}
        options |= ({} if frame.intercept else {"floc": 0.0}) | ({"fscale": scale} if scale else {})
        rough = None
        # The caller's filters may turn one of SciPy's warnings into an error.
        with suppress(ArithmeticError, RuntimeError, ValueError, Warning):
            rough = family.dist.fit(sample, **options)
        if rough is not None:
            yield family.law(dict(zip(names, rough, strict=False))), rough[-2], rough[-1]
    for guess in (1.5, 0.5, 0.1) * (len(held) < len(names)):
        yield matched(family.law(dict.fromkeys(names, guess) | held))
