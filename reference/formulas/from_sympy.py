"""From a sympy expression to a tree. sympy evaluates nothing on the way but exact tables."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
from flint import acb, arb, ctx, fmpq_poly

from .. import inputs
from ..balls import precision
from ..inputs import InputError, shown
from . import reading
from .proposals import real_roots
from .sampling import to_mpmath
from .switches import resolved
from .to_sympy import CLASSES, Expr, Root, sp
from .trees import (
    HALF,
    MAX_BITS,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    E,
    I,
    Node,
    Obstacle,
    bits,
    call,
    cases,
    divide,
    foreign_part,
    mul,
    number,
    subtract,
    too_large,
)
from .values import NO_VALUE, constant, position
from .work import task

MAX_TABULATED = 1000  # sympy's exact values, such as factorials, are taken up to this argument

_OPS = {kind: op for op, kind in CLASSES.items()}
_CONSTANTS = {sp.pi: PI, sp.E: E, sp.I: I}
_COMPUTABLE = (sp.Add, sp.Mul, sp.Pow, sp.Max, sp.Min, sp.Function)
_OPPOSITES = {"<": ">=", ">": "<=", "==": "!=", "and": "or"}
_OPPOSITES |= {b: a for a, b in _OPPOSITES.items()}
_DEFINED: dict[Any, Callable[..., Node]] = {
    sp.Heaviside: lambda u, at_zero=HALF: cases(
        (call("<", u, ZERO), ZERO), (call(">", u, ZERO), ONE), (ONE, at_zero)
    ),
    sp.ceiling: lambda u: mul(MINUS_ONE, call("floor", mul(MINUS_ONE, u))),
    sp.frac: lambda u: subtract(u, call("floor", u)),
    sp.Mod: lambda u, m: subtract(u, mul(m, call("floor", divide(u, m)))),
}


@functools.cache
def _library_function(function: Any, count: int, arrays: bool) -> Callable[..., Any]:
    """sympy knows which function of scipy, numpy or mpmath stands for each of its own."""
    arguments = sp.symbols(f"a:{count}", cls=sp.Dummy)
    modules = ["scipy", "numpy"] if arrays else "mpmath"
    return sp.lambdify(arguments, function(*arguments) if count else function, modules)


class Foreign(NamedTuple):
    """A function or constant of sympy's that we can only sample. No proof may rest on it."""

    function: Any

    def __str__(self) -> str:
        return str(self.function)

    def _apply(self, values: Sequence[Any], arrays: bool) -> Any:
        try:
            return _library_function(self.function, len(values), arrays)(*values)
        except (NameError, NotImplementedError, TypeError) as error:
            raise InputError(f"the formula's part {self} cannot be computed: {error}") from None

    def on_arrays(self, values: Sequence[Any]) -> Any:
        return self._apply(values, True)

    def guess(self, balls: Sequence[acb]) -> acb:
        """mpmath's value, as if it were exact."""
        with precision(), mpmath.workprec(min(ctx.prec, 4 * inputs.MAX_DPS)):
            try:
                result = mpmath.mpc(self._apply([to_mpmath(ball) for ball in balls], False))
            except InputError:
                raise
            except (ValueError, ArithmeticError):  # a pole
                return NO_VALUE
            return acb(arb(result.real), arb(result.imag))


