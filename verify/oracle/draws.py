"""Random inputs for the oracle's test cases.

They use only `random.Random.random`, because Python keeps its stream the same in every version.
"""

from random import Random


def reals(rng: Random, count: int, low: float = 0.0, high: float = 1.0) -> list[float]:
    """Return `count` uniform random numbers between `low` and `high`."""
    return [low + (high - low) * rng.random() for _ in range(count)]


def integers(rng: Random, count: int, low: int, high: int) -> list[int]:
    """Return `count` uniform random integers from `low` to `high`, both included."""
    return [low + int((high - low + 1) * rng.random()) for _ in range(count)]


def pairs(rng: Random, count: int, scale: float = 1.0) -> list[list[float]]:
    """Return `count` random complex numbers as [re, im], with parts between −scale and 2·scale."""
    return [reals(rng, 2, -scale, 2 * scale) for _ in range(count)]
