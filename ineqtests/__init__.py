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
)
from .inequality import ConfidenceSet, FunctionalInequality, LocalPower
from .monotonicity import StochasticMonotonicity
from .panel import LongPanelMonotonicity, ShortPanelMonotonicity
from .report.compare import compare
from .sampling import Sampling
from .simulation import rejection_rates

if TYPE_CHECKING:
    from .report.summary import Comparison, Summary

__version__ = "0.1.0"

__all__ = [
    "CIRGoodnessOfFit",
    "Comparison",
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
    "KernelGoodnessOfFit",
    "KhmaladzeGoodnessOfFit",
    "Kind",
    "LocalPower",
    "LongPanelMonotonicity",
    "LorenzDominance",
    "LorenzResults",
    "NonDominance",
    "NonDominanceResults",
    "NullLaw",
    "Plan",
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

    import contextlib
    import importlib

    for _name in ("shape", "causal.conditional", "causal.instrument"):
        with contextlib.suppress(ModuleNotFoundError):
            _family = importlib.import_module(f"ineqtests.{_name}")
            __all__ += getattr(_family, "__all__", [])
            globals().update(
                {name: getattr(_family, name) for name in getattr(_family, "__all__", [])}
            )
