"""sympy under a limit on its work, and the few exact questions that we put to it."""

import inspect
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy

from ..inputs import InputError, LimitError

sp: Any = sympy  # its operators are too dynamic for a type checker
Expr = Any

MAX_CALLS = 8_000_000  # of Python functions in one step; that takes some seconds
MAX_EXPONENT, MAX_BITS = 10_000, 100_000  # sympy computes exact powers at once, in one call

X = sp.Symbol("x")  # the variable of a one-variable factor
SWITCHES = (sp.Abs, sp.Max, sp.Min, sp.Piecewise, sp.sign, sp.Heaviside)


class Zero(sympy.AtomicExpr):
    """The only zero of u between two rationals, where u is monotone and changes its sign."""

    is_number = is_real = is_commutative = True
    u: Expr
    low: Expr
    high: Expr

    def __new__(cls, u: Expr, low: Expr, high: Expr) -> "Zero":
        zero: Any = super().__new__(cls)
        zero.u, zero.low, zero.high = u, low, high
        return zero

    def __getnewargs__(self) -> tuple[Expr, Expr, Expr]:
        return self.u, self.low, self.high

    def _hashable_content(self) -> tuple[Expr, Expr, Expr]:
        return self.u, self.low, self.high

    def _eval_evalf(self, prec: int) -> Expr:
        ends = (self.low, self.high)
        return sp.nsolve(self.u, X, ends, solver="anderson", prec=prec // 3 + 5, verify=False)

    def _sympystr(self, printer: Any) -> str:
        return str(self.evalf(10))


class Unsupported(InputError):
    """The formula can be sampled, but nothing can be proved about it."""


def in_the_way(part: Expr, cause: str, variable: Expr = X) -> Unsupported:
    text = str(substituted(part, {X: variable})).replace("**", "^")
    text = text if len(text) <= 80 else f"{text[:77]}..."
    return Unsupported(
        f"{text} {cause}. So this formula can be sampled, but has no proved norm, smoothness or "
        "coefficients. Those need a sum of products of one-variable factors, each analytic on "
        "closed pieces of [0, 1]"
    )


class _Exhausted(BaseException):
    """sympy catches Exception in places, so this is none."""


def _can_raise(frame: Any) -> bool:
    """The garbage collector would swallow an exception in a callback, or in a closing generator."""
    in_sympy = frame.f_globals.get("__name__", "").startswith("sympy.")
    return in_sympy and not frame.f_code.co_flags & inspect.CO_GENERATOR


@contextmanager
def limited() -> Iterator[None]:
    """Counting calls, unlike a clock, gives the same answer on a busy machine."""
    calls, previous = 0, sys.gettrace()

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal calls
        calls += 1
        if calls > MAX_CALLS and _can_raise(frame):
            raise _Exhausted

    sys.settrace(count)
    try:
        yield
    except _Exhausted:
        raise LimitError(
            f"the formula is too slow for sympy, which is limited to {MAX_CALLS} calls for a step: "
            "simplify it, or use fewer different factors"
        ) from None
    except ValueError as error:
        if "integer string conversion" not in str(error):
            raise
        raise LimitError("a number in the formula has too many digits: simplify it") from None
    except RecursionError:
        raise LimitError("the formula is nested too deeply: simplify it") from None
    finally:
        sys.settrace(previous)


def _require_small_power(base: Expr, exponent: Expr) -> None:
    size = max((abs(number) for number in exponent.atoms(sp.Rational)), default=0)
    bits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sp.Rational)), default=1)
    if size > MAX_EXPONENT or size * bits > MAX_BITS:
        raise LimitError(
            f"a power in the formula is too large: exponents are limited to {MAX_EXPONENT}, and "
            f"exact values to {MAX_BITS} bits"
        )


def _require_moderate(number: Expr) -> None:
    """To round a huge number, or take its sine, sympy would compute all its digits."""
    size = sp.S.One if number.is_Rational else abs(number.evalf(3))
    if size.is_Float and abs(sp.log(size)) > MAX_EXPONENT:
        raise LimitError(
            f"a constant in the formula is too large or too small: the limit is e^±{MAX_EXPONENT}"
        )


def applied(function: Any, *arguments: Expr) -> Expr:
    """sympy is very slow to simplify a switch, so those are left as they are."""
    if function is sp.Pow:
        _require_small_power(*arguments)
    if function is sp.exp and arguments[0].has(sp.log):  # it becomes a power
        for term in sp.Add.make_args(arguments[0]):
            _require_small_power(term, term.as_coeff_Mul()[0])
    if function is sp.Piecewise:
        live = [pair for pair in arguments if pair[1] is not sp.false]
        if not live or live[0][1] is sp.true:
            return live[0][0] if live else sp.nan
        return function(*live, evaluate=False)
    if function in (sp.Max, sp.Min) and len(arguments) == 1:
        return arguments[0]
    if function in SWITCHES or issubclass(function, sp.Rel):
        return function(*arguments, evaluate=False)
    result = function(*arguments)
    if function in (sp.exp, sp.sinh, sp.cosh, sp.Pow) and result.is_number:
        _require_moderate(result)
    return result


def substituted(expression: Expr, values: Mapping[Expr, Expr]) -> Expr:
    if expression in values:
        return values[expression]
    if isinstance(expression, sp.CRootOf):
        return expression
    arguments = [substituted(argument, values) for argument in expression.args]
    if all(new is old for new, old in zip(arguments, expression.args)):
        return expression
    return applied(expression.func, *arguments)


def plainly_zero(expression: Expr) -> bool:
    return expression == 0 or sp.expand(expression) == 0


def proved_zero(expression: Expr) -> bool:
    """By exact rewriting alone. False means only that no proof was found."""
    if plainly_zero(expression):
        return True
    for zero in expression.atoms(Zero):  # a multiple of u vanishes there
        unknown = sp.Dummy()
        top, u = (sp.numer(sp.together(e)) for e in (expression.xreplace({zero: unknown}), zero.u))
        return not sp.denom(sp.cancel(top / u.xreplace({X: unknown}))).has(unknown)
    for root in expression.atoms(sp.CRootOf):
        unknown = sp.Dummy()
        top = sp.numer(sp.together(expression.xreplace({root: unknown})))
        if top.is_polynomial(unknown):
            return proved_zero(sp.rem(top, root.poly.as_expr(unknown), unknown))
    if plainly_zero(sp.numer(sp.together(expression.rewrite(sp.exp)))):
        return True
    return sp.simplify(expression) == 0
