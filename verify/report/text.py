"""The verdicts as text, for a terminal of 100 columns."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..claims.printed_proofs import users
from ..engine.claim import UNSTATED_SCOPE
from ..engine.evidence import Case
from ..engine.ranges import described
from ..engine.verdicts import MEANINGS, Result, case_json

WIDTH = 100
NOTATION = (
    "Notation: w_j = γ_j^(1/(2α)), s(h) = r(h)^(1/(2α)), A(L) = {s < L}, H = 1 + τ ln N₂,\n"
    "k = ⌈R/2⌉, Λ is the dual lattice, and K(z) the alias-free part of A."
)


def paragraph(text: str) -> str:
    """Return `text` wrapped to lines of at most 100 columns."""
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def grid(lines: Sequence[Sequence[str]]) -> str:
    """Return a text table with one row of cells for each of `lines`, and a rule under the first."""
    widths = [max(map(len, column)) for column in zip(*lines)]
    head, *body = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return "\n".join([head, "-" * max(map(len, [head, *body])), *body])


def name(id: str) -> str:
    """Return the statement that a claim id belongs to: "Lemma 4.7" for lemma-4.7/repaired."""
    return id.split("/")[0].replace("-", " ").capitalize()


def listed(names: Sequence[str]) -> str:
    """Return the `names`, of which there is at least one, in the form "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def false_statements(result: Result) -> list[str]:
    """Return the refuted lemmas that the paper's own proof of this claim uses, directly or not.

    Each is a name such as "Lemma 4.7". Refuted steps that belong to no lemma are left out, since
    they are only slips within a proof.
    """
    return list(dict.fromkeys(name(id) for id in result.false_steps if id.startswith("lemma")))


def caveat(result: Result) -> str:
    """Return the qualification that must be shown beside the verdict, or "" if there is none.

    It says that the paper's proof uses a false step, or how an ambiguous statement was read.
    """
    if result.false_steps:
        return f"but its printed proof uses {listed(false_statements(result) or ['a false step'])}"
    return result.claim.reading


def _printed_proof(result: Result) -> str:
    """Return a few sentences on whether the paper's own proof of the claim stands."""
    if not result.false_steps:
        return {
            "quoted": "None: the paper quotes this from another source.",
            "none given": "None is given.",
            "undecided": "One of its steps is undecided in this run.",
        }.get(result.printed_proof or "", "We found no fault in it.")
    through = [name(id) for id, used in result.printed_uses.items() if used.false_steps]
    route = f", through {listed(through)}" if through else ""
    return (
        f"It does not stand. It uses the refuted {listed(result.false_steps)}{route}. "
        "The verdict does not rest on this proof."
    )


def ratio(result: Result) -> str:
    """Return as text the largest ratio (left side)/(right side) among a claim's cases.

    A ratio above 1 breaks the inequality. Return "-" if no case had a ratio. For an equation,
    return "=", or "≠" if it is refuted.
    """
    value, tightest = result.evidence.ratio, result.evidence.tightest
    if value is None or tightest is None:
        return "-"
    if tightest.sides.relation == "=":
        return "=" if result.verdict != "refuted" else "≠"
    return f"{value:.6g}" if 0.999 < value < 1.001 else f"{value:.3g}"


def case_text(case: Case) -> str:
    """Return `case` as one line with its inputs and its two sides, such as "N = 17: 1 > 3/4"."""

    def spelled(value: Any) -> str:
        return f"({', '.join(map(spelled, value))})" if isinstance(value, list) else str(value)

    named = case_json(case) or {}
    left, right = spelled(named.pop("left")), spelled(named.pop("right"))
    negation = {"≤": ">", "=": "≠"}[case.sides.relation]
    sign = case.sides.relation if case.sides.holds() else negation
    inputs = ", ".join(f"{name} = {spelled(value)}" for name, value in named.items())
    return f"{inputs}: {left} {sign} {right}"


