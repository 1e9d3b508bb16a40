"""The arguments that the tests on contrasts share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import check_choice, check_integer
from ..base.domain import check_domain
from ..base.errors import DataError
from ..base.groups import row_weights
from ..base.variable import Variable
from ..sampling import Sampling
from .outcomes import Order

#: Four rows have 24 orders and 16 patterns of signs, too few for a test at 5%.
FEWEST_ROWS = 5

_NO_SERIES = {
    "time_series": (
        "the level of this test is not known to hold on one series. For many separate series, "
        "leave it out and make each series a cluster."
    )
}
_NO_REPLICATES = {
    "replicate_weights": (
        "the test draws a sign for each cluster, and replicate weights do not name them. Pass the "
        "survey's clusters and strata instead."
    )
}


def check_order(order: Any) -> Order:
    """Return an order of dominance, or ``"mean"``."""
    if isinstance(order, str):
        return check_choice("An order that is not a number", order, ["mean"])
    return check_integer("order", order)


def read_sampling(
    data: Mapping[str, Variable],
    time_series: bool,
    lone_clusters: str,
    block_length: float | None = None,
    follows_series: bool = False,
) -> Sampling:
    """Return the sampling of a test on contrasts, and refuse the kinds that it cannot follow."""
    return Sampling(
        data,
        time_series=time_series,
        block_length=block_length,
        lone_clusters=lone_clusters,
        refuses=_NO_REPLICATES if follows_series else _NO_REPLICATES | _NO_SERIES,
    )


def positions(variable: Variable, points: Any) -> Any:
    """Return points that are named by a variable's ordered categories as its values."""
    if variable.categories is None or not np.ndim(points):
        return points
    return np.vectorize(variable.position, otypes=[float])(np.array(points, dtype=object))


def read_range(variable: Variable, ends: Any, name: str = "domain") -> FloatArray | None:
    """Return ``(low, high)`` for each column of a variable."""
    if ends is None:
        return None
    return check_domain(positions(variable, ends), len(variable.names), name=name)


class Scope:
    """The rows in which a claim about regressors is tested.

    Attributes
    ----------
    domain : ndarray of shape (regressors, 2), or None
    groups : list of ndarray
        The rows of each group of ``by``, or of the whole sample.
    inside : ndarray
        Marks the rows of positive weight that lie in the domain.
    """

    def __init__(self, data: Mapping[str, Variable], domain: Any) -> None:
        n = len(data["endog"].values)
        if "exog" not in data:
            raise DataError('The test needs a regressor: pass exog, or a formula such as "y ~ x".')
        if n < FEWEST_ROWS:
            raise DataError(f"The test needs at least {FEWEST_ROWS} rows; got {n}.")
        data["endog"].require_variation()
        data["exog"].require_variation()
        self.groups = _split(data["by"]) if "by" in data else [np.arange(n)]
        self.domain = read_range(data["exog"], domain)
        self.inside = self.contains(data["exog"].values) & (row_weights(data) > 0)
        if (count := self.inside.sum()) < FEWEST_ROWS:
            if self.domain is None:
                raise DataError(
                    f"The test needs {FEWEST_ROWS} rows of positive weight; got {count}."
                )
            raise DataError(
                f"The domain is empty or nearly so: it holds {count} rows, and the test "
                f"needs {FEWEST_ROWS}. Give it in the units of {data['exog'].name!r}."
            )

    def contains(self, points: FloatArray) -> BoolArray:
        """Mark the points that lie in the domain."""
        low, high = (-np.inf, np.inf) if self.domain is None else self.domain.T
        return np.all((low <= points) & (points <= high), axis=1)

    def tested_groups(self) -> list[IntArray]:
        """Return each group's rows that are `inside`."""
        return [rows[self.inside[rows]] for rows in self.groups]


def _split(by: Variable) -> list[IntArray]:
    sizes = np.bincount(by.values)
    if sizes.mean() < FEWEST_ROWS:
        raise DataError(
            f"{by.name!r} splits {sizes.sum():,} rows into {len(sizes):,} groups, too many to "
            "test within. by must be discrete: cut a continuous control into a few classes."
        )
    return np.split(np.argsort(by.values, kind="stable"), np.cumsum(sizes)[:-1])
