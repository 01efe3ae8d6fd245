"""Recovering rank-1 lattices from the points at which a function was sampled, in any order."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...fast.arrays import Array
from .protocol import Broken

Point = tuple[int, ...]
SINGLE_PRECISION = 2**-21
CENTRES_TRIED = 8


@dataclass(frozen=True)
class Lattice:
    z: Point
    rows: list[int]  # where its points k = 0, …, N − 1 stand among the samples


def _lines_through(centre: Point, rows: dict[Point, list[int]], N: int) -> list[Lattice] | None:
    """The points as whole lattices that meet in the centre, which they may share one sample of."""
    lines: dict[Point, dict[int, list[int]]] = defaultdict(dict)
    first_step: dict[Point, int] = {}
    for point, where in rows.items():
        step = [(a - b) % N for a, b in zip(point, centre)]
        if lead := next((entry for entry in step if entry), 0):
            inverse = pow(lead, -1, N)
            direction = tuple(entry * inverse % N for entry in step)
            lines[direction][lead] = where
            first_step.setdefault(direction, lead)
    found = []
    for direction, line in lines.items():
        counts = set(map(len, line.values()))
        if len(line) != N - 1 or len(counts) > 1:
            return None
        step = first_step[direction]  # so z is the solver's own, if it samples k = 0, 1, … in turn
        z = tuple(entry * step % N for entry in direction)
        for copy in range(counts.pop()):
            found.append(
                Lattice(z, rows[centre][:1] + [line[k * step % N][copy] for k in range(1, N)])
            )
    return found if len(rows[centre]) <= len(found) else None


def _on_one_grid(x: Array, members: Array, N: int) -> list[Lattice] | None:
    """Lattices with one shift. Its point is the only one about which they are all symmetric."""
    rows: dict[Point, list[int]] = defaultdict(list)
    grid = np.rint((x[members] - x[members[0]]) * N).astype(np.int64) % N
    for row, point in zip(members.tolist(), map(tuple, grid.tolist())):
        rows[point].append(row)
    probes = list(rows)[:: max(1, len(rows) // 8)]
    rarity = Counter(map(len, rows.values()))
    centres = (
        centre
        for centre in sorted(rows, key=lambda point: rarity[len(rows[point])])
        if all(tuple((2 * c - p) % N for c, p in zip(centre, probe)) in rows for probe in probes)
    )
    for centre in islice(centres, CENTRES_TRIED):
        if found := _lines_through(centre, rows, N):
            return found
    return None


def _by_shift(x: Array, rest: Array, N: int, tolerance: float) -> list[Lattice] | None:
    """Points share a shift if they differ by multiples of 1/N."""
    lattices = []
    while len(rest):
        offset = (x[rest] - x[rest[0]]) * N
        near = np.abs(offset - np.rint(offset)).max(axis=1) <= N * tolerance
        if not (found := _on_one_grid(x, rest[near], N)):
            return None
        lattices, rest = lattices + found, rest[~near]
    return sorted(lattices, key=lambda lattice: lattice.rows[1])


def _recovered(x: Array, N: int, tolerance: float) -> list[Lattice] | None:
    everything = np.arange(len(x))
    if (found := _by_shift(x, everything, N, tolerance)) or len(x) % N:
        return found
    # Shifts that differ by multiples of 1/N can be told apart only by the order of the points.
    blocks = [_by_shift(x, block, N, tolerance) for block in everything.reshape(-1, N)]
    return [block[0] for block in blocks if block] if all(blocks) else None


def recover(x: Array, N: int, R: int) -> list[Lattice]:
    """The lattices that the points form, for a prime N. Raises `Broken` if there are none."""
    if not len(x):
        raise Broken("f was never called, or only in another process, where it cannot be watched")
    if len(outside := x[((x < 0) | (x > 1)).any(axis=1)]):
        raise Broken(f"f was sampled outside the unit cube, at {outside[0].tolist()}")
    if found := _recovered(x, N, 2**-39 + N * 2**-50):
        if zero := [lattice.z for lattice in found if 0 in lattice.z]:
            raise Broken(f"the vector {zero[0]} has a component 0: draw from 1, …, N − 1")
        return found
    if _recovered(x, N, SINGLE_PRECISION):
        raise Broken("the points lie near lattices, but only to about single precision")
    distinct = len(np.unique(x, axis=0))
    raise Broken(
        f"the {len(x)} points sampled, {distinct} of them distinct, do not form whole lattices of "
        f"{N} points. R = {R} lattices have {R * N} points, or {R * N - R + 1} with the origin once"
    )
