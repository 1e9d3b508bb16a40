"""A known law in place of a sample, after section 3.5.1 of Parker (2011).

Between two points of the grid a curve is a polynomial in the outcome, so a few Gaussian nodes in
each gap give the law's curve. They make it a weighted sample, which has no sampling error.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from .._typing import FloatArray
from ..base.errors import DataError
from .curves import Curve, Sample
from .statistic import Integrator

#: These cut the tails finely, where the grid of a sample has no points.
_PROBITS = np.linspace(-7, 7, 281)
#: The curves of higher order are nearly linear in probability between two cuts.
_NODES_IN_GAP = 3
#: A draw peaks at its own values. At order 1, so many points miss its peak by about 1%; the smooth
#: curves of higher orders need a tenth of them.
_DRAW_POINTS = 2000


class KnownLaw(NamedTuple):
    """A frozen SciPy distribution, and its label."""

    label: Hashable
    law: Any

    def atoms(self, grid: FloatArray, order: int) -> Sample:
        """Return weighted values whose curve is the law's own at the points of `grid`."""
        reached = self.law.cdf(grid)
        cuts = np.unique(np.concatenate([[0.0, 1.0], scipy.special.ndtr(_PROBITS), reached]))
        nodes, masses = scipy.special.roots_legendre(1 if order == 1 else _NODES_IN_GAP)
        widths = np.diff(cuts)[:, None] / 2
        # Rounding must not carry a value across a point of the grid.
        gaps = np.searchsorted(reached, cuts[1:])[:, None]
        edges = np.concatenate([[-np.inf], grid, [np.inf]])
        values = self.law.ppf(cuts[:-1, None] + widths * (nodes + 1))
        values = values.clip(np.nextafter(edges[gaps], np.inf), edges[gaps + 1]).ravel()
        weights = (widths * masses).ravel() * (np.abs(values) < np.finfo(float).max)
        return Sample.from_rows(values, weights, np.arange(len(values)))

    def points(self, sample: Sample, order: int) -> FloatArray:
        """Return where the law's curve can lie furthest from the sample's, or from a draw's."""
        levels = (np.arange(_DRAW_POINTS) + 0.5) / _DRAW_POINTS
        if order == 1:
            return np.append(np.nextafter(sample.values, -np.inf), self.law.ppf(levels))
        return self.law.ppf(np.append(np.arange(1, len(sample)) / len(sample), levels[5::10]))


def is_law(value: Any) -> bool:
    """Tell whether a value is a distribution of SciPy, frozen or not."""
    family = getattr(value, "dist", value) if hasattr(value, "ppf") else None
    return isinstance(family, scipy.stats.rv_continuous | scipy.stats.rv_discrete)


def read_law(against: Any, order: int) -> KnownLaw | None:
    """Read a frozen distribution, alone or as a dict with its label."""
    if against is None:
        return None
    is_labelled = isinstance(against, Mapping) and len(against) == 1
    label, law = next(iter(against.items())) if is_labelled else (None, against)
    if not is_law(law) or not hasattr(law, "dist") or np.isnan(law.support()).any():
        raise ValueError(
            "A known law must be one frozen distribution with valid parameters, such as "
            f"scipy.stats.norm(0, 1); got {against!r:.60}."
        )
    if order > 1 and np.isinf(law.support()[0]) and not np.isfinite(law.var()):
        raise DataError(
            f"From order 2 the law needs a finite variance, and this {law.dist.name!r} has none. "
            "Test at order 1."
        )
    return KnownLaw(label if is_labelled else law.dist.name, law)


@dataclass(frozen=True)
class DrawsFromLaw:
    """Draws samples of `n` rows from the law. It is the permutation with an endless sample."""

    curve: Curve
    n: int

    def __call__(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        curve = self.curve
        integrate = Integrator(curve.sample.values, curve.grid, curve.order)
        yield integrate([rng.multinomial(self.n, curve.weights, size)]) / self.n - curve.heights
