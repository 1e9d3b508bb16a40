"""The test of monotonicity in an unobserved attribute, for panels with many periods."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
import scipy

from ..._typing import FloatArray
from ...base.checks import check_choice
from ...base.distributions import NullLaw
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ...base.variable import Kind
from ...numerics.ranks import midranks
from .. import plot
from ..long.cautions import warn_of_text_periods
from ..long.monotone_fit import MAX_REGRESSORS, monotone_fit
from ..long.statistic import cell_averages
from ..results import PanelResults
from .base import PanelTest
from .crossing import CrossingAnalysis
from .rank import RankAnalysis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANALYSES: dict[str, type[CrossingAnalysis | RankAnalysis]] = {
    "crossing": CrossingAnalysis,
    "rank": RankAnalysis,
}


class LongPanelMonotonicity(PanelTest):
    """Test that one fixed attribute orders the units' expected outcomes, from many periods.

    The null hypothesis is ``y[i, t] = g(x[i, t], e[i, t], b[i])``, with ``g`` increasing in an
    unobserved scalar ``b`` that is independent of ``x`` and of the shocks ``e``. The units'
    average outcomes then have the same order in every cell of ``x``.

    Parameters
    ----------
    endog : array_like
        The outcome, with one row for each unit and period, in any order.
    exog : array_like
        The regressors, without an intercept.
    entity, time : array_like, optional
        Each row's unit and period; by default the two levels of the data's index. The panel may
        be unbalanced. The periods must sort in the order of time.
    cells : int, list of int, or list or dict of callables, optional
        The number of quantile cells: by default 5, or 3 for ``statistic="rank"``. Several numbers
        are combined by Hochberg's method. Functions map the regressors, of shape (n,) or (n, d),
        or else the ``index``, to non-negative weights.
    index : array_like, optional
        The variable that is cut into cells. By default the regressor or, if there are several,
        their squared distance from the mean in standard deviations.
    statistic : {"crossing", "rank"}
        ``"crossing"`` is this library's own test of covariance inequalities. It needs 20
        independent units, and drops those with under 10 periods. ``"rank"`` is the paper's J,
        which has more power but can over-reject, and says so. It drops units that miss a cell.
    average : {"within-cell", "all-periods"}, optional
        For ``"rank"`` only. By default a unit's mean in the cell, net of a pooled cubic in the
        regressors. ``"all-periods"`` divides the raw sum by all its periods, as in the paper.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If too few units are usable, a unit has two rows in one period, or the index never varies
        within a unit.

    See Also
    --------
    ShortPanelMonotonicity : For a few periods without transitory shocks.

    Notes
    -----
    The crossing statistic is minus the log of a Bonferroni p-value, and is judged by
    ``method="asymptotic"``. The rank statistic is judged by ``method="bootstrap"``, with
    ``scheme="shifted-residuals"`` by default. The paper's whole procedure is ``statistic="rank",
    average="all-periods"`` with ``scheme="monotone-fit"``; it over-rejects, and warns.

    References
    ----------
    Su, L., Hoderlein, S. and White, H. (2010). Testing monotonicity in unobservables with panel
    data. Working paper, sections 4 and 5.2.

    Examples
    --------
    The attribute raises the outcome at every ``x`` in the first model, but not in the second:

    >>> rng = np.random.default_rng(0)
    >>> unit, period = np.divmod(np.arange(2500), 50)
    >>> x, shock = rng.normal(size=(2, 2500))
    >>> b = rng.normal(size=50)[unit]
    >>> for y in (np.exp(x) * b + shock, (1 + x) * b + shock):
    ...     print(it.LongPanelMonotonicity(y, x, entity=unit, time=period).fit().reject())
    False
    True
    """

    title = "Long Panel Monotonicity Test"
    null_hypothesis = "One fixed attribute orders the units' expected {endog} at every {exog}."
    inputs: Mapping[str, Kind] = {**PanelTest.inputs, "index": "number"}
    variants: Mapping[str, Sequence[str]] = {"bootstrap": ("shifted-residuals", "monotone-fit")}
    bypasses: Mapping[str, Sequence[str]] = {"bootstrap": ("resample",)}

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        entity: Any = None,
        time: Any = None,
        cells: Any = None,
        index: Any = None,
        statistic: str = "crossing",
        average: str | None = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, exog, entity=entity, time=time, missing=missing, index=index)
        self._name = check_choice("statistic", statistic, _ANALYSES)
        self._analysis = _ANALYSES[statistic].from_rows(self.panel, cells, average)
        self._cut = self._analysis.cut
        self.restrict(self._cut.rows)
        warn_of_text_periods(self.data["time"])
        if len(self._cut.partitions) > 1:
            # Hochberg's rule needs each partition's draws, not their sum.
            self.bypasses = {"bootstrap": ("resample", "draw_statistics")}

    def observed_statistic(self) -> float:
        return self._analysis.statistic

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        # Other data are judged on this model's cells, as resamples are.
        order = self.panel.order
        return dataclasses.replace(self._analysis, endog=endog[order], exog=exog[order]).statistic

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        check_served(self, "draw_statistics", keywords.get("scheme"))
        return cast(RankAnalysis, self._analysis).draw(rng, size, **keywords).sum(axis=1)

    def asymptotic_distribution(self) -> NullLaw:
        check_served(self, "asymptotic_distribution")
        return scipy.stats.expon

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.method != "bootstrap" or len(self._cut.partitions) == 1:
            return super().null_law(plan)
        analysis = cast(RankAnalysis, self._analysis)
        return analysis.hochberg_law(plan, self.batch_size, self.tie_tolerance)

    def refusals(self) -> dict[str, str]:
        return self._analysis.refusals()

    def cautions(self, plan: Plan) -> list[str]:
        return self._analysis.cautions(plan)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        counts = [len(partition.labels) for partition in self._cut.partitions]
        cells = counts if len(counts) > 1 else counts[0]
        shared = {"statistic": self._name, "cells": cells, "index": self._cut.index_name}
        return shared | self._analysis.settings()

    def citations(self, plan: Plan) -> list[str]:
        is_printed = plan.variant == "monotone-fit" and not self._analysis.within_cell
        return cite("su2010testing") if is_printed else cite("su2010testing", "ineqtests")

    def estimate_attribute(self) -> FloatArray:
        return midranks(self._cut.panel.unit_means(self._analysis.outcome))

    def estimate_structure(self, ranks: FloatArray) -> FloatArray:
        if self.exog.shape[1] > MAX_REGRESSORS:
            raise ValueError(f"The structural function takes {MAX_REGRESSORS} regressors at most.")
        attribute = self.estimate_attribute()[self._cut.panel.unit]
        return monotone_fit(self._analysis.endog, self._analysis.exog, attribute, at=ranks)

    def compute_process(self) -> pd.DataFrame:
        return self._analysis.process()

    def locate(self) -> dict[str, Any]:
        return self._analysis.locate()

    def summary_header(self, results: PanelResults) -> Header:
        left, right = super().summary_header(results)
        counts = ", ".join(str(len(partition.labels)) for partition in self._cut.partitions)
        left["Statistic"] = (results.statistic, f"({self._name})")
        left["Cells"] = f"{counts} ({self._cut.index_name})"
        if average := self._analysis.settings().get("average"):
            right["Average"] = average
        if (count := self._analysis.settings().get("informative_units")) is not None:
            right["Units in the thinnest cell"] = count
        return left, right

    def summary_notes(self, results: PanelResults) -> list[str]:
        notes = super().summary_notes(results)
        if len(self._cut.partitions) > 1:
            notes.append("The numbers of cells are combined by Hochberg's method.")
        return [*notes, self._analysis.note]

    def plot_data(self, ax: "Axes", results: PanelResults) -> None:
        analysis, finest = self._analysis, self._cut.partitions[-1]
        averages = cell_averages(
            analysis.outcome, self._cut.panel, finest.cells, analysis.within_cell
        )
        plot.rank_paths(ax, averages, finest.labels, self._cut.index_name)

    def plot_process(self, ax: "Axes", results: PanelResults) -> None:
        self._analysis.plot(ax, results.critical_value(0.05))
