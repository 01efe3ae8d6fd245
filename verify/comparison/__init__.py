"""Each bound of the paper beside the truth, for concrete parameters."""

from .rows import Comparison, Row, compare

__all__ = ["Comparison", "Row", "compare"]
