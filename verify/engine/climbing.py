"""Hill climbing on the ratio left/right of a claim's inequality, toward a counterexample.

A false bound usually fails in a small region at an edge of its ranges, which random draws miss.
Each step changes one of the primitive choices from which Hypothesis builds a case (see choices.py).
Floats only steer here. The claim's own exact comparison decides each case.
"""

import math
from collections.abc import Callable, Generator, Sequence
from random import Random
from typing import Any, NamedTuple

from .choices import Choice, Choices, Plan, Range

EXPLORING_SHARE = 1 / 4  # the share of the steps for corners and random cases, before any climb
# A climb ends after this many steps per choice without a gain. One step in four jumps to an end of
# the range, and one in four to a random value in it.
PATIENCE = 8
MOST_REPEATS = 200  # after so many repeated proposals in a row, little is left to try
# On an unbounded range, a new value is within 2 to this power of the value nearest to 0. Later
# steps scale with the value.
UNBOUNDED_BITS = 10
NO_RATIO = -math.inf  # for a case that has no ratio, so that any other case is better


class Tried(NamedTuple):
    """A case that was evaluated: its ratio left/right, and the choices that built it."""

    ratio: float
    choices: Choices


Steps = Generator[Plan, Tried, None]  # yields plans, and is sent the outcome of each


def _is_bounded(allowed: Range) -> bool:
    return allowed.low > -math.inf and allowed.high < math.inf


def _anywhere(allowed: Range, rng: Random) -> Any:
    """Return a random value from the range `allowed` of a number that Hypothesis draws.

    The value is uniform on a bounded range. For a Boolean it is 1 with `allowed.probability`, and
    otherwise 0. On an unbounded range, it lies a log-uniform distance of up to 2¹⁰ from the allowed
    value nearest to 0, on either side, so the caller must clamp it to the range.
    """
    if allowed.probability is not None:
        return int(rng.random() < allowed.probability)
    if not _is_bounded(allowed):
        origin = allowed.clamped(0)
        return origin + rng.choice([-1, 1]) * round(2 ** rng.uniform(-1, UNBOUNDED_BITS))
    if allowed.is_integer:
        return rng.randint(int(allowed.low), int(allowed.high))
    share = rng.random()
    return (1 - share) * allowed.low + share * allowed.high


def _at_an_end(allowed: Range, rng: Random) -> Any:
    """Return one of the two ends of `allowed` at random, or a random value for an infinite end."""
    end = rng.choice([allowed.low, allowed.high])
    return end if abs(end) < math.inf else _anywhere(allowed, rng)


def _nearby(choice: Choice, rng: Random) -> Any:
    """Return the value of `choice` plus a random step, not yet clamped to its range.

    The logarithm of the step's length is uniform, so that all scales are tried.
    """
    allowed, value = choice
    width = allowed.high - allowed.low if _is_bounded(allowed) else abs(value) + 2
    if allowed.is_integer:
        step = rng.getrandbits(rng.randrange(int(width).bit_length())) + 1
    else:
        step = min(width, abs(value) + 2**UNBOUNDED_BITS) * 2 ** -rng.uniform(1, UNBOUNDED_BITS)
    return value + rng.choice([-1, 1]) * step


def _moved(choice: Choice, rng: Random) -> Any:
    """Return a random new value for `choice`, not yet clamped to its range.

    A Boolean is flipped. Any other value moves nearby with probability 1/2, and otherwise to an end
    of its range or anywhere in it.
    """
    if choice.range.probability is not None:
        return 1 - choice.value
    if rng.random() < 1 / 2:
        return _nearby(choice, rng)
    return rng.choice([_at_an_end, _anywhere])(choice.range, rng)


def _values(choices: Choices) -> dict[Any, Any]:
    return {place: choice.value for place, choice in choices.items()}


