"""Trigonometric polynomials with rational coefficients, on which everything is exact."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath
from flint import arb

from . import inputs
from .balls import Mpc, Mpf, at_working_precision, ball, to_mpf
from .display import whole_or
from .inputs import InputError, Vector
from .space import Space, point


def to_mp(x: Fraction) -> Mpf:
    """x at mpmath's working precision."""
    return mpmath.mpf(x.numerator) / x.denominator


def mp_number(value: Any) -> Mpc:
    """A number of Python, numpy, mpmath or sympy, at mpmath's working precision."""
    if inputs.is_sympy(value):
        value = value.evalf(mpmath.mp.dps + 5)
    try:
        return mpmath.mpmathify(value)
    except (TypeError, ValueError):
        raise InputError(f"expected a number, got {inputs.shown(value)}") from None


def wave(turns: Fraction) -> Mpc:
    """e^(2πi·turns) at mpmath's working precision, reduced exactly first."""
    return mpmath.expjpi(to_mp(2 * (turns % 1)))


def dot(h: Sequence[int], x: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(h, x)), Fraction(0))


@dataclass(frozen=True)
class Gaussian:
    """A complex number with rational parts."""

    real: Fraction = Fraction(0)
    imag: Fraction = Fraction(0)

    @staticmethod
    def of(value: Any) -> "Gaussian":
        """From an exact number, a complex number or a pair (real, imag)."""
        if isinstance(value, Gaussian):
            return value
        if inputs.is_sympy(value):
            value = value.as_real_imag()
        elif isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
            value = (value.real, value.imag)
        parts = value if isinstance(value, tuple | list) and len(value) == 2 else (value,)
        return Gaussian(*(inputs.rational(part, "a coefficient") for part in parts))

    def __add__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def conjugate(self) -> "Gaussian":
        return Gaussian(self.real, -self.imag)

    def squared_size(self) -> Fraction:
        return self.real**2 + self.imag**2

    @at_working_precision
    def mpc(self) -> Mpc:
        return mpmath.mpc(to_mp(self.real), to_mp(self.imag))


@dataclass(frozen=True, init=False)
class TrigPolynomial:
    """Σ c_h e^(2πi h·x). A coefficient is an exact number, a complex number or a pair."""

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
        return whole_or(self, d=self.d, size=len(self.coefficients))

    @at_working_precision
    def __call__(self, x: Sequence[Any]) -> Mpc:
        """The value at mpmath's working precision."""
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
        if space.d != self.d:
            raise InputError(f"the space has dimension {space.d}, the polynomial {self.d}")
        terms = (ball(c.squared_size()) * space.r_ball(h) for h, c in self.coefficients.items())
        return sum(terms, arb(0)).sqrt()

    def norm(self, space: Space, *, dps: int = 50) -> Mpf:
        """‖f‖ = (Σ |c_h|² r(h))^(1/2)."""
        return to_mpf(lambda: self.norm_ball(space), dps)

    def l2_norm(self, *, dps: int = 50) -> Mpf:
        return to_mpf(lambda: ball(self.squared_l2_norm()).sqrt(), dps)
