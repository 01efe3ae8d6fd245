"""Gathering the evidence for claims."""

from collections.abc import Iterator, Mapping, Sequence

from ...reference import InputError
from ...reference.inputs import Progress
from ..kernel.evidence import Formal, Kernel, from_record
from .claim import Claim, Verdict
from .counterexamples import Evidence, search
from .proof import Outcome
from .seeds import DEFAULT_SEED
from .verdicts import Result

Findings = tuple[Evidence, list[Outcome]]


def _formal(claim: Claim, kernel: Kernel | None) -> Formal | None:
    return (kernel or from_record()).formal(claim.theorems) if claim.theorems else None


def examine(claim: Claim, thorough: bool, seed: int = DEFAULT_SEED) -> Findings:
    """A fault in a user's check is bad input. One in ours fails the claim."""
    steps = [step.discharge() for step in claim.proof.steps(thorough)] if claim.proof else []
    try:
        return search(claim, thorough, seed=seed), steps
    except InputError as error:
        if not claim.built_in:
            raise
        return Evidence(seed, error=str(error)), steps


def judge(
    claim: Claim,
    results: Mapping[str, Result],
    thorough: bool = False,
    kernel: Kernel | None = None,
    findings: Findings | None = None,
    seed: int = DEFAULT_SEED,
) -> Result:
    """One claim, given the results of its premises. Without a kernel run, the record counts."""
    formal = _formal(claim, kernel)
    if formal and formal.faults:  # a search with the wrong formula could only mislead
        findings = Evidence(seed), []
    premises: dict[str, Verdict] = {id: results[id].verdict for id in claim.depends}
    printed_uses = {id: results[id] for id in claim.printed_uses if id in results}
    evidence, steps = findings or examine(claim, thorough, seed)
    return Result(claim, evidence, steps, premises, formal, printed_uses)


def judge_all(
    ordered: Sequence[Claim],
    thorough: bool = False,
    kernel: Kernel | None = None,
    arriving: Iterator[dict[str, Findings]] | None = None,
    advance: Progress = lambda done, total: None,
    seed: int = DEFAULT_SEED,
) -> dict[str, Result]:
    """Claims that each come after their premises. `arriving` is from `pool.in_parallel`."""
    found: dict[str, Findings] = {}
    for batch in arriving or ():
        found |= batch
        advance(len(found), len(ordered))
    results: dict[str, Result] = {}
    for claim in ordered:
        results[claim.id] = judge(claim, results, thorough, kernel, found.get(claim.id), seed)
        advance(len(found.keys() | results.keys()), len(ordered))
    return results
