"""Dominance of one group over another at every value of some covariates."""

from .model import ConditionalDominance
from .results import ConditionalDominanceResults

__all__ = ["ConditionalDominance", "ConditionalDominanceResults"]
