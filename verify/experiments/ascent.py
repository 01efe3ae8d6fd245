"""An ascent over the unit ball, toward the function with the largest L₂ error."""

from fractions import Fraction

import numpy as np
from flint import arb

from ... import fast
from ... import reference as ref
from ...fast.arrays import Array, residues
from ...fast.cross import log_levels
from ...reference.cross import cheapest_outside, rational_near
from ...reference.radius import as_radius
from ..engine.seeds import current_seed

REACH = 4  # of the frequencies that f may have, as a multiple of the least s outside A
STARTS, STEPS = 4, 12


def _climb(x: Array, scale: Array, own: Array, classes: Array, N: int) -> tuple[float, Array]:
    """Power steps for f̂ = scale·x. While each median stays on its lattice, the error is linear."""
    best, columns = (0.0, x), np.arange(own.shape[1])
    for _ in range(STEPS):
        x = x / np.linalg.norm(x)
        c = scale * x
        estimates = np.array([np.bincount(row, c, N)[at] for row, at in zip(classes, own)])
        middle = np.argsort(estimates, axis=0)[len(own) // 2]
        errors = estimates[middle, columns]
        best = max(best, (float(errors @ errors + c @ c), x), key=lambda pair: pair[0])
        pulls = (
            np.bincount(at, errors * (middle == r), N)[row]
            for r, (row, at) in enumerate(zip(classes, own))
        )
        x = scale * (c + sum(pulls))
    return best


def ascend(space: ref.Space, N: int, z: list[list[int]], L: Fraction) -> arb:
    """‖f − A(f)‖₂/‖f‖, exactly, for an f with real coefficients outside A(L) that floats find."""
    edge = ref.level(space, cheapest_outside(space, as_radius(space, L)))
    A, wider = (
        fast.index_set(space, L),
        fast.index_set(space, rational_near(space, edge.times(REACH))),
    )
    inside = set(map(tuple, A.tolist()))
    support = np.array([m for m in wider.tolist() if tuple(m) not in inside])
    logs = log_levels(space, support)
    scale = np.exp(float(space.alpha) * (logs.min() - logs))
    own, classes = (np.array([residues(h, N, vector) for vector in z]) for h in (A, support))
    rng = np.random.default_rng([N, current_seed()])
    starts = [scale, *rng.normal(size=(STARTS - 1, len(scale))) * scale]
    _, x = max((_climb(x, scale, own, classes, N) for x in starts), key=lambda pair: pair[0])
    terms = zip(map(tuple, support.tolist()), np.rint(2**24 * scale * x).astype(int).tolist())
    f = ref.TrigPolynomial({m: c for m, c in terms if c})
    error = f - ref.approximate_exactly(f, space, N, z, radius=L)
    return ref.ball(error.squared_l2_norm()).sqrt() / f.norm_ball(space)
