"""The stages of Algorithm 3.1 on arrays: points, samples, estimates and their median."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..reference import InputError, inputs
from .arrays import Array, finite, frequency_array, numbers, residues, turns, waves
from .cross import MAX_ENTRIES
from .transform import MAX_BLOCK, MAX_MODULUS, Transform, transform_for

Function = Callable[[Array], Any]

BLOCK_ENTRIES = 1 << 18  # coordinates in a block of points, so that it stays in the cache
MIN_BLOCK = 1 << 10
ONE_POINT_HINT = "If f takes one point at a time, pass lambda x: np.apply_along_axis(f, 1, x)"


def wrapped(shifts: Array) -> Array:
    """Return `shifts` reduced mod 1 into [0, 1).

    The reduction is done twice, because a single `%` turns a tiny negative number into 1.0.
    """
    return shifts % 1.0 % 1.0


def _checked_shift(shift: Any, d: int) -> Array | None:
    return None if shift is None else wrapped(finite(shift, "shift", (d,)))


def _shifted_points(coordinates: Array, shift: Array | None) -> Array:
    """Add `shift` mod 1 to `coordinates` (d, n) in place, and return them as points (n, d).

    The entries of both arrays must lie in [0, 1). A shift of None adds nothing.
    """
    if shift is not None:
        coordinates += shift[:, None]
        coordinates -= coordinates >= 1.0
    return coordinates.T


def lattice_points(
    N: int, z: Sequence[int], *, shift: Any = None, k: Iterable[int] | None = None
) -> Array:
    """Return the lattice points (kz/N + shift) mod 1 as an array (n, d).

    The index k runs over 0, …, N − 1, or over the given `k`.
    """
    N = inputs.modulus(N, 2**53)
    z = inputs.generator(z, N)
    k = range(N) if k is None else k
    most = MAX_ENTRIES // len(z)
    kind = np.int64 if N < 2**31 else object
    if isinstance(k, range) and max(abs(k.start), abs(k.stop)) < 2**62:
        inputs.integer(len(k), "the number of points", most=most)
        indices = (np.arange(k.start, k.stop, k.step) % N).astype(kind)
    else:
        indices = np.array([inputs.integer(i, "k") % N for i in inputs.listed(k, "k")], kind)
        inputs.integer(len(indices), "the number of points", most=most)
    coordinates = np.empty((len(indices), len(z))).T
    for row, c in zip(coordinates, z):
        row[:] = indices * c % N / N
    return _shifted_points(coordinates, _checked_shift(shift, len(z)))


def _is_constant(f: Function, points: Callable[[], Array], value: Array) -> bool:
    """Return whether f, which gave the single number `value` for `points()`, is a constant.

    A constant from `sympy.lambdify` returns one number for any points. An f that sums over its
    points by mistake returns one number too. So f is tried on a few other arrays of points.
    """
    x = points()
    others = (x[:1], x[-1:], x[::2], np.full_like(x[:2], np.nan))
    with np.errstate(all="ignore"):
        return all(np.array_equal(f(other.copy()), value) for other in others)


def _call_with_hints(f: Function, x: Array) -> Any:
    """Return f(x). If f fails as though it expected other arguments, add advice to the error."""
    try:
        return f(x)
    except (TypeError, ValueError, IndexError) as error:
        if isinstance(error, TypeError) and not _takes_one_argument(f):
            raise InputError(
                f"f must take one array of points, here of shape {x.shape}. If it takes one "
                "argument for each variable, pass lambda x: f(*x.T)"
            ) from error
        error.add_note(f"f was given points in shape {x.shape}. {ONE_POINT_HINT}")
        raise


def _takes_one_argument(f: Function) -> bool:
    """Return whether f's signature allows a call with one argument, or True if it is unknown."""
    try:
        inspect.signature(f).bind(None)
    except TypeError:
        return False
    except ValueError:  # a compiled function may not tell
        pass
    return True


def values_at(f: Function, points: Callable[[], Array], several: bool = False) -> Array:
    """Return the values of f at the n points that `points()` makes, in shape (n,).

    With `several`, f may also have m outputs, in shape (n, m), and None or masked values become
    NaN. A constant f may return a single number. Raise InputError for any other shape.
    """
    x = points()
    count, d = x.shape
    values = numbers(
        _call_with_hints(f, x), "the values of f", "biufc", missing=np.nan if several else None
    )
    if values.shape == (count, 1) and not several:
        values = values[:, 0]
    if values.ndim == 0 and _is_constant(f, points, values):
        values = np.full(count, values)
    if values.shape[:1] != (count,) or values.ndim > (2 if several else 1):
        wanted = f"({count},) or ({count}, m)" if several else f"({count},)"
        raise InputError(
            f"f must return shape {wanted} for points of shape ({count}, {d}), "
            f"got shape {values.shape}. {ONE_POINT_HINT}"
        )
    return values


