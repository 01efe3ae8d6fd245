"""Quick predictions for a search's warnings and refusals, where a search would take too long."""

import math

import numpy as np

from .... import fast
from ....fast.cross import log, log_w
from ....reference import tail_mass
from ..floors import radius_with
from ..produce import MAX_N, MAX_SIZE
from ..weighting import has_inner_weights, outer_radius
from .attempts import POINTS_PER_FREQUENCY, Attempts, Found, effort
from .several_lattices import several_lattices

POINTS_FOR_MAJORITY = POINTS_PER_FREQUENCY // 3  # for each frequency, on each of several lattices
SHRINK = 0.7  # the ratio of one index set to the last, until lattices with a majority are found
# Fibers differ in mass. On 15 spaces, with N up to 20,000, a climb's error over the error for equal
# fibers was less than this: in L_∞, in L₂ with alias weights, and in L₂ without them.
UNEVEN_LINF, UNEVEN_WEIGHTED, UNEVEN_L2 = 1.1, 1.4, 2.5


def expected_size(
    attempts: Attempts, log_radius: float, largest_N: dict[int, int]
) -> tuple[int, int]:
    """Return the N and R that a search will probably need for an index set of radius e^log_radius.

    `attempts` supplies the space. `largest_N` maps each R that the search may use to its largest N.
    """
    space, size, R = attempts.space, attempts.size(log_radius) or MAX_SIZE, min(largest_N)
    # One lattice needs more points than there are in the box that its two heaviest axes span.
    heaviest = sorted(log_w(space, weight) for weight in space.gamma)[-2:]
    box = 2 * math.exp(min(sum(log_radius + w for w in heaviest), math.log(MAX_N)))
    N = max(box, min(POINTS_PER_FREQUENCY, 2 * space.d) * size)
    if R > 1 or largest_N[R] < N:
        middle_R = sorted(largest_N)[len(largest_N) // 2]
        R = max(largest_N) if R > 1 or size > MAX_N // 8 else middle_R
        N = POINTS_FOR_MAJORITY * size
    return min(int(N), largest_N[R]), R


def estimated_best(attempts: Attempts, N: int, R: int, seed: int) -> Found | None:
    """Return R > 1 lattices of N points, with a cautious estimate of a full search's error.

    The estimate spreads the sum of 1/r outside the index set equally over the N residues, which is
    far quicker than summing over aliases. `attempts` supplies the space and the norm. Return None
    if no lattices are found on most of which each frequency is alias-free.
    """
    space, alpha = attempts.space, attempts.alpha
    most_size = min(N / POINTS_FOR_MAJORITY, attempts.size_limit(R))
    while True:
        L = radius_with(space, int(most_size))
        if L <= 1:
            return None
        A = fast.index_set(space, L)
        z = several_lattices(A, N, R, effort(space, N, R), np.random.default_rng(seed))
        if z is not None:
            break
        most_size = SHRINK * len(A)
    log_tail = float(tail_mass(space, L).log())
    if attempts.key == "l2":
        log_error = np.logaddexp(-2 * alpha * log(L), log_tail + math.log(2 / N)) / 2
        outer = outer_radius(space, L, len(A), R, has_inner_weights(attempts.version, R))
        is_weighted = attempts.version >= 2 and (outer or L) > 2 * L
        log_error += math.log(UNEVEN_WEIGHTED if is_weighted else UNEVEN_L2)
    else:
        log_error = log_tail / 2 + math.log(UNEVEN_LINF * (1 + math.sqrt(2 * len(A) / N)))
    return Found(float(log_error), log(L), N, z, L)