class _Converter:
    def __init__(self, index: Callable[[Expr], Node]) -> None:
        self.index, self.parts = index, 0

    def _loop(self, loop: Expr, limits: Sequence[Any], bound: Mapping[Expr, Node]) -> Node:
        if not limits:
            return self.tree(loop.function, bound)
        *inner, (index, first, last) = limits
        span = reading.span(self.tree(first, bound), self.tree(last, bound), "Sum")
        terms = [self._loop(loop, inner, {**bound, index: number(j)}) for j in span]
        return reading.joined("add" if isinstance(loop, sp.Sum) else "mul", terms)

    def _condition(self, node: Expr, bound: Mapping[Expr, Node], holds: bool = True) -> Node:
        if node.func is sp.Not:
            return self._condition(node.args[0], bound, not holds)
        if node in (sp.true, sp.false):
            return ONE if bool(node) == holds else ZERO
        if _OPS.get(node.func) not in _OPPOSITES:
            raise InputError(f"the formula's condition {shown(node)} cannot be computed")
        op = _OPS[node.func] if holds else _OPPOSITES[_OPS[node.func]]
        if op in ("and", "or"):
            sides = (self._condition(side, bound, holds) for side in node.args)
            return functools.reduce(functools.partial(call, op), sides)
        return call(op, *(self.tree(side, bound) for side in node.args))

    def _function(self, node: Expr, bound: Mapping[Expr, Node]) -> Node:
        if not isinstance(node, _COMPUTABLE) or isinstance(node, sp.core.function.AppliedUndef):
            raise InputError(f"the formula's part {shown(node)} cannot be computed")
        args = [self.tree(arg, bound) for arg in node.args]
        if node.func in _OPS:
            return Node(_OPS[node.func], args)
        if node.func in _DEFINED:
            return _DEFINED[node.func](*args)
        values = [reading.rational_value(arg) for arg in args]
        if all(value is not None and abs(value) <= MAX_TABULATED for value in values):
            exact = node.func(*map(sp.Rational, values))
            if not exact.has(node.func):
                return self.tree(exact, {})
        return Node("foreign", args, Foreign(node.func))

    def _entry(self, index: Expr, bound: Mapping[Expr, Node]) -> Expr:
        """An index of x[…], with the indices of the loops put in."""
        if not index.has(*bound):
            return index
        return reading.integer_value(self.tree(index, bound), "the index of a variable")

    def tree(self, node: Expr, bound: Mapping[Expr, Node]) -> Node:
        self.parts += 1
        reading.require_few(self.parts)
        if known := bound.get(node) or _CONSTANTS.get(node):
            return known
        if node in (sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError("the formula is not finite: it divides by zero, or lacks a branch")
        match node:
            case sp.Rational():
                if bits(exact := Fraction(node.p, node.q)) > MAX_BITS:
                    raise too_large()
                return number(exact)
            case sp.Float():
                return number(inputs.rational(node, "a number in a formula"))
            case sp.Symbol():
                return self.index(node)
            case sp.Indexed():
                return self.index(node.base[tuple(self._entry(i, bound) for i in node.indices)])
            case sp.Sum() | sp.Product():
                return self._loop(node, node.limits, bound)
            case sp.Piecewise():
                pairs = ((self._condition(c, bound), self.tree(v, bound)) for v, c in node.args)
                return cases(*pairs)
            case Root():
                return node.node
            case sp.CRootOf() if node.is_real:
                polynomial = fmpq_poly([int(c) for c in reversed(node.poly.all_coeffs())])
                roots = map(resolved, real_roots(polynomial))
                return sorted(roots, key=position)[node.index]
            case sp.CRootOf() | sp.NumberSymbol():
                return Node("foreign", data=Foreign(node))
        return self._function(node, bound)


def _order(names: Sequence[str]) -> dict[str, int]:
    """Symbols are x1, x2, …, unless there is only one."""
    matches = {name: re.fullmatch(r"x_?[\[{]?(\d{1,9})[\]}]?", name) for name in names}
    numbered = {name: int(match[1]) for name, match in matches.items() if match}
    if len(numbered) == len(names):
        return numbered
    if len(names) == 1:
        return {names[0]: 1}
    listed = ", ".join(sorted(names)[:6])
    raise InputError(f"the order of {listed} is unknown: give it as Formula(…, variables=[…])")


def from_sympy(expression: Expr, names: Sequence[str]) -> Node:
    """`names` are those of the symbols that stand for x1, x2, …, if they are given."""
    met: dict[str, Node] = {}
    _Converter(lambda symbol: met.setdefault(str(symbol), reading.indexed(1))).tree(expression, {})
    order = {name: j for j, name in enumerate(names, 1)} or _order(list(met))
    if unlisted := sorted(met.keys() - order.keys()):
        raise InputError(f"the formula has {unlisted[0]}, which is not among its variables")
    return _Converter(lambda symbol: reading.indexed(order[str(symbol)])).tree(expression, {})


def constant_from(expression: Expr, j: int) -> Node | None:
    """Its value with j for every symbol, if that is real and can be enclosed."""
    try:
        with task():
            tree = _Converter(lambda symbol: ZERO).tree(
                expression, dict.fromkeys(expression.free_symbols, number(j))
            )
            value = resolved(tree)
    except Obstacle:
        return None
    if foreign_part(tree) or not constant(value).imag.is_zero():
        return None
    return value
