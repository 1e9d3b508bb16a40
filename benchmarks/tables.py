"""The stored results as Markdown, for the manual."""

import importlib
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from .storage import MACHINE, RESULTS

FAMILIES = [
    *("monotonicity", "shape", "dominance", "conditional", "instrument"),
    *("inequality", "goodness_of_fit", "panel", "placebos", "inputs", "parallel"),
]
#: A default that rejects a true null more often than this at 5%, beyond chance, has a fault.
SIZE_LIMIT = 0.065
#: A simulated cell with a wider tolerance would match nearly anything.
WIDEST_TOLERANCE = 0.08


def load(study: str) -> pd.DataFrame:
    paths = (RESULTS / f"{study}-{family}.csv" for family in FAMILIES)
    tables = [
        pd.read_csv(path, keep_default_na=False, na_values="") for path in paths if path.exists()
    ]
    return pd.concat(tables, ignore_index=True)


def markdown(heads: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |\n"

    rule = [":--"] * text_columns + ["--:"] * (len(heads) - text_columns)
    return line(heads) + line(rule) + "".join(map(line, rows)) + "\n"


def plain(text: object) -> str:
    return str(text).replace("*", "\\*").replace("$", "\\$")


def percent(rate: float) -> str:
    return "" if math.isnan(rate) else f"{100 * rate:.1f}"


def figure(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def size_overview() -> str:
    rows, nulls = [], load("size").query("null")
    # Of a row that records only how many fits warned, this many rejections at most had no warning.
    nulls["unwarned"] = nulls["unwarned"].fillna(nulls["5%"].clip(upper=1 - nulls["warned"]))
    for test, own in nulls.groupby("test", sort=False):
        rates = own["5%"].median(), own["5%"].max(), own["unwarned"].max()
        rows.append([test, len(own), *map(percent, rates)])
    return markdown(["Test", "Null designs", "Median", "Worst", "Worst without a warning"], rows)


def size_table() -> str:
    names = {
        design.title: design.paper.name
        for path in RESULTS.parent.glob("*/size.py")
        for design in importlib.import_module(f"benchmarks.{path.parent.name}.size").DESIGNS
        if design.paper
    }

    def beside(row: pd.Series, column: str, name: object) -> str:
        if pd.isna(row.get(column)):
            return ""
        count = row[f"{column}_replications"]
        return f"{name} {percent(row[column])}" + (f" ({count:,.0f})" if count < 1000 else "")

    text = ""
    for test, designs in load("size").groupby("test", sort=False):
        rows = []
        for is_null, own in designs.sort_values("null", ascending=False, kind="stable").groupby(
            "null", sort=False
        ):
            rows.append(["**Size**" if is_null else "**Power**"] + [""] * 7)
            for _, row in own.iterrows():
                error = math.sqrt(SIZE_LIMIT * (1 - SIZE_LIMIT) / row["replications"])
                mark = "**" * (is_null and row["5%"] > SIZE_LIMIT + 2 * error)
                others = [
                    beside(row, "paper", names.get(f"{test} {row['design']}")),
                    beside(row, "peer", row.get("peer_name")),
                ]
                rows.append(
                    [
                        plain(row["design"]) + " †" * row["held_out"],
                        f"{row['replications']:,}",
                        percent(row["1%"]),
                        mark + percent(row["5%"]) + mark,
                        percent(row["10%"]),
                        f"{100 * row['warned']:.0f}" if row["warned"] else "",
                        percent(row["unwarned"]) if row["warned"] else "",
                        "; ".join(filter(None, others)),
                    ]
                )
        heads = ["Design", "Reps", "1%", "5%", "10%", "Warned", "Unwarned", "Beside it"]
        text += f"## {test}\n\n" + markdown(heads, rows)
    return text


def verdicts(cells: pd.DataFrame) -> pd.Series:
    """Say of each printed cell whether ours matches it, differs from it, or cannot tell."""
    found = pd.Series("match", cells.index).mask(cells["tolerance"] > WIDEST_TOLERANCE, "undecided")
    found = found.mask((cells["ours"] - cells["printed"]).abs() > cells["tolerance"], "differ")
    return found.where(cells["printed"].notna(), "")


def tally(cells: pd.DataFrame) -> str:
    """Count each printed cell once, under each reading that the cells have."""
    readings = cells.get("reading", pd.Series(index=cells.index, dtype=str)).fillna("")
    openings = {"described": "As described, of", "inferred": "As inferred, of"}
    sentences = []
    for reading, opening in (openings if readings.any() else {"": "Of"}).items():
        found = verdicts(cells[readings.isin(["", reading])])
        match, differ, undecided = ((found == k).sum() for k in ("match", "differ", "undecided"))
        if total := match + differ + undecided:
            sentences.append(
                f"{opening} {total} printed cells {match} match, {differ} differ and {undecided} "
                "are undecided."
            )
    return " ".join(sentences)


def replication_tables() -> str:
    everything = load("replication")
    in_papers = everything[~everything["table"].str.startswith(("Stephens", "SciPy"))]
    text = f"{tally(in_papers)} These totals leave out Stephens and SciPy.\n\n"
    last_heading = ""
    for title, cells in everything.groupby("table", sort=False):
        marks = verdicts(cells).map({"differ": "**", "undecided": "*"}).fillna("")
        shown = [
            f"{mark}{round(cell.ours, 3 if cell.tolerance > 0.002 else 5):g}{mark}"
            + (f" ({cell.printed:.6g} ± {cell.tolerance:.2g})" if pd.notna(cell.printed) else "")
            for cell, mark in zip(cells.itertuples(), marks, strict=True)
        ]
        grid = cells.assign(shown=shown).pivot(index="row", columns="column", values="shown")
        grid = grid.loc[cells["row"].unique(), cells["column"].unique()].fillna("")
        heading, _, details = title.partition(": ")
        text += f"## {plain(heading)}\n\n" * (heading != last_heading)
        last_heading = heading
        text += f"{plain(details[0].upper() + details[1:]).rstrip('.')}. " if details else ""
        rows = ([plain(name), *row] for name, row in grid.iterrows())
        text += tally(cells) + "\n\n" + markdown(["", *map(plain, grid.columns)], rows)
    return text


def speed_tables() -> str:
    results = load("speed")
    costs = results[results["listed"].eq(True)]
    sizes, jobs = sorted(costs["n"].unique()), []
    for (test, what), rows in costs.groupby(["test", "what"], sort=False):
        times = rows.set_index("n")["seconds"].reindex(sizes)
        cells = ["" if math.isnan(time) else figure(float(f"{time:.2g}")) for time in times]
        jobs.append([f"`{test}`", plain(what), *cells, figure(rows["megabytes"].iloc[-1])])
    races = [
        [f"`{row.test}`", plain(row.what), row.peer, figure(float(f"{row.value:.2g}"))]
        for row in results[results["peer"].notna()].itertuples()
    ]
    return (
        f"## What a fit costs\n\nSeconds by number of rows, on: {MACHINE.read_text()}\n"
        + markdown(["Class", "Job", *(f"{n:,.0f}" for n in sizes), "MB"], jobs, 2)
        + "## Beside other ways\n\n"
        + markdown(["Class", "Job", "Beside", "Times faster"], races, 3)
    )


def write(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    pages = {"size": size_table, "replication": replication_tables, "speed": speed_tables}
    for study, render in (pages | {"size-overview": size_overview}).items():
        (folder / f"{study}.md").write_text(render(), encoding="utf-8")
