"""Bounds on the rounding error of a formula that is evaluated in doubles.

One bound for the whole unit cube is enough for most formulas, and then no sample costs extra.
Other formulas need a bound at each point.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb

from ..balls import precision
from . import rounding
from .doubles import (
    NEAR,
    Array,
    Doubles,
    constant_double,
    distance_from_jump,
    has_whole_arguments,
    step_function,
)
from .rounding import ROUNDING, UNDERFLOW, Argument, Extent
from .trees import CHOICES, DISCONTINUOUS, RELATIONS, Node, branches
from .values import NO_VALUE, applied
from .work import BITS


@dataclass
class _Values:
    """The `Extent` of an array of doubles: their moduli and so on, point by point."""

    z: Any

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self.z)

    @cached_property
    def size(self) -> Any:
        return np.abs(self.z)

    @property
    def least_size(self) -> Any:
        return self.size

    @property
    def imaginary_size(self) -> Any:
        return np.abs(self.z.imag)

    def clearance(self, op: str) -> Any:
        """Return lower bounds on the values' distances to the branch cuts of the function `op`.

        For a real value inside a cut, return minus the distance to the cut's end.
        """
        along, across = (self.z.imag, self.z.real) if op == "atan" else (self.z.real, self.z.imag)
        beyond_end = along if op == "log" else 1 - np.abs(along)
        return np.maximum(beyond_end, np.abs(across)) if self.is_complex else beyond_end


def _double(x: arb) -> Any:
    """Return the ball's midpoint as a numpy double, whose arithmetic overflows without raising."""
    return np.float64(float(x))


class _Range(NamedTuple):
    """The `Extent` of a ball that holds a part's values on the whole unit cube."""

    z: acb

    @property
    def is_complex(self) -> bool:
        return not self.z.imag.is_zero()

    @property
    def size(self) -> Any:
        return _double(self.z.abs_upper())

    @property
    def least_size(self) -> Any:
        return _double(self.z.abs_lower())

    @property
    def imaginary_size(self) -> Any:
        return _double(self.z.imag.abs_upper())

    def clearance(self, op: str) -> Any:
        if op == "log":
            return _double(self.z.real.lower())
        along = self.z.imag if op == "atan" else self.z.real
        return 1 - _double(along.abs_upper())


def _error_of_constant(node: Node) -> Any:
    double = constant_double(node)
    is_exact = node.op == "number" and node.data == float(double)
    return np.float64(0) if is_exact else ROUNDING * np.abs(double) + UNDERFLOW


class _Errors(ABC):
    """Propagates bounds on rounding errors through a formula's tree."""

    @abstractmethod
    def extent(self, node: Node) -> Extent: ...

    @abstractmethod
    def _of_choice(self, choice: Node) -> Any: ...

    @abstractmethod
    def _of_extreme(self, extreme: Node) -> Any: ...

    @abstractmethod
    def _takes_right_branch(self, switch: Node, error: Any) -> Any:
        """Return True where rounding cannot give `switch` a wrong finite value in doubles.

        `switch` is a node sign, floor or a comparison. Where the result is True, its value in
        doubles is either exact or NaN. `error` bounds the sum of the absolute errors of the node's
        arguments. The result is a bool, or a mask with one entry for each point.
        """

    def of(self, node: Node) -> Any:
        """Return a bound on the absolute error of the node's value in doubles."""
        if not node.variables:
            return _error_of_constant(node)
        if node.op == "variable":  # the double stands for a lattice point
            return ROUNDING * self.extent(node).size
        if node.op in CHOICES:
            return self._of_choice(node)
        if node.op in ("max", "min"):
            return self._of_extreme(node)
        arguments = [Argument(error=self.of(arg), extent=self.extent(arg)) for arg in node.args]
        match node.op:
            case "add":
                return rounding.of_sum(arguments)
            case "mul":
                return rounding.of_product(arguments)
            case "pow":
                return self._of_power(node, *arguments)
            case "foreign":
                return rounding.of_foreign(arguments, self.extent(node).size)
            case "sign" if arguments[0].extent.is_complex:  # z/|z| is as sensitive as z^(−1)·|z|
                z = arguments[0]
                return 2 * z.extent.size * rounding.of_real_power(z, -1.0, 0, 1 / z.extent.size)
            case op if op in DISCONTINUOUS:
                error = sum(argument.error for argument in arguments)
                return np.where(self._takes_right_branch(node, error), 0, np.inf)
        return rounding.of_function(node.op, arguments[0], self.extent(node).size)

    def _of_power(self, node: Node, base: Argument, exponent: Argument) -> Any:
        size = self.extent(node).size
        if node.args[1].variables or exponent.extent.is_complex:
            return rounding.of_power(base, exponent, size)
        r = float(constant_double(node.args[1]))
        return rounding.of_real_power(base, r, exponent.error, size)


