"""A formula as a sum of terms, each a product of piecewise analytic one-variable factors.

A factor is a linear combination of shapes, which `shapes.py` defines.
"""

import math
from collections.abc import Iterator, Mapping
from functools import cmp_to_key
from itertools import pairwise, product
from typing import NamedTuple

from flint import acb, ctx

from .exponentials import is_built_of_waves
from .identities import proved_zero
from .pieces import pieces
from .products import PROBES, separated
from .shapes import Shape
from .signs import compare
from .trees import (
    ONE,
    SWITCHES,
    ZERO,
    Node,
    Obstacle,
    X,
    add,
    foreign_part,
    mul,
    number,
    parts,
    split_constant,
    substituted,
)
from .values import constant, middle, position, value
from .work import cached_in_task, spend

MAX_SUMMANDS = 8  # more of one kind become one shape, since a norm looks at every pair of shapes
AGREEMENT_STEPS = 20_000  # the work allowed for testing each variable's switch points separately

Factor = tuple[tuple[Node, Shape], ...]  # the sum of these constants times these shapes


class Term(NamedTuple):
    """A constant times one factor for each of some variables."""

    constant: Node
    factors: dict[int, Factor]  # by the index of their variable; a missing factor is 1
    trees: dict[int, Node]  # the same factors, as expression trees


def _kind(node: Node) -> str:
    """Return the tree's class: "switched", "waves" or "analytic", the first that applies.

    It is "switched" if it contains abs, max, min, sign, floor or a comparison. It is "waves" if it
    is a polynomial in sin, cos and exp of linear functions. Any other tree is "analytic".
    """
    if any(part.op in SWITCHES for part in parts(node)):
        return "switched"
    return "waves" if is_built_of_waves(node) else "analytic"


def _summands(node: Node, weight: Node = ONE) -> Iterator[tuple[Node, Node]]:
    """Yield pairs (c, g) of a constant and a one-variable tree, such that Σ c·g = weight·node.

    Sums are taken apart, but products of functions are not multiplied out. More than
    MAX_SUMMANDS (8) summands of the same `_kind` stay together as one g, unless they contain abs,
    floor or the like.
    """
    scale, varying = split_constant(node)
    weight, node = mul(weight, scale), mul(*varying)
    if node.op != "add":
        yield weight, node
        return
    groups: dict[str, list[Node]] = {}
    for term in node.args:
        groups.setdefault(_kind(term), []).append(term)
    for kind, group in groups.items():
        if kind != "switched" and len(group) > MAX_SUMMANDS:
            yield weight, add(*group)
        else:
            yield from (pair for term in group for pair in _summands(term, weight))


class _Shapes:
    """Builds the shapes of one formula. Each is analysed once, however many variables have it."""

    def __init__(self) -> None:
        self.points = [ZERO, ONE]

    @cached_in_task
    def _canonical(self, point: Node) -> Node:
        """Return the first point seen so far that is proved equal to the constant tree `point`.

        If there is none, record `point` and return it. So equal points share one tree.
        """
        spend(len(self.points))
        for known in self.points:
            if compare(known, point) == 0:
                return known
        self.points.append(point)
        return point

    @cached_in_task
    def _shape(self, expression: Node) -> Shape:
        return Shape(expression, self._canonical)

    @cached_in_task
    def factor(self, expression: Node) -> Factor:
        """Return a one-variable tree as pairs (c, g), such that it equals Σ c·g.

        Each c is a constant tree, and each g is a `Shape`: a function on [0, 1] with its analytic
        pieces.
        """
        weights: dict[Node, Node] = {}
        for weight, node in _summands(expression):
            weights[node] = add(weights.get(node, ZERO), weight)
        return tuple((weight, self._shape(node)) for node, weight in weights.items())


@cached_in_task
def _shape_at(shape: Shape, point: Node, bits: int) -> acb:
    """Return a ball around the value of the one-variable function `shape` at a point of [0, 1).

    `bits` must be the working precision, and serves only as a cache key.
    """
    spend(shape.expression.size + len(shape.pieces))
    return shape.at(point)


