"""What the panel tests add to the results."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..base.checks import check_number
from ..base.results import HypothesisTestResults

if TYPE_CHECKING:
    from .models.base import PanelTest


class PanelResults(HypothesisTestResults):
    """Results of a panel test, with the model that its null hypothesis implies.

    The estimates mean something only if that hypothesis holds. ``plot("structure")`` draws them.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> unit, period = np.divmod(np.arange(2500), 50)
    >>> x, shock = rng.normal(size=(2, 2500))
    >>> y = x + unit / 5 + shock
    >>> results = it.LongPanelMonotonicity(y, x, entity=unit, time=period).fit()
    >>> results.attribute.loc[[0, 25, 49]].round(1).tolist()
    [0.0, 0.5, 1.0]
    """

    model: "PanelTest"
    plot_kinds = (*HypothesisTestResults.plot_kinds, "structure")

    @property
    def attribute(self) -> pd.Series:
        """Each unit's estimated rank in the unobserved attribute, from 0 to 1."""
        units = self.model.panel.units.to_flat_index().rename(self.model.data["entity"].name)
        return pd.Series(self.model.estimate_attribute(), units, name="attribute")

    def structural_function(self, ranks: Sequence[float] = (0.1, 0.5, 0.9)) -> pd.DataFrame:
        """Return the outcome that a unit of each rank would have, at each row's regressors.

        In a short panel it is the conditional quantile in that row's period. In a long one it is
        the expected outcome, from a local linear fit that rises with the attribute.

        Parameters
        ----------
        ranks : sequence of float
            Values of the attribute, between 0 and 1.

        Returns
        -------
        pandas.DataFrame
            The rows used, indexed by unit and period: the regressors, then a column for each rank.

        Raises
        ------
        ValueError
            For a rank outside (0, 1), or a long panel with more than three regressors.
        """
        levels = [check_number("ranks", rank, 0, 1) for rank in np.ravel(ranks).tolist()]
        panel, keys = self.model.panel, [self.model.data[role] for role in ("entity", "time")]
        index = pd.MultiIndex.from_arrays(
            [key.labels.to_flat_index()[key.values[panel.order]] for key in keys],
            names=[key.name for key in keys],
        )
        values = np.column_stack(
            [panel.sorted("exog"), *self.model.estimate_structure(np.array(levels))]
        )
        return pd.DataFrame(values, index, [*self.model.data["exog"].names, *levels])
