"""Aliasing on given lattices, and the largest radius at which the median avoids it.

A frequency h is alias-free on the lattice with vector z if no other frequency of the index set has
the residue h·z mod N. An index set has a majority if each of its frequencies is alias-free on more
than half of the lattices. The level of h is s(h) = r(h)^(1/(2α)), so A(L) = {h : s(h) < L}.
"""

from fractions import Fraction

import numpy as np

from ..reference import LimitError, Space
from ..reference.cross import cheapest_outside, count_up_to, rational_near
from ..reference.radius import Level, level
from .arrays import Array, residues
from .cross import BORDERLINE, index_set, log_levels, size_limit


def fiber_sizes(frequencies: Array, N: int, z: Array) -> Array:
    """Return for each row h of `frequencies` the number of rows with the same h·z mod N.

    The count includes h itself, so it is 1 just when h is alias-free on the lattice with vector z.
    """
    _, inverse, counts = np.unique(
        residues(frequencies, N, z), return_inverse=True, return_counts=True
    )
    return counts[inverse]


def votes(frequencies: Array, N: int, z: Array) -> Array:
    """Return for each row h of `frequencies` the number of lattices on which h is alias-free.

    `z` holds the generating vectors, in shape (R, d). h is alias-free on lattice r if no other row
    has the same h·z[r] mod N.
    """
    total = np.zeros(len(frequencies), np.int64)
    for vector in z:
        total += fiber_sizes(frequencies, N, vector) == 1
    return total


def _lacks_majority(frequencies: Array, N: int, z: Array) -> bool:
    """Return whether some row of `frequencies` aliases with another on over half the lattices.

    `z` holds the generating vectors, in shape (R, d). The other row may differ from lattice to
    lattice.
    """
    return bool((2 * votes(frequencies, N, z) < len(z)).any())


def _widened_radius(space: Space, L: Fraction, max_size: int) -> Fraction:
    """Return a radius ≥ L, nearly the largest, whose index set has at most `max_size` elements.

    A(L) itself must be within that size.
    """

    def fits(radius: Fraction) -> bool:
        return count_up_to(space, Level(space, radius), max_size) is not None

    while fits(2 * L):
        L *= 2
    step = L
    for _ in range(5):
        step /= 2
        L += step if fits(L + step) else 0
    return L


def _first_failure(space: Space, frequencies: Array, N: int, z: Array) -> Level:
    """Return the least t at which the index set {h : r(h) ≤ t^(2α)} has too much aliasing.

    "Too much" means that some frequency of the set is alias-free on fewer than half of the lattices
    with the vectors `z`, in shape (R, d). `frequencies` must be an index set with too much
    aliasing, which bounds the search. The result is an exact `Level`: floats locate t, and exact
    index sets confirm it.
    """
    logs = log_levels(space, frequencies)
    # For each lattice and each h, the least ln s among the frequencies that alias with h.
    alias_logs = np.empty((len(z), len(logs)))
    for row, vector in zip(alias_logs, z):
        classes = residues(frequencies, N, vector)
        order = np.lexsort((logs, classes))
        classes, ordered = classes[order], logs[order]
        is_first = np.append(True, classes[1:] != classes[:-1])
        first_in_class = np.flatnonzero(is_first)[np.cumsum(is_first) - 1]
        next_in_class = np.where(np.append(is_first[1:], True), np.inf, np.roll(ordered, -1))
        row[order] = np.where(is_first, next_in_class, ordered[first_in_class])
    alias_logs.partition(len(z) // 2, axis=0)
    log_failure = np.maximum(logs, alias_logs[len(z) // 2]).min()
    borderline = np.unique(np.abs(frequencies[np.abs(logs - log_failure) < BORDERLINE]), axis=0)
    for candidate in sorted({level(space, h) for h in borderline.tolist()}):
        if _lacks_majority(index_set(space, candidate, closed=True), N, z):
            return candidate
    raise AssertionError("the float filter missed the first failure")


def largest_radius(space: Space, N: int, z: Array, limit: int | None = None) -> Fraction:
    """Return the largest L at which each h in A(L) is alias-free on most of the lattices `z`.

    "Most" means more than half. This L equals s(h) = r(h)^(1/(2α)) for some h. If it is irrational,
    return a decimal just below it that gives the same index set. The result 1 means that only the
    empty index set qualifies. Raise LimitError if the search would need more than `limit`
    frequencies. By default `limit` is `size_limit(d, R)`, which is at most 10⁷.
    """
    limit = limit or size_limit(space.d, len(z))
    L, size = Fraction(1), 0
    while 2 * size <= limit:
        wider = _widened_radius(space, L, min(limit, 3 * size + 256))
        if count_up_to(space, Level(space, wider), size) is not None:
            # The set did not grow, because many frequencies share the next value of s(h).
            next_level = level(space, cheapest_outside(space, Level(space, wider)))
            # A lattice keeps at most N frequencies apart, so 2N of them cannot have a majority.
            next_size = count_up_to(space, next_level, 2 * N, closed=True)
            if next_size is None:
                return rational_near(space, next_level)
            if next_size > limit:
                break
            wider = rational_near(space, next_level, above=True)
        frequencies = index_set(space, wider)
        if _lacks_majority(frequencies, N, z):
            return rational_near(space, _first_failure(space, frequencies, N, z))
        L, size = wider, len(frequencies)
    raise LimitError(
        f"the search for the largest radius would exceed the limit of {limit} frequencies: "
        + (f"the radius {L} works" if size else "take weights below 1")
    )
