"""Probabilities over random generating vectors: counted exactly, or sampled with an interval."""

import itertools
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from numbers import Rational
from typing import Any

import numpy as np
from flint import arb, fmpz
from scipy.special import betaincinv

from ...fast.algorithm import random_units
from ...fast.arrays import Array
from ...reference import InputError, ball, inputs
from ...reference.aliasing import units
from ...reference.balls import precision
from ...reference.inputs import Vector
from .seeds import current_seed

MAX_COUNTED = 30_000  # outcomes; all z for d = 2 up to N = 173, and for d = 3 up to N = 31
SAMPLES = 10_000  # the interval then reaches at most 0.033 from the observed frequency
# The probability that one confidence interval misses. For 5·10⁶ intervals it adds up to 1/2000.
RISK = Fraction(1, 10**10)
MAX_MODULUS = 2**62  # numpy draws 64-bit integers
MAX_COMPONENTS = 10_000  # the limit on R·d
BLOCK = 100  # outcomes that are drawn at once


def interval(hits: Array, trials: int, risk: float) -> tuple[Array, Array]:
    """Return the lower and the upper ends of Clopper–Pearson confidence intervals, in floats.

    There is one interval for each entry of `hits`, a number of successes in `trials` trials. Each
    misses the true probability with a probability of at most `risk`, up to rounding errors.
    """
    lower = betaincinv(np.maximum(hits, 1), trials - hits + 1, risk / 2)
    upper = betaincinv(hits + 1, np.maximum(trials - hits, 1), 1 - risk / 2)
    return np.where(hits > 0, lower, 0), np.where(hits < trials, upper, 1)


def _binomial_cdf(hits: int, trials: int, p: Fraction) -> arb:
    """Return a ball for Pr(X ≤ hits), where X is binomial with `trials` trials and 0 ≤ p < 1."""
    odds = ball(p / (1 - p))
    term = total = ball(1 - p) ** trials
    for j in range(hits):
        term *= odds * (trials - j) / (j + 1)
        total += term
    return total


def _upper_end(hits: int, trials: int, risk: Fraction) -> Fraction:
    """Return an upper confidence limit for a probability, from `hits` successes in `trials`.

    The limit is too low with a probability of at most risk/2. Floats propose it with a small
    margin, and Arb confirms it. If Arb cannot, the result is 1.
    """
    end = Fraction(float(interval(np.array(hits), trials, 0.99 * risk)[1]))
    with precision(128):
        return (
            end if end < 1 and _binomial_cdf(hits, trials, end) <= ball(risk / 2) else Fraction(1)
        )


@lru_cache(maxsize=SAMPLES)
def confidence_interval(hits: int, trials: int, risk: Fraction) -> tuple[Fraction, Fraction]:
    """Return the ends of a rigorous Clopper–Pearson interval for `hits` successes in `trials`.

    The interval misses the true probability with a probability of at most `risk`.
    """
    return 1 - _upper_end(trials - hits, trials, risk), _upper_end(hits, trials, risk)


def _as_ball(value: Any) -> arb:
    return value.interval if isinstance(value, Estimate) else ball(value)


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    """Return a method for `Estimate` that applies `operation` to the operands' intervals.

    With `reflected`, the estimate is the right operand, as in `__radd__`.
    """

    def method(self: "Estimate", other: Any) -> Any:
        if not isinstance(other, Estimate | Rational | arb):
            return NotImplemented
        left, right = (other, self) if reflected else (self, other)
        return Estimate(operation(_as_ball(left), _as_ball(right)))

    return method


def _comparison(operation: Callable[[Any, Any], bool]) -> Any:
    """Return a method for `Estimate` that compares the operands' midpoints with `operation`."""

    def method(self: "Estimate", other: Any) -> Any:
        if not isinstance(other, Estimate | Rational | arb):
            return NotImplemented
        return operation(self.interval.mid(), _as_ball(other).mid())

    return method


