"""From text, or from a user's sympy expression, to an expression in x1, …, xd."""

import ast
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .. import inputs
from ..inputs import InputError, LimitError, shown
from ..parsing import Unreadable, parse, spelling
from .algebra import Expr, applied, sp, substituted

MAX_DIMENSION = 1000
MAX_TEXT = 10_000  # characters
MAX_PARTS = 100_000  # numbers, variables and operations, with products and sums written out

CONSTANTS = {"pi": sp.pi, "e": sp.E, "E": sp.E, "I": sp.I}
_NAMES = "exp log sin cos tan sinh cosh tanh asin acos atan erf sign floor"
UNARY = {name: getattr(sp, name) for name in _NAMES.split()}
UNARY |= {"ln": sp.log, "abs": sp.Abs, "Abs": sp.Abs}
EXTREMES = {"max": sp.Max, "Max": sp.Max, "min": sp.Min, "Min": sp.Min}
LOOPS = {"prod": sp.Mul, "Product": sp.Mul, "sum": sp.Add, "Sum": sp.Add}
FUNCTIONS = (*UNARY, *EXTREMES, *LOOPS, "sqrt", "Piecewise")
RELATIONS = {ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}


def variable(j: Any) -> Expr:
    """x_j, counted from 1."""
    if j < 1:
        raise InputError(f"variables are counted from x1, but the formula has x{j}")
    return sp.Symbol(f"x{inputs.integer(j, 'the index of a variable', 1, MAX_DIMENSION)}")


def place(symbol: Expr) -> int:
    """The coordinate of one of our variables, counted from 0."""
    return int(symbol.name[1:]) - 1


def _too_large() -> LimitError:
    return LimitError(f"a formula is limited to {MAX_PARTS} parts, with its products written out")


def _span(first: Expr, last: Expr) -> range:
    if not (first.is_Integer and last.is_Integer):
        raise InputError(f"a product or sum needs whole limits, got {first} and {last}")
    if last - first > MAX_PARTS:
        raise _too_large()
    return range(int(first), int(last) + 1)


class _Reader:
    def __init__(self, source: str, d: int | None) -> None:
        self.source, self.d, self.parts = source, d, 0

    def _name(self, name: str, bound: Mapping[str, Expr]) -> Expr:
        if name in bound:
            return bound[name]
        if name in CONSTANTS:
            return CONSTANTS[name]
        if indexed := re.fullmatch(r"x_?(\d{1,9}|[a-z])", name):
            if indexed[1].isdigit():
                return variable(int(indexed[1]))
            if indexed[1] in bound:
                return variable(bound[indexed[1]])
        if name == "d":
            raise Unreadable("it uses the dimension d, so give that: d= in Python, or --dim")
        if name == "x":
            return sp.Symbol("x")
        raise Unreadable(
            f"{name} is unknown. The variables are x1, x2, …, or xj inside prod(…). The functions "
            f"are {', '.join(name for name in FUNCTIONS if name.islower())} and Piecewise"
        )

    def _loop(self, name: str, arguments: list[ast.expr], bound: Mapping[str, Expr]) -> Expr:
        match arguments:
            case [body] if self.d:
                index, span = "j", range(1, self.d + 1)
            case [body, ast.Tuple(elts=[ast.Name(id=index), first, last])] | [
                body,
                ast.Name(id=index),
                first,
                last,
            ]:
                span = _span(self.value(first, bound), self.value(last, bound))
            case _:
                raise Unreadable(f"write {name}(…, j, 1, 10), or {name}(…) and give the dimension")
        return LOOPS[name](*(self.value(body, {**bound, index: sp.Integer(j)}) for j in span))

    def _condition(self, node: ast.expr, bound: Mapping[str, Expr]) -> Expr:
        match node:
            case ast.Constant(value=True):
                return sp.true
            case ast.Compare(left, ops, rest) if all(type(op) in RELATIONS for op in ops):
                sides = [self.value(side, bound) for side in (left, *rest)]
                kinds = (RELATIONS[type(op)] for op in ops)
                return sp.And(*map(applied, kinds, sides, sides[1:]))
            case ast.BoolOp(op, parts):
                join = sp.And if isinstance(op, ast.And) else sp.Or
                return join(*(self._condition(part, bound) for part in parts))
            case ast.BinOp(left, ast.BitAnd() | ast.BitOr() as op, right):
                join = sp.And if isinstance(op, ast.BitAnd) else sp.Or
                return join(self._condition(left, bound), self._condition(right, bound))
        raise Unreadable("a condition compares with <, <=, > or >=, as in x1 < 1/2")

    def _branch(self, node: ast.expr, bound: Mapping[str, Expr]) -> tuple[Expr, Expr]:
        if not isinstance(node, ast.Tuple) or len(node.elts) != 2:
            raise Unreadable("write Piecewise((value, condition), …, (value, True))")
        return self.value(node.elts[0], bound), self._condition(node.elts[1], bound)

    def _call(self, name: str, arguments: list[ast.expr], bound: Mapping[str, Expr]) -> Expr:
        if name in LOOPS:
            return self._loop(name, arguments, bound)
        if name == "Piecewise":
            return applied(sp.Piecewise, *(self._branch(node, bound) for node in arguments))
        values = [self.value(node, bound) for node in arguments]
        if name in EXTREMES and values:
            return applied(EXTREMES[name], *values)
        if len(values) != 1:
            raise Unreadable(f"{name} takes one argument")
        return (
            applied(sp.Pow, values[0], sp.S.Half)
            if name == "sqrt"
            else applied(UNARY[name], *values)
        )

    def _sum(self, node: ast.expr, bound: Mapping[str, Expr]) -> Expr:
        terms = []  # a loop, since a long sum is a deep tree
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            term = self.value(node.right, bound)
            terms.append(term if isinstance(node.op, ast.Add) else -term)
            node = node.left
        return sp.Add(self.value(node, bound), *terms)

    def _product(self, node: ast.expr, bound: Mapping[str, Expr]) -> Expr:
        factors = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            factor = self.value(node.right, bound)
            factors.append(factor if isinstance(node.op, ast.Mult) else sp.Pow(factor, -1))
            node = node.left
        return sp.Mul(self.value(node, bound), *factors)

    def value(self, node: ast.expr, bound: Mapping[str, Expr]) -> Expr:
        self.parts += 1
        if self.parts > MAX_PARTS:
            raise _too_large()
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                exact = inputs.rational(spelling(self.source, node), "a number in a formula")
                return sp.Rational(exact.numerator, exact.denominator)
            case ast.Name(id=name):
                return self._name(name, bound)
            case ast.Subscript(value=ast.Name(id="x"), slice=index):
                return variable(_span(sp.Integer(1), self.value(index, bound)).stop - 1)
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                value = self.value(operand, bound)
                return -value if isinstance(op, ast.USub) else value
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node, bound)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product(node, bound)
            case ast.BinOp(left, ast.Pow(), right):
                return applied(sp.Pow, self.value(left, bound), self.value(right, bound))
            case ast.IfExp(test, body, otherwise):
                first = self.value(body, bound), self._condition(test, bound)
                return applied(sp.Piecewise, first, (self.value(otherwise, bound), sp.true))
            case ast.Call(ast.Name(id=name), arguments, keywords=[]) if name in FUNCTIONS:
                return self._call(name, arguments, bound)
        raise Unreadable("")


