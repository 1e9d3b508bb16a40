"""What the test of shape says in tables and sentences."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..base.checks import listing
from ..base.variable import Variable
from ..contrasts.bins import narrowest_ranges
from ..contrasts.reporting import group_label, labelled_frame, labelled_span
from ..report.cells import in_prose, in_words
from .evidence import Claim, Evidence, Setting

_VERBS = {"falls": "fall", "rises": "rise", "bends down": "bend down", "bends up": "bend up"}
#: A sentence names no more groups than this for each claim.
_MOST_NAMED = 5


def hypothesis(setting: Setting, shape: str) -> str:
    """Say that the mean has a shape, such as "convex" or "not convex"."""
    sentence = f"The mean of {{endog}} is {shape} in {{exog}}"
    if setting.scope.domain is not None:
        sentence += f" for {{exog}} {labelled_span(setting.data['exog'], *setting.scope.domain[0])}"
    sentence += ", controlling for {controls}" * ("controls" in setting.data)
    if "by" in setting.data:
        sentence += f", within {'some' if shape.startswith('not') else 'every'} group of {{by}}"
    return sentence + "."


def process_frame(evidence: Evidence) -> pd.DataFrame:
    """Return a row for each window."""
    data, frames = evidence.setting.data, []
    for group, own, ratios, values in evidence.windows():
        label = data["exog"].label
        columns = [
            *group_label(data, group).items(),
            ("start", label(own.starts)),
            ("stop", label(own.stops)),
            (data["exog"].name, own.middles),
            ("nobs", own.sizes),
            ("t", ratios),
        ]
        frames.append(labelled_frame(columns, values))
    return pd.concat(frames, ignore_index=True)


def range_frame(data: Mapping[str, Variable], claims: list[Claim]) -> pd.DataFrame:
    """Return the narrowest ranges in which each move is shown."""
    found = sorted(
        (claim.group, *ends, claim.move)
        for claim in claims
        for ends in narrowest_ranges(claim.starts, claim.stops)
    )
    label = data["exog"].label
    rows = [
        [*group_label(data, group).values(), label(start), label(stop), move]
        for group, start, stop, move in found
    ]
    return pd.DataFrame(rows, columns=[*group_label(data, 0), "start", "stop", "mean"])


def verdict(data: Mapping[str, Variable], claims: list[Claim], degree: int, level: float) -> str:
    """Say in a sentence where the mean is shown to move, and name a turn that is established."""
    opening = f"At the {level:.0%} level, the mean of {data['endog'].name} is"
    if not claims:
        moves = "rise or fall" if degree == 1 else "rise, fall or bend"
        return f"{opening} not shown to {moves} in any particular range of {data['exog'].name}."
    if "by" in data:
        return f"{opening} shown {_in_groups(data['by'], claims)}; ranges() says where."
    exog, parts = data["exog"], []
    for claim in sorted(claims, key=lambda each: ("bends" in each.move, each.stops.min())):
        ranges = narrowest_ranges(claim.starts, claim.stops)
        ends = [" and ".join(in_prose(exog.label(end)) for end in pair) for pair in ranges]
        parts.append(f"to {_VERBS[claim.move]} somewhere between {', and between '.join(ends)}")
    turn = _turn(claims)
    conclusion = f": it has {turn}" if turn else ""
    return f"{opening} shown, as {exog.name} grows, {', and '.join(parts)}{conclusion}."


def _in_groups(by: Variable, claims: list[Claim]) -> str:
    by_group: dict[int, list[Claim]] = {}
    for claim in claims:
        by_group.setdefault(claim.group, []).append(claim)
    found: dict[str, list[Any]] = {}
    for group, own in sorted(by_group.items()):
        moves = in_words([_VERBS[claim.move] for claim in own])
        phrase = f"to have {turn}" if (turn := _turn(own)) else f"to {moves}"
        found.setdefault(phrase, []).append(by.labels[group])
    return ", and ".join(
        f"{phrase} where {by.name} is {listing(labels, _MOST_NAMED)}"
        for phrase, labels in found.items()
    )


def _turn(claims: list[Claim]) -> str | None:
    """Name the turn that one group's claims establish: a move that ends before the other starts."""
    by_move = {claim.move: claim for claim in claims}
    if not {"falls", "rises"} <= by_move.keys():
        return None
    falls, rises = by_move["falls"], by_move["rises"]
    has_trough = falls.last.min() <= rises.first.max()
    has_peak = rises.last.min() <= falls.first.max()
    if has_trough and has_peak:
        return "both a peak and a trough"
    return "a U shape" if has_trough else "an inverted U shape" if has_peak else None
