"""The rank test of a long panel, over all its partitions."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import scipy

from ..._typing import FloatArray
from ...base.checks import check_choice
from ...base.distributions import CombinedLaw, SimulatedLaw
from ...base.errors import RejectsTooOften
from ...base.plan import Plan
from .. import plot
from ..long import bootstrap, cautions
from ..long.monotone_fit import MAX_REGRESSORS
from ..long.options import CutPanel
from ..long.statistic import Averages, cell_ranks, rank_bias
from ..ranks import rank_discrepancy, unit_discrepancies
from ..rows import PanelRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class RankAnalysis:
    """The paper's J on each partition. The statistic is their sum."""

    cut: CutPanel
    endog: FloatArray
    exog: FloatArray
    within_cell: bool

    note = "The rank test's default cell means and bootstrap are this library's own."

    @classmethod
    def from_rows(cls, rows: PanelRows, cells: Any, average: str | None) -> Self:
        if average is not None:
            check_choice("average", average, ("within-cell", "all-periods"))
        cut, within_cell = CutPanel(rows, 3 if cells is None else cells), average != "all-periods"
        cut.drop_unranked_units(within_cell)
        return cls(cut, cut.rows.sorted("endog"), cut.rows.sorted("exog"), within_cell)

    def __post_init__(self) -> None:
        cut = self.cut
        self.outcome = cut.residuals(self.endog, self.exog) if self.within_cell else self.endog
        self._averages = [Averages(cut.panel, p.cells, self.within_cell) for p in cut.partitions]
        self._ranks = [cell_ranks(average(self.outcome)) for average in self._averages]
        self._biases = np.array([rank_bias(ranks) for ranks in self._ranks])
        self._statistics = (list(map(rank_discrepancy, self._ranks)) - self._biases).tolist()
        self._discrepancies = np.sum(list(map(unit_discrepancies, self._ranks)), axis=0)
        self._schemes: dict[bool, bootstrap.ResidualBootstrap] = {}
        self.statistic: float = sum(self._statistics)

    def draw(self, rng: np.random.Generator, size: int, scheme: str | None = None) -> FloatArray:
        """Return (size, partitions) draws of J."""
        return self._scheme(scheme).discrepancies(self._averages, rng, size) - self._biases

    def hochberg_law(self, plan: Plan, batch_size: int, tolerance: float) -> CombinedLaw:
        """Combine the partitions' p-values, from shared resamples, as Hochberg (1988) does."""
        draws = plan.simulate(functools.partial(self.draw, **plan.keywords), batch_size)
        laws = [SimulatedLaw(column, tolerance) for column in draws.T]
        factors = {rank: len(laws) - rank for rank in range(len(laws))}
        law = CombinedLaw(laws, factors, self._statistics, self.statistic, pace=len(laws))
        law.draws = draws.sum(axis=1)
        return law

    def refusals(self) -> dict[str, str]:
        refusals = {"asymptotic": "the limit law of the rank statistic is degenerate."}
        if self.exog.shape[1] > MAX_REGRESSORS:
            refusals["monotone-fit"] = f"it takes {MAX_REGRESSORS} regressors at most."
        return refusals

    def cautions(self, plan: Plan) -> list[str]:
        effects = self._averages[-1](self._scheme(plan.variant).fit).std(axis=1)
        found = list(
            cautions.rank_cautions(self.cut.panel, effects, self.within_cell, plan.variant)
        )
        if self.within_cell:
            found += cautions.regressor_cautions(self.outcome, self.cut)
        return list(map(RejectsTooOften, found))

    def settings(self) -> dict[str, Any]:
        return {"average": "within-cell" if self.within_cell else "all-periods"}

    def process(self) -> pd.DataFrame:
        """Return a row for each unit, with its ranks and its contribution."""
        columns = [f"rank {label}" for p in self.cut.partitions for label in p.labels]
        contributions = self._discrepancies - self._biases.sum() / self.cut.panel.n_units
        return self.cut.rows.unit_table(np.vstack(self._ranks), columns, contributions)

    def locate(self) -> dict[str, Any]:
        return self.cut.rows.largest(self._discrepancies)

    def plot(self, ax: "Axes", critical: float) -> None:
        plot.running_total(ax, self._discrepancies, self._biases.sum(), critical)

    def _scheme(self, name: str | None) -> bootstrap.ResidualBootstrap:
        cut, is_printed = self.cut, name == "monotone-fit"
        if is_printed not in self._schemes:
            if is_printed:
                scheme = bootstrap.monotone_fit_bootstrap(self.outcome, self.exog, cut.panel)
            else:
                index = scipy.stats.rankdata(cut.index) if cut.is_distance else cut.index
                scheme = bootstrap.shifted_residual_bootstrap(
                    self.outcome, index, cut.panel, cut.finest_cells()
                )
            self._schemes[is_printed] = scheme
        return self._schemes[is_printed]
