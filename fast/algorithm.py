"""Algorithm 3.1 from end to end: draw a design, sample it, fit the approximation."""

import json
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..reference import DefaultRadius, InputError, LimitError, Space, inputs
from ..reference.cross import count_up_to, rational_near
from ..reference.display import described
from ..reference.functions import as_function
from ..reference.inputs import Exact, Progress
from ..reference.radius import working_radius
from . import advice, archive, periodicity
from .aliasing import largest_radius, votes
from .arrays import Array, finite, random_generator, residues
from .cross import index_set, size_limit
from .files import FilePath, read_bytes
from .joint import fitting, sizes
from .joint.linear import ShiftedLattice
from .joint.maps import Map
from .joint.model import Surrogate, checked_bounds
from .series import Series
from .stages import Function, lattice_points, median, spectra, unshift, wrapped
from .transform import MAX_MODULUS, transform_for
from .workers import Job, Workers, checked_workers, run

FORMAT, VERSION = "medianlattice-approximation", 1
MAX_CERTIFICATE_BYTES = 8_000_000

Rule = Literal["default", "auto", "explicit"]


@dataclass(frozen=True, eq=False)
class Design:
    """R lattices and an index set: all that is fixed before f is sampled. See `design`."""

    space: Space
    N: int
    tau: Fraction
    radius: Fraction
    rule: Rule
    z: Array
    shifts: Array | None
    frequencies: Array

    def __repr__(self) -> str:
        return described(
            self,
            d=self.space.d,
            N=self.N,
            R=self.R,
            shifted=self.shifts is not None,
            radius=self.radius,
            rule=self.rule,
            size=len(self.frequencies),
        )

    @property
    def R(self) -> int:
        return len(self.z)

    @cached_property
    def smallest_majority(self) -> int:
        """The fewest lattices on which any one frequency is alias-free."""
        return int(votes(self.frequencies, self.N, self.z).min())

    @property
    def alias_free(self) -> bool:
        """Whether every frequency is alias-free on a majority of the lattices."""
        return 2 * self.smallest_majority > self.R

    def points(self, r: int, *, k: Iterable[int] | None = None) -> Array:
        """The points of lattice r = 0, …, R − 1: all N of them, or those with the given k."""
        if (r := inputs.integer(r, "r", 0)) >= self.R:
            raise InputError(f"r must be less than R = {self.R}, got {r}")
        return lattice_points(self.N, self.z[r].tolist(), shift=self._shift(r), k=k)

    def fit(self, values: Iterable[Any]) -> "Approximation":
        """The approximation from R arrays of N values, f at `points(0)`, `points(1)`, …"""
        if not isinstance(values, Iterable):
            raise InputError(f"values must be {self.R} arrays of {self.N} numbers")
        transform = transform_for(self.N)

        def results() -> Iterator[Array]:
            rows = iter(values)
            for r, (_, _, classes) in enumerate(self._jobs()):
                if (row := next(rows, None)) is None:
                    raise InputError(f"values must have R = {self.R} rows, got {r}")
                samples = finite(row, f"values[{r}]", (self.N,), "biufc")
                yield spectra(transform, transform.arrange(samples), classes)
            if next(rows, None) is not None:
                raise InputError(f"values must have R = {self.R} rows, got more")

        return self._combine(results())

    def fit_jointly(self, values: Any) -> Surrogate:
        """The fit of `surrogate` from the same values as `fit`, in shape (R, N) or (R, N, m).

        It learns its own α and γ, and chooses its own frequencies. No certificate covers it.
        """
        if self.R == 1:
            raise InputError("the joint fit holds one lattice back for validation: take R ≥ 3")
        sizes.check_size(self.space.d, self.R * self.N)
        sizes.check_matrix(self.R, self.N, self.shifts is not None)
        rows = list(values) if isinstance(values, Iterator) else values
        samples = np.concatenate(fitting.real_values(rows, "values", (self.R, self.N)))
        lattices = [ShiftedLattice(self.N, z, self._shift(r)) for r, z in enumerate(self.z)]
        used, runs = np.flatnonzero(fitting.needed(lattices, even=False)), len(samples)

        def place(i: int) -> str:
            return f"in values[{used[i] // self.N}][{used[i] % self.N}]"

        failed = fitting.count_failures(samples[used], runs, place)
        box = checked_bounds(None, self.space.d)
        return fitting.fit_jointly(lattices, samples[used], box, Map.NONE, runs, failed)

    def save(self, path: FilePath) -> None:
        """Write a versioned .npz file, atomically. `load` reads it."""
        archive.write(path, {"format": FORMAT, "version": VERSION, **self._stored()})

    def _stored(self) -> dict[str, Any]:
        return {
            "alpha": str(self.space.alpha),
            "gamma": [str(weight) for weight in self.space.gamma],
            "N": self.N,
            "tau": str(self.tau),
            "radius": str(self.radius),
            "rule": self.rule,
            "z": self.z,
            "frequencies": self.frequencies,
            **({} if self.shifts is None else {"shifts": self.shifts}),
        }

    def _shift(self, r: int) -> Array | None:
        return None if self.shifts is None else self.shifts[r]

    @property
    def _half(self) -> Array:
        """0 and one of each pair ±h: real samples have conjugate estimates at the others."""
        return self.frequencies[len(self.frequencies) // 2 :]

    def _jobs(self) -> Iterator[Job]:
        for r, z in enumerate(self.z):
            wanted = residues(self._half, self.N, z), periodicity.probes(self.N, z)
            yield z, self._shift(r), np.concatenate(wanted)

    def _combine(
        self, results: Iterable[Array], progress: Progress | None = None
    ) -> "Approximation":
        real = np.empty((self.R, len(self._half)), complex)
        imag, probed = None, []
        for r, result in enumerate(results):
            real[r], *rest = unshift(result[:, : len(self._half)], self._half, self._shift(r))
            probed.append(result[0, len(self._half) :].copy())
            if rest:
                imag = np.zeros_like(real) if imag is None else imag
                imag[r] = rest[0]
            if progress:
                progress(r + 1, self.R)
        periodicity.warn_of_jumps(probed, list(map(self._shift, range(self.R))), self.space.d)
        upper = median(real if imag is None else real + 1j * imag)
        lower = upper if imag is None else median(real - 1j * imag)
        coefficients = np.concatenate([lower[:0:-1].conj(), upper])
        return self._fitted(coefficients, imag is None)

    def _fitted(self, coefficients: Array, real: bool) -> "Approximation":
        own = {entry.name: getattr(self, entry.name) for entry in fields(Design)}
        return Approximation(**own, coefficients=coefficients, real=real)


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Design):
    """A design with its coefficients. Call it on points (m, d)."""

    coefficients: Array
    real: bool

    def __call__(self, x: Any) -> Array:
        points = finite(x, "x", (None, self.space.d))
        if not self.real:
            return Series(self.frequencies, self.coefficients)(points)
        doubled = 2 * self.coefficients[-len(self._half) :]
        doubled[0] /= 2
        return Series(self._half, doubled, real=True)(points)

    def _stored(self) -> dict[str, Any]:
        return super()._stored() | {"coefficients": self.coefficients, "real": self.real}


