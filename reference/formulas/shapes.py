"""Shapes: functions of one variable X on [0, 1] that are analytic on each closed piece."""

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
from .work import cached_in_task, spend

DISC = 4  # a cell is analytic on a disc of so many times its half-width
MAX_GROWTH = 2**24  # of the modulus, from the piece to that disc; more would cost digits
MAX_HALVINGS = 12
MAX_CELLS = 512
PROBE_DEPTH = 5
PROBES = 2**PROBE_DEPTH  # points at which the size of a piece is estimated
QUICK_ORDERS = 4  # a jump in one of these derivatives shows a break without any algebra
SERIES_COST = 50  # steps for each part of a Taylor series, which a cell will need


class Cell(NamedTuple):
    """The k-th of 2^depth equal subintervals of a piece, on which one Taylor series is used.

    A polynomial piece is a single cell, and its `bound` is None.
    """

    piece: Piece
    k: int
    depth: int
    bound: arb | None  # of the function's modulus on the disc around the cell

    def geometry(self) -> tuple[arb, arb]:
        """Return the centre and half-width of this subinterval, at the working precision."""
        left, right = position(self.piece.left), position(self.piece.right)
        half = (right - left) / 2 ** (self.depth + 1)
        return left + (2 * self.k + 1) * half, half

    def disc_bound(self) -> arb:
        """Return an upper bound on the function's modulus on a complex disc around this interval.

        The disc has the same centre, and a radius of DISC (4) half-widths. Raise NotAnalytic unless
        the function is proved analytic on the square around that disc.
        """
        centre, half = self.geometry()
        offset = arb(0, DISC * half)
        return abs(enclosure(self.piece.expression, acb(centre + offset, offset))).upper()


def _size_lower_bound(piece: Piece) -> arb:
    """Return a lower bound on the largest modulus of `piece.expression` on the piece's interval.

    It comes from PROBES (32) points, and is 0 if the function is 0, even if its expression does not
    show that. Raise Obstacle if a nonzero bound is beyond e^±MAX_EXPONENT (e^±10,000).
    """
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
    """Return the piece's cells, from left to right: subintervals that each get one Taylor series.

    A polynomial is a single cell. Otherwise a cell is halved until, on the complex disc of DISC (4)
    half-widths around its centre, the function is analytic and at most MAX_GROWTH (2^24) times as
    large as on the piece. Raise Obstacle if that needs too many cells.
    """
    found, pending = [], [Cell(piece, 0, 0, None)]
    if degree(piece.expression) is not None:
        return pending
    size = _size_lower_bound(piece)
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
    """A function of X on [0, 1], with its analytic pieces, its breaks and its cells.

    A break is where two pieces meet that are not proved to be one analytic function. The function
    is continued periodically, so the last piece meets the first at 0.

    `canonical` maps equal points to one tree, so that different shapes agree on their breaks.
    `waves` has the Fourier coefficients of a trigonometric polynomial, which has no cells and no
    breaks. For any other shape it is None.
    """

    def __init__(self, expression: Node, canonical: Callable[[Node], Node]) -> None:
        found, points = pieces(expression)
        self.expression = expression
        self.points = [canonical(point) for point in points]  # at which a switch may change
        self.pieces = [
            Piece(canonical(left), canonical(right), branch) for left, right, branch in found
        ]
        self.waves = waves(expression)
        self.cells = [] if self.waves else [cell for p in self.pieces for cell in _cells(p)]
        neighbours = zip(self.pieces[-1:] + self.pieces, self.pieces)
        self._sides = {after.left: (before, after) for before, after in neighbours}
        self._jumps: dict[tuple[Node, int, int], list[acb]] = {}
        self.breaks = [] if self.waves else [b for b in self._sides if not self._is_seamless(b)]

    def _is_seamless(self, point: Node) -> bool:
        """Return whether the pieces that meet at `point` are proved to be one analytic function.

        At the point 0, the last piece meets the first, by periodic continuation.
        """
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
        """Return the tree in X of the piece right of `point` minus the piece left of it.

        `point` must be the left end of a piece. At 0, the piece on the left is the last piece,
        evaluated at X + 1. The result is identically 0 exactly if no derivative jumps at the point.
        """
        before, after = self._sides[point]
        earlier = at(before.expression, add(X, ONE)) if point is ZERO else before.expression
        return subtract(after.expression, earlier)

    def jumps(self, point: Node, count: int) -> list[acb]:
        """Return balls for the jumps at `point` of the derivatives of orders 0 to count − 1.

        A jump is the limit from the right minus the limit from the left, which at 0 is the limit at
        1. `point` must be the left end of a piece.
        """
        key = (point, count, ctx.prec)
        if key not in self._jumps:
            before, after = self._sides[point]
            right = taylor(after.expression, position(after.left), count)
            left = taylor(before.expression, position(before.right), count)
            self._jumps[key] = [(right[n] - left[n]) * math.factorial(n) for n in range(count)]
        return self._jumps[key]

    def exact_jump(self, point: Node, n: int) -> Node:
        """Return the exact tree of the n-th derivative's jump at `point`, divided by n!.

        A jump is the limit from the right minus the limit from the left, which at 0 is the limit at
        1. `point` must be the left end of a piece.
        """
        before, after = self._sides[point]
        right = Node("coefficient", data=(after.expression, after.left, n))
        left = Node("coefficient", data=(before.expression, before.right, n))
        return subtract(right, left)

    @cached_property
    def exceptional_points(self) -> list[Node]:
        """The points at which the shape's value may differ from its limit from the right."""
        may_jump = any(part.op in DISCONTINUOUS for part in parts(self.expression))
        return self.points if may_jump else []

    @cached_in_task
    def excess(self, point: Node) -> Node:
        """Return the tree of the function's value at `point` minus its limit from the right.

        The point must be among `exceptional_points`, at which a sign, floor or comparison may
        change its branch. Raise Obstacle if the function is undefined there.
        """
        earlier = self.points[: self.points.index(point) + 1]
        piece = [piece for piece in self.pieces if piece.left in earlier][-1]
        try:
            value = resolved(at(self.expression, point))
        except Undefined:
            raise Obstacle(self.expression, f"has no value at {written(point)}") from None
        return subtract(value, at(piece.expression, point))

    def at(self, point: Node) -> acb:
        """Return a ball around the function's value at `point`, a constant tree in [0, 1).

        Return a NaN ball if the function is undefined there, or if the point is too near the end of
        a piece to tell on which side it lies.
        """
        x = position(point)
        try:
            excess = constant(self.excess(point)) if point in self.exceptional_points else 0
        except Obstacle:
            return NO_VALUE
        for left, right, expression in self.pieces:
            if (point is left or position(left) < x) and x < position(right):
                return enclosure(expression, acb(x)) + excess
        return NO_VALUE
