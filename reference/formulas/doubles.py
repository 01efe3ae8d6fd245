"""Evaluating a formula on arrays of doubles, in the order in which it was written."""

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
    as_integer,
    branches,
    foreign_part,
    substituted,
)
from .values import constant
from .work import task

NEAR = 2.0**-36  # within this relative distance of a jump, rounding may choose the wrong side

Array = np.ndarray
_JOINED = {"add": operator.add, "mul": operator.mul, "max": np.maximum, "min": np.minimum}


def to_double(ball: acb) -> Any:
    """Return the ball's midpoint as a real or complex double, or NaN if the ball is not finite.

    A real or imaginary part that may be 0 becomes 0.
    """
    if not ball.is_finite():
        return np.float64("nan")
    real, imaginary = (0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag))
    return np.complex128(real, imaginary) if imaginary else np.float64(real)


@functools.lru_cache(maxsize=100_000)
def constant_double(node: Node) -> Any:
    """Return the double nearest to a constant, or NaN if the constant has no value."""
    try:
        with task():
            return to_double(constant(resolved(node)))
    except (Obstacle, LimitError):  # reading has shown that its branch is never taken
        return np.nan


def _is_whole(node: Node) -> bool:
    """Return whether the tree is built from integers, floor and sign by sums and products alone.

    Its values are then integers, which doubles hold exactly up to 2^53.
    """
    if node.op in ("add", "mul"):
        return all(map(_is_whole, node.args))
    return node.op in ("floor", "sign") or as_integer(node) is not None


def has_whole_arguments(switch: Node) -> bool:
    return all(map(_is_whole, switch.args))


def _sides(switch: Node, values: list[Any]) -> tuple[Any, Any]:
    """Return the two numbers whose order decides `switch`, a node sign, floor or a comparison.

    `values` has the values of the node's arguments. The result is (u, 0) for sign(u), (u, the
    integer nearest to u) for floor(u), and (left side, right side) for a comparison.
    """
    if switch.op == "sign":
        return values[0], 0
    left, *right = (np.real(each) for each in values)
    return left, np.rint(left) if switch.op == "floor" else right[0]


def distance_from_jump(switch: Node, values: list[Any]) -> Any:
    """Return, at each point, how far the argument of `switch` is from a value at which it jumps.

    `values` has the values of the node's arguments. The result is |u| for sign(u), the distance
    from u to the nearest integer for floor(u), and |left side − right side| for a comparison.
    """
    left, right = _sides(switch, values)
    return abs(left - right)


class _Steps(NamedTuple):
    edges: Array
    values: Array  # between each two edges


@functools.lru_cache(maxsize=1000)
def step_function(switch: Node) -> _Steps | None:
    """Return `switch`, a node sign, floor or a comparison, as a step function of its one variable.

    The result is (edges, values): the edges increase from 0 to 1, and values[k] holds between
    edges[k] and edges[k + 1]. They are found exactly, and then rounded to doubles. Return None if
    the node has several variables, or if its steps cannot be found.
    """
    if len(switch.variables) > 1 or foreign_part(switch):
        return None
    try:
        with task():
            found, points = pieces(substituted(switch, dict.fromkeys(switch.variables, X)))
    except (Obstacle, LimitError):
        return None
    starts = {piece.left: constant_double(piece.expression) for piece in found}
    values = accumulate(points, lambda before, point: starts.get(point, before), initial=0)
    return _Steps(np.array([*map(constant_double, points), 1]), np.array(list(values)[1:]))


class Doubles:
    """The values of a formula's parts at some points.

    Where rounding could decide a jump, or a complex number would be ordered, the value is NaN.
    """

    def __init__(self, points: Array) -> None:
        self.points = points

    def is_on_steps(self, switch: Node) -> Any:
        """Return a mask of the points at which `switch` takes its value from `step_function`.

        `switch` is a node sign, floor or a comparison. The mask is true where the node's one
        variable lies in [0, 1). Return False if no exact step function is known for the node.
        """
        if step_function(switch) is None:
            return False
        x = self.points[:, min(switch.variables) - 1]
        return (x >= 0) & (x < 1)

    def _nan_if_doubtful(self, node: Node, doubt: Any, values: Any) -> Any:
        """Return `values`, with NaN at the points where the mask `doubt` is true.

        `values` are those of `node`, which is sign, floor or a comparison. If the node's exact
        steps on [0, 1) are known, they override both arrays at the points in that interval: there,
        only a point within NEAR (2^−36) of a step gets NaN.
        """
        if steps := step_function(node):
            x = self.points[:, min(node.variables) - 1]
            k, inside = np.searchsorted(steps.edges, x - NEAR), self.is_on_steps(node)
            values = np.where(inside, steps.values.take(k - 1, mode="clip"), values)
            doubt = np.where(inside, k < np.searchsorted(steps.edges, x + NEAR), doubt)
        return np.where(doubt, np.nan, values)

    def _is_near_jump(self, node: Node, values: list[Any]) -> Any:
        """Return a mask of the points so near a jump of `node` that rounding may pick the side.

        `node` is sign, floor or a comparison, and `values` has the values of its arguments. Near
        means within a relative distance of about NEAR (2^−36). Arguments that are integers by their
        form are exact, so they count as near only if they are huge.
        """
        left, right = _sides(node, values)
        slack = NEAR * (1 + abs(left) + abs(right))
        if has_whole_arguments(node):
            return ~(slack < 1)
        return ~(abs(left - right) > slack)

    def _switch(self, node: Node, values: list[Any]) -> Any:
        if node.op == "sign":
            return self._nan_if_doubtful(node, self._is_near_jump(node, values), np.sign(values[0]))
        imaginary_parts = (each.imag for each in values if np.iscomplexobj(each))
        not_real = functools.reduce(operator.or_, (part != 0 for part in imaginary_parts), False)
        reals = [np.real(each) for each in values]
        if node.op in ("max", "min"):
            extreme = functools.reduce(_JOINED[node.op], reals)
            return np.where(not_real, np.nan, extreme) if np.any(not_real) else extreme
        plain = np.floor(*reals) if node.op == "floor" else RELATIONS[node.op](*reals)
        return self._nan_if_doubtful(node, not_real | self._is_near_jump(node, values), plain)

    def _of_choice(self, node: Node) -> Any:
        result = np.nan
        for condition, branch in reversed(branches(node)):
            holds = self.of(condition)
            result = np.where(holds == 0, result, np.where(holds == 1, self.of(branch), np.nan))
        return result

    def of(self, node: Node) -> Any:
        """Return the node's values at the points: an array, or a single number for a constant."""
        if not node.variables:
            return constant_double(node)
        if node.op == "variable":
            return self.points[:, node.data - 1]
        if node.op in CHOICES:
            return self._of_choice(node)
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
