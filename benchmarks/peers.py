"""Other packages' fits of a problem, each at a few settings. They come with the extra `peers`."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from problems import Array, Problem

Fit = Callable[[Array], Array]

DEGREE, TRIPLINGS = 64, 5  # in each coordinate: beyond them, the global grids get very slow
NODES = (6, 8, 12, 16, 24, 32, 64)  # in each coordinate, for the tensor trains
STARTS = ((1, 0), (2, 1), (2, 2))  # rank and seed: a start that sees only zeros of f fails
TOLERANCES = np.geomspace(1, 1e-14, 57)  # for local refinement, each tried in turn


def _refined(grid: object, problem: Problem, budget: int, refine: Callable) -> Fit:
    """Adds the points that `refine` asks for, until the next ones would exceed the budget."""
    grid.setDomainTransform(problem.box)
    while 0 < grid.getNumNeeded() <= budget - grid.getNumLoaded():
        grid.loadNeededPoints(problem.f(grid.getNeededPoints())[:, None])
        refine(grid)
    grid.clearRefinement()
    return lambda x: grid.evaluateBatch(x)[:, 0]


def _by_weights(kind: str, grid: object) -> None:
    grid.setAnisotropicRefinement(kind, grid.getNumLoaded() // 20 + 1, 0)


def _by_surplus(criterion: str, grid: object) -> None:
    for tolerance in TOLERANCES:
        grid.setSurplusRefinement(tolerance, 0, criterion)
        if grid.getNumNeeded() > grid.getNumLoaded() // 20:
            return


def tasmanian(problem: Problem, budget: int) -> Iterator[Fit]:
    """Adaptive sparse grids, of global and of local polynomials, and of waves."""
    import Tasmanian

    d = len(problem.box)
    for kind in ("iptotal", "ipcurved"):
        grid = Tasmanian.makeSequenceGrid(d, 1, 3, "level", "leja", liLevelLimits=[DEGREE] * d)
        yield _refined(grid, problem, budget, partial(_by_weights, kind))
    grid = Tasmanian.makeSequenceGrid(d, 1, 3, "level", "rleja", liLevelLimits=[DEGREE] * d)
    yield _refined(grid, problem, budget, partial(_by_surplus, ""))
    for order in (1, 2, 4):
        grid = Tasmanian.makeLocalPolynomialGrid(d, 1, 3, order, "localp")
        yield _refined(grid, problem, budget, partial(_by_surplus, "classic"))
    if problem.periodic:
        grid = Tasmanian.makeFourierGrid(d, 1, 3, "hyperbolic", liLevelLimits=[TRIPLINGS] * d)
        yield _refined(grid, problem, budget, partial(_by_weights, "iphyperbolic"))
        grid = Tasmanian.makeLocalPolynomialGrid(d, 1, 3, 2, "localp-zero")  # 0 on the boundary
        yield _refined(grid, problem, budget, partial(_by_surplus, "classic"))


def teneva(problem: Problem, budget: int) -> Iterator[Fit]:
    """Tensor-train cross approximation on Chebyshev grids."""
    import teneva as tt

    low, high = problem.box.T
    for n, (rank, seed) in product(NODES, STARTS):
        shape = [n] * len(low)

        def on_grid(index: Array, shape: list[int] = shape) -> Array:
            return problem.f(tt.ind_to_poi(index, low, high, shape, "cheb"))

        train = tt.cross(on_grid, tt.rand(shape, rank, seed=seed), m=budget, nswp=30, cache={})
        yield partial(tt.func_get, A=tt.func_int(train), a=low, b=high)


def fastgps(problem: Problem, budget: int) -> Iterator[Fit]:
    """A Gaussian process on one lattice in the unit cube, with the tent map if needed."""
    import fastgps as gp
    import qmcpy
    import torch

    torch.set_default_dtype(torch.float64)
    d, periodic = len(problem.box), problem.periodic
    process = gp.FastGPLattice(qmcpy.KernelShiftInvar(d, torchify=True), qmcpy.Lattice(d, seed=0))
    t = process.get_x_next(budget).numpy()
    process.add_y_next(torch.from_numpy(problem.f(t if periodic else 1 - abs(2 * t - 1))))
    process.fit(verbose=0)

    def mean(x: Array) -> Array:
        blocks = torch.from_numpy(x if periodic else x / 2).split(20)
        return np.concatenate([process.post_mean(block).numpy() for block in blocks])

    yield mean
