"""Corollary 4.3: every frequency is alias-free on most of the lattices."""

from fractions import Fraction
from functools import partial

from ... import reference as ref
from ...reference import Space, bounds
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..experiments import cases, probability
from ..experiments.cases import SPACES, merged, named, odds, standing
from ..strategies import primes, rationals, spaces


@claim(
    "corollary-4.3/binomial-tail",
    "Of R independent events of probability at most p, a majority happens with probability at "
    "most 2^R p^k = (4p)^k / 2, where k = ⌈R/2⌉.",
    formula=r"\Pr(\mathrm{Bin}(R, p) \ge k) \le 2^R p^k = \frac{1}{2} (4p)^k",
    inputs={"R": odds(3, 41), "p": rationals(0, 1, 200)},
    scope="odd R ≤ 41, p in steps of 1/200",
    expected="proved",
    variant=altered("(2p)^k / 2", base=2),
)
def binomial_tail(R: int, p: Fraction, base: int = 4) -> Sides:
    bound = (base * p) ** (R // 2 + 1) / 2
    return at_most(probability.binomial_tail(R, p), bound, nontrivial=0 < bound < 1)


def _failure(N: int, A: list[tuple[int, ...]], R: int, merit: bool, bound: object) -> Sides | None:
    if not A or len(A) > N or not (patterns := probability.enumerated(N, A)):
        return None
    chance = probability.failure(patterns, R, merit)
    useful = at_most(bound, 1).holds()
    return at_most(chance, bound, nontrivial=bool(patterns.aliased.any())) if useful else None


def any_radius_failure(
    alpha: Fraction, gamma: list[Fraction], N: int, L: Fraction, R: int, merit: bool
) -> Sides | None:
    A = ref.index_set(Space(alpha, gamma), L)
    odds = Fraction((8 if merit else 4) * (len(A) - 1), N - 1)
    return _failure(N, A, R, merit, len(A) * odds ** (R // 2 + 1) / 2)


def default_radius_failure(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int, merit: bool
) -> Sides | None:
    if not (N2 := standing(alpha, gamma, N, tau, R)):
        return None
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
)(partial(any_radius_failure, merit=False))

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
)(partial(default_radius_failure, merit=False))
