"""Recognising formulas in the syntax of numpy, MATLAB, Mathematica, LaTeX or handwriting.

Such a formula is never read by guessing. It is refused, and the error shows what to write.
"""

import re
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence

from ..parsing import Unreadable

MAX_QUOTED = 80  # characters
MAX_TRANSLATED = 1000  # characters; some of the patterns take quadratic time
MAX_NESTING = 20  # of brackets that are rewritten from the inside out

_X = r"(?<![A-Za-z_])x"
_INDEX = r"(?:[\d\s+*-]|(?<![A-Za-z])[a-df-w](?![\w(]))+"  # whole numbers, and letters such as j
_CALLED_X = re.compile(rf"{_X}\s*\(({_INDEX})\)")
_INNERMOST = r"\{([^{}]*)\}"
_BRACKETED = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"  # up to three deep
_NAMES = "sin|cos|tan|sinh|cosh|tanh|log|ln|exp"


def _without_braces(m: re.Match[str]) -> str:
    """Return the LaTeX construct that the match m holds, in our syntax.

    Group 1 is an exponent a, and gives ^(a). Groups 2 and 3 are the numerator and denominator of a
    fraction. Groups 4 and 5 are a function's name and its argument.
    """
    if m[1]:
        return f"^({m[1]})"
    return f" {m[4]}({m[5]})" if m[4] else f"(({m[2]})/({m[3]}))"


# Each pattern is replaced until it no longer occurs, in this order.
_REWRITES = [
    # Text around a formula, such as f(x) = or $
    (
        r"^\s*(\w+\s*[(\[][\w\s,]*[)\]]\s*:?=|[fy]\s*=|lambda\s+\w+\s*:|@\s*\(\s*x\s*\))\s*|\$|;\s*$",
        "",
    ),
    # numpy and MATLAB
    (r"\b(np|numpy|math|mp|mpmath|sp|sympy|scipy|special)\.(?=[A-Za-z])", ""),
    (r",\s*axis\s*=\s*-?1(?=\s*\))", ""),
    (r"\.(?=[*/^])", ""),
    (rf"{_X}\(\s*:\s*,\s*(\d+)\s*\)", r"x\1"),
    (r"\b[Aa]rc(?i:(sin|cos|tan))\b", lambda m: f"a{m[1].lower()}"),
    (r"\b(max|min)imum\b", r"\1"),
    (r"\b(fabs|absolute)\b", "abs"),
    (r"\bsgn\b", "sign"),
    # Mathematica
    (rf"{_X}\[\[([\w +-]+)\]\]", lambda m: f"x{m[1]}" if m[1].isalnum() else f"x[{m[1]}]"),
    (rf"{_X}\[(\w+)\]", r"x\1"),
    (r"\b(?!x)([A-Za-z]+)\[([^\[\]]*)\]", lambda m: f"{m[1].lower()}({m[2]})"),
    (r"\b(Pi|PI|Sin|Cos|Tan|Exp|Log|Sqrt)\b", lambda m: m[0].lower()),
    # LaTeX
    (r"\\(left|right|[Bb]igg?[lr]?|displaystyle)(?![a-z])|\\[,;! ]", " "),
    (r"\\(?:mathrm|operatorname)\{(\w+)\}", r" \1"),
    (r"\\(cdot|times)(?![a-z])", "*"),
    (r"\\[lr]?vert(?![a-z])", "|"),
    (r"\\lfloor", " floor("),
    (r"\\rfloor", ")"),
    (r"\\(max|min)\s*\\\{(.*?)\\\}", r" \1(\2)"),
    (rf"{_X}\^(\d+|\{{[^{{}}]*\}})_(\d|[a-z]|\{{\w+\}})", r"x_\2^\1"),
    (rf"{_X}_\{{(\w+)\}}", r"x_\1"),
    (r"\\[dt]?frac\s*(\d)\s*(\d)", r"(\1/\2)"),
    (
        rf"\^\s*{_INNERMOST}|\\[dt]?frac\s*{_INNERMOST}\s*{_INNERMOST}|\\(sqrt|{_NAMES})\s*{_INNERMOST}",
        _without_braces,
    ),
    (rf"{_X}_(?=\d)", "x"),
    (r"\\(?=[a-z])(?!frac|prod|sum|begin)", " "),
    (r"(?<![\w)])\((\w+)\)", r"\1"),
    # Habits of handwriting
    (r"((?:^|[-+*/^(,|\d)])\s*)\|\s*([^|]*[\w)])\s*\|", r"\1abs(\2)"),
    (r"√\s*(\w+)", r"sqrt(\1)"),
    (r"√", "sqrt"),
    (
        rf"\b({_NAMES})\s*(?:\^\s*(\d+)|([²³]))\s*({_BRACKETED})",
        lambda m: f"{m[1]}{m[4]}^{m[2] or unicodedata.digit(m[3])}",
    ),
    (rf"({_X}_?\d+)(?=x)", r"\1*"),
    (r"\s\s+", " "),
    (r"\( | \)", lambda m: m[0].strip()),
    (r"(?<=[\w)])(?<!\bif)(?<!\belse)(?<!\band)(?<!\bor) (?=pi\b|x)", "*"),
]

