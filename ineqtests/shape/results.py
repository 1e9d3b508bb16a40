"""What the test of shape adds to the results."""

import functools
from typing import TYPE_CHECKING

import pandas as pd

from ..base.checks import check_number
from ..base.distributions import SimulatedLaw
from ..base.pairs import VERDICT_LEVEL
from ..base.results import HypothesisTestResults
from ..contrasts.scores import BATCH_SIZE, TIE_TOLERANCE
from . import reporting
from .evidence import Claim

if TYPE_CHECKING:
    from .model import RegressionShape


class RegressionShapeResults(HypothesisTestResults):
    """Results of `RegressionShape`.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 300)
    >>> y = x**2 + np.random.default_rng(0).normal(0, 0.2, 300)
    >>> it.RegressionShape(y, x).fit(rng=0).verdict.endswith("it has a U shape.")
    True
    """

    model: "RegressionShape"

    @property
    def verdict(self) -> str:
        """One sentence that reads `ranges` at the 5% level, and names a U or an inverted U."""
        degree = self.model.evidence.setting.shape.degree
        return reporting.verdict(
            self.model.data, self._claims(VERDICT_LEVEL), degree, VERDICT_LEVEL
        )

    def ranges(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the ranges of the regressor in which the mean is shown to rise or to fall.

        A row says that the mean does so somewhere in the range, not throughout it. The chance that
        any row is false is at most `alpha`. That asks more of the data than the test does, so a
        test can reject without a range to show for it.

        Parameters
        ----------
        alpha : float
            The level.

        Returns
        -------
        pandas.DataFrame
            Any group of ``by``, then ``start``, ``stop`` and ``mean``, which is ``"rises"`` or
            ``"falls"``. A test of curvature also reports ``"bends up"`` and ``"bends down"``.

        Raises
        ------
        ValueError
            If `alpha` is not between 0 and 1.

        Examples
        --------
        >>> engel = it.datasets.load_engel()
        >>> model = it.RegressionShape.from_formula("I(foodexp / income) ~ income", engel)
        >>> set(model.fit(rng=0).ranges()["mean"])
        {'falls'}
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        return reporting.range_frame(self.model.data, self._claims(alpha))

    def _claims(self, alpha: float) -> list[Claim]:
        return self.model.evidence.claims(self._law_of_claims.isf(alpha))

    @functools.cached_property
    def _law_of_claims(self) -> SimulatedLaw:
        # The test's own signs, so that no range can contradict a shape that is not rejected.
        draws = self.plan.simulate(self.model.evidence.draw_two_sided, BATCH_SIZE)
        return SimulatedLaw(draws, TIE_TOLERANCE)
