"""The values of a formula in doubles, as it was written."""

import functools
import operator
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from flint import acb

from ..inputs import LimitError
from .pieces import pieces
from .switches import resolved
from .trees import (
    CHOICES,
    RELATIONS,
    Node,
    Obstacle,
    X,
    branches,
    substituted,
    whole,
)
from .values import constant
from .work import task

NEAR = 2.0**-36  # a jump that is this near, for the size of the numbers, may be one of rounding

Array = np.ndarray
_JOINED = {"add": operator.add, "mul": operator.mul, "max": np.maximum, "min": np.minimum}


def to_double(ball: acb) -> Any:
    """A part that may be 0 becomes 0."""
    if not ball.is_finite():
        return np.float64("nan")
    real, imaginary = (0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag))
    return np.complex128(real, imaginary) if imaginary else np.float64(real)


@functools.lru_cache(maxsize=100_000)
def _constant(node: Node) -> Any:
    try:
        with task():
            return to_double(constant(resolved(node)))
    except (Obstacle, LimitError):  # reading has shown that its branch is never taken
        return np.nan


def _is_whole(node: Node) -> bool:
    """Whether its values are integers. Doubles hold those exactly, unless they are long."""
    if node.op in ("add", "mul"):
        return all(map(_is_whole, node.args))
    return node.op in ("floor", "sign") or whole(node) is not None


class _Steps(NamedTuple):
    edges: Array
    values: Array  # between each two edges


@functools.lru_cache(maxsize=1000)
def _steps(switch: Node) -> _Steps | None:
    """A switch in one variable as an exact step function on [0, 1], if its pieces are found."""
    if len(switch.variables) > 1:
        return None
    try:
        with task():
            found, points = pieces(substituted(switch, dict.fromkeys(switch.variables, X)))
    except (Obstacle, LimitError):
        return None
    starts = {piece.left: _constant(piece.expression) for piece in found}
    values = accumulate(points, lambda before, point: starts.get(point, before), initial=0)
    return _Steps(np.array([*map(_constant, points), 1]), np.array(list(values)[1:]))


class _Doubles:
    """Where rounding could decide a jump, the value is NaN, and the point is marked `doubtful`."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self.doubtful = np.zeros(len(points), bool)

    def _unless(self, node: Node, doubt: Any, values: Any) -> Any:
        if steps := _steps(node):
            x = self.points[:, min(node.variables) - 1]
            k, inside = np.searchsorted(steps.edges, x - NEAR), (x >= 0) & (x < 1)
            values = np.where(inside, steps.values.take(k - 1, mode="clip"), values)
            doubt = np.where(inside, k < np.searchsorted(steps.edges, x + NEAR), doubt)
        self.doubtful |= doubt
        return np.where(doubt, np.nan, values)

    def _near(self, node: Node, left: Any, right: Any) -> Any:
        slack = NEAR * (1 + abs(left) + abs(right))
        if all(map(_is_whole, node.args)):
            return ~(slack < 1)
        return ~(abs(left - right) > slack)

    def _switch(self, node: Node, values: list[Any]) -> Any:
        if node.op == "sign":
            return self._unless(node, self._near(node, values[0], 0), np.sign(values[0]))
        not_real = functools.reduce(operator.or_, (np.imag(each) != 0 for each in values))
        left, *others = reals = [np.real(each) for each in values]
        if node.op == "floor":
            return self._unless(
                node, not_real | self._near(node, left, np.rint(left)), np.floor(left)
            )
        if node.op in RELATIONS:
            holds = RELATIONS[node.op](left, others[0])
            return self._unless(node, not_real | self._near(node, left, others[0]), holds)
        extreme = functools.reduce(_JOINED[node.op], reals)
        self.doubtful |= not_real
        return np.where(not_real, np.nan, extreme) if np.any(not_real) else extreme

    def _chosen(self, node: Node) -> Any:
        result = np.nan
        for condition, branch in reversed(branches(node)):
            holds = self.of(condition)
            result = np.where(holds == 0, result, np.where(holds == 1, self.of(branch), np.nan))
        return result

    def of(self, node: Node) -> Any:
        if not node.variables:
            return _constant(node)
        if node.op == "variable":
            return self.points[:, node.data - 1]
        if node.op in CHOICES:
            return self._chosen(node)
        if node.op in ("add", "mul"):
            return functools.reduce(_JOINED[node.op], map(self.of, node.args))
        values = [self.of(arg) for arg in node.args]
        match node.op:
            case "pow":
                return values[0] ** values[1]
            case "erf":
                from scipy.special import erf

                return erf(*values)
            case "foreign":
                return node.data.on_arrays(values)
            case op if op in ("sign", "floor", "max", "min", *RELATIONS):
                return self._switch(node, values)
        return getattr(np, node.op)(*values)


def in_doubles(formula: Node, points: Array) -> tuple[Array, Array]:
    """The values, and which of them doubles cannot give."""
    doubles = _Doubles(points)
    with np.errstate(all="ignore"):  # a branch that is not taken may overflow
        values = doubles.of(formula) + np.zeros(len(points))
    return values, doubles.doubtful & np.isnan(values)
