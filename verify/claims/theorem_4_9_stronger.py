"""The steps of an L₂ bound that has no logarithm and does not use Lemma 4.7.

proofs_notes/theorem-4.9.md has the proof. Throughout, q = 1 + 1/(τ ln N₂).
"""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb
from hypothesis import strategies as st

from ... import reference as ref
from ...reference import DefaultRadius, ball, bounds
from ...reference.balls import power
from ...reference.inputs import Vector, next_prime
from ...reference.lattice import by_residue, residue
from ...reference.merit import residue_masses
from ..engine.claim import Sides, at_most, claim, scaled
from ..experiments import cases, draws
from ..experiments.cases import SPACES, merged, paper_radius
from ..strategies import rationals

SETTINGS = cases.paper_settings(taus=("1", "2", "6"))
SCOPE = f"{SPACES}, d ≤ 3, τ in [1, 6], N₂ w₁ ≤ 8, q < 2α"
TRUNCATION = r"N_2^{-2\alpha}"


def _truncation_bound(N2: DefaultRadius) -> arb:
    """Return N₂^(−2α), which bounds 1/r(h) outside A(N₂)."""
    return power(N2.ball(), -2 * N2.space.alpha)


def _kappa(N2: DefaultRadius) -> arb | None:
    """Return κ = 2α/(2α − q), where q = 1 + 1/(τ ln N₂) and N₂ is the paper's radius.

    Return None unless q < 2α and the hypotheses of the paper's Section 4 hold.
    """
    admissible = cases.admissible_radius(N2.space.alpha, list(N2.space.gamma), N2.N, N2.tau)
    return bounds.kappa(N2) if admissible else None


def _multiples_mass(N2: DefaultRadius, h: Vector) -> arb:
    """Return Σ 1/r(h + Nℓ) over all integer vectors ℓ ≠ 0. Each |h_j| must be below N."""
    N, s = N2.N, ball(2 * N2.space.alpha)
    # With ℓ = 0 included, the sum is a product over the coordinates, of Hurwitz zeta values.
    product = arb(1)
    for c, gamma in zip(map(abs, h), N2.space.gamma):
        zeta_sum = s.zeta(arb(c or N) / N) + s.zeta(arb(N - c) / N)
        product *= (c == 0) + ball(gamma) * zeta_sum / arb(N) ** s
    return product - 1 / N2.space.r_ball(h)


