"""Rigorous bounds on the worst-case error of given lattices. docs/certificates.md states them.

Sums over fibers are tiny differences of numbers near 1, so they are kept as fixed-point integers,
rounded upward, and convolved exactly by FLINT.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpz, fmpz_poly

from ...fast.aliasing import fiber_sizes
from ...fast.arrays import Array, residues
from ...reference import LimitError, Space
from ...reference.balls import ball, precision
from ...reference.cross import cheapest_outside, total_mass
from ...reference.inputs import Progress, Vector
from ...reference.merit import residue_masses
from ...reference.radius import Level

MAX_BITS = 2048
MAX_TABLE = 1 << 28  # N·bits
MAX_WORK = 1 << 35  # R·d·N·bits
CHECKER_MARGIN = 52  # the limits count the checker's bits, which are more than ours
OWN_MARGIN = 24


class Fibers(NamedTuple):
    """A row for each lattice, and a column for each h in A."""

    bits: int
    outside: Array  # bounds on the fiber's mass outside A, in units of 2^(−bits)
    free: Array  # whether h is alias-free
    tail: arb  # the whole mass outside A


class WorstCase(NamedTuple):
    cheapest: Vector  # outside the index set
    cosine_lower: arb
    kernel_lower: arb
    l2_upper: arb
    linf_upper: arb


def table_bits(space: Space, N: int, R: int, size: int) -> int:
    """The fixed-point precision. Every fiber sum that matters is above γ_max N^(−2α)."""
    zeta_above = 2 * space.alpha / (2 * space.alpha - 1)
    mass = math.prod(1 + 2 * ball(g * zeta_above) for g in space.gamma) / ball(max(space.gamma))
    loss = int(_ceil(mass)) * R * size * space.d * N
    lost = math.ceil(2 * space.alpha * N.bit_length()) + loss.bit_length()
    bits = lost + CHECKER_MARGIN
    if bits > MAX_BITS or N * bits > MAX_TABLE or R * space.d * N * bits > MAX_WORK:
        raise LimitError(
            f"a certificate with N = {N}, R = {R}, d = {space.d} needs tables of {bits} bits, past "
            f"the limits bits ≤ {MAX_BITS}, N·bits ≤ 2^28, R·d·N·bits ≤ 2^35: lower one, or alpha"
        )
    return lost + OWN_MARGIN


def _ceil(x: arb) -> fmpz:
    mantissa, exponent = x.upper().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else -(-mantissa >> int(-exponent))


def _fiber_totals(tables: list[Array], z: list[int], bits: int) -> fmpz_poly:
    """Coefficient m bounds Σ 1/r(h) over the h ≠ 0 with h·z ≡ m (mod N), in units of 2^(−bits)."""
    N = len(tables[0])
    ones, totals = fmpz_poly([1] * N), None
    for table, c in zip(tables, z):
        common = math.gcd(c, N)
        spread = np.zeros(N, object)  # h ≡ m contributes at residue m·c, which has period N/common
        folded = table if common == 1 else table.reshape(common, -1).sum(axis=0)
        spread[np.arange(N // common) * c % N] = folded
        factor = fmpz_poly(spread.tolist())
        if totals is None:
            totals = factor
        else:  # (1 + p)(1 + q) − 1, since without the 1 the integers are shorter
            product: Any = totals * factor
            totals += factor + (product.truncate(N) + product.right_shift(N)) // (1 << bits) + ones
    assert totals is not None
    return totals


def inverse_r(space: Space, frequencies: Array, bits: int) -> tuple[Array, Array]:
    """Lower and upper bounds on each 1/r(h) in an index set, in units of 2^(−bits)."""
    products = np.maximum(np.abs(frequencies), 1).prod(axis=1)  # below the size of that set
    shapes = np.column_stack([np.packbits(frequencies != 0, axis=1), products])  # they fix r(h)
    _, first, shape_of = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
    scaled = [(fmpz(1) << bits) / space.r_ball(h) for h in frequencies[first].tolist()]
    low = np.array([int(-_ceil(-x)) for x in scaled], object)
    high = np.array([int(_ceil(x)) for x in scaled], object)
    return low[shape_of.ravel()], high[shape_of.ravel()]  # numpy 2.0.0 keeps two axes


class Masses:
    """What the fiber sums of R lattices need, apart from the vectors."""

    def __init__(self, space: Space, N: int, R: int, A: Array) -> None:
        self.N, self.A, self.bits = N, A, table_bits(space, N, R, len(A))
        one = fmpz(1) << self.bits
        with precision(self.bits + 32):
            masses = [mass * one for mass in residue_masses(space.alpha, N)]
            tables = {}
            for weight, _ in space.groups:
                gamma = ball(weight)
                tables[weight] = np.array([_ceil(gamma * mass) for mass in masses], object)
            self.tables = [tables[weight] for weight in space.gamma]
            self.own, own_above = inverse_r(space, A, self.bits)
            self.tail = total_mass(space) - arb(self.own.sum()).union(arb(own_above.sum())) / one

    def fibers(self, z: Array, progress: Progress | None = None) -> Fibers:
        N, A = self.N, self.A
        outside = np.empty((len(z), len(A)), object)
        free = np.empty(outside.shape, bool)
        for r, vector in enumerate(z):
            classes, inside = residues(A, N, vector), np.zeros(N, object)
            np.add.at(inside, classes, self.own)
            inside[0] -= 1 << self.bits  # the totals lack h = 0
            totals = _fiber_totals(self.tables, vector.tolist(), self.bits)
            outside[r] = [int(totals[m]) - inside[m] for m in classes.tolist()]
            free[r] = fiber_sizes(A, N, vector) == 1
            if progress:
                progress(r + 1, len(z))
        return Fibers(self.bits, outside, free, self.tail)


def fiber_sums(
    space: Space, N: int, z: Array, A: Array, progress: Progress | None = None
) -> Fibers:
    return Masses(space, N, len(z), A).fibers(z, progress)


def costs(sums: Array, free: Array, bits: int) -> Array:
    """t(h), rounded up, from upper bounds on the fiber sums."""
    cube = 1 << 3 * bits
    v = np.sort(np.where(free, cube // np.maximum(sums, 1), 0), axis=0)
    return cube // v[: len(sums) // 2 + 1].sum(axis=0) + 1


def worst_case(space: Space, radius: Fraction, fibers: Fibers) -> WorstCase:
    """For lattices on a majority of which each frequency of A(radius) is alias-free."""
    bits, outside, free, tail = fibers
    R, one, t = len(outside), 1 << bits, costs(outside, free, bits)
    with precision(bits + 32):
        returned = arb(np.sort(outside, axis=0)[R // 2].sum()) / one
        cheapest = cheapest_outside(space, Level(space, radius))
        truncation = 1 / space.r_ball(cheapest)
        return WorstCase(
            cheapest=cheapest,
            cosine_lower=truncation.sqrt(),
            kernel_lower=(tail - returned) / tail.sqrt(),
            l2_upper=(arb(R * t.max()) / one + truncation).sqrt(),
            linf_upper=(arb(R * t.sum()) / one).sqrt() + tail.sqrt(),
        )
