"""Claims that each stage of the fast implementation agrees with the reference implementation.

Doubles are converted to exact fractions before they are compared.
"""

import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb, arb_mat
from hypothesis import strategies as st

from ... import fast
from ... import reference as ref
from ...fast.joint import linear
from ...fast.joint.linear import ShiftedLattice
from ...fast.joint.observations import Observations
from ...fast.transform import transform_for
from ...reference import Gaussian, Space, TrigPolynomial, ball
from ...reference.balls import precision
from ...reference.inputs import rational
from ..engine.claim import Inputs, Sides, altered, at_most, claim, equal
from ..engine.seeds import current_seed
from ..experiments.cases import SPACES, merged, odd_integers, odd_lists, rows, space_inputs
from ..strategies import rationals, spaces

TOLERANCE = Fraction(1, 10**13)
DPS = 25
# Values of N for each route, that is, for each way in which the fast path computes its transform.
MODULI = {
    "direct": (12, 2, 64, 77, 65536),
    "rader": (13, 3, 61, 97, 65537),
    "nufft": (74, 83, 107, 111, 46349),
}
ALL_MODULI = [N for moduli in zip(*MODULI.values()) for N in moduli]
GAUSSIAN_INTEGERS = st.tuples(st.integers(1, 9), st.integers(-9, 9))
SINGLE_PRECISION = altered("the fast result rounded to single precision", kind=np.complex64)
# Each term of a polynomial is a frequency, and the real and imaginary part of its coefficient.
Terms = list[tuple[list[int], tuple[int, int]]]


def _integers(small: int, bits: int) -> st.SearchStrategy[int]:
    """Return a strategy for integers from −`small` to `small`, or of exactly `bits` bits."""
    return st.integers(-small, small) | st.integers(2 ** (bits - 1), 2**bits - 1)


def _shifts(d: int) -> st.SearchStrategy[list[Fraction] | None]:
    """Return a strategy for None, or for a shift in (0, 1)^d whose entries are exact doubles."""
    return st.none() | rows(rationals("1/1000", "999/1000", 2**53), d)


def _doubles(values: Any) -> Any:
    return None if values is None else np.array(values, float)


def _check_agreement(
    computed: Iterable[Any], expected: Iterable[Any], size_squared: Fraction | int
) -> Sides:
    """Check that max |computed − expected| is at most `TOLERANCE` (10⁻¹³) times √`size_squared`.

    The claims allow an error of 10⁻¹³ max|f| for a function f. So the callers pass a lower bound on
    max|f|² as `size_squared`.
    """
    squared_errors = []
    for double, reference in zip(computed, expected, strict=True):
        exact_double = Gaussian(Fraction(float(double.real)), Fraction(float(double.imag)))
        exact_reference = Gaussian(rational(reference.real, "x"), rational(reference.imag, "x"))
        squared_errors.append((exact_double - exact_reference).squared_size())
    return at_most(ball(max(squared_errors)).sqrt(), ball(TOLERANCE**2 * size_squared).sqrt())


@claim(
    "fast/index-set",
    "fast.index_set gives exactly the reference's set, in the same order, ties included.",
    inputs=merged(
        spaces(max_d=4).map(space_inputs),
        h=st.tuples(st.integers(1, 3), st.integers(0, 2)),
        nudge=st.integers(-1, 1),
    ),
    scope=f"{SPACES}, d ≤ 4, |A| ≤ 20000; L is some s(h), exactly or off by a factor 1 ± 10⁻³⁰",
    examples=160,
    variant=altered("the fast set with its boundary", closed=True),
)
def index_set(
    alpha: Fraction, gamma: list[Fraction], h: tuple[int, int], nudge: int, closed: bool = False
) -> Sides | None:
    space = Space(alpha, gamma)
    L = ref.level(space, h[: space.d]).times(1 + Fraction(nudge, 10**30))
    if ref.count(space, L) > 20_000:
        return None
    expected = ref.index_set(space, L)
    computed = list(map(tuple, fast.index_set(space, L, closed=closed).tolist()))
    return equal(computed == expected, True, nontrivial=len(expected) > 1)


