"""One generating vector with a small error, built component by component.

A sieve first removes every value that would make a kept frequency alias with a heavy one. The
component is then chosen among the survivors. Nothing here is trusted: a certificate decides.
"""

import itertools
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from ...fast.arrays import Array

BLOCK = 1 << 20  # sums of two residues that are formed at once
FFT_FROM = 20  # sums for each residue, beyond which a convolution finds them sooner
TRIED, TRIED_LAST = 12, 48  # survivors that are compared; no later component can mend the last
REMEMBERED = 16  # sizes N whose first sieve is kept; a search at small sizes returns to few
SHARPNESS = 6  # the power of the loads that is summed; it stands for their maximum, but breaks ties


class _Stage(NamedTuple):
    """The rows whose last nonzero entry is in this column, and those that the sieve uses."""

    column: int
    rows: Array
    kept: list[Array]  # by their entry there, from 0: these sets are nested
    heavy: list[Array]
    splits: list[list[int]]


def _splits(kept: list[Array], heavy: list[Array]) -> list[list[int]]:
    """For each k from 1, the a for which kept[a] + heavy[k − a] lies in no other such sum."""
    corners = [a for a in range(len(kept) - 1) if len(kept[a]) > len(kept[a + 1])]
    splits = []
    for k in range(1, len(kept) + len(heavy) - 1):
        last = min(k, len(kept) - 1)
        splits.append([*(a for a in corners if k - len(heavy) < a < last), last])
    return splits


