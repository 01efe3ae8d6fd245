"""Diagnosing right numbers that were written wrongly: with too few digits, or wrongly nested."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .protocol import OPS, Answered, Broken, Case, difference, entries

MAX_DIGITS = 14  # a number that is rounded to more digits would pass or nearly pass
FLUSHED_TO_ZERO = 1e-14  # Octave's jsonencode writes a positive number below about 1e-15 as 0

MORE_DIGITS = (
    "Write 17 significant digits: in R, toJSON(…, digits = I(17)); in Octave, MATLAB or C, %.17g"
)
ONE_ELEMENT = (
    "a one-element list seems written as a scalar, or an axis of length 1 is dropped. Write every "
    "level of brackets, as in [[0.5]]: in R, use a matrix with drop = FALSE, or I(…); in Octave "
    "and MATLAB, avoid squeeze, and write the brackets with sprintf, not with jsonencode"
)
BOXED = (
    "a scalar seems written as a one-element list. In R, write unbox(x), or call toJSON with "
    "auto_unbox = TRUE"
)
COLUMN_ORDER = (
    "a matrix seems written in column order. Write one row after another, with one list for each "
    "point, frequency or complex number"
)


# Digits


def printed_digits(numbers: list[float]) -> int | None:
    """Return the least k such that each number has at most k decimals or k + 1 significant digits.

    Return None if no k from 1 to MAX_DIGITS will do.
    """
    for k in range(1, MAX_DIGITS + 1):
        if all(x in (round(x, k), float(f"{x:.{k}e}")) for x in numbers):
            return k
    return None


def _numbers(answered: Answered, single: bool) -> Iterator[tuple[float, float, float]]:
    """Yield (given, right, excess) for each real and imaginary part in the replies.

    `answered` holds pairs (test case, reply). `given` is the reply's number, `right` is the
    expected number, and `excess` is their distance minus the case's tolerance, which is for single
    precision if `single`. Points are compared on the torus.
    """
    for case, reply in answered:
        given = dict(entries(case.request, reply))
        for what, right in entries(case.request, case.expected):
            value = given[what]
            for x, y in ((value.real, right.real), (value.imag, right.imag)):
                gap = abs(math.remainder(x - y, 1)) if case.op == "points" else abs(x - y)
                yield x, y, gap - case.tolerance_in(single)


def lost_digits(answered: Answered, single: bool) -> str | None:
    """Return a diagnosis if rounding on output explains every wrong value, or else None.

    The numbers may be printed with too few digits, or tiny numbers may be written as 0. `answered`
    holds pairs (test case, reply), and `single` selects the tolerances for single precision.
    """
    numbers = list(_numbers(answered, single))
    wrong = [(x, right, excess) for x, right, excess in numbers if excess > 0]
    if not wrong:
        return None
    k = printed_digits([x for x, _, _ in numbers])
    has_fractions = any(x != round(x) for x, _, _ in numbers)
    last_place = 10.0**-k if k and has_fractions else 0
    if all(excess <= last_place * max(1, abs(right)) for _, right, excess in wrong):
        return f"the numbers seem printed with too few digits. {MORE_DIGITS}"
    if all(x == 0 and abs(right) < FLUSHED_TO_ZERO for x, right, _ in wrong):
        return (
            "tiny numbers seem written as 0, as by Octave's jsonencode: write them with "
            "sprintf('%.17g'). Or else the code itself sets small values to 0"
        )
    return None


# Nesting


def _flat(value: Any) -> list[Any]:
    return [x for entry in value for x in _flat(entry)] if isinstance(value, list) else [value]


def _shape(value: Any) -> tuple[int, ...]:
    """Return the shape of nested lists, judged by the first entry at each level."""
    if not isinstance(value, list):
        return ()
    return (len(value), *_shape(value[0])) if value else (0,)


def _long_axes(shape: tuple[int, ...]) -> list[int]:
    """Return the shape without its axes of length 1."""
    return [length for length in shape if length != 1]


def _in_shape(value: Any, shape: tuple[int, ...], order: Any = "C") -> Any:
    """Return the numbers of `value` as nested lists of this shape, filled in numpy's `order`.

    Raise ValueError if their number does not fit the shape.
    """
    return np.array(_flat(value), object).reshape(shape, order=order).tolist()


def _unsqueezed(value: Any, shape: tuple[int, ...]) -> Any:
    """Return `value` as lists of this shape if only axes of length 1 differ, or else unchanged."""
    is_squeezed = _long_axes(_shape(value)) == _long_axes(shape)
    return _in_shape(value, shape) if is_squeezed and shape else value


def _unboxed(value: Any, shape: tuple[int, ...]) -> Any:
    """Return `value` in this shape if it only has extra axes of length 1, or else unchanged."""
    has_spare_axes = len(_shape(value)) > len(shape)
    is_boxed = has_spare_axes and _long_axes(_shape(value)) == _long_axes(shape)
    return _in_shape(value, shape) if is_boxed else value


def _from_rows(value: Any, shape: tuple[int, ...]) -> Any:
    """Return a flat list as nested lists of this shape, row by row, and other values unchanged."""
    return _in_shape(value, shape) if len(_shape(value)) == 1 else value


def _from_columns(value: Any, shape: tuple[int, ...]) -> Any:
    """Return the matrix of this shape whose columns `value` lists one after another."""
    return _in_shape(value, shape, "F")


def _from_rows_filled_by_column(value: Any, shape: tuple[int, ...]) -> Any:
    """Return the entries of `value`, read column by column, as the rows of a matrix of this shape.

    This undoes a column-major reshape: [[1, 4], [2, 5], [3, 6]] gives [[1, 2], [3, 4], [5, 6]].
    """
    return np.array(value, object).flatten("F").reshape(shape).tolist()


def _as_empty_list(value: Any, shape: tuple[int, ...]) -> Any:
    """Return [] if `shape` is (0,) and `value` is None, {}, [[]] or "", and otherwise `value`."""
    return [] if shape == (0,) and value in (None, {}, [[]], "") else value


# Given a field of a reply and the right shape, a repair returns the field with one fault undone.
Repair = Callable[[Any, tuple[int, ...]], Any]
_REPAIRS: list[tuple[str, Repair]] = [  # the first repair that works gives the diagnosis
    ("an empty list seems written as something else: write []", _as_empty_list),
    (BOXED, _unboxed),
    (ONE_ELEMENT, _unsqueezed),
    ("a matrix seems written as one flat list: write one list for each row", _from_rows),
    (COLUMN_ORDER, _from_columns),
    (COLUMN_ORDER, _from_rows_filled_by_column),
]


def _passes_after(repair: Repair, case: Case, reply: Any, single: bool) -> bool:
    """Return whether the reply to `case` is right once `repair` is applied to one or all fields.

    `repair(value, right shape)` returns the field's value with another nesting. `single` selects
    the tolerance for single precision.
    """
    names = OPS[case.op][1]
    for chosen in dict.fromkeys([names, names[:1], names[1:]]):
        try:
            repaired = {name: repair(reply[name], _shape(case.expected[name])) for name in chosen}
            if chosen and not difference(case, reply | repaired, single=single):
                return True
        except (Broken, ValueError, LookupError, TypeError, RecursionError):
            continue
    return False


def wrong_nesting(answered: Answered, single: bool) -> str | None:
    """Return a diagnosis if one change of the lists' nesting makes all the replies right, or None.

    `answered` holds pairs (test case, reply). The changes tried include adding or dropping axes of
    length 1, and undoing column order. `single` selects the tolerances for single precision.
    """
    for text, repair in _REPAIRS:
        if all(_passes_after(repair, case, reply, single) for case, reply in answered):
            return text
    return None
