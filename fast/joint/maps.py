"""The changes of variable that turn a function on the unit cube into a periodic function."""

from enum import Enum

import numpy as np

from ..arrays import Array

COSINE_DEGREE = 2000  # the time for a Chebyshev series' statistics grows as its degree squared
ANY_DEGREE = 2**29  # the sum of two frequencies still fits 32 bits


class Map(Enum):
    """A map from t on the torus to u in the unit cube, applied to each coordinate.

    The lattices and the Fourier series are in t. Under the tent and cosine maps, u runs from 0 to 1
    and back while t runs from 0 to 1, so any f is periodic in t.
    """

    NONE = "u = t, for a periodic f"
    TENT = "u = 1 − |2t − 1|"
    COSINE = "u = (1 − cos 2πt)/2"

    @classmethod
    def chosen(cls, periodic: bool, smooth: bool) -> "Map":
        """Return NONE (the identity) if `periodic`, else COSINE if `smooth`, else TENT."""
        if periodic:
            return cls.NONE
        return cls.COSINE if smooth else cls.TENT

    @property
    def even(self) -> bool:
        """Whether f(u(t)) is even in each coordinate of t, as under the tent and cosine maps."""
        return self is not Map.NONE

    @property
    def degree(self) -> int:
        """The largest |h_j| in a fitted frequency h: 2000 under the cosine map, and else 2²⁹."""
        return COSINE_DEGREE if self is Map.COSINE else ANY_DEGREE

    def to_cube(self, t: Array) -> Array:
        """Return the points u of the unit cube that correspond to the points t of the torus.

        Entry by entry, u is t with no map, 1 − |2t − 1| under the tent map, and (1 − cos 2πt)/2
        under the cosine map. t must lie in [0, 1].
        """
        if self is Map.COSINE:
            return np.sin(np.pi * t) ** 2
        return 2 * np.minimum(t, 1 - t) if self is Map.TENT else t

    def to_torus(self, u: Array) -> Array:
        """Return the points t of the torus that `to_cube` takes to the points u of the unit cube.

        The tent and cosine maps are two-to-one in each entry, and the t in [0, 1/2] is returned.
        """
        if self is Map.COSINE:
            return np.arctan2(np.sqrt(u), np.sqrt(1 - u)) / np.pi
        return u / 2 if self is Map.TENT else u

    def speed(self, t: Array) -> Array:
        """Return |du/dt| at each entry of t, for this map from t on the torus to u in the cube."""
        if self is Map.COSINE:
            return np.pi * np.abs(np.sin(2 * np.pi * t))
        return np.full(t.shape, 2.0 if self is Map.TENT else 1.0)
