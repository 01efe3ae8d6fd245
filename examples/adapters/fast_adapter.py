"""medianlattice.fast under the oracle: `python examples/adapters/fast_adapter.py`."""

import sys
from fractions import Fraction

import numpy as np

from medianlattice import fast, reference
from medianlattice.verify.oracle import assert_conforms

median = fast.median


def _space(alpha: float, gamma: list) -> reference.Space:
    """Requests hold doubles, and a float would stand for its shortest decimal spelling."""
    return reference.Space(Fraction(alpha), map(Fraction, gamma))


def radius(alpha: float, gamma: list, N: int, tau: float) -> float:
    return float(reference.default_radius(_space(alpha, gamma), N, tau=tau))


def index_set(alpha: float, gamma: list, L: float) -> np.ndarray:
    return fast.index_set(_space(alpha, gamma), Fraction(L))


def points(N: int, z: list, shift: list | None, k: list) -> np.ndarray:
    return fast.lattice_points(N, z, shift=shift, k=k)


def estimate(N: int, z: list, shift: list | None, frequencies: list, samples: list) -> np.ndarray:
    return fast.estimate(samples, z, np.reshape(frequencies, (-1, len(z))), shift=shift)


def evaluate(frequencies: list, coefficients: list, x: list) -> np.ndarray:
    return fast.evaluate(np.reshape(frequencies, (-1, len(x[0]))), coefficients, x)


def approximate(
    alpha: float, gamma: list, N: int, tau: float, z: list, shifts: list, samples: list
) -> fast.Approximation | tuple:
    if radius(alpha, gamma, N, tau) <= 1:  # `design` refuses an empty index set, with advice
        return [], []
    design = fast.design(
        _space(alpha, gamma), N, tau=tau, z=z, shifts=shifts if any(shifts) else None
    )
    return design.fit(samples)


if __name__ == "__main__":
    print(assert_conforms(sys.modules[__name__]))
