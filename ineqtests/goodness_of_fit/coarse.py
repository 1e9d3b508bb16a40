"""A family fitted to counts, or to rounded or censored values."""

from functools import cached_property
from typing import Self

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..numerics.ranks import spaced_ranks
from .conditional import LinearErrors, Linkage, MeanModel, RowLaws, Solution
from .estimation import Family
from .fitted import Intervals, Linearization, Outcomes, linearize_solution
from .law import StandardLaw
from .likelihood import STEP
from .recording import Recording, Sample, Survival

#: The law is cut at these quantiles, which is finer than the last term of a statistic can see.
_PROBITS = np.linspace(-6, 6, 601)
#: Rows of similar laws share one table of outcomes. So many move p by under 1% of itself.
_GROUPS = 30
#: The score of a less likely outcome is a ratio of rounding errors.
_LEAST_LIKELY = 1e-14


class CoarseFit:
    """A law fitted by the likelihood of intervals. Without regressors, equal rows are merged.

    Attributes
    ----------
    merged : Sample
        The distinct records, of which ``records`` gives each row's.
    low, high : ndarray
        The ends of each record's interval, in the data's units.
    """

    def __init__(
        self, family: Family, sample: Sample, recording: Recording, linkage: Linkage | None = None
    ) -> None:
        self.family, self.fixed = family, family.fixed
        self.sample, self.nobs = sample, len(sample.y)
        self.recording, self._linkage = recording, linkage
        self.is_regression = bool(sample.x.size) or linkage is not None
        self.records: IntArray
        self.merged, self.records = (
            (sample, np.arange(self.nobs)) if self.is_regression else sample.merged()
        )
        self.low, self.high = recording.edges(self.merged)
        model = (
            MeanModel(family, self.merged, linkage or Linkage())
            if family.is_discrete and (family.free or self.is_regression)
            else LinearErrors(family, self.merged, recording)
        )
        self.solution = Solution(model, self.low, self.high, self.merged.row_weights)
        self.params, self.is_at_end = self.solution.params, self.solution.is_at_end
        self.laws = self.solution.laws

    @property
    def law(self) -> StandardLaw:
        return self.laws.law

    @property
    def llf(self) -> float:
        return self.solution.llf_of(self.solution.model)

    @cached_property
    def censoring(self) -> Survival:
        """The law of the censoring point, by Kaplan and Meier with the roles reversed."""
        is_censored = np.isinf(self.high)
        # An interval that was seen whole shows only that its row was not censored before its end.
        exits = np.where(is_censored, self.low, self.high - self.recording.unit / 2)
        return Survival(exits, is_censored, self.merged.row_weights)

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        sample = self.sample.redrawn(endog, exog)
        return type(self)(self.family, sample, self.recording, self._linkage)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        """Draw the outcomes, beside a column that marks censored rows if there can be any."""
        recording, solution = self.recording, self.solution
        laws = solution.model.laws(solution.predictor[self.records], 0.0, solution.rest)
        values = laws.unscale(laws.law.sample(rng, self.nobs))
        recorded = values if self.family.is_discrete else recording.record(values)
        if self.sample.censored is None:
            return recorded
        # A censored row keeps its limit, and any other draws one beyond its value.
        low, high = self.low[self.records], self.high[self.records]
        drawn = self.censoring.draw(rng, high - recording.unit / 2)
        limits = np.where(self.sample.censored, low, drawn)
        at_limits = limits + recording.below - (0.0 if recording.is_inclusive else recording.unit)
        return np.c_[np.where(values > limits, at_limits, recorded), values > limits]

    def quantiles(self, levels: FloatArray) -> FloatArray | None:
        probits = scipy.special.ndtri(levels)
        if self.is_regression:
            return None if self.family.is_discrete else self.laws.scale * self.law.quantile(probits)
        laws = self._laws_at(self.solution.predictor[0])
        return laws.unscale(laws.law.quantile(probits))

    def expected_frequencies(self, edges: FloatArray) -> FloatArray:
        """Return how many rows should be seen, uncensored, between each pair of `edges`."""
        order = np.argsort(self.solution.predictor)
        rows = order[spaced_ranks(len(order), 2000 if self.is_regression else 1)]
        laws = self._laws_at(self.solution.predictor[rows, None])
        shares = np.average(laws.cdf(edges), axis=0, weights=self.merged.row_weights[rows])
        return self.nobs * np.diff(shares) * self.censoring.beyond((edges[:-1] + edges[1:]) / 2)

    def transforms(self) -> Intervals:
        return Intervals(self.laws.cdf(self.low), self.laws.cdf(self.high), self.merged.row_weights)

    def scores(self) -> FloatArray:
        return self.solution.derivatives[0]

    def linearize(self) -> Linearization:
        return linearize_solution(self.solution, self.fixed)

    def outcomes(self) -> Outcomes:
        solution, (labels, centres) = self.solution, self._groups
        group, low, high, seen = self._cells
        model, rest, predictor = solution.model, solution.rest, centres[group]
        laws = self._laws_at(predictor)
        chances = laws.probability(low, high)
        p = solution.design.shape[1]
        moves = STEP * np.eye(1 + len(rest))[0 if p else 1 :]
        slopes = np.zeros((len(low), len(moves)))
        for column, move in enumerate(moves):
            up, down = (
                model.laws(predictor, model.unit * m[0], rest + m[1:]) for m in (move, -move)
            )
            slopes[:, column] = up.probability(low, high) - down.probability(low, high)
        is_possible = chances > _LEAST_LIKELY
        chances, weights = np.where(is_possible, chances, np.inf), is_possible * chances * seen
        scores = slopes / (2 * STEP * chances[:, None])
        # Every coefficient has the predictor's score, times its own regressor.
        axes = np.r_[np.zeros(p, dtype=int), int(p > 0) + np.arange(len(rest))]
        loadings = np.c_[solution.design, np.ones((len(labels), len(rest)))]
        shares = self.merged.row_weights / self.nobs
        loaded, information = np.empty((len(low), len(axes))), np.zeros((len(axes), len(axes)))
        for number in range(len(centres)):
            rows, cells = labels == number, group == number
            own, share = scores[cells][:, axes], shares[rows]
            gram = (loadings[rows].T * share) @ loadings[rows]
            information += (own.T * weights[cells]) @ own * gram
            loaded[cells] = own * np.average(loadings[rows], axis=0, weights=share)
            weights[cells] *= share.sum()
        return Outcomes(Intervals(laws.cdf(low), laws.cdf(high), weights), loaded, information)

    def shrinkage(self) -> Intervals | None:
        """Return the frequencies that a regression takes from each outcome by fitting too well.

        They are half the variance of the fitted mean times the second derivative of the outcome's
        chance. A free dispersion absorbs them.
        """
        solution, model = self.solution, self.solution.model
        if not (isinstance(model, MeanModel) and self.is_regression) or len(solution.rest):
            return None
        (labels, centres), (group, low, high, seen) = self._groups, self._cells
        weights, variances = self.merged.row_weights, self.law.dist.var(*self.law.shapes)
        roots = np.sqrt(weights / variances) * model.link.inverse_deriv(solution.predictor)
        leverages = (np.linalg.qr(solution.design * roots[:, None])[0] ** 2).sum(axis=1)
        means = model.link.inverse(centres)
        centre = model.laws_at(means, solution.rest).law
        variances = centre.dist.var(*centre.shapes)
        steps = 0.002 * np.minimum(means, np.sqrt(variances))
        less, same, more = (
            model.laws_at((means + sign * steps)[group], solution.rest) for sign in (-1, 0, 1)
        )
        bend = less.probability(low, high) + more.probability(low, high)
        bend -= 2 * same.probability(low, high)
        # Below this mean a law is all zeros, and its second difference is rounding error.
        factors = np.where(means > 1e-4, np.bincount(labels, weights * leverages), 0.0)
        factors *= variances / steps**2 / 2
        return Intervals(same.cdf(low), same.cdf(high), factors[group] * bend * seen)

    def _laws_at(self, predictor: FloatArray) -> RowLaws:
        return self.solution.model.laws(predictor, 0.0, self.solution.rest)

    @cached_property
    def _groups(self) -> tuple[IntArray, FloatArray]:
        """Each record's group of similar laws, and the predictor that stands for each group."""
        predictor, (unit, _, anchor, _) = self.solution.predictor, self.recording
        if not self.is_regression:
            return np.zeros(len(predictor), dtype=np.intp), predictor[:1]
        if self.family.is_discrete:
            labels = scipy.stats.rankdata(predictor, "min") * _GROUPS // (len(predictor) + 1)
        else:  # Laws whole units apart are rounded alike.
            predictor = anchor + (predictor - anchor) % unit
            labels = np.floor((predictor - anchor) / unit * _GROUPS)
        labels = np.unique(labels, return_inverse=True)[1]
        return labels, np.bincount(labels, predictor) / np.bincount(labels)

    @cached_property
    def _cells(self) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """Every possible record: its group, its ends, and its factor from the censoring."""
        censoring, parts = self.censoring, []
        for number, cuts in enumerate(self._cuts()):
            cuts = np.r_[-np.inf, np.union1d(cuts[np.isfinite(cuts)], censoring.points), np.inf]
            low = np.r_[cuts[:-1], censoring.points]
            high = np.r_[cuts[1:], np.full(len(censoring.points), np.inf)]
            seen = np.r_[censoring.beyond(cuts[:-1]), -np.diff(censoring.shares)]
            parts.append((np.full(len(low), number), low, high, seen))
        group, low, high, seen = map(np.concatenate, zip(*parts, strict=True))
        return group, low, high, seen

    def _cuts(self) -> list[FloatArray]:
        """Return the points at which each group's law is divided into cells."""
        centres, recording = self._groups[1], self.recording
        if not self.family.is_discrete:
            z = self.law.quantile(_PROBITS)
            return [recording.cuts_around(self._laws_at(at).unscale(z)) for at in centres]
        # Without a score to integrate the far tails are idle, and SciPy may sum a million terms.
        probits = _PROBITS if len(self.solution.vector) else _PROBITS[np.abs(_PROBITS) < 3.1]
        laws = self._laws_at(centres)
        lowest, highest = (
            np.broadcast_to(laws.unscale(laws.law.evaluate("ppf", level)), centres.shape)
            for level in scipy.special.ndtr(probits[[0, -1]])
        )
        cuts = []
        for centre, first, last in zip(centres, lowest, highest, strict=True):
            if last - first < len(_PROBITS) and recording.unit == 1:
                values = np.arange(first, last + 1)
            else:
                own = self._laws_at(centre)
                values = own.unscale(own.law.quantile(probits))
            cuts.append(np.r_[values - recording.unit, values])
        return cuts
