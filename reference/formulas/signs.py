"""Proving the sign of a function of X on an interval, or finding a zero at which to split it."""

import math
from collections import deque
from collections.abc import Callable

from flint import acb, arb

from ..balls import ball
from .identities import proved_zero, simple_rational
from .proposals import proposed_zeros
from .trees import Node, Obstacle, at, number, subtract
from .values import NotAnalytic, constant, enclosure, middle, position, sign_of, taylor
from .work import cached_in_task, spend

MAX_MULTIPLICITY = 16  # of a zero at which a switch changes
NARROWEST = 2.0**-64  # the width at which bisection stops; at a singularity it would never end
MAX_INTERVALS = 4000  # in one proof
CUT = 0.4871  # an interval is cut off its centre, where a symmetry could put a zero


class Split(Exception):
    """Raised when the function is 0 at `point`, inside the interval, which must be split there."""

    def __init__(self, point: Node) -> None:
        self.point = point


def _is_zero_at(u: Node, point: Node) -> bool:
    """Return whether u is proved to be analytic and exactly 0 at the point."""
    spend(u.size)
    try:
        return enclosure(u, constant(point)).contains(0) and proved_zero(at(u, point))
    except NotAnalytic:
        return False


def _is_the_zero(zero: Node, point: Node) -> bool:
    """Return whether the tree `zero` is a node of the kind "zero", and is proved to equal `point`.

    Such a node is a constant without a closed form: the only zero of some function between two
    rationals.
    """
    if zero.op != "zero":
        return False
    u, low, high = zero.data
    return ball(low) < position(point) < ball(high) and _is_zero_at(u, point)


@cached_in_task
def compare(a: Node, b: Node) -> int:
    """Return the sign of a − b as −1, 0 or 1, for two real constants.

    Raise Obstacle if they are proved neither equal nor different.
    """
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
    """Return an exact point at about the fraction CUT (0.4871) of the way from `low` to `high`.

    It avoids the centre, where a symmetry could put a zero.
    """
    return (low + (high - low) * CUT).mid()


def _subintervals(low: arb, high: arb) -> list[tuple[arb, arb]]:
    point = cut(low, high)
    return [(low, point), (point, high)]


def holds_throughout(test: Callable[[acb], bool], cost: int, left: Node, right: Node) -> bool:
    """Return whether bisection covers [left, right] with balls that each pass the test.

    False means only that no cover was found with MAX_INTERVALS (4000) tests and widths down to
    NARROWEST (2^−64). Each test counts as `cost` steps towards the limit on work.
    """
    pending = [(position(left), position(right))]
    for _ in range(MAX_INTERVALS):
        low, high = pending.pop()
        spend(cost)
        if not test(acb(low.union(high))):
            if not high - low > NARROWEST:
                return False
            pending += _subintervals(low, high)
        if not pending:
            return True
    return False


def _multiplicity(u: Node, point: Node) -> int:
    """Return how many consecutive derivatives of u, from u itself on, are proved 0 at the point.

    That is a lower bound on the multiplicity of the zero. It is at most MAX_MULTIPLICITY (16).
    """
    spend(u.size * MAX_MULTIPLICITY)
    for n, coefficient in enumerate(taylor(u, position(point), MAX_MULTIPLICITY)):
        if not (coefficient.contains(0) and proved_zero(Node("coefficient", data=(u, point, n)))):
            return n
    return MAX_MULTIPLICITY


def _derivative(u: Node, n: int, low: arb, high: arb) -> acb:
    """Return a ball around u^(n)/n! on [low, high], or NaN if u is not proved analytic there."""
    spend(2 * u.size * (n + 1))
    try:
        return taylor(u, low.union(high), n + 1)[n]
    except NotAnalytic:
        return acb("nan")


def _sign_on(u: Node, low: arb, high: arb) -> int:
    """Return 1 or −1 if u is proved to have that sign on all of [low, high], and otherwise 0.

    The proof is an enclosure of u, or else its signs at both ends if u is monotone.
    """
    if sign := sign_of(_derivative(u, 0, low, high)):
        return sign
    at_low, at_high = (sign_of(_derivative(u, 0, end, end)) for end in (low, high))
    return at_low if at_low == at_high and sign_of(_derivative(u, 1, low, high)) else 0


def _zero_between(u: Node, low: arb, high: arb) -> Node | None:
    """Return a proved zero of u as a constant tree, or None if none is found.

    The result is either a rational in or near [low, high], or a node that stands for the only zero
    of u in that interval, and has no closed form.
    """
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


@cached_in_task
def sign_between(u: Node, left: Node, right: Node) -> int:
    """Return the sign, 1 or −1, that a real analytic u has on the open interval (left, right).

    Return 0 if u is identically 0. Raise Split at a zero inside the interval, and Obstacle if
    neither a sign nor a zero can be proved.
    """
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

    left_order, right_order = _multiplicity(u, left), _multiplicity(u, right)
    pending = deque(_subintervals(a, b))
    for _ in range(MAX_INTERVALS):
        low, high = pending.popleft()
        # Next to a zero of order n, Taylor's theorem gives u the sign of its n-th derivative.
        if low is a and left_order:
            sign = sign_of(_derivative(u, left_order, low, high))
        elif high is b and right_order:
            sign = sign_of(_derivative(u, right_order, low, high)) * (-1) ** right_order
        else:
            sign = _sign_on(u, low, high)
        if not sign:
            if not high - low > NARROWEST:
                break
            point = _zero_between(u, low, high)
            if point and is_inside(point):
                raise Split(point)
            pending += _subintervals(low, high)
        if not pending:  # no part holds a zero, so all have the same sign
            return sign
    raise Obstacle(None, "has changes of branch that could not be located exactly")
