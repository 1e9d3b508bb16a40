"""The arguments of the test, checked against the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import check_choice, check_flag
from ..base.data import Variable
from ..base.domain import check_bandwidth, check_domain, check_grid
from ..base.engine import make_seed
from ..base.errors import DataError
from ..numerics.kernels import KERNELS
from .statistic import VARIANCES

#: Four rows have 24 orders, so even the most extreme one is barely significant at 5%.
_FEWEST_ROWS = 5


class Hypothesis:
    """The directions, the domain, and the rows of each group in which monotonicity is claimed."""

    def __init__(self, data: Mapping[str, Variable], direction: Any, domain: Any) -> None:
        self.groups = _read_groups(data)
        exog = data["exog"]
        dimension = len(exog.names)
        self.directions = [direction] * dimension if np.ndim(direction) == 0 else list(direction)
        if len(self.directions) != dimension:
            raise ValueError(f"direction needs one entry for each regressor; got {direction!r}.")
        for each in self.directions:
            check_choice("direction", each, ("increasing", "decreasing"))
        self.signs = np.where(np.array(self.directions) == "increasing", 1.0, -1.0)
        self.domain = None if domain is None else check_domain(domain, dimension)
        self.n_inside = int(self.contains(exog.values).sum())
        if self.n_inside < _FEWEST_ROWS:
            raise DataError(
                f"The domain is empty or nearly so: it holds {self.n_inside} rows, and the test "
                f"needs {_FEWEST_ROWS}. Give it in the units of {exog.name!r}."
            )

    def contains(self, points: FloatArray) -> BoolArray:
        """Mark the points that lie in the domain."""
        low, high = (-np.inf, np.inf) if self.domain is None else self.domain.T
        return np.all((low <= points) & (points <= high), axis=1)


def _read_groups(data: Mapping[str, Variable]) -> list[IntArray]:
    n = len(data["endog"].values)
    if "exog" not in data:
        raise DataError('The test needs a regressor: pass exog, or a formula such as "y ~ x".')
    if n < _FEWEST_ROWS:
        raise DataError(f"The test needs at least {_FEWEST_ROWS} rows; got {n}.")
    data["endog"].require_variation()
    data["exog"].require_variation()
    if (by := data.get("by")) is None:
        return [np.arange(n)]
    sizes = np.bincount(by.values)
    if sizes.mean() < _FEWEST_ROWS:
        raise DataError(
            f"{by.name!r} splits {n:,} rows into {len(sizes):,} groups, too many to "
            "test within. by must be discrete: cut a continuous control into a few classes."
        )
    return np.split(np.argsort(by.values, kind="stable"), np.cumsum(sizes)[:-1])


class Tuning:
    """The tuning of the kernel statistic. A `bandwidth` of None is chosen from the data."""

    def __init__(self, hypothesis: Hypothesis, given: Mapping[str, Any]) -> None:
        bandwidth, ranks, ties = given["bandwidth"], given["ranks"], given["break_ties"]
        dimension = len(hypothesis.signs)
        self.adaptive = isinstance(bandwidth, str)
        if self.adaptive:
            check_choice("A bandwidth that is not a number", bandwidth, ["adaptive"])
        automatic = self.adaptive or bandwidth is None
        self.bandwidth = None if automatic else check_bandwidth(bandwidth, dimension)
        self.ranks = automatic if ranks is None else check_flag("ranks", ranks)
        self.kernel: str = check_choice("kernel", given["kernel"], KERNELS)
        self.variance: str = check_choice("variance", given["variance"], VARIANCES)
        self.grid = check_grid(given["grid"], dimension)
        if ties is None or isinstance(ties, bool | np.bool_):
            self.tie_seed = make_seed(None) if ties else None
        else:
            self.tie_seed = make_seed(ties, "break_ties")
        if self.adaptive and (dimension > 1 or not self.ranks):
            raise ValueError('bandwidth="adaptive" works on the ranks of a single regressor.')
        if self.variance == "density" and dimension > 1:
            raise ValueError('variance="density" is defined for a single regressor only.')
        if isinstance(self.grid, np.ndarray) and not hypothesis.contains(self.grid).all():
            raise ValueError("Every point of the grid must lie in the domain.")
