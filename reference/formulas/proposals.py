"""Candidates in closed form for the zeros of a tree in one variable X.

Nothing relies on a candidate until it is proved to be a zero.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpq_poly

from ..balls import endpoints
from ..inputs import LimitError
from .switches import resolved
from .trees import (
    HALF,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    Node,
    Obstacle,
    X,
    add,
    at,
    call,
    divide,
    mul,
    number,
    power,
    subtract,
)
from .values import degree, value
from .work import cached_in_task, spend

MAX_DEGREE = 24  # of a polynomial that is factored; beyond it, bisection is quicker
MAX_HEIGHT_BITS = 1024  # of its coefficients, for the same reason
MAX_PERIODS = 64  # of a sine, cosine or tangent; more would make too many pieces
UNIT_INTERVAL = {X.data: acb(arb(0.5, 0.5))}


def rational_polynomial(u: Node) -> fmpq_poly | None:
    """Return the tree as a polynomial in X with rational coefficients, or None if it is not one.

    Also return None if the degree exceeds MAX_DEGREE (24), or if a coefficient has more than
    MAX_HEIGHT_BITS (1024) bits.
    """
    if u is X:
        return fmpq_poly([0, 1])
    if u.op == "number":
        result = fmpq_poly([fmpq(u.data.numerator, u.data.denominator)])
    else:
        spend(u.size)
        if not u.variables or degree(u) not in range(MAX_DEGREE + 1):
            return None
        known = [p for p in map(rational_polynomial, u.args) if p is not None]
        if len(known) < len(u.args):
            return None
        if u.op == "pow":
            result = known[0] ** int(u.args[1].data)
        elif u.op == "add":
            result = sum(known, fmpq_poly())
        else:
            result = math.prod(known, start=fmpq_poly([1]))
    return result if all(c.height_bits() <= MAX_HEIGHT_BITS for c in result.coeffs()) else None


def polynomial_tree(p: fmpq_poly) -> Node:
    coefficients = [number(Fraction(int(c.p), int(c.q))) for c in p.coeffs()]
    return add(*(mul(c, power(X, number(n))) if n else c for n, c in enumerate(coefficients)))


def _quadratic_zeros(u: Node) -> list[Node]:
    """Return the zeros, perhaps complex, of a polynomial u in X of degree 1 or 2."""
    left, c, right = (at(u, x) for x in (MINUS_ONE, ZERO, ONE))
    a = resolved(subtract(mul(HALF, add(right, left)), c))
    b = mul(HALF, subtract(right, left))
    if a is ZERO:
        return [divide(mul(MINUS_ONE, c), b)]
    root = power(subtract(mul(b, b), mul(number(4), a, c)), HALF)
    return [divide(subtract(mul(sign, root), b), mul(number(2), a)) for sign in (MINUS_ONE, ONE)]


def real_roots(p: fmpq_poly) -> Iterator[Node]:
    """Yield each distinct real root of p as a tree, in increasing order if p is irreducible."""
    spend(100 * p.degree() ** 2)
    for factor, _ in p.factor()[1]:
        u = polynomial_tree(factor)
        every_root: Any = factor.complex_roots()
        roots = [root.real for root, _ in every_root if root.imag.is_zero()]
        if roots and factor.degree() <= 2:
            yield from _quadratic_zeros(u)
            continue
        for low, high in sorted(map(endpoints, roots)):
            yield Node("zero", data=(u, low, high))


def _periodic_copies(angles: list[Node], period: int, inner: Node) -> list[Node]:
    """Return each angle + k·period·π, for the integers k that cover the range of `inner`.

    `inner` is the argument of a sine, cosine or tangent, as a tree in X on [0, 1]. `period` is that
    function's period in units of π. Return an empty list if `inner` may get as far as
    MAX_PERIODS (64) periods from 0.
    """
    reach = value(inner, UNIT_INTERVAL).real / (period * arb.pi())
    if not abs(reach) < MAX_PERIODS:
        return []
    turns = range(round(float(reach.lower())) - 1, round(float(reach.upper())) + 2)
    return [add(angle, mul(number(k * period), PI)) for k in turns for angle in angles]


def _preimages(node: Node, inner: Node, y: Node) -> list[Node]:
    """Return candidates for the values of `inner` at which `node` equals y.

    `inner` is the only argument of the node that depends on X. The list is empty if the node's
    operation cannot be inverted here.
    """
    others = [arg for arg in node.args if arg is not inner]
    match node.op:
        case "add":
            return [subtract(y, add(*others))]
        case "mul":
            return [divide(y, mul(*others))]
        case "pow" if inner is node.args[0]:
            roots = [power(mul(sign, y), divide(ONE, others[0])) for sign in (ONE, MINUS_ONE)]
            return [mul(sign, root) for root in roots for sign in (ONE, MINUS_ONE)]
        case "pow":
            return [divide(call("log", y), call("log", others[0]))]
        case "sin":
            return _periodic_copies([call("asin", y), subtract(PI, call("asin", y))], 2, inner)
        case "cos":
            return _periodic_copies([call("acos", y), mul(MINUS_ONE, call("acos", y))], 2, inner)
        case "tan":
            return _periodic_copies([call("atan", y)], 1, inner)
        case "exp" | "log":
            return [call("log" if node.op == "exp" else "exp", y)]
    return []


def _solutions(node: Node, y: Node) -> Iterator[Node]:
    """Yield candidates for the X at which `node` equals y.

    The operations are inverted from the outside in, as long as only one argument depends on X. What
    then remains is solved if it is a rational polynomial, or has degree 1 or 2.
    """
    varying = [arg for arg in node.args if arg.variables]
    if node is X:
        yield y
    elif len(varying) == 1:
        for target in _preimages(node, varying[0], y):
            with suppress(Obstacle, LimitError):  # the limit on work recurs at the next step
                target = resolved(target)
                if value(target, {}).imag.is_zero():
                    yield from _solutions(varying[0], target)
    else:
        p = rational_polynomial(subtract(node, y))
        if p is not None:
            yield from real_roots(p)
        elif degree(node) in (1, 2):
            yield from _quadratic_zeros(subtract(node, y))


@cached_in_task
def proposed_zeros(u: Node) -> list[Node]:
    """Return candidates for the zeros of u, as constant trees. The list may miss some zeros."""
    found = []
    for point in _solutions(u, ZERO):
        with suppress(Obstacle, LimitError):
            found.append(resolved(point))
    return found
