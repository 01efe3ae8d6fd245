"""Splitting a function of X on [0, 1] into analytic pieces.

Pieces meet where a switch, such as abs, max or floor, changes its branch.
"""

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
    TWO_PI,
    ZERO,
    Node,
    Obstacle,
    X,
    add,
    as_integer,
    at,
    call,
    divide,
    mul,
    number,
    parts,
    power,
    standing_for,
    subtract,
)
from .values import NotAnalytic, degree, enclosure, middle, position, value
from .work import cached_in_task, spend

MAX_PIECES = 32
MAX_SPLITS = 4 * MAX_PIECES  # a switch may change at a point where the function does not
SHORT = 2.0**-200  # a radius that the working precision still tells from 0
HALF_PI = mul(HALF, PI)


class Piece(NamedTuple):
    """An interval with constant trees as its ends, and the function's expression on it."""

    left: Node
    right: Node
    expression: Node  # without switches


def _factors(u: Node) -> Counter[Node]:
    """Return {factor: integer exponent} for u as it is written, without any factorising.

    Nested products and integer powers are taken apart, and exponents may be negative. Any other
    tree gives {u: 1}.
    """
    n = as_integer(u.args[1]) if u.op == "pow" else None
    if n is not None:
        return Counter({factor: n * k for factor, k in _factors(u.args[0]).items()})
    found: Counter[Node] = Counter()
    for factor in u.args if u.op == "mul" else []:
        found.update(_factors(factor))
    return found or Counter([u])


def _is_root(node: Node) -> bool:
    """Return whether the node is a power that depends on X, with an exponent that is no integer."""
    return node.op == "pow" and as_integer(node.args[1]) is None and bool(node.variables)


def _triangle_wave(node: Node) -> Node:
    """Return a tree equal to `node`, which is asin or acos of a sine or cosine, in abs and floor.

    It uses that acos(cos v) is the distance of v from 2πZ.
    """
    wave = node.args[0]
    v = wave.args[0] if wave.op == "cos" else subtract(wave.args[0], HALF_PI)
    nearest = mul(TWO_PI, call("floor", add(divide(v, TWO_PI), HALF)))
    distance = call("abs", subtract(v, nearest))
    return distance if node.op == "acos" else subtract(HALF_PI, distance)


def _possible_square_roots(u: Node) -> Iterator[Node]:
    """Yield candidates for a function g of X such that u is a constant times g²."""
    if degree(u) == 2:
        yield from (subtract(X, zero) for zero in proposed_zeros(u))
    for wave in (part for part in parts(u) if part.op in ("sin", "cos") and part.variables):
        angle = wave.args[0]
        for halved in (angle, mul(HALF, angle), mul(HALF, subtract(angle, HALF_PI))):
            yield from (call("sin", halved), call("cos", halved))


