"""Hypothesis strategies for the inputs of the claims.

Small parameters that are drawn blindly seldom meet the paper's hypotheses, so these strategies aim
at cases that do. Floating point only steers the drawing. Each check decides its hypotheses again,
exactly.
"""

import math
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from ...reference import DefaultRadius, Space, count
from ...reference.inputs import is_odd_prime, next_prime
from ..engine.claim import Inputs
from ..strategies import lattices, rationals, spaces

# How a claim's scope describes the strategies `spaces()` and `small_lattices()`.
SPACES = "α in [5/8, 3], γ_j in [1/16, 1]"
SMALL_LATTICES_SCOPE = f"{SPACES}, d ≤ 3, N ≤ 31, L ≤ 6"
# The kinds of hard function that `adversary.attack` builds.
ADVERSARIES = ("cosine", "kernel", "aliases", "fiber")


def merged(
    base: st.SearchStrategy[Inputs], **more: st.SearchStrategy[Any]
) -> st.SearchStrategy[Inputs]:
    """Return a strategy for the dictionaries of `base`, with a further entry for each keyword.

    The keyword is the entry's key, and its strategy draws the entry's value.
    """
    return st.builds(lambda first, second: {**first, **second}, base, st.fixed_dictionaries(more))


def space_inputs(space: Space) -> Inputs:
    """Return a space as the inputs `alpha` and `gamma` of a claim."""
    return {"alpha": space.alpha, "gamma": list(space.gamma)}


def rows(entries: st.SearchStrategy[Any], length: int) -> st.SearchStrategy[list[Any]]:
    """Return a strategy for lists of exactly `length` values from `entries`."""
    return st.lists(entries, min_size=length, max_size=length)


def odd_lists(entries: st.SearchStrategy[Any]) -> st.SearchStrategy[list[Any]]:
    """Return a strategy for lists of 3, 5, 7 or 13 values from `entries`."""
    return st.sampled_from([3, 5, 7, 13]).flatmap(lambda R: rows(entries, R))


@st.composite
def small_lattices(draw: st.DrawFn, prime: bool = False, max_N: int = 31, max_L: int = 6) -> Inputs:
    """Draw a space with d ≤ 3, a lattice with N ≤ `max_N`, and a radius L from 5/4 to `max_L`.

    N is an odd prime if `prime`. The keys are "alpha", "gamma", "N", "z" and "L".
    """
    space = draw(spaces())
    N, z = draw(lattices(space.d, max_N=max_N, prime=prime))
    return {**space_inputs(space), "N": N, "z": list(z), "L": draw(rationals("5/4", max_L, 4))}


def modulus_for(space: Space, tau: Fraction, N2: float) -> int:
    """Return a prime N at which the paper's radius N₂ is just above the number `N2`.

    That radius is N₂ = (N − 1) / (e^(1/τ) ∏(1 + 2 γ_j^(1/(2α)) (1 + τ ln N))). The formula is
    solved for N by fixed-point iteration in floating point.
    """
    w, N = [float(space.w(g)) for g in space.gamma], 3.0
    for _ in range(12):
        N = 1 + N2 * math.exp(1 / tau) * math.prod(1 + 2 * x * (1 + tau * math.log(N)) for x in w)
    return next_prime(math.ceil(N))


def repetitions_for(N2: DefaultRadius, base: int) -> int:
    """Return the least odd R > 1 for which the failure bound ε = |A|/2 · (base/H)^⌈R/2⌉ is below 1.

    A is the index set at the paper's radius N₂, and H = 1 + τ ln N₂. `base` is 4 for
    Corollary 4.3's ε₁ and 8 for Lemma 4.8's ε₂. A ratio base/H above 0.7 is taken as 0.7, and then
    ε need not be below 1.
    """
    ratio = base / (1 + N2.tau * math.log(float(N2.ball())))
    needed = math.log(2 / count(N2.space, N2)) / math.log(min(ratio, 0.7))
    return 2 * max(2, math.floor(needed) + 1) - 1


def in_section_4(drawn: Inputs, tau: Fraction = Fraction(1)) -> Inputs:
    """Return a copy of `drawn`, which has "alpha" and "gamma", with "tau" and a prime "N" added.

    N is chosen so that the paper's radius N₂ is just above 1.1, since its Section 4 assumes N₂ > 1.
    """
    space = Space(drawn["alpha"], drawn["gamma"])
    return {**drawn, "N": modulus_for(space, tau, 1.1), "tau": tau}


@st.composite
def paper_settings(
    draw: st.DrawFn,
    d: tuple[int, int] = (1, 3),
    taus: tuple[str, ...] = ("1", "1/2", "2", "6"),
    reach: int = 8,
) -> Inputs:
    """Draw "alpha", "gamma", "tau" and a prime "N" for which N₂ w₁ is from about 1 to `reach`.

    N₂ is the paper's radius, and w₁ = γ₁^(1/(2α)). So the index set A(N₂) has more than one
    element, and its largest |h₁| is at most about `reach`. The dimension is from d[0] to d[1], and
    τ is one of `taus`.
    """
    space, tau = draw(spaces(d=draw(st.integers(*d)))), Fraction(draw(st.sampled_from(taus)))
    N2 = float(draw(rationals("17/16", reach, 16))) / float(space.w(space.gamma[0]))
    return {**space_inputs(space), "N": modulus_for(space, tau, N2), "tau": tau}


@st.composite
def small_epsilon_settings(draw: st.DrawFn, base: int, d: tuple[int, int] = (1, 3)) -> Inputs:
    """Draw "alpha", "gamma", a large "tau", a prime "N", and an "R" that aims at ε < 1.

    ε = |A|/2 · (base/(1 + τ ln N₂))^⌈R/2⌉ is the failure bound at the paper's radius N₂ > 1. `base`
    is 4 for Corollary 4.3 and 8 for Lemma 4.8. R is the odd number that `repetitions_for` gives, or
    the next one. The dimension is from d[0] to d[1].
    """
    drawn = draw(paper_settings(d, ("16", "30", "60"), reach=4))
    return {
        **drawn,
        "R": repetitions_for(paper_radius(**drawn), base) + 2 * draw(st.integers(0, 1)),
    }


def paper_radius(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> DefaultRadius:
    """Return the radius N₂ of the index set in the paper's Algorithm 3.1, even if N₂ ≤ 1.

    `tau` is the algorithm's parameter τ > 0.
    """
    return DefaultRadius(Space(alpha, gamma), N, tau=tau)


def admissible_radius(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int = 3
) -> DefaultRadius | None:
    """Return the radius N₂ if the hypotheses of the paper's Section 4 hold, and otherwise None.

    They are that the weights do not increase, R is odd and above 1, N is an odd prime, and N₂ > 1.
    """
    if gamma != sorted(gamma, reverse=True) or R < 3 or R % 2 == 0 or not is_odd_prime(N):
        return None
    N2 = paper_radius(alpha, gamma, N, tau)
    return N2 if N2.exceeds_one() else None


@st.composite
def with_q(draw: st.DrawFn, base: st.SearchStrategy[Inputs]) -> Inputs:
    """Draw the dictionary of `base`, which has "alpha", and add a "q" with 1/(2α) < q < 1."""
    drawn = draw(base)
    least = 1 / (2 * drawn["alpha"])
    return {**drawn, "q": least + (1 - least) * draw(rationals("1/16", "15/16", 16))}


def odd_integers(low: int, high: int) -> st.SearchStrategy[int]:
    """Return a strategy for the odd integers from `low` to `high`, which must both be odd."""
    return st.integers(low // 2, high // 2).map(lambda k: 2 * k + 1)
