"""Aliasing probabilities over random z, for prime N. Aliasing depends on z only up to a scalar."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from ...fast.arrays import Array
from ...reference import ball
from ...reference.inputs import Vector
from ..engine.seeds import current_seed

MAX_ENUMERATED = 300_000  # classes of z, times |A|
MAX_TUPLES = 5_000  # multisets of R patterns
SAMPLES = 4_000
CONFIDENCE = Fraction(999_999, 1_000_000)


class Patterns(NamedTuple):
    """Row i of `aliased` marks the frequencies outside K(z), for `weights[i]` classes of z."""

    aliased: Array
    weights: list[int]

    def probabilities(self) -> list[Fraction]:
        counts = np.einsum("i,ij->j", self.weights, self.aliased).tolist()
        return [Fraction(n, sum(self.weights)) for n in counts]


def _patterns(N: int, A: list[Vector], vectors: Array, weights: list[int]) -> Patterns:
    residues = vectors @ np.array(A).T % N
    order = np.argsort(residues, axis=1)
    repeats = np.diff(np.take_along_axis(residues, order, axis=1), axis=1) == 0
    shared = np.pad(repeats, ((0, 0), (0, 1))) | np.pad(repeats, ((0, 0), (1, 0)))
    aliased = np.empty_like(shared)
    np.put_along_axis(aliased, order, shared, axis=1)
    return tallied(aliased, weights)


def tallied(aliased: Array, weights: list[int]) -> Patterns:
    """Equal rows become one."""
    tally: Counter[bytes] = Counter()
    for row, weight in zip(aliased, weights):
        tally[row.tobytes()] += weight
    return Patterns(np.array([np.frombuffer(row, bool) for row in tally]), list(tally.values()))


def enumerated(N: int, A: list[Vector]) -> Patterns | None:
    """The patterns of all z = (1, …), or None if there are too many."""
    d = len(A[0])
    if d == 2:  # a pair collides at one z₂ at most, so all the other z₂ behave alike
        gaps = {(g[0] - h[0], g[1] - h[1]) for g, h in itertools.combinations(A, 2)}
        special = sorted({-a * pow(b, -1, N) % N for a, b in gaps if b % N} - {0})
        ordinary = [t for t in range(1, min(N, len(special) + 2)) if t not in special][:1]
        weights = [1] * len(special) + [N - 1 - len(special)] * len(ordinary)
        return _patterns(N, A, np.array([(1, t) for t in special + ordinary]), weights)
    if (N - 1) ** (d - 1) * len(A) > MAX_ENUMERATED:
        return None
    vectors = np.array(list(itertools.product([1], *[range(1, N)] * (d - 1))))
    return _patterns(N, A, vectors, [1] * len(vectors))


def sampled_maximum(N: int, A: list[Vector]) -> arb:
    """An interval that holds max_h Pr(h ∉ K(z)) with probability CONFIDENCE, by Hoeffding."""
    vectors = np.random.default_rng([N, current_seed()]).integers(1, N, (SAMPLES, len(A[0])))
    seen = ball(max(_patterns(N, A, vectors, [1] * SAMPLES).probabilities()))
    margin = (ball(2 * len(A) / (1 - CONFIDENCE)).log() / (2 * SAMPLES)).sqrt()
    return (seen - margin).union(seen + margin).nonnegative_part()


def binomial_tail(R: int, p: Fraction) -> Fraction:
    """Pr(at least ⌈R/2⌉ of R independent events of probability p happen)."""
    terms = (math.comb(R, j) * p**j * (1 - p) ** (R - j) for j in range(R // 2 + 1, R + 1))
    return sum(terms, Fraction(0))


def failure(patterns: Patterns, R: int) -> Fraction | arb:
    """Pr(some frequency is marked in a majority of R independent draws).

    Exact if the draws can be enumerated. Otherwise it lies between the largest and the sum of the
    exact probabilities of the single frequencies.
    """
    aliased, weights = patterns
    if math.comb(len(weights) + R - 1, R) > MAX_TUPLES:
        singles = Counter(patterns.probabilities())
        total = sum(times * binomial_tail(R, p) for p, times in singles.items())
        return ball(binomial_tail(R, max(singles))).union(ball(total))
    draws = np.array(list(itertools.combinations_with_replacement(range(len(weights)), R)))
    ways = 0
    for draw in draws[(2 * aliased[draws].sum(axis=1) > R).any(axis=1)].tolist():
        orders = math.factorial(R) // math.prod(map(math.factorial, Counter(draw).values()))
        ways += orders * math.prod(weights[i] for i in draw)
    return Fraction(ways, sum(weights) ** R)


def without_merit(patterns: Patterns) -> Patterns:
    """Also marks every frequency on a lattice with ρ < L^(2α), that is where 0 is aliased."""
    origin = patterns.aliased.shape[1] // 2
    return Patterns(patterns.aliased | patterns.aliased[:, [origin]], patterns.weights)
