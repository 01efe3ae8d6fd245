"""Inputs for the claims. Blind small parameters are vacuous, so these aim at cases that are not.

Floats only steer the drawing here. Each check decides its hypotheses again, exactly.
"""

import math
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from ...reference import DefaultRadius, Space, count
from ...reference.inputs import next_prime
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


@st.composite
def paper_settings(
    draw: st.DrawFn,
    d: tuple[int, int] = (1, 3),
    taus: tuple[str, ...] = ("1", "1/2", "2", "6"),
    reach: int = 8,
) -> Inputs:
    """α, γ, τ and a prime N for which N₂ w_1 is between about 1 and `reach`, so that |A| > 1."""
    space, tau = draw(spaces(d=draw(st.integers(*d)))), Fraction(draw(st.sampled_from(taus)))
    w = [float(g) ** float(1 / (2 * space.alpha)) for g in space.gamma]
    N2, N = float(draw(rationals("17/16", reach, 16))) / w[0], 3.0
    for _ in range(12):
        N = 1 + N2 * math.exp(1 / tau) * math.prod(1 + 2 * x * (1 + tau * math.log(N)) for x in w)
    return {**named(space), "N": next_prime(math.ceil(N)), "tau": tau}


@st.composite
def confident_settings(draw: st.DrawFn, base: int, d: tuple[int, int] = (1, 3)) -> Inputs:
    """As `paper_settings`, with the first R, or the next, for which ε < 1. `base` is 4 or 8."""
    drawn = draw(paper_settings(d, ("16", "30", "60"), reach=4))
    N2 = default(**drawn)
    odds = base / (1 + N2.tau * math.log(float(N2.ball())))
    needed = math.log(2 / count(N2.space, N2)) / math.log(min(odds, 0.7))
    return {**drawn, "R": 2 * max(2, math.floor(needed) + draw(st.integers(1, 2))) - 1}


@st.composite
def attacks(draw: st.DrawFn, settings: st.SearchStrategy[Inputs]) -> Inputs:
    """Settings with R vectors and an adversary. Small components keep the aliases close to A."""
    drawn = dict(draw(settings))
    d, R, N = len(drawn["gamma"]), drawn.pop("R"), drawn["N"]
    ratios = draw(rows(st.integers(5, 14), min(R, 5)))
    drawn["z"] = [[pow(ratios[r % 5] + r // 5, j, N) for j in range(d)] for r in range(R)]
    return {
        **drawn,
        "adversary": draw(st.sampled_from(ADVERSARIES)),
        "phase": draw(st.integers(0, 2)),
    }


def default(alpha: Fraction, gamma: list[Fraction], N: int, tau: Fraction) -> DefaultRadius:
    return DefaultRadius(Space(alpha, gamma), N, tau=tau)


@st.composite
def with_q(draw: st.DrawFn, base: st.SearchStrategy[Inputs]) -> Inputs:
    """Adds q in (1/(2α), 1)."""
    drawn = draw(base)
    least = 1 / (2 * drawn["alpha"])
    return {**drawn, "q": least + (1 - least) * draw(rationals("1/16", "15/16", 16))}


def odds(low: int, high: int) -> st.SearchStrategy[int]:
    return st.integers(low // 2, high // 2).map(lambda k: 2 * k + 1)
