"""From the user's arguments and the defaults to the restrictions that are tested."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..base.checks import check_flag
from ..base.domain import check_bandwidth, check_domain, check_grid, evaluate_function
from ..base.errors import DataError
from ..base.plan import Plan
from ..base.variable import Variable
from ..sampling import Sampling
from .clusters import ClusteredWindows
from .loss import Loss
from .statistic import Criterion, Restrictions, orient
from .windows import MIN_WINDOW_ROWS, Grid, Windows, cells_per_row, split_rows

#: A cell holds several numbers for each pair of outcomes, and for each resample of a batch.
MAX_CELLS = 250_000
#: So many kernel weights take over a gigabyte.
MAX_WEIGHTS = 100_000_000
#: The kinds of sampling that the test refuses, with the reasons.
REFUSED = {
    "time_series": "the standard errors behind the contact set take the rows to be independent. "
    "For many separate series, make each a cluster.",
    "replicate_weights": "every resample needs a standard error of its own, which they cannot "
    "give. Pass the survey's clusters and strata.",
}


def has_corrections(plan: Plan) -> bool:
    """Tell whether the floor and the skew step are used."""
    is_wanted = check_flag("corrections", plan.options.get("corrections", True))
    return is_wanted and plan.method == "bootstrap" and plan.variant is None


def has_clusters(data: Mapping[str, Variable]) -> bool:
    """Tell whether a resample must follow the design. Weights alone leave the rows independent."""
    return "clusters" in data or "strata" in data


def read_restrictions(
    data: Mapping[str, Variable],
    sampling: Sampling,
    sign: str,
    p: float,
    weighting: Any,
    **tuning: Any,
) -> Restrictions:
    """Lay out the windows and estimate, refusing an outcome that cannot be tested."""
    windows, tested = make_windows(data, sampling, **tuning)
    name = weighting if isinstance(weighting, str) else "function"
    rho_power = {"inverse-se": 0, "inverse-rho": p - 1}.get(name, p)
    weights: FloatArray = np.ones((1, windows.grid.size))
    if callable(weighting):
        weights = evaluate_on_grid("weighting", weighting, windows.grid, data)
    if weights.min() < 0 or not weights[:, windows.rows_per_cell > 0].any():
        raise ValueError("weighting must be non-negative, and positive somewhere near the data.")
    loss = Loss(float(p), two_sided=sign == "==")
    criterion = Criterion(windows, loss, tested, rho_power, weights)
    outcomes = orient(data["endog"].values.T, sign)
    estimate = criterion.estimate(outcomes)
    for outcome, roots in zip(data["endog"].names, estimate.root_squares, strict=True):
        if not roots[tested].any():
            raise DataError(
                f"{outcome!r} is zero in every row near the domain, so it satisfies any "
                "restriction and has no standard error. Leave it out, or change the domain."
            )
    if not estimate.weights.any():
        raise DataError("weighting is zero wherever there is something to test. Widen it.")
    return Restrictions(data, sign, name, criterion, outcomes, estimate)


def group_codes(data: Mapping[str, Variable], nobs: int) -> IntArray:
    """Return each row's group of ``by``."""
    groups = data["by"].values if "by" in data else np.zeros(nobs, dtype=int)
    # Groups of under five rows on average are the mark of a continuous column.
    if "by" in data and 5 * (count := groups.max() + 1) > nobs:
        raise DataError(
            f"{data['by'].name!r} makes {count:,} groups of {nobs:,} rows, too many for by. "
            "If it is continuous, make it a regressor."
        )
    return groups


def make_windows(
    data: Mapping[str, Variable], sampling: Sampling, bandwidth: Any, domain: Any, grid: Any
) -> tuple[Windows, BoolArray]:
    """Check the arguments and fill in defaults. Return the windows, and which of them to test."""
    if "exog" not in data:
        raise DataError("FunctionalInequality needs a continuous regressor, as in 'y ~ x'.")
    exog = data["exog"]
    exog.require_variation()
    dimension, groups = len(exog.names), group_codes(data, len(exog.values))
    members = split_rows(groups)
    used = (rows[sampling.weights[rows] > 0] for rows in members)
    samples = [exog.values[rows] for rows in used if len(rows)]
    if not (ranges := np.max([np.ptp(sample, axis=0) for sample in samples], axis=0)).all():
        name = exog.names[ranges.argmin()]
        raise DataError(f"{name!r} is constant within each group, so leave it to by alone.")
    widths = default_bandwidth(samples) if bandwidth is None else bandwidth
    widths = check_bandwidth(widths, dimension)
    shape, spanned = _read_grid(grid, dimension)
    if spanned is not None and domain is not None:
        raise ValueError("Points given as grid fix the domain. With domain, give their number.")
    is_automatic = spanned is None and domain is None
    bounds = default_domain(samples) if spanned is None else spanned
    if domain is not None:
        bounds = check_domain(domain, dimension)
    for name, (low, high) in zip(exog.names, bounds, strict=True):
        if low == high:
            raise DataError(
                f"The default domain is empty: the 5% and 95% quantiles of {name!r} are both "
                f"{low:g}. Pass a domain, or move a discrete regressor to by."
            )

    cells = Grid(bounds, shape or default_shape(bounds, widths), len(members))
    _check_memory(cells, widths, len(groups))
    layout = (exog.values, groups, cells, widths, sampling.weights)
    windows = ClusteredWindows(*layout, sampling.design) if has_clusters(data) else Windows(*layout)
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


