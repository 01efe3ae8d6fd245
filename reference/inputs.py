"""Validation of arguments, and their conversion to exact numbers.

Bad input raises `InputError`. Where a function takes a `name`, that is what its error messages call
the argument.
"""

import numbers
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpz

Exact = int | Fraction | str | float
Vector = tuple[int, ...]
Progress = Callable[[int, int], None]  # called with the steps done so far, and the total number

MAX_DIGITS = 3000
MAX_REPETITIONS = 1001
MAX_DPS = 10_000
_TOO_LONG = 10**MAX_DIGITS


class InputError(ValueError):
    """An argument is not valid. The message names the argument and the rule that it breaks."""


class LimitError(InputError):
    """The input is valid, but past a limit that docs/limits.md states."""


def shown(value: object) -> str:
    """Return `value` as text for an error message: on one line, and cut to 60 characters."""
    try:
        text = str(value) if isinstance(value, numbers.Number) else repr(value)
    except ValueError:  # Python refuses to print very long integers
        return "a number of thousands of digits"
    text = " ".join(text.split())
    return text if len(text) <= 60 else text[:57] + "..."


def is_sympy(value: Any) -> bool:
    """Return whether `value` is a sympy expression, without importing sympy.

    If sympy has not been imported yet, no such expression can exist.
    """
    return isinstance(value, getattr(sys.modules.get("sympy"), "Expr", ()))


def rational(value: Any, name: str) -> Fraction:
    """Return the argument `value` as an exact Fraction. Errors call the argument `name`.

    A float means its shortest decimal spelling, so 0.1 is 1/10. An mpf means its exact binary
    value.
    """
    too_long = LimitError(f"{name} must be written with at most {MAX_DIGITS} digits")
    rule = f"{name} must be a finite number such as 2, '3/2' or '0.7'"
    if is_sympy(value) and value.is_Float:  # like a float, it means the decimal that it shows
        is_double = value._prec == 53 and float(value) == value
        value = float(value) if is_double else str(value)
    if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
        number = value
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa and exponent:  # an infinity or NaN
            raise InputError(f"{rule}, got {shown(value)}")
        if abs(exponent) > 4 * MAX_DIGITS:
            raise too_long
        number = (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    elif isinstance(value, str | numbers.Real | Decimal):
        text = str(value)
        if len(text) > 2 * MAX_DIGITS + 1 or re.search(r"[eE][-+]?0*[1-9][\d_]{4}", text):
            raise too_long
        try:
            number = Fraction(text)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{rule}, got {shown(value)}") from None
    else:
        raise InputError(f"{rule}, got {shown(value)}")
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:
        raise too_long
    return number


def _is_whole(value: Any) -> bool:
    """Return whether `value` is a whole number. A bool does not count.

    A float counts only if the neighbouring floats are at most 1 away. A larger float could be the
    rounded value of another integer.
    """
    if isinstance(value, numbers.Rational):
        return value.denominator == 1 and not isinstance(value, bool)
    floating = isinstance(value, float | np.floating)
    return floating and bool(value.is_integer() and np.spacing(abs(value)) <= 1)


def integer(value: Any, name: str, least: int | None = None, most: int | None = None) -> int:
    """Return the argument `value` as an int. Errors call the argument `name`.

    Raise `InputError` if it is not whole or is below `least`, and `LimitError` if it is above
    `most`.
    """
    if type(value) is not int and not _is_whole(value):
        raise InputError(f"{name} must be an integer, got {shown(value)}")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least}, got {shown(number)}")
    if most is not None and number > most:
        raise LimitError(f"{name} is limited to {most} here, got {shown(number)}")
    return number


def listed(values: Any, name: str) -> list[Any]:
    """Return `values` as a list. Raise `InputError` for text, a mapping, a set or a non-iterable.

    The message calls the argument `name`.
    """
    if isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | set):
        try:
            return list(values)
        except TypeError:  # an array with no axes
            pass
    raise InputError(f"{name} must be a list, got {shown(values)}")


def is_odd_prime(N: int) -> bool:
    return N > 2 and bool(fmpz(N).is_prime())


def next_prime(n: int) -> int:
    """Return the smallest odd prime that is at least n."""
    while not is_odd_prime(n):
        n += 1
    return n


def modulus(N: Any, most: int | None = None) -> int:
    """Return the number N of lattice points as an int.

    Raise `InputError` unless it is an integer from 2 to `most`, by default 10¹⁰⁰.
    """
    return integer(N, "N", 2, most or 10**100)


def prime_up_to(n: float) -> int:
    """Return the largest prime that is at most n, or 2 if there is none."""
    return next((N for N in range(int(n), 2, -1) if is_odd_prime(N)), 2)


def odd_prime(N: Any) -> int:
    """Return N as an int. Raise `InputError` unless it is an odd prime, as the radius N₂ needs."""
    number = modulus(N)
    if not is_odd_prime(number):
        raise InputError(
            f"N must be an odd prime for the radius N₂, got {number}: "
            f"take N = {next_prime(number)}, or give a radius"
        )
    return number


def failure_chance(failure: Any) -> Fraction:
    """Return the failure probability `failure` as a Fraction in (0, 1). None means 1/100."""
    chance = Fraction(1, 100) if failure is None else rational(failure, "failure")
    if not 0 < chance < 1:
        raise InputError(f"failure must lie strictly between 0 and 1, got {shown(failure)}")
    return chance


def repetitions(R: Any) -> int:
    """Return the number R of lattices as an int. Raise `InputError` unless it is odd, 1 to 1001."""
    number = integer(R, "R", 1, MAX_REPETITIONS)
    if number % 2 == 0:
        raise InputError(f"R, the number of lattices, must be odd, got {number}")
    return number


def tuning(tau: Any) -> Fraction:
    """Return the parameter τ of the paper's radius N₂ as a Fraction.

    Raise `InputError` unless it is from 1/1000 to 10⁶.
    """
    number = rational(tau, "tau")
    if number <= 0:
        raise InputError(f"tau must be positive, got {shown(tau)}")
    if not Fraction(1, 1000) <= number <= 10**6:
        raise LimitError(f"tau is limited to the range from 0.001 to 1000000, got {shown(tau)}")
    return number


def digits(dps: Any) -> int:
    """Return the number `dps` of decimal digits as an int, or raise unless it is 1 to 10,000."""
    return integer(dps, "dps", 1, MAX_DPS)


def vector(values: Any, name: str, d: int | None = None) -> Vector:
    """Return `values` as a tuple of d integers, or of one or more integers if d is None.

    Otherwise raise `InputError`, whose message calls the argument `name`.
    """
    entries = tuple(integer(v, f"each component of {name}") for v in listed(values, name))
    if not entries or len(entries) != (d or len(entries)):
        raise InputError(f"{name} must have {d or 'one or more'} components, got {len(entries)}")
    return entries


def generator(z: Any, N: int, d: int | None = None) -> Vector:
    """Return the generating vector z, reduced mod N. It must have d components, if d is given."""
    return tuple(c % N for c in vector(z, "z", d))


def generators(z: Any, N: int, d: int) -> tuple[Vector, ...]:
    """Return the generating vectors in the list z, reduced mod N. Their number must be odd."""
    rows = listed(z, "z")
    if rows and isinstance(rows[0], numbers.Number):
        raise InputError("z must be a list of R vectors: for one lattice write [z]")
    repetitions(len(rows))
    return tuple(generator(row, N, d) for row in rows)
