"""The rows of a panel: their units and periods, their order, and which of them are usable."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray
from ..base.checks import listing
from ..base.dates import is_dated
from ..base.errors import DataError, warn
from ..base.variable import Variable

_NAMES_OF_TIME = ("year", "date", "time", "period")


class PanelRows:
    """A model's ``data`` and ``kept``, with the `order` that sorts them by unit and period."""

    def __init__(self, data: dict[str, Variable], kept: BoolArray) -> None:
        data["endog"].require_variation()
        entity, time = data["entity"], data["time"]
        key = entity.values.astype(np.int64) * len(time.labels) + time.values
        self.data, self.kept, self.order = data, kept, np.argsort(key, kind="stable")
        repeats = self.order[1:][np.diff(key[self.order]) == 0]
        if len(repeats):
            first = [
                f"{v.name} = {listing([v.labels[v.values[repeats[0]]]])}" for v in (entity, time)
            ]
            raise DataError(
                f"A unit may have one row in each period, but ({', '.join(first)}) occurs more "
                f"than once. Remove or average the repeated rows, {len(repeats):,} in all."
            )
        if len(time.labels) == 1:
            raise DataError(
                f"The data hold one period only ({time.name} = {listing(time.labels)}). The test "
                "compares each unit with itself, so it needs at least two; twins or siblings may "
                "serve as periods."
            )
        counts = np.bincount(entity.values)
        self.units, self.lengths = entity.labels[counts.nonzero()[0]], counts[counts > 0]

    def sorted(self, role: str) -> np.ndarray:
        """Return the values of one input, by unit and then by period."""
        return self.data[role].values[self.order]

    def require(
        self, usable: BoolArray, rule: str, needed: int, remedy: str, advice: str = ""
    ) -> "PanelRows":
        """Return the rows of the `usable` units, which meet `rule`, if there are enough of them."""
        found = f"{usable.sum():,} of the {len(usable):,} units have {rule}"
        if usable.sum() < needed:
            message = f"Too few units: {found}, and the test needs {needed}. {remedy}"
            raise DataError(message.strip())
        if usable.all():
            return self
        # A minority of the units may not stand for the panel.
        if usable.mean() < 0.5:
            warn(f"Only {found}, and the others are dropped. {advice}".strip())
        keep, kept = usable[self.data["entity"].values], self.kept.copy()
        kept[self.kept] = keep
        data = {k: dataclasses.replace(v, values=v.values[keep]) for k, v in self.data.items()}
        if (dates := data["endog"].index) is not None:
            data["endog"] = dataclasses.replace(data["endog"], index=dates[keep])
        data["exog"].require_variation()
        return PanelRows(data, kept)

    def unit_table(self, ranks: FloatArray, names: list[str], parts: FloatArray) -> pd.DataFrame:
        """Return a row for each unit, with its `ranks` (K, N) and its part in the statistic."""
        table = pd.DataFrame(np.vstack([ranks, parts]).T, columns=[*names, "contribution"])
        table.insert(0, self.data["entity"].name, self.units, allow_duplicates=True)
        return table

    def largest(self, values: FloatArray) -> dict[str, Any]:
        """Name the unit that has the largest of `values`."""
        return {self.data["entity"].name: self.units.tolist()[values.argmax()]}

    def no_heterogeneity(self) -> DataError:
        """Explain that the regressors leave nothing of the outcome."""
        endog, exog, time = (self.data[role].name for role in ("endog", "exog", "time"))
        return DataError(
            f"{endog!r} is an exact function of {exog!r} and {time!r}, so nothing is left by which "
            "to rank the units. Check the outcome."
        )


def never_varies(name: str) -> DataError:
    """Explain that a regressor is fixed within each unit."""
    return DataError(
        f"{name!r} never varies within a unit, so no unit is seen at two of its values and "
        "the order of the units cannot be compared. Use a regressor that changes over time."
    )


def index_levels(sides: list[Any], entity: Any, time: Any) -> tuple[pd.Index, pd.Index]:
    """Read the units and periods from a two-level index, the units first."""
    indexes = [side.index for side in sides if isinstance(side, pd.Series | pd.DataFrame)]
    if entity is not None or time is not None or not indexes or indexes[0].nlevels != 2:
        raise DataError(
            "Pass both entity and time, or neither and give the data a two-level index, as in "
            "data.set_index([entity, time]). To number twins or siblings as periods, use "
            "data.groupby(entity).cumcount()."
        )
    units, periods = indexes[0].get_level_values(0), indexes[0].get_level_values(1)
    if _looks_like_time(units) and not _looks_like_time(periods):
        warn(
            f"The first level of the index, {units.name or 0!r}, is taken as the units and the "
            f"second, {periods.name or 1!r}, as the periods, but they seem to be the other way "
            "round. Pass entity and time, or call swaplevel() on the data."
        )
    return units, periods


def _looks_like_time(level: pd.Index) -> bool:
    return is_dated(level) or str(level.name).lower() in _NAMES_OF_TIME
