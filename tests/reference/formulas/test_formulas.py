"""Norms, coefficients and errors of formulas. Each ball must contain an independent value."""

import math
from fractions import Fraction as F
from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, ctx

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.reference.formulas import energies, formula, spectra, sums
from medianlattice.reference.formulas.symmetries import vanishes_by_symmetry
from medianlattice.reference.formulas.trees import X, substituted
from medianlattice.reference.formulas.work import task

EXAMPLE = "exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)"
KINK = "prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))"
DIGITS = 50  # of the expected values, which is more than the balls have
with mp.workdps(2 * DIGITS):
    TURN, THIRD = 2 * mp.pi, mp.mpf(1) / 3


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(DIGITS):
        yield


def holds(ball, expected, bits=64):
    """The ball is narrow, and contains the value up to the latter's own rounding."""
    z, size = mp.mpc(expected), arb(abs(mp.mpc(expected)) or 1)
    with ctx.workprec(4 * DIGITS):
        slack = arb(0, size / 10 ** (DIGITS - 6))
        return (
            acb(ball).overlaps(acb(slack + arb(z.real), slack + arb(z.imag)))
            and ball.rad() * 2**bits < size
        )


def test_the_example_has_the_norm_of_its_bessel_and_bernoulli_series():
    f = ref.Formula(EXAMPLE)
    first = mp.besseli(0, 1) ** 2 + 2 * sum(h**4 * mp.besseli(h, 1) ** 2 for h in range(1, 30))
    second = (mp.mpf(31) / 30) ** 2 + 4 * 2 * (24 / TURN**4) ** 2 * mp.zeta(4)
    space, norm = ref.Space(2, [1, "1/4"]), mp.sqrt(first * second)
    assert holds(f.norm_ball(space), norm)
    assert abs(f.norm(space, dps=45) / norm - 1) < 1e-45


@pytest.mark.parametrize(("alpha", "d"), [("5/4", 3), ("0.51", 2), (1, 40)])
def test_kink(alpha, d):
    f, known, space = ref.Formula(KINK, d=d), ref.Kink(d), ref.Space(alpha, "1/j^2", d=d)
    h = [2, -3] + [0] * (d - 2)
    assert holds(f.norm_ball(space), known.norm(space, dps=DIGITS)) and holds(f.l2_norm_ball(), 1)
    assert holds(f.coefficient_ball(h), known.coefficient(h))


def test_bernoulli_product():
    f = ref.Formula("prod(1 + (xj^2*(1 - xj)^2 - 1/30)/j^2, j, 1, 4)")
    known, space = ref.BernoulliProduct(4, [1, "1/4", "1/9", "1/16"]), ref.Space("10/3", "1/j", d=4)
    assert holds(f.norm_ball(space), known.norm(space, dps=DIGITS))


def cosine_root():
    return [mp.findroot(lambda x: x - mp.cos(x), 0.7)]


ONE_VARIABLE = {  # continuous and periodic, with their breaks
    "abs(sin(2*pi*x))": (lambda x: abs(mp.sin(TURN * x)), lambda: [0.5]),
    "1/(2 + (x - 1/2)^2)": (lambda x: 1 / (2 + (x - 0.5) ** 2), lambda: [0.5]),
    "min(x, 1 - x, 1/pi)": (lambda x: min(x, 1 - x, 2 / TURN), lambda: [2 / TURN, 1 - 2 / TURN]),
    "x if x < 1/4 else (1 - x)/3": (lambda x: min(x, (1 - x) / 3), lambda: [0.25]),
    "max(x, cos(x))": (lambda x: max(x, mp.cos(x)), cosine_root),
    "sin(4*pi*x)^3 + sin(pi*x)": (lambda x: mp.sin(2 * TURN * x) ** 3 + mp.sinpi(x), lambda: [0.5]),
    "abs(x - 1/2)^31 * 4^15": (lambda x: abs(x - 0.5) ** 31 * 4**15, lambda: [0.5]),
    "exp(x) - (e - 1)*x^2": (lambda x: mp.exp(x) - (mp.e - 1) * x**2, list),
    "x*(1 - x)*exp(x)": (lambda x: x * (1 - x) * mp.exp(x), list),
    "(1 + 2*I)*x*(1 - x)*exp(3*I*x) + (I - 3)*min(2*x, 1 - x) + I*cos(2*pi*x + 1)": (
        lambda x: (
            (1 + 2j) * x * (1 - x) * mp.expj(3 * x)
            + (1j - 3) * min(2 * x, 1 - x)
            + 1j * mp.cos(TURN * x + 1)
        ),
        lambda: [THIRD],
    ),
    "(1 - x)*(x - 1/3)*(I + x) if x > 1/3 else 0": (
        lambda x: (1 - x) * max(0, x - THIRD) * (1j + x),
        lambda: [THIRD],
    ),
}


