"""The pieces of a formula, its first jump, and the formulas that have neither."""

import math
import sys
from fractions import Fraction as F

import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.reference.formulas import pieces, products, shapes, signs, terms, work
from medianlattice.reference.formulas.trees import ZERO, add, number
from medianlattice.verify.certificates import cheapest

BUMP = "x*(1 - x)"
SMOOTHNESS = {
    math.inf: [
        "3",
        "cos(pi*(x1 + x2)) * cos(pi*(x1 - x2))",
        "exp(sin(2*pi*x))*log(2 + cos(2*pi*x))*erf(sin(4*pi*x))",
        "cos(pi*x)^100",
        "floor(x) + sin(2*pi*x)",
        "abs(1 + sin(2*pi*x + 1))",
        "abs(sin(2*pi*x)^2 + cos(2*pi*x) + 1)",
        "max(sin(2*pi*x), 1)",
        "max(sin(x)^2, 1 - cos(x)^2) + cos(x)^2",
        "abs(x1 - 1/2)*abs(x2 - 1/2) - abs((x1 - 1/2)*(x2 - 1/2))",
        "(1 if x < 1/3 else 0) + (1 if 3*x >= 1 else 0)",
        "x1*(sin(x2)^2 + cos(x2)^2) - x1",
        "2*abs(x - cos(x)) - abs(2*x - 2*cos(x))",
        "sqrt((2 + exp(2*pi*I*x))^2)",
    ],
    F(3, 2): [
        "sin(pi*x)^2*x*(1-x) + 1e-200*x*(1-x)",
        "x1*(x1 + sin(2*pi*x2)) - x1*(1 + sin(2*pi*x2))",
        "x1*sin(2*pi*x2)^2 + x1*cos(2*pi*x2)^2 - x1^2",
        "x1*sin(2*pi*x2) if x1 < 1/2 else (1 - x1)*sin(2*pi*x2)",
        "abs(x1 - 1/2)*(sin(2*pi*x2) - sin(2*pi*x3))",
        "abs(x1 - 1/2)*max(0, sin(2*pi*x2) - 0.99)^4*max(0, -sin(2*pi*x3))^4",
        "x*sign(x - 1/2) - sign(x - 1/2)/2",
        "sign(sin(2*pi*x))*sin(2*pi*x)",
        f"sign(x)*{BUMP}",
        "x*sin(32*pi*x)",
        f"{BUMP}*sqrt(x + I)",
        "max(0, x - 1/2)*sqrt(x)*(1 - x)",
        "x^(2*sin(pi/6))*(1 - x)",
        f"sqrt(I*sign(x - 1/2))*I*sign(x - 1/2)*(x - 1/2)*{BUMP}",
        "abs(log(x - 1/2) + 1)*(1 - x)*(x - 3/4) if x > 3/4 else 0",
        "abs(log(1/2 - x) + 1)*x*(x - 1/4) if x < 1/4 else 0",
        "abs(3*x - floor(3*x) - 1/2)",
        "(x + 1/4 - floor(x + 1/4) - 1/2)^2",
        "abs(sin(8*pi*x) + sin(6*pi*x))",
        f"exp(max(x, cos(x)))*sin(abs(x - cos(x)))*{BUMP}",
        f"(abs(x - cos(x)) + sign(2*x - 2*cos(x))*(x - cos(x)))*{BUMP}",
        f"max(sqrt(1 + x), 1 + x^2)^2*{BUMP}",
        f"abs(x^3 + 3*x^2 - x/2 - 3/2)*sign(x^2 - 1/2)*{BUMP}",
        f"sign(x^3 - 1/2)*(x - 0.5^(1/3))*{BUMP}",
        f"sign(x^5 - 3*x + 1)*(x^5 - 3*x + 1)*{BUMP}",
        f"sign(sinh(x) - sinh(1/3))*(x - 1/3)*{BUMP}",
        f"sign(x*exp(x) - exp(137/1009)*137/1009)*(x - 137/1009)*{BUMP}",
        "((x - log(2)) if exp(x) > 2 else 0)*(1 - x)",
        "(x - 1/2)*(1 - x)*log(x) if x > 1/2 and log(x) < 1 else 0",
        "abs(sin(2*pi*x) - 1/3) + abs(3*sin(2*pi*x) - 1)",
        f"(abs(x - 1/2) + abs(x - 1/2 - 1e-30))*{BUMP}",
    ],
    F(5, 2): [
        "max(0, sin(6*pi*x))^2",
        "max(0, sin(2*pi*x) - 1/3)^2",
        "abs(x - 1/2)*sin(2*pi*x)^3 + x*(1 - x)*(1 - 2*x)",
    ],
    F(7, 2): [
        "abs(x - 1/2)^3 - 3/4*(x - 1/2)^2",
        "max(0, x - cos(x))^3*(1 - x)^3",
        "abs((x - cos(x))^3)*(x*(1 - x))^3",
        "abs(sin(2*pi*x) - 2*sin(pi*x)*cos(pi*x)^3)*sin(2*pi*x)^2",
    ],
    F(23, 2): ["exp(sin(2*pi*x))*(x*(1-x))^11"],
    F(67, 2): ["(x*(1 - x))^33"],
    F(1, 2): [
        f"{BUMP} + 1e-200*x",
        "cos(2*pi*x) + 1000*sin(acos(1 - pi/10^7))*x",
        "cos(2*pi*x) + sin(acos(1 - pi/10^200))*x",
        "cos(2*pi*x) + (1 - tanh(500))*x",
        "sin((2*pi + 1e-100)*x)",
        "exp(1e-100*x)",
        "x1*(1 + 1e-100*x2) - x1",
        "x if 0<x<1/2 else 1-x",
        "sign(x - 1/2)^2",
        "1 if x < 1/3 or x > 1/3 else 1 + 1e-100",
        "1 if 1 + sin(2*pi*x) > 0 else 0",
        "1 if x < cos(x) or x > cos(x) else 0",
        "sin(2*pi*x1)*sign(x2)",
        "floor(sin(2*pi*x)^2)",
    ],
}


