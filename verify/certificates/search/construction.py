"""The best lattices for a target or a budget: the public functions, and the choice of N and R."""

import math
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from .... import reference as ref
from ....fast.arrays import random_generator
from ....fast.certificate_format import NEWEST_VERSION, format_version
from ....fast.cross import index_set, log
from ....fast.promises import exp_below
from ....reference import InputError, Space, display, inputs
from ....reference.balls import endpoints, rounded
from ....reference.inputs import Exact, Progress, shown
from ..aliases import Lattices
from ..document import Certificate
from ..floors import norm_key, positive, radius_for_tail
from ..produce import (
    MAX_COMPONENTS,
    MAX_D,
    MAX_N,
    MAX_SIZE,
    bounds_on,
    exponents_from,
    require_short,
)
from ..space_choice import require_inside, space_for
from ..worst_case import table_bits
from .attempts import LEAST_LOG_RADIUS, POINTS_PER_FREQUENCY, Found
from .climbs import MARGIN, Climbs
from .estimates import estimated_best, expected_size

REPETITIONS = (1, 3, 5, 7, 11, 15, 21)  # more lattices pay only at large sizes
NEAR = 1.02  # a bisection ends at this ratio of sizes, which is about the scatter between seeds
CORRECTIONS = 3  # rounds with a harder target, if a certificate is worse than its rating
CAUTION = 1.1  # the factor on an error that is only rated or estimated
QUICK = 1_000_000  # R·d·N up to which a certificate takes a few seconds
SLOW_TARGET, SLOW_BUDGET = 1_000_000, 300_000  # R·d·N from which a search may take a minute


class OutOfReach(Exception):
    """No lattices that meet the target were found within the limits and the given N and R.

    `best` is the error of the largest lattices tried. `certificate` proves it, or is None if
    `best` is an estimate. Both are None if no lattices were found even for the smallest index set.
    """

    def __init__(
        self, message: str, best: Fraction | None, certificate: Certificate | None
    ) -> None:
        super().__init__(message, best, certificate)
        self.best, self.certificate = best, certificate

    def __str__(self) -> str:
        return self.args[0]


def evaluations(certificate: Certificate) -> int:
    return certificate["N"] * len(certificate["z"])


def is_within_limits(space: Space, N: int, size: int) -> bool:
    """Return whether the limits of a certificate allow one lattice for `size` frequencies.

    The lattice is taken to have 12 points for each frequency, but at most N. This tells whether a
    search could replace random lattices of N points that have an index set of this size.
    """
    chosen_N = min(N, POINTS_PER_FREQUENCY * size)
    if space.d > MAX_D or chosen_N > MAX_N or size > MAX_SIZE:
        return False
    try:
        require_short(alpha=[space.alpha], gamma=space.gamma)
        table_bits(space, chosen_N, 1, size)
    except InputError:
        return False
    return True


def _formula(function: Any, space: Space | None) -> "ref.Formula":
    """Return `function`, a Formula or its text, as a Formula. Raise InputError if it is None.

    A text is read in the dimension of `space`, unless `space` is None.
    """
    if function is None:
        raise InputError("give a space, or else a function for which the space is then chosen")
    if isinstance(function, ref.Formula):
        return function
    return ref.Formula(function, d=space and space.d)


