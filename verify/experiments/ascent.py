"""A local search over the unit ball for the function with the largest L₂ error."""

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

REACH = 4  # the frequencies of f have s(h) below this multiple of the least s outside A
STARTS, STEPS = 4, 12  # the number of starting points, and of iterations from each


def _power_iteration(
    x: Array, scale: Array, A_residues: Array, f_residues: Array, N: int
) -> tuple[float, Array]:
    """Take `STEPS` (12) steps from x, and return the largest squared L₂ error seen, with its x.

    A unit vector x stands for the function f with the coefficients `scale`·x, at frequencies
    outside the index set. The error is that of the median algorithm on f. Row r of `A_residues`
    holds h·z_r mod N for the h in the index set, and row r of `f_residues` holds h·z_r mod N for
    the frequencies of f.

    As long as each median comes from the same lattice, the error is a linear map of x. Each
    iteration is a step of the power method for the norm of that map.
    """
    best, columns = (0.0, x), np.arange(A_residues.shape[1])
    for _ in range(STEPS):
        x = x / np.linalg.norm(x)
        c = scale * x
        estimates = np.array(
            [np.bincount(row, c, N)[at] for row, at in zip(f_residues, A_residues)]
        )
        median_lattice = np.argsort(estimates, axis=0)[len(A_residues) // 2]
        errors = estimates[median_lattice, columns]
        best = max(best, (float(errors @ errors + c @ c), x), key=lambda pair: pair[0])
        adjoint_terms = (
            np.bincount(at, errors * (median_lattice == r), N)[row]
            for r, (row, at) in enumerate(zip(f_residues, A_residues))
        )
        x = scale * (c + sum(adjoint_terms))
    return best


def ascend(space: ref.Space, N: int, z: list[list[int]], L: Fraction) -> arb:
    """Return a ball around ‖f − approximation‖₂ / ‖f‖, for a function f that is hard for z.

    ‖f‖ is the Korobov norm, and the rows of z are the generating vectors of unshifted lattices. A
    search in floating point chooses f, with real coefficients outside A(L). The median algorithm's
    error on that f is then computed exactly, so the result is a lower bound on the worst-case
    error.
    """
    least_s = ref.level(space, cheapest_outside(space, as_radius(space, L)))
    A = fast.index_set(space, L)
    wider = fast.index_set(space, rational_near(space, least_s.times(REACH)))
    inside = set(map(tuple, A.tolist()))
    support = np.array([m for m in wider.tolist() if tuple(m) not in inside])
    logs = log_levels(space, support)
    scale = np.exp(float(space.alpha) * (logs.min() - logs))  # proportional to 1/√r(h)
    A_residues, f_residues = (
        np.array([residues(h, N, vector) for vector in z]) for h in (A, support)
    )
    rng = np.random.default_rng([N, current_seed()])
    starts = [scale, *rng.normal(size=(STARTS - 1, len(scale))) * scale]
    results = (_power_iteration(start, scale, A_residues, f_residues, N) for start in starts)
    _, x = max(results, key=lambda pair: pair[0])
    terms = zip(map(tuple, support.tolist()), np.rint(2**24 * scale * x).astype(int).tolist())
    f = ref.TrigPolynomial({m: c for m, c in terms if c})
    error = f - ref.approximate_exactly(f, space, N, z, radius=L)
    return ref.ball(error.squared_l2_norm()).sqrt() / f.norm_ball(space)