def factor_at(factor: Factor, point: Node) -> acb:
    spend(len(factor))
    values = (constant(weight) * _shape_at(shape, point, ctx.prec) for weight, shape in factor)
    return sum(values, acb(0))


def switch_points(*factors: Factor) -> list[Node]:
    """Return the points of [0, 1) at which an abs, floor or the like in a factor may change branch.

    They are constant trees, distinct and in increasing order. If there is a factor, 0 is among
    them.
    """
    points = dict.fromkeys(p for factor in factors for _, shape in factor for p in shape.points)
    return sorted(points, key=cmp_to_key(compare))


@cached_in_task
def interior_points(points: tuple[Node, ...], fraction: float) -> list[Node]:
    """Return one rational in each interval from one of the sorted `points` to the next, or to 1.

    Each lies at about the given `fraction` of its interval's length.
    """
    spans = pairwise(map(position, [*points, ONE]))
    return [number(middle(a + (b - a) * fraction)) for a, b in spans]


def _value(terms: list[Term], point: Mapping[int, Node]) -> acb:
    total = acb(0)
    for term in terms:
        values = (factor_at(factor, point[j]) for j, factor in term.factors.items())
        total += math.prod(values, start=constant(term.constant))
    return total


def _test_points(formula: Node, terms: list[Term]) -> Iterator[dict[int, Node]]:
    """Yield points {j: x_j} at which to compare the formula with its terms.

    Each variable runs through a point inside each of its pieces, and then through the points at
    which it may change branch.
    """
    inside, ends = {}, {}
    for j in sorted(formula.variables):
        ends[j] = switch_points(*(term.factors[j] for term in terms if j in term.factors)) or [ZERO]
        inside[j] = interior_points(tuple(ends[j]), PROBES[j % len(PROBES)])
    turns = max(map(len, ends.values()), default=1)
    for turn in range(turns):
        yield {j: points[turn % len(points)] for j, points in inside.items()}
    # A factor is often 0 at a switch point, which would hide a fault in the other factors. So the
    # other variables stay inside their pieces, as far as AGREEMENT_STEPS allows.
    resting = {j: points[len(points) // 2] for j, points in inside.items()}
    groups = min(len(ends), 1 + AGREEMENT_STEPS // (turns * formula.size))
    for group, turn in product(range(groups), range(turns)):
        yield resting | {j: ends[j][turn % len(ends[j])] for j in list(ends)[group::groups]}


def _require_agreement(formula: Node, terms: list[Term]) -> None:
    """Raise Obstacle if the sum of the terms differs from the formula at some test point.

    This is a test of our own code, and no proof that the two are equal.
    """
    for point in _test_points(formula, terms):
        spend(formula.size)
        as_written = value(formula, {j: constant(x) for j, x in point.items()})
        if not as_written.overlaps(_value(terms, point)):
            where = ", ".join(f"x{j} = {float(position(x)):g}" for j, x in point.items())
            raise Obstacle(
                formula, f"differs from its pieces at {where}, which is a bug in medianlattice"
            )


def is_zero(term: Term) -> bool:
    """Return whether the term's constant, or one factor on all its pieces, is proved to be 0."""
    for j, tree in term.trees.items():
        found, _ = pieces(substituted(tree, {j: X}))
        if all(proved_zero(piece.expression) for piece in found):
            return True
    return proved_zero(term.constant)


def terms_of(formula: Node, settled: Node) -> list[Term]:
    """Return the terms that add up to the formula, or raise Obstacle if it has no such form.

    `formula` is the tree as it was written, and `settled` is `resolved(formula)`: the same function
    with its constant parts simplified. The terms are made from `settled`, and then tested against
    `formula` at some points.
    """
    if part := foreign_part(formula):
        raise Obstacle(part, "is a function that we cannot enclose")
    shapes, terms = _Shapes(), []
    for summand in separated(settled):
        trees = summand.factors()
        factors = {j: shapes.factor(substituted(tree, {j: X})) for j, tree in trees.items()}
        terms.append(Term(summand.constant, factors, trees))
    _require_agreement(formula, terms)
    return terms
