"""The files in ``benchmarks/results``, and what they record of how their rows were made."""

import platform
import re
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

RESULTS = Path(__file__).parent / "results"
MACHINE = RESULTS / "machine.txt"


def read(study: str, family: str) -> pd.DataFrame:
    """Return the stored rows of a study, or none."""
    path = RESULTS / f"{study}-{family}.csv"
    if not path.exists():
        return pd.DataFrame(columns=["test", "design", "commit"])
    return pd.read_csv(path, keep_default_na=False, na_values="", dtype={"commit": str})


def write(study: str, family: str, table: pd.DataFrame) -> None:
    table.to_csv(RESULTS / f"{study}-{family}.csv", index=False, float_format="%.7g")
    if study == "speed":
        MACHINE.write_text(_machine())


def add_design(family: str, row: dict[str, Any], designs: Sequence[Any]) -> None:
    """Store one row of the size study among the others, in the order of ``designs``."""
    known = pd.DataFrame([row, *read("size", family).to_dict("records")])
    order = pd.DataFrame([(d.test, d.name) for d in designs], columns=["test", "design"])
    write("size", family, order.merge(known.drop_duplicates(["test", "design"])))


def commit() -> str:
    """Name the commit that is checked out, with a plus if the code differs from it."""

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=RESULTS.parent, capture_output=True)
        return done.stdout.decode().strip()

    changes = git("status", "--porcelain", "--", "../ineqtests", "*.py")
    return git("rev-parse", "--short=7", "HEAD") + "+" * bool(changes)


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = cpuinfo.exists() and re.search(r"model name\s*: (.*)", cpuinfo.read_text())
    processor = named[1] if named else platform.processor() or platform.machine()
    versions = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas"))
    return (
        f"{processor}, {joblib.cpu_count()} cores, {platform.system()}; "
        f"Python {platform.python_version()}, {versions}.\n"
    )
