"""Promises: bounds on the worst-case error that hold with high probability for random lattices.

A promise is known before the lattices are drawn. Floats choose N, R and the radius, and
`reference.bounds.promise` then gives the rigorous bounds. The level of a frequency h is
s(h) = r(h)^(1/(2α)), so A(L) = {h : s(h) < L}.
"""

import bisect
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from functools import cache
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
from .planning import MAX_BUDGET, MIN_BUDGET, REPETITIONS, checked_budget
from .transform import MAX_MODULUS

PLACES = 6  # significant digits of a radius and of a bound
# Values of ln s(h) this close count as equal. Rounding errors are a hundred times smaller.
TIE = 1e-10
# The number of radii that are compared. Neighbouring index sets then differ by under 0.4% in size.
CANDIDATES = 4000
TRIED_R = sorted({*range(1, 62, 2), *REPETITIONS})
WITHOUT_A_PROMISE = "`certify` bounds the error of given lattices, for any N"


@dataclass(frozen=True)
class Promise:
    """Error bounds for R random lattices of N points at this radius, for every f of norm ≤ 1.

    `l2` and `linf` bound the L₂ and L_∞ errors, except with probability `failure`.
    """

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
    """Candidate index sets A, with one entry for each in every array.

    `size` is |A|, `log_radius` is ln L for the largest L with A(L) = A, and `log_tail` is the
    logarithm of Σ 1/r(h) over the h outside A. Logarithms avoid underflow for tiny weights.
    """

    size: Array
    log_radius: Array
    log_tail: Array


def _merged_levels(logs: Array, counts: Array, most: int) -> tuple[Array, Array]:
    """Return the distinct values of `logs` in increasing order, and the total count of each.

    `counts[i]` is the multiplicity of `logs[i]`. Values within TIE = 10⁻¹⁰ of each other are
    merged, and each total is capped at `most` + 1. Both arrays end with the first value at which
    the running total exceeds `most`.
    """
    order = np.argsort(logs)
    starts = np.flatnonzero(np.diff(logs[order], prepend=-1) > TIE)
    counts = np.minimum(np.add.reduceat(counts[order], starts), most + 1)
    kept = np.searchsorted(np.cumsum(counts), most, "right") + 1
    return logs[order[starts[:kept]]], counts[:kept]


def _smallest_levels(space: Space, most: int) -> tuple[Array, Array]:
    """Return the smallest values of ln s(h) in increasing order, and how many h have each.

    Here s(h) = r(h)^(1/(2α)). The arrays end at the first value where the running count exceeds
    `most`. That last count may be too small.
    """
    log_ws = sorted((log_w(space, weight) for weight in space.gamma), reverse=True)
    for doublings in itertools.count(1):
        limit = doublings * math.log(2) - log_ws[0]
        logs, counts = np.zeros(1), np.ones(1, np.int64)
        for weight in log_ws:
            reach = np.exp(limit + weight - logs).astype(np.int64)
            rows = np.repeat(np.arange(len(logs)), reach)
            if not len(rows):  # the coordinates with smaller weights add nothing either
                break
            entries = np.arange(len(rows)) - (np.cumsum(reach) - reach)[rows] + 1
            logs = np.concatenate([logs, logs[rows] + np.log(entries) - weight])
            counts = np.concatenate([counts, 2 * counts[rows]])
            if counts.sum() > most:
                logs, counts = _merged_levels(logs, counts, most)
                limit = logs[-1] + TIE
        if counts.sum() > most:
            return _merged_levels(logs, counts, most)
    raise AssertionError


def exp_below(log: float, places: int = PLACES) -> Fraction:
    """Return e^log, rounded down to `places` significant digits."""
    return Fraction(Context(places, ROUND_FLOOR).plus(Context(places + 9).exp(Decimal(log))))


