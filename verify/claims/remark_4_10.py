"""Remark 4.10: how fast the failure probabilities ε₁ and ε₂ decay as N grows."""

from dataclasses import replace
from fractions import Fraction

from flint import arb

from ... import reference as ref
from ...reference import ball, bounds
from ..engine.claim import Sides, at_most, claim, scaled
from ..experiments import cases
from ..experiments.asymptotic import repetitions
from ..experiments.cases import SPACES, admissible_radius, merged
from ..proofs import identities
from ..strategies import rationals


@claim(
    "remark-4.10",
    "For every constant c in R ≈ c ln N, ε₁ and ε₂ are O(N / (ln N)^(ln N)). This is the strictest "
    "reading of the remark, and it fails for c < 2. The natural reading asks only for a suitable "
    "constant, and is true: see remark-4.10/repaired.",
    formula=r"R \approx c \ln N \Rightarrow \varepsilon_1, \varepsilon_2"
    r" = O \left( \frac{N}{(\ln N)^{\ln N}} \right)",
    inputs=None,
    scope="one illustration",
    known=[
        {
            "alpha": Fraction(1),
            "gamma": [Fraction(1)],
            "N": 100003,
            "tau": Fraction(1),
            "c": Fraction(1),
        }
    ],
    proof=identities.slow_decay,
    expected="refuted",
)
def decay(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, c: Fraction
) -> Sides | None:
    R, log_N = repetitions(N, c), arb(N).log()
    if not (N2 := admissible_radius(alpha, gamma, N, tau, R)):
        return None
    return at_most(bounds.epsilon_1(N2, R), N / log_N**log_N, R=R)


decay = replace(decay, reading="if read for every constant c")


@claim(
    "remark-4.10/repaired",
    "With R ≥ c ln N and H ≥ 8, ε₁ ≤ ε₂ ≤ (N/2)(8/H)^((c/2) ln N). That falls faster than any "
    "power of N for every c > 0. The printed rate holds for c > 2. It holds for c = 2 if τ > 4 in "
    "ε₁, and if τ > 8 in ε₂. So the remark is true for a suitable constant.",
    formula=r"\varepsilon_2 \le \frac{N}{2} \left( \frac{8}{H} \right)^{(c/2) \ln N}",
    inputs=merged(cases.paper_settings((1, 2), ("6", "16"), reach=200), c=rationals("1/2", 4, 2)),
    scope=f"the explicit bound, for {SPACES}, d ≤ 2, τ in {{6, 16}}, N₂ w₁ ≤ 200, c ≤ 4",
    examples=120,
    depends=["lemma-4.1", "theorem-1.1/radius-growth"],
    proof=identities.fast_decay,
    expected="proved",
    variant=scaled("1/10000"),
)
def repaired(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, c: Fraction
) -> Sides | None:
    R = repetitions(N, c)
    N2 = admissible_radius(alpha, gamma, N, tau, R)
    if not N2 or not bounds.H(N2) >= 8:
        return None
    epsilon = bounds.epsilon_2(N2, R)
    bound = N * (8 / bounds.H(N2)) ** (ball(c / 2) * arb(N).log()) / 2
    return at_most(epsilon, bound, nontrivial=epsilon < 1 and ref.count(N2.space, N2) > 1)
