"""Goodness of fit with estimated parameters, after Parker (2011, chapters 1 and 2)."""

from .models.cir import CIRGoodnessOfFit
from .models.empirical import GoodnessOfFit
from .models.kernel import KernelGoodnessOfFit
from .models.khmaladze import KhmaladzeGoodnessOfFit
from .results import GoodnessOfFitResults, MaximumLikelihoodResults

__all__ = [
    "CIRGoodnessOfFit",
    "GoodnessOfFit",
    "GoodnessOfFitResults",
    "KernelGoodnessOfFit",
    "KhmaladzeGoodnessOfFit",
    "MaximumLikelihoodResults",
]
