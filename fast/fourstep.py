"""A long real FFT, folded into a matrix.

One long FFT falls out of the cache and cannot use SIMD lanes; many short ones do neither. The
spectrum is only multiplied or looked up here, so it never has to be put in order: entry [a, b]
is frequency a + rows·b, and the rows past the middle follow by conjugate symmetry.
"""

import math
import threading
from typing import Any

import numpy as np
import scipy.fft
from flint import fmpz

from .arrays import Array, waves

fft: Any = scipy.fft  # its dispatch decorators hide the return types

BAND_ENTRIES = 1 << 16  # the rows transformed together stay in the cache


def _rows(length: int) -> int:
    """A divisor of `length` that makes the strided first transform short and cheap."""
    divisors = [1]
    for prime, exponent in fmpz(length).factor():
        if prime <= 5:
            divisors = [n * int(prime) ** e for n in divisors for e in range(exponent + 1)]
    return min(divisors, key=lambda n: abs(math.log(4 * n / math.sqrt(length))))


class FourStep:
    def __init__(self, length: int) -> None:
        self.length, self.rows = length, _rows(length)
        self.columns = length // self.rows
        self._own = threading.local()
        height = BAND_ENTRIES // self.columns // 4 * 4 or 4
        self.bands = [slice(top, top + height) for top in range(0, self.rows // 2 + 1, height)]
        # e^(−2πi ab/length), as a product of two small tables
        a, step = np.arange(self.rows // 2 + 1)[:, None], math.isqrt(self.columns) + 1
        coarse = waves(a * np.arange(0, self.columns, step) / -length)
        fine = waves(a * np.arange(step) / -length)
        product = coarse[:, :, None] * fine[:, None, :]
        self.twiddles = product.reshape(len(a), -1)[:, : self.columns]

    def scratch(self, name: str, shape: tuple[int, ...], kind: type = float) -> Array:
        """This thread's array of that name, zero at first. Fresh memory is slow to touch."""
        if not hasattr(self._own, name):
            setattr(self._own, name, np.zeros(shape, kind))
        return getattr(self._own, name)

    def forward(self, x: Array, response: Array | None = None) -> Array:
        """The spectrum of x, in scratch. With `response`, each band goes on through `correlate`."""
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
            spectrum[rows] = band  # free when scipy worked in place
        return spectrum

    def look_up(self, spectrum: Array, frequencies: Array) -> Array:
        """The entries of a spectrum at any integer frequencies."""
        mirrored = 2 * (frequencies % self.rows) > self.rows
        b, a = np.divmod(np.where(mirrored, -frequencies, frequencies) % self.length, self.rows)
        values = spectrum.ravel().take(a * self.columns + b)
        return np.conjugate(values, out=values, where=mirrored)

    def response(self, kernel: Array) -> Array:
        spectrum = self.forward(kernel) / self.length
        return np.conjugate(spectrum, out=spectrum)

    def correlate(self, x: Array, response: Array, lags: Array) -> Array:
        """Σ_i x[i] · kernel[(i + a) mod length] for each a in `lags`, given response(kernel)."""
        # Forward transforms on the way back reverse the index, which a correlation needs anyway.
        folded = self.scratch("folded", (self.rows, self.columns))
        np.fft.irfft(self.forward(x, response), self.rows, axis=0, norm="forward", out=folded)
        row, column = np.divmod(lags, self.columns)
        return folded[-row % self.rows, column]
