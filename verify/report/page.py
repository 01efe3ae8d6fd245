"""The verdicts as one HTML page that needs no network and runs no script."""

import math
from collections.abc import Mapping
from html import escape, unescape
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

from ..engine.verdicts import MEANINGS, Result
from ..kernel.evidence import Kernel
from . import text
from .pictures import dependency_graph, fiber_picture

MATH_TAGS = {"mrow", "mi", "mn", "mo", "mtext", "mspace", "mfrac", "msqrt", "mroot", "mstyle"}
MATH_TAGS |= {"msub", "msup", "msubsup", "munder", "mover", "munderover"}
MATH_ATTRIBUTES = {"stretchy", "fence", "form", "width", "linethickness", "mathvariant", "accent"}
DECADES = 8  # the scale of the bars


def _mathml(element: Element) -> str:
    """Only mathematics passes, since a formula may be a user's text."""
    tag = element.tag if element.tag in MATH_TAGS else "mrow"
    kept = "".join(
        f' {name}="{escape(v)}"' for name, v in element.attrib.items() if name in MATH_ATTRIBUTES
    )
    content = escape(unescape(element.text or "")) + "".join(map(_mathml, element))
    return f"<{tag}{kept}>{content}</{tag}>"


def _formula(latex: str) -> str:
    try:
        body = _mathml(convert_to_element(latex, display="block"))
    except Exception:  # the converter raises many kinds on bad LaTeX
        return f"<pre>{escape(latex)}</pre>"
    return f'<div class="scroll"><math display="block">{body}</math></div>'


def _badge(verdict: str) -> str:
    return f'<span class="badge {verdict}">{verdict}</span>'


def _link(id: str) -> str:
    return f'<a href="#{escape(id)}">{escape(id).replace("/", "/<wbr>")}</a>'


def _bar(result: Result) -> str:
    value, label = result.evidence.ratio, text.ratio(result)
    if value is None or label in ("=", "≠"):
        return label
    share = min(1.0, max(0.0, 1 + math.log10(max(value, 1e-300)) / DECADES))
    return (
        f'{label}<span class="bar {result.verdict}"><i style="width:{100 * share:.0f}%"></i></span>'
    )


def _table(results: list[Result]) -> str:
    def row(tag: str, *cells: object) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

    rows = [row("th", "Claim", "Verdict", "Method", "Cases", "Tightest")]
    for r in results:
        verdict = _badge(r.verdict) + ("" if r.as_expected else " unexpected")
        rows.append(row("td", _link(r.claim.id), verdict, r.method, r.evidence.nontrivial, _bar(r)))
    return f"<table>{''.join(rows)}</table>" if results else ""


def _section(result: Result) -> str:
    claim, evidence = result.claim, result.evidence
    facts = [(label, escape(fact)) for label, fact in text.facts(result)]
    if result.premises:
        chips = (
            f'<span class="chip">{_link(id)} {_badge(v)}</span>'
            for id, v in result.premises.items()
        )
        facts.append(("Rests on", " ".join(chips)))
    pictures = []
    if claim.id in ("lemma-4.7", "lemma-4.7/first-branch", "lemma-4.7/second-branch"):
        pictures = dict.fromkeys(
            fiber_picture(case) for case in (evidence.found, *evidence.known) if case
        )
    statements = (
        f"<p>In Coq, from {theorem.file}:</p><pre>{escape(theorem.text)}</pre>"
        for theorem in (result.formal.theorems if result.formal else ())
    )
    return (
        f'<section id="{escape(claim.id)}" class="{result.verdict}">'
        f"<h3>{escape(claim.id)} {_badge(result.verdict)}</h3><p>{escape(claim.statement)}</p>"
        f"{_formula(claim.formula) if claim.formula else ''}"
        f"<dl>{''.join(f'<dt>{label}</dt><dd>{fact}</dd>' for label, fact in facts)}</dl>"
        f"{''.join(statements)}{''.join(pictures)}</section>"
    )


def page(results: Mapping[str, Result], chosen: list[str], thorough: bool, kernel: Kernel) -> str:
    """`results` holds the chosen claims and their premises, each after those it rests on."""
    own = [results[id] for id in chosen]
    main = [r for r in own if "/" not in r.claim.id or r.claim.id.endswith("/repaired")] or own
    rest = [results[id] for id in dict.fromkeys([*chosen, *results]) if results[id] not in main]
    legend = "".join(
        f"<dt>{_badge(verdict)}</dt><dd>{meaning}</dd>" for verdict, meaning in MEANINGS.items()
    )
    style = Path(__file__).with_name("page.css").read_text("utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>medianlattice: verdicts</title><style>{style}</style></head><body>
<h1>The median lattice algorithm: what holds</h1>
<p class="lead">{escape(text.tally(own))}</p>
<p>Computed by medianlattice {version("medianlattice")} for arXiv:2603.05271v1, with the
{"thorough" if thorough else "default"} search. {escape(kernel.notice())}</p>
<h2>Verdicts</h2>{_table(main)}
<dl class="legend">{legend}</dl>
<p><em>Cases</em> counts the distinct cases that met the hypotheses non-trivially. <em>Tightest</em>
is their largest ratio of left side to right side: 1 is sharp, and more breaks the claim. The bars
are logarithmic, from 10<sup>−{DECADES}</sup> to 1.</p>
<h2>What rests on what</h2>
<p>An arrow leads from a premise to a claim whose proof uses it, directly or through proof steps.
Red arrows carry a refuted premise onward. A wide graph scrolls sideways.</p>
<div class="scroll">{dependency_graph(results, chosen)}</div>
{"<h2>Proof steps and further claims</h2>" if rest else ""}{_table(rest)}
<h2>The evidence, claim by claim</h2><p>{escape(text.NOTATION)}</p>
{"".join(_section(results[id]) for id in dict.fromkeys([*chosen, *results]))}
<details><summary>The definitions that the Coq statements use</summary>
<pre>{escape(kernel.files.get("Definitions.v", b"").decode("utf-8", "replace"))}</pre></details>
</body></html>
"""