def _function_norm(space: Space, function: Any) -> Fraction:
    """Return an upper bound on the norm in `space` of `function`, a Formula or its text.

    Raise InputError if the function is 0, or lies outside the space.
    """
    f = _formula(function, space)
    require_inside(f, space.alpha)
    norm = endpoints(f.norm_ball(space))[1]
    if not norm:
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
        seed = int(random_generator(rng).integers(2**63))
        self.exponents, self.version = exponents_from(p), format_version(version)
        require_short(alpha=[space.alpha], gamma=space.gamma, p=self.exponents)
        inputs.integer(self.repetitions[0] * space.d, "R·d", most=MAX_COMPONENTS)
        self.climbs = Climbs(space, self.key, self.version, seed, progress)
        self.attempts = self.climbs.attempts
        self.target: Fraction | None = None  # for the worst-case error
        self.found: list[Found] = []  # lattices that may be the answer, the best last

    def _work(self, N: int, R: int) -> int:
        return R * self.space.d * N

    def _largest_N(self, budget: int | None = None) -> dict[int, int]:
        """Return a map from each usable R to nearly the largest N that the limits allow.

        R·N is at most `budget`, unless that is None. If the caller of the search fixed N, only that
        N is usable. Raise InputError if no R is left.
        """
        most = {R: min(self.N or MAX_N, (budget or R * MAX_N) // R) for R in self.repetitions}
        largest = {R: self.attempts.largest_N(R, N) for R, N in most.items()}
        allowed = {R: N for R, N in largest.items() if N and self.N in (None, N)}
        if not allowed:
            table_bits(self.space, self.N or 2, self.repetitions[0], MAX_SIZE)  # names the limit
            needed = self.repetitions[0] * (self.N or 2)
            raise InputError(f"the budget must be at least R·N = {needed}, got {budget}")
        return allowed

    def _warn_if_slow(self, N: int, R: int) -> None:
        if self._work(N, R) <= (SLOW_BUDGET if self.target is None else SLOW_TARGET):
            return
        expected = f"R = {R} and N = {N}"
        if not self.N:
            expected = f"about {rounded(Fraction(R * N), 1, True):,f} evaluations, with R = {R}"
        warnings.warn(f"this search may take minutes: it expects {expected}", stacklevel=4)

    def certified(self, found: Found) -> Certificate:
        """Return the certificate of error bounds for the lattices and the radius in `found`.

        Its L₂ bound is sharpened with weights however little they gain, since the search's estimate
        of the error assumed them.
        """
        A = index_set(self.space, found.radius)
        lattices = Lattices(self.space, found.N, found.z, found.radius, A)
        return bounds_on(lattices, self.exponents, self.version, tight=Fraction(1))

    def error(self, certificate: Certificate) -> Fraction:
        return Fraction(certificate[self.key]["upper"])

    def so_far(self) -> Certificate | None:
        """Return a certificate for the best lattices that the search has found until now.

        Return None if it has found none, or if the certified error of each of the best three
        exceeds the target.
        """
        for found in self.found[::-1][:CORRECTIONS]:
            certificate = self.certified(found)
            if self.target is None or self.error(certificate) <= self.target:
                return certificate
        return None

    # The least error from lattices of a given size

    def _best(self, largest_N: dict[int, int]) -> Found:
        """Return the lattices with the least estimated error, from one climb for each R.

        `largest_N` maps each R to the N to use. A climb builds lattices for ever larger radii until
        it stalls. Each improvement is appended to `self.found`, unless it misses the search's
        target. Raise InputError or OutOfReach if no lattices are found.
        """
        best = None
        log_target = math.inf if self.target is None else log(self.target)
        for R, N in largest_N.items():
            to_beat = best.log_error if best else math.inf
            for found in self.climbs.climb(N, R, min(to_beat, log_target)):
                if found.log_error < to_beat:
                    best = found
                    if found.log_error <= log_target:
                        self.found.append(found)
        if not best:
            raise self._nothing_found(max(largest_N.values()))
        return best

    def _nothing_found(self, N: int) -> Exception:
        """Return the exception for a search whose smallest index set fit no lattices of ≤ N points.

        It is OutOfReach in a search for a target error, and InputError in a search for a budget.
        """
        size = self.attempts.size(LEAST_LOG_RADIUS)
        advice = "Take smaller weights, such as --gamma 1/j^2, or fewer variables"
        if size is None:
            cause = "even the smallest index set has more frequencies than a certificate can hold"
        else:
            cause = (
                f"even the smallest index set, with {size} frequencies, aliases on all the "
                f"lattices of up to {N} points that were tried"
            )
        if size is not None and self.N:
            advice += ", or leave out N"
        elif size is not None and self.target is None:
            advice += ", or a larger budget"
        if self.target is None:
            return InputError(f"{cause}. {advice}")
        return OutOfReach(f"the target is out of reach: {cause}. {advice}", None, None)

    def best_for(self, budget: int) -> Certificate:
        """Return the certificate with the least error that is found within the budget."""
        largest_N = self._largest_N(inputs.integer(budget, "the budget", 2))
        likely_R = max(largest_N) if budget > 3 * MAX_N else min(largest_N)
        self._warn_if_slow(largest_N[likely_R], likely_R)
        return self.certified(self._best(largest_N))

    # The least size for a given error

    def _least_log_radius(self, target: Fraction) -> float | None:
        """Return ln L for the least radius L at which truncation to A(L) meets the error `target`.

        Return None if A(L) is too large for a certificate.
        """
        if self.key == "l2":
            log_radius = (MARGIN - log(target)) / float(self.space.alpha)
            return log_radius if self.attempts.size(log_radius) else None
        L = radius_for_tail(self.space, target, MAX_SIZE)
        return log(L) if L else None

    def _reaches(self, N: int, R: int, log_target: float) -> bool:
        """Return whether R lattices of N points are found with an estimated error ≤ e^log_target.

        Such lattices are appended to `self.found` if they take fewer evaluations than its last
        entry.
        """
        for found in self.climbs.climb(N, R, log_target):
            if found.log_error <= log_target:
                if not self.found or found.evaluations < self.found[-1].evaluations:
                    self.found.append(found)
                return True
        return False

    def _bisect(self, R: int, least_N: int, most_N: int, log_target: float) -> None:
        """Bisect on N in [least_N, most_N] for R lattices with an estimated error ≤ e^log_target.

        Each success with fewer evaluations than all before is appended to `self.found`. The
        bisection ends when N is known to within 2%.
        """
        if self.found:  # only cheaper lattices are of interest, so the largest of them come first
            most_N = min(most_N, (self.found[-1].evaluations - 1) // R)
        if self.N:
            least_N = max(least_N, self.N)
        if least_N > most_N:
            return
        failing = least_N - 1
        N = most_N if self.found else least_N
        while not self._reaches(N, R, log_target):
            if most_N == N:
                return
            failing, N = N, min(2 * N, most_N)
        working = N
        while working > max(failing + 1, NEAR * failing):
            N = (failing + working) // 2
            if self._reaches(N, R, log_target):
                working = N
            else:
                failing = N

    def _smallest(self, target: Fraction, largest_N: dict[int, int]) -> Certificate | None:
        """Return the certificate with the least R·N that is found with an error ≤ `target`.

        `largest_N` maps each R to try to its largest N. Return None if no such certificate is
        found.
        """
        for correction in range(CORRECTIONS):
            wanted = target / Fraction(CAUTION) ** correction
            log_radius = self._least_log_radius(wanted)
            if log_radius is None:
                return None
            for R, most_N in largest_N.items():
                if size := self.attempts.size(log_radius, R):
                    self._bisect(R, max(size, 2), most_N, log(wanted) - MARGIN)
            if not self.found:
                return None
            if certificate := self.so_far():
                return certificate
            self.found = []
        return None

    def cheapest(self, target: Exact, function: Any) -> Certificate:
        """Return the certificate with the fewest evaluations that is found for the error `target`.

        If `function` is None, the target bounds the worst-case error over the unit ball. If it is a
        formula, the target bounds the formula's norm times that error. Raise OutOfReach on failure.
        """
        norm = Fraction(1) if function is None else _function_norm(self.space, function)
        self.target = worst_error = positive(target) / norm
        largest_N, log_radius = self._largest_N(), self._least_log_radius(worst_error)
        least_size = math.inf if log_radius is None else self.attempts.size(log_radius) or 0
        is_possible = least_size <= max(largest_N.values())
        if log_radius is not None and is_possible:
            N, R = expected_size(self.attempts, log_radius, largest_N)
            self._warn_if_slow(self.N or N, R)
            if certificate := self._smallest(worst_error, largest_N):
                return certificate
        best = self._best_within_limits(largest_N, is_possible)
        estimate = exp_below(best.log_error + math.log(CAUTION))
        if self._work(best.N, len(best.z)) > QUICK and estimate > worst_error:
            raise _out_of_reach(estimate * norm, None, best)
        certificate = self.certified(best)
        if self.error(certificate) > worst_error:
            raise _out_of_reach(self.error(certificate) * norm, certificate, best)
        return certificate

    def _best_within_limits(self, largest_N: dict[int, int], is_possible: bool) -> Found:
        """Return the best lattices found at the largest allowed sizes, after a target was missed.

        Their error is the one that OutOfReach reports. `largest_N` maps each R to its largest N.
        `is_possible` says whether the index set that the target needs has at most as many
        frequencies as the largest N. If not, the refusal is certain, and a rough estimate may
        replace the search.
        """
        R = max(largest_N, key=lambda R: largest_N[R] * math.sqrt(R))  # |A| grows about so
        N = largest_N[R]
        if self._work(N, R) <= QUICK or (self.N and is_possible):
            return self._best(dict(reversed(largest_N.items())))
        estimated = None
        if not is_possible and R == 1:
            self._warn_if_slow(N, R)
        elif not is_possible:
            estimated = estimated_best(self.attempts, N, R, self.climbs.seed)
        return estimated or self._best({R: N})


def _out_of_reach(error: Fraction, certificate: Certificate | None, found: Found) -> OutOfReach:
    """Return the OutOfReach exception that reports `error`, of the lattices `found`, as the best.

    `certificate` proves that error. If it is None, the message calls the error an estimate.
    """
    best = rounded(error, 3 if certificate else 2, True)
    statement = f"within reach is estimated at {best:g}"
    if certificate:
        statement = f"found is {display.bound(error)}"
    return OutOfReach(
        "the target is out of reach: no lattices for it were found within the limits and the given "
        f"N and R. The best error {statement}, with R = {len(found.z)} and N = {found.N}: ask "
        f"for {best:g}",
        Fraction(best),
        certificate,
    )


def cheapest(
    space: Space | None,
    target: Exact,
    *,
    N: int | None = None,
    R: int | None = None,
    norm: int | str = 2,
    function: Any = None,
    rng: Any = 0,
    p: Iterable[Exact] | Exact = (),
    version: int = NEWEST_VERSION,
    progress: Progress | None = None,
) -> Certificate:
    """Search N, R and the vectors for the fewest evaluations R·N with a certified error.

    Args:
        space: the `Space`, with smoothness α and weights γ. None chooses one for `function`.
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
    if space is None:
        function = _formula(function, None)
        space = space_for(function, target=positive(target), N=N, R=R, norm=norm)
    return Search(space, N, R, norm, rng, p, version, progress).cheapest(target, function)


def best_for(
    space: Space | None,
    budget: int,
    *,
    N: int | None = None,
    R: int | None = None,
    norm: int | str = 2,
    function: Any = None,
    rng: Any = 0,
    p: Iterable[Exact] | Exact = (),
    version: int = NEWEST_VERSION,
    progress: Progress | None = None,
) -> Certificate:
    """Search N, R and the vectors for the least certified error from a budget of evaluations.

    Args:
        space: the `Space`, with smoothness α and weights γ. None chooses one for `function`.
        budget: the most that R·N may be.
        function: a formula. Its guaranteed error is its norm times the certificate's error.
        N, R, norm, rng, p, version, progress: as for `cheapest`.

    Returns the best `Certificate` that was found; a better one may exist.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import best_for
    >>> float(best_for(reference.Space(2, [1, "1/2"]), 500)["l2"]["upper"]) < 0.005
    True
    """
    if space is None:
        function, budget = _formula(function, None), inputs.integer(budget, "the budget", 2)
        space = space_for(function, budget=budget, N=N, R=R, norm=norm)
    search = Search(space, N, R, norm, rng, p, version, progress)
    if function is not None:
        require_inside(_formula(function, space), space.alpha)
    return search.best_for(budget)