@claim(
    "theorem-4.9/stronger-tail",
    "If q = 1 + 1/(τ ln N₂) < 2α and κ = 2α/(2α − q), the sum of 1/r outside A(N₂) is at most "
    "κ N₂^(−2α) (N − 1)/H.",
    formula=rf"\sum_{{h \notin A}} \frac{{1}}{{r(h)}} \le \kappa {TRUNCATION} \frac{{N - 1}}{{H}}",
    inputs=SETTINGS,
    scope=SCOPE,
    examples=160,
    depends=["lemma-4.1/count"],
    expected="proved",
    variant=scaled("1/50"),
)
def tail(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> Sides | None:
    N2 = paper_radius(alpha, gamma, N, tau)
    kappa = _kappa(N2)
    if kappa is None:
        return None
    bound = kappa * _truncation_bound(N2) * (N - 1) / bounds.H(N2)
    return at_most(ref.tail_mass(N2.space, N2), bound, nontrivial=ref.count(N2.space, N2) > 1)


@claim(
    "theorem-4.9/stronger-markov",
    "If q < 2α, then for h in A(N₂) the sum of 1/r over the aliases of h that lie outside A and "
    "are not ≡ h mod N has mean at most κ N₂^(−2α)/H. So by Markov it exceeds κ N₂^(−2α) with "
    "probability at most 1/H.",
    formula=rf"\mathbb{{E}} \sum \frac{{1}}{{r(h + \ell)}} \le \frac{{\kappa {TRUNCATION}}}{{H}}",
    inputs={
        "alpha": rationals(1, 2, 2),
        "w": st.tuples(rationals("1/2", 1), rationals("1/64", "1/4", 64)),
        "N": st.integers(140, 260).map(next_prime),
        "last": st.booleans(),
    },
    scope="all z, for α in [1, 2], d = 2, prime N from 149 to 263, τ = 1, h = 0 or the last of A",
    examples=50,
    depends=["theorem-4.9/stronger-tail", "lemma-4.2/collision-probability"],
    expected="proved",
    variant=scaled("1/10000"),
)
def markov(alpha: Fraction, w: tuple[Fraction, ...], N: int, last: bool) -> Sides | None:
    N2 = paper_radius(alpha, [x ** int(2 * alpha) for x in w], N, Fraction(1))
    kappa = _kappa(N2)
    if kappa is None:
        return None
    space, A = N2.space, ref.index_set(N2.space, N2)
    h = A[-1] if last else (0, 0)
    masses = residue_masses(alpha, N)
    # For each of the two coordinates, entry m is the sum of its factor of 1/r over h_j ≡ m mod N.
    first, second = (
        np.array([ball(g) * x + (m == 0) for m, x in enumerate(masses)]) for g in space.gamma
    )
    # Aliasing depends on z only up to a scalar, so the mean is taken over z = (1, t). Each t adds
    # the sum over h's whole fiber, less the part inside A and the part that is ≡ h mod N.
    total = -(N - 1) * _multiples_mass(N2, h)
    for t in range(1, N):
        h_residue = residue(N, (1, t), h)
        total += np.dot(first[(h_residue - t * np.arange(N)) % N], second)
        total -= sum((1 / space.r_ball(k) for k in by_residue(N, (1, t), A)[h_residue]), arb(0))
    return at_most(
        total / (N - 1), kappa * _truncation_bound(N2) / bounds.H(N2), nontrivial=len(A) > 1
    )


@claim(
    "theorem-4.9/stronger-multiples",
    "If q < 2α, then for h in A(N₂) the sum of 1/r(h + Nℓ) over ℓ ≠ 0 is at most 7 N₂^(−2α).",
    formula=rf"\sum_{{\ell \ne 0}} \frac{{1}}{{r(h + N \ell)}} \le 7 {TRUNCATION}",
    inputs=merged(SETTINGS, place=st.integers(0, 999)),
    scope=SCOPE,
    examples=160,
    depends=["lemma-4.1", "lemma-4.2/projection"],
    expected="proved",
    variant=scaled("1e-5"),
)
def multiples(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, place: int
) -> Sides | None:
    N2 = paper_radius(alpha, gamma, N, tau)
    if _kappa(N2) is None:
        return None
    A = ref.index_set(N2.space, N2)
    h = A[(len(A) // 2 + place) % len(A)]
    return at_most(_multiples_mass(N2, h), 7 * _truncation_bound(N2), nontrivial=len(A) > 1)


@claim(
    "theorem-4.9/stronger",
    "If q < 2α, then with probability at least 1 − ε₂ the worst-case L₂ error is at most "
    "√(1 + R(κ + 7)) / N₂^α. This bound has no logarithm, and depends on d only through N₂.",
    formula=r"\mathrm{err}_2 \le \frac{\sqrt{1 + R(\kappa + 7)}}{N_2^\alpha}",
    inputs=None,
    cases=draws.settings(),
    scope=f"{draws.SCOPE}; q < 2α",
    depends=[
        "theorem-4.9/stronger-markov",
        "theorem-4.9/stronger-multiples",
        "lemma-4.2",
        "corollary-4.3/binomial-tail",
        "remark-3.3",
        "lemma-4.4/complex",
        "theorem-4.9/cauchy-schwarz",
        "theorem-4.6/injectivity",
        "theorem-4.9/truncation",
    ],
    expected="proved",
    variant=scaled("1/30"),
)
def stronger(**setting: Any) -> Sides | None:
    N2 = paper_radius(*(setting[name] for name in ("alpha", "gamma", "N", "tau")))
    if _kappa(N2) is None:
        return None
    return draws.check_theorem(bounds.l2_bound_stronger, bounds.epsilon_2, p=Fraction(2), **setting)
