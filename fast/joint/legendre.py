"""From Chebyshev to Legendre polynomials, which are orthogonal under the uniform distribution."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Array
from .linear import hashes


def _conversion(degree: int) -> csr_array:
    """Row k holds T_k in the orthonormal Legendre polynomials, by T_{k+1} = 2x T_k − T_{k−1}."""
    n = np.arange(1, degree + 2)
    step = n / np.sqrt(4 * n**2 - 1)  # x p_n = step_{n+1} p_{n+1} + step_n p_{n−1}
    rows = np.zeros((degree + 2, degree + 2))
    rows[0, 0], rows[1, 1] = 1, step[0]
    for k in range(1, degree):
        rows[k + 1] = -rows[k - 1]
        rows[k + 1, 1:] += 2 * step * rows[k, :-1]
        rows[k + 1, :-1] += 2 * step * rows[k, 1:]
    return csr_array(rows[: degree + 1, : degree + 1])


def from_chebyshev(index: Array, coefficients: Array) -> tuple[Array, Array]:
    """Σ c_h ∏ T_{h_j} as a series in orthonormal Legendre polynomials, one axis at a time."""
    conversion = _conversion(int(index.max()))
    for j in np.flatnonzero(index.max(axis=0) > 0):
        others = index.copy()
        others[:, j] = 0
        _, first, line = np.unique(hashes(others), return_index=True, return_inverse=True)
        lines: Any = csr_array((coefficients, (line, index[:, j])), (len(first), index.max() + 1))
        converted = (lines @ conversion[: lines.shape[1]]).tocoo()
        index, coefficients = others[first[converted.row]], converted.data
        index[:, j] = converted.col
    return index, coefficients
