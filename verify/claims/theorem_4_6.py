"""Theorem 4.6: the error in L_∞."""

import itertools
from collections import Counter
from fractions import Fraction
from functools import partial

from flint import arb

from ... import reference as ref
from ...reference import DefaultRadius, Space, bounds
from ...reference.algorithm import real_median
from ...reference.lattice import residue
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..experiments import cases, draws
from ..experiments.cases import SPACES, odd_lists
from ..proofs import lattices, medians
from .lemma_4_4 import COMPLEX_VALUES, MEDIAN_SCOPE, SMALL_INTEGERS, median_squares


@claim(
    "theorem-4.6/real-median",
    "The absolute value of a real median is at most the median of the absolute values.",
    formula=r"|\mathrm{median}_r \, x_r| \le \mathrm{median}_r \, |x_r|",
    inputs={"x": odd_lists(SMALL_INTEGERS)},
    scope=MEDIAN_SCOPE,
    examples=120,
    proof=medians.real_median,
    expected="proved",
    variant=scaled("0.99"),
)
def size_of_median(x: list[int]) -> Sides:
    return at_most(abs(real_median(x)), real_median(map(abs, x)), nontrivial=real_median(x) != 0)


@claim(
    "theorem-4.6/complex-median",
    "The modulus of a complex median is at most the sum of the medians of |Re| and |Im|, and so at "
    "most twice the median of the moduli.",
    formula=r"|\mathrm{median}_r \, Z_r| \le 2 \, \mathrm{median}_r \, |Z_r|",
    inputs=COMPLEX_VALUES,
    scope=MEDIAN_SCOPE + "; both sides squared",
    examples=120,
    depends=["theorem-4.6/real-median"],
    proof=medians.complex_median,
    expected="proved",
    variant=scaled("1/5"),
)
def complex_median(values: list[tuple[int, int]]) -> Sides:
    squared_median, squares = median_squares(values)
    return at_most(squared_median, 4 * real_median(squares), nontrivial=squared_median > 0)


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
    # Count how often each frequency occurs in A, or as h + ℓ with ℓ ≠ 0. None may occur twice.
    occurrences = Counter(A) + Counter(tuple(map(int.__add__, h, l)) for h in K for l in dual)
    return at_most(max(occurrences.values()), 1, nontrivial=len(A) > 1 and bool(K and dual))


LINF_STEPS = ["remark-3.3", "corollary-4.3", "theorem-4.6/injectivity", "lemma-4.5/above-one"]
LINF_STEPS += ["theorem-4.9/cauchy-schwarz"]

linf = claim(
    "theorem-4.6",
    "With probability at least 1 − ε₁, the worst-case L_∞ error is at most 2R + 1 times the square "
    "root of the bound of Lemma 4.5 at M = N₂.",
    formula=r"\mathrm{err}_\infty \le (2R + 1) \left( (\gamma_1^{1/(4\alpha)} N_2)^{1 - 1/q}"
    r" \frac{q}{1 - q} \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q))^{1/q} \right)^{1/2}",
    inputs=None,
    cases=draws.settings(q=True),
    scope=draws.SCOPE,
    depends=[*LINF_STEPS, "lemma-4.4", "theorem-4.6/complex-median"],
    expected="proved",
    variant=scaled("1/300"),
)(partial(draws.check_theorem, bounds.linf_bound, bounds.epsilon_1, p="inf"))


def _sharpened_bound(N2: DefaultRadius, R: int) -> arb:
    """Return (R + 1)√T, where T is the sum of 1/r(h) outside A(N₂)."""
    return (R + 1) * ref.tail_mass(N2.space, N2).sqrt()


sharpened = claim(
    "theorem-4.6/sharpened",
    "With probability at least 1 − ε₁, the worst-case L_∞ error is at most (R + 1)√T, where T is "
    "the sum of 1/r outside A(N₂). So Theorem 4.6 holds with R + 1 in place of 2R + 1.",
    formula=r"\mathrm{err}_\infty \le (R + 1)"
    r" \left( \sum_{h \notin A} \frac{1}{r(h)} \right)^{1/2}",
    inputs=None,
    cases=draws.settings(),
    scope=draws.SCOPE,
    depends=[*LINF_STEPS, "lemma-4.4/complex"],
    expected="proved",
    variant=scaled("1/200"),
)(partial(draws.check_theorem, _sharpened_bound, bounds.epsilon_1, p="inf"))
