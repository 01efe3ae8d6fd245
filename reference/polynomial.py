"""Trigonometric polynomials with rational coefficients, for computing in exact arithmetic."""

import numbers
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from typing import Any, TypeVar

import mpmath
from flint import arb

from . import inputs
from .balls import Mpc, Mpf, at_working_precision, ball, to_mpf
from .display import str_or_summary
from .inputs import InputError, Vector
from .space import Space, point

T = TypeVar("T")


def to_mp(x: Fraction) -> Mpf:
    """Return x as an mpf at mpmath's working precision."""
    return mpmath.mpf(x.numerator) / x.denominator


def mp_number(value: Any) -> Mpc:
    """Return a Python, numpy, mpmath or sympy number as an mpmath number.

    It has mpmath's working precision. Raise `InputError` if `value` is not a number.
    """
    if inputs.is_sympy(value):
        value = value.evalf(mpmath.mp.dps + 5)
    try:
        return mpmath.mpmathify(value)
    except (TypeError, ValueError):
        raise InputError(f"expected a number, got {inputs.shown(value)}") from None


def wave(turns: Fraction) -> Mpc:
    """Return e^(2πi·turns) at mpmath's working precision, after reducing `turns` mod 1 exactly."""
    return mpmath.expjpi(to_mp(2 * (turns % 1)))


def dot(h: Sequence[int], x: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(h, x)), Fraction(0))


def _with_a_number(method: Callable[[Any, Any], T]) -> Callable[[Any, Any], T]:
    """Decorate a binary operator of `Gaussian`, our complex number with rational parts.

    The other operand may then be any Python number, and is converted to a `Gaussian` first.
    """

    @wraps(method)
    def converting(self: Any, other: Any) -> Any:
        if isinstance(other, Gaussian):
            return method(self, other)
        if isinstance(other, numbers.Complex):
            parts: Any = other.real, other.imag
            return method(self, Gaussian(*parts))
        return NotImplemented

    return converting


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A complex number with rational parts. Arithmetic with `int` and `Fraction` stays exact."""

    real: Fraction = Fraction(0)
    imag: Fraction = Fraction(0)

    @staticmethod
    def of(value: Any) -> "Gaussian":
        """Convert a real or complex number, or a pair (real, imag), to an exact complex number.

        A float means its shortest decimal spelling, so 0.1 is 1/10.
        """
        if isinstance(value, Gaussian):
            return value
        if inputs.is_sympy(value):
            value = value.as_real_imag()
        elif isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
            value = (value.real, value.imag)
        parts = value if isinstance(value, tuple | list) and len(value) == 2 else (value,)
        return Gaussian(*(inputs.rational(part, "a coefficient") for part in parts))

    def __post_init__(self) -> None:
        for name in ("real", "imag"):  # parts of type int would give floats in a division
            part = getattr(self, name)
            if type(part) is not Fraction and isinstance(part, numbers.Rational):
                object.__setattr__(self, name, Fraction(int(part.numerator), int(part.denominator)))

    @_with_a_number
    def __eq__(self, other: "Gaussian") -> bool:
        return self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        """Return the hash of an equal int, Fraction or complex, by Python's rule for those."""
        combined = hash(self.real) + sys.hash_info.imag * hash(self.imag)
        half = 2 ** (sys.hash_info.width - 1)
        return (combined + half) % (2 * half) - half

    @_with_a_number
    def __add__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real + other.real, self.imag + other.imag)

    @_with_a_number
    def __sub__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real - other.real, self.imag - other.imag)

    @_with_a_number
    def __mul__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    @_with_a_number
    def __truediv__(self, other: "Gaussian") -> "Gaussian":
        if not other:
            raise ZeroDivisionError("division of a Gaussian by 0")
        product, denominator = self * other.conjugate(), other.squared_size()
        return Gaussian(product.real / denominator, product.imag / denominator)

    __radd__, __rmul__ = __add__, __mul__

    @_with_a_number
    def __rsub__(self, other: "Gaussian") -> "Gaussian":
        return other - self

    @_with_a_number
    def __rtruediv__(self, other: "Gaussian") -> "Gaussian":
        return other / self

    def __pow__(self, exponent: int) -> "Gaussian":
        n = inputs.integer(exponent, "the exponent of a Gaussian")
        factor = self if n >= 0 else 1 / self
        result = Gaussian(Fraction(1))
        for digit in f"{abs(n):b}":
            result = result * result * (factor if digit == "1" else 1)
        return result

    def __neg__(self) -> "Gaussian":
        return Gaussian(-self.real, -self.imag)

    def __pos__(self) -> "Gaussian":
        return self

    @at_working_precision
    def __abs__(self) -> arb:
        """Return the absolute value of this complex number as a ball, at the working precision."""
        return ball(self.squared_size()).sqrt()

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def conjugate(self) -> "Gaussian":
        return Gaussian(self.real, -self.imag)

    def squared_size(self) -> Fraction:
        """Return the squared modulus, real² + imag²."""
        return self.real**2 + self.imag**2

    @at_working_precision
    def mpc(self) -> Mpc:
        return mpmath.mpc(to_mp(self.real), to_mp(self.imag))


