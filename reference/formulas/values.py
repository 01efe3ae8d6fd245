"""Evaluation of expression trees in Arb's ball arithmetic: values, enclosures and Taylor series."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import acb, acb_series, arb, ctx

from ..balls import ball, endpoints, precision
from .trees import ANALYTIC, CHOICES, RELATIONS, Node, Obstacle, X, as_integer, branches
from .work import BITS

GUARD_BITS = 32  # for the rounding errors in a constant
MAX_LOST_BITS = 2**15  # enough for two constants near the limit e^10000 to cancel
MAX_DEGREE = 80  # beyond it, the exact expansion of a polynomial cancels too many digits
NO_VALUE = acb("nan", "nan")

Point = Mapping[int, acb]  # a ball for each index of a variable


class NotAnalytic(Obstacle):
    """Raised for a part of a tree that is not proved analytic on the given ball."""

    def __init__(self, part: Node) -> None:
        super().__init__(part, "is singular on [0, 1], or too nearly so")


def sign_of(value: acb) -> int:
    """Return 1 or −1 if the whole ball is real and has that sign, and otherwise 0."""
    real = value.imag.is_zero()
    if real and value.real > 0:
        return 1
    return -1 if real and value.real < 0 else 0


def middle(x: arb) -> Fraction:
    """Return the midpoint of the ball as an exact fraction."""
    return endpoints(x.mid())[0]


# Values at a point, with the principal branches


def _value_of_switch(op: str, values: list[acb]) -> acb:
    """Return the ball of `op` (abs, sign, floor, max, min or a comparison) on these arguments.

    A comparison gives 1 or 0, or a NaN ball if the arguments' balls do not decide it. All but abs
    and sign give a NaN ball for an argument that may be complex.
    """
    if op == "abs":
        return acb(abs(values[0]))
    if op == "sign":
        return values[0].sgn()
    if not all(value.imag.is_zero() for value in values):
        return NO_VALUE
    reals = [value.real for value in values]
    if op not in RELATIONS:
        return acb(reals[0].floor() if op == "floor" else reduce(getattr(arb, op), reals))
    gap = values[0] - values[1]
    return acb(RELATIONS[op](sign_of(gap), 0)) if sign_of(gap) or gap.is_zero() else NO_VALUE


def _value_of_choice(node: Node, point: Point) -> acb:
    """Return a ball around the value of the branch that a piecewise node takes at the point.

    `point` maps each variable's index to a ball. Return a NaN ball if a condition is undecided, or
    if no condition holds.
    """
    for condition, branch in branches(node):
        holds = value(condition, point)
        if not holds.is_zero():
            return value(branch, point) if holds == 1 else NO_VALUE
    return NO_VALUE


def value(node: Node, point: Point) -> acb:
    """Return a ball around the tree's value at `point`, which maps each index j to a ball for x_j.

    The ball is not finite if the tree has no finite value there, or if it is unclear which branch
    is taken.
    """
    match node.op:
        case "number":
            return acb(ball(node.data))
        case "variable":
            return point[node.data]
        case "pi":
            return acb.pi()
        case "zero":
            return _enclosed_zero(node, ctx.prec)
    if point and not node.variables:
        return constant(node)
    if node.op in CHOICES:
        return _value_of_choice(node, point)
    return applied(node, [value(arg, point) for arg in node.args])


def applied(node: Node, values: list[acb]) -> acb:
    """Return the ball of the node's operation on these values of its arguments."""
    if not all(each.is_finite() for each in values):
        return NO_VALUE
    match node.op:
        case "add":
            return sum(values, acb(0))
        case "mul":
            return math.prod(values, start=acb(1))
        case "pow":
            return values[0] ** values[1]
        case "foreign":
            return node.data.guess(values)
    return (
        getattr(values[0], node.op)() if node.op in ANALYTIC else _value_of_switch(node.op, values)
    )


def is_accurate(number: acb, bits: int) -> bool:
    """Return whether the ball has `bits` bits of relative accuracy, and shows whether it is real.

    It shows that if its imaginary part is exactly 0, or excludes 0.
    """
    imaginary = number.imag
    return number.rel_accuracy_bits() >= bits and (imaginary.is_zero() or abs(imaginary) > 0)


@lru_cache(maxsize=20_000)
def _constant(node: Node, bits: int) -> acb:
    extra = GUARD_BITS
    while True:
        with precision(bits + extra):
            result = value(node, {})
        if is_accurate(result, bits) or extra >= MAX_LOST_BITS:
            return result
        extra *= 4


def constant(node: Node) -> acb:
    """Return a ball around the value of a tree without variables.

    The ball is accurate to the working precision, and to at least BITS (256) bits, unless the
    tree's terms cancel in more than MAX_LOST_BITS (2^15) bits.
    """
    return _constant(node, max(ctx.prec, BITS))


def position(point: Node) -> arb:
    """Return a real ball around a point of the real line that is given as a constant tree."""
    return constant(point).real


