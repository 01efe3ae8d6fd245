"""Mathematics as HTML: LaTeX formulas, and the subscripts and powers in our own sentences."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

MATH_TAGS = {"mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac", "msqrt", "mroot", "mstyle"}
MATH_TAGS |= {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
MATH_ATTRIBUTES = {"stretchy", "fence", "form", "width", "linethickness", "mathvariant", "accent"}
SPACING = {"|": "0", "/": "0", "ln": "0.17em"}  # where browsers differ from LaTeX
RELATIONS = ("≤", "≥", "=", "⇒")


def _mathml(element: Element) -> str:
    """Return the MathML `element` as markup, with only the tags and attributes of mathematics.

    A formula may be a user's text, so any other tag becomes <mrow>, and other attributes are
    dropped.
    """
    tag = element.tag if element.tag in MATH_TAGS else "mrow"
    kept = "".join(
        f' {name}="{escape(v)}"' for name, v in element.attrib.items() if name in MATH_ATTRIBUTES
    )
    symbol = unescape(element.text or "").replace("⧵", "∖")  # few fonts have U+29F5
    if symbol in SPACING and (tag == "mo" or symbol == "ln"):
        tag, kept = "mo", f'{kept} lspace="{SPACING[symbol]}" rspace="{SPACING[symbol]}"'
    content = escape(symbol) + "".join(map(_mathml, element))
    return f"<{tag}{kept}>{content}</{tag}>"


def _pieces(row: Element) -> list[list[Element]]:
    """Return the children of the MathML `row` in groups, cut before each ≤, ≥, =, ⇒ and 1em space.

    Browsers do not break lines inside MathML, so each group becomes a formula of its own.
    """
    pieces: list[list[Element]] = [[]]
    for element in row:
        relation = element.tag == "mo" and unescape(element.text or "") in RELATIONS
        if pieces[-1] and (relation or element.get("width") == "1em"):
            pieces.append([])
        pieces[-1].append(element)
    return pieces


def formula(latex: str) -> str:
    """Return the HTML that displays the formula `latex`, and wraps on a narrow screen.

    If the LaTeX cannot be converted, it is shown as it is.
    """
    try:
        pieces = _pieces(convert_to_element(latex, display="block")[0])
    except Exception:  # the converter raises many kinds on bad LaTeX
        return f"<pre>{escape(latex)}</pre>"
    parts = ("".join(map(_mathml, piece)) for piece in pieces)
    maths = "".join(f'<math displaystyle="true"><mrow></mrow>{part}</math>' for part in parts)
    return f'<div class="formula">{maths}</div>'


def _argument(text: str) -> tuple[str, str]:
    """Split the `text` that follows a ^ or _ into the exponent or subscript, and the rest.

    Brackets around the exponent or subscript are dropped: "(2α) + 1" gives ("2α", " + 1").
    """
    named = re.match(r"max(?=\()", text)
    start = named.end() if named else 0
    closing = {"(": ")", "{": "}"}.get(text[start : start + 1])
    if closing:
        depth = 0
        for i in range(start, len(text)):
            depth += (text[i] == text[start]) - (text[i] == closing)
            if not depth:
                return text[: i + 1] if named else text[1:i], text[i + 1 :]
    word = re.match(r"⌈.*?⌉|\w₀?|∞|", text)
    return (word[0], text[word.end() :]) if word else ("", text)


def prose(text: str) -> str:
    """Return plain `text` as HTML, with the likes of w_j and N^(−α) as subscripts and powers."""
    mark = re.search(r"\^|(?<![a-z]{4})_", text)
    if not mark:
        return escape(text)
    tag = "sup" if mark[0] == "^" else "sub"
    inner, rest = _argument(text[mark.end() :])
    return f"{escape(text[: mark.start()])}<{tag}>{prose(inner)}</{tag}>{prose(rest)}"
