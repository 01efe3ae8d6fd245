"""From text to a tree in x1, …, xd, with nothing changed but that products are written out."""

import ast
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce

from .. import inputs
from ..inputs import InputError, LimitError, shown
from ..parsing import Parsed, Unreadable, parse
from . import spellings
from .printing import written
from .switches import resolved
from .trees import (
    ANALYTIC,
    HALF,
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    E,
    I,
    Node,
    X,
    call,
    cases,
    foreign_part,
    number,
    variable,
)
from .work import current

MAX_DIMENSION = 1000
MAX_TEXT = 10_000  # characters
MAX_PARTS = 100_000  # numbers, variables and operations, with products and sums written out
MAX_DEPTH = 100  # of operations inside each other; Python's stack must hold a walk through them

CONSTANTS = {"pi": PI, "e": E, "E": E, "I": I}
UNARY = {name: name for name in (*ANALYTIC, "abs", "sign", "floor")} | {"ln": "log", "Abs": "abs"}
EXTREMES = {"max": "max", "Max": "max", "min": "min", "Min": "min"}
LOOPS = {"prod": "mul", "Product": "mul", "sum": "add", "Sum": "add"}
FUNCTIONS = (*UNARY, *EXTREMES, *LOOPS, "sqrt", "Piecewise")
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
EXAMPLE = "exp(sin(2*pi*x1)) * (1 + x2^2)"

Bound = Mapping[str, Node]  # the values of names: d, the listed variables, and indices of loops


def indexed(j: int) -> Node:
    """x_j, counted from 1."""
    if j < 1:
        raise InputError(f"variables are counted from x1, but the formula has x{shown(j)}")
    return variable(inputs.integer(j, "the index of a variable", 1, MAX_DIMENSION))


def require_few(parts: int) -> None:
    if parts > MAX_PARTS:
        raise LimitError(
            f"a formula is limited to {MAX_PARTS} parts, with its products written out"
        )


def rational_value(node: Node) -> Fraction | None:
    """That of a constant which is proved to be rational."""
    if node.variables or foreign_part(node):
        return None
    return resolved(node).data if resolved(node).op == "number" else None


def integer_value(node: Node, role: str) -> int:
    if (n := rational_value(node)) is None or n.denominator > 1:
        raise InputError(f"{role} must be a whole number, got {shown(written(node))}")
    return n.numerator


def span(first: Node, last: Node, name: str) -> range:
    """The indices of a product or sum. sympy's Sum and Product give a backward one a meaning."""
    start, end = (integer_value(limit, "a limit of a product or sum") for limit in (first, last))
    require_few(end - start)
    if name[0].isupper() and end < start - 1:
        raise InputError(
            f"a product or sum from {shown(start)} down to {shown(end)} could be empty, or be "
            "inverted as in sympy: put the smaller limit first"
        )
    return range(start, max(start, end + 1))


def joined(op: str, nodes: Sequence[Node]) -> Node:
    """A sum, product, maximum or minimum, as it stands."""
    return (
        Node(op, nodes) if len(nodes) > 1 else nodes[0] if nodes else ONE if op == "mul" else ZERO
    )


