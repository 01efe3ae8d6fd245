"""The promise: an error bound that holds with high probability before the lattices are drawn.

This bound is not in the paper. Theorem 4.9 is a special case of it.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from hypothesis import strategies as st

from ... import fast
from ...reference import InputError, Space, ball, bounds
from ..engine.claim import Inputs, Sides, claim, scaled
from ..experiments import draws
from ..experiments.cases import SPACES, merged, odd_integers, space_inputs
from ..strategies import primes, spaces

# Each row is α, γ, d, N and R. Only the thorough search uses the last two rows.
SETTINGS = (
    ("1", "1, 1/2", 2, 1009, 9),
    ("2", "j^-3", 6, 1009, 7),
    ("3/4", "1/4^j", 3, 701, 7),
    ("1", "1, 1/2", 2, 10007, 11),
    ("2", "j^-3", 6, 10007, 11),
)
EXPONENTS = (Fraction(2), Fraction(4), "inf")


def _settings(thorough: bool) -> Iterator[Inputs]:
    """Yield the inputs of the claim's fixed cases: three settings, or five if `thorough`.

    Each setting fixes α, γ, N and R, and comes with the norms p = 2, 4 and ∞. The input "number"
    says how often the R lattices are drawn.
    """
    for alpha, gamma, d, N, R in SETTINGS if thorough else SETTINGS[:-2]:
        setting = {**space_inputs(Space(alpha, gamma, d=d)), "N": N, "R": R}
        number = draws.THOROUGH_DRAWS if thorough else draws.DRAWS
        yield from ({**setting, "p": p, "number": number} for p in EXPONENTS)


@lru_cache(maxsize=1)
def _promise(space: Space, N: int, R: int) -> fast.Promise | None:
    """Return L₂ and L_∞ error bounds that R random lattices of N points meet with probability 99%.

    Return None if `fast.promise` refuses, as it does when it can promise no error below 1.
    """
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
        spaces(max_d=2).map(space_inputs),
        N=primes(200, 500),
        R=odd_integers(3, 7),
        p=st.sampled_from(EXPONENTS),
    ),
    cases=_settings,
    scope="the certificates of random draws, half of them with shifts, against `fast.promise` with "
    f"failure probability 1/100; three settings with d ≤ 6 and N ≤ 1009, and {SPACES}, d ≤ 2, "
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
    # `number` is the number of random draws of the R lattices.
    space = Space(alpha, gamma)
    promised = _promise(space, N, R)
    if not promised:
        return None
    exponent = p if isinstance(p, Fraction) else None
    error_bound = bounds.interpolated(ball(promised.l2), ball(promised.linf), exponent)
    setting = draws.Setting(space, N, R, promised.radius)
    return draws.check_error_bound(setting, number, exponent, error_bound, ball(promised.failure))
