"""The sparse linear system from Fourier coefficients to Hartley transforms on several lattices.

With cas t = cos t + sin t, a real f is Σ t_h cas(2π h·x). The t_h are the unknowns. The
observations are the Hartley transforms of the samples on each lattice. Without a shift, entry m of
that transform is √N times the sum of t_h over h·z ≡ m. So the system is real and sparse, and needs
no further FFT.

Under the tent or cosine map, f is even in each coordinate, which the argument `even` signals. The
unknown t_h then multiplies the product of √2 cos(2π h_j x_j) over the h_j ≠ 0, with h ≥ 0. A wave
is a single term e^(2πi h·x).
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
    """The rank-1 lattice with the points (kz/N + shift) mod 1. A shift of None means 0."""

    N: int
    z: Array
    shift: Array | None = None

    def folds(self, even: bool) -> bool:
        """Return whether only the points k ≤ N/2 need to be sampled.

        That is so if f is `even` and the lattice has no shift, since f then has the same value at
        the points k and N − k.
        """
        return even and self.shift is None

    def size(self, even: bool) -> int:
        """Return the number of samples: N, or N // 2 + 1 if f is `even` and there is no shift."""
        return self.N // 2 + 1 if self.folds(even) else self.N


def hartley(lattice: ShiftedLattice, values: Array, even: bool) -> Array:
    """Return the Hartley transform Σ_k values[k] (cos + sin)(2π km/N) / √N for m = 0, …, N − 1.

    The transform is orthogonal and its own inverse. If f is `even` in each coordinate and `lattice`
    has no shift, the entries k and N − k are equal. Then `values` and the result hold only the
    entries up to N/2, and entry 0 of each is divided by √2. That keeps the shorter transform
    orthogonal, since each other entry stands for two.
    """
    N, folded = lattice.N, lattice.folds(even)
    whole = np.r_[2**0.5 * values[0], values[1:], values[:0:-1]] if folded else values
    half = cast(Array, rfft(whole, norm="ortho"))
    if folded:
        return np.r_[half[0].real / 2**0.5, half[1:].real]
    return np.concatenate([half.real - half.imag, (half.real + half.imag)[(N - 1) // 2 : 0 : -1]])


def hashes(rows: Array) -> Array:
    """Return a 64-bit hash of each row of integers, which serves to find equal rows quickly.

    The hash is linear: that of a sum of rows is the sum of their hashes, mod 2⁶⁴.
    """
    salt = np.random.default_rng(0).integers(2**63, size=rows.shape[1])
    return np.einsum("ij,j->i", rows, salt)


def leading_signs(index: Array) -> Array:
    """Return the sign of the first non-zero entry of each row of `index`, or 0 for a zero row."""
    return np.sign(index[np.arange(len(index)), (index != 0).argmax(axis=1)])


def ranks(counts: Array) -> tuple[Array, Array]:
    """Return two arrays that list the pairs (i, k) with 0 ≤ k < counts[i]: the i, and the k.

    For the counts [2, 0, 1], they are [0, 0, 2] and [0, 1, 0].
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def wave_counts(index: Array) -> Array:
    """Return for each row h the number of pairs ±g of frequencies in ∏ cos(2π h_j x_j).

    That is 2^(s−1) if h has s ≥ 1 non-zero entries, and 1 for h = 0.
    """
    return 1 << np.maximum(np.count_nonzero(index, axis=1) - 1, 0)


def signed(index: Array) -> tuple[Array, Array]:
    """Return the rows h ≥ 0 of `index` with all choices of signs, and each one's row in `index`.

    The first non-zero entry stays positive, so the first array has one row for each pair ±g with
    |g_j| = h_j. The second array does not decrease.
    """
    owner, bits = ranks(wave_counts(index))
    bits *= 2
    result = np.empty((len(owner), index.shape[1]), index.dtype, order="F")
    for j, column in enumerate(index.T):
        result[:, j] = column[owner]
        rows = np.flatnonzero(result[:, j])
        result[rows, j] *= 1 - 2 * (bits[rows] & 1)
        bits[rows] >>= 1
    return result, owner


def _amplitudes(waves: Array) -> Array:
    """Return 2^(−s/2) for each row of `waves`, where s is its number of non-zero entries.

    A product of s factors √2 cos is the sum of 2^s complex exponentials, each with this amplitude.
    """
    return 0.5 ** (np.count_nonzero(waves, axis=1) / 2)


def system(index: Array, lattices: Sequence[ShiftedLattice], even: bool) -> csc_array:
    """Return the matrix from a series' real coefficients to the Hartley transforms of its samples.

    It has a column for each row h of `index`. It has a block of rows for each of the `lattices`,
    laid out and scaled like the result of `hartley`. The basis function for h is
    cos(2π h·x) + sin(2π h·x). If `even`, it is the product of √2 cos(2π h_j x_j) over the h_j ≠ 0.
    """
    waves = np.cumsum(wave_counts(index)) if even else np.arange(len(index))
    cuts = np.searchsorted(waves, range(BLOCK_WAVES, waves.max(initial=0), BLOCK_WAVES))
    return cast(
        csc_array, hstack([_columns(h, lattices, even) for h in np.split(index, cuts)], "csc")
    )


def _columns(index: Array, lattices: Sequence[ShiftedLattice], even: bool) -> csc_array:
    """Return the matrix of `system` for the frequencies `index`, built in one piece.

    Column i holds the Hartley transforms, lattice by lattice, of the samples of the basis function
    for h = `index[i]`. That is cos(2π h·x) + sin(2π h·x), or if `even` the product of
    √2 cos(2π h_j x_j) over the h_j ≠ 0.
    """
    waves, owner = signed(index) if even else (index, np.arange(len(index)))
    amplitude = _amplitudes(waves) if even else np.ones(len(waves))
    width = sum(1 if lattice.shift is None else 2 for lattice in lattices)
    rows, entries = np.empty((len(waves), width), np.int32), np.empty((len(waves), width))
    start = column = 0
    for lattice in lattices:
        N, m = lattice.N, residues(waves, lattice.N, lattice.z)
        if lattice.folds(even):
            at_zero = np.where(amplitude < 1, 2, 1) / 2**0.5  # both h and −h show at m = 0
            parts = [(np.minimum(m, N - m), amplitude * np.where(m == 0, at_zero, 1))]
        elif lattice.shift is None:
            parts = [(m, amplitude)]
        else:  # cas(t + φ) = cos φ cas t + sin φ cas(−t)
            phased = unshift(amplitude, waves, lattice.shift)
            if even:  # each wave but the constant stands for −h too
                phased = np.where(amplitude < 1, (1 - 1j) * phased, phased)
            parts = [(m, np.real(phased)), (-m % N, -np.imag(phased))]
        for row, entry in parts:
            rows[:, column], entries[:, column] = row + start, entry * N**0.5
            column += 1
        start += lattice.size(even)
    pointers = (np.searchsorted(owner, np.arange(len(index) + 1)) * width).astype(np.int32)
    matrix = csc_array((entries.ravel(), rows.ravel(), pointers), (start, len(index)))
    matrix.sum_duplicates()
    return matrix


def as_series(index: Array, t: Array, even: bool) -> tuple[Array, Array]:
    """Return the function with the real coefficients t as a series Re Σ c_h e^(2πi h·x).

    `t[i]` multiplies cos(2π h·x) + sin(2π h·x) for h = `index[i]`, or if `even` the product of
    √2 cos(2π h_j x_j) over the h_j ≠ 0. The result is two arrays: the frequencies as rows, with one
    of each pair ±h, and their complex coefficients c_h.
    """
    if even:
        waves, owner = signed(index)
        amplitude = _amplitudes(waves)
        return waves, (t[owner] * np.where(amplitude < 1, 2 * amplitude, 1)).astype(complex)
    signs = leading_signs(index)
    _, first, pair = np.unique(hashes(index) * signs, return_index=True, return_inverse=True)
    coefficients = np.bincount(pair, t) - 1j * np.bincount(pair, t * signs)
    return index[first] * signs[first, None], coefficients


def squared(matrix: csc_array) -> csc_array:
    """Return the sparse matrix whose entries are the squares of those of `matrix`."""
    return csc_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)
