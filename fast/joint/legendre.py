"""Converting a series in Chebyshev polynomials to a series in Legendre polynomials.

Legendre polynomials are orthogonal under the uniform distribution, so they give means and
variances.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Array
from .linear import hashes


def _conversion(degree: int) -> csr_array:
    """Return the square matrix whose entry [k, n] is the coefficient of p_n in T_k.

    k and n run from 0 to `degree`. The p_n are the Legendre polynomials, scaled to mean square 1 on
    [−1, 1]. The rows follow from the Chebyshev recurrence T_{k+1} = 2x T_k − T_{k−1}.
    """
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
    """Return Σ c_h ∏ T_{h_j}(x_j) as a series in products of orthonormal Legendre polynomials.

    `index` holds the degrees h as rows, and `coefficients` the c_h. The result is a pair of the
    same form: the Legendre degrees and their coefficients. Each Legendre polynomial is scaled to
    mean square 1 on [−1, 1]. One coordinate is converted at a time.
    """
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