@pytest.mark.parametrize(
    ("text", "smoothness"), [(text, s) for s, texts in SMOOTHNESS.items() for text in texts]
)
def test_smoothness(text, smoothness):
    assert ref.Formula(text).smoothness == smoothness


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1", "no derivative jumps, so it lies in the space for every α"),
        (BUMP, "its first derivative jumps at x1 = 0, so it needs α < 3/2; the jump is 2"),
        (
            "x1^2*(1 - x1)^2*3",
            "its third derivative jumps at x1 = 0, so it needs α < 7/2; the jump is 72",
        ),
        (
            "max(0, x - 1/2)^5*(1 - x)^6",
            "derivative of order 5 jumps at x1 = 1/2, so it needs α < 11/2; the jump is 1.88",
        ),
        ("max(0, x - cos(x))*(1 - x)^2", "first derivative jumps at x1 = 0.7390851332, so"),
        (
            "3*x2*(1 - x2)*sign(x1 + 1)",
            "x2 = 0, so it needs α < 3/2; the jump is 6 for some values",
        ),
        (
            "10.6666666666667*x^2 if x < 1/2 else 32/3*(1 - x)^2",
            "value jumps at x1 = 1/2, so it lies in no space with α > 1/2; the jump is 8.33e-15",
        ),
        ("(3 + 4*I)*x", "the jump is 5"),
        (
            "2*x if 0<x<1/2 else 2 - 2*x",
            "its value at x1 = 0 differs from its limit by 2, so it lies",
        ),
        ("3*(2 if 1/4 <= x <= 1/4 else 7)", "its value at x1 = 1/4 differs from its limit by 15"),
        ("x if x <= 1/2 else 0", "its value jumps at x1 = 1/2"),
    ],
)
def test_the_reason_names_the_first_jump_and_its_size(text, reason):
    assert reason in ref.Formula(text).reason


