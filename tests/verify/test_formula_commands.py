"""Formulas on the command line, and the strategy that draws them."""

import json
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from medianlattice import reference as ref
from medianlattice.fast.functions import BUILT_IN
from medianlattice.verify import strategies
from medianlattice.verify.cli.functions import formula_from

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
    assert "no part of the certificate" in cli(f"certify {LATTICES} --function", EXAMPLE)[1]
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


@pytest.mark.parametrize("functions", ["", "kink --function kink"])
def test_the_function_is_given_once(cli, functions):
    status, _, err = cli(f"approximate {LATTICES} {functions}")
    assert status == 2 and "give the function once" in err


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_test_functions_are_their_formulas(name):
    x = np.random.default_rng(0).random((50, 3))
    assert formula_from(name, 3)(x) == pytest.approx(BUILT_IN[name](x))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(strategies.formulas(2, alpha="5/2"))
def test_drawn_formulas_lie_in_the_space(f):
    assert f.d == 2 and f.norm_ball(ref.Space("5/2", [1, 1])).is_finite()
