"""The arguments of the constructors and of ``fit``, checked against each other."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..base.checks import check_choice, check_flag, check_integer, check_number
from ..base.errors import DataError
from ..base.plan import Plan
from .selection import SELECTIONS

if TYPE_CHECKING:
    from .comparison import CurveComparison

FIT_OPTIONS = ("selection", "threshold", "combine", "subsample_size", "corrections")
_DEFAULT_SCHEMES = ("combined", "iid", "rao-wu", "stationary")
SCHEMES = (*_DEFAULT_SCHEMES, "permutation", "multiplier", "subsampling", "wild")
#: Far above any order in use. Higher powers lose the data's low end to rounding.
_MAX_ORDER = 20


@dataclass(frozen=True)
class Tuning:
    """Which curves are compared, where, and by which statistic: "ks", "cvm" or "least t"."""

    statistic: str
    order: int = 1
    lorenz: bool = False
    generalized: bool = False
    domain: tuple[float, float] | None = None
    grid: Any = None
    weighting: Callable[..., Any] | None = None
    adjustment: str | Callable[..., Any] = "linear"
    levels: str | None = None

    @property
    def establishes(self) -> bool:
        """Whether dominance is the alternative, so that a rejection establishes it."""
        return self.statistic == "least t"


def check_order(order: int) -> int:
    """Return the order of dominance."""
    if check_integer("order", order) > _MAX_ORDER:
        raise ValueError(f"order must be at most {_MAX_ORDER}; got {order}.")
    return int(order)


@dataclass(frozen=True)
class Options:
    """The choices for one run of the bootstrap. None marks one that does not apply."""

    scheme: str | None = None
    combine: str | None = None
    selection: str | None = None
    threshold: float | None = None
    subsample_size: int | None = None
    corrections: bool | None = None


def read_options(plan: Plan, comparison: "CurveComparison") -> Options:
    """Fill in the defaults, and refuse an option that would have no effect."""
    scheme, given = str(plan.variant), plan.options
    if plan.method != "bootstrap" or scheme not in SCHEMES:
        return Options()
    has_dominant = comparison.groups.dominant is not None
    if comparison.tuning.lorenz or comparison.adjustment:
        corrected = scheme not in ("subsampling", "wild")
    else:  # where it is valid, the permutation does the work of the corrections
        corrected = scheme in ("rao-wu", "stationary")
    selection = check_choice("selection", given.get("selection", "contact"), SELECTIONS)
    combine = check_choice("combine", given.get("combine", "pvalues"), ("pvalues", "minimum"))
    subsampling = scheme == "subsampling"
    obstacles = {
        "selection": subsampling and "subsamples are neither centred nor selected from",
        "threshold": (subsampling or selection != "contact") and "there is no contact set",
        "subsample_size": not subsampling and "it needs scheme='subsampling'",
        "corrections": not corrected and f"scheme={scheme!r} has none for this model",
        "combine": has_dominant and "it needs dominant=None",
    }
    for name in given:
        if obstacles[name]:
            raise ValueError(f"{name} does not apply here: {obstacles[name]}. Leave it out.")
    combine = None if has_dominant else combine
    if subsampling:
        fewest = int(comparison.sampling.design.part_sizes.min())
        size = given.get("subsample_size", math.ceil(math.sqrt(fewest)))
        if check_integer("subsample_size", size, minimum=2) >= fewest:
            raise DataError(
                f"subsample_size must be below the {fewest:,} rows of the smallest group; "
                f"got {size}."
            )
        return Options(scheme, combine, subsample_size=int(size))
    threshold = given.get("threshold")
    if threshold is not None:
        threshold = check_number("threshold", threshold, above=0)
    corrections = check_flag("corrections", given.get("corrections", True)) if corrected else None
    return Options(scheme, combine, selection, threshold, corrections=corrections)
