"""Checks of array arguments, and accurate computation of h·z mod N and h·x mod 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..reference import InputError, inputs

Array = np.ndarray[Any, Any]


def numbers(values: Any, name: str, kinds: str = "biuf", missing: float | None = None) -> Array:
    """Return `values` as an array of doubles, or of complex doubles if they are complex.

    `kinds` lists the numpy dtype kinds that are allowed; complex values need "c". Masked entries
    and None become `missing` if that is given, and are refused otherwise. Bad values raise an
    InputError that calls them `name`.
    """
    if np.ma.is_masked(values) and missing is None:
        raise InputError(f"{name} must have no masked entries")
    try:
        array = np.asarray(values)
        if missing is not None and (np.ma.is_masked(values) or array.dtype == object):
            array = np.where(np.ma.getmask(values) | (array == None), missing, array)  # noqa: E711
        if array.dtype == object and None not in array:  # Fractions, mpf, very large integers
            array = array.astype(complex)
            array = array if np.imag(array).any() else np.real(array)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of numbers") from None
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise InputError(f"{name} must hold {wanted}, got type {array.dtype}")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def shaped(array: Array, name: str, shape: tuple[int | None, ...]) -> Array:
    """Return `array` if it has the given shape, in which None allows any length.

    Otherwise raise an InputError that calls the array `name`.
    """
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape)):
        wanted = ", ".join("n" if n is None else str(n) for n in shape)
        raise InputError(f"{name} must have shape ({wanted}), got {array.shape}")
    return array


def finite(values: Any, name: str, shape: tuple[int | None, ...], kinds: str = "biuf") -> Array:
    """Return `values` as an array of finite doubles in the given shape, or raise InputError.

    None in `shape` allows any length. Complex values are allowed if `kinds`, the allowed numpy
    dtype kinds, includes "c". The error calls the array `name`.
    """
    array = shaped(numbers(values, name, kinds), name, shape)
    if not np.isfinite(array).all():
        where = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise InputError(f"{name} must be finite, got {array[where]} at index {where}")
    return array


def frequency_array(values: Any, d: int | None = None) -> Array:
    """Return `values` as an int64 array of shape (n, d), or raise InputError.

    Floats are accepted if they are integers below 2⁵³ in size. If d is None, any d ≥ 1 will do.
    """
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if (
        array.dtype.kind == "f"
        and ((array == np.trunc(array)) & (np.spacing(abs(array)) <= 1)).all()
    ):
        array = array.astype(np.int64)
    fits_int64 = array.dtype.kind in "iu" and (
        array.dtype.kind == "i" or array.max(initial=0) < 2**63
    )
    if not fits_int64 or array.ndim != 2 or array.shape[1] != (d or array.shape[1] or 1):
        raise InputError(f"frequencies must be 64-bit integers in shape (n, {d or 'd'})")
    return array.astype(np.int64, copy=False)


def residues(frequencies: Array, N: int, z: Sequence[int] | Array) -> Array:
    """Return h·z mod N for each row h of `frequencies`. It needs N < 2³¹ and z reduced mod N."""
    largest = max(int(frequencies.max(initial=0)), -int(frequencies.min(initial=0)))
    cannot_overflow = largest * N * len(z) < 2**63
    total = np.zeros(len(frequencies), np.int64)
    for column, c in zip(frequencies.T, z):
        total += column * c if cannot_overflow else column % N * c % N
    return total % N


def turns(h: Array, x: Array) -> Array:
    """Return the elementwise products h·x, each reduced by an integer to lie between −1 and 1.

    The result is accurate to rounding error, however large the integers h are. The first 64 binary
    places of x are multiplied as integers, whose overflow drops only the integer part of h·x.
    """
    scaled = np.ldexp(np.fmod(x, 1.0), 64)
    whole = np.trunc(scaled)
    fixed = np.abs(whole).astype(np.uint64).view(np.int64) * np.sign(whole).astype(np.int64)
    return np.ldexp(h * fixed + h * (scaled - whole), -64)


def waves(angle_in_turns: Array) -> Array:
    """Return e^(2πi t) for each entry t of `angle_in_turns`."""
    angle = 2 * np.pi * angle_in_turns
    result = np.empty(angle.shape, complex)
    np.cos(angle, out=np.real(result))
    np.sin(angle, out=np.imag(result))
    return result


def random_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        rule = "a non-negative integer, or a numpy Generator"
        raise InputError(f"the seed (rng) must be {rule}, got {inputs.shown(rng)}") from None
