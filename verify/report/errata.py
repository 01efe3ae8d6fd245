"""proofs_notes/errata.md as a part of the HTML page."""

import re
from html import unescape
from pathlib import Path

from markdown_it import MarkdownIt

from .typeset import formula, inline_formula

PATH = Path(__file__).parents[2] / "proofs_notes" / "errata.md"


def errata() -> str:
    """Its text without the title. Links lose their targets, which the page does not hold."""
    source = PATH.read_text("utf-8").split("\n", 1)[1]
    html = MarkdownIt("commonmark", {"html": False}).enable("table").render(source)
    html = re.sub(
        r'<pre><code class="language-math">(.*?)</code></pre>',
        lambda match: formula(unescape(match[1])),
        html,
        flags=re.S,
    )
    html = re.sub(r"\$<code>(.*?)</code>\$", lambda match: inline_formula(unescape(match[1])), html)
    html = re.sub(r"</?a\b[^>]*>", "", html)
    html = re.sub(r"(</?h)(\d)>", lambda match: f"{match[1]}{int(match[2]) + 1}>", html)
    return html.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )
