"""The statsmodels summary, rendered from raw cells so that every format escapes them."""

import numbers
from typing import Any

import pandas as pd
from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from .html import render_html
from .latex import render_latex, render_tabulars
from .layout import Report, Table, frame_table
from .text import render_csv, render_text

#: A float has 17 digits. This leaves room for the zeros in front of a tiny p-value.
_MOST_DIGITS = 100


class EscapingTable(SimpleTable):
    """One of a summary's ``tables``. Its cells can be edited, and its formats escape them."""

    def __init__(self, table: Table, digits: int, title: str = "") -> None:
        rows = table.text_rows(digits)
        heads = None if table.heads is None else rows.pop(0)
        super().__init__(rows, headers=heads, title=title)
        self.align, self.digits = table.align, digits
        for row, values in zip(self[len(self) - len(rows) :], table.rows, strict=True):
            for cell, value in zip(row, values, strict=True):
                cell.source = cell.data, value

    def as_html(self, **_: Any) -> str:
        """Return the table as HTML."""
        return render_html(self._report(), self.digits)

    def as_csv(self, **_: Any) -> str:
        """Return the table as CSV."""
        return render_csv(self._report(), self.digits)

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """Return the table as a LaTeX ``tabular*``."""
        return render_tabulars([_read_table(self)], self.digits)

    def _report(self) -> Report:
        return Report(self.title, [_read_table(self)], [])


def _read_table(table: SimpleTable | pd.DataFrame) -> Table:
    """Return a table as it now stands. Cells that were not edited keep their full precision."""
    if isinstance(table, pd.DataFrame):
        return frame_table(table)

    def value(cell: Any) -> Any:
        text, original = getattr(cell, "source", (None, None))
        return original if cell.data is text else cell.data

    width = max(map(len, table))
    rows = [[*map(value, row), *[""] * (width - len(row))] for row in table]
    align = getattr(table, "align", "")
    is_header = align == "lrlr" and width == 4 and table[0].datatype != "header"
    heads = None if is_header else list(map(str, rows.pop(0)))
    return Table(rows, align if len(align) == width else "l" + "r" * (width - 1), heads)


class Summary(summary.Summary):
    r"""A table of results in four formats, which hold the same cells.

    Edits to ``tables`` and ``extra_txt`` show in all of them. The title is that of the first table.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> results = it.StochasticMonotonicity.from_formula("foodexp ~ income", engel).fit(rng=0)
    >>> print(results.summary().as_latex(caption="Engel curves", label="tab:engel", digits=2))
    \begin{table}[htbp]
    \caption{Engel curves}
    \label{tab:engel}
    ...
    """

    def __init__(self, report: Report, digits: int = 3) -> None:
        super().__init__()
        self._digits = _check_digits(digits)
        self.tables += [EscapingTable(table, self._digits) for table in report.tables]
        self.tables[0].title = self._title = report.title
        self.extra_txt = "\n".join(" ".join(note.split()) for note in report.notes)

    def __repr__(self) -> str:
        return self.as_text()

    def add_extra_txt(self, etext: list[str]) -> None:
        """Append notes below the table."""
        self.extra_txt = "\n".join(filter(None, [self.extra_txt, *etext]))

    def as_text(self, *, digits: int | None = None) -> str:
        """Return the table as plain text, with ``digits`` decimals."""
        return render_text(self._read(), self._decimals(digits))

    def as_html(self, *, digits: int | None = None) -> str:
        """Return the table as HTML, with ``digits`` decimals."""
        return render_html(self._read(), self._decimals(digits))

    def as_csv(self, *, digits: int | None = None) -> str:
        """Return the table as CSV, with ``digits`` decimals."""
        return render_csv(self._read(), self._decimals(digits))

    def as_latex(
        self, caption: str | None = None, label: str | None = None, *, digits: int | None = None
    ) -> str:
        """Return the table as a LaTeX float of the line's width. It needs ``booktabs``.

        Parameters
        ----------
        caption : str, optional
            The caption, as LaTeX; by default the title.
        label : str, optional
            The key for cross-references.
        digits : int, optional
            The number of decimals.
        """
        return render_latex(self._read(), self._decimals(digits), caption, label)

    def _decimals(self, digits: int | None) -> int:
        return self._digits if digits is None else _check_digits(digits)

    def _read(self) -> Report:
        title = getattr(self.tables[0], "title", None) if self.tables else None
        tables = [_read_table(table) for table in self.tables if len(table)]
        return Report(title or self._title, tables, (self.extra_txt or "").splitlines())


def _check_digits(digits: object) -> int:
    is_integer = isinstance(digits, numbers.Integral) and not isinstance(digits, bool)
    if not (is_integer and 1 <= (count := int(str(digits))) <= _MOST_DIGITS):
        raise ValueError(
            f"digits must be an integer of at least 1 and at most {_MOST_DIGITS}; got {digits!r}."
        )
    return count


class Comparison(Summary):
    """The table that `~ineqtests.compare` returns.

    Examples
    --------
    >>> duration = it.datasets.load_strikes()["duration"]
    >>> fits = {dist: it.GoodnessOfFit(duration, dist=dist).fit() for dist in ["expon", "gamma"]}
    >>> it.compare(fits).to_frame().index.tolist()
    ['expon', 'gamma']
    """

    def __init__(self, report: Report, frame: pd.DataFrame) -> None:
        super().__init__(report)
        self._frame = frame

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each result, at full precision."""
        return self._frame.copy()