def integral(function, breaks=()):
    return mp.quad(function, [0, *breaks, 1], method="gauss-legendre")


@pytest.mark.parametrize("text", ONE_VARIABLE)
def test_one_variable_against_quadrature(text):
    f, g, breaks = ref.Formula(text), ONE_VARIABLE[text][0], ONE_VARIABLE[text][1]()
    # For α = 1, the squared norm is the squared mean plus ‖g′/2π‖₂²/γ.
    slopes = integral(lambda x: abs(mp.diff(g, x)) ** 2, breaks) / TURN**2
    norm = mp.sqrt(abs(integral(g, breaks)) ** 2 + 3 * slopes)
    assert holds(f.norm_ball(ref.Space(1, ["1/3"])), norm)
    assert holds(f.l2_norm_ball(), mp.sqrt(integral(lambda x: abs(g(x)) ** 2, breaks)))
    for h in (-2, 6):
        expected = integral(lambda x, h=h: g(x) * mp.expj(-TURN * h * x), breaks)
        assert holds(f.coefficient_ball([h]) + 1, expected + 1, 48)


@pytest.mark.parametrize("h", [0, 1, -1, 7, 40, -(10**6)])
@pytest.mark.parametrize("c", [10, 2 + 3j])
def test_coefficients_of_an_exponential(c, h):
    f = ref.Formula(f"exp(({c.real} + {c.imag}*I)*x)")
    expected = (mp.exp(c) - 1) / (c - TURN * 1j * h)
    assert holds(f.coefficient_ball([h]), expected)
    with mp.workdps(25):
        assert abs(f.coefficient([h]) / expected - 1) < 1e-24


def test_a_shape_that_is_real_only_at_its_centre_is_not_taken_for_real():
    expected = 2 * mp.sin(0.5) / (1 + TURN)
    assert holds(ref.Formula("exp(I*(x - 1/2))").coefficient_ball([-1]), expected)
    assert holds(ref.Formula("x*(I - I*x)").coefficient_ball([-1]), -2j / TURN**2)


