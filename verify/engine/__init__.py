"""State a claim in a few lines, and have it searched, shrunk and reported."""

from .claim import Sides, at_most, claim, equal

__all__ = ["Sides", "at_most", "claim", "equal"]
