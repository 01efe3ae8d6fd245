"""Statistical tests of the hypothesis that lattices were drawn uniformly and independently.

A lattice is known only up to a multiple of z, so each test looks at ratios z_j/z_i mod N. Under the
hypothesis, the ratios of neighbouring coordinates are independent and uniform on 1, …, N − 1. So
are their quotients from one repetition, or one call, to the next. Every count below is therefore
binomial, and exact integer arithmetic decides whether it is too extreme. A draw is called sound if
it satisfies the hypothesis.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...fast.arrays import Array
from .recovery import inverses

RARITY = 10**10  # a sound draw fails each one-sided test with probability under 1/RARITY
RUN_LENGTH = 4  # for a large N, no run of this many neighbouring ratios may occur twice


class Count(NamedTuple):
    """A binomial count: the event was `seen` so often in `trials`, and has this `probability`."""

    event: str
    seen: int
    trials: int
    probability: Fraction
    two_sided: bool = True  # False if `probability` is only an upper bound

    def extreme(self) -> bool:
        """Return whether the count is too far from its mean to come from a uniform draw.

        For k events in n trials with probability p = 1 − q, the test is whether Chernoff's bound on
        the tail, (np/k)^k (nq/(n − k))^(n − k), is under 10⁻¹⁰. A count below the mean can be
        extreme only if `self.two_sided`.
        """
        k, n, a, b = (
            self.seen,
            self.trials,
            self.probability.numerator,
            self.probability.denominator,
        )
        excess = k * b - n * a
        if excess**2 <= 9 * n * a * (b - a) or (excess < 0 and not self.two_sided):
            return False  # within three standard deviations
        tail = (n * a) ** k * (n * (b - a)) ** (n - k)
        return RARITY * tail < b**n * k**k * (n - k) ** (n - k)


@cache
def _surjections(n: int, m: int) -> int:
    """Return how many sequences of n draws from m things hold each thing at least once."""
    if m == 0 or n < m:
        return int(n == m)
    return m * (_surjections(n - 1, m) + _surjections(n - 1, m - 1))


def with_repeats(z: Array, R: int, rng: np.random.Generator) -> Array:
    """Return R generating vectors: every row of z, with random repeats if z has fewer than R rows.

    A solver that draws a lattice twice may sample it only once, so that we see too few vectors. In
    a uniform draw, which vectors were repeated does not depend on their values. So we choose the
    repeats at random, and the result has the distribution of a uniform draw again.
    """
    if len(z) == R:
        return z
    open_rows, chosen = list(range(len(z))), []
    for n in range(R, 0, -1):
        m = len(open_rows)
        row = open_rows[rng.integers(m)]
        chosen.append(row)
        is_last_use = rng.random() < m * _surjections(n - 1, m - 1) / _surjections(n, m)
        if is_last_use:
            open_rows.remove(row)
    return z[chosen]


def _divided(a: Array, b: Array, N: int) -> Array:
    """Return a/b mod the prime N, entry by entry."""
    return a * inverses(N)[b] % N


def _histogram(name: str, values: Array, labels: list[str]) -> Iterator[Count]:
    """Yield for each i a `Count` of how many of the integer `values` equal i, for i < len(labels).

    Each count has the probability 1/len(labels), and its event is described as `name` followed by
    labels[i].
    """
    for label, seen in zip(labels, np.bincount(values.ravel(), minlength=len(labels)).tolist()):
        yield Count(f"{name} {label}", seen, values.size, Fraction(1, len(labels)))


def _ratio_counts(z: Array, N: int) -> Iterator[Count]:
    """Yield a `Count` of how many rows of z have each value of each ratio z_j/z_i mod N.

    Each count carries the probability of its event for independent, uniform generating vectors. The
    ratios z_(j+1)/z_j are also counted over all j together. For N ≥ 100 the values are grouped into
    four ranges. For N < 10, pairs of ratios are counted too.
    """
    width = 1 if N < 100 else (N - 1) // 4
    spans = [f"is {n}" if width == 1 else f"is in {n}…{n + width - 1}" for n in range(1, N, width)]
    for i, j in combinations(range(z.shape[1]), 2):
        ratios = _divided(z[:, j], z[:, i], N)
        yield from _histogram(f"z{j + 1}/z{i + 1}", (ratios - 1) // width, spans)
    neighbours = _divided(z[:, 1:], z[:, :-1], N)
    name = "the ratio of neighbouring coordinates"
    yield from _histogram(name, (neighbours - 1) // width, spans)
    if width == 1:
        signless = [f"is ±{n}" for n in range(1, (N + 1) // 2)]
        yield from _histogram(name, np.minimum(neighbours, N - neighbours) - 1, signless)
    if N < 10:
        pairs = [f"is ({a}, {b})" for a in range(1, N) for b in range(1, N)]
        for i, j, k in combinations(range(z.shape[1]), 3):
            a, b = (_divided(z[:, n], z[:, i], N) - 1 for n in (j, k))
            yield from _histogram(f"(z{j + 1}, z{k + 1})/z{i + 1}", a * (N - 1) + b, pairs)


def counts(z: Array, N: int) -> Iterator[tuple[str, Count]]:
    """Yield a pair (fault, count) for each event by which the generating vectors z are tested.

    z holds the vectors of all the solver's calls, in the shape (calls, R, d). `count` says how
    often the event occurred, such as z₂/z₁ ≡ 3 mod N, and its probability for uniform, independent
    vectors. `fault` is the message to show if the count is too far from its mean.
    """
    # A solver may sample its lattices in an order that depends on them, so we shuffle that order.
    order = np.random.default_rng(0).random(z.shape[:2]).argsort(axis=1)
    z, d = np.take_along_axis(z, order[:, :, None], axis=1), z.shape[2]
    uneven = "the lattices are not uniform, or their coordinates are not independent"
    # A union bound, over the N − 1 multiples of z, for the event below.
    probability = (N - 1) * Fraction((N - 1) // 4, N - 1) ** d
    if probability < Fraction(1, 2):
        multiples = z.reshape(-1, 1, d) * np.arange(1, N)[:, None] % N
        seen = int((multiples.max(axis=2).min(axis=1) <= (N - 1) // 4).sum())
        event = "a multiple of z has no component above N/4"
        yield uneven, Count(event, seen, len(multiples), probability, two_sided=False)
    for fault, rows in (
        (uneven, z),
        (
            "the repetitions are not independent; dividing one vector by another",
            _divided(z[:, 1:], z[:, :-1], N),
        ),
        (
            "the calls are not independent; dividing a vector by one of the call before",
            _divided(z[1:], z[:-1], N),
        ),
    ):
        yield from ((fault, count) for count in _ratio_counts(rows.reshape(-1, d), N))


def _recurrence(z: Array, N: int) -> str | None:
    """Return a message if the generating vectors z have an improbable repeat, or else None.

    z has the shape (calls, R, d), and vectors are compared up to a multiple mod N. The repeats
    looked for are all R vectors of a call, one vector, and a run of five consecutive components.
    Each kind is looked for only where uniform vectors would show it with probability under 10⁻⁷.
    """
    (calls, R, d), ratios = z.shape, _divided(z[:, :, 1:], z[:, :, :-1], N).tolist()
    drawn = [tuple(sorted(map(tuple, call))) for call in ratios]
    if math.comb(calls, 2) * math.factorial(R) * RARITY < (N - 1) ** ((d - 1) * R):
        distinct = len(set(drawn))
        if distinct == 1:
            return "every call draws the same lattices: this looks like a fixed seed"
        if distinct < calls:
            return (
                f"the calls are not independent: {calls} calls made only {distinct} different "
                "draws, as with a seed from the clock or from a small set"
            )
    starts = range(d - RUN_LENGTH)
    if not starts or math.comb(calls * R * len(starts), 2) * 10**7 >= (N - 1) ** RUN_LENGTH:
        return None
    fewest = min(len(set(call)) for call in drawn)
    if fewest < R:
        return (
            f"the repetitions are not independent: a call used {fewest} different lattices for "
            f"R = {R}, so a vector or a multiple of it is reused"
        )
    lattices = [lattice for call in drawn for lattice in call]
    if len(set(lattices)) < len(lattices):
        return "the calls are not independent: a lattice of one call recurs in another"
    runs = Counter(lattice[j : j + RUN_LENGTH] for lattice in lattices for j in starts)
    if max(runs.values()) > 1:
        return (
            f"the coordinates are not independent: a run of {RUN_LENGTH + 1} consecutive "
            "components of z recurs, up to a multiple"
        )
    return None


def objection(z: Array, N: int) -> str | None:
    """Return why the vectors z cannot be uniform and independent, or None if they pass all tests.

    z holds the generating vectors of all the solver's calls, in the shape (calls, R, d).
    """
    if found := _recurrence(z, N):
        return found
    for fault, count in counts(z, N):
        if count.extreme():
            qualifier = "about" if count.two_sided else "at most"
            return (
                f"{fault}: mod {N}, {count.event} in {count.seen} of {count.trials} cases, where "
                f"{qualifier} {round(count.trials * count.probability)} are expected"
            )
    return None
