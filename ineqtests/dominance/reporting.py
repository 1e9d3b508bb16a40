"""What the dominance tests say: their hypotheses, tables and notes."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.pairs import PairwiseLaw, pair_table
from ..numerics.ranks import first_of_ties, last_of_ties
from ..report.cells import in_prose, span
from ..sampling.balance import balance_note
from ..sampling.propensity import ALL, OVERLAP
from .bands import Band
from .comparison import CurveComparison
from .contrast import Pair
from .curves import gini

#: The ordered pairs of four groups. More would fill the page.
_MOST_PAIRS_SHOWN = 12

_MEANINGS = {1: "larger outcomes", 2: "larger or less risky outcomes"}


def curve_name(order: int) -> str:
    """Name the curve that is compared at an order."""
    names = {1: "Share at or below", 2: "Mean shortfall"}
    return names.get(order, f"Integrated CDF of order {order}")


def meaning(order: int) -> str:
    """Explain which way dominance points."""
    outcomes = _MEANINGS.get(order, "better outcomes where low ones count most")
    return f"To dominate at order {order} is to have {outcomes}."


def hypotheses(comparison: CurveComparison) -> tuple[str, str]:
    """Word the null hypothesis and its alternative."""
    groups, tuning, others = comparison.groups, comparison.tuning, comparison.groups.others
    verb = "Lorenz dominate" if tuning.lorenz else "dominate"
    where = span(*comparison.ends)
    is_named = comparison.sampling.is_paired or tuning.against
    scope = "" if is_named else f" in {comparison.outcome}"
    if comparison.adjustment:
        scope = f" in the residuals of {comparison.outcome} on {comparison.data['controls'].name}"
        if tuning.levels != "removed" and not callable(tuning.adjustment):
            scope += ", plus each group's level,"
    if tuning.lorenz:
        scope += " in the generalised sense" if tuning.generalized else ""
    else:
        scope += f" at order {tuning.order}"
    if not tuning.establishes and (tuning.domain is not None or np.ndim(tuning.grid)):
        scope += f", {where}"
    if comparison.compliers:
        scope += f", among the compliers with {comparison.data['instrument'].name}"
    elif comparison.propensity:
        scope += f", when both have the covariates of {_target(comparison)}"
    scope += "," * (tuning.establishes and comparison.propensity is not None)

    if groups.dominant is None and len(groups) > 2:
        claim = f"of {others} {verb}s another{scope}."
        return f"One {claim}", f"None {claim}"
    if groups.dominant is None:
        a, b = groups.names
        return (
            f"Either {a} {verb}s {b} or {b} {verb}s {a}{scope}.",
            f"Neither of {a} and {b} {verb}s the other{scope}.",
        )
    name = groups.names[groups.dominant]
    some = f"at least one of {others}" if len(groups) > 2 else others
    if tuning.establishes:
        return (
            f"{name} fails to dominate {some}{scope} somewhere {where}.",
            f"{name} dominates {others}{scope} everywhere {where}.",
        )
    return f"{name} {verb}s {others}{scope}.", f"{name} does not {verb} {some}{scope}."


def process_frame(comparison: CurveComparison) -> pd.DataFrame:
    """Return the difference and the process of the pair that gives the statistic."""
    contrast, labels, count = comparison.extreme, comparison.groups.labels, len(comparison.grid)
    columns = {
        "dominant": labels[np.full(count, contrast.dominant)],
        "dominated": labels[np.full(count, contrast.dominated)],
        "difference": contrast.difference,
        "process": comparison.process(contrast),
    }
    frame = pd.DataFrame(columns)
    frame.insert(0, comparison.axis, comparison.grid, allow_duplicates=True)
    return frame


def group_table(comparison: CurveComparison) -> pd.DataFrame:
    """Return each group's size and mean."""
    samples, sampling = comparison.samples, comparison.sampling
    columns: dict[str, Any] = {"Group": comparison.sampled.names, "Rows": list(map(len, samples))}
    if comparison.tuning.against:
        columns["Rows"][1] = "known law"
    if not sampling.has_independent_rows:
        columns["Effective size"] = list(map(round, comparison.sizes))
    if comparison.propensity:
        columns["Largest weight"] = [sample.weights.max() for sample in samples]
    if comparison.compliers:
        columns[f"Share with {comparison.groups.names[1]}"] = comparison.compliers.take_up
    if lengths := sampling.settings().get("block_length"):
        columns["Block length"] = np.broadcast_to(lengths, len(samples))
    if comparison.is_ordinal:
        return pd.DataFrame(columns)
    means = np.array([sample.mean for sample in samples])
    if against := comparison.tuning.against:
        means[1] = against.law.mean()
    # Centred residuals would show their rounding error as a mean.
    rounding = 1e-13 * max(np.abs(sample.values).max() for sample in samples)
    kind = "Adjusted mean" if comparison.adjustment else "Mean"
    kind = "Reweighted mean" if comparison.propensity else kind
    columns[kind] = np.where(np.abs(means) < rounding, 0.0, means)
    if comparison.tuning.lorenz:
        columns["Gini"] = [gini(each) if each.has_positive_mean else np.nan for each in samples]
    return pd.DataFrame(columns)


