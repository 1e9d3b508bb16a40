"""From the user's bandwidth, domain, grid and weighting to the cells that are tested."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import as_floats, check_integer
from ..base.data import Variable
from ..base.domain import as_columns, check_bandwidth, check_domain
from ..base.errors import DataError
from .grid import Grid, default_bandwidth, default_domain, default_shape
from .windows import Windows, cells_per_row

#: A window with fewer rows gives wild resampled ratios, which cost the test its power.
MIN_WINDOW_ROWS = 10
MAX_CELLS = 250_000
MAX_WEIGHTS = 100_000_000


def make_windows(
    exog: Variable, groups: IntArray, bandwidth: Any, domain: Any, grid: Any
) -> tuple[Windows, BoolArray]:
    """Check the arguments and fill in defaults. Return the windows, and which of them to test."""
    dimension = len(exog.names)
    order = np.argsort(groups, kind="stable")
    samples = np.split(exog.values[order], np.cumsum(np.bincount(groups))[:-1])
    for name, ranges in zip(
        exog.names, np.array([np.ptp(s, axis=0) for s in samples]).T, strict=True
    ):
        if not ranges.any():
            raise DataError(f"{name!r} is constant within each group, so leave it to by alone.")
    widths = (
        default_bandwidth(samples) if bandwidth is None else check_bandwidth(bandwidth, dimension)
    )

    shape, spanned = _read_grid(grid, dimension)
    if spanned is not None and domain is not None:
        raise ValueError(
            "Points given as grid fix the domain. Give domain with a number of points."
        )
    is_automatic = spanned is None and domain is None
    if is_automatic:
        bounds = default_domain(samples)
        for name, (low, high) in zip(exog.names, bounds, strict=True):
            if low == high:
                raise DataError(
                    f"The default domain is empty: the 5% and 95% quantiles of {name!r} are both "
                    f"{low:g}. Pass a domain, or move a discrete regressor to by."
                )
    else:
        bounds = check_domain(domain, dimension) if spanned is None else spanned

    cells = Grid(bounds, shape or default_shape(bounds, widths), len(samples))
    _check_memory(cells, widths, len(groups))
    windows = Windows(exog.values, groups, cells, widths)
    counts = windows.rows_per_cell
    if counts.max() < 2:
        spans = ", ".join(
            f"{name!r} runs from {column.min():g} to {column.max():g}"
            for name, column in zip(exog.names, exog.values.T, strict=True)
        )
        raise DataError(
            f"The domain is empty of data: no window in it holds two rows ({spans}). "
            "Move the domain or widen the bandwidth; both are in the regressors' units."
        )
    return windows, counts >= (min(MIN_WINDOW_ROWS, counts.max() / 2) if is_automatic else 1)


def _read_grid(grid: Any, dimension: int) -> tuple[tuple[int, ...] | None, FloatArray | None]:
    """Return the number of cells along each regressor and, if points were given, their box."""
    if grid is None:
        return None, None
    if isinstance(grid, str) or not np.iterable(grid):
        return (check_integer("grid", grid),) * dimension, None
    axes = [as_floats(entry) for entry in grid]
    if all(axis.ndim == 0 for axis in axes):
        if len(axes) == dimension:
            return tuple(check_integer("grid", count) for count in grid), None
        axes = [np.array(axes)]
    if len(axes) != dimension or not all(map(_is_evenly_spaced, axes)):
        raise ValueError(
            "grid must be a number of points, or increasing and evenly spaced points such as "
            f"numpy.linspace gives; with several regressors, one entry for each. Got {grid!r:.80}."
        )
    margins = [(axis[1] - axis[0]) / 2 for axis in axes]
    box = [(axis[0] - half, axis[-1] + half) for axis, half in zip(axes, margins, strict=True)]
    return tuple(map(len, axes)), np.array(box)


def _is_evenly_spaced(points: FloatArray) -> bool:
    if points.ndim != 1 or len(points) < 2 or not np.isfinite(points).all():
        return False
    steps = np.diff(points)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-4, atol=0))


def _check_memory(grid: Grid, bandwidth: FloatArray, nobs: int) -> None:
    remedy = "Use fewer regressors (an index of them, say), or a coarser grid."
    if grid.size > MAX_CELLS:
        raise DataError(
            f"The grid would have over {MAX_CELLS:,} points, more than memory allows. {remedy} "
            "A small bandwidth makes the default grid fine."
        )
    if (weights := nobs * math.prod(cells_per_row(grid, bandwidth))) > MAX_WEIGHTS:
        raise DataError(
            f"The grid would need {weights:,} kernel weights, and memory allows "
            f"{MAX_WEIGHTS:,}. {remedy}"
        )


def evaluate_on_grid(
    name: str, function: Callable[..., Any], grid: Grid, labels: pd.Index | None, n_outcomes: int
) -> FloatArray:
    """Call a user's function at every cell. Return one row of values, or one per outcome."""
    points, groups = grid.points()
    arguments = [*points.T] + ([] if labels is None else [labels.to_numpy()[groups]])
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        raise TypeError(
            f"{name} must take {len(arguments)} argument(s): an array for each regressor"
            + ("." if labels is None else ", then one of the group labels.")
        ) from None
    except ValueError:  # some compiled functions do not tell their signature
        pass
    values = function(*arguments)
    if np.isscalar(values):
        values = np.full(grid.size, values)
    columns = as_columns(name, values, grid.size, "grid point")
    if len(columns) not in (1, n_outcomes):
        raise ValueError(
            f"{name} must return one column, or one for each of the {n_outcomes} outcomes; "
            f"got {len(columns)}."
        )
    return columns
