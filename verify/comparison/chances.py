"""The true probabilities that Lemma 4.2, ε₁ and ε₂ bound, by enumeration or by sampling."""

import math
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from flint import arb
from scipy.special import bdtrc

from ...fast.arrays import Array
from ...reference import aliasing
from ...reference.aliasing import MAX_WORK, Patterns
from ...reference.balls import endpoints
from ...reference.inputs import Progress
from ..engine.sampling import interval
from ..experiments import probability

MAX_SAMPLES = 20_000
RISK = 0.001  # the probability that a confidence interval misses

Kind = Literal["exact", "bracket", "confidence"]


class Enclosure(NamedTuple):
    """An interval for a true value.

    Its `kind` is "exact" if it is the value itself, "bracket" if it surely holds the value, and
    "confidence" if it is a confidence interval.
    """

    lower: Fraction
    upper: Fraction
    kind: Kind


def enclosure_of(value: int | Fraction | arb) -> Enclosure:
    """Return the interval (lower, upper, kind) that holds `value`.

    A rational is both ends, with the kind "exact". A ball gives its ends, with the kind "bracket".
    """
    if isinstance(value, arb):
        return Enclosure(*endpoints(value), "bracket")
    return Enclosure(Fraction(value), Fraction(value), "exact")


def _sampled_failure(aliased: Array, R: int) -> Enclosure:
    """Return a 99.9% confidence interval for Pr(some frequency aliases on most of R lattices).

    `aliased` is a Boolean table with a row for each sampled generating vector and a column for each
    frequency, True where the frequency aliases. Its number of rows is a multiple of R. The result
    is the intersection of two intervals: one from groups of R rows, and one from the probabilities
    of single frequencies, with a union bound.
    """
    draws = aliased.reshape(-1, R, aliased.shape[1])
    failed = (2 * draws.sum(axis=1) > R).any(axis=1)
    lower, upper = interval(np.array([failed.sum()]), len(failed), RISK / 2)
    low, high = interval(aliased.sum(axis=0), len(aliased), RISK / 2 / aliased.shape[1])
    least, most = bdtrc(R // 2, R, low.max()), bdtrc(R // 2, R, high).sum()
    return Enclosure(Fraction(max(lower[0], least)), Fraction(min(upper[0], most)), "confidence")


def _enumerated_failure(patterns: Patterns, R: int, merit: bool) -> Enclosure | None:
    """Return a rigorous enclosure of Pr(some frequency aliases on most of R random lattices).

    `patterns` lists each set of frequencies that alias for some generating vector, and how many
    vectors give that set. With `merit`, all frequencies count as aliased on a lattice on which the
    frequency 0 aliases. Return None if the computation would take too long.
    """
    aliased, weights = patterns
    if R == 1 or len(weights) == 1:  # then it makes no difference which frequencies are marked
        return enclosure_of(Fraction(int(aliased.any(axis=1) @ np.array(weights)), sum(weights)))
    tuples = math.comb(len(weights) + R - 1, R)
    if tuples <= probability.MAX_TUPLES and tuples * R * aliased.shape[1] > MAX_WORK:
        return None
    lower, upper, kind = enclosure_of(probability.failure(patterns, R, merit))
    return Enclosure(max(lower, Fraction(0)), min(upper, Fraction(1)), kind)


def true_probabilities(
    A: Array, N: int, R: int, rng: np.random.Generator, progress: Progress
) -> list[Enclosure]:
    """Return enclosures of three probabilities, for the index set A and random N-point lattices.

    1. The largest probability that one frequency of A aliases on one lattice (Lemma 4.2).
    2. The probability that some frequency aliases on more than half of R lattices (ε₁).
    3. The second probability, if all frequencies count as aliased on a lattice on which the
       frequency 0 aliases, that is, whose figure of merit is too small (ε₂).

    All generating vectors are enumerated if that is affordable. If it is not, or gives only a wide
    bracket, vectors are sampled with `rng`, and the narrower result is taken.
    """
    affordable = aliasing.affordable_vectors(len(A))
    counted: list[Enclosure | None] = [None] * 3
    if aliasing.can_enumerate(N, A.shape[1], len(A), affordable):
        patterns = aliasing.enumerated(N, A, progress)
        counted = [enclosure_of(max(patterns.probabilities()))]
        counted += [_enumerated_failure(patterns, R, merit) for merit in (False, True)]
    # A bracket within a factor of 10 says as much as sampling would.
    narrow = [value if value and value.upper <= 10 * value.lower else None for value in counted]
    if all(narrow):
        return [value for value in narrow if value]
    samples = R * max(1, min(MAX_SAMPLES, affordable) // R)
    vectors = rng.choice(aliasing.units(N), (samples, A.shape[1]))
    aliased = aliasing.aliasing(N, A, vectors, progress)
    sampled = [
        Enclosure(*probability.largest_chance(aliased, Fraction(RISK)), "confidence"),
        _sampled_failure(aliased, R),
        _sampled_failure(probability.without_merit(aliased), R),
    ]
    best = []
    for rigorous, is_narrow, estimate in zip(counted, narrow, sampled):
        sampled_width = estimate.upper - estimate.lower
        if rigorous and (is_narrow or rigorous.upper - rigorous.lower < sampled_width):
            best.append(rigorous)
        else:
            best.append(estimate)
    return best