def from_text(text: str, d: int | None, names: Sequence[str]) -> Expr:
    if len(text) > MAX_TEXT:
        raise LimitError(f"a formula is limited to {MAX_TEXT} characters: prod(…) may shorten it")
    bound = {"d": sp.Integer(d)} if d else {}
    bound |= {name: variable(j) for j, name in enumerate(names, 1)}
    try:
        source, tree = parse(text, FUNCTIONS)
        expression = _Reader(source, d).value(tree, bound)
    except Unreadable as cause:
        advice = str(cause) or "write one such as exp(sin(2*pi*x1)) * (1 + x2^2)"
        raise InputError(f"the formula {shown(text)} cannot be read: {advice}") from None
    if sp.Symbol("x") in expression.free_symbols and len(expression.free_symbols) > 1:
        raise InputError(f"the formula {shown(text)} has x beside other variables: number it")
    return substituted(expression, {sp.Symbol("x"): variable(1)})


def _written_out(expression: Expr) -> Expr:
    """Without sympy's Product and Sum."""
    while loops := expression.atoms(sp.Product, sp.Sum):
        loop = max(loops, key=sp.count_ops)  # an outer one
        *inner, (index, first, last) = loop.limits
        body = loop.func(loop.function, *inner) if inner else loop.function
        terms = (substituted(body, {index: sp.Integer(j)}) for j in _span(first, last))
        expression = substituted(expression, {loop: LOOPS[loop.func.__name__](*terms)})
    return expression


def _numbered(symbols: set[Expr]) -> dict[Expr, Expr]:
    matches = {symbol: re.fullmatch(r"x_?[\[{]?(\d{1,9})[\]}]?", str(symbol)) for symbol in symbols}
    numbered = {symbol: variable(int(match[1])) for symbol, match in matches.items() if match}
    if len(numbered) == len(symbols):
        return numbered
    if len(symbols) == 1:
        return dict.fromkeys(symbols, variable(1))
    names = ", ".join(sorted(map(str, symbols))[:6])
    raise InputError(f"the order of {names} is unknown: give it as Formula(…, variables=[…])")


def from_sympy(expression: Expr, variables: Sequence[Any]) -> Expr:
    expression, symbols, numbers = _written_out(expression), set(), {}
    traversal = sp.preorder_traversal(expression)
    for count, node in enumerate(traversal):
        if count > MAX_PARTS:
            raise _too_large()
        if isinstance(node, sp.Symbol | sp.Indexed):
            symbols.add(node)
        elif isinstance(node, sp.Float):
            exact = inputs.rational(node, "a number in a formula")
            numbers[node] = sp.Rational(exact.numerator, exact.denominator)
        if isinstance(node, sp.Indexed | sp.CRootOf):
            traversal.skip()
    if not variables:
        return substituted(expression, _numbered(symbols) | numbers)
    names = [str(given) for given in variables]
    if unlisted := sorted(str(symbol) for symbol in symbols if str(symbol) not in names):
        raise InputError(f"the formula has {unlisted[0]}, which is not among its variables")
    ours = {symbol: variable(names.index(str(symbol)) + 1) for symbol in symbols}
    return substituted(expression, ours | numbers)
