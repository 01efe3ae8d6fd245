"""The verdicts as one HTML page that needs no network and runs no script."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path

from ..engine.claim import Verdict
from ..engine.verdicts import MEANINGS, Result, plain
from ..kernel.evidence import Kernel
from . import overview, text
from .errata import errata
from .pictures import fiber_picture
from .trees import trees
from .typeset import formula, prose

DECADES = 8  # the scale of the bars
FEW = 12  # up to so many claims, the trees show every step
MAIN_PARTS = ("chernoff", "above-one", "second-branch", "shell-index")
AUTHORSHIP = (
    "A language model transcribed the paper's statements into Coq and Python, and wrote the "
    "errata. Nobody has refereed them. Coq checks the proofs, but not that the statements are the "
    "paper's."
)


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


def _caveat(result: Result) -> str:
    return f" <small>{escape(words)}</small>" if (words := text.caveat(result)) else ""


def _legend(meanings: Mapping[str, str] | Mapping[Verdict, str]) -> str:
    entries = (f"<dt>{_badge(word)}</dt><dd>{meaning}</dd>" for word, meaning in meanings.items())
    return f'<dl class="legend">{"".join(entries)}</dl>'


def _claims(results: list[Result]) -> str:
    rows = [
        (_link(r.claim.id), _verdict(r) + _caveat(r), r.method, r.evidence.nontrivial, _bar(r))
        for r in results
    ]
    return f"""{_table("claims", ("Claim", "Verdict", "Method", "Cases", "Tightest"), rows)}
<p><em>Cases</em> counts the distinct cases that met the hypotheses non-trivially. <em>Tightest</em>
is their largest ratio of left side to right side: 1 is sharp, and more breaks the claim. Cases
that were estimated by sampling have no ratio. The bars are logarithmic,
from 10<sup>−{DECADES}</sup> to 1.</p>"""


def _answer(results: Mapping[str, Result]) -> str:
    """The sentences and the table that the command prints."""
    rows = [
        (
            f'<a href="#{row.id}">{text.name(row.id)}</a> '
            f"<small>{prose(overview.TITLES[row.id])}</small>",
            _verdict(row.judged) + row.mark,
            f'<span class="fault">{row.proof}</span>' if row.printed.false_steps else row.proof,
            _verdict(row.repaired) if row.repaired else "",
            row.evidence,
        )
        for row in overview.rows(results)
    ]
    errata_link = '<a href="#errata">The errata below</a> give new proofs and every repair.'
    lead = "".join(f'<p class="lead">{prose(part)}</p>' for part in overview.lead(results))
    return (
        lead.replace(prose(overview.ERRATA), errata_link)
        + _table(
            "statements", ("Statement", "Verdict", "Printed proof", "Repair", "Evidence"), rows
        )
        + "".join(f"<p><small>{escape(note)}</small></p>" for note in overview.notes(results))
        + _legend(MEANINGS)
    )


def _dependencies(results: Mapping[str, Result], chosen: list[str]) -> str:
    """Trees of the statements and their main parts. With few claims, of their steps too."""
    always = results if len(results) <= FEW else chosen if len(chosen) <= FEW else []
    ids = dict.fromkeys([*chosen, *results])
    main = (id for id in ids if id in always or id.partition("/")[2] in ("", *MAIN_PARTS))
    shown = list(main) or list(results)
    figures = {"In our proofs": trees(results, shown, lambda result: result.premises)}
    if any(result.printed_uses for result in results.values()):
        printed = trees(results, shown, lambda result: result.printed_uses)
        figures = {"In the printed proofs": printed, **figures}
    parts = (f"<div><h3>{title}</h3>{figure}</div>" for title, figure in figures.items())
    return f"""<p>Under each claim stand those that its proof uses, directly or through steps. A red
