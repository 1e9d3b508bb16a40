"""Tests of monotonicity in an unobserved attribute, from panel data."""

from .models.long import LongPanelMonotonicity
from .models.short import ShortPanelMonotonicity
from .results import PanelResults

__all__ = ["LongPanelMonotonicity", "PanelResults", "ShortPanelMonotonicity"]
