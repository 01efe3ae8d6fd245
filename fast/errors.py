"""Estimating the L_p errors of an approximation by sampling. These are estimates, not bounds."""

from typing import NamedTuple

import numpy as np

from ..reference import inputs
from .algorithm import Approximation
from .arrays import Array
from .joint.model import Surrogate
from .stages import Function, finite_values_at, wrapped

MAX_POINTS = 10_000_000
BLOCK_POINTS = 4096
# The local random search for the largest error starts from the points with the largest errors.
SEARCH_STARTS, SEARCH_STEPS, TRIALS_PER_STEP = 16, 16, 16


class Estimate(NamedTuple):
    value: float
    standard_error: float | None
    method: str


def check_points(points: int) -> int:
    """Return the number of test points as an integer. Raise an error unless it is 16 to 10⁷."""
    return inputs.integer(points, "the number of test points", SEARCH_STARTS, MAX_POINTS)


def measure(
    f: Function, result: Approximation | Surrogate, points: int, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Return estimates of the L_p norms of f − `result`, under the keys "1", "2", "4" and "inf".

    Each is a triple (value, standard error, description of the method). For finite p they are Monte
    Carlo estimates from `points` uniform points in the unit cube. The L_∞ estimate is the largest
    error that a local random search finds from the worst of those points, so it is an estimate from
    below, and its standard error is None.
    """

    def error(x: Array) -> Array:
        return np.abs(finite_values_at(f, x.copy) - result(x))

    d = result.space.d
    blocks, peaks, peak_errors = [], np.empty((0, d)), np.empty(0)
    for start in range(0, check_points(points), BLOCK_POINTS):
        x = rng.random((min(BLOCK_POINTS, points - start), d))
        blocks.append(error(x))
        peaks, peak_errors = np.concatenate([peaks, x]), np.concatenate([peak_errors, blocks[-1]])
        best = np.argsort(peak_errors)[-SEARCH_STARTS:]
        peaks, peak_errors = peaks[best], peak_errors[best]
    for step in range(SEARCH_STEPS):
        x = wrapped(peaks + rng.normal(0, 0.05 * 0.7**step, (TRIALS_PER_STEP, SEARCH_STARTS, d)))
        for trial, values in zip(
            x, error(x.reshape(-1, d)).reshape(TRIALS_PER_STEP, SEARCH_STARTS)
        ):
            higher = values > peak_errors
            peaks[higher], peak_errors[higher] = trial[higher], values[higher]

    errors = np.concatenate(blocks)
    scale = errors.max() or 1.0  # keeps fourth powers in range
    estimates = {}
    for p in (1, 2, 4):
        powers = (errors / scale) ** p
        mean = powers.mean()
        value = scale * mean ** (1 / p)
        standard_error = value * powers.std(ddof=1) / (p * mean * points**0.5) if mean else 0.0
        method = f"Monte Carlo mean over {points} uniform points"
        estimates[str(p)] = Estimate(float(value), float(standard_error), method)
    method = "largest error at those points, then a local random search (an estimate from below)"
    return estimates | {"inf": Estimate(float(peak_errors.max()), None, method)}