def finite_values_at(f: Function, points: Callable[[], Array]) -> Array:
    """Return the values (n,) of f at `points()`, or raise InputError if one is not finite.

    `points` is a function because f may overwrite its argument, and the message needs the points.
    """
    values = values_at(f, points)
    if not np.isfinite(values).all():
        i = int(np.argwhere(~np.isfinite(values))[0, 0])
        raise InputError(f"f returned {values[i]} at the point {points()[i].tolist()}")
    return values


def sample(f: Function, transform: Transform, z: Array, shift: Array | None) -> Array:
    """Return the N values of f at the points (kz/N + shift) mod 1. A shift of None means 0.

    `transform` is the algorithm for the DFT of length N, and it sets the order of the k: natural,
    or by powers of a primitive root for Rader's algorithm. f is called on one block of points at a
    time. Raise InputError if a value is not finite.
    """
    samples = np.empty(transform.N)
    size = min(MAX_BLOCK, max(MIN_BLOCK, BLOCK_ENTRIES // len(z)))
    block = transform.coordinates(z, size)
    for start in range(0, transform.N, size):
        stop = min(start + size, transform.N)
        values = finite_values_at(f, lambda a=start, b=stop: _shifted_points(block(a, b), shift))
        if np.iscomplexobj(values) and not np.iscomplexobj(samples):
            samples = np.concatenate([samples[:start], np.empty(transform.N - start, complex)])
        samples[start:stop] = values
    return samples


def spectra(transform: Transform, samples: Array, wanted_residues: Array) -> Array:
    """Return the DFT (1/N) Σ_k f_k e^(−2πi km/N) with a column for each m in `wanted_residues`.

    `samples` holds the f_k in the order that `transform` needs, as `sample` or `transform.arrange`
    gives them. For real samples the result has one row. For complex samples it has two: the DFTs of
    the real part and of the imaginary part.
    """
    parts = (samples.real, samples.imag) if np.iscomplexobj(samples) else (samples,)
    with np.errstate(over="ignore", invalid="ignore"):
        result = np.stack([transform.spectrum(part, wanted_residues) for part in parts])
    if not np.isfinite(result).all():
        raise InputError("the values of f are so large that their sum overflows: scale f down")
    return result


def unshift(estimates: Array, frequencies: Array, shift: Array | None) -> Array:
    """Return `estimates` times e^(−2πi h·shift), where h runs over the rows of `frequencies`.

    This removes the phase that the lattice's shift gives to each estimate. If `shift` is None,
    return `estimates` unchanged.
    """
    if shift is None:
        return estimates
    angle = np.zeros(len(frequencies))
    for j, column in enumerate(frequencies.T):
        rows = np.flatnonzero(column)
        angle[rows] += turns(column[rows], shift[j : j + 1])
    return estimates * waves(np.rint(angle) - angle)


def estimate(samples: Any, z: Sequence[int], frequencies: Any, *, shift: Any = None) -> Array:
    """Return one lattice's estimate of the Fourier coefficient f̂(h) for each h in `frequencies`.

    `samples` holds the values of f at the points (kz/N + shift) mod 1, for k = 0, …, N − 1.
    """
    values = finite(samples, "samples", (None,), "biufc")
    N = inputs.modulus(len(values), MAX_MODULUS)
    z = inputs.generator(z, N)
    h = frequency_array(frequencies, len(z))
    transform = transform_for(N)
    real, *imag = spectra(transform, transform.arrange(values), residues(h, N, z))
    return unshift(real + 1j * imag[0] if imag else real, h, _checked_shift(shift, len(z)))


def median(values: Any) -> Array:
    """Return the complex median of `values` along the first axis, whose length must be odd.

    The medians of the real parts and of the imaginary parts are taken separately.
    """
    array = numbers(values, "values", "biufc")
    if array.ndim == 0 or len(array) % 2 == 0 or np.isnan(array).any():
        raise InputError("a median needs an odd number of values, none of them NaN")
    middle = len(array) // 2
    result = np.empty(array.shape[1:], complex)
    result.real = np.partition(array.real, middle, axis=0)[middle]
    result.imag = np.partition(array.imag, middle, axis=0)[middle]
    return result[()]
