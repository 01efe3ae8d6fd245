"""Remark 1.2: no method has a better rate of convergence than the median algorithm."""

from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from ...reference import Space, bounds
from ...reference.balls import power
from ...reference.cross import total_mass
from ..engine.claim import Sides, altered, at_most, claim, scaled
from ..experiments import asymptotic
from ..experiments.cases import SPACES, merged, space_inputs
from ..experiments.fooling import fooling_norm_ratio
from ..strategies import spaces


@claim(
    "remark-1.2",
    "From n values of f, no method has a worst-case L_p error below "
    "√γ₁/12 · n^(−α + (1/2 − 1/p)₊), even if it is nonlinear or chooses its points adaptively. The "
    "median reaches that rate up to any β > 0. The remark's last sentence quotes a general "
    "theorem, which we do not judge.",
    formula=r"\mathrm{err}_p \ge \frac{\sqrt{\gamma_1}}{12} \, n^{-\alpha + (1/2 - 1/p)_+}",
    inputs=merged(
        spaces().map(space_inputs),
        points=st.lists(st.integers(0, 63).map(lambda k: Fraction(k, 64)), min_size=1, max_size=10),
        p=st.sampled_from(["inf", *map(Fraction, (1, 2, 4))]),
    ),
    scope=f"{SPACES}, d ≤ 3, p in {{1, 2, 4, ∞}}, up to 10 points with their first coordinate in "
    "64ths; the lower bound against the norm of a polynomial that vanishes at them",
    examples=40,
    depends=["remark-1.2/evaluations"],
    expected="proved",
    variant=scaled("1/100"),
)
def optimal(
    alpha: Fraction, gamma: list[Fraction], points: list[Fraction], p: Fraction | str
) -> Sides:
    space, exponent = Space(alpha, gamma), p if isinstance(p, Fraction) else None
    # This ball encloses the largest ‖f‖_p/‖f‖ among the f that vanish at the points. Our polynomial
    # gives the lower end. No function at all exceeds the upper end, √(Σ 1/r(h)).
    largest = fooling_norm_ratio(space, points, exponent).union(total_mass(space).sqrt())
    return at_most(bounds.sampling_floor(space, len(points), exponent), largest)


@claim(
    "remark-1.2/evaluations",
    "Let R be c ln N, rounded up to an odd number, so that the median reads at most n = RN values. "
    "For every β > 0 and all large primes N, with probability at least 1 − 1/N its worst-case L_p "
    "error is at most n^(−α + (1/2 − 1/p)₊ + β).",
    formula=r"\mathrm{err}_p \le (RN)^{-\alpha + (1/2 - 1/p)_+ + \beta}",
    inputs=asymptotic.SETTINGS,
    scope=asymptotic.SCOPE,
    examples=30,
    depends=["theorem-1.1", "remark-4.10/repaired"],
    expected="proved",
    variant=altered("no loss β", loss=0),
)
def evaluations(beta: Fraction, loss: int = 1, **setting: Any) -> Sides | None:
    if not (at_large_N := asymptotic.bounds_at(**setting)):
        return None
    N, R, rate, _, upper = at_large_N
    return at_most(upper, power(R * N, rate + loss * beta))
