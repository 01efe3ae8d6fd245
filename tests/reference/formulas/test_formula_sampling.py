"""The values of a formula are those of its text, also where doubles would get them wrong."""

import math
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
from flint import acb, arb

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.reference.formulas import sampling

FUNCTIONS = "exp log sqrt sin cos tan sinh cosh tanh asin acos atan erf abs sign"
N = 147  # its points include 1/3 and 1/49, where doubles round the wrong way
POINTS = fast.lattice_points(N, [1])


@pytest.fixture
def exact_points(monkeypatch):
    """The points that were sampled in ball arithmetic, which is slow."""
    seen, at_point = [], sampling.Sampler.at_point
    monkeypatch.setattr(
        sampling.Sampler, "at_point", lambda *given: seen.append(1) or at_point(*given)
    )
    return seen


EXACT = {  # on rationals
    "floor(49*x)": lambda x: math.floor(49 * x),
    "floor(-7*x)/2": lambda x: F(math.floor(-7 * x), 2),
    "1 if 49*x >= 1 else 0": lambda x: int(49 * x >= 1),
    "1 if 2^40*49*x >= 2^40 else 0": lambda x: int(49 * x >= 1),
    "1 if -2^40*49*x <= -2^40 else 0": lambda x: int(49 * x >= 1),
    "floor(21*(x + 10^7/3) - 7*10^7)": lambda x: math.floor(21 * x),
    "floor(asin(1 - 1e-300))": lambda x: 1,
    "sign(sin(3*pi*x))": lambda x: 0 if (3 * x) % 1 == 0 else (-1) ** math.floor(3 * x),
    "1 if 1/3 < x < 2/3 or x <= 0 else 2": lambda x: 1 if 1 < 3 * x < 2 or x == 0 else 2,
    "1 if max(0, x - 1/3) > 0 else 2": lambda x: 1 if 3 * x > 1 else 2,
    "sign(min(0, x - 1/3) + max(0, x - 2/3))": lambda x: (3 * x > 2) - (3 * x < 1),
    "1 if x^2000 > 0 else 2": lambda x: 1 if x else 2,
    "1 if floor(3*x) + sign(x + 1) >= 2 else 2": lambda x: 1 if 3 * x >= 1 else 2,
    "1 if 10^17 + floor(3*x) > 10^17 else 2": lambda x: 1 if 3 * x >= 1 else 2,
    "1/x if x > 1/3 and log(x - 1/4) < 1 else 0": lambda x: 1 / x if 3 * x > 1 else 0,
    "max(x, 1/3, 1 - 4*x) - min(x, 1/2)": lambda x: max(x, F(1, 3), 1 - 4 * x) - min(x, F(1, 2)),
    "x^0 + (x - 2)^-2 + abs(x - 1/3)": lambda x: 1 + (x - 2) ** -2 + abs(x - F(1, 3)),
    "floor(tanh(500)) + floor(4*sin(pi/6)) + floor(-1e-300)": lambda x: 1,
    "floor(10^400*pi) - 10*floor(10^399*pi)": lambda x: 4,  # the 400th decimal of π
}


@pytest.mark.parametrize("text", EXACT)
def test_a_lattice_reads_the_exact_branch(text, exact_points):
    f, expected = ref.Formula(text), [float(EXACT[text](F(k, N))) for k in range(N)]
    values = f(POINTS)
    assert values.dtype == float and values == pytest.approx(expected)
    assert len(exact_points) <= 49  # only those at a break
    assert [f([F(k, N)]) for k in (0, 3, 49, 100)] == pytest.approx(
        [expected[k] for k in (0, 3, 49, 100)]
    )


@pytest.mark.parametrize("scale", ["1", "2^40", "-2^40"])
def test_a_tie_in_two_variables_is_taken_exactly(scale):
    f = ref.Formula(f"1 if {scale}*49*x1 < {scale}*x2 or {scale}*49*x1 > {scale}*x2 else 0")
    assert f(np.array([[1 / 49, 1], [0.5, 1]])).tolist() == [0, 1]