def vectors(space: Space, N: int, R: int | None, z: Any, rng: np.random.Generator) -> Array:
    """The given vectors, or R drawn ones with components uniform among the units mod N."""
    if z is not None:
        given = np.array(inputs.generators(z, N, space.d), np.int64)
        if R is not None and inputs.repetitions(R) != len(given):
            raise InputError(f"R is {R}, but z holds {len(given)} vectors")
        return given
    R = max(3, math.ceil(math.log(N)) | 1) if R is None else inputs.repetitions(R)
    drawn = rng.integers(1, N, (R, space.d))
    while (again := np.gcd(drawn, N) > 1).any():
        drawn[again] = rng.integers(1, N, again.sum())
    return drawn


def chosen_radius(
    space: Space, N: int, z: Array, tau: Exact, radius: Any, limit: int, most_N: int | None
) -> tuple[Fraction, Rule]:
    """A rational radius for the index set asked for, which has from 1 to `limit` elements.

    Advice may name another N up to `most_N`, which is None if the vectors were made for this one.
    """
    tau = inputs.tuning(tau)
    if isinstance(radius, str) and radius == "auto":
        largest = largest_radius(space, N, z, limit)
        if largest <= 1:
            raise InputError(
                f"no radius works at N = {N}: the frequencies with r(h) = 1 already alias, "
                f"which leaves the index set empty: {advice.way_out(space, N, z, limit)}"
            )
        return largest, "auto"
    if radius is None and not (
        inputs.is_odd_prime(N) and DefaultRadius(space, N, tau=tau).exceeds_one()
    ):
        raise advice.default_fails(space, N, z, tau, limit, most_N)
    L = working_radius(space, N, tau, radius)
    if count_up_to(space, L, limit) is None:
        raise LimitError(
            f"the index set has more than {limit} frequencies, the limit here in dimension "
            f"{space.d}: {advice.way_out(space, N, z, limit)}"
        )
    return rational_near(space, L), "default" if radius is None else "explicit"


