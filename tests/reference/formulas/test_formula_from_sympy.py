"""Every argument of a sympy expression counts, and different symbols stay different."""

from itertools import product

import numpy as np
import pytest
import sympy as sp

from medianlattice import reference as ref
from medianlattice.reference.formulas import foreign, from_sympy

x, POINT = sp.Symbol("x1"), sp.Rational(3, 10)
ARGUMENTS = [x + sp.Rational(1, 7), 2 + sp.cos(x), 3 * x + 4]
ENCLOSED = [kind for kind in (*from_sympy._OPS, *from_sympy._DEFINED) if issubclass(kind, sp.Expr)]
SAMPLED = [
    sp.atan2,
    sp.besselj,
    sp.LambertW,
    sp.beta,
    sp.sinc,
    sp.uppergamma,
    sp.zeta,
    sp.elliptic_e,
]


def calls(kind):
    """Return what sympy builds from one to three arguments, evaluated and not."""
    built = []
    for count, turn, evaluate in product((1, 2, 3), (0, 1), (True, False)):
        try:
            built.append(kind(*(ARGUMENTS[turn:] + ARGUMENTS)[:count], evaluate=evaluate))
        except TypeError:  # it takes another number of arguments
            continue
    return built


@pytest.mark.parametrize("kind", ENCLOSED + SAMPLED, ids=lambda kind: kind.__name__)
def test_every_argument_of_every_function_counts(kind):
    assert calls(kind)
    for expression in calls(kind):
        expected = complex(expression.subs(x, POINT).evalf(20))
        f = ref.Formula(expression)
        assert complex(f([POINT])) == pytest.approx(expected, rel=1e-12)
        if expected.imag == 0:
            assert f(np.array([[0.3]]))[0] == pytest.approx(expected, rel=1e-12)


def test_the_base_of_a_logarithm_is_in_the_norm():
    expression = sp.sympify("log(2 + cos(2*pi*x1), 2)", evaluate=False)
    # log(2 + cos t) has the mean −log(2q) and the coefficients −(−q)^|h|/|h|, for q = 2 − √3.
    q = 2 - 3**0.5
    square = np.log(2 * q) ** 2 + 2 * sum(h**2 * q ** (2 * h) for h in range(1, 40))
    norm = ref.Formula(expression).norm(ref.Space(2, [1]))
    assert float(norm) == pytest.approx(square**0.5 / np.log(2), rel=1e-13)


@pytest.mark.parametrize("kind", [sp.sin, sp.log, sp.Pow, sp.Abs])
def test_a_node_with_a_spare_argument_is_refused(kind):
    node = kind(*ARGUMENTS[: 1 + (kind is sp.Pow)], evaluate=False)
    with pytest.raises(ref.InputError, match="has 3 arguments"):
        from_sympy._operation(node, [ref.Formula("x")._written] * 3)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (sp.Symbol("x_1"), "x1 and x_1 would both stand for x1"),
        (sp.Symbol("x01"), "would both stand for x1"),
        (sp.IndexedBase("x")[1], "would both stand for x1"),
        (sp.Symbol("x1", real=True), "two different symbols named x1"),
    ],
)
def test_different_symbols_do_not_become_one_variable(other, message):
    with pytest.raises(ref.InputError, match=message):
        ref.Formula(x - 2 * other)


def test_such_symbols_can_be_listed():
    other = sp.Symbol("x_1")
    assert str(ref.Formula(x - 2 * other, variables=[x, other])) == "x1 - 2*x2"


def test_a_weight_has_one_symbol():
    with pytest.raises(ref.InputError, match="several symbols"):
        ref.Space(1, 1 / (sp.Symbol("i") + sp.Symbol("j")), d=2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("floor(3*sinc(x1))", 2),
        ("sign(KroneckerDelta(x1, 1/2))", 0),
        ("Max(0, SingularityFunction(x1, 1/10, 1))", 0.2),
        ("Max(0, besselj(0, x1) - 1)", 0),
        ("Piecewise((1, gamma(x1) > 2), (2, True))", 1),
        ("Abs(LambertW(x1*exp(x1)))", 0.3),
    ],
)
def test_a_function_of_sympys_inside_a_switch(text, expected):
    f = ref.Formula(sp.sympify(text))
    assert f(np.array([[0.3]]))[0] == pytest.approx(expected)
    assert complex(f([POINT])) == pytest.approx(expected)
    with pytest.raises(ref.InputError, match="cannot enclose"):
        f.l2_norm()


def test_a_function_that_no_library_has_is_refused_by_name():
    f = ref.Formula(sp.Max(0, sp.mathieus(x, 2, 1), evaluate=False))
    for points in ([0.7], np.array([[0.7]])):
        with pytest.raises(ref.InputError, match="mathieus cannot be computed"):
            f(points)


def test_cancellation_under_a_function_of_sympys():
    f = ref.Formula(sp.sympify("sinc((x1 + 10**60) - 10**60)", evaluate=False))
    assert f(np.array([[0.3]]))[0] == pytest.approx(np.sin(0.3) / 0.3)


def test_an_argument_that_sympys_translation_drops_still_counts():
    f = ref.Formula(sp.euler(2, x, evaluate=False))  # the polynomial x² − x
    assert f(np.array([[0.3]]))[0] == pytest.approx(-0.21) == complex(f([POINT]))


def test_scipys_values_are_kept_if_sympy_confirms_them(monkeypatch):
    monkeypatch.setattr(foreign.Foreign, "guess", None)
    points = np.array([[0.3], [0.6]])
    f = ref.Formula(-(10**12) * sp.sinc(x) - sp.gamma(30 * x - 7))
    assert np.isfinite(f(points)).all()


def test_a_complex_value_of_sympys_is_kept_where_scipy_has_none():
    f = ref.Formula(sp.besselj(sp.Rational(1, 3), x - 1))
    expected = complex(sp.besselj(sp.Rational(1, 3), POINT - 1).evalf())
    assert expected.imag and f(np.array([[0.3]]))[0] == pytest.approx(expected)
