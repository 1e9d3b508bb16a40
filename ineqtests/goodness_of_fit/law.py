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
from .tabulation import Table, tabulate

#: Integrals stop at a tail of 1e-12, beyond which SciPy's quantiles lose their digits.
PROBIT_LIMIT = 7.0

#: Near the cube root of the machine's precision, where a central difference errs least.
_STEP = 1e-5
#: A smooth score has mean zero. More standard deviations than this are no error of quadrature.
_LARGEST_MEAN = 2e-3
#: If tails of 1e-9 hold a smaller share of the information, its integral has converged.
_MOST_IN_TAILS = 0.015
#: The information is finite if the score grows more slowly than the tail to the power -1/2.
_FASTEST_GROWTH = 0.49
#: A score of more standard deviations in the middle two thirds of the law marks a pole.
_LARGEST_CENTRAL_SCORE = 6
#: Whitened scores that differ by more at points 1e-7 apart are mostly rounding error.
_MOST_NOISE = 0.03
#: A smaller eigenvalue of the scores' correlations is lost in their rounding.
_SINGULAR = 1e-13


def shape_names(dist: Any) -> tuple[str, ...]:
    """Return the names of a SciPy family's shape parameters."""
    return tuple(dist.shapes.replace(",", " ").split()) if dist.shapes else ()


def _defines(dist: Any, *hooks: str) -> bool:
    """Tell whether a family has any of SciPy's hooks of its own, in place of the generic ones."""
    generic = scipy.stats.rv_continuous
    return not isinstance(dist, generic) or any(
        getattr(type(dist), hook) is not getattr(generic, hook) for hook in hooks
    )


