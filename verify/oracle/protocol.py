"""The ops of the oracle, its cases, and how a reply is compared. See docs/oracle.md."""

import json
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

# For each op: the fields of its request in order, and those of its reply.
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
    id: str
    targets: str  # the fault that it is built to show
    request: Json
    expected: Json
    tolerance: float
    tolerance_single: float | None  # None: single precision cannot pass it, and is not asked to

    @property
    def op(self) -> str:
        return self.request["op"]


class Broken(Exception):
    """No usable reply: the program crashed, hung, or broke the protocol."""


def brief(value: Any, length: int = 300) -> str:
    text = json.dumps(value, default=repr)
    return text if len(text) <= length else text[: length - 3] + "..."


def _shaped(value: Any, shape: tuple[int | None, ...], path: str, whole: bool = False) -> Any:
    """Nested lists of finite numbers in this shape, where None allows any length."""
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
    return [_shaped(entry, shape[1:], f"{path}[{i}]", whole) for i, entry in enumerate(value)]


def entries(request: Json, reply: Any) -> list[tuple[Any, Any]]:
    """The reply as pairs (what, value), once its shape is checked. Raises `Broken`."""
    op = request["op"]
    for name in OPS[op][1]:
        if not isinstance(reply, dict) or name not in reply:
            raise Broken(
                f'wrong shape: the reply should be an object with "{name}", got {brief(reply)}'
            )
    if op == "radius":
        return [("value", _shaped(reply["value"], (), "value"))]
    if op == "median":
        return [("value", complex(*_shaped(reply["value"], (2,), "value")))]
    if op == "points":
        points = _shaped(reply["points"], (len(request["k"]), len(request["z"])), "points")
        return [
            (f"points[{i}][{j}]", x) for i, point in enumerate(points) for j, x in enumerate(point)
        ]
    if op in ("estimate", "evaluate"):
        name, count = OPS[op][1][0], len(request["frequencies" if op == "estimate" else "x"])
        pairs = _shaped(reply[name], (count, 2), name)
        return [(f"{name}[{i}]", complex(*pair)) for i, pair in enumerate(pairs)]
    listed = _shaped(reply["frequencies"], (None, len(request["gamma"])), "frequencies", whole=True)
    values = [[0, 0]] * len(listed)
    if op == "approximate":
        values = _shaped(reply["coefficients"], (len(listed), 2), "coefficients")
    return [(tuple(h), complex(*pair)) for h, pair in zip(listed, values)]


def difference(
    case: Case, reply: Any, expected: Json | None = None, single: bool = False
) -> str | None:
    """How the reply differs from the expected one, or None if it passes. Raises `Broken`."""
    actual, wanted = entries(case.request, reply), entries(case.request, expected or case.expected)
    have, want = Counter(what for what, _ in actual), Counter(what for what, _ in wanted)
    if have != want:
        missing, extra = (
            sorted(d.elements(), key=lambda h: sum(map(abs, h))) for d in (want - have, have - want)
        )
        parts = [f"{len(missing)} missing, such as {missing[0]}"] if missing else []
        parts += [f"{len(extra)} extra or repeated, such as {extra[0]}"] if extra else []
        return f"expected {len(wanted)} frequencies, got {len(actual)}: {'; '.join(parts)}"
    tolerance = (case.tolerance_single if single else case.tolerance) or 0.0
    values = dict(actual)
    for what, right in wanted:
        value, gap = values[what], abs(values[what] - right)
        if case.op == "points":
            if not expected and not (0 <= value < 1 or (single and value == 1)):
                return f"{what}: expected {right!r}, got {value!r}, which is outside [0, 1)"
            gap = abs(math.remainder(gap, 1)) if 0 <= value <= 1 and 0 <= right <= 1 else gap
        if gap > tolerance:
            where = what if isinstance(what, str) else f"the coefficient of {what}"
            margin = f"off by {gap:.2g}, tolerance {tolerance:.2g}"
            return f"{where}: expected {right!r}, got {value!r} ({margin})"
    return None
