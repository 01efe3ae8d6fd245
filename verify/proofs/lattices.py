"""Dual lattices: over abstract groups for every N, and in the integers for each small prime."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ...reference.inputs import is_odd_prime
from ..engine.proof import proof
from .obligations import Formula, Obligation, Step, induction, z3

And, Or, Not, Implies = z3.And, z3.Or, z3.Not, z3.Implies

EVERY_LATTICE = "every N ≥ 2, d and z; again in integer arithmetic for each odd prime ≤ 101"
GROUP_AXIOMS = ["two abelian groups, and a homomorphism φ between them whose kernel is Λ"]
INSTANCE = "Taking φ(h) = h·z mod N, which dual-lattice/homomorphism shows to meet the axioms."


def primes(thorough: bool) -> list[int]:
    return [p for p in range(252 if thorough else 102) if is_odd_prime(p)]


class Group(NamedTuple):
    sort: Formula
    add: Formula
    neg: Formula
    zero: Formula

    def laws(self, terms: list[Formula]) -> list[Formula]:
        """The laws of an abelian group, at these terms."""
        add, (a, b, c) = self.add, (z3.Var(i, self.sort) for i in range(3))
        by_variables = {
            1: And(add(a, self.zero) == a, add(a, self.neg(a)) == self.zero),
            2: add(a, b) == add(b, a),
            3: add(add(a, b), c) == add(a, add(b, c)),
        }
        return [
            z3.substitute_vars(law, *values)
            for n, law in by_variables.items()
            for values in itertools.product(terms, repeat=n)
        ]


def _group(name: str) -> Group:
    sort = z3.DeclareSort(name)
    add, neg = z3.Function(f"add{name}", sort, sort, sort), z3.Function(f"neg{name}", sort, sort)
    return Group(sort, add, neg, z3.Const(f"zero{name}", sort))


G, Q = _group("G"), _group("Q")
phi = z3.Function("phi", G.sort, Q.sort)
in_A = z3.Function("inA", G.sort, z3.BoolSort())
h, k, l, m = z3.Consts("h k l m", G.sort)
x, y, u, v, N = z3.Ints("x y u v N")  # x, y, u, v stand for dot products with z, in any dimension


def dual(element: Formula) -> Formula:
    return phi(element) == Q.zero


def axioms(*terms: Formula) -> list[Formula]:
    """The axioms at these terms, their negatives and 0. Solvers decide such instances."""
    elements = [G.zero, *terms, *map(G.neg, terms)]
    images = [Q.zero, *map(phi, elements), *(Q.neg(phi(t)) for t in (G.zero, *terms))]
    additive = (phi(G.add(a, b)) == Q.add(phi(a), phi(b)) for a in elements for b in elements)
    return [*G.laws(elements), *Q.laws(images), *additive]


def in_K(element: Formula, offset: Formula) -> Formula:
    """(h + Λ) ∩ A = {h}, as far as one offset is concerned."""
    moved = G.add(element, offset)
    return And(in_A(element), Implies(And(dual(offset), in_A(moved)), moved == element))


def remainder(number: Formula, p: int, name: str) -> tuple[Formula, Formula]:
    """number mod p, and the formula that defines it."""
    quotient, rest = z3.Ints(f"{name}_div {name}_mod")
    return rest, And(number == p * quotient + rest, rest >= 0, rest < p)


@proof(
    "every N ≥ 2, d and z",
    axioms=["integer arithmetic", "division with remainder"],
    reader="Induction on d, and that Z^d obeys the group laws because each coordinate does.",
)
def homomorphism(thorough: bool) -> Iterator[Step]:
    integers = Group(z3.IntSort(), lambda a, b: a + b, lambda a: -a, 0)
    yield Obligation("Z is an abelian group", [], And(integers.laws([x, y, u])), x + y == x)
    residues = Group(
        z3.IntSort(),
        lambda a, b: z3.If(a + b < N, a + b, a + b - N),
        lambda a: z3.If(a == 0, 0, N - a),
        0,
    )

    def reduced(*terms: Formula) -> list[Formula]:
        return [And(r >= 0, r < N) for r in terms]

    laws = And(*residues.laws([x, y, u]), *reduced(residues.add(x, y), residues.neg(x)))
    yield Obligation("Z_N is an abelian group", reduced(x, y, u), laws, x + y < N)
    a, b, z, both = z3.Ints("hj kj zj both")
    state = [(x, 0, x + a * z), (y, 0, y + b * z), (both, 0, both + (a + b) * z)]
    yield from induction("(h + k)·z = h·z + k·z", state, both == x + y)
    # If two integers leave x and y, and their sum leaves u, then x + y − u is a multiple of N.
    given = [*reduced(x, y, u), x + y - u == v * N]
    yield Obligation("reduction mod N is additive", given, u == residues.add(x, y), u == x + y)


@proof(EVERY_LATTICE, axioms=GROUP_AXIOMS, reader=INSTANCE)
def subgroup(thorough: bool) -> Iterator[Step]:
    closed = And(dual(G.zero), dual(G.add(l, m)), dual(G.neg(l)))
    yield Obligation("abstract", [*axioms(l, m), dual(l), dual(m)], closed, dual(G.add(l, k)))
    for p in primes(thorough):
        (of_sum, first), (of_minus, second) = remainder(x + y, p, "sum"), remainder(-x, p, "minus")
        given = [x == p * u, y == p * v, first, second]
        yield Obligation(f"N = {p}", given, And(of_sum == 0, of_minus == 0), x + y == 0)


@proof(EVERY_LATTICE, axioms=GROUP_AXIOMS, reader=INSTANCE)
def cosets(thorough: bool) -> Iterator[Step]:
    same = (phi(k) == phi(h)) == dual(l)
    yield Obligation("abstract", [*axioms(h, l), k == G.add(h, l)], same, (k == h) == dual(l))
    for p in primes(thorough):
        rests, given = zip(remainder(x, p, "x"), remainder(y, p, "y"), remainder(x - y, p, "gap"))
        together = rests[2] == 0
        yield Obligation(
            f"N = {p}", given, together == (rests[0] == rests[1]), together == (x == y)
        )


@proof(
    "every N ≥ 2, d, and z with z₁ coprime to N; again for each odd prime ≤ 101",
    axioms=["Bézout: u z₁ + v N = 1 for some integers u, v (not used for the small primes)"],
    reader="The cosets correspond to the residues that occur, by dual-lattice/cosets.",
)
def index(thorough: bool) -> Iterator[Step]:
    z, target = z3.Ints("z target")
    reached = target * u * z == target - target * v * N
    yield Obligation("every residue occurs", [N >= 2, u * z + v * N == 1], reached, u * z == 1)
    for p in primes(thorough):
        # z has an inverse t, so the frequency (m·t, 0, …, 0) has residue m.
        inverses = [t * z == 1 + p * (t * pow(t, -1, p) // p) for t in range(1, p)]
        yield Obligation(f"N = {p}", [z >= 1, z < p], Or(inverses), Or(inverses[1:]))


@proof(
    "every prime N; again in integer arithmetic for each odd prime ≤ 101",
    axioms=[
        "no zero divisors: a prime that divides a product divides a factor "
        "(not used for the small primes)",
        "the multiples of N are closed under subtraction",
    ],
    reader="",
)
def collision(thorough: bool) -> Iterator[Step]:
    multiple = z3.Function("multiple", z3.IntSort(), z3.BoolSort())
    entry, c = z3.Ints("entry c")
    given = [
        Implies(And(multiple(entry * x + c), multiple(entry * y + c)), multiple(entry * (x - y))),
        Implies(multiple(entry * (x - y)), Or(multiple(entry), multiple(x - y))),
        Implies(multiple(x - y), x - y == u * N),
        *(And(z >= 1, z < N, multiple(entry * z + c)) for z in (x, y)),
    ]
    yield Obligation("every prime", given, Implies(Not(multiple(entry)), x == y), x == y)
    for p in primes(thorough):
        # Subtracting the two congruences leaves ℓ(x − y) ≡ 0, with ℓ one of p − 1 residues.
        # Naming v only spares the solver a search: it is free, so it can always take this value.
        given, unique = [x >= 1, x < p, y >= 1, y < p], []
        for factor in range(1, p):
            inverse = pow(factor, -1, p)
            named = v == inverse * u - factor * inverse // p * (x - y)
            unique.append(Implies(And(factor * (x - y) == p * u, named), x == y))
        yield Obligation(f"N = {p}", given, And(unique), x == y)


@proof(EVERY_LATTICE + ", and every set A", axioms=GROUP_AXIOMS, reader=INSTANCE)
def injectivity(thorough: bool) -> Iterator[Step]:
    gap = G.add(l, G.neg(m))
    given = [*axioms(l, m), *G.laws([h, k, l, m, G.neg(h), G.neg(m)])]
    given += [in_A(k), dual(l), dual(m), G.add(h, l) == G.add(k, m)]
    unique = And(h == k, l == m)
    yield Obligation("abstract", given, Implies(in_K(h, gap), unique), Implies(in_A(h), unique))
    leaves = Implies(in_A(G.add(h, l)), l == G.zero)
    yield Obligation(
        "h + ℓ leaves A", [*axioms(h, l), dual(l)], Implies(in_K(h, l), leaves), leaves
    )
    hj, kj, lj, mj = z3.Ints("hj kj lj mj")  # any one coordinate
    for p in primes(thorough):
        rests, defined = zip(remainder(x, p, "x"), remainder(y, p, "y"))
        given = [*defined, x + p * u == y + p * v, hj + lj == kj + mj]
        alias_free = Implies(rests[0] == rests[1], hj == kj)
        yield Obligation(f"N = {p}", given, Implies(alias_free, And(hj == kj, lj == mj)), lj == mj)


@proof("every N ≥ 2, d, z and L", axioms=GROUP_AXIOMS, reader=INSTANCE)
def merit(thorough: bool) -> Iterator[Step]:
    s, L = z3.Function("s", G.sort, z3.RealSort()), z3.Real("L")
    given = [*axioms(l), in_A(l) == (s(l) < L), in_K(G.zero, l), dual(l), l != G.zero]
    yield Obligation("a nonzero dual vector has s ≥ L", given, s(l) >= L, s(l) > L)