arrow carries a refuted premise upward. The premises of a claim marked ⋯ are drawn at another
place.</p><div class="trees">{"".join(parts)}</div>"""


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


def _card(result: Result, listed: dict[str, str]) -> str:
    claim = result.claim
    typeset = prose if claim.built_in else escape  # a user's text stays as it is

    def as_html(facts: list[tuple[str, str]]) -> list[tuple[str, str]]:
        return [(label, (typeset if "scope" in label else escape)(fact)) for label, fact in facts]

    facts = as_html(text.facts(result, listing=False))
    if result.premises:
        chips = (
            f'<span class="chip">{_link(id)} {_badge(v)}</span>'
            for id, v in result.premises.items()
        )
        facts.append(("Rests on", " ".join(chips)))
    facts += as_html(text.formal_facts(result))
    statements = (
        f"<details><summary>In Coq: {theorem.name}</summary>"
        f"<pre>{escape(theorem.text)}</pre></details>"
        for theorem in (result.formal.theorems if result.formal else ())
    )
    return (
        f"<h3>{escape(claim.id)} {_badge(result.verdict)}{_caveat(result)}</h3>"
        f"<p>{typeset(claim.statement)}</p>"
        f"{formula(claim.formula) if claim.formula else ''}{_counterexamples(result, listed)}"
        f"<dl>{''.join(f'<dt>{label}</dt><dd>{fact}</dd>' for label, fact in facts)}</dl>"
        f"{''.join(statements)}"
    )


def _sections(shown: list[Result], results: Mapping[str, Result]) -> Iterator[str]:
    """A card for each claim. The ambiguous remark has the answer of its row, then both cards."""
    listed: dict[str, str] = {}

    def section(id: str, verdict: str, content: str) -> str:
        anchor = f' id="{escape(id)}"' if id else ""
        return f'<section{anchor} class="{verdict}">{content}</section>'

    for result in shown:
        id = result.claim.id
        if id == overview.AMBIGUOUS and (natural := results.get(overview.NATURAL_READING)):
            yield section(
                id,
                natural.verdict,
                f"<h3>{text.name(id)} {_badge(natural.verdict)}*</h3>"
                f"<p>{escape(overview.READING_NOTE)}</p>"
                + section(natural.claim.id, natural.verdict, _card(natural, listed))
                + section("", result.verdict, _card(result, listed)),
            )
        elif id != overview.NATURAL_READING or overview.AMBIGUOUS not in results:
            yield section(id, result.verdict, _card(result, listed))


def _contents(corrections: str, shown: list[Result]) -> str:
    def item(target: str, title: str, parts: Iterable[tuple[str, str]] = ()) -> str:
        inner = "".join(item(*part) for part in parts)
        return f'<li><a href="#{target}">{title}</a>{inner and f"<ul>{inner}</ul>"}</li>'

    firsts: dict[str, str] = {}  # the first card of each statement
    for result in shown:
        firsts.setdefault(result.claim.id.split("/")[0], escape(result.claim.id))
    statements = ((id, text.name(f) if f in overview.TITLES else f) for f, id in firsts.items())
    parts = re.findall(r'<h3 id="([^"]+)">(.*?)</h3>', corrections)
    items = [
        item("page:premises", "What rests on what"),
        item("errata", "Errata", parts) if corrections else "",
        item("page:evidence", "The evidence, claim by claim", statements),
        item("page:definitions", "The definitions in Coq"),
    ]
    return f"<nav><h2>Contents</h2><ul>{''.join(items)}</ul></nav>"


def page(results: Mapping[str, Result], chosen: list[str], thorough: bool, kernel: Kernel) -> str:
    """`results` holds the chosen claims and their premises, each after those it rests on."""
    shown = [results[id] for id in dict.fromkeys([*chosen, *results])]
    if overview.covers_the_paper(chosen):
        head = _answer(results)
        every = f"<details><summary>All {len(shown)} claims</summary>{_claims(shown)}</details>"
    else:
        tally = escape(text.tally([results[id] for id in chosen]))
        head, every = f'<p class="lead">{tally}</p>{_claims(shown)}{_legend(MEANINGS)}', ""
    faulty = any(r.claim.built_in and r.verdict == "refuted" for r in shown)
    corrections = (
        f'<h2 id="errata">Errata</h2><div class="errata">{errata()}</div>' if faulty else ""
    )
    style = Path(__file__).with_name("page.css").read_text("utf-8")
    definitions = kernel.files.get("Definitions.v", b"").decode("utf-8", "replace")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>medianlattice: verdicts</title><style>{style}</style></head><body>
<h1>What holds in arXiv:2603.05271v1</h1>{head}
<p><small>Computed by medianlattice {version("medianlattice")}, with the
{"thorough" if thorough else "default"} search and the seed {shown[0].evidence.seed}.
{escape(kernel.notice())}</small></p>
<p>{AUTHORSHIP}</p>
{_contents(corrections, shown)}
<h2 id="page:premises">What rests on what</h2>{_dependencies(results, chosen)}{corrections}
<h2 id="page:evidence">The evidence, claim by claim</h2>{every}<p>{prose(text.NOTATION)}</p>
{"".join(_sections(shown, results))}
<details id="page:definitions"><summary>The definitions that the Coq statements use</summary>
<pre>{escape(definitions)}</pre></details>
</body></html>
"""
