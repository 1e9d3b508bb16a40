"""Everything that is known about single families. The rest of the code treats all alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from .._typing import FloatArray

Parameters = Mapping[str, float]


class EstimationError(ValueError):
    """The likelihood has no maximum that could be found. Its argument is the best point, if any."""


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
    #: Shapes from which the search succeeds, so that SciPy's slower one is only a fallback.
    start: tuple[float, ...] = ()
    #: Shapes that a search may not pass, since SciPy's density takes seconds beyond them.
    largest: Parameters = field(default_factory=dict)
    #: Parameters to hold unless told otherwise, beyond those that the support suggests.
    customary: Parameters = field(default_factory=dict)
    #: For counts that can be fitted, the shapes at a given mean (or odds) and held parameters.
    shapes_at: Callable[[Any, Parameters], tuple[Any, ...]] | None = None
    #: Whether those counts may have regressors.
    takes_regressors: bool = False
    #: Which of SciPy's "cdf" and "ppf" take seconds, or fail in the tails.
    unsound: tuple[str, ...] = ()
    #: The log density, where SciPy's fails.
    logpdf: Callable[..., FloatArray] | None = None
    #: The ends of the support at given shapes, where SciPy does not tell them.
    support: Callable[..., tuple[float, float]] | None = None
    #: Given the free parameters and the shapes, whether it is regular beyond need of a check.
    is_regular: Callable[..., bool] = lambda free, *shapes: False
    #: Whether the values are angles.
    is_circular: bool = False
    #: SciPy's name for a shape, and the textbooks' for its negative.
    opposite_sign: tuple[str, str] | None = None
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


def _log_uniform(y: FloatArray, fixed: Parameters) -> Parameters:
    if "loc" not in fixed or "scale" not in fixed:
        return {}
    z = (y - fixed["loc"]) / fixed["scale"]
    return {"a": z.min(), "b": z.max()}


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


def _von_mises(y: FloatArray, fixed: Parameters) -> Parameters:
    if "scale" not in fixed:
        return {}
    scale = fixed["scale"]
    centre = y.mean()
    loc = fixed.get("loc", centre + scale * np.angle(np.exp(1j * (y - centre) / scale).mean()))
    length = np.cos((y - loc) / scale).mean()

    def score(kappa: float) -> float:
        return length - scipy.special.i1e(kappa) / scipy.special.i0e(kappa)

    return {"kappa": fixed.get("kappa") or _root(score, 1e-9, 1 / (1 - length)), "loc": loc}


def _negative_binomial(mean: Any, held: Parameters) -> tuple[Any, Any]:
    if "p" in held:
        return mean * held["p"] / (1 - held["p"]), held["p"]
    return held["n"], held["n"] / (held["n"] + mean)


def _noncentral_t(z: FloatArray, df: Any, nc: Any) -> FloatArray:
    """Return the log density, whose integral over the chi variable is smooth in its logarithm."""
    z, df, nc = (np.asarray(each)[..., None] for each in (z, df, nc))
    centre = nc * z / np.sqrt(df + z**2)
    mode = (centre + np.sqrt(centre**2 + 4 * (df + 1))) / 2
    width, nodes = 1 / np.sqrt(mode**2 + df + 1), np.arange(-24, 8, 0.5)
    chi = mode * np.exp(width * nodes)
    terms = (df + 1) * np.log(chi) - (chi - centre) ** 2 / 2 + np.log(0.5 * width)
    terms += (centre**2 - nc**2) / 2 - (df + 1) / 2 * np.log1p(z**2 / df) - np.log(np.pi * df) / 2
    terms -= scipy.special.gammaln(df / 2) + (df - 1) / 2 * np.log(2)
    return scipy.special.logsumexp(terms, axis=-1)


def _pearson_support(skew: float) -> tuple[float, float]:
    # Below this skewness SciPy takes the normal law.
    if abs(skew) < 1.6e-5:
        return -np.inf, np.inf
    return (-2 / skew, np.inf) if skew > 0 else (-np.inf, -2 / skew)


def _whole_shape(name: str, advice: str = "") -> Callable[[tuple[str, ...]], str | None]:
    reason = f'Its shape is a whole number, which must be given, as in fixed={{"{name}": 10}}.'
    return lambda free: reason + advice if name in free else None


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
_NORMAL_SCORES = {"loc": lambda z: z, "scale": lambda z: z**2 - 1}
_ON_CIRCLE = (
    "It is a law on the circle, which has no distribution function. Use dist='vonmises_line', "
    "which cuts the circle open opposite the mode."
)
_TOO_SLOW = (
    "Fitting it would take hours. Use dist='stable' for the symmetric stable laws, or fix every "
    "parameter."
)
_DOUBLE_INTEGRAL = (
    "Its density is a double integral at each point, so fitting it would take hours. Fix every "
    "parameter."
)
_NO_FACTS = Facts()
_LOG_UNIFORM = Facts(solve=_log_uniform, customary={"loc": 0.0, "scale": 1.0})
_SLOW = ("cdf", "ppf")
FACTS = {
    "beta": Facts(start=(1.5, 1.5)),
    "binom": Facts(
        ("binomial",),
        shapes_at=lambda odds, held: (held["n"], odds / (1 + odds)),
        refusal=_whole_shape("n"),
    ),
    "chi2": Facts(start=(1.5,)),
    # Its u only repeats the scale.
    "dpareto_lognorm": Facts(customary={"u": 0.0}, start=(0.0, 0.5, 1.5, 1.5)),
    "erlang": Facts(refusal=_whole_shape("a", " To estimate it, use dist='gamma'.")),
    "expon": Facts(("exponential",), _exponential, is_exponential=True),
    "fisk": Facts(start=(1.5,)),
    "gamma": Facts(
        solve=_gamma,
        scores=_GAMMA_SCORES,
        is_regular=lambda free, a: "loc" not in free and 0.1 < a < 1e4,
    ),
    "gausshyper": Facts(start=(1.5, 1.5, 1.0, 1.0)),
    "genextreme": Facts(("gev",), opposite_sign=("c", "xi")),
    "genhyperbolic": Facts(unsound=_SLOW, start=(0.5, 1.5, 0.0)),
    "geninvgauss": Facts(unsound=_SLOW, start=(0.5, 1.5)),
    "geom": Facts(("geometric",), shapes_at=lambda mean, held: (1 / (1 + mean),)),
    "gumbel_r": Facts(("gumbel",)),
    "invgauss": Facts(unsound=("ppf",)),
    "invweibull": Facts(start=(1.5,)),
    "irwinhall": Facts(refusal=_whole_shape("n")),
    "ksone": Facts(refusal=_whole_shape("n")),
    "kstwo": Facts(refusal=_whole_shape("n")),
    "laplace": Facts(power=1),
    "levy_stable": Facts(refusal=lambda free: _TOO_SLOW if free else None),
    "lognorm": Facts(("lognormal",), _lognormal),
    "loguniform": _LOG_UNIFORM,
    "nbinom": Facts(
        ("negative binomial", "negbin"), shapes_at=_negative_binomial, takes_regressors=True
    ),
    "ncf": Facts(unsound=("ppf",), start=(5.0, 10.0, 1.5), largest={"nc": 1e3}),
    "nct": Facts(logpdf=_noncentral_t, unsound=_SLOW, start=(5.0, 0.0)),
    "ncx2": Facts(start=(1.5, 1.5)),
    "norm": Facts(
        ("normal", "gaussian"), power=2, scores=_NORMAL_SCORES, is_regular=lambda free: True
    ),
    "norminvgauss": Facts(unsound=_SLOW, start=(1.5, 0.0)),
    "pareto": Facts(solve=_pareto),
    "pearson3": Facts(support=_pearson_support),
    "poisson": Facts(shapes_at=lambda mean, held: (mean,), takes_regressors=True),
    "reciprocal": _LOG_UNIFORM,
    "stable": Facts(
        normal_end=(2.0, 1.998, 2.0),
        start=(1.5,),
        keeps_width=True,
        valid_shapes=" alpha must lie between 0.4 and 2.",
    ),
    "studentized_range": Facts(refusal=lambda free: _DOUBLE_INTEGRAL if free else None),
    "t": Facts(("student",), normal_end=(1e6, 500.0, 1.0), start=(1.5,)),
    "truncnorm": Facts(has_open_ends=True),
    "uniform": Facts(solve=_uniform),
    "vonmises": Facts(refusal=lambda free: _ON_CIRCLE),
    "vonmises_line": Facts(solve=_von_mises, customary={"scale": 1.0}, is_circular=True),
    "weibull_min": Facts(("weibull",), _weibull),
}
