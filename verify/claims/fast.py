"""The fast path agrees with the reference at every stage. Doubles are compared as exact numbers."""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
import numpy as np
from hypothesis import strategies as st

from ... import fast
from ... import reference as ref
from ...fast.transform import transform_for
from ...reference import Gaussian, Space, TrigPolynomial, ball
from ...reference.inputs import rational
from ..engine.claim import Inputs, Sides, altered, at_most, claim, equal
from ..searches.cases import SPACES, merged, named, odd_lists, odds, rows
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
    rng, samples = np.random.default_rng(seed), np.zeros(N, float if real else complex)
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
    with mpmath.workdps(DPS):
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
