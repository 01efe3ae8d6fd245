"""The true chances behind Lemma 4.2, ε₁ and ε₂: by enumerating the vectors, or by sampling them."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from flint import arb
from scipy.special import bdtrc

from ...fast.arrays import Array
from ...reference.balls import endpoints
from ...reference.inputs import Progress
from ..experiments import probability
from ..experiments.probability import Patterns, interval

MAX_WORK = 60_000_000  # vectors times |A|, which takes a few seconds
OVERHEAD = 1000  # a vector costs at least as much as so many frequencies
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


def _sampled_failure(aliased: Array, R: int) -> Truth:
    """Two intervals, intersected: from whole draws of R vectors, and from single frequencies."""
    draws = aliased.reshape(-1, R, aliased.shape[1])
    failed = (2 * draws.sum(axis=1) > R).any(axis=1)
    lower, upper = interval(np.array([failed.sum()]), len(failed), RISK / 2)
    low, high = interval(aliased.sum(axis=0), len(aliased), RISK / 2 / aliased.shape[1])
    least, most = bdtrc(R // 2, R, low.max()), bdtrc(R // 2, R, high).sum()
    return Truth(Fraction(max(lower[0], least)), Fraction(min(upper[0], most)), "confidence")


def _enumerated_failure(patterns: Patterns, R: int, merit: bool) -> Truth | None:
    aliased, weights = patterns
    if R == 1 or len(weights) == 1:  # then it makes no difference which frequencies are marked
        return known(Fraction(int(aliased.any(axis=1) @ np.array(weights)), sum(weights)))
    tuples = math.comb(len(weights) + R - 1, R)
    if tuples <= probability.MAX_TUPLES and tuples * R * aliased.shape[1] > MAX_WORK:
        return None
    lower, upper, kind = known(probability.failure(patterns, R, merit))
    return Truth(max(lower, Fraction(0)), min(upper, Fraction(1)), kind)


def chances(A: Array, N: int, R: int, rng: np.random.Generator, progress: Progress) -> list[Truth]:
    """The largest chance that one h aliases; of no majority; and of none with a large merit."""
    affordable = MAX_WORK // (len(A) + OVERHEAD)
    exact: list[Truth | None] = [None] * 3
    if patterns := probability.enumerated(N, A, affordable, progress):
        exact = [known(max(patterns.probabilities()))]
        exact += [_enumerated_failure(patterns, R, merit) for merit in (False, True)]
    # A bracket within a factor of 10 says as much as sampling would.
    kept = [truth if truth and truth.upper <= 10 * truth.lower else None for truth in exact]
    if all(kept):
        return [truth for truth in kept if truth]
    samples = R * max(1, min(MAX_SAMPLES, affordable) // R)
    vectors = rng.choice(probability.units(N), (samples, A.shape[1]))
    aliased = probability.aliasing(N, A, vectors, progress)
    sampled = [
        Truth(*probability.largest_chance(aliased, Fraction(RISK)), "confidence"),
        _sampled_failure(aliased, R),
        _sampled_failure(probability.without_merit(aliased), R),
    ]
    return [
        sure if sure and (good or sure.upper - sure.lower < seen.upper - seen.lower) else seen
        for sure, good, seen in zip(exact, kept, sampled)
    ]