@dataclass(frozen=True, init=False)
class TrigPolynomial:
    """The trigonometric polynomial Σ c_h e^(2πi h·x), with exact coefficients c_h.

    `coefficients` maps each frequency h to c_h, given as an exact number, a complex number or a
    pair (real, imag).
    """

    coefficients: dict[Vector, Gaussian]
    d: int

    def __init__(self, coefficients: Mapping[Vector, Any]) -> None:
        if not isinstance(coefficients, Mapping) or not coefficients:
            raise InputError("coefficients must map at least one frequency to a number")
        d = len(inputs.vector(next(iter(coefficients)), "a frequency"))
        exact = {
            inputs.vector(h, "a frequency", d): Gaussian.of(c) for h, c in coefficients.items()
        }
        object.__setattr__(self, "coefficients", exact)
        object.__setattr__(self, "d", d)

    def __str__(self) -> str:
        pairs = {h: (str(c.real), str(c.imag)) for h, c in self.coefficients.items()}
        return f"TrigPolynomial({pairs})"

    def __repr__(self) -> str:
        return str_or_summary(self, d=self.d, size=len(self.coefficients))

    @at_working_precision
    def __call__(self, x: Sequence[Any]) -> Mpc:
        """Return the value at the point x, at mpmath's working precision."""
        at = point(x, self.d)
        return mpmath.fsum(c.mpc() * wave(dot(h, at)) for h, c in self.coefficients.items())

    def __sub__(self, other: "TrigPolynomial") -> "TrigPolynomial":
        frequencies = self.coefficients | other.coefficients
        return TrigPolynomial({h: self.coefficient(h) - other.coefficient(h) for h in frequencies})

    def coefficient(self, h: Vector) -> Gaussian:
        return self.coefficients.get(h, Gaussian())

    def squared_l2_norm(self) -> Fraction:
        return sum((c.squared_size() for c in self.coefficients.values()), Fraction(0))

    def norm_ball(self, space: Space) -> arb:
        """Return the Korobov norm (Σ |c_h|² r(h))^(1/2) in `space`, as a ball."""
        if space.d != self.d:
            raise InputError(f"the space has dimension {space.d}, the polynomial {self.d}")
        terms = (ball(c.squared_size()) * space.r_ball(h) for h, c in self.coefficients.items())
        return sum(terms, arb(0)).sqrt()

    def norm(self, space: Space, *, dps: int = 50) -> Mpf:
        """Return the norm (Σ |c_h|² r(h))^(1/2) in `space`, to `dps` digits."""
        return to_mpf(lambda: self.norm_ball(space), dps)

    def l2_norm(self, *, dps: int = 50) -> Mpf:
        return to_mpf(lambda: ball(self.squared_l2_norm()).sqrt(), dps)