SQUARED_L2 = {
    "sin(2*pi*(x1 + x2)) + 1": F(3, 2),
    "sin(2*pi*(x1 + x2)) + cos(2*pi*x1)*sin(2*pi*x2)": F(5, 4),
    "cos(2*pi*(x1 + x2) + pi/3) + sin(2*pi*x1)*cos(2*pi*x2)": lambda: 0.75 - mp.sqrt(3) / 4,
    "sin(2*pi*(x1 + x2))^20": F(math.comb(40, 20), 2**40),
    "cos(2*pi*(x1 + x2))*cos(4*pi*(x1 + x2))*cos(6*pi*(x1 + x2))": F(5, 32),
    "(I*x1 + (2 + I)*x2 + x1*x2)": F(1, 3) + F(5, 3) + F(1, 9) + F(1, 2) + F(2, 3),
    "sinh(x1 + x2) + 1": lambda: mp.quad(
        lambda s: (mp.sinh(s) + 1) ** 2 * min(s, 2 - s), [0, 1, 2]
    ),
    "cosh(x1 + x2) + 1": lambda: mp.quad(
        lambda s: (mp.cosh(s) + 1) ** 2 * min(s, 2 - s), [0, 1, 2]
    ),
    "2^(x1 - x2 + 1)": lambda: 9 / mp.log(4) ** 2,
    "(1 + I)^(x1 + x2)": lambda: 1 / mp.log(2) ** 2,
    "(x1 + x2)^3": F(127, 28),
    "(x1*x2)^0 + (x1*x2)^1": F(29, 18),
    "1/(2*(1 + x1)*(1 + x2))": F(1, 16),
    "sqrt(3*(x1 - 2)*(x2 - 3))": F(45, 4),
    "sqrt(-3*(x1 - 2)*(x2 + 1))": F(27, 4),
    "sqrt((x1 - 1/2)^2*(x2 - 1/2)^2)": F(1, 144),
    "2 + sqrt(sign(x1 - 2)*sign(x2 - 2))": 9,
    "1 + abs(-2*(x1 - 1/2)*(x2 - 1/2))": F(23, 18),
    "1 + sign(-2*(x1 - 1/4)*(x2 - 1/4))": F(3, 2),
    "2 if x1 < 1/2 and x2 < 1/4 else 1": F(11, 8),
    "2 if x1 < 1/2 or x2 < 1/4 else 1": F(23, 8),
    "x1*x2 if x1 < 1/2 and x2 < 1/2 and 1 < 2 else 0": F(1, 576),
    "x1 if x1 < 1/2 and x2 < 1/2 or 2 < 1 else 0": F(1, 48),
    "x2 if x1 < 1/2 else 2 if x2 < 1/2 else 3": F(1, 6) + 1 + F(9, 4),
    "x2/x1 if x1 > 1/2 else 0": F(1, 3),
    "Piecewise((x2, x1 < 1/2), (1, x1 >= 1/2))": F(2, 3),
    "sum(x^j, j, 0, 9)": sum(F(1, i + j + 1) for i in range(10) for j in range(10)),
    "x + 2*sum(cos(2*pi*j*x), j, 1, 12)": 24 + F(1, 3),
    "sum(floor(x + j/10), j, 0, 9)": sum(F(k * k, 10) for k in range(10)),
    "(x + 1/4 - floor(x + 1/4) - 1/2)^2": F(1, 80),
    "floor(5*x - 2)": 2,
    "floor(3 - 4*x^2)": lambda: 2.5 + (mp.sqrt(2) - mp.sqrt(3)) / 2,
    "(-1)^floor(4*x) + x": F(4, 3) - F(1, 4),
    "max(x, 1e-30)": F(1, 3),
    "sign(1/4)*sin(2*pi*x)": F(1, 2),
    "x + sin(2*pi*x)": lambda: -2 / TURN + F(5, 6),
    "sin(2*pi*x) + x": lambda: -2 / TURN + F(5, 6),
    "sin(2000*pi*x)^2": F(3, 8),
    "exp(I*x) + I*exp(2*I*x)": lambda: 2 * mp.cos(1),
    "1 + (sin(x)^2 + cos(x)^2 - 1)*x": 1,
    "sign(sin(3*pi*x)) + 1": F(8, 3),
    "sign(sin(x)^2 + cos(x)^2 - 1) + 2": 4,
    "sqrt(max(0, x1 - 0.9)^2*(1 + x2))": F(1, 2000),
    "abs(x - 1/2 - sin(2*pi*x))": lambda: F(7, 12) + 2 / TURN,
    "abs(x^3 - sqrt(2)*x + 1/2)": lambda: integral(lambda x: (x**3 - mp.sqrt(2) * x + 0.5) ** 2),
    "abs(sinh(x) - 1/2)": lambda: integral(lambda x: (mp.sinh(x) - 0.5) ** 2),
    "tan(pi/2 - 1/2 - x/2)": lambda: 2 * (mp.cot(0.5) - mp.cot(1)) - 1,
    "sin(2*pi*x)*(1 + cos(2*pi*x)/(1 + pi))": lambda: 0.5 + 1 / (8 * (1 + mp.pi) ** 2),
    "sqrt(x + 2) if x > 1/3 else 1": F(1, 3) + F(16, 9),
    "max(0, x - 1/2)*sqrt(x)": F(7, 192),
    "Piecewise((x, x < 1/2), (1 - x, x > 1/2))": F(1, 12),
    "1200 + sqrt(tan(pi/7 - 12116)^2)": lambda: (1200 + abs(mp.tan(mp.pi / 7 - 12116))) ** 2,
    "abs(3 + 4*I) + sign(3 + 4*I)*x": 25 + 3 + F(1, 3),
}


