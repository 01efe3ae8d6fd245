"""Generating vectors on a majority of which every frequency of an index set is alias-free."""

import math

import numpy as np

from ....fast.arrays import Array

POOL = 128  # random candidates for each vector, at full effort
URGENCY = 8.0  # a frequency counts so many times more for each lattice on which it has aliased


def several_lattices(
    A: Array, N: int, R: int, effort: float, rng: np.random.Generator
) -> Array | None:
    """Return generating vectors, of shape (R, d), on most of which each row of A is alias-free.

    Each vector is the one, from a random pool, that best protects the frequencies that have aliased
    most often so far. The pool has ⌈128·`effort`⌉ candidates, where 0 < `effort` ≤ 1. Return None
    if every candidate of a pool would make some frequency alias on most lattices.
    """
    pool = math.ceil(POOL * effort)
    half = np.arange(1, N // 2 + 1)  # z and −z alias alike
    units = half[np.gcd(half, N) == 1]
    first_entries = A[np.arange(len(A)), (A != 0).argmax(axis=1)]
    A = A[first_entries >= 0]  # h and −h alias alike too
    misses, chosen = np.zeros(len(A), np.int64), []
    fatal = len(A) + 1  # the cost of a lost majority, which is more than all other costs together
    for _ in range(R):
        danger = np.where(misses == R // 2, fatal, URGENCY ** (misses - misses.max()))
        candidates = rng.choice(units, (pool, A.shape[1]))
        dots = candidates @ A.T
        folded = np.abs(dots - (dots + N // 2) // N * N)  # numpy's // is faster than its %
        classes = folded + (N // 2 + 1) * np.arange(pool)[:, None]
        aliased = (np.bincount(classes.ravel())[classes] > 1) | (2 * folded == N)
        costs = aliased @ danger
        if costs.min() >= fatal:
            return None
        chosen.append(candidates[costs.argmin()])
        misses += aliased[costs.argmin()]
    return np.array(chosen)
