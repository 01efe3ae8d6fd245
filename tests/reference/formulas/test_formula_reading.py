"""Text and sympy become the function that was meant, or are refused with what to write."""

import math
import pickle
import re
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

from medianlattice import reference as ref
from medianlattice.reference.formulas import reading

POINT = [0.25, 0.5, 0.875]
a, b, c = POINT


def value(f):
    return f(np.array([POINT[: f.d]]))[0]


@pytest.mark.parametrize(
    ("text", "as_read", "expected"),
    [
        ("x – 1", "x1 - 1", a - 1),
        ("x1.*x2./x3.^2", "x1*x2/x3^2", a * b / c**2),
        ("2π(x₁ + 2x₂)", "2*pi*(x1 + 2*x2)", 2 * math.pi * (a + 2 * b)),
        ("x(1 - x)", "x1*(1 - x1)", a * (1 - a)),
        ("x(1/2) + x(e)", "x1*(1/2) + x1*e", a / 2 + a * math.e),
        ("e^{-x_2} + x[1 + 2]²", "e^(-x2) + x3^2", math.exp(-b) + c**2),
        ("x⁻¹ * x**{2}", "x1^(-1)*x1^2", a),
        ("-x^2 - -x + +1", "-x1^2 - (-x1) + 1", a - a**2 + 1),
        ("-(x1 - x2)*2 - (x3 + 1)", "(-(x1 - x2))*2 - (x3 + 1)", (b - a) * 2 - c - 1),
        ("(2^x1)^x2 + 2^x1^x2", "(2^x1)^x2 + 2^(x1^x2)", (2**a) ** b + 2**a**b),
        ("x1/(x2/x3)/(2*x2)", "x1/(x2/x3)/(2*x2)", a / (b / c) / (2 * b)),
        ("1_000*x + 1e-9 + 0.125", "1000*x1 + 1e-9 + 1/8", 250.125 + 1e-9),
        ("ln(x)*Abs(-E)*sqrt(x)", "log(x1)*abs(-e)*sqrt(x1)", math.log(a) * math.e / 2),
        ("Max(x1, x2, 0) + min(x3)", "max(x1, x2, 0) + x3", b + c),
        ("prod(xj + j, j, 2, 3)", "(x2 + 2)*(x3 + 3)", (b + 2) * (c + 3)),
        ("Sum(x[k + 1], (k, 0, 1))", "x1 + x2", a + b),
        ("sum(j*x, j, 1, 2)", "1*x1 + 2*x1", 3 * a),
        ("sum(x1, j, 3, 1) + Product(x1, j, 2, 1)", "0 + 1", 1),
        ("1 + x if x < 1/2 else 0", "(1 + x1) if x1 < 1/2 else 0", 1 + a),
        (
            "2*(1 if x1 ≥ 1/2 or 0 < x2 ≤ 1/2 else 3)",
            "2*(1 if x1 >= 1/2 or (0 < x2 and x2 <= 1/2) else 3)",
            2,
        ),
        ("1 if (x1 > 0) & (x2 > 1) else 2", "1 if x1 > 0 and x2 > 1 else 2", 2),
        ("1 if (x1 > 0) | (x2 > 1) and True else 2", "1 if (x1 > 0 or x2 > 1) and True else 2", 1),
        ("1 if x > 1 else 2 if x > 0 else 3", "Piecewise((1, x1 > 1), (2, x1 > 0), (3, True))", 2),
        ("Piecewise((1, True), (2, True))", "Piecewise((1, True), (2, True))", 1),
        ("Piecewise((1, x > 1), (2, x > 0))", "Piecewise((1, x1 > 1), (2, x1 > 0))", 2),
        ("sum(1/(j - 1) if j > 1 else x, j, 1, 2)", None, a + 1),
        ("Piecewise((1, x > 0))", "Piecewise((1, x1 > 0))", 1),
        ("sum(x, j, 10^6, 10^6)", "x1", a),
        (f"(0.{'3' * 40} - 1/3)*3e40", None, -1),
        ("I^2*x", "I^2*x1", -a),
    ],
)
def test_text_is_read_as_meant_and_shown_so_that_it_reads_back(text, as_read, expected):
    f = ref.Formula(text)
    assert value(f) == pytest.approx(expected) == value(ref.Formula(str(f)))
    assert as_read is None or str(f) == as_read


