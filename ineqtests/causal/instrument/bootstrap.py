"""Normal draws of the bins' changes, and the largest violation that each draw shows."""

from collections.abc import Iterator

import numpy as np

from ..._typing import FloatArray
from ...numerics.blocks import block_sizes
from ...numerics.ratios import contact_set, divide
from .covariance import symmetric_root
from .evidence import Evidence
from .statistic import Inequalities

#: The multipliers drawn at once, 32 MB. It decides what a seed gives.
_BUDGET = 2**22


class MultiplierBootstrap:
    """Draws of the statistic over the inequalities that may bind."""

    def __init__(self, evidence: Evidence) -> None:
        sampling, inequalities = evidence.sampling, evidence.inequalities
        slack = np.sqrt(np.log(np.log(evidence.n_rows)))
        self._contacts = [_Contact(each, slack) for each in inequalities]
        self._design = sampling.design
        is_clustered = not evidence.data.keys().isdisjoint({"clusters", "replicate_weights"})
        self._degrees = evidence.degrees[:, None] if is_clustered else None
        # Comparisons that share no row, cluster or stratum need only their own covariance matrix.
        is_linked = is_clustered or "strata" in evidence.data
        is_linked |= sum(len(each.changes.rows) for each in inequalities) > evidence.n_compared
        self._changes, self._roots = [], []
        if is_linked and len(inequalities) > 1:
            self._changes = [each.changes for each in inequalities]
        else:
            self._roots = [symmetric_root(each.covariance) for each in inequalities]

    def __call__(self, rng: np.random.Generator, size: int) -> FloatArray:
        sizes = [size] if self._roots else block_sizes(size, len(self._design.units), _BUDGET)
        peaks = np.hstack([self._peaks(rng, count) for count in sizes])
        if self._degrees is not None:
            # A variance from a few clusters is uncertain, which gives its ratios Student's tails.
            peaks *= np.sqrt(self._degrees / rng.chisquare(self._degrees, peaks.shape))
        return peaks.max(axis=0)

    def _peaks(self, rng: np.random.Generator, size: int) -> FloatArray:
        pairs = zip(self._contacts, self._draw_changes(rng, size), strict=True)
        return np.array([contact.largest(changes) for contact, changes in pairs])

    def _draw_changes(self, rng: np.random.Generator, size: int) -> Iterator[FloatArray]:
        for root in self._roots:
            yield rng.normal(size=(size, len(root))) @ root
        if self._changes:
            multipliers = self._design.normal_multipliers(rng, size) - 1
            for each in self._changes:
                own = multipliers.take(self._design.units[each.rows], axis=1)
                yield each.linear_change(own * each.weights)


class _Contact:
    """The runs of one comparison that may bind, with the factors that studentise their draws."""

    def __init__(self, inequalities: Inequalities, slack: float) -> None:
        runs, errors = inequalities.runs, inequalities.errors
        kept = contact_set(inequalities.violations, slack, errors)
        factors = runs.signs * divide(errors, inequalities.deviations) / inequalities.scales
        self._starts, self._stops = runs.starts[kept], runs.stops[kept]
        self._factors = factors[kept]

    def largest(self, changes: FloatArray) -> FloatArray:
        """Return the largest ratio, or zero, for each row of `changes` (size, bins)."""
        totals = np.vstack([np.zeros(len(changes)), changes.T.cumsum(axis=0)])
        ratios = (totals[self._stops] - totals[self._starts]) * self._factors[:, None]
        return ratios.max(axis=0, initial=0.0)
