"""The bounds on the median's error at an N so large that statements about rates have set in."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb
from hypothesis import strategies as st

from ...reference import Space, ball, bounds
from ...reference.balls import decide, power
from ...reference.radius import certain_floor
from ..strategies import rationals, spaces
from .cases import SPACES, merged, named

MERSENNE_EXPONENTS = (1279, 2203)  # 2^k − 1 is prime for these
SETTINGS = merged(
    spaces().map(named),
    tau=st.sampled_from([Fraction(x) for x in ("1", "1/4", "10", "1000")]),
    c=rationals(2, 4, 2),
    bits=st.sampled_from(MERSENNE_EXPONENTS),
    p=st.sampled_from(["inf", *map(Fraction, (1, 2, 3, 10))]),
    beta=rationals("1/4", "1/2"),
)
SCOPE = (
    f"{SPACES}, d ≤ 3, τ from 1/4 to 1000, c from 2 to 4, β from 1/4 to 1/2, and primes N of 1279 "
    "and 2203 bits; the explicit bound of Theorem 1.1, where ε₂ ≤ 1/N"
)


class Far(NamedTuple):
    N: int
    R: int
    rate: Fraction
    lower: arb
    upper: arb


def repetitions(N: int, c: Fraction) -> int:
    """The first odd number from c ln N."""
    return (decide(lambda: certain_floor(ball(c) * arb(N).log())) + 1) | 1


def explicit(space: Space, N: int, N2: arb, p: Fraction | None) -> arb:
    """Theorem 1.1 as 5 √Y e^(YW) N^((1/2 − 1/p)₊) N₂^(−α), where W is the sum of the w_j."""
    Y, W = ball(bounds.pole(space.alpha)), sum(map(space.w, space.gamma), arb(0))
    loss = bounds.rate(space.alpha, p) + space.alpha
    return 5 * Y.sqrt() * (Y * W).exp() * power(N, loss) * power(N2, -space.alpha)


def bounds_at(
    alpha: Fraction, gamma: list[Fraction], tau: Fraction, c: Fraction, bits: int, p: Fraction | str
) -> Far | None:
    """None unless ε₂ ≤ 1/N. This N is past the reference's limit, so N₂ and ε₂ are written out."""
    space, N, exponent = Space(alpha, gamma), 2**bits - 1, p if isinstance(p, Fraction) else None
    N2 = (N - 1) / (ball(1 / tau).exp() * bounds.weight_product(space, N, tau))
    R, H = repetitions(N, c), 1 + ball(tau) * N2.log()
    if not N * (8 / H) ** (R // 2 + 1) * N / 2 <= 1:  # as |A| ≤ N
        return None
    lower = bounds.sampling_floor(space, R * N, exponent)
    return Far(N, R, bounds.rate(alpha, exponent), lower, explicit(space, N, N2, exponent))
