"""Lemma 4.2, Corollary 4.3 and Lemma 4.8: how likely aliasing is."""

import itertools
from dataclasses import replace
from fractions import Fraction
from functools import partial

from hypothesis import strategies as st

from ... import reference as ref
from ...reference import Space, bounds
from ...reference.lattice import residue
from ...reference.radius import as_radius
from ..engine.claim import Sides, altered, at_most, claim, equal, scaled
from ..proofs import estimates, lattices
from ..strategies import primes, rationals, spaces
from . import cases, probability
from .cases import SMALL, SPACES, default, merged, named, odds


@claim(
    "lemma-4.2/projection",
    "If |A(L)| ≤ N, every entry of every h in A(L) is at most (N − 1)/2 in size.",
    formula=r"|A| \le N, \; h \in A \Rightarrow |h_j| \le \frac{N - 1}{2}",
    inputs=merged(spaces(max_d=2).map(named), N=primes(3, 31), L=rationals(1, 8)),
    scope=f"{SPACES}, d ≤ 2, prime N ≤ 31, L ≤ 8",
    proof=lattices.projection,
    expected="proved",
    variant=scaled("1/2"),
)
def projection(alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction) -> Sides | None:
    A = ref.index_set(Space(alpha, gamma), L)
    if not 0 < len(A) <= N:
        return None
    return at_most(max(map(max, A)), Fraction(N - 1, 2), nontrivial=len(A) > 1)


@claim(
    "lemma-4.2/collision",
    "If the prime N does not divide ℓ_j, at most one z_j in {1, …, N − 1} solves ℓ_j z_j + c ≡ 0.",
    formula=r"|\{z_j : \ell_j z_j + c \equiv 0 \pmod{N}\}| \le 1",
    inputs={"N": primes(), "entry": st.integers(-300, 300), "c": st.integers(-300, 300)},
    scope="prime N ≤ 101, |ℓ_j| and |c| up to 300",
    proof=lattices.collision,
    expected="proved",
    variant=altered("the composite modulus N + 1", offset=1),
)
def collision(N: int, entry: int, c: int, offset: int = 0) -> Sides | None:
    N += offset
    solutions = sum((entry * z + c) % N == 0 for z in range(1, N))
    return at_most(solutions, 1, nontrivial=solutions > 0) if entry % N else None


@claim(
    "lemma-4.2/collision-probability",
    "If ℓ ≢ 0 mod the prime N, a uniform z has ℓ·z ≡ 0 with probability at most 1/(N − 1).",
    formula=r"\Pr(\ell \cdot z \equiv 0) \le \frac{1}{N - 1}",
    inputs={"N": primes(3, 13), "l": st.lists(st.integers(-20, 20), min_size=2, max_size=3)},
    scope="all z, for d ≤ 3 and prime N ≤ 13",
    examples=120,
    depends=["lemma-4.2/collision"],
    proof=estimates.collision_probability,
    expected="proved",
    variant=altered("1/N in place of 1/(N − 1)", less=0),
)
def collision_probability(N: int, l: list[int], less: int = 1) -> Sides | None:
    if not any(c % N for c in l):
        return None
    hits = [residue(N, z, l) == 0 for z in itertools.product(range(1, N), repeat=len(l))]
    return at_most(Fraction(sum(hits), len(hits)), Fraction(1, N - less), nontrivial=any(hits))


ANY_RADIUS = merged(spaces(d=2).map(named), N=primes(23, 251), L=rationals("9/8", 4))
ANY_RADIUS_SCOPE = f"all z, for {SPACES}, d = 2, prime N from 23 to 251, L ≤ 4"


@claim(
    "lemma-4.2/union-bound",
    "For any radius with |A| ≤ N, a frequency aliases with probability at most (|A| − 1)/(N − 1).",
    formula=r"\Pr(h \notin K(z)) \le \frac{|A| - 1}{N - 1}",
    inputs=ANY_RADIUS,
    scope=ANY_RADIUS_SCOPE,
    examples=120,
    depends=["lemma-4.2/projection", "lemma-4.2/collision-probability"],
    proof=estimates.union_bound,
    expected="proved",
    variant=scaled("1/3"),
)
def union_bound(alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction) -> Sides | None:
    A = ref.index_set(Space(alpha, gamma), L)
    if len(A) > N or not (patterns := probability.enumerated(N, A)):
        return None
    worst = max(patterns.probabilities())
    return at_most(worst, Fraction(len(A) - 1, N - 1), nontrivial=worst > 0)


