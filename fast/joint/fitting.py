"""From values on lattices to a surrogate: checks, scaling, and one fit for each output."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...reference import InputError, LimitError, Space, inputs
from .. import periodicity
from ..arrays import Array, finite, numbers
from .linear import Lattice, observed
from .model import Output, Surrogate

MAX_DIMENSION, MAX_BUDGET = 100, 4_000_000
MAX_ENTRIES = 40_000_000  # budget·d, and budget·outputs


def check_size(d: int, samples: int, name: str = "the number of samples", slack: int = 1) -> None:
    """`slack` allows for a budget that whole lattices could not use up."""
    inputs.integer(d, "the dimension", 1, MAX_DIMENSION)
    if samples * slack < (least := max(100, 10 * d)):
        raise InputError(f"{name} must be at least {least} in dimension {d}, got {samples}")
    if samples > (most := min(MAX_BUDGET, MAX_ENTRIES // d)):
        raise LimitError(f"{name} must be at most {most} in dimension {d}, the limit of the fit")


def check_outputs(values: Array, samples: int) -> None:
    most = MAX_ENTRIES // samples
    if not 0 < values[0].size <= most:
        raise LimitError(f"f must have from 1 to {most} outputs at this budget")


def _output(lattices: Sequence[Lattice], samples: list[Array], even: bool) -> tuple[Output, bool]:
    from .refinement import fit  # scipy.optimize is slow to import

    d, every = len(lattices[0].z), np.concatenate(samples)
    if every.min() == every.max():
        nothing = np.empty((0, d), np.int64), np.empty(0, complex)
        return Output(Space(12, "1e-40", d=d), *nothing, float(every[0]), 0.0), True
    peak = float(np.abs(every).max())  # dividing by it keeps squares in range
    mean, spread = float(np.mean(every / peak)), float(np.std(every / peak))
    observations = [
        observed(lattice, (values / peak - mean) / spread, even)
        for lattice, values in zip(lattices, samples)
    ]
    if not even:
        wanted = [(periodicity.probes(N, z), y) for (N, z, _), y in zip(lattices, observations)]
        spectra = [(y[m] + y[-m] + 1j * (y[-m] - y[m])) / len(y) ** 0.5 for m, y in wanted]
        periodicity.warn_of_jumps(spectra, [lattice.shift for lattice in lattices], d)
    prior, (h, c, error, converged) = fit(lattices, observations, even)
    varies, unit = h.any(axis=1), peak * spread
    mean = peak * mean + unit * float(c[~varies].real.sum())
    return Output(
        prior.space, h[varies].astype(np.int64), unit * c[varies], mean, unit * error
    ), converged


def fit_jointly(
    lattices: Sequence[Lattice], values: Array, bounds: Array, periodic: bool
) -> Surrogate:
    """From values (n,) or (n, m), lattice after lattice."""
    check_outputs(values, len(values))
    ends = np.cumsum([lattice.size(not periodic) for lattice in lattices])[:-1]
    columns = values.reshape(len(values), -1).T
    outputs, converged = zip(*[_output(lattices, np.split(y, ends), not periodic) for y in columns])
    if not all(converged):
        message = (
            "the solver did not converge, so the error may exceed its estimate: try another seed"
        )
        warnings.warn(message, stacklevel=3)
    return Surrogate(bounds, periodic, len(values), all(converged), outputs, values.ndim == 1)


def real_values(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Finite numbers in this shape, or with one more axis for several outputs."""
    array = numbers(values, name, "biufc")
    if np.iscomplexobj(array):
        raise InputError(f"{name} must be real: give the real and imaginary parts as two outputs")
    return finite(array, name, (*shape, None) if array.ndim > len(shape) else shape)
