"""Arb balls: rationals go in, and the precision rises until the question is decided."""

import numbers
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import mpmath
from flint import arb, ctx, fmpq, fmpz

from .inputs import InputError, digits, rational, shown

T = TypeVar("T")
P = ParamSpec("P")
Mpf = Any  # mpmath creates its number classes at run time, so they cannot be named as types
Mpc = Any

MAX_BITS = 1 << 17


class Undecided(ArithmeticError):
    """No precision up to the limit settled the question."""


# FLINT's and mpmath's precisions are global, so one thread at a time may set or rely on them.
_turn = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release
    )


@contextmanager
def precision(bits: int | None = None, *, dps: int | None = None) -> Iterator[None]:
    """FLINT's precision in bits, or mpmath's in digits, for this thread alone."""
    with _turn, ctx.workprec(bits or ctx.prec), mpmath.workdps(dps) if dps else nullcontext():
        yield


@contextmanager
def giving_way() -> Iterator[None]:
    """For waiting on other threads, which may need a precision of their own to finish."""
    held = 0
    try:
        with suppress(RuntimeError):  # this thread holds the lock no longer
            while True:
                _turn.release()
                held += 1
        yield
    finally:
        for _ in range(held):
            _turn.acquire()


def at_working_precision(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that uses the caller's precision: no other thread changes it meanwhile."""

    @wraps(function)
    def waiting(*arguments: P.args, **keywords: P.kwargs) -> T:
        with _turn:
            return function(*arguments, **keywords)

    return waiting


@at_working_precision
def ball(x: int | Fraction | str | arb) -> arb:
    """A ball around an exact x, such as 3, Fraction(1, 3) or "0.1", at the working precision."""
    if isinstance(x, arb):
        return x
    if isinstance(x, str):
        x = rational(x, "x")
    if not isinstance(x, (int, Fraction, numbers.Rational)):  # the last test is slow
        raise InputError(
            f"a ball is made from an integer, a Fraction or a string, got {shown(x)}, which may be "
            "rounded: Space.r_ball, DefaultRadius.ball and dual_sum_ball give balls directly"
        )
    return arb(fmpq(int(x.numerator), int(x.denominator)))


def power(base: int | Fraction | arb, exponent: int | Fraction | arb) -> arb:
    return ball(base) ** ball(exponent)


def decide(attempt: Callable[[], T | None], bits: int = 64, most: int = MAX_BITS) -> T:
    """The first answer other than None that `attempt` gives as the precision doubles."""
    while bits <= most:
        with _turn, ctx.workprec(bits):
            answer = attempt()
        if answer is not None:
            return answer
        bits *= 2
    raise Undecided(f"still undecided at {most} bits")


def is_less(left: Callable[[], arb], right: int | Fraction) -> bool:
    """Whether left() < right, for two numbers that are not equal."""

    def attempt() -> bool | None:
        gap = left() - ball(right)
        return True if gap < 0 else False if gap >= 0 else None

    return decide(attempt)


def accurate(compute: Callable[[], arb], bits: int, lost: int = 0) -> arb:
    """compute() with `bits` correct bits. `lost` estimates what cancellation takes."""

    def attempt() -> arb | None:
        value = compute()
        return value if value.rel_accuracy_bits() >= bits else None

    return decide(attempt, bits + lost + 32, max(MAX_BITS, 8 * (bits + lost)))


def to_mpf(compute: Callable[[], arb], dps: int = 50, lost: int = 0) -> Mpf:
    """compute() as an mpf whose first `dps` digits are correct."""
    bits = digits(dps) * 10 // 3 + 8
    mantissa, exponent = accurate(compute, bits, lost).mid().man_exp()
    with _turn, mpmath.workprec(bits):
        return mpmath.mpf((int(mantissa), int(exponent)))


def endpoints(x: arb) -> tuple[Fraction, Fraction]:
    """The exact ends of a ball."""

    def exactly(point: arb) -> Fraction:
        mantissa, exponent = point.man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)

    middle, radius = exactly(x.mid()), exactly(x.rad())
    return middle - radius, middle + radius


def rounded(x: Fraction, places: int, up: bool) -> Decimal:
    """x with `places` significant digits, rounded up or down."""
    context = Context(prec=places, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return context.divide(x.numerator, x.denominator)


def exact_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    """base**exponent for a positive base, or None if that is irrational."""
    roots = []
    for part in (base.numerator, base.denominator):
        if part > 1 and exponent.denominator > part.bit_length():
            return None
        root = 1 if part == 1 else int(fmpz(part).root(exponent.denominator))
        if root**exponent.denominator != part:
            return None
        roots.append(root)
    return Fraction(*roots) ** exponent.numerator
