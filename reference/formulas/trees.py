"""A formula as a tree. Building one does nothing to it but arithmetic on rationals."""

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
SWITCHES = ("abs", "max", "min", *DISCONTINUOUS)  # each takes a branch, by the sign of something
CHOICES = ("cases", "and", "or")  # these look only at the branch that they take


class Node:
    """An operation on its arguments. Equal trees are one object, so `is` compares them.

    Beside the operations above there are add, mul and pow, and these:

    number       `data` is a Fraction. A condition has the value 1 or 0.
    variable     `data` is its index, from 1.
    pi
    cases        The arguments are a condition, its value, the next condition, and so on.
    zero         `data` is (u, low, high): the one zero of a monotone u between two rationals.
    coefficient  `data` is (u, point, n): the n-th Taylor coefficient of u there.
    foreign      `data` is a function of sympy's, which can only be sampled.
    """

    __slots__ = ("op", "args", "data", "variables", "size", "depth", "__weakref__")
    _known: ClassVar[WeakValueDictionary[Any, "Node"]] = WeakValueDictionary()
    op: str
    args: tuple["Node", ...]
    data: Any
    variables: frozenset[int]
    size: int  # its parts, each counted as often as it occurs
    depth: int

    def __new__(cls, op: str, args: Sequence["Node"] = (), data: Any = None) -> "Node":
        args = tuple(args)
        spend(1 + len(args))
        if (node := cls._known.get((op, args, data))) is None:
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
    """A part of the formula that stops a computation, and the cause as a predicate."""

    def __init__(self, part: Node | None, cause: str) -> None:
        self.part, self.cause = part, cause


class Undefined(Obstacle):
    def __init__(self, part: Node, cause: str = "is not finite") -> None:
        super().__init__(part, cause)


def number(value: int | Fraction) -> Node:
    return Node("number", data=Fraction(value))


def variable(j: int) -> Node:
    return Node("variable", data=j)


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
PI, E, I = Node("pi"), Node("exp", [ONE]), Node("pow", [MINUS_ONE, HALF])
TURN = Node("mul", [number(2), PI])
X = variable(0)  # the variable of a one-variable factor


def whole(node: Node) -> int | None:
    """The integer that the node is, if it is one."""
    return int(node.data) if node.op == "number" and node.data.denominator == 1 else None


def bits(value: Fraction) -> int:
    return max(abs(value.numerator), value.denominator).bit_length()


def too_large() -> LimitError:
    return LimitError(
        f"a number or power in the formula is too large: exponents are limited to {MAX_EXPONENT}, "
        f"and exact values to {MAX_BITS} bits"
    )


def _gathered(op: str, nodes: Sequence[Node], neutral: int, join: Callable[..., Fraction]) -> Node:
    """A flat sum or product, with its rationals joined into one that comes first."""
    rational, others = Fraction(neutral), []
    for node in nodes:
        for part in node.args if node.op == op else [node]:
            if part.op != "number":
                others.append(part)
                continue
            spend(1 + (bits(rational) // BITS_PER_STEP) * (1 + bits(part.data) // BITS_PER_STEP))
            if bits(rational) > MAX_BITS:  # it stays as it is, and a new one begins
                others.append(number(rational))
                rational = Fraction(neutral)
            rational = join(rational, part.data)
    parts = others if others and rational == neutral else [number(rational), *others]
    return parts[0] if len(parts) == 1 else Node(op, parts)


def add(*terms: Node) -> Node:
    return _gathered("add", terms, 0, operator.add)


def mul(*factors: Node) -> Node:
    """A factor 0 does not remove the others, since they may have no value."""
    return _gathered("mul", factors, 1, operator.mul)


def subtract(left: Node, right: Node) -> Node:
    return add(left, mul(MINUS_ONE, right))


def divide(top: Node, bottom: Node) -> Node:
    return mul(top, power(bottom, MINUS_ONE))


def power(base: Node, exponent: Node) -> Node:
    """The principal value."""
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
    return Node("cases", [part for pair in pairs for part in pair])


def branches(choice: Node) -> list[tuple[Node, Node]]:
    """Pairs of a condition and a value. The first condition that holds decides."""
    if choice.op == "cases":
        return list(zip(choice.args[::2], choice.args[1::2]))
    first, second = choice.args
    return [(first, second), (ONE, ZERO)] if choice.op == "and" else [(first, ONE), (ONE, second)]


def standing_for(old: Node, new: Node) -> Node:
    """The new node, for which a refusal will quote the text of the old one."""
    typed = current.get().typed
    if old in typed:
        typed.setdefault(new, typed[old])
    return new


def rebuilt(node: Node, args: Sequence[Node]) -> Node:
    """The same operation on other arguments."""
    build = {"add": add, "mul": mul, "pow": power}.get(node.op)
    return standing_for(node, build(*args) if build else Node(node.op, args, node.data))


def substituted(node: Node, values: Mapping[int, Node]) -> Node:
    """With these values for the variables of these indices."""
    if not any(j in values for j in node.variables):
        return node
    if node.op == "variable":
        return values[node.data]
    return rebuilt(node, [substituted(arg, values) for arg in node.args])


def at(node: Node, point: Node) -> Node:
    return substituted(node, {X.data: point})


def parts(node: Node) -> Iterator[Node]:
    """The node and everything in it, each once."""
    seen, pending = set(), [node]
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            pending += reversed(part.args)
            yield part


def foreign_part(node: Node) -> Node | None:
    return next((part for part in parts(node) if part.op == "foreign"), None)


def split_constant(product: Node) -> tuple[Node, list[Node]]:
    """The constant factor of a product, and its other factors."""
    factors = product.args if product.op == "mul" else [product]
    return mul(*(f for f in factors if not f.variables)), [f for f in factors if f.variables]
