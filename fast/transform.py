"""Three algorithms for the DFT (1/N) Σ_k f_k e^(−2πi km/N) of real samples at a few residues m.

Each algorithm, or route, takes the samples in an order of its own, and makes the lattice points in
that order. `transform_for` chooses the route for a given N.
"""

import math
import threading
from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpz
from scipy.special import i0e

from ..reference.inputs import is_odd_prime
from .arrays import Array, waves
from .fourstep import FourStep, fft

# From (start, stop) to the points at those positions of the transform's order, in shape (d, n).
Coordinates = Callable[[int, int], Array]

MAX_MODULUS = 1 << 24
MAX_BLOCK = 1 << 15  # the most points that are handed to f at once
LARGEST_CHEAP_FACTOR = 31


def _once(make: Callable[[], Array]) -> Callable[[], Array]:
    """Return a function that calls `make` on first use, and returns that same array ever after.

    It is thread-safe. While the first thread that asks computes the array, other threads can sample
    f.
    """
    lock, pending, made = threading.Lock(), [make], []

    def result() -> Array:
        with lock:
            if pending:
                made.append(pending[0]())
                pending.clear()  # releases what `make` holds
        return made[0]

    return result


class Direct:
    """The route for an N with small prime factors: one real FFT, with k in its natural order."""

    route = "direct"

    def __init__(self, N: int) -> None:
        self.N = N
        # On the other routes, this returns the table by which `spectrum` multiplies.
        self.weights = lambda: np.empty(0)

    def coordinates(self, z: Array, size: int) -> Coordinates:
        """Return a function from (start, stop) to the points kz/N mod 1 with start ≤ k < stop.

        That function gives at most `size` points at a time, in shape (d, stop − start).
        """
        N = self.N
        first = (np.outer(z, np.arange(min(size, N))) % N).astype(np.uint32)

        def block(start: int, stop: int) -> Array:
            sums = first[:, : stop - start] + (z * start % N).astype(np.uint32)[:, None]
            # This reduces mod N: for a sum below N, the unsigned difference wraps round.
            return np.minimum(sums, sums - N, out=sums) / N

        return block

    def arrange(self, samples: Array) -> Array:
        """Return `samples` unchanged, since this algorithm takes them in the natural order of k."""
        return samples

    def spectrum(self, samples: Array, residues: Array) -> Array:
        """Return the DFT of the real `samples`, divided by N, at each of the `residues`."""
        mirrored = 2 * residues > self.N
        values = fft.rfft(samples)[np.where(mirrored, self.N - residues, residues)]
        return np.where(mirrored, values.conj(), values) / self.N


