"""The first derivative of a formula that jumps, which decides its smoothness.

On the plane x_j = b, the jump of a derivative is a function of the other variables:

    Σ over the terms of (the jump of its factor in x_j) · (its other factors, the cofactor).

Jumps can cancel between the terms, so it is this sum that is judged. Arb shows that it is not 0 at
some point. Algebra shows that it is 0 everywhere, since small is not enough.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate
from operator import mul as times
from typing import NamedTuple

from flint import acb

from ..balls import precision
from .identities import proved_zero
from .printing import written
from .products import PROBES
from .shapes import Shape
from .terms import Factor, Term, between, corners, factor_at
from .trees import Node, Obstacle, add, mul
from .values import constant
from .work import BITS, remembered, spend

VALUE = -1  # in place of an order: the value on the plane, less its limit from the right


class Stage(NamedTuple):
    bits: int
    orders: int  # the derivatives that are looked at


# Each stage is tried only if the one before settles nothing.
STAGES = (Stage(BITS, 8), Stage(BITS, 32), Stage(4096, 32), Stage(1024, 256))


class Plane(NamedTuple):
    """Where x_j is the point."""

    j: int
    point: Node


class Jump(NamedTuple):
    order: int
    plane: Plane
    size: acb  # for some values of the other variables


def _exceptions(shape: Shape, order: int) -> list[Node]:
    """The points at which the shape may jump."""
    return shape.exceptions if order == VALUE else shape.breaks


def _jumping(term: Term, plane: Plane, order: int) -> list[tuple[Node, Shape]]:
    """The shapes of a term that may jump on the plane, with their weights."""
    factor = term.factors.get(plane.j, ())
    spend(1 + len(factor))
    return [pair for pair in factor if plane.point in _exceptions(pair[1], order)]


def _planes(terms: list[Term], order: int) -> list[Plane]:
    planes = {}
    for term in terms:
        for j, factor in term.factors.items():
            for _, shape in factor:
                planes |= dict.fromkeys(Plane(j, point) for point in _exceptions(shape, order))
    return sorted(planes, key=lambda plane: plane.j)


# Showing that a jump is not 0


def _probe(factor: Factor, share: float) -> Node:
    """A point where the factor is not 0, if one is found."""
    points = between(tuple(corners(factor)), share)
    return next((x for x in points if abs(factor_at(factor, x)) > 0), points[0])


def _cofactors(term: Term, point: dict[int, Node]) -> dict[int, acb]:
    """For each j, the term's value without its factor in x_j."""
    values = [factor_at(factor, point[j]) for j, factor in term.factors.items()]
    before = list(accumulate(values, times, initial=constant(term.constant)))
    after = list(accumulate(reversed(values), times, initial=acb(1)))[::-1]
    return {j: before[k] * after[k + 1] for k, j in enumerate(term.factors)}


