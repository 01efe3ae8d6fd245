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

DECADES = 8  # the powers of ten that the bar for a ratio spans
FEW_CLAIMS = 12  # up to so many claims, the trees show every step
# With more claims, the trees show only the statements and their parts with these names.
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
    """Return the HTML for the largest ratio (left side)/(right side) among a claim's cases.

    It is the number, and a bar on a logarithmic scale from 10⁻⁸ to 1. An equation gets only "=" or
    "≠", and a claim without a ratio gets "-".
    """
    value, label = result.evidence.ratio, text.ratio(result)
    if value is None or label in ("=", "≠"):
        return label
    share = min(1.0, max(0.0, 1 + math.log10(max(value, 1e-300)) / DECADES))
    return (
        f'{label}<span class="bar {result.verdict}"><i style="width:{100 * share:.0f}%"></i></span>'
    )


def _table(kind: str, head: tuple[str, ...], rows: Sequence[tuple[object, ...]]) -> str:
    """Return an HTML table with the CSS class `kind`. The cells must be HTML already."""

    def row(tag: str, cells: tuple[object, ...]) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

    return f'<table class="{kind}">{row("th", head)}{"".join(row("td", r) for r in rows)}</table>'


def _verdict(result: Result) -> str:
    """Return the verdict as an HTML badge that links to the claim, and is marked if unexpected."""
    badge = f'<a href="#{escape(result.claim.id)}">{_badge(result.verdict)}</a>'
    return badge + ("" if result.as_expected else " unexpected")


def _caveat(result: Result) -> str:
    caveat = text.caveat(result)
    return f" <small>{escape(caveat)}</small>" if caveat else ""


def _legend(meanings: Mapping[str, str] | Mapping[Verdict, str]) -> str:
    entries = (f"<dt>{_badge(word)}</dt><dd>{meaning}</dd>" for word, meaning in meanings.items())
    return f'<dl class="legend">{"".join(entries)}</dl>'


def _claims_table(results: list[Result]) -> str:
    """Return the HTML table with one row for each of the `results`, and a note on its columns."""
    rows = [
        (_link(r.claim.id), _verdict(r) + _caveat(r), r.method, r.evidence.nontrivial, _bar(r))
        for r in results
    ]
    return f"""{_table("claims", ("Claim", "Verdict", "Method", "Cases", "Tightest"), rows)}
<p><em>Cases</em> counts the distinct cases that met the hypotheses non-trivially. <em>Tightest</em>
is their largest ratio of left side to right side: 1 is sharp, and more breaks the claim. Cases
that were estimated by sampling have no ratio. The bars are logarithmic,
from 10<sup>−{DECADES}</sup> to 1.</p>"""


def _summary(results: Mapping[str, Result]) -> str:
    """Return the HTML for the opening sentences and the table of the paper's statements.

    They say the same as the text that `verify` prints.
    """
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
    """Return the HTML for the trees that show which claims the paper's proofs and our proofs use.

    `chosen` has the ids that the user asked for, and `results` also holds the claims that those
    rest on. If there are at most 12 results, all are drawn. Otherwise the trees have the whole
    statements and a few main steps, and also all of `chosen` if that has at most 12 ids.
    """
    always_shown: list[str] = []
    if len(results) <= FEW_CLAIMS:
        always_shown = list(results)
    elif len(chosen) <= FEW_CLAIMS:
        always_shown = chosen
    ids = dict.fromkeys([*chosen, *results])
    main = (id for id in ids if id in always_shown or id.partition("/")[2] in ("", *MAIN_PARTS))
    shown = list(main) or list(results)
    figures = {"In our proofs": trees(results, shown, lambda result: result.premises)}
    if any(result.printed_uses for result in results.values()):
        printed = trees(results, shown, lambda result: result.printed_uses)
        figures = {"In the printed proofs": printed, **figures}
    parts = (f"<div><h3>{title}</h3>{figure}</div>" for title, figure in figures.items())
    return f"""<p>Under each claim are its premises: the claims that its proof uses, directly or
through other steps. An arrow is red if the premise is refuted, or rests on a refuted claim. The
premises of a claim marked ⋯ are drawn elsewhere in the
figure.</p><div class="trees">{"".join(parts)}</div>"""


