"""Going through the smallest values of our strategies, wherever in a claim's inputs they occur.

A case is a list of choices, one for each such strategy that is drawn, and 0 picks its smallest
value. All cases with one choice other than 0 come first, then those with two, and so on.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from hypothesis import strategies as st

T = TypeVar("T")

MAX_SINGLE = 5000  # cases that vary one value
MAX_MIXED = 1000  # cases that vary several

_current: ContextVar["Walk | None"] = ContextVar("walk", default=None)


def smallest_first(
    smallest: Callable[[], Sequence[T]], random: st.SearchStrategy[T]
) -> st.SearchStrategy[T]:
    """`random`, except that a `Walk` goes through the values that `smallest` lists."""
    listed = cache(smallest)

    @st.composite
    def value(draw: st.DrawFn) -> T:
        walk = _current.get()
        return walk.choose(listed()) if walk and listed() else draw(random)

    return value()


class Walk:
    """`inputs` draws the present case, and `advance` moves on to the next."""

    def __init__(self, inputs: st.SearchStrategy[Any]) -> None:
        self.choices: tuple[int, ...] = ()
        self.sizes: list[int] = []
        self.pending: deque[tuple[int, ...]] = deque()
        self.room = {True: MAX_SINGLE, False: MAX_MIXED}
        self.complete = True

        @st.composite
        def present(draw: st.DrawFn) -> Any:
            self.sizes, token = [], _current.set(self)
            try:
                return draw(inputs)
            finally:
                _current.reset(token)

        self.inputs = present()

    def choose(self, values: Sequence[T]) -> T:
        position = len(self.sizes)
        self.sizes.append(len(values))
        return values[self.choices[position] % len(values) if position < len(self.choices) else 0]

    def advance(self) -> bool:
        single = not self.choices
        for position in range(len(self.choices), len(self.sizes)):
            stem = self.choices + (0,) * (position - len(self.choices))
            taken = min(self.sizes[position] - 1, self.room[single])
            self.room[single] -= taken
            self.complete &= taken == self.sizes[position] - 1
            self.pending.extend((*stem, choice) for choice in range(1, taken + 1))
        if not self.pending:
            return False
        self.choices = self.pending.popleft()
        return True
