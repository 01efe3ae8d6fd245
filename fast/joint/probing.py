"""Choosing between the tent map and the cosine map, from f along a few lines through the box.

Along a line, the tent map fits f by cosines, and the cosine map by polynomials. The lines show
which of the two does better at about the degree that the whole fit will reach.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..arrays import Array

# The fit does not reuse the samples on the lines. They take the share SHARE of the budget, or up to
# LARGER_SHARE if that is needed to get ENOUGH_POINTS points.
SHARE, LARGER_SHARE, ENOUGH_POINTS = 0.03, 0.1, 128
MOST_LINES = 8
LEAST_NODES, GOOD_NODES, MOST_NODES = 16, 64, 128  # on each line
# The maps are compared, if possible, at a degree where the tent map's relative error is at most
# this. A lower degree says little.
RESOLVED_ERROR = 0.02
# The cosine map must win by this factor. It crowds the corners, which costs in many dimensions,
# and is risky if f is unbounded there. An analytic f typically wins by hundreds.
MARGIN = 8


def _chebyshev_angles(nodes: int) -> Array:
    """Return π(i + 1/2)/nodes for 0 ≤ i < `nodes`. Their cosines are the Chebyshev nodes."""
    return np.pi * (np.arange(nodes) + 0.5) / nodes


def layout(d: int, budget: int) -> tuple[int, int]:
    """Return the number of lines on which f is probed, and the number of nodes on each line.

    `budget` is the number of evaluations for the whole fit. The lines take up to 3% of it, or more
    of a small budget. There are from 1 to 8 lines, at least one for each of the d coordinates if
    that is possible, with 16 to 128 nodes each.
    """
    points = int(max(SHARE * budget, min(LARGER_SHARE * budget, ENOUGH_POINTS), LEAST_NODES))
    lines = min(max(d, points // GOOD_NODES), points // LEAST_NODES, MOST_LINES)
    return lines, min(points // lines, MOST_NODES)


def _along_lines(f: Callable[[Array], Array], d: int, budget: int, rng: Generator) -> Array:
    """Return f at Chebyshev nodes on lines through the cube, in shape (lines, nodes, outputs).

    `layout` sets the numbers of lines and nodes from `budget`, the evaluations for the whole fit.
    Each output is scaled to a largest absolute value of 1. Along each line a few coordinates cross
    the cube. The other coordinates stay at the point where f bent most sharply on the previous
    line, so the lines tend to find a peak or a kink.
    """
    lines, nodes = layout(d, budget)
    angles, point, found = _chebyshev_angles(nodes), np.empty(d), []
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
    """Return `values` with each column divided by its largest absolute value, ignoring NaN."""
    peaks = np.abs(np.nan_to_num(values)).max(axis=0)
    return values / np.where(peaks, peaks, 1)


def _squared_residuals(basis: Array, values: Array) -> Array:
    """Return the residual sums of squares of fits to `values`, in shape (degrees, outputs).

    `basis` has shape (nodes, degrees), with a constant column 0. `values` has shape (lines, nodes,
    outputs), at Chebyshev nodes. Entry [k, i] is for the least-squares fits of columns 0 to k of
    `basis` to output i, summed over the lines. The nodes are weighted to make the mean uniform
    along a line. Nodes with a NaN are left out, and so is a line with too few other nodes.
    """
    residuals = np.zeros((basis.shape[1], values.shape[2]))
    for line in values:
        valid = ~np.isnan(line).any(axis=1)
        if valid.sum() > basis.shape[1]:
            # These weights make the mean over the Chebyshev nodes uniform along the line.
            weights = np.sqrt(np.sin(_chebyshev_angles(len(line))))[valid, None]
            Q = np.linalg.qr(weights * basis[valid], "complete").Q
            parts = (Q.T @ (weights * (line[valid] - line[valid][0]))) ** 2
            residuals += np.cumsum(parts[::-1], axis=0)[::-1][1 : len(residuals) + 1]
    return residuals


def looks_smooth(f: Callable[[Array], Array], d: int, budget: int, rng: Generator) -> bool:
    """Return whether the cosine map should fit f clearly better than the tent map.

    That is so if, along a few lines, polynomials fit f with under 1/8 of the root-mean-square error
    of a cosine series with as many terms. f takes points (n, d) inside the unit cube. It is
    evaluated at a small share (see `layout`) of `budget`, the number of evaluations for the whole
    fit.
    """
    values = _along_lines(f, d, budget, rng)
    angles, degrees = _chebyshev_angles(values.shape[1]), np.arange(values.shape[1] // 2 + 1)
    tent = _squared_residuals(np.cos(np.outer(np.pi * np.sin(angles / 2) ** 2, degrees)), values)
    cosine = _squared_residuals(np.cos(np.outer(angles, degrees)), values)
    varies = tent[0] > 0
    tent, cosine = (
        (residuals[:, varies] / tent[0, varies]).sum(axis=1) for residuals in (tent, cosine)
    )
    # The fit reaches at least the degree that a tensor grid with this budget would resolve.
    degree = min(
        max(int(budget ** (1 / d)), np.count_nonzero(tent > RESOLVED_ERROR**2)), degrees[-1]
    )
    return bool(MARGIN**2 * cosine[degree] < tent[degree])
