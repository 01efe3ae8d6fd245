"""One seed for every random choice of a search, Hypothesis's and the checks' own."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from hypothesis.internal.conjecture import providers

from ...reference.inputs import integer

DEFAULT_SEED = 0
MAX_SEED = 2**128 - 1  # the range of the seeds that Hypothesis itself prints

_seed = ContextVar("seed", default=DEFAULT_SEED)


def checked_seed(seed: object) -> int:
    return integer(seed, "the seed", 0, MAX_SEED)


def current_seed() -> int:
    """For a check that draws by itself. It must mix this into its generator and its cache keys."""
    return _seed.get()


@contextmanager
def _without_source_constants() -> Iterator[None]:
    """Hypothesis also draws the literals that it finds in imported modules outside site-packages.

    A seed would then mean other cases after any import or edit. There is no public switch for it.
    """
    internals: Any = providers
    if (original := getattr(internals, "_get_local_constants", None)) is None:  # before 6.131
        yield
        return
    none = internals.Constants()
    internals._get_local_constants = lambda: none
    internals.CONSTANTS_CACHE.cache.clear()
    try:
        yield
    finally:
        internals._get_local_constants = original
        internals.CONSTANTS_CACHE.cache.clear()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    token = _seed.set(seed)
    try:
        with _without_source_constants():
            yield
    finally:
        _seed.reset(token)
