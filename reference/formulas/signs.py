"""The sign of a function of X between two points, or a zero at which to split the interval."""

import math
from collections import deque
from collections.abc import Callable

from flint import acb, arb

from ..balls import ball
from .identities import proved_zero, simple_rational
from .proposals import proposed_zeros
from .trees import Node, Obstacle, at, number, subtract
from .values import NotAnalytic, constant, enclosure, middle, position, sign_of, taylor
from .work import remembered, spend

MAX_MULTIPLICITY = 16  # of a zero at which a switch changes
NARROWEST = 2.0**-64  # of an interval that is cut; at a singularity it would never end
MAX_INTERVALS = 4000  # in one proof
CUT = 0.4871  # an interval is cut off its centre, where a symmetry could put a zero


class Split(Exception):
    """The function is 0 at this point inside the interval."""

    def __init__(self, point: Node) -> None:
        self.point = point


def _is_zero_at(u: Node, point: Node) -> bool:
    spend(u.size)
    try:
        return enclosure(u, constant(point)).contains(0) and proved_zero(at(u, point))
    except NotAnalytic:
        return False


def _is_the_zero(zero: Node, point: Node) -> bool:
    if zero.op != "zero":
        return False
    u, low, high = zero.data
    return ball(low) < position(point) < ball(high) and _is_zero_at(u, point)


@remembered
def compare(a: Node, b: Node) -> int:
    """−1, 0 or 1, for two real points."""
    if a is b:
        return 0
    if sign := sign_of(constant(a) - constant(b)):
        return sign
    if _is_the_zero(a, b) or _is_the_zero(b, a) or proved_zero(subtract(a, b)):
        return 0
    if sign := sign_of(constant(subtract(a, b))):
        return sign
    raise Obstacle(None, "has two breaks that are not proved to be equal or to differ")


def cut(low: arb, high: arb) -> arb:
    """An exact point between the two."""
    return (low + (high - low) * CUT).mid()


def _parts(low: arb, high: arb) -> list[tuple[arb, arb]]:
    point = cut(low, high)
    return [(low, point), (point, high)]


def holds_throughout(test: Callable[[acb], bool], cost: int, left: Node, right: Node) -> bool:
    """Whether balls that pass the test cover the closed interval."""
    pending = [(position(left), position(right))]
    for _ in range(MAX_INTERVALS):
        low, high = pending.pop()
        spend(cost)
        if not test(acb(low.union(high))):
            if not high - low > NARROWEST:
                return False
            pending += _parts(low, high)
        if not pending:
            return True
    return False


def _multiplicity(u: Node, point: Node) -> int:
    """So many derivatives of u, from the 0-th, are proved to be 0 at the point."""
    spend(u.size * MAX_MULTIPLICITY)
    for n, coefficient in enumerate(taylor(u, position(point), MAX_MULTIPLICITY)):
        if not (coefficient.contains(0) and proved_zero(Node("coefficient", data=(u, point, n)))):
            return n
    return MAX_MULTIPLICITY


def _derivative(u: Node, n: int, low: arb, high: arb) -> acb:
    """A positive multiple of the n-th derivative on the interval, or no information."""
    spend(2 * u.size * (n + 1))
    try:
        return taylor(u, low.union(high), n + 1)[n]
    except NotAnalytic:
        return acb("nan")


def _sign_on(u: Node, low: arb, high: arb) -> int:
    """The sign on the closed interval: from its ball, or from its ends if u is monotone."""
    if sign := sign_of(_derivative(u, 0, low, high)):
        return sign
    at_low, at_high = (sign_of(_derivative(u, 0, end, end)) for end in (low, high))
    return at_low if at_low == at_high and sign_of(_derivative(u, 1, low, high)) else 0


def _zero_between(u: Node, low: arb, high: arb) -> Node | None:
    """A rational zero in or near the interval, or else its only one."""
    largest = math.isqrt(math.ceil(1 / middle(high - low)))
    nearest = number(middle(cut(low, high)).limit_denominator(largest))
    if _is_zero_at(u, nearest):
        return nearest
    low, high = low.mid(), high.mid()
    at_low, at_high = (sign_of(_derivative(u, 0, end, end)) for end in (low, high))
    slope = _derivative(u, 1, low, high)
    if at_low * at_high != -1 or not 16 * slope.real.rad() < abs(slope.real):
        return None  # Newton's method needs a slope that varies little
    zero = Node("zero", data=(u, middle(low), middle(high)))
    rational = simple_rational(position(zero))
    return number(rational) if rational and _is_zero_at(u, number(rational)) else zero


@remembered
def sign_between(u: Node, left: Node, right: Node) -> int:
    """The sign of a real analytic u at every point strictly between the two. Raises `Split`."""
    a, b = position(left), position(right)

    def is_inside(point: Node) -> bool:
        return constant(point).imag.is_zero() and a < position(point) < b

    if enclosure(u, acb(cut(a, b))).contains(0) and proved_zero(u):
        return 0
    if sign := sign_of(_derivative(u, 0, a, b)):
        return sign
    for point in proposed_zeros(u):
        spend(1)
        if is_inside(point) and _is_zero_at(u, point):
            raise Split(point)

    first, last = _multiplicity(u, left), _multiplicity(u, right)
    pending = deque(_parts(a, b))
    for _ in range(MAX_INTERVALS):
        low, high = pending.popleft()
        # Next to a zero of order n, Taylor's theorem gives u the sign of its n-th derivative.
        if low is a and first:
            sign = sign_of(_derivative(u, first, low, high))
        elif high is b and last:
            sign = sign_of(_derivative(u, last, low, high)) * (-1) ** last
        else:
            sign = _sign_on(u, low, high)
        if not sign:
            if not high - low > NARROWEST:
                break
            if (point := _zero_between(u, low, high)) and is_inside(point):
                raise Split(point)
            pending += _parts(low, high)
        if not pending:  # no part holds a zero, so all have the same sign
            return sign
    raise Obstacle(None, "has changes of branch that could not be located exactly")
