"""A shape is a function of one variable on [0, 1], analytic on each of its closed pieces."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from flint import acb, arb, ctx

from .algebra import Expr, X, plainly_zero, proved_zero, sp, substituted
from .enclosures import NotAnalytic, degree, enclosure, taylor
from .exponentials import waves
from .pieces import Piece, Undecidable, derivative, exactly_at, pieces, position

DISC = 4  # a cell is analytic on a disc of so many times its half-width
MAX_GROWTH = 2**24  # on that disc, over the size of the piece; more would cost digits
MAX_HALVINGS, MAX_CELLS = 12, 512
PROBES = 32  # points at which the size of a piece is estimated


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


def _size(piece: Piece) -> arb:
    left, right, size = position(piece.left), position(piece.right), arb(0)
    for k in range(PROBES + 1):
        value = enclosure(piece.expression, acb(left + (right - left) * k / PROBES))
        size = size.max(abs(value).upper())
    return size


def _cells(piece: Piece) -> list[Cell]:
    size, found, pending = _size(piece), [], [Cell(piece, 0, 0, None)]
    if degree(piece.expression) is not None:
        return pending
    while pending:
        cell = pending.pop()
        centre, half = cell.geometry()
        reach = arb(0, (DISC * half).upper())
        try:
            bound = abs(enclosure(piece.expression, acb(centre + reach, reach))).upper()
        except NotAnalytic:
            if cell.depth == MAX_HALVINGS:
                raise
            bound = None
        if bound is not None and (bound <= MAX_GROWTH * size or not size > 0):
            found.append(cell._replace(bound=bound))
        elif cell.depth == MAX_HALVINGS or len(found) > MAX_CELLS:
            raise Undecidable(piece.expression, f"varies too quickly for {MAX_CELLS} Taylor series")
        else:
            pending += [Cell(piece, 2 * cell.k + side, cell.depth + 1, None) for side in (1, 0)]
    return found


class Shape:
    """`same` maps equal points to one expression, so that shapes agree on their breaks."""

    def __init__(self, expression: Expr, same: Callable[[Expr], Expr]) -> None:
        self.expression = expression
        self.pieces = [Piece(same(a), same(b), e) for a, b, e in pieces(expression)]
        self.waves = waves(expression)
        self.cells = [] if self.waves else [cell for p in self.pieces for cell in _cells(p)]
        # For each break, the pieces before and after it. The last piece comes before 0.
        sides = zip(self.pieces[-1:] + self.pieces, self.pieces)
        self._sides = {after.left: (before, after) for before, after in sides}
        self.breaks = [
            b for b in self._sides if not (self.waves or plainly_zero(self.difference(b)))
        ]
        self._jumps: dict[tuple[Expr, int, int], list[acb]] = {}
        self._exact: dict[tuple[Expr, int], Expr] = {}

    @cached_property
    def is_real(self) -> bool:
        centres = ((cell.piece.expression, acb(cell.geometry()[0])) for cell in self.cells)
        return not self.expression.has(sp.I) and all(
            enclosure(*pair).imag.is_zero() for pair in centres
        )

    def difference(self, point: Expr) -> Expr:
        """The piece after a break, less the continuation of the one before."""
        before, after = self._sides[point]
        earlier = substituted(before.expression, {X: X + 1}) if point == 0 else before.expression
        return after.expression - earlier

    def jumps(self, point: Expr, count: int) -> list[acb]:
        """Those of the first `count` derivatives, from the left of a break to its right."""
        if (key := (point, count, ctx.prec)) not in self._jumps:
            before, after = self._sides[point]
            right = taylor(after.expression, position(after.left), count)
            left = taylor(before.expression, position(before.right), count)
            self._jumps[key] = [(right[n] - left[n]) * math.factorial(n) for n in range(count)]
        return self._jumps[key]

    def exact_jump(self, point: Expr, order: int) -> Expr:
        if (point, order) not in self._exact:
            before, after = self._sides[point]
            right = exactly_at(derivative(after.expression, order), after.left)
            jump = right - exactly_at(derivative(before.expression, order), before.right)
            could_vanish = not abs(self.jumps(point, order + 1)[order]) > 0
            self._exact[point, order] = sp.S.Zero if could_vanish and proved_zero(jump) else jump
        return self._exact[point, order]

    def at(self, x: arb) -> acb:
        """The value, or no information if x may be a break."""
        for left, right, expression in self.pieces:
            if position(left) < x and x < position(right):
                return enclosure(expression, acb(x))
        return acb("nan")
