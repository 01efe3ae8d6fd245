"""The weighted Korobov space of Section 2, with product weights."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, arb

from . import display, inputs, weights
from .balls import Mpf, at_working_precision, ball, decide, exact_power, power, to_mpf
from .inputs import Exact, InputError, LimitError, shown

MAX_ALPHA = 100
MAX_DIMENSION = 10_000


def _depends_on_coordinate(weight: Any) -> bool:
    """Return whether `weight` is a formula in the coordinate j, as text or from sympy."""
    if isinstance(weight, str):
        return weights.is_formula(weight)
    return inputs.is_sympy(weight) and bool(weight.free_symbols)


def _evaluated(weight: Any, coordinates: range) -> list[tuple[Fraction, bool]]:
    """Return a pair (value, whether it was rounded) for `weight` at each j in `coordinates`.

    `weight` is a number, or a formula in j as text or from sympy. An irrational or very long value
    of a formula is rounded to 17 digits. A plain number that is not text gives just one pair,
    whatever the coordinates are.
    """
    if isinstance(weight, str):
        return weights.evaluated(weight, coordinates)
    if inputs.is_sympy(weight) and not weight.is_Number:
        return weights.from_sympy(weight, coordinates)
    return [(inputs.rational(weight, "gamma"), False)]


def _weights(gamma: Any, d: int | None) -> list[tuple[Fraction, bool]]:
    """Return a pair (γ_j, whether it was rounded to 17 digits) for each j = 1, …, d.

    `gamma` is a list of weights, one weight for all coordinates, or a formula in j, and each may be
    text. If d is None, the dimension is the number of weights given, and a formula is refused.
    """
    if isinstance(gamma, str):
        weights.refuse_other_kinds(gamma)
        given = weights.entries(gamma)
    else:
        given = inputs.listed(gamma, "gamma") if isinstance(gamma, Iterable) else [gamma]
    if not given:
        raise InputError("gamma must hold at least one weight")
    formulas = [g for g in given if _depends_on_coordinate(g)]
    if formulas and (d is None or len(given) > 1):
        _evaluated(formulas[0], range(1, 2))  # a mistake in the formula itself is reported first
        raise InputError(
            "a formula for gamma cannot be part of a list, and needs --dim (d in Python)"
        )
    d = inputs.integer(len(given) if d is None else d, "the dimension", 1, MAX_DIMENSION)
    if formulas:
        return _evaluated(given[0], range(1, d + 1))
    if len(given) not in (1, d):
        raise InputError(f"gamma has {len(given)} weights, but the dimension is {d}")
    return [_evaluated(g, range(1, 2))[0] for g in given] * (d // len(given))


@dataclass(frozen=True, init=False)
class Space:
    """A weighted Korobov space: periodic functions with ‖f‖² = Σ r(h) |f̂(h)|² finite.

    Here r(h) = ∏ |h_j|^(2α)/γ_j over the h_j that are not 0.

    Args:
        alpha: the smoothness α > 1/2, as an integer, a Fraction or text such as "3/2".
        gamma: the weights γ_j in (0, 1], in any order, which say how much each coordinate matters.
            A list, one weight for all coordinates, or text such as "1, 1/2" or "1/j^2".
        d: the dimension, if `gamma` does not give it.

    Returns a space with `alpha`, `gamma`, `d` and `r(h)`. Its `rounded` lists the j, counted from
    1, whose weight was rounded to a decimal because it is irrational or has very many digits.

    >>> from medianlattice import reference as ref
    >>> ref.Space(1, "1/j^2", d=2).r((3, 1))
    Fraction(36, 1)
    """

    alpha: Fraction
    gamma: tuple[Fraction, ...]
    rounded: tuple[int, ...] = field(default=(), compare=False)

    def __init__(
        self, alpha: Exact, gamma: Iterable[Exact] | Exact, *, d: int | None = None
    ) -> None:
        smoothness = inputs.rational(alpha, "alpha")
        if smoothness <= Fraction(1, 2):
            raise InputError(f"alpha must be greater than 1/2, got {shown(alpha)}")
        if smoothness > MAX_ALPHA:
            raise LimitError(f"alpha is limited to {MAX_ALPHA}, got {shown(alpha)}")
        values, rounded = zip(*_weights(gamma, d))
        for j, weight in enumerate(values, 1):
            if not 0 < weight <= 1:
                raise InputError(f"each gamma must lie in (0, 1], got {shown(weight)} at j = {j}")
        object.__setattr__(self, "alpha", smoothness)
        object.__setattr__(self, "gamma", values)
        object.__setattr__(self, "rounded", tuple(j for j, flag in enumerate(rounded, 1) if flag))

    def __str__(self) -> str:
        return f"Space({str(self.alpha)!r}, {list(map(str, self.gamma))})"

    def __repr__(self) -> str:
        return display.str_or_summary(
            self, alpha=self.alpha, gamma=display.first_few(self.gamma), d=self.d
        )

    @property
    def d(self) -> int:
        return len(self.gamma)

    @cached_property
    def groups(self) -> tuple[tuple[Fraction, tuple[int, ...]], ...]:
        """Return a pair (weight, its coordinates) for each distinct weight, the largest first.

        The coordinates are counted from 0.
        """
        coordinates: dict[Fraction, list[int]] = {}
        for j, weight in enumerate(self.gamma):
            coordinates.setdefault(weight, []).append(j)
        return tuple((g, tuple(coordinates[g])) for g in sorted(coordinates, reverse=True))

    @cached_property
    def _root(self) -> Fraction:
        return 1 / (2 * self.alpha)

    def w(self, weight: Fraction) -> arb:
        """Return weight^(1/(2α)) as a ball. For the weight γ_j, this is written w_j."""
        return power(weight, self._root)

    def split(self, h: Sequence[int]) -> tuple[int, Fraction]:
        """Return the pair (∏|h_j|, ∏γ_j) over the j with h_j ≠ 0, which determines r(h)."""
        support = [j for j, c in enumerate(h) if c]
        weight = math.prod((self.gamma[j] for j in support), start=Fraction(1))
        return math.prod(abs(int(h[j])) for j in support), weight

    @at_working_precision
    def r_ball(self, h: Sequence[int]) -> arb:
        """Return r(h) as a ball, at the working precision."""
        product, weight = self.split(h)
        return power(product, 2 * self.alpha) / ball(weight)

    def r(self, h: Sequence[int], *, dps: int = 50) -> Fraction | Mpf:
        """Return r(h) = ∏ |h_j|^(2α)/γ_j over the j with h_j ≠ 0, the paper's r_{2α,γ}(h).

        The result is a Fraction if it is rational, and otherwise an mpf with `dps` digits.
        """
        h = inputs.vector(h, "h", self.d)
        product, weight = self.split(h)
        exact = exact_power(Fraction(product), 2 * self.alpha)
        return to_mpf(lambda: self.r_ball(h), dps) if exact is None else exact / weight

    def kernel(self, x: Sequence[Any], y: Sequence[Any], *, dps: int = 50) -> Mpf:
        """Return the reproducing kernel K(x, y) = Σ_h e^(2πi h·(x−y)) / r(h).

        The result is accurate to `dps` digits relative to max(1, |K|).
        """
        gaps = [(a - b) % 1 for a, b in zip(point(x, self.d), point(y, self.d))]
        bits = 4 * inputs.digits(dps) + 16

        def attempt() -> arb | None:  # K has zeros, where no relative accuracy can be had
            factors = (1 + ball(g) * cosine_sum(self.alpha, t) for g, t in zip(self.gamma, gaps))
            value = math.prod(factors, start=arb(1))
            return value.mid() if value.rel_one_accuracy_bits() >= bits else None

        value = decide(attempt, bits + 32)
        return to_mpf(lambda: value, dps)


def point(x: Any, d: int) -> list[Fraction]:
    """Return the point x as a list of d Fractions, or raise `InputError`.

    A float means its shortest decimal spelling, so 0.1 is 1/10. Nothing is reduced mod 1.
    """
    coordinates = inputs.listed(x, "a point")
    if len(coordinates) != d:
        raise InputError(f"a point must have {d} coordinates, got {len(coordinates)}")
    return [inputs.rational(c, "each coordinate") for c in coordinates]


def cosine_sum(alpha: Fraction, t: Fraction) -> arb:
    """Return Σ_{h≠0} e^(2πi h t) / |h|^(2α), for 0 ≤ t < 1."""
    if t == 0:
        return 2 * ball(2 * alpha).zeta()
    if alpha.denominator == 1:
        return bernoulli_scale(alpha.numerator) * ball(t).bernoulli_poly(2 * alpha.numerator)
    return 2 * acb(ball(2 * t)).exp_pi_i().polylog(acb(ball(2 * alpha))).real


def bernoulli_scale(alpha: int) -> arb:
    """Return the c with Σ_{h≠0} e^(2πi h t) / |h|^(2α) = c·B_2α(t), for an integer α.

    B_2α is the Bernoulli polynomial, and 0 ≤ t < 1.
    """
    return (-1) ** (alpha + 1) * (2 * arb.pi()) ** (2 * alpha) / math.factorial(2 * alpha)
