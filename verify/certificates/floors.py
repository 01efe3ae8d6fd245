"""Lower bounds on the error and the cost of any method. proofs_notes/floor.md gives the argument.

Order the frequencies by increasing r(h). From n samples, the worst-case L₂ error is at least 1/√r
at frequency number n + 1. The squared L_∞ error is at least the sum of 1/r beyond the first n.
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

PLACES = 4  # significant digits of a radius in a bisection; each digit costs a few more counts
LEAST_RADIUS = 1 + Fraction(1, 10 ** (PLACES - 1))
MAX_COUNTED = 10**7  # frequencies; `fewest_samples` stops counting here, which is still a bound
# `least_error` keeps only this many coordinates, those with the largest weights. A lower bound for
# fewer coordinates holds for all of them too, and is quicker to compute.
MAX_COORDINATES = 24
MAX_LISTED = 100_000  # frequencies over which 1/r is summed, for the bound in L_∞


def norm_key(norm: Any) -> str:
    """Return "l2" or "linf", the certificate's field for a norm that is given as 2 or "inf"."""
    keys = {"2": "l2", "l2": "l2", "inf": "linf", "linf": "linf", "infinity": "linf"}
    key = keys.get(str(norm).lower())
    if key is None:
        raise InputError(f"the target's norm must be 2 or inf, got {inputs.shown(norm)}")
    return key


def positive(target: Exact) -> Fraction:
    """Return the target error as a fraction. Raise InputError unless it is positive."""
    value = inputs.rational(target, "the target")
    if value <= 0:
        raise InputError(f"the target must be positive, got {inputs.shown(target)}")
    return value


def size_up_to(space: Space, L: Fraction | Level, limit: int) -> int | None:
    """Return the size of the index set A(L), or None if it exceeds `limit` or cannot be counted."""
    try:
        return count_up_to(space, L if isinstance(L, Level) else Level(space, L), limit)
    except LimitError:
        return None


def _bisect_radius(holds: Callable[[Fraction], bool]) -> tuple[Fraction, Fraction]:
    """Return two close radii: `holds` is true at the first, and false at the second.

    `holds` must be true up to some radius, and false beyond. It is taken to be true at the radius
    1. The two radii have about PLACES (4) significant digits.
    """
    low, high = Fraction(1), LEAST_RADIUS
    while holds(high):
        low, high = high, Fraction(2 * math.ceil(high))
    while True:
        middle = Fraction(rounded((low + high) / 2, PLACES, False))
        if middle <= low:
            return low, high
        low, high = (middle, high) if holds(middle) else (low, middle)


def radius_with(space: Space, size: int) -> Fraction:
    """Return the largest radius, to about 4 digits, whose index set has at most `size` frequencies.

    The result is 1, whose index set is empty, if no larger radius qualifies.
    """
    return _bisect_radius(lambda L: size_up_to(space, L, size) is not None)[0]


@precision(128)
def radius_for_tail(space: Space, error: Fraction, limit: int) -> Fraction | None:
    """Return nearly the least radius L at which the sum of 1/r outside A(L) is at most `error`².

    A smaller index set cannot give the worst-case L_∞ error `error`. Return None if A(L) would have
    more than `limit` frequencies.
    """

    def too_small(L: Fraction) -> bool:
        return size_up_to(space, L, limit) is not None and tail_mass(space, L) > ball(error**2)

    wide = Fraction(2)
    while too_small(wide):
        wide *= 2
    if size_up_to(space, wide, limit) is None and too_small(radius_with(space, limit)):
        return None  # known without the bisection, which would list many large sets
    L = _bisect_radius(too_small)[1]
    return L if size_up_to(space, L, limit) else None


@precision(128)
def least_error(space: Space, samples: int) -> Fraction | None:
    """Return a lower bound on the worst-case L₂ error of any method that takes `samples` samples.

    Return None if the frequencies that the bound needs cannot be counted within the limits.
    """
    coordinates = MAX_COORDINATES if samples <= MAX_COUNTED else MAX_COORDINATES // 2
    heaviest = Space(space.alpha, sorted(space.gamma, reverse=True)[:coordinates])
    try:
        _, L = _bisect_radius(
            lambda L: count_up_to(heaviest, Level(heaviest, L), samples) is not None
        )
    except LimitError:
        return None
    return endpoints(power(L, -space.alpha))[0]


@precision(128)
def fewest_samples(space: Space, target: Exact, *, norm: int | str = 2) -> int:
    """Return a proved lower bound on the samples that any method needs for a worst-case error.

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

    L = _bisect_radius(too_small)[0]
    # Each further sample takes at most the largest remaining 1/r off the tail.
    excess_tail = tail_mass(space, L) - ball(error**2)
    further = excess_tail * space.r_ball(cheapest_outside(space, Level(space, L)))
    by_tail = (size_up_to(space, L, MAX_LISTED) or 0) + max(0, math.ceil(endpoints(further)[0]))
    return max(by_tail, fewest_samples(space, error))
