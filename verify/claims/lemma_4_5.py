"""Lemma 4.5: a bound on the tail, which is the sum of 1/r(h) outside the index set."""

from fractions import Fraction
from functools import partial
from typing import Any

from hypothesis import strategies as st

from ... import reference as ref
from ...reference import Space, bounds
from ..engine.claim import Inputs, Sides, at_most, claim, scaled
from ..experiments.cases import admissible_radius, in_section_4, with_q
from ..strategies import rationals

TAIL_SCOPE = "α in [3/4, 12], γ_j in [10⁻⁶, 1], d ≤ 3, q in 15 steps"
TAIL_FORMULA = (
    r"\sum_{h \notin A(M)} \frac{1}{r(h)} \le (\gamma_1^{1/(4\alpha)} M)^{1 - 1/q} \frac{q}{1 - q}"
    r" \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q))^{1/q}"
)


def tail_inputs(M: st.SearchStrategy[Fraction]) -> st.SearchStrategy[Inputs]:
    """Return a strategy for the inputs "alpha", "gamma", "M" and "q" of the lemma.

    The weights lie in [10⁻⁶, 1] and do not increase, the radius comes from `M`, and 1/(2α) < q < 1.
    """
    weight = st.builds(lambda n, e: Fraction(1, n * 10**e), st.integers(1, 10), st.integers(0, 5))
    gamma = st.lists(weight, min_size=1, max_size=3).map(lambda g: sorted(g, reverse=True))
    return with_q(st.fixed_dictionaries({"alpha": rationals("3/4", 12, 4), "gamma": gamma, "M": M}))


def _check_tail(
    alpha: Fraction, gamma: list[Fraction], M: Fraction, q: Fraction, bound: Any
) -> Sides:
    """Check that the sum of 1/r(h) outside A(M) is at most `bound(space, M, q)`."""
    space = Space(alpha, gamma)
    # A(1) is empty, but M = 1 is the end of the range that the lemma states, and so it counts.
    nontrivial = M == 1 or ref.count(space, M) > 1
    return at_most(ref.tail_mass(space, M), bound(space, M, q), nontrivial=nontrivial)


def _check_printed(
    alpha: Fraction, gamma: list[Fraction], M: Fraction, q: Fraction, N: int, tau: Fraction
) -> Sides | None:
    """Check that the sum of 1/r(h) outside A(M) is at most the bound that the paper prints.

    q is that bound's free exponent. Return None unless M ≥ 1 and the hypotheses of Section 4 hold.
    N and τ enter only through those hypotheses.
    """
    if not (admissible_radius(alpha, gamma, N, tau) and M >= 1):
        return None
    return _check_tail(alpha, gamma, M, q, bounds.tail_bound)


printed_tail = claim(
    "lemma-4.5",
    "For M ≥ 1 and 1/(2α) < q < 1, the sum of 1/r(h) outside A(M) is at most "
    "(γ₁^(1/(4α)) M)^(1−1/q) · q/(1−q) · ∏(1 + 2γ_j^q ζ(2αq))^(1/q).",
    formula=TAIL_FORMULA,
    inputs=tail_inputs(st.sampled_from([Fraction(n) for n in (1, 2, 8)])).map(in_section_4),
    scope=f"{TAIL_SCOPE}, M in {{1, 2, 8}}, with τ = 1 and an N for which N₂ > 1",
    examples=600,
    known=[
        {
            "alpha": Fraction(11),
            "gamma": [Fraction(1, 10**5)],
            "M": Fraction(1),
            "q": Fraction(1, 3),
            "N": 101,
            "tau": Fraction(1),
        }
    ],
    expected="refuted",
)(_check_printed)

repaired_tail = claim(
    "lemma-4.5/repaired",
    "For M > 1 and 1/(2α) < q < 1, the sum of 1/r(h) outside A(M) is at most "
    "M^(−2α(1−q)) · (∏(1 + 2γ_j^q ζ(2αq)) − 1).",
    formula=r"\sum_{h \notin A(M)} \frac{1}{r(h)} \le M^{-2\alpha(1 - q)}"
    r" \left( \prod_j (1 + 2 \gamma_j^q \zeta(2 \alpha q)) - 1 \right)",
    inputs=tail_inputs(rationals("65/64", 8, 64)),
    scope=f"{TAIL_SCOPE}, 1 < M ≤ 8",
    expected="proved",
    variant=scaled("1/2"),
)(partial(_check_tail, bound=bounds.tail_bound_repaired))

tail_above_one = claim(
    "lemma-4.5/above-one",
    "The printed bound of Lemma 4.5 holds for M > 1, which is all that Theorem 4.6 uses.",
    formula=TAIL_FORMULA,
    inputs=tail_inputs(rationals("65/64", 8, 64)),
    scope=f"{TAIL_SCOPE}, 1 < M ≤ 8",
    depends=["lemma-4.5/repaired"],
    expected="proved",
    variant=scaled("1/100"),
)(partial(_check_tail, bound=bounds.tail_bound))
