"""Recovering rank-1 lattices from the points at which a function was sampled, in any order.

All lattices with the same shift lie on one grid of spacing 1/N. For a prime N, each lattice is a
line in that grid, with coordinates taken mod N.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...fast.arrays import Array
from .protocol import Broken
from .transport import MORE_DIGITS, printed_digits

# How far a point in single precision may lie from its grid. Several values are tried, because any
# one of them can separate the points wrongly if two shifts happen to give nearly the same grid.
SINGLE_TOLERANCES = (2**-21, 2**-19, 2**-17)
# The points outside all lattices that are allowed, for trial calls of f. One more is allowed for
# each lattice, because np.vectorize evaluates the first point twice.
SPARE_POINTS = 32
SMALL_N = 20  # below this N, points of different lattices can form a line by chance
POINTS_FOR_DIGITS = 1000  # enough points to tell with how many digits a program prints


class Sampled(NamedTuple):
    """A lattice that was found among the samples. Its z is known only up to a multiple."""

    z: tuple[int, ...]
    rows: Array  # the indices of its points k = 0, …, N − 1 among the samples


@cache
def inverses(N: int) -> Array:
    """Return the array whose entry n is the inverse of n mod the prime N. Entry 0 is 0."""
    return np.array([0, *(pow(n, -1, N) for n in range(1, N))])


@cache
def _multipliers(d: int) -> Array:
    return np.random.default_rng(0).integers(2**63, size=d) | 1


def _hashes(points: Array) -> Array:
    """Return a 64-bit hash of each integer point, which is far quicker to sort than the point."""
    return points @ _multipliers(points.shape[-1])


def _centre(points: Array, counts: Array, N: int) -> int:
    """Return the index i for which the most `points` p have 2·points[i] − p mod N in `points` too.

    The points are distinct integer rows. Lattices with the same shift meet in one point, and are
    all symmetric about it. A tie goes to the largest counts[i], the number of times that point i
    was sampled.
    """
    mirrored = np.isin(_hashes((2 * points[:, None] - points) % N), _hashes(points)).sum(axis=1)
    return int(np.lexsort((counts, mirrored))[-1])


def _lines_through(start: int, points: Array, N: int) -> Iterator[Array]:
    """Yield each complete line mod N that the distinct integer `points` hold through points[start].

    A line is an array of N indices into `points`: those of points[start] + k·z for k = 0, …, N − 1.
    """
    steps = (points - points[start]) % N
    lead = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)]
    directions = _hashes(steps * inverses(N)[lead][:, None] % N)
    found, sizes = np.unique(directions, return_counts=True)
    for direction in found[sizes == N - 1]:
        others = np.flatnonzero(directions == direction)
        line = np.full(N, start)
        # The first other point that was sampled is taken as k = 1. So z is the solver's own vector,
        # and not a multiple of it, if the solver samples in the order of k.
        line[lead[others] * inverses(N)[lead[others[0]]] % N] = others
        yield line


def _on_one_grid(x: Array, members: Array, N: int, spare: int) -> list[Sampled]:
    """Return the lattices among the points x[members], which all lie on one grid of spacing 1/N.

    Each lattice comes as its z and the indices in x of its N points. A lattice that was sampled
    several times is listed as many times. The search ends once more than `spare` points have turned
    out to lie on no lattice.
    """
    grid = np.rint((x[members] - x[members[0]]) * N).astype(np.int64) % N
    hashes = _hashes(grid)
    by_hash = np.argsort(hashes, kind="stable")
    firsts, counts = np.unique(hashes[by_hash], return_index=True, return_counts=True)[1:]
    as_sampled = np.argsort(by_hash[firsts])
    firsts, counts = firsts[as_sampled], counts[as_sampled]
    points, covered = grid[by_hash[firsts]], np.zeros(len(firsts), bool)
    lattices, strays = [], 0
    start = _centre(points, counts, N) if N < SMALL_N else 0
    while strays <= spare:
        lines = list(_lines_through(start, points, N))
        for line in lines:
            z = tuple(((points[line[1]] - points[line[0]]) % N).tolist())
            # How often the lattice was sampled. A few of its points have other counts, because
            # lattices share them or trial calls hit them.
            copies = counts[line[1:]].min() if N < SMALL_N else np.median(counts[line])
            for copy in range(int(copies)):
                places = firsts[line] + np.minimum(copy, counts[line] - 1)
                lattices.append(Sampled(z, members[by_hash[places]]))
            covered[line] = True
        covered[start], strays = True, strays + (not lines)
        if N < SMALL_N or covered.all():
            break
        start = int(covered.argmin())
    return lattices


def _by_shift(
    x: Array, remaining: Array, N: int, tolerance: float, spare: int
) -> list[Sampled] | None:
    """Return the lattices of N points among x[remaining], searching one shift at a time.

    Points have the same shift if their differences lie within `tolerance` of multiples of 1/N. The
    lattices are listed in the order of sampling. Return None if more than `spare` of the points
    belong to no lattice.
    """
    lattices = []
    while len(remaining):
        offset = (x[remaining] - x[remaining[0]]) * N
        near = np.abs(offset - np.rint(offset)).max(axis=1) <= N * tolerance
        members, remaining = remaining[near], remaining[~near]
        found = _on_one_grid(x, members, N, spare) if len(members) >= N else []
        spare -= max(0, len(members) - N * len(found))
        if spare < 0:
            return None
        lattices += found
    return sorted(lattices, key=lambda lattice: lattice.rows[1])


def _recovered(x: Array, inside: Array, N: int, R: int, tolerance: float) -> list[Sampled] | None:
    """Return the lattices of N points among x[inside], of which R are expected, or None.

    `inside` indexes the rows of x that lie in the unit cube. None means that more than 32 + R
    points lie on no lattice. `tolerance` is the rounding error allowed in a coordinate. If the
    search does not find R lattices, and there are exactly R·N points, each block of N consecutive
    points is tried as one lattice.
    """
    found = _by_shift(x, inside, N, tolerance, SPARE_POINTS + R - (len(x) - len(inside)))
    if (found and len(found) == R) or len(inside) != R * N:
        return found
    # Shifts that differ by multiples of 1/N can be told apart by the order of the points.
    blocks = [_by_shift(x, block, N, tolerance, 0) for block in inside.reshape(R, N)]
    return [block[0] for block in blocks if block] if all(blocks) else found


def _first_recovered(
    x: Array, inside: Array, N: int, R: int, tolerances: tuple[float, ...]
) -> list[Sampled] | None:
    """Return the lattices of N points among x[inside], of which R are expected, or None if none.

    The `tolerances` are the rounding errors to allow in a coordinate. They are tried in order, and
    the first that finds any lattice gives the result.
    """
    attempts = (_recovered(x, inside, N, R, tolerance) for tolerance in tolerances)
    return next(filter(None, attempts), None)


def _outside_error(x: Array, strays: Array) -> Broken:
    """Return the error that says that `strays`, among the points x, lie outside the unit cube."""
    centred = ": the points seem to lie in [−1/2, 1/2)" if np.abs(x).max() <= 0.5 else ""
    return Broken(f"f was sampled outside the unit cube, at {strays[0].tolist()}{centred}")


def _may_be_rounded(x: Array, N: int, R: int, digits: int) -> bool:
    """Return whether printing with only `digits` decimals may be why x forms no lattices.

    That needs enough points for R lattices of N points, a coordinate that is not an integer, and an
    N for which that many decimals cannot hold 1/N exactly.
    """
    holds_multiples_of_1_over_N = 10**digits % N == 0
    return len(x) > R * (N - 1) and (x != np.rint(x)).any() and not holds_multiples_of_1_over_N


def recover(x: Array, N: int, R: int, single: bool = False) -> list[Sampled]:
    """Return the rank-1 lattices of N points that the rows of x form, for a prime N.

    Each lattice comes as its z, up to a multiple, and the indices in x of its points
    k = 0, …, N − 1. R lattices are expected, but the caller must check their number. `single`
    accepts points in single precision. Raise `Broken`, with the likely cause, if the points form no
    lattices or a generating vector has a component 0.
    """
    if not len(x):
        raise Broken("f was never called, or only in another process, where it cannot be watched")
    outside = ((x < 0) | (x > 1)).any(axis=1)
    inside = np.flatnonzero(~outside)
    tolerances = SINGLE_TOLERANCES if single else (2**-39 + N * 2**-50,)
    if found := _first_recovered(x, inside, N, R, tolerances):
        if zero := [lattice.z for lattice in found if 0 in lattice.z]:
            raise Broken(f"the vector {zero[0]} has a component 0: draw from 1, …, N − 1")
        return found
    if outside.any():
        raise _outside_error(x, x[outside])
    digits = printed_digits(x[:POINTS_FOR_DIGITS].ravel().tolist())
    if digits and _may_be_rounded(x, N, R, digits):
        raise Broken(f"the points seem printed with too few digits. {MORE_DIGITS}")
    if not single and _first_recovered(x, inside, N, R, SINGLE_TOLERANCES):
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
