"""Lemma 4.2: the probability that a frequency aliases on a random lattice."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from ... import reference as ref
from ...reference import Space, bounds
from ...reference.aliasing import aliasing
from ...reference.lattice import residue
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..engine.sampling import Estimate, probability
from ..engine.seeds import current_seed
from ..experiments import cases
from ..experiments.cases import SPACES, admissible_radius, merged, space_inputs
from ..experiments.probability import is_quick, largest_chance
from ..proofs import lattices
from ..strategies import primes, rationals, spaces

SAMPLES = 4_000
CONFIDENCE = Fraction(999_999, 1_000_000)


@claim(
    "lemma-4.2/projection",
    "If |A(L)| ≤ N, every entry of every h in A(L) is at most (N − 1)/2 in absolute value.",
    formula=r"|A| \le N, \; h \in A \Rightarrow |h_j| \le \frac{N - 1}{2}",
    inputs=merged(spaces(max_d=2).map(space_inputs), N=primes(3, 31), L=rationals(1, 8)),
    scope=f"{SPACES}, d ≤ 2, prime N ≤ 31, L ≤ 8",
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
    expected="proved",
    variant=altered("1/N in place of 1/(N − 1)", less=0),
)
def collision_probability(N: int, l: list[int], less: int = 1) -> Sides | None:
    if not any(c % N for c in l):
        return None
    dual_probability = probability(lambda z: residue(N, z, l) == 0, N, len(l))
    return at_most(dual_probability, Fraction(1, N - less), nontrivial=dual_probability > 0)


ANY_RADIUS = merged(spaces(d=2).map(space_inputs), N=primes(23, 251), L=rationals("9/8", 4))
ANY_RADIUS_SCOPE = f"all z, for {SPACES}, d = 2, prime N from 23 to 251, L ≤ 4"


@claim(
    "lemma-4.2/union-bound",
    "For any radius with |A| ≤ N, a frequency aliases with probability at most (|A| − 1)/(N − 1).",
    formula=r"\Pr(h \notin K(z)) \le \frac{|A| - 1}{N - 1}",
    inputs=ANY_RADIUS,
    scope=ANY_RADIUS_SCOPE,
    examples=120,
    depends=["lemma-4.2/projection", "lemma-4.2/collision-probability"],
    expected="proved",
    variant=scaled("1/3"),
)
def union_bound(alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction) -> Sides | None:
    space = Space(alpha, gamma)
    size = ref.count(space, L)
    if size > N:
        return None
    largest = max(ref.alias_probabilities(space, N, L).values())
    return at_most(largest, Fraction(size - 1, N - 1), nontrivial=largest > 0)


@claim(
    "lemma-4.2",
    "Each h in A(N₂) aliases with another with probability at most 1/H, where H = 1 + τ ln N₂.",
    formula=r"\Pr(h \notin K(z)) \le \frac{1}{1 + \tau \ln N_2}",
    inputs=cases.paper_settings((2, 3), ("1", "1/2", "1/3"), reach=4),
    scope=f"{SPACES}, τ in [1/3, 1], N₂ w₁ ≤ 4: all z for d = 2; for d = 3, "
    f"{SAMPLES} sampled z with a 99.9999% Clopper–Pearson interval",
    depends=["lemma-4.1", "lemma-4.2/union-bound"],
    expected="proved",
    variant=scaled("1/1000"),
)
def reconstruction(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> Sides | None:
    if not (N2 := admissible_radius(alpha, gamma, N, tau)):
        return None
    A = ref.index_set(N2.space, N2)
    if is_quick(N, A):
        largest = max(ref.alias_probabilities(N2.space, N, N2).values())
        return at_most(largest, bounds.alias_probability(N2), nontrivial=largest > 0)
    vectors = np.random.default_rng([N, current_seed()]).integers(1, N, (SAMPLES, len(gamma)))
    largest = Estimate.between(*largest_chance(aliasing(N, A, vectors), 1 - CONFIDENCE))
    bound = bounds.alias_probability(N2)
    return at_most(largest, bound, nontrivial=len(A) > 1, confidence=CONFIDENCE)
