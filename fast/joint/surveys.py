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
from .fitting import MOST_FAILED, count_failures, fit_jointly, real_values, rows_where, used_samples
from .linear import ShiftedLattice
from .maps import Map
from .model import Surrogate, checked_bounds, stored_map

FORMAT, VERSION = "medianlattice-survey", 2

# Each training lattice's share of the budget. The rest goes to the validation lattice.
TRAINING_SHARES = (0.243, 0.218, 0.199, 0.177)
WORKER_BLOCKS = 256  # with workers, the points are split into about so many blocks, or more


def _in_box(u: Array, bounds: Array, inside: bool) -> Array:
    """Return the points u of the unit cube, scaled to the box `bounds` of d rows (low, high).

    With `inside`, the points lie strictly inside the box, even after rounding.
    """
    low, high = bounds.T
    x = np.minimum(low + (high - low) * u, high)
    return x.clip(np.nextafter(low, high), np.nextafter(high, low)) if inside else x


@dataclass(frozen=True, eq=False)
class Survey:
    """The points for a joint fit. Evaluate f at `points()`, and pass the values to `fit`."""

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
        """Whether `points()` includes point 0 of each unshifted lattice, the low corner of the box.

        The fit does not use that point. It is listed, except under the cosine map, because a seed
        must give the same points as in earlier releases.
        """
        return not self.smooth

    def _ranges(self, corners: bool) -> list[range]:
        """Return for each lattice the range of the indices k of the points to sample.

        k runs up to N − 1, or only up to N/2 on an unshifted lattice if f is not periodic. Unless
        `corners` is true, an unshifted lattice leaves out k = 0, the low corner of the box.
        """
        return [
            range(0 if corners or lattice.shift is not None else 1, lattice.size(self._map.even))
            for lattice in self._lattices
        ]

    @property
    def evaluations(self) -> int:
        return sum(map(len, self._ranges(self._lists_corners)))

    def _blocks(self, size: int, corners: bool) -> Iterator[Array]:
        """Yield the points in the box, lattice by lattice, in arrays of at most `size` rows.

        Unless `corners` is true, an unshifted lattice leaves out k = 0, the low corner of the box.
        """
        for (N, z, shift), ks in zip(self._lattices, self._ranges(corners)):
            for start in range(0, len(ks), size):
                t = lattice_points(N, z.tolist(), shift=shift, k=ks[start : start + size])
                if self.smooth:
                    # Each t is a multiple of 1/(4N). Reflecting it into [0, 1/2] in integers
                    # halves the rounding error.
                    quarters = np.rint(4 * N * t)
                    t = np.minimum(quarters, 4 * N - quarters) / (4 * N)
                yield _in_box(self._map.to_cube(t), self.bounds, inside=self.smooth)

    def points(self) -> Array:
        """Return all the points at which f must be evaluated, in shape (n, d)."""
        return np.concatenate(list(self._blocks(BLOCK_ENTRIES, self._lists_corners)))

    def fit(self, values: Any) -> Surrogate:
        """Return the surrogate fitted to the values of f at `points()`, in shape (n,) or (n, m).

        NaN marks a failed run. The value at the low corner of the box is ignored.
        """
        runs, used = self.evaluations, np.flatnonzero(used_samples(self._lattices, self._map.even))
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
    """Return the `Survey` in a saved file's `arrays`, or raise an error if they are invalid."""
    N, z = arrays["N"], arrays["z"]
    if z.ndim != 2 or N.shape != z.shape[:1] or len(N) != len(TRAINING_SHARES) + 1:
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


def _drawn_lattices(
    d: int, budget: int, even: bool, rng: np.random.Generator
) -> tuple[ShiftedLattice, ...]:
    """Return five random lattices of prime sizes, with at most `budget` samples in all.

    The first four are unshifted training lattices of decreasing sizes. The last is shifted, and
    serves for validation. `even` says that the tent or cosine map makes f even in each coordinate.
    A training lattice then needs only its points k ≤ N/2 sampled, so its N is twice as large.
    """
    # With one N for all, a function of one coordinate would be sampled at only N places.
    lattices, size, rest = [], budget, budget
    for share in TRAINING_SHARES:
        most = min(size - 1, int(share * budget))
        N = inputs.prime_up_to(2 * most - 1 if even else most)
        lattices.append(ShiftedLattice(N, rng.integers(1, N, d)))
        size = lattices[-1].size(even)
        rest -= size
    # Unshifted lattices crowd together near the origin, where validation would flatter the fit.
    # So the validation lattice is shifted. The extra quarter of a step makes it the midpoint rule
    # along each axis under the tent map.
    N = inputs.prime_up_to(rest)
    z, shift = rng.integers(1, N, d), (rng.integers(N, size=d) + 0.25) / N
    return (*lattices, ShiftedLattice(N, z, shift))


