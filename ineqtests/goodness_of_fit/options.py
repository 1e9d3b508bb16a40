"""The arguments of the constructors, checked against each other."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .._typing import BoolArray
from ..base.checks import check_choice, check_number, suggestion
from ..base.errors import DataError
from ..base.variable import Variable
from ..sampling import Sampling
from .conditional import Linkage
from .estimation import Family
from .facts import FACTS, facts_of
from .law import shape_names
from .quadratic import Clusters
from .recording import DIRECTIONS
from .stable import STABLE
from .statistic import SIGNS, STATISTICS

#: With so many clusters a 5% test already rejects only 2% of true nulls, and has little power.
_FEWEST_CLUSTERS = 10
_REFUSED_DESIGNS = {
    "replicate_weights": "the level of this test has been measured only with clusters and strata. "
    "Pass those, or weights alone if the rows are independent."
}


class GeneralizedLinear(NamedTuple):
    """A value of ``dist`` under which the regressors move the family's mean."""

    name: str
    linkage: Linkage


class Rounding(NamedTuple):
    """The argument ``rounding``. A unit of None is to be found from the data."""

    unit: float | None
    direction: str


def read_rounding(rounding: Any) -> Rounding | None:
    """Read a unit or "auto", alone or with a direction."""
    if rounding is None:
        return None
    is_pair = isinstance(rounding, tuple | list) and len(rounding) == 2
    unit, direction = rounding if is_pair else (rounding, "nearest")
    check_choice("The direction of rounding", direction, DIRECTIONS)
    if not isinstance(unit, str):
        return Rounding(check_number("The unit of rounding", unit, above=0), direction)
    if unit != "auto":
        raise ValueError(
            'rounding must be a unit such as 0.1, "auto", or either with a direction, as in '
            f'(1, "down"); got {rounding!r}.'
        )
    return Rounding(None, direction)


def read_statistic(
    statistic: str | None, alternative: str, obstacle: str | None, is_glm: bool
) -> str:
    """Return the statistic. An `obstacle` says what the data have that rules out the supremum."""
    check_choice("alternative", alternative, SIGNS)
    if statistic is None:
        statistic = "ad" if obstacle or (is_glm and alternative == "two-sided") else "ks"
    if check_choice("statistic", statistic, STATISTICS) == "ks" and obstacle:
        raise ValueError(
            f'statistic="ks" needs exact, independent values, and these data have {obstacle}. Use '
            'statistic="ad" or "cvm".'
        )
    if statistic != "ks" and alternative != "two-sided":
        raise ValueError(
            f"statistic={statistic!r} counts gaps of either sign. Leave out alternative, which "
            'belongs to statistic="ks".'
        )
    return statistic


def unpack_censored(data: Any, *row_inputs: Any) -> tuple[Any, pd.Series]:
    """Return the values of a ``scipy.stats.CensoredData``, and which of them are censored."""
    if any(each is not None for each in row_inputs):
        raise ValueError(
            "CensoredData does not keep the order of its rows, so no other column can be matched "
            "to it. Pass the values, and mark the rows with censored."
        )
    # The class offers no public way to read its values.
    parts = {name.lstrip("_"): values for name, values in vars(data).items()}
    if len(parts["left"]) or len(parts["interval"]):
        raise DataError(
            "Only censoring on the right can be tested: for other kinds the data do not show how "
            "a row came to be censored, on which the null law depends. If the intervals are equal "
            "bins, pass their midpoints with rounding."
        )
    values = np.r_[parts["uncensored"], parts["right"]]
    return values, pd.Series(np.arange(len(values)) >= len(parts["uncensored"]), name="censored")


def read_censored(censored: Variable, used: BoolArray | slice) -> BoolArray | None:
    """Mark the censored rows among those used, if there are any."""
    flags = censored.values[used]
    if (odd := flags[(flags != 0) & (flags != 1)]).size:
        raise DataError(
            f"{censored.name!r} must be True or 1 where a row is censored and False or 0 "
            f"elsewhere, but it holds {odd[0]:g}. For a top code, pass outcome >= code."
        )
    return flags == 1 if flags.any() else None


def read_sampling(
    data: Mapping[str, Variable],
    time_series: bool,
    block_length: float | None,
    lone_clusters: str,
    replicate_scale: float | None,
) -> tuple[Sampling, Clusters] | None:
    """Return the sampling and its independent sets of rows, unless the rows are just those."""
    has_options = block_length is not None or replicate_scale is not None
    is_plain = time_series is False and lone_clusters == "raise" and not has_options
    if is_plain and not data.keys() & Sampling.inputs.keys():
        return None
    n = len(data["endog"].values)
    if time_series and block_length is None:
        block_length = n / round(np.sqrt(n))
    sampling = Sampling(
        data,
        time_series=time_series,
        block_length=block_length,
        lone_clusters=lone_clusters,
        replicate_scale=replicate_scale,
        refuses=_REFUSED_DESIGNS,
    )
    if sampling.has_independent_rows:
        return None
    if block_length is None:
        design = sampling.design
        units = design.units[sampling.weights > 0]
        clusters = Clusters(units, design.part_of_unit, design.part_sizes)
    else:
        count = round(n / block_length)
        clusters = Clusters(
            np.arange(n) * count // n, np.zeros(count, dtype=int), np.array([count])
        )
    if clusters.count < _FEWEST_CLUSTERS:
        raise DataError(
            f"The test needs at least {_FEWEST_CLUSTERS} {unit_name(sampling)}, and these data "
            f"have {clusters.count}. With fewer it could hardly ever reject; only more data help."
        )
    return sampling, clusters


