"""Weights as people write them: a list, or a formula in j. The text is parsed, never run."""

import ast
import operator
import re
from collections.abc import Callable
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import Any

from flint import arb

from . import inputs
from .balls import ball, endpoints, exact_power, precision
from .inputs import InputError, LimitError, shown
from .parsing import Parsed, Unreadable, parse, refuse_divided_exponents

DIGITS = 17  # of the decimal that stands for an irrational weight
EXACT_BITS = 1328  # a formula's rational value is rounded too if it has over 400 digits
MAX_FORMULA = 200  # characters
FORMS = (
    "one number for all (0.5 or 1/2), a list (1,1/2 or [1, 0.5]), "
    "or a formula in j (1/j^2, 0.9^j, 0.5*j^-1.5)"
)

Value = Fraction | arb
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_OTHER_WEIGHTS = {
    "order-dependent": r"order|\|u\|",
    "POD and SPOD": r"\bs?pod\b|!|factorial",
    "projection-dependent": r"projection",
}


def _refusal(text: str, cause: str = "") -> InputError:
    for name, marks in reversed(_OTHER_WEIGHTS.items()):
        if re.search(marks, text, re.I):
            cause = f"{name} weights are not supported, only product weights"
            break
    because = f": {cause}" if cause else ""
    return InputError(f"gamma {shown(text)} is refused{because}. Write {FORMS}")


def entries(text: str) -> list[str]:
    """The entries of a list, or the text as the only one."""
    text = re.sub(r"^\s*(gamma|γ)_?\{?[jik]?\}?\s*=", "", text).strip()
    inner = re.fullmatch(
        r"(?:(?:np\.)?array)?\(\[(.*)\]\)|\[(.*)\]|c?\(([^()]*)\)|\{([^{}]*)\}", text, re.S
    )
    text = next(filter(None, inner.groups()), "") if inner else text
    if re.search("[,;]", text):
        return [entry.strip() for entry in re.split("[,;]", text.strip().removesuffix(","))]
    spaced = all(re.fullmatch(r"[\d.]+(/\d+|[eE][-+]?\d+)?", entry) for entry in text.split())
    return text.split() if spaced else [text]


def is_formula(text: str) -> bool:
    """Whether it depends on the coordinate, which may be called j, i or k."""
    return bool(re.search(r"(?<![a-z])[jik](?![a-z])|ʲ", text))


def _parsed(text: str) -> Parsed:
    try:
        if len(text) > MAX_FORMULA:
            raise Unreadable("")
        parsed = parse(text, ("sqrt", "exp"))
        refuse_divided_exponents(parsed)
    except Unreadable as cause:
        raise _refusal(text, str(cause)) from None
    return parsed


def _power(base: Value, exponent: Value) -> Value:
    if isinstance(base, Fraction) and isinstance(exponent, Fraction):
        bits = max(abs(base.numerator), base.denominator).bit_length() - 1
        if bits * abs(exponent) <= 2 * EXACT_BITS and abs(exponent) < 10**6:
            if exponent.denominator == 1:
                return base**exponent.numerator
            if base > 0 and (exact := exact_power(base, exponent)):
                return exact
    return ball(base) ** ball(exponent)


def _combined(operation: Callable[[Any, Any], Any], left: Value, right: Value) -> Value:
    exact = isinstance(left, Fraction) and isinstance(right, Fraction)
    return operation(left, right) if exact else operation(ball(left), ball(right))


def _value(node: ast.expr, parsed: Parsed, j: int) -> Value:
    def of(child: ast.expr) -> Value:
        return _value(child, parsed, j)

    match node:
        case ast.Constant(value=int() | float()):
            return inputs.rational(parsed.spelling(node), "gamma")
        case ast.Name(id="j" | "i" | "k"):
            return Fraction(j)
        case ast.Name(id="pi"):
            return arb.pi()
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -of(operand)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return _power(of(left), of(right))
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _combined(operator.truediv, of(left), of(right))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _combined(_OPERATORS[type(op)], of(left), of(right))
        case ast.Call(func=ast.Name(id="sqrt"), args=[argument], keywords=[]):
            return _power(of(argument), Fraction(1, 2))
        case ast.Call(func=ast.Name(id="exp"), args=[argument], keywords=[]):
            return ball(of(argument)).exp()
    raise SyntaxError


def _rational(value: Value, j: int) -> tuple[Fraction, bool]:
    if isinstance(value, Fraction) and value.denominator.bit_length() <= EXACT_BITS:
        return value, False
    enclosure = ball(value)
    if not (enclosure > 0 and enclosure < 2 and enclosure.rel_accuracy_bits() > 80):
        raise InputError(f"each gamma must lie in (0, 1], got {enclosure.str(5)} at j = {j}")
    if enclosure < arb(10) ** (DIGITS - inputs.MAX_DIGITS + 2):
        raise LimitError(f"gamma is limited to {inputs.MAX_DIGITS} digits, which j = {j} exceeds")
    middle = endpoints(enclosure.mid())[0]  # the radius may be too small to write as a fraction
    nearest = Context(DIGITS, ROUND_HALF_EVEN).divide(middle.numerator, middle.denominator)
    return Fraction(nearest), True


def evaluated(text: str, coordinates: range) -> list[tuple[Fraction, bool]]:
    """A number or formula at each of these j, and whether it had to be rounded."""
    if re.fullmatch(r"\s*[-+]?\.?\d[\d._]*(/\d+|[eE][-+]?\d+)?\s*", text):
        return [(inputs.rational(text, "gamma"), False)] * len(coordinates)
    parsed = _parsed(text)
    try:
        with precision(192):
            return [_rational(_value(parsed.tree, parsed, j), j) for j in coordinates]
    except SyntaxError:
        raise _refusal(text) from None
    except ZeroDivisionError:
        raise _refusal(text, "it divides by zero, and j counts from 1") from None


def from_sympy(expression: Any, coordinates: range) -> list[tuple[Fraction, bool]]:
    """The same for a sympy expression, which may have one symbol for the coordinate."""
    from .formulas.from_sympy import constant_from

    def at(j: int) -> Value:
        if (value := constant_from(expression, j)) is None:
            raise _refusal(str(expression), f"it has no real value that we can enclose at j = {j}")
        return value

    if any(str(symbol) not in ("j", "i", "k") for symbol in expression.free_symbols):
        raise _refusal(str(expression))
    with precision(192):
        return [_rational(at(j), j) for j in coordinates]


def refuse_other_kinds(text: str) -> None:
    if any(re.search(marks, text, re.I) for marks in _OTHER_WEIGHTS.values()) or not entries(text):
        raise _refusal(text)
    if len(entries(text)) > 1 and is_formula(text):
        raise _refusal(text, "a formula cannot be part of a list")
