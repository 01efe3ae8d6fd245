"""Evaluating a sparse Fourier series at many points.

Write e(t) for e^(2πi t). The coordinates are split in two groups, so that each frequency is a sum
h = u + v of two halves, and Σ c_h e(h·x) = Σ_u e(u·x) Σ_v C_uv e(v·x). A hyperbolic cross has few
distinct halves u and v. The tables of e(u·x) and e(v·x) are in turn products of smaller tables.
With the most frequent halves first, the matrix C is a staircase of a few dense blocks.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..reference import TrigPolynomial
from .arrays import Array, finite, frequency_array, turns, waves

TABLE_ENTRIES = 1 << 18  # the target size of the tables for one block of points
MIN_BLOCK, MAX_BLOCK = 16, 256  # the number of points that are evaluated together
STEP_ROWS = 256  # the most rows in a block of C, so that their part of the table stays in the cache
MOST_FILL = 16  # a block of C with more entries than this for each non-zero one stays sparse
MAX_UNSPLIT_RANGE = (
    24  # a coordinate of h with a larger range is split into a coarse and a fine part
)


def _product(factors: Iterable[tuple[Array, Array]]) -> Array:
    """Return the elementwise product of `table[rows]` over the pairs (table, rows) in `factors`."""
    result, *others = (table.take(rows, axis=0) for table, rows in factors)
    for other in others:
        result *= other
    return result


class _Basis(NamedTuple):
    """A recipe for the table of e^(2πi u·x), with a row for each of `size` distinct vectors u.

    Each u is a part of one or more of the frequencies of the series.
    """

    rows: Array  # for each frequency, its row in the table
    size: int
    factors: list[tuple[Callable[[Array], Array], Array]]  # smaller tables, and the rows to take

    def table(self) -> Callable[[Array], Array]:
        """Return a function that takes m points x, in shape (d, m), to the table of e^(2πi u·x).

        The table has shape (`self.size`, m), with a row for each distinct vector u of this basis.
        """
        factors = self.factors  # the closure must not keep the long array of rows
        return lambda x: _product((table(x), rows) for table, rows in factors)

    def ranked(self, priority: Array) -> "_Basis":
        """Return a copy of this recipe for a table of e^(2πi u·x), with its rows reordered.

        `priority` has a number for each row, and the row with the largest number comes first. The
        copy's `rows`, which gives each frequency its row, follows the new order.
        """
        order = np.argsort(-priority, kind="stable")
        factors = [(table, rows[order]) for table, rows in self.factors]
        return _Basis(np.argsort(order)[self.rows], self.size, factors)


def _basis(parts: list[tuple[int, Array]], count: int) -> _Basis:
    """Return a `_Basis`: a recipe for the table of e^(2πi u·x), with a row for each distinct u.

    There are `count` integer vectors u_i, given as a sum of `parts`: the part (j, column) adds
    `column[i]` to coordinate j of u_i. With no parts, every u_i is 0. In the result, `rows[i]` is
    the table's row for u_i.
    """
    if not parts:
        ones = (lambda x: np.ones((1, x.shape[1]), complex)), np.arange(1)
        return _Basis(np.zeros(count, np.int64), 1, [ones])
    if len(parts) == 1:
        j, column = parts[0]
        values, index = np.unique(column, return_inverse=True)
        direct = (lambda x: waves(turns(values[:, None], x[j]))), np.arange(len(values))
        return _Basis(index, len(values), [direct])
    left, right = _basis(parts[::2], count), _basis(parts[1::2], count)
    pairs, index = np.unique(left.rows * right.size + right.rows, return_inverse=True)
    rows, columns = np.divmod(pairs, right.size)
    return _Basis(index, len(pairs), [(left.table(), rows), (right.table(), columns)])


def _parts(frequencies: Array, coordinates: Array) -> list[tuple[int, Array]]:
    """Return pairs (j, column), where the columns for one j add up to `frequencies[:, j]`.

    Each j in `coordinates` gives one pair with that whole column. If its entries span more than
    MAX_UNSPLIT_RANGE = 24, j gives two pairs: the low bits of the entries, and the remainders. Each
    of those two columns then has few distinct values.
    """
    parts = []
    for j in coordinates.tolist():
        column = frequencies[:, j]
        span = int(column.max()) - int(column.min())
        if span > MAX_UNSPLIT_RANGE:
            fine = column & ((1 << math.isqrt(span).bit_length() - 1) - 1)
            parts += [(j, fine), (j, column - fine)]
        else:
            parts.append((j, column))
    return parts


def _halves(frequencies: Array, coordinates: Array) -> tuple[_Basis, _Basis]:
    """Split each frequency as h = u + v, and return recipes for tables of the u and of the v.

    Each recipe is a `_Basis`, for the table of e^(2πi u·x) with a row for each distinct u. The
    recipe with more rows comes first. `coordinates` lists the j at which some h_j ≠ 0, by
    decreasing largest |h_j|. Of a few splits, the split with the fewest rows in all is taken.
    """
    parts = _parts(frequencies, coordinates)
    cuts = (sum(j in coordinates[:k] for j, _ in parts) for k in (1, 2) if k < len(coordinates))
    splits = [(parts[::2], parts[1::2]), *((parts[:cut], parts[cut:]) for cut in cuts)]
    bases = ([_basis(half, len(frequencies)) for half in split] for split in splits)
    first, second = min(bases, key=lambda pair: pair[0].size + pair[1].size)
    return (first, second) if first.size >= second.size else (second, first)


def _staircase(matrix: Any, widths: Array) -> Iterator[tuple[slice, int, Any]]:
    """Yield the non-zero part of the sparse `matrix` in blocks, as (slice of rows, width, block).

    Row i is zero from column `widths[i]` on, and `widths` does not increase. The rows of a block
    have widths within a factor 2, and the block is cut to the largest of them. A block is a dense
    array unless it is mostly zeros.
    """
    start = 0
    while start < len(widths) and widths[start] != 0:
        width = int(widths[start])
        stop = min(start + STEP_ROWS, int(np.searchsorted(-widths, -width / 2)))
        block = matrix[start:stop, :width]
        dense = math.prod(block.shape) <= MOST_FILL * block.nnz
        yield slice(start, stop), width, block.toarray() if dense else block
        start = stop


class Series:
    """The function x ↦ Σ c_h e^(2πi h·x), or its real part if `real`. Call it on points (m, d)."""

    def __init__(self, frequencies: Array, coefficients: Array, real: bool = False) -> None:
        reach = np.abs(frequencies).view(np.uint64).max(axis=0, initial=0)
        coordinates = np.argsort(~reach, kind="stable")[: np.count_nonzero(reach)]
        if real:
            # The real part does not change if (h, c) becomes (−h, conjugate of c). Making the last
            # non-zero coordinate positive halves the table that holds the last coordinates.
            negated = np.zeros(len(frequencies), bool)
            for j in coordinates:
                negated = np.where(frequencies[:, j], frequencies[:, j] < 0, negated)
            frequencies = np.where(negated[:, None], -frequencies, frequencies)
            coefficients = np.where(negated, coefficients.conj(), coefficients)
        left, right = _halves(frequencies, coordinates)
        right = right.ranked(np.bincount(right.rows, minlength=right.size))
        widths = np.zeros(left.size, np.int64)
        np.maximum.at(widths, left.rows, right.rows + 1)
        left = left.ranked(widths)
        matrix = scipy.sparse.csr_array(
            (coefficients.astype(complex), (left.rows, right.rows)), (left.size, right.size)
        )
        self.left, self.right, self.real = left.factors, right.table(), real
        self.steps = list(_staircase(matrix, np.sort(widths)[::-1]))
        table_rows = right.size + sum(int(rows.max(initial=0)) + 1 for _, rows in left.factors)
        self.block = min(MAX_BLOCK, max(MIN_BLOCK, TABLE_ENTRIES // table_rows))

    def __call__(self, points: Array) -> Array:
        values = np.zeros(len(points), complex)
        for start in range(0, len(points), self.block):
            x = np.ascontiguousarray(points[start : start + self.block].T)
            right, factors = self.right(x), [(table(x), rows) for table, rows in self.left]
            for rows, width, block in self.steps:
                left = _product((table, taken[rows]) for table, taken in factors)
                if width < len(left):  # the matrix product sums over the longer side
                    inner, other = block.T @ left, right[:width]
                else:
                    inner, other = block @ right[:width], left
                inner *= other
                values[start : start + self.block] += inner.sum(axis=0)
        return np.real(values).copy() if self.real else values


def evaluate(frequencies: Any, coefficients: Any, x: Any) -> Array:
    """Evaluate the Fourier series Σ c_h e^(2πi h·x).

    Args:
        frequencies: the integer vectors h, in shape (n, d).
        coefficients: the c_h, in shape (n,).
        x: points, in shape (m, d).

    Returns m complex values.

    >>> from medianlattice import fast
    >>> fast.evaluate([[1], [-1]], [0.5, 0.5], [[0.0], [0.5]]).real
    array([ 1., -1.])
    """
    h = frequency_array(frequencies)
    c = finite(coefficients, "coefficients", (len(h),), "biufc")
    return Series(h, c)(finite(x, "x", (None, h.shape[1])))


def on_arrays(f: TrigPolynomial) -> Callable[[Array], Array]:
    """Return the polynomial f as a function of points (n, d), with real values if f is real."""
    terms = f.coefficients
    mirrored = [f.coefficient(tuple(-entry for entry in h)) for h in terms]
    real = all((c.real, -c.imag) == (m.real, m.imag) for c, m in zip(terms.values(), mirrored))
    coefficients = np.array([complex(c.real, c.imag) for c in terms.values()])
    series = Series(np.array(list(terms), np.int64), coefficients, real)
    return lambda x: series(finite(x, "x", (None, f.d)))
