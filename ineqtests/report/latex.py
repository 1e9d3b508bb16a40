"""Reports as LaTeX that needs only booktabs and fits the line width."""

import dataclasses
import re
import unicodedata

from .layout import Report, Table

_SYMBOLS = {
    **{character: "\\" + character for character in "&%$#{}_"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "''",
    "“": "``",
    "`": r"\textasciigrave{}",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "\N{MINUS SIGN}": "$-$",
}
#: Characters outside ASCII that pdflatex sets without further packages.
_NATIVE = "ßæÆøØœŒłŁ£€¥°±²³µ§\N{EN DASH}\N{EM DASH}\N{MULTIPLICATION SIGN}"
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0331": "b"}
_OGONEK = "\u0328"
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"

#: Font sizes, with about how many characters an article's line holds in each.
_SIZES = ((r"\small", 74), (r"\footnotesize", 80), (r"\scriptsize", 88))
#: The space between two columns, in characters.
_GAP = 1.5
#: A float cannot break across pages, and an article's page holds about this many small lines.
_PAGE_LINES = 44


def escape(text: str) -> str:
    """Make any text safe for pdflatex."""
    text = unicodedata.normalize("NFC", text).replace("<=", "≤").replace(">=", "≥")
    text = re.sub(r"(?<![\w-])-(?=\d)", "\N{MINUS SIGN}", text)
    text = re.sub(r'(?<![^\s(={\[])"(?=[^\s,.;:)])', "“", text)
    return re.sub(r"-(?=-)", "-{}", "".join(map(_character, text)))


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isspace():
        return " "
    if (character.isascii() and character.isprintable()) or character in _NATIVE:
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if marks and letter.isascii() and letter.isalpha():
        return _accented(letter, marks)
    if marks:  # the letter alone would pass for another name
        return "".join(map(_character, [letter, *marks]))
    if match := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
        name = match[2].lower().replace("lamda", "lambda")
        if match[1] == "SMALL" and ord(letter) <= 0x3C9 and name != "omicron":
            return f"$\\{name}$"
        if match[1] == "CAPITAL" and name.title() in _GREEK_CAPITALS.split():
            return f"$\\{name.title()}$"
    if character in "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}”":
        return character
    return f"(U+{ord(character):04X})"


def _accented(letter: str, marks: list[str]) -> str:
    """Build a letter from accents that the default font encoding has, or can imitate."""
    above = [_ABOVE[mark] for mark in marks if mark in _ABOVE][:1]
    text = "".join(rf"\{accent}{{{letter}}}" for accent in above) or letter
    unset = ""
    for mark in marks:
        if mark in _BELOW:
            text = rf"\{_BELOW[mark]}{{{text}}}"
        elif mark == _OGONEK:
            text = rf"\mbox{{{text}\llap{{\raisebox{{-1.55ex}}[0pt][0pt]{{`}}}}}}"
        elif [_ABOVE.get(mark)] != above:
            unset += f"(U+{ord(mark):04X})"
    return text + unset


def render_latex(report: Report, digits: int, caption: str | None, label: str | None) -> str:
    """Write a report as ``table`` floats, one a page. The caption and label are LaTeX already."""
    caption, lines = caption or escape(report.title), []
    for number, page in enumerate(_pages(report, digits)):
        lines += [r"\begin{table}[htbp]"]
        if number:
            lines += [r"\noindent\tablename~\thetable{} (continued)\par"]
        else:
            lines += [rf"\caption{{{caption}}}", *([rf"\label{{{label}}}"] if label else [])]
        lines += [render_tabulars(page.tables, digits), r"\smallskip\footnotesize\raggedright"]
        lines += [_breakable(note) + r"\par" for note in page.notes]
        lines += [r"\end{table}"]
    return "\n".join([*lines, ""])


def render_tabulars(tables: list[Table], digits: int) -> str:
    """Write tables one above the other, in the largest font in which they fit."""
    blocks = [table.text_rows(digits) for table in tables]
    widths = [[max(map(len, column)) for column in zip(*rows, strict=True)] for rows in blocks]
    needed = max((sum(each) + _GAP * (len(each) - 1) for each in widths), default=0)
    size, room = next((pair for pair in _SIZES[:2] if needed <= pair[1]), _SIZES[1])
    if any(len(each) > 7 for each in widths):
        size, room = _SIZES[2]
    lines = [rf"\smallskip{size}\setlength{{\tabcolsep}}{{3pt}}"]
    for number, (table, rows, natural) in enumerate(zip(tables, blocks, widths, strict=True)):
        lines += _tabular(table, rows, natural, room, r"\midrule" if number else r"\toprule")
        lines += [r"\bottomrule"] * (number == len(blocks) - 1)
        lines += [r"\end{tabular*}\par\nointerlineskip"]
    return "\n".join(lines)


def _pages(report: Report, digits: int) -> list[Report]:
    """Split a report between its rows and notes, repeating the heads of a table that goes on."""
    pages, used = [Report(report.title, [], [])], 0

    def make_room(text: str) -> Report:
        nonlocal used
        lines = 1 + len(text) // _SIZES[1][1]
        if used + lines > _PAGE_LINES:
            pages.append(Report(report.title, [], []))
            used = 0
        used += lines
        return pages[-1]

    for table in report.tables:
        used += 1 if table.heads is None else 2
        texts = table.text_rows(digits)[table.heads is not None :]
        for number, (row, cells) in enumerate(zip(table.rows, texts, strict=True)):
            page = make_room("  ".join(cells))
            if not number or not page.tables:
                page.tables.append(dataclasses.replace(table, rows=[]))
            page.tables[-1].rows.append(row)
    for note in report.notes:
        make_room(note).notes.append(note)
    return pages


def _tabular(
    table: Table, rows: list[list[str]], widths: list[int], room: int, rule: str
) -> list[str]:
    """Open a full-width tabular, wrapping the widest columns if they would not fit."""
    cap = max(widths)
    while cap > 6 and sum(min(width, cap) for width in widths) + _GAP * (len(widths) - 1) > room:
        cap -= 1
    columns = list(zip(table.align, widths, strict=True))
    spec = "".join(rf"p{{{cap / room:.3f}\linewidth}}" if w > cap else s for s, w in columns)
    lines = [rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{spec}@{{}}}}", rule]
    for number, row in enumerate(rows):
        cells = [
            (r"\raggedright " if side == "l" else r"\raggedleft ") + _breakable(text)
            if width > cap
            else escape(text)
            for text, (side, width) in zip(row, columns, strict=True)
        ]
        lines.append(" & ".join(cells) + (r" \tabularnewline" if widths[-1] > cap else r" \\"))
        lines += [r"\midrule"] * (number == 0 and table.heads is not None)
    return lines


def _breakable(text: str) -> str:
    """Escape text, letting long names break after their punctuation."""

    def word(match: str) -> str:
        pieces = re.findall(r"[^_/(.]{1,16}[_/(.]*|[_/(.]+", match) if len(match) > 16 else [match]
        return r"\allowbreak{}".join(map(escape, pieces))

    return " ".join(map(word, text.split()))
