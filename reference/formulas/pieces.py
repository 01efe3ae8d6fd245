"""A one-variable expression as analytic pieces.

sympy proposes where a switch such as Abs changes its branch. Arb then proves that it changes
nowhere else.
"""

from collections.abc import Iterator
from functools import cmp_to_key, lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from .algebra import SWITCHES, Expr, X, applied, proved_zero, sp, substituted
from .enclosures import NotAnalytic, constant, degree, enclosure, sign_of, taylor
from .zeros import simple_zeros

MAX_PIECES = 32
MAX_MULTIPLICITY = 16  # of a zero at which a switch changes
MAX_ROOT_DEGREE = 24  # beyond it, exact roots are slow, and bisection takes over
MAX_HALVINGS, MAX_INTERVALS = 40, 2000  # in the proof that a sign is constant


class Undecidable(Exception):
    """Its arguments are a part of the formula, and what could not be proved about it."""


class Piece(NamedTuple):
    left: Expr
    right: Expr
    expression: Expr  # without switches


def position(point: Expr) -> arb:
    return constant(point).real


def compare(a: Expr, b: Expr) -> int:
    """−1, 0 or 1, for two real constants."""
    if a == b:
        return 0
    gap = position(a) - position(b)
    if gap < 0 or gap > 0:
        return 1 if gap > 0 else -1
    if proved_zero(a - b):
        return 0
    raise Undecidable(a - b, "could not be told from 0")


@lru_cache(maxsize=4096)
def derivative(expression: Expr, order: int) -> Expr:
    return expression if order == 0 else derivative(expression, order - 1).diff(X)


def exactly_at(expression: Expr, point: Expr) -> Expr:
    return substituted(expression, {X: point})


def _multiplicity(u: Expr, point: Expr) -> int | None:
    """The order of the first derivative that is not 0 at the point."""
    for order, coefficient in enumerate(taylor(u, position(point), MAX_MULTIPLICITY + 1)):
        if abs(coefficient) > 0:
            return order
        if not proved_zero(exactly_at(derivative(u, order), point)):
            return None
    return None


def _constant_sign(u: Expr, left: Expr, right: Expr) -> int | None:
    """The sign of u between the two points, if it is proved to have no zero there."""
    first, last = _multiplicity(u, left), _multiplicity(u, right)
    if first is None or last is None:
        return None
    a, b, signs = position(left), position(right), set()
    pending = [(0, 1), (1, 1)]  # the interval k of 2^depth
    for _ in range(MAX_INTERVALS):
        if not pending:
            return signs.pop()
        k, depth = pending.pop()
        ball = (a + (b - a) * k / 2**depth).union(a + (b - a) * (k + 1) / 2**depth)
        # Next to a zero of order n, Taylor's theorem gives u the sign of its n-th derivative.
        order, flip = (first, 1) if k == 0 else (last, -1) if k + 1 == 2**depth else (0, 1)
        try:
            value = taylor(u, ball, order + 1)[order] if order else enclosure(u, acb(ball))
        except NotAnalytic:
            if depth == MAX_HALVINGS:
                raise
            value = acb(0)
        if sign := sign_of(value) * flip**order:
            signs.add(sign)
        elif depth < MAX_HALVINGS:
            pending += [(2 * k, depth + 1), (2 * k + 1, depth + 1)]
        if len(signs) > 1 or (not sign and depth == MAX_HALVINGS):
            return None
    return None


def _proposed_zeros(u: Expr) -> list[Expr]:
    top = sp.numer(sp.together(u))
    low = degree(top) in range(MAX_ROOT_DEGREE + 1)
    if low and (polynomial := sp.Poly(top, X)).domain in (sp.ZZ, sp.QQ):
        return list(set(polynomial.real_roots()))
    if top.is_Mul or (top.is_Pow and top.exp.is_Integer):
        factors = top.args if top.is_Mul else [top.base]
        return [zero for factor in factors if factor.has(X) for zero in _proposed_zeros(factor)]
    if any(power.exp.is_Integer and power.exp > MAX_ROOT_DEGREE for power in top.atoms(sp.Pow)):
        return []
    try:
        found = sp.solveset(top, X, sp.Interval(0, 1))
    except (NotImplementedError, TypeError, ValueError):
        return []
    return list(found) if found.is_finite_set and found.is_iterable else []


