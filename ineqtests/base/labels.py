"""Labels and ordered categories, and the ways in which they are mistyped or stand for nothing."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._typing import IntArray
from .checks import listing, widen
from .codes import warn_of_codes
from .columns import is_numeric
from .containers import LARGEST_EXACT
from .errors import warn
from .text import is_categorical, refuse_stata_codes

#: Empty text, and Stata's missing values as it exports them.
_BLANK = re.compile(r"\s*(\.[a-z]?)?\s*")
_NO_ANSWER = re.compile(
    r"(don.?t|do not) know|refus(ed|al)|no answer|missing|unknown|not (applicable|stated)|n/a|dk"
)


def to_labels(column: pd.Series) -> tuple[IntArray, pd.Index]:
    """Return codes and the sorted labels that occur in a column without missing values."""
    if column.dtype == object:
        refuse_stata_codes(column.name, column.drop_duplicates())
        column = column.infer_objects()
    codes, found = pd.factorize(column, sort=True)
    levels = (
        pd.Index(np.asarray(found), tupleize_cols=False) if found.dtype == "category" else found
    )
    if is_numeric(levels.to_series()):
        levels = _plain_numbers(column.name, codes, levels)
    elif levels.inferred_type in ("string", "mixed", "mixed-integer"):
        _warn_of_blanks(column.name, codes, levels, _BLANK)
        if alike := [label for twins in look_alikes(levels) for label in twins]:
            warn(
                f"{column.name!r} has labels that differ only in case, spaces, type or encoding: "
                f"{spell_out(alike)}. They count as different labels; clean them if they mean the "
                "same."
            )
    return codes, levels


def joint_labels(columns: list[tuple[IntArray, pd.Index]]) -> tuple[IntArray, pd.Index]:
    """Return codes and labels for the combinations of several columns' labels that occur."""
    if len(columns) == 1:
        return columns[0]
    codes, levels = zip(*columns, strict=True)
    occurring, joint = np.unique(np.column_stack(codes), axis=0, return_inverse=True)
    return joint.ravel(), pd.MultiIndex(levels=levels, codes=occurring.T).to_flat_index()


def outer_stage(names: tuple[str, ...], columns: list[tuple[IntArray, pd.Index]]) -> int | None:
    """Return which of several columns of clusters holds all the others, and warn either way."""
    counts = [len(levels) for _, levels in columns]
    outer = int(np.argmin(counts))
    others = [codes for k, (codes, _) in enumerate(columns) if k != outer]
    if all(_is_nested(codes, columns[outer][0]) for codes in others):
        warn(
            f"Of the clusters {listing(names)}, {names[outer]!r} holds the others, so its "
            f"{counts[outer]:,} values are the clusters: the first stage of sampling accounts for "
            f"the later ones. Pass {names[outer]!r} alone to say so."
        )
        return outer
    warn(
        f"The clusters {listing(names)} are crossed, not nested, so each of their combinations "
        "counts as an independent cluster. That is not two-way clustering, and can reject far too "
        f"often. If they are stages of sampling, pass the first alone; if you mean the "
        f"combinations, write {':'.join(names)!r} with a formula."
    )
    return None


def is_ordered(column: pd.Series) -> bool:
    """Tell whether a column holds ordered categories."""
    is_declared = isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered
    return bool(is_declared and is_categorical(column))


def to_positions(column: pd.Series) -> np.ndarray:
    """Return the position of each ordered category, as a float."""
    codes = column.cat.codes.to_numpy()
    categories = column.cat.categories
    if categories.dtype.kind in "iuf":
        values = categories.to_numpy(float)[codes]
        warn_of_codes(column.name, values, values.min(), values.max())
    else:
        pattern = re.compile(f"{_BLANK.pattern}|{_NO_ANSWER.pattern}", re.IGNORECASE)
        _warn_of_blanks(column.name, codes, categories, pattern)
    return codes.astype(float)


def look_alikes(levels: pd.Index) -> list[list[Hashable]]:
    """Return the sets of labels that a reader would take for one."""
    spellings = defaultdict(list)
    for label in levels.tolist():
        text = str(int(label) if isinstance(label, float) and label.is_integer() else label)
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)
            text = "".join(c for c in text if unicodedata.category(c) != "Cf")
        spellings[" ".join(text.casefold().split())].append(label)
    return [twins for twins in spellings.values() if len(twins) > 1]


def spell_out(labels: list[Hashable]) -> str:
    """List labels, with escapes if that is the only way to show how they differ."""
    shown = [unicodedata.normalize("NFKC", repr(label)) for label in labels]
    return listing(labels) if len(set(shown)) == len(shown) else ", ".join(map(ascii, labels[:20]))


def _plain_numbers(name: Hashable, codes: IntArray, levels: pd.Index) -> pd.Index:
    values = np.asarray(levels.to_numpy(getattr(levels.dtype, "numpy_dtype", None)))
    if values.dtype.kind == "b":
        return pd.Index(values)
    if values.dtype.kind == "f":
        exact = 2**24 if values.dtype == np.float32 else LARGEST_EXACT
        if np.isfinite(largest := np.abs(values).max()) and largest > exact:
            warn(
                f"{name!r} holds labels that are too long for its floating-point type, so "
                "distinct ones may have been merged. Read it as text, as with dtype=str."
            )
        values = widen(values)
        if largest < LARGEST_EXACT and not (values % 1).any():
            values = values.astype(np.int64)  # a missing value had turned 1986 into 1986.0
    low, high = float(values.min()), float(values.max())
    warn_of_codes(name, values.astype(float)[codes], low, high)
    return pd.Index(values)


def _warn_of_blanks(name: Hashable, codes: IntArray, levels: pd.Index, blank: re.Pattern) -> None:
    found = [k for k, each in enumerate(levels) if isinstance(each, str) and blank.fullmatch(each)]
    if found and (count := int(np.isin(codes, found).sum())):
        labels = levels[found].tolist()
        warn(
            f"{name!r} is {' or '.join(map(repr, labels))} in {count:,} row{'s' * (count > 1)}, "
            f"which counts as a real value. If it means missing, use "
            f"column.mask(column.isin({labels}))."
        )


def _is_nested(inner: IntArray, outer: IntArray) -> bool:
    owner = np.empty(inner.max() + 1, dtype=outer.dtype)
    owner[inner] = outer
    return bool(np.array_equal(owner[inner], outer))
