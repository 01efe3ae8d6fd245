"""Algorithm 3.1 from end to end: draw the lattices, sample f, and take the median estimates."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..reference import DefaultRadius, InputError, LimitError, Space, TrigPolynomial, inputs
from ..reference.cross import count_up_to, rational_near
from ..reference.display import described
from ..reference.functions import as_function
from ..reference.inputs import Exact, Progress
from ..reference.radius import working_radius
from . import advice, archive, periodicity
from .aliasing import largest_radius, votes
from .arrays import Array, finite, random_generator, residues
from .certificate_format import from_certificate
from .cross import index_set, size_limit
from .files import FilePath
from .joint import fitting, sizes
from .joint.linear import ShiftedLattice
from .joint.maps import Map
from .joint.model import Surrogate, checked_bounds
from .series import Series, on_arrays
from .stages import Function, lattice_points, median, spectra, unshift, wrapped
from .transform import MAX_MODULUS, transform_for
from .workers import Job, Workers, checked_workers, run

FORMAT, VERSION = "medianlattice-approximation", 1

Rule = Literal["default", "auto", "explicit"]


@dataclass(frozen=True, eq=False)
class Design:
    """R lattices and an index set: everything that is fixed before f is sampled. See `design`.

    `z` holds the generating vectors and `shifts` the shifts (or None), both in shape (R, d).
    `frequencies` is the index set A(`radius`), and `rule` says how the radius was chosen.
    """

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
        """The minimum, over h in the index set, of the number of lattices where h is alias-free.

        h is alias-free if no other frequency of the index set has the same h·z mod N.
        """
        return int(votes(self.frequencies, self.N, self.z).min())

    @property
    def alias_free(self) -> bool:
        """Whether each frequency of the index set is alias-free on more than half the lattices."""
        return 2 * self.smallest_majority > self.R

    def points(self, r: int, *, k: Iterable[int] | None = None) -> Array:
        """Return the points of lattice r as an array (n, d), where r runs from 0 to R − 1.

        By default these are all N points. With `k`, they are the points with the indices in `k`.
        """
        r = inputs.integer(r, "r", 0)
        if r >= self.R:
            raise InputError(f"r must be less than R = {self.R}, got {r}")
        return lattice_points(self.N, self.z[r].tolist(), shift=self._shift(r), k=k)

    def fit(self, values: Iterable[Any]) -> "Approximation":
        """Return the median approximation from the values of f on the lattices.

        `values` holds R arrays of N numbers: f at `points(0)`, f at `points(1)`, and so on.
        """
        if not isinstance(values, Iterable):
            raise InputError(f"values must be {self.R} arrays of {self.N} numbers")
        transform = transform_for(self.N)

        def lattice_spectra() -> Iterator[Array]:
            rows = iter(values)
            for r, (_, _, wanted_residues) in enumerate(self._jobs()):
                row = next(rows, None)
                if row is None:
                    raise InputError(f"values must have R = {self.R} rows, got {r}")
                samples = finite(row, f"values[{r}]", (self.N,), "biufc")
                yield spectra(transform, transform.arrange(samples), wanted_residues)
            if next(rows, None) is not None:
                raise InputError(f"values must have R = {self.R} rows, got more")

        return self._combine(lattice_spectra())

    def fit_jointly(self, values: Any) -> Surrogate:
        """Return a `Surrogate`: one Fourier series, fitted to all lattices by least squares.

        `values[r]` holds the real values of f at `points(r)`, so `values` has shape (R, N), or (R,
        N, m) for m outputs. NaN marks a failed evaluation. As in `surrogate`, the fit learns its
        own α and γ, and chooses its own frequencies. No certificate covers it.
        """
        if self.R == 1:
            raise InputError("the joint fit holds one lattice back for validation: take R ≥ 3")
        sizes.check_size(self.space.d, self.R * self.N)
        sizes.check_matrix(self.R, self.N, self.shifts is not None)
        rows = list(values) if isinstance(values, Iterator) else values
        samples = np.concatenate(fitting.real_values(rows, "values", (self.R, self.N)))
        lattices = [ShiftedLattice(self.N, z, self._shift(r)) for r, z in enumerate(self.z)]
        used, runs = np.flatnonzero(fitting.used_samples(lattices, even=False)), len(samples)

        def place(i: int) -> str:
            return f"in values[{used[i] // self.N}][{used[i] % self.N}]"

        failed = fitting.count_failures(samples[used], runs, place)
        box = checked_bounds(None, self.space.d)
        return fitting.fit_jointly(lattices, samples[used], box, Map.NONE, runs, failed)

    def save(self, path: FilePath) -> None:
        """Write a versioned .npz file, atomically. `load` reads it."""
        archive.write(path, {"format": FORMAT, "version": VERSION, **self._stored_entries()})

    def _stored_entries(self) -> dict[str, Any]:
        """Return the entries of the saved file by name, except for its format and version."""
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
    def _upper_half(self) -> Array:
        """The second half of the sorted index set: the row 0, and then one row of each pair ±h.

        For real samples, the estimate at −h is the conjugate of the estimate at h.
        """
        return self.frequencies[len(self.frequencies) // 2 :]

    def _jobs(self) -> Iterator[Job]:
        """Yield for each lattice a triple (z, shift or None, residues where its DFT is needed).

        The residues are h·z mod N for h = 0 and for one of each pair ±h in the index set, in the
        order of `_upper_half`. The residues for the test of periodicity follow them.
        """
        for r, z in enumerate(self.z):
            wanted = residues(self._upper_half, self.N, z), periodicity.probes(self.N, z)
            yield z, self._shift(r), np.concatenate(wanted)

    def _combine(
        self, lattice_spectra: Iterable[Array], progress: Progress | None = None
    ) -> "Approximation":
        """Return the approximation whose coefficients are the medians of the lattices' estimates.

        `lattice_spectra` holds an array for each lattice: the DFT of its samples, divided by N, at
        the residues from `_jobs`. Complex samples give two rows, for their real and imaginary
        parts, and real samples give one. `progress` is called with (lattices done, R) after each
        lattice. Warn if the spectra suggest that f is not periodic.
        """
        real = np.empty((self.R, len(self._upper_half)), complex)
        imag, probed = None, []
        for r, result in enumerate(lattice_spectra):
            real[r], *imaginary_part = unshift(
                result[:, : len(self._upper_half)], self._upper_half, self._shift(r)
            )
            probed.append(result[0, len(self._upper_half) :].copy())
            if imaginary_part:
                imag = np.zeros_like(real) if imag is None else imag
                imag[r] = imaginary_part[0]
            if progress:
                progress(r + 1, self.R)
        periodicity.warn_of_jumps(probed, list(map(self._shift, range(self.R))), self.space.d)
        # The estimates at −h are the conjugates of real − i·imag.
        upper = median(real if imag is None else real + 1j * imag)
        lower = upper if imag is None else median(real - 1j * imag)
        coefficients = np.concatenate([lower[:0:-1].conj(), upper])
        return self._with_coefficients(coefficients, imag is None)

    def _with_coefficients(self, coefficients: Array, real: bool) -> "Approximation":
        design_fields = {entry.name: getattr(self, entry.name) for entry in fields(Design)}
        return Approximation(**design_fields, coefficients=coefficients, real=real)


@dataclass(frozen=True, eq=False, repr=False)
class Approximation(Design):
    """A design with its estimated Fourier coefficients. Call it on points (m, d) for m values.

    `coefficients[i]` belongs to `frequencies[i]`. `real` says whether the samples of f were real.
    """

    coefficients: Array
    real: bool

    def __call__(self, x: Any) -> Array:
        points = finite(x, "x", (None, self.space.d))
        if not self.real:
            return Series(self.frequencies, self.coefficients)(points)
        # The terms at h and −h are conjugate, so each pair is twice the real part of one term.
        doubled = 2 * self.coefficients[-len(self._upper_half) :]
        doubled[0] /= 2
        return Series(self._upper_half, doubled, real=True)(points)

    def _stored_entries(self) -> dict[str, Any]:
        return super()._stored_entries() | {"coefficients": self.coefficients, "real": self.real}


def random_units(rng: np.random.Generator, N: int, shape: tuple[int, ...]) -> Array:
    """Return an array of independent integers, each uniform among 1, …, N − 1 coprime to N."""
    drawn = rng.integers(1, N, shape)
    rejected = np.gcd(drawn, N) > 1
    while rejected.any():
        drawn[rejected] = rng.integers(1, N, rejected.sum())
        rejected = np.gcd(drawn, N) > 1
    return drawn


def vectors(space: Space, N: int, R: int | None, z: Any, rng: np.random.Generator) -> Array:
    """Return the generating vectors as an array (R, d): `z` if it is given, or else random ones.

    Random components are uniform among the numbers from 1 to N − 1 that are coprime to N. If both
    `z` and R are None, R is the smallest odd number that is at least 3 and at least ln N.
    """
    if z is not None:
        given = np.array(inputs.generators(z, N, space.d), np.int64)
        if R is not None and inputs.repetitions(R) != len(given):
            raise InputError(f"R is {R}, but z holds {len(given)} vectors")
        return given
    R = max(3, math.ceil(math.log(N)) | 1) if R is None else inputs.repetitions(R)
    return random_units(rng, N, (R, space.d))


def chosen_radius(
    space: Space, N: int, z: Array, tau: Exact, radius: Any, limit: int, most_N: int | None
) -> tuple[Fraction, Rule]:
    """Return the radius L of the index set A(L) as a rational, and the rule that chose L.

    `radius` is None for the paper's N₂ with the parameter `tau` (rule "default"), or a number (rule
    "explicit"), or "auto" (rule "auto"). "auto" is the largest L at which every frequency is
    alias-free on more than half of the lattices with the vectors `z`, in shape (R, d). An
    irrational L is replaced by a rational with the same index set. Raise an error with advice
    unless A(L) has from 1 to `limit` frequencies.

    The advice may suggest another N up to `most_N`. Pass None if the vectors `z` were made for this
    N, so that no other N is suggested.
    """
    tau = inputs.tuning(tau)
    if isinstance(radius, str) and radius == "auto":
        largest = largest_radius(space, N, z, limit)
        if largest <= 1:
            raise InputError(
                f"no radius works at N = {N}: the frequencies with r(h) = 1 already alias, "
                f"which leaves the index set empty: {advice.remedy(space, N, z, limit)}"
            )
        return largest, "auto"
    if isinstance(radius, str) and radius == "best":
        raise InputError(
            'the radius "best" is chosen by certify: make a certificate with that radius, and '
            "pass the certificate in place of the space"
        )
    if radius is None and not (
        inputs.is_odd_prime(N) and DefaultRadius(space, N, tau=tau).exceeds_one()
    ):
        raise advice.default_radius_error(space, N, z, tau, limit, most_N)
    L = working_radius(space, N, tau, radius)
    if count_up_to(space, L, limit) is None:
        raise LimitError(
            f"the index set has more than {limit} frequencies, which is the limit in dimension "
            f"{space.d}: {advice.remedy(space, N, z, limit)}"
        )
    return rational_near(space, L), "default" if radius is None else "explicit"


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
    """Choose the lattices and index set as `approximate` does, for an f that is sampled elsewhere.

    Args:
        space, N, R, tau, radius, z, shifts, rng: as for `approximate`.

    Returns a `Design`. Evaluate f at its `points(r)` for each lattice r, and pass the values to
    its method `fit`.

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
            raise InputError("a certificate already fixes N, R, z and the radius: leave them out")
        return design(**fixed, shifts=shifts, rng=rng)
    N = inputs.modulus(N, MAX_MODULUS)
    generator = random_generator(rng)
    most_N = MAX_MODULUS if z is None else None
    z = vectors(space, N, R, z, generator)
    if isinstance(shifts, bool | np.bool_):
        shifts = generator.random(z.shape) if shifts else None
    elif shifts is not None:
        shifts = wrapped(finite(shifts, "shifts", z.shape))
    L, rule = chosen_radius(space, N, z, tau, radius, size_limit(space.d, len(z)), most_N)
    frequencies = index_set(space, L)
    if rule == "default":
        message = advice.waste_warning(len(frequencies), N, len(z))
        if message:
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
        f: maps points (n, d) in the unit cube to real or complex values (n,). It may also be a
            formula or a `TrigPolynomial`.
        space: the `Space`, with smoothness α and weights γ. It decides which frequencies are kept.
            It may also be a certificate or its file, which then sets N, z and the radius too.
        N: the number of points in each lattice. The paper's radius needs an odd prime.
        R: the number of lattices, which is odd. By default it is the number of vectors in z, or
            else the smallest odd number that is at least 3 and at least ln N.
        tau: the parameter τ of the paper's radius N₂.
        radius: the radius L of the index set A(L), which holds the frequencies that are kept. It
            is a number, or None for N₂, or "auto" for the largest L at which every frequency is
            alias-free on more than half of the lattices. "auto" is usually far more accurate.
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
    chosen = design(space, N, R, tau=tau, radius=radius, z=z, shifts=shifts, rng=rng)
    f = on_arrays(f) if isinstance(f, TrigPolynomial) else as_function(f, chosen.space.d)
    # Closing the generator cancels the lattices that have not been started.
    with closing(run(f, chosen.N, chosen._jobs(), workers)) as lattice_spectra:
        return chosen._combine(lattice_spectra, progress)
