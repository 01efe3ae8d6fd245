"""Exact representations of the radius L of an index set A(L).

A radius is a rational, the level s(h) = r(h)^(1/(2α)) of a frequency h, or the paper's N₂. In terms
of levels, A(L) = {h : s(h) < L}.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from . import inputs
from .balls import (
    Mpf,
    accurate,
    at_working_precision,
    ball,
    decide,
    endpoints,
    exact_power,
    is_less,
    precision,
    to_mpf,
)
from .display import BOUND_DIGITS, described
from .inputs import Exact, InputError
from .space import Space

# The largest N that a message suggests: our lowest limit on N, that of `reference.approximate`.
MAX_ADVISED = 10**6


def _approximate_text(radius: "Level | DefaultRadius") -> str:
    """Return the value of `radius` as short text, such as "≈3.0082"."""
    with precision(64):
        return f"≈{radius.ball().str(BOUND_DIGITS, radius=False)}"


@dataclass(frozen=True)
class Level:
    """A radius of the form scale / weight^(1/(2α)), held exactly.

    Every rational has this form, and so has the level s(h) = r(h)^(1/(2α)) of every frequency h.
    """

    space: Space
    scale: Fraction
    weight: Fraction = Fraction(1)

    def __repr__(self) -> str:
        return described(self, value=self.exact() or _approximate_text(self))

    @at_working_precision
    def ball(self) -> arb:
        return ball(self.scale) / self.space.w(self.weight)

    def exact(self) -> Fraction | None:
        """Return this radius, scale / weight^(1/(2α)), as a Fraction, or None if irrational."""
        root = exact_power(self.weight, 1 / (2 * self.space.alpha))
        return None if root is None else self.scale / root

    def times(self, factor: int | Fraction) -> "Level":
        return Level(self.space, self.scale * factor, self.weight)

    def __lt__(self, other: "Level") -> bool:
        return largest_product(other.times(1 / self.scale), self.weight) >= 1


@dataclass(frozen=True, init=False)
class DefaultRadius:
    """The paper's radius N₂ = (N − 1) / (e^(1/τ) P_{N,d}) of Algorithm 3.1, held exactly.

    P_{N,d} is `weight_product`.
    """

    space: Space
    N: int
    tau: Fraction

    def __init__(self, space: Space, N: int, *, tau: Exact = 1) -> None:
        object.__setattr__(self, "space", space)
        object.__setattr__(self, "N", inputs.odd_prime(N))
        object.__setattr__(self, "tau", inputs.tuning(tau))

    def __repr__(self) -> str:
        return described(self, value=_approximate_text(self), N=self.N, tau=self.tau)

    @at_working_precision
    def ball(self) -> arb:
        return (self.N - 1) / _divisor(self.space, arb(self.N), self.tau)

    def exceeds_one(self) -> bool:
        return not is_less(self.ball, 1)

    def nonempty(self, way_out: str = "give a radius") -> "DefaultRadius":
        """Return this radius if N₂ > 1. Otherwise its index set is empty: raise `InputError`.

        The message gives the advice `way_out`. It also names a prime N with N₂ > 1, if one is found
        that is at most 10⁶.
        """
        if self.exceeds_one():
            return self
        needed = working_modulus(self.space, self.tau)
        message = f"N₂ = {self.shown()} ≤ 1 at N = {self.N}, so the index set is empty: {way_out}"
        if needed and needed <= MAX_ADVISED:
            message += f". With N₂, N = {needed} would work"
        raise InputError(message)

    def shown(self) -> str:
        """Return N₂ as text with three significant digits, for a message."""
        return accurate(self.ball, 20).str(3, radius=False)


Radius = Level | DefaultRadius


@at_working_precision
def weight_product(space: Space, N: int | arb, tau: Fraction) -> arb:
    """Return P_{N,d} = ∏ (1 + 2 γ_j^(1/(2α)) (1 + τ ln N)) of Algorithm 3.1."""
    growth = 1 + ball(tau) * ball(N).log()
    factors = ((1 + 2 * space.w(g) * growth) ** len(js) for g, js in space.groups)
    return math.prod(factors, start=arb(1))


def _divisor(space: Space, N: arb, tau: Fraction) -> arb:
    """Return e^(1/τ) ∏(1 + 2γ_j^(1/(2α)) (1 + τ ln N)). The paper's N₂ is N − 1 over this."""
    return ball(1 / tau).exp() * weight_product(space, N, tau)


