"""Running the sampling of f serially, on threads, or on an executor that the user provides."""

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
IMPORT_HINT = (
    "Other processes cannot import a lambda, a nested function or a function from a notebook. "
    "Define f at the top level of a module and import it, or use threads with workers=4"
)

_cached_transform = lru_cache(maxsize=1)(transform_for)


class _Threads(ThreadPoolExecutor):
    """A thread pool that raises LimitError if the system cannot start a thread.

    While it waits for its threads to end, it releases the lock on Arb's precision, which they may
    need.
    """

    def submit(self, *task: Any, **keywords: Any) -> Future[Any]:
        try:
            return super().submit(*task, **keywords)
        except RuntimeError as error:
            raise LimitError(f"the system refuses so many workers: {error}") from None

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with giving_way():
            super().shutdown(wait, cancel_futures=cancel_futures)


class BrokenPool(InputError, BrokenProcessPool):
    """The error for a process pool of the user's in which a process has died."""


def checked_workers(workers: object) -> Workers:
    """Return `workers` if it is None, an Executor or from 1 to 1024 threads, or else raise."""
    if workers is None or isinstance(workers, Executor):
        return workers
    if hasattr(workers, "get_executor"):
        raise InputError("workers must be a count or an Executor: pass client.get_executor()")
    return inputs.integer(workers, "workers", 1, MAX_WORKERS)


def _lattice_spectra(f: Function, transform: Transform, job: Job) -> Array:
    """Sample f on one lattice, and return the DFT of the samples, divided by N, at some residues.

    `job` holds the generating vector, the shift or None, and those residues. The result has a
    column for each residue. It has one row for real samples, and two for complex samples: the DFTs
    of their real and imaginary parts. `transform` is the algorithm for the DFT of length N.
    """
    z, shift, wanted_residues = job
    return spectra(transform, sample(f, transform, z, shift), wanted_residues)


def _remote_spectra(f: Function, N: int, job: Job) -> Array:
    """Sample f on one lattice and return its DFT, on a worker that may be in another process.

    `job` holds the generating vector, the shift or None, and the residues at which the DFT is
    wanted. The result is that of `_lattice_spectra`: a row of the DFT divided by N, or two rows for
    the real and imaginary parts of complex samples. The worker builds the DFT's tables for N
    itself, and keeps them for its next lattice.
    """
    return _lattice_spectra(f, _cached_transform(N), job)


def _run_uncached(task: Callable[[Any], Array], job: Any, token: str) -> Array:
    """Return task(job), ignoring `token`.

    The caller passes a new token each time, so that an executor like Dask's cannot reuse an old
    result.
    """
    return task(job)


def _pickled_task(task: Callable[[Any], Array]) -> Callable[[Any], Array]:
    """Return a function that does what `task` does, but holds it pickled until it is called.

    If a process pool failed to unpickle the task itself, the whole pool would break. This way the
    failure is an ordinary exception. Raise InputError if `task` cannot be pickled.
    """
    try:
        return partial(_run_pickled, bytes(ForkingPickler.dumps(task)))
    except Exception as error:
        raise InputError(f"f cannot be sent to a process pool: {error}. {IMPORT_HINT}") from error


def _run_pickled(task: bytes, job: Any) -> Array:
    """Unpickle the function `task` and return its result for `job`, or raise InputError."""
    try:
        loaded = pickle.loads(task)
    except Exception as error:
        raise InputError(f"a process of the pool cannot load f: {error}. {IMPORT_HINT}") from error
    return loaded(job)


def _results(pool: Executor, task: Callable[[Any], Array], jobs: Iterable[Any]) -> Iterator[Array]:
    """Submit all `jobs` to `pool`, and yield task(job) for each of them in order.

    If a job fails or the generator is closed, the jobs that have not started are cancelled.
    """
    pending: list[Future[Array]] = []
    try:
        for job in jobs:
            sent = _pickled_task(task) if isinstance(pool, ProcessPoolExecutor) else task
            pending.append(pool.submit(_run_uncached, sent, job, uuid4().hex))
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
    """Yield task(job) for each of the `jobs`, in order.

    `workers` is an Executor, a number of threads, or None to run serially. If it is a number above
    1, `warm_up` is also called on one of the threads, alongside the first jobs.
    """
    if isinstance(workers, Executor):
        yield from _results(workers, task, jobs)
    elif workers is None or workers == 1:
        yield from map(task, jobs)
    else:
        with _Threads(workers) as pool:
            pool.submit(warm_up)
            yield from _results(pool, task, jobs)


def run(f: Function, N: int, jobs: Iterable[Job], workers: Workers) -> Generator[Array]:
    """Return a generator that samples f on each job's lattice, and yields its DFT, in order.

    A job holds a generating vector, a shift or None, and the residues at which the DFT is wanted.
    Each result is the DFT divided by N, with a column for each residue. It has one row for real
    samples, and two for the real and imaginary parts of complex samples. `workers` is an Executor,
    a number of threads, or None to run serially.
    """
    if isinstance(workers, Executor):
        return mapped(partial(_remote_spectra, f, N), jobs, workers)
    transform = transform_for(N)
    # R is odd, so one of two threads has a lattice less to do. It computes the transform's weights.
    return mapped(partial(_lattice_spectra, f, transform), jobs, workers, transform.weights)