def tally(results: Sequence[Result]) -> str:
    """Return two sentences: how many claims got each verdict, and which were unexpected."""
    counts = Counter(result.verdict for result in results)
    found = ", ".join(f"{counts[verdict]} {verdict}" for verdict in MEANINGS if counts[verdict])
    surprises = [result.claim.id for result in results if not result.as_expected]
    ending = (
        f"Not as expected: {', '.join(surprises)}."
        if surprises
        else "Every verdict is the expected one."
    )
    claims = "claim" if len(results) == 1 else "claims"
    return f"{len(results)} {claims}: {found}. {ending}"


def seed_notice(results: Iterable[Result], option: str = "--seed") -> str:
    """Return two sentences that give the random seed of the search for counterexamples.

    The seed is read from the first of the `results`. The text suggests the command-line `option`
    with the next seed.
    """
    seed = next(iter(results)).evidence.seed
    return f"The search had the seed {seed}. With {option} {seed + 1} it tries other cases."


def table(results: Sequence[Result]) -> str:
    """Return a text table with one row for each of the `results`, then its legend and totals."""

    def row(id: str, verdict: str, method: str, cases: object, tightness: str, note: str) -> str:
        head = f"{id:34}" if len(id) < 34 else f"{id}\n{'':34}"
        line = f"{head}{verdict:10}{method:40}{cases:>6}{tightness:>10}"
        return f"{line}\n{'':34}{note}" if note else line

    lines = [row("claim", "verdict", "method", "cases", "ratio", ""), "-" * WIDTH]
    for result in results:
        note = caveat(result) if result.as_expected else f"expected {result.claim.expected}"
        lines.append(
            row(
                result.claim.id,
                result.verdict,
                result.method,
                result.evidence.nontrivial,
                ratio(result),
                note,
            )
        )
    present = {result.verdict for result in results}
    lines += [
        "",
        *(f"{verdict:10}{text}" for verdict, text in MEANINGS.items() if verdict in present),
    ]
    lines.append(f"{'cases':10}distinct cases that met the hypotheses non-trivially")
    lines.append(
        f"{'ratio':10}the largest left/right among those not sampled; above 1 breaks the claim"
    )
    lines += ["", "`medianlattice verify CLAIM` gives a claim's statement, scope and evidence."]
    return "\n".join(lines + [paragraph(tally(results))])


def frequency(result: Result) -> str:
    """Return a sentence on how many random draws of lattices did not confirm a theorem's bound.

    It also gives the range of ε, the failure probability that the theorem allows.
    """
    trials = result.evidence.trials.values()
    draws, failures = sum(t.draws for t in trials), sum(t.failures for t in trials)
    allowed = [t.epsilon for t in trials]
    return (
        f"{failures} of {draws} random draws ({failures / draws:.2g}) were not confirmed, where ε "
        f"is between {min(allowed):.2g} and {max(allowed):.2g}"
    )


def counterexamples(result: Result) -> list[Case]:
    """Return the distinct counterexamples to the claim, both the known and the newly found."""
    cases = filter(None, [*result.evidence.known, result.evidence.found])
    return list({case_text(case): case for case in cases}.values())


def formal_facts(result: Result) -> list[tuple[str, str]]:
    """Return (label, text) pairs on what Coq, z3 and sympy accepted of a claim, and their axioms.

    The list is empty if the claim has no formal proof.
    """
    labelled, proof = [], result.claim.proof
    if formal := result.formal:
        if formal.comparisons:
            agreeing = f"{formal.comparisons - len(formal.faults)} of {formal.comparisons}"
            labelled.append(("Cross-checked", f"the reference matches {agreeing} values from Coq"))
        labelled += [("Disagreement", fault) for fault in formal.faults[:4]]
    if proof:
        done = sum(step.status == "proved" for step in result.steps)
        steps = f"{proof.scope} ({done} of {len(result.steps)} steps hold)"
        labelled.append(("Second evidence" if result.accepted else "Proof scope", steps))
        labelled.append(("Solver's axioms", "; ".join(proof.axioms)))
        if not result.accepted:
            labelled.append(("Left to the reader", proof.reader or "Nothing."))
    if result.formal and result.accepted:
        labelled.append(("Coq's axioms", result.formal.axioms_text()))
    return labelled


