"""Remark 3.3: the aliasing formula for one lattice's estimate, with and without a shift.

Both sides of each identity are computed exactly, as polynomials in a root of unity.
"""

import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import acb, fmpq_poly, fmpz_poly
from hypothesis import strategies as st

from ... import reference as ref
from ...reference.polynomial import dot
from ..engine.claim import Inputs, Sides, altered, at_most, claim, equal, scaled
from ..experiments.cases import rows
from ..proofs import identities
from ..strategies import lattices, rationals

Term = tuple[list[int], int, int]  # (m, n, j) is the term with frequency m and coefficient n·i^j
Waves = list[tuple[int, Fraction]]  # the number Σ n e^(2πi t), as a list of the pairs (n, t)

GRID = 8  # shifts are multiples of 1/GRID
SCOPE = "d ≤ 2, N ≤ 7, up to 5 terms with entries up to 3; shifts in eighths"


@st.composite
def polynomials(draw: st.DrawFn, shifted: bool) -> Inputs:
    """Draw a small lattice, a trigonometric polynomial, a frequency h, and a shift if `shifted`.

    The keys are "N", "z", "terms", "h" and "shift". A term (m, n, j) has the frequency m and the
    coefficient n·i^j.
    """
    d = draw(st.integers(1, 2))
    (N, z), frequency = draw(lattices(d, max_N=7, prime=False)), rows(st.integers(-3, 3), d)
    term = st.tuples(frequency, st.integers(1, 5), st.integers(0, 3))
    terms = draw(st.lists(term, min_size=2, max_size=5, unique_by=lambda t: tuple(t[0])))
    shift = {"shift": draw(rows(rationals(0, "7/8", GRID), d))} if shifted else {}
    return {"N": N, "z": list(z), "terms": terms, "h": draw(frequency), **shift}


def _minimal_polynomial(N: int) -> fmpq_poly:
    """Return the minimal polynomial of ζ = e^(2πi/n), where n = lcm(N, GRID) and GRID is 8."""
    return fmpq_poly(fmpz_poly.cyclotomic(math.lcm(N, GRID)))


