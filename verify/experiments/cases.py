"""Inputs for the claims. Blind small parameters are vacuous, so these aim at cases that are not.

Floats only steer the drawing here. Each check decides its hypotheses again, exactly.
"""

import math
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from ...reference import DefaultRadius, Space, count
from ...reference.inputs import is_odd_prime, next_prime
from ..engine.claim import Inputs
from ..strategies import lattices, rationals, spaces

SPACES = "α in [5/8, 3], γ_j in [1/16, 1]"
SMALL = f"{SPACES}, d ≤ 3, N ≤ 31, L ≤ 6"
ADVERSARIES = ("cosine", "kernel", "aliases", "fiber")


def merged(
    base: st.SearchStrategy[Inputs], **more: st.SearchStrategy[Any]
) -> st.SearchStrategy[Inputs]:
    return st.builds(lambda first, second: {**first, **second}, base, st.fixed_dictionaries(more))


def named(space: Space) -> Inputs:
    return {"alpha": space.alpha, "gamma": list(space.gamma)}


def rows(entries: st.SearchStrategy[Any], length: int) -> st.SearchStrategy[list[Any]]:
    return st.lists(entries, min_size=length, max_size=length)


def odd_lists(entries: st.SearchStrategy[Any]) -> st.SearchStrategy[list[Any]]:
    return st.sampled_from([3, 5, 7, 13]).flatmap(lambda R: rows(entries, R))


@st.composite
def small_lattices(draw: st.DrawFn, prime: bool = False, max_N: int = 31, max_L: int = 6) -> Inputs:
    space = draw(spaces())
    N, z = draw(lattices(space.d, max_N=max_N, prime=prime))
    return {**named(space), "N": N, "z": list(z), "L": draw(rationals("5/4", max_L, 4))}


def modulus_for(space: Space, tau: Fraction, N2: float) -> int:
    """A prime N at which the radius N₂ is just above the given number."""
    w, N = [float(space.w(g)) for g in space.gamma], 3.0
    for _ in range(12):
        N = 1 + N2 * math.exp(1 / tau) * math.prod(1 + 2 * x * (1 + tau * math.log(N)) for x in w)
    return next_prime(math.ceil(N))


def repetitions_for(N2: DefaultRadius, base: int) -> int:
    """The first odd R > 1 for which ε < 1. `base` is 4 for ε₁ and 8 for ε₂."""
    odds = base / (1 + N2.tau * math.log(float(N2.ball())))
    needed = math.log(2 / count(N2.space, N2)) / math.log(min(odds, 0.7))
    return 2 * max(2, math.floor(needed) + 1) - 1


def in_section_4(drawn: Inputs, tau: Fraction = Fraction(1)) -> Inputs:
    """Adds τ, and a prime N for which N₂ > 1."""
    space = Space(drawn["alpha"], drawn["gamma"])
    return {**drawn, "N": modulus_for(space, tau, 1.1), "tau": tau}


@st.composite
def paper_settings(
    draw: st.DrawFn,
    d: tuple[int, int] = (1, 3),
    taus: tuple[str, ...] = ("1", "1/2", "2", "6"),
    reach: int = 8,
) -> Inputs:
    """α, γ, τ and a prime N for which N₂ w_1 is between about 1 and `reach`, so that |A| > 1."""
    space, tau = draw(spaces(d=draw(st.integers(*d)))), Fraction(draw(st.sampled_from(taus)))
    N2 = float(draw(rationals("17/16", reach, 16))) / float(space.w(space.gamma[0]))
    return {**named(space), "N": modulus_for(space, tau, N2), "tau": tau}


@st.composite
def confident_settings(draw: st.DrawFn, base: int, d: tuple[int, int] = (1, 3)) -> Inputs:
    """As `paper_settings`, with the first R, or the next, for which ε < 1. `base` is 4 or 8."""
    drawn = draw(paper_settings(d, ("16", "30", "60"), reach=4))
    return {**drawn, "R": repetitions_for(default(**drawn), base) + 2 * draw(st.integers(0, 1))}


def default(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> DefaultRadius:
    return DefaultRadius(Space(alpha, gamma), N, tau=tau)


def standing(
    alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction, R: int = 3
) -> DefaultRadius | None:
    """N₂, if the paper's standing hypotheses hold: weights in order, and those of Section 4."""
    if gamma != sorted(gamma, reverse=True) or R < 3 or R % 2 == 0 or not is_odd_prime(N):
        return None
    N2 = default(alpha, gamma, N, tau)
    return N2 if N2.exceeds_one() else None


@st.composite
def with_q(draw: st.DrawFn, base: st.SearchStrategy[Inputs]) -> Inputs:
    """Adds q in (1/(2α), 1)."""
    drawn = draw(base)
    least = 1 / (2 * drawn["alpha"])
    return {**drawn, "q": least + (1 - least) * draw(rationals("1/16", "15/16", 16))}


def odds(low: int, high: int) -> st.SearchStrategy[int]:
    return st.integers(low // 2, high // 2).map(lambda k: 2 * k + 1)
