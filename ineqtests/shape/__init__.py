"""Monotonicity and convexity of a regression."""

from .model import RegressionShape
from .results import RegressionShapeResults

__all__ = ["RegressionShape", "RegressionShapeResults"]
