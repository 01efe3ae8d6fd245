"""Replacing switches (abs, max, min, sign, floor, comparisons) and cases by their branches.

Each branch is chosen by a sign that is proved.
"""

import math
from fractions import Fraction
from typing import Protocol

from flint import acb, arb

from ..inputs import LimitError
from .identities import proved_zero, simple_rational
from .trees import (
    CHOICES,
    MAX_EXPONENT,
    MINUS_ONE,
    ONE,
    RELATIONS,
    SWITCHES,
    ZERO,
    Node,
    Obstacle,
    Undefined,
    branches,
    cases,
    mul,
    number,
    rebuilt,
    standing_for,
    subtract,
)
from .values import MAX_LOST_BITS, constant, is_accurate, middle, sign_of, value
from .work import BITS, cached_in_task, spend

MAX_FLOOR_DIGITS = 1000
COST_OF_LOST_BITS = 200  # steps for each part of a constant whose terms cancel
TINY = arb(2) ** -8192  # far below the smallest double
NOT_REAL = "needs real arguments, but has a complex one"


class Region(Protocol):
    """A set of values of the variables, on which each switch is to take a single branch."""

    def sign(self, left: Node, right: Node) -> int:
        """Return the sign, −1, 0 or 1, that left − right has at all the points of this region.

        `left` and `right` must be trees with real values. Raise an exception if no single sign is
        proved.
        """
        ...

    def sample(self, u: Node) -> acb:
        """Return a ball around the value of u at some point of the region."""
        ...

    def simplified(self, node: Node) -> Node:
        """Return a tree, simpler if possible, that equals `node` at all the points of this region.

        `node` must contain no switch.
        """
        ...


def _is_real(node: Node) -> bool:
    return constant(node).imag.is_zero()


def _require_moderate(node: Node, ball: acb) -> None:
    """Raise an error unless `ball`, the value of the constant `node`, is usable.

    Raise Undefined if it is not finite, and LimitError if its modulus is proved to lie beyond
    e^±MAX_EXPONENT (e^±10,000). Raise Obstacle if it has fewer than BITS (256) accurate bits,
    unless it is below TINY (2^−8192), and so may be 0.
    """
    if not ball.is_finite():
        raise Undefined(node)
    if abs(abs(ball).log()) > MAX_EXPONENT:
        raise LimitError(
            f"a constant in the formula is too large or too small: the limit is e^±{MAX_EXPONENT}"
        )
    # A tiny ball may be a 0 that is not proved. That matters only if a switch asks for its sign.
    if not (ball.rel_accuracy_bits() >= BITS or abs(ball) < TINY):
        raise Obstacle(
            node,
            f"loses more than the limit of {MAX_LOST_BITS} bits to rounding, or lies on a branch "
            "cut",
        )


