"""The best lattices for a target or a budget. Floats steer the search; a certificate ends it.

For a target, it bisects on N with a climb at each size. The sizes and their climbs do not depend on
the target, so a looser target never ends at a larger size. Attempts at the target itself then take
off at most 5%, which is thus the most by which a looser target can cost more. This assumes that
certificates confirm the ratings; if one does not, the search starts again for a harder target.
"""

import math
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ... import reference as ref
from ...fast.arrays import random_generator
from ...fast.cross import log, log_w
from ...fast.promises import exp_below
from ...reference import InputError, Space, display, inputs
from ...reference.balls import endpoints, rounded
from ...reference.inputs import Exact, Progress, shown
from .attempts import Found
from .climbs import MARGIN, Climbs
from .document import Certificate
from .floors import norm_key, positive, radius_for_tail
from .produce import (
    MAX_COMPONENTS,
    MAX_D,
    MAX_N,
    MAX_SIZE,
    bounds_on,
    exponents_from,
    format_version,
    require_short,
)
from .worst_case import table_bits

REPETITIONS = (1, 3, 5, 7, 11, 15, 21)  # more lattices pay only at large sizes
NEAR = 1.033  # bisection ends at this ratio of sizes, and a climb draws its N within it
MOST_TRIMMED = Fraction(105, 100)  # the size at which it ends, over that of the result
# Failures before a climb gives up: in a bisection, at a given N, and for a budget.
BISECTING, GIVEN_N, FOR_BUDGET = 100, 40, 400
TRIMS = 80  # attempts below the size at which the bisection ends
CARE_AT_GIVEN_R = 5  # a factor on both; several lattices then have the time that one would take
CROWDED = 2  # points for each frequency; with fewer, several lattices are not worth a try
CORRECTIONS = 3  # of a rating that was too low
QUICK = 1_000_000  # R·d·N up to which a certificate takes a few seconds
CAUTION = 1.1  # the factor on an error that is only estimated
SLOW_TARGET, SLOW_BUDGET = 1_000_000, 300_000  # R·d·N from which a search may take a minute
POINTS_PER_FREQUENCY = 12  # typical of one lattice; of several, each takes a third as many
TOO_SMALL = (
    "even the cheapest frequencies alias on all lattices that were tried: take a larger N or R, "
    "or smaller weights, such as --gamma 1/j^2"
)


class OutOfReach(Exception):
    """No lattices that meet the target were found within the limits and the given N and R.

    `best` is the error of the largest lattices tried. `certificate` proves it, or is None if
    `best` is an estimate.
    """

    def __init__(self, message: str, best: Fraction, certificate: Certificate | None) -> None:
        super().__init__(message, best, certificate)
        self.best, self.certificate = best, certificate

    def __str__(self) -> str:
        return self.args[0]


def evaluations(certificate: Certificate) -> int:
    return certificate["N"] * len(certificate["z"])


def require_inside(space: Space, f: "ref.Formula") -> None:
    if space.alpha >= f.smoothness:
        raise InputError(
            f"the function, read as {shown(str(f))}, is outside the space with α = {space.alpha}: "
            f"{f.reason}"
        )


def _down_from(N: int, ratio: float | Fraction) -> range:
    return range(max(2, math.ceil(N / ratio)), N + 1)


def _function_norm(space: Space, function: Any) -> Fraction:
    """An upper bound on the norm of a formula."""
    f = function if isinstance(function, ref.Formula) else ref.Formula(function, d=space.d)
    require_inside(space, f)
    if not (norm := endpoints(f.norm_ball(space))[1]):
        raise InputError("the function is 0, so any lattices meet the target: give no target")
    return Fraction(rounded(norm, 16, True))


