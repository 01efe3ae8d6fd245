"""The verdict on a claim, computed from its search, its proofs and the claims that it uses."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import arb

from ...reference import InputError
from ...reference.inputs import shown
from ..kernel.evidence import Formal
from .claim import Claim, Verdict
from .evidence import Case, Evidence
from .proof import Outcome
from .ranges import spelled
from .sampling import spelled_interval

MEANINGS: dict[Verdict, str] = {
    "proved": "the proof assistant Coq or a solver has accepted the whole statement",
    "checked": "a finite search found no counterexample",
    "refuted": "false, with all its hypotheses met",
    "gap": "not known to be false, but its only proof uses a refuted claim",
    "undecided": "the evidence is incomplete, or contradicts itself",
}

SHARP_BITS = 45  # a ball with this relative accuracy is shown as a number, without its radius

Judgement = tuple[Verdict, str]  # a verdict, and the reason for it


@dataclass(frozen=True)
class Result:
    """All the evidence on one claim, and the verdict that follows from that evidence."""

    claim: Claim
    evidence: Evidence
    steps: list[Outcome]  # of the solver's proof
    premises: dict[str, Verdict]  # the verdicts of the claims that our proof uses
    formal: Formal | None = None  # the status of its Coq theorems, if it cites any
    # The results of the claims that the paper's own proof uses.
    printed_uses: dict[str, "Result"] = field(default_factory=dict)

    def _printed_steps(self, verdict: Verdict) -> list[str]:
        """Return the ids of the claims with this `verdict` that the paper's own proof uses.

        Claims that it uses through other proofs of the paper are included.
        """
        found = [id for id, used in self.printed_uses.items() if used.verdict == verdict]
        found += [id for used in self.printed_uses.values() for id in used._printed_steps(verdict)]
        return list(dict.fromkeys(found))

    @property
    def false_steps(self) -> list[str]:
        """The ids of the refuted claims that the paper's own proof uses, directly or not."""
        return self._printed_steps("refuted")

    @property
    def printed_proof(self) -> str | None:
        """The status of the paper's own proof, or None if the claim lists no such proof.

        It is "faulty" if that proof uses a refuted claim, and "undecided" if it uses a claim that
        is undecided or was not judged. It is "quoted" if the paper only cites another work, and
        "none given" if it has no argument. Otherwise it is "no fault found". The verdict does not
        depend on this status.
        """
        if self.claim.printed_proof is None:
            return None
        if self.false_steps:
            return "faulty"
        unjudged = set(self.claim.printed_uses) - set(self.printed_uses)
        if self._printed_steps("undecided") or unjudged:
            return "undecided"
        return self.claim.printed_proof.absent or "no fault found"

    @property
    def accepted(self) -> bool:
        """Whether Coq accepted the claim's theorems, which may be a proof or a refutation."""
        return self.formal is not None and not self.formal.problem

    @property
    def counterexample(self) -> Case | None:
        """The search's counterexample, or else the first one among `claim.known`, or None."""
        return self.evidence.found or next(iter(self.evidence.known), None)

    @property
    def verdict(self) -> Verdict:
        return self._judgement()[0]

    @property
    def reason(self) -> str:
        return self._judgement()[1]

    def _judgement(self) -> Judgement:
        """Return the verdict on the claim, and a sentence that gives the reason for it.

        The first of these rules that applies decides:

        1. If the evidence cannot be trusted (see `_fault`), the claim is "undecided".
        2. If the evidence refutes the claim, it is "refuted".
        3. If the evidence is incomplete (see `_doubt`), the claim is "undecided".
        4. Otherwise `_support` rates the evidence as "proved", "gap" or "checked".
        """
        if fault := self._fault():
            return "undecided", fault
        if refutation := self._refutation():
            return "refuted", refutation
        if doubt := self._doubt():
            return "undecided", doubt
        return self._support()

    @property
    def _proved_by_coq(self) -> bool:
        return self.formal is not None and self.accepted and not self.formal.refutes

    @property
    def _open_step(self) -> str | None:
        """The name and the details of the first step that the solver has not proved.

        It is None if all steps are proved, or the claim has no solver's proof. A proof without any
        step counts as open.
        """
        if self.claim.proof and not self.steps:
            return "it has no steps"
        return next((f"{s.name}: {s.detail}" for s in self.steps if s.status != "proved"), None)

    def _fault(self) -> str | None:
        """Return a reason why not even a counterexample could be trusted, or None.

        Such reasons are a missing Coq theorem, a disagreement between Coq and the Python code, and
        an error that stopped the search.
        """
        if self.formal and self.formal.absent:
            return f"It cites {self.formal.absent[0]}, which the Coq sources lack."
        if self.formal and self.formal.faults:
            return f"The reference and Coq disagree on {self.formal.faults[0]}."
        if self.evidence.error:
            return f"The search stopped: {self.evidence.error}."
        if self._proved_by_coq and self.counterexample:
            return "A case contradicts Coq's theorem, so the Python check differs from the theorem."
        return None

    def _refutation(self) -> str | None:
        """Return the reason why the claim is refuted, or None if it is not refuted."""
        if self.claim.proof and self.claim.proof.refutes:  # no single case can refute a limit
            if not self._open_step:
                return "A symbolic limit contradicts it. The case shown illustrates that."
        elif self.counterexample:
            return "A case meets the hypotheses and breaks the conclusion."
        return None

    def _doubt(self) -> str | None:
        """Return a reason why the claim is undecided despite having no refutation, or None."""
        if self._open_step:
            return f"The proof is open at {self._open_step}."
        if self.evidence.suspect:
            return (
                "It is probably false: in a sampled case, the whole confidence interval is on the "
                "wrong side. Only a case with so few outcomes that all are counted can refute it."
            )
        if self.evidence.undecided:
            return f"{self.evidence.undecided} cases could not be decided at any precision tried."
        if not self.evidence.nontrivial and self.evidence.inconclusive:
            return "No case supports it, since the sampled cases were inconclusive."
        if not self.evidence.nontrivial:
            return "No case met the hypotheses non-trivially."
        if self.accepted and not self._proved_by_coq:
            return (
                "Coq refutes it but the search does not, so the Python check differs from the "
                "theorem."
            )
        return None

    def _support(self) -> Judgement:
        """Return the verdict and its reason, for a claim that is neither refuted nor undecided.

        It is "proved" if Coq has proved the claim. Otherwise it is "gap" if our proof rests on a
        refuted claim, "proved" if a solver has a whole proof from proved premises, and else
        "checked".
        """
        if self._proved_by_coq:
            return "proved", "Coq's kernel accepted the statement, and the code agrees with it."
        broken = [id for id, verdict in self.premises.items() if verdict in ("refuted", "gap")]
        if broken:
            return "gap", f"No counterexample was found, but the proof uses {', '.join(broken)}."
        unproved = f" Its Coq theorem does not count: {self.formal.problem}." if self.formal else ""
        if not self.claim.proof:
            return "checked", f"The search found no counterexample.{unproved}"
        if self.claim.proof.reader:
            return "checked", f"The solver's steps hold, but leave part to the reader.{unproved}"
        weaker = [id for id, verdict in self.premises.items() if verdict != "proved"]
        if weaker:
            return "checked", f"Its own steps are proved, but it rests on {', '.join(weaker)}."
        return "proved", "Every proof step holds, and so does every concrete case tried."

    @property
    def as_expected(self) -> bool:
        """Whether the verdict is the expected one.

        If a refutation is expected, each of the claim's known cases must also refute it.
        """
        claim = self.claim
        known_stand = claim.expected != "refuted" or len(self.evidence.known) == len(claim.known)
        return self.verdict == claim.expected and known_stand

    @property
    def method(self) -> str:
        """The kinds of evidence that were used, as text such as "coq + z3 + search"."""
        parts = [self.formal.method] if self.formal and self.accepted else []
        parts += sorted({step.solver for step in self.steps}, reverse=True)
        if self.claim.inputs is not None or self.claim.cases:
            parts.append("search")
        if self.evidence.sampled or self.evidence.inconclusive or self.evidence.suspect:
            parts.append("sampling")
        if self.evidence.known and not self.evidence.found:
            parts.append("known case")
        return " + ".join(parts) or "known case"

    @property
    def scope(self) -> str:
        """The values that the verdict covers, in words: those of the proof, or of the search."""
        proof = self.claim.proof
        if self.accepted and self.verdict == "proved":
            return "all values of the variables in the Coq statement"
        if proof:
            verdict_of_proof = "refuted" if proof.refutes else "proved"
            if self.verdict == verdict_of_proof:
                return proof.scope
        return self.claim.scope

    def as_json(self) -> dict[str, Any]:
        claim, evidence, proof = self.claim, self.evidence, self.claim.proof
        return {
            "id": claim.id,
            "verdict": self.verdict,
            "reading": claim.reading or None,
            "printed_proof": self.printed_proof
            and {
                "status": self.printed_proof,
                "uses": {id: used.verdict for id, used in self.printed_uses.items()},
                "false_steps": self.false_steps,
            },
            "expected": claim.expected,
            "as_expected": self.as_expected,
            "statement": claim.statement,
            "reason": self.reason,
            "method": self.method,
            "scope": self.scope,
            "search_scope": claim.scope,
            "ranges": {name: [*map(spelled, ends)] for name, ends in evidence.ranges.items()},
            "smallest_cases": evidence.smallest,
            "draws": [
                {"draws": t.draws, "failures": t.failures, "epsilon": t.epsilon}
                for t in evidence.trials.values()
            ],
            "cases": evidence.nontrivial,
            "tried": evidence.tried,
            "sampled": evidence.sampled,
            "inconclusive": evidence.inconclusive,
            "probably_false": case_json(evidence.suspect),
            "climbed": evidence.climbed,
            "undecided": evidence.undecided,
            "ratio": evidence.ratio,
            "tightest": case_json(evidence.tightest),
            "counterexample": case_json(self.counterexample),
            "found_by_search": evidence.found is not None,
            "known_counterexamples": [case_json(case) for case in evidence.known],
            "depends": self.premises,
            "coq": self.formal and self.formal.as_json(),
            "proof": proof
            and {
                "scope": proof.scope,
                "axioms": list(proof.axioms),
                "left_to_reader": "Nothing." if self.accepted else proof.reader or "Nothing.",
                "steps": [step._asdict() for step in self.steps],
            },
        }


