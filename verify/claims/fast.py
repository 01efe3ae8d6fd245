"""The fast path agrees with the reference at every stage. Doubles are compared as exact numbers."""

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
from ..experiments.cases import SPACES, merged, named, odd_lists, odds, rows
from ..strategies import rationals, spaces

TOLERANCE = Fraction(1, 10**13)
DPS = 25
MODULI = {
    "direct": (12, 2, 64, 77, 65536),
    "rader": (13, 3, 61, 97, 65537),
    "nufft": (74, 83, 107, 111, 46349),
}
ALL_MODULI = [N for moduli in zip(*MODULI.values()) for N in moduli]
PAIRS = st.tuples(st.integers(1, 9), st.integers(-9, 9))
SINGLE = altered("the fast result rounded to single precision", kind=np.complex64)
Terms = list[tuple[list[int], tuple[int, int]]]


def _integers(small: int, bits: int) -> st.SearchStrategy[int]:
    return st.integers(-small, small) | st.integers(2 ** (bits - 1), 2**bits - 1)


def _shift(d: int) -> st.SearchStrategy[list[Fraction] | None]:
    return st.none() | rows(rationals("1/1000", "999/1000", 2**53), d)


def _doubles(values: Any) -> Any:
    return None if values is None else np.array(values, float)


def _agreement(
    computed: Iterable[Any], expected: Iterable[Any], size_squared: Fraction | int
) -> Sides:
    """max |computed − expected| against TOLERANCE times a size that is at most max|f|."""
    gaps = []
    for own, true in zip(computed, expected, strict=True):
        exact = Gaussian(Fraction(float(own.real)), Fraction(float(own.imag)))
        gaps.append(
            (exact - Gaussian(rational(true.real, "x"), rational(true.imag, "x"))).squared_size()
        )
    return at_most(ball(max(gaps)).sqrt(), ball(TOLERANCE**2 * size_squared).sqrt())


@claim(
    "fast/index-set",
    "fast.index_set gives exactly the reference's set, in the same order, ties included.",
    inputs=merged(
        spaces(max_d=4).map(named),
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
        "shift": _shift(2),
    },
    scope="d = 2, N up to 2⁵³, z up to 2⁷⁰, with and without a shift",
    variant=altered("the fast result rounded to single precision", kind=np.float32),
)
def points(N: int, z: list[int], k: list[int], shift: Any, kind: Any = float) -> Sides:
    computed = fast.lattice_points(N, z, shift=_doubles(shift), k=k).astype(kind).ravel().tolist()
    expected = [x for point in ref.lattice_points(N, z, shift=shift, k=k) for x in point]
    gaps = [
        (Fraction(a) - b) % 1 if 0 <= a < 1 else Fraction(1, 2) for a, b in zip(computed, expected)
    ]
    return at_most(max(min(gap, 1 - gap) for gap in gaps), TOLERANCE)


def _estimate(
    N: int,
    z: list[int],
    frequencies: list[list[int]],
    shift: Any,
    seed: int,
    real: bool,
    route: str,
    kind: Any = complex,
) -> Sides:
    assert transform_for(N).route == route
    rng = np.random.default_rng([seed, current_seed()])
    samples = np.zeros(N, float if real else complex)
    chosen = rng.choice(N, min(N, 128), replace=False)
    samples[chosen] = rng.uniform(-1, 1, len(chosen)) + (
        0 if real else 1j * rng.random(len(chosen))
    )
    computed = fast.estimate(samples, z, frequencies, shift=_doubles(shift)).astype(kind)
    expected = ref.estimate(samples.tolist(), z, frequencies, shift=shift, dps=DPS)
    return _agreement(computed, expected, Fraction(np.abs(np.real(samples)).max()) ** 2)


def _route(route: str) -> Any:
    return claim(
        f"fast/estimate-{route}",
        f"On the {route} route, one lattice's estimates are within 10⁻¹³ max|f| of the reference.",
        inputs={
            "N": st.sampled_from(MODULI[route]),
            "z": rows(_integers(99, 70), 2),
            "frequencies": st.lists(rows(_integers(99, 63), 2), min_size=1, max_size=3),
            "shift": _shift(2),
            "seed": st.integers(0, 999),
            "real": st.booleans(),
        },
        scope=f"N in {sorted(MODULI[route])}, d = 2, z up to 2⁷⁰, h up to 2⁶³, up to 128 nonzero "
        "real or complex samples, with and without a shift",
        examples=60,
        variant=SINGLE,
    )(partial(_estimate, route=route))


direct, rader, nufft = map(_route, MODULI)


