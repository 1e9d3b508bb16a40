"""One decision, one table and one sentence from the tests of all ordered pairs of groups."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray
from ..numerics.pvalues import adjust_pvalues
from ..report.cells import in_words
from .distributions import CombinedLaw, NullLaw, split_level

#: The customary level. A verdict names it, and ``pairs`` serves any other.
VERDICT_LEVEL = 0.05
#: A sentence that lists more pairs than this is not read.
_MOST_NAMED = 6


@dataclass(frozen=True)
class PairTest:
    """One ordered pair, its statistic and null law, and the points that its resamples used."""

    dominant: int
    dominated: int
    statistic: float
    law: NullLaw
    kept: BoolArray | None = None

    @cached_property
    def pvalue(self) -> float:
        """The pair's own p-value."""
        return float(self.law.sf(self.statistic))


class PairwiseLaw(CombinedLaw):
    """The null law of the least, or the greatest, of several pairs' statistics.

    Parameters
    ----------
    pairs : sequence of PairTest
        Every ordered pair, each followed by its reverse.
    tested : sequence of PairTest
        The pairs that the null hypothesis is about.
    needs_all : bool
        Whether the null falls only if all of them reject, so that the largest p-value decides.
        Otherwise one is enough, and the smallest decides after Bonferroni's correction.
    """

    def __init__(
        self, pairs: Sequence[PairTest], tested: Sequence[PairTest], needs_all: bool
    ) -> None:
        self.pairs = tuple(pairs)
        self._multiplicity = 1 if needs_all else len(tested)
        if not needs_all:
            # A pair whose curves are in order cannot reject, so it has no critical value to offer.
            tested = [pair for pair in tested if pair.statistic > 0] or tested
        tested = sorted(tested, key=lambda pair: (pair.pvalue, -pair.statistic), reverse=needs_all)
        self.deciding = tested[0]
        statistics = [pair.statistic for pair in tested]
        factors = {-1: 1} if needs_all else {0: self._multiplicity}
        overall = min(statistics) if needs_all else max(statistics)
        super().__init__([pair.law for pair in tested], factors, statistics, overall)

    def deciding_critical_value(self, alpha: float) -> float:
        """Return the value that the statistic of the pair that gives the p-value must exceed."""
        return float(self.deciding.law.isf(split_level(alpha, self._multiplicity)))


def pair_table(pairs: Sequence[PairTest], labels: pd.Index) -> pd.DataFrame:
    """Return a row for each ordered pair, with Holm's adjustment over all of them."""
    rows = sorted(pairs, key=lambda pair: (pair.dominant, pair.dominated))
    return pd.DataFrame(
        {
            "dominant": labels[[pair.dominant for pair in rows]],
            "dominated": labels[[pair.dominated for pair in rows]],
            "statistic": [pair.statistic for pair in rows],
            "pvalue": [pair.pvalue for pair in rows],
            "pvalue_holm": _holm(rows),
        }
    )


def read_both_directions(pairs: Sequence[PairTest], names: Sequence[str], pointer: str) -> str:
    """Say what the tests of "a dominates b" and "b dominates a" show together.

    `pointer` ends the sentence when the evidence favours a group, which is not yet proof.
    """
    if len(pairs) == 1:
        return "The subclass's own null law judges the statistic, but not the pairs one by one."
    pvalues = _holm(pairs) if len(pairs) > 2 else np.array([pair.pvalue for pair in pairs])
    rejected = pvalues <= VERDICT_LEVEL
    favoured: list[tuple[str, str]] = []
    crossing: list[tuple[str, str]] = []
    undecided: list[tuple[str, str]] = []
    for position, pair in enumerate(pairs):
        a, b = names[pair.dominant], names[pair.dominated]
        is_first = position % 2 == 0
        own, reverse = rejected[position], rejected[position + 1 if is_first else position - 1]
        if reverse and not own:
            favoured.append((a, b))
        elif own == reverse and is_first:
            (crossing if own else undecided).append((a, b))

    opening = f"At the {VERDICT_LEVEL:.0%} level"
    if len(pairs) > 2:
        favoured.sort(key=lambda pair: names.index(pair[0]))
        clauses = [
            _clause("the evidence favours", "{} over {}", favoured),
            _clause("the curves cross for", "{} against {}", crossing),
            _clause("the data cannot tell", "{} from {}", undecided),
        ]
        ending = pointer if favoured else ""
        return f"{opening}, after Holm's adjustment, {'; '.join(filter(None, clauses))}{ending}."
    ((a, b),) = favoured or crossing or undecided
    if favoured:
        return f"{opening} the evidence favours {a} over {b}{pointer}."
    if crossing:
        return f"{opening} the curves of {a} and {b} cross: dominance is rejected both ways."
    return f"{opening} the data cannot tell {a} from {b}: dominance is rejected neither way."


def _clause(opening: str, pattern: str, pairs: Sequence[tuple[str, str]]) -> str:
    items = [pattern.format(*pair) for pair in pairs]
    if len(items) > _MOST_NAMED:
        items[_MOST_NAMED - 1 :] = [f"{len(items) - _MOST_NAMED + 1} more pairs"]
    return f"{opening} {in_words(items)}" if items else ""


def _holm(pairs: Sequence[PairTest]) -> FloatArray:
    return adjust_pvalues([pair.pvalue for pair in pairs], "holm")
