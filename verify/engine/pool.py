"""Examining the built-in claims in parallel processes. The caller examines any that are left."""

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

MIN_BATCHES = 8  # fewer batches are not worth new processes
MAX_PROCESSES = 8  # with more processes, the slowest claims set the time anyway
START_METHOD = "fork" if sys.platform == "linux" and hasattr(os, "fork") else "spawn"
COLLECT_AFTER = 100_000  # new objects between garbage collections, which is some 20 MB


def _rebuild_ball(middle: tuple[int, int], radius: tuple[int, int]) -> arb:
    """Return the ball with this midpoint and radius, each given as (mantissa, exponent)."""
    with precision(middle[0].bit_length() + 2):
        return arb(middle, radius)


def _reduce_ball(x: arb) -> tuple[Any, ...]:
    """Return the function and the arguments with which pickle rebuilds the ball `x`."""
    if not x.is_finite():
        return arb, ("nan",)
    return _rebuild_ball, tuple(tuple(map(int, part.man_exp())) for part in (x.mid(), x.rad()))


def pickled(batch: Batch) -> bytes:
    """Return `batch`, a worker's findings by claim id, pickled for another process.

    The findings may hold FLINT's balls and polynomials, which `pickle.dumps` cannot handle.
    """
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.dispatch_table = copyreg.dispatch_table | {
        arb: _reduce_ball,
        fmpq_poly: lambda polynomial: (fmpq_poly, (polynomial.coeffs(),)),
    }
    pickler.dump(batch)
    return stream.getvalue()


def _end_with_parent() -> None:
    """Wait until the parent process has ended, and then end this worker process."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker(home: str | None) -> None:
    """Prepare a new worker process to examine claims.

    The worker ignores Ctrl-C and a closed terminal, ends when its parent ends, and collects garbage
    less often. If `home` is given, Hypothesis keeps its caches in that folder.
    """
    for name in ("SIGINT", "SIGHUP"):  # the parent decides what these mean
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.freeze()  # at Python's defaults, looking for garbage takes a tenth of the time
    gc.set_threshold(COLLECT_AFTER)
    if home:
        set_hypothesis_home_dir(home)


def _examine_batch(lookup: Lookup, ids: list[str], thorough: bool, seed: int) -> bytes:
    """Run the search and the solvers on the claims with these `ids`, in a worker process.

    `lookup()` gives all claims by id. Return a pickled dictionary from each id to the pair of the
    search's evidence and the outcomes of the solver's steps.
    """
    # A new thread has a shallow stack. On the deep one inherited from pytest, CPython maps and
    # unmaps a block of frames at every few calls, which takes a fifth of the time.
    with ThreadPoolExecutor(1) as thread:
        found = thread.map(lambda id: (id, examine(lookup()[id], thorough, seed)), ids)
        return pickled(dict(found))


def _batches(claims: Sequence[Claim]) -> list[list[str]]:
    """Return the ids of the built-in claims among `claims`, in batches for one worker each.

    Claims whose `cases` are partial applications of one function form one batch, so that they share
    a cache of random draws. Every other claim is a batch by itself. Batches with fixed `cases` come
    first. The others follow by increasing `examples`, since a claim with few has slow cases.
    """
    batches: dict[Any, list[str]] = {}
    for claim in sorted((c for c in claims if c.built_in), key=lambda c: (not c.cases, c.examples)):
        batches.setdefault(getattr(claim.cases, "func", claim.id), []).append(claim.id)
    return list(batches.values())


def _arriving(futures: list[Future[bytes]]) -> Iterator[Batch]:
    """Yield the findings of each batch as it finishes. Warn and stop if a worker is killed."""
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
    """Start examining the built-in `claims` in worker processes, and stop these after the block.

    The block gets an iterator that yields a dictionary whenever a worker finishes a batch of
    claims. The dictionary maps each id to the search's evidence and the outcomes of the solver's
    steps. The iterator is empty if processes would not help, or cannot be started. A worker calls
    `lookup` to get the claims by id. Hypothesis keeps its caches in the folder `home`.
    """
    batches, processes = _batches(claims), min(MAX_PROCESSES, usable_cores())
    may_have_children = not multiprocessing.current_process().daemon
    if len(batches) < MIN_BATCHES or processes < 2 or not may_have_children:
        yield iter(())
        return
    earlier_children = set(multiprocessing.active_children())
    context = multiprocessing.get_context(START_METHOD)
    pool = None
    try:
        try:
            pool = ProcessPoolExecutor(processes, context, _start_worker, (home,))
            futures = [pool.submit(_examine_batch, lookup, ids, thorough, seed) for ids in batches]
        except (OSError, NotImplementedError, BrokenProcessPool):  # the system allows no processes
            futures = []
        yield _arriving(futures)
    finally:
        for worker in set(multiprocessing.active_children()) - earlier_children:
            worker.terminate()
            worker.join()
        if pool:  # its thread reaps the workers too, and may have got there first
            pool.shutdown(cancel_futures=True)
