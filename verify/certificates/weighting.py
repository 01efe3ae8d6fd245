"""The sharper L₂ bound, which gives each frequency just outside the index set its own weight.

Floats choose the weights. Any positive ones give a valid bound, which is then computed exactly.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from ... import fast
from ...fast.arrays import Array, residues
from ...reference import Space
from ...reference.balls import power, precision
from ...reference.cross import count_up_to
from ...reference.radius import Level
from .worst_case import Fibers, costs, inverse_r

UNIT = 4096  # the weight of every frequency beyond the listed ones
MAX_WEIGHT = 64 * UNIT
MAX_NEAR = 100_000
MAX_NEAR_PAIRS = 2_000_000  # R times the listed frequencies, and d times them
REACHES = tuple(map(Fraction, ("16", "10", "6", "4", "3", "2", "3/2", "5/4")))
STEPS = 40


class Weighting(NamedTuple):
    radius: Fraction  # the frequencies outside A with s below it are listed
    weights: list[int]
    l2_upper: arb


def outer_radius(space: Space, L: Fraction, size: int, R: int) -> Fraction | None:
    """Up to where the frequencies outside A(L) get weights."""
    limit = size + min(MAX_NEAR, MAX_NEAR_PAIRS // max(R, space.d))
    reaches = REACHES if space.alpha < 1 else REACHES[2:]  # a slow decay needs a longer list
    return next((c * L for c in reaches if count_up_to(space, Level(space, c * L), limit)), None)


def _near(space: Space, L: Fraction, size: int, R: int) -> tuple[Fraction, Array] | None:
    """The outer radius and the frequencies between the two, in the certificate's order."""
    if (outer := outer_radius(space, L, size, R)) is None:
        return None
    inside = set(map(tuple, fast.index_set(space, L).tolist()))
    near = [m for m in fast.index_set(space, outer).tolist() if tuple(m) not in inside]
    near.sort(key=lambda m: [(j, c) for j, c in enumerate(m) if c])
    return outer, np.array(near, np.int64).reshape(-1, space.d)


def _partners(A: Array, near: Array, N: int, z: Array, free: Array) -> Iterator[Array]:
    """On each lattice, the place in A of the alias-free frequency that m meets, or |A| if none."""
    for vector, mask in zip(z, free):
        owner = np.full(N, len(A))
        owner[residues(A, N, vector)[mask]] = np.flatnonzero(mask)
        yield owner[residues(near, N, vector)]


def _for_one_lattice(beyond: Array, partners: Array, mass: Array, far: float) -> Array:
    """The best weights. For a squared error E they are (E − far)/(E − 1/r): bisect on E."""
    met = partners < len(beyond)
    low, weights = max(far, mass.max(initial=0)), np.ones(len(mass))
    high = 2 * (low + beyond.max() + mass.sum())
    for _ in range(STEPS):
        middle = math.sqrt(low) * math.sqrt(high)
        if not low < middle < high:
            break
        u = np.where(met, (middle - far) / (middle - mass), 1)
        u = np.clip(np.ceil(UNIT * u), 1, MAX_WEIGHT) / UNIT
        t = beyond + np.bincount(partners, u * mass, len(beyond) + 1)[:-1]
        if t.max() <= middle - far:
            high, weights = middle, u
        else:
            low = middle
    return weights


def balanced(
    S: Array, free: Array, partners: Array, mass: Array, far: float, steps: int = STEPS
) -> tuple[Array, float]:
    """Weights at which each listed frequency needs about what the far ones need, and that bound."""
    R, size = S.shape
    lattice, m = np.nonzero(partners < size)  # most listed frequencies meet none
    h = partners[lattice, m]
    fiber = lattice * size + h

    def listed(values: Array) -> Array:
        return np.bincount(fiber, values[m], R * size).reshape(R, size)

    beyond = np.maximum(S - listed(mass), 1e-12 * S)
    u = best = np.ones(len(mass)) if R > 1 else _for_one_lattice(beyond[0], partners[0], mass, far)
    least = np.inf
    for _ in range(steps):
        v = np.where(free, 1 / (beyond + listed(u * mass)), 0)
        t = 1 / np.partition(v, R // 2, axis=0)[: R // 2 + 1].sum(axis=0)
        charge = np.bincount(m, t[h], len(mass))
        distant = far + np.where(free, t, 0).max(axis=1).sum()
        needed = max(distant, (mass + charge / u).max(initial=0))
        if needed < least:
            least, best = needed, u
        room = np.maximum(distant - mass, np.maximum(needed - mass, 1e-30) / 2)
        u = np.clip(np.ceil(UNIT * charge / room), 1, MAX_WEIGHT) / UNIT
    return np.rint(UNIT * best).astype(np.int64), least


def weighting(
    space: Space, N: int, z: Array, L: Fraction, A: Array, fibers: Fibers
) -> Weighting | None:
    """None if even the nearest frequencies outside A are too many to list."""
    if not (found := _near(space, L, len(A), len(z))):
        return None
    (outer, near), one = found, 1 << fibers.bits
    partners = np.array(list(_partners(A, near, N, z, fibers.free)))
    with precision(fibers.bits + 32):
        low, high = inverse_r(space, near, fibers.bits)
        far = power(outer, -2 * space.alpha)
        scale = max(int(fibers.outside[fibers.free].max()), int(high.max(initial=0)))
        sums = [[x / scale for x in row] for row in (fibers.outside * fibers.free).tolist()]
        S = np.maximum(sums, 1e-100)
        mass = np.array([x / scale for x in high.tolist()], float)
        weights = balanced(S, fibers.free, partners, mass, float(far * one / scale))[0]
        weights = weights.astype(object)

        change = -(np.where(weights > UNIT, high, low) * (UNIT - weights) // UNIT)  # rounded up
        sums = np.column_stack([fibers.outside, np.zeros(len(z), object)])
        for row, met in zip(sums, partners):
            np.add.at(row, met, change)
        t = costs(sums[:, :-1], fibers.free, fibers.bits)
        charge = np.append(t, 0)[partners].sum(axis=0)
        listed = arb((high - (-charge * UNIT // weights)).max(initial=0)) / one
        distant = far + arb(np.where(fibers.free, t, 0).max(axis=1).sum()) / one
        return Weighting(outer, weights.tolist(), listed.max(distant).sqrt())
