"""The reference's product test functions, on arrays of points (n, d)."""

import math

import numpy as np

from .arrays import Array
from .stages import Function


def kink(x: Array) -> Array:
    """`reference.Kink`: L₂ norm 1, in the space for α < 3/2."""
    height = math.sqrt(15 * 5**2.5 / 16)
    return (height * np.maximum(0.0, 0.2 - (x - 0.5) ** 2)).prod(axis=1)


def _product(factors: Array) -> Array:
    return (1 + factors / np.arange(1, factors.shape[1] + 1) ** 2).prod(axis=1)


def bernoulli2(x: Array) -> Array:
    """∏ (1 + B₂(x_j)/j²), in the space for α < 3/2."""
    return _product(x * (x - 1) + 1 / 6)


def bernoulli4(x: Array) -> Array:
    """∏ (1 + B₄(x_j)/j²), in the space for α < 7/2."""
    return _product((x * (x - 1)) ** 2 - 1 / 30)


BUILT_IN: dict[str, Function] = {"kink": kink, "bernoulli2": bernoulli2, "bernoulli4": bernoulli4}
