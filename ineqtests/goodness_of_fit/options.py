"""From the arguments to a fitted law, by way of checks that the data can belong to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from .._typing import BoolArray
from ..base.checks import check_choice, check_number, listing, suggestion
from ..base.data import Variable
from ..base.errors import DataError
from .cir import DiffusionFit
from .estimation import Family
from .facts import FACTS, EstimationError, facts_of
from .fitted import ContinuousFit
from .law import shape_names
from .stable import STABLE

#: Three parameters are fitted to the steps, and fewer than this leave next to nothing to test.
_FEWEST_STEPS = 10


def fit_family(data: Mapping[str, Variable], dist: Any, fixed: Any) -> ContinuousFit:
    """Fit the family that the arguments name to a model's data."""
    endog, exog = data["endog"], data.get("exog")
    family = _read_family(dist, fixed, exog is not None)
    _check_rows(family, endog, exog)
    x, names = (exog.values, exog.names) if exog else (None, ())
    try:
        return ContinuousFit(family, endog.values, x, names)
    except EstimationError:
        free = family.free
        advice = f'Hold a parameter, as in fixed={{"{free[0]}": ...}}, or c' if free else "C"
        raise DataError(
            f"Maximum likelihood did not converge for {family.dist.name!r}. The likelihood may "
            "keep rising towards a limit of the family or an end of its support. "
            f"{advice}hoose another family."
        ) from None


def fit_diffusion(rates: Variable, kept: BoolArray, dt: float) -> DiffusionFit:
    """Fit the Cox-Ingersoll-Ross diffusion to the rates that were `kept` of a series."""
    if (steps := np.count_nonzero(kept[1:] & kept[:-1])) < _FEWEST_STEPS:
        raise DataError(
            f"Too few rows: the test needs at least {_FEWEST_STEPS} pairs of consecutive "
            f"rates, and {rates.name!r} has {steps}. Use a longer series."
        )
    rates.require_variation()
    if count := np.count_nonzero(rates.values <= 0):
        raise DataError(
            f"{rates.name!r} is zero or negative in {count:,} rows, outside (0, inf), the "
            "support of a Cox-Ingersoll-Ross diffusion. Test a period with positive rates."
        )
    fitted = DiffusionFit(rates.values, np.flatnonzero(kept), dt)
    # The noise of a step is then under a ten-thousandth of the rate.
    if fitted.transition.precision * rates.values.mean() > 1e9:
        raise DataError(
            f"{rates.name!r} is an almost exact function of its last value, so there are no "
            "random steps to test. Check that it is not a trend or an index."
        )
    return fitted


def _read_family(dist: Any, fixed: Any, has_regressors: bool) -> Family:
    if isinstance(dist, str):
        dist = _look_up(dist)
    unfrozen = getattr(dist, "dist", dist)
    if isinstance(unfrozen, scipy.stats.rv_discrete):
        raise ValueError(
            f"{unfrozen.name!r} is a discrete family, and these tests need a continuous one. "
            "For counts, use a chi-squared test such as scipy.stats.chisquare."
        )
    if not (unfrozen is STABLE or isinstance(unfrozen, scipy.stats.rv_continuous)):
        raise ValueError(
            'dist must be a name such as "gamma", a continuous family such as scipy.stats.gamma, '
            f"or a frozen distribution such as scipy.stats.gamma(2); got {dist!r}."
        )
    names = Family(unfrozen, {}).names
    if unfrozen is not dist:
        if fixed:
            raise ValueError(
                "A frozen distribution already fixes every parameter. Leave out fixed, or pass "
                f"dist={unfrozen.name!r} to estimate the others."
            )
        fixed = {"loc": 0, "scale": 1} | dict(zip(names, dist.args, strict=False)) | dist.kwds
    if not isinstance(fixed, Mapping | None):
        raise ValueError(f'fixed must be a dict such as {{"loc": 0}}; got {fixed!r}.')
    given = dict(fixed or {})
    for name in given:
        check_choice(f"For {unfrozen.name!r}, each key of fixed", name, names)
    defaults = {} if has_regressors else _customary_values(unfrozen)
    defaults = {name: value for name, value in defaults.items() if name not in given}
    values = {
        name: _fixed_value(name, value, unfrozen)
        for name, value in given.items()
        if value is not None
    }
    family = Family(unfrozen, values | defaults, defaults)
    _check_shapes(family)
    return family


