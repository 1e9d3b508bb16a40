"""What the test of stochastic monotonicity says of itself in summaries and plots."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import IntArray
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..report.cells import in_prose
from . import plot
from .evidence import Evidence
from .windows import Scan, Smoother

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class MonotonicityReporting(HypothesisTest):
    """The reporting hooks of `StochasticMonotonicity`, whose constructor sets these attributes."""

    _directions: list[str]
    _groups: list[IntArray]
    _order: IntArray
    _scans: list[Scan]
    _smoother: Smoother
    _tie_seed: int | None

    def _claim(self, verb: str) -> str:
        names, domain = self.data["exog"].names, self._smoother.domain
        moves = " and ".join(f"{d} in {n}" for d, n in zip(self._directions, names, strict=True))
        claim = f"{self.data['endog'].name} {verb} stochastically {moves}"
        if domain is not None:
            claim += " for " + " and ".join(
                f"{name} from {in_prose(low)} to {in_prose(high)}"
                for name, (low, high) in zip(names, domain, strict=True)
            )
        return claim + (", within every group of {by}." if "by" in self.data else ".")

    def tuning(self, plan: Plan) -> dict[str, Any]:
        smoother = self._smoother
        scans = self._scans
        widths = [
            w for each in dict.fromkeys(tuple(s.bandwidth.tolist()) for s in scans) for w in each
        ]
        one = self.exog.shape[1] == 1
        bounds = [tuple(ends) for ends in smoother.bounds(self.exog).tolist()]
        return {
            "direction": self._directions[0] if one else tuple(self._directions),
            "bandwidth": widths[0] if len(widths) == 1 else tuple(widths),
            "adaptive": smoother.adaptive,
            "ranks": smoother.ranks,
            "kernel": smoother.kernel,
            "variance": smoother.variance,
            "domain": bounds[0] if one else tuple(bounds),
            "grid": sum(len(scan.centres) for scan in scans),
            "break_ties": self._tie_seed,
        }

    def citations(self, plan: Plan) -> list[str]:
        return cite("lee2008monotonicity")

    @functools.cached_property
    def _evidence(self) -> Evidence:
        return Evidence(self.data, self._scans, self._order, self._smoother.adaptive)

    def compute_process(self) -> pd.DataFrame:
        return self._evidence.frame()

    def locate(self) -> dict[str, Any]:
        return self._evidence.location()

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        widths = np.unique([scan.bandwidth for scan in self._scans])
        span = (widths[0],) if len(widths) == 1 else (widths[0], "to", widths[-1])
        value = ("adaptive",) if self._smoother.adaptive else span
        right["Bandwidth"] = (*value, "(ranks)") if self._smoother.ranks else value
        if "by" in self.data:
            left["Within"], right["Groups"] = self.data["by"].name, len(self._groups)
        return left, right

    def summary_notes(self, results: Any) -> list[str]:
        notes = []
        if self._smoother.domain is not None:
            inside = int(self._smoother.contains(self.exog).sum())
            reach = "the others are left out" if self._smoother.ranks else "windows reach past it"
            notes.append(f"The domain holds {inside:,} of the rows; {reach}.")
        if untested := len(self._groups) - len({scan.group for scan in self._scans}):
            notes.append(f"Groups without rows to compare, and so not tested: {untested}.")
        if self._tie_seed is not None:
            notes.append(f"Tied outcomes were ordered at random, with seed {self._tie_seed}.")
        elif np.bincount(self._order).max() > self.nobs / 4:
            notes.append("The outcome has many ties, which cost power; break_ties restores it.")
        return notes

    def plot_data(self, ax: "Axes", results: Any) -> None:
        plot.draw_data(ax, self._evidence, results.critical_value(0.05))

    def plot_process(self, ax: "Axes", results: Any) -> None:
        plot.draw_process(ax, self._evidence, results.critical_value(0.05))
