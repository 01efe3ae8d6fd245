"""The ranges of the inputs that a search has actually covered, for its report."""

import numbers
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from ...reference import Space, TrigPolynomial
from ...reference.inputs import shown

Ranges = dict[str, tuple[Any, Any]]  # the least and the largest value of each named quantity


def _measures(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield (label, number) for each rational quantity that describes the input `value`.

    Examples are the value itself, the dimension and the weights of a space, and the length and the
    entries of a list. The labels are built from `name`, the name of the input.
    """
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        yield name, value
    elif isinstance(value, Space):
        yield f"{name}.d", value.d
        yield f"{name}.alpha", value.alpha
        yield from ((f"{name}.gamma", weight) for weight in value.gamma)
    elif isinstance(value, TrigPolynomial):
        yield f"terms of {name}", len(value.coefficients)
        yield from ((f"frequencies of {name}", c) for h in value.coefficients for c in h)
    elif fields := getattr(value, "_fields", None):
        for field, entry in zip(fields, value):
            yield from _measures(f"{name}.{field}", entry)
    elif isinstance(value, list | tuple | set | frozenset | dict | str):
        if not isinstance(value, str) or len(value) > 12:
            yield f"length of {name}", len(value)
        for entry in () if isinstance(value, str) else value:
            nested = isinstance(entry, list | tuple) and not hasattr(entry, "_fields")
            yield from _measures(f"{name}[i]" if nested else name, entry)


def widen(ranges: Ranges, inputs: Mapping[str, Any]) -> None:
    """Extend `ranges` in place, so that they include the `inputs` of one more case.

    `ranges` maps a label, such as "N" or "length of z", to the least and the largest value seen.
    """
    for argument, value in inputs.items():
        for name, x in _measures(argument, value):
            low, high = ranges.get(name, (x, x))
            ranges[name] = min(low, x), max(high, x)


def spelled(x: Any) -> str:
    """Return the rational `x` as text, such as "3/4".

    If its numerator or denominator has more than 12 digits, the text is like "about 1.23e-15".
    """
    x = Fraction(int(x.numerator), int(x.denominator))
    if max(abs(x.numerator), x.denominator) < 10**12:
        return str(x)
    return f"about {float(x):.3g}" if Fraction(1, 10**300) < abs(x) < 10**300 else shown(x)


def described(ranges: Ranges) -> str:
    """Return `ranges` as one line of text, such as "L = 2; N from 3 to 101"."""
    parts = []
    for name, (low, high) in sorted(ranges.items(), key=lambda item: item[0].split()[-1]):
        if low == high:
            parts.append(f"{name} = {spelled(low)}")
        else:
            parts.append(f"{name} from {spelled(low)} to {spelled(high)}")
    return "; ".join(parts)