@pytest.mark.parametrize("text", SQUARED_L2)
def test_l2_norms_in_closed_form(text):
    with mp.workdps(DIGITS + 10):
        square = SQUARED_L2[text]() if callable(SQUARED_L2[text]) else SQUARED_L2[text]
        assert holds(ref.Formula(text).l2_norm_ball(), mp.sqrt(square))


def test_waves_in_several_variables():
    f = ref.Formula("cos(2π(x₁ + 2x₂)) + 3*sin(2000*pi*x1)")
    expected = mp.sqrt(4 * mp.mpf(2) ** 3 / 2 + 9 * mp.mpf(1000) ** 3 / 2)
    assert holds(f.norm_ball(ref.Space("3/2", [1, "1/4"])), expected)
    assert [f.coefficient(h) for h in ([1, 2], [1, -2], [1000, 0], [1000, 1])] == [0.5, 0, -1.5j, 0]


def test_products_that_are_not_orthogonal():
    f = ref.Formula("(1 + cos(2*pi*x1))*cos(2*pi*x2) + cos(2*pi*x1)*(2 + 3*cos(2*pi*x2))")
    # That is cos 2πx₂ + 2 cos 2πx₁ + 4 cos 2πx₁ cos 2πx₂.
    assert holds(f.norm_ball(ref.Space(1, ["1/2", "1/3"])), mp.sqrt(3 / 2 + 2 * 2 + 6 * 4))


def test_jumps_that_cancel_between_shapes_are_left_out():
    f = ref.Formula("x^4 - 2*x^3 + x^2 - 1/30")  # its coefficients are −24/(2πh)⁴
    assert holds(f.norm_ball(ref.Space(3, [1])), mp.sqrt(2 * mp.zeta(2)) * 24 / TURN**4)


def test_the_norm_is_infinite_from_the_smoothness_on():
    f = ref.Formula("x*(1 - x)")
    for space in (ref.Space("3/2", [1]), ref.Space(2, [1])):
        assert f.norm(space) == mp.inf and not f.norm_ball(space).is_finite()
    near = mp.sqrt(mp.mpf(1) / 36 + 8 / TURN**4 * mp.zeta(1 + mp.mpf(2) / 10**6))
    assert holds(f.norm_ball(ref.Space("1.499999", [1])), near, 60)


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "sin(2*pi*x)^2 + cos(2*pi*x)^2 - 1",
        "abs(x) - x",
        "(x1 + x2)^2 - x1^2 - x2^2 - 2*x1*x2",
        "x1*x2 - x2*x1 + max(-x1, 0)*x2",
    ],
)
def test_a_hidden_zero_has_norm_zero(text):
    assert ref.Formula(text).l2_norm() == 0


@pytest.mark.parametrize("tiny", ["max(0, x1 - 1/2)", "x1*x2"])
def test_a_norm_that_is_lost_in_cancellation_is_not_taken_for_zero(tiny):
    f = ref.Formula(f"1e-300*{tiny} + (x1 + 1/3)*x1 - x1^2 - x1/3")
    assert (
        f.l2_norm_ball() >= 0
        and f.l2_norm_ball().contains(arb("4e-301"))
        and f.l2_norm_ball() < 1e-100
    )
    with pytest.raises(ref.Undecided, match="digits could not be found"):
        f.l2_norm()