@claim(
    "lemma-4.2",
    "Each h in A(N₂) aliases with another with probability at most 1/H, where H = 1 + τ ln N₂.",
    formula=r"\Pr(h \notin K(z)) \le \frac{1}{1 + \tau \ln N_2}",
    inputs=cases.paper_settings((2, 3), ("1", "1/2", "1/3"), reach=4),
    scope=f"{SPACES}, τ in [1/3, 1], N₂ w₁ ≤ 4: all z for d = 2; for d = 3, "
    f"{probability.SAMPLES} sampled z with a 99.9999% Hoeffding interval",
    depends=["lemma-4.1", "lemma-4.2/union-bound"],
    expected="proved",
    variant=scaled("1/1000"),
)
def reconstruction(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> Sides | None:
    N2 = default(alpha, gamma, N, tau)
    if not (A := ref.index_set(N2.space, N2)):
        return None
    if patterns := probability.enumerated(N, A):
        worst = max(patterns.probabilities())
        return at_most(worst, bounds.alias_probability(N2), nontrivial=worst > 0)
    interval = probability.sampled_maximum(N, A)
    sides = at_most(interval, bounds.alias_probability(N2), nontrivial=len(A) > 1)
    return replace(sides, sampled=True, details={"confidence": probability.CONFIDENCE})


@claim(
    "corollary-4.3/binomial-tail",
    "Of R independent events of probability at most p, a majority happens with probability at "
    "most 2^R p^k = (4p)^k / 2, where k = ⌈R/2⌉.",
    formula=r"\Pr(\mathrm{Bin}(R, p) \ge k) \le 2^R p^k = \frac{1}{2} (4p)^k",
    inputs={"R": odds(3, 41), "p": rationals(0, 1, 200)},
    scope="odd R ≤ 41, p in steps of 1/200",
    proof=estimates.binomial_tail,
    expected="proved",
    variant=altered("(2p)^k / 2", base=2),
)
def binomial_tail(R: int, p: Fraction, base: int = 4) -> Sides:
    bound = (base * p) ** (R // 2 + 1) / 2
    return at_most(probability.binomial_tail(R, p), bound, nontrivial=0 < bound < 1)


def _failure(N: int, A: list[tuple[int, ...]], R: int, merit: bool, bound: object) -> Sides | None:
    if not A or len(A) > N or not (patterns := probability.enumerated(N, A)):
        return None
    chance = probability.failure(probability.without_merit(patterns) if merit else patterns, R)
    useful = at_most(bound, 1).holds()
    return at_most(chance, bound, nontrivial=bool(patterns.aliased.any())) if useful else None


def _any_radius(
    alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction, R: int, merit: bool
) -> Sides | None:
    A = ref.index_set(Space(alpha, gamma), L)
    odds = Fraction((8 if merit else 4) * (len(A) - 1), N - 1)
    return _failure(N, A, R, merit, len(A) * odds ** (R // 2 + 1) / 2)


def _default_radius(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int, merit: bool
) -> Sides | None:
    N2 = default(alpha, gamma, N, tau)
    epsilon = bounds.epsilon_2 if merit else bounds.epsilon_1
    return _failure(N, ref.index_set(N2.space, N2), R, merit, epsilon(N2, R))


EXACTLY = "the probability is an exact fraction, or lies between two"
CONFIDENT_SCOPE = f"all z, for {SPACES}, d = 2, τ in [16, 60], N₂ w₁ ≤ 4, ε ≤ 1; {EXACTLY}"
FEW_LATTICES = merged(
    spaces(d=2).map(named), N=primes(101, 997), L=rationals("9/8", 3), R=odds(3, 7)
)
FEW_SCOPE = f"all z, for {SPACES}, d = 2, prime N from 101 to 997, L ≤ 3, R ≤ 7; {EXACTLY}"

any_radius = claim(
    "corollary-4.3/any-radius",
    "For any radius with |A| ≤ N, the majority fails with probability at most |A|/2 · (4p)^⌈R/2⌉, "
    "where p = (|A| − 1)/(N − 1).",
    formula=r"\Pr(\text{no majority}) \le \frac{|A|}{2} \left( 4 \frac{|A| - 1}{N - 1} \right)^k",
    inputs=FEW_LATTICES,
    scope=FEW_SCOPE,
    examples=160,
    depends=["lemma-4.2/union-bound", "corollary-4.3/binomial-tail"],
    expected="proved",
    variant=scaled("1/1000"),
)(partial(_any_radius, merit=False))

majority = claim(
    "corollary-4.3",
    "With probability at least 1 − ε₁, every h in A(N₂) is alias-free on most of the lattices.",
    formula=r"\Pr(\text{no majority}) \le \varepsilon_1 = \frac{|A|}{2} (4/H)^k",
    inputs=cases.confident_settings(4, (2, 2)),
    known=[
        {
            "alpha": Fraction(1),
            "gamma": [Fraction(1)] * 2,
            "N": 42787,
            "tau": Fraction("4.9174"),
            "R": 9,
        }
    ],
    scope=CONFIDENT_SCOPE,
    depends=["lemma-4.2", "corollary-4.3/any-radius"],
    expected="proved",
    variant=scaled("1e-15"),
)(partial(_default_radius, merit=False))


@claim(
    "lemma-4.8/merit",
    "If 0 is alias-free in A(L), then the figure of merit ρ(z) is at least L^(2α).",
    formula=r"0 \in K(z) \Rightarrow \rho_{2\alpha,\gamma}(z) \ge L^{2\alpha}",
    inputs=cases.small_lattices(),
    scope=SMALL,
    depends=["dual-lattice/homomorphism"],
    proof=lattices.merit,
    expected="proved",
    variant=altered("at least (2L)^(2α)", factor=2),
)
def merit(
    alpha: Fraction, gamma: list[Fraction], N: int, z: list[int], L: Fraction, factor: int = 1
) -> Sides | None:
    space = Space(alpha, gamma)
    if (0,) * space.d not in ref.alias_free(space, N, z, L):
        return None
    inside = ref.contains(space, as_radius(space, factor * L), ref.shortest_dual(space, N, z))
    return equal(inside, False, nontrivial=ref.count(space, L) > 1)


any_radius_with_merit = claim(
    "lemma-4.8/any-radius",
    "Counting only the lattices with ρ ≥ L^(2α), the bound of corollary-4.3/any-radius holds with "
    "8p in place of 4p.",
    formula=r"\Pr(\text{no majority}) \le \frac{|A|}{2} \left( 8 \frac{|A| - 1}{N - 1} \right)^k",
    inputs=FEW_LATTICES,
    scope=FEW_SCOPE,
    examples=160,
    depends=["lemma-4.2/union-bound", "corollary-4.3/binomial-tail", "lemma-4.8/merit"],
    expected="proved",
    variant=scaled("1/5000"),
)(partial(_any_radius, merit=True))

majority_with_merit = claim(
    "lemma-4.8",
    "With probability at least 1 − ε₂, every h in A(N₂) is alias-free on ⌈R/2⌉ lattices that have "
    "ρ ≥ N₂^(2α).",
    formula=r"\Pr(\text{no majority}) \le \varepsilon_2 = \frac{|A|}{2} (8/H)^k",
    inputs=cases.confident_settings(8, (2, 2)),
    known=[
        {
            "alpha": Fraction(1),
            "gamma": [Fraction(1)] * 2,
            "N": 238361,
            "tau": Fraction("10.74413"),
            "R": 9,
        }
    ],
    scope=CONFIDENT_SCOPE,
    depends=["lemma-4.2", "lemma-4.8/any-radius"],
    expected="proved",
    variant=scaled("1e-20"),
)(partial(_default_radius, merit=True))
