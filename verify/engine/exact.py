"""Which values may decide a claim: exact ones, however deeply they lie in containers."""

import numbers
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from ...reference import InputError
from ...reference.inputs import shown

BALLS = "reference.ball, Space.r_ball and reference.dual_sum_ball give balls"


def _is_float(value: Any) -> bool:
    if isinstance(value, numbers.Complex):
        return not isinstance(value, numbers.Rational)
    marks = ("_mpf_", "_mpc_", "_mpi_", "_mpci_")
    return isinstance(value, Decimal) or any(hasattr(type(value), mark) for mark in marks)


def _is_ball(value: Any) -> bool:
    kind = type(value)
    return kind.__module__.startswith("flint") and kind.__name__.startswith(("arb", "acb", "arf"))


def _parts(value: Any) -> list[Any]:
    if isinstance(value, numbers.Number | str | bytes | range | type | Enum) or _is_ball(value):
        return []
    if isinstance(value, Mapping):
        return [*value.keys(), *value.values()]
    if hasattr(value, "__array__"):
        return np.asarray(value).ravel().tolist() if not isinstance(value, np.generic) else []
    if hasattr(value, "atoms"):  # a sympy expression or matrix
        return [atom for atom in value.atoms() if _is_float(atom)]
    if isinstance(value, Collection):
        return list(value)
    slots = (name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ()))
    return [*getattr(value, "__dict__", {}).values(), *(getattr(value, n, None) for n in slots)]


def _within(value: Any) -> Iterator[Any]:
    """The value and everything that it holds."""
    pending, seen = [value], {}
    while pending:
        if id(current := pending.pop()) not in seen:
            seen[id(current)] = current  # kept alive, so that its id is not used again
            yield current
            pending += _parts(current)


def _refuse_floats(value: Any) -> None:
    for part in _within(value):
        if _is_float(part) and not _is_ball(part):
            raise InputError(
                f"no float may decide a claim, got {shown(part)}: use a Fraction, or at_most with "
                f"a ball ({BALLS})"
            )


def number(value: Any) -> Fraction | arb:
    """A side of an inequality."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, arb):
        return value
    _refuse_floats(value)
    raise InputError(f"a side must be an integer, a Fraction or a real ball, got {shown(value)}")


def comparable(value: Any) -> Any:
    """A side of an equation, with arrays as lists."""
    _refuse_floats(value)
    if any(map(_is_ball, _within(value))):
        raise InputError("balls cannot show that two numbers are equal: use at_most")
    if (
        value is not None
        and type(value).__eq__ is object.__eq__
        and not isinstance(value, Enum | type)
    ):
        raise InputError(f"a {type(value).__name__} cannot be compared by value: make it a list")
    return value.tolist() if isinstance(value, np.ndarray) else value