@pytest.mark.parametrize("text", ["sign(sin(49*pi*x1*x2))", "1 if 49*x1*x2 < 1 else 0"])
def test_a_tie_with_a_whole_number_is_taken_exactly(text):
    assert ref.Formula(text)(np.array([[1 / 49, 1]])) == 0


def test_whole_numbers_are_compared_in_doubles(exact_points):
    x = np.random.default_rng(0).random((9, 2))
    f = ref.Formula("1 if 2*floor(2*x1) + sign(x2 - 1/2) >= 1 else 0")
    assert np.array_equal(f(x), (x > 0.5).any(axis=1)) and not exact_points


def test_points_that_are_no_lattice_points_are_taken_exactly():
    f, third = ref.Formula("1 if x1 < 1/3 else 2 if x1 <= x2 else 3"), 1 / 3
    x = [[np.nextafter(third, 0), 0], [third, third], [np.nextafter(third, 1), third], [np.nan, 0]]
    assert f(np.array(x)) == pytest.approx([1, 2, 3, np.nan], nan_ok=True)
    assert ref.Formula("sign(x2)")(np.array([[np.nan, 0]])) == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 if max(0, abs(x1 - 1/2) - 1) > 0 else 0", lambda x, y: abs(x - 0.5) > 1),
        ("1 if max(0, x1 - x2 + 0.1) > 0 else 0", lambda x, y: x - y > -0.1),
        ("1 if max(0, sqrt(abs(x2)) - 1) > 0 else 0", lambda x, y: abs(y) > 1),
        ("1 if 1e-20*(x2 + 1/2)*(x2 - 3/2) > 0 else 0", lambda x, y: abs(y - 0.5) > 1),
    ],
)
def test_wide_ties_outside_the_cube_or_in_two_variables(text, expected):
    x = np.random.default_rng(0).uniform(-0.7, 1.7, (90, 2))
    assert np.array_equal(ref.Formula(text, d=2)(x), expected(*x.T))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(x + 10^20) - 10^20", lambda x: x),
        ("(x + 10^200) - 10^200 - x", lambda x: 0 * x),
        ("1e-30*((I*x + I*10^12) - I*10^12)", lambda x: 1e-30j * x),
        ("(x + 10^20) - 10^20 - x*exp(x)*exp(-x)", lambda x: 0 * x),
        ("exp(800*x)*exp(-800*x)", lambda x: 1 + 0 * x),
        ("(x + 10^20) - 10^20 if x > 0.8 else x", lambda x: x),
    ],
)
def test_where_doubles_lose_their_digits_balls_take_over(text, expected):
    x = POINTS[::12]
    assert ref.Formula(text)(x) == pytest.approx(expected(x[:, 0]), rel=1e-14, abs=0)


@pytest.mark.parametrize("name", FUNCTIONS.split())
@pytest.mark.parametrize("shift", [0, -1 + 0.5j])
def test_functions_agree_with_mpmath(name, shift, exact_points):
    f, g = ref.Formula(f"1e20*{name}(x2 + {shift.real} + {shift.imag}*I)"), getattr(mp, name, abs)
    assert f(np.array([[0, 0.375]]))[0] == pytest.approx(1e20 * complex(g(0.375 + shift)))
    assert not exact_points
    with mp.workdps(120):
        assert abs(f([0, "3/8"]) / 10**20 - g(mp.mpmathify(0.375 + shift))) < mp.mpf(10) ** -118


@pytest.mark.parametrize(
    "text",
    [
        "sin(x)^2 + cos(x)^2 - 1",
        "sqrt(x - 1/2)",
        "1e-400*x",
        "sqrt(x - 2)",
        "asin(2 + x) if x < 1/2 else x",
        "sqrt(max(0, x - 1/2))",
        "(-1)^floor(2*x)",
        "1 if x < x else 0",
    ],
)
def test_doubles_are_kept_where_balls_would_do_no_better(text, exact_points):
    ref.Formula(text)(POINTS[1:])
    assert not exact_points