def test_the_precision_rises_until_cancelling_terms_leave_their_digits():
    f = ref.Formula("(x + 10^20)^2 - 10^40 - 2*10^20*x")
    assert holds(f.l2_norm_ball(), 1 / mp.sqrt(5))
    with ctx.workprec(140):
        assert holds(f.l2_norm_ball(), 1 / mp.sqrt(5), 138)


@pytest.mark.parametrize(
    "text",
    [
        "x1*(1 - x1) * exp(2*cos(2*pi*x2))",
        "abs(x1 - 1/3) * x2^2*cos(2*pi*x2)",
        "exp(sin(2*pi*x1)) + 2^x2",
        "max(x1, exp(-x1)) + max(x2*sin(2*pi*x2), 0)",
        "sin(acos(1 - pi/10^7))*x1*sinh(x2)",
    ],
)
def test_closed_forms_agree_with_the_enclosures(text):
    f, h = ref.Formula(text), sp.symbols("h1 h2", integer=True)
    form = f.coefficient(h)
    for values in [(0, 0), (1, -1), (-3, 2), (0, 1), (1, 0)]:
        half = f.coefficient([h[0], values[1]]).subs(h[0], values[0])
        for exact in (form.subs(dict(zip(h, values))), half):
            assert abs(mp.mpmathify(exact.evalf(30)) - f.coefficient(values)) < 1e-22


def test_a_closed_form_is_simple():
    h = sp.Symbol("h", integer=True, positive=True)
    assert sp.simplify(ref.Formula("x*(1 - x)").coefficient([h])) == -1 / (2 * sp.pi**2 * h**2)
    for text, point in {
        "exp(x) > 2": sp.log(2),
        "2^x > 3/2": sp.log(sp.Rational(3, 2)),
        "log(1 + x) > 1/2": sp.exp(sp.S.Half),
        "sin(x) > 1/3": sp.asin(sp.Rational(1, 3)),
        "cos(x - 7) > 5/6": sp.acos(sp.Rational(5, 6)),
        "tan(x + 3) > 1/3": sp.atan(sp.Rational(1, 3)),
        "(x - 1)^3 > -1/3": 3 ** sp.Rational(2, 3),
        "x^2 + x > 1": sp.sqrt(5),
        "x^2 + x > pi/3": sp.pi,
        "x > pi*(1 - x)": sp.pi,
    }.items():
        form = ref.Formula(f"1 if {text} else 0").coefficient([h])
        assert form.has(*point.atoms(sp.Function, sp.Pow) or [point]) and "0." not in str(form)


@pytest.mark.parametrize(
    "text",
    [
        "1/(1 + x*(1 - x))",
        "exp(x^2)",
        "exp(sin(2*pi*x)*x)",
        "exp(tanh(2*pi*x))",
        "exp(sin(4*pi*x))",
        "exp(x*sin(2*pi*x))",
        "exp(sin(2*pi*x^2))",
    ],
)
def test_a_closed_form_that_we_do_not_know_is_refused(text):
    with pytest.raises(ref.InputError, match="no closed form"):
        ref.Formula(text).coefficient([sp.Symbol("h")])


def test_the_true_error_is_parsevals_sum():
    f, space = ref.Formula("prod(1 + xj^2 - xj + 1/6)", d=2), ref.Space(1, [1, 1])
    known, z = ref.BernoulliProduct(2, [1, 1]), [[1, 12], [5, 7], [3, 20]]
    for result in (
        ref.approximate(f, space, 31, z, radius=4, shifts=[["1/3", "1/7"]] * 3),
        fast.approximate(f, space, 31, z=z, radius=4, shifts=True, rng=0),
    ):
        own = result.coefficients
        own = own if isinstance(own, dict) else dict(zip(map(tuple, result.frequencies), own))
        exact = {h: known.coefficient(list(map(int, h))) for h in own}
        terms = (abs(c - exact[h]) ** 2 - abs(exact[h]) ** 2 for h, c in own.items())
        assert holds(f.l2_error(result), mp.sqrt(known.l2_norm(dps=DIGITS) ** 2 + sum(terms)))