def test_dimensions_and_names():
    assert [ref.Formula(text).d for text in ("1", "x", "x3")] == [1, 1, 3]
    assert str(ref.Formula("sum(xj/d)", d=2)) == "x1/2 + x2/2"
    assert str(ref.Formula("max(x, 1)*x", d=2)) == "max(x1, 1)*x1"
    assert str(ref.Formula("sum(x) + max(x)", d=1)) == "x1 + x1"
    f = ref.Formula("y*x(t - y)", variables=["t", "x", "y"])
    assert (str(f), f.d, repr(f)) == ("x3*x2*(x1 - x3)", 3, "Formula('y*x(t - y)', d=3)")
    assert f.variables == list(sp.symbols("x1:4")) and ref.Formula("t", 2, ["t"]).d == 2
    assert ref.Formula("t", variables=["t", "x"]).d == 2
    assert str(ref.Formula("x(t)", variables=["t", "x"])) == "x2*x1"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("np.sin(2*np.pi*x[0])*x[1]", b),
        ("lambda x: np.arcsin(x[:, 1]) + np.maximum(x[..., 0], 0)", math.asin(b) + a),
        ("np.prod(1 + x, axis=1)", (1 + a) * (1 + b) * (1 + c)),
        ("np.exp(2j*np.pi*x[0])", 1j),
        ("math.fabs(x) + 1", a + 1),
        ("@(x) x(:,1).*x(:, 2).^2;", a * b**2),
        ("sin(2*pi*x(1))*x(2)", b),
        ("sum(x(j)*x(d - j + 1))", 2 * a * c + b * b),
        (r"\sin(2\pi x_1)", 1),
        (r"$\frac{x_{1}}{1 + e^{-x_2}} \cdot \sqrt{x^2_3}$", a / (1 + math.exp(-b)) * c),
        (r"\left|x - \frac12\right| + \lfloor 4x \rfloor + \max\{x, 1\}", 2.25),
        (r"\cos^2\left(\pi x\right)", 0.5),
        (r"1/\frac{x_1}{x_2}", b / a),
        ("f[x_] := Sin[2 Pi x] + ArcTan[Abs[x]]", 1 + math.atan(a)),
        ("Exp[x[[1]]] x[2]", math.exp(a) * b),
        ("Sqrt(x[[d - 1]]*2)*Pi", math.pi),
        ("|x - 1/2|", 0.25),
        ("2|x1 - |x2 - 1|| + |x3|", 0.5 + c),
        ("sin^2(x) + cos³((x))", math.sin(a) ** 2 + math.cos(a) ** 3),
        ("x^2_1 + x^3_2", a**2 + b**3),
        ("0,5*x", a / 2),
        ("f(x) = √x + √(x)", 1),
        ("x1x2", a * b),
    ],
)
def test_other_spellings_are_refused_with_one_that_means_the_same(text, expected):
    with pytest.raises(ref.InputError, match="cannot be read") as refusal:
        ref.Formula(text, d=3)
    ours = re.search(r"write (.*?)(\. For|$)", str(refusal.value))[1]
    assert value(ref.Formula(ours, d=3)) == pytest.approx(expected)


