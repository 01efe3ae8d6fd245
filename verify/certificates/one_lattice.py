"""One generating vector with a small error, built component by component.

A sieve first removes every value that would make a kept frequency alias with a heavy one. The
component is then chosen among the survivors. Nothing here is trusted: a certificate decides.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from ...fast.arrays import Array

BLOCK = 1 << 20  # sums of two residues that are formed at once
AT_ONCE = 4000  # entries of an array at which the work on it outweighs the call
FFT_FROM = 20  # sums for each residue, beyond which a convolution finds them sooner
TRIED, TRIED_LAST = 12, 48  # survivors that are compared; no later component can mend the last
SHARPNESS = 6  # the power of the loads that is summed; it stands for their maximum, but breaks ties


class _Stage(NamedTuple):
    """The rows whose last nonzero entry is in this column, and those that the sieve uses."""

    column: int
    rows: Array
    kept: list[Array]  # by their entry there, from 0: these sets are nested
    heavy: list[Array]


def _splits(k: int, kept: list[int], top: int) -> list[int]:
    """The a for which kept[a] + heavy[k − a] lies in no other such sum, given the sizes."""
    last = min(k, len(kept) - 1)
    return [a for a in range(max(0, k - top), last + 1) if a == last or kept[a] > kept[a + 1]]


def _survivors(kept: list[Array], heavy: list[Array], N: int) -> Array:
    """The z for which no k·z is the sum of a residue in kept[a] and one in heavy[k − a]."""
    candidates, sizes = np.arange(1, N // 2 + 1), list(map(len, kept))
    length = next_fast_len(2 * N, real=True) or 2 * N

    @cache
    def spectrum(of_heavy: bool, a: int) -> Array:
        return np.fft.rfft(np.bincount((heavy if of_heavy else kept)[a], minlength=length))

    for k in range(1, len(kept) + len(heavy) - 1):
        sums, products = np.zeros(2 * N, bool), []
        for a in _splits(k, sizes, len(heavy) - 1):
            few, many = kept[a][2 * kept[a] <= N], heavy[k - a]  # both sets are symmetric
            if len(few) * len(many) > FFT_FROM * N:
                products.append(spectrum(False, a) * spectrum(True, k - a))
                continue
            for start in range(0, len(few), step := max(1, BLOCK // len(many))):
                sums[few[start : start + step, None] + many] = True
        if products:
            sums |= np.fft.irfft(np.sum(products, axis=0), length)[: 2 * N] > 0.5
        t = candidates * k % N
        candidates = candidates[~(sums[t] | sums[t + N] | sums[N - t] | sums[-t])]
        if not len(candidates):
            break
    return candidates


def _second_survivors(widths: Array, N: int) -> Array:
    """The same after the first component 1, where those sums fill the interval ±widths[k − 1]."""
    candidates, done = np.arange(1, N // 2 + 1), 0
    while len(candidates) and done < len(widths):
        width = widths[done : done + 1 + AT_ONCE // len(candidates), None]
        k = np.arange(done + 1, done + len(width) + 1)[:, None]
        candidates = candidates[((candidates * k + width) % N > 2 * width).all(axis=0)]
        done += len(width)
    return candidates


class Builder:
    """For a list whose first `size` frequencies are kept. The others put burdens on their aliases.

    The load of a kept frequency is the sum of those. With `bounded`, each load must stay below a
    limit of at most 1. Otherwise their total is made small.
    """

    def __init__(self, frequencies: Array, size: int, burdens: Array, bounded: bool) -> None:
        self.frequencies, self.size, self.burdens = frequencies, size, burdens
        self.bounded = bounded
        heavy = size + int(np.count_nonzero(burdens > 1)) * bounded  # they come first
        order = np.argsort(-frequencies.max(axis=0), kind="stable")
        last = np.zeros(len(frequencies), np.int64)
        for place, column in enumerate(order):
            last[frequencies[:, column] != 0] = place

        def by_entry(place: int, count: int) -> list[Array]:
            entries = frequencies[:count, order[place]]
            own = np.flatnonzero((last[:count] <= place) & (entries >= 0))
            own = own[np.argsort(entries[own], kind="stable")]
            return np.split(own, np.flatnonzero(np.diff(entries[own])) + 1)

        self.first, self.on_axis = int(order[0]), np.flatnonzero(last == 0)
        self.span = sum(int(frequencies[:count, self.first].max()) for count in (size, heavy))
        self.stages = [
            _Stage(int(column), rows, by_entry(place, size), by_entry(place, heavy))
            for place, column in enumerate(order)
            if place and len(rows := np.flatnonzero(last == place))
        ]
        self.widths = self._widths(self.stages[0]) if self.stages else np.zeros(0)

    @staticmethod
    def _widths(stage: _Stage) -> Array:
        kept, heavy = (np.array([len(x) // 2 for x in sets]) for sets in (stage.kept, stage.heavy))
        widths = np.zeros(len(kept) + len(heavy) - 1, np.int64)
        for a, reach in enumerate(kept):
            np.maximum(widths[a : a + len(heavy)], reach + heavy, out=widths[a : a + len(heavy)])
        return widths[1:]

    def vector(self, N: int, limit: float, compact: bool, rng: np.random.Generator) -> Array | None:
        """An array (1, d). `compact` prefers the least components, whose sums overlap the most."""
        if self.span >= N:
            return None
        z = rng.integers(1, N, self.frequencies.shape[1])  # for the columns that no row uses
        z[self.first], placed = 1, self.on_axis
        classes = self.frequencies[:, self.first] % N
        loads = np.bincount(classes[placed], self.burdens[placed], N)
        for stage in self.stages:
            if stage is self.stages[0]:
                survivors = _second_survivors(self.widths, N)
            else:
                sets = ([classes[rows] for rows in sets] for sets in (stage.kept, stage.heavy))
                survivors = _survivors(next(sets), next(sets), N)
            final = stage is self.stages[-1]
            tried = survivors if compact and not final else rng.permutation(survivors)
            own, entries = placed[placed < self.size], self.frequencies[:, stage.column]
            base, steps, new = classes[stage.rows], entries[stage.rows], stage.rows < self.size
            best, least = None, np.inf
            for c in itertools.islice(tried, TRIED_LAST if final or compact else TRIED):
                moved = (base + steps * c) % N
                more = loads + np.bincount(moved, self.burdens[stage.rows], N)
                on_kept = more[np.concatenate([classes[own], moved[new]])]
                score = (on_kept ** (SHARPNESS if self.bounded else 1)).sum()
                if score < least and (on_kept.max() <= limit or not self.bounded):
                    best, least = (c, more), score
                    if compact and not final:
                        break
            if best is None:
                return None
            z[stage.column], loads = best
            used = np.flatnonzero(entries)
            classes[used] = (classes[used] + entries[used] * z[stage.column]) % N
            placed = np.concatenate([placed, stage.rows])
        return z[None]
