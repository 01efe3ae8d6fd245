"""Theorem 1.1 and Section 4.3: the error in every L_p, from the errors in L₂ and L_∞."""

import math
from fractions import Fraction
from typing import Any

from flint import arb
from hypothesis import strategies as st

from ...reference import DefaultRadius, Space, ball, bounds
from ...reference.balls import power
from ...reference.cross import total_mass
from ..engine.claim import Sides, altered, at_most, claim, equal, scaled
from ..experiments import cases, draws
from ..experiments.asymptotic import explicit_bound
from ..experiments.cases import SPACES, merged, paper_radius
from ..proofs import identities
from ..strategies import primes, rationals


@claim(
    "theorem-1.1/interpolation",
    "If g is continuous and p ≥ 2, bounds a > 0 on ‖g‖₂ and b > 0 on ‖g‖_∞ give ‖g‖_p ≤ "
    "a^(2/p) b^(1−2/p). The paper applies this to the algorithm's error, which is continuous.",
    formula=r"\|g\|_p \le \|g\|_2^{2/p} \|g\|_\infty^{1 - 2/p}",
    inputs={"steps": st.lists(st.integers(0, 9), min_size=2, max_size=8), "p": st.integers(3, 12)},
    scope="periodic broken lines through up to 8 values, and step functions with those values, "
    "which are their limits; integer p ≤ 12; both sides to the power p",
    examples=120,
    expected="proved",
    variant=scaled("0.99"),
)
def interpolation(steps: list[int], p: int) -> Sides:
    def sides(ends: list[int]) -> Sides:
        """Check that ∫ g^p ≤ max(g)^(p−2) ∫ g², for a piecewise linear g on [0, 1].

        The pieces have equal widths, and the i-th runs from the value steps[i] to ends[i].
        """

        def moment(e: int) -> Fraction:
            """Return the integral of g^e over [0, 1], for the piecewise linear g."""
            terms = (a**k * b ** (e - k) for a, b in zip(steps, ends) for k in range(e + 1))
            return Fraction(sum(terms), (e + 1) * len(steps))

        bound = moment(2) * max(steps) ** (p - 2)
        return at_most(moment(p), bound, nontrivial=len(set(steps)) > 1)

    # Of the continuous broken line and the step function, report the tighter case.
    both = sides(steps[1:] + steps[:1]), sides(steps)
    return max(both, key=lambda case: case.left / (case.right or 1))


@claim(
    "theorem-1.1/exponent",
    "For p ≥ 2, interpolating the rates −α + β and −α + 1/2 + β gives −α + 1/2 − 1/p + β.",
    formula=r"(\beta - \alpha) \frac{2}{p} + \left( \beta - \alpha + \frac12 \right)"
    r" \left( 1 - \frac{2}{p} \right) = -\alpha + \frac12 - \frac1p + \beta",
    inputs={"alpha": rationals("5/8", 9), "p": rationals(2, 50)},
    scope="α ≤ 9, p ≤ 50",
    examples=60,
    proof=identities.exponent,
    expected="proved",
    variant=altered("the weights 1/p and 1 − 1/p", numerator=1),
)
def exponent(alpha: Fraction, p: Fraction, numerator: int = 2) -> Sides:
    theta = numerator / p
    return equal(-alpha * theta + (Fraction(1, 2) - alpha) * (1 - theta), bounds.rate(alpha, p))


@claim(
    "theorem-1.1/repetition-exponent",
    "Interpolating the factors √R in L₂ and R in L_∞ gives R^max(1/2, 1 − 1/p).",
    formula=r"\frac{\theta}{2} + 1 - \theta = \max \left( \frac12, 1 - \frac1p \right),"
    r" \quad \theta = \min \left( 1, \frac{2}{p} \right)",
    inputs={"p": rationals(1, 50)},
    scope="p ≤ 50",
    examples=60,
    proof=identities.repetition_exponent,
    expected="proved",
    variant=scaled("1/2"),
)
def repetition_exponent(p: Fraction) -> Sides:
    theta = min(Fraction(1), 2 / p)
    return equal(theta / 2 + 1 - theta, max(Fraction(1, 2), 1 - 1 / p))


