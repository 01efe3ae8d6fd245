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

# The largest share of the runs (evaluations of f) that may fail. More failures usually fill a
# region, where nothing would be known of f.
MOST_FAILED = 0.1
# A fit that leaves a larger share of the variance unexplained gets a warning, since the first digit
# of a Sobol index is then in doubt.
MOST_UNEXPLAINED = 0.1
# The fit's variance counts as too small if it is below this share of the variance of the samples.
# The latter is a rough figure, so only a wide gap counts.
LEAST_VARIANCE_RATIO = 0.5
# Values with at most this relative standard deviation count as one constant.
ROUNDING_SPREAD = 2 * np.finfo(float).eps
NEGLIGIBLE_WEIGHT = "1e-40"  # the weight for a constant f, since a space needs positive weights


def real_values(values: Any, name: str, shape: tuple[int, ...]) -> Array:
    """Return `values` as a real array in `shape`, or with one more axis for several outputs.

    None and masked entries become NaN. Other bad values raise an InputError that calls them `name`.
    """
    array = numbers(values, name, "biufc", missing=np.nan)
    if np.iscomplexobj(array):
        raise InputError(f"{name} must be real: give the real and imaginary parts as two outputs")
    return shaped(array, name, (*shape, None) if array.ndim > len(shape) else shape)


def rows_where(flags: Array) -> Array:
    """Return the indices along the first axis at which `flags` has any true entry."""
    return np.flatnonzero(flags.reshape(len(flags), -1).any(axis=1))


def count_failures(values: Array, runs: int, place: Callable[[int], str]) -> int:
    """Return the number of failed evaluations of f, which are the rows of `values` with a NaN.

    Raise InputError if a value is infinite, or if the failures exceed 10% (MOST_FAILED) of `runs`,
    the total number of evaluations. `place(i)` returns a phrase that locates row i for the message.
    """
    infinite = rows_where(np.isinf(values))
    if len(infinite):
        raise InputError(
            f"f is {values[infinite[0]]} {place(infinite[0])}. If such a run failed, make it NaN: "
            "np.where(np.isinf(y), np.nan, y)"
        )
    failed = rows_where(np.isnan(values))
    if len(failed) > MOST_FAILED * runs:
        raise InputError(
            f"f is nan {place(failed[0])}, and in {len(failed) - 1} more of the {runs} runs. The "
            f"fit allows at most {MOST_FAILED:.0%} failed runs: narrow the bounds to where f works"
        )
    return len(failed)


def used_samples(lattices: Sequence[ShiftedLattice], even: bool) -> Array:
    """Return a mask over the samples of all `lattices`, in order, that is true for those to fit.

    It is false only at the point k = 0 of each unshifted lattice, which is the low corner of f's
    domain. That point lies on the boundary, where f may be extreme or undefined, and it would count
    many times. `even` says that f is even in each coordinate (the tent or cosine map). An unshifted
    lattice then has only the N // 2 + 1 samples with k ≤ N/2.
    """
    used = [np.ones(lattice.size(even), bool) for lattice in lattices]
    for lattice, flags in zip(lattices, used):
        flags[0] = lattice.shift is not None
    return np.concatenate(used)