def test_a_long_product_is_multiplied_in_the_order_that_it_was_written(exact_points):
    f = ref.Formula("prod((abs(4*xj - 2) + 1.5^j)/(1 + 1.5^j))", d=70)
    assert f(np.full((1, 70), 0.25)) == pytest.approx(1) and not exact_points


def test_constants_are_rounded_once():
    with mp.workdps(30):
        for text, expected in {
            "1200 + sqrt(tan(pi/7 - 12116)^2)": 1200 + abs(mp.tan(mp.pi / 7 - 12116)),
            "1e100*sin(acos(1 - pi/10^200))": mp.sqrt(2 * mp.pi),
            "(1 - tanh(500))*exp(1000)": 2,
            "exp(I) + exp(-I)": 2 * mp.cos(1),
            "atan(1/2) + atan(1/3) - pi/4": 0,
            "asin(2*sin(pi/6)) + log(exp(I*pi)) + 0^(1/2) + 0^0": mp.pi / 2 + 1j * mp.pi + 1,
        }.items():
            f = ref.Formula(text)
            assert f(POINTS[:1])[0] == pytest.approx(complex(expected), rel=1e-15, abs=0)
            assert abs(f([0]) - expected) <= 1e-22 * abs(expected)
    assert ref.Formula("exp(I) + exp(-I)")(POINTS).dtype == float


def test_a_value_has_the_most_digits_and_no_stray_ones():
    with mp.workdps(10_000):
        assert abs(ref.Formula("pi")([0]) - mp.pi) < mp.mpf(10) ** -9998
    assert sampling.to_mpmath(acb(arb(1e-9, 1), 2)) == 2j


def test_points_without_a_value():
    for text in (
        "1/(x - 1/3)",
        "tan(3*pi*x/2)",
        "Piecewise((1, x > 1/2))",
        "1 if 1/(3*x - 1) > 0 else 0",
    ):
        assert mp.isnan(ref.Formula(text)([F(1, 3)]))
    assert np.isnan(ref.Formula("Piecewise((1, x > 1/2))")(POINTS[:3])).all()
    assert np.isnan(ref.Formula("sqrt(x - 2)")(POINTS)).all()
    assert ref.Formula("sqrt(x - 4)")([0]) == 2j


@pytest.mark.parametrize(
    "text",
    [
        "1 if sqrt(x - 2) < 1 else 0",
        "1 if 1 < x + I else 0",
        "max(1, x + I)",
        "floor(x + I)",
        "max(1, I*max(0, x - 0.29))",
    ],
)
def test_complex_numbers_are_not_ordered(text):
    for x in ([0.3], POINTS[1:]):
        with pytest.raises(ref.InputError, match="needs real arguments"):
            ref.Formula(text)(x)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("(1e20 + cos(x)) - 1e20 if 0.3 < x < 0.3001 else cos(x)", 0.30005, math.cos(0.30005)),
        ("1 + (x + 1e20*exp(-1e12*(x - 0.3)^2)) - 1e20*exp(-1e12*(x - 0.3)^2)", 0.3, 1.3),
        ("(1 - cos(x))/x^2", 1e-7, 0.5),
        ("1e-30*((x + 1e20) - 1e20)", 0.25, 2.5e-31),
        ("sign((x + 1e20) - 1e20 - 1/4 + x*floor(2 + x))", 0.1, 1),
        ("sign((x1 + 1e20) - 1e20 - x2/2)", 0.5, 1),
        ("sqrt(x^2 - x/5 + 1/100)", 0.1, 0),
        ("sqrt(x^2 - 2*x/7 + 1/49)", 1 / 7, 0),
        ("exp(720*x)*exp(-720*x)", 0.999, 1),
        ("exp(-750*x)*exp(375*x)*exp(375*x)", 0.999, 1),
        ("1e400*x*1e-400", 0.5, 0.5),
        ("log(exp(-2*pi*I*x))", 0.5, math.pi * 1j),
        ("sqrt(exp(-2*pi*I*x))", 0.5, 1j),
        ("exp(-2*pi*I*x)^x", 0.5, 1j),
        ("asin(2*exp(2*pi*I*x))", 0.5, complex(mp.asin(-2))),
        ("asin(2*exp(-2*pi*I*x))", 0.5, complex(mp.asin(-2))),
        ("acos(49*x - 48*x*x*49)", 1 / 49, math.acos(1 / 49)),
    ],
)
def test_a_sample_that_doubles_spoil_is_recomputed(text, x, expected):
    f = ref.Formula(text)
    assert f(np.full((1, f.d), x))[0] == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_pole_has_no_value_even_if_doubles_miss_it():
    assert np.isnan(ref.Formula("1/(49*x - 1)")(np.array([[1 / 49]])))
    assert np.isnan(ref.Formula("tan(pi*x)")(np.array([[0.5]])))


