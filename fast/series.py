"""Evaluating a sparse Fourier series at many points.

The coordinates are split in two groups, so that Σ c_h e(h·x) = Σ_u e(u·x) Σ_v C_uv e(v·x). A
hyperbolic cross has few distinct halves u and v, and their tables of waves are products of smaller
tables in turn. What remains is one sparse product for each block of points.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .arrays import Array, finite, frequency_array, turns, waves

TABLE_ENTRIES = 1 << 19
MIN_BLOCK = 8
WIDE = 24  # a coordinate with a larger range is split into a coarse and a fine part


class _Basis(NamedTuple):
    rows: Array  # for each frequency, its row in the table
    size: int
    table: Callable[[Array], Array]  # from coordinates (d, m) to waves (size, m)


def _basis(parts: list[tuple[int, Array]], count: int) -> _Basis:
    if not parts:
        return _Basis(np.zeros(count, np.int64), 1, lambda x: np.ones((1, x.shape[1]), complex))
    if len(parts) == 1:
        j, column = parts[0]
        values, index = np.unique(column, return_inverse=True)
        return _Basis(index, len(values), lambda x: waves(turns(values[:, None], x[j])))
    left, right = _basis(parts[::2], count), _basis(parts[1::2], count)
    pairs, index = np.unique(left.rows * right.size + right.rows, return_inverse=True)
    rows, columns = np.divmod(pairs, right.size)
    first, second = left.table, right.table  # the closure must not keep the long index arrays

    def table(x: Array) -> Array:
        product = first(x).take(rows, axis=0)
        product *= second(x).take(columns, axis=0)
        return product

    return _Basis(index, len(pairs), table)


class Series:
    """x ↦ Σ c_h e^(2πi h·x)."""

    def __init__(self, frequencies: Array, coefficients: Array) -> None:
        parts = []
        for j, column in enumerate(frequencies.T):
            span = int(column.max(initial=0)) - int(column.min(initial=0))
            if span > WIDE:
                fine = column & ((1 << math.isqrt(span).bit_length() - 1) - 1)
                parts += [(j, fine), (j, column - fine)]
            elif column.any():
                parts.append((j, column))
        left, right = _basis(parts[::2], len(frequencies)), _basis(parts[1::2], len(frequencies))
        self.left, self.right = left.table, right.table
        self.matrix = scipy.sparse.csr_array(
            (coefficients.astype(complex), (left.rows, right.rows)), (left.size, right.size)
        )
        self.block = max(MIN_BLOCK, TABLE_ENTRIES // (left.size + right.size + 1))

    def __call__(self, points: Array) -> Array:
        values = np.empty(len(points), complex)
        for start in range(0, len(points), self.block):
            x = np.ascontiguousarray(points[start : start + self.block].T)
            inner = self.matrix @ self.right(x)
            inner *= self.left(x)
            values[start : start + self.block] = inner.sum(axis=0)
        return values


def evaluate(frequencies: Any, coefficients: Any, x: Any) -> Array:
    """Σ c_h e^(2πi h·x) at each row of x, as complex numbers."""
    h = frequency_array(frequencies)
    c = finite(coefficients, "coefficients", (len(h),), "biufc")
    return Series(h, c)(finite(x, "x", (None, h.shape[1])))
