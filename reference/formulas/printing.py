"""A tree as text that reads back as the same function."""

from decimal import Context
from fractions import Fraction

from flint import fmpq

from .trees import HALF, MINUS_ONE, ONE, RELATIONS, E, I, Node, X, branches
from .values import constant

# How tightly a piece of text holds together.
CASES, LOGIC, RELATION, SUM, PRODUCT, POWER, ATOM = range(7)
DIGITS = 10  # of a point that has no closed form

Text = tuple[str, int]


def _number(value: Fraction) -> Text:
    text = str(fmpq(value.numerator, value.denominator))  # Python refuses very long integers
    decimal = f"{Context().divide(value.numerator, value.denominator):g}"
    if len(decimal) < len(text) and Fraction(decimal) == value:
        text = decimal
    return text, SUM if value < 0 else PRODUCT if "/" in text else ATOM


def _inside(node: Node, least: int) -> str:
    text, strength = _text(node)
    return text if strength >= least else f"({text})"


def _is_inverse(node: Node) -> bool:
    return node.op == "pow" and node.args[1] is MINUS_ONE


def _product(first: Node, *rest: Node) -> Text:
    if first is MINUS_ONE:
        text, strength = _product(*rest)
        return f"-{text}" if strength > SUM else f"-({text})", SUM
    text = _inside(first, SUM if first.op == "number" else PRODUCT)
    for factor in rest:
        if _is_inverse(factor):
            text += f"/{_inside(factor.args[0], POWER)}"
        else:
            text += f"*{_inside(factor, POWER)}"
    return text, SUM if text.startswith("-") else PRODUCT


def _sum(first: Node, *rest: Node) -> Text:
    text = _inside(first, SUM)
    for term in (_inside(term, SUM if term.op != "add" else PRODUCT) for term in rest):
        text += f" - {term[1:]}" if term.startswith("-") else f" + {term}"
    return text, SUM


def _power(node: Node) -> Text:
    base, exponent = node.args
    if exponent is HALF:
        return "I" if node is I else f"sqrt({written(base)})", ATOM
    if exponent is MINUS_ONE:
        return f"1/{_inside(base, POWER)}", PRODUCT
    return f"{_inside(base, ATOM)}^{_inside(exponent, ATOM)}", POWER


def _cases(node: Node) -> Text:
    pairs = branches(node)
    if len(pairs) == 2 and pairs[1][0] is ONE and pairs[0][0] is not ONE:
        (condition, value), (_, otherwise) = pairs
        return (
            f"{_inside(value, ATOM)} if {written(condition)} else {_inside(otherwise, ATOM)}",
            CASES,
        )
    listed = (f"({written(value)}, {_condition(test, CASES)})" for test, value in pairs)
    return f"Piecewise({', '.join(listed)})", ATOM


def _condition(node: Node, least: int) -> str:
    return "True" if node is ONE else _inside(node, least)


def _text(node: Node) -> Text:
    match node.op:
        case "number":
            return _number(node.data)
        case "variable":
            return "x" if node is X else f"x{node.data}", ATOM
        case "pi":
            return "pi", ATOM
        case "zero":
            return constant(node).real.str(DIGITS, radius=False), ATOM
        case "add":
            return _sum(*node.args)
        case "mul":
            return _product(*node.args)
        case "pow":
            return _power(node)
        case "cases":
            return _cases(node)
        case "and" | "or":
            sides = (_condition(side, RELATION) for side in node.args)
            return f" {node.op} ".join(sides), LOGIC
        case op if op in RELATIONS:
            return f" {op} ".join(_inside(side, SUM) for side in node.args), RELATION
    name = str(node.data) if node.op == "foreign" else node.op
    arguments = f"({', '.join(map(written, node.args))})" if node.args else ""
    return "e" if node is E else name + arguments, ATOM


def written(node: Node) -> str:
    return _text(node)[0]
