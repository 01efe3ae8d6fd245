"""Choosing between the tent map and the cosine map, from f along a few lines through the box.

Along a line, the tent map fits f by cosines, and the cosine map by polynomials. The lines show
which of the two does better at about the degree that the whole fit will reach.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..arrays import Array

# The fit does not reuse these samples. They take a small share of the budget, or a larger one
# if that is needed for enough points.
SHARE, LARGER_SHARE, ENOUGH = 0.03, 0.1, 128
MOST_LINES = 8
LEAST_NODES, GOOD_NODES, MOST_NODES = 16, 64, 128  # on each line
RESOLVED = 0.02  # a degree at which the tent map leaves more of f than this says little
# The cosine map must win by this factor. It crowds the corners, which costs in many dimensions,
# and is risky if f is unbounded there. An analytic f typically wins by hundreds.
MARGIN = 8


def _angles(nodes: int) -> Array:
    return np.pi * (np.arange(nodes) + 0.5) / nodes


def layout(d: int, budget: int) -> tuple[int, int]:
    """The number of lines, if possible one for each coordinate, and of nodes on each."""
    points = int(max(SHARE * budget, min(LARGER_SHARE * budget, ENOUGH), LEAST_NODES))
    lines = min(max(d, points // GOOD_NODES), points // LEAST_NODES, MOST_LINES)
    return lines, min(points // lines, MOST_NODES)


def _along_lines(f: Callable[[Array], Array], d: int, budget: int, rng: Generator) -> Array:
    """Values (lines, nodes, outputs). Each line crosses the cube in a few coordinates.

    It starts from the sharpest bend of the last one, and so tends to find a peak or a kink.
    """
    lines, nodes = layout(d, budget)
    angles, point, found = _angles(nodes), np.empty(d), []
    crossing = np.sin(angles / 2)[:, None] ** 2
    for line in range(lines):
        moving = (np.arange(d) - line) % min(lines, d) == 0
        if line % d == 0:  # every coordinate has had its turn, so start afresh
            point = rng.random(d)
        u = np.where(moving, np.where(rng.random(d) < 0.5, 1 - crossing, crossing), point)
        found.append(f(u).reshape(nodes, -1))
        bends = np.nan_to_num(np.abs(np.diff(_scaled(found[-1]), 2, axis=0))).sum(axis=1)
        point = u[1 + np.argmax(bends * np.sin(angles[1:-1]))]
    return _scaled(np.concatenate(found)).reshape(lines, nodes, -1)


def _scaled(values: Array) -> Array:
    peaks = np.abs(np.nan_to_num(values)).max(axis=0)
    return values / np.where(peaks, peaks, 1)


def _left_over(basis: Array, values: Array) -> Array:
    """For each degree, the squared distance of each output from the basis up to that degree."""
    left = np.zeros((basis.shape[1], values.shape[2]))
    for line in values:
        good = ~np.isnan(line).any(axis=1)
        if good.sum() > basis.shape[1]:
            weights = np.sqrt(np.sin(_angles(len(line))))[good, None]  # uniform along the line
            Q = np.linalg.qr(weights * basis[good], "complete").Q
            parts = (Q.T @ (weights * (line[good] - line[good][0]))) ** 2
            left += np.cumsum(parts[::-1], axis=0)[::-1][1 : len(left) + 1]
    return left


def looks_smooth(f: Callable[[Array], Array], d: int, budget: int, rng: Generator) -> bool:
    """Whether the cosine map should do better. f takes points inside the unit cube."""
    values = _along_lines(f, d, budget, rng)
    angles, degrees = _angles(values.shape[1]), np.arange(values.shape[1] // 2 + 1)
    tent = _left_over(np.cos(np.outer(np.pi * np.sin(angles / 2) ** 2, degrees)), values)
    cosine = _left_over(np.cos(np.outer(angles, degrees)), values)
    varies = tent[0] > 0
    tent, cosine = ((left[:, varies] / tent[0, varies]).sum(axis=1) for left in (tent, cosine))
    # The fit resolves at least what a full grid would.
    degree = min(max(int(budget ** (1 / d)), np.count_nonzero(tent > RESOLVED**2)), degrees[-1])
    return bool(MARGIN**2 * cosine[degree] < tent[degree])
