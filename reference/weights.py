"""Weights as people write them: a list, or a formula in j. The text is parsed, never run."""

import re
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import Any

from flint import arb

from . import inputs
from .balls import ball
from .formulas.reading import in_one_variable
from .formulas.trees import ZERO, Node, X, bits, number, rebuilt
from .formulas.values import constant, middle
from .formulas.work import task
from .inputs import InputError, LimitError, shown
from .parsing import Unreadable, parse, refuse_divided_exponents

COORDINATE = ("j", "i", "k")  # its names
DIGITS = 17  # of the decimal that stands for an irrational weight
EXACT_BITS = 1328  # a formula's rational value is rounded too if it has over 400 digits
MAX_FORMULA = 200  # characters
FORMS = (
    "one number for all (0.5 or 1/2), a list (1,1/2 or [1, 0.5]), "
    "or a formula in j (1/j^2, 0.9^j, 0.5*j^-1.5)"
)

_WORD = r"[-+*/@()]+|[\d.].*|[jik]|pi|sqrt|exp"  # a small part of the language of formulas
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


def _tree(text: str) -> Node:
    """The formula, in which X stands for the coordinate."""
    try:
        if len(text) > MAX_FORMULA:
            raise Unreadable("")
        parsed = parse(text, ("sqrt", "exp"))
        refuse_divided_exponents(parsed)
        if not all(re.fullmatch(_WORD, word) for word in parsed.source.split()):
            raise Unreadable("")
        with task():
            return in_one_variable(parsed, COORDINATE)
    except Unreadable as cause:
        raise _refusal(text, str(cause)) from None


def _at(node: Node, j: int) -> Node:
    """With j put in. Long powers stay as they are, since the weight will be rounded anyway."""
    if not node.args:
        return number(j) if node is X else node
    args = [_at(arg, j) for arg in node.args]
    if node.op == "pow" and args[0].op == args[1].op == "number":
        base, exponent = (arg.data for arg in args)
        if args[0] is ZERO and exponent < 0:
            raise ZeroDivisionError
        if abs(exponent) * (bits(base) - 1) > 2 * EXACT_BITS:
            return Node("pow", args)
    try:
        return rebuilt(node, args)
    except LimitError:
        return Node(node.op, args)


def _rational(weight: Node, j: int) -> tuple[Fraction, bool]:
    if weight.op == "number" and weight.data.denominator.bit_length() <= EXACT_BITS:
        return weight.data, False
    value = constant(weight)
    enclosure = value.real if value.imag.is_zero() else arb("nan")
    if not (enclosure > 0 and enclosure < 2 and enclosure.rel_accuracy_bits() > 80):
        raise InputError(f"each gamma must lie in (0, 1], got {enclosure.str(5)} at j = {j}")
    if enclosure < arb(10) ** (DIGITS - inputs.MAX_DIGITS + 2):
        raise LimitError(f"gamma is limited to {inputs.MAX_DIGITS} digits, which j = {j} exceeds")
    nearest = Context(DIGITS, ROUND_HALF_EVEN).divide(*middle(enclosure).as_integer_ratio())
    return Fraction(nearest), not (enclosure - ball(Fraction(nearest))).is_zero()


def evaluated(text: str, coordinates: range) -> list[tuple[Fraction, bool]]:
    """A number or formula at each of these j, and whether it had to be rounded."""
    if re.fullmatch(r"\s*[-+]?\.?\d[\d._]*(/\d+|[eE][-+]?\d+)?\s*", text):
        return [(inputs.rational(text, "gamma"), False)] * len(coordinates)
    formula = _tree(text)

    def at(j: int) -> Node:
        with task():
            return _at(formula, j)

    try:
        return [_rational(at(j), j) for j in coordinates]
    except ZeroDivisionError:
        raise _refusal(text, "it divides by zero, and j counts from 1") from None


def from_sympy(expression: Any, coordinates: range) -> list[tuple[Fraction, bool]]:
    """The same for a sympy expression, which may have one symbol for the coordinate."""
    from .formulas.from_sympy import constant_from

    def at(j: int) -> Node:
        if (weight := constant_from(expression, j)) is None:
            raise _refusal(str(expression), f"it has no real value that we can enclose at j = {j}")
        return weight

    if any(str(symbol) not in COORDINATE for symbol in expression.free_symbols):
        raise _refusal(str(expression))
    return [_rational(at(j), j) for j in coordinates]


def refuse_other_kinds(text: str) -> None:
    if any(re.search(marks, text, re.I) for marks in _OTHER_WEIGHTS.values()) or not entries(text):
        raise _refusal(text)
    if len(entries(text)) > 1 and is_formula(text):
        raise _refusal(text, "a formula cannot be part of a list")
