"""Lemma 4.5 and Theorem 4.6: the tail, and the error in L_∞."""

import itertools
from collections import Counter
from fractions import Fraction
from functools import partial
from typing import Any

from flint import arb
from hypothesis import strategies as st

from ... import reference as ref
from ...reference import DefaultRadius, Space, bounds
from ...reference.lattice import residue
from ..engine.claim import Inputs, Sides, altered, at_most, claim, scaled
from ..proofs import lattices
from ..strategies import rationals
from . import cases
from .adversary import FUNCTIONS, attack, has_majority
from .cases import SPACES, default, with_q

TAILS = "α in [3/4, 12], γ_j in [10⁻⁶, 1], d ≤ 3, q in 15 steps"
ATTACKS = (
    f"{SPACES}, d ≤ 3, τ in [16, 60], N₂ w₁ ≤ 4, ε < 1, lattices on which the majority event "
    f"holds; {FUNCTIONS}"
)
TAIL_FORMULA = (
    r"\sum_{h \notin A(M)} \frac{1}{r(h)} \le (\gamma_1^{1/(4\alpha)} M)^{1 - 1/q} \frac{q}{1 - q}"
    r" \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q))^{1/q}"
)


def tails(M: st.SearchStrategy[Fraction]) -> st.SearchStrategy[Inputs]:
    weight = st.builds(lambda n, e: Fraction(1, n * 10**e), st.integers(1, 10), st.integers(0, 5))
    gamma = st.lists(weight, min_size=1, max_size=3).map(lambda g: sorted(g, reverse=True))
    return with_q(st.fixed_dictionaries({"alpha": rationals("3/4", 12, 4), "gamma": gamma, "M": M}))


def _tail(alpha: Fraction, gamma: list[Fraction], M: Fraction, q: Fraction, bound: Any) -> Sides:
    space = Space(alpha, gamma)
    useful = M == 1 or ref.count(space, M) > 1  # M = 1 is the lemma's own edge
    return at_most(ref.tail_mass(space, M), bound(space, M, q), nontrivial=useful)


printed_tail = claim(
    "lemma-4.5",
    "For M ≥ 1 and 1/(2α) < q < 1, the sum of 1/r(h) outside A(M) is at most "
    "(γ₁^(1/(4α)) M)^(1−1/q) · q/(1−q) · ∏(1 + 2γ_j^q ζ(2αq))^(1/q).",
    formula=TAIL_FORMULA,
    inputs=tails(st.sampled_from([Fraction(n) for n in (1, 2, 8)])),
    scope=f"{TAILS}, M in {{1, 2, 8}}",
    examples=600,
    known=[
        {
            "alpha": Fraction(11),
            "gamma": [Fraction(1, 10**5)],
            "M": Fraction(1),
            "q": Fraction(1, 3),
        }
    ],
    expected="refuted",
)(partial(_tail, bound=bounds.tail_bound))

repaired_tail = claim(
    "lemma-4.5/repaired",
    "For M > 1 and 1/(2α) < q < 1, the sum of 1/r(h) outside A(M) is at most "
    "M^(−2α(1−q)) · (∏(1 + 2γ_j^q ζ(2αq)) − 1).",
    formula=r"\sum_{h \notin A(M)} \frac{1}{r(h)} \le M^{-2\alpha(1 - q)}"
    r" \left( \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q)) - 1 \right)",
    inputs=tails(rationals("65/64", 8, 64)),
    scope=f"{TAILS}, 1 < M ≤ 8",
    expected="proved",
    variant=scaled("1/2"),
)(partial(_tail, bound=bounds.tail_bound_repaired))

tail_above_one = claim(
    "lemma-4.5/above-one",
    "The printed bound of Lemma 4.5 holds for M > 1, which is all that Theorem 4.6 uses.",
    formula=TAIL_FORMULA,
    inputs=tails(rationals("65/64", 8, 64)),
    scope=f"{TAILS}, 1 < M ≤ 8",
    depends=["lemma-4.5/repaired"],
    expected="proved",
    variant=scaled("1/100"),
)(partial(_tail, bound=bounds.tail_bound))


