"""The process behind the statistic, in the data's units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray, IntArray
from ..base.variable import Variable
from ..contrasts.bins import narrowest_ranges
from ..contrasts.reporting import group_label, labelled_frame


@dataclass(frozen=True)
class ProcessMap:
    """The process in some rows of a group, with a row for each outcome and a column a window.

    `labels` describe each window further. Windows with sharp ends also have `ends`.
    """

    group: int
    rows: IntArray
    labels: dict[str, Any]
    outcomes: FloatArray
    centres: FloatArray
    values: FloatArray
    ends: tuple[FloatArray, FloatArray] | None = None

    @property
    def heights(self) -> FloatArray:
        """The largest value in each window, or NaN if it has none."""
        return np.fmax.reduce(self.values, axis=0)

    def location(self, data: Mapping[str, Variable]) -> dict[str, Any]:
        """Return the regressors, the outcome and the group at the peak."""
        row, column = np.unravel_index(np.nanargmax(self.values), self.values.shape)
        place = dict(zip(data["exog"].names, self.centres[column].tolist(), strict=True))
        place[data["endog"].name] = float(self.outcomes[row])
        return place | group_label(data, self.group)

    def frame(self, data: Mapping[str, Variable]) -> pd.DataFrame:
        """Return the process with a row for each window and outcome."""
        windows = [*self.labels.items(), *zip(data["exog"].names, self.centres.T, strict=True)]
        columns = [
            *group_label(data, self.group).items(),
            *((name, column.repeat(len(self.outcomes))) for name, column in windows),
            (data["endog"].name, np.tile(self.outcomes, len(self.centres))),
        ]
        return labelled_frame(columns, self.values.T.ravel())

    def failures(self, critical: float) -> list[tuple[float, float]]:
        """Return the narrowest windows that reject or, for a kernel, the runs of their centres."""
        fails, centres = self.heights > critical, self.centres[:, 0]
        if self.ends is not None:
            return narrowest_ranges(self.ends[0][fails], self.ends[1][fails])
        runs = np.flatnonzero(np.diff(fails, prepend=False, append=False)).reshape(-1, 2)
        return [(centres[start], centres[stop - 1]) for start, stop in runs]


def strongest(maps: list[ProcessMap]) -> ProcessMap:
    """Return the map that holds the statistic."""
    return max(maps, key=lambda each: np.fmax.reduce(each.heights, initial=-np.inf))
