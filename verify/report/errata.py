"""Converting the errata, proofs_notes/errata.md, into a part of the HTML page.

That file is written as plain text, so that it can be sent in an email.
"""

import re
from html import unescape
from pathlib import Path

from markdown_it import MarkdownIt

from .typeset import prose

PATH = Path(__file__).parents[2] / "proofs_notes" / "errata.md"
PLAIN_TEXT_ONLY = "In this text, x^y is a power and x_j has a subscript. "
# A name such as lemma_4_7_repaired. No symbol with a subscript, such as err_p, is so long.
COQ_NAME = re.compile(r"\b([a-z]{5,}(?:_[a-z0-9]+)+)")


def _displays(match: re.Match[str]) -> str:
    """Return a matched code block as displayed formulas, with one <div> for each paragraph."""
    return "".join(f'<div class="display">{lines}</div>' for lines in match[1].split("\n\n"))


def _typeset(match: re.Match[str]) -> str:
    """Return matched HTML text with powers and subscripts typeset, and Coq names as code."""
    pieces = COQ_NAME.split(unescape(match[0]))  # the names have the odd indices
    return "".join(
        f"<code>{piece}</code>" if i % 2 else prose(piece) for i, piece in enumerate(pieces)
    )


def errata() -> str:
    """Return the errata as HTML without their title, with powers and subscripts typeset.

    The names of Coq theorems keep their underscores. The heading of Part I has the id errata-I, and
    likewise for the other parts.
    """
    source = PATH.read_text("utf-8").split("\n", 1)[1].replace(PLAIN_TEXT_ONLY, "")
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(source)
    html = re.sub(r"<pre><code>(.*?)</code></pre>", _displays, html, flags=re.S)
    html = re.sub(r"(?<=>)[^<]+", _typeset, html)
    html = re.sub(r"<h2>((\w+)\..*?)</h2>", r'<h3 id="errata-\2">\1</h3>', html)
    return html.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )
