"""The paper's quantities as sympy expressions: to substitute into, take limits of, or print.

The symbols are N, R, d, alpha, tau, q and the weights gamma[j]. Each quantity is written in the
symbols `radius` for N₂ and `size` for |A(N₂)|, as in the paper; `expanded` writes N₂ out. The
paper orders the weights, so gamma[1] is the largest.
"""

from typing import Any

from . import inputs
from .bounds import standing
from .cross import count
from .formulas.to_sympy import Expr, sp
from .inputs import Exact, InputError
from .radius import DefaultRadius
from .space import Space

__all__ = [
    "N2",
    "H",
    "N",
    "P",
    "R",
    "alpha",
    "at",
    "d",
    "epsilon_1",
    "epsilon_2",
    "expanded",
    "gamma",
    "l2_bound",
    "l2_bound_chernoff",
    "l2_bound_repaired",
    "linf_bound",
    "q",
    "radius",
    "size",
    "size_bound",
    "tail_bound",
    "tau",
]

N, alpha, tau, q, radius, size = sp.symbols("N alpha tau q N_2 |A|", positive=True)
R, d, _j = sp.symbols("R d j", integer=True, positive=True)
gamma = sp.IndexedBase("gamma", positive=True)


def _over_coordinates(factor: Expr) -> Expr:
    return sp.Product(factor, (_j, 1, d))


_w = gamma[_j] ** (1 / (2 * alpha))

# Algorithm 3.1, Lemma 4.1, Corollary 4.3 and Lemma 4.8.
P = _over_coordinates(1 + 2 * _w * (1 + tau * sp.log(N)))
N2 = (N - 1) * sp.exp(-1 / tau) / P
H = 1 + tau * sp.log(radius)
size_bound = 1 + (N - 1) / H
epsilon_1 = size / 2 * (4 / H) ** sp.ceiling(R / 2)
epsilon_2 = size / 2 * (8 / H) ** sp.ceiling(R / 2)

# Lemma 4.5 at M = N₂, and Theorem 4.6.
_mass = _over_coordinates(1 + 2 * gamma[_j] ** q * sp.zeta(2 * alpha * q))
tail_bound = (
    (gamma[1] ** (1 / (4 * alpha)) * radius) ** (1 - 1 / q) * q / (1 - q) * _mass ** (1 / q)
)
linf_bound = (2 * R + 1) * sp.sqrt(tail_bound)

# Theorem 4.9. The first is what its faulty printed proof arrives at; the other two are proved.
_shells, _log2 = (1 - 2 ** (1 - 2 * alpha)) ** -d, sp.log(radius) / sp.log(2)
_printed = 4 * sp.Rational(3, 2) ** d * sp.factorial(d - 1) * _shells * (1 + _log2) ** (d - 1)
_repaired = 2 ** (2 * d + 1) * sp.binomial(sp.floor(_log2) + d, d - 1) * _shells
_Y = 4 * alpha / (2 * alpha - 1)
_excess = _over_coordinates((1 + 2 * _w * sp.Max(H, _Y)) / (1 + 2 * _w * H))
l2_bound = sp.sqrt(1 + R * _printed) * radius**-alpha
l2_bound_repaired = sp.sqrt(1 + R * _repaired) * radius**-alpha
l2_bound_chernoff = sp.sqrt(1 + 12 * _Y * _excess) * radius**-alpha

_SYMBOLS = {"N": N, "R": R, "tau": tau, "q": q}


def expanded(expression: Expr) -> Expr:
    """Return `expression` with the symbol N_2 replaced by the formula for the paper's radius N₂.

    That formula is in the symbols N, d, alpha, tau and gamma[j].
    """
    return expression.xreplace({radius: N2})


def _exact(value: Any, name: str) -> Expr:
    """Return the argument `value` as a sympy rational. Errors call the argument `name`."""
    number = inputs.rational(value, name)
    return sp.Rational(number.numerator, number.denominator)


def _in_space(expression: Expr, space: Space) -> Expr:
    """Return `expression` with the α, d and weights of `space`, and its products written out.

    The weights are sorted, so that gamma[1] is the largest.
    """

    def multiplied(product: Expr) -> Expr:
        return sp.Mul(*(product.function.xreplace({_j: sp.Integer(j)}) for j in weights))

    weights = dict(enumerate(sorted(space.gamma, reverse=True), 1))
    values = {gamma[j]: _exact(weight, "gamma") for j, weight in weights.items()}
    values |= {alpha: _exact(space.alpha, "alpha"), d: sp.Integer(space.d)}
    return expression.replace(lambda e: isinstance(e, sp.Product), multiplied).xreplace(values)


def at(expression: Expr, space: Space, **values: Exact) -> Expr:
    """Return `expression` with exact values put in: those of `space`, and any of N, R, tau and q.

    If both N and tau are given, the size |A| of the index set is counted and put in too. A
    quantity that is not given stays a symbol.

    >>> from medianlattice import reference as ref
    >>> paper = ref.symbolic
    >>> paper.at(paper.N2, ref.Space(1, [1]), tau=1)
    (N - 1)*exp(-1)/(2*log(N) + 3)
    """
    if unknown := sorted(values.keys() - _SYMBOLS.keys()):
        raise InputError(f"{unknown[0]} is not one of the symbols {', '.join(_SYMBOLS)}")
    numbers = {_SYMBOLS[name]: _exact(value, name) for name, value in values.items()}
    if expression.has(size) and {"N", "tau"} <= values.keys():
        L = DefaultRadius(space, inputs.integer(values["N"], "N"), tau=values["tau"])
        numbers[size] = sp.Integer(count(space, standing(L)))
    radius_in_space = _in_space(N2, space).xreplace(numbers)
    return _in_space(expression, space).xreplace(numbers | {radius: radius_in_space})
