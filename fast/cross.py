"""The index set A(L) as an array: floats filter, and the reference decides the borderline."""

import math
from fractions import Fraction

import numpy as np

from ..reference import Space
from ..reference.balls import precision
from ..reference.cross import family_weight, size_within
from ..reference.inputs import Exact
from ..reference.radius import Radius, as_radius, largest_product
from .arrays import Array

MAX_FREQUENCIES = 10_000_000
MAX_ENTRIES = 120_000_000  # |A|·d, and |A|·R
# A logarithm here is a sum of at most 16 terms below 10⁴, so it is off by less than 1e-10.
BORDERLINE = 1e-9


def size_limit(d: int, R: int = 1) -> int:
    return min(MAX_FREQUENCIES, MAX_ENTRIES // max(d, R))


def log(x: Fraction) -> float:
    """Also of a number beyond the range of floats."""
    return math.log(x.numerator) - math.log(x.denominator)


def log_w(space: Space, weight: Fraction) -> float:
    return log(weight) / float(2 * space.alpha)


def log_levels(space: Space, frequencies: Array) -> Array:
    """ln s(h) for each row, in floats."""
    total = np.zeros(len(frequencies))
    for column, weight in zip(frequencies.T, space.gamma):
        rows = np.flatnonzero(column)
        total[rows] += np.log(np.abs(column[rows])) - log_w(space, weight)
    return total


class _Families:
    """The multisets of weights met so far, each with ln(L ∏w_j)."""

    def __init__(self, space: Space, L: Radius, closed: bool) -> None:
        self.space, self.L, self.closed = space, L, closed
        self.keys: list[tuple[int, ...]] = [()]
        self.numbers: dict[tuple[int, ...], int] = {(): 0}
        self.decided: dict[tuple[int, ...], int] = {}
        with precision(128):
            self.log_room = [float(L.ball().log())]

    def extend(self, group: int) -> tuple[Array, Array]:
        """For each family with one weight added: its budget for ∏|h_j|, and its number."""
        log_room = np.array(self.log_room) + log_w(self.space, self.space.groups[group][0])
        room = np.exp(log_room)
        budgets, children = room.astype(np.int64), np.zeros(len(room), np.int64)
        borderline = np.abs(room - np.rint(room)) < BORDERLINE * room
        for i in np.flatnonzero(borderline | (budgets > 0)).tolist():
            key = tuple(sorted((*self.keys[i], group)))
            if borderline[i]:
                if key not in self.decided:
                    weight = family_weight(self.space, key)
                    self.decided[key] = largest_product(self.L, weight, self.closed)
                budgets[i] = self.decided[key]
            if budgets[i]:
                children[i] = self.numbers.setdefault(key, len(self.keys))
                if children[i] == len(self.keys):
                    self.keys.append(key)
                    self.log_room.append(log_room[i])
        return budgets, children


def _runs(reach: Array) -> tuple[Array, Array]:
    """The runs −m, …, m for each m in `reach`, joined, and where each starts."""
    lengths = 2 * reach + 1
    starts = np.cumsum(lengths) - lengths
    return np.arange(lengths.sum()) - np.repeat(starts + reach, lengths), starts


def index_set(space: Space, L: Exact | Radius, *, closed: bool = False) -> Array:
    """The index set A(L), as `reference.index_set` gives it, but as an array and much faster.

    Args:
        space, L, closed: as for `reference.index_set`.

    Returns integers in shape (n, d), sorted. So row n−1−i is minus row i.

    >>> from medianlattice import fast, reference
    >>> fast.index_set(reference.Space(1, [1, "1/4"]), 2).tolist()
    [[-1, 0], [0, 0], [1, 0]]
    """
    radius = as_radius(space, L)
    size = size_within(space, radius, size_limit(space.d), closed)
    frequencies = np.zeros((size, space.d), np.int64, order="F")
    if size == 0:
        return frequencies
    group_of = {j: g for g, (_, js) in enumerate(space.groups) for j in js}
    families = _Families(space, radius, closed)
    family, product = np.zeros(1, np.int64), np.ones(1, np.int64)
    reaches = []
    for j in range(space.d):  # each prefix (h_1, …, h_j) branches into a run of h_{j+1}
        budgets, children = families.extend(group_of[j])
        reach = budgets[family] // product
        reaches.append(reach.astype(np.min_scalar_type(reach.max())))
        values, _ = _runs(reach)
        family = np.repeat(family, 2 * reach + 1)
        family = np.where(values, children[family], family)
        product = np.repeat(product, 2 * reach + 1) * np.maximum(np.abs(values), 1)
    leaves = np.ones(size, np.int64)
    for j in reversed(range(space.d)):
        values, starts = _runs(reaches.pop().astype(np.int64))
        frequencies[:, j] = np.repeat(values, leaves)
        leaves = np.add.reduceat(leaves, starts)
    return frequencies
