"""A parser that turns mathematics, as people type it, into a Python syntax tree.

The text is never run.
"""

import ast
import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeGuard

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ʲ", "0123456789-j")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ⱼ", "0123456789j")
_SIGNS = str.maketrans("−–·⋅×{}", "--***()")
_SYNONYMS = {"^": "**", ".^": "**", ".**": "**", ".*": "*", "./": "/"}
_SYNONYMS |= {"π": "pi", "≤": "<=", "≥": ">="}
_NUMBER = r"(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NAME = r"[A-Za-z_][A-Za-z0-9_₀-₉ⱼ]*"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|[⁰¹²³⁴-⁹⁻ʲ]+|\.?(?:\^|\*\*|\*|/)|[<>=!]=|\S")
_KEYWORDS = ("if", "else", "and", "or")
# Marks a product without an operator, as in 2j, until `parse` has checked that it is unambiguous.
_IMPLICIT_PRODUCT = "@"


class Unreadable(Exception):
    """The text cannot be parsed. The message, which may be empty, says what to write instead."""


class Token(NamedTuple):
    """A `word` in Python's syntax, which came from the characters `start` to `end` of the text."""

    word: str
    start: int
    end: int


def _python_words(typed: str) -> list[str]:
    """Return the Python tokens for one typed token. For example, ² gives **, (, 2 and ).

    Raise `Unreadable` if the token has a character that is not allowed.
    """
    exponent = typed.translate(_SUPERSCRIPTS)
    if typed != exponent:
        return ["**", "(", *(word for word, _, _ in _tokens(exponent, ())), ")"]
    if re.fullmatch(_NAME, typed):
        word = typed.translate(_SUBSCRIPTS)
    else:
        word = _SYNONYMS.get(typed, typed)
    if not word.isascii() or word in "\\#'\"@":
        raise Unreadable("")
    return [word]


def _tokens(text: str, functions: Collection[str]) -> list[Token]:
    """Return the Python tokens of `text`, with "@" inserted for each implicit product, as in 2j.

    Each token has its position in `text`. Raise `Unreadable` if a name in `functions` is followed
    by anything but an opening bracket.
    """
    matches = _TOKEN.finditer(text.translate(_SIGNS))
    tokens = [Token(word, *match.span()) for match in matches for word in _python_words(match[0])]
    joined = tokens[:1]
    for (before, _, _), token in pairwise(tokens):
        if before in functions and token.word != "(":
            raise Unreadable(f"bracket the argument, as in {before}(…)")
        ends_value = re.search(r"[\w.)\]]$", before) and before not in (*functions, *_KEYWORDS)
        starts_value = re.match(r"[A-Za-z(]", token.word) and token.word not in _KEYWORDS
        if ends_value and starts_value:
            joined.append(token._replace(word=_IMPLICIT_PRODUCT))
        joined.append(token)
    return joined


def in_ascii(text: str) -> str:
    """Return the formula `text` in ASCII and on one line, for files that other programs read."""
    text = re.sub("[⁰¹²³⁴-⁹⁻ʲ]+", lambda raised: f"^({raised[0].translate(_SUPERSCRIPTS)})", text)
    text = text.translate(_SUBSCRIPTS)
    text = re.sub(r"[^ -~\s]", lambda sign: _SYNONYMS.get(sign[0], sign[0].translate(_SIGNS)), text)
    return " ".join(text.split()).encode("unicode_escape").decode()


class Parsed:
    """A parsed text, with its translation `source` into Python's syntax and the syntax `tree`."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens = text, tokens
        self._columns = list(accumulate((len(token.word) + 1 for token in tokens), initial=0))
        self.source = " ".join(token.word for token in tokens)
        try:
            self.tree = ast.parse(self.source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise Unreadable("") from None

    def spelling(self, node: ast.expr) -> str:
        """Return the text of `node` in Python's syntax, with spaces between tokens: "x ** 2"."""
        return self.source[node.col_offset : node.end_col_offset]

    def _token_at(self, column: int) -> Token:
        return self._tokens[bisect_left(self._columns, column)]

    def is_typed_power(self, column: int) -> bool:
        """Return whether a power was typed with ^ or **, and not as a superscript as in x².

        `column` is the position of the power's ** in `self.source`, the text in Python's syntax.
        """
        token = self._token_at(column)
        return self._text[token.end - 1] in "^*"

    def follows_dot(self, column: int) -> bool:
        """Return whether an operator was typed with a dot before it, as in MATLAB's x.^2.

        `column` is the position of the operator in `self.source`, the text in Python's syntax.
        """
        start = self._token_at(column).start
        return "." in self._text[max(start - 1, 0) : start + 1]

    def typed(self, node: ast.expr) -> str:
        """Return the part of the original text that `node` came from."""
        first = self._token_at(node.col_offset)
        last = self._tokens[bisect_left(self._columns, node.end_col_offset or 0) - 1]
        return self._text[first.start : last.end]


