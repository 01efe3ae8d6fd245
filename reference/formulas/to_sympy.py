"""Converting an expression tree to a sympy expression.

While it builds an expression, sympy guesses the signs and zeros of constants from a few digits. So
it is shown only simple constants, whose signs it knows. A dummy symbol hides each other constant
until the expression is built.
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
# The operations that sympy may simplify. It is very slow on a switch, such as abs or floor.
_EVALUATED = ("add", "mul", "pow", "==", "foreign", *ANALYTIC)


class Root(sympy.AtomicExpr):
    """A sympy number for a root without a closed form, such as the zero of x − cos x."""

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
    """Return whether the constant is a product of rational powers of rationals, π, e and i.

    sympy knows the signs of such constants exactly.
    """
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(constant))
    return all(b.is_Atom and not isinstance(b, Root) and n.is_Rational for b, n in powers)


class _Builder:
    def __init__(self, symbols: Mapping[int, Expr]) -> None:
        self.symbols = symbols
        self.hidden: dict[Expr, Expr] = {}  # the constant that each symbol stands for
        self._dummies: dict[Expr, Expr] = {}

    def _hide(self, expression: Expr) -> Expr:
        """Return a dummy symbol in place of a constant whose sign sympy might guess wrongly.

        That is any constant but a product of rational powers of rationals, π, e and i.
        `self.hidden` records what the symbol stands for. Such a product, or an expression with
        symbols, is returned unchanged.
        """
        if not expression.is_number or _is_plain(expression):
            return expression
        if expression not in self._dummies:
            symbol = self._dummies[expression] = sp.Dummy()
            self.hidden[symbol] = expression
        return self._dummies[expression]

    def _condition(self, node: Node) -> Expr:
        if node is ONE:
            return sp.true
        return sp.false if node is ZERO else self._built(node)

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
                    (self.converted(value), self._condition(test)) for test, value in branches(node)
                ]
                return sp.Piecewise(*pairs, evaluate=False)
        kind = node.data.function if node.op == "foreign" else CLASSES[node.op]
        return kind(*map(self.converted, node.args), evaluate=node.op in _EVALUATED)

    def converted(self, node: Node) -> Expr:
        """Return the tree in sympy, with dummy symbols for constants that sympy might misjudge."""
        return self._hide(self._built(node))

    def restored(self, expression: Expr) -> Expr:
        """Return the expression with each dummy symbol replaced by the constant that it hides.

        Nothing is evaluated, but sums and products are put in sympy's usual order.
        """
        if expression in self.hidden or not expression.free_symbols & self.hidden.keys():
            return self.hidden.get(expression, expression)
        kind, args = expression.func, [self.restored(arg) for arg in expression.args]
        if kind in (sp.Add, sp.Mul):
            flat = (part for arg in args for part in kind.make_args(arg))
            args = sorted(flat, key=functools.cmp_to_key(sp.Basic.compare))
        plain_container = kind in (sp.And, sp.Or) or isinstance(expression, sp.Tuple)
        return kind(*args) if plain_container else kind(*args, evaluate=False)


def to_sympy(node: Node, symbols: Mapping[int, Expr]) -> Expr:
    """Return the tree as a sympy expression, with symbols[j] for the variable of index j.

    Raise Obstacle if sympy refuses to order numbers that it takes for complex.
    """
    builder = _Builder(symbols)
    try:
        return builder.restored(builder.converted(node))
    except (TypeError, ValueError):  # sympy will not order what it takes for complex
        raise Obstacle(node, NOT_REAL) from None
