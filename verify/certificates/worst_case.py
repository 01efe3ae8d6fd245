"""Rigorous bounds on the worst-case error of given lattices. docs/certificates.md proves them.

Sums over fibers are tiny differences of numbers near 1, so they are kept as fixed-point integers,
rounded upward, and convolved exactly by FLINT.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpz, fmpz_poly

from ...fast.aliasing import fiber_sizes
from ...fast.arrays import Array, residues
from ...reference import LimitError, Space
from ...reference.balls import ball, precision
from ...reference.cross import cheapest_outside, total_mass
from ...reference.inputs import Vector
from ...reference.merit import residue_masses
from ...reference.radius import Level

MAX_BITS = 2048
MAX_TABLE = 1 << 28  # N·bits
MAX_WORK = 1 << 35  # R·d·N·bits
CHECKER_MARGIN = 52  # the limits count the checker's bits, which are more than ours
OWN_MARGIN = 24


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
    """Coefficient m bounds Σ 1/r(h) over h·z ≡ m (mod N), in units of 2^(−bits)."""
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
        else:
            product: Any = totals * factor
            totals = (product.truncate(N) + product.right_shift(N)) // (1 << bits) + ones
    assert totals is not None
    return totals


def worst_case(
    space: Space,
    N: int,
    z: Array,
    radius: Fraction,
    frequencies: Array,
    progress: Callable[[int, int], None] | None = None,
) -> WorstCase:
    """For lattices on a majority of which each frequency of A(radius) is alias-free."""
    R, k = len(z), len(z) // 2 + 1
    bits = table_bits(space, N, R, len(frequencies))
    one = fmpz(1) << bits
    with precision(bits + 32):
        masses = [mass * one for mass in residue_masses(space.alpha, N)]
        tables = {}
        for weight, _ in space.groups:
            gamma = ball(weight)
            tables[weight] = np.array([_ceil(gamma * mass) for mass in masses], object)
            tables[weight][0] += one
        shapes, shape_of = np.unique(np.abs(frequencies), axis=0, return_inverse=True)
        shape_of = shape_of.ravel()  # numpy 2.0.0 keeps two axes
        inverse_r = [1 / space.r_ball(h) for h in shapes.tolist()]
        tail = total_mass(space) - sum(
            (int(n) * x for n, x in zip(np.bincount(shape_of), inverse_r)), arb(0)
        )
        own = np.array([int(-_ceil(-x * one)) for x in inverse_r], object)[shape_of]

        outside = np.empty((R, len(frequencies)), object)  # the fiber's mass outside A
        free = np.empty(outside.shape, bool)
        for r, vector in enumerate(z):
            totals = _fiber_totals([tables[g] for g in space.gamma], vector.tolist(), bits)
            classes, inside = residues(frequencies, N, vector), np.zeros(N, object)
            np.add.at(inside, classes, own)
            outside[r] = [int(totals[m]) - inside[m] for m in classes.tolist()]
            free[r] = fiber_sizes(frequencies, N, vector) == 1
            if progress:
                progress(r + 1, R)
        cube = 1 << 3 * bits
        v = np.sort(np.where(free, cube // outside, 0), axis=0)
        t = cube // v[:k].sum(axis=0) + 1
        returned = arb(np.sort(outside, axis=0)[k - 1].sum()) / one

        cheapest = cheapest_outside(space, Level(space, radius))
        truncation = 1 / space.r_ball(cheapest)
        return WorstCase(
            cheapest=cheapest,
            cosine_lower=truncation.sqrt(),
            kernel_lower=(tail - returned) / tail.sqrt(),
            l2_upper=(arb(R * t.max()) / one + truncation).sqrt(),
            linf_upper=(arb(R * t.sum()) / one).sqrt() + tail.sqrt(),
        )