class Climber:
    """A hill climb with restarts, whose method `steps` proposes up to `budget` cases.

    Each of the `starts` lists the values of the choices of a promising case, in the order drawn.
    """

    def __init__(self, starts: Sequence[Sequence[Any]], budget: int, seed: int) -> None:
        self.starts, self.budget, self.rng = starts, budget, Random(seed)
        self.tried: list[Tried] = []
        self._seen: set[frozenset[Any]] = set()
        self._repeats = 0

    def _fill(self, allowed: Range) -> Any:
        return _anywhere(allowed, self.rng)

    def _corner(self, allowed: Range) -> Any:
        return _at_an_end(allowed, self.rng)

    def _replaying(self, values: Sequence[Any]) -> Callable[[Range], Any]:
        """Return a function from a choice's range to its value, which hands out `values` in order.

        Once `values` is used up, and in place of any entry that is not a finite number, the
        function returns a random value for the range.
        """
        remaining = iter(values)

        def fill(allowed: Range) -> Any:
            value = next(remaining, None)
            is_number = isinstance(value, int) or (
                isinstance(value, float) and math.isfinite(value)
            )
            return value if is_number else self._fill(allowed)

        return fill

    @property
    def _may_continue(self) -> bool:
        return len(self.tried) < self.budget and self._repeats < MOST_REPEATS

    def _is_new(self, values: dict[Any, Any]) -> bool:
        """Record the case with these `values`, and return whether it was not recorded before.

        `values` maps the place of each of Hypothesis's primitive choices in the case to its value.
        """
        key = frozenset(values.items())
        self._repeats = self._repeats + 1 if key in self._seen else 0
        self._seen.add(key)
        return self._repeats == 0

    def _try_new_case(self, fill: Callable[[Range], Any]) -> Generator[Plan, Tried, Tried]:
        """Yield the plan for one case, in which `fill(range)` gives the value of every choice.

        The caller sends back the outcome: the case's ratio left/right, and the choices that built
        it. That outcome is recorded and returned.
        """
        outcome = yield Plan({}, fill)
        self.tried.append(outcome)
        self._is_new(_values(outcome.choices))
        return outcome

    def _climb(self, best: Tried) -> Steps:
        """Yield plans that each change one choice of the best case so far, starting at `best`.

        The caller sends back the outcome of each, and a larger ratio left/right is better. A move
        that leaves the ratio unchanged is kept, so that the climb can cross plateaus. The climb
        ends when the budget of cases is used up, or after `PATIENCE` (8) steps per changeable
        choice with no gain.
        """
        steps_without_gain = 0
        while self._may_continue:
            movable = [
                place for place, (range, _) in best.choices.items() if range.low < range.high
            ]
            if steps_without_gain >= PATIENCE * len(movable):
                return
            steps_without_gain += 1
            place = self.rng.choice(movable)
            choice = best.choices[place]
            values = _values(best.choices) | {place: choice.range.clamped(_moved(choice, self.rng))}
            if not self._is_new(values):
                continue
            outcome = yield Plan(values, self._fill)
            self.tried.append(outcome)
            if outcome.ratio > best.ratio:
                steps_without_gain = 0
            if outcome.ratio >= best.ratio:
                best = outcome

    def steps(self) -> Steps:
        """Yield a plan for each case to try: instructions for the values that Hypothesis draws.

        The caller sends back the outcome of each, with its ratio left/right. The promising cases
        `self.starts` come first. Then each round tries corners of the ranges and random cases, and
        climbs from the cases found, in order of decreasing ratio.
        """
        for values in self.starts:
            yield from self._try_new_case(self._replaying(values))
        while self._may_continue:
            first = len(self.tried) if len(self.tried) > len(self.starts) else 0
            for number in range(max(1, round(EXPLORING_SHARE * self.budget) - len(self.starts))):
                if self._may_continue:
                    yield from self._try_new_case(self._fill if number % 2 else self._corner)
            distinct = {start.ratio: start for start in self.tried[first:]}
            for ratio in sorted(distinct.keys() - {NO_RATIO}, reverse=True):
                yield from self._climb(distinct[ratio])
