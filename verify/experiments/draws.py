"""The error theorems as they are stated: random draws, each judged on the whole unit ball.

A certificate's upper bound confirms a theorem for its draw. Its lower bound, or the exact error of
a hard function, can refute the theorem on a draw where the proof's event holds.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ... import fast
from ...fast.aliasing import fiber_sizes, votes
from ...reference import DefaultRadius, Space, ball, bounds
from ...reference.balls import precision
from ...reference.cross import rational_near
from ...reference.radius import Level
from ..certificates.worst_case import Masses, WorstCase, worst_case
from ..engine.claim import Inputs, Sides, Trials, at_most
from ..engine.seeds import current_seed
from .adversary import Attack, attack
from .cases import ADVERSARIES, modulus_for, named, repetitions_for, standing

# α, the 1/w_j, τ and N₂. Small weights let N₂ be large at an N that certificates reach quickly.
SETTINGS = (
    ("1", (1,), 20, 3),
    ("3/4", (1,), 12, 8),
    ("2", (3, 4), 12, 5),
    ("2", (1, 100), 6, 30),
    ("3/2", (10, 12), 4, 130),
    ("3", (30, 60, 90), 4, 250),
    ("1", (100, 200), 3, 1000),
    ("5/2", (1000,), 3, 2500),
    ("1", (2000, 3000, 4000, 5000), 3, 12000),
)
DRAWS, THOROUGH_DRAWS = 4, 40
UNLIKELY = Fraction(1, 10**6)
SCOPE = (
    "vectors drawn as in Algorithm 3.1, half of them with random shifts, for α from 3/4 to 3, "
    "d ≤ 4, N₂ from 3 to 12000 and ε < 1; each draw is judged on the whole unit ball"
)


def _setting(alpha: str, inverses: Sequence[int], tau: int, size: int) -> Inputs:
    space = Space(alpha, [Fraction(1, k) ** math.ceil(2 * Fraction(alpha)) for k in inverses])
    N = modulus_for(space, Fraction(tau), size)
    R = repetitions_for(DefaultRadius(space, N, tau=tau), 8) + 2
    return {**named(space), "N": N, "tau": Fraction(tau), "R": R, "draws": DRAWS}


# So little smoothness that H < 4α/(2α − 1), which none of SETTINGS has.
# It is written out, so that a wrong formula for N₂ gets a verdict and does not stop the import.
ROUGH: Inputs = {
    "alpha": Fraction(9, 16),
    "gamma": [Fraction(1, 4)],
    "N": 179,
    "tau": Fraction(8),
    "R": 5,
    "draws": DRAWS,
}


def _settings(q: bool, p: Sequence[Any], thorough: bool) -> Iterator[Inputs]:
    for setting in itertools.starmap(_setting, SETTINGS):
        least = 1 / (2 * setting["alpha"])
        qs = [{"q": least + (1 - least) * Fraction(k, 8)} for k in (1, 4, 7)] if q else [{}]
        for more, others in itertools.product(qs, [{"p": x} for x in p] or [{}]):
            yield {**setting, "draws": THOROUGH_DRAWS if thorough else DRAWS, **more, **others}


def settings(q: bool = False, p: Sequence[Any] = ()) -> Callable[[bool], Iterator[Inputs]]:
    """The cases of an error theorem: every setting, with three values of q, and with these p."""
    return partial(_settings, q, p)


class Draw(NamedTuple):
    certified: WorstCase | None  # None without the majority of Corollary 4.3
    merited: bool  # whether the event of Lemma 4.8 holds
    attack: Attack

    def error(self, p: Fraction | None) -> tuple[arb, arb]:
        """Bounds on the worst-case L_p error."""
        assert self.certified is not None
        _, cosine, kernel, l2, linf = self.certified
        lower = cosine.max(kernel) if p is None else cosine if p >= 2 else cosine / arb(2).sqrt()
        return lower.max(self.attack.relative_error(p).lower()), bounds.interpolated(l2, linf, p)


class Setting(NamedTuple):
    space: Space
    N: int
    R: int
    radius: Fraction


@lru_cache(maxsize=1)
def _masses(setting: Setting) -> Masses:
    space, N, R, radius = setting
    return Masses(space, N, R, fast.index_set(space, radius))


@lru_cache(maxsize=len(SETTINGS) * THOROUGH_DRAWS)
def _draw(setting: Setting, number: int, seed: int) -> Draw:
    space, N, R, radius = setting
    rng = np.random.default_rng([N, number, seed])
    design = fast.design(space, N, R, radius=radius, shifts=number % 2 == 1, rng=rng)
    A, z = design.frequencies, design.z
    merited = z[[fiber_sizes(A, N, vector)[len(A) // 2] == 1 for vector in z]]
    shifts = None if design.shifts is None else [list(map(Fraction, row)) for row in design.shifts]
    adversary = ADVERSARIES[(number + number // 4) % 4]
    with precision(128):
        return Draw(
            worst_case(space, radius, _masses(setting).fibers(z)) if design.alias_free else None,
            bool(2 * votes(A, N, merited).min() > R),
            attack(space, N, z.tolist(), Level(space, radius), adversary, number % 3, shifts),
        )


def judged(
    setting: Setting,
    draws: int,
    p: Fraction | None,
    limit: arb,
    epsilon: arb,
    covered: Callable[[Draw], bool] = lambda draw: False,
    **details: Any,
) -> Sides:
    """With probability at least 1 − ε, the L_p error is at most the limit.

    A single draw can refute that only if it is `covered`: known to lie in the event of the proof.
    """
    confirmed, trials = [], Trials(str(setting), 0, 0, float(epsilon.upper()))

    def too_many_failures() -> bool:
        chance = math.comb(trials.draws, trials.failures) * epsilon**trials.failures
        return chance < ball(UNLIKELY)

    # Bad luck must not decide: while no draw is confirmed, more are made.
    while trials.draws < draws or not (confirmed or too_many_failures()):
        number, draw = trials.draws, _draw(setting, trials.draws, current_seed())
        lower, upper = draw.error(p) if draw.certified else (arb(0), arb("inf"))
        if lower > upper:
            raise ArithmeticError(f"the bounds for the draw {number} contradict each other")
        confirmed += [upper.upper()] if upper <= limit else []
        trials = trials._replace(draws=number + 1, failures=number + 1 - len(confirmed))
        if lower > limit and covered(draw):
            return replace(at_most(lower, limit, **details, draw=number), trials=trials)
    if too_many_failures():
        unknown = arb(0).union(2 * limit)  # these draws are neither confirmed nor refuted
        return replace(at_most(unknown, limit), trials=trials)
    return replace(at_most(max(confirmed), limit, **details), trials=trials)


def against(
    bound: Callable[..., arb],
    failure: Callable[[DefaultRadius, int], arb],
    *,
    alpha: Fraction,
    gamma: list[Fraction],
    N: int,
    tau: Fraction,
    R: int,
    draws: int,
    p: Fraction | str,
    **more: Any,
) -> Sides | None:
    """With probability at least 1 − failure(N₂, R), the L_p error is at most bound(N₂, R)."""
    N2 = standing(alpha, gamma, N, tau, R)
    if N2 is None or not (epsilon := failure(N2, R)) < 1:
        return None

    def covered(draw: Draw) -> bool:
        return draw.merited or failure is bounds.epsilon_1

    setting = Setting(N2.space, N, R, rational_near(N2.space, N2))
    limit, exponent = bound(N2, R, **more), p if isinstance(p, Fraction) else None
    return judged(setting, draws, exponent, limit, epsilon, covered, N2=N2.ball())
