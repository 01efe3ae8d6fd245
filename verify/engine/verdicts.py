"""Verdicts, computed from a claim's search, its proof and the claims it rests on."""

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
from .counterexamples import Case, Evidence
from .proof import Outcome
from .ranges import spelled

MEANINGS: dict[Verdict, str] = {
    "proved": "the proof assistant Coq or a solver has accepted the whole statement",
    "checked": "a finite search found no counterexample",
    "refuted": "false, with all its hypotheses met",
    "gap": "not known to be false, but its only proof uses a refuted claim",
    "undecided": "the evidence is incomplete, or contradicts itself",
}

Judgement = tuple[Verdict, str]


@dataclass(frozen=True)
class Result:
    claim: Claim
    evidence: Evidence
    steps: list[Outcome]
    premises: dict[str, Verdict]
    formal: Formal | None = None
    printed_uses: dict[str, "Result"] = field(default_factory=dict)

    def _printed_steps(self, verdict: Verdict) -> list[str]:
        found = [id for id, used in self.printed_uses.items() if used.verdict == verdict]
        found += [id for used in self.printed_uses.values() for id in used._printed_steps(verdict)]
        return list(dict.fromkeys(found))

    @property
    def false_steps(self) -> list[str]:
        """The refuted claims that the paper's own proof uses, directly or through other proofs."""
        return self._printed_steps("refuted")

    @property
    def printed_proof(self) -> str | None:
        """Whether the paper's own proof stands. The verdict does not depend on it."""
        if self.claim.printed_proof is None:
            return None
        if self.false_steps:
            return "faulty"
        if self._printed_steps("undecided") or set(self.claim.printed_uses) - set(
            self.printed_uses
        ):
            return "undecided"
        return self.claim.printed_proof.absent or "no fault found"

    @property
    def accepted(self) -> bool:
        """Whether the kernel accepted the claim's theorems, be they a proof or a refutation."""
        return self.formal is not None and not self.formal.problem

    @property
    def counterexample(self) -> Case | None:
        return self.evidence.found or next(iter(self.evidence.known), None)

    @property
    def verdict(self) -> Verdict:
        return self._judgement()[0]

    @property
    def reason(self) -> str:
        return self._judgement()[1]

    def _judgement(self) -> Judgement:
        """The first of these that applies."""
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
        """Where the solver's proof stops, if there is one."""
        if self.claim.proof and not self.steps:
            return "it has no steps"
        return next((f"{s.name}: {s.detail}" for s in self.steps if s.status != "proved"), None)

    def _fault(self) -> str | None:
        """Why not even a counterexample could be trusted."""
        if self.formal and self.formal.absent:
            return f"It cites {self.formal.absent[0]}, which the Coq sources lack."
        if self.formal and self.formal.faults:
            return f"The reference and Coq disagree on {self.formal.faults[0]}."
        if self.evidence.error:
            return f"The search stopped: {self.evidence.error}."
        if self._proved_by_coq and self.counterexample:
            return "A case contradicts Coq's theorem, so the code differs from it."
        return None

    def _refutation(self) -> str | None:
        if self.claim.proof and self.claim.proof.refutes:  # no single case can refute a limit
            if not self._open_step:
                return "A symbolic limit contradicts it. The case shown illustrates that."
        elif self.counterexample:
            return "A case meets the hypotheses and breaks the conclusion."
        return None

    def _doubt(self) -> str | None:
        """Why the lack of a counterexample says too little."""
        if self._open_step:
            return f"The proof is open at {self._open_step}."
        if self.evidence.undecided:
            return f"{self.evidence.undecided} cases could not be decided at any precision tried."
        if not self.evidence.nontrivial:
            return "No case met the hypotheses non-trivially."
        if self.accepted and not self._proved_by_coq:
            return "Coq refutes it but the search does not, so the code differs."
        return None

    def _support(self) -> Judgement:
        """How far the evidence goes for a claim that nothing speaks against."""
        if self._proved_by_coq:
            return "proved", "Coq's kernel accepted the statement, and the code agrees with it."
        if broken := [id for id, verdict in self.premises.items() if verdict in ("refuted", "gap")]:
            return "gap", f"No counterexample was found, but the proof uses {', '.join(broken)}."
        unproved = f" Its Coq theorem does not count: {self.formal.problem}." if self.formal else ""
        if not self.claim.proof:
            return "checked", f"The search found no counterexample.{unproved}"
        if self.claim.proof.reader:
            return "checked", f"The solver's steps hold, but leave part to the reader.{unproved}"
        if weaker := [id for id, verdict in self.premises.items() if verdict != "proved"]:
            return "checked", f"Its own steps are proved, but it rests on {', '.join(weaker)}."
        return "proved", "Every proof step holds, and so does every concrete case tried."

    @property
    def as_expected(self) -> bool:
        claim = self.claim
        known_stand = claim.expected != "refuted" or len(self.evidence.known) == len(claim.known)
        return self.verdict == claim.expected and known_stand

    @property
    def method(self) -> str:
        parts = [self.formal.method] if self.formal and self.accepted else []
        parts += sorted({step.solver for step in self.steps}, reverse=True)
        if self.claim.inputs is not None or self.claim.cases:
            parts.append("search")
        if self.evidence.sampled:
            parts.append("sampling")
        if self.evidence.known and not self.evidence.found:
            parts.append("known case")
        return " + ".join(parts) or "known case"

    @property
    def scope(self) -> str:
        """What the verdict covers."""
        proof = self.claim.proof
        if self.accepted and self.verdict == "proved":
            return "all values of the variables in the Coq statement"
        by_proof = proof and self.verdict == ("refuted" if proof.refutes else "proved")
        return proof.scope if proof and by_proof else self.claim.scope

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
    """A value for JSON: rationals become strings, and balls their certain digits."""
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, arb):
        return value.str(12, radius=value.rel_accuracy_bits() < 45)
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
    if case is None:
        return None
    inputs, sides = case
    named = {**inputs, **sides.details, "left": sides.left, "right": sides.right}
    return {name: plain(value) for name, value in named.items()}


def select(claims: Mapping[str, Claim], names: Iterable[str]) -> list[str]:
    """The ids that the names stand for. `lemma-4.7/` is that claim with all its parts."""
    chosen = []
    for name in names:
        stem = name.removesuffix("/")
        matches = (
            [name] if name in claims else [id for id in claims if f"{id}/".startswith(f"{stem}/")]
        )
        if not matches:
            close = difflib.get_close_matches(name[:80].lower(), list(claims), 1)
            hint = f"did you mean {close[0]}?" if close else "`verify --list` names them all"
            raise InputError(f"unknown claim {shown(name)}: {hint}")
        chosen += matches
    return list(dict.fromkeys(chosen))


def with_premises(claims: Mapping[str, Claim], ids: Iterable[str]) -> list[Claim]:
    """These claims, and all that their proofs or the paper's use, each after its premises."""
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
