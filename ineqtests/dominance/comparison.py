"""The groups' curves and their differences, which every dominance test holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import listing
from ..base.distributions import NullLaw
from ..base.errors import DataError
from ..base.groups import Groups, read_groups, row_weights, rows_by_group
from ..base.pairs import PairTest, PairwiseLaw
from ..base.variable import Variable
from ..numerics.ratios import divide
from ..sampling import Sampling
from ..sampling.propensity import Propensity, read_target
from .adjustment import Adjustment, Regression, adjust
from .compliers import Compliers
from .contrast import (
    DESIGN_POINTS,
    Contrast,
    Pair,
    contrast_all,
    contrast_with_law,
    effective_sizes,
)
from .curves import Curve, LorenzCurve, Sample, lorenz_grid
from .domain import Taper, interior_grid, read_grid, tabulate_weighting
from .options import Tuning, check_roles, read_categories
from .statistic import THINNED_POINTS, Distance
from .tails import RATIO_GUARD, floored_errors, loss_skews


@dataclass(frozen=True)
class CurveComparison:
    """Each group's sample, effective size and curve, and the contrast of every ordered pair.

    The samples are those of `sampled`: the groups themselves, or the values of an instrument.
    """

    data: Mapping[str, Variable]
    groups: Groups
    sampled: Groups
    tuning: Tuning
    sampling: Sampling
    adjustment: Adjustment | None
    propensity: Propensity | None
    compliers: Compliers | None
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

    @property
    def is_ordinal(self) -> bool:
        """Whether the outcome is a set of ordered categories, whose codes mean nothing more."""
        return self.data["endog"].categories is not None

    @property
    def has_quantiles(self) -> bool:
        """Whether the samples' quantiles are the groups' own, and can be subtracted."""
        return not (self.adjustment or self.compliers or self.is_ordinal or self.tuning.against)

    @property
    def ends(self) -> tuple[Any, Any]:
        """The first and last points of the grid, as numbers or categories."""
        low, high = map(self.data["endog"].label, self.grid[[0, -1]].tolist())
        return low, high

    @cached_property
    def skews(self) -> dict[Pair, FloatArray]:
        """How far each pair's difference is skewed to the left."""
        return loss_skews(self.contrasts, self.curves, self.sampling.design)

    @cached_property
    def distances(self) -> dict[Pair, Distance]:
        """How the KS or CvM statistic measures each pair's difference."""
        weighting = None if self.tuning.weighting is None else self.tuning.weighting(self.grid)
        common = Distance.on_grid(self.tuning.statistic, self.grid, weighting)
        distances = {contrast.pair: common for contrast in self.contrasts}
        for each in self.contrasts if self.tuning.inverse_se else ():
            scale = floored_errors(each, self.curves) * (1 + RATIO_GUARD * self.skews[each.pair])
            weighting = divide(common.weighting, each.rate * scale)
            distances[each.pair] = replace(common, weighting=weighting)
        return distances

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
        return contrast.rate * self.distances[contrast.pair].weighting * contrast.difference

    def peak(self, contrast: Contrast) -> int:
        """Return the grid point that speaks most against a pair's dominance."""
        process = self.process(contrast)
        return int(process.argmin() if self.tuning.establishes else process.argmax())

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
        return float(self.distances[contrast.pair](contrast.difference, contrast.rate))


