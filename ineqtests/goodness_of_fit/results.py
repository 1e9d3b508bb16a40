"""What the goodness-of-fit tests add to the results."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ..base.results import HypothesisTestResults

if TYPE_CHECKING:
    from .models.base import FittedLawTest


class GoodnessOfFitResults(HypothesisTestResults):
    """The results of a goodness-of-fit test, which also hold the fitted parameters.

    Examples
    --------
    >>> strikes = it.datasets.load_strikes()
    >>> it.GoodnessOfFit(strikes["duration"], dist="expon").fit().params.round(1).to_dict()
    {'loc': 0.0, 'scale': 42.7}
    """

    model: "FittedLawTest[Any]"

    @property
    def params(self) -> pd.Series:
        """The model's parameters by name, fixed and estimated alike."""
        return pd.Series(self.model.fitted.params, name="params", dtype=float)
