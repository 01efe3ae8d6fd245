"""Remark 4.11: an L₂ bound from the second branch of Lemma 4.7."""

from fractions import Fraction
from functools import partial

from ...reference import bounds
from ..engine.claim import claim, scaled
from ..searches import draws

second_branch = claim(
    "remark-4.11",
    "The second branch of Lemma 4.7 gives an L₂ bound of the form of Theorem 4.6. That bound does "
    "follow from Theorem 4.6 itself, as the remark notes; only this derivation is affected.",
    formula=r"\mathrm{err}_2 \le \text{the bound of Theorem 4.6}",
    inputs=None,
    cases=draws.settings(q=True),
    scope=draws.SCOPE,
    depends=["lemma-4.7/second-branch", "theorem-4.6"],
    expected="gap",
    variant=scaled("1/1000"),
)(partial(draws.against, bounds.linf_bound, bounds.epsilon_2, p=Fraction(2)))
