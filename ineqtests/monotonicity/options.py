"""The arguments of the test, checked against the data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.checks import check_choice, check_flag, check_integer, listing
from ..base.domain import check_bandwidth, check_grid
from ..base.engine import make_seed
from ..base.errors import DataError
from ..base.variable import Variable
from ..contrasts.cells import check_covariates
from ..contrasts.options import Scope, positions, read_range
from ..numerics.kernels import KERNELS
from ..sampling import Sampling
from .statistic import VARIANCES

#: The kernel statistic's own arguments, with their defaults.
_KERNEL_DEFAULTS = {
    "bandwidth": None,
    "kernel": "epanechnikov",
    "grid": None,
    "ranks": None,
    "variance": "projection",
    "break_ties": None,
}


class Hypothesis:
    """What is claimed: in which directions, at which order, and for which rows and outcomes."""

    def __init__(
        self, data: Mapping[str, Variable], direction: Any, order: Any, domain: Any, outcomes: Any
    ) -> None:
        self.scope = Scope(data, domain)
        dimension = len(data["exog"].names)
        self.directions = [direction] * dimension if np.ndim(direction) == 0 else list(direction)
        if len(self.directions) != dimension:
            raise ValueError(f"direction needs one entry for each regressor; got {direction!r}.")
        for each in self.directions:
            check_choice("direction", each, ("increasing", "decreasing"))
        self.signs = np.where(np.array(self.directions) == "increasing", 1.0, -1.0)
        if isinstance(order, str) and order == "mean":
            raise ValueError("order must be an integer. To test the mean, use RegressionShape.")
        self.order, endog = check_integer("order", order), data["endog"]
        if self.order > 1:
            endog.require_numbers(f"order {order} depends on distances")
        bounds = read_range(endog, outcomes, "outcome_domain")
        self.outcome_domain = None if bounds is None else bounds[0]
        if bounds is not None:
            low, high = bounds[0]
            if high < endog.values.min() or low >= endog.values.max():
                raise DataError(
                    f"outcome_domain={outcomes!r} misses the values of {endog.name!r}. Give it in "
                    "the outcome's units."
                )


def choose_statistic(
    statistic: str | None,
    data: Mapping[str, Variable],
    order: int,
    time_series: bool,
    kernel_arguments: Mapping[str, Any],
) -> str:
    """Return the statistic that the arguments call for, and refuse those that it would ignore."""
    needs = [role for role in ("given", *Sampling.inputs) if role in data]
    needs += ["order"] * (order > 1) + ["time_series"] * check_flag("time_series", time_series)
    if statistic is None:
        statistic = "multiscale" if needs else "kernel"
    if check_choice("statistic", statistic, ("kernel", "multiscale")) == "kernel":
        if needs:
            raise ValueError(
                f'statistic="kernel" cannot follow {listing(needs)}. Leave statistic out, and the '
                "multiscale one is used."
            )
        return statistic
    chosen = f", which {listing(needs)} calls for," if needs else ""
    for name, value in kernel_arguments.items():
        if not (value is None or (np.ndim(value) == 0 and value == _KERNEL_DEFAULTS[name])):
            raise ValueError(f"The multiscale statistic{chosen} takes no {name}. Leave {name} out.")
    if len(names := data["exog"].names) > 1:
        raise DataError(
            f"The multiscale statistic{chosen} takes one regressor; got {listing(names)}. Test "
            "each in turn, and pass the others as given."
        )
    if "given" in data:
        check_covariates(data["given"])
    return statistic


class Tuning:
    """The tuning of the kernel statistic. A `bandwidth` of None is chosen from the data."""

    def __init__(self, exog: Variable, scope: Scope, given: Mapping[str, Any]) -> None:
        bandwidth, ranks, ties = given["bandwidth"], given["ranks"], given["break_ties"]
        dimension, grid = len(exog.names), given["grid"]
        self.adaptive = isinstance(bandwidth, str)
        if self.adaptive:
            check_choice("A bandwidth that is not a number", bandwidth, ["adaptive"])
        automatic = self.adaptive or bandwidth is None
        self.bandwidth = None if automatic else check_bandwidth(bandwidth, dimension)
        self.ranks = automatic if ranks is None else check_flag("ranks", ranks)
        self.kernel: str = check_choice("kernel", given["kernel"], KERNELS)
        self.variance: str = check_choice("variance", given["variance"], VARIANCES)
        if not self.ranks:
            exog.require_numbers("a bandwidth in its units depends on distances")
        self.grid = check_grid(positions(exog, grid), dimension)
        if ties is None or isinstance(ties, bool | np.bool_):
            self.tie_seed = make_seed(None) if ties else None
        else:
            self.tie_seed = make_seed(ties, "break_ties")
        if self.adaptive and (dimension > 1 or not self.ranks):
            raise ValueError('bandwidth="adaptive" works on the ranks of a single regressor.')
        if self.variance == "density" and dimension > 1:
            raise ValueError('variance="density" is defined for a single regressor only.')
        if isinstance(self.grid, np.ndarray) and not scope.contains(self.grid).all():
            raise ValueError("Every point of the grid must lie in the domain.")
