"""Reports as plain text and as CSV."""

import csv
import io
import itertools
import textwrap

from .cells import is_number
from .layout import Report, Table

#: In characters, so that a summary fits a terminal of 80 and a long name wraps.
_MINIMUM_WIDTH, _LONGEST_CELL, _GAP = 72, 44, 2


def render_text(report: Report, digits: int) -> str:
    """Lay a report out in fixed-width text."""
    blocks = [_wrapped_rows(table, digits) for table in report.tables]
    widths = [[max(map(len, column)) for column in zip(*rows, strict=True)] for rows in blocks]
    width = max([_MINIMUM_WIDTH, *(sum(each) + (_GAP + 1) * (len(each) - 1) for each in widths)])
    lines = [report.title.center(width).rstrip(), "=" * width]
    for table, rows, natural in zip(report.tables, blocks, widths, strict=True):
        body = _aligned(table, rows, natural, width)
        if table.heads is not None:
            body.insert(1, "-" * width)
        lines += [*body, "=" * width]
    for note in report.notes:
        lines += textwrap.wrap(
            note, width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
    return "\n".join(lines)


def _wrapped_rows(table: Table, digits: int) -> list[list[str]]:
    rows: list[list[str]] = []
    for row in table.text_rows(digits):
        cells = [textwrap.wrap(cell, _LONGEST_CELL, break_long_words=False) for cell in row]
        rows += map(list, itertools.zip_longest(*cells, fillvalue=""))
    return rows


def _aligned(table: Table, rows: list[list[str]], widths: list[int], total: int) -> list[str]:
    """Spread the columns over the full width; a header's spare room goes before its values."""
    gaps = [0] + [_GAP] * (len(widths) - 1)
    if table.heads is None:
        gaps[2] += 1
    stretchy = [1, 3] if table.heads is None else list(range(1, len(widths))) or [0]
    share, extra = divmod(total - sum(widths) - sum(gaps), len(stretchy))
    for position, column in enumerate(stretchy):
        gaps[column] += share + (position < extra)
    return [
        "".join(
            " " * gap + (cell.ljust(width) if side == "l" else cell.rjust(width))
            for cell, side, width, gap in zip(row, table.align, widths, gaps, strict=True)
        ).rstrip()
        for row in rows
    ]


def render_csv(report: Report, digits: int) -> str:
    """Write a report as CSV in which no cell can be taken for a spreadsheet formula."""
    rows = [[_inert(report.title)]]
    for table in report.tables:
        raw = table.rows if table.heads is None else [table.heads, *table.rows]
        for cells, texts in zip(raw, table.text_rows(digits), strict=True):
            pairs = zip(cells, texts, strict=True)
            rows.append([t.replace(",", "") if is_number(c) else _inert(t) for c, t in pairs])
    rows += [[_inert(note)] for note in report.notes]
    width = max(map(len, rows))
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(r + [""] * (width - len(r)) for r in rows)
    return buffer.getvalue()


def _inert(text: str) -> str:
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