@claim(
    "theorem-1.1/radius-growth",
    "For every δ > 0: (N − 1)/N₂ ≤ e^(1/τ) ∏(1 + 2 w_j (1 + τd/δ)) · N^δ.",
    formula=r"\frac{N - 1}{N_2} \le e^{1/\tau} \prod_j \left( 1 + 2 w_j"
    r" \left( 1 + \frac{\tau d}{\delta} \right) \right) N^\delta",
    inputs=merged(cases.paper_settings(reach=10**6), delta=rationals("1/64", 1, 64)),
    scope=f"{SPACES}, d ≤ 3, τ in [1/2, 6], N₂ w₁ ≤ 10⁶, δ ≤ 1",
    examples=120,
    expected="proved",
    variant=scaled("1/20"),
)
def radius_growth(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, delta: Fraction
) -> Sides:
    N2, growth = paper_radius(alpha, gamma, N, tau), ball(1 + tau * len(gamma) / delta)
    constant = math.prod((1 + 2 * N2.space.w(g) * growth for g in gamma), start=ball(1 / tau).exp())
    return at_most((N - 1) / N2.ball(), constant * power(N, delta))


def _check_printed(p: Fraction | str, **inputs: Any) -> Sides | None:
    """Check Theorem 1.1's bound on the worst-case L_p error, with our proof's explicit constant.

    p is a Fraction or "inf". `inputs` holds "alpha", "gamma", "N" and "tau". Where the paper's
    radius N₂ exceeds 1, it also holds "R" and "draws", and the check draws R random lattices at
    least that many times. It then returns None unless Section 4's hypotheses hold and the theorem's
    failure probability is below 1.
    """
    exponent = p if isinstance(p, Fraction) else None
    N2 = paper_radius(*(inputs[name] for name in ("alpha", "gamma", "N", "tau")))
    bound = explicit_bound(N2.space, N2.N, N2.ball(), exponent)
    if not N2.exceeds_one():  # the algorithm returns 0, so its error is at most max|f|
        return at_most(total_mass(N2.space, Fraction(1)).sqrt(), bound)
    return draws.check_theorem(lambda N2, R: bound, bounds.epsilon_2, p=p, **inputs)


def _check_repaired(p: Fraction | str, **inputs: Any) -> Sides | None:
    """Check on random lattices the L_p error bound that the paper's proof gives after our repairs.

    It interpolates the L₂ bound of theorem-4.9/repaired, and Theorem 4.6's L_∞ bound with R + 1 in
    place of 2R + 1. p is a Fraction or "inf". `inputs` holds "alpha", "gamma", "N", "tau", "R", the
    number of "draws", and Lemma 4.5's exponent "q". Return None unless Section 4's hypotheses hold
    and the failure probability is below 1.
    """
    exponent = p if isinstance(p, Fraction) else None

    def bound(N2: DefaultRadius, R: int, q: Fraction) -> arb:
        linf = bounds.linf_bound(N2, R, q, sharpened=True)
        return bounds.interpolated(bounds.l2_bound_repaired(N2, R), linf, exponent)

    return draws.check_theorem(bound, bounds.epsilon_2, p=p, **inputs)


EXPONENTS = (*map(Fraction, (1, 2, 3, 10)), "inf")
SCOPE = f"p in {{1, 2, 3, 10, ∞}}; {draws.SCOPE}"
RATE = r"N^{-\alpha + (1/2 - 1/p)_+ + \beta}"
# Cases with N₂ ≤ 1. Theorem 1.1 covers them, although Section 4 does not.
EMPTY_INDEX_SETS = [
    {"alpha": Fraction(alpha), "gamma": [Fraction(g) for g in gamma], "N": N, "tau": tau, "p": p}
    for alpha, gamma, N, tau in [
        ("5/8", ["1/1000"], 3, Fraction(1)),
        ("1", ["1", "1/2"], 101, Fraction(1)),
        ("3", ["1/4"] * 4, 1009, Fraction(1, 2)),
    ]
    for p in EXPONENTS
]

