"""Estimating the L_p errors of an approximation by sampling. These are estimates, not bounds."""

from typing import NamedTuple

import numpy as np

from ..reference import inputs
from .algorithm import Approximation
from .arrays import Array
from .joint.model import Surrogate
from .stages import Function, call, wrapped

MAX_POINTS = 10_000_000
BLOCK = 4096
CLIMBERS, CLIMB_STEPS, TRIES = 16, 16, 16


class Estimate(NamedTuple):
    value: float
    standard_error: float | None
    method: str


def check_points(points: int) -> int:
    return inputs.integer(points, "the number of test points", CLIMBERS, MAX_POINTS)


def measure(
    f: Function, result: Approximation | Surrogate, points: int, rng: np.random.Generator
) -> dict[str, Estimate]:
    """The errors in L₁, L₂, L₄ and L_∞, under the keys "1", "2", "4" and "inf"."""

    def error(x: Array) -> Array:
        return np.abs(call(f, x.copy) - result(x))

    d = result.space.d
    blocks, peaks, heights = [], np.empty((0, d)), np.empty(0)
    for start in range(0, check_points(points), BLOCK):
        x = rng.random((min(BLOCK, points - start), d))
        blocks.append(error(x))
        peaks, heights = np.concatenate([peaks, x]), np.concatenate([heights, blocks[-1]])
        best = np.argsort(heights)[-CLIMBERS:]
        peaks, heights = peaks[best], heights[best]
    for step in range(CLIMB_STEPS):
        x = wrapped(peaks + rng.normal(0, 0.05 * 0.7**step, (TRIES, CLIMBERS, d)))
        for trial, values in zip(x, error(x.reshape(-1, d)).reshape(TRIES, CLIMBERS)):
            higher = values > heights
            peaks[higher], heights[higher] = trial[higher], values[higher]

    errors = np.concatenate(blocks)
    scale = errors.max() or 1.0  # keeps fourth powers in range
    estimates = {}
    for p in (1, 2, 4):
        powers = (errors / scale) ** p
        mean = powers.mean()
        value = scale * mean ** (1 / p)
        spread = value * powers.std(ddof=1) / (p * mean * points**0.5) if mean else 0.0
        method = f"Monte Carlo mean over {points} uniform points"
        estimates[str(p)] = Estimate(float(value), float(spread), method)
    method = "largest error at those points, then a local random search (an estimate from below)"
    return estimates | {"inf": Estimate(float(heights.max()), None, method)}