@claim(
    "fast/points",
    "fast.lattice_points lies in [0, 1) and within 10⁻¹³ of the reference on the torus.",
    inputs={
        "N": st.sampled_from([7, 46349, 2**31 - 1, 2**32, 2**53 - 111]),
        "z": rows(_integers(99, 70), 2),
        "k": st.lists(_integers(99, 53), min_size=1, max_size=3),
        "shift": _shifts(2),
    },
    scope="d = 2, N up to 2⁵³, z up to 2⁷⁰, with and without a shift",
    variant=altered("the fast result rounded to single precision", kind=np.float32),
)
def points(N: int, z: list[int], k: list[int], shift: Any, kind: Any = float) -> Sides:
    computed = fast.lattice_points(N, z, shift=_doubles(shift), k=k).astype(kind).ravel().tolist()
    expected = [x for point in ref.lattice_points(N, z, shift=shift, k=k) for x in point]
    # A coordinate outside [0, 1) counts as 1/2, the largest distance on the torus.
    gaps = [
        (Fraction(a) - b) % 1 if 0 <= a < 1 else Fraction(1, 2) for a, b in zip(computed, expected)
    ]
    return at_most(max(min(gap, 1 - gap) for gap in gaps), TOLERANCE)


def _check_estimate(
    N: int,
    z: list[int],
    frequencies: list[list[int]],
    shift: Any,
    seed: int,
    real: bool,
    route: str,
    kind: Any = complex,
) -> Sides:
    """Check that `fast.estimate` gives the reference's Fourier coefficients to 10⁻¹³ max|f|.

    Up to 128 of the N samples of f are random, drawn with `seed`, and the others are 0. They are
    real if `real`. `route` names the DFT algorithm that the fast path must choose for this N:
    "direct", "rader" or "nufft". The fast result is converted to the dtype `kind` before the
    comparison.
    """
    assert transform_for(N).route == route
    rng = np.random.default_rng([seed, current_seed()])
    samples = np.zeros(N, float if real else complex)
    chosen = rng.choice(N, min(N, 128), replace=False)
    real_parts = rng.uniform(-1, 1, len(chosen))
    imaginary_parts = 0 if real else 1j * rng.random(len(chosen))
    samples[chosen] = real_parts + imaginary_parts
    computed = fast.estimate(samples, z, frequencies, shift=_doubles(shift)).astype(kind)
    expected = ref.estimate(samples.tolist(), z, frequencies, shift=shift, dps=DPS)
    return _check_agreement(computed, expected, Fraction(np.abs(np.real(samples)).max()) ** 2)


def _estimate_claim(route: str) -> Any:
    """Return the claim that `fast.estimate` agrees with the reference for one DFT algorithm.

    `route` is "direct", "rader" or "nufft". The claim tries values of N for which it is chosen.
    """
    return claim(
        f"fast/estimate-{route}",
        f"On the {route} route, one lattice's estimates are within 10⁻¹³ max|f| of the reference.",
        inputs={
            "N": st.sampled_from(MODULI[route]),
            "z": rows(_integers(99, 70), 2),
            "frequencies": st.lists(rows(_integers(99, 63), 2), min_size=1, max_size=3),
            "shift": _shifts(2),
            "seed": st.integers(0, 999),
            "real": st.booleans(),
        },
        scope=f"N in {sorted(MODULI[route])}, d = 2, z up to 2⁷⁰, h up to 2⁶³, up to 128 nonzero "
        "real or complex samples, with and without a shift",
        examples=60,
        variant=SINGLE_PRECISION,
    )(partial(_check_estimate, route=route))


direct, rader, nufft = map(_estimate_claim, MODULI)


