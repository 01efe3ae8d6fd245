"""A Hypothesis backend that draws from any strategy with primitive choices that we dictate.

Hypothesis builds every value from a few primitive choices, such as an integer in a range. Its
interface for other backends lets us make those choices. So we can change one part of a case and
keep the others, and the strategy itself guarantees that the result is within its ranges.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from random import Random
from typing import Any, NamedTuple

from hypothesis.control import current_build_context
from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS, PrimitiveProvider

BACKEND = "medianlattice"
STRING_SEEDS = 2**16  # a string or a byte string is generated from a seed below this number
SPARE_LENGTH = 8  # how much longer than its minimum length such a string may be

# The path to a choice in the tree of nested strategies. Unlike a position in the sequence of all
# choices, it stays the same when a list elsewhere in the case grows.
Place = tuple[int, ...]


class Range(NamedTuple):
    """The values that a primitive choice allows, from `low` to `high`. An end may be infinite."""

    low: float
    high: float
    is_integer: bool = True
    probability: float | None = None  # of the value 1, if the choice is between true and false

    def clamped(self, value: Any) -> Any:
        """Return the number in this range that is nearest to `value`."""
        number = round(value) if self.is_integer else float(value)
        return min(max(number, self.low), self.high)


class Choice(NamedTuple):
    """A primitive choice that was made: the range that it allowed, and the value taken."""

    range: Range
    value: Any


Choices = dict[Place, Choice]


class Plan(NamedTuple):
    """Instructions for the choices of one case.

    `kept` has the values for some places. For a choice at any other place, `fill` is called with
    the allowed range and returns the value.
    """

    kept: Mapping[Place, Any]
    fill: Callable[[Range], Any]


class Director:
    """The link between the search and the backend.

    The backend calls `next_plan` at the start of each case, and stores the choices of that case in
    `made`.
    """

    def __init__(self, next_plan: Callable[[], Plan]) -> None:
        self.next_plan = next_plan
        self.plan: Plan | None = None  # None while Hypothesis shrinks, and so chooses for itself
        self.made: Choices = {}


_director: ContextVar[Director] = ContextVar("director")


class Provider(PrimitiveProvider):
    """The backend itself, which makes each primitive choice as the director's plan says."""

    def __init__(self, conjecturedata: Any, /) -> None:
        super().__init__(conjecturedata)
        self._place = [0]

    @contextmanager
    def per_test_case_context_manager(self) -> Iterator[None]:
        director = _director.get()
        director.plan = director.next_plan()
        director.made, self._place = {}, [0]
        try:
            yield
        finally:
            director.plan = None

    def span_start(self, label: int, /) -> None:
        self._place.append(0)

    def span_end(self, discard: bool, /) -> None:
        if len(self._place) > 1:
            self._place.pop()
            self._place[-1] += 1

    def _choose(self, allowed: Range) -> Any:
        """Return the value of the next primitive choice, clamped to `allowed`, and record it.

        If the director's plan keeps a value for this place in the tree of nested strategies, that
        value is used. Otherwise the plan's function `fill` supplies one.
        """
        director, place = _director.get(), tuple(self._place)
        assert director.plan is not None
        kept, fill = director.plan
        value = allowed.clamped(kept[place] if place in kept else fill(allowed))
        director.made[place] = Choice(allowed, value)
        self._place[-1] += 1
        return value

    def draw_boolean(self, p: float = 0.5) -> bool:
        return bool(self._choose(Range(int(p >= 1), int(p > 0), probability=p)))

    def draw_integer(self, min_value: Any = None, max_value: Any = None, **hints: Any) -> int:
        low = -math.inf if min_value is None else min_value
        return self._choose(Range(low, math.inf if max_value is None else max_value))

    def draw_float(self, **limits: Any) -> float:
        allowed = Range(limits["min_value"], limits["max_value"], is_integer=False)
        value, least = self._choose(allowed), limits["smallest_nonzero_magnitude"]
        return allowed.clamped(0.0) if abs(value) < least else value

    def _indices(self, count: int, min_size: int, max_size: int) -> list[int]:
        """Return a random list of `min_size` to `max_size` integers from 0 to `count` − 1.

        The list is generated from one seed, so it takes only one primitive choice. Its length
        exceeds `min_size` by at most `SPARE_LENGTH` (8), and it is empty if `count` is 0.
        """
        rng = Random(self._choose(Range(0, STRING_SEEDS - 1)))
        length = rng.randint(min_size, min(max_size, min_size + SPARE_LENGTH)) if count else 0
        return [rng.randrange(count) for _ in range(length)]

    def draw_string(self, intervals: Any, *, min_size: int = 0, max_size: int = 2**32) -> str:
        return "".join(chr(intervals[i]) for i in self._indices(len(intervals), min_size, max_size))

    def draw_bytes(self, min_size: int = 0, max_size: int = 2**32) -> bytes:
        return bytes(self._indices(256, min_size, max_size))


AVAILABLE_PROVIDERS[BACKEND] = f"{__name__}.{Provider.__name__}"


@contextmanager
def directed(director: Director) -> Iterator[None]:
    """Make Hypothesis take each case's primitive choices from `director`, inside the block.

    This affects only the tests that run with this module's backend, `BACKEND`.
    """
    token = _director.set(director)
    try:
        yield
    finally:
        _director.reset(token)


def current_values() -> Sequence[Any]:
    """Return the values of the choices that Hypothesis has made for the current case, in order.

    This reads private attributes of Hypothesis. If their names change, the result is an empty list,
    and hill climbing only loses some of its starting points.
    """
    try:
        return [node.value for node in current_build_context().data.nodes if not node.was_forced]
    except AttributeError:
        return []
