"""Recovering rank-1 lattices from the points at which a function was sampled, in any order.

The points of one shift lie on a grid of spacing 1/N. For a prime N, a lattice is a line in it.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...fast.arrays import Array
from .protocol import Broken

# Several tolerances, since one can cut through two shifts that happen to be nearly the same.
SINGLE_PRECISION = (2**-21, 2**-19, 2**-17)
SPARE_POINTS = 32  # for trial calls of f; np.vectorize gets one more for each lattice
CROWDED = 20  # below this N, points of different lattices can form a line by chance


class Sampled(NamedTuple):
    """A lattice among the samples."""

    z: tuple[int, ...]
    rows: Array  # where its points k = 0, …, N − 1 stand


@cache
def inverses(N: int) -> Array:
    return np.array([0, *(pow(n, -1, N) for n in range(1, N))])


@cache
def _multipliers(d: int) -> Array:
    return np.random.default_rng(0).integers(2**63, size=d) | 1


def _codes(points: Array) -> Array:
    """A 64-bit hash of each point, which is far quicker to sort than the point."""
    return points @ _multipliers(points.shape[-1])


def _centre(points: Array, counts: Array, N: int) -> int:
    """Lattices with one shift meet in one point, about which they are all symmetric."""
    mirrored = np.isin(_codes((2 * points[:, None] - points) % N), _codes(points)).sum(axis=1)
    return int(np.lexsort((counts, mirrored))[-1])


def _lines_through(start: int, points: Array, N: int) -> Iterator[Array]:
    """Each whole line, as the places of its points in order from the start."""
    steps = (points - points[start]) % N
    lead = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)]
    directions = _codes(steps * inverses(N)[lead][:, None] % N)
    found, sizes = np.unique(directions, return_counts=True)
    for direction in found[sizes == N - 1]:
        others = np.flatnonzero(directions == direction)
        line = np.full(N, start)
        # The first point sampled is k = 1, so z is the solver's own if it goes in order.
        line[lead[others] * inverses(N)[lead[others[0]]] % N] = others
        yield line


def _on_one_grid(x: Array, members: Array, N: int, spare: int) -> list[Sampled]:
    grid = np.rint((x[members] - x[members[0]]) * N).astype(np.int64) % N
    codes = _codes(grid)
    by_code = np.argsort(codes, kind="stable")
    firsts, counts = np.unique(codes[by_code], return_index=True, return_counts=True)[1:]
    as_sampled = np.argsort(by_code[firsts])
    firsts, counts = firsts[as_sampled], counts[as_sampled]
    points, covered = grid[by_code[firsts]], np.zeros(len(firsts), bool)
    lattices, strays = [], 0
    start = _centre(points, counts, N) if N < CROWDED else 0
    while strays <= spare:
        lines = list(_lines_through(start, points, N))
        for line in lines:
            z = tuple(((points[line[1]] - points[line[0]]) % N).tolist())
            # Shared points and trial calls change a few of the counts.
            copies = counts[line[1:]].min() if N < CROWDED else np.median(counts[line])
            for copy in range(int(copies)):
                places = firsts[line] + np.minimum(copy, counts[line] - 1)
                lattices.append(Sampled(z, members[by_code[places]]))
            covered[line] = True
        covered[start], strays = True, strays + (not lines)
        if N < CROWDED or covered.all():
            break
        start = int(covered.argmin())
    return lattices


def _by_shift(x: Array, rest: Array, N: int, tolerance: float, spare: int) -> list[Sampled] | None:
    """None if more than `spare` samples belong to no lattice."""
    lattices = []
    while len(rest):
        offset = (x[rest] - x[rest[0]]) * N
        near = np.abs(offset - np.rint(offset)).max(axis=1) <= N * tolerance
        members, rest = rest[near], rest[~near]
        found = _on_one_grid(x, members, N, spare) if len(members) >= N else []
        spare -= max(0, len(members) - N * len(found))
        if spare < 0:
            return None
        lattices += found
    return sorted(lattices, key=lambda lattice: lattice.rows[1])


def _recovered(x: Array, inside: Array, N: int, R: int, tolerance: float) -> list[Sampled] | None:
    found = _by_shift(x, inside, N, tolerance, SPARE_POINTS + R - (len(x) - len(inside)))
    if (found and len(found) == R) or len(inside) != R * N:
        return found
    # Shifts that differ by multiples of 1/N can be told apart by the order of the points.
    blocks = [_by_shift(x, block, N, tolerance, 0) for block in inside.reshape(R, N)]
    return [block[0] for block in blocks if block] if all(blocks) else found


def _first_recovered(
    x: Array, inside: Array, N: int, R: int, tolerances: tuple[float, ...]
) -> list[Sampled] | None:
    attempts = (_recovered(x, inside, N, R, tolerance) for tolerance in tolerances)
    return next(filter(None, attempts), None)


def _outside(x: Array, strays: Array) -> Broken:
    centred = ": the points seem to lie in [−1/2, 1/2)" if np.abs(x).max() <= 0.5 else ""
    return Broken(f"f was sampled outside the unit cube, at {strays[0].tolist()}{centred}")


def recover(x: Array, N: int, R: int, single: bool = False) -> list[Sampled]:
    """The lattices that the points form, for a prime N. Raises `Broken` if there are none."""
    if not len(x):
        raise Broken("f was never called, or only in another process, where it cannot be watched")
    outside = ((x < 0) | (x > 1)).any(axis=1)
    inside = np.flatnonzero(~outside)
    tolerances = SINGLE_PRECISION if single else (2**-39 + N * 2**-50,)
    if found := _first_recovered(x, inside, N, R, tolerances):
        if zero := [lattice.z for lattice in found if 0 in lattice.z]:
            raise Broken(f"the vector {zero[0]} has a component 0: draw from 1, …, N − 1")
        return found
    if outside.any():
        raise _outside(x, x[outside])
    if not single and _first_recovered(x, inside, N, R, SINGLE_PRECISION):
        raise Broken(
            "the points lie near lattices, but only to about single precision: allow that with "
            "--single"
        )
    distinct = len(np.unique(x, axis=0))
    overflow = ". At this N, k·z can overflow 32 bits" if (N - 1) ** 2 >= 2**31 else ""
    raise Broken(
        f"the {len(x)} points sampled, {distinct} of them distinct, do not form whole lattices of "
        f"{N} points. R = {R} lattices have {R * N} points, or {R * N - R + 1} with the origin "
        f"once, and {SPARE_POINTS + R} more are allowed{overflow}"
    )
