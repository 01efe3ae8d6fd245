"""Arb's enclosures of an analytic expression: on a complex ball, or as a Taylor series."""

import math
from functools import lru_cache
from typing import Any

from flint import acb, acb_series, arb, ctx, fmpq, fmpz_poly

from .algebra import Expr, X, Zero, sp

MAX_DEGREE = 80  # beyond it, the exact expansion of a polynomial cancels too many digits
MAX_LOGARITHM = 100_000  # of a power, so that its exact values stay small


class NotAnalytic(Exception):
    """Its argument is the smallest part that is not known to be analytic on the ball."""


class Unknown(Exception):
    """Its argument is a function for which we have no enclosure."""


def _start(value: Any) -> acb:
    """A ball itself, or the constant term of a series."""
    return (value.coeffs() or [acb(0)])[0] if isinstance(value, acb_series) else value


def _logarithm(value: Any, node: Expr) -> Any:
    start = _start(value)
    if not (start.real > 0 or start.imag > 0 or start.imag < 0):  # it may meet the branch cut
        raise NotAnalytic(node)
    return value.log()


def _inverse(value: Any, node: Expr) -> Any:
    if not abs(_start(value)) > 0:
        raise NotAnalytic(node)
    return 1 / value


def _power(node: Expr, x: Any) -> Any:
    base = enclosure(node.base, x)
    if node.exp.is_Integer:
        factor, n, result = base if node.exp > 0 else _inverse(base, node), abs(node.exp.p), acb(1)
        for digit in f"{n:b}":  # flint's power of a series needs a constant term
            result = result * result * factor if digit == "1" else result * result
        return result
    logarithm = enclosure(node.exp, x) * _logarithm(base, node)
    if not abs(_start(logarithm)) < MAX_LOGARITHM:
        raise NotAnalytic(node)
    return logarithm.exp()


def _function(node: Expr, u: Any) -> Any:
    kind = node.func
    if kind in (sp.exp, sp.sin, sp.cos, sp.erf):
        return getattr(u, kind.__name__)()
    if kind is sp.log:
        return _logarithm(u, node)
    if kind is sp.tan:
        return u.sin() * _inverse(u.cos(), node)
    if kind in (sp.sinh, sp.cosh, sp.tanh):
        odd, even = (u.exp() - (-u).exp()) / 2, (u.exp() + (-u).exp()) / 2
        return odd if kind is sp.sinh else even if kind is sp.cosh else odd * _inverse(even, node)
    if kind is sp.atan:
        if not (abs(_start(u).imag) < 1 or abs(_start(u).real) > 0):
            raise NotAnalytic(node)
        return u.atan()
    if not abs(_start(u).real) < 1:
        raise NotAnalytic(node)
    angle = (u * (-_logarithm(1 - u * u, node) / 2).exp()).atan()
    return angle if kind is sp.asin else acb.pi() / 2 - angle


_KNOWN = (sp.exp, sp.sin, sp.cos, sp.erf, sp.log, sp.tan, sp.sinh, sp.cosh, sp.tanh)
_KNOWN += (sp.atan, sp.asin, sp.acos)


def _real_root(node: Expr) -> acb:
    polynomial: Any = fmpz_poly([int(c) for c in reversed(node.poly.all_coeffs())])
    real = [root for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    if node.index >= len(real):
        raise Unknown(node)
    return sorted(real, key=lambda root: root.real.mid())[node.index]


def sign_at(u: Expr, x: arb) -> int:
    """1 or −1 if u is real with that sign on the whole ball, and else 0."""
    return sign_of(enclosure(u, acb(x)))


def sign_of(value: acb) -> int:
    real = value.imag.is_zero()
    return 1 if real and value.real > 0 else -1 if real and value.real < 0 else 0


@lru_cache(maxsize=1024)
def _bisected(zero: Expr, bits: int) -> acb:
    low, high = constant(zero.low).real, constant(zero.high).real
    at_low = sign_at(zero.u, low)
    for _ in range(bits):
        middle = ((low + high) / 2).mid()
        if not (sign := sign_at(zero.u, middle)):
            slope = taylor(zero.u, low.union(high), 2)[1]  # the mean value theorem
            return acb(middle - (enclosure(zero.u, acb(middle)) / slope).real)
        low, high = (middle, high) if sign == at_low else (low, middle)
    return acb(low.union(high))


def _of_constants(node: Expr) -> acb:
    """A switch of real constants, such as the Abs(-2) that a product over j can leave."""
    values = [constant(argument) for argument in node.args]
    if node.func is sp.Abs:
        return acb(abs(values[0]))
    if not all(value.imag.is_zero() for value in values):
        raise Unknown(node)
    extreme = values[0].real
    for value in values[1:]:
        extreme = extreme.max(value.real) if node.func is sp.Max else extreme.min(value.real)
    return acb(extreme)


def enclosure(node: Expr, x: Any) -> Any:
    """The value at the ball or series x. A result proves that the expression is analytic there."""
    if node == X:
        return x
    if node.is_Rational:
        return acb(fmpq(node.p, node.q))
    if node in (sp.pi, sp.E, sp.I):
        return acb.pi() if node is sp.pi else acb(1).exp() if node is sp.E else acb(0, 1)
    if isinstance(node, sp.CRootOf):
        return _real_root(node)
    if isinstance(node, Zero):
        return _bisected(node, ctx.prec)
    if node.is_Add:
        result = sum((enclosure(argument, x) for argument in node.args), acb(0))
    elif node.is_Mul:
        result = math.prod((enclosure(argument, x) for argument in node.args), start=acb(1))
    elif node.is_Pow:
        result = _power(node, x)
    elif node.func in _KNOWN:
        result = _function(node, enclosure(node.args[0], x))
    elif node.func in (sp.Abs, sp.Max, sp.Min) and not node.free_symbols:
        result = _of_constants(node)
    else:
        raise Unknown(node)
    if not _start(result).is_finite():
        raise NotAnalytic(node)
    return result


@lru_cache(maxsize=20_000)
def _constant(node: Expr, bits: int) -> acb:
    return enclosure(node, None)


def constant(node: Expr) -> acb:
    """At the working precision."""
    return _constant(node, ctx.prec)


def taylor(node: Expr, centre: arb, terms: int) -> list[acb]:
    """The first coefficients, for every centre in the ball."""
    cap, ctx.cap = ctx.cap, max(terms, 2)
    try:
        series = enclosure(node, acb_series([centre, 1], prec=ctx.cap))
    finally:
        ctx.cap = cap
    known = series.coeffs() if isinstance(series, acb_series) else [series]
    return (known + [acb(0)] * terms)[:terms]


def degree(node: Expr) -> int | None:
    """A bound on the degree of a polynomial in x, or None for any other function."""
    if not node.free_symbols or node == X:
        return int(node == X)
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        inner = degree(node.base)
        total = None if inner is None else inner * int(node.exp)
    elif node.is_Add or node.is_Mul:
        parts = [part for part in map(degree, node.args) if part is not None]
        total = None if len(parts) < len(node.args) else (max if node.is_Add else sum)(parts)
    else:
        total = None
    return total if total is not None and total <= MAX_DEGREE else None
