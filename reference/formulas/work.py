"""The limit on the work of an exact computation with a formula, counted in steps.

A task is one such computation. It counts its own steps, and starts with an empty cache. So the
count is the same on every machine and on every call.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar

from ..balls import precision
from ..inputs import LimitError

MAX_STEPS = 3_000_000  # in one task; a step takes a few microseconds
BITS = 256  # the working precision of a task, which settles all but the closest calls

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass
class Task:
    """The state of one computation: the steps counted so far, and the cached results."""

    typed: dict[Any, str]  # for parts of the formula, the text that they came from
    steps: int = 0
    results: dict[Any, Any] = field(default_factory=dict)


current: ContextVar[Task] = ContextVar("task")


@contextmanager
def task(typed: dict[Any, str] | None = None) -> Iterator[None]:
    """Run the block as a new task: a computation with its own count of steps and its own cache.

    Arb's precision in the block is BITS (256) bits. `typed` maps parts of the formula to the text
    that they came from, which error messages quote. A RecursionError in the block becomes a
    LimitError.
    """
    token = current.set(Task({} if typed is None else typed))
    try:
        with precision(BITS):
            yield
    except RecursionError:
        raise LimitError("the formula is nested too deeply: simplify it") from None
    finally:
        current.reset(token)


def spend(steps: int) -> None:
    """Add `steps` to the running computation's count, and raise LimitError beyond MAX_STEPS.

    The limit is 3 million, and a step takes a few microseconds. Call this before the work is done.
    Outside a `with task()` block it does nothing: there the sizes of the inputs are limited
    instead.
    """
    running = current.get(None)
    if running is not None:
        running.steps += steps
        if running.steps > MAX_STEPS:
            raise LimitError(
                f"the formula needs more than {MAX_STEPS} steps of exact work, which is the limit: "
                "use lower powers, or fewer different factors"
            )


def cached_in_task(function: Function) -> Function:
    """Return `function` with a cache of its results, which lasts until `with task()` ends.

    The returned function may be called only inside such a block, and only with positional, hashable
    arguments.
    """

    @wraps(function)
    def cached(*arguments: Any) -> Any:
        results, key = current.get().results, (function, arguments)
        if key not in results:
            results[key] = function(*arguments)
        return results[key]

    return cached  # type: ignore[return-value]
