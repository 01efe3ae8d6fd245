"""Comparing each bound of the paper with the true value, for concrete parameters."""

from .rows import Comparison, Row, compare

__all__ = ["Comparison", "Row", "compare"]
