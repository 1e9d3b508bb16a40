"""What the test of an instrument says: its tables, its notes and where it peaks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...report.cells import in_prose
from ...sampling.balance import balance_note
from .evidence import Evidence
from .options import FEWEST_ROWS, Pair
from .statistic import Inequalities

#: More comparisons would fill the page.
_MOST_SHOWN = 12


def null_hypothesis(evidence: Evidence) -> str:
    """Word the null hypothesis, with braces for the users' names."""
    given = " and ".join(f"{{{role}}}" for role in ("by", "propensity") if role in evidence.data)
    return (f"Given {given}, " if given else "") + (
        "{instrument} is a valid instrument: it is as good as random, lowers nobody's {exog}, "
        "and affects {endog} only through {exog}."
    )


def process_frame(evidence: Evidence) -> pd.DataFrame:
    """Return a row for each inequality."""
    parts = zip(evidence.pairs, evidence.inequalities, strict=True)
    return pd.concat([describe(evidence, *part) for part in parts], ignore_index=True)


def describe(evidence: Evidence, pair: Pair, inequalities: Inequalities) -> pd.DataFrame:
    """Return the rows of the process that belong to one comparison."""
    data, bins, runs = evidence.data, inequalities.bins, inequalities.runs
    levels = bins.levels[runs.stops - 1]
    is_outer = np.isin(levels, evidence.outer)
    starts = np.where(is_outer, bins.lows[runs.starts], bins.lows.min())
    stops = np.where(is_outer, bins.highs[runs.stops - 1], bins.highs.max())
    cell = {"cell": [pair.cell] * len(levels)} if "by" in data else {}
    columns = {
        "lower": data["instrument"].labels[pair.step],
        "higher": data["instrument"].labels[pair.step + 1],
        "relation": np.where(is_outer, "=", "<="),
        "treatment": data["exog"].labels[levels],
        "start": data["endog"].label(starts),
        "stop": data["endog"].label(stops),
        "violation": inequalities.violations,
        "se": inequalities.scales,
        "ratio": inequalities.ratios,
    }
    return pd.DataFrame(cell | columns)


def peak(evidence: Evidence) -> dict[str, Any]:
    """Return the row of the process that has the largest ratio."""
    inequalities = evidence.inequalities[evidence.deciding]
    rows = describe(evidence, evidence.pairs[evidence.deciding], inequalities)
    return rows.iloc[[inequalities.ratios.argmax()]].to_dict("records")[0]


def location(evidence: Evidence) -> dict[str, Any]:
    """Return the peak under the users' names."""
    row, data = peak(evidence), evidence.data
    instrument, outcome = data["instrument"].name, data["endog"].name
    cell = {data["by"].name: row["cell"]} if "by" in data else {}
    return cell | {
        f"{instrument} from": row["lower"],
        f"{instrument} to": row["higher"],
        data["exog"].name: row["treatment"],
        f"{outcome} from": row["start"],
        f"{outcome} to": row["stop"],
    }


def violation_note(evidence: Evidence) -> str:
    """Say what the strongest evidence is."""
    row, data, pair = peak(evidence), evidence.data, evidence.pairs[evidence.deciding]
    event = f"{data['exog'].name} {row['relation']} {row['treatment']}"
    if row["relation"] == "=":
        start, stop = in_prose(row["start"]), in_prose(row["stop"])
        interval = f"= {start}" if start == stop else f"from {start} to {stop}"
        event += f" and {data['endog'].name} {interval}"
    inequalities = evidence.inequalities[evidence.deciding]
    moves = "rises" if inequalities.runs.signs[inequalities.ratios.argmax()] > 0 else "falls"
    return (
        f"The strongest evidence: {evidence.name(pair)}, the share with {event} "
        f"{moves} by {row['violation']:.3f}, which a valid instrument cannot cause."
    )


def comparison_table(evidence: Evidence) -> pd.DataFrame:
    """Return the size, the first stage and the statistic of the strongest comparisons."""
    data, rows = evidence.data, []
    for k in np.sort(np.argsort(-evidence.peaks, kind="stable")[:_MOST_SHOWN]):
        pair, inequalities = evidence.pairs[k], evidence.inequalities[k]
        row: dict[str, Any] = {"Cell": str(pair.cell)} if "by" in data else {}
        row["Instrument"] = " to ".join(map(str, data["instrument"].labels[pair.step :][:2]))
        row["Rows"] = f"{len(pair.lower):,} and {len(pair.higher):,}"
        if "weights" in data or "propensity" in data:
            row["Worth"] = "{1:,.0f} and {0:,.0f}".format(*inequalities.propensity.sizes)
        row["First stage"] = inequalities.first_stage()[0]
        rows.append(row | {"Statistic": evidence.peaks[k]})
    return pd.DataFrame(rows)


def notes(evidence: Evidence) -> Iterator[str]:
    """Say what was left out, how well the propensity did, and what the test cannot see."""
    if not evidence.statistic:
        yield "Every inequality holds in the sample."
    if len(evidence.pairs) > _MOST_SHOWN:
        yield (
            f"The table has the {_MOST_SHOWN} strongest of {len(evidence.pairs):,} comparisons; "
            "results.process has them all."
        )
    if count := evidence.n_skipped:
        yield (
            f"{count:,} comparison{'s are' if count > 1 else ' is'} skipped for having under "
            f"{FEWEST_ROWS} rows on a side, which leaves {evidence.n_compared:,} rows."
        )
    if "propensity" in evidence.data:
        which = " That is in the strongest comparison." * (len(evidence.pairs) > 1)
        yield balance_note(evidence.inequalities[evidence.deciding].propensity) + which
        yield "A propensity tests the inequalities only on average over its covariates."
    yield "The test can refute an instrument but not confirm it: many invalid ones pass."
