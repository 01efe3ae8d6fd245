"""Reading a formula's text into an expression tree in x1, …, xd.

Nothing is simplified, but prod(…) and sum(…) are written out term by term.
"""

import ast
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce

from .. import inputs
from ..inputs import InputError, LimitError, shown
from ..parsing import Parsed, Unreadable, doubts_about_powers, parse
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
MAX_DEPTH = 100  # of nested operations; a recursion through them must fit in Python's stack

CONSTANTS = {"pi": PI, "e": E, "E": E, "I": I}
UNARY = {name: name for name in (*ANALYTIC, "abs", "sign", "floor")} | {"ln": "log", "Abs": "abs"}
EXTREMES = {"max": "max", "Max": "max", "min": "min", "Min": "min"}
LOOPS = {"prod": "mul", "Product": "mul", "sum": "add", "Sum": "add"}
FUNCTIONS = (*UNARY, *EXTREMES, *LOOPS, "sqrt", "Piecewise")
RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
EXAMPLE = "exp(sin(2*pi*x1)) * (1 + x2^2)"

Scope = Mapping[str, Node]  # the values of names: d, the listed variables, and indices of loops


def indexed(j: int) -> Node:
    """Return the node of the variable x_j. Raise InputError unless 1 ≤ j ≤ MAX_DIMENSION (1000)."""
    if j < 1:
        raise InputError(f"variables are counted from x1, but the formula has x{shown(j)}")
    return variable(inputs.integer(j, "the index of a variable", 1, MAX_DIMENSION))


def require_few_parts(parts: int) -> None:
    if parts > MAX_PARTS:
        raise LimitError(
            f"a formula is limited to {MAX_PARTS} parts (numbers, variables and operations), with "
            "its products and sums written out: use fewer terms"
        )


def rational_value(node: Node) -> Fraction | None:
    """Return the tree's value if it is a constant that is proved rational, and otherwise None."""
    if node.variables or foreign_part(node):
        return None
    return resolved(node).data if resolved(node).op == "number" else None


def integer_value(node: Node, role: str) -> int:
    """Return the tree's value, which must be proved to be an integer.

    Otherwise raise InputError. `role` names the tree in the message, as in "the index of a
    variable".
    """
    n = rational_value(node)
    if n is None or n.denominator > 1:
        raise InputError(f"{role} must be a whole number, got {shown(written(node))}")
    return n.numerator


def index_range(first: Node, last: Node, name: str) -> range:
    """Return the indices from `first` to `last`, inclusive, of a product or sum.

    `name` is the function as it was typed: prod, sum, Product or Sum. If last < first, the range is
    empty. But sympy gives another meaning to last < first − 1, so that raises InputError for its
    names Product and Sum.
    """
    start, end = (integer_value(limit, "a limit of a product or sum") for limit in (first, last))
    require_few_parts(end - start)
    if name[0].isupper() and end < start - 1:
        raise InputError(
            f"a product or sum from {shown(start)} down to {shown(end)} could be empty, or be "
            "inverted as in sympy: put the smaller limit first"
        )
    return range(start, max(start, end + 1))


def joined(op: str, nodes: Sequence[Node]) -> Node:
    """Return the unsimplified tree that joins the nodes by `op`: "add", "mul", "max" or "min".

    A single node is returned as it is. An empty product is 1, and an empty sum is 0.
    """
    if not nodes:
        return ONE if op == "mul" else ZERO
    return Node(op, nodes) if len(nodes) > 1 else nodes[0]


