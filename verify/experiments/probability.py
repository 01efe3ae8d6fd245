"""Probabilities of aliasing, on one random lattice and on a majority of R random lattices.

A table `aliased` has a row for each generating vector, and marks the frequencies that alias on its
lattice. Since h and −h alias alike, its columns are only the sorted frequencies up to 0.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
from flint import arb

from ...fast.arrays import Array
from ...reference import ball
from ...reference.aliasing import Frequencies, Patterns, can_enumerate
from ..engine.sampling import confidence_interval

MAX_ENUMERATED = 300_000  # the limit on |A| times the number of vectors z in one case of a claim
MAX_TUPLES = 5_000  # the most multisets of R rows of a table that `failure` enumerates


def is_quick(N: int, A: Frequencies) -> bool:
    """Return whether the aliasing in the index set A can be counted quickly over all vectors z.

    That is so if |A| times the number of vectors z = (1, …) is at most `MAX_ENUMERATED` (300,000),
    or if the shortcut for d = 2 in `reference.aliasing` applies.
    """
    return can_enumerate(N, len(A[0]), len(A), MAX_ENUMERATED // len(A))


def without_merit(aliased: Array) -> Array:
    """Return a copy of `aliased` in which each row whose last entry is True is all True.

    A row stands for a lattice, and is True at the frequencies of A(L) that alias on it. The last
    column is the frequency 0. Where 0 aliases, the figure of merit is below L^(2α), and Lemma 4.8
    does not count that lattice for any frequency.
    """
    return aliased | aliased[:, -1:]


def largest_chance(aliased: Array, risk: Fraction) -> tuple[Fraction, Fraction]:
    """Return the ends of a confidence interval for the maximum over h of Pr(h aliases).

    `aliased` has a row for each of some independent random vectors z, and a column for each
    frequency h. It is True where h aliases on z's lattice. The interval misses with a probability
    of at most `risk`.
    """
    hits = int(aliased.sum(axis=0).max())
    return confidence_interval(hits, len(aliased), risk / aliased.shape[1])


def binomial_tail(R: int, p: Fraction) -> Fraction:
    """Return the probability that a majority of R independent events of probability p happen."""
    terms = (math.comb(R, j) * p**j * (1 - p) ** (R - j) for j in range(R // 2 + 1, R + 1))
    return sum(terms, Fraction(0))


def failure(patterns: Patterns, R: int, merit: bool = False) -> Fraction | arb:
    """Return the probability that some frequency aliases on a majority of R random lattices.

    `patterns` lists the sets of aliased frequencies that one lattice can have, and how often each
    occurs. With `merit`, all frequencies count as aliased on a lattice on which 0 aliases. Those
    are the lattices whose figure of merit is too small for Lemma 4.8.

    The result is an exact Fraction if there are at most `MAX_TUPLES` (5000) multisets of R
    patterns. Otherwise it is a ball that contains the probability. The ball reaches from the
    largest to the sum of the exact probabilities for the single frequencies.
    """
    aliased, weights = patterns
    aliased = without_merit(aliased) if merit else aliased
    if math.comb(len(weights) + R - 1, R) > MAX_TUPLES:
        single_probabilities = Counter(Patterns(aliased, weights).probabilities())
        total = sum(times * binomial_tail(R, p) for p, times in single_probabilities.items())
        return ball(binomial_tail(R, max(single_probabilities))).union(ball(total))
    draws = np.array(list(itertools.combinations_with_replacement(range(len(weights)), R)))
    fails = (2 * aliased[draws].sum(axis=1) > R).any(axis=1)
    failing_outcomes = 0
    for draw in draws[fails].tolist():
        orderings = math.factorial(R) // math.prod(map(math.factorial, Counter(draw).values()))
        failing_outcomes += orderings * math.prod(weights[i] for i in draw)
    return Fraction(failing_outcomes, sum(weights) ** R)