@claim(
    "fast/median",
    "fast.median equals the reference's median of complex numbers.",
    inputs={"values": odd_lists(GAUSSIAN_INTEGERS)},
    scope="R in {3, 5, 7, 13}, Gaussian integers",
    examples=80,
    variant=altered(
        "the middle of numpy's order of complex numbers", own=lambda x: np.sort(x)[len(x) // 2]
    ),
)
def median(values: list[tuple[int, int]], own: Any = fast.median) -> Sides:
    computed = Gaussian.of(complex(own([complex(*value) for value in values])))
    return equal(computed, ref.median([Gaussian.of(value) for value in values]))


def _terms(entries: st.SearchStrategy[int], d: int) -> st.SearchStrategy[Terms]:
    """Return a strategy for 1 to 8 terms of a trigonometric polynomial, as pairs (h, (re, im)).

    The frequencies h are distinct, and each is a list of d integers from `entries`. The coefficient
    re + i·im is a small nonzero Gaussian integer.
    """
    term = st.tuples(rows(entries, d), GAUSSIAN_INTEGERS)
    return st.lists(term, min_size=1, max_size=8, unique_by=lambda t: tuple(t[0]))


def _polynomial_forms(terms: Terms) -> tuple[Any, Any, TrigPolynomial]:
    """Return the array of frequencies, the array of coefficients, and the exact polynomial.

    Each of the `terms` is a pair (h, (re, im)). The first array has one row for each frequency h,
    and the second has the complex numbers re + i·im in the same order.
    """
    exact = TrigPolynomial({tuple(h): c for h, c in terms})
    return np.array([h for h, _ in terms]), np.array([complex(*c) for _, c in terms]), exact


@claim(
    "fast/evaluate",
    "fast.evaluate is within 10⁻¹³ max|f| of the reference's value of a trigonometric polynomial.",
    inputs={"terms": _terms(_integers(40, 62), 3), "x": rows(rationals(-2, 2, 2**50), 3)},
    scope="d = 3, up to 8 terms, h up to 2⁶², x in [−2, 2]³",
    variant=SINGLE_PRECISION,
)
def evaluate(terms: Terms, x: list[Fraction], kind: Any = complex) -> Sides:
    h, c, exact = _polynomial_forms(terms)
    with precision(dps=DPS):
        return _check_agreement(
            fast.evaluate(h, c, _doubles([x])).astype(kind), [exact(x)], exact.squared_l2_norm()
        )


@st.composite
def whole_runs(draw: st.DrawFn) -> Inputs:
    """Draw the inputs for a whole run of the algorithm on a trigonometric polynomial, with d = 2.

    The keys are "N", "z" (R vectors), "shifts" (R vectors or None), "terms" (the polynomial) and
    "real", which says whether to approximate twice the polynomial's real part instead.
    """
    N, R = draw(st.sampled_from(ALL_MODULI[-3:] + ALL_MODULI[:6])), draw(odd_integers(1, 3))
    z = draw(rows(rows(st.integers(1, 6), 2), R))  # small, so that the terms alias even at large N
    shifts = draw(st.none() | rows(rows(rationals(0, "7/8", 2**53), 2), R)) if N < 1000 else None
    terms, real = draw(_terms(st.integers(-6, 6), 2)), draw(st.booleans())
    return {"N": N, "z": z, "shifts": shifts, "terms": terms, "real": real}


@claim(
    "fast/approximate",
    "The coefficients from fast.approximate are within 10⁻¹³ max|f| of the reference's.",
    inputs=whole_runs(),
    scope="every route, N up to 65537, d = 2, R ≤ 3, real and complex trigonometric polynomials; "
    "shifts for N < 1000",
    examples=60,
    depends=[f"fast/{stage}" for stage in ("index-set", "points", "median")]
    + [f"fast/estimate-{route}" for route in MODULI],
    variant=SINGLE_PRECISION,
)
def approximate(
    N: int, z: list[list[int]], shifts: Any, terms: Terms, real: bool, kind: Any = complex
) -> Sides:
    space, (h, c, exact) = Space(1, [1, "1/2"]), _polynomial_forms(terms)
    if real:  # replace f by f + conj(f) = 2 Re f
        exact -= TrigPolynomial({(-m[0], -m[1]): (-re, im) for m, (re, im) in terms})

    def f(x: Any) -> Any:
        values = np.exp(2j * np.pi * (x @ h.T % 1)) @ c
        return 2 * values.real if real else values

    computed = fast.approximate(f, space, N, z=z, radius=3, shifts=_doubles(shifts)).coefficients
    if shifts is None:
        expected: Any = ref.approximate_exactly(exact, space, N, z, radius=3)
    else:
        expected = ref.approximate(exact, space, N, z, radius=3, shifts=shifts, dps=DPS)
    return _check_agreement(
        computed.astype(kind), expected.coefficients.values(), exact.squared_l2_norm()
    )


def _dense_fit(
    lattices: list[ShiftedLattice],
    samples: list[Any],
    missing: list[int],
    index: Any,
    x: Any,
    even: bool,
) -> Any:
    """Return the value at the point x of the penalised least-squares fit to `samples`, as a ball.

    `samples` has an array of values for each lattice, and each lattice omits its samples at the
    positions `missing`. The rows of `index` are the frequencies. The fit minimises the squared
    residuals plus Σ i·t_i², where t_i is the coefficient of the i-th frequency, counting from 1.
    The basis consists of products of cosines if `even`, and otherwise of Hartley's cos + sin.

    The normal equations are formed from the lattice points themselves, with no FFT.
    """

    def basis(point: Any) -> list[Any]:
        phases = [[ball(2 * n * Fraction(t)) for n, t in zip(h, point)] for h in index.tolist()]
        if even:
            scales = [arb(2 ** int(np.count_nonzero(h))).sqrt() for h in index]
            return [math.prod((t.cos_pi() for t in row), start=c) for row, c in zip(phases, scales)]
        return [arb(sum(row)).cos_pi() + arb(sum(row)).sin_pi() for row in phases]

    rows, values = [], []
    for (N, z, shift), y in zip(lattices, samples):
        # Without a shift, an even function has the same value at the points k and N − k.
        folded = even and shift is None
        offset = None if shift is None else shift.tolist()
        block = [basis(point) for point in ref.lattice_points(N, z.tolist(), shift=offset)]
        positions = [min(k, N - k) if folded else k for k in range(N)]  # of each point's sample
        y = [arb(int(y[position])) for position in positions]
        kept = [k for k in range(N) if positions[k] not in missing]
        block, y = [block[k] for k in kept], [y[k] for k in kept]
        weight = arb(2 if folded else 1).rsqrt()  # a folded lattice has each sample twice
        rows += [[weight * entry for entry in row] for row in block]
        values += [weight * value for value in y]
    B, unknowns = arb_mat(rows), len(index)
    penalty = arb_mat([[(i + 1) * (i == j) for j in range(unknowns)] for i in range(unknowns)])
    t = (B.transpose() * B + penalty).solve(B.transpose() * arb_mat(len(values), 1, values))
    return (arb_mat([basis(x)]) * t)[0, 0]


@claim(
    "fast/joint-fit",
    "The solver behind fast.surrogate is within 10⁻¹³ max|f| of a dense solve in ball arithmetic.",
    inputs={
        "moduli": rows(st.sampled_from([5, 7, 11, 13]), 2),
        "z": rows(rows(st.integers(1, 4), 3), 2),
        "shift": _shifts(3),
        "even": st.booleans(),
        "y": rows(rows(st.integers(-9, 9), 13), 2),
        "gaps": st.lists(st.integers(0, 3), max_size=2),
        "x": rows(rationals("1/1000", "999/1000", 2**53), 3),
    },
    scope="two lattices with N ≤ 13, d = 3, the 27 frequencies in {−1, 0, 1}³; periodic or even, "
    "with or without a shift; up to two samples of each left out; a fixed penalty",
    examples=30,
    variant=SINGLE_PRECISION,
)
def joint_fit(
    moduli: list[int],
    z: Any,
    shift: Any,
    even: bool,
    y: Any,
    gaps: list[int],
    x: Any,
    kind: Any = complex,
) -> Sides:
    index = np.array(list(itertools.product((0, 1) if even else (-1, 0, 1), repeat=3)))
    shifts = [None, _doubles(shift)]
    lattices = [ShiftedLattice(N, np.array(v), s) for N, v, s in zip(moduli, z, shifts)]
    samples = [_doubles(row)[: lattice.size(even)] for row, lattice in zip(y, lattices)]
    with_gaps = [np.where(np.isin(np.arange(len(row)), gaps), np.nan, row) for row in samples]
    observations = Observations(lattices, with_gaps, even)
    matrix, penalty = linear.system(index, lattices, even), np.arange(1.0, len(index) + 1)
    t, _ = observations.solve(matrix, penalty, 0 * penalty, 1e-30, 200)
    computed = fast.evaluate(*linear.as_series(index, t, even), _doubles([x])).astype(kind)
    difference = arb(float(computed[0].real)) - _dense_fit(lattices, samples, gaps, index, x, even)
    return at_most(abs(difference), ball(TOLERANCE * max(1, np.abs(y).max().item())))
