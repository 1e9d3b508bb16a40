"""What a test needs of a fitted law, and the fit of a continuous family to exact values."""

from dataclasses import replace
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from ..base.checks import listing
from .conditional import LinearErrors, Linkage, MeanModel, Solution
from .estimation import Estimate, Family, estimate, name_parameters, slope_names
from .facts import EstimationError, Parameters
from .law import StandardLaw
from .recording import Recording, Sample
from .statistic import NODE_WEIGHTS, NODES


class FittedLaw(Protocol):
    """A model of the outcome, with its estimates from one sample."""

    #: Every parameter by name, fixed and estimated alike.
    params: Parameters
    #: Those that were not estimated.
    fixed: Parameters

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        """Fit the same model to another sample, or raise `EstimationError`."""

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        """Draw an outcome for each row."""


class Intervals(NamedTuple):
    """Weighted intervals of fitted probability. That of an exact value has no width."""

    low: FloatArray
    high: FloatArray
    weights: FloatArray


class Outcomes(NamedTuple):
    """All that a row could show, weighted by its chance, with the scores and their information."""

    cells: Intervals
    scores: FloatArray
    information: FloatArray


class Linearization(NamedTuple):
    """The estimates' variances for independent rows, and each record's part in their errors."""

    names: list[str]
    variances: FloatArray
    influence: FloatArray


class FamilyFit(FittedLaw, Protocol):
    """A family fitted by maximum likelihood, to exact values or to intervals."""

    family: Family
    sample: Sample
    recording: Recording
    nobs: int
    is_regression: bool
    #: Whether the likelihood is highest at a limit of the family, which then stands in for it.
    is_at_end: bool

    @property
    def law(self) -> StandardLaw:
        """The standard form of the fitted law."""

    @property
    def records(self) -> IntArray:
        """Each row's place among the records, of which equal rows may share one."""

    @property
    def llf(self) -> float:
        """The log-likelihood."""

    def quantiles(self, levels: FloatArray) -> FloatArray | None:
        """Invert the fitted law of the outcome or the residual, if all rows share one."""

    def transforms(self) -> Intervals:
        """Return the fitted probabilities of the records."""

    def scores(self) -> FloatArray:
        """Return the scores of the records, for the same parameters as `outcomes`."""

    def outcomes(self) -> Outcomes:
        """Return the law of a record, averaged over the rows."""

    def shrinkage(self) -> Intervals | None:
        """Return what must be added to `transforms` to remove the bias of fitting, if anything."""

    def linearize(self) -> Linearization:
        """Return what the standard errors need."""


def linearize_solution(solution: Solution, fixed: Parameters) -> Linearization:
    """Linearise a numerical fit by its observed information."""
    (scores, hessian), jacobian = solution.derivatives, solution.jacobian()
    names = list(solution.params)
    free = [k for k, name in enumerate(names) if name not in fixed and jacobian[k].any()]
    bread = jacobian[free] @ np.linalg.pinv(-hessian, hermitian=True)
    variances = (bread * jacobian[free]).sum(axis=1)
    return Linearization([names[k] for k in free], variances, scores @ bread.T)


class ContinuousFit:
    """A family fitted to exact values of the outcome, or to the errors of a linear regression.

    Attributes
    ----------
    residuals, z : ndarray
        The standardised data, which under the null follow `law`: by row, and sorted.
    """

    recording = Recording()

    def __init__(self, family: Family, sample: Sample, near: Estimate | None = None) -> None:
        self.family, self.fixed = family, family.fixed
        self.sample, self.nobs = sample, len(sample.y)
        self.is_regression = bool(sample.x.size)
        self.estimate, self.residuals, self.params = self.solve(near)
        self.law, self.z = self.estimate.law, np.sort(self.residuals)
        self.is_at_end = self.law.free != family.free

    def solve(self, near: Estimate | None) -> tuple[Estimate, FloatArray, Parameters]:
        """Return the estimates, the standardised data and the parameters by name."""
        family, sample = self.family, self.sample
        if sample.weights is None:
            found = estimate(family, sample.y, sample.x, near)
        else:
            found = _estimate_weighted(family, sample, sample.weights)
        params = name_parameters(family, found, sample.regressors)
        return found, found.standardize(sample.y, sample.x), params

    @property
    def records(self) -> IntArray:
        return np.arange(self.nobs)

    @property
    def llf(self) -> float:
        return float(self.law.logpdf(self.z).sum() - self.nobs * np.log(self.estimate.scale))

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        return type(self)(self.family, self.sample.redrawn(endog, exog), self.estimate)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        # The estimates are equivariant, so the regression line need not be added back.
        return self.fixed.get("loc", 0.0) + self.estimate.scale * self.law.sample(rng, self.nobs)

    def unscale(self, z: FloatArray) -> FloatArray:
        """Return standardised values in the units of the outcome, or of the residual."""
        return self.estimate.scale * z + (0.0 if self.is_regression else self.estimate.loc)

    def quantiles(self, levels: FloatArray) -> FloatArray:
        """Invert the fitted law, reading off the data where possible: far tails round to 0 or 1."""
        observed = self.law.cdf(self.z)
        index = np.minimum(np.searchsorted(observed, levels), self.nobs - 1)
        z, between = self.z[index], observed[index] != levels
        z[between] = self.law.quantile(scipy.special.ndtri(levels[between]))
        return self.unscale(z)

    def tails(self) -> tuple[FloatArray, FloatArray]:
        """Return the fitted probabilities below and above each of the sorted values."""
        below = self.law.cdf(self.z)
        above = 1 - below
        if (is_far := above < 1e-6).any():  # The subtraction has lost six digits.
            above[is_far] = self.law.sf(self.z[is_far])
        # A value on an end of the support, where a fit may put it, would make a logarithm infinite.
        lower, upper = self.law.support
        below[self.z <= lower] = above[self.z >= upper] = 0.5 / self.nobs
        return below, above

    def transforms(self) -> Intervals:
        levels = self.law.cdf(self.residuals)
        return Intervals(levels, levels, self.sample.row_weights)

    def scores(self) -> FloatArray:
        return self.law.scores(self.residuals)

    def outcomes(self) -> Outcomes:
        # With an intercept, the slopes leave the law of the residuals' process as it is.
        scores, levels = self.law.scores_at(NODES), scipy.special.ndtr(NODES)
        scores = np.where(np.isfinite(scores), scores, 0.0)
        cells = Intervals(levels, levels, NODE_WEIGHTS)
        return Outcomes(cells, scores, (scores.T * NODE_WEIGHTS) @ scores)

    def shrinkage(self) -> None:
        return None

    def linearize(self) -> Linearization:
        """Linearise by the expected information, which exists where the density has a kink too."""
        x, free, scale = self.sample.x, self.law.free, self.estimate.scale
        owners = [*free, *["loc"] * x.shape[1]]
        law = replace(self.law, free=tuple(dict.fromkeys(owners)))
        axes = [law.free.index(name) for name in owners]
        units = np.array([scale if name in ("loc", "scale") else 1.0 for name in owners])
        at_nodes = np.nan_to_num(law.scores_at(NODES), posinf=0.0, neginf=0.0)[:, axes]
        loadings = np.c_[np.ones((self.nobs, len(free))), x]
        gram = (loadings.T * self.sample.row_weights) @ loadings
        information = (at_nodes.T * NODE_WEIGHTS) @ at_nodes * gram
        sd = np.sqrt(np.diag(information))
        bread = np.linalg.inv(information / np.outer(sd, sd)) / np.outer(sd, sd)
        influence = (law.scores(self.residuals)[:, axes] * loadings) @ bread * units
        names = [*free, *list(self.params)[len(self.family.names) :]]
        return Linearization(names, np.diag(bread) * units**2, influence)


