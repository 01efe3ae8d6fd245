"""The value of an expression, on numpy arrays or at mpmath's precision."""

import functools
import operator
from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import numpy as np

from ..inputs import InputError, shown
from .algebra import Expr, sp

_JOINED = {sp.Add: operator.add, sp.Mul: operator.mul, sp.And: operator.and_, sp.Or: operator.or_}
_PAIRED = {sp.Lt: operator.lt, sp.Le: operator.le, sp.Gt: operator.gt, sp.Ge: operator.ge}
_PAIRED |= {sp.Eq: operator.eq, sp.Ne: operator.ne}


@functools.cache
def _library_function(function: Any, count: int, arrays: bool) -> Callable[..., Any]:
    """sympy knows which function of scipy, numpy or mpmath stands for each of its own."""
    arguments = sp.symbols(f"a:{count}", cls=sp.Dummy)
    modules = ["scipy", "numpy"] if arrays else "mpmath"
    return sp.lambdify(arguments, function(*arguments), modules)


def require_computable(expression: Expr) -> None:
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError("the formula is not finite: it divides by zero, or has no branch to take")
    known = (sp.Atom, sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Max, sp.Min, sp.Rel, sp.Tuple)
    known += (sp.And, sp.Or, sp.Not, sp.CRootOf, sp.logic.boolalg.BooleanAtom)
    for node in sp.preorder_traversal(expression):
        if not isinstance(node, known) or isinstance(node, sp.core.function.AppliedUndef):
            raise InputError(f"the formula's part {shown(node)} cannot be computed")


def _constant(node: Expr, arrays: bool) -> Any:
    if node.is_Rational and not arrays:
        return mpmath.mpf(node.p) / node.q
    if not arrays:
        return mpmath.mpmathify(node.evalf(mpmath.mp.dps + 5))
    return _double(node)


@functools.lru_cache(maxsize=10_000)
def _double(node: Expr) -> Any:
    number = complex(node.evalf(20))
    return np.complex128(number) if number.imag else np.float64(number.real)


def value(node: Expr, point: Mapping[Expr, Any], arrays: bool) -> Any:
    def of(child: Expr) -> Any:
        return value(child, point, arrays)

    kind = node.func
    if node.is_Symbol:
        return point[node]
    if node in (sp.true, sp.false):
        return bool(node)
    if node.is_Atom or isinstance(node, sp.CRootOf):
        return _constant(node, arrays)
    if kind in _JOINED:
        return functools.reduce(_JOINED[kind], map(of, node.args))
    if kind in _PAIRED:
        return _PAIRED[kind](*map(of, node.args))
    if kind is sp.Not:
        return np.logical_not(of(node.args[0]))
    if kind is sp.Pow:
        return of(node.base) ** (int(node.exp) if node.exp.is_Integer else of(node.exp))
    if kind in (sp.Max, sp.Min):
        larger, smaller = (np.maximum, np.minimum) if arrays else (max, min)
        return functools.reduce(larger if kind is sp.Max else smaller, map(of, node.args))
    if kind is sp.Piecewise and arrays:
        branches = (np.broadcast_arrays(*map(of, parts)) for parts in zip(*node.args))
        values, conditions = branches
        return np.select(conditions, values, np.nan)
    if kind is sp.Piecewise:
        return next((of(branch) for branch, condition in node.args if of(condition)), mpmath.nan)
    try:
        return _library_function(kind, len(node.args), arrays)(*map(of, node.args))
    except (NameError, NotImplementedError, TypeError) as error:
        raise InputError(f"the formula's part {shown(node)} cannot be computed: {error}") from None
