"""What the goodness-of-fit tests add to the results."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..base.results import HypothesisTestResults

if TYPE_CHECKING:
    from .models.base import FamilyTest, FittedLawTest


class GoodnessOfFitResults(HypothesisTestResults):
    """The results of a goodness-of-fit test, which also hold the fitted parameters.

    Examples
    --------
    >>> strikes = it.datasets.load_strikes()
    >>> it.GoodnessOfFit(strikes["duration"], dist="expon").fit().params.round(1).to_dict()
    {'loc': 0.0, 'scale': 42.7}
    """

    model: "FittedLawTest[Any, Any]"

    @property
    def params(self) -> pd.Series:
        """The model's parameters by name, fixed and estimated alike."""
        return pd.Series(self.model.fitted.params, name="params", dtype=float)


class MaximumLikelihoodResults(GoodnessOfFitResults):
    """The results of a test whose law was fitted by maximum likelihood.

    ``plot("qq")`` draws the sample's quantiles against the fitted ones, and ``plot("rootogram")``
    the frequencies of counts or rounded values.

    Examples
    --------
    >>> strikes = it.datasets.load_strikes()
    >>> results = it.GoodnessOfFit(strikes["duration"], dist="expon").fit()
    >>> results.bse.round(1).to_dict(), round(results.llf, 1), round(results.aic, 1)
    ({'scale': 5.4}, -294.7, 591.4)
    """

    model: "FamilyTest[Any]"

    @property
    def plot_kinds(self) -> tuple[str, ...]:  # type: ignore[override]
        """The kinds of `plot`."""
        kinds = (*super().plot_kinds, "qq")
        return (*kinds, "rootogram") if self.model.fitted.recording.unit else kinds

    @property
    def bse(self) -> pd.Series:
        """The standard errors of the estimated parameters, which follow the sampling design.

        Raises
        ------
        DataError
            If the family is not regular, so that its estimates are not nearly normal.
        """
        return self.model.standard_errors().rename("bse")

    @property
    def llf(self) -> float:
        """The log-likelihood: of densities for exact values, and of probabilities for others.

        Raises
        ------
        AttributeError
            With weights, clusters, strata or a time series, whose joint law is not modelled.
        """
        if self.model.clusters is not None:
            raise AttributeError(
                "llf and aic need independent, unweighted rows. These have no joint law here."
            )
        return self.model.fitted.llf

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of estimated parameters, less twice `llf`."""
        fitted = self.model.fitted
        return 2 * len(fitted.params.keys() - fitted.fixed.keys()) - 2 * self.llf
