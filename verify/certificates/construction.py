"""The best lattices for a target or a budget. Floats steer the search; a certificate ends it.

Whether an attempt succeeds is partly luck. So each search bisects, and then goes on trying just
beyond its best until it has failed many times in a row.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ... import reference as ref
from ...fast.arrays import random_generator
from ...fast.cross import log_w
from ...fast.promises import exp_below
from ...reference import InputError, Space, display, inputs
from ...reference.balls import endpoints, rounded
from ...reference.inputs import Exact, Progress, shown
from .attempts import LEAST_AIM, Attempts, Found
from .document import Certificate
from .floors import norm_key, positive, radius_for_tail, radius_with
from .listings import log
from .produce import MAX_D, MAX_N, MAX_SIZE, certify, exponents_from, format_version
from .worst_case import table_bits

REPETITIONS = (1, 3, 5, 7, 11, 15, 21)  # more lattices pay only beyond the limit on N
MARGIN = 1e-7  # of the logarithm of a target; a certificate rounds up at its tenth digit
SLACK = {"l2": 1.2, "linf": 1.4}  # typical ratios of an error to the floor of its radius
NEAR = 1.02  # bisection ends at this ratio of sizes or radii
WINDOW = 0.05  # how far beyond the best the further attempts go
PATIENCE = 150  # failures in a row, for one lattice in L₂ or for a budget
PATIENCE_OTHERWISE = 12  # the other attempts are slower, and leave less to luck
PATIENT_UP_TO = 10_000  # R·d·N; patience falls with the cube root of any excess
CORRECTIONS = 3  # of an aim whose lattices miss the target, and of a rating that was too low
FIRST_SHARE = 64  # points for each frequency, in the first attempt at a given N
QUICK = 1_000_000  # R·d·N up to which a certificate takes a few seconds
CAUTION = 1.1  # the factor on an error that is only estimated
SLOW = 1_000_000  # R·d·N from which a search may take a minute
POINTS_PER_FREQUENCY = 12  # typical of one lattice; of several, each takes a third as many
MAX_LOOSENESS = 10  # the least aim is minus this; such an error is far above the whole mass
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
        self.space, self.key, self.progress = space, norm_key(norm), progress
        self.N = None if N is None else inputs.modulus(N, MAX_N)
        self.repetitions = REPETITIONS if R is None else (inputs.repetitions(R),)
        self.seed = int(random_generator(rng).integers(2**63))
        self.options: dict[str, Any] = {"p": exponents_from(p), "version": format_version(version)}
        self.attempts, self.tried = Attempts(space, self.key, weighted=version != 1), 0
        self.goal: Fraction | None = None
        self.found: list[Found] = []  # those that may be the answer, the best last

    def _attempt(self, N: int, R: int, aim: float, rng: np.random.Generator) -> Found | None:
        self.tried += 1
        if self.progress:  # the total is a guess
            self.progress(self.tried, self.tried + PATIENCE)
        return self.attempts(N, R, aim, rng)

    def _work(self, N: int, R: int) -> int:
        return R * self.space.d * N

    def _patience(self, N: int, R: int) -> float:
        share = min(1, (PATIENT_UP_TO / self._work(N, R)) ** (1 / 3))
        patient = R == 1 and (self.key == "l2" or self.goal is None)
        return share * (PATIENCE if patient else PATIENCE_OTHERWISE)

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
        if self._work(N, R) > SLOW:
            size = f"R = {R} and N = {N}" if self.N else f"{rounded(Fraction(R * N), 1, True):,f}"
            expected = size if self.N else f"about {size} evaluations, with R = {R}"
            warnings.warn(f"this search may take minutes: it expects {expected}", stacklevel=4)

    def certified(self, found: Found) -> Certificate:
        return certify(self.space, found.N, z=found.z, radius=found.radius, **self.options)

    def error(self, certificate: Certificate) -> Fraction:
        return Fraction(certificate[self.key]["upper"])

    def so_far(self) -> Certificate | None:
        """For the best lattices until now, unless they miss the target."""
        made = map(self.certified, self.found[::-1][:CORRECTIONS])
        return next((c for c in made if self.goal is None or self.error(c) <= self.goal), None)

    # The least error from lattices of a given size

    def _improving(self, sizes: range, R: int) -> Iterator[Found]:
        """Ever better lattices with N among these. They do not depend on any target."""
        rng, best, N = np.random.default_rng([self.seed, sizes[-1], R]), None, sizes[-1]
        aim = max(LEAST_AIM, log(radius_with(self.space, max(1, N // FIRST_SHARE))))
        while not (best := self._attempt(N, R, aim, rng)):
            if aim <= -MAX_LOOSENESS:
                return
            aim -= math.log(2)
        yield best
        step, failures = math.log(2), 0
        least = MARGIN if self.attempts.by_error(R) else -WINDOW / 3  # the same radius may gain
        while failures < self._patience(N, R):
            bisecting = step > math.log(NEAR)
            aim = best.reached + (step if bisecting else rng.uniform(least, WINDOW / 3))
            found = self._attempt(sizes[rng.integers(len(sizes))], R, aim, rng)
            if found and found.log_error < best.log_error - MARGIN:
                yield (best := found)
                failures = 0
            else:
                step, failures = step / 2, failures + (not bisecting)

    def _best(self, sizes: dict[int, range]) -> Found:
        for R, moduli in sizes.items():
            rng = np.random.default_rng([self.seed, R])
            # More lattices are worth a search only if they can keep what the best so far keeps.
            if self.found and not self._attempt(moduli[-1], R, log(self.found[-1].radius), rng):
                continue
            for found in self._improving(moduli, R):
                if not self.found or found.log_error < self.found[-1].log_error:
                    self.found.append(found)
        if not self.found:
            raise InputError(TOO_SMALL)
        return self.found[-1]

    def best_for(self, budget: int) -> Certificate:
        sizes = self._sizes(inputs.integer(budget, "the budget", 2))
        R = max(sizes) if budget > 3 * MAX_N else min(sizes)
        self._announce(sizes[R], R)
        lowest = {R: N if self.N else max(2, math.ceil(N / NEAR)) for R, N in sizes.items()}
        return self.certified(self._best({R: range(lowest[R], N + 1) for R, N in sizes.items()}))

    # The least size for a given error

    def _shrinking(self, R: int, aim: float, log_goal: float, most: int) -> Iterator[Found]:
        """Ever smaller lattices with N up to `most` that are rated to meet the goal."""
        rng, size = np.random.default_rng([self.seed, R]), self.attempts.size(aim, R) or most + 1
        rate = max(0.25, float(self.space.alpha) - (self.key == "linf") / 2)

        def meeting(N: int) -> Found | None:
            nonlocal aim
            for _ in range(CORRECTIONS):
                if not (found := self._attempt(N, R, aim, rng)):
                    return None
                excess = found.log_error - log_goal
                if self.attempts.by_error(R):
                    return found if excess <= 0 else None
                step = float(np.clip(excess / rate, -math.log(2), math.log(2)))
                if excess <= 0:
                    aim = max(least, aim + step)
                    return found
                aim = max(aim + step, found.reached + MARGIN)
            return None

        least = aim
        aim += 0 if self.attempts.by_error(R) else math.log(SLACK[self.key]) / rate
        low, N, first = size - 1, min(most, 4 * size), aim
        if self.found:  # it must beat another R, so one attempt at the largest N tells much
            N = most
        while max(size, 2) > N or not (best := meeting(N)):
            if most <= N:
                return
            low, N, aim = N, min(most, 3 * N), first
        yield best
        failures = 0
        while failures < self._patience(best.N, R) and max(size, 2) < best.N:
            if bisecting := max(NEAR * low, low + 1) < best.N:
                N = min(max(round(math.sqrt(low * best.N)), low + 1, 2), best.N - 1)
            else:
                N = int(rng.integers(max(2, int((1 - WINDOW) * best.N) - 2), best.N))
            kept = aim
            if found := meeting(N):
                yield (best := found)
                failures = 0
            else:
                low, failures, aim = N if bisecting else low, failures + (not bisecting), kept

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
        wanted = goal
        for _ in range(CORRECTIONS):
            if (aim := self._floor_aim(wanted)) is None:
                break
            for R, N in sizes.items():
                most = min(N, (self.found[-1].cost - 1) // R) if self.found else N
                for found in self._shrinking(R, aim, log(wanted) - MARGIN / 2, most):
                    self.found.append(found)
            if not self.found:
                break
            if certificate := self.so_far():
                return certificate
            self.found, wanted = [], wanted / Fraction(CAUTION)
        return None

    def cheapest(self, target: Exact, function: Any) -> Certificate:
        scale = Fraction(1) if function is None else _function_norm(self.space, function)
        self.goal = goal = positive(target) / scale
        sizes, aim = self._sizes(), self._floor_aim(goal)
        largest = max(sizes, key=lambda R: sizes[R] * math.sqrt(R))  # the majority grows about so
        if self.N or aim is None:
            self._announce(sizes[largest], largest if aim is None else min(sizes))
        else:
            self._announce(*self._expected(aim, sizes))
            if certificate := self._smallest(goal, sizes):
                return certificate
        quick = self._work(sizes[largest], largest) <= QUICK
        hopeless = not self.N or aim is None or (self.attempts.size(aim) or 0) > self.N
        best, wanted = None, log(goal)
        for R in [largest] if hopeless and not quick else sizes:
            for found in self._improving(range(sizes[R], sizes[R] + 1), R):
                best = found if best is None or found.log_error < best.log_error else best
                if found.log_error <= wanted:
                    self.found = [found]
                    if certificate := self.so_far():
                        return certificate
                    wanted -= math.log(CAUTION)
        if best is None:
            raise InputError(TOO_SMALL)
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
