"""Formulas against closed forms, and against mpmath's quadrature."""

import gc
import math
import pickle
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import arb

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.fast.functions import kink
from medianlattice.reference.formulas import algebra

EXAMPLE = "exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)"
KINK = "prod(sqrt(15*5^(5/2)/16) * max(0, 1/5 - (xj - 1/2)^2))"
with mp.workdps(40):
    TURN = 2 * mp.pi


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(30):
        yield


def close(own, expected, digits=18):
    return abs(own - expected) <= abs(expected) * mp.mpf(10) ** -digits


def test_the_example_has_the_norm_of_its_bessel_and_bernoulli_series():
    f = ref.Formula(EXAMPLE)
    first = mp.besseli(0, 1) ** 2 + 2 * sum(h**4 * mp.besseli(h, 1) ** 2 for h in range(1, 30))
    second = (mp.mpf(31) / 30) ** 2 + 4 * 2 * (24 / TURN**4) ** 2 * mp.zeta(4)
    space = ref.Space(2, [1, "1/4"])
    assert f.smoothness == F(7, 2)
    assert close(f.norm(space), mp.sqrt(first * second))
    assert f.norm_ball(space).rel_accuracy_bits() > 60


@pytest.mark.parametrize(("alpha", "d"), [("5/4", 3), ("0.51", 2), (1, 1000)])
def test_kink(alpha, d):
    f, known, space = ref.Formula(KINK, d=d), ref.Kink(d), ref.Space(alpha, "1/j^2", d=d)
    h = [2, -3] + [0] * (d - 2)
    assert close(f.norm(space), known.norm(space, dps=25)) and close(f.l2_norm(), 1)
    assert close(f.coefficient(h), known.coefficient(h))


def test_bernoulli_product():
    f = ref.Formula("prod(1 + (xj^2*(1 - xj)^2 - 1/30)/j^2, j, 1, 4)")
    known, space = ref.BernoulliProduct(4, [1, "1/4", "1/9", "1/16"]), ref.Space("10/3", "1/j", d=4)
    assert close(f.norm(space), known.norm(space, dps=25))