class _Reader:
    """Converts the Python syntax tree of a formula into an expression tree."""

    def __init__(self, parsed: Parsed, d: int | None, names: Sequence[str]) -> None:
        self.parsed, self.d, self.names = parsed, d, names
        # The parts read so far, the uses of x without an index, and the uses of x1, x2, …
        self.parts = self.bare_uses = self.numbered_uses = 0
        self.subscripts: set[int] = set()  # each j that is written as in x[1]

    def _variable(self, index: Node) -> Node:
        self.numbered_uses += 1
        return indexed(integer_value(index, "the index of a variable"))

    def _name(self, name: str, scope: Scope) -> Node:
        if name in scope or name in CONSTANTS:
            return scope.get(name) or CONSTANTS[name]
        if match := re.fullmatch(r"x_?(\d{1,9}|[a-z])", name):
            index = number(int(match[1])) if match[1].isdigit() else scope.get(match[1])
            if index is not None and not index.variables:
                return self._variable(index)
        if name == "d":
            raise Unreadable("it uses the dimension d: give that with d= in Python, or with --dim")
        if name == "x" and not self.names:
            self.bare_uses += 1
            return variable(1)
        variables = ", ".join(self.names[:6]) or "x1, x2, …, or xj inside prod(…)"
        raise Unreadable(
            f"{spellings.shortened(name)} is unknown. The variables are {variables}. The functions "
            f"are {', '.join(name for name in FUNCTIONS if name.islower())} and Piecewise"
        )

    def _refuse_vector(self, name: str, bare_uses_before: int) -> None:
        """Raise Unreadable if d > 1 and the arguments just read have an x without an index.

        They are the arguments of the function `name`, such as sum or max, where x could mean x1 or
        all the variables. `bare_uses_before` is how many such x had been read before those
        arguments.
        """
        if self.bare_uses > bare_uses_before and (self.d or 1) > 1:
            raise Unreadable(
                f"inside {name}(…), x could mean x1 or all the variables: write x1, or "
                + ("xj" if name in LOOPS else f"{name}(x1, x2, …)")
            )

    def _loop(self, name: str, arguments: list[ast.expr], scope: Scope) -> Node:
        """Return the tree of prod(…) or sum(…), as `name` says, with one term for each index.

        `arguments` is (body, index, first, last), or (body, (index, first, last)), or the body
        alone, and then j runs from 1 to d. `scope` maps the names that are already defined to their
        trees.
        """
        match arguments:
            case [body] if self.d:
                index, indices = "j", range(1, self.d + 1)
            case [body, ast.Tuple(elts=[ast.Name(id=index), first, last])] | [
                body,
                ast.Name(id=index),
                first,
                last,
            ]:
                indices = index_range(self.value(first, scope), self.value(last, scope), name)
            case _:
                raise Unreadable(f"write {name}(…, j, 1, 10), or {name}(…) and give the dimension")
        bare_uses = self.bare_uses
        terms = [self.value(body, {**scope, index: number(j)}) for j in indices]
        self._refuse_vector(name, bare_uses)
        return joined(LOOPS[name], terms)

    def _condition(self, node: ast.expr, scope: Scope) -> Node:
        match node:
            case ast.Constant(value=True):
                return ONE
            case ast.Compare(left, ops, rest) if all(type(op) in RELATIONS for op in ops):
                sides = [self.value(side, scope) for side in (left, *rest)]
                kinds = (RELATIONS[type(op)] for op in ops)
                op = "and"
                comparisons = map(call, kinds, sides, sides[1:])
                tests = [self._record_text(node, test) for test in comparisons]
            case ast.BoolOp(join, parts):
                op = "and" if isinstance(join, ast.And) else "or"
                tests = [self._condition(part, scope) for part in parts]
            case ast.BinOp(left, ast.BitAnd() | ast.BitOr() as join, right):
                op = "and" if isinstance(join, ast.BitAnd) else "or"
                tests = [self._condition(left, scope), self._condition(right, scope)]
            case _:
                raise Unreadable("a condition compares with <, <=, > or >=, as in x1 < 1/2")
        return reduce(partial(call, op), tests)

    def _branch(self, node: ast.expr, scope: Scope) -> tuple[Node, Node]:
        """Return the trees (condition, value) for `node`, a pair (value, condition) in Piecewise.

        `scope` maps the names that are defined, such as d and the indices of loops, to their trees.
        """
        if not isinstance(node, ast.Tuple) or len(node.elts) != 2:
            raise Unreadable("write Piecewise((value, condition), …, (value, True))")
        return self._condition(node.elts[1], scope), self.value(node.elts[0], scope)

    def _cases(self, node: ast.expr, scope: Scope) -> Node:
        pairs = []  # a loop, since a long chain of else is a deep tree
        while isinstance(node, ast.IfExp):
            pairs.append((self._condition(node.test, scope), self.value(node.body, scope)))
            node = node.orelse
        return cases(*pairs, (ONE, self.value(node, scope)))

    def _call(self, name: str, arguments: list[ast.expr], scope: Scope) -> Node:
        if name in LOOPS:
            return self._loop(name, arguments, scope)
        if name == "Piecewise" and arguments:
            return cases(*(self._branch(node, scope) for node in arguments))
        bare_uses = self.bare_uses
        values = [self.value(node, scope) for node in arguments]
        if name in EXTREMES and values:
            if len(values) == 1:
                self._refuse_vector(name, bare_uses)
            return joined(EXTREMES[name], values)
        if len(values) != 1:
            raise Unreadable(f"{name} takes one argument" if values else f"{name}() is empty")
        return call("pow", values[0], HALF) if name == "sqrt" else call(UNARY[name], *values)

    def _sum(self, node: ast.expr, scope: Scope) -> Node:
        terms = []  # a loop, since a long sum is a deep tree
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            term = self.value(node.right, scope)
            terms.append(term if isinstance(node.op, ast.Add) else call("mul", MINUS_ONE, term))
            node = node.left
        return call("add", self.value(node, scope), *reversed(terms))

    def _product(self, node: ast.expr, scope: Scope) -> Node:
        factors = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            factor = self.value(node.right, scope)
            if isinstance(node.op, ast.Div):
                factor = self._record_text(node, call("pow", factor, MINUS_ONE))
            factors.append(factor)
            node = node.left
        return call("mul", self.value(node, scope), *reversed(factors))

    def _value(self, node: ast.expr, scope: Scope) -> Node:
        match node:
            case ast.Constant(value=int() | float() as literal) if not isinstance(literal, bool):
                return number(inputs.rational(self.parsed.spelling(node), "a number in a formula"))
            case ast.Name(id=name):
                return self._name(name, scope)
            case ast.Subscript(value=ast.Name(id="x"), slice=index):
                entry = self._variable(self.value(index, scope))
                if isinstance(index, ast.Constant):
                    self.subscripts.add(entry.data)
                return entry
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                value = self.value(operand, scope)
                return call("mul", MINUS_ONE, value) if isinstance(op, ast.USub) else value
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return self._sum(node, scope)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product(node, scope)
            case ast.BinOp(left, ast.Pow(), right):
                return call("pow", self.value(left, scope), self.value(right, scope))
            case ast.IfExp():
                return self._cases(node, scope)
            case ast.Call(ast.Name(id=name), arguments, keywords=[]) if name in FUNCTIONS:
                return self._call(name, arguments, scope)
            case ast.Compare():
                raise Unreadable(
                    f"a comparison is not a number: write (1 if {self.parsed.typed(node)} else 0)"
                )
        raise Unreadable("")

    def _record_text(self, source: ast.expr, node: Node) -> Node:
        """Return `node`, and record the text of `source` for error messages to quote."""
        if node.args and node not in current.get().typed:
            current.get().typed[node] = self.parsed.typed(source)
        return node

    def value(self, node: ast.expr, scope: Scope) -> Node:
        self.parts += 1
        require_few_parts(self.parts)
        return self._record_text(node, self._value(node, scope))


