"""Functions that are hard for given lattices, and the algorithm's exact error on them."""

from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, arb

from ... import reference as ref
from ...reference import Gaussian, Space, TrigPolynomial, ball, bounds
from ...reference.algorithm import real_median
from ...reference.cross import cheapest_outside
from ...reference.inputs import Vector
from ...reference.lattice import by_residue, residue
from ...reference.polynomial import dot
from ...reference.radius import Radius

Rows = list[list[Any]]

# A hard function's coefficients are multiples of 1, of i or of 1 + i, or their conjugates.
PHASES = (Gaussian(Fraction(1)), Gaussian(imag=Fraction(1)), Gaussian(Fraction(1), Fraction(1)))
# How a claim's scope describes the functions that `attack` builds.
FUNCTIONS = (
    "real functions of norm 1 just outside A: the cheapest cosine, the kernel's tail, "
    "its part that aliases into A, and one fiber"
)


class Attack(NamedTuple):
    """The result of running the algorithm on a hard function f."""

    norm: arb  # the norm of f in the Korobov space
    error: list[acb]  # the Fourier coefficients of f minus its approximation

    def relative_error(self, p: Fraction | None) -> arb:
        """Return a ball that contains the L_p norm of the error, divided by the Korobov norm of f.

        The error is f minus its approximation, and None stands for p = ∞. Unless p = 2, the ball
        spans a lower and an upper bound, and may be wide.
        """
        moduli = [abs(c).nonnegative_part() for c in self.error]
        l2 = sum((modulus * modulus for modulus in moduli), arb(0)).sqrt()
        lower, upper = l2, l2
        if p is None or p > 2:
            upper = bounds.interpolated(l2, sum(moduli, arb(0)), p)
        if p is None:
            lower = l2.max(abs(sum(self.error, acb(0))))
        elif p < 2:
            lower = max(modulus.lower() for modulus in moduli)
        return lower.union(upper) / self.norm


def _complex(c: Gaussian) -> acb:
    return acb(ball(c.real), ball(c.imag))


def _median(values: list[arb]) -> arb:
    """Return a ball that contains the median of any numbers that lie in the balls `values`."""
    low, high = real_median(x.lower() for x in values), real_median(x.upper() for x in values)
    return low.union(high)


def _shifted_error(f: TrigPolynomial, A: list[Vector], N: int, z: Rows, shifts: Rows) -> list[acb]:
    """Return the Fourier coefficients of f minus its approximation on shifted lattices.

    Row r of z and of `shifts` belongs to lattice r. f must have no frequency in the index set A.
    The list has first the coefficients of f, and then, for each h in A, the negated median of the
    lattices' estimates of f̂(h).
    """
    fibers = [by_residue(N, vector, f.coefficients) for vector in z]

    def estimate(h: Vector, r: int) -> acb:
        turns = {
            m: dot(m, shifts[r]) - dot(h, shifts[r]) for m in fibers[r].get(residue(N, z[r], h), ())
        }
        waves = (_complex(f.coefficient(m)) * acb(ball(2 * t)).exp_pi_i() for m, t in turns.items())
        return sum(waves, acb(0))

    error = [_complex(c) for c in f.coefficients.values()]
    for h in A:
        estimates = [estimate(h, r) for r in range(len(z))]
        error.append(
            -acb(_median([c.real for c in estimates]), _median([c.imag for c in estimates]))
        )
    return error


def attack(
    space: Space, N: int, z: Rows, L: Radius, adversary: str, phase: int, shifts: Rows | None
) -> Attack:
    """Build a real function f that is hard for the lattices z, and run the algorithm on it.

    Return the Korobov norm of f, and the Fourier coefficients of f minus its approximation. The
    rows of z are the generating vectors. `shifts` has a row for each lattice, or is None.

    The frequencies of f lie just outside A(L), in the shell where r(h)^(1/(2α)) is below 5/2 times
    its least value outside A(L). Its coefficients are about proportional to 1/r(h), for which the
    Cauchy–Schwarz step of the proofs is sharp. `phase` is 0, 1 or 2 to multiply them by 1, i or
    1 + i at one frequency of each pair ±h, and by the conjugate at the other.

    `adversary` selects the frequencies. "cosine" takes one pair ±h with the least r(h), and
    "kernel" takes the whole shell. "aliases" takes the part of the shell that aliases with A(L) on
    some lattice, and "fiber" the part that aliases with the last frequency of A(L). If that part is
    empty, f is the cosine.
    """
    A, cheapest = ref.index_set(space, L), cheapest_outside(space, L)
    least_s = ref.level(space, cheapest)
    shell = sorted(set(ref.index_set(space, least_s.times(Fraction(5, 2)))) - set(A))
    targets = A[-1:] if adversary == "fiber" else A
    target_residues = [{residue(N, v, h) for h in targets} for v in z]

    def aliases(h: Vector) -> bool:
        return any(residue(N, vector, h) in taken for vector, taken in zip(z, target_residues))

    if adversary == "cosine":
        support = [cheapest]
    elif adversary == "kernel":
        support = shell
    else:
        support = list(filter(aliases, shell))
    terms = {}
    for h in support or [cheapest]:
        magnitude = Fraction(round(2**20 * float(space.r_ball(cheapest) / space.r_ball(h))))
        first, second = sorted([h, tuple(-c for c in h)])
        terms[first] = Gaussian(magnitude) * PHASES[phase]
        terms[second] = terms[first].conjugate()
    f = TrigPolynomial(terms)
    if shifts:
        return Attack(f.norm_ball(space), _shifted_error(f, A, N, z, shifts))
    error = f - ref.approximate_exactly(f, space, N, z, radius=L)
    return Attack(f.norm_ball(space), [_complex(c) for c in error.coefficients.values()])
