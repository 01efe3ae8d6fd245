"""Taking the branches of abs, max, min, sign, floor and cases, by signs that are proved."""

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
from .values import MAX_LOST_BITS, constant, is_sharp, middle, sign_of, value
from .work import BITS, remembered, spend

MAX_FLOOR_DIGITS = 1000
COST_OF_LOST_BITS = 200  # steps for each part of a constant whose terms cancel
TINY = arb(2) ** -8192  # far below the smallest double
NOT_REAL = "needs real arguments, but has a complex one"


class Region(Protocol):
    """Where the variables are."""

    def sign(self, left: Node, right: Node) -> int:
        """The sign of left − right on the whole region. Both must be real."""
        ...

    def sample(self, u: Node) -> acb:
        """The value somewhere in the region."""
        ...

    def simplified(self, node: Node) -> Node:
        """An equal tree for a node that is no switch, and has none in it."""
        ...


def _is_real(node: Node) -> bool:
    return constant(node).imag.is_zero()


def _require_moderate(node: Node, ball: acb) -> None:
    if not ball.is_finite():
        raise Undefined(node)
    if abs(abs(ball).log()) > MAX_EXPONENT:
        raise LimitError(
            f"a constant in the formula is too large or too small: the limit is e^±{MAX_EXPONENT}"
        )
    # A tiny ball may be a 0 that is not proved. That matters only if a switch asks for its sign.
    if not (ball.rel_accuracy_bits() >= BITS or abs(ball) < TINY):
        raise Obstacle(node, f"loses more than {MAX_LOST_BITS} bits, which is the limit")


class Constants:
    """The region of a tree without variables."""

    def sign(self, left: Node, right: Node) -> int:
        if not (_is_real(left) and _is_real(right)):
            raise Obstacle(None, NOT_REAL)
        gap = self.simplified(subtract(left, right))
        if gap is ZERO or sign_of(constant(gap)):
            return sign_of(constant(gap))
        raise Obstacle(None, "lies so near a change of branch that its side could not be proved")

    def sample(self, u: Node) -> acb:
        return constant(u)

    @remembered
    def simplified(self, node: Node) -> Node:
        """A rational if it is proved to be a simple one, as sin(π/6) is."""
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
        spend(0 if is_sharp(ball, BITS // 2) else COST_OF_LOST_BITS * node.size)
        _require_moderate(node, constant(node))
        return node


CONSTANTS = Constants()


def _floor(u: Node, region: Region) -> Node:
    """A guess, which the signs then correct."""
    if not abs(sample := region.sample(u).real) < 10**MAX_FLOOR_DIGITS:
        raise LimitError(
            f"the argument of floor has too many digits: the limit is {MAX_FLOOR_DIGITS}"
        )
    n = 0
    while abs(sample) > 1:  # a long number is found a ball's digits at a time
        n += math.floor(middle(sample))
        sample = region.sample(subtract(u, number(n))).real
    while region.sign(u, number(n)) < 0:
        n -= 1
    while region.sign(u, number(n + 1)) >= 0:
        n += 1
    return number(n)


def _branch(switch: Node, region: Region) -> Node:
    """What a switch, whose arguments have none, is equal to in the region."""
    u, *others = switch.args
    if switch.op in ("abs", "sign") and not u.variables and not _is_real(u):
        return switch  # Arb takes both for a complex number
    match switch.op:
        case "abs":
            return mul(MINUS_ONE, u) if region.sign(u, ZERO) < 0 else u
        case "sign":
            return number(region.sign(u, ZERO))
        case "floor":
            return _floor(u, region)
        case "max" | "min":
            beaten = -1 if switch.op == "max" else 1
            for other in others:
                u = other if region.sign(u, other) == beaten else u
            return u
    return number(RELATIONS[switch.op](region.sign(u, others[0]), 0))


def _chosen(choice: Node, region: Region | None) -> Node:
    live = []
    for condition, branch in branches(choice):
        holds = resolved(condition, region)
        if holds is not ZERO:
            live.append((holds, resolved(branch, region)))
        if holds is ONE:
            break
    if not live:
        raise Undefined(choice, "is not finite: it has no branch to take")
    if live[0][0] is ONE:
        return live[0][1]
    if choice.op == "cases":
        return standing_for(choice, cases(*live))
    return rebuilt(choice, [resolved(side, region) for side in choice.args])


def _leaves_the_reals(args: list[Node], result: Node) -> bool:
    return not _is_real(result) and all(map(_is_real, args))


@remembered
def resolved(node: Node, region: Region | None = None) -> Node:
    """An equal tree without switches, in the region. With none, only constant switches go."""
    if node.op in CHOICES:
        return _chosen(node, region)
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