@pytest.mark.parametrize(
    ("text", "g", "breaks"),
    [
        ("abs(sin(2*pi*x))", lambda x: abs(mp.sin(TURN * x)), lambda: [0.5]),
        ("1/(2 + cos(2*pi*x))", lambda x: 1 / (2 + mp.cos(TURN * x)), lambda: [0.5]),
        ("1/(1 + 4*(x - 1/2)^2)", lambda x: 1 / (1 + 4 * (x - 0.5) ** 2), lambda: [0.5]),
        (
            "min(x, 1 - x, 1/pi)",
            lambda x: min(x, 1 - x, 1 / mp.pi),
            lambda: [1 / mp.pi, 1 - 1 / mp.pi],
        ),
        ("x if x < 1/4 else (1 - x)/3", lambda x: min(x, (1 - x) / 3), lambda: [0.25]),
        (
            "Piecewise((x, x < 1/4), ((1 - x)/3, True))",
            lambda x: min(x, (1 - x) / 3),
            lambda: [0.25],
        ),
        (
            "max(x, cos(x))",
            lambda x: max(x, mp.cos(x)),
            lambda: [mp.findroot(lambda x: x - mp.cos(x), 0.7)],
        ),
        (
            "sin(4*pi*x)^3 + sin(pi*x)",
            lambda x: mp.sin(2 * TURN * x) ** 3 + mp.sin(mp.pi * x),
            lambda: [0.5],
        ),
        ("abs(x - 1/2)^31 * 4^15", lambda x: abs(x - 0.5) ** 31 * 4**15, lambda: [0.5]),
        ("x*(1 - x)*exp(x)", lambda x: x * (1 - x) * mp.exp(x), lambda: []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_variable_against_quadrature(text, g, breaks):
    f, points = ref.Formula(text), [0, *breaks(), 1]

    def integral(function):
        return mp.quad(function, points, method="gauss-legendre")

    # For α = 1, the squared norm is the squared mean plus ‖g′/2π‖₂²/γ.
    slopes = integral(lambda x: mp.diff(g, x) ** 2) / TURN**2
    assert close(f.norm(ref.Space(1, ["1/3"])), mp.sqrt(integral(g) ** 2 + 3 * slopes))
    assert close(f.l2_norm(), mp.sqrt(integral(lambda x: g(x) ** 2)))
    for h in (-2, 6):
        assert (
            abs(f.coefficient([h]) - integral(lambda x, h=h: g(x) * mp.expj(-TURN * h * x))) < 1e-20
        )
    assert close(f([F(3, 10)]), g(mp.mpf(3) / 10), 25)
    assert f(np.array([[0.3], [0.9]])) == pytest.approx([float(g(mp.mpf(x))) for x in (0.3, 0.9)])


def test_waves_in_several_variables():
    f = ref.Formula("cos(2π(x₁ + 2x₂)) + 3*sin(2000*pi*x1)")
    expected = mp.sqrt(4 * mp.mpf(2) ** 3 / 2 + 9 * mp.mpf(1000) ** 3 / 2)
    assert f.smoothness == math.inf and close(f.norm(ref.Space("3/2", [1, "1/4"])), expected)
    assert [f.coefficient(h) for h in ([1, 2], [1, -2], [1000, 0])] == [0.5, 0, -1.5j]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("cos(2*pi*x1) * x2*(1 - x2)", "its first derivative jumps at x2 = 0, so it needs α < 3/2"),
        ("max(0, sin(6*pi*x))^2", "its second derivative jumps at x1 = 0, so it needs α < 5/2"),
        ("abs(x - 1/2)^3 - 3/4*(x - 1/2)^2", "third derivative jumps at x1 = "),
        ("x*(1 - x) + 1e-200*x", "its value jumps at x1 = 0"),
        ("x1*(x1 + sin(2*pi*x2)) - x1*(1 + sin(2*pi*x2))", "first derivative jumps at x1 = 0"),
        ("cos(pi*(x1 + x2)) * cos(pi*(x1 - x2))", "no derivative jumps"),
    ],
)
def test_the_reason_names_the_first_jump_that_does_not_cancel(text, reason):
    assert reason in ref.Formula(text).reason


def test_the_norm_is_infinite_from_the_smoothness_on():
    f = ref.Formula("x*(1 - x)")
    assert f.norm(ref.Space("3/2", [1])) == mp.inf
    assert not f.norm_ball(ref.Space(2, [1])).is_finite()
    near = mp.sqrt(mp.mpf(1) / 36 + 8 / TURN**4 * mp.zeta(1 + mp.mpf(2) / 10**6))
    assert close(f.norm(ref.Space("1.499999", [1])), near)


def test_a_hidden_zero_has_norm_zero():
    assert ref.Formula("sin(x)^2 + cos(x)^2 - 1").norm(ref.Space(1, [1])) == 0


@pytest.mark.parametrize(
    "text", ["x1*(1 - x1) * exp(cos(2*pi*x2))", "abs(x1 - 1/3) * x2*cos(2*pi*x2)"]
)
def test_closed_forms_agree_with_the_enclosures(text):
    f, h = ref.Formula(text), sp.symbols("h1 h2", integer=True)
    form = f.coefficient(h)
    for values in [(0, 0), (1, -1), (-3, 2), (0, 1)]:
        exact = mp.mpmathify(form.subs(dict(zip(h, values))).evalf(30))
        assert abs(exact - f.coefficient(values)) < 1e-22


def test_a_closed_form_is_simple_or_refused():
    h = sp.Symbol("h", integer=True, positive=True)
    assert sp.simplify(ref.Formula("x*(1 - x)").coefficient([h])) == -1 / (2 * sp.pi**2 * h**2)
    with pytest.raises(ref.InputError, match="no closed form"):
        ref.Formula("1/(1 + x*(1 - x))").coefficient([h])


def test_the_true_error_is_parsevals_sum():
    f, space = ref.Formula("prod(1 + xj^2 - xj + 1/6)", d=2), ref.Space(1, [1, 1])
    known, z = ref.BernoulliProduct(2, [1, 1]), [[1, 12], [5, 7], [3, 20]]
    exact = ref.approximate(f, space, 31, z, radius=4, dps=30)
    terms = (
        abs(c - known.coefficient(h)) ** 2 - abs(known.coefficient(h)) ** 2
        for h, c in exact.coefficients.items()
    )
    expected = arb(str(mp.sqrt(known.l2_norm() ** 2 + sum(terms))))
    assert abs(f.l2_error(exact) / expected - 1) < 1e-15
    assert abs(f.l2_error(fast.approximate(f, space, 31, z=z, radius=4)) / expected - 1) < 1e-12
    assert f.l2_error(exact).rel_accuracy_bits() > 60


def test_an_error_of_rounding_alone_keeps_its_digits():
    f = ref.Formula("exp(sin(2*pi*x))")
    error = f.l2_error(fast.approximate(f, ref.Space(1, [1]), 101, 3, radius=30, rng=0))
    assert 0 < error < 1e-14 and error.rel_accuracy_bits() > 60


def test_the_true_error_of_a_surrogate():
    f, x = (
        ref.Formula("abs(x1 - 1/2) * sin(2*pi*x2)"),
        np.random.default_rng(0).random((200_000, 2)),
    )
    s = fast.surrogate(f, 2, 500, rng=0)
    assert float(f.l2_error(s)) == pytest.approx(np.sqrt(np.mean((s(x) - f(x)) ** 2)), rel=0.05)
    with pytest.raises(ref.InputError, match="periodic"):
        f.l2_error(fast.surrogate(f, 2, 500, periodic=False, rng=0))


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("1/(1 + x1*x2)", "1/(x1*x2 + 1) joins x1 and x2"),
        ("cos(2*pi*x1) * sqrt(x2)", "sqrt(x2) is singular"),
        ("1/(x - 1/3)", "1/(x1 - 1/3) is singular"),
        ("floor(2*x)", "floor(2*x1) is a function"),
        ("abs(sin(pi*x))^(3/2)", "is singular"),
    ],
)
def test_other_formulas_are_sampled_but_get_no_norm(text, part):
    f = ref.Formula(text)
    assert np.isfinite(f(np.full((3, f.d), 0.7))).all()
    with pytest.raises(ref.InputError) as refusal:
        f.norm(ref.Space(1, 1, d=f.d))
    assert part in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('pathlib').Path('ran').touch()", "cannot be read"),
        ("x1.real", "cannot be read"),
        ("(lambda: 1)()", "cannot be read"),
        ("y + 1", "y is unknown"),
        ("x0", "counted from x1"),
        ("sin x1", "bracket the argument"),
        ("1/2x1", "two things"),
        ("prod(xj)", "give the dimension"),
        ("1/0", "not finite"),
        ("9^9^9", "too large"),
        ("floor(exp(exp(30)))", "too large"),
        ("sin(1/exp(-exp(30)))", "too small"),
        ("floor(exp(9999))", "too many digits"),
        ("x1001", "1000"),
        ("x + " * 3000 + "1", "10000 characters"),
        ("sum(sum(sum(x1, k, 1, 999), i, 1, 999), j, 1, 999)", "100000 parts"),
        ("(" * 300 + "x" + ")" * 300, "cannot be read"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_text_is_refused(text, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ref.InputError) as refusal:
        ref.Formula(text)
    assert cause in str(refusal.value) and not list(tmp_path.iterdir())


def test_work_past_a_limit_is_refused(monkeypatch):
    with pytest.raises(ref.LimitError, match="128 products"):
        ref.Formula("sum(sin(2*pi*xj))^9", d=9).l2_norm()
    f = ref.Formula(KINK, d=50)
    monkeypatch.setattr(algebra, "MAX_CALLS", 1000)
    with pytest.raises(ref.LimitError, match="too slow for sympy"):
        f.l2_norm()


def test_the_limit_on_sympy_survives_a_callback_of_the_garbage_collector(monkeypatch):
    monkeypatch.setattr(algebra, "MAX_CALLS", 0)
    gc.callbacks.append(lambda *arguments: None)
    try:
        with pytest.raises(ref.LimitError, match="too slow"), algebra.limited():
            gc.collect()
            sp.expand((algebra.X + 1) ** 3)
    finally:
        gc.callbacks.pop()


def test_sympy_expressions():
    s, t, x1, x2 = sp.symbols("s t x1 x2")
    j, x, point = sp.Symbol("j", integer=True), sp.IndexedBase("x"), np.array([[0.25, 0.5]])
    assert (
        ref.Formula(x1 + 2 * x2)(point) == ref.Formula(s + 2 * t, variables=[s, t])(point) == 1.25
    )
    assert ref.Formula(s + 2 * t, variables=[t, s])(point) == 1
    assert ref.Formula(sp.Product(1 + x[j], (j, 1, 2)))(point) == 1.875
    assert close(ref.Formula(sp.Abs(t - 0.5)).l2_norm(), 1 / mp.sqrt(12))
    with pytest.raises(ref.InputError, match="order of s, t is unknown"):
        ref.Formula(s + 2 * t)


def test_a_formula_goes_to_other_processes():
    f, x = ref.Formula(KINK, d=2), np.array([[0.4, 0.7]])
    f.l2_norm()
    assert pickle.loads(pickle.dumps(f))(x) == f(x) == pytest.approx(kink(x))


def test_products_that_are_not_orthogonal():
    f = ref.Formula("(1 + cos(2*pi*x1))*cos(2*pi*x2) + cos(2*pi*x1)*(2 + 3*cos(2*pi*x2))")
    # That is cos 2πx₂ + 2 cos 2πx₁ + 4 cos 2πx₁ cos 2πx₂.
    assert close(f.norm(ref.Space(1, ["1/2", "1/3"])) ** 2, 3 / 2 + 2 * 2 + 6 * 4)
