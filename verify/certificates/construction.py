"""Generating vectors on a majority of which every frequency of an index set is alias-free.

Nothing here is trusted: a certificate holds however its vectors were found.
"""

import numpy as np

from ...fast.arrays import Array, residues

BLOCK = 1 << 20  # sums of two residues that are formed at once
POOL_WORK, MIN_POOL, MAX_POOL = 1_000_000, 4, 48  # candidates for a lattice, times |A|; their range
PATIENCE = 4  # further pools are drawn while every candidate costs some frequency its majority
URGENCY = 8.0  # a frequency counts so many times more for each lattice on which it has aliased


def _units(N: int) -> Array:
    """One of each pair ±z coprime to N. The two alias alike."""
    half = np.arange(1, N // 2 + 1)
    return half[np.gcd(half, N) == 1]


def _survivors(classes: Array, reach: Array, N: int, candidates: Array) -> Array:
    """The next components that keep apart all (h, a) with |a| ≤ reach(h), given the residues of h.

    Let S_a hold the residues of the h that reach a. These sets are symmetric and nested. So z fails
    just when m·z lies in S_(m−b) + S_b, for some m > 0 and 0 ≤ b ≤ m/2.
    """
    classes = classes[np.argsort(-reach, kind="stable")]
    sizes = np.append(np.cumsum(np.bincount(reach)[::-1])[::-1], 0)
    top = len(sizes) - 2
    corners = np.flatnonzero(sizes[:-1] > sizes[1:])  # between them, a larger b covers a smaller
    for m in range(1, 2 * top + 1):
        sums = np.zeros(2 * N, bool)
        for b in {*corners[(corners < m // 2) & (corners >= m - top)].tolist(), m // 2}:
            few, many = classes[: sizes[m - b]], classes[: sizes[b]]
            few, step = few[2 * few <= N], max(1, BLOCK // len(many))
            for start in range(0, len(few), step):
                sums[few[start : start + step, None] + many] = True
        t = candidates * m % N
        candidates = candidates[~(sums[t] | sums[t + N] | sums[N - t] | sums[-t])]
        if not len(candidates):
            break
    return candidates


def one_lattice(A: Array, N: int, rng: np.random.Generator) -> Array | None:
    """A vector on which nothing in A aliases, built component by component, as an array (1, d)."""
    tops = A.max(axis=0)
    if len(A) > N:
        return None
    order, units = np.argsort(-tops, kind="stable"), _units(N)
    z = np.ones(A.shape[1], np.int64)
    unseen = np.count_nonzero(A, axis=1) - (A[:, order[0]] != 0)  # entries in later coordinates
    classes = A[:, order[0]] % N
    for j in order[1:]:
        unseen -= A[:, j] != 0
        rows = np.flatnonzero((unseen == 0) & (A[:, j] >= 0))
        # So far nothing aliases, so a residue names the earlier entries of h.
        distinct, places = np.unique(classes[rows], return_inverse=True)
        reach = np.zeros(len(distinct), np.int64)
        np.maximum.at(reach, places, A[rows, j])
        if not len(candidates := _survivors(distinct, reach, N, units)):
            return None
        z[j] = rng.choice(candidates)
        classes = (classes + A[:, j] * z[j]) % N
    return z[None]


def several_lattices(A: Array, N: int, R: int, rng: np.random.Generator) -> Array | None:
    """Each vector is the one of a random pool that best spares the frequencies in most danger."""
    units, misses, chosen = _units(N), np.zeros(len(A), np.int64), []
    pool = int(np.clip(POOL_WORK // len(A), MIN_POOL, MAX_POOL))
    for _ in range(R):
        danger = np.where(misses == R // 2, np.inf, URGENCY ** (misses - misses.max()))
        least, best = np.inf, None
        for tried in range(PATIENCE * pool):
            z = rng.choice(units, A.shape[1])
            classes = residues(A, N, z)
            aliased = np.bincount(classes)[classes] > 1
            if (cost := danger[aliased].sum()) < least:
                least, best = cost, (z, aliased)
            if best is not None and tried + 1 >= pool:
                break
        if best is None:
            return None
        chosen.append(best[0])
        misses += best[1]
    return np.array(chosen)


def construct(A: Array, N: int, R: int, seed: int) -> Array | None:
    """R vectors that give A its majority, or None if none were found."""
    rng = np.random.default_rng([seed, N, R])
    return one_lattice(A, N, rng) if R == 1 else several_lattices(A, N, R, rng)
