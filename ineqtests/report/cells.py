"""The text of one cell of a table."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

#: The p-values at or below which a result earns one, two and three stars.
STAR_LEVELS = (0.10, 0.05, 0.01)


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
    loses_digits = cell != 0 and not 10 ** (1 - digits) <= abs(cell) < 1e7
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
