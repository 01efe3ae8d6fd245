"""From values on lattices to a surrogate: checks, scaling, a fit for each output, and warnings."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...reference import InputError, Space
from .. import periodicity
from ..arrays import Array, numbers, shaped
from .linear import ShiftedLattice
from .maps import Map
from .model import Output, Surrogate
from .prior import LARGEST_ALPHA
from .sizes import check_outputs

MOST_FAILED = 0.1  # of the runs; more usually fill a region, where nothing would be known of f
MOST_UNEXPLAINED = 0.1  # of the variance; beyond it the first digit of a Sobol index is in doubt
LEAST_OF_SAMPLES = 0.5  # the samples' own variance is a rough figure, so only a wide gap counts
ROUNDING_SPREAD = 2 * np.finfo(float).eps  # relative; values that vary less are one constant
NO_WEIGHT = "1e-40"  # a space needs positive weights, also for a constant


def real_values(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Real numbers in this shape, or with one more axis for several outputs."""
    array = numbers(values, name, "biufc", missing=np.nan)
    if np.iscomplexobj(array):
        raise InputError(f"{name} must be real: give the real and imaginary parts as two outputs")
    return shaped(array, name, (*shape, None) if array.ndim > len(shape) else shape)


def rows_where(flags: Array) -> Array:
    return np.flatnonzero(flags.reshape(len(flags), -1).any(axis=1))


def count_failures(values: Array, runs: int, place: Callable[[int], str]) -> int:
    """How many rows hold a NaN. Refuses infinities, and too many failures for so many runs."""
    if len(infinite := rows_where(np.isinf(values))):
        raise InputError(
            f"f is {values[infinite[0]]} {place(infinite[0])}. If such a run failed, make it NaN: "
            "np.where(np.isinf(y), np.nan, y)"
        )
    if len(failed := rows_where(np.isnan(values))) > MOST_FAILED * runs:
        raise InputError(
            f"f is nan {place(failed[0])}, and so are {len(failed) - 1} more of {runs} runs. The "
            f"fit can do without {MOST_FAILED:.0%} at most: narrow the bounds to where f works"
        )
    return len(failed)


def needed(lattices: Sequence[ShiftedLattice], even: bool) -> Array:
    """Which samples the fit uses: all but the corner, which every unshifted lattice has.

    It lies on the boundary, where f may be extreme or undefined, and it would count many times.
    """
    used = [np.ones(lattice.size(even), bool) for lattice in lattices]
    for lattice, flags in zip(lattices, used):
        flags[0] = lattice.shift is not None
    return np.concatenate(used)


def _output(lattices: Sequence[ShiftedLattice], values: Array, mapping: Map) -> tuple[Output, bool]:
    # scipy's solvers are slow to import.
    from .observations import Observations
    from .refinement import fit

    d = len(lattices[0].z)
    peak = float(np.nanmax(np.abs(values))) or 1.0  # dividing by it keeps squares in range
    middle = float(np.nanmedian(values / peak))
    centred = values / peak - middle
    mean, spread = middle + float(np.nanmean(centred)), float(np.nanstd(centred))
    if spread <= ROUNDING_SPREAD:
        space, nothing = Space(LARGEST_ALPHA, NO_WEIGHT, d=d), np.empty((0, d), np.int64)
        return Output(space, nothing, np.empty(0, complex), peak * mean, peak * spread, False), True
    ends = np.cumsum([lattice.size(mapping.even) for lattice in lattices])[:-1]
    data = Observations(lattices, np.split((values / peak - mean) / spread, ends), mapping.even)
    if not mapping.even:
        pairs = zip(lattices, data.split(data.y))
        wanted = [(periodicity.probes(N, z), y) for (N, z, _), y in pairs]
        spectra = [(y[m] + y[-m] + 1j * (y[-m] - y[m])) / len(y) ** 0.5 for m, y in wanted]
        periodicity.warn_of_jumps(spectra, [lattice.shift for lattice in lattices], d)
    prior, (h, c, error, converged) = fit(data, mapping)
    varies, unit = h.any(axis=1), peak * spread
    constant = peak * mean + unit * float(c[~varies].real.sum())
    series = h[varies].astype(np.int64), unit * c[varies], constant
    return Output(prior.space, *series, unit * error, mapping is Map.COSINE), converged


def _unexplained(output: Output, values: Array) -> float:
    """The share of the variance that the fit misses, by its error or else by the samples."""
    peak = float(np.nanmax(np.abs(values)))
    if output.error <= ROUNDING_SPREAD * peak:
        return 0.0
    # The fit may take an outlier for noise. The error shows only those on the validation lattice.
    of_samples = np.sum(np.abs(output.coefficients / peak) ** 2) / 2 / np.nanvar(values / peak)
    by_error = (output.error / np.hypot(output.error, output.statistics.deviation)) ** 2
    return float(max(by_error, 1 - of_samples if of_samples < LEAST_OF_SAMPLES else 0))


def _poor_fits(outputs: Sequence[Output], columns: Array) -> Iterator[str]:
    for i, (output, values) in enumerate(zip(outputs, columns)):
        if (unexplained := _unexplained(output, values)) > MOST_UNEXPLAINED:
            name = f"output {i + 1}" if len(outputs) > 1 else "f"
            yield (
                f"the fit explains only about {1 - unexplained:.0%} of the variance of {name}, so "
                "its statistics may be far off. Likely causes: results out of order, a failed run "
                f"coded as a number such as -9999 instead of NaN (the values run from "
                f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g}), noise, or too small a budget"
            )


def fit_jointly(
    lattices: Sequence[ShiftedLattice],
    values: Array,
    bounds: Array,
    mapping: Map,
    runs: int,
    failed: int,
) -> Surrogate:
    """From the `needed` values, in shape (n,) or (n, m). `failed` of the `runs` gave NaN."""
    check_outputs(values[0].size, len(values))
    used = needed(lattices, mapping.even)
    columns = np.full((values[0].size, len(used)), np.nan)
    columns[:, used] = values.T
    if np.isnan(columns[:, -lattices[-1].size(mapping.even) :]).all(axis=1).any():
        raise InputError(
            "every run on the last lattice failed, and validation needs it: repeat them"
        )
    outputs, converged = zip(*[_output(lattices, column, mapping) for column in columns])
    messages = list(_poor_fits(outputs, columns))
    if failed:
        messages.append(
            f"{failed} of {runs} runs gave NaN and were left out. If they fill a region, "
            "the fit only guesses there, and its error estimate does not cover that"
        )
    if not all(converged):
        messages.append(
            "the solver did not converge, so the error may exceed its estimate: try another seed"
        )
    for message in messages:
        warnings.warn(message, stacklevel=3)
    periodic, smooth = mapping is Map.NONE, mapping is Map.COSINE
    return Surrogate(bounds, periodic, smooth, runs, all(converged), outputs, values.ndim == 1)
