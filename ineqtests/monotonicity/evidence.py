"""The process behind the statistic, in the data's units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray, IntArray
from ..base.data import Variable


@dataclass(frozen=True)
class ProcessMap:
    """The process in some rows of a group, with a row for each outcome and a column a window."""

    group: int
    rows: IntArray
    labels: dict[str, Any]
    outcomes: FloatArray
    centres: FloatArray
    values: FloatArray

    def group_label(self, data: Mapping[str, Variable]) -> dict[str, Any]:
        """Return the name of ``by`` with its value in this group, if there are groups."""
        return {by.name: by.labels.tolist()[self.group]} if (by := data.get("by")) else {}

    def location(self, data: Mapping[str, Variable]) -> dict[str, Any]:
        """Return the regressors, the outcome and the group at the peak."""
        row, column = np.unravel_index(self.values.argmax(), self.values.shape)
        place = dict(zip(data["exog"].names, self.centres[column].tolist(), strict=True))
        return place | {data["endog"].name: float(self.outcomes[row])} | self.group_label(data)

    def frame(self, data: Mapping[str, Variable]) -> pd.DataFrame:
        """Return the process with a row for each window and outcome."""
        labels = [*self.group_label(data).items(), *self.labels.items()]
        centres = np.repeat(self.centres, len(self.outcomes), axis=0).T
        columns = [
            *((name, [value] * self.values.size) for name, value in labels),
            *zip(data["exog"].names, centres, strict=True),
            (data["endog"].name, np.tile(self.outcomes, len(self.centres))),
            ("statistic", self.values.T.ravel()),
        ]
        return pd.concat([pd.Series(values, name=name) for name, values in columns], axis=1)


def strongest(maps: list[ProcessMap]) -> ProcessMap:
    """Return the map that holds the statistic."""
    return max(maps, key=lambda each: each.values.max())
