"""Judging claims: running the search and the solvers, and adding what Coq has proved."""

from collections.abc import Iterator, Mapping, Sequence

from ...reference import InputError
from ...reference.inputs import Progress
from ..kernel.evidence import Formal, Kernel, from_record
from .claim import Claim, Verdict
from .counterexamples import search
from .evidence import Evidence
from .proof import Outcome
from .seeds import DEFAULT_SEED
from .verdicts import Result

Findings = tuple[Evidence, list[Outcome]]  # from the search, and from the solver's proof steps


def _formal(claim: Claim, kernel: Kernel | None) -> Formal | None:
    """Return the status of the Coq theorems that `claim` cites, or None if it cites none.

    `kernel` is the outcome of running Coq on the project's proofs. If it is None, the status comes
    from the stored record of an earlier run.
    """
    return (kernel or from_record()).formal(claim.theorems) if claim.theorems else None


def examine(claim: Claim, thorough: bool, seed: int = DEFAULT_SEED) -> Findings:
    """Search for a counterexample to `claim`, and run its proof by z3 or sympy, if it has one.

    Return the search's `Evidence`, and a list with the outcome of each proof step. `thorough` tries
    more cases and steps. An error in the check of a user's claim is raised as InputError. An error
    in the check of a built-in claim is stored in the evidence, and makes the verdict `undecided`.
    """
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
    """Return the `Result` for `claim`: all the evidence on it, and the verdict that follows.

    `results` must hold the results of the claims that it depends on, by id. `kernel` is the outcome
    of running Coq, or None to use the stored record of an earlier run. `findings` is the pair of
    the search's evidence and the outcomes of the solver's steps. If it is None, `examine` computes
    that pair here, with this `seed`, and with more cases if `thorough`.
    """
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
    """Return the `Result`, with the evidence and the verdict, of each claim in `ordered`, by id.

    Each claim must come after the claims that it depends on. `thorough` tries more cases. `kernel`
    is the outcome of running Coq, or None to use the stored record of an earlier run. `arriving`
    yields the findings of the worker processes of `pool.in_parallel`, and any claim that they leave
    out is examined here. `advance` is called with the number of claims done and their total.
    """
    found: dict[str, Findings] = {}
    for batch in arriving or ():
        found |= batch
        advance(len(found), len(ordered))
    results: dict[str, Result] = {}
    for claim in ordered:
        results[claim.id] = judge(claim, results, thorough, kernel, found.get(claim.id), seed)
        advance(len(found.keys() | results.keys()), len(ordered))
    return results
