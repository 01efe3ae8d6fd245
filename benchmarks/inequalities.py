"""True inequalities, from which near_misses.py makes bounds that fail narrowly.

The search was developed on the first set. The second set was written once the search was final.
"""

import math
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.verify.engine import Sides, at_most, claim
from medianlattice.verify.strategies import lattices, primes, rationals, spaces, trig_polynomials


@claim(
    "first/size", "", inputs={"space": spaces(), "N": primes(3, 10**5), "tau": rationals("1/8", 8)}
)
def size(space: ref.Space, N: int, tau: Fraction) -> Sides | None:
    """Lemma 4.1."""
    radius = ref.DefaultRadius(space, N, tau=tau)
    if not radius.exceeds_one():
        return None
    H = 1 + ref.ball(tau) * radius.ball().log()
    return at_most(ref.count(space, radius) - 1, (N - 1) / H)


@claim("first/doubling", "", inputs={"space": spaces(max_d=4), "L": rationals("9/8", 40)})
def doubling(space: ref.Space, L: Fraction) -> Sides:
    return at_most(ref.count(space, 2 * L), 81 * ref.count(space, L))


@claim(
    "first/count", "", inputs={"space": spaces(), "L": rationals(2, 200), "q": rationals("9/8", 3)}
)
def count(space: ref.Space, L: Fraction, q: Fraction) -> Sides:
    """|A(L)| ≤ L^q·Σ s(h)^(−q)."""
    exponent, zeta = ref.ball(q / (2 * space.alpha)), ref.ball(q).zeta()
    total = math.prod(1 + 2 * ref.ball(weight) ** exponent * zeta for weight in space.gamma)
    return at_most(ref.count(space, L), ref.ball(L) ** ref.ball(q) * total)


@claim("first/tail", "", inputs={"space": spaces(), "L": rationals(2, 60)})
def tail(space: ref.Space, L: Fraction) -> Sides:
    """The tail is at most its largest term times a multiple of the size."""
    largest = ref.ball(L) ** ref.ball(-2 * space.alpha)
    return at_most(ref.tail_mass(space, L), 1000 * largest * ref.count(space, L))


@claim("first/merit", "", inputs={"lattice": lattices(2, max_N=401)})
def merit(lattice: Any) -> Sides:
    """The Zaremba index is at most N/2."""
    return at_most(ref.figure_of_merit(ref.Space(1, [1, 1]), *lattice), Fraction(lattice.N, 2) ** 2)


@claim("first/value", "", inputs={"f": trig_polynomials(1, max_frequency=3), "space": spaces(d=1)})
def value(f: ref.TrigPolynomial, space: ref.Space) -> Sides | None:
    """|f(0)| ≤ ‖f‖·(Σ 1/r(h))^(1/2)."""
    if not f.squared_l2_norm():
        return None
    mass = 1 + 2 * ref.ball(space.gamma[0]) * ref.ball(2 * space.alpha).zeta()
    return at_most(abs(sum(f.coefficients.values())), f.norm_ball(space) * mass.sqrt())


@claim("first/hardy", "", inputs={"x": st.lists(st.integers(1, 1000), min_size=1, max_size=10)})
def hardy(x: list[int]) -> Sides:
    """Hardy's inequality, with a user's own strategy."""
    means = (Fraction(sum(x[:n]), n) for n in range(1, len(x) + 1))
    return at_most(sum(mean**2 for mean in means), 4 * sum(a * a for a in x))


@claim("first/binomial", "", inputs={"k": st.integers(2, 30), "p": rationals("1/200", "1/2", 200)})
def binomial(k: int, p: Fraction) -> Sides:
    """Chernoff's bound on a majority of R = 2k − 1."""
    R = 2 * k - 1
    tail = sum(math.comb(R, j) * p**j * (1 - p) ** (R - j) for j in range(k, R + 1))
    return at_most(tail, ref.ball(4 * p * (1 - p)) ** ref.ball(Fraction(R, 2)))


