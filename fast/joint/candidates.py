"""Frequencies that may be worth adding to the fit, given the coefficients found so far."""

import numpy as np

from ..arrays import Array
from .linear import hashes, signed, wave_counts
from .maps import Map
from .prior import BLOCK_ENTRIES, Prior

# The sums h ± g take h from the STRONGEST frequencies, and g from STEPS of those.
STRONGEST, STEPS = 2000, 16
# The limit on the pairs of waves in all sums under the cosine map, where the neighbours do most of
# the work.
MAX_COSINE_WAVES = 30_000


def _is_new(keys: Array, known: Array) -> Array:
    """Return for each of the `keys` whether it is missing from the sorted array `known`."""
    return known.take(np.searchsorted(known, keys), mode="clip") != keys


def distinct(index: Array, known: Array) -> Array:
    """Return the rows of `index` that are not yet known, each once, in the order of their hashes.

    `known` holds the sorted `linear.hashes` of the frequencies that are known.
    """
    keys, first = np.unique(hashes(index), return_index=True)
    return index[first[_is_new(keys, known)]]


def sums(ranked: Array, known: Array, mapping: Map) -> Array:
    """Return new frequencies h ± g as distinct rows, where h and g have large coefficients.

    Products and compositions of functions convolve their spectra, so such sums are likely to
    matter. `ranked` lists frequencies by decreasing size of their coefficients. h runs over its
    first 2000 rows, and g over up to 16 of those. A frequency is new if its hash is not in the
    sorted array `known`.

    `mapping` is the change of variable that makes f periodic. Under the tent or cosine map, the
    entries of h ± g are replaced by their absolute values. The cosine map also limits the number of
    sums, and prefers those with few non-zero entries.
    """
    ranked = ranked[:STRONGEST]
    if not len(ranked):
        return ranked
    steps = ranked[np.unique(np.geomspace(1, len(ranked), STEPS).astype(int)) - 1]
    steps = signed(steps)[0][: 2 * STEPS] if mapping.even else steps
    found = (ranked[:, None] + np.r_[steps, -steps]).reshape(-1, steps.shape[1])
    found = distinct(np.abs(found) if mapping.even else found, known)
    if mapping is not Map.COSINE:
        return found
    found = found[np.argsort(wave_counts(found))]
    return found[np.cumsum(wave_counts(found)) <= MAX_COSINE_WAVES]


def neighbours(
    ranked: Array, squares: Array, prior: Prior, least: float, known: Array, even: bool
) -> tuple[Array, Array]:
    """Return new frequencies h ± e_j as rows, and a guess of each one's squared coefficient.

    The parents h are the rows of `ranked`, and `squares` holds their squared coefficients, largest
    first. A parent's guess for h ± e_j is its own squared coefficient, times the factor by which
    the variance under `prior` falls from h to h ± e_j. Only steps away from 0 with a guess above
    `least` count. If several parents lead to one frequency, the geometric mean of their guesses is
    returned.

    A frequency is new if its hash is not in the sorted array `known`. `even` says that f is even in
    each coordinate, so that all h ≥ 0, and only h + e_j is tried.
    """
    d = ranked.shape[1]
    signs = (1,) if even else (1, -1)
    parents, squares = ranked[: BLOCK_ENTRIES // d], squares[: BLOCK_ENTRIES // d]
    steps = np.concatenate([sign * np.eye(d, dtype=parents.dtype) for sign in signs])
    parent_decay = prior.decay(parents)
    extra_decay = np.hstack([prior.decay(parents + sign) - parent_decay for sign in signs])
    log_guesses = np.log(squares)[:, None] - extra_decay
    parent, step = np.nonzero((extra_decay > 0) & (log_guesses > np.log(least)))
    keys = hashes(parents)[parent] + hashes(steps)[step]
    keys, first, child = np.unique(keys, return_index=True, return_inverse=True)
    variances = np.exp(np.bincount(child, log_guesses[parent, step]) / np.bincount(child))
    new = _is_new(keys, known)
    return parents[parent[first[new]]] + steps[step[first[new]]], variances[new]
