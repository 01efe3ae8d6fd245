"""Reading the weights γ_j from text or from sympy: a number, a list, or a formula in j.

The text is parsed, never run.
"""

import re
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from typing import Any

from flint import arb

from . import inputs
from .balls import ball
from .formulas.reading import in_one_variable
from .formulas.spellings import warn_of
from .formulas.trees import ZERO, Node, X, bits, number, rebuilt
from .formulas.values import constant, middle
from .formulas.work import task
from .inputs import InputError, LimitError, shown
from .parsing import Unreadable, doubts_about_powers, parse, refuse_divided_exponents

COORDINATE_NAMES = ("j", "i", "k")
DIGITS = 17  # an irrational weight is rounded to this many significant digits
EXACT_BITS = 1328  # a formula's rational value is rounded too if it has over 400 digits
MAX_FORMULA = 200  # characters
FORMS = (
    "one number for all (0.5 or 1/2), a list (1,1/2 or [1, 0.5]), "
    "or a formula in j (1/j^2, 0.9^j, 0.5*j^-1.5)"
)

_ALLOWED_TOKEN = r"[-+*/@()]+|[\d.].*|[jik]|pi|sqrt|exp"  # fewer than a `Formula` allows
_OTHER_WEIGHTS = {
    "order-dependent": r"order|\|u\|",
    "POD and SPOD": r"\bs?pod\b|!|factorial",
    "projection-dependent": r"projection",
}


def _refusal(text: str, cause: str = "") -> InputError:
    """Return the error for the unusable weights `text`. It gives `cause` and the accepted forms.

    If the text seems to ask for weights other than product weights, such as POD weights, the error
    says that those are not supported, in place of `cause`.
    """
    for name, pattern in reversed(_OTHER_WEIGHTS.items()):
        if re.search(pattern, text, re.I):
            cause = f"{name} weights are not supported, only product weights"
            break
    because = f": {cause}" if cause else ""
    return InputError(f"gamma {shown(text)} is refused{because}. Write {FORMS}")


def entries(text: str) -> list[str]:
    """Return the entries of a list of weights such as "[1, 1/2]", each as text.

    Text that is not a list gives a single entry, and empty text gives none. A leading "gamma =" is
    dropped.
    """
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
    """Return whether `text` has the coordinate index as a variable, called j, i or k."""
    return bool(re.search(r"(?<![a-z])[jik](?![a-z])|ʲ", text))


def _parse_formula(text: str) -> Node:
    """Return the expression tree of the formula `text`, with the node X for the coordinate j.

    Raise `InputError` if the text is not a valid formula for weights.
    """
    try:
        if len(text) > MAX_FORMULA:
            raise Unreadable("")
        parsed = parse(text, ("sqrt", "exp"))
        refuse_divided_exponents(parsed)
        if not all(re.fullmatch(_ALLOWED_TOKEN, word) for word in parsed.source.split()):
            raise Unreadable("")
        with task():
            formula = in_one_variable(parsed, COORDINATE_NAMES)
    except Unreadable as cause:
        raise _refusal(text, str(cause)) from None
    warn_of(doubts_about_powers(parsed))
    return formula


def _substituted(node: Node, j: int) -> Node:
    """Return the expression tree `node` with the number j in place of its variable, the node X.

    Operations on numbers are evaluated. A power with very many digits is left unevaluated, since
    the weight will be rounded anyway.
    """
    if not node.args:
        return number(j) if node is X else node
    args = [_substituted(arg, j) for arg in node.args]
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


def _as_fraction(weight: Node, j: int) -> tuple[Fraction, bool]:
    """Return the value of the constant expression `weight`, and whether it had to be rounded.

    A value that is irrational, or has a denominator of over 400 digits, is rounded to 17
    significant digits. The coordinate j is only for error messages.
    """
    if weight.op == "number" and weight.data.denominator.bit_length() <= EXACT_BITS:
        return weight.data, False
    value = constant(weight)
    enclosure = value.real if value.imag.is_zero() else arb("nan")
    if not (enclosure > 0 and enclosure < 2 and enclosure.rel_accuracy_bits() > 80):
        raise InputError(f"each gamma must lie in (0, 1], got {enclosure.str(5)} at j = {j}")
    if enclosure < arb(10) ** (DIGITS - inputs.MAX_DIGITS + 2):
        raise LimitError(
            f"gamma is limited to {inputs.MAX_DIGITS} digits, and the weight at j = {j} is too "
            "small for that: take weights that decay more slowly, or fewer coordinates"
        )
    nearest = Context(DIGITS, ROUND_HALF_EVEN).divide(*middle(enclosure).as_integer_ratio())
    return Fraction(nearest), not (enclosure - ball(Fraction(nearest))).is_zero()


def evaluated(text: str, coordinates: range) -> list[tuple[Fraction, bool]]:
    """Return a pair (γ_j, whether it was rounded) for each j in `coordinates`, counted from 1.

    `text` is a number, or a formula in j. A value of a formula that is irrational, or has a
    denominator of over 400 digits, is rounded to 17 significant digits.
    """
    if re.fullmatch(r"\s*[-+]?\.?\d[\d._]*(/\d+|[eE][-+]?\d+)?\s*", text):
        return [(inputs.rational(text, "gamma"), False)] * len(coordinates)
    formula = _parse_formula(text)

    def at(j: int) -> Node:
        with task():
            return _substituted(formula, j)

    try:
        return [_as_fraction(at(j), j) for j in coordinates]
    except ZeroDivisionError:
        raise _refusal(text, "it divides by zero, and j counts from 1") from None


def from_sympy(expression: Any, coordinates: range) -> list[tuple[Fraction, bool]]:
    """Return a pair (γ_j, whether it was rounded) for each j in `coordinates`, counted from 1.

    `expression` is a sympy expression with at most one symbol, j, i or k, which is the coordinate.
    A value that is irrational, or has a denominator of over 400 digits, is rounded to 17
    significant digits.
    """
    from .formulas.from_sympy import constant_from

    def at(j: int) -> Node:
        weight = constant_from(expression, j)
        if weight is None:
            raise _refusal(str(expression), f"it has no real value that we can enclose at j = {j}")
        return weight

    if any(str(symbol) not in COORDINATE_NAMES for symbol in expression.free_symbols):
        raise _refusal(str(expression))
    if len(expression.free_symbols) > 1:
        raise _refusal(
            str(expression), "it has several symbols, and only one can be the coordinate"
        )
    return [_as_fraction(at(j), j) for j in coordinates]


def refuse_other_kinds(text: str) -> None:
    """Raise `InputError` if `text` describes weights of a kind that is not supported.

    That covers weights other than product weights, an empty list, and a list that contains a
    formula in j.
    """
    if any(re.search(pattern, text, re.I) for pattern in _OTHER_WEIGHTS.values()) or not entries(
        text
    ):
        raise _refusal(text)
    if len(entries(text)) > 1 and is_formula(text):
        raise _refusal(text, "a formula cannot be part of a list")