class _Search:
    """Looks for jumps with the balls of one stage."""

    def __init__(self, terms: list[Term], stage: Stage) -> None:
        self.terms, self.stage = terms, stage

    @remembered
    def _table(self, owner: int, turn: int) -> list[dict[int, acb]]:
        """The cofactors of all the terms, at a point where one of them is not 0."""
        factors = {
            j: f for term in [*self.terms, self.terms[owner]] for j, f in term.factors.items()
        }
        # Each variable has its own share, or x1 − x2 would always be 0.
        point = {j: _probe(f, PROBES[turn] * (1 - j % 64 / 128)) for j, f in factors.items()}
        return [_cofactors(term, point) for term in self.terms]

    def _tables(self) -> Iterator[list[dict[int, acb]]]:
        for turn in range(len(PROBES)):
            for owner in range(len(self.terms)):
                yield self._table(owner, turn)

    @remembered
    def _shape_jumps(self, shape: Shape, point: Node) -> list[acb]:
        bits, orders = self.stage
        spend(shape.expression.size * orders * bits // BITS)
        return shape.jumps(point, orders)

    def _factor_jump(self, term: Term, plane: Plane, order: int) -> acb:
        total = acb(0)
        for weight, shape in _jumping(term, plane, order):
            if order == VALUE:
                total += constant(weight) * constant(shape.excess(plane.point))
            else:
                total += constant(weight) * self._shape_jumps(shape, plane.point)[order]
        return total

    def jump(self, plane: Plane, order: int) -> Jump | None:
        """The jump, if a ball shows that it is not 0."""
        sizes = [self._factor_jump(term, plane, order) for term in self.terms]
        if not any(abs(size) > 0 for size in sizes):
            return None
        for table in self._tables():
            spend(len(table))
            total = sum((size * row.get(plane.j, 0) for size, row in zip(sizes, table)), acb(0))
            if abs(total) > 0:
                return Jump(order, plane, total)
        return None

    def first(self, planes: list[Plane], orders: range) -> Jump | None:
        with precision(self.stage.bits):
            jumps = (self.jump(plane, order) for order in orders for plane in planes)
            return next(filter(None, jumps), None)


# Proving that a jump is 0


def _vanishes(terms: list[Term], plane: Plane, order: int, jump: Callable[[Shape], Node]) -> bool:
    """Whether the formula is 0 once each shape in x_j is replaced by its jump."""
    by_cofactor: dict[tuple[Node, ...], list[Node]] = {}
    for term in terms:
        size = add(*(mul(weight, jump(shape)) for weight, shape in _jumping(term, plane, order)))
        if not _is_zero(size):
            cofactor = tuple(tree for j, tree in term.trees.items() if j != plane.j)
            by_cofactor.setdefault(cofactor, []).append(mul(term.constant, size))
    sizes = {cofactor: add(*group) for cofactor, group in by_cofactor.items()}
    left = (mul(size, *cofactor) for cofactor, size in sizes.items() if not _is_zero(size))
    return _is_zero(add(*left))


_is_zero = remembered(proved_zero)


def _is_smooth(terms: list[Term], plane: Plane, orders: int | None) -> bool:
    """Whether so many derivatives are proved not to jump. None means all of them."""
    if orders is None:
        return _vanishes(terms, plane, 0, lambda shape: shape.difference(plane.point))
    return all(
        _vanishes(terms, plane, n, lambda shape, n=n: shape.exact_jump(plane.point, n))
        for n in range(orders)
    )


def _undecided(terms: list[Term], plane: Plane, order: int) -> Obstacle:
    factor = next(term.trees[plane.j] for term in terms if _jumping(term, plane, order))
    where = f"x{plane.j} = {written(plane.point)}"
    return Obstacle(factor, f"has a jump at {where} that is not proved 0 or not 0")


def _first_between_pieces(terms: list[Term]) -> Jump | None:
    planes = doubtful = _planes(terms, 0)
    for stage in STAGES:
        first = _Search(terms, stage).first(planes, range(stage.orders))
        if first is None and stage is STAGES[0]:
            continue  # looking further is far cheaper than a proof that fails
        orders = None if first is None else first.order
        if not (doubtful := [plane for plane in planes if not _is_smooth(terms, plane, orders)]):
            return first
    raise _undecided(terms, doubtful[0], 0)


def _stray_value(terms: list[Term]) -> Jump | None:
    """A plane on which a formula with continuous pieces has other values than its limits."""
    for plane in _planes(terms, VALUE):
        if not _vanishes(terms, plane, VALUE, lambda shape, b=plane.point: shape.excess(b)):
            jump = _Search(terms, STAGES[2]).first([plane], range(VALUE, 0))
            if jump is None:
                raise _undecided(terms, plane, VALUE)
            return jump
    return None


def first_jump(terms: list[Term]) -> Jump | None:
    """The jump of the lowest order, or None if the formula is smooth and periodic."""
    first = _first_between_pieces(terms)
    if first is not None and first.order == 0:
        return first
    return _stray_value(terms) or first  # a lattice can read a single point
