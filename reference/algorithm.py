"""The median lattice algorithm, at any precision or in rational arithmetic.

This is the paper's Algorithm 3.1, with the shifts of Remark 3.3.
"""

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
MAX_TERMS = 200_000_000  # the limit on R·N·|A|, the number of terms in all the estimates
GUARD_DIGITS = 10


def real_median(values: Iterable[Any]) -> Any:
    """Return the median of an odd number of real values."""
    ordered = sorted(values)
    if len(ordered) % 2 == 0:
        raise InputError(f"a median needs an odd number of values, got {len(ordered)}")
    return ordered[len(ordered) // 2]


def _sympy_median(values: Sequence[Any]) -> Any:
    """Return the median of the real parts plus i times that of the imaginary parts, exactly.

    `values` is an odd number of complex numbers, and the result is a sympy number.
    """
    from .formulas.to_sympy import sp

    try:
        real, imag = zip(*(sp.sympify(value, strict=True).as_real_imag() for value in values))
        return real_median(real) + sp.I * real_median(imag)
    except (TypeError, sp.SympifyError):
        raise InputError(f"a median needs numbers, got {inputs.shown(values)}") from None


@at_working_precision
def median(values: Sequence[Any]) -> Any:
    """Return the median of an odd number of complex values, as Section 3 defines it.

    That is the median of the real parts, plus i times the median of the imaginary parts.
    """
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
    """Return one lattice's estimate of the Fourier coefficient f̂(h), for each h in `frequencies`.

    This is step 2b of Algorithm 3.1. `samples` holds the N values f(x_k) at the points
    x_k = {kz/N + Δ}, where Δ is `shift`. The estimate is (1/N) Σ_k f(x_k) e^(−2πi h·(kz/N + Δ)).
    """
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
    """The result of Algorithm 3.1 (step 3): the function x ↦ Σ_{h∈A} c_h e^(2πi h·x).

    `coefficients` maps each frequency h of the index set A to c_h. A call evaluates the sum at one
    point, with `dps` digits and some guard digits.
    """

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
    """Return f(x) as an mpmath number. Raise `InputError` unless it is one finite number."""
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
    """Approximate f by Algorithm 3.1 at any precision, on the given generating vectors.

    This is slow. `fast.approximate` does the same in double precision.

    Args:
        f: maps one point, a tuple of mpf, to a number. It may also be a formula, as text or sympy.
        space: the `Space`, with smoothness α and weights γ.
        N: the number of points in each lattice.
        z: an odd number R of generating vectors.
        tau, radius: the index set has the paper's radius N₂ for this τ, unless `radius` is given.
        shifts: a shift vector of d numbers for each of the R lattices, or None for no shifts.
        dps: the number of decimal digits wanted.

    Returns an `Approximation`, whose `coefficients` map each frequency to its estimated Fourier
    coefficient. Call it on one point to get the approximate value of f there.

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
    """Return the exact estimate of f̂(h) on the unshifted lattice (N, z), for each given h.

    This is step 2b of Algorithm 3.1, computed without samples: by Remark 3.3, the estimate is the
    sum of f̂(g) over all g with g·z ≡ h·z (mod N).
    """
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
    """Return the result of Algorithm 3.1 for the polynomial f, in rational arithmetic.

    z holds an odd number of generating vectors, for unshifted lattices of N points. The index set
    has the paper's radius N₂ for this τ, unless `radius` is given. The cost for a given index set
    does not depend on N.
    """
    if not isinstance(f, TrigPolynomial) or f.d != space.d:
        raise InputError(f"f must be a TrigPolynomial in dimension {space.d}")
    N = inputs.modulus(N)
    vectors = inputs.generators(z, N, space.d)
    frequencies = index_set(space, working_radius(space, N, tau, radius))
    estimates = [aliased(f, N, vector, frequencies) for vector in vectors]
    return TrigPolynomial(dict(zip(frequencies, map(median, zip(*estimates)))))