@lru_cache(maxsize=1024)
def _enclosed_zero(node: Node, bits: int) -> acb:
    """Return a ball, of about `bits` bits, around the constant that a node "zero" stands for.

    `node.data` is (u, low, high), and the constant is the only zero of the monotone function u
    between the rationals low and high. This is the interval Newton method: by the mean value
    theorem, no step can lose the zero.
    """
    u, low, high = node.data
    with precision(max(bits, BITS)):
        around = ball(low).union(ball(high))
        while True:
            centre, slope = around.mid(), taylor(u, around, 2)[1]
            narrower = centre - (enclosure(u, acb(centre)) / slope).real
            if not 8 * narrower.rad() < 7 * around.rad():
                return acb(around)
            around = narrower


# Enclosures that prove a function of X analytic


def _constant_term(u: Any) -> acb:
    """Return the constant term of u if u is a power series, and u itself if it is a ball."""
    return (u.coeffs() or [acb(0)])[0] if isinstance(u, acb_series) else u


def _logarithm(u: Any, node: Node) -> Any:
    """Return log u for a ball or power series u.

    Raise NotAnalytic if u, or its constant term, may meet the branch cut (−∞, 0]. `node` is the
    part of the formula that the error names.
    """
    start = _constant_term(u)
    if not (start.real > 0 or abs(start.imag) > 0):  # it may meet the branch cut
        raise NotAnalytic(node)
    return u.log()


def _inverse(u: Any, node: Node) -> Any:
    """Return 1/u for a ball or power series u.

    Raise NotAnalytic if u, or its constant term, may be 0. `node` is the part of the formula that
    the error names.
    """
    if not abs(_constant_term(u)) > 0:
        raise NotAnalytic(node)
    return 1 / u


def _power(node: Node, x: Any) -> Any:
    base, exponent = node.args
    n = as_integer(exponent)
    if n is None:
        return (enclosure(exponent, x) * _logarithm(enclosure(base, x), node)).exp()
    factor = _inverse(enclosure(base, x), node) if n < 0 else enclosure(base, x)
    result = acb(1)
    for digit in f"{abs(n):b}":  # flint's power of a series needs a constant term
        result = result * result * factor if digit == "1" else result * result
    return result


def _function(node: Node, u: Any) -> Any:
    match node.op:
        case "log":
            return _logarithm(u, node)
        case "tan" | "sinh" | "cosh" | "tanh" if isinstance(u, acb):  # at a pole it is not finite
            return getattr(u, node.op)()
        case "tan":
            return u.sin() * _inverse(u.cos(), node)
        case "sinh":
            return (u.exp() - (-u).exp()) / 2
        case "cosh":
            return (u.exp() + (-u).exp()) / 2
        case "tanh":
            return 1 - 2 * _inverse((2 * u).exp() + 1, node)
        case "atan" if not (abs(_constant_term(u).imag) < 1 or abs(_constant_term(u).real) > 0):
            raise NotAnalytic(node)
        case "asin" | "acos":  # 1 − u² is on the cut of log exactly when u is on their cuts
            angle = (u * (-_logarithm(1 - u * u, node) / 2).exp()).atan()
            return angle if node.op == "asin" else acb.pi() / 2 - angle
    return getattr(u, node.op)()


def enclosure(node: Node, x: Any) -> Any:
    """Return an enclosure of a one-variable tree, with x in place of its variable X.

    x is a complex ball or a power series with ball coefficients, and so is the result; a constant
    tree always gives a ball. Raise NotAnalytic unless each part of the tree is proved analytic
    there. The tree must have no abs, floor or other choice of branch that depends on X.
    """
    if node is X:
        return x
    if not node.variables:
        result = constant(node)
    elif node.op == "add":
        result = sum((enclosure(arg, x) for arg in node.args), acb(0))
    elif node.op == "mul":
        result = math.prod((enclosure(arg, x) for arg in node.args), start=acb(1))
    elif node.op == "pow":
        result = _power(node, x)
    else:
        result = _function(node, enclosure(node.args[0], x))
    if not _constant_term(result).is_finite():
        raise NotAnalytic(node)
    return result


def taylor(node: Node, centre: arb, terms: int) -> list[acb]:
    """Return the first `terms` Taylor coefficients of a tree in X, from the 0-th on.

    The balls are valid for every expansion point in the ball `centre`. Raise NotAnalytic unless the
    tree is proved analytic there.
    """
    cap, ctx.cap = ctx.cap, max(terms, 2)
    try:
        series = enclosure(node, acb_series([centre, 1], prec=ctx.cap))
    finally:
        ctx.cap = cap
    known = series.coeffs() if isinstance(series, acb_series) else [series]
    return (known + [acb(0)] * terms)[:terms]


def degree(node: Node) -> int | None:
    """Return an upper bound on the degree of a tree that is written as a polynomial in X.

    X is the tree's one variable, and a constant has degree 0. Return None for any other tree, or if
    the bound exceeds MAX_DEGREE (80).
    """
    if not node.variables or node is X:
        return int(node is X)
    degrees = [n for n in map(degree, node.args) if n is not None]
    if len(degrees) < len(node.args):
        return None
    n = as_integer(node.args[1]) if node.op == "pow" else None
    if n is not None and n >= 0:
        total = degrees[0] * n
    elif node.op in ("add", "mul"):
        total = max(degrees) if node.op == "add" else sum(degrees)
    else:
        return None
    return total if total <= MAX_DEGREE else None
