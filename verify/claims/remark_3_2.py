"""Remark 3.2: τ does not affect the rates of convergence."""

from fractions import Fraction
from typing import Any

from ...reference.balls import power
from ..engine.claim import Sides, altered, at_most, claim
from ..experiments import asymptotic


@claim(
    "remark-3.2",
    "Let R be c ln N, rounded up to an odd number, and θ = −α + (1/2 − 1/p)₊. For every τ > 0 and "
    "β > 0, and all large primes N, the worst-case L_p error is at least N^(θ − β). With "
    "probability at least 1 − 1/N it is at most N^(θ + β).",
    formula=r"N^{\theta - \beta} \le \mathrm{err}_p \le N^{\theta + \beta}",
    inputs=asymptotic.SETTINGS,
    scope=f"{asymptotic.SCOPE}; and the lower bound of Remark 1.2",
    examples=30,
    depends=["remark-1.2"],
    expected="proved",
    variant=altered("a rate that τ improves by τ/(1 + τ)", gain=1),
)
def same_rates(beta: Fraction, gain: int = 0, **setting: Any) -> Sides | None:
    if not (at_large_N := asymptotic.bounds_at(**setting)):
        return None
    N, _, rate, lower, upper = at_large_N
    N_to_the_rate = power(N, rate - gain * setting["tau"] / (1 + setting["tau"]))
    return at_most((upper / N_to_the_rate).max(N_to_the_rate / lower), power(N, beta))