def _read(text: str, d: int | None, names: Sequence[str]) -> tuple[Node, list[str]]:
    """Return the text's tree, and a warning message for each spelling that has a second reading.

    An example is 2j, which Python would take for an imaginary number. `d` is the dimension, if it
    is known. `names`, if there are any, stand for x1, x2, ….
    """
    spellings.refuse_ambiguous(text, names)
    reader = _Reader(parse(text, FUNCTIONS), d, names)
    scope = {"d": number(d)} if d else {}
    scope |= {name: variable(j) for j, name in enumerate(names, 1)}
    formula = reader.value(reader.parsed.tree, scope)
    if reader.bare_uses and reader.numbered_uses:
        raise Unreadable("it has x beside other variables: give x an index, as in x1")
    doubts = [
        *spellings.doubts_about_imaginary_numbers(text),
        *spellings.doubts_about_subscripts(reader.subscripts, d),
        *doubts_about_powers(reader.parsed),
    ]
    return formula, doubts


def in_one_variable(parsed: Parsed, names: Sequence[str]) -> Node:
    """Return the tree of a parsed text in which each of the `names` means the variable X."""
    return _Reader(parsed, None, names).value(parsed.tree, dict.fromkeys(names, X))


def _advice(text: str, d: int | None, names: Sequence[str], cause: str) -> str:
    """Return the advice for the error message about an unreadable `text`.

    It is the first of these that is available: a readable translation of the text into our syntax,
    a hint on how to write an unsupported construct, the parser's complaint `cause`, or an example
    of a formula. `d` is the dimension, if known, and `names` are the user's names for x1, x2, ….
    """
    translation = spellings.translated(text)
    if translation != text and not names:
        try:
            _read(translation, d, names)
        except Unreadable as remaining:
            cause = cause or str(remaining)
        except InputError:
            pass
        else:
            return f"write {translation}"
    return spellings.hint(text) or cause or f"write one such as {EXAMPLE}"


def from_text(text: str, d: int | None, names: Sequence[str]) -> Node:
    """Return the tree of a formula's text, or raise an InputError that says what to write.

    `d` is the dimension, if it is known. `names`, if there are any, stand for x1, x2, …. A spelling
    that other programs read differently gives a warning.
    """
    if len(text) > MAX_TEXT:
        raise LimitError(f"a formula is limited to {MAX_TEXT} characters: prod(…) may shorten it")
    try:
        formula, doubts = _read(text, d, names)
    except spellings.Ambiguous as cause:
        advice = str(cause)
    except Unreadable as cause:
        advice = _advice(text, d, names, str(cause))
    else:
        spellings.warn_of(doubts)
        return formula
    raise InputError(f"the formula '{spellings.shortened(text)}' cannot be read: {advice}")
