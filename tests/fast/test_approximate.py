import math
import subprocess
import sys
import tracemalloc
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast import functions
from medianlattice.fast.aliasing import largest_radius
from medianlattice.fast.errors import measure
from medianlattice.fast.transform import transform_for
from medianlattice.reference.cross import cheapest_outside, rational_near
from medianlattice.reference.radius import as_radius

SPACE = ref.Space(1, [1, "1/4"])
X = np.random.default_rng(0).random((50, 2))


def smooth(x):
    return np.exp(np.sin(2 * np.pi * x[:, 0] + 1) + np.cos(2 * np.pi * x[:, 1]) / 3)


def run(f=smooth, N=1009, R=5, **options):
    return fast.approximate(f, SPACE, N, R, **{"radius": 9, "rng": 1} | options)


@pytest.mark.parametrize(
    ("N", "route"),
    [
        (2, "direct"),
        (65536, "direct"),
        (3, "rader"),
        (147457, "rader"),
        (100003, "nufft"),
        (74, "nufft"),
    ],
)
@pytest.mark.parametrize("shifts", [None, True])
@pytest.mark.parametrize("factor", [1, 2 + 1j])
def test_every_route_against_a_plain_fft(N, route, shifts, factor):
    def f(x):
        return smooth(x) * factor ** np.sin(2 * np.pi * x[:, 1])

    result = run(f, N, 3, shifts=shifts)
    estimates = []
    for z, shift in zip(result.z, result.shifts if shifts else np.zeros((3, 2))):
        spectrum = np.fft.fft(f((np.outer(np.arange(N), z) % N / N + shift) % 1)) / N
        h = result.frequencies
        estimates.append(spectrum[h @ z % N] * np.exp(-2j * np.pi * h @ shift))
    expected = np.median(np.real(estimates), 0) + 1j * np.median(np.imag(estimates), 0)
    assert transform_for(N).route == route
    assert np.abs(result.coefficients - expected).max() < 1e-13
    direct = np.exp(2j * np.pi * X @ result.frequencies.T) @ expected
    assert np.abs(result(X) - direct).max() < 1e-12
    assert np.isrealobj(result(X)) == (factor == 1)
    apart = fast.design(SPACE, N, 3, radius=9, rng=1, shifts=shifts)
    fitted = apart.fit(f(apart.points(r)) for r in range(3))
    assert np.array_equal(fitted.coefficients, result.coefficients)


def test_the_default_radius_gives_the_same_index_set():
    result = fast.approximate(smooth, SPACE, 10007, rng=0)
    assert float(result.radius) == float(ref.default_radius(SPACE, 10007))
    assert list(map(tuple, result.frequencies)) == ref.index_set(SPACE, result.radius)
    assert (result.R, result.rule, result.alias_free) == (11, "default", True)


def has_majority(space, N, z, L):
    free = [set(ref.alias_free(space, N, vector, L)) for vector in z]
    return all(2 * sum(h in K for K in free) > len(z) for h in ref.index_set(space, L))


@given(
    st.sampled_from([1, "3/4", 2]),
    st.lists(st.sampled_from([1, "1/2", "1/4", "0.99"]), min_size=1, max_size=4),
    st.integers(2, 400),
    st.sampled_from([1, 3, 5]),
    st.integers(0, 99),
)
def test_the_automatic_radius_is_the_largest(alpha, gamma, N, R, seed):
    space = ref.Space(alpha, gamma)
    z = np.random.default_rng(seed).integers(0, N, (R, space.d))
    L = largest_radius(space, N, z)
    edge = ref.level(space, cheapest_outside(space, as_radius(space, L)))
    assert has_majority(space, N, z, L)
    assert float(L) == pytest.approx(float(edge.ball()), rel=1e-14)
    assert not has_majority(space, N, z, rational_near(space, edge, above=True))