def plain(value: Any) -> Any:
    """Return `value` in a form for JSON: a list, an integer, a string or None.

    A Fraction becomes a string p/q, and a ball a string of up to 12 certain digits. A rational with
    more than 1000 digits is rounded like a ball.
    """
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, arb):
        return value.str(12, radius=value.rel_accuracy_bits() < SHARP_BITS)
    if (
        isinstance(value, int | Fraction)
        and max(abs(value.numerator), value.denominator) > 10**1000
    ):
        return plain(arb(value.numerator) / value.denominator)
    if value is None or isinstance(value, int | str):
        return value
    try:
        return str(value)
    except ValueError:  # it holds an integer that is too long to print
        return shown(value)


def case_json(case: Case | None) -> dict[str, Any] | None:
    """Return the inputs, the details and the two sides of `case` as one dictionary for JSON.

    The sides have the keys "left" and "right". Return None if `case` is None.
    """
    if case is None:
        return None
    inputs, sides = case
    named = {**inputs, **sides.details, "left": sides.left, "right": sides.right}
    fields = {name: plain(value) for name, value in named.items()}
    if sides.sampled:
        for side in ("left", "right"):
            if isinstance(named[side], arb) and named[side].rel_accuracy_bits() < SHARP_BITS:
                fields[side] = spelled_interval(named[side])
    return fields


