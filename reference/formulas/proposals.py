"""Closed forms that may be zeros of a function of X. Nothing relies on them until it is proved."""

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
from .work import remembered, spend

MAX_DEGREE = 24  # of a polynomial that is factored; beyond it, bisection is quicker
MAX_HEIGHT_BITS = 1024  # of its coefficients, for the same reason
MAX_PERIODS = 64  # of a sine, cosine or tangent; more would make too many pieces
UNIT_INTERVAL = {X.data: acb(arb(0.5, 0.5))}


def rational_polynomial(u: Node) -> fmpq_poly | None:
    """The tree as a polynomial, if it is one with rational coefficients and of a modest size."""
    if u is X:
        return fmpq_poly([0, 1])
    if u.op == "number":
        result = fmpq_poly([fmpq(u.data.numerator, u.data.denominator)])
    else:
        spend(u.size)
        if not u.variables or degree(u) not in range(MAX_DEGREE + 1):
            return None
        known = [p for arg in u.args if (p := rational_polynomial(arg)) is not None]
        if len(known) < len(u.args):
            return None
        if u.op == "pow":
            result = known[0] ** int(u.args[1].data)
        else:
            result = (
                sum(known, fmpq_poly()) if u.op == "add" else math.prod(known, start=fmpq_poly([1]))
            )
    return result if all(c.height_bits() <= MAX_HEIGHT_BITS for c in result.coeffs()) else None


def polynomial_tree(p: fmpq_poly) -> Node:
    coefficients = [number(Fraction(int(c.p), int(c.q))) for c in p.coeffs()]
    return add(*(mul(c, power(X, number(n))) if n else c for n, c in enumerate(coefficients)))


def _by_formula(u: Node) -> list[Node]:
    """The zeros of a polynomial ax² + bx + c."""
    left, c, right = (at(u, x) for x in (MINUS_ONE, ZERO, ONE))
    a = resolved(subtract(mul(HALF, add(right, left)), c))
    b = mul(HALF, subtract(right, left))
    if a is ZERO:
        return [divide(mul(MINUS_ONE, c), b)]
    root = power(subtract(mul(b, b), mul(number(4), a, c)), HALF)
    return [divide(subtract(mul(sign, root), b), mul(number(2), a)) for sign in (MINUS_ONE, ONE)]


def real_roots(p: fmpq_poly) -> Iterator[Node]:
    """Each once, and for an irreducible p from left to right."""
    spend(100 * p.degree() ** 2)
    for factor, _ in p.factor()[1]:
        u = polynomial_tree(factor)
        every_root: Any = factor.complex_roots()
        roots = [root.real for root, _ in every_root if root.imag.is_zero()]
        if roots and factor.degree() <= 2:
            yield from _by_formula(u)
            continue
        for low, high in sorted(map(endpoints, roots)):
            yield Node("zero", data=(u, low, high))


def _periodic(angles: list[Node], period: int, inner: Node) -> list[Node]:
    """The angles, plus those multiples of period·π that the inner function can reach."""
    reach = value(inner, UNIT_INTERVAL).real / (period * arb.pi())
    if not abs(reach) < MAX_PERIODS:
        return []
    turns = range(round(float(reach.lower())) - 1, round(float(reach.upper())) + 2)
    return [add(angle, mul(number(k * period), PI)) for k in turns for angle in angles]


def _preimages(node: Node, inner: Node, y: Node) -> list[Node]:
    """Values of the node's one varying argument, `inner`, at which the node may be y."""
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
            return _periodic([call("asin", y), subtract(PI, call("asin", y))], 2, inner)
        case "cos":
            return _periodic([call("acos", y), mul(MINUS_ONE, call("acos", y))], 2, inner)
        case "tan":
            return _periodic([call("atan", y)], 1, inner)
        case "exp" | "log":
            return [call("log" if node.op == "exp" else "exp", y)]
    return []


def _solutions(node: Node, y: Node) -> Iterator[Node]:
    """Undoes the operations from the outside in, while X is in one place."""
    varying = [arg for arg in node.args if arg.variables]
    if node is X:
        yield y
    elif len(varying) == 1:
        for target in _preimages(node, varying[0], y):
            with suppress(Obstacle, LimitError):  # the next step is counted all the same
                if value(target := resolved(target), {}).imag.is_zero():
                    yield from _solutions(varying[0], target)
    elif (p := rational_polynomial(subtract(node, y))) is not None:
        yield from real_roots(p)
    elif degree(node) in (1, 2):
        yield from _by_formula(subtract(node, y))


@remembered
def proposed_zeros(u: Node) -> list[Node]:
    found = []
    for point in _solutions(u, ZERO):
        with suppress(Obstacle, LimitError):
            found.append(resolved(point))
    return found
