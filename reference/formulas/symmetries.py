"""Fourier coefficients that a symmetry makes exactly 0.

Let g(x + 1/m) = s·g(x) for 0 ≤ x ≤ 1 − 1/m, with s = ±1 and s^m = 1. The integral for ĝ(h) then
splits into m parts that form a geometric series. So ĝ(h) = 0 unless e^(2πih/m) = s.
"""

from fractions import Fraction
from functools import lru_cache

from ..inputs import LimitError
from .identities import proved_zero
from .pieces import pieces
from .products import PROBES
from .trees import Node, Obstacle, X, add, at, mul, number, subtract
from .values import value
from .work import task

MAX_REPEATS = 32  # the largest m that is tried; rarer symmetries are left to quadrature


def _repeats(g: Node, m: int, sign: int) -> bool:
    """Return whether g(x + 1/m) = sign·g(x) is proved for 0 ≤ x ≤ 1 − 1/m, where `sign` is ±1.

    g is a tree in the one variable X. The identity may fail at finitely many x.
    """
    x = mul(number(1 - Fraction(1, m)), X)
    shifted = add(x, number(Fraction(1, m)))
    gap = subtract(at(g, shifted), mul(number(sign), at(g, x)))
    for probe in PROBES:
        if abs(value(at(gap, number(Fraction(probe))), {})) > 0:
            return False
    found, _ = pieces(gap)
    return all(proved_zero(piece.expression) for piece in found)


@lru_cache(maxsize=1000)
def _symmetries(g: Node) -> list[tuple[int, int]]:
    """Return the pairs (m, s) for which g(x + 1/m) = s·g(x) is proved on [0, 1 − 1/m].

    m runs upwards from 2 to MAX_REPEATS (32), and s is 1, or also −1 for even m. If g cannot be
    analysed, or the limit on work is reached, return the pairs found so far.
    """
    proved = []
    try:
        with task():
            for m in range(2, MAX_REPEATS + 1):
                signs = (1, -1) if m % 2 == 0 else (1,)
                proved += [(m, sign) for sign in signs if _repeats(g, m, sign)]
    except (Obstacle, LimitError):
        pass
    return proved


def vanishes_by_symmetry(g: Node, h: int) -> bool:
    """Return whether a symmetry g(x + 1/m) = ±g(x) proves that ĝ(h) = 0.

    g is a function on [0, 1], as a tree in the one variable X.
    """
    return any(h % m != (0 if sign == 1 else m // 2) for m, sign in _symmetries(g))