@claim(
    "theorem-4.6/injectivity",
    "(h, ℓ) ↦ h + ℓ is injective on K(z) × Λ, and h + ℓ lies in A only if ℓ = 0.",
    formula=r"h, h' \in K(z), \; h + \ell = h' + \ell' \Rightarrow h = h', \; \ell = \ell'",
    inputs=cases.small_lattices(max_L=3),
    scope=f"{SPACES}, d ≤ 3, N ≤ 31, L ≤ 3, entries of ℓ up to 5",
    examples=120,
    depends=["dual-lattice/homomorphism"],
    proof=lattices.injectivity,
    expected="proved",
    variant=altered("all of A in place of K(z)", free_only=False),
)
def injectivity(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    z: list[int],
    L: Fraction,
    free_only: bool = True,
) -> Sides:
    space = Space(alpha, gamma)
    A = ref.index_set(space, L)
    K = ref.alias_free(space, N, z, L) if free_only else A
    box = itertools.product(range(-5, 6), repeat=space.d)
    dual = [l for l in box if any(l) and residue(N, z, l) == 0]
    reached = Counter(A) + Counter(tuple(map(int.__add__, h, l)) for h in K for l in dual)
    return at_most(max(reached.values()), 1, nontrivial=len(A) > 1 and bool(K and dual))


def attacked(
    bound: Any,
    merit: bool,
    p: Fraction | None,
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    tau: Fraction,
    z: list[list[int]],
    adversary: str,
    phase: int,
    **extra: Any,
) -> Sides | None:
    """An error theorem on its event: the L_p error of one adversary against bound(N₂, R)."""
    N2, R = default(alpha, gamma, N, tau), len(z)
    epsilon = bounds.epsilon_2 if merit else bounds.epsilon_1
    if not (epsilon(N2, R) < 1 and has_majority(N2.space, N, z, N2, merit)):
        return None
    error = attack(N2.space, N, z, N2, adversary, phase).relative_error(p)
    return at_most(error, bound(N2, R, **extra), nontrivial=ref.count(N2.space, N2) > 1)


LINF_STEPS = ["remark-3.3", "corollary-4.3", "theorem-4.6/injectivity", "lemma-4.5/above-one"]
LINF_STEPS += ["theorem-4.9/cauchy-schwarz"]

linf = claim(
    "theorem-4.6",
    "With probability at least 1 − ε₁, the worst-case L_∞ error is at most 2R + 1 times the square "
    "root of the bound of Lemma 4.5 at M = N₂.",
    formula=r"\mathrm{err}_\infty \le (2R + 1) \left( (\gamma_1^{1/(4\alpha)} N_2)^{1 - 1/q}"
    r" \frac{q}{1 - q} \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q))^{1/q} \right)^{1/2}",
    inputs=with_q(cases.attacks(cases.confident_settings(4))),
    scope=ATTACKS,
    depends=[*LINF_STEPS, "lemma-4.4", "theorem-4.6/complex-median"],
    expected="proved",
    variant=scaled("1/300"),
)(partial(attacked, bounds.linf_bound, False, None))


def _sharpened_bound(N2: DefaultRadius, R: int) -> arb:
    return (R + 1) * ref.tail_mass(N2.space, N2).sqrt()


sharpened = claim(
    "theorem-4.6/sharpened",
    "With probability at least 1 − ε₁, the worst-case L_∞ error is at most (R + 1)√T, where T is "
    "the sum of 1/r outside A(N₂). So Theorem 4.6 holds with R + 1 in place of 2R + 1.",
    formula=r"\mathrm{err}_\infty \le (R + 1)"
    r" \left( \sum_{h \notin A} \frac{1}{r(h)} \right)^{1/2}",
    inputs=cases.attacks(cases.confident_settings(4)),
    scope=ATTACKS,
    depends=[*LINF_STEPS, "lemma-4.4/complex"],
    expected="proved",
    variant=scaled("1/200"),
)(partial(attacked, _sharpened_bound, False, None))
