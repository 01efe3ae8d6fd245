"""Gathering the evidence for claims, on several processes when there are many."""

import copyreg
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any

from flint import arb, ctx, fmpq_poly
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory

from ...reference import InputError
from ..kernel.evidence import Formal, Kernel, from_record
from .claim import Claim, Verdict
from .proof import Outcome
from .search import Evidence, search
from .verdicts import Result

Findings = tuple[Evidence, list[Outcome]]
Lookup = Callable[[], Mapping[str, Claim]]

MIN_SHARED = 8  # fewer claims are not worth new processes
MAX_PROCESSES = 8


def _formal(claim: Claim, kernel: Kernel | None) -> Formal | None:
    return (kernel or from_record()).formal(claim.theorems) if claim.theorems else None


def _findings(claim: Claim, thorough: bool) -> Findings:
    """A fault in a user's check is bad input. One in ours fails the claim."""
    steps = []
    if claim.proof:
        from ..proofs.obligations import discharge

        steps = [discharge(step) for step in claim.proof.steps(thorough)]
    try:
        return search(claim, thorough), steps
    except InputError as error:
        if not claim.built_in:
            raise
        return Evidence(error=str(error)), steps


def judge(
    claim: Claim,
    results: Mapping[str, Result],
    thorough: bool = False,
    kernel: Kernel | None = None,
    findings: Findings | None = None,
) -> Result:
    """One claim, given the results of its premises. Without a kernel run, the record counts."""
    formal = _formal(claim, kernel)
    if formal and formal.faults:  # a search with the wrong formula could only mislead
        findings = Evidence(), []
    premises: dict[str, Verdict] = {id: results[id].verdict for id in claim.depends}
    printed_uses = {id: results[id] for id in claim.printed_uses if id in results}
    return Result(claim, *(findings or _findings(claim, thorough)), premises, formal, printed_uses)


def _ball(middle: tuple[int, int], radius: tuple[int, int]) -> arb:
    with ctx.workprec(middle[0].bit_length() + 2):
        return arb(middle, radius)


def _pickled(x: arb) -> tuple[Any, ...]:
    if not x.is_finite():
        return arb, ("nan",)
    return _ball, tuple(tuple(map(int, part.man_exp())) for part in (x.mid(), x.rad()))


def _start_worker(home: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    set_hypothesis_home_dir(home)
    copyreg.pickle(arb, _pickled)
    copyreg.pickle(fmpq_poly, lambda polynomial: (fmpq_poly, (polynomial.coeffs(),)))


def _batch(lookup: Lookup, ids: list[str], thorough: bool) -> dict[str, Findings]:
    return {id: _findings(lookup()[id], thorough) for id in ids}


def _cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(MAX_PROCESSES, allowed or 1)


@contextmanager
def in_parallel(
    claims: Sequence[Claim], lookup: Lookup, thorough: bool
) -> Iterator[Iterator[dict[str, Findings]]]:
    """The findings for the built-in claims as they arrive, or none if processes cannot help.

    Workers get the claims from `lookup`. Claims with the same fixed cases share their cache.
    """
    batches: dict[Any, list[str]] = {}
    for claim in sorted((c for c in claims if c.built_in), key=lambda c: c.cases is None):
        batches.setdefault(getattr(claim.cases, "func", claim.id), []).append(claim.id)
    if len(batches) < MIN_SHARED or _cores() < 2:
        yield iter(())
        return
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    home = getattr(folder := storage_directory(intent_to_write=False), "path", folder)
    pool = None
    try:
        try:
            pool = ProcessPoolExecutor(_cores(), context, _start_worker, (home,))
            futures = [pool.submit(_batch, lookup, ids, thorough) for ids in batches.values()]
        except (OSError, NotImplementedError):  # the system allows no processes
            futures = []
        yield (future.result() for future in as_completed(futures))
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
            worker.join()
        if pool:  # its thread reaps the workers too, and may have got there first
            pool.shutdown(cancel_futures=True)


def judge_all(
    ordered: Sequence[Claim],
    thorough: bool = False,
    kernel: Kernel | None = None,
    arriving: Iterator[dict[str, Findings]] | None = None,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> dict[str, Result]:
    """Claims that each come after their premises. `arriving` is from `in_parallel`."""
    found: dict[str, Findings] = {}
    for batch in arriving or ():
        found |= batch
        advance(len(found), len(ordered))
    results: dict[str, Result] = {}
    for claim in ordered:
        results[claim.id] = judge(claim, results, thorough, kernel, found.get(claim.id))
        advance(len(found.keys() | results.keys()), len(ordered))
    return results