def _checked_arguments(d: int, budget: int, periodic: bool, smooth: bool | None) -> tuple[int, int]:
    """Return d and `budget` as integers, or raise an error if an argument of a survey is invalid.

    d and `budget` must be within the limits of `sizes.check_size`. `periodic` must be a bool.
    `smooth`, which asks for the cosine map, must be a bool or None, and not true if `periodic` is.
    """
    d, budget = inputs.integer(d, "the dimension"), inputs.integer(budget, "the budget")
    sizes.check_size(d, budget, "the budget")
    if not isinstance(periodic, bool | np.bool_):
        raise InputError(f"periodic must be True or False, got {inputs.shown(periodic)}")
    if not isinstance(smooth, bool | np.bool_ | None):
        raise InputError(f"smooth must be True, False or None, got {inputs.shown(smooth)}")
    if periodic and smooth:
        raise InputError(
            "the cosine map is for an f that is not periodic: with smooth=True pass "
            "periodic=False (on the command line, add --non-periodic to --smooth)"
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
    """Choose the points for a joint fit, for an f that is evaluated elsewhere.

    Args:
        d, budget, periodic, bounds, rng: as for `surrogate`.
        smooth: the change of variable that makes a non-periodic f periodic. True is the cosine map,
            which is far more accurate for a smooth f. False or None is the tent map.

    Returns a `Survey`. Evaluate f at its `points()`, and pass the values to its method `fit`.

    >>> from medianlattice import fast
    >>> plan = fast.survey(2, 1000, periodic=False, rng=0)
    >>> x = plan.points()  # plan.save(path) keeps the plan meanwhile
    >>> round(plan.fit(x[:, 0] * x[:, 1]).mean, 3)
    0.25
    """
    d, budget = _checked_arguments(d, budget, periodic, smooth)
    lattices = _drawn_lattices(d, budget, not periodic, random_generator(rng))
    return Survey(checked_bounds(bounds, d), bool(periodic), bool(smooth), lattices)


def _sampled(f: Function, x: Array) -> Array:
    """Return the real values of f at the points x, in shape (n,) or (n, m).

    f gets a copy of x, and the result is a copy too, so f may overwrite or reuse its arrays.
    """
    return real_values(values_at(f, x.copy, several=True), "the values of f", (len(x),)).copy()


class _Runs:
    """Evaluates f for `surrogate`, and counts the runs (evaluations) that are done or failed.

    `total` is the number of runs that are planned. Bad values are refused at once, before more
    evaluations are spent.
    """

    def __init__(
        self, f: Function, total: int, workers: Workers, progress: Progress | None
    ) -> None:
        self.f, self.total, self.workers, self.progress = f, total, workers, progress
        self.done = self.failed = 0
        self.shape: tuple[int, ...] = ()  # of the first block of values, once there is one

    def sample(self, blocks: Callable[[], Iterable[Array]]) -> Array:
        """Return the values of f on all the blocks of points that `blocks()` gives, concatenated.

        Raise InputError as soon as a value is infinite or too many are NaN. `blocks` is a function,
        so that the points can be made again for the message.
        """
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
        """Raise an error if a block of f's `values` has a wrong number of outputs (columns).

        The first block must be within the limit of `sizes.check_outputs`, and its shape is
        recorded. Each later block must have as many outputs as the first.
        """
        if not self.shape:
            self.shape = values.shape
            sizes.check_outputs(values[0].size, self.total)
        if values.shape[1:] != self.shape[1:]:
            raise InputError(
                "f must return the same number of outputs on every call, but gave the shapes "
                f"{self.shape} and then {values.shape}"
            )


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
        f: maps points (n, d) to real values (n,), or to (n, m) for m outputs. It may also be a
            formula. NaN marks a failed run.
        d: the number of variables.
        budget: the largest allowed number of evaluations of f.
        periodic: whether f repeats itself from each face of the box to the opposite one.
        smooth: the change of variable that makes a non-periodic f periodic. True is the cosine map,
            which gives a Chebyshev series and suits a smooth f. False is the tent map, which gives
            a cosine series. With None, a few of the evaluations are spent on choosing the map.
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
    d, budget = _checked_arguments(d, budget, periodic, smooth)
    box, generator, f = checked_bounds(bounds, d), random_generator(rng), as_function(f, d)
    must_choose_map = smooth is None and not periodic
    probes = math.prod(probing.layout(d, budget)) if must_choose_map else 0
    lattices = _drawn_lattices(d, budget - probes, not periodic, generator)
    plan = Survey(box, bool(periodic), bool(smooth), lattices)
    runs = _Runs(f, probes + sum(map(len, plan._ranges(corners=False))), workers, progress)

    block_size = BLOCK_ENTRIES // d
    if workers not in (None, 1):
        block_size = min(block_size, -(-runs.total // WORKER_BLOCKS))
    if block_size == d:  # on a square block, an f written for a single point could go unnoticed
        block_size += 1

    def on_cube(u: Array) -> Array:
        x = _in_box(u, box, inside=True)
        return runs.sample(lambda: np.split(x, range(block_size, len(x), block_size)))

    if must_choose_map:
        plan = replace(plan, smooth=probing.looks_smooth(on_cube, d, budget, generator))
    values = runs.sample(lambda: plan._blocks(block_size, corners=False))
    return fit_jointly(lattices, values, box, plan._map, runs.total, runs.failed)
