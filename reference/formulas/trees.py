"""Expression trees for formulas. Building a tree simplifies only the arithmetic of rationals."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from ..balls import exact_power
from ..inputs import LimitError
from .work import current, spend

MAX_EXPONENT = 10_000
MAX_BITS = 100_000  # of a rational
BITS_PER_STEP = 1000  # Python multiplies two integers of this length in about one step

ANALYTIC = (
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "asin",
    "acos",
    "atan",
    "erf",
)
RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
RELATIONS |= {"==": operator.eq, "!=": operator.ne}
DISCONTINUOUS = ("sign", "floor", *RELATIONS)
SWITCHES = ("abs", "max", "min", *DISCONTINUOUS)  # a sign decides the branch of each
CHOICES = ("cases", "and", "or")  # these evaluate only the branch that they take


class Node:
    """An operation on its arguments. Equal trees are one object, so `is` compares them.

    `op` is add, mul, pow, a name in ANALYTIC, SWITCHES or CHOICES, or one of these:

    number       `data` is a Fraction. A condition has the value 1 or 0.
    variable     `data` is its index, from 1.
    pi
    cases        The arguments are a condition, its value, the next condition, and so on.
    zero         `data` is (u, low, high): the only zero of a monotone u between two rationals.
    coefficient  `data` is (u, point, n): the n-th Taylor coefficient of u at the point.
    foreign      `data` is a function of sympy's, which can only be sampled.
    """

    __slots__ = ("op", "args", "data", "variables", "size", "depth", "__weakref__")
    _known: ClassVar[WeakValueDictionary[Any, "Node"]] = WeakValueDictionary()
    op: str
    args: tuple["Node", ...]
    data: Any
    variables: frozenset[int]
    size: int  # the number of its subtrees, each counted as often as it occurs
    depth: int

    def __new__(cls, op: str, args: Sequence["Node"] = (), data: Any = None) -> "Node":
        args = tuple(args)
        spend(1 + len(args))
        node = cls._known.get((op, args, data))
        if node is None:
            node = super().__new__(cls)
            node.op, node.args, node.data = op, args, data
            own = frozenset([data] if op == "variable" else [])
            node.variables = own.union(*(arg.variables for arg in args))
            node.size = 1 + sum(arg.size for arg in args)
            node.depth = 1 + max((arg.depth for arg in args), default=0)
            cls._known[op, args, data] = node
        return node

    def __reduce__(self) -> tuple[Any, ...]:
        return Node, (self.op, self.args, self.data)


class Obstacle(Exception):
    """Raised when a part of the formula stops a computation.

    `cause` completes a sentence whose subject is that part, as in "is not finite". If `part` is
    None, a caller fills it in, or else the message quotes the whole formula.
    """

    def __init__(self, part: Node | None, cause: str) -> None:
        self.part, self.cause = part, cause


class Undefined(Obstacle):
    """Raised for a part of the formula that has no finite value."""

    def __init__(self, part: Node, cause: str = "is not finite") -> None:
        super().__init__(part, cause)


def number(value: int | Fraction) -> Node:
    return Node("number", data=Fraction(value))


def variable(j: int) -> Node:
    return Node("variable", data=j)


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
PI, E, I = Node("pi"), Node("exp", [ONE]), Node("pow", [MINUS_ONE, HALF])
TWO_PI = Node("mul", [number(2), PI])
X = variable(0)  # the variable of a one-variable factor


def as_integer(node: Node) -> int | None:
    """Return the node's value if the node is an integer literal, and otherwise None."""
    return int(node.data) if node.op == "number" and node.data.denominator == 1 else None


def bits(value: Fraction) -> int:
    """Return the bit length of the numerator or the denominator, whichever is longer."""
    return max(abs(value.numerator), value.denominator).bit_length()


def too_large() -> LimitError:
    return LimitError(
        f"a number or power in the formula is too large: exponents are limited to {MAX_EXPONENT}, "
        f"and exact values to {MAX_BITS} bits"
    )


