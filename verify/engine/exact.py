"""Validation of the two sides of a claim: no float may occur in them, however deeply nested."""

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
from .sampling import Estimate

SOURCES_OF_BALLS = "reference.ball, Space.r_ball and reference.dual_sum_ball give balls"


def _is_float(value: Any) -> bool:
    """Return whether `value` is an inexact number: a float, complex, Decimal or mpmath number."""
    if isinstance(value, numbers.Complex):
        return not isinstance(value, numbers.Rational)
    mpmath_attributes = ("_mpf_", "_mpc_", "_mpi_", "_mpci_")
    return isinstance(value, Decimal) or any(
        hasattr(type(value), name) for name in mpmath_attributes
    )


def _is_ball(value: Any) -> bool:
    """Return whether `value` has one of FLINT's inexact types, such as `arb` or `acb_mat`."""
    kind = type(value)
    return kind.__module__.startswith("flint") and kind.__name__.startswith(("arb", "acb", "arf"))


def _parts(value: Any) -> list[Any]:
    """Return the objects that `value` holds directly: its entries, keys or attributes.

    For a sympy expression, return only the floats in it.
    """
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


def _with_all_parts(value: Any) -> Iterator[Any]:
    """Yield `value` and every object that is nested in it at any depth, each once."""
    pending, seen = [value], {}
    while pending:
        current = pending.pop()
        if id(current) not in seen:
            seen[id(current)] = current  # kept alive, so that its id is not used again
            yield current
            pending += _parts(current)


def _refuse_floats(value: Any) -> None:
    """Raise InputError if `value` is a float, or contains one at any depth."""
    for part in _with_all_parts(value):
        if _is_float(part) and not _is_ball(part):
            raise InputError(
                f"no float may decide a claim, got {shown(part)}: use a Fraction, or at_most with "
                f"a ball ({SOURCES_OF_BALLS})"
            )


def number(value: Any) -> Fraction | arb:
    """Return a side of an inequality as a Fraction or a real ball.

    An `Estimate`, which is a sampled probability, gives its confidence interval as a ball. Raise
    InputError if `value` is not rational, a real ball or an `Estimate`.
    """
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, arb):
        return value
    if isinstance(value, Estimate):
        return value.interval
    _refuse_floats(value)
    raise InputError(f"a side must be an integer, a Fraction or a real ball, got {shown(value)}")


def comparable(value: Any) -> Any:
    """Return a side of an equation, ready for `==`: a numpy array becomes a list.

    Raise InputError if `value` contains a float or a ball, or if its type compares by identity.
    """
    _refuse_floats(value)
    if any(map(_is_ball, _with_all_parts(value))):
        raise InputError("balls cannot show that two numbers are equal: use at_most")
    if (
        value is not None
        and type(value).__eq__ is object.__eq__
        and not isinstance(value, Enum | type)
    ):
        raise InputError(f"a {type(value).__name__} cannot be compared by value: make it a list")
    return value.tolist() if isinstance(value, np.ndarray) else value