def _counterexamples(result: Result, listed: dict[str, str]) -> str:
    """Return the HTML for the counterexamples of `result`, with links for those shown earlier.

    `listed` maps each counterexample that is on the page so far to the id of the claim that shows
    it. The new counterexamples are added to it.
    """
    id, parts = result.claim.id, []
    for case in text.counterexamples(result):
        family = id.split("/")[0] if result.claim.built_in else id
        key = f"{family} {plain(sorted(case.inputs.items()))}"
        first_id = listed.setdefault(key, id)
        if first_id != id:
            parts.append(f"<p>A counterexample is shown under {_link(first_id)}.</p>")
            continue
        parts.append(f"<p><strong>Counterexample.</strong> {escape(text.case_text(case))}</p>")
        if result.claim.built_in and family == "lemma-4.7" and result.claim.expected == "refuted":
            parts.append(fiber_picture(case))
    return "".join(dict.fromkeys(parts))


def _card(result: Result, listed: dict[str, str]) -> str:
    """Return the HTML that reports on one claim in full: its statement, verdict and evidence.

    `listed` maps each counterexample that is on the page so far to the id of the claim that shows
    it. Those get only a link, and the new counterexamples are added to `listed`.
    """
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
    """Yield an HTML section with the full report on each claim in `shown`.

    The ambiguous Remark 4.10 has two readings, each a claim. They share one section, headed by the
    verdict on the natural reading. That reading is looked up in `results`, which maps ids to
    results.
    """
    listed: dict[str, str] = {}
    natural = results.get(overview.NATURAL_READING)

    def section(id: str, verdict: str, content: str) -> str:
        anchor = f' id="{escape(id)}"' if id else ""
        return f'<section{anchor} class="{verdict}">{content}</section>'

    for result in shown:
        id = result.claim.id
        if id == overview.AMBIGUOUS and natural:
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


def _contents(errata_html: str, shown: list[Result]) -> str:
    """Return the page's table of contents, with the errata's parts and the claims in `shown`.

    `errata_html` is empty if the page has no errata.
    """

    def item(target: str, title: str, parts: Iterable[tuple[str, str]] = ()) -> str:
        inner = "".join(item(*part) for part in parts)
        return f'<li><a href="#{target}">{title}</a>{inner and f"<ul>{inner}</ul>"}</li>'

    first_cards: dict[str, str] = {}  # the id of the first card of each statement
    for result in shown:
        first_cards.setdefault(result.claim.id.split("/")[0], escape(result.claim.id))
    statements = (
        (id, text.name(f) if f in overview.TITLES else f) for f, id in first_cards.items()
    )
    parts = re.findall(r'<h3 id="([^"]+)">(.*?)</h3>', errata_html)
    items = [
        item("page:premises", "What rests on what"),
        item("errata", "Errata", parts) if errata_html else "",
        item("page:evidence", "The evidence, claim by claim", statements),
        item("page:definitions", "The definitions in Coq"),
    ]
    return f"<nav><h2>Contents</h2><ul>{''.join(items)}</ul></nav>"


def page(results: Mapping[str, Result], chosen: list[str], thorough: bool, kernel: Kernel) -> str:
    """Return the whole HTML report on the claims whose ids are in `chosen`.

    `results` holds those claims and their premises by id, each after the claims that it rests on.
    `thorough` says whether the longer search for counterexamples was run, and `kernel` holds the
    Coq sources and the outcome of checking them.
    """
    shown = [results[id] for id in dict.fromkeys([*chosen, *results])]
    if overview.covers_the_paper(chosen):
        head = _summary(results)
        all_claims = (
            f"<details><summary>All {len(shown)} claims</summary>{_claims_table(shown)}</details>"
        )
    else:
        tally = escape(text.tally([results[id] for id in chosen]))
        head, all_claims = (
            f'<p class="lead">{tally}</p>{_claims_table(shown)}{_legend(MEANINGS)}',
            "",
        )
    faulty = any(r.claim.built_in and r.verdict == "refuted" for r in shown)
    errata_html = (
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
{_contents(errata_html, shown)}
<h2 id="page:premises">What rests on what</h2>{_dependencies(results, chosen)}{errata_html}
<h2 id="page:evidence">The evidence, claim by claim</h2>{all_claims}<p>{prose(text.NOTATION)}</p>
{"".join(_sections(shown, results))}
<details id="page:definitions"><summary>The definitions that the Coq statements use</summary>
<pre>{escape(definitions)}</pre></details>
</body></html>
"""