def test_a_value_that_is_not_its_limit_gets_no_guarantee():
    f, space = ref.Formula("x if 0<x<1/2 else 1-x"), ref.Space(1, [1])
    assert f(np.zeros((1, 1))) == 1 and not f.norm_ball(space).is_finite()
    with pytest.raises(ref.InputError, match="differs from its limit"):
        cheapest(space, "0.1", function=f)


def values_of_pieces(f):
    with work.task():
        return sum(k * terms._value(f._terms, {1: number(F(k, 11))}) for k in range(11))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("sqrt((x - 1/2)^2)", "abs(x - 1/2)"),
        ("sqrt(4*x^2 - 4*x + x^0)", "2*abs(x - 1/2)"),
        ("sqrt(x^2 - 2*x/pi + 1/pi^2)", "abs(x - 1/pi)"),
        ("((x - 1/2)^2)^(3/2)", "abs(x - 1/2)^3"),
        ("(-8*(x - 1/2)^6*(x - 2)^-3)^(1/3)", "2*(x - 1/2)^2/(2 - x)"),
        ("sqrt(pi*(x - cos(x))*abs(x - cos(x))*sign(x - cos(x)))", "sqrt(pi)*abs(x - cos(x))"),
        ("sqrt((x - 1/2)^2*(2 + sin(x)))", "abs(x - 1/2)*sqrt(2 + sin(x))"),
        ("sqrt(1 - cos(2*pi*x))", "sqrt(2)*sin(pi*x)"),
        ("sqrt(1 + cos(2*pi*x))", "sqrt(2)*abs(cos(pi*x))"),
        ("sqrt(1 + sin(2*pi*x))", "abs(sin(pi*x) + cos(pi*x))"),
        ("sqrt(1 - cos(5*x)^2)", "abs(sin(5*x))"),
        ("sqrt(exp(x)*exp(-x) - 1) + x", "x"),
        ("sqrt(x*(1 - x))^2", "x*(1 - x)"),
        ("sqrt(2)*sqrt(x)*x^(3/2)*x*sqrt(1 + x)", "sqrt(2 + 2*x)*x^3"),
        ("exp(I*(x - 2)*sqrt(x)*sqrt(x))", "exp(I*(x - 2)*x)"),
        ("acos(cos(2*pi*x))", "2*pi*min(x, 1 - x)"),
        ("asin(sin(pi*x))", "pi*min(x, 1 - x)"),
        ("asin(cos(pi*x))", "pi/2 - pi*x"),
        ("acos(sin(x/2) + 0*x)", "pi/2 - x/2"),
    ],
)
def test_what_is_singular_only_as_it_is_written(text, same):
    f, g = ref.Formula(text), ref.Formula(same)
    assert f.smoothness == g.smoothness
    assert values_of_pieces(f).overlaps(values_of_pieces(g))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/(1 + x1*x2)", "1/(1 + x1*x2) joins x1 and x2"),
        ("1 + exp(x1 * x2)", "exp(x1 * x2) joins x1 and x2"),
        ("exp(sin(x1 + x2))", "joins"),
        ("exp((x1 + x2)*x3)", "joins"),
        ("tan(x3 + x2)", "tan(x3 + x2) joins x2 and x3"),
        ("(1 + x1)^x2", "joins"),
        ("(-2)^(x1 + x2)", "joins"),
        ("sqrt(-(1 + x1)*(1 + x2))", "joins"),
        ("1 if x1 < x2 else 0", "x1 < x2 joins"),
        ("Piecewise((1, x1 < 1/2 or x2 < 2))", "needs a last case"),
        ("Piecewise((x2, x1 < 1/2))", "has no branch to take"),
        ("Piecewise((x, x < 1/2), (1 - x, x > 1/2))", "has no value at 1/2"),
        ("sqrt((x1 - 1/2)^3*(1 + x2))", "sqrt((x1 - 1/2)^3*(1 + x2))"),
        ("sqrt((x1 + I)*(x2 + I))", "needs real arguments"),
        ("cos(2*pi*x1) * sqrt(x2)", "sqrt(x2) is singular"),
        ("2 + 1/(x − 0.3)", "1/(x − 0.3) is singular"),
        ("1 + abs(sin(pi*x))^(3/2)", "abs(sin(pi*x))^(3/2) is singular"),
        ("sqrt(-(x - 1/2)^2)", "is singular"),
        ("sqrt(1 - cos(2*pi*x)^3)", "is singular"),
        ("sqrt(I*(x - 1/2)^2)", "sqrt(I*(x - 1/2)^2) is singular"),
        ("sqrt(log(x)^2)", "is singular"),
        ("asin(x)", "asin(x) is singular"),
        ("log(-1 + I*(x - 1/3))", "is singular"),
        ("sqrt(-1 + I*(x - 1/3))", "is singular"),
        ("atan(2*I + x - 1/3)", "is singular"),
        ("acos(2 + I*(x - 1/3))", "is singular"),
        ("tan(2*x)", "is singular"),
        ("(-1)^x", "is singular"),
        ("(x2/x1)^0", "is singular"),
        ("sqrt(x)^3/sqrt(x)", "is singular"),
        ("sqrt(x - 1/2)^2", "is singular"),
        ("2 + 3*sqrt(x)*x", "is singular"),
        ("x/x", "x/x is singular"),
        ("0*log(x)", "log(x) is singular"),
        ("x2/x1 - x2/x1", "is singular"),
        ("sign((x - 1/3)/(x - 1/3) - 1)", "is singular"),
        ("max(1, log(x), 2)", "log(x) is singular"),
        ("sqrt(sign(x - 1/2))", "sqrt(sign(x - 1/2)) has a real argument outside its real domain"),
        ("abs(x + I)", "abs(x + I) needs real arguments"),
        ("max(x + I, 1/2 + I)", "needs real arguments"),
        ("max(1, x + I)", "needs real arguments"),
        ("floor(I*x)", "needs real arguments"),
        ("floor(10^6*x)", "floor(10^6*x) has more than 32 pieces"),
        ("exp(20000 + x)", "has values beyond"),
        ("exp(x - 20000)", "has values beyond"),
        ("atan(x/2) + atan(x/3) - pi*x/4", "may jump at x1 = 0: we can neither prove nor exclude"),
        ("0 if x > 0 else atan(1/2) + atan(1/3) - pi/4", "may jump at x1 = 0"),
        ("sign(atan(x/2) + atan(x/3) - pi/4)", "could not be located exactly"),
        ("abs(x - pi/4) + abs(x - atan(1/2) - atan(1/3))", "not proved to be equal or to differ"),
    ],
)
def test_other_formulas_are_sampled_but_get_no_norm(text, cause):
    f = ref.Formula(text)
    with pytest.raises(ref.InputError) as refusal:
        f.norm(ref.Space(1, 1, d=f.d))
    assert cause in str(refusal.value) and f"'{text}' has no proved norm" in str(refusal.value)
    assert not isinstance(refusal.value, ref.LimitError)


