"""Tests of conditional moment inequalities and equalities, after Lee, Song and Whang."""

from .model import FunctionalInequality
from .power import LocalPower
from .results import ConfidenceSet

__all__ = ["ConfidenceSet", "FunctionalInequality", "LocalPower"]
