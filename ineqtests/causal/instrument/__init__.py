"""A test of the assumptions under which an instrument identifies an effect on compliers."""

from .model import InstrumentValidity

__all__ = ["InstrumentValidity"]
