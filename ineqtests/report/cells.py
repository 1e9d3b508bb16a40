"""The text of one cell of a table."""

import collections
import math
import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

#: The p-values at or below which a result earns one, two and three stars.
STAR_LEVELS = (0.10, 0.05, 0.01)
#: A number this small beside the largest of its column is what rounding leaves of zero.
_NOISE = 1e-13
#: Beyond these, powers of ten are easier to read than a row of digits.
_EXTRA_DECIMALS, _LARGEST_PLAIN = 3, 1e7


@dataclass(frozen=True)
class PValue:
    """A p-value, with the smallest one that its method can give."""

    value: float
    resolution: float = 0.0
    starred: bool = False

    def text(self, digits: int) -> str:
        """Write the p-value, as a bound where the method or the decimals cannot resolve it."""
        unit = 10**digits
        if self.resolution and self.value <= self.resolution * (1 + 1e-9):
            text = f"<={math.ceil(self.value * unit - 1e-9) / unit:.{digits}f}"
        elif self.value < 1 / unit:
            text = f"<{1 / unit:.{digits}f}"
        else:
            text = f"{self.value:.{digits}f}"
        return text + "*" * sum(self.starred and self.value <= level for level in STAR_LEVELS)


def is_number(cell: Any) -> bool:
    """Tell whether a cell holds a number, as against text that a user may have written."""
    return isinstance(cell, numbers.Real | PValue) and not isinstance(cell, bool)


def cell_text(cell: Any, digits: int) -> str:
    """Write a cell: text, a count, a number, a p-value, or a tuple of those."""
    if isinstance(cell, PValue):
        return cell.text(digits)
    if isinstance(cell, tuple):
        return " ".join(cell_text(part, digits) for part in cell)
    if not is_number(cell):
        return "" if cell is None else " ".join(str(cell).split())
    if isinstance(cell, numbers.Integral):
        return f"{cell:,}"
    if math.isnan(cell):
        return ""
    loses_digits = cell != 0 and not 10 ** (1 - digits) <= abs(cell) < _LARGEST_PLAIN
    return f"{cell + 0.0:.{max(digits - 1, 1)}e}" if loses_digits else f"{cell + 0.0:.{digits}f}"


def in_prose(value: Any) -> str:
    """Write a value inside a sentence: a label as it is, a number to four or more digits."""
    if not is_number(value) or isinstance(value, numbers.Integral):
        return str(value)
    if 1e4 <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value + 0.0:.4g}"


def span(low: float, high: float) -> str:
    """Write a range inside a sentence."""
    return f"at {in_prose(low)}" if low == high else f"from {in_prose(low)} to {in_prose(high)}"


def in_words(items: Sequence[str]) -> str:
    """Join names as a sentence would."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def variable_of(term: str) -> str:
    """Return a column's name without the level of a dummy, or the number of a spline's basis."""
    return re.sub(r"\[[A-Z]\.[^]]*\]+|(?<=\))\d+$", "", term)


def counted(terms: Sequence[str]) -> str:
    """List the variables behind some columns, with the number of each one's columns."""
    counts = collections.Counter(
        (variable_of(term), "dummies" if "]" in term else "columns") for term in terms
    )
    return ", ".join(name + f" ({n:,} {kind})" * (n > 1) for (name, kind), n in counts.items())


def column_texts(cells: Sequence[Any], digits: int) -> list[str]:
    """Write a column, with one format for all its decimals and zero for rounding noise."""
    sizes = [abs(c) for c in cells if isinstance(c, float) and math.isfinite(c)]
    noise = _NOISE * max(sizes, default=0.0)
    sizes = [size for size in sizes if size > noise] or [1.0]
    decimals = max(digits, min(digits, 2) - 1 - math.floor(math.log10(min(sizes))))
    is_plain = decimals <= digits + _EXTRA_DECIMALS and max(sizes) < _LARGEST_PLAIN
    pattern = f".{decimals}f" if is_plain else f".{max(digits - 1, 1)}e"
    return [
        format(c if abs(c) > noise else 0.0, pattern)
        if isinstance(c, float) and math.isfinite(c)
        else cell_text(c, digits)
        for c in cells
    ]