def _estimate_weighted(family: Family, sample: Sample, weights: FloatArray) -> Estimate:
    if family.facts.power:
        return estimate(family, sample.y, sample.x, weights=weights)
    solution = Solution(LinearErrors(family, sample, Recording()), sample.y, sample.y, weights)
    assert isinstance(solution.model, LinearErrors)
    return solution.model.estimate(solution.coefficients, solution.rest)


class SuppliedFit(ContinuousFit):
    """A family at estimates that the user supplies: a dict, or a function that returns one."""

    def __init__(self, family: Family, sample: Sample, estimates: Any) -> None:
        self.estimates = estimates
        super().__init__(family, sample)

    def solve(self, near: Estimate | None) -> tuple[Estimate, FloatArray, Parameters]:
        family, sample, given = self.family, self.sample, self.estimates
        if callable(given):
            given = given(sample.y.copy(), sample.x.copy() if sample.x.size else None)
        slopes = slope_names(family, sample.regressors)
        needed = [*family.free, *slopes]
        if not hasattr(given, "keys") or set(given.keys()) != set(needed):
            raise ValueError(
                f"estimates must give a value for each of {listing(needed)}, by name, and no "
                f"others; got {given!r:.80}."
            )
        params = {**family.fixed, **{name: float(given[name]) for name in needed}}
        law = family.law(params)
        is_valid = np.isfinite(list(params.values())).all() and params["scale"] > 0
        if not is_valid or np.isnan(law.support[0]):
            raise EstimationError
        found = Estimate(law, params["loc"], params["scale"], np.array([params[k] for k in slopes]))
        z = found.standardize(sample.y, sample.x)
        if z.min() < law.support[0] or z.max() > law.support[1]:
            raise EstimationError
        return found, z, name_parameters(family, found, sample.regressors)

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        return type(self)(self.family, self.sample.redrawn(endog, exog), self.estimates)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        found = self.estimate
        errors = found.scale * self.law.sample(rng, self.nobs)
        return found.loc + self.sample.x @ found.slopes + errors


class GammaRegressionFit(ContinuousFit):
    """A gamma model of the mean, under which the ratios of outcome to mean share one law."""

    def __init__(self, family: Family, sample: Sample, linkage: Linkage) -> None:
        model, self._linkage = MeanModel(family, sample, linkage), linkage
        self._solution = Solution(model, sample.y, sample.y, sample.row_weights)
        super().__init__(family, sample)
        self.is_regression = True

    def solve(self, near: Estimate | None) -> tuple[Estimate, FloatArray, Parameters]:
        laws, params = self._solution.laws, self._solution.params
        found = Estimate(laws.law, 0.0, 1 / params["a"], np.empty(0))
        return found, laws.standardize(self.sample.y), params

    @property
    def can_rescale(self) -> bool:
        """Whether the coefficients can multiply every mean by one factor, as a scale would."""
        predictor, link = self._solution.predictor, self._linkage.link
        design = self._solution.design
        needed = link.inverse(predictor) / link.inverse_deriv(predictor)
        return np.allclose(design @ (design.T @ needed) / self.nobs, needed, rtol=1e-6, atol=0)

    @property
    def llf(self) -> float:
        return self._solution.llf_of(self._solution.model)

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        return type(self)(self.family, self.sample.redrawn(endog, exog), self._linkage)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        return self._solution.laws.unscale(self.law.sample(rng, self.nobs))

    def linearize(self) -> Linearization:
        return linearize_solution(self._solution, self.fixed)