class Oversampled(Direct):
    """The route for any N: a type-2 non-uniform FFT with a Kaiser–Bessel window and kernel.

    The samples are divided by the window and transformed at a fast length M ≥ 2N. Frequency m/N
    is then interpolated from the nearest 2·REACH multiples of 1/M, to rounding error.
    """

    route = "nufft"
    REACH = 8
    BETA = 1.5 * math.pi * REACH
    CHUNK = 1 << 12

    def __init__(self, N: int) -> None:
        super().__init__(N)
        self.long = FourStep(256 * fft.next_fast_len(-(-N // 128), real=True))
        self.weights = _once(partial(self._inverse_window, N, self.long.length))

    @classmethod
    def _inverse_window(cls, N: int, M: int) -> Array:
        """Return the factors by which sample ±k is multiplied before the FFT of length M.

        They are the reciprocals of the Kaiser–Bessel window at k = 0, …, N // 2, and include the
        normalisation 1/N.
        """
        squares = (2 * np.pi * cls.REACH / M * np.arange(N // 2 + 1)) ** 2
        argument = np.sqrt(cls.BETA**2 - squares)
        # Window and kernel are both scaled by e^(−β), in a form that does not cancel.
        window = i0e(argument) * np.exp(-squares / (cls.BETA + argument))
        return 1 / (2 * np.pi * cls.REACH * N * window)

    def _kernel(self, offsets: Array) -> Array:
        """Return the Kaiser–Bessel interpolation weight for each of the `offsets`.

        An offset is a distance in steps of the oversampled frequency grid, at most REACH = 8 in
        size. Its weight is 2 e^(−β) sinh(βr)/r, with r = √(1 − (offset/REACH)²) and β = 12π.
        """
        squares = (offsets / self.REACH) ** 2
        root = np.sqrt(1 - squares) + 1e-300
        return np.exp(-self.BETA * squares / (1 + root)) * np.expm1(-2 * self.BETA * root) / -root

    def spectrum(self, samples: Array, residues: Array) -> Array:
        N, M, half, weights = self.N, self.long.length, self.N // 2, self.weights()
        padded = self.long.scratch("padded", (M,))  # k runs from −N/2 to N/2; the rest stays 0
        np.multiply(samples[: N - half], weights[: N - half], out=padded[: N - half])
        np.multiply(samples[N - half :], weights[:0:-1], out=padded[M - half :])
        spectrum = self.long.forward(padded)
        taps = np.arange(1 - self.REACH, self.REACH + 1)
        values = np.empty(len(residues), complex)
        for start in range(0, len(residues), self.CHUNK):
            nearest, rest = np.divmod(residues[start : start + self.CHUNK, None] * M, N)
            terms = self.long.look_up(spectrum, nearest + taps)
            terms *= self._kernel(taps - rest / N)
            values[start : start + self.CHUNK] = terms.sum(axis=1)
        return values


class Rader:
    """The route for a prime N where N − 1 has small prime factors: Rader's algorithm.

    Position i holds the point k = g^i mod N, for a primitive root g, and the origin comes last.
    Each coordinate of the points is then a rotation of one table, that of (g^i mod N)/N. The
    Hartley transform is one real cyclic correlation with cos 2πt + sin 2πt at the entries t of that
    table.
    """

    route = "rader"

    def __init__(self, N: int) -> None:
        self.N, n = N, N - 1
        primes = [int(p) for p, _ in fmpz(n).factor()]
        root = next(g for g in range(2, N) if all(pow(g, n // p, N) != 1 for p in primes))
        self.logs = np.zeros(N, np.int32)  # discrete logarithms: logs[g^i mod N] = i
        self.table, kernel = np.empty(n + MAX_BLOCK), np.empty(n)
        size = min(n // 2, MAX_BLOCK // 2)
        powers = _powers(root, size, N)
        coarse, fine = waves(np.arange(0, N, 4096) / N), waves(np.arange(4096) / N)
        for start in range(0, n // 2, size):  # g^(n/2) = −1 gives the second half
            k = powers[: n // 2 - start] * pow(root, start, N)
            k -= k // N * N  # numpy vectorises // by a scalar, but not %
            wave = coarse[k >> 12] * fine[k & 4095]
            for first, values, sign in ((start, k, 1), (start + n // 2, N - k, -1)):
                span = slice(first, first + len(k))
                self.logs[values] = np.arange(span.start, span.stop, dtype=np.int32)
                self.table[span] = values / N
                kernel[span] = np.real(wave) + sign * np.imag(wave)
        self.table[n:] = np.resize(self.table[: min(n, MAX_BLOCK)], MAX_BLOCK)
        self.long = FourStep(n)
        self.weights = _once(partial(self.long.response, kernel))

    def coordinates(self, z: Array, size: int) -> Coordinates:
        """Return a function from (start, stop) to the lattice points at those positions.

        Position i < N − 1 holds the point kz/N mod 1 with k = g^i, for a primitive root g mod N.
        Position N − 1 holds the origin. The function gives the positions start ≤ i < stop, at most
        `size` at a time, in shape (d, stop − start).
        """
        windows = np.lib.stride_tricks.sliding_window_view(self.table, size)
        logs, zeros = self.logs[z], np.flatnonzero(z == 0)

        def block(start: int, stop: int) -> Array:
            rows = windows[(logs + start) % (self.N - 1), : stop - start]
            rows[zeros] = 0.0
            if stop == self.N:
                rows[:, -1] = 0.0
            return rows

        return block

    def arrange(self, samples: Array) -> Array:
        """Return `samples`, given for k = 0, …, N − 1, in the order k = g⁰, g¹, …, g^(N−2), 0.

        g is the primitive root mod N that Rader's algorithm uses.
        """
        arranged = np.empty_like(samples)
        arranged[self.logs[1:]], arranged[-1] = samples[1:], samples[0]
        return arranged

    def spectrum(self, samples: Array, residues: Array) -> Array:
        """Return the DFT of the real `samples`, divided by N, at each of the `residues`.

        The samples must be in the order k = g⁰, g¹, …, g^(N−2), 0, for the primitive root g, as
        `arrange` gives them.
        """
        lags = self.logs[np.stack([residues, -residues % self.N])]
        plus, minus = self.long.correlate(samples[:-1], self.weights(), lags)
        values = samples[-1] + (plus + minus) / 2 - 0.5j * (plus - minus)
        return np.where(residues, values, samples.sum()) / self.N


Transform = Direct | Rader


def _powers(g: int, count: int, N: int) -> Array:
    """Return g^i mod N for i = 0, …, count − 1."""
    step = math.isqrt(count) + 1
    fine = [pow(g, i, N) for i in range(step)]
    coarse = [pow(g, i, N) for i in range(0, count, step)]
    return np.outer(coarse, fine).ravel()[:count] % N


def _has_small_factors(n: int) -> bool:
    """Return whether n has no prime factor above LARGEST_CHEAP_FACTOR = 31, so its FFT is fast."""
    return all(prime <= LARGEST_CHEAP_FACTOR for prime, _ in fmpz(n).factor())


def transform_for(N: int) -> Transform:
    """Return an object that computes DFTs of length N, by the algorithm that suits N.

    That is Rader's algorithm if N is an odd prime and N − 1 has no prime factor above 31. Otherwise
    it is a direct FFT if N has no prime factor above 31, and else a non-uniform FFT.
    """
    if is_odd_prime(N) and _has_small_factors(N - 1):
        return Rader(N)
    return Direct(N) if _has_small_factors(N) else Oversampled(N)
