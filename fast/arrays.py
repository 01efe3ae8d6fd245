"""Array arguments, and the two products that must not round: h·z mod N and h·x mod 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..reference import InputError, inputs

Array = np.ndarray[Any, Any]


def numbers(values: Any, name: str, kinds: str = "biuf", missing: float | None = None) -> Array:
    """`values` as doubles, or as complex doubles if `kinds` allows them.

    Masked entries and None become `missing`, if that is given.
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
    """The array, if it has the given shape, where None allows any length."""
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape)):
        wanted = ", ".join("n" if n is None else str(n) for n in shape)
        raise InputError(f"{name} must have shape ({wanted}), got {array.shape}")
    return array


def finite(values: Any, name: str, shape: tuple[int | None, ...], kinds: str = "biuf") -> Array:
    array = shaped(numbers(values, name, kinds), name, shape)
    if not np.isfinite(array).all():
        where = tuple(np.argwhere(~np.isfinite(array))[0].tolist())
        raise InputError(f"{name} must be finite, got {array[where]} at index {where}")
    return array


def frequency_array(values: Any, d: int | None = None) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if (
        array.dtype.kind == "f"
        and ((array == np.trunc(array)) & (np.spacing(abs(array)) <= 1)).all()
    ):
        array = array.astype(np.int64)
    fits = array.dtype.kind in "iu" and (array.dtype.kind == "i" or array.max(initial=0) < 2**63)
    if not fits or array.ndim != 2 or array.shape[1] != (d or array.shape[1] or 1):
        raise InputError(f"frequencies must be 64-bit integers in shape (n, {d or 'd'})")
    return array.astype(np.int64, copy=False)


def residues(frequencies: Array, N: int, z: Sequence[int] | Array) -> Array:
    """h·z mod N for each row h, for N < 2³¹ and z reduced mod N."""
    largest = max(int(frequencies.max(initial=0)), -int(frequencies.min(initial=0)))
    safe = largest * N * len(z) < 2**63
    total = np.zeros(len(frequencies), np.int64)
    for column, c in zip(frequencies.T, z):
        total += column * c if safe else column % N * c % N
    return total % N


def turns(h: Array, x: Array) -> Array:
    """h·x mod 1, elementwise, to rounding error however large the integers h are.

    The top 64 binary places of x multiply as integers, whose overflow drops whole turns.
    """
    scaled = np.ldexp(np.fmod(x, 1.0), 64)
    whole = np.trunc(scaled)
    fixed = np.abs(whole).astype(np.uint64).view(np.int64) * np.sign(whole).astype(np.int64)
    return np.ldexp(h * fixed + h * (scaled - whole), -64)


def waves(angle_in_turns: Array) -> Array:
    """e^(2πi t)."""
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