REFUSED = {
    "__import__('pathlib').Path('ran').touch()": "cannot be read",
    "x1.real": "write one such as",
    "(lambda: 1)()": "cannot be read",
    "y + 1": "y is unknown. The variables are x1",
    "np.sinc(x)": "sinc is unknown",
    "xj": "xj is unknown",
    "x0": "counted from x1",
    "x[x1]": "must be a whole number",
    "x()": "write one such as",
    "sqrt(x if 1 > 2 else -1)": "outside its real domain",
    "x[1/2]": "must be a whole number",
    "x + x2": "x beside other variables",
    "sin x1": "bracket the argument",
    r"\sin x": "bracket the argument",
    "1/2x1": "two things",
    "x^-2_1": "index before its exponent",
    "x^2₁": "cannot be read",
    "({x - 1/4} - 1/2)^2": "(u - floor(u))",
    "{x}": "braces",
    "2*{x}": "braces",
    "d": "uses the dimension",
    "prod(xj)": "give the dimension",
    "prod(1, j, 1, 1/2)": "must be a whole number",
    "Sum(x, j, 3, 1)": "put the smaller limit first",
    "sin(1, 2)": "takes one argument",
    "max()": "is empty",
    "Piecewise()": "is empty",
    "Piecewise(1)": "write Piecewise((value",
    "Piecewise((1, x < 1, 2))": "write Piecewise((value",
    "1 if x else 0": "a condition compares",
    "1 if 0 < x == 1 else 0": "a condition compares",
    "True": "cannot be read",
    "(x < 1/2)*x": "write (1 if x < 1/2 else 0)",
    "np.where(x < 1/2, x, 0)": "write cases as in",
    "Piecewise[{{x, x < 1/2}}]": "write cases as in",
    "mod(x, 1)": "u - floor(u)",
    r"\prod_{j=1}^3 x_j": "prod(xj, j, 1, 10)",
    "log(x, 2)": "log(u)/log(b)",
    "np.sin(x[1000])": "cannot be read",
    "1/0": "1/0 is not finite",
    "x + log(sin(pi))": "log(sin(pi)) is not finite",
    "tan(pi/2)": "not finite",
    "Piecewise((1, 1 > 2))": "no branch to take",
    "sqrt(min(I, 0))": "min(I, 0) needs real arguments",
    "1/(I if 1 <= I else 1)": "1 <= I needs real arguments",
    "floor(I)": "needs real arguments",
    "sign(atan(1/2) + atan(1/3) - pi/4)": "its side could not be proved",
    "floor(tanh(10^5))": "its side could not be proved",
    "sin(10^9999*10^9999)": "loses more than",
}
PAST_A_LIMIT = {
    "9^9^9": "too large",
    "x^10001": "too large",
    "x^-10001": "too large",
    "1024^-10000": "too large",
    "1e2999^9*1e2999^9*2": "too large",
    "floor(exp(exp(30)))": "too large",
    "I*exp(10001)": "too large",
    "exp(-10001)": "too small",
    "exp(-10^30)": "too small",
    "(-1024)^10000": "too large",
    "max(1, " * 100 + "x" + ")" * 100: "100 levels",
    "floor(10^15^e - tanh(1))": "too many digits",
    "floor(-exp(9999))": "too many digits",
    "x1001": "1000",
    "x + " * 2500 + "1": "10000 characters",
    "sum(x1, j, 1, 10^9)": "100000 parts",
    "sin(" * 100 + "x" + ")" * 100: "100 levels",
    "-" * 900 + "x": "nested too deeply",
}


@pytest.mark.parametrize("text", REFUSED | PAST_A_LIMIT, ids=lambda text: text[:30])
def test_bad_text_is_refused(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ref.LimitError if text in PAST_A_LIMIT else ref.InputError) as refusal:
        ref.Formula(text)
    assert (REFUSED | PAST_A_LIMIT)[text] in str(refusal.value) and not list(tmp_path.iterdir())


def test_what_is_just_within_a_limit_is_read(monkeypatch):
    for text in (
        "x^10000",
        "1023^10000",
        "exp(-9999) + exp(9999)",
        "x1000",
        " " * 9999 + "x",
        "sin(" * 99 + "x" + ")" * 99,
    ):
        assert ref.Formula(text).d in (1, 1000)
    monkeypatch.setattr(reading, "MAX_PARTS", 13)
    assert value(ref.Formula("sum(x, j, 1, 10)")) == 10 * a
    for expression in ("sum(x, j, 1, 11)", sp.Sum(t, (j, 1, 11))):
        with pytest.raises(ref.LimitError, match="13 parts"):
            ref.Formula(expression)


