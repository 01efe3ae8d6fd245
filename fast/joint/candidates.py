"""Frequencies that may be worth adding, given the coefficients that were found."""

import numpy as np

from ..arrays import Array
from .linear import hashes, signed, wave_counts
from .maps import Map
from .prior import BLOCK_ENTRIES, Prior

STRONGEST, STEPS = 2000, 16  # sums are sought at so many steps from so many frequencies
COSINE_SUMS = 30_000  # waves of them; under the cosine map the neighbours do most of the work


def _unknown(keys: Array, known: Array) -> Array:
    return known.take(np.searchsorted(known, keys), mode="clip") != keys


def distinct(index: Array, known: Array) -> Array:
    """The rows of `index` whose hash is not in the sorted array `known`, each once."""
    keys, first = np.unique(hashes(index), return_index=True)
    return index[first[_unknown(keys, known)]]


def sums(ranked: Array, known: Array, mapping: Map) -> Array:
    """Products and compositions convolve spectra. `ranked` lists the strongest first."""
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
    return found[np.cumsum(wave_counts(found)) <= COSINE_SUMS]


def neighbours(
    ranked: Array, squares: Array, prior: Prior, least: float, known: Array, even: bool
) -> tuple[Array, Array]:
    """New frequencies one step beyond `ranked`, with a guess at their variances, above `least`.

    Each parent guesses its own squared coefficient, lowered as the prior falls over that step.
    A child gets the geometric mean of its parents' guesses.
    """
    d, ways = ranked.shape[1], (1,) if even else (1, -1)
    parents, squares = ranked[: BLOCK_ENTRIES // d], squares[: BLOCK_ENTRIES // d]
    steps = np.concatenate([way * np.eye(d, dtype=parents.dtype) for way in ways])
    here = prior.decay(parents)
    falls = np.hstack([prior.decay(parents + way) - here for way in ways])
    guesses = np.log(squares)[:, None] - falls
    parent, step = np.nonzero((falls > 0) & (guesses > np.log(least)))
    keys = hashes(parents)[parent] + hashes(steps)[step]
    keys, first, child = np.unique(keys, return_index=True, return_inverse=True)
    variances = np.exp(np.bincount(child, guesses[parent, step]) / np.bincount(child))
    new = _unknown(keys, known)
    return parents[parent[first[new]]] + steps[step[first[new]]], variances[new]
