"""The linear system behind a surrogate: how Fourier coefficients show on several lattices at once.

With cas t = cos t + sin t, a real f is Σ t_h cas(2π h·x), and entry m of its Hartley transform on a
lattice is the sum of t_h over h·z ≡ m. So the system is real and sparse, and needs no further FFT.
If f is `even` in each coordinate, the unknowns belong to the products of √2 cos(2π h_j x_j), h ≥ 0.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from scipy.fft import rfft
from scipy.sparse import csc_array, hstack

from ..arrays import Array, residues
from ..stages import unshift

BLOCK_WAVES = 2**15  # the matrix is built in parts, whose working arrays stay in the cache


class ShiftedLattice(NamedTuple):
    """The points {kz/N + shift}."""

    N: int
    z: Array
    shift: Array | None = None

    def folds(self, even: bool) -> bool:
        """Without a shift, an even function takes one value at points k and N − k."""
        return even and self.shift is None

    def size(self, even: bool) -> int:
        return self.N // 2 + 1 if self.folds(even) else self.N


def hartley(lattice: ShiftedLattice, values: Array, even: bool) -> Array:
    """From samples to observations, or back: this transform is orthogonal, and its own inverse.

    A folded lattice has point 0 once and the others twice, so entry 0 is its sample over √2.
    """
    N, folded = lattice.N, lattice.folds(even)
    whole = np.r_[2**0.5 * values[0], values[1:], values[:0:-1]] if folded else values
    half = cast(Array, rfft(whole, norm="ortho"))
    if folded:
        return np.r_[half[0].real / 2**0.5, half[1:].real]
    return np.concatenate([half.real - half.imag, (half.real + half.imag)[(N - 1) // 2 : 0 : -1]])


def hashes(rows: Array) -> Array:
    """A 64-bit hash of each row, to find equal ones quickly. It is linear."""
    salt = np.random.default_rng(0).integers(2**63, size=rows.shape[1])
    return np.einsum("ij,j->i", rows, salt)


def leading_signs(index: Array) -> Array:
    """The sign of the first entry of each row that is not 0."""
    return np.sign(index[np.arange(len(index)), (index != 0).argmax(axis=1)])


def ranks(counts: Array) -> tuple[Array, Array]:
    """Each i, counts[i] times; and beside it 0, 1, …, counts[i] − 1."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def wave_counts(index: Array) -> Array:
    """How many pairs of waves each product of cosines has."""
    return 1 << np.maximum(np.count_nonzero(index, axis=1) - 1, 0)


def signed(index: Array) -> tuple[Array, Array]:
    """Each h ≥ 0 with every choice of signs but the first, and the row that each came from."""
    owner, bits = ranks(wave_counts(index))
    bits *= 2
    result = np.empty((len(owner), index.shape[1]), index.dtype, order="F")
    for j, column in enumerate(index.T):
        result[:, j] = column[owner]
        rows = np.flatnonzero(result[:, j])
        result[rows, j] *= 1 - 2 * (bits[rows] & 1)
        bits[rows] >>= 1
    return result, owner


def _share(waves: Array) -> Array:
    """A product of s factors √2 cos is the sum of 2^s waves, each times this."""
    return 0.5 ** (np.count_nonzero(waves, axis=1) / 2)


def system(index: Array, lattices: Sequence[ShiftedLattice], even: bool) -> csc_array:
    """The matrix from the unknowns at `index` to the observations, lattice by lattice."""
    waves = np.cumsum(wave_counts(index)) if even else np.arange(len(index))
    cuts = np.searchsorted(waves, range(BLOCK_WAVES, waves.max(initial=0), BLOCK_WAVES))
    return cast(
        csc_array, hstack([_columns(h, lattices, even) for h in np.split(index, cuts)], "csc")
    )


def _columns(index: Array, lattices: Sequence[ShiftedLattice], even: bool) -> csc_array:
    waves, owner = signed(index) if even else (index, np.arange(len(index)))
    share = _share(waves) if even else np.ones(len(waves))
    width = sum(1 if lattice.shift is None else 2 for lattice in lattices)
    rows, entries = np.empty((len(waves), width), np.int32), np.empty((len(waves), width))
    start = column = 0
    for lattice in lattices:
        N, m = lattice.N, residues(waves, lattice.N, lattice.z)
        if lattice.folds(even):
            at_zero = np.where(share < 1, 2, 1) / 2**0.5  # both h and −h show at m = 0
            parts = [(np.minimum(m, N - m), share * np.where(m == 0, at_zero, 1))]
        elif lattice.shift is None:
            parts = [(m, share)]
        else:  # cas(t + φ) = cos φ cas t + sin φ cas(−t)
            turn = unshift(share, waves, lattice.shift)
            if even:  # each wave but the constant stands for −h too
                turn = np.where(share < 1, (1 - 1j) * turn, turn)
            parts = [(m, np.real(turn)), (-m % N, -np.imag(turn))]
        for row, entry in parts:
            rows[:, column], entries[:, column] = row + start, entry * N**0.5
            column += 1
        start += lattice.size(even)
    pointers = (np.searchsorted(owner, np.arange(len(index) + 1)) * width).astype(np.int32)
    matrix = csc_array((entries.ravel(), rows.ravel(), pointers), (start, len(index)))
    matrix.sum_duplicates()
    return matrix


def as_series(index: Array, t: Array, even: bool) -> tuple[Array, Array]:
    """Frequencies, one of each pair ±h, and the c_h that make the function Re Σ c_h e^(2πi h·x)."""
    if even:
        waves, owner = signed(index)
        share = _share(waves)
        return waves, (t[owner] * np.where(share < 1, 2 * share, 1)).astype(complex)
    signs = leading_signs(index)
    _, first, pair = np.unique(hashes(index) * signs, return_index=True, return_inverse=True)
    return index[first] * signs[first, None], np.bincount(pair, t) - 1j * np.bincount(
        pair, t * signs
    )


def squared(matrix: csc_array) -> csc_array:
    return csc_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)
