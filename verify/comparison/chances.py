"""The true chances behind Lemma 4.2, ε₁ and ε₂: by enumerating the vectors, or by sampling them."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from flint import arb
from scipy.special import bdtrc, betaincinv

from ...fast.algorithm import Progress
from ...fast.aliasing import fiber_sizes
from ...fast.arrays import Array
from ...reference import inputs
from ...reference.balls import endpoints
from ..searches import probability
from ..searches.probability import Patterns

MAX_WORK = 60_000_000  # vectors times |A|, which takes a few seconds
OVERHEAD = 1000  # a vector costs at least as much as so many frequencies
FEW_FREQUENCIES = 300  # up to here, d = 2 is enumerated by the pairs that can collide, for any N
MAX_SAMPLES = 20_000
RISK = 0.001  # that a confidence interval misses

Kind = Literal["exact", "bracket", "confidence"]


class Truth(NamedTuple):
    lower: Fraction
    upper: Fraction
    kind: Kind


def known(value: int | Fraction | arb) -> Truth:
    if isinstance(value, arb):
        return Truth(*endpoints(value), "bracket")
    return Truth(Fraction(value), Fraction(value), "exact")


def _aliased(A: Array, N: int, vectors: Array, progress: Progress) -> Array:
    """A row for each vector. Since h and −h alias alike, the columns stop at the origin."""
    rows = np.empty((len(vectors), len(A) // 2 + 1), bool)
    for i, z in enumerate(vectors):
        rows[i] = fiber_sizes(A, N, z)[: rows.shape[1]] > 1
        if i % 100 == 0:
            progress(i, len(vectors))
    return rows


def _all_patterns(A: Array, N: int, units: Array, progress: Progress) -> Patterns | None:
    d = A.shape[1]
    if d == 2 and len(A) <= FEW_FREQUENCIES and inputs.is_odd_prime(N):
        whole = probability.enumerated(N, list(map(tuple, A.tolist())))
        return whole and Patterns(whole.aliased[:, : len(A) // 2 + 1], whole.weights)
    if len(units) ** (d - 1) * (len(A) + OVERHEAD) > MAX_WORK:
        return None
    vectors = np.stack(np.meshgrid([1], *[units] * (d - 1)), axis=-1).reshape(-1, d)
    return probability.tallied(_aliased(A, N, vectors, progress), [1] * len(vectors))


def _interval(hits: Array, trials: int, risk: float) -> tuple[Array, Array]:
    """Clopper and Pearson's, for each count."""
    lower = betaincinv(np.maximum(hits, 1), trials - hits + 1, risk / 2)
    upper = betaincinv(hits + 1, np.maximum(trials - hits, 1), 1 - risk / 2)
    return np.where(hits > 0, lower, 0), np.where(hits < trials, upper, 1)


def _confident(lower: float, upper: float) -> Truth:
    return Truth(Fraction(float(lower)), Fraction(float(upper)), "confidence")


def _sampled_failure(aliased: Array, R: int) -> Truth:
    """Two intervals, intersected: from whole draws of R vectors, and from single frequencies."""
    draws = aliased.reshape(-1, R, aliased.shape[1])
    failed = (2 * draws.sum(axis=1) > R).any(axis=1)
    lower, upper = _interval(np.array([failed.sum()]), len(failed), RISK / 2)
    low, high = _interval(aliased.sum(axis=0), len(aliased), RISK / 2 / aliased.shape[1])
    least, most = bdtrc(R // 2, R, low.max()), bdtrc(R // 2, R, high).sum()
    return _confident(max(lower[0], least), min(upper[0], most))


def _enumerated_failure(patterns: Patterns, R: int) -> Truth | None:
    aliased, weights = patterns
    if R == 1 or len(weights) == 1:
        return known(Fraction(int(aliased.any(axis=1) @ np.array(weights)), sum(weights)))
    tuples = math.comb(len(weights) + R - 1, R)
    if tuples <= probability.MAX_TUPLES and tuples * R * aliased.shape[1] > MAX_WORK:
        return None
    lower, upper, kind = known(probability.failure(patterns, R))
    return Truth(max(lower, Fraction(0)), min(upper, Fraction(1)), kind)


def _with_merit(aliased: Array) -> Array:
    """Lemma 4.8 does not count a lattice on which the origin, the last column, aliases."""
    return aliased | aliased[:, -1:]


def chances(A: Array, N: int, R: int, rng: np.random.Generator, progress: Progress) -> list[Truth]:
    """The largest chance that one h aliases; of no majority; and of none with a large merit."""
    units = np.flatnonzero(np.gcd(np.arange(N), N) == 1)
    exact: list[Truth | None] = [None] * 3
    if patterns := _all_patterns(A, N, units, progress):
        merited = patterns._replace(aliased=_with_merit(patterns.aliased))
        exact = [known(max(patterns.probabilities()))]
        exact += [_enumerated_failure(patterns, R), _enumerated_failure(merited, R)]
    # A bracket within a factor of 10 says as much as sampling would.
    kept = [truth if truth and truth.upper <= 10 * truth.lower else None for truth in exact]
    if all(kept):
        return [truth for truth in kept if truth]
    samples = R * max(1, min(MAX_SAMPLES, MAX_WORK // (len(A) + OVERHEAD)) // R)
    aliased = _aliased(A, N, rng.choice(units, (samples, A.shape[1])), progress)
    low, high = _interval(aliased.sum(axis=0), samples, RISK / aliased.shape[1])
    sampled = [_confident(low.max(), high.max())]
    sampled += [_sampled_failure(aliased, R), _sampled_failure(_with_merit(aliased), R)]
    return [
        sure if sure and (good or sure.upper - sure.lower < seen.upper - seen.lower) else seen
        for sure, good, seen in zip(exact, kept, sampled)
    ]
