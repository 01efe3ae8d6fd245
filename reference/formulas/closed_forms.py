"""Fourier coefficients as sympy expressions in the frequency."""

import math
from collections.abc import Sequence

from .exponentials import Monomial, monomials
from .from_sympy import Foreign
from .pieces import Piece
from .shapes import Shape
from .switches import resolved
from .terms import Factor, Term
from .to_sympy import Expr, sp, to_sympy
from .trees import (
    MINUS_ONE,
    ONE,
    TURN,
    ZERO,
    I,
    Node,
    Obstacle,
    X,
    add,
    at,
    call,
    cases,
    divide,
    mul,
    number,
    power,
    split_constant,
    subtract,
    variable,
)
from .work import remembered, spend

H = X  # the frequency, in the closed form of one shape


def _integral(piece: Piece, monomial: Monomial, h: Node) -> Node:
    """∫ c·x^n·e^(λx)·e^(−2πihx) over the piece, by parts."""
    c, n, rate = monomial
    slope = subtract(rate, mul(I, TURN, h))

    def to_the(x: Node, k: int) -> Node:
        return power(x, number(k)) if k else ONE

    def primitive(x: Node) -> Node:
        if h.op == "number" and h.data == monomial.frequency():
            return divide(to_the(x, n + 1), number(n + 1))
        terms = (
            mul(number((-1) ** k * math.perm(n, k)), to_the(x, n - k), to_the(slope, -k - 1))
            for k in range(n + 1)
        )
        wave = ONE if x in (ZERO, ONE) else call("exp", mul(MINUS_ONE, I, TURN, h, x))
        return mul(resolved(call("exp", mul(rate, x))), wave, add(*terms))

    return mul(c, subtract(primitive(piece.right), primitive(piece.left)))


def _bessel(shape: Shape, h: Node) -> Node | None:
    """For exp(c·cos 2πx) and exp(c·sin 2πx)."""
    if shape.expression.op != "exp":
        return None
    scale, [wave, *more] = split_constant(shape.expression.args[0])
    if more or wave.op not in ("sin", "cos"):
        return None
    slope, inner = split_constant(wave.args[0])
    if inner != [X] or resolved(divide(slope, TURN)) is not ONE:
        return None
    bessel = Node("foreign", [h, scale], Foreign(sp.besseli))
    return bessel if wave.op == "cos" else mul(power(mul(MINUS_ONE, I), h), bessel)


@remembered
def _of_shape(shape: Shape, h: Node) -> Node:
    """For a whole number h, or for H."""
    if (bessel := _bessel(shape, h)) is not None:
        return bessel
    parts = []
    for piece in shape.pieces:
        if (found := monomials(piece.expression)) is None:
            raise Obstacle(shape.expression, "has no closed form that we know for its coefficients")
        parts += [(piece, monomial) for monomial in found]

    def integral(frequency: Node) -> Node:
        return add(*(_integral(piece, monomial, frequency) for piece, monomial in parts))

    if h is not H:
        return integral(h)
    special = sorted({k for _, monomial in parts if (k := monomial.frequency()) is not None})
    exceptions = [(call("==", H, number(k)), integral(number(k))) for k in special]
    return cases(*exceptions, (ONE, integral(H)))  # at those, the general form divides by 0


def _of_factor(factor: Factor | None, h: Node) -> Node:
    if factor is None:
        return Node("foreign", [h, ZERO], Foreign(sp.KroneckerDelta))
    own = H if h.variables else h
    return at(add(*(mul(weight, _of_shape(shape, own)) for weight, shape in factor)), h)


def coefficient(terms: list[Term], h: Sequence[Expr]) -> Expr:
    """Each entry of h is a sympy integer, or an expression that stands for one."""
    entries = {j: number(int(c)) if c.is_Integer else variable(j) for j, c in enumerate(h, 1)}
    products = []
    for term in terms:
        factors = (_of_factor(term.factors.get(j), entry) for j, entry in entries.items())
        products.append(mul(term.constant, *factors))
    total = add(*products)
    spend(total.size)
    return to_sympy(total, dict(enumerate(h, 1)))
