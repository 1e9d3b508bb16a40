"""The analytic laws of the kernel statistic."""

import functools
import math

import scipy

from ..base.distributions import TailLaw
from .options import Tuning

#: Minus the second derivative of the limit's correlation function at zero: equation (8).
CURVATURES = {"epanechnikov": 1177 / 118, "biweight": 131689 / 11063}


class Tails:
    """Tail formulas for the supremum, given each group's volume of domain in bandwidths."""

    def __init__(self, extents: list[float], dimension: int, tuning: Tuning) -> None:
        self._extents, self._dimension, self._tuning = extents, dimension, tuning
        self._curvature = CURVATURES[tuning.kernel]
        # The level at which `crossings` peaks. Below it the formulas mean nothing.
        self._turning_point = math.sqrt(dimension) / 2

    def crossings(self, level: float) -> float:
        """Return C level^d exp(-2 level^2), which is 1 in equations (7) and (16)."""
        d = self._dimension
        constant = sum(self._extents) * 2 ** (1 - d) * (8 * self._curvature / math.pi) ** (d / 2)
        return constant * level**d * math.exp(-2 * level**2)

    def norming_constant(self) -> float:
        """Return the largest root of equation (7) or (16)."""
        return scipy.optimize.brentq(lambda b: self.crossings(b) - 1, self._turning_point, 20)

    def gumbel(self) -> TailLaw:
        """Return the law of rule (11)."""
        return TailLaw(functools.partial(_gumbel_tail, norming=self.norming_constant()))

    def expansion(self) -> TailLaw:
        """Return the law of rule (12), from which the norming constant cancels."""
        return TailLaw(self._expansion_tail, lower=self._turning_point)

    def rice(self) -> TailLaw:
        """Return Rice's bound: the chance of starting above the level, plus the upcrossings."""
        return TailLaw(self._rice_tail)

    def refusals(self) -> dict[str, str]:
        """Return the laws that are not defined here, with the reasons."""
        analytic = ("refined", "asymptotic")
        if self._tuning.adaptive:
            return dict.fromkeys(analytic, "the formulas hold for one bandwidth, not for several.")
        refusals = {"rice": "it is derived for one regressor."} if self._dimension > 1 else {}
        if self.crossings(self._turning_point) * min(self._extents) < sum(self._extents):
            reason = "the domain is too short for the bandwidth, so the paper's law is undefined."
            refusals |= dict.fromkeys(analytic if refusals else ("expansion", "asymptotic"), reason)
        return refusals

    def _expansion_tail(self, statistic: float) -> float:
        return -math.expm1(-self.crossings(statistic))

    def _rice_tail(self, statistic: float) -> float:
        rate = sum(self._extents) * math.sqrt(2 * self._curvature / math.pi)
        return math.exp(-2 * statistic**2) * (len(self._extents) + rate * statistic)


def _gumbel_tail(statistic: float, norming: float) -> float:
    return -math.expm1(-math.exp(-4 * norming * (statistic - norming)))