def working_modulus(space: Space, tau: Fraction) -> int | None:
    """Return a prime N, nearly the smallest, at which the paper's radius N₂ exceeds 1.

    Return None if N would pass 10³⁰. The search starts where N₂ = 1. The iteration N ← 1 + e^(1/τ)
    `weight_product(N)` approaches that point from below.
    """

    def fixed_point() -> arb:
        N = arb(3)
        for _ in range(40):
            N = (1 + _divisor(space, N, tau)).upper()
        return N

    estimate = decide(fixed_point, 256)
    if not estimate < 10**30:
        return None
    N = inputs.next_prime(int(endpoints(estimate)[0]))
    while not DefaultRadius(space, N, tau=tau).exceeds_one():
        N = inputs.next_prime(N + 1 + N // 1000)
    return N


def default_radius(space: Space, N: int, *, tau: Exact = 1, dps: int = 50) -> Mpf:
    """Compute the paper's radius, N₂ = (N − 1) e^(−1/τ) / ∏(1 + 2γ_j^(1/(2α)) (1 + τ ln N)).

    Args:
        space: the `Space`, with smoothness α and weights γ.
        N: the number of points in each lattice, an odd prime.
        tau: τ > 0. A larger τ makes aliasing less likely.
        dps: the number of decimal digits wanted.

    Returns an mpf. If it is at most 1, the index set A(N₂) is empty.

    >>> from medianlattice import reference as ref
    >>> round(float(ref.default_radius(ref.Space(1, [1]), 101)), 3)
    3.008
    """
    return to_mpf(DefaultRadius(space, N, tau=tau).ball, dps)


def as_radius(space: Space, L: Any, name: str = "the radius L") -> Radius:
    """Return the number L ≥ 0 as an exact `Level`, or L itself if it is a `Radius` already.

    Raise `InputError` for any other L. The message calls the argument `name`.
    """
    if isinstance(L, Radius):
        return L
    value = inputs.rational(L, name)
    if value < 0:
        raise InputError(f"{name} must not be negative, got {inputs.shown(L)}")
    return Level(space, value)


def working_radius(space: Space, N: int, tau: Exact, radius: Any) -> Radius:
    """Return the radius that the algorithm uses: `radius`, or N₂ for N and τ if that is None.

    Raise `InputError` if the index set would be empty.
    """
    inputs.tuning(tau)
    if radius is None:
        return DefaultRadius(space, N, tau=tau).nonempty()
    L = as_radius(space, radius, "radius")
    if largest_product(L, Fraction(1)) < 1:
        raise InputError(
            f"radius {inputs.shown(radius)} gives an empty index set: it must exceed 1"
        )
    return L


def level(space: Space, h: Sequence[int]) -> Level:
    """Return the level s(h) = r(h)^(1/(2α)) of h, exactly. h lies in A(L) if s(h) < L."""
    product, weight = space.split(h)
    return Level(space, Fraction(product), weight)


def _unique_floor(x: arb) -> int | None:
    """Return ⌊x⌋ if that is the same integer throughout the ball x, and otherwise None."""
    unique = x.floor().unique_fmpz()
    return None if unique is None else int(unique)


def certain_floor(x: arb) -> int | None:
    """Return ⌊x⌋ if the ball x lies strictly between two integers, and otherwise None."""
    return None if x.contains_integer() else _unique_floor(x)


def largest_product(L: Radius, weight: Fraction, closed: bool = False) -> int:
    """Return the largest ∏|h_j| of an h in A(L) whose nonzero coordinates have ∏γ_j = `weight`.

    That is the largest integer below L·weight^(1/(2α)), or up to and including that number if
    `closed`. It is 0 if there is no such h. The number can equal an integer only if it is rational,
    and then it is computed exactly. Otherwise some precision separates it from the integers.
    """
    if isinstance(L, Level):
        if L.scale == 0:
            return 0
        exact = Level(L.space, L.scale, L.weight / weight).exact()
        if exact is not None:
            return math.floor(exact) if closed else math.ceil(exact) - 1
    return decide(lambda: certain_floor(L.ball() * L.space.w(weight)))
