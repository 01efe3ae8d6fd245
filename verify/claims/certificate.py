"""The bound that certificates rest on. proofs_notes/certificate.md proves it."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from ... import fast
from ...fast.aliasing import largest_radius
from ...reference import Space
from ...reference.algorithm import real_median
from ...reference.radius import Level
from ..certificates.document import above
from ..certificates.weighting import weighting
from ..certificates.worst_case import fiber_sums, worst_case
from ..engine.claim import Inputs, Sides, altered, at_most, claim, scaled
from ..experiments.adversary import FUNCTIONS, attack
from ..experiments.ascent import ascend
from ..experiments.cases import ADVERSARIES, SPACES, named, odd_lists, odds, rows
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
    weights, middle = sorted(u for _, u in pairs), real_median(x for x, _ in pairs)
    if not (scale := sum(weights if all_together else weights[: len(pairs) // 2 + 1])):
        return None
    return at_most(middle, Fraction(sum(x * u for x, u in pairs), scale), nontrivial=middle > 0)


@st.composite
def drawn_lattices(draw: st.DrawFn) -> Inputs:
    space, N = draw(spaces(max_d=2)), draw(st.integers(8, 64))
    R = draw(odds(1, 5))
    return {
        **named(space),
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
    if not len(A := fast.index_set(space, L)):
        return None
    worst, result = (
        worst_case(space, L, fiber_sums(space, N, vectors, A)),
        attack(space, N, z, Level(space, L), adversary, phase, shifts),
    )
    if p == "2":
        return at_most(result.relative_error(Fraction(2)), worst.l2_upper, nontrivial=len(A) > 1)
    return at_most(result.relative_error(None), worst.linf_upper, nontrivial=len(A) > 1)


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
    if not len(A := fast.index_set(space, L)):
        return None
    if not (weighted := weighting(space, N, vectors, L, A, fiber_sums(space, N, vectors, A))):
        return None
    stated = Fraction(above(weighted.l2_upper))  # no ball decides a tie with the formula
    return at_most(ascend(space, N, z, L), stated, nontrivial=len(A) > 1)
