"""How the rows were drawn: independently, by a survey, or as time series."""

from .description import Sampling

__all__ = ["Sampling"]
