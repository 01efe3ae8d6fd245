"""From a function and a budget to a surrogate: choose lattices, sample them, fit them jointly."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...reference import InputError, inputs
from ...reference.functions import as_function
from .. import archive
from ..arrays import Array, finite, random_generator
from ..files import FilePath
from ..stages import BLOCK_ENTRIES, Function, call, lattice_points, wrapped
from ..transform import MAX_MODULUS
from ..workers import Workers, checked_workers, mapped
from .fitting import check_outputs, check_size, fit_jointly, real_values
from .linear import Lattice
from .model import Surrogate, checked_bounds

FORMAT, VERSION = "medianlattice-survey", 1

SHARES = (0.243, 0.218, 0.199, 0.177)  # of the budget; the rest goes to the lattice that judges
BLOCKS = 256  # into which the sampling is split for workers


@dataclass(frozen=True, eq=False)
class Survey:
    """Where `surrogate` would sample f. Evaluate f at `points()`, and hand the values to `fit`."""

    bounds: Array = field(repr=False)
    periodic: bool
    _lattices: tuple[Lattice, ...] = field(repr=False)

    @property
    def evaluations(self) -> int:
        return sum(lattice.size(not self.periodic) for lattice in self._lattices)

    def _blocks(self, size: int) -> Iterator[Array]:
        low, high = self.bounds.T
        for lattice in self._lattices:
            count = lattice.size(not self.periodic)
            for start, stop in pairwise([*range(0, count, size), count]):
                k = range(start, stop)
                t = lattice_points(lattice.N, lattice.z.tolist(), shift=lattice.shift, k=k)
                t = t if self.periodic else 2 * np.minimum(t, 1 - t)
                yield np.minimum(low + (high - low) * t, high)

    def points(self) -> Array:
        """All the points, in shape (n, d)."""
        return np.concatenate(list(self._blocks(BLOCK_ENTRIES)))

    def fit(self, values: Any) -> Surrogate:
        """The surrogate from the values (n,) or (n, m) of f, in the order of `points()`."""
        checked = real_values(values, "values", (self.evaluations,))
        return fit_jointly(self._lattices, checked, self.bounds, self.periodic)

    def save(self, path: FilePath) -> None:
        """Write a versioned .npz file, atomically. `load` reads it."""
        N, z, shifts = zip(*self._lattices)
        stored = {"format": FORMAT, "version": VERSION, "N": N, "z": z, "last_shift": shifts[-1]}
        archive.write(path, stored | {"bounds": self.bounds, "periodic": self.periodic})


def restore(arrays: dict[str, Any]) -> Survey:
    N, z, periodic = arrays["N"], arrays["z"], bool(arrays["periodic"])
    if z.ndim != 2 or N.shape != z.shape[:1] or len(N) < 2:
        raise InputError("its entries do not describe the same lattices")
    moduli = [inputs.odd_prime(inputs.modulus(n, MAX_MODULUS)) for n in N.tolist()]
    lattices = [Lattice(n, np.array(inputs.generator(v, n))) for n, v in zip(moduli, z.tolist())]
    shift = wrapped(finite(arrays["last_shift"], "the shift", z.shape[1:]))
    lattices[-1] = lattices[-1]._replace(shift=shift)
    restored = Survey(checked_bounds(arrays["bounds"], z.shape[1]), periodic, tuple(lattices))
    check_size(z.shape[1], restored.evaluations, slack=2)
    return restored


def _prime_up_to(n: int) -> int:
    return next(N for N in range(n, 2, -1) if inputs.is_odd_prime(N))


def survey(
    d: int, budget: int, *, periodic: bool = True, bounds: Any = None, rng: Any = None
) -> Survey:
    """The points of `surrogate`, for an f that is evaluated elsewhere.

    Args:
        d, budget, periodic, bounds, rng: as for `surrogate`.

    Returns a `Survey`. Evaluate f at its `points()`, and give `fit` the values.

    >>> from medianlattice import fast
    >>> plan = fast.survey(2, 1000, periodic=False, rng=0)
    >>> x = plan.points()  # plan.save(path) keeps the plan meanwhile
    >>> round(plan.fit(x[:, 0] * x[:, 1]).mean, 3)
    0.25
    """
    d, budget = inputs.integer(d, "the dimension"), inputs.integer(budget, "the budget")
    check_size(d, budget, "the budget")
    if not isinstance(periodic, bool | np.bool_):
        raise InputError(f"periodic must be True or False, got {inputs.shown(periodic)}")
    box, generator, lattices = checked_bounds(bounds, d), random_generator(rng), []

    # With one N for all, a function of one coordinate would be sampled at only N places.
    size = rest = budget
    for share in SHARES:
        most = min(size - 1, int(share * budget))
        N = _prime_up_to(most if periodic else 2 * most - 1)
        lattices.append(Lattice(N, generator.integers(1, N, d)))
        rest -= (size := lattices[-1].size(not periodic))
    # Unshifted lattices crowd together near the origin, where the judge would flatter the fit.
    # With a quarter of a step, the tent map makes it the midpoint rule along each axis.
    N = _prime_up_to(rest)
    z, shift = generator.integers(1, N, d), (generator.integers(N, size=d) + 0.25) / N
    lattices.append(Lattice(N, z, shift))
    return Survey(box, bool(periodic), tuple(lattices))


def _sampled(f: Function, x: Array) -> Array:
    return real_values(call(f, x.copy, several=True), "the values of f", (len(x),)).copy()


def surrogate(
    f: Function | Any,
    d: int,
    budget: int,
    *,
    periodic: bool = True,
    bounds: Any = None,
    rng: Any = None,
    workers: Workers = None,
    progress: Callable[[int, int], None] | None = None,
) -> Surrogate:
    """Approximate f from at most `budget` evaluations, with nothing to tune.

    It fits five random lattices jointly, and learns α and γ from the samples. The paper's theorems
    and the certificates cover `approximate`, the median, and not this fit.

    Args:
        f: maps points (n, d) to real values (n,), or to (n, m) for m outputs. Or a formula.
        d: the number of variables.
        budget: the most evaluations of f.
        periodic: whether f repeats itself from each face of the box to the opposite one.
        bounds: the box, as d pairs (low, high). By default the unit cube.
        rng: a seed, or a numpy Generator.
        workers: a number of threads, or an Executor, to evaluate f on.
        progress: called with (evaluations done, their total).

    Returns a `Surrogate`: call it, or see its `error`, `gradient`, `mean`, `variance` and `sobol`.

    >>> from medianlattice import fast
    >>> s = fast.surrogate(lambda x: x[:, 0] + 2 * x[:, 1], 2, 5000, periodic=False, rng=0)
    >>> s([[0.5, 0.25]]).round(3), s.sobol().first.round(3)
    (array([1.]), array([0.2, 0.8]))
    """
    workers = checked_workers(workers)
    plan = survey(d, budget, periodic=periodic, bounds=bounds, rng=rng)
    f = as_function(f, len(plan.bounds))
    size = BLOCK_ENTRIES // len(plan.bounds)
    size = size if workers in (None, 1) else min(size, -(-plan.evaluations // BLOCKS))
    blocks, done = [], 0
    for block in mapped(partial(_sampled, f), plan._blocks(size), workers):
        blocks.append(block)
        if block.shape[1:] != blocks[0].shape[1:]:
            raise InputError(
                f"f must keep its outputs, but gave {blocks[0].shape}, then {block.shape}"
            )
        check_outputs(block, plan.evaluations)
        done += len(block)
        if progress:
            progress(done, plan.evaluations)
    return fit_jointly(plan._lattices, np.concatenate(blocks), plan.bounds, plan.periodic)
