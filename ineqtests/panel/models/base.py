"""What the two panel tests share."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..._typing import FloatArray
from ...base.containers import split_columns
from ...base.errors import DataError
from ...base.model import HypothesisTest
from ...base.reporting import Header
from ...base.variable import Kind
from .. import plot
from ..results import PanelResults
from ..rows import PanelRows, index_levels

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PanelTest(HypothesisTest[PanelResults]):
    """A test on rows that each belong to one unit and one period."""

    inputs: Mapping[str, Kind] = {"exog": "regressors", "entity": "labels", "time": "labels"}
    alternative_hypothesis = "No single attribute orders {endog}, or a regressor is endogenous."
    results_class = PanelResults
    #: Whether the structural function may differ from one period to the next.
    varies_by_period = False

    def __init__(self, endog: Any, exog: Any, *, entity: Any, time: Any, **keywords: Any) -> None:
        if exog is None:
            raise DataError("The test needs a regressor: pass exog, or a formula such as 'y ~ x'.")
        if entity is None or time is None:
            entity, time = index_levels([endog, exog], entity, time)
        super().__init__(endog, exog, entity=entity, time=time, **keywords)
        self.panel = PanelRows(self.data, self.kept)
        self._n_units_given = len(self.panel.units)
        if self.n_dropped:
            given = pd.concat(split_columns(entity, "entity"), axis=1)
            self._n_units_given = len(given.dropna().drop_duplicates())

    def restrict(self, panel: PanelRows) -> None:
        """Use only the rows of `panel`, and count the others as dropped."""
        self.panel, self.data, self.kept = panel, panel.data, panel.kept
        self.endog, self.exog = self.data["endog"].values, self.data["exog"].values
        self.nobs, self.n_dropped = len(self.endog), len(self.kept) - len(self.endog)

    def estimate_attribute(self) -> FloatArray:
        """Return each unit's rank in the attribute."""
        raise NotImplementedError

    def estimate_structure(self, ranks: FloatArray) -> FloatArray:
        """Return, for each rank, the outcome at every row, by unit and then by period."""
        raise NotImplementedError

    def plot_structure(self, ax: "Axes", results: PanelResults) -> None:
        """Draw the structural function at a low, a middle and a high attribute."""
        table = results.structural_function()
        table.insert(0, "outcome", self.panel.sorted("endog"), allow_duplicates=True)
        title = "Structural function under H0"
        if self.varies_by_period:
            table = table.iloc[:: self.panel.lengths[0]]
            title += f", {self.data['time'].name} = {table.index[0][1]}"
        plot.structure(ax, table, self.exog.shape[1])
        ax.set(ylabel=self.data["endog"].name, title=title)

    def summary_header(self, results: PanelResults) -> Header:
        left, right = super().summary_header(results)
        fewest, most = self.panel.lengths.min(), self.panel.lengths.max()
        right["Dropped rows"] = right.pop("Dropped (missing)")
        right["Units"] = len(self.panel.units)
        right["Dropped units"] = self._n_units_given - right["Units"]
        left["Entity"], left["Time"] = self.data["entity"].name, self.data["time"].name
        left["Periods"] = most if fewest == most else (fewest, "to", most)
        return left, right

    def summary_notes(self, results: PanelResults) -> list[str]:
        regressor = self.data["exog"].name if self.exog.shape[1] == 1 else "a regressor"
        return [f"A rejection may also mean that {regressor} is endogenous."]
