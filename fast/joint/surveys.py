"""From a function and a budget to a surrogate: choose lattices, sample them, fit them jointly."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ...reference import InputError, inputs
from ...reference.display import described
from ...reference.functions import as_function
from ...reference.inputs import Progress
from .. import archive
from ..arrays import Array, finite, random_generator
from ..files import FilePath
from ..stages import BLOCK_ENTRIES, Function, lattice_points, values_at, wrapped
from ..transform import MAX_MODULUS
from ..workers import Workers, checked_workers, mapped
from . import probing, sizes
from .fitting import MOST_FAILED, count_failures, fit_jointly, needed, real_values, rows_where
from .linear import ShiftedLattice
from .maps import Map
from .model import Surrogate, checked_bounds, stored_map

FORMAT, VERSION = "medianlattice-survey", 2

SHARES = (0.243, 0.218, 0.199, 0.177)  # of the budget; the rest goes to the validation lattice
BLOCKS = 256  # into which the sampling is split for workers


def _in_box(u: Array, bounds: Array, inside: bool) -> Array:
    """With `inside`, not even rounding puts a point on the boundary."""
    low, high = bounds.T
    x = np.minimum(low + (high - low) * u, high)
    return x.clip(np.nextafter(low, high), np.nextafter(high, low)) if inside else x


@dataclass(frozen=True, eq=False)
class Survey:
    """Where to sample f for a joint fit. Evaluate f at `points()`, and hand the values to `fit`."""

    bounds: Array
    periodic: bool
    smooth: bool
    _lattices: tuple[ShiftedLattice, ...]

    def __repr__(self) -> str:
        return described(
            self,
            d=len(self.bounds),
            evaluations=self.evaluations,
            periodic=self.periodic,
            smooth=self.smooth,
        )

    @property
    def _map(self) -> Map:
        return Map.chosen(self.periodic, self.smooth)

    @property
    def _lists_corners(self) -> bool:
        """The fit needs no corner. But a seed must give the points that it always gave."""
        return not self.smooth

    def _ranges(self, corners: bool) -> list[range]:
        return [
            range(0 if corners or lattice.shift is not None else 1, lattice.size(self._map.even))
            for lattice in self._lattices
        ]

    @property
    def evaluations(self) -> int:
        return sum(map(len, self._ranges(self._lists_corners)))

    def _blocks(self, size: int, corners: bool) -> Iterator[Array]:
        for (N, z, shift), ks in zip(self._lattices, self._ranges(corners)):
            for start in range(0, len(ks), size):
                t = lattice_points(N, z.tolist(), shift=shift, k=ks[start : start + size])
                if self.smooth:  # folding whole quarter steps leaves half the rounding error
                    quarters = np.rint(4 * N * t)
                    t = np.minimum(quarters, 4 * N - quarters) / (4 * N)
                yield _in_box(self._map.to_cube(t), self.bounds, inside=self.smooth)

    def points(self) -> Array:
        """All the points, in shape (n, d)."""
        return np.concatenate(list(self._blocks(BLOCK_ENTRIES, self._lists_corners)))

    def fit(self, values: Any) -> Surrogate:
        """The surrogate from the values (n,) or (n, m) of f, in the order of `points()`.

        NaN marks a failed run. The value at the low corner of the box is ignored.
        """
        runs, used = self.evaluations, np.flatnonzero(needed(self._lattices, self._map.even))
        used = used if self._lists_corners else np.arange(runs)
        samples = real_values(values, "values", (runs,))[used]
        failed = count_failures(samples, runs, lambda i: f"in values[{used[i]}]")
        return fit_jointly(self._lattices, samples, self.bounds, self._map, runs, failed)

    def save(self, path: FilePath) -> None:
        """Write a versioned .npz file, atomically. `load` reads it."""
        N, z, shifts = zip(*self._lattices)
        stored = {"format": FORMAT, "version": VERSION, "N": N, "z": z, "last_shift": shifts[-1]}
        box = {"bounds": self.bounds, "periodic": self.periodic, "smooth": self.smooth}
        archive.write(path, stored | box)


def restore(arrays: dict[str, Any]) -> Survey:
    N, z = arrays["N"], arrays["z"]
    if z.ndim != 2 or N.shape != z.shape[:1] or len(N) != len(SHARES) + 1:
        raise InputError("its entries do not describe the same five lattices")
    moduli = [inputs.odd_prime(inputs.modulus(n, MAX_MODULUS)) for n in N.tolist()]
    lattices = [
        ShiftedLattice(n, np.array(inputs.generator(v, n))) for n, v in zip(moduli, z.tolist())
    ]
    shift = wrapped(finite(arrays["last_shift"], "the shift", z.shape[1:]))
    lattices[-1] = lattices[-1]._replace(shift=shift)
    box = checked_bounds(arrays["bounds"], z.shape[1])
    restored = Survey(box, *stored_map(arrays), tuple(lattices))
    sizes.check_limit(z.shape[1], restored.evaluations)
    return restored


def _lattices(
    d: int, budget: int, even: bool, rng: np.random.Generator
) -> tuple[ShiftedLattice, ...]:
    # With one N for all, a function of one coordinate would be sampled at only N places.
    lattices, size, rest = [], budget, budget
    for share in SHARES:
        most = min(size - 1, int(share * budget))
        N = inputs.prime_up_to(2 * most - 1 if even else most)
        lattices.append(ShiftedLattice(N, rng.integers(1, N, d)))
        size = lattices[-1].size(even)
        rest -= size
    # Unshifted lattices crowd together near the origin, where validation would flatter the fit.
    # With a quarter of a step, the tent map makes it the midpoint rule along each axis.
    N = inputs.prime_up_to(rest)
    z, shift = rng.integers(1, N, d), (rng.integers(N, size=d) + 0.25) / N
    return (*lattices, ShiftedLattice(N, z, shift))


def _checked(d: int, budget: int, periodic: bool, smooth: bool | None) -> tuple[int, int]:
    d, budget = inputs.integer(d, "the dimension"), inputs.integer(budget, "the budget")
    sizes.check_size(d, budget, "the budget")
    if not isinstance(periodic, bool | np.bool_):
        raise InputError(f"periodic must be True or False, got {inputs.shown(periodic)}")
    if not isinstance(smooth, bool | np.bool_ | None):
        raise InputError(f"smooth must be True, False or None, got {inputs.shown(smooth)}")
    if periodic and smooth:
        raise InputError(
            "the cosine map is for an f that is not periodic: with smooth=True pass "
            "periodic=False (with --smooth, --non-periodic)"
        )
    return d, budget


def survey(
    d: int,
    budget: int,
    *,
    periodic: bool = True,
    smooth: bool | None = False,
    bounds: Any = None,
    rng: Any = None,
) -> Survey:
    """The points for a joint fit, for an f that is evaluated elsewhere.

    Args:
        d, budget, periodic, bounds, rng: as for `surrogate`.
        smooth: True for the cosine map, which is far more accurate if f is smooth but not periodic.

    Returns a `Survey`. Evaluate f at its `points()`, and give `fit` the values.

    >>> from medianlattice import fast
    >>> plan = fast.survey(2, 1000, periodic=False, rng=0)
    >>> x = plan.points()  # plan.save(path) keeps the plan meanwhile
    >>> round(plan.fit(x[:, 0] * x[:, 1]).mean, 3)
    0.25
    """
    d, budget = _checked(d, budget, periodic, smooth)
    lattices = _lattices(d, budget, not periodic, random_generator(rng))
    return Survey(checked_bounds(bounds, d), bool(periodic), bool(smooth), lattices)


def _sampled(f: Function, x: Array) -> Array:
    return real_values(values_at(f, x.copy, several=True), "the values of f", (len(x),)).copy()


class _Runs:
    """The values of f so far. Bad ones are refused at once, before more are paid for."""

    def __init__(
        self, f: Function, total: int, workers: Workers, progress: Progress | None
    ) -> None:
        self.f, self.total, self.workers, self.progress = f, total, workers, progress
        self.done = self.failed = 0
        self.shape: tuple[int, ...] = ()  # of the first values

    def sample(self, blocks: Callable[[], Iterable[Array]]) -> Array:
        """The blocks are made again for a message."""
        results = []

        def place(i: int) -> str:
            point = next(islice((x for block in blocks() for x in block), i, None))
            return f"at the point {point.tolist()}"

        with closing(mapped(partial(_sampled, self.f), blocks(), self.workers)) as stream:
            for values in stream:
                self._check_outputs(values)
                results.append(values)
                self.done += len(values)
                self.failed += len(rows_where(np.isnan(values)))
                if np.isinf(values).any() or self.failed > MOST_FAILED * self.total:
                    count_failures(np.concatenate(results), self.total, place)
                if self.progress:
                    self.progress(self.done, self.total)
        return np.concatenate(results)

    def _check_outputs(self, values: Array) -> None:
        if not self.shape:
            self.shape = values.shape
            sizes.check_outputs(values[0].size, self.total)
        if values.shape[1:] != self.shape[1:]:
            raise InputError(f"f must keep its outputs, but gave {self.shape}, then {values.shape}")


def surrogate(
    f: Function | Any,
    d: int,
    budget: int,
    *,
    periodic: bool = True,
    smooth: bool | None = None,
    bounds: Any = None,
    rng: Any = None,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Surrogate:
    """Approximate f from at most `budget` evaluations, with nothing to tune.

    It fits five random lattices jointly, and learns α and γ from the samples. The paper's theorems
    and the certificates cover `approximate`, the median, and not this fit.

    Args:
        f: maps points (n, d) to real values (n,), or to (n, m) for m outputs. Or a formula.
            NaN marks a failed run.
        d: the number of variables.
        budget: the most evaluations of f.
        periodic: whether f repeats itself from each face of the box to the opposite one.
        smooth: if f is not periodic, True for the cosine map and False for the tent map. By default
            a few of the evaluations decide.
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
    d, budget = _checked(d, budget, periodic, smooth)
    box, generator, f = checked_bounds(bounds, d), random_generator(rng), as_function(f, d)
    choosing = smooth is None and not periodic
    probes = math.prod(probing.layout(d, budget)) if choosing else 0
    lattices = _lattices(d, budget - probes, not periodic, generator)
    plan = Survey(box, bool(periodic), bool(smooth), lattices)
    runs = _Runs(f, probes + sum(map(len, plan._ranges(corners=False))), workers, progress)

    size = BLOCK_ENTRIES // d
    if workers not in (None, 1):
        size = min(size, -(-runs.total // BLOCKS))
    if size == d:  # an f that takes one point could then pass for one that takes many
        size += 1

    def on_cube(u: Array) -> Array:
        x = _in_box(u, box, inside=True)
        return runs.sample(lambda: np.split(x, range(size, len(x), size)))

    if choosing:
        plan = replace(plan, smooth=probing.looks_smooth(on_cube, d, budget, generator))
    values = runs.sample(lambda: plan._blocks(size, corners=False))
    return fit_jointly(lattices, values, box, plan._map, runs.total, runs.failed)
