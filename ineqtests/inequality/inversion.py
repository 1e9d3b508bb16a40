"""The test at every point of a grid of parameters, with the same windows and resamples."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray
from ..base.checks import as_floats
from ..base.columns import to_numbers
from ..base.containers import split_columns
from ..base.distributions import SimulatedLaw
from ..base.domain import as_columns
from ..base.plan import Plan
from .bootstrap import MAX_SUMS, ContactSetBootstrap
from .options import has_corrections
from .statistic import Criterion, Restrictions, orient

RESULT_COLUMNS = ["statistic", "pvalue", "accepted"]
#: Each point takes a millisecond or more, so a larger grid is likely a mistake.
MAX_POINTS = 1_000_000
#: Points are tested in lots that hold about this many numbers, or 64 MB.
LOT_NUMBERS = 2**23


def read_parameters(parameters: Any) -> pd.DataFrame:
    """Return the points to test, one in each row; a dict of axes gives all their combinations."""
    rule = (
        "parameters must be a sequence of finite values, a dict with such a sequence for each "
        "parameter, or a table with one point in each row"
    )
    if isinstance(parameters, Mapping):
        axes = [np.atleast_1d(as_floats(axis)) for axis in parameters.values()]
        if not axes or not all(a.ndim == 1 and a.size and np.isfinite(a).all() for a in axes):
            raise ValueError(f"{rule}; got {parameters!r:.80}.")
        if (count := math.prod(map(len, axes))) > MAX_POINTS:
            raise ValueError(
                f"parameters has {count:,} combinations, and the limit is {MAX_POINTS:,}. "
                "Start with a coarser grid, then refine it around the set."
            )
        points = pd.MultiIndex.from_product(axes, names=map(str, parameters)).to_frame(index=False)
    else:
        if isinstance(parameters, list | tuple) and any(
            hasattr(p, "__array__") and np.ndim(p) for p in parameters
        ):
            raise ValueError(f"{rule}. A list of arrays could mean either of the last two.")
        if not np.ndim(parameters) or not np.size(parameters):
            raise ValueError(f"{rule}; got {parameters!r:.80}.")
        columns = split_columns(parameters, "theta")
        if any(column.hasnans for column in columns):
            raise ValueError(f"{rule}; some of its values are missing.")
        points = pd.DataFrame({column.name: to_numbers(column) for column in columns})
    if taken := set(RESULT_COLUMNS) & set(points):
        raise ValueError(f"The results have a column {taken.pop()!r}, so rename that parameter.")
    return points


def moments_at(
    restrictions: Restrictions, moments: Callable[..., Any], point: FloatArray
) -> FloatArray:
    """Return the user's moments at one point, signed like the outcomes, as moments by rows."""
    theta, data = float(point[0]) if len(point) == 1 else point, restrictions.data
    values = moments(theta, data["endog"].values, data["exog"].values)
    columns = as_columns(f"moments, at theta = {theta},", values, len(data["exog"].values), "row")
    if (count := len(restrictions.criterion.weighting)) not in (1, len(columns)):
        raise ValueError(
            f"weighting has {count} columns but there are {len(columns)} moments. "
            "Use a weighting with one column."
        )
    return orient(columns, restrictions.sign)


def invert(
    criterion: Criterion, moments: Iterable[FloatArray], plan: Plan, batch_size: int
) -> tuple[FloatArray, FloatArray]:
    """Return the statistic and the p-value of each set of moments, given as moments by rows.

    The resamples depend on the seed alone, so every lot of points sees the same ones.
    """
    windows = criterion.windows
    remaining = iter(moments)
    first = next(remaining)
    sums = min(batch_size * windows.grid.size, MAX_SUMS)
    held = windows.numbers_per_column
    lot_size = max(LOT_NUMBERS // (len(first) * (held + sums) + plan.n_resamples), 1)
    remaining = itertools.chain([first], remaining)
    statistics, pvalues = [], []
    while lot := list(itertools.islice(remaining, lot_size)):
        if any(columns.shape != first.shape for columns in lot):
            raise ValueError("moments must return the same number of columns at every parameter.")
        estimates = [criterion.estimate(columns) for columns in lot]
        statistics += [estimate.statistic for estimate in estimates]
        if plan.method == "bootstrap":
            bootstrap = ContactSetBootstrap(criterion, np.array(lot), estimates)
            draw = functools.partial(bootstrap, corrections=has_corrections(plan))
            laws = map(SimulatedLaw, plan.simulate(draw, batch_size).T)
            pvalues += [law.sf(each.statistic) for law, each in zip(laws, estimates, strict=True)]
        else:
            # Moments that are zero throughout the domain satisfy every restriction.
            pvalues += [scipy.special.ndtr(-e.statistic) if e.centre else 1.0 for e in estimates]
    return np.array(statistics), np.array(pvalues)


def end_points(table: pd.DataFrame) -> list[int]:
    """Return the rows at which the set ends, which decide its coverage; or else the best row."""
    inside = table[table["accepted"]].drop(columns=RESULT_COLUMNS)
    return [table["statistic"].argmin()] if inside.empty else [*inside.idxmin(), *inside.idxmax()]
