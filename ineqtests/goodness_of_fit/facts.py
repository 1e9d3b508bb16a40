"""Everything that is known about single families. The rest of the code treats all alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from .._typing import FloatArray

Parameters = Mapping[str, float]


class EstimationError(ValueError):
    """The likelihood has no maximum that could be found."""


@dataclass(frozen=True)
class Facts:
    """What sets one family apart."""

    #: The names by which textbooks know it.
    aliases: tuple[str, ...] = ()
    #: Finds the estimates directly, or nothing if it does not cover what is fixed.
    solve: Callable[[FloatArray, Parameters], Parameters] | None = None
    #: The power of the residual in the log density, if the fit is a linear regression.
    power: int | None = None
    #: The shape at which the law is normal, one just short of it, and that law's variance.
    normal_end: tuple[float, float, float] | None = None
    #: Whether any start will do, so that SciPy's slower search is only a fallback.
    starts_anywhere: bool = False
    #: Exact scores by parameter, as functions of the standard value and the shapes.
    scores: Mapping[str, Callable[..., FloatArray]] = field(default_factory=dict)
    #: Whether the martingale transform and the generating function have their closed forms.
    is_exponential: bool = False
    #: Whether its shapes leave the width of the standard law much the same.
    keeps_width: bool = False
    #: Whether a shape may be held at infinity.
    has_open_ends: bool = False
    #: A sentence on the valid shapes.
    valid_shapes: str = ""
    #: Given the free parameters, why the family cannot be tested, if it cannot.
    refusal: Callable[[tuple[str, ...]], str | None] = lambda free: None


def facts_of(dist: Any) -> Facts:
    """Return the facts of a family. A user's own has none, whatever it calls itself."""
    is_built_in = type(dist).__module__.startswith(("scipy.", "ineqtests."))
    return FACTS.get(dist.name, _NO_FACTS) if is_built_in else _NO_FACTS


def _exponential(y: FloatArray, fixed: Parameters) -> Parameters:
    loc = fixed.get("loc", y.min())
    return {"loc": loc, "scale": float((y - loc).mean())}


def _uniform(y: FloatArray, fixed: Parameters) -> Parameters:
    if "scale" in fixed:
        return {"loc": (y.min() + y.max() - fixed["scale"]) / 2}
    loc = fixed.get("loc", y.min())
    return {"loc": loc, "scale": y.max() - loc}


def _pareto(y: FloatArray, fixed: Parameters) -> Parameters:
    if "loc" not in fixed:
        return {}
    excess = y - fixed["loc"]
    scale = fixed.get("scale", excess.min())
    return {"b": 1 / np.log(excess / scale).mean(), "scale": scale}


def _lognormal(y: FloatArray, fixed: Parameters) -> Parameters:
    if "loc" not in fixed:
        return {}
    logs = np.log(y - fixed["loc"])
    center = np.log(fixed["scale"]) if "scale" in fixed else logs.mean()
    return {"s": np.sqrt(np.mean((logs - center) ** 2)), "scale": np.exp(center)}


def _gamma(y: FloatArray, fixed: Parameters) -> Parameters:
    if "loc" not in fixed or "scale" in fixed:
        return {}
    excess = y - fixed["loc"]
    mean = excess.mean()
    if "a" in fixed:
        return {"scale": mean / fixed["a"]}
    gap = -np.log(excess / mean).mean()
    # log(a) - digamma(a) lies between 1 / (2a) and 1 / a.
    shape = _root(lambda a: np.log(a) - scipy.special.digamma(a) - gap, 0.4 / gap, 1.1 / gap)
    return {"a": shape, "scale": mean / shape}


def _weibull(y: FloatArray, fixed: Parameters) -> Parameters:
    if "loc" not in fixed or "scale" in fixed:
        return {}
    largest = y.max() - fixed["loc"]
    logs = np.log((y - fixed["loc"]) / largest)
    depth = -logs.mean()

    def profile_score(shape: float) -> float:
        powers = np.exp(shape * logs)
        return 1 / shape - depth - powers @ logs / powers.sum()

    shape = fixed.get("c") or _root(profile_score, 0.9 / depth, (2 + np.log(len(y))) / depth)
    return {"c": shape, "scale": largest * np.exp(shape * logs).mean() ** (1 / shape)}


def _root(function: Callable[[float], float], lower: float, upper: float) -> float:
    try:
        return scipy.optimize.brentq(function, lower, upper, xtol=1e-12 * lower)
    except ValueError as error:
        raise EstimationError from error


# At a large shape these two are too nearly collinear for finite differences.
_GAMMA_SCORES = {
    "a": lambda z, a: np.log(z) - scipy.special.digamma(a),
    "scale": lambda z, a: z - a,
}
_ON_CIRCLE = (
    "'vonmises' is a law on the circle, which has no distribution function. For angles cut open "
    "opposite their mode, use dist='vonmises_line'."
)
_WHOLE_SHAPE = "The shape of 'erlang' is a whole number. Fix it, or use dist='gamma'."
_TOO_SLOW = (
    "Fitting scipy.stats.levy_stable would take hours. Use dist='stable' for the symmetric stable "
    "laws, or fix every parameter."
)
_NO_FACTS = Facts()
FACTS = {
    "beta": Facts(starts_anywhere=True),
    "chi2": Facts(starts_anywhere=True),
    "erlang": Facts(refusal=lambda free: _WHOLE_SHAPE if "a" in free else None),
    "expon": Facts(("exponential",), _exponential, is_exponential=True),
    "fisk": Facts(starts_anywhere=True),
    "gamma": Facts(solve=_gamma, scores=_GAMMA_SCORES),
    "gumbel_r": Facts(("gumbel",)),
    "invweibull": Facts(starts_anywhere=True),
    "laplace": Facts(power=1),
    "levy_stable": Facts(refusal=lambda free: _TOO_SLOW if free else None),
    "lognorm": Facts(("lognormal",), _lognormal),
    "norm": Facts(("normal", "gaussian"), power=2),
    "pareto": Facts(solve=_pareto),
    "stable": Facts(
        normal_end=(2.0, 1.998, 2.0),
        starts_anywhere=True,
        keeps_width=True,
        valid_shapes=" alpha must lie between 0.4 and 2.",
    ),
    "t": Facts(("student",), normal_end=(1e6, 500.0, 1.0), starts_anywhere=True),
    "truncnorm": Facts(has_open_ends=True),
    "uniform": Facts(solve=_uniform),
    "vonmises": Facts(refusal=lambda free: _ON_CIRCLE),
    "weibull_min": Facts(("weibull",), _weibull),
}