def _survivors(stage: _Stage, classes: Array, N: int) -> Array:
    """The z for which no k·z is the sum of a residue in kept[a] and one in heavy[k − a]."""
    kept, heavy = ([classes[rows] for rows in sets] for sets in (stage.kept, stage.heavy))
    halves = [residues[2 * residues <= N, None] for residues in kept]  # all sets are symmetric
    candidates, length = np.arange(1, N // 2 + 1), next_fast_len(2 * N, real=True) or 2 * N

    @cache
    def spectrum(of_heavy: bool, a: int) -> Array:
        return np.fft.rfft(np.bincount((heavy if of_heavy else kept)[a], minlength=length))

    for k, splits in enumerate(stage.splits, 1):
        sums, products = np.zeros(2 * N, bool), []
        for a in splits:
            few, many = halves[a], heavy[k - a]
            if (pairs := len(few) * len(many)) > FFT_FROM * N:
                products.append(spectrum(False, a) * spectrum(True, k - a))
                continue
            for block in np.array_split(few, pairs // BLOCK + 1) if pairs > BLOCK else [few]:
                sums[block + many] = True
        if products:
            sums |= np.fft.irfft(np.sum(products, axis=0), length)[: 2 * N] > 0.5
        sums, t = sums[:N] | sums[N:], candidates * k % N
        candidates = candidates[~(sums[t] | sums[-t])]
        if not len(candidates):
            break
    return candidates


def _second_survivors(widths: Array, N: int) -> Array:
    """The same after the first component 1, where those sums fill the interval ±widths[k − 1]."""
    k = np.arange(1, len(widths) + 1)
    if (widths >= N // (k + 1)).any():  # by pigeonhole; it also keeps the intervals below few
        return np.zeros(0, np.int64)
    counts = k // 2 + 1  # each multiple j·N rules out the z with |k·z − j·N| ≤ width
    centres = N * (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))
    k, widths, top = np.repeat(k, counts), np.repeat(widths, counts), N // 2 + 1
    starts = np.clip(-((widths - centres) // k), 0, top)
    ends = np.minimum((centres + widths) // k + 1, top)
    covers = np.cumsum(
        np.bincount(starts, minlength=top + 1) - np.bincount(ends, minlength=top + 1)
    )
    return 1 + np.flatnonzero(covers[1:top] == 0)


class Builder:
    """For a list whose first `size` frequencies are kept. The others put burdens on their aliases.

    The load of a kept frequency is the sum of those. With `bounded`, each load must stay below a
    limit of at most 1. Otherwise their total is made small.
    """

    def __init__(self, frequencies: Array, size: int, burdens: Array, bounded: bool) -> None:
        self.frequencies, self.size, self.burdens = frequencies, size, burdens
        self.bounded, self.dead_ends = bounded, set[tuple[int, float]]()
        heavy = size + int(np.count_nonzero(burdens > 1)) * bounded  # they come first
        order = np.argsort(-frequencies.max(axis=0), kind="stable")
        last = np.zeros(len(frequencies), np.int64)
        for place, column in enumerate(order):
            last[frequencies[:, column] != 0] = place

        def by_entry(place: int, count: int) -> list[Array]:
            entries = frequencies[:count, order[place]]
            own = np.flatnonzero((last[:count] <= place) & (entries >= 0))
            own = own[np.argsort(entries[own], kind="stable")]
            ends = np.cumsum(np.bincount(entries[own])).tolist()
            return [own[start:end] for start, end in itertools.pairwise([0, *ends])]

        self.first, self.on_axis = int(order[0]), np.flatnonzero(last == 0)
        self.span = sum(int(frequencies[:count, self.first].max()) for count in (size, heavy))
        self.stages = []
        for place, column in enumerate(order):
            if place and len(rows := np.flatnonzero(last == place)):
                sets = by_entry(place, size), by_entry(place, heavy)
                splits = _splits(*sets) if self.stages else []  # the first has its widths
                self.stages.append(_Stage(int(column), rows, *sets, splits))
        widths = self._widths(self.stages[0]) if self.stages else np.zeros(0)
        self._second = lru_cache(REMEMBERED)(partial(_second_survivors, widths))

    @staticmethod
    def _widths(stage: _Stage) -> Array:
        kept, heavy = (np.array([len(x) // 2 for x in sets]) for sets in (stage.kept, stage.heavy))
        widths = np.zeros(len(kept) + len(heavy) - 1, np.int64)
        for a, reach in enumerate(kept):
            np.maximum(widths[a : a + len(heavy)], reach + heavy, out=widths[a : a + len(heavy)])
        return widths[1:]

    def vector(self, N: int, limit: float, compact: bool, rng: np.random.Generator) -> Array | None:
        """An array (1, d). `compact` prefers the least components, whose sums overlap the most."""
        if self.span >= N or (compact and (N, limit) in self.dead_ends):
            return None
        z = rng.integers(1, N, self.frequencies.shape[1])  # for the columns that no row uses
        z[self.first], placed = 1, self.on_axis
        classes = self.frequencies[:, self.first] % N
        loads = np.bincount(classes[placed], self.burdens[placed], N)
        for stage in self.stages:
            if stage is self.stages[0]:
                survivors = self._second(N)
            else:
                survivors = _survivors(stage, classes, N)
            final = stage is self.stages[-1]
            tried = survivors if compact and not final else rng.permutation(survivors)
            entries, burdens = self.frequencies[:, stage.column], self.burdens[stage.rows]
            base, steps = classes[stage.rows], entries[stage.rows]
            own, new = classes[placed[placed < self.size]], np.searchsorted(stage.rows, self.size)
            best, least = None, np.inf
            for c in itertools.islice(tried, TRIED_LAST if final or compact else TRIED):
                moved = (base + steps * c) % N
                more = loads + np.bincount(moved, burdens, N)
                on_kept = more[np.concatenate([own, moved[:new]])]
                if self.bounded and on_kept.max() > limit:
                    continue
                if (score := (on_kept ** (SHARPNESS if self.bounded else 1)).sum()) < least:
                    best, least = (c, more), score
                    if compact and not final:
                        break
            if best is None:
                if compact and not (final and len(survivors) > TRIED_LAST):  # chance had no part
                    self.dead_ends.add((N, limit))
                return None
            z[stage.column], loads = best
            used = np.flatnonzero(entries)
            classes[used] = (classes[used] + entries[used] * z[stage.column]) % N
            placed = np.concatenate([placed, stage.rows])
        return z[None]
