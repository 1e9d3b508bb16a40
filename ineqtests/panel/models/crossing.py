"""The crossing test of a long panel, over all its partitions."""

import functools
from dataclasses import dataclass
from itertools import combinations, product
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from ..._typing import FloatArray, IntArray
from ...base.errors import DataError, RejectsTooOften
from ...base.plan import Plan
from .. import plot
from ..long import cautions, crossing
from ..long.options import CutPanel, Partition, drop_short_series
from ..rows import PanelRows

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_THIRDS = ("lowest third", "middle third", "highest third")


@dataclass
class CrossingAnalysis:
    """The covariance inequalities. The statistic is minus the log of their joint p-value."""

    cut: CutPanel
    endog: FloatArray
    exog: FloatArray

    within_cell = True
    note = (
        "The crossing test is this library's own. It needs independent units, and has less "
        'power than the test of Su, Hoderlein and White, which is statistic="rank".'
    )

    @classmethod
    def from_rows(cls, rows: PanelRows, cells: Any, average: str | None) -> Self:
        if average is not None:
            raise ValueError('average applies only to statistic="rank".')
        rows = drop_short_series(rows)
        cut = CutPanel(rows, 5 if cells is None else cells)
        return cls(cut, rows.sorted("endog"), rows.sorted("exog"))

    def __post_init__(self) -> None:
        panel, partitions = self.cut.panel, self.cut.partitions
        self.outcome = self.cut.residuals(self.endog, self.exog, period_effects=True)
        ratios = [crossing.t_ratios(self.outcome, panel, p.cells, p.tails) for p in partitions]
        self._ratios = np.concatenate([family.ravel() for each in ratios for family in each])
        if np.isnan(self._ratios).all():
            raise DataError(
                f"Too few units are seen in more than one cell of {self.cut.index_name!r}. Use a "
                "regressor that varies more within units, or more cells."
            )
        evidence = [crossing.moment_evidence(each, panel.n_units) for each in ratios]
        # Hochberg multiplies the smallest of m p-values by m, the next by m - 1, and so on.
        ranks = np.argsort(np.argsort([-each.max() for each in evidence], kind="stable"))
        penalties = np.log(len(ranks) - ranks)
        self._evidence = np.concatenate(list(map(np.subtract, evidence, penalties))).clip(0)
        self.statistic = float(self._evidence.max())

    def refusals(self) -> dict[str, str]:
        return {"bootstrap": 'only statistic="rank" has one.'}

    def cautions(self, plan: Plan) -> list[str]:
        return list(self._cautions)

    def settings(self) -> dict[str, Any]:
        return {"blocks": crossing.N_BLOCKS, "informative_units": int(self._informative.min())}

    def process(self) -> pd.DataFrame:
        """Return a row for each inequality, whose largest evidence is the statistic."""
        rows = [(len(p.labels), *row) for p in self.cut.partitions for row in _describe_moments(p)]
        process = pd.DataFrame(rows, columns=["cells", "moment", "cell", "against", "units"])
        process = process.assign(t=self._ratios, evidence=self._evidence)
        return process.dropna().reset_index(drop=True)

    def locate(self) -> dict[str, Any]:
        """Name the cell or cells of the inequality that is closest to failing."""
        row = self.process().sort_values(["evidence", "t"], ascending=[False, True]).iloc[0]
        against = "" if row["against"] == "others" else f" and {row['against']}"
        return {self.cut.index_name: row["cell"] + against}

    def plot(self, ax: "Axes", critical: float) -> None:
        plot.moment_evidence(ax, self.process(), critical)

    @functools.cached_property
    def _cautions(self) -> list[str]:
        checks = (cautions.regressor_cautions, cautions.factor_cautions)
        doubts = [RejectsTooOften(c) for check in checks for c in check(self.outcome, self.cut)]
        return [*cautions.power_cautions(self._informative, self.cut), *doubts]

    @functools.cached_property
    def _informative(self) -> IntArray:
        return crossing.informative_units(self.cut.panel, self.cut.partitions[-1].cells)


def _describe_moments(partition: Partition) -> list[tuple[Any, ...]]:
    """Return the family, the two cells and the units of each moment, as `TRatios` orders them."""
    labels = partition.labels
    return [
        *(("reversal", cell, "others", "all") for cell in labels),
        *(("local reversal", cell, "others", units) for units, cell in product(_THIRDS, labels)),
        *(("second attribute", *pair, "similar") for pair in combinations(labels, 2)),
        *(("tail reversal", cell, "others", "all") for cell in partition.tail_labels),
    ]
