"""Run a study, print it, and store its rows in ``benchmarks/results``."""

import argparse
import dataclasses
import importlib
import warnings
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

import ineqtests as it

from . import storage
from .harness import Block, Cell

HERE = Path(__file__).parent
STUDIES = ("size", "replication", "speed")
CELL_FIELDS = [field.name for field in dataclasses.fields(Cell)]


def is_kept(stored: pd.DataFrame, commit: str, of_any_commit: bool) -> pd.Series:
    """Mark the stored rows that need no new run."""
    if of_any_commit:
        return stored["commit"].notna()
    return (stored["commit"] == commit) & (not commit.endswith("+"))


def run_designs(family: str, arguments: argparse.Namespace) -> None:
    """Store each row as it ends, and pass over those that this very commit has made."""
    designs = importlib.import_module(f"benchmarks.{family}.size").DESIGNS
    commit, stored = "" if arguments.quick else storage.commit(), storage.read("size", family)
    stored = stored[is_kept(stored, commit, arguments.missing)]
    done = set(zip(stored["test"], stored["design"], strict=True))
    for design in designs:
        if (design.test, design.name) in done or arguments.only not in design.title:
            continue
        row = design.run(arguments.quick)
        show(row)
        if not arguments.quick:
            storage.add_design(family, row | {"commit": commit}, designs)


def run_cells(family: str, arguments: argparse.Namespace) -> None:
    """Store each block as it ends. Rows of tables that no longer exist go when all are done."""
    commit, stored = (
        "" if arguments.quick else storage.commit(),
        storage.read("replication", family),
    )
    stored, done = stored.reindex(columns=[*CELL_FIELDS, "commit"]), []
    is_current = is_kept(stored, commit, arguments.missing)
    for part in importlib.import_module(f"benchmarks.{family}.replication").run(arguments.quick):
        block = part if isinstance(part, Block) else Block(part.table, [part].copy, part.row)
        own = (stored["table"] == block.table) & (block.row is None or stored["row"] == block.row)
        if block is part and own.any() and is_current[own].all() and not arguments.quick:
            done += stored[own].to_dict("records")
        else:
            for cell in block.cells():
                done.append(dataclasses.asdict(cell) | {"commit": commit})
                show(done[-1])
        stored, is_current = stored[~own], is_current[~own]
        if not arguments.quick:
            storage.write("replication", family, pd.DataFrame(done + stored.to_dict("records")))
    if not arguments.quick:
        storage.write("replication", family, pd.DataFrame(done))


def run_speed(family: str, quick: bool) -> None:
    rows, commit = [], "" if quick else storage.commit()
    for row in importlib.import_module(f"benchmarks.{family}.speed").run(quick):
        rows.append({"kind": type(row).__name__, **dataclasses.asdict(row)})
        show(rows[-1])
    if not quick:
        storage.write("speed", family, pd.DataFrame(rows).assign(commit=commit))


def show(row: dict[str, Any]) -> None:
    cells = (
        f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in row.items()
        if name != "kind" and value == value
    )
    print("  ".join(cells), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("study", choices=[*STUDIES, "all"])
    parser.add_argument("families", nargs="*", help="folders of benchmarks/; by default all")
    parser.add_argument("--quick", action="store_true", help="check that it runs; store nothing")
    parser.add_argument("--only", default="", help="size: the designs with this in their name")
    parser.add_argument("--missing", action="store_true", help="keep the stored rows of any commit")
    parser.add_argument("--jobs", type=int, default=1, help="workers for the simulations")
    arguments = parser.parse_args()
    if arguments.only and arguments.study != "size":
        parser.error("--only applies to the size study")
    warnings.simplefilter("ignore", it.SizeWarning)
    for study in STUDIES if arguments.study == "all" else [arguments.study]:
        families = sorted(path.parent.name for path in HERE.glob(f"*/{study}.py"))
        if arguments.study != "all" and not set(arguments.families) <= set(families):
            parser.error(f"the families with a {study} study are {', '.join(families)}")
        for family in (name for name in families if name in (arguments.families or families)):
            print(f"== {study}: {family}", flush=True)
            with joblib.parallel_config(n_jobs=1 if study == "speed" else arguments.jobs):
                if study == "size":
                    run_designs(family, arguments)
                elif study == "replication":
                    run_cells(family, arguments)
                else:
                    run_speed(family, arguments.quick)


if __name__ == "__main__":
    main()
