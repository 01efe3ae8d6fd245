import itertools
import math
from fractions import Fraction as F

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.reference import merit


@st.composite
def lattices(draw):
    N, d = draw(st.integers(2, 14)), draw(st.integers(1, 3))
    gamma = draw(st.lists(st.sampled_from([1, "1/2", "1/4", "1/50"]), min_size=d, max_size=d))
    z = draw(st.lists(st.integers(-20, 20), min_size=d, max_size=d))
    return ref.Space(draw(st.sampled_from([1, "3/2"])), gamma), N, z


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def test_points():
    assert ref.lattice_points(3, [1, 5]) == [(0, 0), (F(1, 3), F(2, 3)), (F(2, 3), F(1, 3))]
    assert ref.lattice_points(4, [3], shift=["1/2"], k=[1, 2**70]) == [(F(1, 4),), (F(1, 2),)]
    assert ref.lattice_points(2, [1], shift=[0.1])[0] == (F(0.1),)


@given(lattices())
def test_figure_of_merit_is_the_true_minimum(case):
    space, N, z = case
    box = itertools.product(range(-N // 2 - 1, N + 1), repeat=space.d)
    least = min(space.r(l) for l in box if any(l) and dot(l, z) % N == 0)
    assert ref.figure_of_merit(space, N, z) == least
    assert ref.in_dual(N, z, ref.shortest_dual(space, N, z))


def test_zaremba_index_of_the_fibonacci_lattice():
    assert ref.figure_of_merit(ref.Space(1, [1, 1]), 89, [1, 55]) == 34**2
    irrational = ref.figure_of_merit(ref.Space("3/4", [1, 1]), 89, [1, 55])
    assert float(irrational) == pytest.approx(34**1.5, rel=1e-15)


def test_the_search_for_rho_is_bounded(monkeypatch):
    monkeypatch.setattr(merit, "MAX_SEARCH_STEPS", 10)
    with pytest.raises(ref.LimitError, match="search steps"):
        ref.shortest_dual(ref.Space(1, [1, 1]), 89, [1, 55])


@given(lattices())
def test_dual_basis(case):
    _, N, z = case
    basis = ref.dual_basis(N, z)
    assert all(dot(row, z) % N == 0 for row in basis)
    assert abs(sympy.Matrix(basis).det()) == N // math.gcd(N, *z)


@given(lattices())
def test_alias_free_frequencies_by_definition(case):
    space, N, z = case
    A = ref.index_set(space, "5/2")
    expected = [h for h in A if sum((dot(h, z) - dot(g, z)) % N == 0 for g in A) == 1]
    assert ref.alias_free(space, N, z, "5/2") == expected


@pytest.mark.parametrize(
    ("N", "z", "figure"), [(257, [1, 76], "0.00125208"), (256, [1, 99, 27], "0.0239383")]
)
def test_published_dual_sums(N, z, figure):
    """P₂ figures from the tutorial of LatNet Builder."""
    assert mpmath.nstr(ref.dual_sum(ref.Space(1, "0.7", d=len(z)), N, z), 6) == figure


@pytest.mark.parametrize("alpha", [F(1), F(3), F(3, 4), F(5, 2)])
@pytest.mark.parametrize(("N", "z", "period"), [(101, 7, 101), (12, 8, 3), (2, 1, 2)])
def test_dual_sum_in_one_dimension(alpha, N, z, period):
    with mpmath.workdps(60):
        s = mpmath.mpf(2 * alpha.numerator) / alpha.denominator
        expected = 2 * mpmath.zeta(s) / period**s / 3
        assert abs(ref.dual_sum(ref.Space(alpha, ["1/3"]), N, [z]) / expected - 1) < 1e-50


@pytest.mark.parametrize("alpha", ["1", "3/4", "3/2", "2"])
def test_dual_sum_is_the_mean_of_the_kernel(alpha):
    space, N, z = ref.Space(alpha, [1, "1/3"]), 8, [3, 2]
    with mpmath.workdps(50):
        mean = mpmath.fsum(space.kernel(x, (0, 0)) for x in ref.lattice_points(N, z)) / N
        assert abs(ref.dual_sum(space, N, z) + 1 - mean) < 1e-45


@pytest.mark.parametrize("alpha", [F(1), F(2), F(3, 4)])
@pytest.mark.parametrize("N", [5, 6])
def test_residue_masses(alpha, N):
    s = float(2 * alpha)
    expected = [(mpmath.zeta(s, m / N or 1) + mpmath.zeta(s, 1 - m / N)) / N**s for m in range(N)]
    assert list(map(float, merit.residue_masses(alpha, N))) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("alpha", [1, 0.75, 1.5, 3])
def test_kernel_against_the_clausen_function(alpha):
    with mpmath.workdps(40):
        expected = 1 + mpmath.clcos(2 * alpha, 2 * mpmath.pi * 3 / 10)
        assert abs(ref.Space(alpha, ["1/2"]).kernel(["0.1"], ["0.8"]) - expected) < 1e-35


@pytest.mark.parametrize("N", [59, 60, 101])
def test_figure_of_merit_for_every_vector_at_larger_N(N):
    space = ref.Space(1, [1, "1/4"])
    costs = sorted(
        (max(1, abs(a)) * max(1, 2 * b), a, b) for a in range(-N, N + 1) for b in range(N) if a or b
    )
    for z in itertools.product((7, 10), range(N)):
        least = next(cost for cost, *l in costs if dot(l, z) % N == 0)
        assert ref.figure_of_merit(space, N, z) == least**2


def test_fibers_are_strict_unless_closed():
    space = ref.Space(1, [1])
    assert ref.fibers(space, 3, [1], 2) == {2: [(-1,)], 0: [(0,)], 1: [(1,)]}
    assert ref.fibers(space, 3, [1], 2, closed=True)[2] == [(-1,), (2,)]


def test_the_dual_sum_reports_progress():
    seen = []
    ref.dual_sum(ref.Space(1, [1, 1]), 5, [1, 2], progress=lambda *step: seen.append(step))
    assert seen == [(1, 2), (2, 2)]