def compare_groups(
    endog: FloatArray,
    exog: IntArray | None,
    data: Mapping[str, Variable],
    groups: Groups,
    tuning: Tuning,
    design_arguments: Mapping[str, Any],
) -> CurveComparison:
    """Compare the groups on these outcomes. `data` supplies the names and all other row inputs."""
    tuning = read_categories(data, tuning)
    if tuning.against:
        return _compare_with_law(endog[:, 0], data, groups, tuning, design_arguments)
    refuses, sampled, codes = check_roles(data, groups, tuning), groups, exog
    if instrument := data.get("instrument"):
        sampled = read_groups({"endog": data["endog"], "exog": instrument}, None)
        codes = instrument.values
    rows, weights = rows_by_group(data, codes, sampled.names), row_weights(data)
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
    covariates, propensity = data.get("propensity"), None
    keywords = {"refuses": refuses, "reweighted": bool(covariates), **design_arguments}
    sampling = Sampling(data, codes, names=sampled.names, outcomes=values, **keywords)
    if covariates:
        target = read_target(tuning.target, groups)
        propensity = Propensity(rows, sampled.names, weights, covariates, target)
    shares = [propensity.shares(own) if propensity else weights[own] for own in rows]
    samples = list(map(Sample.from_rows, values, shares, rows))
    if propensity and not sampling.is_survey:
        sizes = propensity.sizes
    else:
        sizes = effective_sizes(samples, sampling.design)
    compliers = None
    if instrument and exog is not None:
        compliers = Compliers(exog, samples, sampling.design, propensity)
        _check_first_stage(compliers, groups, sampled)
    grid, curves = _curves(samples, sizes, groups, tuning, data["endog"])
    tuning = _on_grid(tuning, grid, samples, sizes)
    # A t ratio is the statistic itself, so its standard error is not interpolated.
    n_points = THINNED_POINTS if tuning.establishes else DESIGN_POINTS
    contrasts = contrast_all(curves, sizes, sampling.design, propensity, n_points)
    fits = adjustment, propensity, compliers
    return CurveComparison(
        data, groups, sampled, tuning, sampling, *fits, samples, sizes, grid, curves, contrasts
    )


def _compare_with_law(
    values: FloatArray,
    data: Mapping[str, Variable],
    groups: Groups,
    tuning: Tuning,
    design_arguments: Mapping[str, Any],
) -> CurveComparison:
    assert tuning.against is not None
    sampling, n, order = Sampling(data, **design_arguments), len(values), tuning.order
    own = Sample.from_rows(values, np.ones(n), np.arange(n))
    points = [own.values, tuning.against.points(own, order)]
    grid = read_grid(points, tuning.domain, tuning.grid, order)
    samples, sizes = [own, tuning.against.atoms(grid, order)], [float(n), np.inf]
    tuning = _on_grid(tuning, grid, samples, [1, 1])
    curves = [Curve(sample, grid, order) for sample in samples]
    fits, contrasts = (None, None, None), contrast_with_law(*curves)
    return CurveComparison(
        data, groups, groups, tuning, sampling, *fits, samples, sizes, grid, curves, contrasts
    )


def _on_grid(
    tuning: Tuning, grid: FloatArray, samples: Sequence[Sample], sizes: Sequence[float]
) -> Tuning:
    """Check the statistic against the grid, and put a table in the place of any weighting."""
    if tuning.statistic == "cvm" and len(grid) < 2:
        raise DataError("statistic='cvm' is an integral, so it needs two or more grid points.")
    if (weighting := tuning.weighting) is None:
        return tuning
    if isinstance(weighting, Taper):
        weighting = weighting.for_samples(samples, sizes)
    return replace(tuning, weighting=tabulate_weighting(weighting, grid))


def _check_first_stage(compliers: Compliers, groups: Groups, sampled: Groups) -> None:
    if compliers.share <= 1e-10:  # zero, up to rounding
        raise DataError(
            f"The instrument must raise the share of {groups.names[1]!r}, but that is "
            f"{compliers.take_up[0]:.3f} at {sampled.names[0]!r} and {compliers.take_up[1]:.3f} at "
            f"{sampled.names[1]!r}. If it is meant to lower it, recode it so that its two values "
            "sort the other way, as in I(1 - z)."
        )


def _curves(
    samples: list[Sample], sizes: list[float], groups: Groups, tuning: Tuning, outcome: Variable
) -> tuple[FloatArray, list[Curve]]:
    if tuning.lorenz:
        for sample, name in zip(samples, groups.names, strict=True):
            if not (tuning.generalized or sample.has_positive_mean):
                raise DataError(
                    f"A Lorenz curve divides by the mean, which must be positive, but that of "
                    f"{name!r} is {sample.mean:.4g}. Pass generalized=True, which does not divide."
                )
        shares = lorenz_grid(samples, tuning.generalized)
        return shares, [LorenzCurve(sample, shares, tuning.generalized) for sample in samples]
    if not tuning.establishes:
        grid = read_grid(
            [each.values for each in samples], tuning.domain, tuning.grid, tuning.order
        )
    elif groups.dominant is not None:
        grid = interior_grid(samples, sizes, groups.dominant, tuning.domain, tuning.order, outcome)
    else:
        raise ValueError(
            "NonDominance needs dominant, the group that you hope to show is better: one of "
            f"{listing(groups.labels)}."
        )
    return grid, [Curve(sample, grid, tuning.order) for sample in samples]