def _flattened(op: str, nodes: Sequence[Node], neutral: int, join: Callable[..., Fraction]) -> Node:
    """Return the sum or product of the nodes, for `op` "add" or "mul", with nested ones flattened.

    `join` is that operation on Fractions, and `neutral` is its neutral element, 0 or 1. The
    rationals among the nodes are combined into one number, which comes first. It is left out if it
    equals `neutral`, unless it is all that remains.
    """
    rational, others = Fraction(neutral), []
    for node in nodes:
        for part in node.args if node.op == op else [node]:
            if part.op != "number":
                others.append(part)
                continue
            spend(1 + (bits(rational) // BITS_PER_STEP) * (1 + bits(part.data) // BITS_PER_STEP))
            if bits(rational) > MAX_BITS:  # too long to extend, so start a new rational
                others.append(number(rational))
                rational = Fraction(neutral)
            rational = join(rational, part.data)
    parts = others if others and rational == neutral else [number(rational), *others]
    return parts[0] if len(parts) == 1 else Node(op, parts)


def add(*terms: Node) -> Node:
    return _flattened("add", terms, 0, operator.add)


def mul(*factors: Node) -> Node:
    """Return the product. A factor 0 does not remove the others, since they may be undefined."""
    return _flattened("mul", factors, 1, operator.mul)


def subtract(left: Node, right: Node) -> Node:
    return add(left, mul(MINUS_ONE, right))


def divide(numerator: Node, denominator: Node) -> Node:
    return mul(numerator, power(denominator, MINUS_ONE))


def power(base: Node, exponent: Node) -> Node:
    """Return the tree of the principal value of base^exponent.

    A rational power of a rational is evaluated if the result is plainly rational. Raise LimitError
    if the exponent or that result would be too large.
    """
    if exponent is ONE:
        return base
    if base is E:
        return call("exp", exponent)
    node = Node("pow", [base, exponent])
    if exponent.op != "number":
        return node
    b, e = base.data, exponent.data
    if abs(e) > MAX_EXPONENT or (base.op == "number" and abs(e) * bits(b) > MAX_BITS):
        raise too_large()
    if base.op != "number":
        return node
    if e.denominator == 1 and (b != 0 or e >= 0):
        return number(b**e.numerator)
    root = exact_power(base.data, e) if b > 0 else None
    return node if root is None else number(root)


def call(op: str, *arguments: Node) -> Node:
    return Node(op, arguments)


def cases(*pairs: tuple[Node, Node]) -> Node:
    """Return the piecewise expression with these (condition, value) pairs."""
    return Node("cases", [part for pair in pairs for part in pair])


def branches(choice: Node) -> list[tuple[Node, Node]]:
    """Return the (condition, value) pairs of a node "cases", "and" or "or".

    The node's value is that of the first pair whose condition holds. True is 1 and false is 0, so
    "a and b" gives [(a, b), (1, 0)], and "a or b" gives [(a, 1), (1, b)].
    """
    if choice.op == "cases":
        return list(zip(choice.args[::2], choice.args[1::2]))
    first, second = choice.args
    return [(first, second), (ONE, ZERO)] if choice.op == "and" else [(first, ONE), (ONE, second)]


def standing_for(old: Node, new: Node) -> Node:
    """Return `new`, and record that an error message about it should quote the text of `old`."""
    typed = current.get().typed
    if old in typed:
        typed.setdefault(new, typed[old])
    return new


def rebuilt(node: Node, args: Sequence[Node]) -> Node:
    """Return the tree that applies the operation of `node` to `args` in place of its own."""
    build = {"add": add, "mul": mul, "pow": power}.get(node.op)
    return standing_for(node, build(*args) if build else Node(node.op, args, node.data))


def substituted(node: Node, values: Mapping[int, Node]) -> Node:
    """Return the tree with each variable whose index j is in `values` replaced by values[j]."""
    if not any(j in values for j in node.variables):
        return node
    if node.op == "variable":
        return values[node.data]
    return rebuilt(node, [substituted(arg, values) for arg in node.args])


def at(node: Node, point: Node) -> Node:
    """Return the tree with `point` in place of X, the variable of all one-variable functions.

    `point` may be any tree, and need not be constant.
    """
    return substituted(node, {X.data: point})


def parts(node: Node) -> Iterator[Node]:
    """Yield the node and each of its distinct subtrees, once each."""
    seen, pending = set(), [node]
    while pending:
        part = pending.pop()
        if part not in seen:
            seen.add(part)
            pending += reversed(part.args)
            yield part


def foreign_part(node: Node) -> Node | None:
    """Return the first subtree that is a function or constant known only to sympy, or None."""
    return next((part for part in parts(node) if part.op == "foreign"), None)


def split_constant(product: Node) -> tuple[Node, list[Node]]:
    """Return the product of the constant factors, and the list of the factors with variables.

    A node that is not a product counts as a single factor.
    """
    factors = product.args if product.op == "mul" else [product]
    return mul(*(f for f in factors if not f.variables)), [f for f in factors if f.variables]
