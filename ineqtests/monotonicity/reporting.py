"""What the test says of itself in summaries and settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.variable import Variable
from ..contrasts.reporting import labelled_span, scope_notes
from ..report.cells import in_words, span
from .evidence import strongest
from .kernel import KernelStatistic
from .multiscale import MultiscaleStatistic
from .options import Hypothesis
from .windows import grid_bounds


def claim(data: Mapping[str, Variable], hypothesis: Hypothesis, verb: str) -> str:
    """Say that the outcome is, or is not, monotone."""
    endog, exog = data["endog"], data["exog"]
    moves = " and ".join(map("{} in {}".format, hypothesis.directions, exog.names))
    sentence = f"{endog.name} {verb} stochastically {moves}"
    sentence += f" at order {hypothesis.order}" * (hypothesis.order > 1)
    limits = []
    if (domain := hypothesis.scope.domain) is not None:
        ranges = zip(exog.names, domain, strict=True)
        limits = [f"{name} {labelled_span(exog, *ends)}" for name, ends in ranges]
    if hypothesis.outcome_domain is not None:
        limits.append(f"{endog.name} {labelled_span(endog, *hypothesis.outcome_domain)}")
    sentence += " for " + " and ".join(limits) if limits else ""
    sentence += ", given {given}" * ("given" in data)
    return sentence + (", within every group of {by}." if "by" in data else ".")


def hypothesis_settings(hypothesis: Hypothesis) -> dict[str, Any]:
    """Return the settings that both statistics have."""
    outcomes = hypothesis.outcome_domain
    return {
        "direction": _one_or_all(hypothesis.directions),
        "order": hypothesis.order,
        "outcome_domain": None if outcomes is None else tuple(outcomes.tolist()),
    }


def multiscale_settings(
    data: Mapping[str, Variable], statistic: MultiscaleStatistic
) -> dict[str, Any]:
    """Return the tuning that the multiscale statistic used."""
    x = data["exog"].values[np.concatenate(list(statistic.rows.values()))]
    return {
        "statistic": "multiscale",
        **hypothesis_settings(statistic.hypothesis),
        "domain": (float(x.min()), float(x.max())),
        "thresholds": tuple(statistic.outcomes.thresholds.tolist()),
        "windows": len(statistic.scores.penalties),
        **statistic.sampling.settings(),
    }


def multiscale_notes(
    data: Mapping[str, Variable], statistic: MultiscaleStatistic, rejected: bool
) -> list[str]:
    """Say where the strongest window lies, and which rows were not tested."""
    notes, process = [], strongest(statistic.maps)
    if rejected:
        peak = {
            name: column[np.nanargmax(process.heights)] for name, column in process.labels.items()
        }
        ranges = [f"{data['exog'].name} {span(peak['start'], peak['stop'])}"]
        for name in data["given"].names if "given" in data else ():
            ranges.append(f"{name} {span(peak[f'{name} from'], peak[f'{name} to'])}")
        notes.append(f"The strongest window holds {in_words(ranges)}.")
    return notes + scope_notes(statistic.hypothesis.scope, len(statistic.rows))


def kernel_settings(data: Mapping[str, Variable], statistic: KernelStatistic) -> dict[str, Any]:
    """Return the tuning that the kernel statistic used."""
    hypothesis, tuning = statistic.hypothesis, statistic.tuning
    bandwidths = dict.fromkeys(tuple(scan.bandwidth.tolist()) for scan in statistic.scans)
    bounds = grid_bounds(data["exog"].values, hypothesis, tuning)
    return {
        "statistic": "kernel",
        **hypothesis_settings(hypothesis),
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


def kernel_notes(data: Mapping[str, Variable], statistic: KernelStatistic) -> list[str]:
    """Say which rows were not tested, and what became of ties."""
    tuning, n_tested = statistic.tuning, len({scan.group for scan in statistic.scans})
    fate = "the others are left out" if tuning.ranks else "windows reach past it"
    notes = scope_notes(statistic.hypothesis.scope, n_tested, fate)
    if tuning.tie_seed is not None:
        notes.append(f"Tied outcomes were ordered at random, with seed {tuning.tie_seed}.")
    elif np.unique(data["endog"].values, return_counts=True)[1].max() > len(statistic.codes) / 4:
        notes.append("The outcome has many ties, which cost power; break_ties restores it.")
    return notes