def _exact_sum(waves: Iterable[tuple[int, Fraction]], N: int) -> fmpq_poly:
    """Return Σ n e^(2πi t) over the pairs (n, t) of `waves`, as a polynomial in a root of unity ζ.

    ζ = e^(2πi/m), where m = lcm(N, GRID) and GRID is 8. Each t must be a multiple of 1/m. The
    polynomial is reduced modulo the minimal polynomial of ζ, so equal sums give equal polynomials.
    """
    order = math.lcm(N, GRID)
    coefficients = [0] * order
    for n, turns in waves:
        coefficients[turns.numerator * order // turns.denominator % order] += n
    return fmpq_poly(coefficients) % _minimal_polynomial(N)


def _scaled_error(N: int, z: list[int], terms: list[Term], h: list[int], shift: Any) -> Waves:
    """Return N times the difference between one lattice's estimate of f̂(h) and f̂(h) itself.

    The result is a list of pairs (n, t), which stands for Σ n e^(2πi t). Each of the `terms` (m, n,
    j) of f has the frequency m and the coefficient n·i^j. `shift` is the lattice's shift, or None.
    """
    points = ref.lattice_points(N, z, shift=shift)
    differences = [([a - b for a, b in zip(m, h)], n, Fraction(j, 4)) for m, n, j in terms]
    total = [(n, turn + dot(difference, x)) for difference, n, turn in differences for x in points]
    return total + [(-N * n, turn) for difference, n, turn in differences if not any(difference)]


def _aliases(N: int, z: list[int], terms: list[Term], h: list[int]) -> list[Term]:
    """Return the terms whose frequency is h + ℓ for some nonzero ℓ in the dual lattice.

    A term (m, n, j) has the frequency m and the coefficient n·i^j. It is returned as (ℓ, n, j).
    """
    moved = [([a - b for a, b in zip(m, h)], n, j) for m, n, j in terms]
    return [term for term in moved if any(term[0]) and ref.in_dual(N, z, term[0])]


def _squared_modulus(waves: Waves, N: int) -> fmpq_poly:
    """Return |Σ n e^(2πi t)|² over the pairs (n, t) of `waves`, as a polynomial in a root of unity.

    That root is ζ = e^(2πi/lcm(N, 8)). The polynomial is reduced modulo the minimal polynomial of
    ζ, so equal values give equal polynomials.
    """
    conjugate = _exact_sum(((n, -turns) for n, turns in waves), N)
    return _exact_sum(waves, N) * conjugate % _minimal_polynomial(N)


def _check_aliasing(
    N: int,
    z: list[int],
    terms: list[Term],
    h: list[int],
    shift: Any = None,
    sign: int = 1,
    turn: int = 1,
) -> Sides:
    """Check that (estimate of f̂(h)) − f̂(h) is Σ f̂(h + ℓ) e^(2πi ℓ·Δ) over the dual ℓ ≠ 0.

    Δ is the lattice's `shift`, or 0. Each of the `terms` (m, n, j) of f has the frequency m and the
    coefficient n·i^j. To make the claim false on purpose, `sign` = −1 negates the sum, and
    `turn` = −1 negates Δ in it.
    """
    aliases = _aliases(N, z, terms, h)
    aliasing_sum = [
        (N * sign * n, Fraction(j, 4) + turn * dot(l, shift or [])) for l, n, j in aliases
    ]
    error = _scaled_error(N, z, terms, h, shift)
    return equal(_exact_sum(error, N), _exact_sum(aliasing_sum, N), nontrivial=bool(aliases))


aliasing = claim(
    "remark-3.3/aliasing",
    "One lattice's estimate of f̂(h) is f̂(h) plus the sum of f̂(h + ℓ) over the nonzero dual ℓ.",
    formula=r"\hat f_{N,z}(h) - \hat f(h)"
    r" = \sum_{\ell \in \Lambda \setminus \{0\}} \hat f(h + \ell)",
    inputs=polynomials(shifted=False),
    scope=SCOPE,
    examples=120,
    proof=identities.aliasing,
    expected="proved",
    variant=altered("the sum with the opposite sign", sign=-1),
)(_check_aliasing)

shifted_aliasing = claim(
    "remark-3.3/shifted-aliasing",
    "With a shift Δ, each term of the aliasing sum is multiplied by e^(2πi ℓ·Δ).",
    formula=r"\hat f_{N,z,\Delta}(h) - \hat f(h) = \sum_{\ell \in \Lambda \setminus \{0\}}"
    r" \hat f(h + \ell) e^{2 \pi i \ell \cdot \Delta}",
    inputs=polynomials(shifted=True),
    scope=SCOPE,
    examples=200,
    proof=identities.shifted_aliasing,
    expected="proved",
    variant=altered("the phase e^(−2πi ℓ·Δ)", turn=-1),
)(_check_aliasing)


@claim(
    "remark-3.3/rms",
    "Over a uniform shift, the mean square error is the sum of |f̂(h + ℓ)|² over nonzero dual ℓ.",
    formula=r"\int |\hat f_{N,z,\Delta}(h) - \hat f(h)|^2 d\Delta"
    r" = \sum_{\ell \in \Lambda \setminus \{0\}} |\hat f(h + \ell)|^2",
    inputs=polynomials(shifted=False),
    scope=SCOPE,
    examples=40,
    depends=["remark-3.3/shifted-aliasing"],
    proof=identities.mean_square,
    expected="proved",
    variant=altered("the square of the sum of moduli", coherent=True),
)
def rms(N: int, z: list[int], terms: list[Term], h: list[int], coherent: bool = False) -> Sides:
    # The integrand has degree below GRID in each Δ_j, so its mean on the grid is its integral.
    grid = list(itertools.product([Fraction(n, GRID) for n in range(GRID)], repeat=len(z)))
    squares = (_squared_modulus(_scaled_error(N, z, terms, h, shift), N) for shift in grid)
    moduli = [n for _, n, _ in _aliases(N, z, terms, h)]
    expected = sum(moduli) ** 2 if coherent else sum(n * n for n in moduli)
    mean = sum(squares, fmpq_poly()) / (N * N * len(grid))
    return equal(mean, fmpq_poly([expected]), nontrivial=bool(moduli))


@claim(
    "remark-3.3",
    "With or without a shift, the error in f̂(h) is at most Σ |f̂(h + ℓ)| over nonzero dual ℓ.",
    formula=r"|\hat f_{N,z,\Delta}(h) - \hat f(h)|"
    r" \le \sum_{\ell \in \Lambda \setminus \{0\}} |\hat f(h + \ell)|",
    inputs=polynomials(shifted=True),
    scope=SCOPE,
    examples=120,
    depends=["remark-3.3/aliasing", "remark-3.3/shifted-aliasing", "remark-3.3/rms"],
    expected="proved",
    variant=scaled("0.99"),
)
def common_bound(N: int, z: list[int], terms: list[Term], h: list[int], shift: Any) -> Sides:
    bound = sum(n for _, n, _ in _aliases(N, z, terms, h))
    error = _scaled_error(N, z, terms, h, shift)
    if _squared_modulus(error, N) == (N * bound) ** 2:  # equality, which balls cannot decide
        return at_most(bound, bound, nontrivial=bound > 0)
    value = sum((n * acb(ref.ball(2 * t)).exp_pi_i() for n, t in error), acb(0))
    return at_most(abs(value) / N, bound)
