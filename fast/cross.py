"""The index set A(L), a weighted hyperbolic cross, as a numpy array.

Floats decide which frequencies belong to it, and `reference` decides the borderline cases exactly.
"""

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
MAX_ENTRIES = 120_000_000  # the limit on |A|·d, and on |A|·R
# Logarithms that differ by less than this are compared exactly. A logarithm here is a sum of at
# most 16 terms below 10⁴, so its rounding error is less than 1e-10.
BORDERLINE = 1e-9


def size_limit(d: int, R: int = 1) -> int:
    """Return the largest allowed size of an index set in dimension d, with R lattices.

    That is 10⁷ frequencies, or 1.2·10⁸ / max(d, R) if that is less.
    """
    return min(MAX_FREQUENCIES, MAX_ENTRIES // max(d, R))


def log(x: Fraction) -> float:
    """Return ln x as a float, even if x itself is beyond the range of floats."""
    return math.log(x.numerator) - math.log(x.denominator)


def log_w(space: Space, weight: Fraction) -> float:
    """Return ln w as a float, where w = weight^(1/(2α))."""
    return log(weight) / float(2 * space.alpha)


def log_levels(space: Space, frequencies: Array) -> Array:
    """Return ln s(h) as a float for each row h of `frequencies`, where s(h) = r(h)^(1/(2α))."""
    total = np.zeros(len(frequencies))
    for column, weight in zip(frequencies.T, space.gamma):
        rows = np.flatnonzero(column)
        total[rows] += np.log(np.abs(column[rows])) - log_w(space, weight)
    return total


class _Families:
    """The families of supports that `index_set` has met so far, numbered from 0.

    The support of h is the set of j with h_j ≠ 0. Supports with the same multiset of weights form a
    family, whose key lists those weights as indices into `space.groups`. On a support, h lies in
    A(L) just when ∏|h_j| < L ∏w_j, with w_j = γ_j^(1/(2α)), or ≤ if `closed`. `log_bounds` holds
    ln(L ∏w_j) for each family.
    """

    def __init__(self, space: Space, L: Radius, closed: bool) -> None:
        self.space, self.L, self.closed = space, L, closed
        self.keys: list[tuple[int, ...]] = [()]
        self.numbers: dict[tuple[int, ...], int] = {(): 0}
        self.exact_max_products: dict[tuple[int, ...], int] = {}
        with precision(128):
            self.log_bounds = [float(L.ball().log())]

    def extend(self, group: int) -> tuple[Array, Array]:
        """Add one coordinate to each known family of supports, and return what A(L) allows there.

        The support of h is {j : h_j ≠ 0}, and a family consists of the supports with the same
        multiset of weights γ_j. The added coordinate has the distinct weight number `group`,
        counted from 0 in decreasing order.

        Return two integer arrays, indexed by the numbers of the families that were known before the
        call. The first holds the largest ∏|h_j| of an h in A(L) on the extended support. The second
        holds the number of the extended family, which is registered if it is new. Both entries are
        0 if no h in A(L) has such a support.
        """
        log_bounds = np.array(self.log_bounds) + log_w(self.space, self.space.groups[group][0])
        bounds = np.exp(log_bounds)
        max_products, children = bounds.astype(np.int64), np.zeros(len(bounds), np.int64)
        borderline = np.abs(bounds - np.rint(bounds)) < BORDERLINE * bounds
        for i in np.flatnonzero(borderline | (max_products > 0)).tolist():
            key = tuple(sorted((*self.keys[i], group)))
            if borderline[i]:
                if key not in self.exact_max_products:
                    weight = family_weight(self.space, key)
                    self.exact_max_products[key] = largest_product(self.L, weight, self.closed)
                max_products[i] = self.exact_max_products[key]
            if max_products[i]:
                children[i] = self.numbers.setdefault(key, len(self.keys))
                if children[i] == len(self.keys):
                    self.keys.append(key)
                    self.log_bounds.append(log_bounds[i])
        return max_products, children


def _runs(reach: Array) -> tuple[Array, Array]:
    """Return the runs −m, …, m for each m in `reach`, concatenated, and each run's first index.

    For `reach` = [1, 0], the two arrays are [−1, 0, 1, 0] and [0, 3].
    """
    lengths = 2 * reach + 1
    starts = np.cumsum(lengths) - lengths
    return np.arange(lengths.sum()) - np.repeat(starts + reach, lengths), starts


def index_set(space: Space, L: Exact | Radius, *, closed: bool = False) -> Array:
    """List the index set A(L) as `reference.index_set` does, but as an array and much faster.

    Args:
        space: the `Space`, with smoothness α and weights γ.
        L: the radius. A(L) holds the frequencies h with r(h) < L^(2α).
        closed: also include the frequencies with r(h) = L^(2α).

    Returns integers in shape (n, d), sorted lexicographically. So row n−1−i is minus row i.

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
        max_products, children = families.extend(group_of[j])
        reach = max_products[family] // product
        reaches.append(reach.astype(np.min_scalar_type(reach.max())))
        values, _ = _runs(reach)
        family = np.repeat(family, 2 * reach + 1)
        family = np.where(values, children[family], family)
        product = np.repeat(product, 2 * reach + 1) * np.maximum(np.abs(values), 1)
    descendants = np.ones(size, np.int64)
    for j in reversed(range(space.d)):
        values, starts = _runs(reaches.pop().astype(np.int64))
        frequencies[:, j] = np.repeat(values, descendants)
        descendants = np.add.reduceat(descendants, starts)
    return frequencies
