"""The contrasts of one data set, and the claims that they support."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from ..base.variable import Variable
from ..contrasts.bins import BinContrasts, Bins
from ..contrasts.options import FEWEST_ROWS, Scope
from ..contrasts.outcomes import Outcomes
from ..contrasts.scores import Scores, score_contrasts
from ..contrasts.units import Units, unit_codes
from ..sampling import Sampling
from .options import MOVES, Shape
from .statistic import SITES_PER_BIN, ControlledContrasts, sites_of


@dataclass(frozen=True)
class Setting:
    """All that a statistic needs besides the outcome and the regressor."""

    data: Mapping[str, Variable]
    scope: Scope
    sampling: Sampling
    shape: Shape
    skew_correction: bool


class GroupContrasts(NamedTuple):
    """The contrasts of one group of ``by``."""

    group: int
    contrasts: BinContrasts


class Claim(NamedTuple):
    """The windows of one group in which the mean is shown to make some move."""

    group: int
    move: str
    starts: FloatArray
    stops: FloatArray
    first: IntArray
    last: IntArray


class Evidence:
    """The contrasts in every group that can be tested, and their `scores` against the shape."""

    def __init__(self, y: FloatArray, x: FloatArray, setting: Setting) -> None:
        self._y, self._x, self.setting = y, x, setting
        self._units = Units(unit_codes(setting.sampling))
        degree = setting.shape.degree
        self.sets = self._build(degree)
        if not self.sets:
            where = "in any group" if "by" in setting.data else "in the rows used"
            remedy = (
                'Test shape="increasing" or "decreasing"' if degree == 2 else "Widen the sample"
            )
            raise DataError(
                f"This shape needs {FEWEST_ROWS} rows in {degree + 1} or more bins of "
                f"{setting.data['exog'].name!r}, which has too few distinct values {where}. "
                f"{remedy}."
            )
        self._downward = self._score(self.sets)
        is_downward = setting.shape.violation == MOVES[degree][0]
        self.scores = self._downward if is_downward else self._downward.reversed()

    def windows(self) -> list[tuple[int, BinContrasts, FloatArray, FloatArray]]:
        """Return each tested group with its contrasts, their t-ratios and their values."""
        ratios, values = map(self.scores.by_set, (self.scores.ratios, self.scores.values))
        return [(*own, t[0], v[0]) for own, t, v in zip(self.sets, ratios, values, strict=True)]

    def strongest(self) -> tuple[int, BinContrasts, FloatArray]:
        """Return the group that holds the statistic, with its contrasts and their values."""
        peak = self.scores.statistic
        return next((g, own, values) for g, own, _, values in self.windows() if peak in values)

    def binned_means(self, contrasts: BinContrasts) -> FloatArray:
        """Return the outcome's mean in each bin, with any controls at their means."""
        return contrasts.means(contrasts.fit(self._y[contrasts.rows]).values)

    def draw_two_sided(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Draw the largest evidence for any claim."""
        return self._for_claims[1].draw_two_sided(rng, size)

    def claims(self, critical: float) -> list[Claim]:
        """Return the moves whose evidence exceeds a critical value of `draw_two_sided`."""
        sets, downward = self._for_claims
        claims = []
        for side, scores in enumerate([downward, downward.reversed()]):
            for (group, own), values in zip(sets, scores.by_set(scores.values), strict=True):
                if (shown := values[0] > critical).any():
                    ends = (each[shown] for each in (own.starts, own.stops, own.first, own.last))
                    claims.append(Claim(group, MOVES[own.degree][side], *ends))
        return claims

    @functools.cached_property
    def _for_claims(self) -> tuple[list[GroupContrasts], Scores]:
        """The slopes and, if the shape concerns them, the curvatures."""
        if self.setting.shape.degree == 1:
            return self.sets, self._downward
        sets = self._build(1) + self.sets
        return sets, self._score(sets)

    def _build(self, degree: int) -> list[GroupContrasts]:
        return [
            GroupContrasts(group, contrasts)
            for group, rows in enumerate(self.setting.scope.tested_groups())
            if len(rows) >= FEWEST_ROWS and (contrasts := self._contrasts(rows, degree))
        ]

    def _contrasts(self, rows: IntArray, degree: int) -> BinContrasts | None:
        x, weights = self._x[rows], self.setting.sampling.weights[rows]
        controls = self.setting.data.get("controls")
        if controls is None:
            bins = Bins(x)
        else:
            sites = sites_of(x, self._units.codes[rows])
            bins = Bins(x, most=(sites.max() + 1) // SITES_PER_BIN)
        if len(bins) <= self.setting.shape.degree:
            return None
        if controls is None:
            return BinContrasts(rows, x, weights, bins, degree)
        return ControlledContrasts(rows, x, weights, bins, degree, controls.values[rows], sites)

    def _score(self, sets: list[GroupContrasts]) -> Scores:
        rows = np.concatenate([each.contrasts.rows for each in self.sets])
        return score_contrasts(
            [each.contrasts for each in sets],
            Outcomes(self._y, rows, "mean"),
            self._units,
            len(rows),
            self.setting.skew_correction,
        )
