"""Mathematics as people type it, turned into a syntax tree. The text is never run."""

import ast
import re
from bisect import bisect_left
from collections.abc import Collection
from itertools import accumulate, pairwise
from typing import NamedTuple

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ʲ", "0123456789-j")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ⱼ", "0123456789j")
_SIGNS = str.maketrans("−–·⋅×{}", "--***()")
_SYNONYMS = {"^": "**", ".^": "**", ".**": "**", ".*": "*", "./": "/"}
_SYNONYMS |= {"π": "pi", "≤": "<=", "≥": ">="}
_NUMBER = r"(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_NAME = r"[A-Za-z_][A-Za-z0-9_₀-₉ⱼ]*"
_TOKEN = re.compile(rf"{_NUMBER}|{_NAME}|[⁰¹²³⁴-⁹⁻ʲ]+|\.?(?:\^|\*\*|\*|/)|[<>=!]=|\S")
_KEYWORDS = ("if", "else", "and", "or")
_UNWRITTEN = "@"  # stands for a product without a sign, as in 2j, until that is known to be clear


class Unreadable(Exception):
    """The message, which may be empty, says what to write instead."""


class Token(NamedTuple):
    word: str  # in Python's syntax
    start: int  # in the text
    end: int


def _words(typed: str) -> list[str]:
    if typed != (raised := typed.translate(_SUPERSCRIPTS)):
        return ["**", "(", *(word for word, _, _ in _tokens(raised, ())), ")"]
    word = (
        typed.translate(_SUBSCRIPTS) if re.fullmatch(_NAME, typed) else _SYNONYMS.get(typed, typed)
    )
    if not word.isascii() or word in "\\#'\"@":
        raise Unreadable("")
    return [word]


def _tokens(text: str, functions: Collection[str]) -> list[Token]:
    matches = _TOKEN.finditer(text.translate(_SIGNS))
    tokens = [Token(word, *match.span()) for match in matches for word in _words(match[0])]
    joined = tokens[:1]
    for (before, _, _), token in pairwise(tokens):
        if before in functions and token.word != "(":
            raise Unreadable(f"bracket the argument, as in {before}(…)")
        ends_value = re.search(r"[\w.)\]]$", before) and before not in (*functions, *_KEYWORDS)
        starts_value = re.match(r"[A-Za-z(]", token.word) and token.word not in _KEYWORDS
        if ends_value and starts_value:
            joined.append(token._replace(word=_UNWRITTEN))
        joined.append(token)
    return joined


def in_ascii(text: str) -> str:
    """The same mathematics on one line, for files that other programs read."""
    text = re.sub("[⁰¹²³⁴-⁹⁻ʲ]+", lambda raised: f"^({raised[0].translate(_SUPERSCRIPTS)})", text)
    text = text.translate(_SUBSCRIPTS)
    text = re.sub(r"[^ -~\s]", lambda sign: _SYNONYMS.get(sign[0], sign[0].translate(_SIGNS)), text)
    return " ".join(text.split()).encode("unicode_escape").decode()


class Parsed:
    """Text, its `source` in Python's syntax, and the `tree` of that."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens = text, tokens
        self._columns = list(accumulate((len(token.word) + 1 for token in tokens), initial=0))
        self.source = " ".join(token.word for token in tokens)
        try:
            self.tree = ast.parse(self.source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise Unreadable("") from None

    def spelling(self, node: ast.expr) -> str:
        return self.source[node.col_offset : node.end_col_offset]

    def typed(self, node: ast.expr) -> str:
        """The text that a node came from."""
        first = self._tokens[bisect_left(self._columns, node.col_offset)]
        last = self._tokens[bisect_left(self._columns, node.end_col_offset or 0) - 1]
        return self._text[first.start : last.end]


def _tidy(source: str) -> str:
    spaced = (f" {token} " if token in _KEYWORDS else token for token in source.split())
    return "".join(spaced).replace("**", "^").replace(_UNWRITTEN, "*")


def _refuse_open_end(source: str, node: ast.BinOp, sign: int, kinds: tuple[type, ...]) -> None:
    """Refuses if an exponent or divisor ends at the node's `sign`, with no bracket to close it.

    In 1/2j and 2^3j, the last factor may or may not belong to the divisor or the exponent.
    """
    last = node.left
    while isinstance(last, ast.BinOp | ast.UnaryOp) and last.end_col_offset == sign - 1:
        if isinstance(last, ast.UnaryOp):
            last = last.operand
            continue
        power = isinstance(last.op, ast.Pow)
        bracketed_exponent = power and last.right.end_col_offset != sign - 1
        if isinstance(last.op, kinds) and not bracketed_exponent:
            symbol = "**" if power else "/"
            split = source.index(symbol, last.left.end_col_offset or 0) + len(symbol)
            start, head = source[: last.col_offset], source[last.col_offset : split]
            tail, rest = source[split:sign], source[sign : node.end_col_offset]
            readings = f"{head}({tail}{rest})", f"({head}{tail}){rest}"
            wholes = (
                _tidy(start + reading + source[node.end_col_offset :]) for reading in readings
            )
            raise Unreadable(f"it could mean two things: write {' or '.join(wholes)}")
        last = last.right


def parse(text: str, functions: Collection[str]) -> Parsed:
    """Only these names may be called."""
    parsed = Parsed(text, _tokens(text, functions))
    source, tree = parsed.source, parsed.tree
    if re.search(r"\*\* ([-+] )?[\d.]+_", source):  # Python would read x^2_1 as x^21
        raise Unreadable("write an index before its exponent, as in x1^2")
    unwritten = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)
    ]
    for product in reversed(unwritten):
        sign = source.index(_UNWRITTEN, product.left.end_col_offset or 0)
        _refuse_open_end(source, product, sign, (ast.Div, ast.Pow))
        product.op = ast.Mult()
    return parsed


def refuse_divided_exponents(parsed: Parsed) -> None:
    """In 2^-j/2, people often mean the 2 to divide the exponent."""
    source = parsed.source
    for node in ast.walk(parsed.tree):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div)):
            continue
        sign = source.index("/", node.left.end_col_offset or 0)
        if re.fullmatch(r"/ (pi|[\d.]\S*)", source[sign : node.end_col_offset]):
            _refuse_open_end(source, node, sign, (ast.Pow,))
