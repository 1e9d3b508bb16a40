"""The stored results as Markdown, for the manual."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

RESULTS = Path(__file__).parent / "results"
FAMILIES = [
    *("monotonicity", "shape", "dominance", "conditional", "instrument"),
    *("inequality", "goodness_of_fit", "panel", "inputs", "parallel"),
]
#: A default that rejects a true null more often than this at 5%, beyond chance, has a fault.
SIZE_LIMIT = 0.07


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


def size_table() -> str:
    def beside(row: pd.Series, column: str) -> str:
        if pd.isna(row.get(column)):
            return ""
        count = row[f"{column}_replications"]
        name = f" {row['peer_name']}" if column == "peer" else ""
        return percent(row[column]) + name + (f" ({count:,.0f})" if count < 1000 else "")

    rows = []
    for test, designs in load("size").groupby("test", sort=False):
        for is_null, kind in [(True, "size"), (False, "power")]:
            rows.append([f"**{test}: {kind}**"] + [""] * 7)
            for _, row in designs[designs["null"] == is_null].iterrows():
                error = math.sqrt(SIZE_LIMIT * (1 - SIZE_LIMIT) / row["replications"])
                mark = "**" * (is_null and row["5%"] > SIZE_LIMIT + 2 * error)
                rows.append(
                    [
                        plain(row["design"]) + " †" * row["held_out"],
                        f"{row['replications']:,}",
                        percent(row["1%"]),
                        mark + percent(row["5%"]) + mark,
                        percent(row["10%"]),
                        f"{100 * row['warned']:.0f}" if row["warned"] else "",
                        beside(row, "paper"),
                        beside(row, "peer"),
                    ]
                )
    return markdown(["Design", "Reps", "1%", "5%", "10%", "Warned", "Paper", "Peer"], rows)


def replication_tables() -> str:
    text = ""
    for title, cells in load("replication").groupby("table", sort=False):
        printed = cells["printed"].notna()
        differs = (cells["ours"] - cells["printed"]).abs() > cells["tolerance"]
        shown = [
            f"{'**' * bad}{ours:.5g}{'**' * bad}" + (f" ({theirs:.6g})" if theirs == theirs else "")
            for ours, theirs, bad in zip(cells["ours"], cells["printed"], differs, strict=True)
        ]
        grid = cells.assign(shown=shown).pivot(index="row", columns="column", values="shown")
        grid = grid.loc[cells["row"].unique(), cells["column"].unique()].fillna("")
        heading, _, details = title.partition(": ")
        text += f"## {plain(heading)}\n\n"
        text += f"{plain(details[0].upper() + details[1:]).rstrip('.')}. " if details else ""
        if printed.any():
            text += f"{(printed & ~differs).sum()} of {printed.sum()} printed cells are reproduced."
        rows = ([plain(name), *row] for name, row in grid.iterrows())
        text += "\n\n" + markdown(["", *map(plain, grid.columns)], rows)
    return text


def speed_tables() -> str:
    results = load("speed")
    ratios = []
    for row in results[results["kind"] == "Ratio"].itertuples():
        bounds = [("at least", row.at_least), ("at most", row.at_most)]
        target = "".join(f"{word} {bound:g}" for word, bound in bounds if bound == bound)
        mark = "**" * (row.value < row.at_least or row.value > row.at_most)
        ratios.append([row.test, plain(row.what), mark + figure(row.value) + mark, target])
    costs = results[results["kind"] == "Cost"]
    sizes = sorted(costs["n"].unique())
    jobs = []
    for (test, what), rows in costs.groupby(["test", "what"], sort=False):
        cells = {r.n: f"{figure(r.seconds)} s, {r.megabytes:,.0f} MB" for r in rows.itertuples()}
        jobs.append([test, plain(what), *(cells.get(n, "") for n in sizes)])
    return (
        f"Measured on: {(RESULTS / 'machine.txt').read_text()}\n## Ratios\n\n"
        + markdown(["Test", "Ratio", "Measured", "Target"], ratios, 2)
        + "## Time and peak memory\n\n"
        + markdown(["Test", "Job", *(f"n = {n:,.0f}" for n in sizes)], jobs, 2)
    )


def write(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    pages = {"size": size_table, "replication": replication_tables, "speed": speed_tables}
    for study, render in pages.items():
        (folder / f"{study}.md").write_text(render(), encoding="utf-8")
