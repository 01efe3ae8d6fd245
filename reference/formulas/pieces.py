"""A function of X as analytic pieces, which meet where a switch changes its branch."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from .identities import proved_zero
from .proposals import polynomial_tree, proposed_zeros, rational_polynomial
from .signs import Split, cut, holds_throughout, sign_between
from .switches import CONSTANTS, NOT_REAL, resolved
from .trees import (
    HALF,
    ONE,
    PI,
    TURN,
    ZERO,
    Node,
    Obstacle,
    X,
    add,
    at,
    call,
    divide,
    mul,
    number,
    parts,
    power,
    standing_for,
    subtract,
    whole,
)
from .values import NotAnalytic, degree, enclosure, middle, position, value
from .work import remembered, spend

MAX_PIECES = 32
MAX_SPLITS = 4 * MAX_PIECES  # a switch may change at a point where the function does not
SHORT = 2.0**-200  # an interval that the working precision still tells from a point
QUARTER_TURN = mul(HALF, PI)


class Piece(NamedTuple):
    left: Node
    right: Node
    expression: Node  # without switches


def _factors(u: Node) -> Counter[Node]:
    """The factors of a product as it is written, with their whole exponents."""
    if u.op == "pow" and (n := whole(u.args[1])) is not None:
        return Counter({factor: n * k for factor, k in _factors(u.args[0]).items()})
    found: Counter[Node] = Counter()
    for factor in u.args if u.op == "mul" else []:
        found.update(_factors(factor))
    return found or Counter([u])


def _is_root(node: Node) -> bool:
    return node.op == "pow" and whole(node.args[1]) is None and bool(node.variables)


def _triangle_wave(node: Node) -> Node:
    """asin or acos of a sine or cosine. acos(cos v) is the distance of v from 2πZ."""
    wave = node.args[0]
    v = wave.args[0] if wave.op == "cos" else subtract(wave.args[0], QUARTER_TURN)
    nearest = mul(TURN, call("floor", add(divide(v, TURN), HALF)))
    distance = call("abs", subtract(v, nearest))
    return distance if node.op == "acos" else subtract(QUARTER_TURN, distance)


def _possible_roots(u: Node) -> Iterator[Node]:
    """Functions whose square may be a multiple of u."""
    if degree(u) == 2:
        yield from (subtract(X, zero) for zero in proposed_zeros(u))
    for wave in (part for part in parts(u) if part.op in ("sin", "cos") and part.variables):
        angle = wave.args[0]
        for halved in (angle, mul(HALF, angle), mul(HALF, subtract(angle, QUARTER_TURN))):
            yield from (call("sin", halved), call("cos", halved))


class Interval(NamedTuple):
    """The region strictly between two points."""

    left: Node
    right: Node

    def _somewhere(self) -> arb:
        return cut(position(self.left), position(self.right))

    def sample(self, u: Node) -> acb:
        return enclosure(u, acb(self._somewhere()))

    @remembered
    def _singularity(self, u: Node) -> NotAnalytic | None:
        """Why u is not known to be analytic on the closed interval."""
        causes = []

        def is_analytic(x: acb) -> bool:
            try:
                return enclosure(u, x).is_finite()
            except NotAnalytic as cause:
                causes.append(cause)
                return False

        return None if holds_throughout(is_analytic, u.size, *self) else causes[-1]

    @remembered
    def _require_real(self, u: Node) -> None:
        if cause := self._singularity(u):
            raise cause
        # An analytic function that is real on a short interval is real on the whole one.
        if not enclosure(u, acb(arb(self._somewhere(), SHORT))).imag.is_zero():
            raise Obstacle(None, NOT_REAL)

    def _sign_of_factor(self, u: Node) -> int:
        return sign_between(u, *self) if u.variables else CONSTANTS.sign(u, ZERO)

    def sign(self, left: Node, right: Node) -> int:
        self._require_real(left)
        self._require_real(right)
        u = left if right is ZERO else right if left is ZERO else subtract(left, right)
        sign = math.prod(self._sign_of_factor(f) ** abs(n) for f, n in _factors(u).items())
        return -sign if left is ZERO else sign

    def _square_factors(self, u: Node) -> Counter[Node]:
        """u as a product in which a square shows, if one is found."""
        if (p := rational_polynomial(u)) is not None:
            scale, factors = p.factor_squarefree()
            found = Counter({polynomial_tree(factor): n for factor, n in factors})
            return found + Counter([number(Fraction(int(scale.p), int(scale.q)))])
        point = number(middle(self._somewhere()))
        for root in _possible_roots(u):
            spend(u.size)
            scale = divide(at(u, point), power(at(root, point), number(2)))
            if value(scale, {}).is_finite():
                scale = resolved(scale)
                if proved_zero(subtract(u, mul(scale, root, root))):
                    return Counter({scale: 1, root: 2})
        return Counter([u])

    def _root(self, node: Node) -> Node:
        """(∏ f^n)^r is ∏ |f|^(nr), if the base is not negative."""
        base, exponent = node.args
        if (sign := self.sign(base, ZERO)) <= 0:
            return node if sign else resolved(power(ZERO, exponent))
        roots = []
        for written, n in _factors(base).items():
            for f, k in (
                self._square_factors(written).items() if written.variables else [(written, 1)]
            ):
                size = resolved(call("abs", f), self)
                roots.append(standing_for(node, power(size, mul(number(n * k), exponent))))
        return mul(*roots)

    def _is_finite(self, u: Node) -> bool:
        return holds_throughout(lambda x: value(u, {X.data: x}).is_finite(), u.size, *self)

    def _joined_roots(self, product: Node) -> Node:
        """u^r·u^s is u^(r + s), as in sqrt(x)^2, if u is not negative."""
        exponents: dict[Node, Node] = {}
        for factor, n in _factors(product).items():
            base, r = factor.args if _is_root(factor) else (factor, ONE)
            if _is_root(factor) and self.sign(base, ZERO) < 0:
                return product
            exponents[base] = add(exponents.get(base, ZERO), mul(number(n), r))
        return mul(*(standing_for(product, power(base, r)) for base, r in exponents.items()))

    def simplified(self, node: Node) -> Node:
        """Removes what is singular as it is written, but not as a function."""
        if node.op == "mul" and node.args[0] is ZERO:
            return ZERO if self._is_finite(node) else node
        is_root = _is_root(node)
        if not is_root and any(map(_is_root, _factors(node))):
            repairable = self._singularity(node) and self._is_finite(node)
            return self._joined_roots(node) if repairable else node
        is_triangle = node.op in ("asin", "acos") and node.args[0].op in ("sin", "cos")
        cause = self._singularity(node) if is_root or is_triangle else None
        if cause is None:
            return node
        try:
            return self._root(node) if is_root else resolved(_triangle_wave(node), self)
        except Obstacle:
            raise cause from None


def pieces(expression: Node) -> tuple[list[Piece], list[Node]]:
    """The pieces from left to right, and the points of [0, 1) at which some switch may change.

    At every other point, the expression has the value of its piece.
    """
    found: list[Piece] = []
    points, pending = [], [Interval(ZERO, ONE)]
    while pending:
        left, right = interval = pending.pop()
        try:
            branch = resolved(expression, interval)
        except Split as split:
            pending += [Interval(split.point, right), Interval(left, split.point)]
        else:
            points.append(left)
            if found and found[-1].expression is branch:
                left = found.pop().left
            found.append(Piece(left, right, branch))
        if len(found) > MAX_PIECES or len(points) + len(pending) > MAX_SPLITS:
            raise Obstacle(expression, f"has more than {MAX_PIECES} pieces, which is the limit")
    return found, points
