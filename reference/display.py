"""How results are shown to people: bounds rounded one way, and short descriptions."""

import contextlib
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction

from mpmath.libmp import to_rational

from .balls import Mpf, rounded

BOUND_DIGITS = 5
SHOWN_ENTRIES = 3  # of a long list
LONGEST = 200  # characters of a repr that gives everything
SHORT = 10**6  # a fraction below this, with such a denominator, is shown exactly


def bound(x: Fraction | str | Mpf, up: bool = True) -> str:
    """An upper bound rounded up, or a lower bound rounded down. Every command shows them so."""
    exact = Fraction(x) if isinstance(x, Fraction | str) else Fraction(*to_rational(x._mpf_))
    return f"{rounded(exact, BOUND_DIGITS, up):g}"


def bracket(lower: Fraction | str, upper: Fraction | str) -> str:
    return f"[{bound(lower, up=False)}, {bound(upper)}]"


def number(x: Fraction) -> str:
    """Exact if that is short, and else marked with ≈."""
    if max(abs(x.numerator), x.denominator) < SHORT:
        return str(x)
    nearest = Context(BOUND_DIGITS).divide(x.numerator, x.denominator)
    return f"{'≈' * (nearest != x)}{nearest:g}"


def _text(value: object) -> str:
    if isinstance(value, Fraction):
        return number(value)
    return f"{value:.{BOUND_DIGITS}g}" if isinstance(value, float) else str(value)


def first_few(entries: Sequence[object]) -> str:
    shown = entries if len(entries) <= 2 * SHOWN_ENTRIES else [*entries[:SHOWN_ENTRIES], "…"]
    return f"[{', '.join(map(_text, shown))}]"


def whole_or(result: object, **facts: object) -> str:
    """`str(result)`, which leaves nothing out, or a description if that would be long."""
    with contextlib.suppress(ValueError):  # Python refuses to print very long integers
        if len(whole := str(result)) <= LONGEST:
            return whole
    return described(result, **facts)


def described(result: object, **facts: object) -> str:
    """The type with these facts. Fractions and floats are shortened, and None is left out."""
    listed = (f"{name}={_text(value)}" for name, value in facts.items() if value is not None)
    return f"{type(result).__name__}({', '.join(listed)})"
