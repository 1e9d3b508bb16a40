"""The statsmodels summary, rendered from raw cells so that every format escapes them."""

import dataclasses

import pandas as pd
from statsmodels.iolib import summary
from statsmodels.iolib.table import SimpleTable

from .html import render_html
from .latex import render_latex
from .layout import Report
from .text import render_csv, render_text


class Summary(summary.Summary):
    r"""A table of results in four formats, which hold the same cells.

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
        self._report, self._digits = report, digits
        for table in report.tables:
            rows = table.text_rows(digits)
            heads = None if table.heads is None else rows.pop(0)
            self.tables.append(SimpleTable(rows, headers=heads))
        self.extra_txt = "\n".join(report.notes)

    def __repr__(self) -> str:
        return self.as_text()

    def add_extra_txt(self, etext: list[str]) -> None:
        """Append notes below the table."""
        self._report = dataclasses.replace(self._report, notes=[*self._report.notes, *etext])
        self.extra_txt = "\n".join(self._report.notes)

    def as_text(self, *, digits: int | None = None) -> str:
        """Return the table as plain text, with ``digits`` decimals."""
        return render_text(self._report, self._decimals(digits))

    def as_html(self, *, digits: int | None = None) -> str:
        """Return the table as HTML, with ``digits`` decimals."""
        return render_html(self._report, self._decimals(digits))

    def as_csv(self, *, digits: int | None = None) -> str:
        """Return the table as CSV, with ``digits`` decimals."""
        return render_csv(self._report, self._decimals(digits))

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
        return render_latex(self._report, self._decimals(digits), caption, label)

    def _decimals(self, digits: int | None) -> int:
        if digits is not None and not (isinstance(digits, int) and digits >= 1):
            raise ValueError(f"digits must be an integer of at least 1; got {digits!r}.")
        return digits or self._digits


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
