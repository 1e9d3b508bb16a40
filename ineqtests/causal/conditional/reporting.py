"""What the test says: its hypotheses, frames, tables and notes."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import BoolArray, FloatArray
from ...base.pairs import VERDICT_LEVEL, PairwiseLaw, pair_table, read_both_directions
from ...numerics.ranks import first_of_ties
from ...report.cells import in_words, span
from .bootstrap import failing_regions
from .options import Claims
from .statistic import Claim

#: A summary that lists more ranges than this is not read.
_MOST_SHOWN = 6


def hypotheses(claims: Claims) -> tuple[str, str]:
    """Word the null hypothesis and its alternative."""
    groups = claims.groups
    scope = "in the mean of {endog}" if claims.order == "mean" else "in {endog}"
    scope += "" if claims.order == "mean" else f" at order {claims.order}"
    scope += " at every value of {given}."
    if groups.dominant is None:
        claim = f"of {groups.others} dominates {'another' if len(groups) > 2 else 'the other'}"
        return f"One {claim} {scope}", f"{'None' if len(groups) > 2 else 'Neither'} {claim} {scope}"
    name, some = groups.names[groups.dominant], "at least one of " * (len(groups) > 2)
    return (
        f"{name} dominates {groups.others} {scope}",
        f"{name} fails to dominate {some}{groups.others} {scope.replace('at every', 'at some')}",
    )


def verdict(claims: Claims, law: PairwiseLaw) -> str:
    """Read both directions together and, for two groups, say where each fails most clearly."""
    text = read_both_directions(law.pairs, claims.groups.names, ", which does not prove dominance")
    failures = failing_regions(claims, law, VERDICT_LEVEL) if len(law.pairs) == 2 else []
    for _, own in itertools.groupby(failures, lambda failure: failure[0].dominant):
        (claim, region), *others = own
        where = _where(claims, claim, claim.covers[region])
        more = f", and in {len(others)} other region{'s' * (len(others) > 1)}" if others else ""
        text += f' "{claims.words(claim)}" fails for some {where}{more}.'
    return text


def location(claims: Claims) -> dict[str, Any]:
    """Return the centre of the region with the strongest evidence, and its threshold."""
    claim = claims.extreme
    threshold, region = claim.scores.peak
    centre = claim.centres(claim.covers[[region]])[0].tolist()
    point = dict(zip(claims.data["given"].names, centre, strict=True))
    if claims.order != "mean":
        point[claims.data["endog"].name] = float(claim.thresholds[threshold])
    return point


def process_frame(claims: Claims, claim: Claim) -> pd.DataFrame:
    """Return a row for each threshold and region of a claim, with NaN where nothing is tested."""
    thresholds, regions = (each.ravel() for each in np.indices(claim.scores.values.shape))
    gaps, errors = claim.gaps()
    labels = claims.groups.labels
    columns = {
        "dominant": labels[np.full(len(regions), claim.dominant)],
        "dominated": labels[np.full(len(regions), claim.dominated)],
        **{name: each[regions] for name, each in _extent(claims, claim, claim.covers).items()},
        "difference": gaps.ravel(),
        "std_error": errors.ravel(),
        "process": claim.scores.values.ravel(),
    }
    frame = pd.DataFrame(columns)
    if claims.order != "mean":
        frame.insert(2, claims.data["endog"].name, claim.thresholds[thresholds], True)
    return frame


def failure_frame(claims: Claims, law: PairwiseLaw, alpha: float) -> pd.DataFrame:
    """Return the rows of the process at which each failing region has its strongest evidence."""
    rows, endog = [process_frame(claims, claims.extreme)[:0]], claims.data["endog"]
    for claim, region in failing_regions(claims, law, alpha):
        threshold = np.nanargmax(claim.scores.values[:, region])
        rows.append(process_frame(claims, claim).iloc[[threshold * len(claim.covers) + region]])
    frame = pd.concat(rows, ignore_index=True)
    if claims.order != "mean":
        frame.isetitem(2, endog.label(frame.iloc[:, 2].to_numpy()))
    return frame


def untested_regions(claims: Claims, claim: Claim) -> tuple[BoolArray, list[int | None]]:
    """Mark the cells of the regions that are not tested, and name the group that each lacks."""
    tree, groups = claim.tree, claims.data["exog"].values[claim.rows]
    counts = np.bincount(tree.codes, groups == claim.dominant)
    absent = np.select([counts == 0, counts == tree.sizes], [claim.dominant, claim.dominated], -1)
    # Along one covariate the cells are in order, so neighbours that lack the same group join.
    is_first = first_of_ties(np.where(claim.is_tested, -2, absent)) | (tree.lows.shape[1] > 1)
    firsts, runs = np.flatnonzero(is_first & ~claim.is_tested), is_first.cumsum()
    return runs[firsts, None] == runs, [None if k < 0 else int(k) for k in absent[firsts]]


def untested_frame(claims: Claims) -> pd.DataFrame:
    """Return a row for each region in which a pair of groups cannot be compared."""
    frames, labels = [], claims.groups.labels.tolist()
    for claim in claims.pairs[::2]:
        covers, absent = untested_regions(claims, claim)
        names = {
            "groups": [(labels[claim.dominant], labels[claim.dominated])] * len(absent),
            "absent": [None if group is None else labels[group] for group in absent],
        }
        extent = pd.DataFrame(_extent(claims, claim, covers))
        frames.append(pd.concat([pd.DataFrame(names, dtype=object), extent], axis=1))
    return pd.concat(frames, ignore_index=True)


def summary_tables(claims: Claims, law: PairwiseLaw) -> list[pd.DataFrame]:
    """Return the test of each ordered pair."""
    pairs = pair_table(law.pairs, pd.RangeIndex(len(claims.groups)))
    table = {
        "Null hypothesis": list(map(claims.groups.claim, pairs["dominant"], pairs["dominated"])),
        "Statistic": pairs["statistic"],
        "p-value": pairs["pvalue"],
    }
    if len(claims.groups) > 2:
        table["Holm p-value"] = pairs["pvalue_holm"]
    return [pd.DataFrame(table)]


def coverage_notes(claims: Claims) -> list[str]:
    """Count the regions and rows that are not tested, and say what is assumed."""
    notes, names = [], claims.groups.names
    for claim in claims.pairs[::2]:
        covers, absent = untested_regions(claims, claim)
        if not absent:
            continue
        count, pair = (covers @ claim.tree.sizes).sum(), [claim.dominant, claim.dominated]
        where = [_where(claims, claim, cover) for cover in covers]
        is_short = len(where) * len(claims.data["given"].names) <= _MOST_SHOWN
        notes.append(
            f"Untested, as {in_words([names[k] for k in pair])} do not overlap there: "
            f"{count:,} of {len(claim.rows):,} rows, in {len(absent)} region"
            + "s" * (len(absent) > 1)
            + (f": {'; '.join(where)}." if is_short else " that results.untested lists.")
        )
    given = claims.data["given"].name
    return [*notes, f"The comparison is causal only if nothing but {given} confounds it."]


def _extent(claims: Claims, claim: Claim, covers: BoolArray) -> dict[str, FloatArray]:
    """Return the columns that describe some regions: their bounds, and their numbers of rows."""
    covers = claim.trim(covers)
    lows, highs = claim.tree.bounds(covers)
    columns: dict[str, FloatArray] = {}
    for name, low, high in zip(claims.data["given"].names, lows.T, highs.T, strict=True):
        columns |= {f"{name} from": low, f"{name} to": high}
    return columns | {"rows": covers @ claim.tree.sizes}


def _where(claims: Claims, claim: Claim, cover: BoolArray) -> str:
    (lows,), (highs,) = claim.tree.bounds(claim.trim(cover[None]))
    sides = zip(claims.data["given"].names, lows, highs, strict=True)
    return in_words([f"{name} {span(low, high)}" for name, low, high in sides])