@pytest.mark.parametrize(
    ("module", "limit", "within", "beyond"),
    [
        (pieces, "MAX_PIECES", "floor(4*x)", "floor(5*x)"),
        (pieces, "MAX_PIECES", "sum(floor(x + j/9), j, 0, 8)", "floor(9*x)"),
        (pieces, "MAX_SPLITS", "max(9, floor(4*x))", "max(9, floor(5*x))"),
        (products, "MAX_TERMS", "(x1 + x2)*(x3 + x4)", "1 + (x1 + x2)*(x3 + x4)"),
        (shapes, "MAX_CELLS", "exp(x)", "sin(100*x)"),
        (shapes, "MAX_HALVINGS", "exp(x)", "sin(300*x)"),
    ],
)
def test_limits_on_pieces_products_and_cells(monkeypatch, module, limit, within, beyond):
    monkeypatch.setattr(module, limit, 4)
    assert ref.Formula(within).smoothness > 0
    with pytest.raises(ref.InputError, match="more than|too quickly"):
        _ = ref.Formula(beyond).smoothness


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("abs(x - 1/2 - sin(2*pi*x))", "x1 = 0,"),
        ("abs(cos(x) - 0.8)*(x*(1 - x))^2", "x1 = 0.6435011088"),
    ],
)
def test_proposals_that_are_of_no_use_leave_the_zeros_to_bisection(monkeypatch, text, point):
    useless = [ref.Formula(text)._settled for text in ("1/3", "I", "2", "1/pi")]
    monkeypatch.setattr(signs, "proposed_zeros", lambda u: useless)
    assert f"first derivative jumps at {point}" in ref.Formula(text).reason


