"""Proofs by z3 of the facts about dual lattices.

Most facts are proved for every N in terms of two abstract groups: G stands for Z^d, Q for Z_N, and
the homomorphism φ for h ↦ h·z mod N. They are proved again in integer arithmetic for each small
prime N. An `Obligation` lists its name, its hypotheses, its goal, and a false variant of the goal.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from ...reference.inputs import is_odd_prime
from ..engine.proof import proof
from .obligations import Formula, Obligation, Step, induction, z3

And, Or, Not, Implies = z3.And, z3.Or, z3.Not, z3.Implies

EVERY_LATTICE = "every N ≥ 2, d and z; again in integer arithmetic for each odd prime ≤ 101"
GROUP_AXIOMS = ["two abelian groups, and a homomorphism φ between them whose kernel is Λ"]
LEFT_TO_READER = (
    "Taking φ(h) = h·z mod N, which dual-lattice/homomorphism shows to meet the axioms."
)


def small_primes(thorough: bool) -> list[int]:
    """Return the odd primes up to 101, or up to 251 if `thorough`."""
    return [p for p in range(252 if thorough else 102) if is_odd_prime(p)]


class Group(NamedTuple):
    """An abelian group in z3: the sort of its elements, its addition, its negation and its zero."""

    sort: Formula
    add: Formula
    neg: Formula
    zero: Formula

    def laws(self, terms: list[Formula]) -> list[Formula]:
        """Return the laws of an abelian group, with `terms` put for their variables in all ways."""
        add, (a, b, c) = self.add, (z3.Var(i, self.sort) for i in range(3))
        laws_by_arity = {
            1: And(add(a, self.zero) == a, add(a, self.neg(a)) == self.zero),
            2: add(a, b) == add(b, a),
            3: add(add(a, b), c) == add(a, add(b, c)),
        }
        return [
            z3.substitute_vars(law, *values)
            for n, law in laws_by_arity.items()
            for values in itertools.product(terms, repeat=n)
        ]


def _group(name: str) -> Group:
    """Return an abstract group, whose sort and operations are uninterpreted symbols of z3.

    `name` is the name of the sort. No law holds for the operations unless it is assumed.
    """
    sort = z3.DeclareSort(name)
    add, neg = z3.Function(f"add{name}", sort, sort, sort), z3.Function(f"neg{name}", sort, sort)
    return Group(sort, add, neg, z3.Const(f"zero{name}", sort))


G, Q = _group("G"), _group("Q")
phi = z3.Function("phi", G.sort, Q.sort)
in_A = z3.Function("inA", G.sort, z3.BoolSort())
h, k, l, m = z3.Consts("h k l m", G.sort)
x, y, u, v, N = z3.Ints("x y u v N")  # x, y, u, v stand for dot products with z, in any dimension


def in_dual(element: Formula) -> Formula:
    """Return the z3 formula φ(`element`) = 0, which says that `element` lies in the dual lattice.

    φ is an abstract homomorphism that stands for h ↦ h·z mod N.
    """
    return phi(element) == Q.zero


def axioms(*terms: Formula) -> list[Formula]:
    """Return z3 formulas for the group laws and φ(a + b) = φ(a) + φ(b), stated at a few elements.

    φ stands for h ↦ h·z mod N, between abstract groups for Z^d and Z_N. The elements are `terms`,
    their negatives and 0, and the images of all these under φ. Such instances replace the
    quantified axioms, so that the solvers can decide the obligations.
    """
    elements = [G.zero, *terms, *map(G.neg, terms)]
    images = [Q.zero, *map(phi, elements), *(Q.neg(phi(t)) for t in (G.zero, *terms))]
    additive = (phi(G.add(a, b)) == Q.add(phi(a), phi(b)) for a in elements for b in elements)
    return [*G.laws(elements), *Q.laws(images), *additive]


def in_K(element: Formula, offset: Formula) -> Formula:
    """Return the z3 formula that h = `element` lies in A, and does not alias with h + `offset`.

    That is: if ℓ = `offset` lies in the dual lattice and h + ℓ in the index set A, then h + ℓ = h.
    The paper's set K(z) of alias-free frequencies holds the h for which this is true of every ℓ.
    """
    moved = G.add(element, offset)
    return And(in_A(element), Implies(And(in_dual(offset), in_A(moved)), moved == element))


def remainder(number: Formula, p: int, name: str) -> tuple[Formula, Formula]:
    """Return a variable for `number` mod p, and the formula that defines that variable.

    `name` is the prefix of the names that z3 uses for the quotient and the remainder.
    """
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
    # If two integers have the remainders x and y, and their sum has the remainder u, then
    # x + y − u is a multiple of N.
    given = [*reduced(x, y, u), x + y - u == v * N]
    yield Obligation("reduction mod N is additive", given, u == residues.add(x, y), u == x + y)


@proof(EVERY_LATTICE, axioms=GROUP_AXIOMS, reader=LEFT_TO_READER)
def subgroup(thorough: bool) -> Iterator[Step]:
    closed = And(in_dual(G.zero), in_dual(G.add(l, m)), in_dual(G.neg(l)))
    yield Obligation(
        "abstract", [*axioms(l, m), in_dual(l), in_dual(m)], closed, in_dual(G.add(l, k))
    )
    for p in small_primes(thorough):
        (sum_mod_p, defines_sum), (minus_mod_p, defines_minus) = (
            remainder(x + y, p, "sum"),
            remainder(-x, p, "minus"),
        )
        given = [x == p * u, y == p * v, defines_sum, defines_minus]
        yield Obligation(f"N = {p}", given, And(sum_mod_p == 0, minus_mod_p == 0), x + y == 0)


@proof(EVERY_LATTICE, axioms=GROUP_AXIOMS, reader=LEFT_TO_READER)
def cosets(thorough: bool) -> Iterator[Step]:
    equivalence = (phi(k) == phi(h)) == in_dual(l)
    yield Obligation(
        "abstract", [*axioms(h, l), k == G.add(h, l)], equivalence, (k == h) == in_dual(l)
    )
    for p in small_primes(thorough):
        remainders, given = zip(
            remainder(x, p, "x"), remainder(y, p, "y"), remainder(x - y, p, "gap")
        )
        same_coset = remainders[2] == 0
        yield Obligation(
            f"N = {p}",
            given,
            same_coset == (remainders[0] == remainders[1]),
            same_coset == (x == y),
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
    for p in small_primes(thorough):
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
    is_multiple = z3.Function("multiple", z3.IntSort(), z3.BoolSort())
    entry, c = z3.Ints("entry c")
    given = [
        Implies(
            And(is_multiple(entry * x + c), is_multiple(entry * y + c)),
            is_multiple(entry * (x - y)),
        ),
        Implies(is_multiple(entry * (x - y)), Or(is_multiple(entry), is_multiple(x - y))),
        Implies(is_multiple(x - y), x - y == u * N),
        *(And(z >= 1, z < N, is_multiple(entry * z + c)) for z in (x, y)),
    ]
    yield Obligation("every prime", given, Implies(Not(is_multiple(entry)), x == y), x == y)
    for p in small_primes(thorough):
        # Subtracting the two congruences leaves ℓ(x − y) ≡ 0, with ℓ one of p − 1 residues.
        # Defining v only spares the solver a search. Nothing else constrains v, so it can always
        # take this value.
        given, unique = [x >= 1, x < p, y >= 1, y < p], []
        for factor in range(1, p):
            inverse = pow(factor, -1, p)
            defines_v = v == inverse * u - factor * inverse // p * (x - y)
            unique.append(Implies(And(factor * (x - y) == p * u, defines_v), x == y))
        yield Obligation(f"N = {p}", given, And(unique), x == y)


@proof(EVERY_LATTICE + ", and every set A", axioms=GROUP_AXIOMS, reader=LEFT_TO_READER)
def injectivity(thorough: bool) -> Iterator[Step]:
    gap = G.add(l, G.neg(m))
    given = [*axioms(l, m), *G.laws([h, k, l, m, G.neg(h), G.neg(m)])]
    given += [in_A(k), in_dual(l), in_dual(m), G.add(h, l) == G.add(k, m)]
    unique = And(h == k, l == m)
    yield Obligation("abstract", given, Implies(in_K(h, gap), unique), Implies(in_A(h), unique))
    leaves_A = Implies(in_A(G.add(h, l)), l == G.zero)
    yield Obligation(
        "h + ℓ leaves A", [*axioms(h, l), in_dual(l)], Implies(in_K(h, l), leaves_A), leaves_A
    )
    hj, kj, lj, mj = z3.Ints("hj kj lj mj")  # any one coordinate
    for p in small_primes(thorough):
        remainders, definitions = zip(remainder(x, p, "x"), remainder(y, p, "y"))
        given = [*definitions, x + p * u == y + p * v, hj + lj == kj + mj]
        alias_free = Implies(remainders[0] == remainders[1], hj == kj)
        yield Obligation(f"N = {p}", given, Implies(alias_free, And(hj == kj, lj == mj)), lj == mj)


@proof("every N ≥ 2, d, z and L", axioms=GROUP_AXIOMS, reader=LEFT_TO_READER)
def merit(thorough: bool) -> Iterator[Step]:
    s, L = z3.Function("s", G.sort, z3.RealSort()), z3.Real("L")
    given = [*axioms(l), in_A(l) == (s(l) < L), in_K(G.zero, l), in_dual(l), l != G.zero]
    yield Obligation("a nonzero dual vector has s ≥ L", given, s(l) >= L, s(l) > L)