def _fixed_value(name: str, value: Any, dist: Any) -> float:
    is_open_end = (
        facts_of(dist).has_open_ends and name in shape_names(dist) and value in (-np.inf, np.inf)
    )
    lowest = 0 if name == "scale" else -np.inf
    return float(value) if is_open_end else check_number(f"The fixed {name}", value, above=lowest)


def _look_up(name: str) -> Any:
    if name == "stable":
        return STABLE
    families = scipy.stats.rv_continuous | scipy.stats.rv_discrete
    if isinstance(found := getattr(scipy.stats, name, None), families):
        return found
    known = [key for key, value in vars(scipy.stats).items() if isinstance(value, families)]
    meant = next((key for key, facts in FACTS.items() if name.lower() in facts.aliases), name)
    hint = suggestion(meant, [*known, "stable"])
    raise ValueError(
        "dist must be 'stable' or name a continuous family of scipy.stats, such as 'norm', "
        f"'expon', 'gamma', 'lognorm' or 'weibull_min'; got {name!r}.{hint}"
    )


def _customary_values(dist: Any) -> dict[str, float]:
    """Keep laws of positive amounts on the half-line, and laws of shares on the unit interval."""
    if dist.a >= 0 and dist.b == np.inf:
        return {"loc": 0.0}
    return {"loc": 0.0, "scale": 1.0} if (dist.a, dist.b) == (0, 1) and dist.shapes else {}


def _check_shapes(family: Family) -> None:
    shapes = {name: family.fixed.get(name) for name in family.names[:-2]}
    if None not in shapes.values() and np.isnan(family.law(family.fixed).support[0]):
        valid = family.facts.valid_shapes
        raise ValueError(f"{shapes} is not a valid shape for {family.dist.name!r}.{valid}")
    if reason := family.facts.refusal(family.free):
        raise ValueError(reason)


def _check_support(family: Family, endog: Variable) -> None:
    """Refuse data that no choice of the free parameters can produce."""
    if "loc" in family.free:
        return
    shapes = family.names[:-2]
    law = family.law({name: family.fixed.get(name, 1.5) for name in shapes})
    known = all(name in family.fixed for name in shapes)
    ends = np.array(law.support if known else (family.dist.a, family.dist.b), dtype=float)
    reached = np.isfinite(law.logpdf(ends)) | (not family.free)
    if "scale" in family.free:
        # A free scale can stretch an end of the support, or shrink it to the origin.
        movable = ends != 0
        ends = np.where(ends * [-1, 1] > 0, [-np.inf, np.inf], 0.0)
        reached &= ~movable
    lower, upper = family.fixed["loc"] + family.fixed.get("scale", 1.0) * ends
    y = endog.values
    outside = (y < lower) | (y > upper) | np.isin(y, np.array([lower, upper])[~reached])
    if outside.any():
        closed = reached & np.isfinite(ends)
        support = f"{'[' if closed[0] else '('}{lower:g}, {upper:g}{']' if closed[1] else ')'}"
        raise DataError(
            f"{endog.name!r} has {outside.sum():,} of {len(y):,} values, such as "
            f"{y[outside][0]:g}, outside {support}, the support of {family.dist.name!r}. Choose "
            'another family, or move the support with fixed={"loc": ...}.'
        )


def _check_rows(family: Family, endog: Variable, exog: Variable | None) -> None:
    """Refuse data that leave the parameters undetermined, or nothing to test."""
    nobs, count = len(endog.values), len(family.free) + (len(exog.names) if exog else 0)
    if nobs < count + 3:
        raise DataError(
            f"Too few rows: with {count} estimated parameters the test needs at least "
            f"{count + 3}, and there are {nobs}. Add data, or hold parameters with fixed."
        )
    endog.require_variation()
    if exog is None:
        _check_support(family, endog)
        return
    columns = np.c_[exog.values, endog.values - family.fixed.get("loc", 0.0)]
    columns -= columns.mean(axis=0) * ("loc" in family.free)
    *pivots, unexplained = np.abs(np.diag(np.linalg.qr(columns / np.abs(columns).max(axis=0), "r")))
    # Least squares loses half its digits at the first bound, and nearly all at the second.
    if redundant := [name for name, pivot in zip(exog.names, pivots, strict=True) if pivot < 1e-8]:
        raise DataError(
            f"The regressors are collinear: the others determine {listing(redundant)}. "
            "Leave those out."
        )
    if unexplained < 1e-11:
        raise DataError(
            f"The regressors fit {endog.name!r} exactly, so there are no errors to test. Check "
            "that the outcome is not among them."
        )
