"""From a tree to a sympy expression.

While it builds an expression, sympy guesses the signs and zeros of constants from a few digits. So
it sees only plain constants, and a symbol in place of any other.
"""

import functools
from collections.abc import Mapping
from typing import Any

import mpmath
import sympy

from ..balls import precision
from .printing import written
from .sampling import to_mpmath
from .switches import NOT_REAL
from .trees import ANALYTIC, ONE, ZERO, Node, Obstacle, branches
from .values import constant

sp: Any = sympy  # its operators are too dynamic for a type checker
Expr = Any

CLASSES = {op: getattr(sp, op) for op in (*ANALYTIC, "sign", "floor")}
CLASSES |= {"add": sp.Add, "mul": sp.Mul, "pow": sp.Pow, "abs": sp.Abs, "max": sp.Max}
CLASSES |= {"min": sp.Min, "and": sp.And, "or": sp.Or, "<": sp.Lt, "<=": sp.Le, ">": sp.Gt}
CLASSES |= {">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}
_TIDIED = ("add", "mul", "pow", "==", "foreign", *ANALYTIC)  # sympy is very slow on a switch


class Root(sympy.AtomicExpr):
    """A point without a closed form, such as the zero of x − cos x."""

    is_number = is_real = is_commutative = True
    node: Node

    def __new__(cls, node: Node) -> "Root":
        root: Any = super().__new__(cls)
        root.node = node
        return root

    def __getnewargs__(self) -> Any:
        return (self.node,)

    def _hashable_content(self) -> Any:
        u, *ends = self.node.data
        return written(u), str(ends)

    def _eval_evalf(self, prec: int) -> Expr:
        with precision(prec), mpmath.workprec(prec):
            return sp.Float(to_mpmath(constant(self.node)), precision=prec)

    def _sympystr(self, printer: Any) -> str:
        return written(self.node)


def _is_plain(constant: Expr) -> bool:
    """Whether it is a product of powers of rationals, π, e and i, whose signs sympy knows."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(constant))
    return all(b.is_Atom and not isinstance(b, Root) and n.is_Rational for b, n in powers)


class _Builder:
    def __init__(self, symbols: Mapping[int, Expr]) -> None:
        self.symbols = symbols
        self.hidden: dict[Expr, Expr] = {}  # the constant that each symbol stands for
        self._stand_ins: dict[Expr, Expr] = {}

    def _hide(self, expression: Expr) -> Expr:
        if not expression.is_number or _is_plain(expression):
            return expression
        if expression not in self._stand_ins:
            symbol = self._stand_ins[expression] = sp.Dummy()
            self.hidden[symbol] = expression
        return self._stand_ins[expression]

    def _condition(self, node: Node) -> Expr:
        return sp.true if node is ONE else sp.false if node is ZERO else self._built(node)

    def _built(self, node: Node) -> Expr:
        match node.op:
            case "number":
                return sp.Rational(node.data.numerator, node.data.denominator)
            case "variable":
                return self.symbols[node.data]
            case "pi":
                return sp.pi
            case "zero":
                return Root(node)
            case "foreign" if not node.args:
                return node.data.function
            case "and" | "or":
                return CLASSES[node.op](*map(self._condition, node.args))
            case "cases":
                pairs = [
                    (self.tidy(value), self._condition(test)) for test, value in branches(node)
                ]
                return sp.Piecewise(*pairs, evaluate=False)
        kind = node.data.function if node.op == "foreign" else CLASSES[node.op]
        return kind(*map(self.tidy, node.args), evaluate=node.op in _TIDIED)

    def tidy(self, node: Node) -> Expr:
        return self._hide(self._built(node))

    def restored(self, expression: Expr) -> Expr:
        """With the constants put back and nothing evaluated, but in sympy's usual order."""
        if expression in self.hidden or not expression.free_symbols & self.hidden.keys():
            return self.hidden.get(expression, expression)
        kind, args = expression.func, [self.restored(arg) for arg in expression.args]
        if kind in (sp.Add, sp.Mul):
            flat = (part for arg in args for part in kind.make_args(arg))
            args = sorted(flat, key=functools.cmp_to_key(sp.Basic.compare))
        plain_container = kind in (sp.And, sp.Or) or isinstance(expression, sp.Tuple)
        return kind(*args) if plain_container else kind(*args, evaluate=False)


def to_sympy(node: Node, symbols: Mapping[int, Expr]) -> Expr:
    """`symbols` stand for the variables of those indices."""
    builder = _Builder(symbols)
    try:
        return builder.restored(builder.tidy(node))
    except (TypeError, ValueError):  # sympy will not order what it takes for complex
        raise Obstacle(node, NOT_REAL) from None
