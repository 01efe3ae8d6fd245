"""Lemma 4.1: the size of the index set."""

import math
from fractions import Fraction

from flint import arb

from ... import reference as ref
from ...reference import Space, ball, bounds
from ...reference.balls import power
from ..engine.claim import Sides, at_most, claim, scaled
from ..experiments.cases import SPACES, admissible_radius, merged, paper_settings, space_inputs
from ..strategies import rationals, spaces


@claim(
    "lemma-4.1/count",
    "For H > 1 and q = 1 + 1/(H − 1), at most t^q (∏(1 + 2 w_j H) − 1)/H nonzero h have s(h) ≤ t.",
    formula=r"|\{h \ne 0 : s(h) \le t\}| \le t^q \frac{\prod_j (1 + 2 w_j H) - 1}{H}",
    inputs=merged(
        spaces(max_d=5).map(space_inputs), t=rationals("9/8", 60), H=rationals("5/4", 40, 4)
    ),
    scope=f"{SPACES}, d ≤ 5, 1 < t ≤ 60, H ≤ 40",
    expected="proved",
    variant=scaled("3/4"),
)
def count(alpha: Fraction, gamma: list[Fraction], t: Fraction, H: Fraction) -> Sides:
    space = Space(alpha, gamma)
    product = math.prod((1 + 2 * space.w(g) * ball(H) for g in gamma), start=arb(1))
    nonzero_count = ref.count(space, t, closed=True) - 1
    return at_most(
        nonzero_count, power(t, H / (H - 1)) * (product - 1) / ball(H), nontrivial=nonzero_count > 0
    )


@claim(
    "lemma-4.1",
    "If N₂ > 1, the index set A(N₂) has at most 1 + (N − 1)/H elements, where H = 1 + τ ln N₂.",
    formula=r"|A(N_2)| \le 1 + \frac{N - 1}{1 + \tau \ln N_2}",
    inputs=paper_settings((1, 4), reach=1000),
    scope=f"{SPACES}, d ≤ 4, τ in [1/2, 6], N₂ w₁ up to 1000",
    examples=300,
    depends=["lemma-4.1/count"],
    expected="proved",
    variant=scaled("1/5"),
)
def size(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> Sides | None:
    if not (N2 := admissible_radius(alpha, gamma, N, tau)):
        return None
    elements = ref.count(N2.space, N2)
    return at_most(elements, bounds.size_bound(N2), nontrivial=elements > 1)
