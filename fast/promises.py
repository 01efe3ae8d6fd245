"""A bound on the worst-case error that holds before the lattices are drawn.

Floats choose N, R and the radius. `reference.bounds.promise` then gives the rigorous bounds.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from scipy.special import lambertw

from ..reference import InputError, Space, bounds, display, inputs, tail_mass
from ..reference.balls import endpoints, precision, rounded
from ..reference.cross import count_up_to
from ..reference.inputs import Exact
from ..reference.radius import Level
from .arrays import Array
from .cross import log_w, size_limit
from .planning import MAX_BUDGET, REPETITIONS, checked_budget
from .transform import MAX_MODULUS

PLACES = 6  # digits of a radius and of a bound
TIE = 1e-10  # values of ln s this close count as one; rounding errors are a hundred times smaller
CANDIDATES = 4000  # radii that are compared; neighbours then differ by under 0.4% in size
TRIED_R = sorted({*range(1, 62, 2), *REPETITIONS})
WITHOUT_A_PROMISE = "`certify` bounds the error of given lattices, for any N"


@dataclass(frozen=True)
class Promise:
    """What R random lattices of N points achieve at this radius, for every f of norm at most 1."""

    N: int
    R: int
    radius: Fraction
    size: int  # |A|
    failure: Fraction  # the draw misses the bounds with at most this probability
    l2: Fraction
    linf: Fraction

    def __repr__(self) -> str:
        facts = {"l2": display.bound(self.l2), "linf": display.bound(self.linf)}
        facts["radius"] = f"{rounded(self.radius, PLACES, True):g}"
        return display.described(self, **vars(self) | facts)


class _Radii(NamedTuple):
    """Index sets, each at the largest radius that gives it. Logarithms keep tiny weights apart."""

    size: Array
    log_radius: Array
    log_tail: Array


def _merged(logs: Array, copies: Array, most: int) -> tuple[Array, Array]:
    """The distinct values in order, up to the first at which more than `most` are reached."""
    order = np.argsort(logs)
    starts = np.flatnonzero(np.diff(logs[order], prepend=-1) > TIE)
    copies = np.minimum(np.add.reduceat(copies[order], starts), most + 1)
    kept = np.searchsorted(np.cumsum(copies), most, "right") + 1
    return logs[order[starts[:kept]]], copies[:kept]


def _cheapest(space: Space, most: int) -> tuple[Array, Array]:
    """The least values of ln s(h), and how many h have each. Only the last goes past `most`."""
    log_ws = sorted((log_w(space, weight) for weight in space.gamma), reverse=True)
    for doublings in itertools.count(1):
        limit = doublings * math.log(2) - log_ws[0]
        logs, copies = np.zeros(1), np.ones(1, np.int64)
        for weight in log_ws:
            reach = np.exp(limit + weight - logs).astype(np.int64)
            rows = np.repeat(np.arange(len(logs)), reach)
            if not len(rows):  # nor has any lighter coordinate room
                break
            entries = np.arange(len(rows)) - (np.cumsum(reach) - reach)[rows] + 1
            logs = np.concatenate([logs, logs[rows] + np.log(entries) - weight])
            copies = np.concatenate([copies, 2 * copies[rows]])
            if copies.sum() > most:
                logs, copies = _merged(logs, copies, most)
                limit = logs[-1] + TIE
        if copies.sum() > most:
            return _merged(logs, copies, most)
    raise AssertionError


def exp_below(log: float, places: int = PLACES) -> Fraction:
    """e^log, rounded down."""
    return Fraction(Context(places, ROUND_FLOOR).plus(Context(places + 9).exp(Decimal(log))))


def _radii(space: Space, most: int) -> _Radii | None:
    logs, copies = _cheapest(space, most)
    if len(logs) == 1:  # too many frequencies cost as little as 0 does
        return None
    # The tails are summed from the far end, since differences from the whole mass would cancel.
    farthest = tail_mass(space, exp_below((logs[-2] + logs[-1]) / 2, 15)).log()
    masses = np.log(copies[1:-1]) - 2 * float(space.alpha) * logs[1:-1]
    tails = np.logaddexp.accumulate(np.append(float(farthest), masses[::-1]))[::-1]
    chosen = np.unique(np.geomspace(1, len(tails), CANDIDATES).round().astype(np.int64)) - 1
    return _Radii(np.cumsum(copies)[chosen], logs[chosen + 1], tails[chosen])


def _log_odds(R: int, failure: Fraction) -> float:
    """ln(δ/C(R, k))."""
    return math.log(failure.numerator) - math.log(failure.denominator * math.comb(R, R // 2))


def _most(space: Space, N: int, R: int, failure: Fraction) -> int:
    """No larger index set has a promise, as its aliasing alone would be too likely."""
    k = R // 2 + 1
    root = math.exp((k * math.log(N) + _log_odds(R, failure)) / (k + 1))
    return min(int(root) + 1, size_limit(space.d, R))


def _log_errors(space: Space, N: int, R: int, failure: Fraction, radii: _Radii) -> Array:
    """The logarithm of the squared L₂ bound at each radius, as `bounds.promise` would find it."""
    k, log_multiples = R // 2 + 1, float(bounds.multiples_mass(space, N).log())
    log_mean = np.logaddexp(radii.log_tail - math.log(N - 1), log_multiples)
    log_q = (_log_odds(R, failure) - np.log(radii.size)) / k
    with np.errstate(divide="ignore"):
        log_share = np.minimum(np.log((radii.size - 1) / (N - 1)) - log_q, 0)
        s = np.maximum(1 - lambertw(np.exp(1 + log_share)).real, 0)
        log_t = log_mean + s - 1 - math.log(k) - 2 * np.log(s) - log_q
    errors = np.logaddexp(math.log(R) + log_t, -2 * float(space.alpha) * radii.log_radius)
    return np.where((log_share < 0) & (radii.size <= size_limit(space.d, R)), errors, np.inf)


def _up(bound: arb) -> Fraction:
    return Fraction(rounded(endpoints(bound)[1], PLACES, True))


def _best(space: Space, choices: Sequence[tuple[int, int]], failure: Fraction) -> Promise | None:
    """None unless some (N, R) promises an L₂ error below 1, which the output 0 achieves."""
    if not (radii := _radii(space, max(_most(space, N, R, failure) for N, R in choices))):
        return None
    errors = np.array([_log_errors(space, N, R, failure, radii) for N, R in choices])
    row, column = divmod(int(errors.argmin()), errors.shape[1])
    if errors[row, column] >= 0:
        return None
    (N, R), log_radius = choices[row], float(radii.log_radius[column])
    radius = exp_below(log_radius + TIE)  # a round number, if the next s(h) is one
    if count_up_to(space, Level(space, radius), int(radii.size[column])) is None:
        radius = exp_below(log_radius - TIE)
    promised = bounds.promise(space, N, R, radius, failure=failure)
    if promised is None or not promised.size or _up(promised.l2) >= 1:
        return None
    return Promise(N, R, radius, promised.size, failure, _up(promised.l2), _up(promised.linf))


def _within(budget: int) -> list[tuple[int, int]]:
    sizes = ((min(budget // R, MAX_MODULUS), R) for R in TRIED_R)
    return [(inputs.prime_up_to(N), R) for N, R in sizes if N >= 3]


def _way_out(space: Space, spent: int, failure: Fraction) -> str:
    round_budgets = (digit * 10**e for e in range(1, 11) for digit in (1, 2, 5))
    for budget in (n for n in round_budgets if spent < n <= MAX_BUDGET):
        if _best(space, _within(budget), failure):
            return f"a budget of {budget} works"
    return "no budget within the limits works, so lower the weights or raise the failure chance"


def _given(N: Any, R: Any) -> tuple[int, int]:
    N = inputs.modulus(N, MAX_MODULUS)
    if not inputs.is_odd_prime(N):
        prime = max(3, inputs.prime_up_to(N))
        raise InputError(
            f"a promise needs an odd prime N, such as {prime}, got {N}. {WITHOUT_A_PROMISE}"
        )
    return N, inputs.repetitions(R)


@precision(128)
def promise(
    space: Space,
    *,
    budget: int | None = None,
    N: int | None = None,
    R: int | None = None,
    failure: Exact | None = None,
    z: None = None,
) -> Promise:
    """The least worst-case L₂ error that random lattices can be promised, and the radius for it.

    This result is ours, not the paper's. It holds for any shifts.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        budget: the most evaluations R·N. Then N and R are chosen too.
        N, R: an odd prime and an odd number, in place of the budget.
        failure: the chance that the draw may miss the bounds; by default 1/100.
        z: refused, since a promise is about random vectors. `certify` takes given ones.

    Returns a `Promise`, for `approximate(f, space, p.N, p.R, radius=p.radius)`. Its numbers are
    exact, with the errors rounded up. If no error below 1 can be promised, the `InputError` names
    a budget that works.

    >>> from medianlattice import fast, reference
    >>> p = fast.promise(reference.Space(1, [1, "1/2"]), budget=100_000)
    >>> p.N, p.R, round(float(p.l2), 3)
    (7691, 13, 0.097)
    """
    if not isinstance(space, Space):
        raise InputError(f"space must be a reference.Space, got {inputs.shown(space)}")
    if z is not None:
        raise InputError(f"a promise is about random vectors, not given ones. {WITHOUT_A_PROMISE}")
    if (N is None, R is None) != (budget is not None,) * 2:
        raise InputError("give a budget, or else both N and R")
    chance = inputs.failure_chance(failure)
    choices = [_given(N, R)] if budget is None else _within(checked_budget(budget))
    if found := _best(space, choices, chance):
        return found
    way_out = _way_out(space, budget or math.prod(choices[0]), chance)
    raise InputError(f"no radius can be promised an L₂ error below 1: {way_out}")
