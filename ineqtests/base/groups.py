"""The groups that a test compares: their labels, names and rows."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray, IntArray
from ..report.cells import in_words
from .checks import check_flag, listing, suggestion, widen
from .containers import distinct_columns, split_columns, to_series
from .dates import check_dates
from .errors import DataError
from .labels import look_alikes, spell_out
from .rows import complete_rows, shared_index
from .variable import Variable

#: Enough for the states of a country. The pairs grow as the square, and more suggests a mistake.
MAX_GROUPS = 60


@dataclass(frozen=True)
class Groups:
    """The groups' labels, their names in a sentence, and the position of the dominant one."""

    labels: pd.Index
    names: list[str]
    dominant: int | None

    def __len__(self) -> int:
        return len(self.names)

    @property
    def others(self) -> str:
        """Every group but the dominant one, in words."""
        return in_words([name for k, name in enumerate(self.names) if k != self.dominant])

    def claim(self, dominant: int, dominated: int) -> str:
        """Say that one group dominates another."""
        return f"{self.names[dominant]} dominates {self.names[dominated]}"


def read_groups(data: Mapping[str, Variable], dominant: Hashable | None) -> Groups:
    """Return the groups of ``exog`` or, without it, the paired columns of ``endog``."""
    outcomes, groups = data["endog"], data.get("exog")
    if (groups is None) == (len(outcomes.names) == 1):
        raise DataError(
            'Give one outcome and the groups, as in "y ~ group", or paired outcomes alone, as '
            f'in "a + b ~ 1"; got {listing(outcomes.names)} with '
            f"{'no groups' if groups is None else 'groups'}. "
            "Separate samples go to from_samples."
        )
    source = groups or outcomes
    labels = source.labels
    if len(labels) > MAX_GROUPS:
        raise DataError(
            f"{source.name!r:.60} gives {len(labels):,} groups, and at most {MAX_GROUPS} can "
            "be compared. If it is continuous, cut it into groups with pandas.qcut, or use "
            "StochasticMonotonicity. Separate samples go to from_samples."
        )
    if len(labels) == 1:
        raise DataError(
            f"{source.name!r} holds only one group, {listing(labels)}, in the rows used. "
            "The test needs two or more."
        )
    if labels.has_duplicates:
        raise DataError(f"The paired outcomes need distinct names; got {listing(labels)}.")
    return name_groups(labels, source, dominant)


def name_groups(labels: pd.Index, source: Variable, dominant: Hashable | None) -> Groups:
    """Return the groups with these labels, which are values or columns of `source`."""
    known = labels.tolist()
    if dominant is not None and (not isinstance(dominant, Hashable) or dominant not in known):
        raise DataError(
            f"dominant={dominant!r} is not among the groups in the rows used, which are "
            f"{listing(known)}.{suggestion(dominant, known)}"
        )
    names = [_name(source, label) for label in labels]
    return Groups(labels, names, None if dominant is None else known.index(dominant))


def _name(source: Variable, label: Hashable) -> str:
    if isinstance(label, tuple):
        return f"({', '.join(map(str, label))})"
    if not isinstance(label, str) or (source.levels is not None and _is_bare(label)):
        return f"{source.name}={label}"
    is_legible = label.isprintable() and label == label.strip() and label.strip(".")
    return label if is_legible else repr(label)


def _is_bare(label: str) -> bool:
    """Tell whether a label says nothing without the name of its variable."""
    return label.lower() in ("yes", "no", "y", "n", "true", "false") or label.isdigit()


def row_weights(data: Mapping[str, Variable]) -> FloatArray:
    """Return the sampling weights, the largest being one, or ones if there are none."""
    weights = data["weights"].values if "weights" in data else np.ones(len(data["endog"].values))
    return weights / weights.max()


