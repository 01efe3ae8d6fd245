"""The first derivative of a formula that jumps, which decides its smoothness.

Arb shows that a jump is not 0. That the lower ones are 0 is proved by sympy, since small is not
enough. Jumps can cancel between the terms, so each is judged as a function of the other variables.
"""

from collections.abc import Callable, Iterator
from functools import cmp_to_key
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

from flint import acb, arb

from ..balls import precision
from .algebra import Expr, in_the_way, plainly_zero, proved_zero, sp
from .enclosures import constant
from .pieces import compare, position
from .products import Factor, Term
from .reading import variable
from .shapes import Shape

# Bits, and derivatives looked at. Each stage is tried only if the one before settles nothing.
STAGES = ((256, 8), (256, 32), (4096, 32), (1024, 256))
PLACES = ("0.381966", "0.707107", "0.141593")  # in a piece, where a symmetry is unlikely


class Jump(NamedTuple):
    order: int
    coordinate: int  # from 0
    point: Expr


def _value(factor: Factor, x: arb) -> acb:
    return sum((constant(weight) * shape.at(x) for weight, shape in factor), acb(0))


def _probe(factor: Factor, turn: int) -> arb:
    """A point where the factor is not 0, if one is found."""
    ends = {piece.left for _, shape in factor for piece in shape.pieces} | {sp.S.One}
    spans = list(pairwise(map(position, sorted(ends, key=cmp_to_key(compare)))))
    points = [a + (b - a) * arb(PLACES[turn]) for a, b in spans[turn:] + spans[:turn]]
    return next((x for x in points if abs(_value(factor, x)) > 0), points[0])


class _Cofactors:
    """At some points, the value of each term without its factor in one coordinate."""

    def __init__(self, terms: list[Term]) -> None:
        self.terms, self.tables = terms, {}

    def _table(self, owner: int, turn: int) -> list[dict[int, acb]]:
        point = {j: _probe(factor, turn) for j, factor in self.terms[owner].factors.items()}
        rows = []
        for term in self.terms:
            values = [
                _value(factor, point.get(j, (arb(PLACES[turn]) + j % 7) / 7))
                for j, factor in term.factors.items()
            ]
            before = accumulate(values, mul, initial=constant(term.constant))
            after = list(accumulate(reversed(values), mul, initial=acb(1)))[-2::-1]
            rows.append(dict(zip(term.factors, map(mul, before, after))))
        return rows

    def __iter__(self) -> Iterator[list[dict[int, acb]]]:
        for turn in range(len(PLACES)):
            for owner in range(len(self.terms)):
                if (owner, turn) not in self.tables:
                    self.tables[owner, turn] = self._table(owner, turn)
                yield self.tables[owner, turn]


def _seen_to_jump(terms: list[Term], cofactors: _Cofactors, jump: Jump, count: int) -> bool:
    order, j, point = jump
    sizes = {
        t: sum((constant(c) * shape.jumps(point, count)[order] for c, shape in breaking), acb(0))
        for t, term in enumerate(terms)
        if (breaking := [pair for pair in term.factors.get(j, ()) if point in pair[1].breaks])
    }
    if not any(abs(size) > 0 for size in sizes.values()):
        return False
    totals = (sum((size * rows[t][j] for t, size in sizes.items()), acb(0)) for rows in cofactors)
    return any(abs(total) > 0 for total in totals)


def _vanishes(terms: list[Term], j: int, point: Expr, part: Callable[[Shape], Expr]) -> bool:
    """Whether the formula is 0 once each shape of coordinate j is replaced by this part of it."""
    live = []
    for term in terms:
        breaking = (pair for pair in term.factors.get(j, ()) if point in pair[1].breaks)
        if not plainly_zero(size := sp.Add(*(c * part(shape) for c, shape in breaking))):
            live.append((size, term))
    if all(proved_zero(size) for size, _ in live):
        return True
    own, groups = variable(j + 1), {}
    for size, term in live:
        rest = sp.Mul(*(f for symbol, f in term.written.items() if symbol not in (own, None)))
        groups[rest] = groups.get(rest, sp.S.Zero) + size * term.constant
    return proved_zero(
        sp.Add(*(rest * size for rest, size in groups.items() if not proved_zero(size)))
    )


def _unproved(terms: list[Term], breaks: list[tuple[int, Expr]], first: Jump | None) -> Jump | None:
    """A break not proved smoother than the first jump, or seamless if there is none."""
    for j, point in breaks:
        if first is None and not _vanishes(terms, j, point, lambda s, b=point: s.difference(b)):
            return Jump(0, j, point)
        for n in range(first.order if first else 0):
            if not _vanishes(terms, j, point, lambda s, b=point, n=n: s.exact_jump(b, n)):
                return Jump(n, j, point)
    return None


def first_jump(terms: list[Term]) -> Jump | None:
    """The jump of the lowest order, or None if the formula is smooth and periodic."""
    factors = (item for term in terms for item in term.factors.items())
    found = ((j, b) for j, factor in factors for _, shape in factor for b in shape.breaks)
    breaks, doubt = sorted(dict.fromkeys(found), key=lambda pair: pair[0]), Jump(0, 0, 0)
    for bits, count in STAGES:
        with precision(bits):
            cofactors = _Cofactors(terms)
            candidates = (Jump(n, j, point) for n in range(count) for j, point in breaks)
            first = next((c for c in candidates if _seen_to_jump(terms, cofactors, c, count)), None)
            if first is None and count == STAGES[0][1] and breaks:
                continue  # looking further is far cheaper than a proof that fails
            if (doubt := _unproved(terms, breaks, first)) is None:
                return first
    symbol = variable(doubt.coordinate + 1)
    factor = next(term.written[symbol] for term in terms if doubt.coordinate in term.factors)
    raise in_the_way(
        factor, f"has a jump at {symbol} = {doubt.point} that is not proved 0 or not 0"
    )