def _fit_output(
    lattices: Sequence[ShiftedLattice], values: Array, mapping: Map
) -> tuple[Output, bool]:
    """Return the fitted Fourier series for one output of f, and whether the solver converged.

    `values` holds the samples of all `lattices` in order, with NaN for those that are left out.
    `mapping` is the change of variable that made f periodic. If it is Map.NONE, warn if f seems not
    to be periodic.
    """
    # scipy's solvers are slow to import.
    from .observations import Observations
    from .refinement import fit

    d = len(lattices[0].z)
    peak = float(np.nanmax(np.abs(values))) or 1.0  # dividing by it keeps squares in range
    median = float(np.nanmedian(values / peak))
    centred = values / peak - median
    mean, deviation = median + float(np.nanmean(centred)), float(np.nanstd(centred))
    if deviation <= ROUNDING_SPREAD:
        space, no_frequencies = (
            Space(LARGEST_ALPHA, NEGLIGIBLE_WEIGHT, d=d),
            np.empty((0, d), np.int64),
        )
        return Output(
            space, no_frequencies, np.empty(0, complex), peak * mean, peak * deviation, False
        ), True
    ends = np.cumsum([lattice.size(mapping.even) for lattice in lattices])[:-1]
    data = Observations(lattices, np.split((values / peak - mean) / deviation, ends), mapping.even)
    if not mapping.even:
        pairs = zip(lattices, data.split(data.y))
        wanted = [(periodicity.probes(N, z), y) for (N, z, _), y in pairs]
        # The DFT at the probes, from the Hartley transform y.
        spectra = [(y[m] + y[-m] + 1j * (y[-m] - y[m])) / len(y) ** 0.5 for m, y in wanted]
        periodicity.warn_of_jumps(spectra, [lattice.shift for lattice in lattices], d)
    prior, (h, c, error, converged) = fit(data, mapping)
    varies, unit = h.any(axis=1), peak * deviation
    constant = peak * mean + unit * float(c[~varies].real.sum())
    series = h[varies].astype(np.int64), unit * c[varies], constant
    return Output(prior.space, *series, unit * error, mapping is Map.COSINE), converged


def _unexplained_share(output: Output, values: Array) -> float:
    """Return an estimate, from 0 to 1, of the share of the variance of f that `output` misses.

    It is e²/(e² + σ²), for the estimated error e and the standard deviation σ of the fit `output`.
    If the fit's variance is less than half of the variance of the samples `values`, return at least
    1 minus the ratio of these two variances. If e is within the rounding of the samples, return 0.
    """
    peak = float(np.nanmax(np.abs(values)))
    if output.error <= ROUNDING_SPREAD * peak:
        return 0.0
    # The fit may take an outlier for noise, and the error estimate shows only the outliers on the
    # validation lattice. The variance of the samples shows them all.
    variance_ratio = np.sum(np.abs(output.coefficients / peak) ** 2) / 2 / np.nanvar(values / peak)
    by_error = (output.error / np.hypot(output.error, output.statistics.deviation)) ** 2
    by_samples = 1 - variance_ratio if variance_ratio < LEAST_VARIANCE_RATIO else 0
    return float(max(by_error, by_samples))


def _poor_fit_warnings(outputs: Sequence[Output], columns: Array) -> Iterator[str]:
    """Yield a warning's text for each output whose fit misses over 10% of the variance of f.

    `columns[i]` holds the samples to which `outputs[i]` was fitted.
    """
    for i, (output, values) in enumerate(zip(outputs, columns)):
        unexplained = _unexplained_share(output, values)
        if unexplained > MOST_UNEXPLAINED:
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
    """Return the surrogate that is fitted to `values`, and warn of failed runs or a poor fit.

    `values` has shape (n,), or (n, m) for m outputs. Its rows are the samples on `lattices`, in
    order, without the point k = 0 of each unshifted lattice (see `used_samples`). The last lattice
    serves for validation. `bounds` is f's domain, as d rows (low, high), and `mapping` is the
    change of variable that made f periodic. f was evaluated `runs` times, and `failed` of those
    runs gave NaN.
    """
    check_outputs(values[0].size, len(values))
    used = used_samples(lattices, mapping.even)
    columns = np.full((values[0].size, len(used)), np.nan)
    columns[:, used] = values.T
    if np.isnan(columns[:, -lattices[-1].size(mapping.even) :]).all(axis=1).any():
        raise InputError(
            "every run on the last lattice failed, but the fit needs that lattice for validation: "
            "repeat those runs"
        )
    outputs, converged = zip(*[_fit_output(lattices, column, mapping) for column in columns])
    messages = list(_poor_fit_warnings(outputs, columns))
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