def rows_by_group(
    data: Mapping[str, Variable], codes: IntArray | None, names: Sequence[str]
) -> list[IntArray]:
    """Return each group's rows of positive weight. Without `codes`, all groups share the rows."""
    used = row_weights(data) > 0
    rows: list[IntArray] = []
    for code, name in enumerate(names):
        rows.append(np.flatnonzero(used if codes is None else used & (codes == code)))
        if (count := len(rows[-1])) < 2:
            weighted = " with positive weight" if "weights" in data else ""
            raise DataError(
                f"Each group needs at least two observations{weighted}, but "
                f"{_explain_rare(data.get('exog'), code, name, count)}"
            )
    return rows


def _explain_rare(groups: Variable | None, code: int, name: str, count: int) -> str:
    advice = "Leave it out, or check that the groups are labels and not measurements."
    if groups is None or groups.levels is None or code >= len(groups.levels):
        return f"{name!r} has {count}. {advice}"
    label = groups.levels.tolist()[code]
    for twins in look_alikes(groups.levels):
        if label in twins:
            advice = f"The labels {spell_out(twins)} count as different; make them one."
    return f"{label!r} in {groups.name!r} has {count}. {advice}"


def stack_samples(
    samples: Any, paired: bool, roles: Iterable[str], keywords: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """Turn one sample for each group into a constructor's arguments. `roles` describe rows."""
    named = distinct_columns(samples)
    if len(named) < 2:
        raise DataError(
            'samples must name two or more groups, as in {"a": a, "b": b}; got '
            f"{listing(named) or type(samples).__name__}."
        )
    columns = [to_series(values, str(label)) for label, values in named.items()]
    for column, values in zip(columns, named.values(), strict=True):
        if keywords.get("time_series") is True and isinstance(values, pd.Series):
            check_dates(values.index)
        if column.empty:
            raise DataError(f"The sample {column.name!r} is empty.")
        if keywords.get("weights") is None:  # or the gaps may be in rows that do not count
            complete_rows([column], keywords.get("missing", "raise"))
    if check_flag("paired", paired):
        if keywords.get("dominant") in list(named):
            keywords["dominant"] = str(keywords["dominant"])
        return [{str(label): values for label, values in named.items()}], keywords
    for role in keywords.keys() & set(roles):
        if keywords[role] is not None:
            keywords[role] = _stack(role, keywords[role], named)
    codes = np.repeat(np.arange(len(columns)), list(map(len, columns)))
    groups = pd.Categorical.from_codes(codes, pd.Index(list(named), tupleize_cols=False))
    names = {getattr(values, "name", None) for values in named.values()}
    dtypes = {column.dtype for column in columns}
    if len(dtypes) > 1 and any(isinstance(dtype, pd.CategoricalDtype) for dtype in dtypes):
        raise DataError("The samples must all be numbers, or all have the same ordered categories.")
    if len(dtypes) > 1:  # pandas would widen single precision by padding its binary digits
        columns = [pd.Series(widen(c.to_numpy())) if c.dtype == np.float32 else c for c in columns]
    outcome = pd.concat(columns, ignore_index=True)
    return [outcome.rename(names.pop() if len(names) == 1 else None), groups], keywords


def _stack(role: str, given: Any, samples: Mapping[Hashable, Any]) -> pd.DataFrame:
    """Put the groups' values of one row input on top of each other."""
    parts = distinct_columns(given)
    if parts.keys() != samples.keys():
        raise DataError(
            f"With unpaired samples, {role} must be a dict with an entry for each of "
            f"{listing(samples)}."
        )
    frames = []
    for label, values in samples.items():
        frames.append(pd.concat(split_columns(parts[label], role), axis=1))
        if frames[-1].shape[1] == 1:
            frames[-1].columns = frames[0].columns[:1]
        shared_index([(label, values), (role, parts[label])])
        if len(frames[-1]) != len(values) or set(frames[-1]) != set(frames[0]):
            raise DataError(
                f"The {role} of {label!r} need one row for each of its {len(values):,} values, and "
                f"the same columns as in the other groups; got {len(frames[-1]):,} rows of "
                f"{listing(frames[-1])}."
            )
    return pd.concat(frames, ignore_index=True)
