"""The arguments that describe the sampling, checked and turned into a design."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.checks import check_choice, check_flag, check_number, listing
from ..base.errors import DataError
from ..base.variable import Variable
from .designs import Replicates, Survey, TimeSeries, automatic_block_length

#: The rule for block lengths looks at about ten lags, which a shorter series cannot estimate.
_SHORTEST_SERIES = 20
#: Every replicate estimates the population's size. Most of them missing it by this factor are
#: not weights at all, but multipliers of them or flags.
_SAME_POPULATION = 1.5


def check_arguments(
    data: Mapping[str, Variable],
    is_survey: bool,
    time_series: bool,
    block_length: float | None,
    lone_clusters: str,
    replicate_scale: float | None,
    refuses: Mapping[str, str],
) -> None:
    """Refuse arguments that contradict each other, or would have no effect."""
    check_choice("lone_clusters", lone_clusters, ("raise", "merge"))
    check_flag("time_series", time_series)
    for name, reason in refuses.items():
        if name in data or (name == "time_series" and time_series):
            raise ValueError(f"{name} is not available: {reason}")
    if replicate_scale is not None and "replicate_weights" not in data:
        raise ValueError("replicate_scale applies only with replicate_weights.")
    if time_series and is_survey:
        raise ValueError(
            "time_series=True cannot be combined with weights, clusters or strata. For many "
            "short series, leave it out and make each series a cluster."
        )
    if time_series and "frequencies" in data:
        raise ValueError(
            "time_series=True cannot be combined with frequencies, which say nothing of the order "
            "of the rows. Give a row for each date."
        )
    if lone_clusters == "merge" and "strata" not in data:
        raise ValueError("lone_clusters='merge' merges strata, but no strata were given.")
    if block_length is not None:
        if not time_series:
            raise ValueError("block_length applies only with time_series=True.")
        if check_number("block_length", block_length) < 1:
            raise ValueError(f"block_length must be at least 1; got {block_length!r}.")


def read_replicates(data: Mapping[str, Variable], scale: float | None) -> Replicates:
    """Return the design of a survey that gives replicate weights."""
    if "weights" not in data or "clusters" in data or "strata" in data:
        raise ValueError(
            "replicate_weights take the place of clusters and strata. Give them with weights, "
            "those of the full sample, and without the other two."
        )
    if scale is None:
        raise ValueError(
            "replicate_weights need replicate_scale, the factor on the sum of squares in the "
            "survey's variance formula. For R replicates it is 4 / R for successive differences "
            "(ACS, CPS), 1 / (R * (1 - k) ** 2) for half samples with Fay's k (PISA has k = 0.5), "
            "(R - 1) / R for the unstratified jackknife and 1 / (R - 1) for the bootstrap."
        )
    scale = check_number("replicate_scale", scale, above=0)
    weights, replicates = data["weights"], data["replicate_weights"].values
    if replicates.shape[1] < 2:
        raise DataError("replicate_weights need a column for each replicate, but there is one.")
    used = weights.values > 0
    if count := np.count_nonzero(replicates[~used].any(axis=1)):
        raise DataError(
            f"{weights.name!r} is zero in {count:,} rows whose replicate weights are not. For a "
            "subpopulation, leave the other rows out: the replicates still carry the design."
        )
    ratio = np.median(replicates.sum(axis=0)) / weights.values.sum()
    if not 1 / _SAME_POPULATION < ratio < _SAME_POPULATION:
        raise DataError(
            f"The replicate weights add up to {ratio:.3g} times the total of {weights.name!r}. "
            "They must be whole weights on its scale: if they are factors, multiply them by it."
        )
    shifts = np.subtract(replicates.T, weights.values, order="C")
    shifts *= np.sqrt(scale) / np.where(used, weights.values, 1)
    if not shifts.any():
        raise DataError(f"Every replicate weight equals {weights.name!r}. Check the columns.")
    return Replicates(shifts)


def read_series(
    groups: IntArray, outcomes: Sequence[FloatArray], names: Sequence[str], block: float | None
) -> TimeSeries:
    """Return the design of a series in each group. Paired series share their longest block."""
    for values, name in zip(outcomes, names, strict=True):
        if len(values) < _SHORTEST_SERIES:
            raise DataError(
                f"A time series needs at least {_SHORTEST_SERIES} rows, "
                f"but {name!r} has {len(values)}."
            )
        if block is not None and block > len(values):
            raise DataError(f"block_length={block!r} exceeds the {len(values):,} rows of {name!r}.")
    lengths = np.array([block or automatic_block_length(values) for values in outcomes], float)
    return TimeSeries(groups, lengths if groups.any() else lengths.max(keepdims=True), bool(block))


def read_survey(
    data: Mapping[str, Variable],
    groups: IntArray,
    rows: Sequence[IntArray],
    names: Sequence[str],
    lone_clusters: str,
    fixed_groups: bool,
) -> Survey:
    """Return the design of a survey. Without strata, fixed groups that share no cluster are."""
    clusters = data["clusters"].values if "clusters" in data else None
    if strata := data.get("strata"):
        survey = Survey(strata.values, clusters)
        if (lone := survey.part_sizes == 1).any():
            if lone_clusters == "raise":
                raise DataError(
                    f"A stratum needs two or more {'rows' if clusters is None else 'clusters'} "
                    f"to show its sampling error, but in the rows used {strata.name!r} = "
                    f"{listing(strata.labels[lone], limit=10)} has only one. If they are a "
                    "subpopulation, keep the survey's other rows, with a weight of zero. Otherwise "
                    "combine it with a similar stratum, or pass lone_clusters='merge'."
                )
            survey = Survey(_merge_lone(strata.values, survey.part_sizes, groups), survey.units)
    else:
        survey = Survey(np.zeros_like(groups), clusters)
        if fixed_groups and not survey.n_shared(rows):
            survey = Survey(groups, clusters)
    for own, name in zip(rows, names, strict=True):
        if np.ptp(survey.units[own]) == 0:
            raise DataError(
                f"All of {name!r} lies in one cluster, so its sampling error cannot be "
                "estimated. Each group needs at least two clusters, and better ten."
            )
    return survey


def _merge_lone(strata: IntArray, sizes: IntArray, groups: IntArray) -> IntArray:
    """Return each row's stratum, after those of one cluster are merged within each group."""
    lone, merged = sizes == 1, np.arange(len(sizes))
    owner = groups[np.unique(strata, return_index=True)[1]]
    for group in np.unique(owner[lone]):
        members = np.flatnonzero(lone & (owner == group))
        merged[members] = members[0]
        if len(members) == 1 and not lone.all():
            # The smallest stratum of the same group takes it in, or failing that of another.
            merged[members] = np.lexsort((sizes, owner != group, lone))[0]
        elif len(members) == 1:
            merged[:] = 0
            break
    return np.unique(merged, return_inverse=True)[1][strata]
