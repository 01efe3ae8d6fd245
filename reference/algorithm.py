"""Algorithm 3.1, with the shifts of Remark 3.3, at any precision or exactly."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import mpmath

from . import inputs
from .balls import Mpc, Mpf, at_working_precision, precision
from .cross import index_set, size_within
from .display import described
from .functions import as_function
from .inputs import Exact, InputError, LimitError, Vector
from .lattice import by_residue, exact_shift, lattice_points, residue
from .polynomial import Gaussian, TrigPolynomial, dot, mp_number, to_mp, wave
from .radius import working_radius
from .space import Space, point

MAX_MODULUS = 1_000_000
MAX_TERMS = 200_000_000  # R·N·|A|
GUARD_DIGITS = 10


def real_median(values: Iterable[Any]) -> Any:
    ordered = sorted(values)
    if len(ordered) % 2 == 0:
        raise InputError(f"a median needs an odd number of values, got {len(ordered)}")
    return ordered[len(ordered) // 2]


def _sympy_median(values: Sequence[Any]) -> Any:
    """Exact, since sympy compares its own numbers."""
    from .formulas.to_sympy import sp

    try:
        real, imag = zip(*(sp.sympify(value, strict=True).as_real_imag() for value in values))
        return real_median(real) + sp.I * real_median(imag)
    except (TypeError, sp.SympifyError):
        raise InputError(f"a median needs numbers, got {inputs.shown(values)}") from None


@at_working_precision
def median(values: Sequence[Any]) -> Any:
    """Section 3: the median of the real parts plus i times that of the imaginary parts."""
    if any(map(inputs.is_sympy, values)):
        return _sympy_median(values)
    real, imag = real_median(v.real for v in values), real_median(v.imag for v in values)
    if isinstance(values[0], Gaussian):
        return Gaussian(real, imag)
    return real + 1j * imag if imag else real


def estimate(
    samples: Sequence[Any],
    z: Sequence[int],
    frequencies: Iterable[Sequence[int]],
    *,
    shift: Any = None,
    dps: int = 50,
) -> list[Mpc]:
    """Step 2b: (1/N) Σ_k f(x_k) e^(−2πi h·(kz/N + Δ)) for each h, from the N samples f(x_k)."""
    N = inputs.modulus(len(samples), MAX_MODULUS)
    z = inputs.generator(z, N)
    offsets = exact_shift(shift, len(z))
    with precision(dps=inputs.digits(dps) + GUARD_DIGITS):
        values = {k: mp_number(sample) for k, sample in enumerate(samples) if sample}
        roots: dict[int, Mpc] = {}

        def root(m: int) -> Mpc:
            if m not in roots:
                roots[m] = wave(Fraction(-m, N))
            return roots[m]

        def coefficient(h: Vector) -> Mpc:
            m = residue(N, z, h)
            total = mpmath.fdot((value, root(k * m % N)) for k, value in values.items())
            return wave(-dot(h, offsets)) * total / N

        return [coefficient(inputs.vector(h, "a frequency", len(z))) for h in frequencies]


@dataclass(frozen=True)
class Approximation:
    """Step 3: x ↦ Σ_{h∈A} c_h e^(2πi h·x)."""

    coefficients: dict[Vector, Mpc]
    dps: int

    def __repr__(self) -> str:
        d = len(next(iter(self.coefficients), ()))
        return described(self, d=d, size=len(self.coefficients), dps=self.dps)

    def __call__(self, x: Sequence[Any]) -> Mpc:
        at = point(x, len(next(iter(self.coefficients))))
        with precision(dps=self.dps + GUARD_DIGITS):
            return mpmath.fdot((c, wave(dot(h, at))) for h, c in self.coefficients.items())


def _sample(f: Callable[[tuple[Mpf, ...]], Any], x: tuple[Fraction, ...]) -> Mpc:
    returned = f(tuple(map(to_mp, x)))
    try:
        value = mp_number(returned)
        if mpmath.isfinite(value):
            return value
    except (TypeError, ValueError):
        pass
    where = ", ".join(map(str, x))
    raise InputError(f"f must return one finite number, got {inputs.shown(returned)} at ({where})")


def approximate(
    f: Callable[[tuple[Mpf, ...]], Any] | Any,
    space: Space,
    N: int,
    z: Sequence[Sequence[int]],
    *,
    tau: Exact = 1,
    radius: Exact | None = None,
    shifts: Sequence[Sequence[Any]] | None = None,
    dps: int = 50,
) -> Approximation:
    """Algorithm 3.1 at any precision, on given vectors. It is slow: see `fast.approximate`.

    Args:
        f: maps one point, a tuple of mpf, to a number. Or a formula.
        space: the `Space`, with smoothness α and weights γ.
        N: the points in each lattice.
        z: an odd number R of generating vectors.
        tau, radius: the radius is N₂ with this τ, unless a number is given.
        shifts: R shifts of the lattices, or None.
        dps: the digits wanted.

    Returns an `Approximation`, with `coefficients` by frequency. Call it on one point.

    >>> import mpmath
    >>> from medianlattice import reference as ref
    >>> f = lambda x: mpmath.cospi(2 * x[0])
    >>> result = ref.approximate(f, ref.Space(1, [1]), 7, [[1], [2], [3]], radius=2)
    >>> round(float(result.coefficients[1,].real), 12)
    0.5
    """
    f, N = as_function(f, space.d), inputs.modulus(N, MAX_MODULUS)
    vectors = inputs.generators(z, N, space.d)
    given = [None] * len(vectors) if shifts is None else inputs.listed(shifts, "shifts")
    if len(given) != len(vectors):
        raise InputError(f"shifts must have {len(vectors)} rows, as z has, got {len(given)}")
    offsets = [exact_shift(shift, space.d) for shift in given]
    L = working_radius(space, N, tau, radius)
    try:
        size_within(space, L, MAX_TERMS // (N * len(vectors)))
    except LimitError:
        raise LimitError(
            f"R·N·|A| exceeds {MAX_TERMS}, the limit of the reference: use fast.approximate"
        ) from None
    frequencies = index_set(space, L)
    with precision(dps=inputs.digits(dps) + GUARD_DIGITS):
        estimates = []
        for vector, shift in zip(vectors, offsets):
            samples = [_sample(f, x) for x in lattice_points(N, vector, shift=shift)]
            estimates.append(estimate(samples, vector, frequencies, shift=shift, dps=dps))
        medians = [mpmath.mpc(median(column)) for column in zip(*estimates)]
    return Approximation(dict(zip(frequencies, medians)), dps)


def aliased(f: TrigPolynomial, N: int, z: Vector, frequencies: Iterable[Vector]) -> list[Gaussian]:
    """Step 2b through Remark 3.3: the sum of f̂ over the fiber of each frequency."""
    classes = by_residue(N, z, f.coefficients)
    sums = {m: sum(map(f.coefficient, fiber), Gaussian()) for m, fiber in classes.items()}
    return [sums.get(residue(N, z, h), Gaussian()) for h in frequencies]


def approximate_exactly(
    f: TrigPolynomial,
    space: Space,
    N: int,
    z: Sequence[Sequence[int]],
    *,
    tau: Exact = 1,
    radius: Any = None,
) -> TrigPolynomial:
    """Algorithm 3.1 without shifts, in rational arithmetic. Its cost does not depend on N."""
    if not isinstance(f, TrigPolynomial) or f.d != space.d:
        raise InputError(f"f must be a TrigPolynomial in dimension {space.d}")
    N = inputs.modulus(N)
    vectors = inputs.generators(z, N, space.d)
    frequencies = index_set(space, working_radius(space, N, tau, radius))
    estimates = [aliased(f, N, vector, frequencies) for vector in vectors]
    return TrigPolynomial(dict(zip(frequencies, map(median, zip(*estimates)))))
