"""The one seed behind every random choice of a search, in Hypothesis and in the claims' checks."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from importlib import import_module
from typing import Any

import hypothesis

from ...reference.inputs import integer

DEFAULT_SEED = 0
MAX_SEED = 2**128 - 1  # the range of the seeds that Hypothesis itself prints
TESTED_HYPOTHESIS = "6.177.3"  # what a warning advises if a later version has changed
PROVIDERS = "hypothesis.internal.conjecture.providers"
DRAWS_CONSTANTS_SINCE = (6, 131, 1)
HAS_CONSTANTS_CLASS_SINCE = (6, 131, 9)  # before, a dict held a set for each type

_seed = ContextVar("seed", default=DEFAULT_SEED)


def checked_seed(seed: object) -> int:
    """Return `seed` as an int, and raise InputError unless it is an integer from 0 to 2¹²⁸ − 1."""
    return integer(seed, "the seed", 0, MAX_SEED)


def current_seed() -> int:
    """Return the seed of the search that is running, or the default seed outside a search.

    A check that draws random numbers itself must mix this into its generator and its cache keys.
    """
    return _seed.get()


def _replace_constants(providers: Any, source: Any) -> None:
    """Make Hypothesis's module `providers` get its constants by calling `source`."""
    providers.CONSTANTS_CACHE.cache.clear()
    providers._get_local_constants = source


@contextmanager
def _without_source_constants() -> Iterator[None]:
    """Keep Hypothesis from drawing literals that it finds in source files, inside the block.

    Hypothesis collects them from imported modules outside site-packages. A seed would then give
    other cases after any import or edit. There is no public switch for this feature, so we replace
    a private function, and warn if Hypothesis has changed its private names.
    """
    with ExitStack() as restoring:
        if hypothesis.__version_info__ >= DRAWS_CONSTANTS_SINCE:
            try:
                providers = import_module(PROVIDERS)
                original = providers._get_local_constants
                has_class = hypothesis.__version_info__ >= HAS_CONSTANTS_CLASS_SINCE
                no_constants = providers.Constants() if has_class else defaultdict(set)
                _replace_constants(providers, lambda *arguments, **keywords: no_constants)
                restoring.callback(_replace_constants, providers, original)
            except (ImportError, AttributeError, TypeError):
                warnings.warn(
                    f"with Hypothesis {hypothesis.__version__}, a seed may give other cases after "
                    f"an import or an edit. Install hypothesis=={TESTED_HYPOTHESIS}",
                    stacklevel=1,
                )
        yield


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Make `seed` the current seed inside the block, and make Hypothesis's draws reproducible."""
    token = _seed.set(seed)
    try:
        with _without_source_constants():
            yield
    finally:
        _seed.reset(token)
