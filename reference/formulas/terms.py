"""A formula as terms: products with one factor for each variable, each a combination of shapes."""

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
from .work import remembered, spend

MAX_SUMMANDS = 8  # more of one kind become one shape, since a norm looks at every pair of shapes
AGREEMENT_STEPS = 20_000  # for trying the corners of each variable on their own

Factor = tuple[tuple[Node, Shape], ...]  # the sum of these constants times these shapes


class Term(NamedTuple):
    constant: Node
    factors: dict[int, Factor]  # by the index of their variable; the others are 1
    trees: dict[int, Node]  # the same factors


def _kind(node: Node) -> str:
    if any(part.op in SWITCHES for part in parts(node)):
        return "switched"
    return "waves" if is_built_of_waves(node) else "analytic"


def _summands(node: Node, weight: Node = ONE) -> Iterator[tuple[Node, Node]]:
    """Pairs of a constant and a function of X, whose products add up to weight·node."""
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
    """Each shape is analysed once, however many variables have it."""

    def __init__(self) -> None:
        self.points = [ZERO, ONE]

    @remembered
    def _same(self, point: Node) -> Node:
        spend(len(self.points))
        for known in self.points:
            if compare(known, point) == 0:
                return known
        self.points.append(point)
        return point

    @remembered
    def _shape(self, expression: Node) -> Shape:
        return Shape(expression, self._same)

    @remembered
    def factor(self, expression: Node) -> Factor:
        weights: dict[Node, Node] = {}
        for weight, node in _summands(expression):
            weights[node] = add(weights.get(node, ZERO), weight)
        return tuple((weight, self._shape(node)) for node, weight in weights.items())


@remembered
def _shape_at(shape: Shape, point: Node, bits: int) -> acb:
    spend(shape.expression.size + len(shape.pieces))
    return shape.at(point)


def factor_at(factor: Factor, point: Node) -> acb:
    spend(len(factor))
    values = (constant(weight) * _shape_at(shape, point, ctx.prec) for weight, shape in factor)
    return sum(values, acb(0))


def corners(*factors: Factor) -> list[Node]:
    """The points of [0, 1) at which a switch may change, in order."""
    points = dict.fromkeys(p for factor in factors for _, shape in factor for p in shape.points)
    return sorted(points, key=cmp_to_key(compare))


@remembered
def between(points: tuple[Node, ...], share: float) -> list[Node]:
    """A rational after each of the points, at that share of the way to the next one or to 1."""
    spans = pairwise(map(position, [*points, ONE]))
    return [number(middle(a + (b - a) * share)) for a, b in spans]


def _value(terms: list[Term], point: Mapping[int, Node]) -> acb:
    total = acb(0)
    for term in terms:
        values = (factor_at(factor, point[j]) for j, factor in term.factors.items())
        total += math.prod(values, start=constant(term.constant))
    return total


def _test_points(formula: Node, terms: list[Term]) -> Iterator[dict[int, Node]]:
    """Each variable runs through a point inside each of its pieces, and then its corners."""
    inside, ends = {}, {}
    for j in sorted(formula.variables):
        ends[j] = corners(*(term.factors[j] for term in terms if j in term.factors)) or [ZERO]
        inside[j] = between(tuple(ends[j]), PROBES[j % len(PROBES)])
    turns = max(map(len, ends.values()), default=1)
    for turn in range(turns):
        yield {j: points[turn % len(points)] for j, points in inside.items()}
    # A factor is often 0 at a corner, so the others stay inside if there is time for that.
    resting = {j: points[len(points) // 2] for j, points in inside.items()}
    groups = min(len(ends), 1 + AGREEMENT_STEPS // (turns * formula.size))
    for group, turn in product(range(groups), range(turns)):
        yield resting | {j: ends[j][turn % len(ends[j])] for j in list(ends)[group::groups]}


def _require_agreement(formula: Node, terms: list[Term]) -> None:
    """A test, and no proof, that the terms are the formula as it was written."""
    for point in _test_points(formula, terms):
        spend(formula.size)
        as_written = value(formula, {j: constant(x) for j, x in point.items()})
        if not as_written.overlaps(_value(terms, point)):
            where = ", ".join(f"x{j} = {float(position(x)):g}" for j, x in point.items())
            raise Obstacle(formula, f"differs from its pieces at {where}, which is a fault of ours")


def is_zero(term: Term) -> bool:
    """Whether its constant, or one of its factors on each of its pieces, is proved to be 0."""
    for j, tree in term.trees.items():
        found, _ = pieces(substituted(tree, {j: X}))
        if all(proved_zero(piece.expression) for piece in found):
            return True
    return proved_zero(term.constant)


def terms_of(formula: Node, settled: Node) -> list[Term]:
    """`settled` is the formula with its constants resolved. Raises `Obstacle`."""
    if part := foreign_part(formula):
        raise Obstacle(part, "is a function that we cannot enclose")
    shapes, terms = _Shapes(), []
    for summand in separated(settled):
        trees = summand.factors()
        factors = {j: shapes.factor(substituted(tree, {j: X})) for j, tree in trees.items()}
        terms.append(Term(summand.constant, factors, trees))
    _require_agreement(formula, terms)
    return terms
