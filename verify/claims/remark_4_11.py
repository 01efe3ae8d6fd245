"""Remark 4.11: an L₂ bound of the form of Theorem 4.6."""

from fractions import Fraction
from functools import partial

from flint import arb

from ...reference import DefaultRadius, bounds
from ..engine.claim import claim, scaled
from ..experiments import draws


def _bound(N2: DefaultRadius, R: int, q: Fraction) -> arb:
    """Return √((R + 1) T), where T is Lemma 4.5's bound on the sum of 1/r(h) outside A(N₂).

    N₂ is the paper's radius, and q is the lemma's free exponent, with 1/(2α) < q < 1.
    """
    return ((R + 1) * bounds.tail_bound(N2.space, N2, q)).sqrt()


same_form = claim(
    "remark-4.11",
    "With probability at least 1 − ε₁, the worst-case L₂ error is at most the bound of Theorem "
    "4.6, even with √(R + 1) in place of its factor 2R + 1.",
    formula=r"\mathrm{err}_2 \le \sqrt{(R + 1) T}, \quad T = \text{the bound of Lemma 4.5}",
    inputs=None,
    cases=draws.settings(q=True),
    scope=draws.SCOPE,
    depends=["corollary-4.3", "lemma-4.5/above-one", "theorem-4.9/cauchy-schwarz"],
    expected="proved",
    variant=scaled("1/1000"),
)(partial(draws.check_theorem, _bound, bounds.epsilon_1, p=Fraction(2)))
