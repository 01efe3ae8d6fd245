"""Sampling in turn, on threads, or on any executor."""

import pickle
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import lru_cache, partial
from multiprocessing.reduction import ForkingPickler
from typing import Any
from uuid import uuid4

from ..reference import InputError, LimitError, inputs
from ..reference.balls import giving_way
from .arrays import Array
from .stages import Function, sample, spectra
from .transform import Transform, transform_for

Workers = int | Executor | None
Job = tuple[Array, Array | None, Array]  # z, the shift, and the residues that are wanted

MAX_WORKERS = 1024
IMPORTABLE = (
    "Other processes cannot get a lambda, a nested function or one that was typed in a notebook. "
    "Define f at the top level of a module and import it, or use threads with workers=4"
)

_kept_transform = lru_cache(maxsize=1)(transform_for)


class _Threads(ThreadPoolExecutor):
    def submit(self, *task: Any, **keywords: Any) -> Future[Any]:
        try:
            return super().submit(*task, **keywords)
        except RuntimeError as error:
            raise LimitError(f"the system refuses so many workers: {error}") from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with giving_way():
            super().shutdown(wait, cancel_futures=cancel_futures)


class BrokenPool(InputError, BrokenProcessPool):
    """A process of the user's pool has ended."""


def checked_workers(workers: object) -> Workers:
    if workers is None or isinstance(workers, Executor):
        return workers
    if hasattr(workers, "get_executor"):
        raise InputError("workers must be a count or an Executor: pass client.get_executor()")
    return inputs.integer(workers, "workers", 1, MAX_WORKERS)


def _lattice(f: Function, transform: Transform, job: Job) -> Array:
    z, shift, classes = job
    return spectra(transform, sample(f, transform, z, shift), classes)


def _remote_lattice(f: Function, N: int, job: Job) -> Array:
    """A worker builds the tables for N itself, and keeps them for its next lattice."""
    return _lattice(f, _kept_transform(N), job)


def _afresh(task: Callable[[Any], Array], job: Any, token: str) -> Array:
    """The token is new each time, so that an executor like Dask's cannot reuse an old result."""
    return task(job)


def _packed(task: Callable[[Any], Array]) -> Callable[[Any], Array]:
    """A task that the worker unpickles itself. If the pool did, a failure would break it."""
    try:
        return partial(_unpacked, bytes(ForkingPickler.dumps(task)))
    except Exception as error:
        raise InputError(f"f cannot be sent to a process pool: {error}. {IMPORTABLE}") from error


def _unpacked(task: bytes, job: Any) -> Array:
    try:
        loaded = pickle.loads(task)
    except Exception as error:
        raise InputError(f"a process of the pool cannot load f: {error}. {IMPORTABLE}") from error
    return loaded(job)


def _results(pool: Executor, task: Callable[[Any], Array], jobs: Iterable[Any]) -> Iterator[Array]:
    pending: list[Future[Array]] = []
    try:
        for job in jobs:
            sent = _packed(task) if isinstance(pool, ProcessPoolExecutor) else task
            pending.append(pool.submit(_afresh, sent, job, uuid4().hex))
        while pending:
            with giving_way():
                result = pending[0].result()
            yield result
            del pending[0]
    except BrokenProcessPool as error:
        raise BrokenPool(
            "a process of the pool has ended, so make a new pool. If the process did not run out "
            "of memory or crash in f, it could not start: run a script file, with its work under "
            '`if __name__ == "__main__":`, or use threads with workers=4'
        ) from error
    finally:
        for future in pending:
            future.cancel()


def mapped(
    task: Callable[[Any], Array],
    jobs: Iterable[Any],
    workers: Workers,
    warm_up: Callable[[], object] = lambda: None,
) -> Generator[Array]:
    """The result of each job, in order. On our own threads, `warm_up` runs beside the first."""
    if isinstance(workers, Executor):
        yield from _results(workers, task, jobs)
    elif workers is None or workers == 1:
        yield from map(task, jobs)
    else:
        with _Threads(workers) as pool:
            pool.submit(warm_up)
            yield from _results(pool, task, jobs)


def run(f: Function, N: int, jobs: Iterable[Job], workers: Workers) -> Generator[Array]:
    """The spectra of each job, in order."""
    if isinstance(workers, Executor):
        return mapped(partial(_remote_lattice, f, N), jobs, workers)
    transform = transform_for(N)
    # R is odd, so making the weights evens out the work of two threads.
    return mapped(partial(_lattice, f, transform), jobs, workers, transform.weights)