def test_the_true_error_of_a_constant():
    f = ref.Formula("1 + cos(2*pi*x2)")
    mean = ref.approximate(f, ref.Space(1, "1/4", d=2), 5, [[1, 2]], radius="3/2")
    assert holds(f.l2_error(mean), mp.sqrt(0.5))


def test_the_true_error_of_a_complex_formula():
    f = ref.Formula("(1 + 2*I)*exp(2*pi*I*x) + 3*I*exp(8*pi*I*x)")  # 4 aliases with 1
    assert holds(f.l2_error(ref.approximate(f, ref.Space(1, [1]), 3, [[1]], radius=2)), mp.sqrt(18))


def test_an_error_of_rounding_alone_keeps_its_digits():
    f = ref.Formula("exp(sin(2*pi*x)/4)")
    error = f.l2_error(fast.approximate(f, ref.Space(1, [1]), 101, 3, radius=30, rng=0))
    assert 0 < error < 1e-14 and error.rel_accuracy_bits() > 60


def test_a_surrogate_must_be_periodic_on_the_unit_cube():
    f = ref.Formula("cos(2*pi*x) + 1")
    mean = {"frequencies": np.array([[0]]), "coefficients": np.array([1.0])}
    assert holds(f.l2_error(SimpleNamespace(**mean, bounds=np.array([[0, 1]]))), mp.sqrt(0.5))
    for other in ({"periodic": False}, {"bounds": np.array([[0, 2]])}):
        with pytest.raises(ref.InputError, match="periodic on the unit cube"):
            f.l2_error(SimpleNamespace(**mean, **other))


def test_dimensions_must_agree():
    f, space = ref.Formula("sin(2*pi*x2)"), ref.Space(1, [1])
    result = fast.approximate("1", space, 7, 1, radius=2, rng=0)
    for call, message in [
        (lambda: f.norm(space), "dimension 1, but the formula has dimension 2$"),
        (lambda: f.norm_ball(ref.Space(1, 1, d=3)), "make it with d=3"),
        (lambda: ref.Formula("x").norm(ref.Space(1, 1, d=2)), "make it with d=2"),
        (lambda: f.coefficient([sp.Symbol("h")]), "h has dimension 1"),
        (lambda: f.l2_error(result), "the approximation has dimension 1"),
        (lambda: f.l2_error(3), "takes a result"),
        (lambda: f.l2_error(SimpleNamespace(coefficients=np.ones((2, 2)))), "one output"),
        (lambda: f([0]), "the point has dimension 1"),
        (lambda: f(np.zeros((2, 3))), "each point has dimension 3"),
        (lambda: f.l2_norm(dps=0), "at least 1"),
    ]:
        with pytest.raises(ref.InputError, match=message):
            call()
    assert f.l2_norm(dps=1) == pytest.approx(0.7, abs=0.05)


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (spectra, "MAX_WORK", "varies too quickly for so many digits"),
        (energies, "MAX_TAILS", "too many pieces for so many digits"),
        (sums, "MAX_WORK", "terms for its norm"),
        (formula, "MAX_ENTRIES", "frequencies times factors"),
    ],
)
def test_work_past_a_limit_is_refused_on_every_call(monkeypatch, module, limit, message):
    f = ref.Formula("exp(x)")
    result = fast.approximate(f, ref.Space(1, [1]), 11, 1, radius=4, rng=0)
    monkeypatch.setattr(module, limit, 5)
    for _ in range(2):
        with pytest.raises(ref.LimitError, match=message):
            f.l2_error(result)


