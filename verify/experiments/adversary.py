"""Hard functions for the error theorems, and the algorithm's exact error on them."""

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

PHASES = (Gaussian(Fraction(1)), Gaussian(imag=Fraction(1)), Gaussian(Fraction(1), Fraction(1)))
FUNCTIONS = (
    "real functions of norm 1 just outside A: the cheapest cosine, the kernel's tail, "
    "its part that aliases into A, and one fiber"
)


class Attack(NamedTuple):
    norm: arb  # of f
    error: list[acb]  # the Fourier coefficients of f − A(f)

    def relative_error(self, p: Fraction | None) -> arb:
        """An enclosure of ‖f − A(f)‖_p / ‖f‖. None is p = ∞."""
        sizes = [abs(c).nonnegative_part() for c in self.error]
        l2 = sum((size * size for size in sizes), arb(0)).sqrt()
        low, high = l2, l2
        if p is None or p > 2:
            high = bounds.interpolated(l2, sum(sizes, arb(0)), p)
        if p is None:
            low = l2.max(abs(sum(self.error, acb(0))))
        elif p < 2:
            low = max(size.lower() for size in sizes)
        return low.union(high) / self.norm


def _complex(c: Gaussian) -> acb:
    return acb(ball(c.real), ball(c.imag))


def _median(values: list[arb]) -> arb:
    low, high = real_median(x.lower() for x in values), real_median(x.upper() for x in values)
    return low.union(high)


def _shifted_error(f: TrigPolynomial, A: list[Vector], N: int, z: Rows, shifts: Rows) -> list[acb]:
    """For an f that vanishes on A: its own coefficients, and less the medians of its aliases."""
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
    """Coefficients follow 1/r, where Cauchy–Schwarz is sharp, on the adversary's support."""
    A, cheapest = ref.index_set(space, L), cheapest_outside(space, L)
    edge = ref.level(space, cheapest)
    shell = sorted(set(ref.index_set(space, edge.times(Fraction(5, 2)))) - set(A))
    targets = [{residue(N, v, h) for h in (A[-1:] if adversary == "fiber" else A)} for v in z]

    def aliases(h: Vector) -> bool:
        return any(residue(N, vector, h) in hit for vector, hit in zip(z, targets))

    support = {"cosine": [], "kernel": shell}.get(adversary)
    if support is None:
        support = list(filter(aliases, shell))
    terms = {}
    for h in support or [cheapest]:
        size = Fraction(round(2**20 * float(space.r_ball(cheapest) / space.r_ball(h))))
        first, second = sorted([h, tuple(-c for c in h)])
        terms[first] = Gaussian(size) * PHASES[phase]
        terms[second] = terms[first].conjugate()
    f = TrigPolynomial(terms)
    if shifts:
        return Attack(f.norm_ball(space), _shifted_error(f, A, N, z, shifts))
    error = f - ref.approximate_exactly(f, space, N, z, radius=L)
    return Attack(f.norm_ball(space), [_complex(c) for c in error.coefficients.values()])
