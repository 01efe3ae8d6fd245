"""The promise before the draw. It is ours, and Theorem 4.9 is a special case of it."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from hypothesis import strategies as st

from ... import fast
from ...reference import InputError, Space, ball, bounds
from ..engine.claim import Inputs, Sides, claim, scaled
from ..experiments import draws
from ..experiments.cases import SPACES, merged, named, odds
from ..strategies import primes, spaces

# α, γ, d, N and R. The last two are for the thorough search.
SETTINGS = (
    ("1", "1, 1/2", 2, 1009, 9),
    ("2", "j^-3", 6, 1009, 7),
    ("3/4", "1/4^j", 3, 701, 7),
    ("1", "1, 1/2", 2, 10007, 11),
    ("2", "j^-3", 6, 10007, 11),
)
EXPONENTS = (Fraction(2), Fraction(4), "inf")


def _settings(thorough: bool) -> Iterator[Inputs]:
    for alpha, gamma, d, N, R in SETTINGS if thorough else SETTINGS[:-2]:
        setting = {**named(Space(alpha, gamma, d=d)), "N": N, "R": R}
        number = draws.THOROUGH_DRAWS if thorough else draws.DRAWS
        yield from ({**setting, "p": p, "number": number} for p in EXPONENTS)


@lru_cache(maxsize=1)
def _promise(space: Space, N: int, R: int) -> fast.Promise | None:
    try:
        return fast.promise(space, N=N, R=R)
    except InputError:
        return None


@claim(
    "promise/bound",
    "Let N be prime, T the tail outside A(L), p = (|A| − 1)/(N − 1) and μ = T/(N − 1) + "
    "∏(1 + 2ζ(2α) γ_j (2/N)^(2α)) − 1. For any t, λ > 0, err₂² ≤ Rt + L^(−2α) and err_∞ ≤ "
    "√(Rt|A|) + √T, except with probability |A| C(R, k) e^(λ/t) (p + μ/(eλ))^k. The L_p bounds "
    "between them follow. This is not in the paper.",
    formula=r"\Pr \left( \mathrm{err}_2^2 > Rt + L^{-2\alpha} \right) \le |A| \binom{R}{k}"
    r" e^{\lambda/t} \left( p + \frac{\mu}{e \lambda} \right)^k",
    inputs=merged(
        spaces(max_d=2).map(named), N=primes(200, 500), R=odds(3, 7), p=st.sampled_from(EXPONENTS)
    ),
    cases=_settings,
    scope="the certificates of random draws, half of them with shifts, against `fast.promise` with "
    f"a failure chance of 1/100; three settings with d ≤ 6 and N ≤ 1009, and {SPACES}, d ≤ 2, "
    "N from 200 to 500, R ≤ 7; p in {2, 4, ∞}",
    examples=8,
    depends=["lemma-4.2/union-bound", "lemma-4.2/collision-probability", "certificate/bound"],
    expected="proved",
    variant=scaled("1/2"),
)
def bound(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    R: int,
    p: Fraction | str,
    number: int = draws.DRAWS,
) -> Sides | None:
    if not (promised := _promise(space := Space(alpha, gamma), N, R)):
        return None
    exponent = p if isinstance(p, Fraction) else None
    limit = bounds.interpolated(ball(promised.l2), ball(promised.linf), exponent)
    setting = draws.Setting(space, N, R, promised.radius)
    return draws.judged(setting, number, exponent, limit, ball(promised.failure))
