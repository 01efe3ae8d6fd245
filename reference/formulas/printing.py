"""Printing an expression tree as text that reads back as the same function."""

from decimal import Context
from fractions import Fraction

from flint import fmpq

from .trees import HALF, MINUS_ONE, ONE, RELATIONS, E, I, Node, X, branches
from .values import constant

# Levels of precedence, from the loosest to the tightest.
CASES, LOGIC, RELATION, SUM, PRODUCT, POWER, ATOM = range(7)
DIGITS = 10  # of a point that has no closed form

Text = tuple[str, int]  # a piece of text, and its precedence


def _number(value: Fraction) -> Text:
    text = str(fmpq(value.numerator, value.denominator))  # Python refuses very long integers
    decimal = f"{Context().divide(value.numerator, value.denominator):g}"
    if len(decimal) < len(text) and Fraction(decimal) == value:
        text = decimal
    if value < 0:
        return text, SUM
    return text, PRODUCT if "/" in text else ATOM


def _operand(node: Node, least_precedence: int) -> str:
    """Return the node's text, in brackets if its precedence is below `least_precedence`.

    Precedence is that of the outermost operation, and a higher one binds more tightly.
    """
    text, precedence = _text(node)
    return text if precedence >= least_precedence else f"({text})"


def _is_inverse(node: Node) -> bool:
    return node.op == "pow" and node.args[1] is MINUS_ONE


def _product(first: Node, *rest: Node) -> Text:
    if first is MINUS_ONE:
        text, precedence = _product(*rest)
        return f"-{text}" if precedence > SUM else f"-({text})", SUM
    text = _operand(first, SUM if first.op == "number" else PRODUCT)
    for factor in rest:
        if _is_inverse(factor):
            text += f"/{_operand(factor.args[0], POWER)}"
        else:
            text += f"*{_operand(factor, POWER)}"
    return text, SUM if text.startswith("-") else PRODUCT


def _sum(first: Node, *rest: Node) -> Text:
    text = _operand(first, SUM)
    for term in (_operand(term, SUM if term.op != "add" else PRODUCT) for term in rest):
        text += f" - {term[1:]}" if term.startswith("-") else f" + {term}"
    return text, SUM


def _power(node: Node) -> Text:
    base, exponent = node.args
    if exponent is HALF:
        return "I" if node is I else f"sqrt({written(base)})", ATOM
    if exponent is MINUS_ONE:
        return f"1/{_operand(base, POWER)}", PRODUCT
    return f"{_operand(base, ATOM)}^{_operand(exponent, ATOM)}", POWER


def _cases(node: Node) -> Text:
    pairs = branches(node)
    if len(pairs) == 2 and pairs[1][0] is ONE and pairs[0][0] is not ONE:
        (condition, value), (_, otherwise) = pairs
        return (
            f"{_operand(value, ATOM)} if {written(condition)} else {_operand(otherwise, ATOM)}",
            CASES,
        )
    listed = (f"({written(value)}, {_condition(test, CASES)})" for test, value in pairs)
    return f"Piecewise({', '.join(listed)})", ATOM


def _condition(node: Node, least_precedence: int) -> str:
    return "True" if node is ONE else _operand(node, least_precedence)


def _text(node: Node) -> Text:
    """Return the node's text, and the precedence of its outermost operation.

    Precedence runs from CASES (0) for if … else, which binds most loosely, to ATOM (6) for a name
    or a call.
    """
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
            return f" {op} ".join(_operand(side, SUM) for side in node.args), RELATION
    name = str(node.data) if node.op == "foreign" else node.op
    arguments = f"({', '.join(map(written, node.args))})" if node.args else ""
    return "e" if node is E else name + arguments, ATOM


def written(node: Node) -> str:
    """Return the tree as text in the syntax of formulas."""
    return _text(node)[0]
