"""The verdicts for a terminal of 100 columns."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..claims.printed_proofs import users
from ..engine.claim import UNSTATED_SCOPE
from ..engine.counterexamples import Case
from ..engine.ranges import described
from ..engine.verdicts import MEANINGS, Result, case_json

WIDTH = 100
NOTATION = (
    "Notation: w_j = γ_j^(1/(2α)), s(h) = r(h)^(1/(2α)), A(L) = {s < L}, H = 1 + τ ln N₂,\n"
    "k = ⌈R/2⌉, Λ is the dual lattice, and K(z) the alias-free part of A."
)


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False)


def name(id: str) -> str:
    """The statement of the paper that a claim belongs to."""
    return id.split("/")[0].replace("-", " ").capitalize()


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def false_statements(result: Result) -> list[str]:
    """The lemmas among the false steps of a printed proof, as opposed to its slips."""
    return list(dict.fromkeys(name(id) for id in result.false_steps if id.startswith("lemma")))


def caveat(result: Result) -> str:
    """What must stand beside the verdict wherever that is shown."""
    if result.false_steps:
        return f"but its printed proof uses {listed(false_statements(result) or ['a false step'])}"
    return result.claim.reading


def _printed_proof(result: Result) -> str:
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
        "The verdict does not rest on it."
    )


def ratio(result: Result) -> str:
    value, tightest = result.evidence.ratio, result.evidence.tightest
    if value is None or tightest is None:
        return "-"
    if tightest.sides.relation == "=":
        return "=" if result.verdict != "refuted" else "≠"
    return f"{value:.6g}" if 0.999 < value < 1.001 else f"{value:.3g}"


def case_text(case: Case) -> str:
    def spelled(value: Any) -> str:
        return f"({', '.join(map(spelled, value))})" if isinstance(value, list) else str(value)

    named = case_json(case) or {}
    left, right = spelled(named.pop("left")), spelled(named.pop("right"))
    sign = case.sides.relation if case.sides.holds() else {"≤": ">", "=": "≠"}[case.sides.relation]
    inputs = ", ".join(f"{name} = {spelled(value)}" for name, value in named.items())
    return f"{inputs}: {left} {sign} {right}"


def tally(results: Sequence[Result]) -> str:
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
    seed = next(iter(results)).evidence.seed
    return f"The search had the seed {seed}. With {option} {seed + 1} it tries other cases."


def table(results: Sequence[Result]) -> str:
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
    """How often a random draw was not confirmed, beside the ε that the theorem allows."""
    trials = result.evidence.trials.values()
    draws, failures = sum(t.draws for t in trials), sum(t.failures for t in trials)
    allowed = [t.epsilon for t in trials]
    return (
        f"{failures} of {draws} random draws ({failures / draws:.2g}) were not confirmed, where ε "
        f"is between {min(allowed):.2g} and {max(allowed):.2g}"
    )


def counterexamples(result: Result) -> list[Case]:
    cases = filter(None, [*result.evidence.known, result.evidence.found])
    return list({case_text(case): case for case in cases}.values())


def formal_facts(result: Result) -> list[tuple[str, str]]:
    """What Coq and the solvers accepted, and what they assumed."""
    found, proof = [], result.claim.proof
    if formal := result.formal:
        if formal.comparisons:
            agreeing = f"{formal.comparisons - len(formal.faults)} of {formal.comparisons}"
            found.append(("Cross-checked", f"the reference matches {agreeing} values from Coq"))
        found += [("Disagreement", fault) for fault in formal.faults[:4]]
    if proof:
        done = sum(step.status == "proved" for step in result.steps)
        steps = f"{proof.scope} ({done} of {len(result.steps)} steps hold)"
        found.append(("Second evidence" if result.accepted else "Proof scope", steps))
        found.append(("Solver's axioms", "; ".join(proof.axioms)))
        if not result.accepted:
            found.append(("Left to the reader", proof.reader or "Nothing."))
    if result.formal and result.accepted:
        found.append(("Coq's axioms", result.formal.axioms_text()))
    return found


def facts(result: Result, listing: bool = True) -> list[tuple[str, str]]:
    """The result for one claim as labelled sentences; its counterexamples if `listing`."""
    claim, evidence = result.claim, result.evidence
    found = [("Why", result.reason), ("Method", result.method)]
    if not result.as_expected:
        known = "" if result.verdict != claim.expected else ", by every known counterexample"
        found.insert(0, ("Unexpected", f"The expected verdict is {claim.expected}{known}."))
    if result.printed_proof:
        found.append(("Printed proof", _printed_proof(result)))
    if result.verdict == "refuted" and (using := users(claim.id)):
        found.append(("Used by", f"the printed proofs of {listed([*map(name, using)])}"))
    for case in counterexamples(result) if listing else ():
        origin = "found by search" if case is evidence.found else "known, evaluated again"
        found.append(("Counterexample", f"{case_text(case)} ({origin})"))
    if evidence.tightest and not result.counterexample and evidence.tightest.sides.relation == "≤":
        found.append(("Tightest case", f"ratio {ratio(result)} at {case_text(evidence.tightest)}"))
    counts = f"{evidence.nontrivial} non-trivial, of {evidence.tried} tried"
    counts += f"; {evidence.sampled} by sampling, with no ratio" if evidence.sampled else ""
    if evidence.smallest:
        extent = "all" if evidence.exhausted else "the first"
        counts += f"; {extent} {evidence.smallest} smallest cases were taken in order"
    if claim.scope != UNSTATED_SCOPE:
        found.append(("Search scope", claim.scope))
    if evidence.ranges:
        found.append(("Ranges searched", described(evidence.ranges)))
    found.append(("Cases", counts))
    if evidence.trials:
        found.append(("Failure frequency", frequency(result)))
    return found


def explanation(result: Result, ids: Iterable[str]) -> str:
    """One claim in full. `ids` are all the claims, among which it may have parts and a repair."""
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