def _signs(u: Expr, left: Expr, right: Expr) -> list[tuple[Expr, Expr, int]]:
    """Intervals that fill the given one, with the sign of u inside each."""
    if not u.free_symbols:
        return [(left, right, compare(u, sp.S.Zero))]
    if sign := _constant_sign(u, left, right):
        return [(left, right, sign)]
    for propose in (lambda: _proposed_zeros(u), lambda: simple_zeros(u, left, right)):
        inside = (x for x in propose() if compare(left, x) < 0 and compare(x, right) < 0)
        points = [left, *sorted(inside, key=cmp_to_key(compare)), right]
        spans = [(a, b) for a, b in pairwise(points) if compare(a, b)]
        signs = [_constant_sign(u, a, b) for a, b in spans[: MAX_PIECES + 1]]
        if all(signs):
            return [(a, b, sign or 0) for (a, b), sign in zip(spans, signs)]
    if proved_zero(u):
        return [(left, right, 0)]
    raise Undecidable(u, "decides a branch, but its changes of sign could not be located exactly")


def _test(switch: Expr) -> tuple[Expr, dict[int, Expr]]:
    """A function u, and what the switch simplifies to where u has each sign."""
    kind, first = switch.func, switch.args[0]
    if kind is sp.Abs:
        return first, {-1: -first, 0: sp.S.Zero, 1: first}
    if kind is sp.sign:
        return first, {sign: sp.Integer(sign) for sign in (-1, 0, 1)}
    if kind is sp.Heaviside:
        return first, {-1: sp.S.Zero, 0: switch.args[1], 1: sp.S.One}
    if kind is sp.Piecewise:
        relation = next(n for n in sp.preorder_traversal(first.cond) if isinstance(n, sp.Rel))
        truth = {sign: relation.func(sign, 0) for sign in (-1, 0, 1)}
        outcomes = {sign: substituted(switch, {relation: t}) for sign, t in truth.items()}
        return relation.lhs - relation.rhs, outcomes
    second, *rest = switch.args[1:]
    above, below = (first, second) if kind is sp.Max else (second, first)
    kept = {-1: below, 0: first, 1: above}
    return first - second, {sign: applied(kind, winner, *rest) for sign, winner in kept.items()}


def _next_switch(expression: Expr) -> Expr | None:
    """An outer one first, so that a branch is looked at only where it is taken."""
    switch = next((n for n in sp.preorder_traversal(expression) if isinstance(n, SWITCHES)), None)
    if switch is None:
        return None
    inner = _next_switch(_test(switch)[0])
    return switch if inner is None else inner


def _split(piece: Piece) -> Iterator[Piece]:
    if (switch := _next_switch(piece.expression)) is None:
        if piece.expression.has(sp.nan, sp.zoo):
            raise Undecidable(X, f"gives no finite value between {piece.left} and {piece.right}")
        yield piece
        return
    u, outcomes = _test(switch)
    if u.has(sp.I):
        raise Undecidable(switch, "has a complex argument")
    spans = _signs(u, piece.left, piece.right)
    if len(spans) > MAX_PIECES:
        raise Undecidable(switch, f"has more than {MAX_PIECES} pieces, which is the limit")
    for left, right, sign in spans:
        simpler = substituted(piece.expression, {switch: outcomes[sign]})
        yield from _split(Piece(left, right, simpler))


def pieces(expression: Expr) -> list[Piece]:
    """From left to right, on [0, 1]. It needs a working precision of a few hundred bits."""
    found: list[Piece] = []
    for piece in _split(Piece(sp.S.Zero, sp.S.One, expression)):
        if found and found[-1].expression == piece.expression:
            found[-1] = found[-1]._replace(right=piece.right)
        else:
            found.append(piece)
        if len(found) > MAX_PIECES:
            raise Undecidable(expression, f"has more than {MAX_PIECES} pieces, which is the limit")
    return found
