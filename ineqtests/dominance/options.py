"""The arguments of the constructors and of ``fit``, checked against each other."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.checks import check_choice, check_flag, check_integer, check_number
from ..base.errors import DataError
from ..base.groups import Groups
from ..base.plan import Plan
from ..base.variable import Variable
from .known_law import KnownLaw
from .selection import SELECTIONS

if TYPE_CHECKING:
    from .comparison import CurveComparison

FIT_OPTIONS = (
    "selection",
    "threshold",
    "combine",
    "subsample_size",
    "subsample_rule",
    "corrections",
)
_DEFAULT_SCHEMES = ("combined", "iid", "rao-wu", "stationary", "replicates")
SCHEMES = (*_DEFAULT_SCHEMES, "permutation", "multiplier", "subsampling", "wild", "residual")
#: The middle of the constants that Linton, Song and Whang try, at order 1 and above it.
_THRESHOLD_CONSTANTS = 0.5, 3.0
#: Far above any order in use. Higher powers lose the data's low end to rounding.
_MAX_ORDER = 20


@dataclass(frozen=True)
class Tuning:
    """Which curves are compared, where, and by which statistic: "ks", "cvm" or "least t"."""

    statistic: str
    order: int = 1
    lorenz: bool = False
    generalized: bool = False
    domain: Any = None
    grid: Any = None
    weighting: Callable[..., Any] | None = None
    adjustment: str | Callable[..., Any] = "linear"
    levels: str | None = None
    inverse_se: bool = False
    target: Hashable = "all"
    against: KnownLaw | None = None

    @property
    def establishes(self) -> bool:
        """Whether dominance is the alternative, so that a rejection establishes it."""
        return self.statistic == "least t"


def check_order(order: int) -> int:
    """Return the order of dominance."""
    if check_integer("order", order) > _MAX_ORDER:
        raise ValueError(f"order must be at most {_MAX_ORDER}; got {order}.")
    return int(order)


def read_categories(data: Mapping[str, Variable], tuning: Tuning) -> Tuning:
    """For an ordered outcome, refuse what needs distances, and turn labels into their codes."""
    outcome = data["endog"]
    if outcome.categories is None:
        return tuning
    needs_distances = {
        f"order {tuning.order}": tuning.order > 1,
        "statistic='cvm'": tuning.statistic == "cvm",
        "a weighting function": tuning.weighting is not None,
        "a regression on controls": "controls" in data,
        "a known law": tuning.against is not None,
    }
    for name in filter(needs_distances.get, needs_distances):
        outcome.require_numbers(f"{name} depends on the distances between them")
    domain, grid = (
        list(map(outcome.position, given)) if np.ndim(given) == 1 else given
        for given in (tuning.domain, tuning.grid)
    )
    return replace(tuning, domain=domain, grid=grid)


def check_roles(data: Mapping[str, Variable], groups: Groups, tuning: Tuning) -> dict[str, str]:
    """Refuse covariates that cannot be combined. Return the designs that they rule out, and why."""
    has_target = not isinstance(tuning.target, str) or tuning.target != "all"
    if has_target and "propensity" not in data:
        raise ValueError("target says whom a propensity reweights to. Give propensity too.")
    if has_target and "instrument" in data:
        raise ValueError("With an instrument the population is the compliers. Leave out target.")
    causal = [role for role in ("propensity", "instrument") if role in data]
    for role in causal:
        if "controls" in data:
            raise ValueError(
                f"controls cannot be combined with {role}. Put all the covariates in propensity, "
                "which assumes nothing about how they act on the outcome."
            )
        if "exog" not in data:
            raise ValueError(
                f"Paired outcomes have the same rows, so {role} does not apply. Leave it out."
            )
        if len(groups) > 2:
            raise DataError(
                f"{role} takes two groups, but {data['exog'].name!r} has {len(groups)}. Compare "
                "two at a time with subset, or merge some."
            )
    if (instrument := data.get("instrument")) and len(instrument.labels) != 2:
        raise DataError(
            f"The instrument must take two values, but {instrument.name!r} takes "
            f"{len(instrument.labels):,} in the rows used. Keep two with subset, or cut it in two."
        )
    if causal:
        return {"time_series": f"{causal[0]} is for a cross-section, or for clusters of rows."}
    if "controls" in data:
        reason = "controls are refitted to redrawn clusters, which they hide. Use propensity."
        return {"replicate_weights": reason}
    return {}


@dataclass(frozen=True)
class Options:
    """The choices for one run of the bootstrap. None marks one that does not apply."""

    scheme: str | None = None
    combine: str | None = None
    selection: str | None = None
    threshold: float | None = None
    subsample_size: int | tuple[int, ...] | None = None
    corrections: bool | None = None
    rare_loss_guard: bool | None = None
    subsample_rule: str | None = None

    @property
    def subsample_sizes(self) -> list[int]:
        """Each size of subsample that is drawn."""
        return [] if self.subsample_size is None else np.ravel(self.subsample_size).tolist()


def read_options(plan: Plan, comparison: "CurveComparison") -> Options:
    """Fill in the defaults, and refuse an option that would have no effect."""
    scheme, given = str(plan.variant), plan.options
    if plan.method != "bootstrap" or scheme not in SCHEMES:
        return Options()
    has_dominant = comparison.groups.dominant is not None
    tuning, sampling = comparison.tuning, comparison.sampling
    if tuning.lorenz or comparison.adjustment:
        corrected = scheme not in ("subsampling", "wild", "residual")
    else:  # where it is valid, the permutation does the work of the corrections
        corrected = scheme in ("rao-wu", "stationary", "replicates")
    # The other schemes, and a threshold, are the papers' procedures and stay as printed.
    is_default = scheme == "combined" or (
        scheme == sampling.scheme and (corrected or sampling.is_paired)
    )
    has_losses = tuning.order > 1 and tuning.statistic == "ks" and not comparison.propensity
    has_losses &= tuning.against is None  # its own draws show the losses that a sample misses
    guarded = is_default and has_losses and "threshold" not in given
    selection = check_choice("selection", given.get("selection", "contact"), SELECTIONS)
    combine = check_choice("combine", given.get("combine", "pvalues"), ("pvalues", "minimum"))
    subsampling = scheme == "subsampling"
    obstacles = {
        "selection": subsampling and "subsamples are neither centred nor selected from",
        "threshold": (subsampling or selection != "contact") and "there is no contact set",
        "subsample_size": not subsampling and "it needs scheme='subsampling'",
        "subsample_rule": np.size(given.get("subsample_size", 0)) < 2
        and "it needs several values of subsample_size",
        "corrections": not (corrected or guarded) and f"scheme={scheme!r} has none for this model",
        "combine": has_dominant and "it needs dominant=None",
    }
    for name in given:
        if obstacles[name]:
            raise ValueError(f"{name} does not apply here: {obstacles[name]}. Leave it out.")
    combine = None if has_dominant else combine
    if subsampling:
        sizes = _read_sizes(given.get("subsample_size"), int(sampling.design.part_sizes.min()))
        if len(sizes) == 1:
            return Options(scheme, combine, subsample_size=sizes[0])
        rule = given.get("subsample_rule", "mean-critical-value")
        check_choice("subsample_rule", rule, ("mean-critical-value", "median-pvalue"))
        return Options(scheme, combine, subsample_size=sizes, subsample_rule=rule)
    threshold = _read_threshold(given.get("threshold"), comparison)
    wanted = check_flag("corrections", given.get("corrections", True))
    corrections, guard = (wanted if applies else None for applies in (corrected, guarded))
    return Options(scheme, combine, selection, threshold, None, corrections, guard)


def _read_sizes(given: Any, fewest: int) -> tuple[int, ...]:
    """Return the sizes of the subsamples of a group of `fewest` rows."""
    if given is None:
        given = math.ceil(math.sqrt(fewest))
    sizes = list(given) if np.ndim(given) == 1 and len(given) else [given]
    for size in sizes:
        if check_integer("subsample_size", size, minimum=2) >= fewest:
            raise DataError(
                f"subsample_size must be below the {fewest:,} rows of the smallest group; "
                f"got {size}."
            )
    return tuple(map(int, sizes))


def _read_threshold(given: Any, comparison: "CurveComparison") -> float | None:
    """Read a number, or "cube-root" with or without its constant."""
    if given is None:
        return None
    if isinstance(given, str):
        given = given, _THRESHOLD_CONSTANTS[comparison.tuning.order > 1]
    if not (isinstance(given, tuple | list) and len(given) == 2):
        return check_number("threshold", given, above=0)
    check_choice("A threshold that is not a number", given[0], ["cube-root"])
    constant = check_number("The constant of the threshold", given[1], above=0)
    sizes = np.array(comparison.sizes)
    return constant / float(np.cbrt(sizes[np.isfinite(sizes)].mean()))


def check_single_sample(data: Mapping[str, Variable], design: Mapping[str, Any]) -> None:
    """Refuse all that a comparison with a known law cannot follow."""
    if "exog" in data or len(data["endog"].names) > 1:
        raise DataError(
            'A known law is compared with one sample, as in "y ~ 1". Test each group in turn.'
        )
    others = [*(data.keys() - {"endog", "frequencies"}), *["time_series"] * design["time_series"]]
    if others:
        raise ValueError(
            f"The test against a known law draws independent rows from it, so it takes no "
            f"{others[0]}. To test that the sample has this very law, use GoodnessOfFit."
        )