def test_only_the_spoilt_piece_is_recomputed(exact_points):
    f = ref.Formula("(1e20 + cos(2*pi*x)) - 1e20 if 0.3 < x < 0.5 else cos(2*pi*x)")
    assert f(POINTS) == pytest.approx(np.cos(2 * np.pi * POINTS[:, 0]), abs=1e-15)
    assert len(exact_points) == 1 + np.count_nonzero((POINTS > 0.3) & (POINTS < 0.5))  # and x = 0


@pytest.mark.parametrize(
    "text",
    [
        "prod(1 + sin(2*pi*xj)/j^2)",
        "prod(3.9*max(0, 1/5 - (xj - 1/2)^2))",
        "exp(sum(cos(2*pi*xj)/j))/(2 + x1) if x2 < 1/2 else abs(x3 - 1/3)^(3/2)",
    ],
)
def test_ordinary_formulas_need_no_bound_at_each_point(text):
    assert ref.Formula(text, d=10)._sampler._doubles_suffice


def test_no_points_give_no_values():
    for text in ("x", "sqrt(x)"):
        assert ref.Formula(text)(np.empty((0, 1))).shape == (0,)


def test_a_side_of_a_branch_cut_is_never_guessed():
    with pytest.raises(ref.InputError, match="lies on a branch cut"):
        ref.Formula("atan(2*exp(2*pi*I*x))")(np.array([[0.75]]))


SPOILT = "(x + 1e20) - 1e20 if x > 0.9 else x"


def test_each_block_of_points_is_checked_on_its_own(monkeypatch):
    monkeypatch.setattr(sampling, "BLOCK", 16)
    x = POINTS[:, 0]
    f = ref.Formula(f"({SPOILT}) + 0*sqrt(abs(x - 1/2) - 0.1)")
    assert f(POINTS) == pytest.approx(np.where(abs(x - 0.5) < 0.1, np.nan, x), nan_ok=True)


@pytest.mark.parametrize("x", [-0.5, 1.5])
def test_the_bound_for_the_cube_is_not_used_outside_it(x):
    g = ref.Formula("(x + (2*x - 1)^100) - (2*x - 1)^100")
    assert g._sampler._doubles_suffice and g(np.array([[0.5], [x]])).tolist() == [0.5, x]


def test_inside_the_cube_an_ordinary_formula_gets_no_further_bound(monkeypatch):
    f = ref.Formula("exp(x)")
    f(POINTS)
    monkeypatch.setattr(sampling, "AtPoints", None)
    assert f(POINTS) == pytest.approx(np.exp(POINTS[:, 0]))


def test_a_jump_is_recomputed_if_the_error_of_its_argument_reaches_it():
    f = ref.Formula("1 if (x1 + 1e15) - 1e15 < x2 else 0")  # doubles take 0.3 for 0.25
    assert f(np.array([[0.3, 0.28], [0.3, 0.31]])).tolist() == [0, 1]
    assert ref.Formula("floor(7*((x1 + 1e15) - 1e15) + 9*x2)")(np.array([[0.3, 1]])) == 11


@pytest.mark.parametrize(
    ("text", "limit"), [("exp(-1/(x*(1 - x)))", 0), ("atan(1/x)", math.pi / 2), ("1/log(x)", 0)]
)
def test_where_a_formula_has_no_value_the_limit_that_doubles_give_is_kept(text, limit):
    values = ref.Formula(text)(POINTS)
    assert values[0] == limit and np.isfinite(values).all()
