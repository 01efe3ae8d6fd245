"""A shape is a function of X on [0, 1], analytic on each of its closed pieces."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from flint import acb, arb, ctx

from .exponentials import waves
from .identities import proved_zero
from .pieces import Piece, pieces
from .printing import written
from .signs import cut
from .switches import resolved
from .trees import (
    DISCONTINUOUS,
    MAX_EXPONENT,
    ONE,
    ZERO,
    Node,
    Obstacle,
    Undefined,
    X,
    add,
    at,
    parts,
    subtract,
)
from .values import NO_VALUE, NotAnalytic, constant, degree, enclosure, position, taylor
from .work import remembered, spend

DISC = 4  # a cell is analytic on a disc of so many times its half-width
MAX_GROWTH = 2**24  # on that disc, over the size of the piece; more would cost digits
MAX_HALVINGS = 12
MAX_CELLS = 512
PROBE_DEPTH = 5
PROBES = 2**PROBE_DEPTH  # points at which the size of a piece is estimated
QUICK_ORDERS = 4  # a jump in one of these derivatives shows a break without any algebra
SERIES_COST = 50  # steps for each part of a Taylor series, which a cell will need


class Cell(NamedTuple):
    """Part k of 2^depth equal parts of a piece. A polynomial has one, and needs no bound."""

    piece: Piece
    k: int
    depth: int
    bound: arb | None  # on the disc

    def geometry(self) -> tuple[arb, arb]:
        """Its centre and half-width, at the working precision."""
        left, right = position(self.piece.left), position(self.piece.right)
        half = (right - left) / 2 ** (self.depth + 1)
        return left + (2 * self.k + 1) * half, half

    def disc_bound(self) -> arb:
        """Of the function's size on a square around the disc. Raises `NotAnalytic`."""
        centre, half = self.geometry()
        reach = arb(0, DISC * half)
        return abs(enclosure(self.piece.expression, acb(centre + reach, reach))).upper()


def _size(piece: Piece) -> arb:
    """A lower bound. It is 0 if the piece is, even if that is hidden."""
    spend(PROBES * piece.expression.size)
    cells = [Cell(piece, k, PROBE_DEPTH, None).geometry() for k in range(PROBES)]
    values = (
        enclosure(piece.expression, acb(cut(centre, centre + half))) for centre, half in cells
    )
    size = max(value.abs_lower() for value in values)
    if size != 0 and not abs(size.log()) < MAX_EXPONENT:
        raise Obstacle(piece.expression, f"has values beyond e^±{MAX_EXPONENT}, which is the limit")
    return arb(size)


def _cells(piece: Piece) -> list[Cell]:
    found, pending = [], [Cell(piece, 0, 0, None)]
    if degree(piece.expression) is not None:
        return pending
    size = _size(piece)
    while pending:
        cell = pending.pop()
        spend(SERIES_COST * piece.expression.size)
        try:
            bound = cell.disc_bound()
        except NotAnalytic:
            if cell.depth == MAX_HALVINGS:
                raise
            bound = None
        if bound is not None and (bound <= MAX_GROWTH * size or size == 0):
            found.append(cell._replace(bound=bound))
        elif cell.depth == MAX_HALVINGS or len(found) > MAX_CELLS:
            raise Obstacle(piece.expression, f"varies too quickly for {MAX_CELLS} Taylor series")
        else:
            pending += [Cell(piece, 2 * cell.k + side, cell.depth + 1, None) for side in (1, 0)]
    return found


class Shape:
    """`same` maps equal points to one tree, so that shapes agree on their breaks.

    A break is where two pieces meet that are not one analytic function. The function is continued
    periodically, so the last piece meets the first at 0.
    """

    def __init__(self, expression: Node, same: Callable[[Node], Node]) -> None:
        found, points = pieces(expression)
        self.expression = expression
        self.points = [same(point) for point in points]  # at which a switch may change
        self.pieces = [Piece(same(left), same(right), branch) for left, right, branch in found]
        self.waves = waves(expression)
        self.cells = [] if self.waves else [cell for p in self.pieces for cell in _cells(p)]
        neighbours = zip(self.pieces[-1:] + self.pieces, self.pieces)
        self._sides = {after.left: (before, after) for before, after in neighbours}
        self._jumps: dict[tuple[Node, int, int], list[acb]] = {}
        self.breaks = [] if self.waves else [b for b in self._sides if not self._is_seamless(b)]

    def _is_seamless(self, point: Node) -> bool:
        jumps = self.jumps(point, QUICK_ORDERS)
        return all(jump.contains(0) for jump in jumps) and proved_zero(self.difference(point))

    @cached_property
    def is_real(self) -> bool:
        for cell in self.cells:
            centre, half = cell.geometry()
            values = enclosure(cell.piece.expression, acb(centre + arb(0, half)))
            if not values.imag.is_zero():
                return False
        return True

    def difference(self, point: Node) -> Node:
        """The piece after a break, less the continuation of the one before."""
        before, after = self._sides[point]
        earlier = at(before.expression, add(X, ONE)) if point is ZERO else before.expression
        return subtract(after.expression, earlier)

    def jumps(self, point: Node, count: int) -> list[acb]:
        """Those of the first `count` derivatives, from the left of a break to its right."""
        if (key := (point, count, ctx.prec)) not in self._jumps:
            before, after = self._sides[point]
            right = taylor(after.expression, position(after.left), count)
            left = taylor(before.expression, position(before.right), count)
            self._jumps[key] = [(right[n] - left[n]) * math.factorial(n) for n in range(count)]
        return self._jumps[key]

    def exact_jump(self, point: Node, n: int) -> Node:
        """That of the n-th derivative, over n!."""
        before, after = self._sides[point]
        right = Node("coefficient", data=(after.expression, after.left, n))
        left = Node("coefficient", data=(before.expression, before.right, n))
        return subtract(right, left)

    @cached_property
    def exceptions(self) -> list[Node]:
        """The points at which the value need not be the limit from the right."""
        jumpy = any(part.op in DISCONTINUOUS for part in parts(self.expression))
        return self.points if jumpy else []

    @remembered
    def excess(self, point: Node) -> Node:
        """The value at one of the `exceptions`, less the limit from the right."""
        earlier = self.points[: self.points.index(point) + 1]
        piece = [piece for piece in self.pieces if piece.left in earlier][-1]
        try:
            value = resolved(at(self.expression, point))
        except Undefined:
            raise Obstacle(self.expression, f"has no value at {written(point)}") from None
        return subtract(value, at(piece.expression, point))

    def at(self, point: Node) -> acb:
        """The value, or no information if it has none or the point is too near a break."""
        x = position(point)
        try:
            excess = constant(self.excess(point)) if point in self.exceptions else 0
        except Obstacle:
            return NO_VALUE
        for left, right, expression in self.pieces:
            if (point is left or position(left) < x) and x < position(right):
                return enclosure(expression, acb(x)) + excess
        return NO_VALUE
