"""A copy of some results in which the terms and groups have other names.

Every sentence, table and plot is then worded afresh. Replacing words in finished text would also
change the English around them, where a group is called "a" or "control".
"""

import copy
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from .groups import Groups
from .variable import Variable

Held = TypeVar("Held")


def relabelled(results: Held, data: Mapping[str, Variable], labels: Any) -> Held:
    """Return `results`, whose model holds `data`, with `labels` in the place of their names."""
    if labels is None:
        return results
    if not isinstance(labels, Mapping):
        raise TypeError(
            'labels must map terms and groups to words, as in {"np.log(wage)": "Log wage"}; got '
            f"{labels!r:.60}."
        )
    copies: dict[int, Any] = {}
    for role, variable in data.items():
        copies[id(variable)] = renamed = _rename(variable, labels, role == "exog")
        copies[id(variable.names)] = renamed.names
    return _copy(results, copies, labels, data)


def rename_term(name: str, labels: Mapping[Any, Any]) -> str:
    """Return a column's label. A dummy without one of its own takes that of its variable."""
    stem, level = re.split(r"(?=\[[A-Z]\.)|$", name, maxsplit=1)
    return str(labels[name]) if name in labels else f"{labels.get(stem, stem)}{level}"


def _rename(variable: Variable, labels: Mapping[Any, Any], holds_groups: bool) -> Variable:
    def renamed(values: pd.Index | None) -> pd.Index | None:
        if values is None:
            return None
        # A bare code such as 1 means something else in every column.
        bare = labels if holds_groups or values.inferred_type == "string" else {}
        words = [labels.get(f"{variable.name}={each}", bare.get(each, each)) for each in values]
        is_changed = words != values.tolist() and len(set(words)) == len(words)
        return pd.Index(words, tupleize_cols=False) if is_changed else values

    names = tuple(rename_term(name, labels) for name in variable.names)
    levels, categories = renamed(variable.levels), renamed(variable.categories)
    return replace(variable, names=names, levels=levels, categories=categories)


def _rename_groups(
    groups: Groups, labels: Mapping[Any, Any], data: Mapping[str, Variable]
) -> Groups:
    names, exog = [], data.get("exog")
    for label, name in zip(groups.labels, groups.names, strict=True):
        column, equals, value = name.rpartition("=")
        is_own = not equals or (exog is not None and column == exog.name)
        word = labels.get(name, labels.get(label) if is_own else None)
        names.append(f"{labels.get(column, column)}{equals}{value}" if word is None else str(word))
    return replace(groups, names=names)


def _copy(
    item: Any, copies: dict[int, Any], labels: Mapping[Any, Any], data: Mapping[str, Variable]
) -> Any:
    """Copy the containers and objects of ours that hold a name. All else is shared."""
    if id(item) in copies:
        return copies[id(item)]
    if isinstance(item, Groups):
        return copies.setdefault(id(item), _rename_groups(item, labels, data))
    is_ours = any(cls.__module__.startswith("ineqtests.") for cls in type(item).__mro__)
    parts: Mapping[Any, Any] = {}
    if type(item) is dict:
        parts = item
    elif type(item) in (list, tuple) or (is_ours and isinstance(item, tuple)):
        parts = dict(enumerate(item))
    elif is_ours:
        parts = getattr(item, "__dict__", {})
    copies[id(item)] = item  # which ends any cycle
    changed = {key: _copy(part, copies, labels, data) for key, part in parts.items()}
    if all(changed[key] is part for key, part in parts.items()):
        return item
    if isinstance(item, dict):
        other: Any = changed
    elif isinstance(item, list | tuple):
        other = getattr(item, "_make", type(item))(changed.values())
    else:
        vars(other := copy.copy(item)).update(changed)
    copies[id(item)] = other
    return other
