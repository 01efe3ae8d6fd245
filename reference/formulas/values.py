"""Arb's balls for a tree: its value at a point, or an analytic enclosure on a complex ball."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import acb, acb_series, arb, ctx

from ..balls import ball, endpoints, precision
from .trees import ANALYTIC, CHOICES, RELATIONS, Node, Obstacle, X, branches, whole
from .work import BITS

GUARD_BITS = 32  # for the rounding errors in a constant
MAX_LOST_BITS = 2**15  # enough for two constants near the limit e^10000 to cancel
MAX_DEGREE = 80  # beyond it, the exact expansion of a polynomial cancels too many digits
NO_VALUE = acb("nan", "nan")

Point = Mapping[int, acb]  # a ball for each index of a variable


class NotAnalytic(Obstacle):
    def __init__(self, part: Node) -> None:
        super().__init__(part, "is singular on [0, 1], or too nearly so")


def sign_of(value: acb) -> int:
    """1 or −1 if the whole ball is real with that sign, and else 0."""
    real = value.imag.is_zero()
    return 1 if real and value.real > 0 else -1 if real and value.real < 0 else 0


def middle(x: arb) -> Fraction:
    return endpoints(x.mid())[0]


# Values at a point, with the principal branches


def _switch(op: str, values: list[acb]) -> acb:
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


def _chosen(node: Node, point: Point) -> acb:
    for condition, branch in branches(node):
        if not (holds := value(condition, point)).is_zero():
            return value(branch, point) if holds == 1 else NO_VALUE
    return NO_VALUE


def value(node: Node, point: Point) -> acb:
    """The ball is not finite if the value is not, or if it is unclear which branch is taken."""
    match node.op:
        case "number":
            return acb(ball(node.data))
        case "variable":
            return point[node.data]
        case "pi":
            return acb.pi()
        case "zero":
            return _zero(node, ctx.prec)
    if point and not node.variables:
        return constant(node)
    if node.op in CHOICES:
        return _chosen(node, point)
    values = [value(arg, point) for arg in node.args]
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
    return getattr(values[0], node.op)() if node.op in ANALYTIC else _switch(node.op, values)


def is_sharp(number: acb, bits: int) -> bool:
    """Whether a ball has so many correct bits, and shows whether it is real."""
    imaginary = number.imag
    return number.rel_accuracy_bits() >= bits and (imaginary.is_zero() or abs(imaginary) > 0)


@lru_cache(maxsize=20_000)
def _constant(node: Node, bits: int) -> acb:
    extra = GUARD_BITS
    while True:
        with precision(bits + extra):
            result = value(node, {})
        if is_sharp(result, bits) or extra >= MAX_LOST_BITS:
            return result
        extra *= 4


def constant(node: Node) -> acb:
    """To the working precision, unless its terms cancel in more than MAX_LOST_BITS bits."""
    return _constant(node, max(ctx.prec, BITS))


def position(point: Node) -> arb:
    return constant(point).real


@lru_cache(maxsize=1024)
def _zero(node: Node, bits: int) -> acb:
    """Newton's method on intervals: by the mean value theorem, no step can lose the zero."""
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


def _start(u: Any) -> acb:
    """A ball itself, or the constant term of a series."""
    return (u.coeffs() or [acb(0)])[0] if isinstance(u, acb_series) else u


def _logarithm(u: Any, node: Node) -> Any:
    start = _start(u)
    if not (start.real > 0 or abs(start.imag) > 0):  # it may meet the branch cut
        raise NotAnalytic(node)
    return u.log()


def _inverse(u: Any, node: Node) -> Any:
    if not abs(_start(u)) > 0:
        raise NotAnalytic(node)
    return 1 / u


def _power(node: Node, x: Any) -> Any:
    base, exponent = node.args
    if (n := whole(exponent)) is None:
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
        case "atan" if not (abs(_start(u).imag) < 1 or abs(_start(u).real) > 0):
            raise NotAnalytic(node)
        case "asin" | "acos":  # 1 − u² meets the cut of the logarithm just where u meets theirs
            angle = (u * (-_logarithm(1 - u * u, node) / 2).exp()).atan()
            return angle if node.op == "asin" else acb.pi() / 2 - angle
    return getattr(u, node.op)()


def enclosure(node: Node, x: Any) -> Any:
    """The value of a tree without switches on the ball or series x, where it must be analytic."""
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
    if not _start(result).is_finite():
        raise NotAnalytic(node)
    return result


def taylor(node: Node, centre: arb, terms: int) -> list[acb]:
    """The first coefficients, for every centre in the ball."""
    cap, ctx.cap = ctx.cap, max(terms, 2)
    try:
        series = enclosure(node, acb_series([centre, 1], prec=ctx.cap))
    finally:
        ctx.cap = cap
    known = series.coeffs() if isinstance(series, acb_series) else [series]
    return (known + [acb(0)] * terms)[:terms]


def degree(node: Node) -> int | None:
    """A bound on the degree of a polynomial in X, or None for any other function."""
    if not node.variables or node is X:
        return int(node is X)
    degrees = [n for arg in node.args if (n := degree(arg)) is not None]
    if len(degrees) < len(node.args):
        return None
    if node.op == "pow" and (n := whole(node.args[1])) is not None and n >= 0:
        total = degrees[0] * n
    elif node.op in ("add", "mul"):
        total = max(degrees) if node.op == "add" else sum(degrees)
    else:
        return None
    return total if total <= MAX_DEGREE else None
