"""The Hartley transforms of the samples of one output, and least squares with missing samples.

A sample that is left out is called a gap, and counts as one more unknown. Its direction among the
observations is projected away, so that the fit is exactly that of the other samples.
"""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Array
from .linear import ShiftedLattice, hartley, squared

FILL_STEPS = 40  # of conjugate gradients in `filled`, which only serves to estimate variances


def _operator(size: int, apply: Callable[[Array], Array]) -> Any:
    """Return the function `apply` as a scipy LinearOperator of shape (size, size)."""
    return cast(Any, LinearOperator)((size, size), apply, dtype=float)


def _observed(lattice: ShiftedLattice, samples: Array, even: bool) -> Array:
    """Return the Hartley transform of one lattice's `samples`, with each NaN sample taken as 0.

    If f is `even` in each coordinate and the lattice has no shift, `samples` and the result hold
    only the entries up to N/2, and entry 0 of the result is divided by √2.
    """
    values = np.nan_to_num(samples)
    if lattice.folds(even):
        values[0] /= 2**0.5
    return hartley(lattice, values, even)


class Observations:
    """The samples of one output on several lattices, in which NaN marks a missing sample, or gap.

    `y` holds the observations: the Hartley transforms of the samples, with 0 for each NaN, lattice
    by lattice. A slice of this object keeps only those lattices.
    """

    def __init__(
        self, lattices: Sequence[ShiftedLattice], samples: Sequence[Array], even: bool
    ) -> None:
        self.lattices, self.samples, self.even = lattices, samples, even
        self.gaps = [np.isnan(values) for values in samples]
        self.ends = np.cumsum([len(values) for values in samples])[:-1]
        self.y = np.concatenate([_observed(*pair, even) for pair in zip(lattices, samples)])
        # Point 0 is often the only gap. With the transform of its unit vector at hand (or 0 if it
        # is no gap), `from_gaps` then needs no FFT.
        self.first_directions = [
            hartley(one, np.eye(1, len(gaps))[0] * gaps[0], even)
            for one, gaps in zip(lattices, self.gaps)
        ]

    def __getitem__(self, lattices: slice) -> "Observations":
        return Observations(self.lattices[lattices], self.samples[lattices], self.even)

    def split(self, y: Array) -> list[Array]:
        """Cut y, which has an entry for each sample, into one array for each lattice, in order."""
        return np.split(y, self.ends)

    def from_gaps(self, y: Array) -> Array:
        """Return the part of y that comes from the missing (NaN) samples, in the shape of y.

        y holds the Hartley transforms of values on the lattices, concatenated. The result holds the
        transforms of the same values, with 0 at each point whose sample is not missing. This is an
        orthogonal projection.
        """
        parts = []
        blocks = zip(self.lattices, self.gaps, self.first_directions, self.split(y))
        for lattice, gaps, direction, block in blocks:
            if gaps[1:].any():
                parts.append(hartley(lattice, gaps * hartley(lattice, block, self.even), self.even))
            else:
                parts.append(direction * (direction @ block))
        return np.concatenate(parts)

    def without_gaps(self, y: Array) -> Array:
        """Return y as it would be with the value 0 at each point whose sample is missing (NaN).

        y and the result hold the Hartley transforms of values on the lattices, concatenated.
        """
        return y - self.from_gaps(y)

    def filled(self, y: Array, variances: Array) -> Array:
        """Return y as it would be with about the likeliest values for the missing (NaN) samples.

        y and the result hold the Hartley transforms of the samples on the lattices, concatenated.
        The entries of y are modelled as independent and normal, with mean 0 and these `variances`.
        """
        weights = variances.min() / variances
        normal = _operator(len(y), lambda u: self.from_gaps(weights * u))
        return y - cg(normal, self.from_gaps(weights * y), rtol=1e-6, maxiter=FILL_STEPS)[0]

    def solve(
        self, matrix: Any, penalty: Array, start: Array, tolerance: float, steps: int
    ) -> tuple[Array, bool]:
        """Return the t that minimises |P(y − Bt)|² + Σ penalty·t², and whether that converged.

        y is `self.y`, the Hartley transforms of the samples, and B is `matrix`. P is the projection
        `without_gaps`, which removes the part due to missing samples. Conjugate gradients run from
        t = `start` for at most `steps` steps, with the unknowns scaled so that the normal equations
        have about a unit diagonal. They have converged if the squared norm of the residual of those
        equations is at most `tolerance`.
        """
        adjoint = matrix.T
        scale = 1 / np.sqrt(squared(matrix).T @ np.ones(len(self.y)) + penalty)

        def normal(u: Array) -> Array:
            t = scale * u
            return scale * (adjoint @ self.without_gaps(matrix @ t) + penalty * t)

        residual = adjoint @ self.without_gaps(self.y - matrix @ start) - penalty * start
        system = _operator(len(start), normal)
        step, unfinished = cg(system, scale * residual, rtol=0, atol=tolerance**0.5, maxiter=steps)
        return start + scale * step, not unfinished
