"""Bounds on the median's error at an N that is large enough to test asymptotic statements."""

from fractions import Fraction
from typing import NamedTuple

from flint import arb
from hypothesis import strategies as st

from ...reference import Space, ball, bounds
from ...reference.balls import decide, power
from ...reference.radius import certain_floor
from ..strategies import rationals, spaces
from .cases import SPACES, merged, space_inputs

MERSENNE_EXPONENTS = (1279, 2203)  # 2^k − 1 is prime for these
SETTINGS = merged(
    spaces().map(space_inputs),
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


class AsymptoticBounds(NamedTuple):
    """Bounds on the worst-case L_p error of R lattices of N points."""

    N: int
    R: int
    rate: Fraction  # the exponent −α + (1/2 − 1/p)₊
    lower: arb  # Remark 1.2's bound for any method with RN values
    upper: arb  # the explicit bound of Theorem 1.1


def repetitions(N: int, c: Fraction) -> int:
    """Return the number of lattices R, which is c ln N rounded up to an odd integer."""
    return (decide(lambda: certain_floor(ball(c) * arb(N).log())) + 1) | 1


def explicit_bound(space: Space, N: int, N2: arb, p: Fraction | None) -> arb:
    """Return 5 √Y e^(YW) N^((1/2 − 1/p)₊) N₂^(−α), the explicit form of Theorem 1.1's bound.

    It bounds the worst-case L_p error at the paper's radius N₂. Here Y = 4α/(2α − 1), and W = Σ
    γ_j^(1/(2α)). None stands for p = ∞.
    """
    Y, W = ball(bounds.pole(space.alpha)), sum(map(space.w, space.gamma), arb(0))
    loss = bounds.rate(space.alpha, p) + space.alpha
    return 5 * Y.sqrt() * (Y * W).exp() * power(N, loss) * power(N2, -space.alpha)


def bounds_at(
    alpha: Fraction, gamma: list[Fraction], tau: Fraction, c: Fraction, bits: int, p: Fraction | str
) -> AsymptoticBounds | None:
    """Return a lower and an upper bound on the worst-case L_p error, with N, R and the rate in N.

    N is 2^bits − 1, R is c ln N rounded up to an odd number, and p is a Fraction or "inf". The
    lower bound holds for any method with RN values. The upper bound is Theorem 1.1's, and fails
    with probability at most ε₂. Return None unless ε₂ is certainly at most 1/N.

    Such an N is past the limit of the reference implementation, so the formulas for the paper's
    radius N₂ and for ε₂ are repeated here.
    """
    space, N = Space(alpha, gamma), 2**bits - 1
    exponent = p if isinstance(p, Fraction) else None
    N2 = (N - 1) / (ball(1 / tau).exp() * bounds.weight_product(space, N, tau))
    R, H = repetitions(N, c), 1 + ball(tau) * N2.log()
    if not N * (8 / H) ** (R // 2 + 1) * N / 2 <= 1:  # the left side bounds N ε₂, since |A| ≤ N
        return None
    lower = bounds.sampling_floor(space, R * N, exponent)
    return AsymptoticBounds(
        N, R, bounds.rate(alpha, exponent), lower, explicit_bound(space, N, N2, exponent)
    )
