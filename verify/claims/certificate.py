"""The error bounds on which certificates rest. proofs_notes/certificate.md proves them."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from ... import fast
from ...fast.aliasing import largest_radius
from ...reference import Space
from ...reference.algorithm import real_median
from ...reference.radius import Level
from ..certificates.aliases import Lattices
from ..certificates.document import above
from ..certificates.weighting import weighting
from ..certificates.worst_case import fiber_sums, worst_case
from ..engine.claim import Inputs, Sides, altered, at_most, claim, scaled
from ..experiments.adversary import FUNCTIONS, attack
from ..experiments.ascent import ascend
from ..experiments.cases import ADVERSARIES, SPACES, odd_integers, odd_lists, rows, space_inputs
from ..proofs import medians
from ..strategies import rationals, spaces


@claim(
    "certificate/weighted-median",
    "If weights are non-negative and any ⌈R/2⌉ of them sum to at least 1, the median of R "
    "non-negative numbers is at most their weighted sum.",
    formula=r"\mathrm{median}_r \, x_r \le \sum_r u_r x_r",
    inputs={"pairs": odd_lists(st.tuples(st.integers(0, 9), st.integers(0, 9)))},
    scope="R in {3, 5, 7, 13}, values and unscaled weights up to 9",
    examples=200,
    proof=medians.weighted_median,
    expected="proved",
    variant=altered("only all the weights together sum to 1", all_together=True),
)
def weighted_median(pairs: list[tuple[int, int]], all_together: bool = False) -> Sides | None:
    # A pair is a value and its weight. Divided by `scale`, the weights meet the hypothesis.
    weights, median = sorted(u for _, u in pairs), real_median(x for x, _ in pairs)
    scale = sum(weights if all_together else weights[: len(pairs) // 2 + 1])
    if not scale:
        return None
    return at_most(median, Fraction(sum(x * u for x, u in pairs), scale), nontrivial=median > 0)


@st.composite
def drawn_lattices(draw: st.DrawFn) -> Inputs:
    """Draw the inputs of a claim: a space, R ≤ 5 lattices of N ≤ 64 points, and a test function.

    The keys are "alpha", "gamma", "N", "z" (R vectors), "shifts" (R vectors or None) and "p" ("2"
    or "inf"). "adversary" and "phase" select the hard function that `attack` builds.
    """
    space, N = draw(spaces(max_d=2)), draw(st.integers(8, 64))
    R = draw(odd_integers(1, 5))
    return {
        **space_inputs(space),
        "N": N,
        "z": draw(rows(rows(st.integers(1, N - 1), space.d), R)),
        "shifts": draw(st.none() | rows(rows(rationals(0, "96/97", 97), space.d), R)),
        "p": draw(st.sampled_from(["2", "inf"])),
        "adversary": draw(st.sampled_from(ADVERSARIES)),
        "phase": draw(st.integers(0, 2)),
    }


@claim(
    "certificate/bound",
    "If every h in A is alias-free on a majority of the lattices, then err₂² ≤ R max t(h) + "
    "s*^(−2α) and err_∞ ≤ √(R Σ t(h)) + √T.",
    formula=r"\mathrm{err}_2^2 \le R \max_h t(h) + s_*^{-2\alpha}, \quad"
    r" \mathrm{err}_\infty \le \sqrt{R \sum_h t(h)} + \sqrt{T}",
    inputs=drawn_lattices(),
    scope=f"{SPACES}, d ≤ 2, 8 ≤ N ≤ 64, R ≤ 5, the largest radius that works, with and without "
    f"shifts; {FUNCTIONS}",
    examples=160,
    depends=[
        "remark-3.3",
        "certificate/weighted-median",
        "theorem-4.9/cauchy-schwarz",
        "theorem-4.6/injectivity",
        "theorem-4.9/truncation",
    ],
    expected="proved",
    variant=scaled("2/3"),
)
def bound(
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    z: list[list[int]],
    shifts: list[list[Fraction]] | None,
    p: str,
    adversary: str,
    phase: int,
) -> Sides | None:
    space, vectors = Space(alpha, gamma), np.array(z)
    L = largest_radius(space, N, vectors)
    A = fast.index_set(space, L)
    if not len(A):
        return None
    certified = worst_case(space, L, fiber_sums(space, N, vectors, A))
    attacked = attack(space, N, z, Level(space, L), adversary, phase, shifts)
    if p == "2":
        return at_most(
            attacked.relative_error(Fraction(2)), certified.l2_upper, nontrivial=len(A) > 1
        )
    return at_most(attacked.relative_error(None), certified.linf_upper, nontrivial=len(A) > 1)


@claim(
    "certificate/weighted-bound",
    "Give each m outside A a weight u(m) > 0, and form t from the fiber sums of u/r. Then err₂² is "
    "at most the supremum over m of 1/r(m) + Σ_i t(h_i(m))/u(m), where h_i(m) is the alias-free "
    "frequency that m meets on lattice i.",
    formula=r"\mathrm{err}_2^2 \le \sup_{m \notin A} \left( \frac{1}{r(m)}"
    r" + \frac{1}{u(m)} \sum_i t(h_i(m)) \right)",
    inputs=drawn_lattices().map(
        lambda drawn: {key: drawn[key] for key in ("alpha", "gamma", "N", "z")}
    ),
    scope=f"{SPACES}, d ≤ 2, 8 ≤ N ≤ 64, R ≤ 5, the largest radius that works; the exact error of "
    "the function at which an ascent over the unit ball ends, against the bound as a certificate "
    "states it, rounded up",
    examples=40,
    known=[{"alpha": Fraction(3), "gamma": [Fraction(15, 16)], "N": 8, "z": [[2]]}],
    depends=["certificate/bound"],
    expected="proved",
    variant=scaled("0.9"),
)
def weighted_bound(
    alpha: Fraction, gamma: list[Fraction], N: int, z: list[list[int]]
) -> Sides | None:
    space, vectors = Space(alpha, gamma), np.array(z)
    L = largest_radius(space, N, vectors)
    A = fast.index_set(space, L)
    if not len(A):
        return None
    lattices, sums = Lattices(space, N, vectors, L, A), fiber_sums(space, N, vectors, A)
    if not (weighted := weighting(lattices, sums, inner=False)):
        return None
    # The error can equal the unrounded bound, and ball arithmetic cannot decide such a tie.
    rounded_bound = Fraction(above(weighted.l2_upper))
    return at_most(ascend(space, N, z, L), rounded_bound, nontrivial=len(A) > 1)
