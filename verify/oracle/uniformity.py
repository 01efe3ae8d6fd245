"""Tests of the hypothesis that lattices were drawn uniformly and independently.

A lattice is known only up to a multiple of z, so each test looks at ratios z_j/z_i mod N. Under the
hypothesis, the ratios of neighbouring coordinates are independent and uniform on 1, …, N − 1. So
are their quotients from one repetition, or one call, to the next. Every count below is therefore
binomial, and integers decide whether it is too extreme.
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

RARITY = 10**10  # a sound draw fails each side of each count with probability under 1/RARITY
WINDOW = 4  # neighbouring ratios that must never recur, where N is large


class Count(NamedTuple):
    event: str
    seen: int
    trials: int
    chance: Fraction
    two_sided: bool = True  # False: `chance` is only an upper bound

    def extreme(self) -> bool:
        """Chernoff's bound on the tail, (np/k)^k (nq/(n − k))^(n − k), is under 1/RARITY."""
        k, n, a, b = self.seen, self.trials, self.chance.numerator, self.chance.denominator
        excess = k * b - n * a
        if excess**2 <= 9 * n * a * (b - a) or (excess < 0 and not self.two_sided):
            return False  # within three standard deviations
        tail = (n * a) ** k * (n * (b - a)) ** (n - k)
        return RARITY * tail < b**n * k**k * (n - k) ** (n - k)


@cache
def _onto(n: int, m: int) -> int:
    """The number of ways for n draws to give each of m things at least once."""
    if m == 0 or n < m:
        return int(n == m)
    return m * (_onto(n - 1, m) + _onto(n - 1, m - 1))


def with_repeats(z: Array, R: int, rng: np.random.Generator) -> Array:
    """R rows, from those of a solver that sampled a repeated lattice only once.

    In a sound draw, which of them were repeated does not depend on what they are. So we draw that
    part ourselves, and the result has the distribution of a sound draw again.
    """
    if len(z) == R:
        return z
    open_rows, chosen = list(range(len(z))), []
    for n in range(R, 0, -1):
        m = len(open_rows)
        chosen.append(row := open_rows[rng.integers(m)])
        if rng.random() < m * _onto(n - 1, m - 1) / _onto(n, m):  # this is its last draw
            open_rows.remove(row)
    return z[chosen]


def _divided(a: Array, b: Array, N: int) -> Array:
    return a * inverses(N)[b] % N


def _cells(name: str, values: Array, labels: list[str]) -> Iterator[Count]:
    for label, seen in zip(labels, np.bincount(values.ravel(), minlength=len(labels)).tolist()):
        yield Count(f"{name} {label}", seen, values.size, Fraction(1, len(labels)))


def _ratio_counts(z: Array, N: int) -> Iterator[Count]:
    """For rows z that should be independent and uniform, up to a multiple of each."""
    width = 1 if N < 100 else (N - 1) // 4
    spans = [f"is {n}" if width == 1 else f"is in {n}…{n + width - 1}" for n in range(1, N, width)]
    for i, j in combinations(range(z.shape[1]), 2):
        ratios = _divided(z[:, j], z[:, i], N)
        yield from _cells(f"z{j + 1}/z{i + 1}", (ratios - 1) // width, spans)
    neighbours = _divided(z[:, 1:], z[:, :-1], N)
    name = "the ratio of neighbouring coordinates"
    yield from _cells(name, (neighbours - 1) // width, spans)
    if width == 1:
        signless = [f"is ±{n}" for n in range(1, (N + 1) // 2)]
        yield from _cells(name, np.minimum(neighbours, N - neighbours) - 1, signless)
    if N < 10:
        pairs = [f"is ({a}, {b})" for a in range(1, N) for b in range(1, N)]
        for i, j, k in combinations(range(z.shape[1]), 3):
            a, b = (_divided(z[:, n], z[:, i], N) - 1 for n in (j, k))
            yield from _cells(f"(z{j + 1}, z{k + 1})/z{i + 1}", a * (N - 1) + b, pairs)


def counts(z: Array, N: int) -> Iterator[tuple[str, Count]]:
    """What each count would show, and the count. z has shape (calls, R, d)."""
    # The order in which lattices were sampled may depend on them, so it is forgotten.
    order = np.random.default_rng(0).random(z.shape[:2]).argsort(axis=1)
    z, d = np.take_along_axis(z, order[:, :, None], axis=1), z.shape[2]
    uneven = "the lattices are not uniform, or their coordinates are not independent"
    if (chance := (N - 1) * Fraction((N - 1) // 4, N - 1) ** d) < Fraction(1, 2):
        multiples = z.reshape(-1, 1, d) * np.arange(1, N)[:, None] % N
        seen = int((multiples.max(axis=2).min(axis=1) <= (N - 1) // 4).sum())
        event = "a multiple of z has no component above N/4"
        yield uneven, Count(event, seen, len(multiples), chance, two_sided=False)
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
    """Coincidences that a sound draw meets with probability under 10⁻⁷, where there are such."""
    (calls, R, d), ratios = z.shape, _divided(z[:, :, 1:], z[:, :, :-1], N).tolist()
    drawn = [tuple(sorted(map(tuple, call))) for call in ratios]
    if math.comb(calls, 2) * math.factorial(R) * RARITY < (N - 1) ** ((d - 1) * R):
        if (distinct := len(set(drawn))) == 1:
            return "every call draws the same lattices: this looks like a fixed seed"
        if distinct < calls:
            return (
                f"the calls are not independent: {calls} calls made only {distinct} different "
                "draws, as with a seed from the clock or from a small set"
            )
    starts = range(d - WINDOW)
    if not starts or math.comb(calls * R * len(starts), 2) * 10**7 >= (N - 1) ** WINDOW:
        return None
    if (fewest := min(len(set(call)) for call in drawn)) < R:
        return (
            f"the repetitions are not independent: a call used {fewest} different lattices for "
            f"R = {R}, so a vector or a multiple of it is reused"
        )
    lattices = [lattice for call in drawn for lattice in call]
    if len(set(lattices)) < len(lattices):
        return "the calls are not independent: a lattice of one call recurs in another"
    runs = Counter(lattice[j : j + WINDOW] for lattice in lattices for j in starts)
    if max(runs.values()) > 1:
        return (
            f"the coordinates are not independent: a run of {WINDOW + 1} recurs, up to a multiple"
        )
    return None


def objection(z: Array, N: int) -> str | None:
    """Why these vectors, of shape (calls, R, d), cannot come from a sound draw, or None."""
    if found := _recurrence(z, N):
        return found
    for fault, count in counts(z, N):
        if count.extreme():
            return (
                f"{fault}: mod {N}, {count.event} in {count.seen} of {count.trials} cases, where "
                f"{'about' if count.two_sided else 'at most'} {round(count.trials * count.chance)} "
                "are expected"
            )
    return None
