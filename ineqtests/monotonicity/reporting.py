"""What the test says of itself in summaries and settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.data import Variable
from ..report.cells import span
from .kernel import KernelStatistic
from .options import Hypothesis
from .windows import grid_bounds


def claim(data: Mapping[str, Variable], hypothesis: Hypothesis, verb: str) -> str:
    """Say that the outcome is, or is not, monotone."""
    names = data["exog"].names
    moves = " and ".join(map("{} in {}".format, hypothesis.directions, names))
    sentence = f"{data['endog'].name} {verb} stochastically {moves}"
    if hypothesis.domain is not None:
        ranges = zip(names, hypothesis.domain, strict=True)
        sentence += " for " + " and ".join(f"{name} {span(*ends)}" for name, ends in ranges)
    return sentence + (", within every group of {by}." if "by" in data else ".")


def kernel_settings(data: Mapping[str, Variable], statistic: KernelStatistic) -> dict[str, Any]:
    """Return the tuning that the kernel statistic used."""
    hypothesis, tuning = statistic.hypothesis, statistic.tuning
    bandwidths = dict.fromkeys(tuple(scan.bandwidth.tolist()) for scan in statistic.scans)
    bounds = grid_bounds(data["exog"].values, hypothesis, tuning)
    return {
        "direction": _one_or_all(hypothesis.directions),
        "bandwidth": _one_or_all([width for each in bandwidths for width in each]),
        **{name: getattr(tuning, name) for name in ("adaptive", "ranks", "kernel", "variance")},
        "domain": _one_or_all([tuple(ends) for ends in bounds.tolist()]),
        "grid": sum(len(scan.centres) for scan in statistic.scans),
        "break_ties": tuning.tie_seed,
    }


def _one_or_all(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)


def bandwidth_cell(statistic: KernelStatistic) -> tuple[float | str, ...]:
    """Return the bandwidth as the summary's header shows it."""
    widths = np.unique([scan.bandwidth for scan in statistic.scans])
    shown = (widths[0],) if len(widths) == 1 else (widths[0], "to", widths[-1])
    cell = ("adaptive",) if statistic.tuning.adaptive else shown
    return (*cell, "(ranks)") if statistic.tuning.ranks else cell


def kernel_notes(statistic: KernelStatistic) -> list[str]:
    """Say which rows were not tested, and what became of ties."""
    notes, hypothesis, tuning = [], statistic.hypothesis, statistic.tuning
    if hypothesis.domain is not None:
        reach = "the others are left out" if tuning.ranks else "windows reach past it"
        notes.append(f"The domain holds {hypothesis.n_inside:,} of the rows; {reach}.")
    if untested := len(hypothesis.groups) - len({scan.group for scan in statistic.scans}):
        notes.append(f"Groups without rows to compare, and so not tested: {untested}.")
    if tuning.tie_seed is not None:
        notes.append(f"Tied outcomes were ordered at random, with seed {tuning.tie_seed}.")
    elif np.bincount(statistic.codes).max() > len(statistic.codes) / 4:
        notes.append("The outcome has many ties, which cost power; break_ties restores it.")
    return notes