class _OnTheCube(_Errors):
    """Bounds that hold at every point of [0, 1)^d, by interval arithmetic."""

    def __init__(self) -> None:
        self._ranges: dict[Node, acb] = {}

    def extent(self, node: Node) -> _Range:
        if node not in self._ranges:
            self._ranges[node] = self._range(node)
        return _Range(self._ranges[node])

    def _range(self, node: Node) -> acb:
        if not node.variables:
            return acb(complex(constant_double(node)))
        if node.op == "variable" or node.op in RELATIONS:
            return acb(arb(0.5, 0.5))
        if node.op in CHOICES:
            return reduce(acb.union, (self.extent(branch).z for _, branch in branches(node)))
        if node.op == "foreign":
            return NO_VALUE
        return applied(node, [self.extent(arg).z for arg in node.args])

    def _of_choice(self, choice: Node) -> Any:
        return np.max([self.of(arg) for arg in choice.args])

    def _of_extreme(self, extreme: Node) -> Any:
        return np.max([self.of(arg) for arg in extreme.args])

    def _takes_right_branch(self, switch: Node, error: Any) -> Any:
        return step_function(switch) is not None or error <= NEAR


class _KeptDoubles(Doubles):
    """A `Doubles` that caches the values of each part, since the error bounds need them again."""

    def __init__(self, points: Array) -> None:
        super().__init__(points)
        self.kept: dict[Node, Any] = {}

    def of(self, node: Node) -> Any:
        if node not in self.kept:
            self.kept[node] = super().of(node)
        return self.kept[node]


class AtPoints(_Errors):
    """The values in doubles at some points, and a bound on the error of each."""

    def __init__(self, points: Array) -> None:
        self.doubles = _KeptDoubles(points)

    def extent(self, node: Node) -> _Values:
        return _Values(self.doubles.of(node))

    def of(self, node: Node) -> Any:
        """Return a bound on the absolute error of the node's value at each point.

        The node's values stay in the cache, and those of its arguments are dropped from it.
        """
        error = super().of(node)
        self.doubles.of(node)
        for arg in node.args:
            self.doubles.kept.pop(arg, None)
        return error

    def _in_taken_branch(self, choice: Node, of: Callable[[Node], Any], in_doubt: Any) -> Any:
        """Return, at each point, of(branch) for the branch of `choice` that the point takes.

        `choice` is a piecewise node: "cases", "and" or "or". `of` maps a branch to an array with
        one entry for each point. The result is `in_doubt` where rounding could change the branch,
        or where no condition holds.
        """
        result = in_doubt
        for condition, branch in reversed(branches(choice)):
            is_decided = self.of(condition) == 0
            taken = np.where(self.doubles.of(condition) == 0, result, of(branch))
            result = np.where(is_decided, taken, in_doubt)
        return result

    def _of_choice(self, choice: Node) -> Any:
        return self._in_taken_branch(choice, self.of, np.inf)

    def _of_extreme(self, extreme: Node) -> Any:
        """Return a bound on the absolute error of `extreme`, a node max or min, at each point.

        It is the largest, over the node's arguments, of the argument's error bound minus the
        distance from the argument's value to the node's value.
        """
        errors = [self.of(arg) for arg in extreme.args]
        result = self.doubles.of(extreme)
        distances = (np.abs(self.doubles.of(arg) - result) for arg in extreme.args)
        return reduce(np.maximum, map(np.subtract, errors, distances))

    def _takes_right_branch(self, switch: Node, error: Any) -> Any:
        distance = distance_from_jump(switch, [self.doubles.of(arg) for arg in switch.args])
        is_exact = (error < 1) & has_whole_arguments(switch)
        return self.doubles.is_on_steps(switch) | is_exact | (distance > error)

    def leaves_real_domain(self, node: Node) -> Any:
        """Return a mask of the points at which a part of `node` surely leaves its real domain.

        That is, a root, log, asin or acos has a real argument inside its branch cut.
        """
        if node.op in CHOICES:
            return self._in_taken_branch(node, self.leaves_real_domain, False)
        if not node.variables or node.op in (*DISCONTINUOUS, "max", "min"):
            return False  # balls then refuse to order the complex number
        found = reduce(np.logical_or, map(self.leaves_real_domain, node.args), False)
        if node.op not in ("pow", "log", "asin", "acos"):
            return found
        argument = node.args[0]
        clearance = self.extent(argument).clearance("log" if node.op == "pow" else node.op)
        return found | (np.isnan(self.doubles.of(node)) & (clearance < -self.of(argument)))


def error_on_the_cube(formula: Node) -> float:
    """Return one bound on the absolute error of the formula in doubles, valid on all of [0, 1)^d.

    It covers every point at which the computed value is finite. It is inf or NaN if interval
    arithmetic finds no bound.
    """
    with precision(BITS), np.errstate(all="ignore"):
        return float(_OnTheCube().of(formula))
