"""Fourier coefficients in closed form, as sympy expressions in the frequency."""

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
    TWO_PI,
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
from .work import cached_in_task, spend

H = X  # the frequency, in the closed form of one shape


def _integral(piece: Piece, monomial: Monomial, h: Node) -> Node:
    """Return the tree of ∫ c·x^n·e^(λx)·e^(−2πihx) dx from `piece.left` to `piece.right`.

    `monomial` is (c, n, λ), and the tree h is an integer or a variable. If h is a variable, the
    result divides by λ − 2πih, so it is valid only where that is not 0.
    """
    c, n, rate = monomial
    slope = subtract(rate, mul(I, TWO_PI, h))

    def to_the(x: Node, k: int) -> Node:
        return power(x, number(k)) if k else ONE

    def primitive(x: Node) -> Node:
        if h.op == "number" and h.data == monomial.frequency():
            return divide(to_the(x, n + 1), number(n + 1))
        terms = (
            mul(number((-1) ** k * math.perm(n, k)), to_the(x, n - k), to_the(slope, -k - 1))
            for k in range(n + 1)
        )
        wave = ONE if x in (ZERO, ONE) else call("exp", mul(MINUS_ONE, I, TWO_PI, h, x))
        return mul(resolved(call("exp", mul(rate, x))), wave, add(*terms))

    return mul(c, subtract(primitive(piece.right), primitive(piece.left)))


def _bessel(shape: Shape, h: Node) -> Node | None:
    """Return the tree of ĝ(h) if g is exp(c·cos 2πx) or exp(c·sin 2πx), and otherwise None.

    g is the one-variable function `shape`. The coefficient is the modified Bessel function I_h(c)
    for the cosine, and (−i)^h·I_h(c) for the sine.
    """
    if shape.expression.op != "exp":
        return None
    scale, [wave, *more] = split_constant(shape.expression.args[0])
    if more or wave.op not in ("sin", "cos"):
        return None
    slope, inner = split_constant(wave.args[0])
    if inner != [X] or resolved(divide(slope, TWO_PI)) is not ONE:
        return None
    bessel = Node("foreign", [h, scale], Foreign(sp.besseli))
    return bessel if wave.op == "cos" else mul(power(mul(MINUS_ONE, I), h), bessel)


@cached_in_task
def _of_shape(shape: Shape, h: Node) -> Node:
    """Return the tree of ĝ(h) in closed form, where g is `shape`, a function on [0, 1].

    The tree h is an integer, or the variable H that stands for any integer frequency. Raise
    Obstacle unless each piece of g is a sum of terms c·x^n·e^(λx), or g is exp(c·cos 2πx) or
    exp(c·sin 2πx).
    """
    bessel = _bessel(shape, h)
    if bessel is not None:
        return bessel
    parts = []
    for piece in shape.pieces:
        found = monomials(piece.expression)
        if found is None:
            raise Obstacle(shape.expression, "has no closed form that we know for its coefficients")
        parts += [(piece, monomial) for monomial in found]

    def integral(frequency: Node) -> Node:
        return add(*(_integral(piece, monomial, frequency) for piece, monomial in parts))

    if h is not H:
        return integral(h)
    frequencies = {monomial.frequency() for _, monomial in parts}
    special = sorted(k for k in frequencies if k is not None)
    exceptions = [(call("==", H, number(k)), integral(number(k))) for k in special]
    return cases(*exceptions, (ONE, integral(H)))  # the general form divides by 0 at these h


def _of_factor(factor: Factor | None, h: Node) -> Node:
    """Return the tree of the Fourier coefficient at h of a one-variable factor, in closed form.

    `factor` lists pairs (c, g), and stands for Σ c·g. None stands for the constant 1. The tree h is
    an integer or a variable.
    """
    if factor is None:
        return Node("foreign", [h, ZERO], Foreign(sp.KroneckerDelta))
    frequency = H if h.variables else h
    return at(add(*(mul(weight, _of_shape(shape, frequency)) for weight, shape in factor)), h)


def coefficient(terms: list[Term], h: Sequence[Expr]) -> Expr:
    """Return the Fourier coefficient at h of the sum of the terms, as a sympy expression.

    Each entry of h is a sympy integer, or an expression that stands for an integer.
    """
    entries = {j: number(int(c)) if c.is_Integer else variable(j) for j, c in enumerate(h, 1)}
    products = []
    for term in terms:
        factors = (_of_factor(term.factors.get(j), entry) for j, entry in entries.items())
        products.append(mul(term.constant, *factors))
    total = add(*products)
    spend(total.size)
    return to_sympy(total, dict(enumerate(h, 1)))