printed = claim(
    "theorem-1.1",
    "For every prime N, with probability at least 1 − ε₂ the worst-case L_p error is at most "
    "C N^(−α + (1/2 − 1/p)₊ + β) for every β > 0, where C depends on neither N, R nor p. If the "
    "sum W of the w_j stays bounded, C does not depend on d either.",
    formula=rf"\mathrm{{err}}_p \le C_{{d,\alpha,\beta,\gamma,\tau}} {RATE}",
    inputs=None,
    cases=draws.settings(p=EXPONENTS),
    known=EMPTY_INDEX_SETS,
    scope="the bound that the proof passes through, 5 √Y e^(YW) N^((1/2 − 1/p)₊) N₂^(−α) with "
    f"Y = 4α/(2α − 1), for {SCOPE}; and three settings with N₂ ≤ 1",
    depends=["theorem-4.9/chernoff", "theorem-1.1/radius-growth"],
    expected="proved",
    variant=scaled("1/30"),
)(_check_printed)

repaired = claim(
    "theorem-1.1/repaired",
    "If N₂ > 1, then with probability at least 1 − ε₂ the worst-case L_p error is at most "
    "C R^max(1/2, 1−1/p) N^(−α + (1/2 − 1/p)₊ + β), where C depends on neither N nor R. The "
    "printed proof gives this once Lemma 4.7 is repaired. The theorem itself is stronger.",
    formula=rf"\mathrm{{err}}_p \le C_{{d,\alpha,\beta,\gamma,\tau}}"
    rf" R^{{\max(1/2, 1 - 1/p)}} {RATE}",
    inputs=None,
    cases=draws.settings(q=True, p=EXPONENTS),
    scope=f"the explicit bound that the repaired proof interpolates, for {SCOPE}",
    depends=[
        "theorem-1.1/exponent",
        "theorem-1.1/radius-growth",
        "theorem-1.1/repetition-exponent",
        "theorem-4.6/sharpened",
        "theorem-4.9/repaired",
    ],
    expected="proved",
    variant=scaled("1/300"),
)(_check_repaired)


@claim(
    "theorem-1.1/dimension",
    "If the sum of the w_j is finite, the constant of Theorem 1.1 does not depend on d. The paper "
    "says so for p = ∞. It holds for every p, and one event serves all p and β.",
    formula=r"\sum_{j \ge 1} w_j < \infty \Rightarrow \mathrm{err}_p"
    rf" \le C_{{\alpha,\beta,\gamma,\tau}} {RATE}",
    inputs={
        "alpha": rationals(1, 3, 2),
        "first": rationals("1/64", "1/4", 64),
        "d": st.integers(1, 40),
        "N": primes(10_000, 20_000),
        "q": rationals("5/8", "7/8"),
    },
    scope="two factors that depend on d, P_{N,d} and ∏(1 + 2γ_j^q ζ(2αq)), against bounds that "
    "do not, for α in [1, 3], w_j = w₁/j² with w₁ ≤ 1/4, d ≤ 40, τ = 1, N from 10⁴ to 2·10⁴",
    examples=40,
    depends=["theorem-4.9/chernoff", "theorem-1.1/radius-growth"],
    expected="proved",
    variant=scaled("1/2"),
)
def dimension(alpha: Fraction, first: Fraction, d: int, N: int, q: Fraction) -> Sides:
    space = Space(alpha, [(first / j**2) ** int(2 * alpha) for j in range(1, d + 1)])
    factors = bounds.weight_product(space, N, Fraction(1)) * total_mass(space, q)
    sum_of_w = ball(first) * arb(2).zeta()  # over all j ≥ 1, where w_j = first/j²
    return at_most(factors, (2 * sum_of_w * (1 + arb(N).log() + ball(2 * alpha * q).zeta())).exp())
