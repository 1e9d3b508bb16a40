"""The groups' curves and their differences, which every dominance test holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import listing
from ..base.data import Variable
from ..base.distributions import NullLaw
from ..base.errors import DataError
from ..base.groups import Groups, row_weights, rows_by_group
from ..base.pairs import PairTest, PairwiseLaw
from ..sampling import Sampling
from .adjustment import Adjustment, Regression, adjust
from .contrast import DESIGN_POINTS, Contrast, contrast_all, effective_sizes
from .curves import Curve, LorenzCurve, Sample, lorenz_grid
from .domain import interior_grid, read_grid, tabulate_weighting
from .options import Tuning
from .statistic import THINNED_POINTS, Distance


@dataclass(frozen=True)
class CurveComparison:
    """Each group's sample, effective size and curve, and the contrast of every ordered pair."""

    data: Mapping[str, Variable]
    groups: Groups
    tuning: Tuning
    sampling: Sampling
    adjustment: Adjustment | None
    samples: list[Sample]
    sizes: list[float]
    grid: FloatArray
    curves: list[Curve]
    contrasts: list[Contrast]

    @property
    def outcome(self) -> str:
        """The outcome's name."""
        return "outcome" if self.sampling.is_paired else self.data["endog"].name

    @property
    def axis(self) -> str:
        """What the grid measures."""
        if self.tuning.lorenz:
            return "population share"
        return f"adjusted {self.outcome}" if self.adjustment else self.outcome

    @cached_property
    def distance(self) -> Distance:
        """How the KS or CvM statistic measures a difference of curves."""
        weighting = None if self.tuning.weighting is None else self.tuning.weighting(self.grid)
        return Distance.on_grid(self.tuning.statistic, self.grid, weighting)

    @cached_property
    def statistics(self) -> list[float]:
        """The statistic of every ordered pair."""
        return list(map(self._measure, self.contrasts))

    @property
    def needs_all(self) -> bool:
        """Whether the null hypothesis falls only when every tested pair rejects."""
        return self.tuning.establishes or self.groups.dominant is None

    @property
    def tested(self) -> list[Contrast]:
        """The pairs that the null hypothesis is about."""
        return [each for each in self.contrasts if self.groups.dominant in (None, each.dominant)]

    @cached_property
    def extreme(self) -> Contrast:
        """The pair that gives the overall statistic."""
        return (min if self.needs_all else max)(self.tested, key=self._measure)

    @property
    def statistic(self) -> float:
        """The overall statistic."""
        return self._measure(self.extreme)

    @property
    def degrees_of_freedom(self) -> float:
        """The fewest degrees of freedom of a tested pair."""
        return min(contrast.degrees_of_freedom for contrast in self.tested)

    def process(self, contrast: Contrast) -> FloatArray:
        """Return the values that a pair's statistic sums up."""
        if self.tuning.establishes:
            return contrast.t_ratios
        return contrast.rate * self.distance.weighting * contrast.difference

    def peak(self, contrast: Contrast) -> int:
        """Return the grid point that speaks most against a pair's dominance."""
        if self.tuning.establishes:
            return int(contrast.t_ratios.argmin())
        return int(np.argmax(self.distance.weighting * contrast.difference))

    def combine(self, laws: Sequence[NullLaw], kept: Sequence[BoolArray] = ()) -> PairwiseLaw:
        """Return the law of the overall statistic, given that of each ordered pair."""
        pairs = [
            PairTest(c.dominant, c.dominated, self.statistics[k], law, kept[k] if kept else None)
            for k, (c, law) in enumerate(zip(self.contrasts, laws, strict=True))
        ]
        tested = [pair for pair in pairs if self.groups.dominant in (None, pair.dominant)]
        return PairwiseLaw(pairs, tested, self.needs_all)

    def _measure(self, contrast: Contrast) -> float:
        if self.tuning.establishes:
            return float(contrast.t_ratios.min())
        return float(self.distance(contrast.difference, contrast.rate))


def compare_groups(
    endog: FloatArray,
    exog: IntArray | None,
    data: Mapping[str, Variable],
    groups: Groups,
    tuning: Tuning,
    design_arguments: Mapping[str, Any],
) -> CurveComparison:
    """Compare the groups on these outcomes. `data` supplies the names and all other row inputs."""
    rows, weights = rows_by_group(data, exog, groups.names), row_weights(data)
    values = [endog[own, k] if exog is None else endog[own] for k, own in enumerate(rows)]
    if min(map(np.min, values)) == max(map(np.max, values)):
        raise DataError(
            f"{data['endog'].name!r} is constant in the rows used, so there is nothing "
            "to compare. Check the column and any subset."
        )
    adjustment = None
    if controls := data.get("controls"):
        regressions = [
            Regression(name, outcome, controls.values[own], weights[own])
            for name, outcome, own in zip(groups.names, values, rows, strict=True)
        ]
        adjustment = adjust(tuning.adjustment, tuning.levels, regressions, controls.names)
        values = adjustment.residuals
    sampling = Sampling(data, exog, names=groups.names, outcomes=values, **design_arguments)
    samples = [Sample.from_rows(y, weights[own], own) for y, own in zip(values, rows, strict=True)]
    sizes = effective_sizes(samples, sampling.design)
    grid, curves = _curves(samples, sizes, groups, tuning)
    if tuning.statistic == "cvm" and len(grid) < 2:
        raise DataError("statistic='cvm' is an integral, so it needs two or more grid points.")
    if tuning.weighting is not None:
        tuning = replace(tuning, weighting=tabulate_weighting(tuning.weighting, grid))
    # A t ratio is the statistic itself, so its standard error is not interpolated.
    n_points = THINNED_POINTS if tuning.establishes else DESIGN_POINTS
    contrasts = contrast_all(curves, sizes, sampling.design, n_points)
    return CurveComparison(
        data, groups, tuning, sampling, adjustment, samples, sizes, grid, curves, contrasts
    )


def _curves(
    samples: list[Sample], sizes: list[float], groups: Groups, tuning: Tuning
) -> tuple[FloatArray, list[Curve]]:
    if tuning.lorenz:
        for sample, name in zip(samples, groups.names, strict=True):
            if not (tuning.generalized or sample.has_positive_mean):
                raise DataError(
                    f"A Lorenz curve divides by the mean, which must be positive, but that of "
                    f"{name} is {sample.mean:.4g}. Pass generalized=True, which does not divide."
                )
        shares = lorenz_grid(samples, tuning.generalized)
        return shares, [LorenzCurve(sample, shares, tuning.generalized) for sample in samples]
    if not tuning.establishes:
        grid = read_grid(samples, tuning.domain, tuning.grid, tuning.order)
    elif groups.dominant is not None:
        grid = interior_grid(samples, sizes, groups.dominant, tuning.domain, tuning.order)
    else:
        raise ValueError(
            "NonDominance needs dominant, the group that you hope to show is better: one of "
            f"{listing(groups.labels)}."
        )
    return grid, [Curve(sample, grid, tuning.order) for sample in samples]
