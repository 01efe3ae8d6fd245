"""Running bounds on the rounding errors of sums, products and analytic functions in doubles.

The bounds are themselves computed in doubles. They only choose the samples that are recomputed in
balls, and decide no verdict. A bound that is infinite or NaN says that nothing is known.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

ROUNDING = 2.0**-51  # relative, of one sum or product; large enough for a complex product
LIBRARY_ROUNDING = 8 * ROUNDING  # relative, of numpy's and scipy's functions
UNDERFLOW = 1e-300  # absolute, of a result that is too small for a normal double
NEGLIGIBLE = 1e-200  # an error that underflow alone explains, even after some scaling
LARGEST_LOGARITHM = 745  # of a double; by so much a power magnifies the error of its exponent


class Extent(Protocol):
    """Bounds on the values of one part of a formula. Each bound is a number or an array."""

    @property
    def is_complex(self) -> bool: ...

    @property
    def size(self) -> Any:
        """An upper bound on the absolute value of this part of the formula."""

    @property
    def least_size(self) -> Any:
        """A lower bound on the absolute value of this part of the formula."""

    @property
    def imaginary_size(self) -> Any:
        """An upper bound on the absolute value of the imaginary part."""

    def clearance(self, op: str) -> Any:
        """Return a lower bound on the distance from the values to the branch cuts of `op`.

        `op` is "log", "asin", "acos" or "atan". The bound may be negative.
        """


class Argument(NamedTuple):
    """An argument of an operation: bounds on its values, and a bound on its absolute error."""

    extent: Extent
    error: Any


def _magnified(error: Any, slope: Any) -> Any:
    """Return error·slope, but 0 where the error is 0, even if the slope is infinite."""
    product = error * slope
    return np.where(error == 0, 0, product) if np.isnan(product).any() else product


def _margin(distance: Any, error: Any) -> Any:
    """Return max(distance − error, 0)."""
    return np.maximum(distance - error, 0)


def of_sum(terms: Sequence[Argument]) -> Any:
    """Return a bound on the absolute error of the sum of the terms in doubles.

    Each term is a pair: bounds on its values, and a bound on its absolute error. The result covers
    both those errors and the rounding of the additions.
    """
    largest_partial_sum = sum(term.extent.size for term in terms)
    return sum(term.error for term in terms) + (len(terms) - 1) * ROUNDING * largest_partial_sum


def of_product(factors: Sequence[Argument]) -> Any:
    """Return a bound on the absolute error of the product in doubles, taken from left to right.

    Each factor is a pair: bounds on its values, and a bound on its absolute error. The result
    covers both those errors and the rounding of the multiplications.
    """
    size, error = factors[0].extent.size, factors[0].error
    for extent, factor_error in factors[1:]:
        inherited = error * (extent.size + factor_error) + size * factor_error
        size = size * extent.size
        error = inherited + ROUNDING * size + UNDERFLOW
    return error


def _slope(op: str, argument: Argument, size: Any) -> Any:
    """Return a bound on |f(z + δ) − f(z)|/|δ| for the function f named `op`, if |f(z)| ≤ size.

    z is the argument's value, and |δ| is at most the argument's error.
    """
    z, error = argument
    match op:
        case "abs":
            return 1
        case "exp":
            return size * np.exp(error)
        case "sin" | "cos" | "sinh" | "cosh":  # by the addition theorems, as |f′| ≤ 1 + |f|
            return (1 + size) * np.exp(error)
        case "tan" | "tanh":  # likewise; it is infinite if a pole may be within reach
            return 2 * (1 + size**2) / _margin(1, 2 * error * (1 + size))
        case "erf":
            return 2 * np.exp((z.imaginary_size + error) ** 2)
    distance = _margin(z.clearance(op), error)
    return 1 / np.sqrt(distance) if op in ("asin", "acos") else 1 / distance


def of_function(op: str, argument: Argument, size: Any) -> Any:
    """Return a bound on the absolute error of op(z) in doubles, given that |op(z)| ≤ `size`.

    `op` is "abs", or the name of an analytic function such as "exp". `argument` is a pair: bounds
    on the values of z, and a bound on the absolute error of z.
    """
    inherited = _magnified(argument.error, _slope(op, argument, size))
    return inherited + LIBRARY_ROUNDING * size + UNDERFLOW


def of_foreign(arguments: Sequence[Argument], size: Any) -> Any:
    """Return an estimate of the absolute error of a function that only sympy knows.

    `size` bounds the function's modulus. Its derivative is unknown, so the result is not a bound.
    """
    return (1 + size) * sum(argument.error for argument in arguments) + LIBRARY_ROUNDING * size


def of_real_power(base: Argument, r: float, r_error: float, size: Any) -> Any:
    """Return a bound on the absolute error of z^r in doubles, given that |z^r| ≤ `size`.

    `base` is a pair: bounds on the values of z, and a bound on the absolute error of z. The
    exponent r is a real constant, with an absolute error of at most `r_error`.
    """
    z, error = base
    if r >= 1:
        slope = r * (z.size + error) ** (r - 1)
    else:
        slope = abs(r) * _margin(z.least_size, error) ** (r - 1) if r else 0
    if z.is_complex and not r.is_integer():
        slope = np.where(z.clearance("log") > error, slope, np.inf)
    inherited = _magnified(error, slope)
    if 0 < r < 1:  # the slope is infinite at 0, where sqrt(max(0, u)) has many of its points
        inherited = np.where((z.size == 0) & (error < NEGLIGIBLE), error**r, inherited)
    relative = (1 + abs(r)) * LIBRARY_ROUNDING + LARGEST_LOGARITHM * r_error
    return inherited + relative * size + UNDERFLOW


def of_power(base: Argument, exponent: Argument, size: Any) -> Any:
    """Return a bound on the absolute error of z^w in doubles, given that |z^w| ≤ `size`.

    `base` and `exponent` have bounds on the values and on the absolute errors of z and w. The power
    is treated as exp(w·log z), so w may vary or be complex.
    """
    (z, z_error), (w, w_error) = base, exponent
    logarithm = np.pi + np.maximum(np.log(z.size), -np.log(z.least_size))
    distance = z.clearance("log") if z.is_complex else z.least_size
    logarithm_error = _magnified(z_error, 1 / _margin(distance, z_error)) + ROUNDING * logarithm
    product_error = (w.size + w_error) * logarithm_error + logarithm * w_error
    return size * (np.expm1(product_error) + LIBRARY_ROUNDING) + UNDERFLOW
