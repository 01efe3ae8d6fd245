"""The limit on work.

A task counts its own steps, and starts with nothing remembered. So the count is the same on every
machine and on every call.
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
    typed: dict[Any, str]  # for parts of the formula, the text that they came from
    steps: int = 0
    results: dict[Any, Any] = field(default_factory=dict)


current: ContextVar[Task] = ContextVar("task")


@contextmanager
def task(typed: dict[Any, str] | None = None) -> Iterator[None]:
    token = current.set(Task({} if typed is None else typed))
    try:
        with precision(BITS):
            yield
    except RecursionError:
        raise LimitError("the formula is nested too deeply: simplify it") from None
    finally:
        current.reset(token)


def spend(steps: int) -> None:
    """Counts work that is about to be done. Outside a task, sizes are limited instead."""
    if (running := current.get(None)) is not None:
        running.steps += steps
        if running.steps > MAX_STEPS:
            raise LimitError(
                f"the formula needs more than {MAX_STEPS} steps of exact work, which is the limit: "
                "use lower powers, or fewer different factors"
            )


def remembered(function: Function) -> Function:
    """Caches a function's results until the task ends."""

    @wraps(function)
    def cached(*arguments: Any) -> Any:
        results, key = current.get().results, (function, arguments)
        if key not in results:
            results[key] = function(*arguments)
        return results[key]

    return cached  # type: ignore[return-value]
