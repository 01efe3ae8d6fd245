"""Fourier coefficients as sympy expressions in the frequency."""

from .algebra import Expr, X, sp
from .exponentials import monomials
from .pieces import Piece
from .shapes import Shape


def _integral(piece: Piece, n: int, rate: Expr, h: Expr) -> Expr:
    """∫ x^n e^(rate·x) e^(−2πihx) over the piece."""
    total = rate - 2 * sp.pi * sp.I * h
    if total == 0:
        return (piece.right ** (n + 1) - piece.left ** (n + 1)) / (n + 1)

    def primitive(x: Expr) -> Expr:
        terms = ((-1) ** k * sp.ff(n, k) * x ** (n - k) / total ** (k + 1) for k in range(n + 1))
        wave = sp.S.One if x in (0, 1) else sp.exp(-2 * sp.pi * sp.I * h * x)
        return sp.exp(rate * x) * wave * sp.Add(*terms)

    return primitive(piece.right) - primitive(piece.left)


def _bessel(shape: Shape, h: Expr) -> Expr | None:
    """For exp(c·cos 2πx) and exp(c·sin 2πx)."""
    if shape.expression.func is not sp.exp:
        return None
    scale, wave = shape.expression.args[0].as_independent(X, as_Add=False)
    phases = {sp.cos(2 * sp.pi * X): sp.S.One, sp.sin(2 * sp.pi * X): (-sp.I) ** h}
    return phases[wave] * sp.besseli(h, scale) if wave in phases else None


def coefficient(shape: Shape, h: Expr) -> Expr:
    """For a whole h, which may be a symbol."""
    if (bessel := _bessel(shape, h)) is not None:
        return bessel
    parts = [(piece, *m) for piece in shape.pieces for m in monomials(piece.expression)]

    def at(frequency: Expr) -> Expr:
        return sp.Add(*(c * _integral(piece, n, rate, frequency) for piece, c, n, rate in parts))

    if h.is_Integer:
        return at(h)
    turns = {sp.expand(rate / (2 * sp.pi * sp.I)) for *_, rate in parts}
    special = sorted(k for k in turns if k.is_Integer)  # where the general form divides by 0
    return sp.Piecewise(*((at(k), sp.Eq(h, k)) for k in special), (at(h), True))
