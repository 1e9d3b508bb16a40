"""The arguments that the tests on contrasts share."""

from collections.abc import Mapping
from typing import Any

from ..base.checks import check_choice, check_flag, check_integer
from ..base.data import Variable
from ..sampling import Sampling
from .outcomes import Order


def check_order(order: Any) -> Order:
    """Return an order of dominance, or ``"mean"``."""
    if isinstance(order, str):
        return check_choice("An order that is not a number", order, ["mean"])
    return check_integer("order", order)


def read_sampling(
    data: Mapping[str, Variable], time_series: bool, replicate_weights: Any
) -> Sampling:
    """Return the sampling of a test on contrasts, and refuse the kinds that signs cannot follow."""
    if check_flag("time_series", time_series):
        raise ValueError(
            "time_series=True is not available here: the test draws a sign for each independent "
            "unit, and one series has none. For many separate series, make each a cluster."
        )
    if replicate_weights is not None:
        raise ValueError(
            "replicate_weights are not available here: the test draws a sign for each cluster, "
            "and replicate weights do not name them. Pass the survey's clusters and strata."
        )
    # Strata only tell the clusters' codes apart, so one with a single cluster does no harm.
    return Sampling(data, lone_clusters="merge" if "strata" in data else "raise")