class _Reader:
    def __init__(self, parsed: Parsed, d: int | None, names: Sequence[str]) -> None:
        self.parsed, self.d, self.names = parsed, d, names
        self.parts = self.bare = self.numbered = 0  # the last two count x, and x1, x2, …

    def _variable(self, index: Node) -> Node:
        self.numbered += 1
        return indexed(integer_value(index, "the index of a variable"))

    def _name(self, name: str, bound: Bound) -> Node:
        if name in bound or name in CONSTANTS:
            return bound.get(name) or CONSTANTS[name]
        if match := re.fullmatch(r"x_?(\d{1,9}|[a-z])", name):
            index = number(int(match[1])) if match[1].isdigit() else bound.get(match[1])
            if index is not None and not index.variables:
                return self._variable(index)
        if name == "d":
            raise Unreadable("it uses the dimension d, so give that: d= in Python, or --dim")
        if name == "x" and not self.names:
            self.bare += 1
            return variable(1)
        own = ", ".join(self.names[:6]) or "x1, x2, …, or xj inside prod(…)"
        raise Unreadable(
            f"{spellings.shortened(name)} is unknown. The variables are {own}. The functions are "
            f"{', '.join(name for name in FUNCTIONS if name.islower())} and Piecewise"
        )

    def _refuse_vector(self, name: str, bare_before: int) -> None:
        if self.bare > bare_before and (self.d or 1) > 1:
            raise Unreadable(
                f"inside {name}(…), x could mean x1 or all the variables: write x1, or "
                + ("xj" if name in LOOPS else f"{name}(x1, x2, …)")
            )

    def _loop(self, name: str, arguments: list[ast.expr], bound: Bound) -> Node:
        match arguments:
            case [body] if self.d:
                index, indices = "j", range(1, self.d + 1)
            case [body, ast.Tuple(elts=[ast.Name(id=index), first, last])] | [
                body,
                ast.Name(id=index),
                first,
                last,
            ]:
                indices = span(self.value(first, bound), self.value(last, bound), name)
            case _:
                raise Unreadable(f"write {name}(…, j, 1, 10), or {name}(…) and give the dimension")
        bare = self.bare
        terms = [self.value(body, {**bound, index: number(j)}) for j in indices]
        self._refuse_vector(name, bare)
        return joined(LOOPS[name], terms)

    def _condition(self, node: ast.expr, bound: Bound) -> Node:
        match node:
            case ast.Constant(value=True):
                return ONE
            case ast.Compare(left, ops, rest) if all(type(op) in RELATIONS for op in ops):
                sides = [self.value(side, bound) for side in (left, *rest)]
                kinds = (RELATIONS[type(op)] for op in ops)
                op, tests = (
                    "and",
                    [self._typed(node, test) for test in map(call, kinds, sides, sides[1:])],
                )
            case ast.BoolOp(join, parts):
                op = "and" if isinstance(join, ast.And) else "or"
                tests = [self._condition(part, bound) for part in parts]
            case ast.BinOp(left, ast.BitAnd() | ast.BitOr() as join, right):
                op = "and" if isinstance(join, ast.BitAnd) else "or"
                tests = [self._condition(left, bound), self._condition(right, bound)]
            case _:
                raise Unreadable("a condition compares with <, <=, > or >=, as in x1 < 1/2")
        return reduce(partial(call, op), tests)

    def _branch(self, node: ast.expr, bound: Bound) -> tuple[Node, Node]:
        if not isinstance(node, ast.Tuple) or len(node.elts) != 2:
            raise Unreadable("write Piecewise((value, condition), …, (value, True))")
        return self._condition(node.elts[1], bound), self.value(node.elts[0], bound)

    def _cases(self, node: ast.expr, bound: Bound) -> Node:
        pairs = []  # a loop, since a long chain of else is a deep tree
        while isinstance(node, ast.IfExp):
            pairs.append((self._condition(node.test, bound), self.value(node.body, bound)))
            node = node.orelse
        return cases(*pairs, (ONE, self.value(node, bound)))

    def _call(self, name: str, arguments: list[ast.expr], bound: Bound) -> Node:
        if name in LOOPS:
            return self._loop(name, arguments, bound)
        if name == "Piecewise" and arguments:
            return cases(*(self._branch(node, bound) for node in arguments))
        bare = self.bare
        values = [self.value(node, bound) for node in arguments]
        if name in EXTREMES and values:
            if len(values) == 1:
                self._refuse_vector(name, bare)
            return joined(EXTREMES[name], values)
        if len(values) != 1:
            raise Unreadable(f"{name} takes one argument" if values else f"{name}() is empty")
        return call("pow", values[0], HALF) if name == "sqrt" else call(UNARY[name], *values)

    def _sum(self, node: ast.expr, bound: Bound) -> Node:
        terms = []  # a loop, since a long sum is a deep tree
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            term = self.value(node.right, bound)
            terms.append(term if isinstance(node.op, ast.Add) else call("mul", MINUS_ONE, term))
            node = node.left
        return call("add", self.value(node, bound), *reversed(terms))

    def _product(self, node: ast.expr, bound: Bound) -> Node:
        factors = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            factor = self.value(node.right, bound)
            if isinstance(node.op, ast.Div):
                factor = self._typed(node, call("pow", factor, MINUS_ONE))
            factors.append(factor)
            node = node.left
        return call("mul", self.value(node, bound), *reversed(factors))

    def _value(self, node: ast.expr, bound: Bound) -> Node:
        match node:
            case ast.Constant(value=int() | float() as literal) if not isinstance(literal, bool):
                return number(inputs.rational(self.parsed.spelling(node), "a number in a formula"))
            case ast.Name(id=name):
                return self._name(name, bound)
            case ast.Subscript(value=ast.Name(id="x"), slice=index):
                return self._variable(self.value(index, bound))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                value = self.value(operand, bound)
                return call("mul", MINUS_ONE, value) if isinstance(op, ast.USub) else value
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node, bound)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product(node, bound)
            case ast.BinOp(left, ast.Pow(), right):
                return call("pow", self.value(left, bound), self.value(right, bound))
            case ast.IfExp():
                return self._cases(node, bound)
            case ast.Call(ast.Name(id=name), arguments, keywords=[]) if name in FUNCTIONS:
                return self._call(name, arguments, bound)
            case ast.Compare():
                raise Unreadable(
                    f"a comparison is no number: write (1 if {self.parsed.typed(node)} else 0)"
                )
        raise Unreadable("")

    def _typed(self, source: ast.expr, node: Node) -> Node:
        if node.args and node not in (typed := current.get().typed):
            typed[node] = self.parsed.typed(source)
        return node

    def value(self, node: ast.expr, bound: Bound) -> Node:
        self.parts += 1
        require_few(self.parts)
        return self._typed(node, self._value(node, bound))


