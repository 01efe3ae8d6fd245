"""proofs_notes/errata.md as a part of the HTML page. The file is plain text, fit for a mail."""

import re
from html import unescape
from pathlib import Path

from markdown_it import MarkdownIt

from .typeset import prose

PATH = Path(__file__).parents[2] / "proofs_notes" / "errata.md"
PLAIN_TEXT_ONLY = "In this text, x^y is a power and x_j has a subscript. "


def _displays(match: re.Match[str]) -> str:
    return "".join(f'<div class="display">{lines}</div>' for lines in match[1].split("\n\n"))


def errata() -> str:
    """Its text without the title, with powers and subscripts set. Part I has the id errata-I."""
    source = PATH.read_text("utf-8").split("\n", 1)[1].replace(PLAIN_TEXT_ONLY, "")
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(source)
    html = re.sub(r"<pre><code>(.*?)</code></pre>", _displays, html, flags=re.S)
    html = re.sub(r"(?<=>)[^<]+", lambda match: prose(unescape(match[0])), html)
    html = re.sub(r"<h2>((\w+)\..*?)</h2>", r'<h3 id="errata-\2">\1</h3>', html)
    return html.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )
