"""Which frequencies alias on given lattices, and the largest radius that keeps a majority."""

from fractions import Fraction

import numpy as np

from ..reference import LimitError, Space
from ..reference.cross import cheapest_outside, count_up_to, rational_near
from ..reference.radius import Level, level
from .arrays import Array, residues
from .cross import BORDERLINE, index_set, log_levels, size_limit


def fiber_sizes(frequencies: Array, N: int, z: Array) -> Array:
    """For each frequency, how many of them share its residue. It is alias-free if that is 1."""
    _, inverse, counts = np.unique(
        residues(frequencies, N, z), return_inverse=True, return_counts=True
    )
    return counts[inverse]


def votes(frequencies: Array, N: int, z: Array) -> Array:
    """For each frequency, on how many of the R lattices it is alias-free."""
    total = np.zeros(len(frequencies), np.int64)
    for vector in z:
        total += fiber_sizes(frequencies, N, vector) == 1
    return total


def _fails(frequencies: Array, N: int, z: Array) -> bool:
    return bool((2 * votes(frequencies, N, z) < len(z)).any())


def _widen(space: Space, L: Fraction, cap: int) -> Fraction:
    """Nearly the largest radius from L up whose index set has at most `cap` elements."""

    def fits(radius: Fraction) -> bool:
        return count_up_to(space, Level(space, radius), cap) is not None

    while fits(2 * L):
        L *= 2
    step = L
    for _ in range(5):
        step /= 2
        L += step if fits(L + step) else 0
    return L


def _first_failure(space: Space, frequencies: Array, N: int, z: Array) -> Level:
    """The least s(h) whose closed index set has no majority, given a set that has none."""
    logs = log_levels(space, frequencies)
    partner = np.empty((len(z), len(logs)))  # ln s of the cheapest frequency that h aliases with
    for row, vector in zip(partner, z):
        classes = residues(frequencies, N, vector)
        order = np.lexsort((logs, classes))
        classes, ordered = classes[order], logs[order]
        leads = np.append(True, classes[1:] != classes[:-1])
        leader = np.flatnonzero(leads)[np.cumsum(leads) - 1]
        runner_up = np.where(np.append(leads[1:], True), np.inf, np.roll(ordered, -1))
        row[order] = np.where(leads, runner_up, ordered[leader])
    partner.partition(len(z) // 2, axis=0)
    onset = np.maximum(logs, partner[len(z) // 2]).min()
    near = np.unique(np.abs(frequencies[np.abs(logs - onset) < BORDERLINE]), axis=0)
    for candidate in sorted({level(space, h) for h in near.tolist()}):
        if _fails(index_set(space, candidate, closed=True), N, z):
            return candidate
    raise AssertionError("the float filter missed the first failure")


def largest_radius(space: Space, N: int, z: Array, limit: int | None = None) -> Fraction:
    """The largest L at which every h in A(L) is alias-free on a majority of the lattices.

    It is some s(h). If that is irrational, a decimal just below it gives the same index set.
    The value 1 means that only the empty set has the majority.
    """
    limit = limit or size_limit(space.d, len(z))
    L, size = Fraction(1), 0
    while 2 * size <= limit:
        wider = _widen(space, L, min(limit, 3 * size + 256))
        if count_up_to(space, Level(space, wider), size) is not None:  # one large level is next
            edge = level(space, cheapest_outside(space, Level(space, wider)))
            # A lattice keeps at most N frequencies apart, so 2N of them cannot have a majority.
            jump = count_up_to(space, edge, 2 * N, closed=True)
            if jump is None:
                return rational_near(space, edge)
            if jump > limit:
                break
            wider = rational_near(space, edge, above=True)
        frequencies = index_set(space, wider)
        if _fails(frequencies, N, z):
            return rational_near(space, _first_failure(space, frequencies, N, z))
        L, size = wider, len(frequencies)
    raise LimitError(
        f"the search for the largest radius passes the limit of {limit} frequencies: "
        + (f"the radius {L} works" if size else "take weights below 1")
    )