class Constants:
    """The `Region` for trees without variables."""

    def sign(self, left: Node, right: Node) -> int:
        if not (_is_real(left) and _is_real(right)):
            raise Obstacle(None, NOT_REAL)
        gap = self.simplified(subtract(left, right))
        if gap is ZERO or sign_of(constant(gap)):
            return sign_of(constant(gap))
        raise Obstacle(None, "lies so near a change of branch that its side could not be proved")

    def sample(self, u: Node) -> acb:
        return constant(u)

    @cached_in_task
    def simplified(self, node: Node) -> Node:
        """Return the constant as a rational if it is proved to be a simple one, as sin(π/6) is.

        Otherwise return `node` itself, or raise an error if its value is undefined, too large, too
        small or too inaccurate.
        """
        if node.op == "number":
            return node
        spend(2 * node.size)
        ball = value(node, {})
        if ball.is_finite():
            guess = Fraction(0) if ball.contains(0) else simple_rational(ball.real)
            if (
                guess is not None
                and ball.imag.contains(0)
                and proved_zero(subtract(node, number(guess)))
            ):
                return number(guess)
        spend(0 if is_accurate(ball, BITS // 2) else COST_OF_LOST_BITS * node.size)
        _require_moderate(node, constant(node))
        return node


CONSTANTS = Constants()


def _floor(u: Node, region: Region) -> Node:
    """Return the integer that floor(u) equals on the whole region, as a tree.

    The region is an interval of the variable, or CONSTANTS if u has no variable. A sample of u
    gives a guess, which proved signs then confirm or correct. An interval raises `signs.Split` if u
    reaches an integer inside it.
    """
    sample = region.sample(u).real
    if not abs(sample) < 10**MAX_FLOOR_DIGITS:
        raise LimitError(
            f"the argument of floor has too many digits: the limit is {MAX_FLOOR_DIGITS}"
        )
    n = 0
    while abs(sample) > 1:  # each pass finds as many digits of a long integer as a ball holds
        n += math.floor(middle(sample))
        sample = region.sample(subtract(u, number(n))).real
    while region.sign(u, number(n)) < 0:
        n -= 1
    while region.sign(u, number(n + 1)) >= 0:
        n += 1
    return number(n)


def _branch(switch: Node, region: Region) -> Node:
    """Return the tree that `switch` equals on the whole region, such as u or −u for abs(u).

    The region is an interval of the variable, or CONSTANTS if there is no variable. A comparison
    gives 1 or 0. The arguments of `switch` must contain no switches.
    """
    u, *others = switch.args
    if switch.op in ("abs", "sign") and not u.variables and not _is_real(u):
        return switch  # Arb evaluates abs and sign of a complex constant
    match switch.op:
        case "abs":
            return mul(MINUS_ONE, u) if region.sign(u, ZERO) < 0 else u
        case "sign":
            return number(region.sign(u, ZERO))
        case "floor":
            return _floor(u, region)
        case "max" | "min":
            losing_sign = -1 if switch.op == "max" else 1
            for other in others:
                u = other if region.sign(u, other) == losing_sign else u
            return u
    return number(RELATIONS[switch.op](region.sign(u, others[0]), 0))


def _resolved_choice(choice: Node, region: Region | None) -> Node:
    """Return `choice`, a node "cases", "and" or "or", simplified by `resolved` on the region.

    The region is an interval of the variable, or None to decide only constant conditions. The
    result is the branch taken, if the conditions decide it, and otherwise a choice among the
    branches that remain possible. Raise Undefined if every condition fails.
    """
    possible = []
    for condition, branch in branches(choice):
        holds = resolved(condition, region)
        if holds is not ZERO:
            possible.append((holds, resolved(branch, region)))
        if holds is ONE:
            break
    if not possible:
        raise Undefined(choice, "is not finite: it has no branch to take")
    if possible[0][0] is ONE:
        return possible[0][1]
    if choice.op == "cases":
        return standing_for(choice, cases(*possible))
    return rebuilt(choice, [resolved(side, region) for side in choice.args])


def _leaves_the_reals(args: list[Node], result: Node) -> bool:
    return not _is_real(result) and all(map(_is_real, args))


@cached_in_task
def resolved(node: Node, region: Region | None = None) -> Node:
    """Return a tree that equals `node` on the region, with each switch replaced by its branch.

    The region is an open interval of the one variable, and `signs.Split` is raised if a switch may
    change its branch inside it. With no region, only the switches with constant arguments are
    replaced. In both cases, constants that are proved to be simple rationals become numbers.
    """
    if node.op in CHOICES:
        return _resolved_choice(node, region)
    if not node.args:
        return node
    args = [resolved(arg, region) for arg in node.args]
    simpler = rebuilt(node, args)
    where = region if simpler.variables else CONSTANTS
    if where is None:
        return simpler
    try:
        result = _branch(simpler, where) if node.op in SWITCHES else where.simplified(simpler)
    except Obstacle as obstacle:
        obstacle.part = obstacle.part or simpler
        raise
    # Such as sqrt(sign(x − 1/2)), which on arrays is NaN and not i.
    if node.variables and not simpler.variables and _leaves_the_reals(args, result):
        raise Obstacle(node, "has a real argument outside its real domain")
    return result
