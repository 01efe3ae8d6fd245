"""The algebra proves true identities, and nothing that is only nearly true."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import acb, arb

from medianlattice.reference.formulas import identities, reading, values, work
from medianlattice.reference.formulas.trees import (
    Node,
    X,
    add,
    at,
    mul,
    number,
    rebuilt,
    substituted,
    subtract,
)


@pytest.fixture(autouse=True)
def in_a_task():
    with work.task():
        yield


def folded(node):
    return rebuilt(node, [folded(arg) for arg in node.args]) if node.args else node


def tree(text):
    """With nothing resolved but its rationals."""
    return folded(substituted(reading.from_text(text, None, []), {1: X}))


TRUE = [
    "sin(x)^2 + cos(x)^2 = 1",
    "tan(x + pi) = sin(x)/cos(x)",
    "tanh(x)*(exp(2*x) + 1) = exp(2*x) - 1",
    "sinh(x) + cosh(x) = e^x",
    "1/(2 + 2*x) + 1/(1 - x) = (3 + x)/(2 - 2*x^2)",
    "(1 + x)^10 = (1 + 2*x + x^2)^5",
    "cos(pi*(x + 1))^999 = -cos(pi*x)^999",
    "(2*x)^20/x^19 = 2^20*x",
    "sqrt(1 + x)^3 = (1 + x)*sqrt(x + 1)",
    "exp(2*log(1 + x)) = (1 + x)^2",
    "exp((1 + x)^9) = exp(x*(1 + x)^8)*exp((1 + x)^8)",
    "6^x = 2^x*3^x",
    "erf(1 - x) = -erf(x - 1)",
    "erf(1/2 - x) = -erf(x - 1/2)",
    "(-1)^x = exp(I*pi*x)",
    "exp(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)) = 1",
    "log(exp(2*pi*I/3) + exp(-2*pi*I/3)) = I*pi",
    "log((exp(2*pi*I/3) + exp(-2*pi*I/3))/2) = I*pi - log(2)",
    "erf(sin(pi)) = 0",
    "sin(pi)^20 + sqrt(sin(pi)) + sin(pi)^pi = 0",
    "sin(asin(x/2)) + cos(acos(x/3)) + tan(atan(x)) = 11*x/6",
    "log(12/5) = 2*log(2) + log(3) - log(5)",
    "log(-2*e*pi^2) = log(2) + 1 + 2*log(pi) + I*pi",
    "log(exp(7*I)) = 7*I - 2*pi*I",
    "log(sqrt(1 + pi)*log(3)) = log(1 + pi)/2 + log(log(3))",
    "log(I*exp(3*I)) = 3*I - 3*pi*I/2",
    "log(-1 - I) = log(2)/2 - 3*pi*I/4",
    "log(cos(pi/3)) = -log(2)",
    "log(2^1100 + 1) = 2*log(sqrt(2^1100 + 1))",
    "sqrt(8*pi)*sqrt(pi/e) = 2*sqrt(2)*pi*exp(-1/2)",
    "sqrt(-4) + (-8)^(1/3) = 2*I + 1 + sqrt(3)*I",
    "sqrt(3 + 2*sqrt(2)) = 1 + sqrt(2)",
    "erf(sqrt(3 + 2*sqrt(2))) = erf(1 + sqrt(2))",
    "x*pi*cos(pi/5) = x*pi*(1 + sqrt(5))/4",
    "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) = 1/2",
    "sqrt(1/(1 + sqrt(2))) = sqrt(sqrt(2) - 1)",
    "asin(1/2) + acos(-1/sqrt(2)) + atan(sqrt(3)) = pi/6 + 3*pi/4 + pi/3",
]
FALSE = [
    "log(exp(7*I)) = 7*I",
    "log(exp(7*I*x)) = 7*I*x",
    "log(-x) = log(x) + I*pi",
    "sqrt(x^2) = x",
    "sqrt((1 - pi)^2) = 1 - pi",
    "sqrt(-2)*sqrt(-3) = sqrt(6)",
    "sqrt(3 - 2*sqrt(2)) = 1 - sqrt(2)",
    "exp(log(2)^2) = 2",
    "exp(pi*log(2)) = 2",
    "exp(I*pi^2) = -1",
    "erf(x) = log(x)",
    "erf(x)^2 = erf(x)",
    "abs(x) = sign(x)",
    "tanh(500) = 1",
    "sqrt(10^100 + 1) = 10^50",
    "sqrt(10^100 + 1) = 10^50 + 1/(2*10^50)",
    "sqrt(2 + 1e-200) = sqrt(2)",
    "(1 + 1e-90)^(1/7) = 1 + 1e-90/7",
    "sqrt(2 + exp(-500)) = sqrt(2)",
    "sqrt(2 + sqrt(4 + pi/10^200)) = 2",
    "erf(pi + 1e-200) = erf(pi)",
    "sin(acos(1 - pi/10^200)) = 0",
    "sqrt(1 + 1e-2000)^(1/97) = 1",
    "sin(pi)^(x - 1) = 0",
    "1/sin(pi) = 0",
    "sin(pi)^(-1/2) = 0",
    "sin(pi)^0 = 0",
]


def difference(identity):
    return subtract(*(tree(side) for side in identity.split(" = ")))


@pytest.mark.parametrize("identity", TRUE)
def test_true_identities_are_proved_but_not_with_a_tiny_error(identity):
    assert identities.proved_zero(difference(identity))
    assert not identities.proved_zero(add(difference(identity), number(F(1, 10**300))))


@pytest.mark.parametrize("identity", FALSE)
def test_false_identities_are_not_proved(identity):
    assert not identities.proved_zero(difference(identity))


@pytest.mark.parametrize(
    "identity", [i for i in TRUE + FALSE[:-4] if "999" not in i and "-2*pi*I/3" not in i]
)
def test_multiplying_out_keeps_the_value(identity):
    point = {0: acb(0.625)}
    for node in map(tree, identity.split(" = ")):
        own = values.value(identities.multiplied_out(node), point)
        assert own.overlaps(values.value(node, point)) and own.rad() < 1e-5 * (1 + abs(own))


@pytest.mark.parametrize(
    ("text", "g"),
    [
        ("x^5*(1 - x)^2*(2 + x)^0*pi", lambda x: x**5 * (1 - x) ** 2 * mp.pi),
        ("exp(sin(3*x)) + log(2 + x^2)", lambda x: mp.exp(mp.sin(3 * x)) + mp.log(2 + x**2)),
        ("erf(2*x)/(1 + x)^2", lambda x: mp.erf(2 * x) / (1 + x) ** 2),
        ("(1 + x)^(1/3) + (2 + x)^x + x^pi", lambda x: mp.cbrt(1 + x) + (2 + x) ** x + x**mp.pi),
        ("asin(x) + atan(x)*tanh(x)", lambda x: mp.asin(x) + mp.atan(x) * mp.tanh(x)),
    ],
)
def test_exact_taylor_coefficients(text, g):
    with mp.workdps(50):
        for n, expected in enumerate(mp.taylor(g, mp.mpf(1) / 4, 3)):
            exact = Node("coefficient", data=(tree(text), number(F(1, 4)), n))
            assert abs(values.value(identities.multiplied_out(exact), {}) - arb(expected)) < 1e-40


@pytest.mark.parametrize(
    ("u", "true", "false"),
    [
        (
            "x - cos(x)",
            ["x^2 = cos(x)^2", "exp(x) = exp(cos(x))", "sin(x)^2 = 1 - x^2", "1/x = 1/cos(x)"],
            ["x = sin(x)", "x^2 = cos(x)", "x = cos(x) + 1e-300", "x*cos(x) = 0", "x = -cos(x)"],
        ),
        ("3*x^3 + x - 2", ["9*x^6 = (2 - x)^2", "2/x = 3*x^2 + 1"], ["x^3 = 2 - x", "x^4 = 0"]),
        ("1/(1 + x) - x^2", ["x^2 + x^3 = 1", "x^4*(1 + x)^2 = 1"], ["x^2 = 1 + x"]),
        ("sqrt(1 + x) - 1 - x^4", ["sqrt(1 + x)^3 = (1 + x^4)^3"], ["x = x^4"]),
    ],
)
def test_what_follows_at_a_zero(u, true, false):
    zero = Node("zero", data=(tree(u), F(72, 100), F(77, 100)))
    assert values.value(at(zero.data[0], zero), {}).contains(0)
    proved = {i: identities.proved_zero(at(difference(i), zero)) for i in true + false}
    assert proved == {identity: identity in true for identity in proved}


@pytest.mark.parametrize(
    ("text", "degree", "height"),
    [
        ("3/1000", 1, 10),
        ("700*I + 700/3", 2, 12),
        ("5*2^(1/3) + 2^(1/2) - 1", 6, 3 + 1),
        ("exp(I*pi/5)*3^(1/2) + 1", 10, 2 + 1),
        ("1/sqrt(1 + sqrt(2))", 4, 1 + (2 + 1) / 2),
        ("sqrt(100 + 7^(1/3)) - 1", 6, 2 + (7 + 1) / 2),
    ],
)
def test_the_gap_is_liouvilles(text, degree, height):
    algebra = identities.Algebra()
    assert algebra.gap_bits(algebra.form(tree(text))) == degree * height


@pytest.mark.parametrize(
    ("u", "low"), [("(sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))*x^2 + x - 1/2", 0.4), ("x^2 + 9*x", -0.1)]
)
def test_no_division_by_a_leading_term_or_an_atom_that_is_zero(u, low):
    zero, algebra = Node("zero", data=(tree(u), F(low), F(low + 0.2))), identities.Algebra()
    p, [[(atom, _)]] = algebra.form(at(tree("x^3 + 1"), zero)), algebra.form(zero)
    for relation in (algebra.relations[zero], {}):
        assert algebra.remainder(p, relation, atom) == p


def test_close_algebraic_numbers_are_told_apart():
    """Convergents of √2 come as near as their heights allow."""
    p, q = 1, 1
    for n in range(400):
        p, q = p + 2 * q, p + q
        if n % 20 == 0:
            root = tree("sqrt(2)")
            assert not identities.proved_zero(subtract(mul(number(q), root), number(p)))
            assert not identities.proved_zero(subtract(root, number(F(p, q))))