def _for_message(source: str) -> str:
    """Return the Python `source` as a person would type it: with ^, and without needless spaces.

    The tokens of `source` must be separated by spaces. The mark @ of an implicit product becomes *.
    """
    spaced = (f" {token} " if token in _KEYWORDS else token for token in source.split())
    return "".join(spaced).replace("**", "^").replace(_IMPLICIT_PRODUCT, "*")


def _refuse_ambiguous_operand(
    source: str, node: ast.BinOp, sign: int, kinds: tuple[type, ...]
) -> None:
    """Raise `Unreadable` if an unbracketed exponent or divisor ends at the operator of `node`.

    In 1/2j and 2^3j, the last factor may or may not belong to the divisor or the exponent. The
    message gives both readings. `sign` is the column of the operator in `source`. `kinds` says what
    to look for: `ast.Pow` for exponents, and `ast.Div` for divisors.
    """
    last = node.left
    while isinstance(last, ast.BinOp | ast.UnaryOp) and last.end_col_offset == sign - 1:
        if isinstance(last, ast.UnaryOp):
            last = last.operand
            continue
        is_power = isinstance(last.op, ast.Pow)
        bracketed_exponent = is_power and last.right.end_col_offset != sign - 1
        if isinstance(last.op, kinds) and not bracketed_exponent:
            symbol = "**" if is_power else "/"
            split = source.index(symbol, last.left.end_col_offset or 0) + len(symbol)
            start, head = source[: last.col_offset], source[last.col_offset : split]
            tail, rest = source[split:sign], source[sign : node.end_col_offset]
            readings = f"{head}({tail}{rest})", f"({head}{tail}){rest}"
            alternatives = (
                _for_message(start + reading + source[node.end_col_offset :])
                for reading in readings
            )
            raise Unreadable(f"it could mean two things: write {' or '.join(alternatives)}")
        last = last.right


def parse(text: str, functions: Collection[str]) -> Parsed:
    """Return the formula `text` with its translation into Python, `source`, and its syntax `tree`.

    Only the names in `functions` may be called. Any other name before a bracket is a factor of a
    product. Raise `Unreadable` if the text is malformed, or is ambiguous like 1/2j.
    """
    parsed = Parsed(text, _tokens(text, functions))
    source, tree = parsed.source, parsed.tree
    if re.search(r"\*\* ([-+] )?[\d.]+_", source):  # Python would read x^2_1 as x^21
        raise Unreadable("write an index before its exponent, as in x1^2")
    implicit_products = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)
    ]
    for product in reversed(implicit_products):
        sign = source.index(_IMPLICIT_PRODUCT, product.left.end_col_offset or 0)
        _refuse_ambiguous_operand(source, product, sign, (ast.Div, ast.Pow))
        product.op = ast.Mult()
    return parsed


def refuse_divided_exponents(parsed: Parsed) -> None:
    """Raise `Unreadable` if an unbracketed exponent is followed by a division by a number or pi.

    In 2^-j/2, for example, people often mean the last 2 to divide the exponent.
    """
    source = parsed.source
    for node in ast.walk(parsed.tree):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div)):
            continue
        sign = source.index("/", node.left.end_col_offset or 0)
        if re.fullmatch(r"/ (pi|[\d.]\S*)", source[sign : node.end_col_offset]):
            _refuse_ambiguous_operand(source, node, sign, (ast.Pow,))


def _chain_of_powers(source: str, power: ast.BinOp) -> list[int]:
    """Return the columns in `source` of each ** in the chain a**b**c… that starts at `power`.

    The chain ends where a bracket interrupts it.
    """
    signs = []
    node: ast.expr = power
    while node.end_col_offset == power.end_col_offset:
        if isinstance(node, ast.UnaryOp):
            node = node.operand
        elif _is_power(node):
            signs.append(source.index("**", node.left.end_col_offset or 0))
            node = node.right
        else:
            break
    return signs


def _is_power(node: ast.AST) -> TypeGuard[ast.BinOp]:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)


def doubts_about_powers(parsed: Parsed) -> Iterator[str]:
    """Yield a warning for a.^b.^c, which we group from the right and MATLAB from the left."""
    source, covered = parsed.source, set()
    for power in filter(_is_power, ast.walk(parsed.tree)):
        signs = [sign for sign in _chain_of_powers(source, power) if sign not in covered]
        covered.update(signs)
        if sum(map(parsed.is_typed_power, signs)) < 2 or not any(map(parsed.follows_dot, signs)):
            continue
        starts = [power.col_offset, *(sign + len("**") for sign in signs)]
        ends = [*signs, power.end_col_offset]
        operands = [
            _for_message(source[start:end]).removesuffix(".") for start, end in zip(starts, ends)
        ]
        closing = ")" * (len(operands) - 2)
        from_the_right = "^(".join(operands[:-1]) + f"^{operands[-1]}{closing}"
        from_the_left = "(" * len(closing) + f"{operands[0]}^" + ")^".join(operands[1:])
        yield (
            f"{parsed.typed(power)} is read as {from_the_right}, but in MATLAB it means "
            f"{from_the_left}. Write one of the two"
        )
