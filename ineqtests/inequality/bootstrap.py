"""The studentized contact-set bootstrap.

Units are resampled, and each resample gives ``u* = (N* - N) / sqrt(V*)`` at every cell. Only the
contact set counts: the cells where the inequality may bind, ``u >= -sqrt(log n)``. The divisor is
recomputed in every resample, which is what lets the draws follow a skewed outcome.

The statistic is an increasing function of the omega-weighted mean of the loss, and that mean is
what is resampled. Unless the weighting cancels it, omega holds the estimate of rho, so it is
recomputed too.
"""

import functools

import numpy as np

from .._typing import BoolArray, FloatArray
from ..numerics.blocks import block_sizes
from ..numerics.ratios import contact_set, divide
from .corrections import allowance
from .statistic import Criterion, Estimate

#: The most kernel sums of one outcome that are held at once. It decides what a seed gives.
MAX_SUMS = 2**19


def binding_cells(criterion: Criterion, estimate: Estimate) -> BoolArray:
    """Return the contact set: the cells at which the restriction may hold with equality."""
    is_close = contact_set(estimate.studentized, np.sqrt(np.log(criterion.windows.n_used)))
    return (estimate.weights > 0) & (criterion.loss.two_sided | is_close)


class ContactSetBootstrap:
    """Draws the statistics of several sets of outcomes from the same resamples.

    `outcomes` is sets by outcomes by rows, and `estimates` has an entry for each set.
    """

    def __init__(
        self, criterion: Criterion, outcomes: FloatArray, estimates: list[Estimate]
    ) -> None:
        self.criterion = criterion
        weights = np.array([each.weights * binding_cells(criterion, each) for each in estimates])
        # An outcome that is slack everywhere adds nothing to any draw.
        binding = weights.any(axis=2)
        self.owners = np.nonzero(binding)[0]
        self.outcomes, self.estimates = outcomes, estimates
        self.resampler = criterion.windows.resampler(outcomes[binding])
        self.weights = weights[binding]
        self.sums = np.array([each.sums for each in estimates])[binding]
        self.root_squares = np.array([each.root_squares for each in estimates])[binding]
        self.total_weights = weights.sum(axis=(1, 2))
        self.centres = np.array([each.centre for each in estimates])

    @functools.cached_property
    def allowances(self) -> FloatArray:
        """What the corrections add to the draws of each set."""
        sets = zip(self.outcomes, self.estimates, strict=True)
        return np.array([allowance(self.criterion, *each) for each in sets])

    def __call__(self, rng: np.random.Generator, size: int, corrections: bool = True) -> FloatArray:
        """Return `size` draws of each set's statistic, as draws by sets."""
        counts = block_sizes(size, self.criterion.windows.grid.size, MAX_SUMS)
        parts = [self._mean_losses(rng, count) for count in counts]
        draws = np.concatenate(parts) * self.total_weights - self.centres
        return draws + self.allowances if corrections else draws

    def _mean_losses(self, rng: np.random.Generator, size: int) -> FloatArray:
        loss, rho_power = self.criterion.loss, self.criterion.rho_power
        sums, squares = self.resampler(rng, size)
        losses, masses = np.zeros((2, size, len(self.centres)))
        for j, owner in enumerate(self.owners):
            root_squares = np.sqrt(squares[j])
            weights = self.weights[j]
            if rho_power:
                weights = weights * divide(root_squares, self.root_squares[j]) ** rho_power
            ratios = divide(sums[j] - self.sums[j], root_squares)
            losses[:, owner] += np.vecdot(loss(ratios), weights)
            masses[:, owner] += weights.sum(axis=-1)
        return divide(losses, masses)
