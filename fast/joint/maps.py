"""How the torus, where the lattices and the series live, is laid over the unit cube."""

from enum import Enum

import numpy as np

from ..arrays import Array

COSINE_DEGREE = 2000  # the statistics of a Chebyshev series cost the square of its degree
ANY_DEGREE = 2**29  # the sum of two frequencies still fits 32 bits


class Map(Enum):
    """From t to u, in each coordinate. The last two run through the cube and back."""

    NONE = "u = t, for a periodic f"
    TENT = "u = 1 − |2t − 1|"
    COSINE = "u = (1 − cos 2πt)/2"

    @classmethod
    def chosen(cls, periodic: bool, smooth: bool) -> "Map":
        return cls.NONE if periodic else cls.COSINE if smooth else cls.TENT

    @property
    def even(self) -> bool:
        return self is not Map.NONE

    @property
    def degree(self) -> int:
        """The largest |h_j| that is fitted."""
        return COSINE_DEGREE if self is Map.COSINE else ANY_DEGREE

    def to_cube(self, t: Array) -> Array:
        if self is Map.COSINE:
            return np.sin(np.pi * t) ** 2
        return 2 * np.minimum(t, 1 - t) if self is Map.TENT else t

    def to_torus(self, u: Array) -> Array:
        if self is Map.COSINE:
            return np.arctan2(np.sqrt(u), np.sqrt(1 - u)) / np.pi
        return u / 2 if self is Map.TENT else u

    def speed(self, t: Array) -> Array:
        """|du/dt|."""
        if self is Map.COSINE:
            return np.pi * np.abs(np.sin(2 * np.pi * t))
        return np.full(t.shape, 2.0 if self is Map.TENT else 1.0)
