"""Test functions for the joint fit. Each maps points (n, d) of its box to values (n,)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from medianlattice.fast.functions import kink

Array, TURN = np.ndarray, 2 * np.pi


class Problem(NamedTuple):
    f: Callable[[Array], Array]
    box: Array
    periodic: bool = False

    def error(self, approximation: Callable[[Array], Array], points: int) -> tuple[float, float]:
        """The root-mean-square error at independent uniform points, and f's standard deviation."""
        x = np.random.default_rng(1000).uniform(*self.box.T, (points, len(self.box)))
        y = self.f(x)
        return float(np.sqrt(np.mean((y - approximation(x)) ** 2))), float(y.std())


def cube(d: int) -> Array:
    return np.tile([0.0, 1.0], (d, 1))


def borehole(x: Array) -> Array:
    """The flow of water between two aquifers (Harper and Gupta, 1983)."""
    radius, reach, upper, upper_head, lower, lower_head, length, conductivity = x.T
    resistance = np.log(reach / radius) * (1 / upper + 1 / lower)
    return TURN * (upper_head - lower_head) / (resistance + 2 * length / (radius**2 * conductivity))


def circuit(x: Array) -> Array:
    """The midpoint voltage of a push-pull circuit (Ben-Ari and Steinberg, 2007)."""
    b1, b2, feedback, c1, c2, beta = x.T
    share = feedback / (feedback + beta * (c2 + 9))
    return (1 - share) * (12 * b2 / (b1 + b2) + 0.74 + 0.74 * feedback / c1) + 11.35 * share


def ishigami(x: Array) -> Array:
    return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2


def robot_arm(x: Array) -> Array:
    """The reach of four segments (An and Owen, 2001). It has a cone where it is 0."""
    lengths, headings = x[:, :4], x[:, 4:].cumsum(axis=1)
    return np.hypot(*((lengths * turn(headings)).sum(axis=1) for turn in (np.cos, np.sin)))


def sobol_g(x: Array) -> Array:
    return np.prod(1 + (np.abs(4 * x - 2) - 1) / (1 + np.arange(x.shape[1]) / 2), axis=1)


def reciprocal(x: Array) -> Array:
    return 1 / (1 + np.sin(TURN * x) @ (0.5 / np.arange(1, 11) ** 2))


def friedman(x: Array) -> Array:
    a, b, c, d, e = x.T[:5]
    return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e


def ridge(x: Array) -> Array:
    return np.sin(TURN * (x[:, 0] + x[:, 1]))


# Drawn once. Genz's families scale them to the sums of Barthelmann, Novak and Ritter (2000).
GENZ = np.array([637, 270, 41, 17, 813, 913, 607, 729, 544, 935]) / 5506
BOREHOLE = [
    [0.05, 100, 63070, 990, 63.1, 700, 1120, 9855],
    [0.15, 50000, 115600, 1110, 116, 820, 1680, 12045],
]
CIRCUIT = [[50, 25, 0.5, 1.2, 0.25, 50], [150, 70, 3, 2.5, 1.2, 300]]

PROBLEMS = {
    "borehole": Problem(borehole, np.transpose(BOREHOLE)),
    "OTL circuit": Problem(circuit, np.transpose(CIRCUIT)),
    "Ishigami": Problem(ishigami, TURN * cube(3) - np.pi),
    "Genz oscillatory": Problem(lambda x: np.cos(0.512 * TURN + 9 * x @ GENZ), cube(10)),
    "Genz corner peak": Problem(lambda x: (1 + 1.85 * x @ GENZ) ** -11, cube(10)),
    "robot arm": Problem(robot_arm, np.r_[cube(4), TURN * cube(4)]),
    "Sobol G": Problem(sobol_g, cube(6)),
    "kink": Problem(kink, cube(5), True),
    "reciprocal": Problem(reciprocal, cube(10), True),
}
FRIEDMAN = {"Friedman": Problem(friedman, cube(10))}
RIDGES = {
    "exp sin 2π(x₁ + x₂)": Problem(lambda x: np.exp(ridge(x)), cube(4), True),
    "|sin π(x₁ + x₂)|³": Problem(lambda x: abs(ridge(x / 2)) ** 3, cube(5), True),
    "exp(sin 2π(x₁ + x₂) + ½ Σ cos 2πx_j)": Problem(
        lambda x: np.exp(ridge(x) + np.cos(TURN * x).sum(axis=1) / 2), cube(6), True
    ),
}
SMOOTH = {
    "exp(x₁x₂) + x₃": Problem(lambda x: np.exp(x[:, 0] * x[:, 1]) + x[:, 2], cube(3)),
    "Gaussian": Problem(lambda x: np.exp(-4 * ((x - 0.4) ** 2).sum(axis=1)), cube(5)),
    "exp Σ sin(2πx_j)/j²": Problem(
        lambda x: np.exp(np.sin(TURN * x) @ np.arange(1.0, 7) ** -2), cube(6), True
    ),
    "Runge": Problem(lambda x: 1 / (1 + 25 * ((x - 0.5) ** 2).sum(axis=1)), cube(3)),
}