_HINTS = {  # the pattern of an unsupported construct, and how to write it in our syntax
    r"where|\bIf\b|\bWhich\b|cases|[Hh]eaviside|UnitStep|Boole|Piecewise\s*\[|\?": (
        "cases as in x1 if x1 < 1/2 else 1 - x1"
    ),
    r"(?i:\b(mod|fmod|rem|frac|FractionalPart)\s*[(\[])|%": (
        "the fractional part of u as u - floor(u)"
    ),
    r"\\prod|\\sum|[∏∑Σ]|\bfor\b|(Product|Sum)\s*\[": "products and sums as in prod(xj, j, 1, 10)",
    r"\blog(10|2|_)|\b[Ll]og\s*[(\[][^()]*,": "the logarithm of u to the base b as log(u)/log(b)",
    r"(?i:\b(sec|csc|cot)\b)": "sec, csc and cot with sin and cos",
    r"\b[Cc]eil|lceil": "the ceiling of u as -floor(-u)",
    r"\b(power|pow|square)\s*\(": "a power as in x1^2",
}


class Ambiguous(Unreadable):
    """Raised for text that could mean two things. The message gives both readings."""


def shortened(text: str) -> str:
    """Return the text on one line, cut to at most MAX_QUOTED (80) characters."""
    line = " ".join(text.split())
    return line if len(line) <= MAX_QUOTED else f"{line[: MAX_QUOTED - 1]}…"


def _subscript(match: re.Match[str]) -> str:
    index = match[1].strip()
    return f"x{index}" if index.isalnum() else f"x[{index}]"


def refuse_ambiguous(text: str, names: Sequence[str]) -> None:
    """Raise Ambiguous if the text has x(2) or {u}, which our syntax might read wrongly.

    x(2) could be a variable or a product, and {u} could be brackets or a fractional part. `names`
    are the user's own variables: with one of them in the brackets, x(…) is a product.
    """
    for match in _CALLED_X.finditer(text):
        if match[1].strip() and not set(re.findall(r"[a-z]", match[1])) & set(names):
            index = translated(_CALLED_X.sub(_subscript, text))
            raise Ambiguous(
                f"{match[0]} could mean two things. For a variable, write {index}. For a product, "
                f"write x*({match[1]})"
            )
    is_plain_text = not re.search(
        r"\\|[A-Z]\w*\[", text
    )  # LaTeX and Mathematica have their own braces
    if is_plain_text and re.search(
        r"(^|[^\^_*\s]|(?<!\*)\*)\s*\{", text
    ):  # unless after ^, ** or _
        raise Ambiguous(
            "braces could mean two things. For brackets, write (u). For the fractional part, "
            "write (u - floor(u))"
        )


def doubts_about_imaginary_numbers(text: str) -> Iterator[str]:
    """Yield a warning message for each spelling like 2j or 2i in the formula's text.

    We read it as the product 2*j or 2*i, but other programs take it for an imaginary number.
    """
    for digits, letter in re.findall(r"(?<![\w.])(\.?\d[\d._]*(?:[eE][-+]?\d+)?)([ij])\b", text):
        yield (
            f"{digits}{letter} is read as the product {digits}*{letter}, but other programs take "
            f"it for an imaginary number. Write {digits}*{letter} for the product, or "
            f"({digits}*I) for the imaginary number"
        )


def doubts_about_subscripts(subscripts: Collection[int], d: int | None) -> Iterator[str]:
    """Yield at most one warning message, which says that we count x[j] from 1 and Python from 0.

    `subscripts` has each number j that the formula writes as x[j]. Yield nothing if it is empty, or
    if it contains the dimension d, since x[d] shows that the user counts from 1.
    """
    if subscripts and d not in subscripts:
        j = min(subscripts)
        yield (
            f"x[{j}] is read as x{j}, since we count the variables from 1, but in Python it means "
            f"x{j + 1}. Write x{j} or x{j + 1}"
        )


def warn_of(doubts: Iterable[str]) -> None:
    """Issue a Python warning for each distinct message in `doubts`."""
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=2)


def _from_numpy(text: str) -> str:
    """Return the text with numpy's conventions translated, if it looks like Python code.

    x[0] and x[:, 0] become x1, and 1j becomes (1*I). In a text with sum(…) or prod(…), an x without
    an index becomes xj. Any other text is returned unchanged.
    """
    place = rf"{_X}\[\s*(?:(?::|\.\.\.)\s*,\s*)?(\d{{1,9}})\s*\]"
    if re.search(rf"\b(np|numpy|math)\.|\blambda\b|{_X}\[\s*(0|:|\.\.\.)", text):
        text = re.sub(place, lambda m: f"x{int(m[1]) + 1}", text)
        text = re.sub(r"(?<![\w.])([\d.]+)j\b", r"(\1*I)", text)
        if re.search(r"\b(prod|sum)\(", text):
            text = re.sub(r"^\s*lambda\s+x\s*:\s*", "", text)
            text = re.sub(rf"{_X}\b(?!\[)", "xj", text)
    return text


def translated(text: str) -> str:
    """Return a guess at the same formula in our syntax, for an error message to propose.

    Text of more than MAX_TRANSLATED (1000) characters is returned unchanged.
    """
    if len(text) > MAX_TRANSLATED:
        return text
    text = _from_numpy(text)
    if not re.search(r"(?i)max|min|prod|sum|piecewise|log|where|if|mod|\[|\(\s*:", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # here it can only be a decimal comma
    for pattern, replacement in _REWRITES:
        for _ in range(MAX_NESTING):
            text, before = re.sub(pattern, replacement, text), text
            if text == before:
                break
    return text.strip()


def hint(text: str) -> str | None:
    """Return advice on how to write an unsupported construct in the text, or None without one."""
    return next(
        (f"write {how}" for pattern, how in _HINTS.items() if re.search(pattern, text)), None
    )
