"""The oracle's test cases, and the comparison of an implementation's reply with the right one.

An op is one stage of the algorithm, such as `median`. A request is a JSON object that names an op
and holds its input, and a reply holds its output. See docs/oracle.md.
"""

import json
import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

# For each op: the fields of its request, in order, and the fields of its reply.
OPS = {
    "radius": (("alpha", "gamma", "N", "tau"), ("value",)),
    "index_set": (("alpha", "gamma", "L"), ("frequencies",)),
    "points": (("N", "z", "shift", "k"), ("points",)),
    "estimate": (("N", "z", "shift", "frequencies", "samples"), ("coefficients",)),
    "median": (("values",), ("value",)),
    "evaluate": (("frequencies", "coefficients", "x"), ("values",)),
    "approximate": (
        ("alpha", "gamma", "N", "tau", "z", "shifts", "samples"),
        ("frequencies", "coefficients"),
    ),
}


@dataclass(frozen=True)
class Case:
    """One test: a request, the right reply, and the tolerances in double and single precision."""

    id: str
    targets: str  # the fault that the case is built to expose
    request: Json
    expected: Json
    tolerance: float
    tolerance_single: float | None  # None if single precision cannot pass, and so skips the case

    @property
    def op(self) -> str:
        return self.request["op"]

    @property
    def needs_empty_index_set(self) -> bool:
        """Return whether the case asks for estimates or function values with an empty index set.

        A case that asks only for the index set itself gives False, even if that set is empty.
        """
        frequencies = self.request.get("frequencies", self.expected.get("frequencies"))
        return self.op != "index_set" and frequencies == []

    def tolerance_in(self, single: bool) -> float:
        """Return the absolute tolerance: for single precision if `single`, or else for doubles.

        The result is 0 if `single` is true and single precision cannot pass the case.
        """
        return (self.tolerance_single if single else self.tolerance) or 0.0


Answered = list[tuple[Case, Any]]  # cases, each with the implementation's reply


class Broken(Exception):
    """No usable reply: the program crashed, hung, or broke the protocol."""


class Refused(Broken):
    """A Python function under test raised ValueError.

    That counts as declining a case with an empty index set, and as failing any other case.
    """


def is_unsupported(reply: Any) -> bool:
    """Return whether the reply is {"unsupported": true}, which declines a request."""
    return isinstance(reply, dict) and reply.get("unsupported") is True


def parsed(line: str) -> Any:
    """Return the JSON value on this line, or raise `Broken` if the line is not JSON."""
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        raise Broken(f"this line is not JSON: {brief(line, 120)}") from None


def is_greeting(line: str) -> bool:
    """Return whether the line may be a program's start-up message, and not a damaged reply.

    Such a line is not JSON, and does not start with a brace and a quote, as a reply does.
    """
    try:
        parsed(line)
    except Broken:
        return not re.match(r'\s*\{\s*"', line)
    return False


def brief(value: Any, length: int = 300) -> str:
    """Return the value as JSON text, shortened with "..." to at most `length` characters."""
    text = json.dumps(value, default=repr)
    return text if len(text) <= length else text[: length - 3] + "..."


def shaped(value: Any, shape: tuple[int | None, ...], path: str, whole: bool = False) -> Any:
    """Return `value` once it is checked to be nested lists of finite numbers of this `shape`.

    None in `shape` allows any length, and the shape () means one number. If `whole`, the numbers
    must be integers, and are returned as `int`. Raise `Broken` if a check fails; the message calls
    the value `path`.
    """
    if not shape:
        if type(value) not in (int, float) or not -1e300 < value < 1e300:
            raise Broken(f"{path} should be a finite number, got {brief(value, 60)}")
        if whole and value != int(value):
            raise Broken(f"{path} should be an integer, got {value}")
        return int(value) if whole else value
    if not isinstance(value, list) or shape[0] not in (None, len(value)):
        wanted = "a list" if shape[0] is None else f"a list of {shape[0]}"
        got = f"{len(value)} entries" if isinstance(value, list) else brief(value, 60)
        raise Broken(f"wrong shape: {path} should be {wanted}, got {got}")
    return [shaped(entry, shape[1:], f"{path}[{i}]", whole) for i, entry in enumerate(value)]


