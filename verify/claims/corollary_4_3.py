"""Corollary 4.3: with high probability, each frequency is alias-free on most of the lattices.

This event is called the majority. Lemma 4.8 shares the checks of this module.
"""

from fractions import Fraction
from functools import partial

from ... import reference as ref
from ...reference import Space, bounds
from ...reference.aliasing import enumerated
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..experiments import cases, probability
from ..experiments.cases import SPACES, admissible_radius, merged, odd_integers, space_inputs
from ..strategies import primes, rationals, spaces


@claim(
    "corollary-4.3/binomial-tail",
    "Of R independent events of probability at most p, a majority happens with probability at "
    "most 2^R p^k = (4p)^k / 2, where k = ⌈R/2⌉.",
    formula=r"\Pr(\mathrm{Bin}(R, p) \ge k) \le 2^R p^k = \frac{1}{2} (4p)^k",
    inputs={"R": odd_integers(3, 41), "p": rationals(0, 1, 200)},
    scope="odd R ≤ 41, p in steps of 1/200",
    expected="proved",
    variant=altered("(2p)^k / 2", base=2),
)
def binomial_tail(R: int, p: Fraction, base: int = 4) -> Sides:
    bound = (base * p) ** (R // 2 + 1) / 2
    return at_most(probability.binomial_tail(R, p), bound, nontrivial=0 < bound < 1)


def _check_failure(
    N: int, A: list[tuple[int, ...]], R: int, merit: bool, bound: object
) -> Sides | None:
    """Check that Pr(some h in A aliases on most of R random lattices) is at most `bound`.

    If `merit`, all of A counts as aliased on a lattice on which 0 aliases, that is, on a lattice
    whose figure of merit is too small for Lemma 4.8. Return None if A is empty or has more than N
    elements, if counting over all z is too slow, or if `bound` may exceed 1.
    """
    if not A or len(A) > N or not probability.is_quick(N, A):
        return None
    patterns = enumerated(N, A)
    failure_probability = probability.failure(patterns, R, merit)
    if not at_most(bound, 1).holds():
        return None
    return at_most(failure_probability, bound, nontrivial=bool(patterns.aliased.any()))


def any_radius_failure(
    alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction, R: int, merit: bool
) -> Sides | None:
    """Check that Pr(some h in A(L) aliases on most of R random lattices) ≤ |A|/2 · (4p)^⌈R/2⌉.

    Here p = (|A| − 1)/(N − 1). If `merit`, check the form for Lemma 4.8. It has 8p in place of 4p,
    and counts all of A as aliased on a lattice whose figure of merit is below L^(2α). Return None
    unless 0 < |A| ≤ N, the bound is at most 1, and counting over all z is quick.
    """
    A = ref.index_set(Space(alpha, gamma), L)
    base = Fraction((8 if merit else 4) * (len(A) - 1), N - 1)
    return _check_failure(N, A, R, merit, len(A) * base ** (R // 2 + 1) / 2)


def default_radius_failure(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int, merit: bool
) -> Sides | None:
    """Check that Pr(some h in A(N₂) aliases on most of R random lattices) is at most ε₁.

    N₂ is the paper's radius, and ε₁ = |A|/2 · (4/(1 + τ ln N₂))^⌈R/2⌉. If `merit`, check Lemma 4.8.
    Its bound ε₂ has 8 in place of 4, and it counts all of A as aliased on a lattice whose figure of
    merit is below N₂^(2α). Return None unless the hypotheses of Section 4 hold, the bound is at
    most 1, and counting over all z is quick.
    """
    if not (N2 := admissible_radius(alpha, gamma, N, tau, R)):
        return None
    epsilon = bounds.epsilon_2 if merit else bounds.epsilon_1
    return _check_failure(N, ref.index_set(N2.space, N2), R, merit, epsilon(N2, R))


EXACTNESS_NOTE = "the probability is an exact fraction, or lies between two"
SMALL_EPSILON_SCOPE = (
    f"all z, for {SPACES}, d = 2, τ in [16, 60], N₂ w₁ ≤ 4, ε ≤ 1; {EXACTNESS_NOTE}"
)
FEW_LATTICES = merged(
    spaces(d=2).map(space_inputs), N=primes(101, 997), L=rationals("9/8", 3), R=odd_integers(3, 7)
)
FEW_LATTICES_SCOPE = (
    f"all z, for {SPACES}, d = 2, prime N from 101 to 997, L ≤ 3, R ≤ 7; {EXACTNESS_NOTE}"
)

any_radius = claim(
    "corollary-4.3/any-radius",
    "For any radius with |A| ≤ N, the majority fails with probability at most |A|/2 · (4p)^⌈R/2⌉, "
    "where p = (|A| − 1)/(N − 1).",
    formula=r"\Pr(\text{no majority}) \le \frac{|A|}{2} \left( 4 \frac{|A| - 1}{N - 1} \right)^k",
    inputs=FEW_LATTICES,
    scope=FEW_LATTICES_SCOPE,
    examples=160,
    depends=["lemma-4.2/union-bound", "corollary-4.3/binomial-tail"],
    expected="proved",
    variant=scaled("1/1000"),
)(partial(any_radius_failure, merit=False))

majority = claim(
    "corollary-4.3",
    "With probability at least 1 − ε₁, every h in A(N₂) is alias-free on more than half of the "
    "lattices.",
    formula=r"\Pr(\text{no majority}) \le \varepsilon_1 = \frac{|A|}{2} (4/H)^k",
    inputs=cases.small_epsilon_settings(4, (2, 2)),
    known=[
        {
            "alpha": Fraction(1),
            "gamma": [Fraction(1)] * 2,
            "N": 42787,
            "tau": Fraction("4.9174"),
            "R": 9,
        }
    ],
    scope=SMALL_EPSILON_SCOPE,
    depends=["lemma-4.2", "corollary-4.3/any-radius"],
    expected="proved",
    variant=scaled("1e-15"),
)(partial(default_radius_failure, merit=False))