def test_a_long_formula_is_quoted_by_its_start():
    with pytest.raises(ref.InputError, match=r"^the formula '(x \+ ){19}x \+…' cannot be read"):
        ref.Formula("x  + " * 30 + "?")
    with pytest.raises(ref.InputError, match=r"^the formula '(x \+ ){19}x \+\?' cannot be read"):
        ref.Formula("x  + " * 19 + "x +?")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("prod(1 + sin(2*pi*x))", {"d": 2}, "write x1, or xj"),
        ("sum(x.^2, j, 1, d)", {"d": 3}, "write x1, or xj"),
        ("max(x)", {"d": 2}, r"write x1, or max\(x1, x2"),
        ("sin(xy)", {"variables": ["x", "y"]}, "xy is unknown. The variables are x, y"),
        ("x", {"variables": ["s", "t"]}, "x is unknown"),
        ("x(2)", {"variables": ["x", "y"]}, "two things"),
        ("np.sin(x[0])", {"variables": ["s"]}, "write one such as"),
        ("s", {"variables": ["s", "s"]}, "must all differ"),
        ("s", {"variables": ["s", "t"], "d": 1}, "2 variables, but d is 1"),
        ("x3", {"d": 2}, "3 variables, but d is 2"),
        ("1", {"d": 0}, "at least 1"),
        (3, {}, "text or a sympy expression"),
    ],
)
def test_text_that_does_not_fit_its_variables_is_refused(text, options, cause):
    with pytest.raises(ref.InputError, match=cause):
        ref.Formula(text, **options)


s, t, x1, x2 = sp.symbols("s t x1 x2")
i, j, x = *sp.symbols("i j", integer=True), sp.IndexedBase("x")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (x1 + 2 * x2 / 3, a + 2 * b / 3),
        (sp.Symbol("x_2") - sp.Float("0.1") * sp.pi, b - math.pi / 10),
        (sp.Product(1 + x[j], (j, 1, 2)), (1 + a) * (1 + b)),
        (sp.Sum(x[i + 1] * j, (i, 0, j), (j, 0, 1)), a + b),
        (sp.Sum(t**j / sp.factorial(j), (j, 0, 2)) + sp.Sum(t, (j, 2, 1)), 1 + a + a * a / 2),
        (sp.Heaviside(t - 0.25) + 2 * sp.Heaviside(t) + 4 * sp.Heaviside(-t), 2.5),
        (sp.ceiling(t) + sp.frac(-t) + sp.Mod(7 * t, sp.S(3) / 2), 2),
        (sp.Piecewise((1, sp.Ne(t, 0.25)), (2, sp.Eq(t, 0.25) & (t > 0)), (3, True)), 2),
        (sp.Piecewise((1, sp.Not((t < 1) & (t > 0.25), evaluate=False)), (2, True)), 1),
        (sp.Max(t, 0.5) * sp.E**t * sp.I, 0.5j * math.exp(a)),
        (sp.CRootOf(s**5 - 3 * s + 1, 1) * t, 0.3347341419433527 * a),
        (sp.CRootOf(s**3 - s - 1, 0), 1.324717957244746),
        (sp.CRootOf(s**2 - 2, 0), -math.sqrt(2)),
    ],
    ids=str,
)
def test_sympy_expressions_have_values_and_norms(expression, expected):
    f = ref.Formula(expression)
    for g in (f, ref.Formula(f.expression), pickle.loads(pickle.dumps(f))):
        assert value(g) == pytest.approx(expected) and g.coefficient_ball([0] * f.d).is_finite()


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (sp.besselj(1, t) * sp.sec(t), mp.besselj(1, a) * mp.sec(a)),
        (sp.EulerGamma * t, mp.euler * a),
        (sp.floor(sp.gamma(sp.S(1) / 3), evaluate=False) * t, 2 * a),
        (sp.hankel1(0, t + sp.I), mp.hankel1(0, a + 1j)),
    ],
    ids=str,
)
def test_other_functions_of_sympy_are_only_sampled(expression, expected):
    f = ref.Formula(expression)
    for own in (value(f), f([a]), value(ref.Formula(f.expression))):
        assert complex(own) == pytest.approx(complex(expected))
    with pytest.raises(ref.InputError, match="is a function that we cannot enclose"):
        f.l2_norm()


def test_a_root_of_a_polynomial_has_any_precision():
    with mp.workdps(200):
        root = ref.Formula(sp.CRootOf(s**5 - 3 * s + 1, 1))([0])
        assert abs(root**5 - 3 * root + 1) < mp.mpf(10) ** -195


def test_sympys_exact_tables_are_used_for_modest_arguments():
    def has_a_norm(n):
        with suppress(ref.InputError):
            return ref.Formula(sp.Sum(sp.legendre(2, j, evaluate=False), (j, n, n))).l2_norm() > 0

    assert [has_a_norm(n) for n in (1000, 1001, -1001)] == [True, None, None]