def _read(text: str, d: int | None, names: Sequence[str]) -> Node:
    spellings.refuse_ambiguous(text, names)
    reader = _Reader(parse(text, FUNCTIONS), d, names)
    bound = {"d": number(d)} if d else {}
    bound |= {name: variable(j) for j, name in enumerate(names, 1)}
    formula = reader.value(reader.parsed.tree, bound)
    if reader.bare and reader.numbered:
        raise Unreadable("it has x beside other variables: number it")
    return formula


def in_one_variable(parsed: Parsed, names: Sequence[str]) -> Node:
    """The tree of a text in which each of these names means X."""
    return _Reader(parsed, None, names).value(parsed.tree, dict.fromkeys(names, X))


def _advice(text: str, d: int | None, names: Sequence[str], cause: str) -> str:
    """The formula in our spelling if that can be read, or else what is wrong with it."""
    ours = spellings.translated(text)
    if ours != text and not names:
        try:
            _read(ours, d, names)
        except Unreadable as remaining:
            cause = cause or str(remaining)
        except InputError:
            pass
        else:
            return f"write {ours}"
    return spellings.hint(text) or cause or f"write one such as {EXAMPLE}"


def from_text(text: str, d: int | None, names: Sequence[str]) -> Node:
    if len(text) > MAX_TEXT:
        raise LimitError(f"a formula is limited to {MAX_TEXT} characters: prod(…) may shorten it")
    try:
        return _read(text, d, names)
    except spellings.Ambiguous as cause:
        advice = str(cause)
    except Unreadable as cause:
        advice = _advice(text, d, names, str(cause))
    raise InputError(f"the formula '{spellings.shortened(text)}' cannot be read: {advice}")
