"""Checks of arguments, with errors that give the rule and the value received."""

import difflib
import functools
import inspect
import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._typing import FloatArray

_DESIGN_ARGUMENTS = ("weights", "clusters", "strata", "frequencies")
#: The built-in tests that take each of them.
_TAKERS: dict[str, set[str]] = {name: set() for name in _DESIGN_ARGUMENTS}


def listing(values: Iterable[Any], limit: int = 20) -> str:
    """Write out values as a user would type them, up to ``limit`` of them."""
    items = [value.item() if isinstance(value, np.generic) else value for value in values]
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(repr, items[:limit])) + more


def suggestion(word: Any, choices: Iterable[Any]) -> str:
    """Return a sentence that offers the nearest choice, or nothing."""
    spellings = {str(choice).lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), spellings, n=1)
    return f" Did you mean {listing([spellings[nearest[0]]])}?" if nearest else ""


def check_choice(name: str, value: Any, choices: Iterable[Any]) -> Any:
    """Return ``value`` if it is one of ``choices``."""
    choices = list(choices)
    if np.ndim(value) or value not in choices:
        raise ValueError(
            f"{name} must be one of {listing(choices)}; got {value!r}.{suggestion(value, choices)}"
        )
    return value


def check_flag(name: str, value: Any) -> bool:
    """Return ``value`` if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def check_integer(name: str, value: Any, minimum: int = 1, limit: float = math.inf) -> int:
    """Return ``value`` if it is a whole number from ``minimum`` to ``limit``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}; got {value!r}.")
    if int(value) > limit:
        raise ValueError(f"{name} is limited to {limit:,}; got {int(value):,}.")
    return int(value)


def check_number(name: str, value: Any, above: float = -math.inf, below: float = math.inf) -> float:
    """Return ``value`` if it is a finite number strictly between two bounds."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and above < value < below):
        bounds = [(" above", above), (" below", below)]
        rule = " and".join(f"{word} {bound:g}" for word, bound in bounds if math.isfinite(bound))
        raise ValueError(f"{name} must be a finite number{rule}; got {value!r}.")
    return float(value)


def as_floats(value: Any) -> FloatArray:
    """Copy an argument to an array of floats, which is NaN if it holds anything else."""
    try:
        if isinstance(value, tuple | list) and any(isinstance(v, np.float32) for v in value):
            return np.array([as_floats(each) for each in value])
        is_single = getattr(value, "dtype", None) == np.float32
        return widen(np.asarray(value)) if is_single else np.array(value, dtype=float)
    except (TypeError, ValueError):
        return np.array(np.nan)


def widen(values: np.ndarray) -> FloatArray:
    """Convert to double precision, so that a stored 0.1 becomes the 0.1 that one types."""
    wide = values.astype(float)
    if values.dtype != np.float32:
        return wide
    with np.errstate(all="ignore"):
        magnitude = np.floor(np.log10(np.abs(wide)))
        # Single precision holds six digits for certain, and mostly seven.
        for digits in (7, 6):
            scale = 10 ** np.maximum(digits - 1 - magnitude, 0)
            decimal = np.round(values * scale) / scale
            wide = np.where((decimal.astype(np.float32) == values) & (scale > 1), decimal, wide)
    return wide


def check_keywords(owner: str, given: Iterable[str], valid: Iterable[str]) -> None:
    """Refuse a keyword that ``owner`` does not take, listing those it does."""
    valid = list(valid)
    for name in given:
        if name not in valid and name in _DESIGN_ARGUMENTS:
            takers = sorted(_TAKERS[name])
            raise TypeError(
                f"{owner} has no argument {name!r}: it takes no such design, and its p-value would "
                f"not allow for one. The constructors that have it are {listing(takers)}."
            )
        if name not in valid:
            meant = "rng" if name in ("seed", "random_state") else name
            raise TypeError(
                f"{owner} has no argument {name!r}.{suggestion(meant, valid)} "
                f"Its arguments are {listing(valid, limit=50)}."
            )


def explain_keywords(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a method answer a misspelt keyword with the valid ones, which Python does not."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return function
    owner, valid = function.__qualname__.removesuffix(".__init__"), list(parameters)[1:]
    if function.__module__.startswith("ineqtests."):
        for name in _TAKERS.keys() & set(valid):
            _TAKERS[name].add(owner)

    @functools.wraps(function)
    def checked(*args: Any, **keywords: Any) -> Any:
        check_keywords(owner, keywords, valid)
        return function(*args, **keywords)

    return checked
