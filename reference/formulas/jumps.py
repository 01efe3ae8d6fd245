"""Finding the lowest derivative of a formula that jumps, which decides its smoothness.

On the plane x_j = b, the jump of a derivative is a function of the other variables:

    Σ over the terms of (the jump of its factor in x_j) · (its other factors, the cofactor).

Jumps can cancel between the terms, so it is this sum that is judged. Arb can show that it is
nonzero at some point. Only algebra can show that it is 0 everywhere, since a small ball does not.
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
from .terms import Factor, Term, factor_at, interior_points, switch_points
from .trees import Node, Obstacle, add, mul
from .values import constant
from .work import BITS, cached_in_task, spend

# In place of a derivative's order: the value on the plane minus its limit from the right.
VALUE = -1


class Stage(NamedTuple):
    """One attempt to find a jump: its precision, and how many derivatives it examines."""

    bits: int
    orders: int


# Each stage is tried only if the one before settles nothing.
STAGES = (Stage(BITS, 8), Stage(BITS, 32), Stage(4096, 32), Stage(1024, 256))


class Plane(NamedTuple):
    """The hyperplane x_j = point."""

    j: int
    point: Node


class Jump(NamedTuple):
    """A jump across `plane` of the derivative of this order. See VALUE for the order −1."""

    order: int
    plane: Plane
    size: acb  # for some values of the other variables


def _possible_jump_points(shape: Shape, order: int) -> list[Node]:
    """Return the points of [0, 1) at which a derivative of the function `shape` may jump.

    They are the same for each `order` ≥ 0 of the derivative. For `order` = VALUE (−1), return
    instead the points at which the function's value may differ from its limit from the right.
    """
    return shape.exceptional_points if order == VALUE else shape.breaks


def _jumping_shapes(term: Term, plane: Plane, order: int) -> list[tuple[Node, Shape]]:
    """Return the summands of the term's factor in x_j that may jump on `plane`, which is x_j = b.

    Each is a pair (constant weight, one-variable function). `order` is that of the derivative, or
    VALUE (−1) to ask where a value may differ from its limit from the right.
    """
    factor = term.factors.get(plane.j, ())
    spend(1 + len(factor))
    return [pair for pair in factor if plane.point in _possible_jump_points(pair[1], order)]


def _planes(terms: list[Term], order: int) -> list[Plane]:
    """Return the hyperplanes x_j = b on which a derivative of some term may jump, sorted by j.

    `order` is that of the derivative, or VALUE (−1) to ask where a value may differ from its limit
    from the right.
    """
    planes = {}
    for term in terms:
        for j, factor in term.factors.items():
            for _, shape in factor:
                planes |= dict.fromkeys(
                    Plane(j, point) for point in _possible_jump_points(shape, order)
                )
    return sorted(planes, key=lambda plane: plane.j)


# Showing that a jump is not 0


def _nonzero_point(factor: Factor, fraction: float) -> Node:
    """Return a rational in (0, 1) at which the one-variable `factor` is proved nonzero.

    [0, 1] is split wherever the factor may change its branch. One point is tried in each interval,
    at this `fraction` of its length. If all fail, return the first point tried.
    """
    points = interior_points(tuple(switch_points(factor)), fraction)
    return next((x for x in points if abs(factor_at(factor, x)) > 0), points[0])


def _cofactors(term: Term, point: dict[int, Node]) -> dict[int, acb]:
    """Return {j: the term's value at `point`, with its factor in x_j left out}.

    The term is a constant times one-variable factors, and j runs over the variables of those
    factors. `point` maps each j to the constant x_j.
    """
    values = [factor_at(factor, point[j]) for j, factor in term.factors.items()]
    before = list(accumulate(values, times, initial=constant(term.constant)))
    after = list(accumulate(reversed(values), times, initial=acb(1)))[::-1]
    return {j: before[k] * after[k + 1] for k, j in enumerate(term.factors)}


class _Search:
    """Looks for nonzero jumps in ball arithmetic, at the precision and orders of one stage."""

    def __init__(self, terms: list[Term], stage: Stage) -> None:
        self.terms, self.stage = terms, stage

    @cached_in_task
    def _cofactor_table(self, owner: int, attempt: int) -> list[dict[int, acb]]:
        """Return, for each term, {j: its value without its factor in x_j} at one trial point.

        The point is the same for all terms, and is chosen so that `self.terms[owner]` is nonzero
        there, if possible. `attempt` is 0, 1 or 2, and each gives a different point.
        """
        factors = {
            j: f for term in [*self.terms, self.terms[owner]] for j, f in term.factors.items()
        }
        # Each variable has its own fraction, or x1 − x2 would always be 0.
        point = {
            j: _nonzero_point(f, PROBES[attempt] * (1 - j % 64 / 128)) for j, f in factors.items()
        }
        return [_cofactors(term, point) for term in self.terms]

    def _cofactor_tables(self) -> Iterator[list[dict[int, acb]]]:
        for attempt in range(len(PROBES)):
            for owner in range(len(self.terms)):
                yield self._cofactor_table(owner, attempt)

    @cached_in_task
    def _shape_jumps(self, shape: Shape, point: Node) -> list[acb]:
        bits, orders = self.stage
        spend(shape.expression.size * orders * bits // BITS)
        return shape.jumps(point, orders)

    def _factor_jump(self, term: Term, plane: Plane, order: int) -> acb:
        total = acb(0)
        for weight, shape in _jumping_shapes(term, plane, order):
            if order == VALUE:
                total += constant(weight) * constant(shape.excess(plane.point))
            else:
                total += constant(weight) * self._shape_jumps(shape, plane.point)[order]
        return total

    def jump(self, plane: Plane, order: int) -> Jump | None:
        """Return the formula's jump across `plane`, x_j = b, if a ball proves it nonzero, or None.

        `order` is that of the derivative in x_j, or VALUE (−1) for the value on the plane minus its
        limit from the right. The jump is evaluated at a few trial values of the other variables.
        """
        sizes = [self._factor_jump(term, plane, order) for term in self.terms]
        if not any(abs(size) > 0 for size in sizes):
            return None
        for table in self._cofactor_tables():
            spend(len(table))
            total = sum((size * row.get(plane.j, 0) for size, row in zip(sizes, table)), acb(0))
            if abs(total) > 0:
                return Jump(order, plane, total)
        return None

    def first(self, planes: list[Plane], orders: range) -> Jump | None:
        """Return the first jump that a ball proves nonzero, or None if there is no such proof.

        The `orders` of the derivatives are tried in turn, each on all of the hyperplanes x_j = b in
        `planes`. So the result has the lowest order that is found.
        """
        with precision(self.stage.bits):
            jumps = (self.jump(plane, order) for order in orders for plane in planes)
            return next(filter(None, jumps), None)


# Proving that a jump is 0


def _vanishes(terms: list[Term], plane: Plane, order: int, jump: Callable[[Shape], Node]) -> bool:
    """Return whether the formula's jump across `plane`, x_j = b, is proved to be identically 0.

    The formula is the sum of `terms`. A term's factor in x_j is a linear combination of
    one-variable functions g, and jump(g) must return the tree of the exact jump of g. It is called
    only for the g that may jump at b for this `order`: the order of a derivative, or VALUE (−1) for
    a value that differs from its limit.
    """
    by_cofactor: dict[tuple[Node, ...], list[Node]] = {}
    for term in terms:
        size = add(
            *(mul(weight, jump(shape)) for weight, shape in _jumping_shapes(term, plane, order))
        )
        if not _is_zero(size):
            cofactor = tuple(tree for j, tree in term.trees.items() if j != plane.j)
            by_cofactor.setdefault(cofactor, []).append(mul(term.constant, size))
    sizes = {cofactor: add(*group) for cofactor, group in by_cofactor.items()}
    remaining = (mul(size, *cofactor) for cofactor, size in sizes.items() if not _is_zero(size))
    return _is_zero(add(*remaining))


_is_zero = cached_in_task(proved_zero)


def _is_smooth(terms: list[Term], plane: Plane, orders: int | None) -> bool:
    """Return whether it is proved that no derivative of order < `orders` jumps across `plane`.

    The plane is x_j = b. The derivatives are those of the sum of `terms` in x_j, from order 0 on.
    If `orders` is None, the proof must cover all orders.
    """
    if orders is None:
        return _vanishes(terms, plane, 0, lambda shape: shape.difference(plane.point))
    return all(
        _vanishes(terms, plane, n, lambda shape, n=n: shape.exact_jump(plane.point, n))
        for n in range(orders)
    )


def _undecided(terms: list[Term], plane: Plane, order: int) -> Obstacle:
    factor = next(term.trees[plane.j] for term in terms if _jumping_shapes(term, plane, order))
    where = f"x{plane.j} = {written(plane.point)}"
    return Obstacle(factor, f"may jump at {where}: we can neither prove nor exclude that")


def _first_between_pieces(terms: list[Term]) -> Jump | None:
    """Return the jump of the lowest derivative that jumps, or None if no derivative does.

    The function is the sum of `terms`. It is continued periodically, and counts as its own
    derivative of order 0. Only limits from the two sides of a hyperplane x_j = b are compared, and
    not the values on it. Raise Obstacle if a jump that could be the lowest is proved neither zero
    nor nonzero.
    """
    planes = unproved = _planes(terms, 0)
    for stage in STAGES:
        first = _Search(terms, stage).first(planes, range(stage.orders))
        if first is None and stage is STAGES[0]:
            continue  # looking further is far cheaper than a proof that fails
        orders = None if first is None else first.order
        unproved = [plane for plane in planes if not _is_smooth(terms, plane, orders)]
        if not unproved:
            return first
    raise _undecided(terms, unproved[0], 0)


def _value_off_its_limit(terms: list[Term]) -> Jump | None:
    """Find a hyperplane x_j = b on which the sum of `terms` differs from its limit from the right.

    Return that difference as a `Jump` of order VALUE (−1), or None if there is no such hyperplane.
    The limits from the two sides must already be known to agree. Raise Obstacle if a difference is
    proved neither zero nor nonzero.
    """
    for plane in _planes(terms, VALUE):
        if not _vanishes(terms, plane, VALUE, lambda shape, b=plane.point: shape.excess(b)):
            jump = _Search(terms, STAGES[2]).first([plane], range(VALUE, 0))
            if jump is None:
                raise _undecided(terms, plane, VALUE)
            return jump
    return None


def first_jump(terms: list[Term]) -> Jump | None:
    """Return the jump that limits the smoothness of the sum of `terms`, continued periodically.

    Return None if nothing jumps. Otherwise the result is (order, hyperplane x_j = b, size), for the
    first of these that exists: a jump of the function itself (order 0), a value on the hyperplane
    that differs from its limit (order −1), or the jump of the lowest derivative in x_j that has one
    (order ≥ 1).
    """
    first = _first_between_pieces(terms)
    if first is not None and first.order == 0:
        return first
    return _value_off_its_limit(terms) or first  # a lattice can read a single point
