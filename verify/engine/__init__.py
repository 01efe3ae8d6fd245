"""The interface for stating a claim, which `verify` then searches for counterexamples."""

from .claim import Sides, at_most, claim, equal
from .sampling import probability

__all__ = ["Sides", "at_most", "claim", "equal", "probability"]