def facts(result: Result, listing: bool = True) -> list[tuple[str, str]]:
    """Return (label, text) pairs on why a claim got its verdict, and on the cases that were tried.

    Labels are headings such as "Why" and "Tightest case". The counterexamples are included only if
    `listing` is true.
    """
    claim, evidence = result.claim, result.evidence
    labelled = [("Why", result.reason), ("Method", result.method)]
    if not result.as_expected:
        known = "" if result.verdict != claim.expected else ", by every known counterexample"
        labelled.insert(0, ("Unexpected", f"The expected verdict is {claim.expected}{known}."))
    if result.printed_proof:
        labelled.append(("Printed proof", _printed_proof(result)))
    used_by = users(claim.id) if result.verdict == "refuted" else []
    if used_by:
        labelled.append(("Used by", f"the printed proofs of {listed([*map(name, used_by)])}"))
    for case in counterexamples(result) if listing else ():
        origin = "found by search" if case is evidence.found else "known, evaluated again"
        labelled.append(("Counterexample", f"{case_text(case)} ({origin})"))
    if evidence.suspect and not result.counterexample:
        labelled.append(("Probably false at", case_text(evidence.suspect)))
    if evidence.tightest and not result.counterexample and evidence.tightest.sides.relation == "≤":
        labelled.append(
            ("Tightest case", f"ratio {ratio(result)} at {case_text(evidence.tightest)}")
        )
    counts = f"{evidence.nontrivial} non-trivial, of {evidence.tried} tried"
    counts += f"; {evidence.sampled} by sampling, with no ratio" if evidence.sampled else ""
    if evidence.inconclusive:
        counts += f"; {evidence.inconclusive} inconclusive, as their intervals contain the bound"
    if evidence.smallest:
        extent = "all" if evidence.exhausted else "the first"
        counts += f"; {extent} {evidence.smallest} smallest cases were taken in order"
    counts += f"; {evidence.climbed} were reached by climbing" if evidence.climbed else ""
    if claim.scope != UNSTATED_SCOPE:
        labelled.append(("Search scope", claim.scope))
    if evidence.ranges:
        labelled.append(("Ranges searched", described(evidence.ranges)))
    labelled.append(("Cases", counts))
    if evidence.trials:
        labelled.append(("Failure frequency", frequency(result)))
    return labelled


def explanation(result: Result, ids: Iterable[str]) -> str:
    """Return the full text report on one claim: its statement, verdict and evidence.

    `ids` are the ids of all claims. The report refers to those that are parts or repairs of this
    one.
    """
    labelled = [("Statement", result.claim.statement), *facts(result)]
    if result.premises:
        labelled.append(("Rests on", ", ".join(f"{id} ({v})" for id, v in result.premises.items())))
    labelled += formal_facts(result)
    if parts := [id for id in ids if id.startswith(f"{result.claim.id}/")]:
        labelled.append(("See also", ", ".join(parts)))
    lines = [", ".join(filter(None, [f"{result.claim.id}: {result.verdict}", caveat(result)]))]
    for label, text in labelled:
        wrapped = textwrap.wrap(text, WIDTH - 22, break_on_hyphens=False)
        lines.append(f"  {label:20}" + f"\n{'':22}".join(wrapped))
    for theorem in result.formal.theorems if result.formal else ():
        lines += [
            "",
            f"In Coq, from {theorem.file}, with the terms of Definitions.v:",
            theorem.text,
        ]
    return "\n".join(lines)