@claim(
    "fast/median",
    "fast.median equals the reference's median of complex numbers.",
    inputs={"values": odd_lists(PAIRS)},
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
    term = st.tuples(rows(entries, d), PAIRS)
    return st.lists(term, min_size=1, max_size=8, unique_by=lambda t: tuple(t[0]))


def _arrays(terms: Terms) -> tuple[Any, Any, TrigPolynomial]:
    exact = TrigPolynomial({tuple(h): c for h, c in terms})
    return np.array([h for h, _ in terms]), np.array([complex(*c) for _, c in terms]), exact


@claim(
    "fast/evaluate",
    "fast.evaluate is within 10⁻¹³ max|f| of the reference's value of a trigonometric polynomial.",
    inputs={"terms": _terms(_integers(40, 62), 3), "x": rows(rationals(-2, 2, 2**50), 3)},
    scope="d = 3, up to 8 terms, h up to 2⁶², x in [−2, 2]³",
    variant=SINGLE,
)
def evaluate(terms: Terms, x: list[Fraction], kind: Any = complex) -> Sides:
    h, c, exact = _arrays(terms)
    with precision(dps=DPS):
        return _agreement(
            fast.evaluate(h, c, _doubles([x])).astype(kind), [exact(x)], exact.squared_l2_norm()
        )


@st.composite
def whole_runs(draw: st.DrawFn) -> Inputs:
    N, R = draw(st.sampled_from(ALL_MODULI[-3:] + ALL_MODULI[:6])), draw(odds(1, 3))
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
    variant=SINGLE,
)
def approximate(
    N: int, z: list[list[int]], shifts: Any, terms: Terms, real: bool, kind: Any = complex
) -> Sides:
    space, (h, c, exact) = Space(1, [1, "1/2"]), _arrays(terms)
    if real:  # f + conj f
        exact -= TrigPolynomial({(-m[0], -m[1]): (-re, im) for m, (re, im) in terms})

    def f(x: Any) -> Any:
        values = np.exp(2j * np.pi * (x @ h.T % 1)) @ c
        return 2 * values.real if real else values

    computed = fast.approximate(f, space, N, z=z, radius=3, shifts=_doubles(shifts)).coefficients
    if shifts is None:
        expected: Any = ref.approximate_exactly(exact, space, N, z, radius=3)
    else:
        expected = ref.approximate(exact, space, N, z, radius=3, shifts=shifts, dps=DPS)
    return _agreement(
        computed.astype(kind), expected.coefficients.values(), exact.squared_l2_norm()
    )


def _dense_fit(
    lattices: list[ShiftedLattice],
    samples: list[Any],
    gaps: list[int],
    index: Any,
    x: Any,
    even: bool,
) -> Any:
    """The penalised least-squares fit at x, from the normal equations on the points themselves."""

    def basis(point: Any) -> list[Any]:
        phases = [[ball(2 * n * Fraction(t)) for n, t in zip(h, point)] for h in index.tolist()]
        if even:
            scales = [arb(2 ** int(np.count_nonzero(h))).sqrt() for h in index]
            return [math.prod((t.cos_pi() for t in row), start=c) for row, c in zip(phases, scales)]
        return [arb(sum(row)).cos_pi() + arb(sum(row)).sin_pi() for row in phases]

    rows, values = [], []
    for (N, z, shift), y in zip(lattices, samples):
        folded = even and shift is None
        offset = None if shift is None else shift.tolist()
        block = [basis(point) for point in ref.lattice_points(N, z.tolist(), shift=offset)]
        y = [arb(int(y[min(k, N - k) if folded else k])) for k in range(N)]
        kept = [k for k in range(N) if (min(k, N - k) if folded else k) not in gaps]
        block, y = [block[k] for k in kept], [y[k] for k in kept]
        weight = arb(2 if folded else 1).rsqrt()  # a folded lattice lists its samples twice
        rows += [[weight * entry for entry in row] for row in block]
        values += [weight * value for value in y]
    B, size = arb_mat(rows), len(index)
    penalty = arb_mat([[(i + 1) * (i == j) for j in range(size)] for i in range(size)])
    t = (B.transpose() * B + penalty).solve(B.transpose() * arb_mat(len(values), 1, values))
    return (arb_mat([basis(x)]) * t)[0, 0]


@claim(
    "fast/joint-fit",
    "The solver behind fast.surrogate is within 10⁻¹³ max|f| of a dense solve in ball arithmetic.",
    inputs={
        "moduli": rows(st.sampled_from([5, 7, 11, 13]), 2),
        "z": rows(rows(st.integers(1, 4), 3), 2),
        "shift": _shift(3),
        "even": st.booleans(),
        "y": rows(rows(st.integers(-9, 9), 13), 2),
        "gaps": st.lists(st.integers(0, 3), max_size=2),
        "x": rows(rationals("1/1000", "999/1000", 2**53), 3),
    },
    scope="two lattices with N ≤ 13, d = 3, the 27 frequencies in {−1, 0, 1}³; periodic or even, "
    "with or without a shift; up to two samples of each left out; a fixed penalty",
    examples=30,
    variant=SINGLE,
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
    holed = [np.where(np.isin(np.arange(len(row)), gaps), np.nan, row) for row in samples]
    data = Observations(lattices, holed, even)
    matrix, penalty = linear.system(index, lattices, even), np.arange(1.0, len(index) + 1)
    t, _ = data.solve(matrix, penalty, 0 * penalty, 1e-30, 200)
    computed = fast.evaluate(*linear.as_series(index, t, even), _doubles([x])).astype(kind)
    gap = arb(float(computed[0].real)) - _dense_fit(lattices, samples, gaps, index, x, even)
    return at_most(abs(gap), ball(TOLERANCE * max(1, np.abs(y).max().item())))
