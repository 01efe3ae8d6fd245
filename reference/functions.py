"""Test functions with known Fourier coefficients and norms, and the reading of an argument f.

Values and coefficients come at mpmath's working precision, which `approximate` sets.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
from flint import acb, arb

from . import display, inputs
from .balls import Mpc, Mpf, at_working_precision, ball, power, to_mpf
from .inputs import Exact, InputError
from .polynomial import to_mp
from .space import MAX_DIMENSION, Space, point


def as_function(f: Any, d: int) -> Callable[[Any], Any]:
    """Return f as a callable with one argument, which is a point or an array of points.

    Text and sympy expressions become a `Formula` in d variables. A function from sympy's `lambdify`
    with one argument for each coordinate is wrapped. Any other callable is returned unchanged.
    """
    if isinstance(f, str) or inputs.is_sympy(f):
        from .formulas.formula import Formula

        return Formula(f, d=d)
    if not callable(f):
        raise InputError(f"f must be callable, or a formula, got {inputs.shown(f)}")
    made_by_sympy = getattr(f, "__name__", "") == "_lambdifygenerated"
    if made_by_sympy and len(inspect.signature(f).parameters) == d > 1:
        return partial(_call_with_coordinates, f)
    return f


def _call_with_coordinates(f: Callable[..., Any], x: Any) -> Any:
    """Return f(x_1, …, x_d) for a point x, or for an array x that has one point in each row."""
    return f(*getattr(x, "T", x))


class _Product:
    """The base class of test functions f(x) = ∏ g_j(x_j), with one factor for each coordinate.

    The series Σ |ĝ_j(h)|² |h|^(2α) converges for α < `smoothness`.
    """

    d: int
    smoothness: Fraction

    def _value(self, j: int, x: Mpf) -> Mpf:
        """Return g_j(x), where this function is the product ∏ g_j(x_j) and j counts from 0."""
        raise NotImplementedError

    def _coefficient(self, j: int, h: int) -> Mpc:
        """Return the Fourier coefficient ĝ_j(h), where this function is the product ∏ g_j(x_j)."""
        raise NotImplementedError

    def _energies(self, j: int, alpha: Fraction) -> tuple[arb, arb]:
        """Return the pair ĝ_j(0)² and Σ_{h≠0} |ĝ_j(h)|² |h|^(2α), where this function is ∏ g_j."""
        raise NotImplementedError

    @at_working_precision
    def __call__(self, x: Sequence[Any]) -> Mpf:
        return mpmath.fprod(self._value(j, to_mp(c % 1)) for j, c in enumerate(point(x, self.d)))

    @at_working_precision
    def coefficient(self, h: Sequence[int]) -> Mpc:
        """Return the Fourier coefficient f̂(h), at mpmath's working precision."""
        entries = enumerate(inputs.vector(h, "h", self.d))
        return mpmath.fprod(self._coefficient(j, c) for j, c in entries)

    def _norm(self, alpha: Fraction, gamma: Sequence[Fraction]) -> arb:
        energies = (self._energies(j, alpha) for j in range(self.d))
        factors = (mean + rest / ball(g) for (mean, rest), g in zip(energies, gamma))
        return math.prod(factors, start=arb(1)).sqrt()

    def norm(self, space: Space, *, dps: int = 50) -> Mpf:
        """Return the Korobov norm of this function in `space`, to `dps` digits.

        It is `mpmath.inf` if the space's α is at least this function's attribute `smoothness`.
        """
        if space.d != self.d:
            raise InputError(f"the space has dimension {space.d}, the function {self.d}")
        if space.alpha >= self.smoothness:
            return mpmath.inf
        return to_mpf(lambda: self._norm(space.alpha, space.gamma), dps)

    def l2_norm(self, *, dps: int = 50) -> Mpf:
        return to_mpf(lambda: self._norm(Fraction(0), [Fraction(1)] * self.d), dps)


class BernoulliProduct(_Product):
    """The test function ∏ (1 + c_j B_n(x_j)), where B_n is a Bernoulli polynomial.

    Its degree n ≥ 2 is `degree`, and the c_j are `scales`.
    """

    def __init__(self, degree: int, scales: Sequence[Exact]) -> None:
        self.degree = inputs.integer(degree, "degree", 2, 200)
        self.scales = [inputs.rational(c, "each scale") for c in inputs.listed(scales, "scales")]
        self.d = inputs.integer(len(self.scales), "the dimension", 1, MAX_DIMENSION)
        self.smoothness = self.degree - Fraction(1, 2)

    def __str__(self) -> str:
        return f"BernoulliProduct({self.degree}, {list(map(str, self.scales))})"

    def __repr__(self) -> str:
        scales = display.first_few(self.scales)
        return display.str_or_summary(self, degree=self.degree, scales=scales, d=self.d)

    def _value(self, j: int, x: Mpf) -> Mpf:
        return 1 + to_mp(self.scales[j]) * mpmath.bernpoly(self.degree, x)

    def _coefficient(self, j: int, h: int) -> Mpc:
        if h == 0:
            return mpmath.mpf(1)
        size = to_mp(self.scales[j]) * math.factorial(self.degree)
        return -size / (2j * mpmath.pi * h) ** self.degree

    def _energies(self, j: int, alpha: Fraction) -> tuple[arb, arb]:
        size = ball(self.scales[j]) * math.factorial(self.degree) / (2 * arb.pi()) ** self.degree
        return arb(1), 2 * size * size * ball(2 * (self.degree - alpha)).zeta()


class Kink(_Product):
    """The test function ∏ c·max(0, a² − (x_j − 1/2)²) in d variables.

    The constants are a² = 1/5 and c² = 15/(16a⁵), so that ‖f‖₂ = 1.
    """

    smoothness = Fraction(3, 2)

    def __init__(self, d: int) -> None:
        self.d = inputs.integer(d, "the dimension", 1, MAX_DIMENSION)

    def __repr__(self) -> str:
        return display.described(self, d=self.d)

    @staticmethod
    def _constants() -> tuple[Mpf, Mpf]:
        """Return the half-width a and the scale c of each factor c·max(0, a² − (x − 1/2)²)."""
        a = 1 / mpmath.sqrt(5)
        return a, mpmath.sqrt(15 / (16 * a**5))

    def _value(self, j: int, x: Mpf) -> Mpf:
        a, c = self._constants()
        return c * max(0, a**2 - (x - 0.5) ** 2)

    def _coefficient(self, j: int, h: int) -> Mpc:
        a, c = self._constants()
        if h == 0:
            return 4 * c * a**3 / 3
        k = 2 * mpmath.pi * h
        return (-1) ** (h % 2) * 4 * c * (mpmath.sin(k * a) - k * a * mpmath.cos(k * a)) / k**3

    def _energies(self, j: int, alpha: Fraction) -> tuple[arb, arb]:
        # With t = 2πah: 2(sin t − t cos t)² = (1 − cos 2t) − 2t sin 2t + t²(1 + cos 2t).
        a = power(5, Fraction(-1, 2))
        c_squared, step = 15 / (16 * a**5), 2 * arb.pi() * a
        s6, s5, s4 = (ball(n - 2 * alpha) for n in (6, 5, 4))
        turn = acb(4 * a).exp_pi_i()
        series = (
            (s6.zeta() - turn.polylog(acb(s6)).real)
            - 2 * step * turn.polylog(acb(s5)).imag
            + step**2 * (s4.zeta() + turn.polylog(acb(s4)).real)
        )
        return 16 * c_squared * a**6 / 9, 16 * c_squared * series / (2 * arb.pi()) ** 6
