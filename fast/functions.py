"""The built-in test functions, which are products over the coordinates, on points (n, d)."""

import math

import numpy as np

from .arrays import Array
from .stages import Function


def kink(x: Array) -> Array:
    """Return ∏ c·max(0, 1/5 − (x_j − 1/2)²) for each row of x, as `reference.Kink` does.

    The constant c makes the L₂ norm 1. This function lies in the Korobov space for α < 3/2.
    """
    height = math.sqrt(15 * 5**2.5 / 16)
    return (height * np.maximum(0.0, 0.2 - (x - 0.5) ** 2)).prod(axis=1)


def _weighted_product(factors: Array) -> Array:
    """Return ∏ (1 + a_j/j²) for each row (a_1, …, a_d) of `factors`."""
    return (1 + factors / np.arange(1, factors.shape[1] + 1) ** 2).prod(axis=1)


def bernoulli2(x: Array) -> Array:
    """Return ∏ (1 + B₂(x_j)/j²) for each row of x, where B₂ is the Bernoulli polynomial.

    This function lies in the Korobov space for α < 3/2.
    """
    return _weighted_product(x * (x - 1) + 1 / 6)


def bernoulli4(x: Array) -> Array:
    """Return ∏ (1 + B₄(x_j)/j²) for each row of x, where B₄ is the Bernoulli polynomial.

    This function lies in the Korobov space for α < 7/2.
    """
    return _weighted_product((x * (x - 1)) ** 2 - 1 / 30)


BUILT_IN: dict[str, Function] = {"kink": kink, "bernoulli2": bernoulli2, "bernoulli4": bernoulli4}
