"""The user's domain, grid and weighting, checked against the data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._typing import FloatArray
from ..base.checks import check_choice, check_number
from ..base.domain import check_domain, check_grid, check_weighting, evaluate_weighting
from ..base.errors import DataError
from ..base.variable import Variable
from ..report.cells import span
from .curves import Sample, mixture
from .statistic import MAX_EXACT_POINTS, THINNED_POINTS, make_grid

#: With many groups the grid is thinned sooner, since every ordered pair keeps arrays of its length.
_MAX_PAIR_POINTS = 2_000_000


def read_grid(
    samples: Sequence[FloatArray],
    domain: Any,
    grid: Any,
    order: int,
    max_exact: int = MAX_EXACT_POINTS,
) -> FloatArray:
    """Return the ascending points at which the curves of these values are compared."""
    pooled = np.concatenate(samples)
    bounds = None if domain is None else tuple(check_domain(domain)[0])
    asked = check_grid(grid)
    if isinstance(asked, np.ndarray):
        points = np.unique(asked)
        if bounds is not None and (points[0] < bounds[0] or points[-1] > bounds[1]):
            raise ValueError(f"The grid has points outside the domain {domain!r}. Give only one.")
    else:
        n_pairs = len(samples) * (len(samples) - 1)
        max_exact = min(max_exact, max(THINNED_POINTS, _MAX_PAIR_POINTS // n_pairs))
        points = make_grid(pooled, bounds, asked, max_exact)
    low, high = pooled.min(), pooled.max()
    if points[-1] < low or points[0] > high:
        raise DataError(
            f"The range tested, {span(points[0], points[-1])}, misses the data, which run "
            f"{span(low, high)}. Give domain and grid in the units of what is compared."
        )
    # Variances hold the range to the power 2 (order - 1), and floats end near 1e308.
    if (2 * order - 2) * abs(np.log10(max(high, points[-1]) - low)) > 250:
        raise DataError(
            f"At order {order}, powers of data that run {span(low, high)} leave the range of "
            "floating point. Rescale the outcome, which does not change the p-value."
        )
    return points


def central_domain(samples: Sequence[Sample], sizes: Sequence[float]) -> tuple[float, float]:
    """Return the 5% and 95% points of the pooled data, beyond which few samples order curves."""
    low, high = mixture(samples, sizes).quantiles(np.array([0.05, 0.95])).tolist()
    return low, high


def interior_grid(
    samples: Sequence[Sample],
    sizes: Sequence[float],
    dominant: int,
    domain: Any,
    order: int,
    outcome: Variable,
) -> FloatArray:
    """Return a grid without the ends at which two curves agree by construction."""
    bounds = domain
    if domain is None and outcome.categories is None:
        bounds = central_domain(samples, sizes)
        if bounds[0] == bounds[1]:
            raise DataError(f"Nine tenths of the data equal {bounds[0]:g}. Give a domain to test.")
    grid = read_grid([each.values for each in samples], bounds, None, order, THINNED_POINTS)
    own = samples[dominant].values
    others = [sample.values for k, sample in enumerate(samples) if k != dominant]
    bottom = max(min(own[0], values[0]) for values in others)
    top = min(max(own[-1], values[-1]) for values in others)
    inside = (grid >= bottom) & (grid < top) if order == 1 else grid > bottom
    if inside.all() or (domain is None and inside.any()):
        return grid[inside]
    ends = [outcome.label(float(end)) for end in (bottom, top)]
    low, high = (f"{end:.6g}" if outcome.categories is None else repr(end) for end in ends)
    rule = f"start at {low} or above and end below {high}" if order == 1 else f"start above {low}"
    raise DataError(
        "The domain reaches the edge of the data, where the curves are equal by construction, "
        f"so dominance could never be established. Give one that does not: it must {rule}."
    )


@dataclass(frozen=True)
class Taper:
    """The weighting of Linton, Song and Whang: one from `low` to `high`, and falling beyond.

    At a distance d from that range it is a / (a + d^k), with k the order less one, at least one.
    """

    power: int
    low: float = np.nan
    high: float = np.nan
    a: float = np.nan

    def __call__(self, points: FloatArray) -> FloatArray:
        distances = np.abs(points - np.clip(points, self.low, self.high))
        return self.a / (self.a + distances**self.power)

    def for_samples(self, samples: Sequence[Sample], sizes: Sequence[float]) -> "Taper":
        """Fill in constants that were not given, so that the result has no units."""
        if not np.isnan(self.a):
            return self
        low, high = central_domain(samples, sizes)
        if low == high:
            raise DataError(
                f"Nine tenths of the data equal {low:g}. Give the constants of the taper, as in "
                'weighting=("taper", low, high, a).'
            )
        return Taper(self.power, low, high, (high - low) ** self.power)


def read_weighting(value: Any, order: int) -> str | Callable[..., Any]:
    """Return "uniform", "inverse-se" or a function, which may be a `Taper`."""
    power = max(order - 1, 1)
    if isinstance(value, tuple) and len(value) == 4 and isinstance(value[0], str):
        check_choice("A weighting with constants", value[0], ["taper"])
        low, high = check_domain(value[1:3])[0].tolist()
        return Taper(power, low, high, check_number("The taper's a", value[3], above=0))
    weighting = check_weighting(value, ["uniform", "inverse-se", "taper"], "uniform")
    return Taper(power) if weighting == "taper" else weighting


def tabulate_weighting(weighting: Callable[..., Any], grid: FloatArray) -> Callable[..., Any]:
    """Check a weighting function, and return a table of it that can be pickled.

    The table is exact on the grid, and fine enough between its points to be differentiated.
    """
    points = np.union1d(grid, np.linspace(grid[0], grid[-1], 2 * THINNED_POINTS))
    factors, *others = evaluate_weighting(weighting, [points])
    if others:
        raise ValueError("weighting must return one factor for each point, not several columns.")
    table = partial(np.interp, xp=points, fp=factors)
    if not table(grid).any():
        raise DataError(f"weighting is zero at every point tested, {span(grid[0], grid[-1])}.")
    return table
