"""Aliasing probabilities over random z, whose components are units mod N.

Aliasing depends on z only up to a scalar. Since h and −h alias alike, a table of aliasing has
columns only for the sorted frequencies up to the origin.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, fmpz
from scipy.special import betaincinv

from ...fast.arrays import Array
from ...reference import ball, inputs
from ...reference.balls import precision
from ...reference.inputs import Progress, Vector

Frequencies = Array | Sequence[Vector]

MAX_ENUMERATED = 300_000  # classes of z, times |A|
FEW_FREQUENCIES = 300  # up to here, d = 2 is enumerated by the pairs that can collide, for any N
MAX_TUPLES = 5_000  # multisets of R patterns
BLOCK = 2**18  # residues that are sorted at once


class Patterns(NamedTuple):
    """Row i of `aliased` marks the frequencies outside K(z), for `weights[i]` classes of z."""

    aliased: Array
    weights: list[int]

    def probabilities(self) -> list[Fraction]:
        counts = np.einsum("i,ij->j", self.weights, self.aliased).tolist()
        return [Fraction(n, sum(self.weights)) for n in counts]


def units(N: int) -> Array:
    return np.flatnonzero(np.gcd(np.arange(N), N) == 1)


def aliasing(N: int, A: Frequencies, vectors: Array, progress: Progress | None = None) -> Array:
    """For each vector, a row that marks the frequencies which share their residue."""
    columns, rows, step = np.array(A, np.int64).T, [], max(1, BLOCK // len(A))
    for start in range(0, len(vectors), step):
        residues = vectors[start : start + step] @ columns % N
        order = np.argsort(residues, axis=1)
        repeats = np.diff(np.take_along_axis(residues, order, axis=1), axis=1) == 0
        shared = np.pad(repeats, ((0, 0), (0, 1))) | np.pad(repeats, ((0, 0), (1, 0)))
        aliased = np.empty_like(shared)
        np.put_along_axis(aliased, order, shared, axis=1)
        rows.append(aliased[:, : len(A) // 2 + 1])
        if progress:
            progress(start, len(vectors))
    return np.concatenate(rows)


def without_merit(aliased: Array) -> Array:
    """Also marks every frequency on a lattice with ρ < L^(2α), that is where 0 is aliased."""
    return aliased | aliased[:, -1:]


def _classes_in_the_plane(N: int, A: Frequencies) -> tuple[Array, list[int]]:
    """A pair collides at one z₂ at most, so all the other z₂ behave alike. N must be prime."""
    pairs = itertools.combinations(np.array(A).tolist(), 2)
    gaps = {(g[0] - h[0], g[1] - h[1]) for g, h in pairs}
    special = sorted({-a * pow(b, -1, N) % N for a, b in gaps if b % N} - {0})
    ordinary = [t for t in range(1, min(N, len(special) + 2)) if t not in special][:1]
    weights = [1] * len(special) + [N - 1 - len(special)] * len(ordinary)
    return np.array([(1, t) for t in special + ordinary]), weights


def enumerated(
    N: int, A: Frequencies, most: int | None = None, progress: Progress | None = None
) -> Patterns | None:
    """The patterns of all z = (1, …), or None if that takes more than `most` vectors."""
    d, most = len(A[0]), MAX_ENUMERATED // len(A) if most is None else most
    if d == 2 and len(A) <= FEW_FREQUENCIES and inputs.is_odd_prime(N):
        vectors, weights = _classes_in_the_plane(N, A)
    elif int(fmpz(N).euler_phi()) ** (d - 1) <= most:
        vectors = np.array(list(itertools.product([1], *(units(N) for _ in range(d - 1)))))
        weights = [1] * len(vectors)
    else:
        return None
    tally: Counter[bytes] = Counter()
    for row, weight in zip(aliasing(N, A, vectors, progress), weights):
        tally[row.tobytes()] += weight
    return Patterns(np.array([np.frombuffer(row, bool) for row in tally]), list(tally.values()))


def interval(hits: Array, trials: int, risk: float) -> tuple[Array, Array]:
    """Clopper and Pearson's confidence interval for each count, in floats."""
    lower = betaincinv(np.maximum(hits, 1), trials - hits + 1, risk / 2)
    upper = betaincinv(hits + 1, np.maximum(trials - hits, 1), 1 - risk / 2)
    return np.where(hits > 0, lower, 0), np.where(hits < trials, upper, 1)


def largest_chance(aliased: Array, risk: Fraction) -> tuple[Fraction, Fraction]:
    """A confidence interval for max_h Pr(h ∉ K(z)), from the rows of random vectors.

    Floats propose its ends with a little room, and Arb confirms them.
    """
    hits, trials, each = int(aliased.sum(axis=0).max()), len(aliased), risk / aliased.shape[1]
    lower, upper = (Fraction(float(end)) for end in interval(np.array(hits), trials, 0.99 * each))

    def fewer_than(k: int, chance: Fraction) -> arb:
        p, q = ball(chance), ball(1 - chance)
        return sum((arb.bin_uiui(trials, j) * p**j * q ** (trials - j) for j in range(k)), arb(0))

    with precision(128):
        low_enough = 1 - fewer_than(hits, lower) <= ball(each / 2)
        high_enough = fewer_than(hits + 1, upper) <= ball(each / 2)
    return lower if low_enough else Fraction(0), upper if high_enough else Fraction(1)


def binomial_tail(R: int, p: Fraction) -> Fraction:
    """Pr(at least ⌈R/2⌉ of R independent events of probability p happen)."""
    terms = (math.comb(R, j) * p**j * (1 - p) ** (R - j) for j in range(R // 2 + 1, R + 1))
    return sum(terms, Fraction(0))


def failure(patterns: Patterns, R: int, merit: bool = False) -> Fraction | arb:
    """Pr(some frequency is marked in a majority of R independent draws).

    Exact if the draws can be enumerated. Otherwise it lies between the largest and the sum of the
    exact probabilities of the single frequencies. With `merit`, only lattices of large ρ count.
    """
    aliased, weights = patterns
    aliased = without_merit(aliased) if merit else aliased
    if math.comb(len(weights) + R - 1, R) > MAX_TUPLES:
        singles = Counter(Patterns(aliased, weights).probabilities())
        total = sum(times * binomial_tail(R, p) for p, times in singles.items())
        return ball(binomial_tail(R, max(singles))).union(ball(total))
    draws = np.array(list(itertools.combinations_with_replacement(range(len(weights)), R)))
    ways = 0
    for draw in draws[(2 * aliased[draws].sum(axis=1) > R).any(axis=1)].tolist():
        orders = math.factorial(R) // math.prod(map(math.factorial, Counter(draw).values()))
        ways += orders * math.prod(weights[i] for i in draw)
    return Fraction(ways, sum(weights) ** R)
