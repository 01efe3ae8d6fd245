"""Checks of the probabilistic error theorems, on random draws of the R lattices.

For each draw, the worst-case error over the whole unit ball is bounded from both sides. The draw
confirms a theorem if the upper bound, from its certificate, is within the theorem's bound. The
lower bound comes from the certificate or from the exact error of a hard function. It can refute the
theorem, but only on a draw that lies in the event on which the theorem's proof works.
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
from .cases import ADVERSARIES, admissible_radius, modulus_for, repetitions_for, space_inputs

# Each row is α, the values 1/w_j, τ and the target for N₂. Small weights make N₂ large at an N that
# is still small enough for a quick certificate.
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
# A case is undecided if, by the theorem, so many unconfirmed draws are less likely than this.
SIGNIFICANCE_LEVEL = Fraction(1, 10**6)
SCOPE = (
    "vectors drawn as in Algorithm 3.1, half of them with random shifts, for α from 3/4 to 3, "
    "d ≤ 4, N₂ from 3 to 12000 and ε < 1; each draw is judged on the whole unit ball"
)


def _setting(alpha: str, inverse_w: Sequence[int], tau: int, target_N2: int) -> Inputs:
    """Return the inputs "alpha", "gamma", "N", "tau", "R" and "draws" for one row of SETTINGS.

    The weights are γ_j = k^(−⌈2α⌉) for the k in `inverse_w`. N is a prime at which the paper's
    radius N₂ is just above `target_N2`. R is two more than `repetitions_for` needs to bring
    Lemma 4.8's failure bound ε₂ below 1. "draws" says how often to draw the R lattices.
    """
    space = Space(alpha, [Fraction(1, k) ** math.ceil(2 * Fraction(alpha)) for k in inverse_w])
    N = modulus_for(space, Fraction(tau), target_N2)
    R = repetitions_for(DefaultRadius(space, N, tau=tau), 8) + 2
    return {**space_inputs(space), "N": N, "tau": Fraction(tau), "R": R, "draws": DRAWS}


# A case with so little smoothness that H < 4α/(2α − 1), which holds for no row of SETTINGS.
# N and R are given as numbers, so that a mistake in the formula for N₂ shows in a verdict and does
# not stop the import.
ROUGH: Inputs = {
    "alpha": Fraction(9, 16),
    "gamma": [Fraction(1, 4)],
    "N": 179,
    "tau": Fraction(8),
    "R": 5,
    "draws": DRAWS,
}


def _settings(q: bool, p: Sequence[Any], thorough: bool) -> Iterator[Inputs]:
    number_of_draws = THOROUGH_DRAWS if thorough else DRAWS
    for setting in itertools.starmap(_setting, SETTINGS):
        least = 1 / (2 * setting["alpha"])
        qs = [{"q": least + (1 - least) * Fraction(k, 8)} for k in (1, 4, 7)] if q else [{}]
        ps = [{"p": x} for x in p] or [{}]
        for q_input, p_input in itertools.product(qs, ps):
            yield {**setting, "draws": number_of_draws, **q_input, **p_input}


def settings(q: bool = False, p: Sequence[Any] = ()) -> Callable[[bool], Iterator[Inputs]]:
    """Return a function of `thorough` that yields the fixed cases of an error theorem.

    A case has "alpha", "gamma", "N", "tau" and "R" from one of the nine rows of SETTINGS. Its
    "draws" says how often to draw the R lattices: 4 times, or 40 if `thorough`. If `q` is true,
    each row comes with three values of Lemma 4.5's exponent "q". It also comes with each entry of
    `p`, if there are any, as the exponent "p" of the L_p norm.
    """
    return partial(_settings, q, p)


class Draw(NamedTuple):
    """What is known of the error of one random draw of the R lattices."""

    certified: WorstCase | None  # None if some frequency aliases on most of the lattices
    in_event_of_lemma_4_8: bool
    attack: Attack  # the error on one hard function

    def error(self, p: Fraction | None) -> tuple[arb, arb]:
        """Return a lower and an upper bound on the worst-case L_p error of the drawn lattices.

        None stands for p = ∞. The draw must be certified, which means that each frequency of the
        index set is alias-free on most of the lattices.
        """
        assert self.certified is not None
        _, cosine, kernel, l2, linf = self.certified
        if p is None:
            lower = cosine.max(kernel)
        elif p >= 2:
            lower = cosine
        else:
            lower = cosine / arb(2).sqrt()
        return lower.max(self.attack.relative_error(p).lower()), bounds.interpolated(l2, linf, p)


class Setting(NamedTuple):
    space: Space
    N: int
    R: int
    radius: Fraction


@lru_cache(maxsize=1)
def _masses(setting: Setting) -> Masses:
    """Return the tables of sums of 1/r(h) that certified error bounds need, for any vectors z.

    They depend only on the space, N, R and radius in `setting`, so all its draws share them.
    """
    space, N, R, radius = setting
    return Masses(space, N, R, fast.index_set(space, radius))


@lru_cache(maxsize=len(SETTINGS) * THOROUGH_DRAWS)
def _draw(setting: Setting, number: int, seed: int) -> Draw:
    """Draw R random lattices with the space, N, R and radius in `setting`, and bound their error.

    The result holds certified bounds on the worst-case error, or None if some frequency aliases on
    most of the lattices. It also says whether the draw lies in the event of Lemma 4.8, and has the
    error on one hard function. `number` counts the draws from 0, and fixes the lattices together
    with `seed`. Draws with an odd number have random shifts.
    """
    space, N, R, radius = setting
    rng = np.random.default_rng([N, number, seed])
    design = fast.design(space, N, R, radius=radius, shifts=number % 2 == 1, rng=rng)
    A, z = design.frequencies, design.z
    # The figure of merit is large if the frequency 0, in the middle of A, is alias-free.
    z_with_large_merit = z[[fiber_sizes(A, N, vector)[len(A) // 2] == 1 for vector in z]]
    shifts = None if design.shifts is None else [list(map(Fraction, row)) for row in design.shifts]
    adversary = ADVERSARIES[(number + number // 4) % 4]
    with precision(128):
        return Draw(
            worst_case(space, radius, _masses(setting).fibers(z)) if design.alias_free else None,
            bool(2 * votes(A, N, z_with_large_merit).min() > R),
            attack(space, N, z.tolist(), Level(space, radius), adversary, number % 3, shifts),
        )


def check_error_bound(
    setting: Setting,
    draws: int,
    p: Fraction | None,
    limit: arb,
    epsilon: arb,
    covered: Callable[[Draw], bool] = lambda draw: False,
    **details: Any,
) -> Sides:
    """Check on random draws that Pr(worst-case L_p error > `limit`) is at most `epsilon`.

    `setting` has the space, N, R and the radius. The R lattices are drawn at least `draws` times. A
    draw is confirmed if its certified upper bound on the error is at most the limit, and otherwise
    counts as a failure. The result is the assertion (largest confirmed bound) ≤ `limit`. But if
    `epsilon` gives so many failures a probability below 10⁻⁶, the result is an undecided assertion.

    If a draw's lower bound exceeds the limit and `covered(draw)` is true, the result is the false
    assertion (that lower bound) ≤ `limit`, which refutes the claim. So `covered` must be true only
    in the event on which the theorem's proof works. None stands for p = ∞, and `details` are passed
    on to the report.
    """
    confirmed, trials = [], Trials(str(setting), 0, 0, float(epsilon.upper()))

    def too_many_failures() -> bool:
        probability_bound = math.comb(trials.draws, trials.failures) * epsilon**trials.failures
        return probability_bound < ball(SIGNIFICANCE_LEVEL)

    # So that bad luck does not decide, go on until a draw is confirmed or too many have failed.
    while trials.draws < draws or not (confirmed or too_many_failures()):
        number, draw = trials.draws, _draw(setting, trials.draws, current_seed())
        lower, upper = draw.error(p) if draw.certified else (arb(0), arb("inf"))
        if lower > upper:
            raise ArithmeticError(
                f"in draw {number}, the lower bound on the error exceeds the upper bound, so the "
                "code for one of the two bounds has a mistake"
            )
        confirmed += [upper.upper()] if upper <= limit else []
        trials = trials._replace(draws=number + 1, failures=number + 1 - len(confirmed))
        if lower > limit and covered(draw):
            return replace(at_most(lower, limit, **details, draw=number), trials=trials)
    if too_many_failures():
        # These draws are neither confirmed nor refuted, so report a ball that contains the limit.
        unknown = arb(0).union(2 * limit)
        return replace(at_most(unknown, limit), trials=trials)
    return replace(at_most(max(confirmed), limit, **details), trials=trials)


def check_theorem(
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
    """Check that Pr(worst-case L_p error > bound(N₂, R)) is at most failure(N₂, R).

    N₂ is the paper's radius. The check draws R random lattices at least `draws` times, and passes
    `more` on to `bound`. p is a Fraction or "inf". Return the assertion error ≤ bound, as
    `check_error_bound` forms it from the draws. Return None unless the hypotheses of Section 4 hold
    and the failure probability is below 1.
    """
    N2 = admissible_radius(alpha, gamma, N, tau, R)
    if N2 is None:
        return None
    epsilon = failure(N2, R)
    if not epsilon < 1:
        return None

    def covered(draw: Draw) -> bool:
        # A theorem with ε₁ needs only Corollary 4.3's event, which holds on every certified draw.
        return draw.in_event_of_lemma_4_8 or failure is bounds.epsilon_1

    setting = Setting(N2.space, N, R, rational_near(N2.space, N2))
    limit = bound(N2, R, **more)
    exponent = p if isinstance(p, Fraction) else None
    return check_error_bound(setting, draws, exponent, limit, epsilon, covered, N2=N2.ball())
