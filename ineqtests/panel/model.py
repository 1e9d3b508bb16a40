"""What the two panel tests share: reading units and periods, and the words of their summaries."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._typing import BoolArray
from ..base.checks import listing
from ..base.columns import split_columns
from ..base.data import Kind
from ..base.errors import DataError
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import fill_names


class PanelTest(HypothesisTest):
    """A test on rows that each belong to one unit and one period."""

    inputs: Mapping[str, Kind] = {"exog": "regressors", "entity": "labels", "time": "labels"}
    alternative_hypothesis = "No single attribute orders {endog}, or a regressor is endogenous."

    def __init__(
        self, endog: Any, exog: Any, *, entity: Any, time: Any, missing: str, **rows: Any
    ) -> None:
        if exog is None:
            raise DataError("The test needs a regressor: pass exog, or a formula such as 'y ~ x'.")
        if entity is None or time is None:
            entity, time = _index_levels([endog, exog], entity, time)
        super().__init__(endog, exog, entity=entity, time=time, missing=missing, **rows)
        self.data["endog"].require_variation()
        self._n_units_given = len(self._labels("entity"))
        if self.n_dropped:
            given = pd.concat(split_columns(entity, "entity"), axis=1)
            self._n_units_given = len(given.dropna().drop_duplicates())
        self._sort_rows()
        if len(self._labels("time")) == 1:
            raise DataError(
                f"The data hold one period only ({self.data['time'].name} = "
                f"{listing(self._labels('time'))}). The test compares each unit with itself, so it "
                "needs at least two; twins or siblings may serve as periods."
            )

    def citations(self, plan: Plan) -> list[str]:
        return cite("su2010testing")

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        lengths = np.unique(np.unique_counts(self.data["entity"].values).counts).tolist()
        right["Dropped rows"] = right.pop("Dropped (missing)")
        right["Units"] = self._n_units
        right["Dropped units"] = self._n_units_given - self._n_units
        left["Periods"] = lengths[0] if len(lengths) == 1 else (lengths[0], "to", lengths[-1])
        return left, right

    def summary_notes(self, results: Any) -> list[str]:
        regressor = self.data["exog"].name if self.exog.shape[1] == 1 else "a regressor"
        return [f"A rejection may also mean that {regressor} is endogenous."]

    def _labels(self, role: str) -> pd.Index:
        return pd.Index(self.data[role].levels, tupleize_cols=False)

    def _sort_rows(self) -> None:
        """Find the order of the rows by unit and then by period, and the units in use."""
        unit, period = self.data["entity"].values, self.data["time"].values
        key = unit.astype(np.int64) * len(self._labels("time")) + period
        self._order = np.argsort(key, kind="stable")
        repeats = self._order[1:][np.diff(key[self._order]) == 0]
        if len(repeats):
            pair = ", ".join(
                f"{self.data[role].name} = {listing([self._labels(role)[codes[repeats[0]]]])}"
                for role, codes in [("entity", unit), ("time", period)]
            )
            raise DataError(
                f"A unit may have one row in each period, but ({pair}) occurs more than once. "
                f"Remove or average the repeated rows, {len(repeats):,} in all."
            )
        self._units = self._labels("entity")[np.bincount(unit).nonzero()[0]]
        self._n_units = len(self._units)

    def _keep_units(self, usable: BoolArray) -> BoolArray:
        """Drop the units that are not `usable`, and tell which of the sorted rows remain."""
        keep = usable[self.data["entity"].values]
        remaining = keep[self._order]
        if not keep.all():
            self.data = {
                role: dataclasses.replace(variable, values=variable.values[keep])
                for role, variable in self.data.items()
            }
            self.endog, self.exog = self.data["endog"].values, self.data["exog"].values
            self.kept[self.kept.copy()] = keep
            self.nobs, self.n_dropped = len(self.endog), len(self.kept) - len(self.endog)
            self._sort_rows()
            self.data["endog"].require_variation()
            self.data["exog"].require_variation()
        return remaining

    def _is_own(self, endog: Any, exog: Any) -> bool:
        return endog is self.endog and exog is self.exog

    def _never_varies(self, name: str) -> DataError:
        return DataError(
            f"{name!r} never varies within a unit, so no unit is seen at two of its values and "
            "the order of the units cannot be compared. Use a regressor that changes over time."
        )

    def _no_heterogeneity(self) -> DataError:
        return DataError(
            fill_names("{endog} is an exact function of {exog} and {time}, ", self.data)
            + "so nothing is left by which to rank the units. Check the outcome."
        )


def _index_levels(sides: list[Any], entity: Any, time: Any) -> tuple[pd.Index, pd.Index]:
    """Read the units and periods from a two-level index, the units first."""
    indexes = [side.index for side in sides if isinstance(side, pd.Series | pd.DataFrame)]
    if entity is None and time is None and indexes and indexes[0].nlevels == 2:
        return indexes[0].get_level_values(0), indexes[0].get_level_values(1)
    raise DataError(
        "Pass both entity and time, or neither and give the data a two-level index, as in "
        "data.set_index([entity, time]). To number twins or siblings as periods, use "
        "data.groupby(entity).cumcount()."
    )
