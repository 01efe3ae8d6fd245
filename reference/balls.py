"""Rigorous arithmetic with Arb's balls, which are intervals given by a midpoint and a radius.

The inputs are exact rationals, and the precision is raised until a question is decided. The
"working precision" is python-flint's current precision, `ctx.prec`.
"""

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
    """Raised when the balls are too wide to settle a question, even at the highest precision."""


# FLINT's and mpmath's precisions are global, so one thread at a time may set or rely on them.
_precision_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_precision_lock.acquire,
        after_in_parent=_precision_lock.release,
        after_in_child=_precision_lock.release,
    )


@contextmanager
def precision(bits: int | None = None, *, dps: int | None = None) -> Iterator[None]:
    """Set FLINT's precision to `bits` and mpmath's to `dps` digits, within a `with` block.

    None leaves that precision as it is. Both precisions are global, so the block holds a lock:
    other threads wait until the block ends before they set or rely on a precision.
    """
    with (
        _precision_lock,
        ctx.workprec(bits or ctx.prec),
        mpmath.workdps(dps) if dps else nullcontext(),
    ):
        yield


@contextmanager
def giving_way() -> Iterator[None]:
    """Let other threads set FLINT's and mpmath's global precisions within a `with` block.

    This thread releases the lock that guards those precisions, and retakes it after the block. Use
    this while waiting for other threads, which may need the lock in order to finish.
    """
    held = 0
    try:
        with suppress(RuntimeError):  # raised once this thread no longer holds the lock
            while True:
                _precision_lock.release()
                held += 1
        yield
    finally:
        for _ in range(held):
            _precision_lock.acquire()


def at_working_precision(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate `function` so that no other thread can change the precision while it runs.

    The function computes at its caller's precision, and holds the lock that guards FLINT's and
    mpmath's global precisions.
    """

    @wraps(function)
    def locked(*arguments: P.args, **keywords: P.kwargs) -> T:
        with _precision_lock:
            return function(*arguments, **keywords)

    return locked


@at_working_precision
def ball(x: int | Fraction | str | arb) -> arb:
    """Return a ball around an exact x, such as 3, Fraction(1, 3) or "0.1".

    The ball has the working precision. If x is a ball already, it is returned unchanged.
    """
    if isinstance(x, arb):
        return x
    if isinstance(x, str):
        x = rational(x, "x")
    if not isinstance(x, (int, Fraction, numbers.Rational)):  # the last test is slow
        raise InputError(
            f"a ball is made from an integer, a Fraction or a string, got {shown(x)}, which may be "
            "rounded already. Pass the exact value, or get a ball directly from Space.r_ball, "
            "DefaultRadius.ball or dual_sum_ball"
        )
    return arb(fmpq(int(x.numerator), int(x.denominator)))


def power(base: int | Fraction | arb, exponent: int | Fraction | arb) -> arb:
    return ball(base) ** ball(exponent)


def decide(attempt: Callable[[], T | None], bits: int = 64, most: int = MAX_BITS) -> T:
    """Call `attempt` at doubling Arb precisions, and return its first result that is not None.

    The precision starts at `bits`. Raise `Undecided` once it would exceed `most` bits, by default
    2¹⁷.
    """
    while bits <= most:
        with _precision_lock, ctx.workprec(bits):
            answer = attempt()
        if answer is not None:
            return answer
        bits *= 2
    raise Undecided(f"still undecided at {most} bits")


def is_less(left: Callable[[], arb], right: int | Fraction) -> bool:
    """Return whether left() < right, raising the precision until the ball left() decides it.

    The two numbers must not be equal, since then no precision may be enough.
    """

    def attempt() -> bool | None:
        difference = left() - ball(right)
        if difference < 0:
            return True
        if difference >= 0:
            return False
        return None

    return decide(attempt)


def accurate(compute: Callable[[], arb], bits: int, lost: int = 0) -> arb:
    """Return the ball compute(), at a precision that gives it a relative accuracy of `bits` bits.

    `lost` is an estimate of the bits that cancellation loses, and raises the first precision tried.
    """

    def attempt() -> arb | None:
        value = compute()
        return value if value.rel_accuracy_bits() >= bits else None

    return decide(attempt, bits + lost + 32, max(MAX_BITS, 8 * (bits + lost)))


def to_mpf(compute: Callable[[], arb], dps: int = 50, lost: int = 0) -> Mpf:
    """Return the value of the ball compute() as an mpf whose first `dps` digits are correct.

    `compute` is called at rising precisions. `lost` is an estimate of the bits that cancellation
    loses.
    """
    bits = digits(dps) * 10 // 3 + 8
    mantissa, exponent = accurate(compute, bits, lost).mid().man_exp()
    with _precision_lock, mpmath.workprec(bits):
        return mpmath.mpf((int(mantissa), int(exponent)))


def endpoints(x: arb) -> tuple[Fraction, Fraction]:
    """Return the lower and the upper end of the ball x, exactly."""

    def exactly(point: arb) -> Fraction:
        mantissa, exponent = point.man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)

    middle, radius = exactly(x.mid()), exactly(x.rad())
    return middle - radius, middle + radius


def rounded(x: Fraction, places: int, up: bool) -> Decimal:
    """Return x with `places` significant digits, rounded towards +∞ if `up`, else towards −∞."""
    context = Context(prec=places, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return context.divide(x.numerator, x.denominator)


def exact_power(base: Fraction, exponent: Fraction) -> Fraction | None:
    """Return base**exponent for a positive base, or None if that power is irrational."""
    roots = []
    for part in (base.numerator, base.denominator):
        if part > 1 and exponent.denominator > part.bit_length():
            return None
        root = 1 if part == 1 else int(fmpz(part).root(exponent.denominator))
        if root**exponent.denominator != part:
            return None
        roots.append(root)
    return Fraction(*roots) ** exponent.numerator