@dataclass(frozen=True, eq=False)
class Estimate:
    """A sampled value, known by a confidence interval. It can support a claim, but not refute one.

    Arithmetic carries the interval along. <, `max` and `min` go by the middle of the interval.
    """

    interval: arb

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)
    __pow__ = _arithmetic(operator.pow)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    @staticmethod
    def between(lower: Fraction, upper: Fraction) -> "Estimate":
        """Return the estimate whose confidence interval encloses [lower, upper]."""
        return Estimate(ball(lower).union(ball(upper)))

    def __neg__(self) -> "Estimate":
        return Estimate(-self.interval)

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.interval))

    def __float__(self) -> float:
        return float(self.interval)

    def __str__(self) -> str:
        return spelled_interval(self.interval)


def spelled_interval(x: arb) -> str:
    """Return the ball `x` as the text "[lower, upper]", with four digits for each end.

    Arb's own notation hides the midpoint of a wide ball.
    """
    return f"[{float(x.lower()):.4g}, {float(x.upper()):.4g}]"


@dataclass
class Usage:
    """What the calls of `probability` did within one case."""

    events: int = 0  # how often an event was evaluated
    sampled: bool = False  # whether any probability was sampled, and not counted


_usage: ContextVar[Usage] = ContextVar("usage")


@contextmanager
def watching() -> Iterator[Usage]:
    """Yield a `Usage` that records the calls of `probability` inside the block."""
    usage = Usage()
    token = _usage.set(usage)
    try:
        yield usage
    finally:
        _usage.reset(token)


def _all_outcomes(N: int, d: int, R: int) -> Iterator[list[Vector]]:
    """Yield every list of R generating vectors with d components coprime to N."""
    vectors = itertools.product(units(N).tolist(), repeat=d)
    return map(list, itertools.product(vectors, repeat=R))


def _sampled_outcomes(N: int, d: int, R: int) -> Iterator[list[Vector]]:
    """Yield `SAMPLES` (10,000) random lists of R vectors, each with d components coprime to N.

    The draws depend only on the search's current seed, N, d and R.
    """
    rng = np.random.default_rng([current_seed(), N, d, R])
    for _ in range(SAMPLES // BLOCK):
        for vectors in random_units(rng, N, (BLOCK, R, d)).tolist():
            yield list(map(tuple, vectors))


def _happens(event: Callable[[Any], Any], outcome: Any) -> bool:
    """Return `event(outcome)`, and raise InputError unless that is True or False."""
    result = event(outcome)
    if not isinstance(result, bool | np.bool_):
        raise InputError(f"an event must return True or False, got {inputs.shown(result)}")
    return bool(result)


def probability(
    event: Callable[[Any], Any], N: int, d: int, *, R: int | None = None
) -> Fraction | Estimate:
    """Return the probability of an event for random generating vectors, for use in `at_most`.

    Args:
        event: takes one vector z, a tuple of d integers, and returns True or False.
        N, d: the components of z are independent, and uniform among the numbers coprime to N.
        R: if it is given, the event takes a list of R independent vectors.

    Returns an exact Fraction if there are at most 30,000 outcomes. Otherwise it returns a
    confidence interval from 10,000 samples, which can support a claim but never refutes it.

    >>> from medianlattice.verify.engine import probability
    >>> probability(lambda z: (z[0] + z[1]) % 7 == 0, 7, 2)
    Fraction(1, 6)
    """
    if not callable(event):
        raise InputError(f"an event must be a function of z, got {inputs.shown(event)}")
    N, d = inputs.modulus(N, MAX_MODULUS), inputs.integer(d, "d", 1)
    count = 1 if R is None else inputs.integer(R, "R", 1)
    inputs.integer(count * d, "R·d", most=MAX_COMPONENTS)
    total = int(fmpz(N).euler_phi()) ** (count * d)
    is_counted = total <= MAX_COUNTED
    outcomes = (_all_outcomes if is_counted else _sampled_outcomes)(N, d, count)
    hits = sum(_happens(event, vectors[0] if R is None else vectors) for vectors in outcomes)
    usage = _usage.get(Usage())
    usage.events += total if is_counted else SAMPLES
    if is_counted:
        return Fraction(hits, total)
    usage.sampled = True
    return Estimate.between(*confidence_interval(hits, SAMPLES, RISK))
