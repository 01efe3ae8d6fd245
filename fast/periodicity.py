"""A test, on the samples of f, of whether f fails to be periodic.

A jump J between the faces x_j = 0 and x_j = 1 adds J/(2πi m) to the Fourier coefficient at m·e_j.
So the test is whether m times that coefficient is nearly constant in m. The jump may average to 0
over the face, so the test is repeated at m·e_j + e_i for the first few unit vectors e_i. All these
test frequencies are called probes.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from .arrays import Array, waves

# The values of m. The first two serve only to measure the scale of f.
MULTIPLES = np.array([1, 2, 3, 4, 5, 7, 9, 12, 16])
MAX_TESTED = 256  # only the first so many coordinates j are tested
OFFSETS = 6  # the number of unit vectors e_i that serve as offsets
LEAST_MODULUS = 200  # on smaller lattices the probes alias with each other
MAX_NAMED = 5  # the warning names at most so many coordinates
TOLERANCE = 0.3  # m times the coefficient counts as constant within this relative tolerance
LEAST_JUMP = 1e-8  # relative to the largest probed coefficient; a smaller jump may be rounding


def _dot_with_probes(v: Array) -> Array:
    """Return h·v for each test frequency h = ±m·e_j + e_i, in an array with the axes (±, m, j, i).

    v has d entries. The sign + comes first, and m runs over the nine MULTIPLES, from 1 to 16. j
    runs over the first 256 coordinates at most. Entry 0 along the last axis is for h = ±m·e_j, with
    no e_i. The other entries are for the first 6 coordinates i at most.
    """
    return (
        np.multiply.outer([MULTIPLES, -MULTIPLES], v[:MAX_TESTED])[..., None]
        + np.r_[0, v[:OFFSETS]]
    )


def probes(N: int, z: Array) -> Array:
    """Return the residues h·z mod N of the frequencies h at which periodicity is tested.

    They are h = ±m·e_j and ±m·e_j + e_i for a few small m, in a flat array in the order that
    `warn_of_jumps` expects. The array is empty if N < 200, where these h would alias.
    """
    return _dot_with_probes(z).ravel() % N if N >= LEAST_MODULUS else np.empty(0, np.int64)


def warn_of_jumps(spectra: Sequence[Array], shifts: Sequence[Array | None], d: int) -> None:
    """Warn if f seems to jump between opposite faces of the cube, and name the coordinates.

    `spectra[r]` holds the DFT of the samples on lattice r at the residues from `probes`, and
    `shifts[r]` is that lattice's shift or None. Do nothing if a lattice was too small to have
    probes.
    """
    if any(len(row) == 0 for row in spectra):
        return
    phases = (waves(-_dot_with_probes(np.zeros(d) if shift is None else shift)) for shift in shifts)
    c = np.array([phase * row.reshape(phase.shape) for row, phase in zip(spectra, phases)])
    c /= max(np.abs(c).max(), 1e-300)
    jumps = (np.pi * MULTIPLES[:, None, None] * (c[:, 0] - c[:, 1]))[:, 2:]
    medians = np.median(jumps.real, axis=0) + 1j * np.median(jumps.imag, axis=0)
    mean_jump = medians.mean(axis=0)
    constant_in_m = np.abs(medians - mean_jump).max(axis=0) < TOLERANCE * np.abs(mean_jump)
    lattices_agree = np.median(np.abs(jumps - mean_jump), axis=(0, 1)) < TOLERANCE * np.abs(
        mean_jump
    )
    is_jump = constant_in_m & lattices_agree & (np.abs(mean_jump) > LEAST_JUMP)
    coordinates = np.flatnonzero(is_jump.any(axis=1))
    if len(coordinates):
        names = ", ".join(f"x{j + 1}" for j in coordinates[:MAX_NAMED])
        if len(coordinates) > MAX_NAMED:
            names += ", …"
        warnings.warn(
            f"the samples suggest that f is not periodic in {names}, so the error will fall "
            "slowly: use fast.surrogate with periodic=False (surrogate --non-periodic)",
            stacklevel=4,
        )
