"""The radius at which given lattices have the least certified L₂ error.

A smaller radius drops more of the function, but leaves fewer frequencies for aliases to disturb.
"""

import math
from fractions import Fraction

import numpy as np

from ... import fast
from ...fast.aliasing import fiber_sizes
from ...fast.cross import log_levels
from ...reference.balls import precision
from ...reference.cross import rational_near, tail_mass
from ...reference.inputs import Progress
from ...reference.radius import level
from .aliases import Aliases, Lattices
from .weighting import sharpest
from .worst_case import Fibers, fiber_sums, inverse_r, worst_case

RESOLUTION = 0.002  # radii count as one if their truncation errors are this close in ln(error)
# Up to ALL_TRIED candidate radii are all tried. Among more, a grid of about GRID radii is tried,
# and then refined around the best one.
ALL_TRIED, GRID = 24, 6
MARGIN = 1e-6  # a smaller radius must lower ln(error) by this much, which rounding cannot do


def _narrowed(lattices: Lattices, fibers: Fibers, L: Fraction) -> tuple[Lattices, Fibers]:
    """Return `lattices` and `fibers`, both changed to the index set A of the smaller radius L.

    For each lattice and each h in A, `fibers` has the sum of 1/r over the aliases of h outside A.
    The frequencies that leave A are added to those sums, so no convolution is needed.
    """
    space, N, z = lattices.space, lattices.N, lattices.z
    narrow = Lattices(space, N, z, L, fast.index_set(space, L))
    kept = narrow.holds(lattices.A)
    with precision(fibers.bits + 32):
        dropped = np.where(kept, 0, inverse_r(space, lattices.A, fibers.bits)[1])
        tail = tail_mass(space, L)
    aliases = Aliases(lattices.residues(lattices.A), len(kept), N)
    outside = (fibers.outside + aliases.gather(dropped))[:, kept]
    free = np.array([fiber_sizes(narrow.A, N, vector) == 1 for vector in z])
    return narrow, Fibers(fibers.bits, outside, free, tail)


def best_radius(
    lattices: Lattices, version: int, tight: Fraction, progress: Progress | None = None
) -> Fraction:
    """Return the radius, at most `lattices.L`, with the least certified L₂ error that is found.

    The error is the upper bound that a certificate of the format `version` would state. At each
    radius, that bound is sharpened no further once it is at most `tight` (such as 1.01) times the
    certificate's lower bound.
    """
    space, A = lattices.space, lattices.A
    fibers = fiber_sums(space, lattices.N, lattices.z, A, progress)

    def log_error(trial: Lattices, sums: Fibers) -> float:
        plain = worst_case(space, trial.L, sums)
        return float((sharpest(trial, sums, plain, version, tight) or plain).l2_upper.log())

    # Each candidate radius is the s(h) of some h in A. That h then lies outside the index set, so
    # the truncation error 1/√r(h) is a lower bound on the error. `log_lower` has its logarithm.
    log_lower = -float(space.alpha) * log_levels(space, A)
    order = np.argsort(log_lower, kind="stable")
    order = order[log_lower[order] < -MARGIN]  # at s = 1, the index set would be empty
    _, firsts = np.unique(np.floor(log_lower[order] / RESOLUTION), return_index=True)
    untried = order[firsts].tolist()  # from the largest radius down

    best, least_log_error, best_lower = lattices.L, log_error(lattices, fibers), -math.inf
    tried_lower: list[float] = []
    while untried := [h for h in untried if log_lower[h] < least_log_error - MARGIN]:
        refining = len(untried) > ALL_TRIED
        stride = math.ceil(len(untried) / GRID) if refining else 1
        for h in untried[stride // 2 :: stride]:
            if log_lower[h] < least_log_error - MARGIN:
                L = rational_near(space, level(space, A[h].tolist()))
                trial_log_error = log_error(*_narrowed(lattices, fibers, L))
                if trial_log_error < least_log_error - MARGIN:
                    best, least_log_error, best_lower = L, trial_log_error, log_lower[h]
            tried_lower.append(log_lower[h])
            if progress:
                progress(len(tried_lower), len(tried_lower) + min(len(untried), ALL_TRIED))
        # Keep only the candidates between the two tried neighbours of the best radius.
        low = max((x for x in tried_lower if x < best_lower), default=-math.inf)
        high = min((x for x in tried_lower if x > best_lower), default=math.inf)
        untried = [h for h in untried if low < log_lower[h] < high and log_lower[h] != best_lower]
    return best
