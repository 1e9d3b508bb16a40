"""The arguments that describe the sampling, checked and turned into a design."""

from collections.abc import Mapping, Sequence

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.checks import check_choice, check_flag, check_number, listing
from ..base.data import Variable
from ..base.errors import DataError
from .designs import Survey, TimeSeries, automatic_block_length

#: The rule for block lengths looks at about ten lags, which a shorter series cannot estimate.
_SHORTEST_SERIES = 20


def check_arguments(
    data: Mapping[str, Variable],
    is_survey: bool,
    time_series: bool,
    block_length: float | None,
    lone_clusters: str,
) -> None:
    """Refuse arguments that contradict each other, or would have no effect."""
    check_choice("lone_clusters", lone_clusters, ("raise", "merge"))
    if check_flag("time_series", time_series) and is_survey:
        raise ValueError(
            "time_series=True cannot be combined with weights, clusters or strata. For many "
            "short series, leave it out and make each series a cluster."
        )
    if lone_clusters == "merge" and "strata" not in data:
        raise ValueError("lone_clusters='merge' merges strata, but no strata were given.")
    if block_length is not None:
        if not time_series:
            raise ValueError("block_length applies only with time_series=True.")
        if check_number("block_length", block_length) < 1:
            raise ValueError(f"block_length must be at least 1; got {block_length!r}.")


def read_series(
    groups: IntArray, outcomes: Sequence[FloatArray], names: Sequence[str], block: float | None
) -> TimeSeries:
    """Return the design of a series in each group. Paired series share their longest block."""
    for values, name in zip(outcomes, names, strict=True):
        if len(values) < _SHORTEST_SERIES:
            raise DataError(
                f"A time series needs at least {_SHORTEST_SERIES} rows, "
                f"but {name} has {len(values)}."
            )
        if block is not None and block > len(values):
            raise DataError(f"block_length={block!r} exceeds the {len(values):,} rows of {name}.")
    lengths = np.array([block or automatic_block_length(values) for values in outcomes], float)
    return TimeSeries(groups, lengths if groups.any() else lengths.max(keepdims=True))


def read_survey(
    data: Mapping[str, Variable],
    groups: IntArray,
    rows: Sequence[IntArray],
    names: Sequence[str],
    lone_clusters: str,
) -> Survey:
    """Return the design of a survey. Without strata, groups that share no cluster are strata."""
    clusters = data["clusters"].values if "clusters" in data else None
    if strata := data.get("strata"):
        survey = Survey(strata.values, clusters)
        if (lone := survey.part_sizes == 1).any():
            if lone_clusters == "raise":
                raise DataError(
                    f"A stratum needs two or more {'rows' if clusters is None else 'clusters'} "
                    f"to show its sampling error, but in the rows used {strata.name!r} = "
                    f"{listing(strata.labels[lone], limit=10)} has only one. Combine it with a "
                    "similar stratum, or pass lone_clusters='merge'."
                )
            survey = Survey(_merge_lone(strata.values, survey.part_sizes, groups), survey.units)
    else:
        survey = Survey(np.zeros_like(groups), clusters)
        if not survey.n_shared(rows):
            survey = Survey(groups, clusters)
    for own, name in zip(rows, names, strict=True):
        if np.ptp(survey.units[own]) == 0:
            raise DataError(
                f"All of {name} lies in one cluster, so its sampling error cannot be "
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
