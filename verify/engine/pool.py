"""Examining claims on several processes. What they leave undone, the caller does itself."""

import copyreg
import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from flint import arb, ctx, fmpq_poly
from hypothesis.configuration import set_hypothesis_home_dir

from ..cores import usable_cores
from .claim import Claim
from .judging import Findings, examine

Lookup = Callable[[], Mapping[str, Claim]]
Batch = dict[str, Findings]

MIN_BATCHES = 8  # fewer are not worth new processes
MAX_PROCESSES = 8  # with more, the longest claims set the time anyway


def _ball(middle: tuple[int, int], radius: tuple[int, int]) -> arb:
    with ctx.workprec(middle[0].bit_length() + 2):
        return arb(middle, radius)


def _pickled(x: arb) -> tuple[Any, ...]:
    if not x.is_finite():
        return arb, ("nan",)
    return _ball, tuple(tuple(map(int, part.man_exp())) for part in (x.mid(), x.rad()))


def _start_worker(home: str | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if home:
        set_hypothesis_home_dir(home)
    copyreg.pickle(arb, _pickled)
    copyreg.pickle(fmpq_poly, lambda polynomial: (fmpq_poly, (polynomial.coeffs(),)))


def _examined(lookup: Lookup, ids: list[str], thorough: bool) -> Batch:
    return {id: examine(lookup()[id], thorough) for id in ids}


def _batches(claims: Sequence[Claim]) -> list[list[str]]:
    """Built-in claims with the same fixed cases go together, so that they share their cache."""
    batches: dict[Any, list[str]] = {}
    for claim in sorted((c for c in claims if c.built_in), key=lambda c: c.cases is None):
        batches.setdefault(getattr(claim.cases, "func", claim.id), []).append(claim.id)
    return list(batches.values())


def _arriving(futures: list[Future[Batch]]) -> Iterator[Batch]:
    try:
        for future in as_completed(futures):
            yield future.result()
    except BrokenProcessPool:
        message = "a worker was killed, perhaps for lack of memory: this process does the rest"
        warnings.warn(message, stacklevel=1)


@contextmanager
def in_parallel(
    claims: Sequence[Claim], lookup: Lookup, thorough: bool, home: str | None = None
) -> Iterator[Iterator[Batch]]:
    """The findings for the built-in claims as they arrive, or none if processes cannot help.

    Workers get the claims from `lookup`. Hypothesis keeps its caches in `home`.
    """
    batches, processes = _batches(claims), min(MAX_PROCESSES, usable_cores())
    may_have_children = not multiprocessing.current_process().daemon
    if len(batches) < MIN_BATCHES or processes < 2 or not may_have_children:
        yield iter(())
        return
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = None
    try:
        try:
            pool = ProcessPoolExecutor(processes, context, _start_worker, (home,))
            futures = [pool.submit(_examined, lookup, ids, thorough) for ids in batches]
        except (OSError, NotImplementedError, BrokenProcessPool):  # the system allows no processes
            futures = []
        yield _arriving(futures)
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
            worker.join()
        if pool:  # its thread reaps the workers too, and may have got there first
            pool.shutdown(cancel_futures=True)
