"""The transformed samples of one output, of which some may be left out.

A sample that is left out is one more unknown. Its direction among the observations is projected
away, so that the fit is exactly that of the other samples.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Array
from .linear import ShiftedLattice, hartley, squared

FILL_STEPS = 40  # a rough fill will do, since it only serves to learn the prior


def _operator(size: int, apply: Callable[[Array], Array]) -> Any:
    return cast(Any, LinearOperator)((size, size), apply, dtype=float)


def _observed(lattice: ShiftedLattice, samples: Array, even: bool) -> Array:
    values = np.nan_to_num(samples)
    if lattice.folds(even):
        values[0] /= 2**0.5
    return hartley(lattice, values, even)


class Observations:
    """`y` holds the Hartley transforms of the samples, with 0 for each NaN, lattice by lattice."""

    def __init__(
        self, lattices: Sequence[ShiftedLattice], samples: Sequence[Array], even: bool
    ) -> None:
        self.lattices, self.samples, self.even = lattices, samples, even
        self.gaps = [np.isnan(values) for values in samples]
        self.ends = np.cumsum([len(values) for values in samples])[:-1]
        self.y = np.concatenate([_observed(*pair, even) for pair in zip(lattices, samples)])
        # Point 0 is often the only gap. With its direction at hand, no transform is needed.
        self.first_directions = [
            hartley(one, np.eye(1, len(gaps))[0] * gaps[0], even)
            for one, gaps in zip(lattices, self.gaps)
        ]

    def __getitem__(self, lattices: slice) -> "Observations":
        return Observations(self.lattices[lattices], self.samples[lattices], self.even)

    def split(self, y: Array) -> list[Array]:
        return np.split(y, self.ends)

    def unknown(self, y: Array) -> Array:
        """The part of y that comes from the gaps."""
        parts = []
        blocks = zip(self.lattices, self.gaps, self.first_directions, self.split(y))
        for lattice, gaps, direction, block in blocks:
            if gaps[1:].any():
                parts.append(hartley(lattice, gaps * hartley(lattice, block, self.even), self.even))
            else:
                parts.append(direction * (direction @ block))
        return np.concatenate(parts)

    def known(self, y: Array) -> Array:
        return y - self.unknown(y)

    def filled(self, y: Array, variances: Array) -> Array:
        """y with the likeliest values in the gaps, if its entries have these variances."""
        weights = variances.min() / variances
        normal = _operator(len(y), lambda u: self.unknown(weights * u))
        return y - cg(normal, self.unknown(weights * y), rtol=1e-6, maxiter=FILL_STEPS)[0]

    def solve(
        self, matrix: Any, penalty: Array, start: Array, tolerance: float, steps: int
    ) -> tuple[Array, bool]:
        """Minimise |known(y − Bt)|² + Σ penalty·t² by conjugate gradients, for the matrix B.

        The unknowns are scaled so that the normal equations have a unit diagonal. Also says if the
        square of their residual met the tolerance.
        """
        adjoint = matrix.T
        scale = 1 / np.sqrt(squared(matrix).T @ np.ones(len(self.y)) + penalty)

        def normal(u: Array) -> Array:
            t = scale * u
            return scale * (adjoint @ self.known(matrix @ t) + penalty * t)

        residual = adjoint @ self.known(self.y - matrix @ start) - penalty * start
        system = _operator(len(start), normal)
        step, unfinished = cg(system, scale * residual, rtol=0, atol=tolerance**0.5, maxiter=steps)
        return start + scale * step, not unfinished
