"""Converting a sympy expression to an expression tree.

On the way, sympy evaluates nothing but exact values at rational arguments, such as factorials.
"""

import functools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from .. import inputs
from ..inputs import InputError, shown
from . import reading, spellings
from .foreign import MAX_TABULATED, Foreign
from .proposals import real_roots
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
from .values import constant, position
from .work import task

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
_ANY_NUMBER_OF_ARGUMENTS = ("add", "mul", "max", "min")


def _operation(node: Expr, args: list[Node]) -> Node:
    """Return the tree that applies the operation of the sympy `node` to the trees `args`.

    The operation must be one that our trees also have, such as Add, Pow or sin. Raise InputError if
    `args` has the wrong length for it, so that no argument is dropped in silence.
    """
    op = _OPS[node.func]
    if op == "log" and len(args) == 2:
        argument, base = args
        return divide(call("log", argument), call("log", base))
    if op in _ANY_NUMBER_OF_ARGUMENTS and args:
        return reading.joined(op, args)
    expected = 2 if op == "pow" else 1
    if len(args) != expected:
        raise InputError(
            f"the formula's part {shown(node)} has {len(args)} arguments, which we cannot read: "
            f"write it with {expected}"
        )
    return Node(op, args)


class _Converter:
    """Converts sympy expressions to trees. `index` gives the tree that stands for a symbol."""

    def __init__(self, index: Callable[[Expr], Node]) -> None:
        self.index, self.parts = index, 0

    def _loop(self, loop: Expr, limits: Sequence[Any], scope: Mapping[Expr, Node]) -> Node:
        """Return the tree of `loop`, a sympy Sum or Product, written out term by term.

        `limits` has a triple (index, first, last) for each index still to be expanded, the
        outermost last. `scope` maps the indices of the enclosing loops to their current values.
        """
        if not limits:
            return self.tree(loop.function, scope)
        *inner, (index, first, last) = limits
        indices = reading.index_range(self.tree(first, scope), self.tree(last, scope), "Sum")
        terms = [self._loop(loop, inner, {**scope, index: number(j)}) for j in indices]
        return reading.joined("add" if isinstance(loop, sp.Sum) else "mul", terms)

    def _condition(self, node: Expr, scope: Mapping[Expr, Node], holds: bool = True) -> Node:
        """Return the tree of a sympy condition, or of its negation if `holds` is False.

        The tree's value is 1 for true and 0 for false. `scope` maps symbols with fixed values, such
        as the indices of enclosing sums, to their trees.
        """
        if node.func is sp.Not:
            return self._condition(node.args[0], scope, not holds)
        if node in (sp.true, sp.false):
            return ONE if bool(node) == holds else ZERO
        if _OPS.get(node.func) not in _OPPOSITES:
            raise InputError(f"the formula's condition {shown(node)} cannot be computed")
        op = _OPS[node.func] if holds else _OPPOSITES[_OPS[node.func]]
        if op in ("and", "or"):
            sides = (self._condition(side, scope, holds) for side in node.args)
            return functools.reduce(functools.partial(call, op), sides)
        return call(op, *(self.tree(side, scope) for side in node.args))

    def _function(self, node: Expr, scope: Mapping[Expr, Node]) -> Node:
        if not isinstance(node, _COMPUTABLE) or isinstance(node, sp.core.function.AppliedUndef):
            raise InputError(f"the formula's part {shown(node)} cannot be computed")
        args = [self.tree(arg, scope) for arg in node.args]
        if node.func in _OPS:
            return _operation(node, args)
        if node.func in _DEFINED:
            return _DEFINED[node.func](*args)
        values = [reading.rational_value(arg) for arg in args]
        if all(value is not None and abs(value) <= MAX_TABULATED for value in values):
            exact = node.func(*map(sp.Rational, values))
            if not exact.has(node.func):
                return self.tree(exact, {})
        return Node("foreign", args, Foreign(node.func))

    def _subscript(self, index: Expr, scope: Mapping[Expr, Node]) -> Expr:
        """Return the `index` of an x[…] as an integer, if it has a symbol that is a key of `scope`.

        `scope` maps the indices of the enclosing sums and products to their current values. An
        `index` without such a symbol is returned unchanged.
        """
        if not index.has(*scope):
            return index
        return reading.integer_value(self.tree(index, scope), "the index of a variable")

    def tree(self, node: Expr, scope: Mapping[Expr, Node]) -> Node:
        """Return the tree of the sympy expression `node`.

        `scope` maps symbols with fixed values, such as the indices of enclosing sums, to their
        trees. Any other symbol becomes the tree `self.index(symbol)`.
        """
        self.parts += 1
        reading.require_few_parts(self.parts)
        if known := scope.get(node) or _CONSTANTS.get(node):
            return known
        if node in (sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise InputError("the formula is not finite: it divides by zero, or lacks a branch")
        match node:
            case sp.Rational():
                exact = Fraction(node.p, node.q)
                if bits(exact) > MAX_BITS:
                    raise too_large()
                return number(exact)
            case sp.Float():
                return number(inputs.rational(node, "a number in a formula"))
            case sp.Symbol():
                return self.index(node)
            case sp.Indexed():
                return self.index(node.base[tuple(self._subscript(i, scope) for i in node.indices)])
            case sp.Sum() | sp.Product():
                return self._loop(node, node.limits, scope)
            case sp.Piecewise():
                pairs = ((self._condition(c, scope), self.tree(v, scope)) for v, c in node.args)
                return cases(*pairs)
            case Root():
                return node.node
            case sp.CRootOf() if node.is_real:
                polynomial = fmpq_poly([int(c) for c in reversed(node.poly.all_coeffs())])
                roots = map(resolved, real_roots(polynomial))
                return sorted(roots, key=position)[node.index]
            case sp.CRootOf() | sp.NumberSymbol():
                return Node("foreign", data=Foreign(node))
        return self._function(node, scope)


def _variable_indices(names: Sequence[str]) -> dict[str, int]:
    """Return {name: j}, where the symbol of that name stands for the variable x_j.

    If all names are like x1, x_2 or x[3], j is the number in the name. A single name of any other
    form gets j = 1. Otherwise raise InputError.
    """
    matches = {name: re.fullmatch(r"x_?[\[{]?(\d{1,9})[\]}]?", name) for name in names}
    numbered = {name: int(match[1]) for name, match in matches.items() if match}
    if len(numbered) == len(names):
        return numbered
    if len(names) == 1:
        return {names[0]: 1}
    listed = ", ".join(sorted(names)[:6])
    raise InputError(f"the order of {listed} is unknown: give it as Formula(…, variables=[…])")


def _require_distinct(symbols: Collection[Expr], order: Mapping[str, int]) -> None:
    """Raise InputError if `order`, from names to indices, gives two symbols the same index."""
    by_index: dict[int, Expr] = {}
    for symbol in symbols:
        j = order[str(symbol)]
        first = by_index.setdefault(j, symbol)
        if first == symbol:
            continue
        if str(first) == str(symbol):
            raise InputError(
                f"the formula has two different symbols named {symbol}, such as one with and one "
                "without assumptions: use one of them throughout, or rename one"
            )
        raise InputError(
            f"the different symbols {first} and {symbol} would both stand for x{j}: use one of "
            "them throughout, or give their order as Formula(…, variables=[…])"
        )


def from_sympy(expression: Expr, d: int | None, names: Sequence[str]) -> Node:
    """Return the tree of a sympy expression, in the variables x1, x2, ….

    `names` lists the names of the symbols that stand for x1, x2, …. If it is empty, the symbols'
    own names give the order, and a symbol like x[1] causes a warning that we count from 1. The
    dimension `d` is used only to drop that warning if x[d] occurs.
    """
    symbols: dict[Expr, Node] = {}
    _Converter(lambda symbol: symbols.setdefault(symbol, reading.indexed(1))).tree(expression, {})
    names_used = {str(symbol) for symbol in symbols}
    order = {name: j for j, name in enumerate(names, 1)} or _variable_indices(list(names_used))
    if unlisted := sorted(names_used - order.keys()):
        raise InputError(
            f"the formula has {unlisted[0]}, which is not among its variables: add it to "
            "variables=[…]"
        )
    _require_distinct(symbols, order)
    tree = _Converter(lambda symbol: reading.indexed(order[str(symbol)])).tree(expression, {})
    if not names:
        entries = {str(entry) for entry in expression.atoms(sp.Indexed)}
        subscripts = {order[entry] for entry in entries & names_used if entry.startswith("x[")}
        spellings.warn_of(spellings.doubts_about_subscripts(subscripts, d))
    return tree


def constant_from(expression: Expr, j: int) -> Node | None:
    """Return the constant tree that results from putting j for every symbol of the expression.

    Return None unless Arb can enclose that constant and show that it is real.
    """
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
