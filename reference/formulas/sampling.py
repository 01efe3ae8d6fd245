"""Evaluating a formula: in doubles where they are accurate enough, and otherwise in Arb's balls."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
from flint import acb, ctx

from ..balls import ball, precision
from ..inputs import LimitError
from .accuracy import AtPoints, error_on_the_cube
from .doubles import Array, Doubles, to_double
from .identities import proved_zero
from .rounding import NEGLIGIBLE
from .switches import resolved
from .trees import Node, Undefined, foreign_part, number, substituted
from .values import GUARD_BITS, NO_VALUE, constant, is_accurate, value
from .work import task

DOUBLE_BITS = 53
MAX_DENOMINATOR = 2**26  # up to it, two fractions in [0, 1] never round to the same double
TRIAL_POINTS = 256  # at which the size of a formula is measured
TOLERANCE = 1e-8  # of the formula's size: doubles must keep half of their digits
BLOCK = 8192  # points whose errors are bounded at once; their arrays stay in the cache


def to_mpmath(number: acb) -> Any:
    """Return the ball's midpoint as an mpmath number, or NaN if the ball is not finite.

    A real or imaginary part that may be 0 becomes 0.
    """
    if not number.is_finite():
        return mpmath.nan
    parts = (p.mid().man_exp() if abs(p) > 0 else (0, 0) for p in (number.real, number.imag))
    real, imaginary = (mpmath.mpf((int(m), int(e))) for m, e in parts)
    return mpmath.mpc(real, imaginary) if imaginary else real


def _intended_fraction(x: float) -> Fraction:
    """Return the lattice coordinate k/N that rounds to the double x, or else x's exact value.

    N is at most MAX_DENOMINATOR (2^26), so at most one such fraction in [0, 1] rounds to x.
    """
    simple = Fraction(x).limit_denominator(MAX_DENOMINATOR)
    return simple if float(simple) == x else Fraction(x)


@dataclass
class Sampler:
    """Evaluates one formula. Its methods raise Obstacle where a branch cannot be chosen."""

    written: Node
    settled: Node  # the tree `written`, with its constants resolved
    typed: dict[Node, str]

    def at_point(self, x: Mapping[int, Fraction]) -> acb:
        """Return a ball around the value at the exact point {j: x_j}, at the working precision.

        The ball is not finite if the formula is undefined there.
        """
        bits = ctx.prec
        with precision(bits + 2 * GUARD_BITS):
            result = value(self.settled, {j: acb(ball(c)) for j, c in x.items()})
        if is_accurate(result, bits):
            return result
        try:
            with task(self.typed):  # the point is on a break or a zero, or near one
                exact = resolved(substituted(self.settled, {j: number(c) for j, c in x.items()}))
        except Undefined:
            return NO_VALUE
        return constant(exact)

    def _in_balls(self, row: Array) -> Any:
        """Return the value at one point, computed in balls and rounded to a double.

        `row` has the point's d coordinates as doubles. A coordinate that is a rounded fraction k/N
        is taken as that exact fraction. The result may be complex, and is NaN where the formula has
        no value.
        """
        if not all(np.isfinite(row[j - 1]) for j in self.settled.variables):
            return np.nan
        with precision(DOUBLE_BITS):
            return to_double(
                self.at_point({j: _intended_fraction(row[j - 1]) for j in self.settled.variables})
            )

    def _with_bounds(self, points: Array) -> tuple[Array, Array]:
        """Return the values in doubles at `points`, and a bound on the absolute error of each.

        A value that is not finite gets the bound inf. The exception is a NaN from a real argument
        that is surely outside its real domain, as in log(−1): that NaN is final, and gets the bound
        0.
        """
        values, errors = [], []
        for start in range(0, max(1, len(points)), BLOCK):
            block = AtPoints(points[start : start + BLOCK])
            zeros = np.zeros(len(block.doubles.points))
            errors.append(block.of(self.written) + zeros)
            values.append(block.doubles.of(self.written) + zeros)
            is_finite = np.isfinite(values[-1])
            if not is_finite.all():
                is_settled = np.isnan(values[-1]) & block.leaves_real_domain(self.written)
                errors[-1] = np.where(is_finite, errors[-1], np.where(is_settled, 0, np.inf))
        return np.concatenate(values), np.concatenate(errors)

    def _is_zero(self) -> bool:
        try:
            with task():
                return proved_zero(self.settled)
        except LimitError:
            return False

    @cached_property
    def _size(self) -> float:
        """A lower bound on the formula's largest absolute value on the unit cube.

        It comes from TRIAL_POINTS (256) fixed random points. A formula that is proved to be 0 gets
        the value 1 instead.
        """
        d = max(self.written.variables, default=0)
        values, errors = self._with_bounds(np.random.default_rng(0).random((TRIAL_POINTS, d)))
        sure_sizes = np.abs(values) - errors
        size = sure_sizes[np.isfinite(sure_sizes)].max(initial=0)
        return 1 if size == 0 and self._is_zero() else size  # a size of 0 would allow no error

    @property
    def _allowed_error(self) -> float:
        return TOLERANCE * self._size + NEGLIGIBLE

    @cached_property
    def _doubles_suffice(self) -> bool:
        """Whether a single error bound shows that doubles are accurate enough on all of [0, 1)^d.

        The allowed error is TOLERANCE (1e-8) times the formula's largest absolute value, as
        estimated by `_size`. The bound covers only the values that come out finite.
        """
        return error_on_the_cube(self.written) <= self._allowed_error

    def _checked(self, points: Array) -> tuple[Array, Array]:
        """Return the values in doubles at `points`, and a mask of the values that can be trusted.

        Each point gets its own error bound. It must be at most TOLERANCE (1e-8) times the absolute
        value there, or times the formula's largest absolute value as estimated by `_size`.
        """
        values, errors = self._with_bounds(points)
        allowed = np.fmax(self._allowed_error, TOLERANCE * np.abs(values))
        return values, np.isfinite(errors) & (errors <= allowed)

    def _in_doubles(self, points: Array) -> tuple[Array, Array]:
        """Return the values in doubles at `points`, and a mask of the values that can be trusted.

        A trusted value has an error of at most about TOLERANCE (1e-8) of the formula's size. Bounds
        for single points are computed only where one bound for the whole cube does not settle that.
        """
        is_inside = points.min(initial=0) >= 0 and points.max(initial=0) < 1
        if not (is_inside and self._doubles_suffice):
            return self._checked(points)
        values = Doubles(points).of(self.written) + np.zeros(len(points))
        is_trusted = np.isfinite(values)
        if not is_trusted.all():
            _, is_trusted[~is_trusted] = self._checked(points[~is_trusted])
        return values, is_trusted

    def on_arrays(self, points: Array) -> Array:
        """Return the formula's values in doubles, shape (n,), at points of shape (n, d).

        A value whose rounding error may exceed TOLERANCE (1e-8) of the formula's size is recomputed
        in balls.
        """
        with np.errstate(all="ignore"):  # a branch that is not taken may overflow
            values, is_trusted = self._in_doubles(points)
        if is_trusted.all():
            return values
        exact = np.array([self._in_balls(row) for row in points[~is_trusted]])
        # exp(−1/x) has no value at 0, but doubles give its limit. A huge double is a missed pole.
        doubles = values[~is_trusted]
        is_limit = np.isnan(exact) & (TOLERANCE * np.abs(doubles) <= self._size)
        exact = np.where(is_limit, doubles, exact)
        if not np.iscomplexobj(values) and not foreign_part(self.written):
            exact = np.where(np.isreal(exact), np.real(exact), np.nan)  # outside the real domain
        values = values.astype(np.result_type(values, exact))
        values[~is_trusted] = exact
        return values
