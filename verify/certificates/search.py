"""The search for the cheapest certificate that meets a target. Floats steer it, and decide nothing.

A radius sets a floor under the error, and a certified bound lies some slack above that floor. So
each round guesses the slack, finds the cheapest lattices for that radius, and certifies them.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ... import fast
from ... import reference as ref
from ...fast.algorithm import Progress
from ...fast.arrays import Array, random_generator
from ...fast.cross import size_limit
from ...reference import InputError, LimitError, Space, inputs
from ...reference.balls import endpoints, rounded
from ...reference.inputs import Exact, shown
from .construction import construct
from .document import Certificate
from .floors import error_floor, norm_key, positive, radius_for, radius_with
from .produce import MAX_D, MAX_N, MAX_SIZE, certify, exponents_from, most_frequencies
from .worst_case import table_bits

REPETITIONS = (1, 3, 5, 7, 11, 15, 21)  # more lattices pay only beyond the limit on N
FIRST_SLACK = {"l2": 1.25, "linf": 2.0}  # typical of α = 2
NEAR = 1.04  # sizes and errors within this factor are as good as equal
ROUNDS, MAX_ROUNDS = 5, 9  # the search ends after the first, once it has met the target
QUICK = 1_000_000  # R·d·N up to which a certificate takes a few seconds
PILOT_N, CAUTION = 2003, 1.5  # an estimate scales up the slack at this N, by this factor
CROWDED = 0.25  # frequencies for each point, beyond which random lattices have no majority
SHRINK = 0.7  # of the index set, between attempts at the largest lattices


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


class Choice(NamedTuple):
    N: int
    z: Array
    radius: Fraction

    @property
    def cost(self) -> int:
        return self.N * len(self.z)


def evaluations(certificate: Certificate) -> int:
    return certificate["N"] * len(certificate["z"])


def _size_limit(space: Space, R: int) -> int:
    return min(most_frequencies(R), size_limit(space.d, R))


@dataclass
class _Search:
    space: Space
    key: str
    N: int | None
    repetitions: tuple[int, ...]
    seed: int
    options: dict[str, Any]

    @property
    def size_limit(self) -> int:
        return min(_size_limit(self.space, self.repetitions[0]), self.N or MAX_N)

    def _fits(self, N: int, R: int) -> bool:
        try:
            table_bits(self.space, N, R, min(N, MAX_SIZE))
        except LimitError:
            return False
        return True

    def largest_N(self, R: int) -> int:
        """0 if no certificate has R lattices."""
        N = self.N or inputs.prime_up_to(MAX_N)
        while not self._fits(N, R):
            if self.N or N == 2:
                return 0
            N = inputs.prime_up_to(N / NEAR)
        return N

    def _smallest(self, A: Array, L: Fraction, R: int, most: int) -> Choice | None:
        """Success is only roughly monotone in N, so bisection finds a small N and not the least."""

        def attempt(N: int) -> Choice | None:
            z = construct(A, N, R, self.seed) if len(A) <= N else None
            return None if z is None else Choice(N, z, L)

        if self.N:
            return attempt(self.N) if most >= self.N else None
        low, best = max(1, len(A) - 1), None
        for high in (4 * len(A), 16 * len(A), 64 * len(A), most):
            if best := attempt(inputs.prime_up_to(min(high, most))):
                break
            if (low := high) >= most:
                return None
        while best and NEAR * low < best.N:
            middle = math.sqrt(low * best.N)
            found = attempt(N) if (N := inputs.prime_up_to(middle)) > low else None
            low, best = (low, found) if found else (middle, best)
        return best

    def lattices_for(self, L: Fraction) -> Choice | None:
        """The cheapest found on which A(L) has its majority."""
        A, best = fast.index_set(self.space, L), None
        for R in (R for R in self.repetitions if len(A) <= _size_limit(self.space, R)):
            most = min(self.largest_N(R), (best.cost - 1) // R if best else MAX_N)
            best = (self._smallest(A, L, R, most) if most > 1 else None) or best
        return best

    def furthest(self, R: int, N: int) -> Choice | None:
        """Lattices of this size, for about the largest radius that they can have."""

        def attempt(size: float) -> Choice | None:
            if size < 1 or (L := radius_with(self.space, int(size))) <= 1:
                return None
            z = construct(fast.index_set(self.space, L), N, R, self.seed)
            return None if z is None else Choice(N, z, L)

        quick = R * self.space.d * N <= QUICK
        high = low = float(min(N if quick or R == 1 else CROWDED * N, _size_limit(self.space, R)))
        while not (best := attempt(low)) and low >= 1:
            high, low = low, SHRINK * low
        while best and quick and high > NEAR * low:
            found = attempt(middle := math.sqrt(low * high))
            low, high, best = (middle, high, found) if found else (low, middle, best)
        return best

    def certified(self, choice: Choice) -> Certificate:
        try:
            return certify(self.space, choice.N, z=choice.z, radius="auto", **self.options)
        except LimitError:  # the largest radius of these lattices is past the limit
            return certify(self.space, choice.N, z=choice.z, radius=choice.radius, **self.options)

    def error(self, certificate: Certificate) -> Fraction:
        return Fraction(certificate[self.key]["upper"])

    def slack(self, certificate: Certificate) -> float:
        floor = error_floor(self.space, self.key, Fraction(certificate["radius"]))
        return float(self.error(certificate) / floor)


def _rounds(search: _Search, target: Fraction, step: Callable[[], None]) -> list[Certificate]:
    """The certificates made on the way. Each round narrows the slack between `low` and `high`."""
    space, key = search.space, search.key
    made, slack, low, high = list[Certificate](), FIRST_SLACK[key], 1.0, math.inf
    tried: set[Fraction | None] = set()
    for done in range(1, MAX_ROUNDS + 1):
        L = radius_for(space, key, target / Fraction(slack), search.size_limit)
        choice = search.lattices_for(L) if L and L not in tried else None
        met = [c for c in made if search.error(c) <= target]
        tried.add(L)
        if choice is None or any(evaluations(c) <= choice.cost for c in met):
            high, guess = slack, 0.0
        else:
            made.append(certificate := search.certified(choice))
            ratio = search.error(certificate) / target
            if ratio <= 1:
                met.append(certificate)
            low, high = (low, slack) if ratio <= 1 else (slack, high)
            guess = slack * float(min(ratio, 100)) * (1 if ratio <= 1 else NEAR)
        step()
        if high < NEAR * low or (met and done >= ROUNDS):
            break
        slack = guess if low < guess < high else math.sqrt(low * high)
    return made


def _best_within_reach(search: _Search) -> tuple[Fraction, Certificate | None, Choice]:
    """The error of the largest lattices: certified if that is quick, and else estimated.

    It does not depend on the target, so a search for this error ends here at the latest.
    """
    space, sizes = search.space, {R: search.largest_N(R) for R in search.repetitions}
    if not any(sizes.values()):
        table_bits(space, search.N or 2, search.repetitions[0], MAX_SIZE)  # names the limit
    most = max(sizes, key=lambda R: sizes[R] * math.sqrt(R))  # the majority grows about so
    few = [search.repetitions[0]] if sizes[most] * space.d <= QUICK else []
    options = (search.furthest(R, sizes[R]) for R in sorted({most, *few}))
    if not (found := [choice for choice in options if choice]):
        raise InputError(
            "even the cheapest frequencies alias on all lattices that were tried: take a larger N "
            "or R, or smaller weights, such as --gamma 1/j^2"
        )
    choice = max(found, key=lambda choice: choice.radius)
    pilot = search.furthest(len(choice.z), PILOT_N) if choice.cost * space.d > QUICK else None
    if pilot is None and choice.cost * space.d <= QUICK:
        return search.error(certificate := search.certified(choice)), certificate, choice
    slack = search.slack(search.certified(pilot)) if pilot else FIRST_SLACK[search.key]
    return error_floor(space, search.key, choice.radius) * Fraction(CAUTION * slack), None, choice


def _out_of_reach(
    best: Fraction, certificate: Certificate | None, choice: Choice, scale: Fraction
) -> OutOfReach:
    R, N = (len(certificate["z"]), certificate["N"]) if certificate else (len(choice.z), choice.N)
    shown = rounded(best * scale, 3 if certificate else 2, True)
    kind = "found is" if certificate else "within reach is estimated at"
    return OutOfReach(
        "the target is out of reach: no lattices for it were found within the limits and the given "
        f"N and R. The best error {kind} {shown:g}, with R = {R} and N = {N}: ask for that",
        Fraction(shown),
        certificate,
    )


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
        progress: called with (rounds done, the most there can be).

    Returns the cheapest `Certificate` that was found; a cheaper one may exist. Raises `OutOfReach`.

    >>> from medianlattice import reference
    >>> from medianlattice.verify.certificates import cheapest
    >>> float(cheapest(reference.Space(2, [1, "1/2"]), "0.01")["l2"]["upper"]) <= 0.01
    True
    """
    if not isinstance(space, Space):
        raise InputError(f"space must be a reference.Space, got {inputs.shown(space)}")
    inputs.integer(space.d, "the dimension", most=MAX_D)
    scale = Fraction(1) if function is None else _function_norm(space, function)
    goal, counter = positive(target) / scale, iter(range(1, MAX_ROUNDS + 1))
    search = _Search(
        space,
        norm_key(norm),
        None if N is None else inputs.modulus(N, MAX_N),
        REPETITIONS if R is None else (inputs.repetitions(R),),
        int(random_generator(rng).integers(2**63)),
        {"p": exponents_from(p), "version": version},
    )
    made = _rounds(search, goal, lambda: progress(next(counter), MAX_ROUNDS) if progress else None)
    if met := [c for c in made if search.error(c) <= goal]:
        return min(met, key=lambda c: (evaluations(c), search.error(c)))
    best, certificate, choice = _best_within_reach(search)
    if certificate is None and best <= goal:  # the estimate does not rule the target out
        best = search.error(certificate := search.certified(choice))
    if certificate and best <= goal:
        return certificate
    raise _out_of_reach(best, certificate, choice, scale)