def select(claims: Mapping[str, Claim], names: Iterable[str]) -> list[str]:
    """Return the ids of the `claims` that the user's `names` select, without repeats.

    An id selects only that claim. With a final slash, as in `lemma-4.7/`, it also selects the
    claim's parts, such as `lemma-4.7/repaired`. A prefix that is not an id, such as `fast`, needs
    no slash. Raise InputError if a name selects nothing.
    """
    chosen = []
    for name in names:
        stem = name.removesuffix("/")
        if name in claims:
            matches = [name]
        else:
            matches = [id for id in claims if f"{id}/".startswith(f"{stem}/")]
        if not matches:
            close = difflib.get_close_matches(name[:80].lower(), list(claims), 1)
            hint = f"did you mean {close[0]}?" if close else "`verify --list` names them all"
            raise InputError(f"unknown claim {shown(name)}: {hint}")
        chosen += matches
    return list(dict.fromkeys(chosen))


def with_premises(claims: Mapping[str, Claim], ids: Iterable[str]) -> list[Claim]:
    """Return the claims with these `ids` and all their premises, each after its own premises.

    A premise is a claim that our proof or the paper's proof uses. `claims` has all claims by id.
    Raise InputError if a premise is unknown, or a claim depends on itself.
    """
    ordered: dict[str, Claim] = {}

    def visit(id: str, path: tuple[str, ...]) -> None:
        if id in path:
            file, line = claims[id].origin
            raise InputError(f"{file}, line {line}: the claim {id} depends on itself")
        if id not in claims:
            file, line = claims[path[-1]].origin
            raise InputError(
                f"{file}, line {line}: {path[-1]} depends on the unknown claim {shown(id)}"
            )
        if id not in ordered:
            for premise in (*claims[id].depends, *claims[id].printed_uses):
                visit(premise, (*path, id))
            ordered[id] = claims[id]

    for id in ids:
        visit(id, ())
    return list(ordered.values())
