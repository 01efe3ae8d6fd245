"""The verdicts as one HTML page that needs no network and runs no script."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path

from ..engine.claim import Verdict
from ..engine.verdicts import MEANINGS, Result, plain
from ..kernel.evidence import Kernel
from . import overview, text
from .pictures import dependency_graph, fiber_picture
from .typeset import formula, prose

DECADES = 8  # the scale of the bars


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


def _table(kind: str, head: tuple[str, ...], rows: Sequence[tuple[object, ...]]) -> str:
    def row(tag: str, cells: tuple[object, ...]) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

    return f'<table class="{kind}">{row("th", head)}{"".join(row("td", r) for r in rows)}</table>'


def _verdict(result: Result) -> str:
    badge = f'<a href="#{escape(result.claim.id)}">{_badge(result.verdict)}</a>'
    return badge + ("" if result.as_expected else " unexpected")


def _legend(meanings: Mapping[str, str] | Mapping[Verdict, str]) -> str:
    entries = (f"<dt>{_badge(word)}</dt><dd>{meaning}</dd>" for word, meaning in meanings.items())
    return f'<dl class="legend">{"".join(entries)}</dl>'


def _claims(results: list[Result]) -> str:
    rows = [
        (_link(r.claim.id), _verdict(r), r.method, r.evidence.nontrivial, _bar(r)) for r in results
    ]
    return f"""{_table("claims", ("Claim", "Verdict", "Method", "Cases", "Tightest"), rows)}
<p><em>Cases</em> counts the distinct cases that met the hypotheses non-trivially. <em>Tightest</em>
is their largest ratio of left side to right side: 1 is sharp, and more breaks the claim. The bars
are logarithmic, from 10<sup>−{DECADES}</sup> to 1.</p>"""


def _answer(results: Mapping[str, Result]) -> str:
    """The sentences and the table that the command prints."""
    rows = [
        (
            f'<a href="#{row.id}">{overview.name(row.id)}</a> '
            f"<small>{prose(overview.TITLES[row.id])}</small>",
            _verdict(row.printed) + row.mark,
            _verdict(row.repaired) if row.repaired else "",
            row.evidence,
        )
        for row in overview.rows(results)
    ]
    marked = any(row.mark for row in overview.rows(results))
    return (
        "".join(f'<p class="lead">{prose(paragraph)}</p>' for paragraph in overview.lead(results))
        + _table("statements", ("Statement", "As printed", "As repaired", "Evidence"), rows)
        + f"<p><small>{escape(overview.READING_NOTE)}</small></p>" * marked
        + _legend(overview.LEGEND)
    )


def _counterexamples(result: Result, listed: dict[str, str]) -> str:
    """Each one once on the page. `listed` holds the claim under which the earlier ones stand."""
    id, parts = result.claim.id, []
    for case in text.counterexamples(result):
        family = id.split("/")[0] if result.claim.built_in else id
        key = f"{family} {plain(sorted(case.inputs.items()))}"
        if (first := listed.setdefault(key, id)) != id:
            parts.append(f"<p>A counterexample stands under {_link(first)}.</p>")
            continue
        parts.append(f"<p><strong>Counterexample.</strong> {escape(text.case_text(case))}</p>")
        if result.claim.built_in and family == "lemma-4.7" and result.claim.expected == "refuted":
            parts.append(fiber_picture(case))
    return "".join(dict.fromkeys(parts))


def _section(result: Result, listed: dict[str, str]) -> str:
    claim = result.claim
    typeset = prose if claim.built_in else escape  # a user's text stays as it is
    facts = [
        (label, typeset(fact) if "scope" in label else escape(fact))
        for label, fact in text.facts(result, listing=False)
    ]
    if result.premises:
        chips = (
            f'<span class="chip">{_link(id)} {_badge(v)}</span>'
            for id, v in result.premises.items()
        )
        facts.append(("Rests on", " ".join(chips)))
    statements = (
        f"<details><summary>In Coq: {theorem.name}</summary>"
        f"<pre>{escape(theorem.text)}</pre></details>"
        for theorem in (result.formal.theorems if result.formal else ())
    )
    return (
        f'<section id="{escape(claim.id)}" class="{result.verdict}">'
        f"<h3>{escape(claim.id)} {_badge(result.verdict)}</h3><p>{typeset(claim.statement)}</p>"
        f"{formula(claim.formula) if claim.formula else ''}{_counterexamples(result, listed)}"
        f"<dl>{''.join(f'<dt>{label}</dt><dd>{fact}</dd>' for label, fact in facts)}</dl>"
        f"{''.join(statements)}</section>"
    )


def page(results: Mapping[str, Result], chosen: list[str], thorough: bool, kernel: Kernel) -> str:
    """`results` holds the chosen claims and their premises, each after those it rests on."""
    shown, listed = [results[id] for id in dict.fromkeys([*chosen, *results])], {}
    if overview.covers_the_paper(chosen):
        head = _answer(results)
        every = f"<details><summary>All {len(shown)} claims</summary>{_claims(shown)}</details>"
    else:
        tally = escape(text.tally([results[id] for id in chosen]))
        head, every = f'<p class="lead">{tally}</p>{_claims(shown)}{_legend(MEANINGS)}', ""
    style = Path(__file__).with_name("page.css").read_text("utf-8")
    definitions = kernel.files.get("Definitions.v", b"").decode("utf-8", "replace")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>medianlattice: verdicts</title><style>{style}</style></head><body>
<h1>What holds in arXiv:2603.05271v1</h1>{head}
<p><small>Computed by medianlattice {version("medianlattice")}, with the
{"thorough" if thorough else "default"} search. {escape(kernel.notice())}</small></p>
<h2>What rests on what</h2>
<p>An arrow leads from a premise up to a claim whose proof uses it, directly or through steps.
Red arrows carry a refuted premise onward.</p>{dependency_graph(results, chosen)}
<h2>The evidence, claim by claim</h2>{every}<p>{prose(text.NOTATION)}</p>
{"".join(_section(result, listed) for result in shown)}
<details><summary>The definitions that the Coq statements use</summary>
<pre>{escape(definitions)}</pre></details>
</body></html>
"""
