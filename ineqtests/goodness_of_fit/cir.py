"""The Cox-Ingersoll-Ross diffusion dr = kappa (theta - r) dt + sigma sqrt(r) dW, seen at intervals.

Given the previous rate r, the next has mean a + b r and variance (a + 2 b r) / c, and 2c times it
is non-central chi-squared with 2ca degrees of freedom and non-centrality 2cbr, where

    b = exp(-kappa dt),    a = theta (1 - b),    c = 2 kappa / (sigma^2 (1 - b)).

Under the null the conditional probability transforms are independent and uniform, and an error in
the estimates moves their empirical process along the conditional score, averaged over r.
"""

from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from .._typing import FloatArray, IntArray
from .facts import Parameters
from .martingale import MartingaleTransform
from .statistic import Path

# The score is smooth in the step's quantile and in the previous rate, so few of each suffice.
_PROBITS, _LEVELS_OF_RATE = np.linspace(-6, 6, 25), (np.arange(8) + 0.5) / 8
# Least squares is confined to a stationary diffusion: a > 0 and 0 < b < 1.
_MARGIN = 1e-4


class Transition(NamedTuple):
    """The law of one step, by a, b and c."""

    intercept: float
    slope: float
    precision: float

    def arguments(self, previous: Any) -> tuple[float, Any, float, float]:
        """Return the arguments of ``scipy.stats.ncx2`` for the rate that follows `previous`."""
        a, b, c = self
        return 2 * c * a, 2 * c * b * previous, 0.0, 1 / (2 * c)

    def parameters(self, dt: float) -> dict[str, float]:
        """Return kappa, theta and sigma, for observations `dt` apart."""
        a, b, c = self
        kappa = -np.log(b) / dt
        return {"kappa": kappa, "theta": a / (1 - b), "sigma": np.sqrt(2 * kappa / (c * (1 - b)))}

    def simulate(self, rng: np.random.Generator, start: float, size: int) -> FloatArray:
        """Return an exact path of `size` rates."""
        rates = [start]
        for _ in range(size - 1):
            df, noncentrality, _, scale = self.arguments(rates[-1])
            rates.append(scale * rng.noncentral_chisquare(df, noncentrality))
        return np.array(rates)


class DiffusionFit:
    """The diffusion fitted to `rates`, seen in `periods` that are multiples of `dt`."""

    def __init__(self, rates: FloatArray, periods: IntArray, dt: float) -> None:
        self.rates, self.periods, self.dt = rates, periods, dt
        steps = np.flatnonzero(np.diff(periods) == 1)
        self.previous, self.current = rates[steps], rates[steps + 1]
        self.transition, self.is_at_bound = _estimate_transition(self.previous, self.current)
        self.params: Parameters = self.transition.parameters(dt)
        self.fixed: Parameters = {}

    def refit(self, endog: FloatArray, exog: FloatArray | None) -> Self:
        return type(self)(endog, self.periods, self.dt)

    def simulate(self, rng: np.random.Generator) -> FloatArray:
        periods = self.periods - self.periods[0]
        return self.transition.simulate(rng, self.rates[0], periods[-1] + 1)[periods]


def _estimate_transition(previous: FloatArray, current: FloatArray) -> tuple[Transition, bool]:
    """Fit by reweighted least squares. Also tell whether a bound on a or b binds."""
    unit = previous.mean()
    design, y = np.c_[np.ones(len(previous)), previous / unit], current / unit
    bounds = [_MARGIN**2, _MARGIN], [np.inf, 1 - _MARGIN]
    variance = design @ [0.01, 1]
    for _ in range(3):
        root = 1 / np.sqrt(variance)
        found = scipy.optimize.lsq_linear(design * root[:, None], y * root, bounds, method="bvls")
        a, b = found.x
        variance = design @ [a, 2 * b]
    dispersion = np.mean((y - design @ found.x) ** 2 / variance) + np.finfo(float).eps ** 2
    return Transition(a * unit, b, 1 / (dispersion * unit)), bool(found.active_mask.any())


def _average_scores(transition: Transition, previous: FloatArray) -> Any:
    """Return the two main directions of the averaged score, as a spline in the probit.

    Both a and b mostly shift the next rate, so a third direction would be mainly noise.
    """
    ncx2, rates = scipy.stats.ncx2, np.quantile(previous, _LEVELS_OF_RATE)[:, None]
    tails = scipy.special.ndtr(-np.abs(_PROBITS))
    lower, arguments = _PROBITS < 0, transition.arguments(rates)
    following = np.c_[ncx2.ppf(tails[lower], *arguments), ncx2.isf(tails[~lower], *arguments)]
    a, b, c = transition
    sd = np.sqrt((a + 2 * b * rates.mean()) / c)
    columns = []
    for step in 1e-3 * np.diag([min(sd, 100 * a), min(sd / rates.mean(), b), c]):
        up, down = (
            ncx2.pdf(following, *Transition(*(transition + move)).arguments(rates))
            for move in (step, -step)
        )
        # SciPy's logpdf underflows at many degrees of freedom, where its pdf does not.
        columns.append(np.log(up / down).mean(axis=0))
    scores = np.column_stack(columns)
    usable = np.isfinite(scores).all(axis=1)
    probits, scores = _PROBITS[usable], scores[usable]
    weighted = scores * np.exp(-(probits[:, None] ** 2) / 4)
    size = np.linalg.norm(weighted, axis=0)
    directions = np.linalg.svd(weighted / size, full_matrices=False)[2][:2]
    return scipy.interpolate.CubicSpline(probits, scores / size @ directions.T)


def compensated_path(
    transition: Transition, previous: FloatArray, current: FloatArray, trim: float
) -> Path:
    """Return Khmaladze's process for the conditional probability transforms."""
    with np.errstate(all="ignore"):
        spline = _average_scores(transition, previous)
        levels = np.sort(scipy.stats.ncx2.cdf(current, *transition.arguments(previous)))

    def scores_at(probits: FloatArray) -> FloatArray:
        return spline(np.clip(probits, spline.x[0], spline.x[-1]))

    return MartingaleTransform(scores_at, trim).path(levels, scores_at(scipy.special.ndtri(levels)))
