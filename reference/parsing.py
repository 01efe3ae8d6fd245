"""Mathematics as people type it, turned into a syntax tree. The text is never run."""

import ast
import re
from collections.abc import Collection
from itertools import pairwise

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ʲ", "0123456789-j")
_SIGNS = str.maketrans("₀₁₂₃₄₅₆₇₈₉−·×{}", "0123456789-**()") | str.maketrans(
    {"π": " pi ", "≤": "<=", "≥": ">=", "ⱼ": "j"}
)
_TOKEN = re.compile(r"(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|[<>=!]=|\S")
_KEYWORDS = ("if", "else", "and", "or")
_UNWRITTEN = "@"  # stands for a product without a sign, as in 2j, until that is known to be clear


class Unreadable(Exception):
    """The message, which may be empty, says what to write instead."""


def _tokens(text: str, functions: Collection[str]) -> list[str]:
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ʲ]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", text)
    text = re.sub(r"\.?(\^|\*\*)", "**", text.translate(_SIGNS)).replace("./", "/")
    if not text.isascii() or re.search(r"[\\#'\"@]", text):
        raise Unreadable("")
    tokens = _TOKEN.findall(text)
    joined = tokens[:1]
    for before, token in pairwise(tokens):
        if before in functions and token != "(":
            raise Unreadable(f"bracket the argument, as in {before}(…)")
        ends_value = re.search(r"[\w.)\]]$", before) and before not in (*functions, *_KEYWORDS)
        starts_value = re.match(r"[A-Za-z(]", token) and token not in _KEYWORDS
        joined += [_UNWRITTEN, token] if ends_value and starts_value else [token]
    return joined


def spelling(source: str, node: ast.expr) -> str:
    return source[node.col_offset : node.end_col_offset]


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


def parse(text: str, functions: Collection[str]) -> tuple[str, ast.expr]:
    """The text in Python's syntax, and its tree. Only these names may be called."""
    source = " ".join(_tokens(text, functions))
    try:
        tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Unreadable("") from None
    unwritten = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)
    ]
    for product in reversed(unwritten):
        sign = source.index(_UNWRITTEN, product.left.end_col_offset or 0)
        _refuse_open_end(source, product, sign, (ast.Div, ast.Pow))
        product.op = ast.Mult()
    return source, tree


def refuse_divided_exponents(source: str, tree: ast.expr) -> None:
    """In 2^-j/2, people often mean the 2 to divide the exponent."""
    for node in ast.walk(tree):
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div)):
            continue
        sign = source.index("/", node.left.end_col_offset or 0)
        if re.fullmatch(r"/ (pi|[\d.]\S*)", source[sign : node.end_col_offset]):
            _refuse_open_end(source, node, sign, (ast.Pow,))