def from_certificate(source: Any) -> dict[str, Any]:
    """The arguments of `design` that a certificate fixes. Its bounds are not checked here."""
    wrong = f"space must be a Space, or a certificate of bounds, got {inputs.shown(source)}"
    try:
        if isinstance(source, str | os.PathLike):
            wrong = f"{source} is not a certificate of bounds: make one with medianlattice certify"
            source = json.loads(read_bytes(source, MAX_CERTIFICATE_BYTES))
        space = Space(source["alpha"], source["gamma"])
        if source["kind"] == "bounds" and source["version"] in (1, 2):
            return {"space": space, "N": source["N"], "z": source["z"], "radius": source["radius"]}
    except InputError:
        raise
    except (LookupError, TypeError, RecursionError, ValueError):  # also from reading JSON
        pass
    raise InputError(wrong)


def design(
    space: Space | Mapping[str, Any] | FilePath,
    N: int | None = None,
    R: int | None = None,
    *,
    tau: Exact = 1,
    radius: Exact | None = None,
    z: Any = None,
    shifts: Any = None,
    rng: Any = None,
) -> Design:
    """The lattices and index set of `approximate`, for an f that is sampled elsewhere.

    Args:
        space, N, R, tau, radius, z, shifts, rng: as for `approximate`.

    Returns a `Design`. Evaluate f at its `points(r)` for each lattice r, and give `fit` the values.

    >>> from medianlattice import fast, reference
    >>> plan = fast.design(reference.Space(1, [1, "1/2"]), 101, 3, radius="auto", rng=0)
    >>> plan.points(0).shape
    (101, 2)
    >>> plan.fit([[2.0] * 101] * 3)([[0.1, 0.7]]).round(9)
    array([2.])
    """
    if not isinstance(space, Space):
        fixed = from_certificate(space)
        if any(given is not None for given in (N, R, radius, z)):
            raise InputError("a certificate already fixes N, R, z and the radius")
        return design(**fixed, shifts=shifts, rng=rng)
    N = inputs.modulus(N, MAX_MODULUS)
    generator, most_N = random_generator(rng), MAX_MODULUS if z is None else None
    z = vectors(space, N, R, z, generator)
    if isinstance(shifts, bool | np.bool_):
        shifts = generator.random(z.shape) if shifts else None
    elif shifts is not None:
        shifts = wrapped(finite(shifts, "shifts", z.shape))
    L, rule = chosen_radius(space, N, z, tau, radius, size_limit(space.d, len(z)), most_N)
    frequencies = index_set(space, L)
    if rule == "default" and (message := advice.waste(len(frequencies), N, len(z))):
        warnings.warn(message, stacklevel=2)
    for array in (z, shifts, frequencies):
        if array is not None:
            array.flags.writeable = False
    return Design(space, N, inputs.tuning(tau), L, rule, z, shifts, frequencies)


def approximate(
    f: Function | Any,
    space: Space | Mapping[str, Any] | FilePath,
    N: int | None = None,
    R: int | None = None,
    *,
    tau: Exact = 1,
    radius: Exact | None = None,
    z: Any = None,
    shifts: Any = None,
    rng: Any = None,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Approximation:
    """Approximate a periodic f by the median over R random lattices: Algorithm 3.1.

    Args:
        f: maps points (n, d) in the unit cube to real or complex values (n,). Or a formula.
        space: the `Space`, with smoothness α and weights γ. It decides which frequencies are kept.
            Or a certificate, or its file, which then also sets N, z and the radius.
        N: the points in each lattice. The paper's radius needs an odd prime.
        R: the number of lattices, which is odd. By default that of z, or the first from ln N.
        tau: the parameter τ of the paper's radius N₂.
        radius: how far the kept frequencies reach. None is N₂. "auto" is the largest at which each
            is alias-free on most of the lattices, and is usually far more accurate. Or a number.
        z: R generating vectors, instead of random ones.
        shifts: None, True for random shifts of the lattices, or an array (R, d).
        rng: a seed, or a numpy Generator.
        workers: a number of threads, or an Executor. The result does not depend on it.
        progress: called with (lattices done, R).

    Returns an `Approximation`. Call it on points (m, d), `save` it, or pass it to `certify`.

    >>> import numpy as np
    >>> from medianlattice import fast, reference
    >>> space = reference.Space(alpha=1, gamma=[1, "1/2"])
    >>> f = lambda x: np.cos(2 * np.pi * x[:, 0])
    >>> fast.approximate(f, space, 1009, radius="auto", rng=0)([[0.5, 0.2]]).round(9)
    array([-1.])
    """
    workers = checked_workers(workers)
    plan = design(space, N, R, tau=tau, radius=radius, z=z, shifts=shifts, rng=rng)
    f = as_function(f, plan.space.d)
    with closing(run(f, plan.N, plan._jobs(), workers)) as results:  # which cancels what is left
        return plan._combine(results, progress)