class Search:
    """One search, for a target or a budget. After an interrupt, `so_far` has its best result."""

    def __init__(
        self,
        space: Space,
        N: int | None,
        R: int | None,
        norm: int | str,
        rng: Any,
        p: Iterable[Exact] | Exact,
        version: int,
        progress: Progress | None,
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(f"space must be a reference.Space, got {shown(space)}")
        inputs.integer(space.d, "the dimension", most=MAX_D)
        self.space, self.key = space, norm_key(norm)
        self.N = None if N is None else inputs.modulus(N, MAX_N)
        self.repetitions = REPETITIONS if R is None else (inputs.repetitions(R),)
        self.care = 1 if self.repetitions[0] == 1 else CARE_AT_GIVEN_R
        seed = int(random_generator(rng).integers(2**63))
        self.exponents, self.version = exponents_from(p), format_version(version)
        require_short(alpha=[space.alpha], gamma=space.gamma, p=self.exponents)
        inputs.integer(self.repetitions[0] * space.d, "R·d", most=MAX_COMPONENTS)
        self.climbs = Climbs(space, self.key, self.version != 1, seed, progress)
        self.attempts = self.climbs.attempts
        self.goal: Fraction | None = None
        self.found: list[Found] = []  # those that may be the answer, the best last

    def _work(self, N: int, R: int) -> int:
        return R * self.space.d * N

    def _sizes(self, budget: int | None = None) -> dict[int, int]:
        """For each R, the largest N that is allowed."""
        most = {R: min(self.N or MAX_N, (budget or R * MAX_N) // R) for R in self.repetitions}
        largest = {R: self.attempts.largest_N(R, N) for R, N in most.items()}
        sizes = {R: N for R, N in largest.items() if N and self.N in (None, N)}
        if not sizes:
            table_bits(self.space, self.N or 2, self.repetitions[0], MAX_SIZE)  # names the limit
            needed = self.repetitions[0] * (self.N or 2)
            raise InputError(f"the budget must be at least R·N = {needed}, got {budget}")
        return sizes

    def _announce(self, N: int, R: int) -> None:
        if self._work(N, R) > (SLOW_BUDGET if self.goal is None else SLOW_TARGET):
            size = f"R = {R} and N = {N}" if self.N else f"{rounded(Fraction(R * N), 1, True):,f}"
            expected = size if self.N else f"about {size} evaluations, with R = {R}"
            warnings.warn(f"this search may take minutes: it expects {expected}", stacklevel=4)

    def certified(self, found: Found) -> Certificate:
        """With weights however little they gain, since the rating counts on them."""
        lattices = found.N, found.z, found.radius
        return bounds_on(self.space, *lattices, self.exponents, self.version, tight=Fraction(1))

    def error(self, certificate: Certificate) -> Fraction:
        return Fraction(certificate[self.key]["upper"])

    def so_far(self) -> Certificate | None:
        """For the best lattices until now, unless they miss the target."""
        made = map(self.certified, self.found[::-1][:CORRECTIONS])
        return next((c for c in made if self.goal is None or self.error(c) <= self.goal), None)

    # The least error from lattices of a given size

    def _best(self, sizes: dict[int, range], patience: int) -> Found:
        """From one climb for each R. No target has a say in it."""
        best = None
        for R, moduli in sizes.items():
            to_beat = best.log_error if best else math.inf
            for found in self.climbs.climb(moduli, R, to_beat, patience):
                if found.log_error < to_beat:
                    best = found
                    if self.goal is None or found.log_error <= log(self.goal):
                        self.found.append(found)
        if not best:
            raise InputError(TOO_SMALL)
        return best

    def best_for(self, budget: int) -> Certificate:
        sizes = self._sizes(inputs.integer(budget, "the budget", 2))
        R = max(sizes) if budget > 3 * MAX_N else min(sizes)
        self._announce(sizes[R], R)
        moduli = {R: _down_from(N, 1 if self.N else NEAR) for R, N in sizes.items()}
        return self.certified(self._best(moduli, FOR_BUDGET))

    # The least size for a given error

    def _keep(self, found: Found) -> None:
        if not self.found or found.cost < self.found[-1].cost:
            self.found.append(found)

    def _bisected(
        self, R: int, most: int, floor: float, log_goal: float, to_beat: float
    ) -> tuple[int, Found] | None:
        """The size at which a bisection ends, and its lattices. None if R·N reaches `to_beat`."""
        size = self.attempts.size(floor, R) or math.inf
        least = size if self.repetitions[0] == R else CROWDED * size
        low, high, best = 1, most + 1, None
        while high - low > 1 and (not best or high > NEAR * low) and R * low < to_beat:
            N = (low + high) // 2 if best else min(2 * low, most)
            climb = self.climbs.climb(_down_from(N, NEAR), R, log_goal, self.care * BISECTING)
            if least <= N and (found := next((x for x in climb if x.log_error <= log_goal), None)):
                high, best = N, found
                self._keep(found)
            else:
                low = N
        return (high, best) if best and R * high < to_beat else None

    def _trim(self, N: int, best: Found, log_goal: float) -> None:
        R, least = len(best.z), _down_from(N, MOST_TRIMMED)[0]
        aim = self.climbs.aim_for(log_goal, best)
        for number in range(math.ceil(self.climbs.scaled(self.care * TRIMS, N, R))):
            if least >= best.N:
                return
            if found := self.climbs.attempt(range(least, best.N), R, aim, number):
                aim = self.climbs.aim_for(log_goal, found)
                if found.log_error <= log_goal:
                    self._keep(best := found)

    def _floor_aim(self, goal: Fraction) -> float | None:
        """The aim of the least index set that allows this error. None if it is past the limits."""
        if self.key == "l2":
            aim = (MARGIN - log(goal)) / float(self.space.alpha)
            return aim if self.attempts.size(aim) else None
        return log(L) if (L := radius_for_tail(self.space, goal, MAX_SIZE)) else None

    def _expected(self, aim: float, sizes: dict[int, int]) -> tuple[int, int]:
        """N and R. One lattice has more points than the box of its two heaviest axes holds."""
        size, R = self.attempts.size(aim) or MAX_SIZE, min(sizes)
        heaviest = sorted(log_w(self.space, weight) for weight in self.space.gamma)[-2:]
        box = 2 * math.exp(min(sum(aim + w for w in heaviest), math.log(MAX_N)))
        N = max(box, min(POINTS_PER_FREQUENCY, 2 * self.space.d) * size)
        if R > 1 or sizes[R] < N:
            R = max(sizes) if R > 1 or size > MAX_N // 8 else sorted(sizes)[len(sizes) // 2]
            N = POINTS_PER_FREQUENCY // 3 * size
        return min(int(N), sizes[R]), R

    def _smallest(self, goal: Fraction, sizes: dict[int, int]) -> Certificate | None:
        for correction in range(CORRECTIONS):
            wanted = goal / Fraction(CAUTION) ** correction
            if (floor := self._floor_aim(wanted)) is None:
                break
            log_goal, best, cost = log(wanted) - MARGIN, None, math.inf
            for R, most in sizes.items():
                if ended := self._bisected(R, most, floor, log_goal, cost):
                    best, cost = ended, R * ended[0]
            if not best:
                break
            self._trim(*best, log_goal)
            if certificate := self.so_far():
                return certificate
            self.found = []
        return None

    def _fewest(self, goal: Fraction, sizes: dict[int, int]) -> Certificate | None:
        """For a given N."""
        log_goal = log(goal)
        for R, N in sizes.items():
            for found in self.climbs.climb(_down_from(N, 1), R, log(goal), GIVEN_N):
                if found.log_error <= log_goal:
                    self.found = [found]
                    if certificate := self.so_far():
                        return certificate
                    log_goal -= math.log(CAUTION)
        return None

    def cheapest(self, target: Exact, function: Any) -> Certificate:
        scale = Fraction(1) if function is None else _function_norm(self.space, function)
        self.goal = goal = positive(target) / scale
        sizes, aim = self._sizes(), self._floor_aim(goal)
        largest = max(sizes, key=lambda R: sizes[R] * math.sqrt(R))  # the majority grows about so
        possible = aim is not None and (self.attempts.size(aim) or 0) <= max(sizes.values())
        if aim is not None and possible:
            N, R = self._expected(aim, sizes)
            self._announce(self.N or N, R)
        elif largest == 1:
            self._announce(sizes[1], 1)
        if possible and (certificate := (self._fewest if self.N else self._smallest)(goal, sizes)):
            return certificate
        quick, best = self._work(sizes[largest], largest) <= QUICK, None
        if not (possible or quick or largest == 1):  # a refusal is not worth a long search
            best = self.attempts.estimate(sizes[largest], largest, self.climbs.seed)
        tried = reversed(sizes) if quick or (self.N and possible) else [largest]
        best = best or self._best({R: _down_from(sizes[R], 1) for R in tried}, GIVEN_N)
        estimate = exp_below(best.log_error + math.log(CAUTION))
        if self._work(best.N, len(best.z)) > QUICK and estimate > goal:
            raise _out_of_reach(estimate * scale, None, best)
        if self.error(certificate := self.certified(best)) > goal:
            raise _out_of_reach(self.error(certificate) * scale, certificate, best)
        return certificate


def _out_of_reach(error: Fraction, certificate: Certificate | None, found: Found) -> OutOfReach:
    best = rounded(error, 3 if certificate else 2, True)
    kind = (
        f"found is {display.bound(error)}"
        if certificate
        else f"within reach is estimated at {best:g}"
    )
    return OutOfReach(
        "the target is out of reach: no lattices for it were found within the limits and the given "
        f"N and R. The best error {kind}, with R = {len(found.z)} and N = {found.N}: ask "
        f"for {best:g}",
        Fraction(best),
        certificate,
    )


def cheapest(
    space: Space,
    target: Exact,
    *,
    N: int | None = None,
    R: int | None = None,
    norm: int | str = 2,
    function: Any = None,
    rng: Any = 0,
    p: Iterable[Exact] | Exact = (),
    version: int = 2,
    progress: Progress | None = None,
) -> Certificate:
    """Search N, R and the vectors for the fewest evaluations R·N with a certified error.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        target: the most that the certified error may be.
        N, R: are kept if given.
        norm: of the error: 2, or "inf".
        function: a formula. The target is then its error, and not that of the unit ball.
        rng: a seed, or a numpy Generator.
        p, version: as for `certify`.
        progress: called with (attempts made, a guess at their total).

    Returns the cheapest `Certificate` that was found; a cheaper one may exist. Raises `OutOfReach`.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import cheapest
    >>> float(cheapest(reference.Space(2, [1, "1/2"]), "0.01")["l2"]["upper"]) <= 0.01
    True
    """
    return Search(space, N, R, norm, rng, p, version, progress).cheapest(target, function)


def best_for(
    space: Space,
    budget: int,
    *,
    N: int | None = None,
    R: int | None = None,
    norm: int | str = 2,
    rng: Any = 0,
    p: Iterable[Exact] | Exact = (),
    version: int = 2,
    progress: Progress | None = None,
) -> Certificate:
    """Search N, R and the vectors for the least certified error from a budget of evaluations.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        budget: the most that R·N may be.
        N, R, norm, rng, p, version, progress: as for `cheapest`.

    Returns the best `Certificate` that was found; a better one may exist.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import best_for
    >>> float(best_for(reference.Space(2, [1, "1/2"]), 500)["l2"]["upper"]) < 0.005
    True
    """
    return Search(space, N, R, norm, rng, p, version, progress).best_for(budget)
