"""What no method can beat. proofs_notes/floor.md gives the argument.

From n samples, the worst-case L₂ error is at least 1/√r at the (n + 1)-th cheapest frequency. The
squared L_∞ error is at least the sum of 1/r beyond the n cheapest.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ...reference import InputError, LimitError, Space, inputs
from ...reference.balls import ball, endpoints, power, precision, rounded
from ...reference.cross import cheapest_outside, count_up_to, tail_mass
from ...reference.inputs import Exact
from ...reference.radius import Level

PLACES = 4  # digits of a radius; each more costs a few further counts
LEAST_RADIUS = 1 + Fraction(1, 10 ** (PLACES - 1))
MAX_COUNTED = 10**7  # samples; beyond it, the count is only a lower bound
MAX_COORDINATES = 24  # for `least_error`; a floor for fewer coordinates holds too, and is quicker
MAX_LISTED = 100_000  # frequencies whose mass is summed for L_∞


def norm_key(norm: Any) -> str:
    """The certificate's field for this norm."""
    keys = {"2": "l2", "l2": "l2", "inf": "linf", "linf": "linf", "infinity": "linf"}
    if (key := keys.get(str(norm).lower())) is None:
        raise InputError(f"the target's norm must be 2 or inf, got {inputs.shown(norm)}")
    return key


def positive(target: Exact) -> Fraction:
    if (value := inputs.rational(target, "the target")) <= 0:
        raise InputError(f"the target must be positive, got {inputs.shown(target)}")
    return value


def size_up_to(space: Space, L: Fraction | Level, limit: int) -> int | None:
    try:
        return count_up_to(space, L if isinstance(L, Level) else Level(space, L), limit)
    except LimitError:
        return None


def _edge(holds: Callable[[Fraction], bool]) -> tuple[Fraction, Fraction]:
    """Two close radii: the last from 1 up at which this holds, and the first at which it fails."""
    low, high = Fraction(1), LEAST_RADIUS
    while holds(high):
        low, high = high, Fraction(2 * math.ceil(high))
    while (middle := Fraction(rounded((low + high) / 2, PLACES, False))) > low:
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low, high


def radius_with(space: Space, size: int) -> Fraction:
    """About the largest radius with at most so many frequencies."""
    return _edge(lambda L: size_up_to(space, L, size) is not None)[0]


@precision(128)
def radius_for_tail(space: Space, error: Fraction, limit: int) -> Fraction | None:
    """About the least radius that allows this L_∞ error; None past `limit` frequencies."""

    def too_small(L: Fraction) -> bool:
        return size_up_to(space, L, limit) is not None and tail_mass(space, L) > ball(error**2)

    wide = Fraction(2)
    while too_small(wide):
        wide *= 2
    if size_up_to(space, wide, limit) is None and too_small(radius_with(space, limit)):
        return None  # found without listing many large sets
    L = _edge(too_small)[1]
    return L if size_up_to(space, L, limit) else None


@precision(128)
def least_error(space: Space, samples: int) -> Fraction | None:
    """An L₂ error that no method reaches with so many samples. None if it cannot be counted."""
    coordinates = MAX_COORDINATES if samples <= MAX_COUNTED else MAX_COORDINATES // 2
    heaviest = Space(space.alpha, sorted(space.gamma, reverse=True)[:coordinates])
    try:
        _, L = _edge(lambda L: count_up_to(heaviest, Level(heaviest, L), samples) is not None)
    except LimitError:
        return None
    return endpoints(power(L, -space.alpha))[0]


@precision(128)
def fewest_samples(space: Space, target: Exact, *, norm: int | str = 2) -> int:
    """A proved lower bound on the samples of any method with this worst-case error.

    Args:
        space, target, norm: as for `cheapest`.

    Returns an integer. For L₂ it counts the frequencies with 1/√r above the target.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import fewest_samples
    >>> fewest_samples(reference.Space(1, [1]), "0.1")
    19
    """
    error = positive(target)
    if norm_key(norm) == "l2":
        size = size_up_to(space, Level(space, Fraction(1), error**2), MAX_COUNTED)
        return MAX_COUNTED if size is None else size

    def too_small(L: Fraction) -> bool:
        return size_up_to(space, L, MAX_LISTED) is not None and tail_mass(space, L) > ball(error**2)

    L = _edge(too_small)[0]
    # Each further sample takes at most the largest remaining 1/r off the tail.
    excess = (tail_mass(space, L) - ball(error**2)) * space.r_ball(
        cheapest_outside(space, Level(space, L))
    )
    by_tail = (size_up_to(space, L, MAX_LISTED) or 0) + max(0, math.ceil(endpoints(excess)[0]))
    return max(by_tail, fewest_samples(space, error))
