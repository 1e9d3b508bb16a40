"""Nonparametric tests of shape and order, with a statsmodels-style interface."""

from typing import TYPE_CHECKING

from . import datasets, testing
from ._typing import FloatArray, Seed
from .base.distributions import NullLaw
from .base.errors import DataError, DataWarning, SizeWarning
from .base.model import HypothesisTest
from .base.plan import Plan
from .base.reporting import Header
from .base.results import HypothesisTestResults
from .base.variable import Kind, Variable
from .causal.conditional import ConditionalDominance, ConditionalDominanceResults
from .causal.instrument import InstrumentValidity
from .dominance.models.lorenz import LorenzDominance
from .dominance.models.nondominance import NonDominance
from .dominance.models.stochastic import StochasticDominance
from .dominance.results import DominanceResults, LorenzResults, NonDominanceResults
from .goodness_of_fit import (
    CIRGoodnessOfFit,
    GoodnessOfFit,
    GoodnessOfFitResults,
    KernelGoodnessOfFit,
    KhmaladzeGoodnessOfFit,
    MaximumLikelihoodResults,
)
from .inequality import ConfidenceSet, FunctionalInequality, LocalPower
from .monotonicity import StochasticMonotonicity
from .panel import LongPanelMonotonicity, PanelResults, ShortPanelMonotonicity
from .report.compare import compare
from .sampling import Sampling
from .shape import RegressionShape, RegressionShapeResults
from .simulation import rejection_rates

if TYPE_CHECKING:
    from .report.summary import Comparison, Summary

__version__ = "0.2.0"

__all__ = [
    "CIRGoodnessOfFit",
    "Comparison",
    "ConditionalDominance",
    "ConditionalDominanceResults",
    "ConfidenceSet",
    "DataError",
    "DataWarning",
    "DominanceResults",
    "FloatArray",
    "FunctionalInequality",
    "GoodnessOfFit",
    "GoodnessOfFitResults",
    "Header",
    "HypothesisTest",
    "HypothesisTestResults",
    "InstrumentValidity",
    "KernelGoodnessOfFit",
    "KhmaladzeGoodnessOfFit",
    "Kind",
    "LocalPower",
    "LongPanelMonotonicity",
    "LorenzDominance",
    "LorenzResults",
    "MaximumLikelihoodResults",
    "NonDominance",
    "NonDominanceResults",
    "NullLaw",
    "PanelResults",
    "Plan",
    "RegressionShape",
    "RegressionShapeResults",
    "Sampling",
    "Seed",
    "ShortPanelMonotonicity",
    "SizeWarning",
    "StochasticDominance",
    "StochasticMonotonicity",
    "Summary",
    "Variable",
    "compare",
    "datasets",
    "rejection_rates",
    "testing",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        """Import the summaries when they are asked for, since statsmodels is slow to load."""
        if name not in ("Comparison", "Summary"):
            raise AttributeError(f"module 'ineqtests' has no attribute {name!r}")
        from .report import summary

        return getattr(summary, name)
