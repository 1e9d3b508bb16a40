"""Tests of stochastic and Lorenz dominance between groups."""

from .models.lorenz import LorenzDominance
from .models.nondominance import NonDominance
from .models.stochastic import StochasticDominance
from .results import DominanceResults, LorenzResults, NonDominanceResults

__all__ = [
    "DominanceResults",
    "LorenzDominance",
    "LorenzResults",
    "NonDominance",
    "NonDominanceResults",
    "StochasticDominance",
]
