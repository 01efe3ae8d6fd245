"""Rigorous bounds on the worst-case error of given lattices. docs/certificates.md states them.

A *fiber* is all frequencies with one residue h·z mod N. The *fiber sum* of an h in the index set A
is Σ 1/r over the frequencies of its fiber that lie outside A. These sums are tiny differences of
numbers near 1, so they are kept as fixed-point integers, rounded upward, and convolved exactly by
FLINT.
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
# Guard bits, beyond those that cancellation and rounding can cost. The limits above apply to the
# checker's tables, which have more guard bits than the tables of this module.
CHECKER_MARGIN = 52
OWN_MARGIN = 24


class Fibers(NamedTuple):
    """The fiber sums of R lattices. The arrays have a row for each lattice, a column for each h."""

    bits: int
    outside: Array  # upper bounds on Σ 1/r over the aliases of h outside A, in units of 2^(−bits)
    free: Array  # whether h is alias-free
    tail: arb  # Σ 1/r over all frequencies outside A


class WorstCase(NamedTuple):
    """Lower and upper bounds on the worst-case errors for any shifts, without alias weights."""

    cheapest: Vector  # a frequency with the least r outside the index set
    cosine_lower: arb  # in L₂ and so in L_∞, from the cosine of that frequency
    kernel_lower: arb  # in L_∞, from the tail of the reproducing kernel
    l2_upper: arb
    linf_upper: arb


def table_bits(space: Space, N: int, R: int, size: int) -> int:
    """Return how many binary places to keep in the fixed-point sums of 1/r over residue classes.

    The sums are for R lattices of N points and |A| = `size`. Every sum that matters is above γ_max
    N^(−2α), which sets the scale. Raise LimitError if the checker's tables for such a certificate
    would be past its limits.
    """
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
    """Return the least integer that is at least the upper end of the ball x."""
    mantissa, exponent = x.upper().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else -(-mantissa >> int(-exponent))


def _fiber_totals(tables: list[Array], z: list[int], bits: int) -> fmpz_poly:
    """Return a polynomial whose coefficient m bounds Σ 1/r(h) over the h ≠ 0 with h·z ≡ m (mod N).

    Entry m of `tables[j]` bounds Σ γ_j |n|^(−2α) over the integers n ≠ 0 with n ≡ m (mod N). All
    are upper bounds, in units of 2^(−bits).
    """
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
        else:  # (1 + p)(1 + q) − 1: leaving out the term 1 of h = 0 keeps the integers shorter
            product: Any = totals * factor
            totals += factor + (product.truncate(N) + product.right_shift(N)) // (1 << bits) + ones
    assert totals is not None
    return totals


def inverse_r(space: Space, frequencies: Array, bits: int) -> tuple[Array, Array]:
    """Return lower and upper bounds on 1/r(h) for each row h, as integers in units of 2^(−bits).

    `frequencies` must be a whole index set A(L), in any order, so that no ∏|h_j| overflows.
    """
    products = np.maximum(np.abs(frequencies), 1).prod(axis=1)  # < |A|, so no overflow
    shapes = np.column_stack([np.packbits(frequencies != 0, axis=1), products])  # these fix r(h)
    _, first, shape_of = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
    scaled = [(fmpz(1) << bits) / space.r_ball(h) for h in frequencies[first].tolist()]
    low = np.array([int(-_ceil(-x)) for x in scaled], object)
    high = np.array([int(_ceil(x)) for x in scaled], object)
    return low[shape_of.ravel()], high[shape_of.ravel()]  # numpy 2.0.0 keeps two axes


class Masses:
    """The tables of 1/r that the fiber sums of R lattices need, and that do not depend on z."""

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
        """Return upper bounds on Σ 1/r over the aliases outside A, for each lattice and h in A.

        The rows of z are the generating vectors. The result also says which h are alias-free on
        each lattice, and has the sum of 1/r over all frequencies outside the index set A.
        """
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
    """Return upper bounds on Σ 1/r over the aliases outside A, for each row of z and each h in A.

    The result also says which h are alias-free, and has the sum of 1/r over all frequencies outside
    A.
    """
    return Masses(space, N, len(z), A).fibers(z, progress)


def t_bounds(sums: Array, counts: Array, bits: int) -> Array:
    """Return an upper bound on t(h), the term of h in the squared error bounds, for each h in A.

    `sums` has upper bounds S on the sum of 1/r over the aliases of h on a lattice, and `counts`
    says whether the error bound uses that lattice for h. Both have the shape (R, |A|). Put v = 1/S
    where the lattice is used, and v = 0 elsewhere. Then t(h) is 1 over the sum of the (R + 1)/2
    smallest v. The sums and the result are in units of 2^(−bits).
    """
    cube = 1 << 3 * bits
    v = np.sort(np.where(counts, cube // np.maximum(sums, 1), 0), axis=0)
    return cube // v[: len(sums) // 2 + 1].sum(axis=0) + 1


def worst_case(space: Space, radius: Fraction, fibers: Fibers) -> WorstCase:
    """Return lower and upper bounds on the worst-case L₂ and L_∞ errors, valid for any shifts.

    For each lattice and each h in the index set A(`radius`), `fibers` has the sum of 1/r over the
    aliases of h outside that set. Each h must be alias-free on a majority of the lattices.
    """
    bits, outside, free, tail = fibers
    R, one, t = len(outside), 1 << bits, t_bounds(outside, free, bits)
    with precision(bits + 32):
        sum_of_medians = arb(np.sort(outside, axis=0)[R // 2].sum()) / one
        cheapest = cheapest_outside(space, Level(space, radius))
        truncation = 1 / space.r_ball(cheapest)
        return WorstCase(
            cheapest=cheapest,
            cosine_lower=truncation.sqrt(),
            kernel_lower=(tail - sum_of_medians) / tail.sqrt(),
            l2_upper=(arb(R * t.max()) / one + truncation).sqrt(),
            linf_upper=(arb(R * t.sum()) / one).sqrt() + tail.sqrt(),
        )