class Interval(NamedTuple):
    """The open interval between two constant trees, as a `switches.Region`."""

    left: Node
    right: Node

    def _inner_point(self) -> arb:
        return cut(position(self.left), position(self.right))

    def sample(self, u: Node) -> acb:
        return enclosure(u, acb(self._inner_point()))

    @cached_in_task
    def _singularity(self, u: Node) -> NotAnalytic | None:
        """Return None if u is proved analytic on the closed interval.

        Otherwise return, without raising it, a NotAnalytic that names the part at fault.
        """
        causes = []

        def is_analytic(x: acb) -> bool:
            try:
                return enclosure(u, x).is_finite()
            except NotAnalytic as cause:
                causes.append(cause)
                return False

        return None if holds_throughout(is_analytic, u.size, *self) else causes[-1]

    @cached_in_task
    def _require_real(self, u: Node) -> None:
        """Raise Obstacle unless u is proved analytic and real on the closed interval."""
        if cause := self._singularity(u):
            raise cause
        # An analytic function that is real on a short interval is real on the whole one.
        if not enclosure(u, acb(arb(self._inner_point(), SHORT))).imag.is_zero():
            raise Obstacle(None, NOT_REAL)

    def _sign_of_factor(self, u: Node) -> int:
        return sign_between(u, *self) if u.variables else CONSTANTS.sign(u, ZERO)

    def sign(self, left: Node, right: Node) -> int:
        """Return the sign, −1, 0 or 1, that left − right has on the whole open interval.

        `left` and `right` are real functions of X, and not the interval's ends. 0 means that they
        are identical. If the difference has a zero inside the interval, raise Split with that
        point.
        """
        self._require_real(left)
        self._require_real(right)
        if right is ZERO:
            u = left
        elif left is ZERO:
            u = right
        else:
            u = subtract(left, right)
        sign = math.prod(self._sign_of_factor(f) ** abs(n) for f, n in _factors(u).items())
        return -sign if left is ZERO else sign

    def _square_factors(self, u: Node) -> Counter[Node]:
        """Return {factor: exponent} with u = ∏ factor^exponent, so that a hidden square in u shows.

        A rational polynomial gets its square-free factorisation. Any other u is tried as c·g², as
        in 1 − cos 2x = 2 sin² x. Return {u: 1} if that fails.
        """
        p = rational_polynomial(u)
        if p is not None:
            scale, factors = p.factor_squarefree()
            found = Counter({polynomial_tree(factor): n for factor, n in factors})
            return found + Counter([number(Fraction(int(scale.p), int(scale.q)))])
        point = number(middle(self._inner_point()))
        for root in _possible_square_roots(u):
            spend(u.size)
            scale = divide(at(u, point), power(at(root, point), number(2)))
            if value(scale, {}).is_finite():
                scale = resolved(scale)
                if proved_zero(subtract(u, mul(scale, root, root))):
                    return Counter({scale: 1, root: 2})
        return Counter([u])

    def _simplified_root(self, node: Node) -> Node:
        """Return the fractional power `node` rewritten by (∏ f^n)^r = ∏ |f|^(nr).

        The f are the factors of the base, and each |f| becomes f or −f by its sign on the interval.
        So sqrt(x^2) becomes x. If the base is negative on the interval, return `node` itself.
        """
        base, exponent = node.args
        sign = self.sign(base, ZERO)
        if sign <= 0:
            return node if sign else resolved(power(ZERO, exponent))
        roots = []
        for written, n in _factors(base).items():
            factors = self._square_factors(written) if written.variables else {written: 1}
            for f, k in factors.items():
                size = resolved(call("abs", f), self)
                roots.append(standing_for(node, power(size, mul(number(n * k), exponent))))
        return mul(*roots)

    def _is_finite(self, u: Node) -> bool:
        return holds_throughout(lambda x: value(u, {X.data: x}).is_finite(), u.size, *self)

    def _joined_roots(self, product: Node) -> Node:
        """Return the product with its powers of one base joined by u^r·u^s = u^(r + s).

        So sqrt(x)^2 becomes x. If the base of a root is negative, return `product` itself.
        """
        exponents: dict[Node, Node] = {}
        for factor, n in _factors(product).items():
            base, r = factor.args if _is_root(factor) else (factor, ONE)
            if _is_root(factor) and self.sign(base, ZERO) < 0:
                return product
            exponents[base] = add(exponents.get(base, ZERO), mul(number(n), r))
        return mul(*(standing_for(product, power(base, r)) for base, r in exponents.items()))

    def simplified(self, node: Node) -> Node:
        """Return a tree that equals `node` on the interval, without its apparent singularities.

        The forms that are rewritten are 0 times a finite part, a product of roots, the root of a
        square, and asin or acos of a sine or cosine. Any other node is returned unchanged.
        """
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
            return self._simplified_root(node) if is_root else resolved(_triangle_wave(node), self)
        except Obstacle:
            raise cause from None


def pieces(expression: Node) -> tuple[list[Piece], list[Node]]:
    """Split [0, 1] where an abs, max, floor or the like in the expression changes its branch.

    Return (pieces, points), both from left to right. A piece is (left end, right end, the
    expression's branch between them). The points, in [0, 1) and including 0, are where a branch may
    change: at every other point, the expression has the value of its piece. Raise Obstacle beyond
    MAX_PIECES (32) pieces.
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
