"""One generating vector with a small error, built component by component.

The frequencies of the index set are *kept*. Each other listed frequency puts a *load* on the kept
frequency with which it aliases, and is *heavy* if its load alone is too large. For each component,
a sieve removes every value that would make a kept frequency alias with a kept or a heavy one. The
component is then the surviving value with the least total load, among a few random ones.
"""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.fft import next_fast_len

from ....fast.arrays import Array

BLOCK = 1 << 20  # sums of two residues that are formed at once
FFT_FROM = 20  # sums for each residue, beyond which a convolution finds them sooner
TRIED = 24  # surviving values that are compared for each component; more gain under 1%


class _Stage(NamedTuple):
    """What the choice of one component needs. Earlier stages have fixed the other components.

    `rows` are the frequencies whose residues become final at this stage. `kept[a]` holds the kept
    frequencies that have the entry a in this column, and 0 in all later columns. Without that
    entry, each of these sets contains the next. `heavy` is the same for the kept and heavy ones.
    """

    column: int
    rows: Array
    kept: list[Array]
    heavy: list[Array]
    splits: list[list[int]]


def _splits(kept: list[Array], heavy: list[Array]) -> list[list[int]]:
    """Return lists whose entry k − 1 has the a that the sieve must test for the difference k ≥ 1.

    `kept[a]` has the frequencies of the index set whose entry in the current coordinate is a.
    `heavy[a]` has these, and the outside frequencies with that entry that must not alias with the
    index set. An a is left out if, in the earlier coordinates, the sumset kept[a] + heavy[k − a]
    lies within that of another a.
    """
    corners = [a for a in range(len(kept) - 1) if len(kept[a]) > len(kept[a + 1])]
    splits = []
    for k in range(1, len(kept) + len(heavy) - 1):
        last = min(k, len(kept) - 1)
        splits.append([*(a for a in corners if k - len(heavy) < a < last), last])
    return splits


def _survivors(stage: _Stage, classes: Array, N: int) -> Array:
    """Return the values c in [1, N/2] for this stage's component of z that cause no fatal aliasing.

    Aliasing is fatal between a frequency of the index set (`stage.kept`) and any other frequency in
    `stage.heavy`. Both are grouped by their entry in this coordinate. `classes` has each
    frequency's residue under the earlier components. So c fails if, for some k ≥ 1, ±k·c is the sum
    of a residue in kept[a] and a residue in heavy[k − a], mod N.
    """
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
            pairs = len(few) * len(many)
            if pairs > FFT_FROM * N:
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
    """Return the c in [1, N/2] for which no k·c lies within widths[k − 1] of a multiple of N.

    Here 1 ≤ k ≤ len(widths). With the first component of z equal to 1, these are the values of the
    second component that avoid the forbidden dual vectors (h₁, k) with |h₁| ≤ widths[k − 1].
    """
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
    """Builds vectors for a list of frequencies whose first `size` are kept.

    `loads` has each frequency's load, which is 0 for the kept ones and then decreases. With
    `bounded`, the total load on each kept frequency must stay below a limit of at most 1.
    """

    def __init__(self, frequencies: Array, size: int, loads: Array, bounded: bool) -> None:
        self.frequencies, self.size, self.loads, self.bounded = frequencies, size, loads, bounded
        heavy = size + int(np.count_nonzero(loads > 1)) * bounded
        order = np.argsort(-frequencies.max(axis=0), kind="stable")
        last = np.zeros(len(frequencies), np.int64)
        for place, column in enumerate(order):
            last[frequencies[:, column] != 0] = place

        def by_entry(place: int, count: int) -> list[Array]:
            """Return a list whose entry a has the numbers of the rows with a in one coordinate.

            The coordinate is `order[place]`. Only the first `count` frequencies are taken, and of
            these only the ones that are 0 in all coordinates later in `order`.
            """
            entries = frequencies[:count, order[place]]
            own = np.flatnonzero((last[:count] <= place) & (entries >= 0))
            own = own[np.argsort(entries[own], kind="stable")]
            ends = np.cumsum(np.bincount(entries[own])).tolist()
            return [own[start:end] for start, end in itertools.pairwise([0, *ends])]

        self.first, self.on_axis = int(order[0]), np.flatnonzero(last == 0)
        self.span = sum(int(frequencies[:count, self.first].max()) for count in (size, heavy))
        self.stages = []
        for place, column in enumerate(order):
            rows = np.flatnonzero(last == place)
            if place and len(rows):
                sets = by_entry(place, size), by_entry(place, heavy)
                splits = _splits(*sets) if self.stages else []  # the first stage uses `widths`
                self.stages.append(_Stage(int(column), rows, *sets, splits))
        self.widths = self._widths(self.stages[0]) if self.stages else np.zeros(0)

    @staticmethod
    def _widths(stage: _Stage) -> Array:
        """Return an array whose entry k − 1 is the largest |h₁| of a forbidden dual vector (h₁, k).

        The entries are those of the two coordinates that are built first, and `stage` is that of
        the second. A forbidden vector is the difference of a frequency of the index set and a
        frequency that must not alias with it.
        """
        kept, heavy = (np.array([len(x) // 2 for x in sets]) for sets in (stage.kept, stage.heavy))
        widths = np.zeros(len(kept) + len(heavy) - 1, np.int64)
        for a, reach in enumerate(kept):
            np.maximum(widths[a : a + len(heavy)], reach + heavy, out=widths[a : a + len(heavy)])
        return widths[1:]

    def vector(self, N: int, limit: float, rng: np.random.Generator) -> Array | None:
        """Return a generating vector mod N, of shape (1, d), that keeps the index set alias-free.

        Each other frequency adds its entry of `self.loads` to the frequency of the index set with
        which it aliases, and the vector keeps these totals small. If `self.bounded`, no total may
        exceed `limit`. Return None if some component has no admissible value.
        """
        if self.span >= N:
            return None
        z = rng.integers(1, N, self.frequencies.shape[1])  # for the columns that no row uses
        z[self.first], placed = 1, self.on_axis
        classes = self.frequencies[:, self.first] % N
        totals = np.bincount(classes[placed], self.loads[placed], N)  # the load on each residue
        for stage in self.stages:
            if stage is self.stages[0]:
                survivors = _second_survivors(self.widths, N)
            else:
                survivors = _survivors(stage, classes, N)
            entries, new_loads = self.frequencies[:, stage.column], self.loads[stage.rows]
            old_classes, new_entries = classes[stage.rows], entries[stage.rows]
            kept_classes = classes[placed[placed < self.size]]
            newly_kept = np.searchsorted(stage.rows, self.size)
            best, least_load = None, np.inf
            for value in rng.permutation(survivors)[:TRIED]:
                new_classes = (old_classes + new_entries * value) % N
                new_totals = totals + np.bincount(new_classes, new_loads, N)
                on_kept = new_totals[np.concatenate([kept_classes, new_classes[:newly_kept]])]
                is_allowed = not self.bounded or on_kept.max() <= limit
                if is_allowed and on_kept.sum() < least_load:
                    best, least_load = (value, new_totals), on_kept.sum()
            if best is None:
                return None
            z[stage.column], totals = best
            used = np.flatnonzero(entries)
            classes[used] = (classes[used] + entries[used] * z[stage.column]) % N
            placed = np.concatenate([placed, stage.rows])
        return z[None]
