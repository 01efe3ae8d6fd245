"""Evaluating a sparse Fourier series at many points.

The coordinates are split in two groups, so that Σ c_h e(h·x) = Σ_u e(u·x) Σ_v C_uv e(v·x). A
hyperbolic cross has few distinct halves u and v, and their tables of waves are products of smaller
tables in turn. With the busiest halves first, C is a staircase of a few dense blocks.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .arrays import Array, finite, frequency_array, turns, waves

TABLE_ENTRIES = 1 << 18
MIN_BLOCK, MAX_BLOCK = 16, 256  # points
STEP_ROWS = 256  # so that a step's share of the large table stays in the cache
MOST_FILL = 16  # a block with more entries for each term stays sparse
WIDE = 24  # a coordinate with a larger range is split into a coarse and a fine part


def _product(factors: Iterable[tuple[Array, Array]]) -> Array:
    result, *others = (table.take(rows, axis=0) for table, rows in factors)
    for other in others:
        result *= other
    return result


class _Basis(NamedTuple):
    rows: Array  # for each frequency, its row in the table
    size: int
    factors: list[tuple[Callable[[Array], Array], Array]]  # smaller tables, and the rows to take

    def table(self) -> Callable[[Array], Array]:
        """From coordinates (d, m) to waves (size, m)."""
        factors = self.factors  # the closure must not keep the long array of rows
        return lambda x: _product((table(x), rows) for table, rows in factors)

    def ranked(self, priority: Array) -> "_Basis":
        """The same, with the rows of the table in falling order of priority."""
        order = np.argsort(-priority, kind="stable")
        factors = [(table, rows[order]) for table, rows in self.factors]
        return _Basis(np.argsort(order)[self.rows], self.size, factors)


def _basis(parts: list[tuple[int, Array]], count: int) -> _Basis:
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
    parts = []
    for j in coordinates.tolist():
        column = frequencies[:, j]
        if (span := int(column.max()) - int(column.min())) > WIDE:
            fine = column & ((1 << math.isqrt(span).bit_length() - 1) - 1)
            parts += [(j, fine), (j, column - fine)]
        else:
            parts.append((j, column))
    return parts


def _halves(frequencies: Array, coordinates: Array) -> tuple[_Basis, _Basis]:
    """Of a few splits of the coordinates, the one with the least tables. The larger is first."""
    parts = _parts(frequencies, coordinates)
    cuts = (sum(j in coordinates[:k] for j, _ in parts) for k in (1, 2) if k < len(coordinates))
    splits = [(parts[::2], parts[1::2]), *((parts[:cut], parts[cut:]) for cut in cuts)]
    bases = ([_basis(half, len(frequencies)) for half in split] for split in splits)
    first, second = min(bases, key=lambda pair: pair[0].size + pair[1].size)
    return (first, second) if first.size >= second.size else (second, first)


def _steps(matrix: Any, widths: Array) -> Iterator[tuple[slice, int, Any]]:
    """Blocks of rows whose falling widths lie within a factor 2, each cut to its width."""
    start = 0
    while start < len(widths) and (width := int(widths[start])):
        stop = min(start + STEP_ROWS, int(np.searchsorted(-widths, -width / 2)))
        block = matrix[start:stop, :width]
        dense = math.prod(block.shape) <= MOST_FILL * block.nnz
        yield slice(start, stop), width, block.toarray() if dense else block
        start = stop


class Series:
    """x ↦ Σ c_h e^(2πi h·x), or with `real` its real part."""

    def __init__(self, frequencies: Array, coefficients: Array, real: bool = False) -> None:
        reach = np.abs(frequencies).view(np.uint64).max(axis=0, initial=0)
        coordinates = np.argsort(~reach, kind="stable")[: np.count_nonzero(reach)]
        if real:  # h may become −h, which halves the table that holds the last coordinates
            turned = np.zeros(len(frequencies), bool)
            for j in coordinates:
                turned = np.where(frequencies[:, j], frequencies[:, j] < 0, turned)
            frequencies = np.where(turned[:, None], -frequencies, frequencies)
            coefficients = np.where(turned, coefficients.conj(), coefficients)
        left, right = _halves(frequencies, coordinates)
        right = right.ranked(np.bincount(right.rows, minlength=right.size))
        widths = np.zeros(left.size, np.int64)
        np.maximum.at(widths, left.rows, right.rows + 1)
        left = left.ranked(widths)
        matrix = scipy.sparse.csr_array(
            (coefficients.astype(complex), (left.rows, right.rows)), (left.size, right.size)
        )
        self.left, self.right, self.real = left.factors, right.table(), real
        self.steps = list(_steps(matrix, np.sort(widths)[::-1]))
        held = right.size + sum(int(rows.max(initial=0)) + 1 for _, rows in left.factors)
        self.block = min(MAX_BLOCK, max(MIN_BLOCK, TABLE_ENTRIES // held))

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
