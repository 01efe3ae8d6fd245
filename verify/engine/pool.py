"""Examining claims on several processes. What they leave undone, the caller does itself."""

import copyreg
import gc
import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from flint import arb, fmpq_poly
from hypothesis.configuration import set_hypothesis_home_dir

from ...reference.balls import precision
from ..cores import usable_cores
from .claim import Claim
from .judging import Findings, examine
from .seeds import DEFAULT_SEED

Lookup = Callable[[], Mapping[str, Claim]]
Batch = dict[str, Findings]

MIN_BATCHES = 8  # fewer are not worth new processes
MAX_PROCESSES = 8  # with more, the longest claims set the time anyway
START_METHOD = "fork" if sys.platform == "linux" and hasattr(os, "fork") else "spawn"
COLLECT_AFTER = 100_000  # new objects, which is some 20 MB


def _ball(middle: tuple[int, int], radius: tuple[int, int]) -> arb:
    with precision(middle[0].bit_length() + 2):
        return arb(middle, radius)


def _pickled(x: arb) -> tuple[Any, ...]:
    if not x.is_finite():
        return arb, ("nan",)
    return _ball, tuple(tuple(map(int, part.man_exp())) for part in (x.mid(), x.rad()))


def pickled(batch: Batch) -> bytes:
    """For another process. FLINT's numbers cannot be pickled by themselves."""
    pickler = pickle.Pickler(stream := io.BytesIO())
    pickler.dispatch_table = copyreg.dispatch_table | {
        arb: _pickled,
        fmpq_poly: lambda polynomial: (fmpq_poly, (polynomial.coeffs(),)),
    }
    pickler.dump(batch)
    return stream.getvalue()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker(home: str | None) -> None:
    for name in ("SIGINT", "SIGHUP"):  # the parent decides what these mean
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.freeze()  # at Python's defaults, looking for garbage takes a tenth of the time
    gc.set_threshold(COLLECT_AFTER)
    if home:
        set_hypothesis_home_dir(home)


def _examined(lookup: Lookup, ids: list[str], thorough: bool, seed: int) -> bytes:
    # A new thread has a shallow stack. On the deep one inherited from pytest, CPython maps and
    # unmaps a block of frames at every few calls, which takes a fifth of the time.
    with ThreadPoolExecutor(1) as thread:
        found = thread.map(lambda id: (id, examine(lookup()[id], thorough, seed)), ids)
        return pickled(dict(found))


def _batches(claims: Sequence[Claim]) -> list[list[str]]:
    """Built-in claims with the same fixed cases go together, so that they share their cache.

    Those come first, and then the claims with the fewest cases, since their cases are slow.
    """
    batches: dict[Any, list[str]] = {}
    for claim in sorted((c for c in claims if c.built_in), key=lambda c: (not c.cases, c.examples)):
        batches.setdefault(getattr(claim.cases, "func", claim.id), []).append(claim.id)
    return list(batches.values())


def _arriving(futures: list[Future[bytes]]) -> Iterator[Batch]:
    try:
        for future in as_completed(futures):
            yield pickle.loads(future.result())
    except BrokenProcessPool:
        message = "a worker was killed, perhaps for lack of memory: this process does the rest"
        warnings.warn(message, stacklevel=1)


@contextmanager
def in_parallel(
    claims: Sequence[Claim],
    lookup: Lookup,
    thorough: bool,
    home: str | None = None,
    seed: int = DEFAULT_SEED,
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
    context = multiprocessing.get_context(START_METHOD)
    pool = None
    try:
        try:
            pool = ProcessPoolExecutor(processes, context, _start_worker, (home,))
            futures = [pool.submit(_examined, lookup, ids, thorough, seed) for ids in batches]
        except (OSError, NotImplementedError, BrokenProcessPool):  # the system allows no processes
            futures = []
        yield _arriving(futures)
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
            worker.join()
        if pool:  # its thread reaps the workers too, and may have got there first
            pool.shutdown(cancel_futures=True)