@claim(
    "second/repaired-tail",
    "",
    inputs={"space": spaces(), "M": rationals("9/8", 30), "t": rationals("1/16", "15/16", 16)},
)
def repaired_tail(space: ref.Space, M: Fraction, t: Fraction) -> Sides:
    """Lemma 4.5, repaired."""
    least = 1 / (2 * space.alpha)
    bound = ref.bounds.tail_bound_repaired(space, M, least + (1 - least) * t)
    return at_most(ref.tail_mass(space, M), bound)


@claim(
    "second/radius",
    "",
    inputs={"space": spaces(), "N": primes(3, 20_000), "tau": rationals("1/8", 6)},
)
def radius(space: ref.Space, N: int, tau: Fraction) -> Sides:
    """N₂ ≤ N/ln N, times a constant."""
    return at_most(ref.DefaultRadius(space, N, tau=tau).ball(), 9 * N / ref.ball(N).log())


@claim(
    "second/fiber",
    "",
    inputs={"space": spaces(d=2), "lattice": lattices(2), "L": rationals("9/8", 6)},
)
def fiber(space: ref.Space, lattice: Any, L: Fraction) -> Sides:
    """A fiber holds at most a multiple of L times (1 + its share of the index set)."""
    fibers = ref.fibers(space, *lattice, L).values()
    share = 1 + Fraction(sum(map(len, fibers)), lattice.N)
    return at_most(max(map(len, fibers)), 100 * L * share)


@claim("second/dual-sum", "", inputs={"space": spaces(d=3), "lattice": lattices(3, max_N=61)})
def dual_sum(space: ref.Space, lattice: Any) -> Sides:
    """The dual lattice holds at least 1/ρ of the mass."""
    shortest = ref.shortest_dual(space, *lattice)
    return at_most(1 / space.r_ball(shortest), ref.dual_sum_ball(space, *lattice))


@claim(
    "second/bernstein", "", inputs={"f": trig_polynomials(2, max_frequency=6), "space": spaces(d=2)}
)
def bernstein(f: ref.TrigPolynomial, space: ref.Space) -> Sides | None:
    """The norm of a polynomial is at most its L₂ norm times the root of the largest possible r."""
    if not f.squared_l2_norm():
        return None
    largest = ref.ball(f.squared_l2_norm()) * space.r_ball((6, 6))
    return at_most(f.norm_ball(space), 2 * largest.sqrt())


@claim("second/hilbert", "", inputs={"x": st.lists(st.integers(0, 500), min_size=2, max_size=8)})
def hilbert(x: list[int]) -> Sides | None:
    """Hilbert's inequality."""
    form = sum(Fraction(a * b, i + j + 1) for i, a in enumerate(x) for j, b in enumerate(x))
    return at_most(form, Fraction(22, 7) * sum(a * a for a in x)) if any(x) else None


@claim(
    "second/median",
    "",
    inputs={
        "values": st.lists(
            st.builds(ref.Gaussian, rationals(-9, 9), rationals(-9, 9)), min_size=5, max_size=5
        )
    },
)
def median(values: list[ref.Gaussian]) -> Sides | None:
    """The median's square is at most the sum of the squares over k = 3."""
    total = sum(value.squared_size() for value in values)
    return at_most(ref.median(values).squared_size(), total / 3) if total else None


@claim(
    "second/kantorovich",
    "",
    inputs={
        "pairs": st.lists(
            st.tuples(st.integers(1, 60), st.integers(1, 100)), min_size=3, max_size=6
        )
    },
)
def kantorovich(pairs: list[tuple[int, int]]) -> Sides:
    """Kantorovich's inequality, for weights w and numbers x from 1 to 100."""
    product = sum(w * x for w, x in pairs) * sum(Fraction(w, x) for w, x in pairs)
    return at_most(product, Fraction(101**2, 400) * sum(w for w, _ in pairs) ** 2)


FIRST = [size, doubling, count, tail, merit, value, hardy, binomial]
SECOND = [repaired_tail, radius, fiber, dual_sum, bernstein, hilbert, median, kantorovich]
