"""What a test needs of a fitted law, and the fit of a continuous family to exact values."""

from collections.abc import Sequence
from typing import Protocol, Self

import numpy as np
import scipy

from .._typing import FloatArray
from .estimation import Estimate, Family, estimate
from .facts import Parameters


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


class ContinuousFit:
    """A family fitted to the outcome, or to the errors of a linear regression.

    Attributes
    ----------
    z : ndarray
        The standardised data, sorted, which under the null follow `law`.
    """

    def __init__(
        self,
        family: Family,
        endog: FloatArray,
        exog: FloatArray | None,
        regressors: Sequence[str],
        near: Estimate | None = None,
    ) -> None:
        x = np.empty((len(endog), 0)) if exog is None else exog
        self.family, self.fixed, self.regressors = family, family.fixed, regressors
        self.estimate = found = estimate(family, endog, x, near)
        self.law, self.z = found.law, np.sort(found.standardize(endog, x))
        slopes = [f"{name} (slope)" if name in family.names else name for name in regressors]
        values = [*found.law.shapes, found.loc, found.scale, *found.slopes]
        self.params: Parameters = dict(zip([*family.names, *slopes], values, strict=True))

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        return type(self)(self.family, endog, exog, self.regressors, self.estimate)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        # The estimates are equivariant, so the regression line need not be added back.
        return self.fixed.get("loc", 0.0) + self.estimate.scale * self.law.sample(rng, len(self.z))

    def unscale(self, z: FloatArray) -> FloatArray:
        """Return standardised values in the units of the outcome, or of the residual."""
        return self.estimate.scale * z + (0.0 if self.regressors else self.estimate.loc)

    def quantiles(self, levels: FloatArray) -> FloatArray:
        """Invert the fitted law, reading off the data where possible: far tails round to 0 or 1."""
        observed = self.law.cdf(self.z)
        index = np.minimum(np.searchsorted(observed, levels), len(observed) - 1)
        z, between = self.z[index], observed[index] != levels
        z[between] = self.law.quantile(scipy.special.ndtri(levels[between]))
        return self.unscale(z)