def causal_notes(comparison: CurveComparison) -> list[str]:
    """Say what an instrument and a propensity did, and what they assume that no data can show."""
    notes, names = [], comparison.groups.names
    if compliers := comparison.compliers:
        instrument = comparison.data["instrument"].name
        means = [f"{in_prose(compliers.mean(k))} with {names[k]}" for k in (1, 0)]
        mean = "" if comparison.is_ordinal else f"Their mean is {' and '.join(means)}. "
        notes.append(
            f"Compliers, whose {comparison.data['exog'].name} follows {instrument}, are "
            f"{compliers.share:.1%} of all (standard error {100 * compliers.error:.1f} points). "
            f"{mean}This assumes that {instrument} is as good as random, acts in no other way and "
            "moves nobody in reverse; InstrumentValidity can refute that."
        )
    if propensity := comparison.propensity:
        notes.append(
            f"Reweighted by a logit on {comparison.data['propensity'].name}. "
            f"{balance_note(propensity)} Anything else that sorts rows into the groups can pass "
            "for an effect."
        )
    return notes


def band_frame(comparison: CurveComparison, band: Band, kind: str, pair: Pair) -> pd.DataFrame:
    """Return a band as a table, with its pair of groups and its critical value in ``attrs``."""
    name = "quantile" if kind == "quantiles" else comparison.axis
    index = pd.Index(comparison.data["endog"].label(band.points), name=name)
    columns = {"difference": band.estimate, "lower": band.lower, "upper": band.upper}
    frame, labels = pd.DataFrame(columns, index), comparison.groups.labels.tolist()
    frame.attrs.update(pair=(labels[pair[0]], labels[pair[1]]), critical_value=band.critical)
    return frame


def range_frame(bands: pd.DataFrame, higher_is_better: bool) -> pd.DataFrame:
    """Return the runs of points at which a band excludes zero, and the group that each favours."""
    signs = (bands["lower"] > 0).to_numpy(int) - (bands["upper"] < 0).to_numpy(int)
    starts, stops = first_of_ties(signs) & (signs != 0), last_of_ties(signs) & (signs != 0)
    first, second = bands.attrs["pair"]
    favours = [first if (sign > 0) == higher_is_better else second for sign in signs[starts]]
    return pd.DataFrame(
        {"start": bands.index[starts], "stop": bands.index[stops], "favours": favours}
    )


def _target(comparison: CurveComparison) -> str:
    assert comparison.propensity is not None
    target = comparison.propensity.target
    names = {ALL: "the whole population", OVERLAP: "the population where they overlap"}
    return names.get(target, comparison.groups.names[target.second])


def pair_tables(comparison: CurveComparison, law: PairwiseLaw) -> list[pd.DataFrame]:
    """Return the table of ordered pairs, unless it would be too long or repeat the headline."""
    groups, establishes = comparison.groups, comparison.tuning.establishes
    pairs = pair_table(law.pairs, pd.RangeIndex(len(groups)))
    if establishes or len(pairs) > _MOST_PAIRS_SHOWN:
        pairs = pairs[pairs["dominant"] == groups.dominant]
    if len(pairs) < 2:
        return []
    verb = "fails to dominate" if establishes else "dominates"
    claims = zip(pairs["dominant"], pairs["dominated"], strict=True)
    table = {
        "Null hypothesis": [f"{groups.names[a]} {verb} {groups.names[b]}" for a, b in claims],
        "Statistic": pairs["statistic"],
        "p-value": pairs["pvalue"],
    }
    if len(groups) > 2 and not establishes:
        table["Holm p-value"] = pairs["pvalue_holm"]
    return [pd.DataFrame(table)]


def pair_notes(comparison: CurveComparison, law: PairwiseLaw, combine: str | None) -> list[str]:
    """Say which of several pairs decides the test, and where to find those not shown."""
    notes, count = [], len(comparison.tested)
    if count > 1 and (len(law.pairs) > 2 or combine == "minimum"):
        claim = comparison.groups.claim(law.deciding.dominant, law.deciding.dominated)
        if combine == "minimum":
            rule = "the smallest statistic"
        elif comparison.needs_all:
            rule = "the largest p-value"
        else:
            rule = f"the smallest p-value, which is multiplied by {count}"
        notes.append(f'The deciding pair is "{claim}", with {rule}.')
    if len(law.pairs) > _MOST_PAIRS_SHOWN:
        notes.append(f"results.pairs lists all {len(law.pairs):,} ordered pairs.")
    return notes
