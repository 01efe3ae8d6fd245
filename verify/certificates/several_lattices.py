"""Generating vectors on a majority of which every frequency of an index set is alias-free.

Nothing here is trusted: a certificate holds however its vectors were found.
"""

import numpy as np

from ...fast.arrays import Array

POOL_WORK, MIN_POOL, MAX_POOL = 1_000_000, 4, 48  # candidates for a lattice, times |A|; their range
PATIENCE = 4  # further pools are drawn while every candidate costs some frequency its majority
URGENCY = 8.0  # a frequency counts so many times more for each lattice on which it has aliased


def several_lattices(A: Array, N: int, R: int, rng: np.random.Generator) -> Array | None:
    """Each vector is the one of a random pool that best spares the frequencies in most danger."""
    pool = int(np.clip(POOL_WORK // max(len(A), N // 4), MIN_POOL, MAX_POOL))
    half = np.arange(1, N // 2 + 1)  # z and −z alias alike
    A = A[A[np.arange(len(A)), (A != 0).argmax(axis=1)] >= 0]  # and so do h and −h
    units, misses, chosen = half[np.gcd(half, N) == 1], np.zeros(len(A), np.int64), []
    fatal = len(A) + 1  # more than all other dangers together
    for _ in range(R):
        danger = np.where(misses == R // 2, fatal, URGENCY ** (misses - misses.max()))
        for _ in range(PATIENCE):
            z = rng.choice(units, (pool, A.shape[1]))
            dots = z @ A.T
            folded = np.abs(dots - (dots + N // 2) // N * N)  # numpy's // is faster than its %
            classes = folded + (N // 2 + 1) * np.arange(pool)[:, None]
            aliased = (np.bincount(classes.ravel())[classes] > 1) | (2 * folded == N)
            costs = aliased @ danger
            if costs.min() < fatal:
                chosen.append(z[costs.argmin()])
                misses += aliased[costs.argmin()]
                break
        else:
            return None
    return np.array(chosen)