def test_the_order_of_symbols():
    assert str(ref.Formula((-1) ** t + (-sp.S.Half) ** t)) == "(-1)^x1 + (-1/2)^x1"
    assert value(ref.Formula(s + 2 * t, variables=[t, s])) == b + 2 * a
    assert repr(ref.Formula(-sp.S(2) / 3 * s / t, variables=[s, t])) == "Formula('-2/3*x1/x2', d=2)"
    assert mp.isnan(ref.Formula(sp.gamma(t))([0]))
    for expression, options, cause in [
        (s + 2 * t, {}, "order of s, t is unknown"),
        (s + x1, {}, "order of s, x1 is unknown"),
        (s + t, {"variables": [s]}, "has t, which is not among"),
        (sp.Sum(sp.cos(j * t), (j, 4, 1)), {}, "put the smaller limit first"),
        (sp.Function("g")(t), {}, "cannot be computed"),
        (sp.Integral(t, t), {}, "cannot be computed"),
        (sp.Piecewise((1, sp.Xor(t < 1, t > 0)), (0, True)), {}, "cannot be computed"),
        (t * sp.zoo, {}, "not finite"),
        (t - sp.oo, {}, "not finite"),
        (sp.Sum(t, (j, 1, sp.floor(sp.gamma(sp.S(1) / 3), evaluate=False))), {}, "whole number"),
        (sp.Integer(2) ** 200_000, {}, "too large"),
    ]:
        with pytest.raises(ref.InputError, match=cause):
            ref.Formula(expression, **options)
    for points in (np.array([[a]]), [a]):
        with pytest.raises(ref.InputError, match="cannot be computed"):
            ref.Formula(sp.mathieus(t, 2, 1))(points)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sqrt(2)*sin(2*pi*x1) + e*x2/3", sp.sqrt(2) * sp.sin(2 * sp.pi * x1) + sp.E * x2 / 3),
        ("x + x + exp(1/2)*x^2/x", 2 * x1 + sp.exp(sp.S.Half) * x1),
        (
            "x*log(2) + sin(x + 1 + pi/7) + x^log(3)",
            x1 * sp.log(2) + sp.sin(x1 + 1 + sp.pi / 7) + x1 ** sp.log(3),
        ),
        ("x if x < 1 and 1 < 2 else 0", sp.Piecewise((x1, x1 < 1), (0, True))),
        ("x if x < 1 and 2 < 1 else 3", 3),
    ],
)
def test_the_expression_is_sympys_own(text, expected):
    assert ref.Formula(text).expression == expected


@pytest.mark.parametrize(
    "text",
    [
        "1200 + sqrt(tan(pi/7 - 12116)^2)",
        "1000*sin(acos(1 - pi/10^7))",
        "sqrt(tan(x - x + pi/7 - 12116)^2)",
        "sqrt(x*tan(pi/7 - 12116)^2)",
    ],
)
def test_sympy_does_not_guess_at_the_expression(text):
    f = ref.Formula(text)
    with mp.workdps(30):
        assert sp.lambdify(x1, f.expression, "mpmath")(mp.mpf(a)) == pytest.approx(value(f))


def test_an_expression_that_orders_complex_numbers_is_refused():
    with pytest.raises(ref.InputError, match="needs real arguments"):
        _ = ref.Formula("1 if x > (I if x > 0 else 1) else 0").expression


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        (1 / sp.factorial(j), F(1, 2)),
        (sp.sin(sp.pi / (3 * j)), F(1, 2)),
    ],
)
def test_sympy_weights_stay_exact(weight, expected):
    assert ref.Space(1, weight, d=2).gamma[1] == expected


@pytest.mark.parametrize("weight", [sp.I / j, 1 / (j - 1), sp.besselj(0, j)], ids=str)
def test_sympy_weights_without_a_real_enclosure_are_refused(weight):
    with pytest.raises(ref.InputError, match="no real value that we can enclose"):
        ref.Space(1, weight, d=2)


def test_text_needs_no_sympy():
    script = "import sys; from medianlattice.reference import Formula as F; F('abs(x)').l2_norm()"
    check = "; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script + check]).returncode == 0