def test_the_kink_function_with_the_automatic_radius():
    space = ref.Space(1, "1/4", d=5)
    with pytest.raises(ref.InputError, match="N₂ = 0.08"):
        fast.approximate(functions.kink, space, 100003, 11)
    result = fast.approximate(functions.kink, space, 100003, 11, radius="auto", rng=0)
    h = np.abs(result.frequencies)
    table = np.array([float(ref.Kink(1).coefficient([n])) for n in range(h.max() + 1)])
    exact = table[h].prod(axis=1)
    error = math.sqrt(1 - (exact**2).sum() + (abs(result.coefficients - exact) ** 2).sum())
    assert result.alias_free
    assert error < 2e-2
    measured = measure(functions.kink, result, 20_000, np.random.default_rng(0))
    assert abs(measured["2"].value - error) < 5 * measured["2"].standard_error
    assert sorted(measured, key=lambda p: measured[p].value) == ["1", "2", "4", "inf"]
    assert not fast.design(space, 100003, z=result.z, radius=result.radius + 1).alias_free


@pytest.mark.parametrize(
    ("name", "exact"),
    [
        ("kink", ref.Kink(2)),
        ("bernoulli2", ref.BernoulliProduct(2, [1, "1/4"])),
        ("bernoulli4", ref.BernoulliProduct(4, [1, "1/4"])),
    ],
)
def test_built_in_functions_match_the_reference(name, exact):
    assert functions.BUILT_IN[name](X) == pytest.approx([float(exact(x)) for x in X], abs=1e-14)


def test_an_f_that_overwrites_its_argument_does_no_harm():
    def vandal(x):
        values = smooth(x)
        x[:] = -1
        return values

    for N in (1009, 1013 * 2, 1024):
        assert np.array_equal(run(vandal, N).coefficients, run(smooth, N).coefficients)

    def bad_vandal(x):
        values = np.where(x[:, 0] == 0, np.inf, 1.0)
        x[:] = -1
        return values

    with pytest.raises(ref.InputError, match=r"inf at the point \[0.0, 0.0\]"):
        run(bad_vandal)


def test_an_f_that_turns_complex_late():
    def f(x):
        return np.real_if_close(1 + 1j * (x == 0).all(axis=1))

    result = run(f, 65537)
    assert result.coefficients.imag == pytest.approx(1 / 65537)


def test_points_stay_below_one():
    assert fast.lattice_points(4, [1], shift=[-1e-20]).tolist() == [[0], [0.25], [0.5], [0.75]]
    N = 2**53 - 111
    assert fast.lattice_points(N, [N - 1], k=[2**70 * N + 1]).tolist() == [[float(F(N - 1, N))]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: run(lambda x: x), r"shape \(1009,\).*got shape \(1009, 2\)"),
        (lambda: run(lambda x: x.sum()), r"got shape \(\)"),
        (lambda: run(lambda x: None), "must hold numbers"),
        (lambda: run(lambda x: np.ma.masked_less(x[:, 0], 0.5)), "masked"),
        (lambda: run(lambda x: x[:, 0] * np.nan), "nan at the point"),
        (lambda: run(lambda x: x[:, 0] * 1e308), "overflows"),
        (lambda: run(3), "callable"),
        (lambda: run(R=4), "odd"),
        (lambda: run(z=[[1, 2]]), "R is 5, but z holds 1"),
        (lambda: run(shifts=[[0, 0]]), r"shape \(5, 2\)"),
        (lambda: run(rng=-1), "seed"),
        (lambda: run(workers=0), "workers"),
        (lambda: run(radius="big"), "radius must be a finite number"),
        (lambda: run(radius=None, N=1024), "odd prime"),
        (lambda: run()(np.zeros((3, 5))), r"shape \(n, 2\)"),
        (lambda: run().points(5), "less than R"),
        (lambda: run().fit(np.zeros((4, 1009))), "5 rows, got 4"),
        (lambda: run().fit(np.zeros((6, 1009))), "5 rows, got more"),
        (lambda: run().fit(np.full((5, 1009), np.nan)), r"values\[0\] must be finite"),
        (lambda: fast.design(ref.Space(1, 1, d=30), 1009, radius="auto"), "no radius works"),
        (lambda: fast.evaluate([[0.5]], [1], [[0]]), "integers"),
        (lambda: fast.median([1, 2]), "odd number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ref.InputError, match=message):
        call()


@pytest.mark.parametrize("options", [{"N": 10**10}, {"radius": 10**7}, {"R": 10**9 + 1}])
def test_limits_are_refused_before_allocating(options):
    tracemalloc.start()
    with pytest.raises(ref.LimitError):
        run(**options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


def test_import_leaves_the_heavy_libraries_alone():
    code = "import sys, medianlattice.fast; print({'sympy', 'z3', 'hypothesis'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
