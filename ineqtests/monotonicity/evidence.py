"""The process behind the statistic, in the data's units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray, IntArray
from ..base.data import Variable
from ..numerics.ranks import spaced_ranks
from .windows import Scan

_OUTCOME_LEVELS = 100


def score(supremum: Any, scan: Scan, adaptive: bool) -> Any:
    """Put a value of the process on the statistic's scale, which evens out the bandwidths."""
    return 2 * np.maximum(supremum, 0) ** 2 + np.log(scan.bandwidth[0]) if adaptive else supremum


@dataclass(frozen=True)
class Surface:
    """One scan's process, with a row for each outcome and a column for each window."""

    scan: Scan
    outcomes: FloatArray
    centres: FloatArray
    values: FloatArray

    @property
    def peak(self) -> tuple[Any, ...]:
        """The row and column of the largest value."""
        return np.unravel_index(self.values.argmax(), self.values.shape)


class Evidence:
    """The process of every scan, at up to a hundred outcomes and at the one where it peaks."""

    def __init__(
        self, data: Mapping[str, Variable], scans: list[Scan], order: IntArray, adaptive: bool
    ) -> None:
        self.data, self.adaptive = data, adaptive
        self.surfaces = [self._surface(scan, order) for scan in scans]
        self.strongest = max(self.surfaces, key=lambda surface: surface.values.max())

    def _surface(self, scan: Scan, order: IntArray) -> Surface:
        codes = order[scan.rows]
        by_outcome = np.argsort(codes)
        ordered = codes[by_outcome]
        peaks = []
        for block in scan.blocks:
            distinct, sums = block.process(codes)
            peaks.append((sums.max(), distinct[sums.max(axis=1).argmax()]))
        levels = np.union1d(ordered[spaced_ranks(len(codes), _OUTCOME_LEVELS)], max(peaks)[1])
        columns = []
        for block in scan.blocks:
            distinct, sums = block.process(codes)
            reached = np.searchsorted(distinct, levels, "right")
            columns.append(sums[reached - 1] * (reached > 0)[:, None])
        outcomes = self.data["endog"].values[
            scan.rows[by_outcome[np.searchsorted(ordered, levels)]]
        ]
        centres = scan.centres[np.concatenate([block.points for block in scan.blocks])]
        return Surface(scan, outcomes, centres, score(np.hstack(columns), scan, self.adaptive))

    def group_label(self, surface: Surface) -> dict[str, Any]:
        """Return the controls' name with their value in a surface's group, if there are any."""
        by = self.data.get("by")
        if by is None or by.levels is None:
            return {}
        return {by.name: by.levels.tolist()[surface.scan.group]}

    def location(self) -> dict[str, Any]:
        """Return the regressors, the outcome and the group at the peak."""
        surface = self.strongest
        row, column = surface.peak
        place = dict(zip(self.data["exog"].names, surface.centres[column].tolist(), strict=True))
        place[self.data["endog"].name] = float(surface.outcomes[row])
        return place | self.group_label(surface)

    def frame(self) -> pd.DataFrame:
        """Return the process with a row for each window and outcome."""
        frames = []
        for surface in self.surfaces:
            n_outcomes, n_windows = surface.values.shape
            labels = list(self.group_label(surface).items())
            labels += [("bandwidth", surface.scan.bandwidth[0])] * self.adaptive
            centres = np.repeat(surface.centres, n_outcomes, axis=0).T
            columns = [
                *((name, [value] * surface.values.size) for name, value in labels),
                *zip(self.data["exog"].names, centres, strict=True),
                (self.data["endog"].name, np.tile(surface.outcomes, n_windows)),
                ("statistic", surface.values.T.ravel()),
            ]
            frames.append(pd.concat([pd.Series(v, name=name) for name, v in columns], axis=1))
        return pd.concat(frames, ignore_index=True)
