"""One-variable expressions that are sums of terms c·x^n·e^(λx)."""

from .algebra import Expr, X, sp
from .enclosures import degree
from .pieces import exactly_at

MAX_POWER = 8  # of a wave that is multiplied out; the expansion of higher ones is slow


class NoClosedForm(Exception):
    """Its argument is the piece."""


def monomials(expression: Expr) -> list[tuple[Expr, int, Expr]]:
    """The expression as a sum of c·x^n·e^(λx): the triples (c, n, λ)."""
    exponentials = expression.replace(
        lambda node: node.func in (sp.sin, sp.cos, sp.sinh, sp.cosh) and node.has(X),
        lambda node: node.rewrite(sp.exp),
    ).replace(
        lambda node: node.is_Pow and node.exp.has(X),
        lambda node: sp.exp(sp.log(node.base) * node.exp, evaluate=False),
    )
    found = []
    for term in sp.Add.make_args(sp.expand(exponentials)):
        scale, n, rate = sp.S.One, 0, sp.S.Zero
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if not factor.has(X):
                scale *= factor
            elif base == X and exponent.is_Integer and exponent > 0:
                n += int(exponent)
            elif not base.has(X) and not (slope := exponent.diff(X)).has(X):
                scale *= exactly_at(factor, sp.S.Zero)
                rate += slope * sp.log(base)
            else:
                raise NoClosedForm(expression)
        found.append((scale, n, rate))
    return found


def _is_built_of_waves(node: Expr) -> bool:
    if node.func in (sp.sin, sp.cos, sp.exp):
        return degree(node.args[0]) in (0, 1)
    if node.is_Pow and node.has(X):
        return node.exp in range(MAX_POWER + 1) and _is_built_of_waves(node.base)
    if node.is_Add or node.is_Mul:
        return all(map(_is_built_of_waves, node.args))
    return not node.has(X)


def waves(expression: Expr) -> dict[int, Expr] | None:
    """The coefficients of a trigonometric polynomial, or None if it is not plainly one."""
    if not _is_built_of_waves(expression):
        return None
    found: dict[int, Expr] = {}
    for scale, _, rate in monomials(expression):
        if not (h := sp.expand(rate / (2 * sp.pi * sp.I))).is_Integer:
            return None
        found[int(h)] = found.get(int(h), sp.S.Zero) + scale
    return found
