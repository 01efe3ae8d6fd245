"""Hard functions for the error theorems, and the algorithm's exact error on them."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from ... import reference as ref
from ...reference import Gaussian, Space, TrigPolynomial, ball, bounds
from ...reference.cross import cheapest_outside
from ...reference.inputs import Vector
from ...reference.lattice import residue
from ...reference.radius import Radius

PHASES = (Gaussian(Fraction(1)), Gaussian(imag=Fraction(1)), Gaussian(Fraction(1), Fraction(1)))
FUNCTIONS = (
    "real functions of norm 1 just outside A: the cheapest cosine, the kernel's tail, "
    "its part that aliases into A, and one fiber"
)


class Attack(NamedTuple):
    space: Space
    f: TrigPolynomial
    error: TrigPolynomial

    def relative_error(self, p: Fraction | None) -> arb:
        """An enclosure of ‖f − A(f)‖_p / ‖f‖. None is p = ∞."""
        terms = Counter(c.squared_size() for c in self.error.coefficients.values())
        l2 = ball(self.error.squared_l2_norm()).sqrt()
        low, high = l2, l2
        if p is None or p > 2:
            sup = sum((times * ball(size).sqrt() for size, times in terms.items()), arb(0))
            high = bounds.interpolated(l2, sup, p)
        if p is None:
            low = l2.max(abs(ball(sum(c.real for c in self.error.coefficients.values()))))
        elif p < 2:
            low = ball(max(terms)).sqrt()
        return low.union(high) / self.f.norm_ball(self.space)


def attack(
    space: Space, N: int, z: list[list[int]], L: Radius, adversary: str, phase: int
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
    return Attack(space, f, f - ref.approximate_exactly(f, space, N, z, radius=L))


def has_majority(space: Space, N: int, z: list[list[int]], L: Radius, merit: bool = False) -> bool:
    """The event of Corollary 4.3, or with `merit` that of Lemma 4.8."""
    free = [ref.alias_free(space, N, vector, L) for vector in z]
    tally = Counter(h for K in free if not merit or (0,) * space.d in K for h in K)
    return len(tally) == ref.count(space, L) and 2 * min(tally.values()) > len(z)
