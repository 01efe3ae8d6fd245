"""Sampling in turn, on threads, or on any executor."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Any
from uuid import uuid4

from ..reference import InputError, LimitError, inputs
from .arrays import Array
from .stages import Function, sample, spectra
from .transform import Transform, transform_for

Workers = int | Executor | None
Job = tuple[Array, Array | None, Array]  # z, the shift, and the residues that are wanted

MAX_WORKERS = 1024

_kept_transform = lru_cache(maxsize=1)(transform_for)


class _Threads(ThreadPoolExecutor):
    def submit(self, *task: Any, **keywords: Any) -> Future[Any]:
        try:
            return super().submit(*task, **keywords)
        except RuntimeError as error:
            raise LimitError(f"the system refuses so many workers: {error}") from None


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


def _results(pool: Executor, task: Callable[[Any], Array], jobs: Iterable[Any]) -> Iterator[Array]:
    pending: list[Future[Array]] = []
    try:
        pending.extend(pool.submit(_afresh, task, job, uuid4().hex) for job in jobs)
        while pending:
            yield pending[0].result()
            del pending[0]
    finally:
        for future in pending:
            future.cancel()


def mapped(task: Callable[[Any], Array], jobs: Iterable[Any], workers: Workers) -> Generator[Array]:
    """The result of each job, in order."""
    if isinstance(workers, Executor):
        yield from _results(workers, task, jobs)
    elif workers is None or workers == 1:
        yield from map(task, jobs)
    else:
        with _Threads(workers) as pool:
            yield from _results(pool, task, jobs)


def run(f: Function, N: int, jobs: Iterable[Job], workers: Workers) -> Generator[Array]:
    """The spectra of each job, in order."""
    if isinstance(workers, Executor):
        yield from _results(workers, partial(_remote_lattice, f, N), jobs)
        return
    transform = transform_for(N)
    task = partial(_lattice, f, transform)
    if workers is None or workers == 1:
        yield from map(task, jobs)
        return
    with _Threads(workers) as pool:
        pool.submit(transform.weights)  # R is odd, so this evens out the work of two threads
        yield from _results(pool, task, jobs)