def entries(request: Json, reply: Any) -> list[tuple[Any, Any]]:
    """Return the numbers in the `reply` to `request` as a list of pairs (label, value).

    The label is a string such as "points[0][1]", and a pair [re, im] becomes one complex value. If
    the reply lists frequencies, the label is instead the frequency as a tuple, and the value is its
    coefficient, or 0 if only the index set was asked for. Raise `Broken` for a wrong shape.
    """
    op = request["op"]
    for name in OPS[op][1]:
        if not isinstance(reply, dict) or name not in reply:
            raise Broken(
                f'wrong shape: the reply should be an object with "{name}", got {brief(reply)}'
            )
    if op == "radius":
        return [("value", shaped(reply["value"], (), "value"))]
    if op == "median":
        return [("value", complex(*shaped(reply["value"], (2,), "value")))]
    if op == "points":
        points = shaped(reply["points"], (len(request["k"]), len(request["z"])), "points")
        return [
            (f"points[{i}][{j}]", x) for i, point in enumerate(points) for j, x in enumerate(point)
        ]
    if op in ("estimate", "evaluate"):
        name = OPS[op][1][0]
        count = len(request["frequencies" if op == "estimate" else "x"])
        pairs = shaped(reply[name], (count, 2), name)
        return [(f"{name}[{i}]", complex(*pair)) for i, pair in enumerate(pairs)]
    listed = shaped(reply["frequencies"], (None, len(request["gamma"])), "frequencies", whole=True)
    values = [[0, 0]] * len(listed)
    if op == "approximate":
        values = shaped(reply["coefficients"], (len(listed), 2), "coefficients")
    return [(tuple(h), complex(*pair)) for h, pair in zip(listed, values)]


def difference(
    case: Case, reply: Any, expected: Json | None = None, single: bool = False
) -> str | None:
    """Return a message on how the reply differs from the right one, or None if the reply passes.

    The right reply is `expected` if that is given, or else the case's own. `single` selects the
    tolerance for single precision. Points are compared on the torus, and must lie in [0, 1) unless
    `expected` is given; single precision may round up to 1. Raise `Broken` for a wrong shape.
    """
    actual, wanted = entries(case.request, reply), entries(case.request, expected or case.expected)
    actual_labels, wanted_labels = (
        Counter(label for label, _ in actual),
        Counter(label for label, _ in wanted),
    )
    if actual_labels != wanted_labels:
        missing, extra = (
            sorted(d.elements(), key=lambda h: sum(map(abs, h)))
            for d in (wanted_labels - actual_labels, actual_labels - wanted_labels)
        )
        parts = [f"{len(missing)} missing, such as {missing[0]}"] if missing else []
        parts += [f"{len(extra)} extra or repeated, such as {extra[0]}"] if extra else []
        return f"expected {len(wanted)} frequencies, got {len(actual)}: {'; '.join(parts)}"
    tolerance = case.tolerance_in(single)
    values = dict(actual)
    for label, expected_value in wanted:
        value, gap = values[label], abs(values[label] - expected_value)
        if case.op == "points":
            if not expected and not (0 <= value < 1 or (single and value == 1)):
                return (
                    f"{label}: expected {expected_value!r}, got {value!r}, which is outside [0, 1)"
                )
            gap = (
                abs(math.remainder(gap, 1)) if 0 <= value <= 1 and 0 <= expected_value <= 1 else gap
            )
        if gap > tolerance:
            where = label if isinstance(label, str) else f"the coefficient of {label}"
            margin = f"off by {gap:.2g}, tolerance {tolerance:.2g}"
            return f"{where}: expected {expected_value!r}, got {value!r} ({margin})"
    return None