def test_a_coefficient_that_is_zero_stays_a_tiny_ball_when_more_digits_are_refused(monkeypatch):
    monkeypatch.setattr(spectra, "MAX_WORK", 15)
    monkeypatch.setattr(formula, "MAX_INTEGRATED", 0)
    zero = ref.Formula("sinh(x - 1/2)").coefficient_ball([0])
    assert zero.contains(0) and zero.rad() < 1e-30
    with mp.workdps(15):
        assert ref.Formula("sinh(x - 1/2) + 1e-100").coefficient([0]) == 0
    with pytest.raises(ref.LimitError, match="so many digits"):  # too few digits, and not 0
        ref.Formula("x + 10^25*(sinh(x) + cosh(x) - exp(x))").coefficient_ball([0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("exp(min(x, 1e-400))", "varies too quickly"),
        ("max(x, 1e-50)", "two breaks within"),
        ("min(x, 1 - 1e-50)", "two breaks within"),
    ],
)
def test_a_very_narrow_piece_is_refused(text, cause):
    with pytest.raises(ref.LimitError, match=cause):
        ref.Formula(text).l2_norm()


@pytest.mark.parametrize("scale", ["exp(2070)", "exp(-2070)"])
def test_a_norm_too_long_to_print_is_refused(scale):
    assert ref.Formula(f"prod({scale}*(1 + xj))", d=100).l2_norm_ball() > 0
    with pytest.raises(ref.LimitError, match="scale the formula"):
        ref.Formula(f"prod({scale}*(1 + xj))", d=120).l2_norm_ball()


@pytest.mark.parametrize(
    ("text", "h"),
    [("1/(2 + cos(4*pi*x))", 1), ("abs(sin(3*pi*x))", 4), ("tanh(sin(2*pi*x))", 2)],
)
def test_a_symmetry_makes_a_coefficient_exactly_zero(text, h):
    f = ref.Formula(text)
    assert f.coefficient_ball([h]).is_zero() and len(f._sums) == 1


@pytest.mark.parametrize(
    ("text", "h", "expected"),
    [
        ("max(0, sin(2*pi*x))", 3, 0),
        ("exp(exp(2*pi*I*x))", -1, 0),
        ("sinh(x - 1/2)", 0, 0),
        ("1/(2 + cos(4*pi*x)) + 1e-60*cos(2*pi*x)", 1, "5e-61"),
        ("exp(cos(4*pi*x) + 1e-100*cos(2*pi*x))", 1, lambda: (bessel(0) + bessel(1)) / 2 / 10**100),
        ("exp(cos(4*pi*x))", 80, lambda: bessel(40)),
        ("exp(cos(2*pi*x) - 1/2 if x < 2 else 0)", 60, lambda: bessel(60) / mp.sqrt(mp.e)),
    ],
)
def test_a_tiny_coefficient_is_told_from_zero_without_precise_series(text, h, expected):
    f = ref.Formula(text)
    found = f.coefficient_ball([h])
    if expected == 0:
        assert found.contains(0) and found.rad() < 1e-250
    else:
        assert holds(found, expected() if callable(expected) else mp.mpf(expected))
    assert len(f._sums) == 1


def bessel(n):
    return mp.besseli(n, 1)


@pytest.mark.parametrize(
    ("text", "h", "vanishes"),
    [
        ("abs(sin(2*pi*x))", 1, True),
        ("abs(sin(2*pi*x))", 2, False),
        ("exp(sin(64*pi*x))", 16, True),
        ("tanh(sin(4*pi*x))", 2, False),
        ("tanh(sin(4*pi*x))", 4, True),
        ("tanh(sin(6*pi*x))", 3, False),
        ("cos(3*pi*x)", 2, False),  # it changes sign after 1/3, but is not periodic
        ("cos(4*pi*x) + max(0, x - 0.99)", 1, False),
        ("cos(4*pi*x) + max(0, 0.01 - x)", 1, False),
        ("cos(4*pi*x) + 1e-100*x", 1, False),
        ("1 if x < 1/2 else 1 + max(0, x - 0.99)", 1, False),
        ("abs(x - floor(2*x)/2 - 1/4) + max(0, x - 1)", 1, True),
    ],
)
def test_only_a_true_symmetry_makes_a_coefficient_vanish(text, h, vanishes):
    with task():
        g = substituted(ref.Formula(text)._settled, {1: X})
    assert vanishes_by_symmetry(g, h) == vanishes
