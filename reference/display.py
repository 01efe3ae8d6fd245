"""Formatting of results: bounds that are rounded in the safe direction, and short reprs."""

import contextlib
from collections.abc import Sequence
from decimal import Context
from fractions import Fraction

from mpmath.libmp import to_rational

from .balls import Mpf, rounded

BOUND_DIGITS = 5
SHOWN_ENTRIES = 3  # how many entries of a long list are shown
LONGEST = 200  # the most characters in a repr that shows the whole object
SHORT = 10**6  # a fraction is shown exactly if its numerator and denominator are below this


def bound(x: Fraction | str | Mpf, up: bool = True) -> str:
    """Return x as text with at most 5 significant digits, rounded up if `up`, else down.

    Every command rounds upper bounds up and lower bounds down, so that what it prints is still
    true.
    """
    if isinstance(x, Fraction | str):
        exact = Fraction(x)
    else:
        exact = Fraction(*map(int, to_rational(x._mpf_)))  # int, since these may be gmpy2's mpz
    return f"{rounded(exact, BOUND_DIGITS, up):g}"


def bracket(lower: Fraction | str, upper: Fraction | str) -> str:
    """Return the text "[lower, upper]", with both ends rounded outwards to 5 significant digits."""
    return f"[{bound(lower, up=False)}, {bound(upper)}]"


def number(x: Fraction) -> str:
    """Return x as text: an exact fraction if both parts are below 10⁶, and otherwise a decimal.

    The decimal has at most 5 significant digits, and starts with ≈ if it differs from x.
    """
    if max(abs(x.numerator), x.denominator) < SHORT:
        return str(x)
    nearest = Context(BOUND_DIGITS).divide(x.numerator, x.denominator)
    mark = "≈" if nearest != x else ""
    return f"{mark}{nearest:g}"


def _text(value: object) -> str:
    """Return `value` as text, with a float or a long Fraction rounded to 5 significant digits."""
    if isinstance(value, Fraction):
        return number(value)
    return f"{value:.{BOUND_DIGITS}g}" if isinstance(value, float) else str(value)


def first_few(entries: Sequence[object]) -> str:
    """Return `entries` as text such as "[1, 2]". Of more than 6, only the first 3 and "…" show."""
    shown = entries if len(entries) <= 2 * SHOWN_ENTRIES else [*entries[:SHOWN_ENTRIES], "…"]
    return f"[{', '.join(map(_text, shown))}]"


def str_or_summary(result: object, **facts: object) -> str:
    """Return `str(result)`, or "Type(name=value, …)" from `facts` if it is over 200 characters."""
    with contextlib.suppress(ValueError):  # Python refuses to print very long integers
        whole = str(result)
        if len(whole) <= LONGEST:
            return whole
    return described(result, **facts)


def described(result: object, **facts: object) -> str:
    """Return the text "Type(name=value, …)", from the type of `result` and the given `facts`.

    Fractions and floats are shortened, and a fact whose value is None is left out.
    """
    listed = (f"{name}={_text(value)}" for name, value in facts.items() if value is not None)
    return f"{type(result).__name__}({', '.join(listed)})"
