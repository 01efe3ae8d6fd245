"""Formulas on the command line, and the strategy that draws them."""

import json
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.commands.functions import formula_from
from medianlattice.fast.functions import BUILT_IN
from medianlattice.verify import strategies

EXAMPLE = "exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)"
LATTICES = "--alpha 2 --gamma 1,1/4 --N 211 --R 5 --radius auto"


def test_certify_multiplies_by_the_norm_and_keeps_it_out_of_the_file(cli):
    status, out, _ = cli(f"certify {LATTICES} --p 4 -o c.json --json --function", EXAMPLE)
    document = json.loads(out)
    f = document.pop("function")
    assert status == 0 and document == json.loads(Path("c.json").read_text("utf-8"))
    assert (
        F("1.7659293722250") < F(f["norm"]["lower"]) < F(f["norm"]["upper"]) < F("1.7659293722252")
    )
    for p, bound in [("2", document["l2"]), ("inf", document["linf"]), ("4", document["lp"][0])]:
        assert 1 <= F(f["errors_at_most"][p]) / F(bound["upper"]) / F(f["norm"]["upper"]) < 1.0002
    assert cli("check c.json")[0] == 0
    assert "not part of the certificate" in cli(f"certify {LATTICES} --function", EXAMPLE)[1]
    run = json.loads(cli(f"approximate {LATTICES} --json", EXAMPLE)[1])
    assert F(run["true_l2_error"]["upper"]) < F(f["errors_at_most"]["2"])
    assert float(run["true_l2_error"]["lower"]) == pytest.approx(
        run["errors"]["2"]["value"], rel=0.1
    )


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("kink", "its first derivative jumps at x1"),
        ("sin(x1*x2)", "joins x1 and x2"),
        ("numpy:sin", "needs a formula"),
        ("x3", "3 variables"),
        ("x if 0<x<1/2 else 1-x", "its value at x1 = 0 differs from its limit by 1"),
        ("2x", "read as '2*x1', is outside every Korobov space"),
        ("np.sin(x[:, 0])", "write sin(x1)"),
        ("lambda x: x", "write x"),
        ("x1x2", "write x1*x2"),
    ],
)
def test_certify_says_why_there_is_no_norm(cli, function, cause):
    status, _, err = cli(f"certify {LATTICES} -o c.json --function", function)
    assert status == 2 and cause in err and not Path("c.json").exists()


def test_study_adds_the_true_error(cli):
    command = "study --alpha 2 --gamma 1,1/4 --N 101,211 --R 5"
    assert "true L₂" in cli(command, "--function", EXAMPLE)[1]
    for run in json.loads(cli(f"{command} --joint --json", EXAMPLE)[1])["runs"]:
        for fit in (run, run["joint"]):
            true = float(fit["true_l2_error"]["upper"])
            assert true == pytest.approx(fit["errors"]["2"]["value"], rel=0.2)


def test_any_formula_is_sampled(cli):
    joined = "exp(sin(2*pi*x1)*sin(2*pi*x2))"
    status, out, _ = cli(f"approximate {LATTICES}", joined)
    assert status == 0 and "No true L₂ error" in out and "joins x1 and x2" in out
    out = cli("surrogate --dim 2 --budget 2000 --non-periodic --json --function x1*x2")[1]
    assert json.loads(out)["outputs"][0]["mean"] == pytest.approx(0.25, abs=1e-4)


@pytest.mark.parametrize(
    "command",
    [
        f"certify {LATTICES}",
        "certify --alpha 2 --gamma 1,1/4 --N 3 --target 1e-9",
        f"approximate {LATTICES}",
        "study --alpha 2 --gamma 1,1/4 --N 101,211 --R 5",
        "surrogate --dim 2 --budget 200",
    ],
)
def test_every_command_shows_how_it_read_the_formula(cli, command):
    typed, read = "prod(1 + sin(2π x_j)/j)", "(1 + sin(2*pi*x1)/1)*(1 + sin(2*pi*x2)/2)"
    assert f"f, as read          {read}\n" in cli(f"{command} --function", typed)[1]
    document = json.loads(cli(f"{command} --json --function", typed)[1])
    assert isinstance(inner := document.get("function"), dict) == (command == f"certify {LATTICES}")
    assert (inner if isinstance(inner, dict) else document)["read_as"] == read


def test_the_true_error_of_a_surrogate():
    f, x = ref.Formula("abs(x1 - 1/2)*sin(2*pi*x2)"), np.random.default_rng(0).random((200_000, 2))
    s = fast.surrogate(f, 2, 500, rng=0)
    assert float(f.l2_error(s)) == pytest.approx(np.sqrt(np.mean((s(x) - f(x)) ** 2)), rel=0.05)
    with pytest.raises(ref.InputError, match="periodic"):
        f.l2_error(fast.surrogate(f, 2, 500, periodic=False, rng=0))


def test_a_test_function_has_its_norm_in_the_largest_dimension():
    space = ref.Space(1, "1/j^2", d=1000)
    ratio = formula_from("kink", 1000).norm(space) / ref.Kink(1000).norm(space)
    assert ratio == pytest.approx(1, rel=1e-15)


@pytest.mark.parametrize("functions", ["", "kink --function kink"])
def test_the_function_is_given_once(cli, functions):
    status, _, err = cli(f"approximate {LATTICES} {functions}")
    assert status == 2 and "give the function once" in err


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_test_functions_are_their_formulas(name):
    x = np.random.default_rng(0).random((50, 3))
    assert formula_from(name, 3)(x) == pytest.approx(BUILT_IN[name](x))


@settings(max_examples=15)
@given(strategies.formulas(2, alpha="5/2"))
def test_drawn_formulas_lie_in_the_space(f):
    assert f.d == 2 and f.norm_ball(ref.Space("5/2", [1, 1])).is_finite()
