"""Exact aliasing probabilities for a random generating vector z with components coprime to N.

Multiplying z by a number coprime to N does not change which frequencies alias, so only the z with
z₁ = 1 are enumerated. Also, h is aliased exactly when −h is. So the tables here have columns only
for the first half of the sorted index set, up to and including the origin.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from . import inputs
from .cross import count_up_to, index_set
from .inputs import LimitError, Progress, Vector
from .radius import as_radius
from .space import Space

Array = np.ndarray
Frequencies = Array | Sequence[Vector]

MAX_WORK = 60_000_000  # the number of vectors times the cost of each; this takes a few seconds
VECTOR_OVERHEAD = 150  # the cost of a vector is the size of the index set plus this number
MAX_FREQUENCIES = 100_000
MAX_MODULUS = 2**40  # so that h·z fits in 64 bits
FEW_FREQUENCIES = 300  # up to this size, d = 2 is enumerated by pairs of frequencies, for any N
BLOCK = 2**18  # the number of residues that are sorted at once


class Patterns(NamedTuple):
    """The distinct patterns of aliasing in an index set, and how often each occurs.

    Row i of `aliased` is True at the frequencies that alias with another one of the index set,
    which are those outside the paper's K(z). `weights[i]` is the number of vectors z = (1, …) that
    give this row.
    """

    aliased: Array
    weights: list[int]

    def probabilities(self) -> list[Fraction]:
        """Return the probability over z that h aliases with another frequency of the index set.

        There is one entry for each column of `aliased`. The columns are the frequencies h in the
        first half of the sorted index set, up to and including the origin.
        """
        counts = np.einsum("i,ij->j", self.weights, self.aliased).tolist()
        return [Fraction(n, sum(self.weights)) for n in counts]


def units(N: int) -> Array:
    """Return the integers in 0, …, N − 1 that are coprime to N."""
    return np.flatnonzero(np.gcd(np.arange(N), N) == 1)


def aliasing(N: int, A: Frequencies, vectors: Array, progress: Progress | None = None) -> Array:
    """Return a Boolean table of the frequencies in A that alias, with a row for each vector z.

    `vectors` has one z in each row, and A must be a sorted index set. The table has a column for
    each h in the first half of A, up to and including the origin. An entry is True if another
    frequency of A has the same residue h·z mod N. `progress` is called with the number of vectors
    done and their total.
    """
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
            progress(start + len(residues), len(vectors))
    return np.concatenate(rows)


def _representatives_in_2d(N: int, A: Frequencies) -> tuple[Array, list[int]]:
    """Return a few vectors (1, z₂) that show every way in which A can alias, and their counts.

    N must be prime, and d = 2. A pair of frequencies in A then aliases for at most one z₂. The
    array has a row for each such z₂, with the count 1. All the other z₂ give the same aliasing, so
    a last row stands for them, if there are any. The counts add up to N − 1.
    """
    pairs = itertools.combinations(np.array(A).tolist(), 2)
    differences = {(g[0] - h[0], g[1] - h[1]) for g, h in pairs}
    colliding = sorted({-a * pow(b, -1, N) % N for a, b in differences if b % N} - {0})
    generic = [t for t in range(1, min(N, len(colliding) + 2)) if t not in colliding][:1]
    weights = [1] * len(colliding) + [N - 1 - len(colliding)] * len(generic)
    return np.array([(1, t) for t in colliding + generic]), weights


def _has_2d_shortcut(N: int, d: int, size: int) -> bool:
    """Return whether aliasing can be counted from pairs of frequencies, without trying every z.

    That needs d = 2, an odd prime N, and an index set whose `size` is at most 300.
    """
    return d == 2 and size <= FEW_FREQUENCIES and inputs.is_odd_prime(N)


def can_enumerate(N: int, d: int, size: int, most: int) -> bool:
    """Return whether `enumerated` is affordable for an index set of `size` frequencies.

    It is affordable if at most `most` vectors z have z₁ = 1 and all components coprime to N. For
    d = 2, an odd prime N and up to 300 frequencies, it is affordable whatever `most` is.
    """
    return _has_2d_shortcut(N, d, size) or int(fmpz(N).euler_phi()) ** (d - 1) <= most


def enumerated(N: int, A: Frequencies, progress: Progress | None = None) -> Patterns:
    """Return each set of frequencies of A that alias for some z, and how many z give that set.

    The vectors z are all those with z₁ = 1 and components coprime to N. A must be a sorted index
    set. Each set is a Boolean row of the result's `aliased`, over the first half of A up to and
    including the origin, and `weights` has the counts. The work is not limited here, so call
    `can_enumerate` first.
    """
    d = len(A[0])
    if _has_2d_shortcut(N, d, len(A)):
        vectors, weights = _representatives_in_2d(N, A)
    else:
        vectors = np.array(list(itertools.product([1], *(units(N) for _ in range(d - 1)))))
        weights = [1] * len(vectors)
    tally: Counter[bytes] = Counter()
    for row, weight in zip(aliasing(N, A, vectors, progress), weights):
        tally[row.tobytes()] += weight
    return Patterns(np.array([np.frombuffer(row, bool) for row in tally]), list(tally.values()))


def affordable_vectors(size: int) -> int:
    """Return how many vectors z can be tested for aliasing on `size` frequencies in seconds."""
    return MAX_WORK // (size + VECTOR_OVERHEAD)


def alias_probabilities(space: Space, N: int, L: Any) -> dict[Vector, Fraction]:
    """Return, for each h in A(L), the exact probability that h aliases with another h′ in A(L).

    The components of z are independent, and uniform among the numbers coprime to N, as the
    algorithm draws them. Raises `LimitError` if there are too many vectors to count.

    >>> from medianlattice import reference as ref
    >>> ref.alias_probabilities(ref.Space(1, [1, 1]), 11, 2)[0, 0]
    Fraction(1, 5)
    """
    N, radius = inputs.modulus(N, MAX_MODULUS), as_radius(space, L)
    size = count_up_to(space, radius, MAX_FREQUENCIES)
    if size is None:
        raise LimitError(
            f"aliasing probabilities are limited to {MAX_FREQUENCIES} frequencies: take a smaller L"
        )
    if size == 0:
        return {}
    most = affordable_vectors(size)
    if not can_enumerate(N, space.d, size, most):
        raise LimitError(
            f"counting needs φ(N)^(d − 1) vectors, and for {size} frequencies the limit is {most}: "
            "take a smaller N, d or L, or sample with verify.engine.probability"
        )
    A = index_set(space, radius)
    half = enumerated(N, A).probabilities()
    return dict(zip(A, half + half[-2::-1]))  # −h has the same probability as h