def unit_name(sampling: Sampling) -> str:
    """Name the independent sets of rows that `Clusters.count` counts."""
    if sampling.time_series:
        return "blocks of the series"
    settings = sampling.settings()
    name = "clusters" if "n_clusters" in settings else "rows"
    return name + ", less one for each further stratum" * (settings["n_strata"] > 1)


def read_family(dist: Any, fixed: Any, has_regressors: bool) -> Family:
    """Return the family that ``dist`` names, with the parameters that it is to hold."""
    if isinstance(dist, str):
        dist = _look_up(dist)
    unfrozen = getattr(dist, "dist", dist)
    _check_kind(dist, unfrozen)
    bare = Family(unfrozen, {})
    if unfrozen is not dist:
        if fixed:
            raise ValueError(
                "A frozen distribution already fixes every parameter. Leave out fixed, or pass "
                f"dist={unfrozen.name!r} to estimate the others."
            )
        fixed = {name: value for name, value in [("loc", 0), ("scale", 1)] if name in bare.names}
        fixed |= dict(zip(bare.names, dist.args, strict=False)) | dist.kwds
    if not isinstance(fixed, Mapping | None):
        raise ValueError(f'fixed must be a dict such as {{"loc": 0}}; got {fixed!r}.')
    given = dict(fixed or {})
    for name in given:
        check_choice(f"For {unfrozen.name!r}, each key of fixed", name, bare.names)
    defaults = _customary_values(bare, has_regressors)
    defaults = {name: value for name, value in defaults.items() if name not in given}
    values = defaults | {k: _fixed_value(k, v, unfrozen) for k, v in given.items() if v is not None}
    frozen = None
    if isinstance(unfrozen, scipy.stats.rv_continuous) and len(values) == len(bare.names):
        frozen = unfrozen(**values) if unfrozen is dist else dist
    family = Family(unfrozen, values, defaults, frozen)
    _check_shapes(family)
    if family.is_discrete:
        _check_counts(family, has_regressors)
    return family


def _check_kind(dist: Any, unfrozen: Any) -> None:
    if unfrozen is STABLE or isinstance(
        unfrozen, scipy.stats.rv_continuous | scipy.stats.rv_discrete
    ):
        return
    if hasattr(dist, "iccdf"):
        raise ValueError(
            "SciPy's newer distribution classes, such as scipy.stats.Normal, are not supported. "
            'Pass a classic family, as in dist="norm", or a law such as scipy.stats.norm(0, 1).'
        )
    raise ValueError(
        'dist must be a name such as "gamma", a family such as scipy.stats.gamma, or a frozen '
        f"distribution such as scipy.stats.gamma(2); got {dist!r}."
    )


def _fixed_value(name: str, value: Any, dist: Any) -> float:
    may_be_infinite = facts_of(dist).has_open_ends and name in shape_names(dist)
    if may_be_infinite and value in (-np.inf, np.inf):
        return float(value)
    return check_number(f"The fixed {name}", value, above=0 if name == "scale" else -np.inf)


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
        "dist must be 'stable' or name a family of scipy.stats, such as 'norm', 'expon', 'gamma', "
        f"'lognorm', 'weibull_min', 'poisson' or 'nbinom'; got {name!r}.{hint}"
    )


def _customary_values(family: Family, has_regressors: bool) -> dict[str, float]:
    """Keep counts and positive amounts on the half-line, and shares on the unit interval."""
    dist, values = family.dist, dict(family.facts.customary)
    if family.is_discrete:
        return {"loc": 0.0}
    if has_regressors:
        return values
    if dist.a >= 0 and dist.b == np.inf:
        return values | {"loc": 0.0}
    return {"loc": 0.0, "scale": 1.0} if (dist.a, dist.b) == (0, 1) and dist.shapes else values


def _check_shapes(family: Family) -> None:
    if reason := family.facts.refusal(family.free):
        raise ValueError(f"{family.dist.name!r} cannot be tested as given. {reason}")
    held = {name: family.fixed[name] for name in shape_names(family.dist) if name in family.fixed}
    # Every shape of the counts that can be fitted may be a half, whatever the others are.
    if len(held) == len(shape_names(family.dist)) or family.facts.shapes_at:
        law = family.law(dict.fromkeys(family.free, 0.5) | held)
        if np.isnan(law.support[0]):
            valid = family.facts.valid_shapes
            raise ValueError(f"{held} is not a valid shape for {family.dist.name!r}.{valid}")


def _check_counts(family: Family, has_regressors: bool) -> None:
    name = family.dist.name
    if "loc" in family.free:
        raise ValueError(f"The loc of {name!r} cannot be estimated. Hold it at a whole number.")
    if family.free and not family.facts.shapes_at:
        raise ValueError(
            "The discrete families that can be fitted are 'poisson', 'nbinom', 'geom' and 'binom'. "
            f"To test one law of {name!r}, freeze it or fix every parameter."
        )
    if has_regressors and not (family.facts.takes_regressors and family.names[-2] in family.free):
        raise ValueError(
            "Counts with regressors need dist='poisson' or dist='nbinom', of which only n may be "
            'fixed. For the geometric law from zero, use the second with fixed={"n": 1}.'
        )
