"""Simple zeros that have no closed form, such as that of x − cos x, as exact sympy numbers."""

from itertools import pairwise

from flint import arb

from .algebra import Expr, Zero, sp
from .enclosures import constant, sign_at, taylor

GRID = 509  # steps in which changes of sign are sought; a prime avoids the usual special points


def simple_zeros(u: Expr, left: Expr, right: Expr) -> list[Expr]:
    """Some zeros of u between the two points. Each is proved to be alone in its step."""
    a, b = constant(left).real, constant(right).real
    grid = [sp.Rational(2 * k + 1, 2 * GRID) for k in range(-1, GRID + 1)]
    inner = [x for x in grid if a < constant(x).real < b]
    edges = [sp.Rational(float(x.mid())) for x in (a + (b - a) / 2**20, b - (b - a) / 2**20)]
    found = []
    for low, high in pairwise(sorted(inner + edges)):
        start, end = constant(low).real, constant(high).real
        changes = sign_at(u, start) * sign_at(u, end) < 0
        if changes and abs(taylor(u, arb.union(start, end), 2)[1]) > 0:
            found.append(Zero(u, low, high))
    return found