def gauss_rule(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return two probits in each cell between `edges`, and the probability that each carries."""
    half = np.diff(edges)[:, None] / 2
    probits = edges[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
    return probits, half * np.exp(-0.5 * probits**2) / np.sqrt(2 * np.pi)


@dataclass(frozen=True)
class StandardLaw:
    """A SciPy family at given shapes, with the names of the parameters that were estimated."""

    dist: Any
    shapes: tuple[Any, ...]
    free: tuple[str, ...]

    @property
    def is_discrete(self) -> bool:
        return isinstance(self.dist, scipy.stats.rv_discrete)

    @property
    def wraps(self) -> bool:
        """Whether the values are angles, whose circle is cut open opposite the estimated mode."""
        return facts_of(self.dist).is_circular and "loc" in self.free

    @property
    def is_out_of_reach(self) -> bool:
        """Whether an estimated shape has passed the point where the density can be afforded."""
        return any(
            name in self.free and self.shapes[shape_names(self.dist).index(name)] > limit
            for name, limit in facts_of(self.dist).largest.items()
        )

    def evaluate(self, method: str, x: FloatArray) -> FloatArray:
        """Call one of SciPy's methods, with NaN where it overflows."""
        own = facts_of(self.dist).logpdf if method == "logpdf" else None
        try:
            with np.errstate(all="ignore"):
                return (own or getattr(self.dist, method))(x, *self.shapes)
        except OverflowError:
            return np.full(np.shape(x), np.nan)

    def table_for(self, method: str) -> Table | None:
        """Return our own table of the law, if SciPy's "cdf" or "ppf" is slow or unsafe."""
        is_sound = _defines(self.dist, f"_{method}") and method not in facts_of(self.dist).unsound
        return None if is_sound or not _defines(self.dist, "_pdf", "_logpdf") else self._table

    @cached_property
    def _table(self) -> Table | None:
        with np.errstate(all="ignore"):
            return None if np.isnan(self.support[0]) else tabulate(self.logpdf, self.support)

    def logpdf(self, z: FloatArray) -> FloatArray:
        return self.evaluate("logpmf" if self.is_discrete else "logpdf", z)

    def cdf(self, z: FloatArray) -> FloatArray:
        table = self.table_for("cdf")
        return scipy.special.ndtr(table.probit(z)) if table else self.evaluate("cdf", z)

    def sf(self, z: FloatArray) -> FloatArray:
        table = self.table_for("cdf")
        return scipy.special.ndtr(-table.probit(z)) if table else self.evaluate("sf", z)

    def quantile(self, probits: FloatArray) -> FloatArray:
        if table := self.table_for("ppf"):
            return table.quantile(probits)
        tail, upper = scipy.special.ndtr(-np.abs(probits)), probits > 0
        z = np.empty(probits.shape)
        z[upper], z[~upper] = self.evaluate("isf", tail[upper]), self.evaluate("ppf", tail[~upper])
        return z

    def sample(self, rng: np.random.Generator, size: int) -> FloatArray:
        if not _defines(self.dist, "_rvs") and (table := self.table_for("ppf")):
            return table.quantile(scipy.special.ndtri(rng.uniform(size=size)))
        return self.dist.rvs(*self.shapes, size=size, random_state=rng)

    @cached_property
    def support(self) -> tuple[float, float]:
        """The ends of the support, or NaN if the shapes are not valid."""
        with np.errstate(all="ignore"):
            lower, upper = (facts_of(self.dist).support or self.dist.support)(*self.shapes)
        return float(lower), float(upper)

    @cached_property
    def center_and_spread(self) -> tuple[float, float]:
        """The median, and the interquartile range relative to the standard normal's."""
        levels, table = np.array([0.25, 0.5, 0.75]), self.table_for("ppf")
        lower, median, upper = (
            table.quantile(scipy.special.ndtri(levels)) if table else self.evaluate("ppf", levels)
        )
        return float(median), float(upper - lower) / 1.3489795

    def with_shape(self, index: int, value: Any) -> "StandardLaw":
        return replace(self, shapes=(*self.shapes[:index], value, *self.shapes[index + 1 :]))

    def is_positive(self, index: int) -> bool:
        """Tell whether a shape is confined to positive values."""
        value = self.shapes[index]
        return value > 0 and bool(np.isnan(self.with_shape(index, -value).support[0]))

    def runaways(self) -> dict[str, float]:
        """Return the estimated shapes whose size marks a limit of the family."""
        return {
            name: value
            for index, (name, value) in enumerate(
                zip(shape_names(self.dist), self.shapes, strict=True)
            )
            if name in self.free
            and (abs(value) > 1e3 or (value < 1e-3 and self.is_positive(index)))
        }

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
        # No step may cover more than a thousandth of the way to an end of the support.
        ends = np.array(self.support)
        room = 1e-3 * np.abs(z[..., None] - ends)
        if name not in ("loc", "scale"):
            index = shape_names(self.dist).index(name)
            value = self.shapes[index]
            step = _STEP * (value if self.is_positive(index) else max(abs(value), 1.0))
            speeds = np.abs(self.with_shape(index, value + step).support - ends) / step
            if (moves := np.isfinite(speeds) & (speeds > 0)).any():
                step = np.minimum(step, (room / speeds)[..., moves].min(axis=-1))
            above, below = (self.with_shape(index, value + s).logpdf(z) for s in (step, -step))
            return (above - below) / (2 * step)
        center, spread = self.center_and_spread
        if name == "scale":
            step = _STEP * spread / max(spread, abs(center))
            step = np.fmin(step, room.min(axis=-1) / np.abs(z))
            change = self.logpdf(z * np.exp(-step)) - self.logpdf(z * np.exp(step))
            return change / (2 * step) - 1
        steps = np.minimum(_STEP * (spread + np.abs(z - center)), room.min(axis=-1))
        # An estimated location can put an observation on a kink, as the Laplace median does.
        z = np.where(np.abs(z) < steps, steps, z)
        return (self.logpdf(z - steps) - self.logpdf(z + steps)) / (2 * steps)


@dataclass(frozen=True)
class FrozenLaw(StandardLaw):
    """One law, used through its own methods: not every family treats loc and scale as usual."""

    frozen: Any
    loc: float
    scale: float

    def evaluate(self, method: str, x: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            if method in ("ppf", "isf"):
                return (getattr(self.frozen, method)(x) - self.loc) / self.scale
            values = getattr(self.frozen, method)(self.loc + self.scale * x)
        return values + np.log(self.scale) if method == "logpdf" else values

    def table_for(self, method: str) -> Table | None:
        return None if method == "cdf" else super().table_for(method)

    def sample(self, rng: np.random.Generator, size: int) -> FloatArray:
        return (self.frozen.rvs(size=size, random_state=rng) - self.loc) / self.scale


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
        near, far = ((np.abs(np.abs(probits) - middle) < 0.5) * weights for middle in (4.5, 6.5))
        growth = np.log(far @ scores**2 / far.sum() / (near @ scores**2 / near.sum())) / 2
        thin_tailed |= growth / np.log(near.sum() / far.sum()) < _FASTEST_GROWTH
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
