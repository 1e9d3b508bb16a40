"""The arguments that say where a test looks: domain, grid, bandwidth and weighting."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._typing import FloatArray
from .checks import as_floats, check_choice, check_integer
from .errors import DataError


def check_bandwidth(value: Any, dimension: int = 1) -> FloatArray:
    """Return one positive bandwidth per regressor, given one for all or one for each."""
    widths = as_floats(value)
    is_valid = widths.shape in {(), (dimension,)} and np.all(np.isfinite(widths) & (widths > 0))
    if isinstance(value, bool | str) or not is_valid:
        raise ValueError(
            f"bandwidth must be a positive number, or one for each regressor; got {value!r}."
        )
    return np.full(dimension, widths)


def check_domain(value: Any, dimension: int = 1, name: str = "domain") -> FloatArray:
    """Return ``(low, high)`` for each coordinate as an array of shape ``(dimension, 2)``."""
    bounds = as_floats(value)
    if bounds.shape not in {(2,), (dimension, 2)} or not np.isfinite(bounds).all():
        each = ", or one such pair for each regressor" if dimension > 1 else ""
        raise ValueError(
            f"{name} must be a pair (low, high) of finite numbers{each}; got {value!r}."
        )
    if np.any(bounds[..., 0] >= bounds[..., 1]):
        raise DataError(f"The {name} {value!r} is empty: its low end must be below its high end.")
    return np.full((dimension, 2), bounds)


def check_grid(value: Any, dimension: int = 1, fewest: int = 2) -> int | FloatArray | None:
    """Return None, a count of at least `fewest`, or finite points of shape (points, dimension)."""
    if value is None:
        return None
    if isinstance(value, str) or not np.iterable(value):
        return check_integer("grid", value, minimum=fewest)
    points = as_floats(value)
    points = points[:, None] if points.ndim == 1 and dimension == 1 else points
    if points.shape[1:] != (dimension,) or not points.size or not np.isfinite(points).all():
        shape = "finite points" + f" with {dimension} columns" * (dimension > 1)
        raise ValueError(f"grid must be a count, or an array of {shape}; got {value!r:.80}.")
    return points


def check_weighting(
    value: Any, names: Iterable[str], default: str
) -> str | Callable[..., ArrayLike]:
    """Return one of the weightings that a test has a name for, or the user's function."""
    if value is None or callable(value):
        return default if value is None else value
    if not isinstance(value, str):
        raise TypeError(
            f"weighting must be a name, or a function of the points tested; got {value!r:.60}. "
            "Weights for the rows go in weights."
        )
    return check_choice("weighting, unless a function,", value, names)


def evaluate_weighting(
    function: Callable[..., ArrayLike], coordinates: Sequence[np.ndarray], by_point: bool = False
) -> FloatArray:
    """Return the non-negative weights that `evaluate_function` finds."""
    weights = evaluate_function("weighting", function, coordinates, by_point)
    if weights.min() < 0:
        raise ValueError("weighting must be non-negative at every point tested.")
    return weights


def evaluate_function(
    name: str,
    function: Callable[..., ArrayLike],
    coordinates: Sequence[np.ndarray],
    by_point: bool = False,
) -> FloatArray:
    """Evaluate a user's function at some points, with a row for each column that it returns.

    It may be written for arrays or for single points; `by_point` says which to try first.
    """
    try:
        inspect.signature(function).bind(*coordinates)
    except TypeError:
        raise TypeError(
            f"{name} must take {len(coordinates)} argument(s): an array for each coordinate of "
            "the points tested, then one of the group labels if there is a by."
        ) from None
    except ValueError:  # some compiled functions do not tell their signature
        pass
    count = len(coordinates[0])

    def on_arrays() -> ArrayLike:
        values = function(*(each.copy() for each in coordinates))
        return np.full(count, values) if np.isscalar(values) else values

    def on_points() -> ArrayLike:
        return as_floats(list(map(function, *coordinates)))

    first, second = (on_points, on_arrays) if by_point else (on_arrays, on_points)
    try:
        values = first()
    except (TypeError, ValueError, IndexError, AttributeError):
        values = second()
    return as_columns(name, values, count, "grid point")


def as_columns(name: str, values: Any, length: int, unit: str) -> FloatArray:
    """Read what a user's function returned as finite columns, one in each row of the result."""
    if isinstance(values, list | tuple) and any(np.ndim(entry) for entry in values):
        return np.vstack([as_columns(name, entry, length, unit) for entry in values])
    array = as_floats(values)
    # A square array comes from broadcasting a column against a vector.
    is_square = length > 1 and array.shape == (length, length)
    if array.ndim > 2 or array.shape[:1] != (length,) or not array.size or is_square:
        raise ValueError(
            f"{name} must return columns with one value for each {unit}: shape ({length},) or "
            f"({length}, k), or a list of columns. Got shape {array.shape}."
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must return finite numbers, but some are missing or infinite.")
    return array.reshape(length, -1).T