def default_bandwidth(samples: list[FloatArray]) -> FloatArray:
    """Return ``3 sd n^(-1/(4+d))``, with the spread within groups and their mean size.

    The spread is capped at half the central range, or one outlier would merge all the windows.
    """
    sizes = np.array([len(sample) for sample in samples])
    squares = sum(len(sample) * sample.var(axis=0) for sample in samples)
    spread = np.sqrt(squares / (sizes - 1).sum())
    central = np.ptp(default_domain(samples), axis=1)
    spread = np.minimum(spread, central / 2, out=spread, where=central > 0)
    return 3 * spread * sizes.mean() ** (-1 / (4 + samples[0].shape[1]))


def default_domain(samples: list[FloatArray]) -> FloatArray:
    """Return the smallest box that spans the 5% to 95% quantiles of every group."""
    low, high = np.stack([np.quantile(sample, [0.05, 0.95], axis=0) for sample in samples], axis=1)
    return np.column_stack([low.min(axis=0), high.max(axis=0)])


def default_shape(domain: FloatArray, bandwidth: FloatArray) -> tuple[int, ...]:
    """Return enough cells along each regressor to put several in every window."""
    # Eight leave an error of about 0.01 in the statistic. More regressors multiply the cost.
    per_window = {1: 8, 2: 4}.get(len(bandwidth), 3)
    windows = (domain[:, 1] - domain[:, 0]) / bandwidth
    # Rounding keeps a whole number from gaining a cell when the units change.
    return tuple(max(math.ceil(round(count * per_window, 9)), per_window) for count in windows)


def _read_grid(grid: Any, dimension: int) -> tuple[tuple[int, ...] | None, FloatArray | None]:
    """Return the number of cells along each regressor and, if points were given, their box."""
    if grid is None:
        return None, None
    entries = list(grid) if np.iterable(grid) and not isinstance(grid, str) else [grid] * dimension
    # So [5] is a count for the only regressor, and a longer list is its points.
    read = [check_grid(e, fewest=1) for e in (entries if len(entries) == dimension else [grid])]
    if all(isinstance(entry, int) for entry in read):
        return tuple(map(int, entries)), None
    axes = [np.ravel(np.asarray(entry, dtype=float)) for entry in read]
    if len(axes) != dimension or not all(map(_is_evenly_spaced, axes)):
        raise ValueError(
            "grid must be a number of points, or increasing and evenly spaced points such as "
            f"numpy.linspace gives; with several regressors, one entry for each. Got {grid!r:.80}."
        )
    margins = [(axis[1] - axis[0]) / 2 for axis in axes]
    box = [(axis[0] - half, axis[-1] + half) for axis, half in zip(axes, margins, strict=True)]
    return tuple(map(len, axes)), np.array(box)


def _is_evenly_spaced(points: FloatArray) -> bool:
    steps = np.diff(points)
    # The tolerance lets in points that were printed to a few digits, or held in single precision.
    return len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-4, atol=0)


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
    name: str, function: Callable[..., Any], grid: Grid, data: Mapping[str, Variable]
) -> FloatArray:
    """Call a user's function at every cell. Return one row of values, or one per outcome."""
    (points, groups), n_outcomes = grid.points(), len(data["endog"].names)
    labels = [data["by"].labels.to_numpy()[groups]] if "by" in data else []
    columns = evaluate_function(name, function, [*points.T, *labels])
    if len(columns) not in (1, n_outcomes):
        raise ValueError(
            f"{name} must return one column, or one for each of the {n_outcomes} outcomes; "
            f"got {len(columns)}."
        )
    return columns