def _candidate_radii(space: Space, most: int) -> _Radii | None:
    """Return the sizes, radii and tails of up to 4000 index sets A with 1 ≤ |A| ≤ `most`.

    The result has three arrays, in order of increasing size: |A|, ln L for the largest L with
    A(L) = A, and the logarithm of the tail Σ 1/r(h) over the h outside A. Return None if even the
    smallest non-empty index set has more than `most` frequencies.
    """
    logs, counts = _smallest_levels(space, most)
    if len(logs) == 1:  # more than `most` frequencies have s(h) = 1
        return None
    # The tails are summed from the far end, since differences from the whole mass would cancel.
    log_last_tail = tail_mass(space, exp_below((logs[-2] + logs[-1]) / 2, 15)).log()
    log_masses = np.log(counts[1:-1]) - 2 * float(space.alpha) * logs[1:-1]
    log_tails = np.logaddexp.accumulate(np.append(float(log_last_tail), log_masses[::-1]))[::-1]
    chosen = np.unique(np.geomspace(1, len(log_tails), CANDIDATES).round().astype(np.int64)) - 1
    return _Radii(np.cumsum(counts)[chosen], logs[chosen + 1], log_tails[chosen])


def _log_failure_per_subset(R: int, failure: Fraction) -> float:
    """Return ln(δ/C(R, k)), where δ is `failure` and k = (R + 1)/2.

    This is the share of δ that a union bound gives to each choice of k of the R lattices.
    """
    return math.log(failure.numerator) - math.log(failure.denominator * math.comb(R, R // 2))


def _max_size(space: Space, N: int, R: int, failure: Fraction) -> int:
    """Return an upper bound on the size of an index set that has a promise for N and R.

    `failure` is the probability with which the promised error bounds may fail. In a larger set,
    aliasing alone would be more likely than that, or the set would exceed `size_limit`.
    """
    k = R // 2 + 1
    root = math.exp((k * math.log(N) + _log_failure_per_subset(R, failure)) / (k + 1))
    return min(int(root) + 1, size_limit(space.d, R))


def _log_errors(space: Space, N: int, R: int, failure: Fraction, radii: _Radii) -> Array:
    """Return the logarithm of the squared bound on the L₂ error, for each index set in `radii`.

    The bound is that of `bounds.promise`, computed in floats. It holds for R random lattices of N
    points, except with probability `failure`. An entry is +∞ if its index set is too large to have
    such a bound.
    """
    # The letters p, q, s and t are those of proofs_notes/promise.md.
    k, log_multiples = R // 2 + 1, float(bounds.multiples_mass(space, N).log())
    log_mean = np.logaddexp(radii.log_tail - math.log(N - 1), log_multiples)
    log_q = (_log_failure_per_subset(R, failure) - np.log(radii.size)) / k
    with np.errstate(divide="ignore"):
        log_p_over_q = np.minimum(np.log((radii.size - 1) / (N - 1)) - log_q, 0)
        s = np.maximum(1 - lambertw(np.exp(1 + log_p_over_q)).real, 0)
        log_t = log_mean + s - 1 - math.log(k) - 2 * np.log(s) - log_q
    errors = np.logaddexp(math.log(R) + log_t, -2 * float(space.alpha) * radii.log_radius)
    return np.where((log_p_over_q < 0) & (radii.size <= size_limit(space.d, R)), errors, np.inf)


def _rounded_up(bound: arb) -> Fraction:
    """Return the upper end of the ball `bound`, rounded up to PLACES = 6 significant digits."""
    return Fraction(rounded(endpoints(bound)[1], PLACES, True))


def _best_promise(
    space: Space, choices: Sequence[tuple[int, int]], failure: Fraction
) -> Promise | None:
    """Return the promise with the least L₂ bound over the pairs (N, R) in `choices` and all radii.

    The bound may fail with probability `failure`. Return None if the bound is not below 1, since
    the approximation 0 already has an error of at most 1.
    """
    max_size = max(_max_size(space, N, R, failure) for N, R in choices)
    radii = _candidate_radii(space, max_size)
    if not radii:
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
    if promised is None or not promised.size or _rounded_up(promised.l2) >= 1:
        return None
    return Promise(
        N, R, radius, promised.size, failure, _rounded_up(promised.l2), _rounded_up(promised.linf)
    )


def _choices_within(budget: int) -> list[tuple[int, int]]:
    """Return a pair (N, R) for each R in TRIED_R, with the largest odd prime N ≤ `budget`/R.

    TRIED_R holds, in increasing order, the odd numbers up to 61 and a few more up to 1001. N is
    also at most MAX_MODULUS = 2²⁴. An R without such a prime is left out.
    """
    sizes = ((min(budget // R, MAX_MODULUS), R) for R in TRIED_R)
    return [(inputs.prime_up_to(N), R) for N, R in sizes if N >= 3]


def _budget_advice(space: Space, spent: int, failure: Fraction) -> str:
    """Return a phrase such as "a budget of 5000 works", for an error message.

    It names the least budget above `spent`, of the form 1, 2 or 5 times a power of 10, at which an
    L₂ error below 1 can be promised except with probability `failure`. If no budget within the
    limits will do, the phrase advises lower weights or a larger failure probability.
    """
    round_budgets = (digit * 10**e for e in range(1, 11) for digit in (1, 2, 5))
    for budget in (n for n in round_budgets if spent < n <= MAX_BUDGET):
        if _best_promise(space, _choices_within(budget), failure):
            return f"a budget of {budget} works"
    return (
        "no budget within the limits works, so lower the weights or raise the failure probability"
    )


@precision(128)
def cheapest_promise(space: Space, target: Fraction, failure: Exact | None) -> Promise | None:
    """Return the promise with the fewest evaluations R·N whose L₂ bound is at most `target`.

    `failure` is the probability with which the bound may fail, or None for 1/100. If no budget up
    to MAX_BUDGET (about 1.7·10¹⁰) reaches the target, return the promise for that budget, whose
    bound exceeds `target`. Return None if even that budget has no bound below 1.
    """
    probability = inputs.failure_chance(failure)

    @cache
    def best_among(choices: tuple[tuple[int, int], ...]) -> Promise | None:
        return _best_promise(space, choices, probability)

    def suffices(budget: int) -> bool:
        found = best_among(tuple(_choices_within(budget)))
        return found is not None and found.l2 <= target

    low = high = MIN_BUDGET
    while not suffices(high) and high < MAX_BUDGET:
        low, high = high, min(4 * high, MAX_BUDGET)
    if suffices(high):
        high = bisect.bisect_left(range(high), True, low, key=suffices)
    return best_among(tuple(_choices_within(high)))


def _checked_choice(N: Any, R: Any) -> tuple[int, int]:
    """Return N and R as integers, or raise an error unless N is an odd prime and R is odd."""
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
    """Bound the worst-case error of random lattices before they are drawn, at the best radius.

    The radius is chosen for the least L₂ bound. This result is ours, not the paper's. It holds for
    any shifts.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        budget: the largest allowed number of evaluations R·N. Then N and R are chosen too.
        N, R: an odd prime and an odd number, in place of the budget.
        failure: the probability with which the lattices may miss the bounds; by default 1/100.
        z: refused, since a promise is about random vectors. `certify` takes given ones.

    Returns a `Promise` p, for `approximate(f, space, p.N, p.R, radius=p.radius)`. The rationals
    `p.l2` and `p.linf` bound the L₂ and L_∞ errors for every f of norm at most 1. If no L₂ error
    below 1 can be promised, an `InputError` names a budget that works.

    >>> from medianlattice import fast, reference
    >>> p = fast.promise(reference.Space(1, [1, "1/2"]), budget=100_000)
    >>> p.N, p.R, round(float(p.l2), 3)
    (7691, 13, 0.097)
    """
    if not isinstance(space, Space):
        raise InputError(f"space must be a reference.Space, got {inputs.shown(space)}")
    if z is not None:
        raise InputError(f"a promise is about random vectors, not given ones. {WITHOUT_A_PROMISE}")
    has_budget = budget is not None
    if (N is None) != has_budget or (R is None) != has_budget:
        raise InputError("give a budget, or else both N and R")
    probability = inputs.failure_chance(failure)
    choices = [_checked_choice(N, R)] if budget is None else _choices_within(checked_budget(budget))
    if found := _best_promise(space, choices, probability):
        return found
    advice = _budget_advice(space, budget or math.prod(choices[0]), probability)
    raise InputError(f"an L₂ error below 1 cannot be promised at any radius: {advice}")