@pytest.mark.parametrize("text", ["x1*abs(x2 - 1/2)", "max(1, 2*x)"])
def test_pieces_that_are_another_function_are_noticed(monkeypatch, text):
    """Only the last piece is wrong, and only in the thirtieth digit."""

    def spoilt(expression):
        found, points = pieces.pieces(expression)
        wrong = add(found[-1].expression, ref.Formula("1e-30")._settled)
        return [*found[:-1], found[-1]._replace(expression=wrong)] if found[1:] else found, points

    monkeypatch.setattr("medianlattice.reference.formulas.shapes.pieces", spoilt)
    with pytest.raises(ref.InputError, match="differs from its pieces"):
        ref.Formula(text).l2_norm()


@pytest.mark.parametrize("text", ["sign(x)", "sign(x - 1/2)^2"])
def test_a_value_at_a_break_that_is_overlooked_is_noticed(monkeypatch, text):
    monkeypatch.setattr("medianlattice.reference.formulas.shapes.DISCONTINUOUS", ())
    with pytest.raises(ref.InputError, match="differs from its pieces"):
        ref.Formula(text).l2_norm()


@pytest.mark.parametrize("text", ["2", "x1*x2"])
def test_a_lost_term_is_noticed(monkeypatch, text):
    monkeypatch.setattr(terms, "separated", lambda node: [products.Product(ZERO, {})])
    with pytest.raises(ref.InputError, match="differs from its pieces"):
        ref.Formula(text).l2_norm()


def least_steps(monkeypatch, text):
    """The most steps that one of its tasks takes."""
    tasks, Task = [], work.Task
    with monkeypatch.context() as patched:
        patched.setattr(work, "Task", lambda typed: tasks.append(Task(typed)) or tasks[-1])
        assert ref.Formula(text).smoothness > 0
    return max(task.steps for task in tasks)


@pytest.mark.parametrize(
    "text", ["exp(sin(2*pi*x))*(x*(1-x))^5", "max(x1, cos(x1))*abs(x2^2 - 0.3)"]
)
def test_the_limit_on_work_gives_the_same_answer_on_every_call(monkeypatch, text):
    steps = least_steps(monkeypatch, text)
    assert least_steps(monkeypatch, text) == steps
    f = ref.Formula(text)
    monkeypatch.setattr(work, "MAX_STEPS", steps - 1)
    for _ in range(2):
        with pytest.raises(ref.LimitError, match="steps of exact work"):
            _ = f.smoothness
    monkeypatch.setattr(work, "MAX_STEPS", steps)
    assert f.smoothness > 0 and work.current.get(None) is None


def test_a_tracer_sees_all_the_work():
    seen, before = set(), sys.gettrace()
    sys.settrace(lambda frame, event, argument: seen.add(frame.f_code.co_name))
    try:
        ref.Formula("abs(x - 1/2)").norm(ref.Space(1, [1]))
    finally:
        sys.settrace(before)
    assert {"from_text", "sign_between", "first_jump", "proved_zero"} <= seen


@pytest.mark.parametrize(
    ("text", "smoothness"),
    [
        ("abs(sqrt(2 + x^0) - sqrt(3))", math.inf),
        ("sign(log(3 + x^0) - 2*log(2))*x", math.inf),
        ("abs((sin(x)^2 + cos(x)^2 + sqrt(2))^(-1) - sqrt(2) + 1)*x", math.inf),
        ("max(sqrt(sin(x)^2 + cos(x)^2 + 1)*x, x*sqrt(2))", F(1, 2)),
    ],
)
def test_a_switch_that_is_identically_zero(text, smoothness):
    assert ref.Formula(text).smoothness == smoothness
