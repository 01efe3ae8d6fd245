"""Noticing from its samples that f is not periodic.

A jump J between the faces x_j = 0 and x_j = 1 adds J/(2πi m) to the coefficient at m·e_j. So the
test is whether m times that coefficient stays level. The jump may average out over the face, so the
same is tried beside the first few unit frequencies e_i.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from .arrays import Array, waves

STEPS = np.array([1, 2, 3, 4, 5, 7, 9, 12, 16])  # the first two only give the scale of f
WATCHED, BESIDE = 256, 6  # coordinates
LEAST_MODULUS = 200  # on smaller lattices the probes alias with each other
NAMED = 5  # coordinates in the warning
LEVEL = 0.3  # m times the coefficient counts as level within this share
LEAST_JUMP = 1e-8  # of the largest coefficient; less may be rounding


def _at_probes(v: Array) -> Array:
    """h·v at each probe h = ±m·e_j + e_i, in the shape (±, m, j, i)."""
    return np.multiply.outer([STEPS, -STEPS], v[:WATCHED])[..., None] + np.r_[0, v[:BESIDE]]


def probes(N: int, z: Array) -> Array:
    """The residues at which `warn_of_jumps` needs a lattice's spectrum."""
    return _at_probes(z).ravel() % N if N >= LEAST_MODULUS else np.empty(0, np.int64)


def warn_of_jumps(spectra: Sequence[Array], shifts: Sequence[Array | None], d: int) -> None:
    if any(len(row) == 0 for row in spectra):
        return
    phases = (waves(-_at_probes(np.zeros(d) if shift is None else shift)) for shift in shifts)
    c = np.array([phase * row.reshape(phase.shape) for row, phase in zip(spectra, phases)])
    c /= max(np.abs(c).max(), 1e-300)
    jumps = (np.pi * STEPS[:, None, None] * (c[:, 0] - c[:, 1]))[:, 2:]
    middle = np.median(jumps.real, axis=0) + 1j * np.median(jumps.imag, axis=0)
    level = middle.mean(axis=0)
    steady = np.abs(middle - level).max(axis=0) < LEVEL * np.abs(level)
    agreed = np.median(np.abs(jumps - level), axis=(0, 1)) < LEVEL * np.abs(level)
    if len(found := np.flatnonzero((steady & agreed & (np.abs(level) > LEAST_JUMP)).any(axis=1))):
        names = ", ".join(f"x{j + 1}" for j in found[:NAMED])
        if len(found) > NAMED:
            names += ", …"
        warnings.warn(
            f"the samples suggest that f is not periodic in {names}, so the error will fall "
            "slowly: use fast.surrogate with periodic=False (surrogate --non-periodic)",
            stacklevel=4,
        )
