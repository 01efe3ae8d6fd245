"""The values of a formula: in doubles where those are good enough, and else in balls."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
from flint import acb, ctx

from ..balls import ball, precision
from .doubles import Array, in_doubles, to_double
from .switches import resolved
from .trees import Node, Undefined, number, substituted
from .values import GUARD_BITS, NO_VALUE, constant, is_sharp, value
from .work import BITS, task

DOUBLE_BITS = 53
MAX_DENOMINATOR = 2**26  # two fractions with smaller ones never round to the same double
TRIAL_POINTS = 12
TRIAL_BITS = 2048  # more than can cancel between two doubles
TINY = 1e-300  # a ball around 0 that is this narrow stands for 0
TOLERANCE = 1e-8  # of the formula's size: doubles must keep half of their digits


def to_mpmath(number: acb) -> Any:
    """The middle of a ball at mpmath's precision. A part that may be 0 becomes 0."""
    if not number.is_finite():
        return mpmath.nan
    parts = (p.mid().man_exp() if abs(p) > 0 else (0, 0) for p in (number.real, number.imag))
    real, imaginary = (mpmath.mpf((int(m), int(e))) for m, e in parts)
    return mpmath.mpc(real, imaginary) if imaginary else real


def _meant(x: float) -> Fraction:
    """The lattice point k/N that a double stands for, or else its exact value."""
    simple = Fraction(x).limit_denominator(MAX_DENOMINATOR)
    return simple if float(simple) == x else Fraction(x)


@dataclass
class Sampler:
    """Its methods raise `Obstacle` where a branch cannot be chosen."""

    written: Node
    settled: Node  # the same, with its constants resolved
    typed: dict[Node, str]

    def at_point(self, x: Mapping[int, Fraction]) -> acb:
        """To the working precision. The ball is not finite if there is no value."""
        bits = ctx.prec
        with precision(bits + 2 * GUARD_BITS):
            result = value(self.settled, {j: acb(ball(c)) for j, c in x.items()})
        if is_sharp(result, bits):
            return result
        try:
            with task(self.typed):  # the point is on a break or a zero, or near one
                exact = resolved(substituted(self.settled, {j: number(c) for j, c in x.items()}))
        except Undefined:
            return NO_VALUE
        return constant(exact)

    def _in_balls(self, row: Array) -> Any:
        if not all(np.isfinite(row[j - 1]) for j in self.settled.variables):
            return np.nan
        with precision(DOUBLE_BITS):
            return to_double(self.at_point({j: _meant(row[j - 1]) for j in self.settled.variables}))

    def _trial(self, row: Array) -> Any:
        """The true value, or NaN if it is not found quickly."""
        for bits in (BITS, TRIAL_BITS):
            with precision(bits):
                result = value(self.settled, {j: acb(row[j - 1]) for j in self.settled.variables})
            if is_sharp(result, DOUBLE_BITS):
                break
        known = result.rel_accuracy_bits() >= DOUBLE_BITS or result.rad() < TINY
        return to_double(result) if known else np.nan

    @cached_property
    def _doubles_suffice(self) -> bool:
        """A test at a few points. It fails if large terms cancel, or if a factor overflows."""
        d = max(self.written.variables, default=0)
        points = np.random.default_rng(0).random((TRIAL_POINTS, d))
        values, doubtful = in_doubles(self.written, points)
        true = np.array([self._trial(row) for row in points])
        in_domain = np.isreal(true) | np.iscomplexobj(values)  # a negative double has no root
        compared = np.isfinite(true) & in_domain & ~doubtful
        size = np.abs(true[compared]).max(initial=0) or 1
        with np.errstate(all="ignore"):
            return bool(np.all(np.abs(values - true)[compared] <= TOLERANCE * size))

    def on_arrays(self, points: Array) -> Array:
        if not self._doubles_suffice:
            return np.array([self._in_balls(row) for row in points])
        values, doubtful = in_doubles(self.written, points)
        if doubtful.any():
            exact = np.array([self._in_balls(row) for row in points[doubtful]])
            values = values.astype(np.result_type(values, exact))
            values[doubtful] = exact
        return values
