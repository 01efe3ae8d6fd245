"""A long real FFT by the four-step method, which arranges the data as a matrix.

One long FFT does not fit in the cache and cannot use SIMD instructions, whereas many short FFTs do
both. The spectrum is only multiplied or looked up here, so it never has to be put in order: entry
[a, b] is frequency a + rows·b. The rows past the middle are not stored, since they follow by
conjugate symmetry.
"""

import math
import threading
from typing import Any

import numpy as np
import scipy.fft
from flint import fmpz

from .arrays import Array, waves

fft: Any = scipy.fft  # its dispatch decorators hide the return types

BAND_ENTRIES = 1 << 16  # the size of a band, the rows that are transformed together in the cache


def _row_count(length: int) -> int:
    """Return the number of rows of the matrix for an FFT of this `length`.

    It is the divisor of `length` nearest in ratio to √length / 4 that has no prime factor above 5.
    That makes the first transform, which is strided, short and cheap.
    """
    divisors = [1]
    for prime, exponent in fmpz(length).factor():
        if prime <= 5:
            divisors = [n * int(prime) ** e for n in divisors for e in range(exponent + 1)]
    return min(divisors, key=lambda n: abs(math.log(4 * n / math.sqrt(length))))


class FourStep:
    """FFTs and cyclic correlations of real vectors of one length. Threads may share it."""

    def __init__(self, length: int) -> None:
        self.length, self.rows = length, _row_count(length)
        self.columns = length // self.rows
        self._per_thread = threading.local()
        height = BAND_ENTRIES // self.columns // 4 * 4 or 4
        self.bands = [slice(top, top + height) for top in range(0, self.rows // 2 + 1, height)]
        # The twiddle factors e^(−2πi ab/length), as a product of two small tables
        a, step = np.arange(self.rows // 2 + 1)[:, None], math.isqrt(self.columns) + 1
        coarse = waves(a * np.arange(0, self.columns, step) / -length)
        fine = waves(a * np.arange(step) / -length)
        product = coarse[:, :, None] * fine[:, None, :]
        self.twiddles = product.reshape(len(a), -1)[:, : self.columns]

    def scratch(self, name: str, shape: tuple[int, ...], kind: type = float) -> Array:
        """Return this thread's work array with the given name, created as zeros on first use.

        Later calls return the same array with its old content, because fresh memory is slow to
        touch.
        """
        if not hasattr(self._per_thread, name):
            setattr(self._per_thread, name, np.zeros(shape, kind))
        return getattr(self._per_thread, name)

    def forward(self, x: Array, response: Array | None = None) -> Array:
        """Return the DFT of the real vector x, as a matrix that the thread's next call overwrites.

        Entry [a, b] is Σ_k x[k] e^(−2πi km/n) at m = a + b·`self.rows`, where n is the length of x.
        Only the rows a ≤ `self.rows`/2 are stored, since the others follow by conjugate symmetry.

        `response` is for `correlate` only, and is a kernel's spectrum from the method `response`.
        The DFT is then multiplied by it, and transformed back along the rows while they are still
        in the cache. That leaves only the transform of the columns to `correlate`.
        """
        spectrum = self.scratch("spectrum", self.twiddles.shape, complex)
        np.fft.rfft(x.reshape(self.rows, self.columns), axis=0, out=spectrum)
        for rows in self.bands:
            band = spectrum[rows]
            band *= self.twiddles[rows]
            band = fft.fft(band, axis=1, overwrite_x=True)
            if response is not None:
                band *= response[rows]
                band = fft.fft(band, axis=1, overwrite_x=True)
                band *= self.twiddles[rows]
            spectrum[rows] = band  # this costs nothing if scipy worked in place
        return spectrum

    def look_up(self, spectrum: Array, frequencies: Array) -> Array:
        """Return the DFT's values at the integers `frequencies`, in the shape of `frequencies`.

        `spectrum` is the matrix that `forward` made. The integers are taken mod the DFT's length.
        """
        mirrored = 2 * (frequencies % self.rows) > self.rows
        b, a = np.divmod(np.where(mirrored, -frequencies, frequencies) % self.length, self.rows)
        values = spectrum.ravel().take(a * self.columns + b)
        return np.conjugate(values, out=values, where=mirrored)

    def response(self, kernel: Array) -> Array:
        """Return the conjugate of the DFT of the real vector `kernel`, divided by its length.

        The result is a new matrix in the layout of `forward`. Pass it to `correlate` for cyclic
        correlations with `kernel`.
        """
        spectrum = self.forward(kernel) / self.length
        return np.conjugate(spectrum, out=spectrum)

    def correlate(self, x: Array, response: Array, lags: Array) -> Array:
        """Return Σ_i x[i] · kernel[(i + a) mod length] for each a in `lags`.

        The argument `response` must be `self.response(kernel)`.
        """
        # Forward transforms on the way back reverse the index, which a correlation needs anyway.
        folded = self.scratch("folded", (self.rows, self.columns))
        np.fft.irfft(self.forward(x, response), self.rows, axis=0, norm="forward", out=folded)
        row, column = np.divmod(lags, self.columns)
        return folded[-row % self.rows, column]
