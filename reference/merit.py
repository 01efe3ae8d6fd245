"""Figures of merit of a lattice: the minimum ρ of r, and the sum of 1/r, over its dual.

Both leave out the zero vector.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import acb, arb, arb_poly, ctx, fmpq_poly

from . import inputs
from .balls import Mpf, accurate, at_working_precision, ball, to_mpf
from .cross import families, magnitudes, supports
from .inputs import LimitError, Progress, Vector
from .radius import Level, level
from .space import Space, bernoulli_scale

MAX_SEARCH_STEPS = 5_000_000
MAX_SUM_WORK = 1 << 30  # the limit on d·N·words, where a word is 256 bits of precision
MAX_SUM_MODULUS = 1 << 22
MAX_ZETA_WORK = 1 << 20  # the limit on N·words², which applies if α is not an integer


def _congruence_solver(N: int, factor: int) -> Callable[[int], int]:
    """Return a function solve(c) for the congruence factor·x ≡ c (mod N).

    solve(c) returns a nonzero solution x with the least |x|, or 0 if there is no solution.
    """
    common = math.gcd(factor, N)
    period = N // common
    inverse = pow(factor // common, -1, period)

    def solve(c: int) -> int:
        if c % common:
            return 0
        x = c // common * inverse % period
        if x == 0:
            return period
        return x if 2 * x <= period else x - period

    return solve


def _dual_vector_within(
    space: Space, N: int, z: Vector, L: Level, steps: Iterator[int]
) -> Vector | None:
    """Return a nonzero ℓ in A(L) with ℓ·z ≡ 0 (mod N), or None if there is none.

    For each set of nonzero coordinates, the entry with the largest weight is solved for, and the
    other entries are enumerated. `steps` limits the work: each trial takes one item from it, and
    `LimitError` is raised if the items run out.
    """
    for family in itertools.islice(families(space, L), 1, None):
        for first, *others in supports(space, family):
            solve, budget, best = _congruence_solver(N, z[first]), family.budget, None
            factors = [z[j] for j in others]
            for sizes in magnitudes(len(others), budget):
                product = math.prod(sizes)
                # −ℓ is dual whenever ℓ is, so one sign is fixed.
                signed = [(n, -n) if i else (n,) for i, n in enumerate(sizes)]
                for values in itertools.product(*signed):
                    if next(steps, None) is None:
                        raise LimitError(
                            f"ρ was not found within {MAX_SEARCH_STEPS} search steps: "
                            "take fewer coordinates, or a smaller N"
                        )
                    x = solve(-sum(map(int.__mul__, values, factors)))
                    if x and abs(x) * product <= budget:
                        best = {first: x, **dict(zip(others, values))}
                        budget = abs(x) * product - 1
                    if product > budget:
                        break
                if budget < 1:
                    break
            if best:
                return tuple(best.get(j, 0) for j in range(space.d))
    return None


def shortest_dual(space: Space, N: int, z: Sequence[int]) -> Vector:
    """Return a nonzero vector ℓ with ℓ·z ≡ 0 (mod N) that has the least r(ℓ)."""
    N = inputs.modulus(N)
    z = inputs.generator(z, N, space.d)
    steps = iter(range(MAX_SEARCH_STEPS))
    L = Level(space, Fraction(2), max(space.gamma))
    # Double the radius until A(L) holds a dual vector. Then look for strictly better vectors.
    while (best := _dual_vector_within(space, N, z, L, steps)) is None:
        L = L.times(2)
    while (better := _dual_vector_within(space, N, z, level(space, best), steps)) is not None:
        best = better
    return best


def figure_of_merit(space: Space, N: int, z: Sequence[int], *, dps: int = 50) -> Fraction | Mpf:
    """Compute the paper's ρ: the least r(ℓ) over the ℓ ≠ 0 with ℓ·z ≡ 0 mod N. Larger is better.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        N, z: the size and the generating vector of the lattice.
        dps: the number of decimal digits wanted, if ρ is irrational.

    Returns a Fraction if ρ is rational, and otherwise an mpf.

    >>> from medianlattice import reference as ref
    >>> ref.figure_of_merit(ref.Space(1, [1, 1]), 89, [1, 55])
    Fraction(1156, 1)
    """
    return space.r(shortest_dual(space, N, z), dps=dps)


def residue_masses(alpha: Fraction, N: int) -> list[arb]:
    """Return N balls, of which entry m is Σ |h|^(−2α) over the nonzero integers h ≡ m (mod N)."""
    s = ball(2 * alpha)
    scale = arb(N) ** -s
    if alpha.denominator == 1:  # Σ_h (t + h)^(−2α) is a polynomial in cot(πt)
        series = fmpq_poly([0, 1])
        for order in range(1, 2 * alpha.numerator):
            series = series.derivative() * fmpq_poly([1, 0, 1]) / order
        in_cot, scale_pi = arb_poly(series.coeffs()), scale * arb.pi() ** s
        half = [scale_pi * in_cot((arb(m) / N).cot_pi()) for m in range(1, N // 2 + 1)]
    else:
        half = [scale * (s.zeta(arb(m) / N) + s.zeta(arb(N - m) / N)) for m in range(1, N // 2 + 1)]
    return [2 * scale * s.zeta(), *half, *reversed(half[: (N - 1) // 2])]


def _cosine_sums(alpha: Fraction, N: int) -> list[arb]:
    """Return a list whose entry m is Σ_{h≠0} e^(2πi h m/N) / |h|^(2α), for 0 ≤ m ≤ N/2."""
    if alpha.denominator == 1:
        bernoulli = fmpq_poly.bernoulli_poly(2 * alpha.numerator).coeffs()
        polynomial = arb_poly([bernoulli_scale(alpha.numerator) * c for c in bernoulli])
        return [polynomial(arb(m) / N) for m in range(N // 2 + 1)]
    return [value.real for value in acb.dft(residue_masses(alpha, N))[: N // 2 + 1]]


def _dual_sum(
    space: Space, N: int, z: Sequence[int], bits: int, progress: Progress | None
) -> tuple[Callable[[], arb], int]:
    """Return a function that computes Σ 1/r(ℓ) over the dual vectors ℓ ≠ 0, and a number of bits.

    The function gives a ball at the working precision. It takes the mean of the reproducing kernel
    over the lattice points and subtracts 1, which cancels at most the returned number of bits. It
    calls `progress` with the coordinates done and d. Raise `LimitError` if an accuracy of `bits`
    bits would take too much work.
    """
    N = inputs.modulus(N, MAX_SUM_MODULUS)
    z = inputs.generator(z, N, space.d)
    # The sum is at least γ_max N^(−2α), so no more bits than this can cancel.
    lost = math.ceil(2 * space.alpha * N.bit_length()) + int(1 / max(space.gamma)).bit_length()
    words = (lost + bits) // 256 + 1
    zeta_work = 0 if space.alpha.denominator == 1 else N * words**2
    if max(space.d, 128) * N * words > MAX_SUM_WORK or zeta_work > MAX_ZETA_WORK:
        raise LimitError(
            f"the dual sum in dimension {space.d} at N = {N} and this precision is past the limit: "
            "take fewer coordinates, or a smaller N or alpha"
        )

    def kernel_mean_minus_one() -> arb:
        sums = _cosine_sums(space.alpha, N)
        products = [arb(1)] * len(sums)  # the points k and N − k give the same product
        done = 0
        for weight, coordinates in space.groups:
            gamma = ball(weight)
            table = [1 + gamma * value for value in sums]
            table += reversed(table[1 : (N + 1) // 2])
            for c in (z[j] for j in coordinates):
                products = [p * table[k * c % N] for k, p in enumerate(products)]
                done += 1
                if progress:
                    progress(done, space.d)
        return sum(products + products[1 : (N + 1) // 2], arb(0)) / N - 1

    return kernel_mean_minus_one, lost


def dual_sum(
    space: Space, N: int, z: Sequence[int], *, dps: int = 50, progress: Progress | None = None
) -> Mpf:
    """Compute Σ 1/r(ℓ) over the ℓ ≠ 0 with ℓ·z ≡ 0 mod N.

    This is the squared worst-case error of integration with the lattice rule.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        N, z: the size and the generating vector of the lattice.
        dps: the number of decimal digits wanted.
        progress: called with the number of steps done, and the total number of steps.

    Returns an mpf. In one dimension it is 2ζ(2α)/N^(2α):

    >>> from medianlattice import reference as ref
    >>> round(float(ref.dual_sum(ref.Space(1, [1]), 10, [1])), 6)
    0.032899
    """
    compute, lost = _dual_sum(space, N, z, 4 * inputs.digits(dps), progress)
    return to_mpf(compute, dps, lost)


@at_working_precision
def dual_sum_ball(space: Space, N: int, z: Sequence[int]) -> arb:
    """Return Σ 1/r(ℓ) over the ℓ ≠ 0 with ℓ·z ≡ 0 mod N, as a ball to the working precision."""
    compute, lost = _dual_sum(space, N, z, ctx.prec, None)
    return accurate(compute, ctx.prec, lost)
