"""Enumerating the cases that consist of the smallest values of our Hypothesis strategies.

The strategies may occur anywhere in a claim's inputs. A case is a list of choices, one for each
such strategy that is drawn, and 0 picks its smallest value. All cases with one choice other than 0
come first, then those with two, and so on.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from hypothesis import strategies as st

T = TypeVar("T")

MAX_SINGLE = 5000  # the limit on cases with one choice other than 0
MAX_MIXED = 1000  # the limit on cases with several such choices

_current: ContextVar["Walk | None"] = ContextVar("walk", default=None)


def smallest_first(
    smallest: Callable[[], Sequence[T]], random: st.SearchStrategy[T]
) -> st.SearchStrategy[T]:
    """Return a strategy that draws from `random`, except while small cases are enumerated.

    During such an enumeration, a `Walk`, successive cases take the values of the list `smallest()`
    in order. If that list is empty, they still draw from `random`.
    """
    listed = cache(smallest)

    @st.composite
    def value(draw: st.DrawFn) -> T:
        walk = _current.get()
        return walk.choose(listed()) if walk and listed() else draw(random)

    return value()


class Walk:
    """An enumeration of the smallest cases of a strategy.

    The strategy `self.inputs` draws the current case, and `advance` moves on to the next.
    """

    def __init__(self, inputs: st.SearchStrategy[Any]) -> None:
        self.choices: tuple[int, ...] = ()
        self.sizes: list[int] = []  # the number of values for each choice of the current case
        self.pending: deque[tuple[int, ...]] = deque()
        self.room = {True: MAX_SINGLE, False: MAX_MIXED}  # cases left, by `is_single`
        self.complete = True  # until a limit makes the walk skip a case

        @st.composite
        def present(draw: st.DrawFn) -> Any:
            self.sizes, token = [], _current.set(self)
            try:
                return draw(inputs)
            finally:
                _current.reset(token)

        self.inputs = present()

    def choose(self, values: Sequence[T]) -> T:
        """Return the entry of `values` that the current case picks for the next strategy drawn.

        A case is a tuple of indices, one for each call of this method. Past its end, the index is
        0.
        """
        position = len(self.sizes)
        self.sizes.append(len(values))
        return values[self.choices[position] % len(values) if position < len(self.choices) else 0]

    def advance(self) -> bool:
        """Move on to the next case of the enumeration, and return False if there is none.

        The current case must have been drawn from `self.inputs`. Only that reveals which strategies
        it uses, and so which cases can follow it.
        """
        is_single = not self.choices
        for position in range(len(self.choices), len(self.sizes)):
            prefix = self.choices + (0,) * (position - len(self.choices))
            taken = min(self.sizes[position] - 1, self.room[is_single])
            self.room[is_single] -= taken
            self.complete &= taken == self.sizes[position] - 1
            self.pending.extend((*prefix, choice) for choice in range(1, taken + 1))
        if not self.pending:
            return False
        self.choices = self.pending.popleft()
        return True
