"""A report as raw cells, before it takes any format."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from .cells import PValue, cell_text, column_texts, is_number

if TYPE_CHECKING:
    from ..base.model import HypothesisTest


@dataclass(frozen=True)
class Table:
    """Rows of cells, with an ``l`` or ``r`` for each column. A header block has no ``heads``."""

    rows: list[list[Any]]
    align: str
    heads: list[str] | None = None

    def text_rows(self, digits: int) -> list[list[str]]:
        """Return the text of every cell, the heads first."""
        if self.heads is None:
            return [[cell_text(cell, digits) for cell in row] for row in self.rows]
        columns = [
            column_texts(cells, digits) for cells in zip(self.heads, *self.rows, strict=True)
        ]
        return list(map(list, zip(*columns, strict=True)))


@dataclass(frozen=True)
class Report:
    """A title, tables and notes."""

    title: str
    tables: list[Table]
    notes: list[str]


def heading(model: "HypothesisTest[Any]") -> str:
    """Return a test's title, or the words of its class's name."""
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", type(model).__name__)
    return model.title or words.removesuffix(" Test") + " Test"


def header_table(left: Mapping[str, Any], right: Mapping[str, Any]) -> Table:
    """Set two lists of labelled values side by side."""
    sides = [[(f"{label}:", value) for label, value in side.items()] for side in (left, right)]
    pairs = itertools.zip_longest(*sides, fillvalue=("", ""))
    return Table([[*first, *second] for first, second in pairs], "lrlr")


def frame_table(frame: pd.DataFrame, resolution: float = 0.0) -> Table:
    """Turn a DataFrame's columns into a table, with those named as p-values printed as such."""
    columns = []
    for name, column in frame.items():
        cells = column.tolist()
        if "p-value" in str(name):
            cells = [PValue(c, resolution) if isinstance(c, float) and c == c else c for c in cells]
        columns.append(cells)
    align = "".join("r" if any(map(is_number, cells)) else "l" for cells in columns)
    return Table(list(map(list, zip(*columns, strict=True))), align, list(map(str, frame.columns)))
