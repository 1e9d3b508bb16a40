"""The checks of the treatment and the instrument, and the comparisons that the rows allow."""

import dataclasses
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ..._typing import IntArray
from ...base.checks import listing
from ...base.errors import DataError
from ...base.groups import MAX_GROUPS, row_weights
from ...base.variable import Variable
from ...numerics.ranks import first_of_ties

#: With fewer rows a side's shares move in steps of over 0.1, far from their normal limit.
FEWEST_ROWS = 10
#: A comparison keeps about 100 kB and takes a few hundredths of a second.
_MOST_COMPARISONS = 2000

REFUSED = {
    "time_series": "the test takes the rows, or their clusters, to be independent. For many short "
    "series, leave it out and make each series a cluster."
}


class Pair(NamedTuple):
    """The rows of one cell at two adjacent values of the instrument, of which `step` is lower."""

    cell: Hashable
    step: int
    higher: IntArray
    lower: IntArray


def check_roles(data: Mapping[str, Variable]) -> None:
    """Refuse a treatment or an instrument that is not one column with a few values."""
    if "exog" not in data or "instrument" not in data:
        raise DataError(
            "The test needs a treatment and an instrument, as in "
            "from_formula('y ~ treatment', data, instrument='z')."
        )
    remedies = {
        "exog": ("treatment", "Covariates go in by or propensity."),
        "instrument": ("instrument", "Test one at a time, with the others in by."),
    }
    for role, (word, remedy) in remedies.items():
        variable = data[role]
        if len(variable.names) > 1:
            raise DataError(f"The test takes one {word}; got {listing(variable.names)}. {remedy}")
        if len(variable.labels) > MAX_GROUPS:
            raise DataError(
                f"The {word} {variable.name!r} has {len(variable.labels):,} values, and the test "
                f"takes at most {MAX_GROUPS}. Cut it into ordered groups with pandas.qcut."
            )
    used = row_weights(data) > 0
    for role in ("endog", *remedies):
        dataclasses.replace(data[role], values=data[role].values[used]).require_variation()


def find_pairs(data: Mapping[str, Variable]) -> tuple[list[Pair], int]:
    """Return the comparisons that have enough rows on both sides, and the number of the others."""
    instrument, by = data["instrument"], data.get("by")
    n_values, rows = len(instrument.labels), np.flatnonzero(row_weights(data) > 0)
    keys = instrument.values[rows] + (n_values * by.values[rows] if by else 0)
    order = np.argsort(keys, kind="stable")
    rows, keys = rows[order], keys[order]
    starts = np.flatnonzero(first_of_ties(keys))
    stops = np.append(starts[1:], len(rows))
    cells, steps = np.divmod(keys[starts], n_values)
    is_full = stops - starts >= FEWEST_ROWS
    is_adjacent = (np.diff(cells) == 0) & (np.diff(steps) == 1)
    usable = np.flatnonzero(is_adjacent & is_full[:-1] & is_full[1:])
    if not len(usable):
        where = f" in any cell of {by.name!r}" if by else ""
        remedy = "Use fewer cells, or pass the columns as propensity." if by else ""
        raise DataError(
            f"No two adjacent values of {instrument.name!r} have {FEWEST_ROWS} rows each{where}. "
            + (remedy or "Merge neighbouring values, or use more rows.")
        )
    if len(usable) > _MOST_COMPARISONS:
        raise DataError(
            f"There are {len(usable):,} comparisons, and the limit is {_MOST_COMPARISONS:,}. "
            "Use fewer cells, or pass the columns as propensity."
        )
    labels = by.labels.tolist() if by else [None]
    pairs = [
        Pair(labels[cells[k]], steps[k], rows[stops[k] : stops[k + 1]], rows[starts[k] : stops[k]])
        for k in usable
    ]
    return pairs, len(np.unique(cells)) * (n_values - 1) - len(pairs)
