"""From a formula and a budget or a target to a guarantee, with the space chosen by the toolkit."""

import json
import math
import shlex
from fractions import Fraction

import numpy as np
import pytest

from medianlattice import fast
from medianlattice.reference import Formula, InputError, Space
from medianlattice.verify.certificates import best_for, cheapest, check
from medianlattice.verify.certificates.float_norm import FloatNorm
from medianlattice.verify.certificates.space_choice import space_for

BERNOULLI = "prod(1 + (xj^2*(1 - xj)^2 - 1/30)/j^2)"


def space_of(certificate):
    return Space(certificate["alpha"], certificate["gamma"])


def guarantee(f, certificate, key="l2"):
    return float(f.norm(space_of(certificate))) * float(certificate[key]["upper"])


def test_the_float_norm_against_a_closed_form():
    # ‖3 + 2cos(4πx₁) + 4sin(2πx₁)cos(6πx₂)‖² = 9 + 2·2^(2α)/γ₁ + 4·3^(2α)/(γ₁γ₂)
    f = Formula("3 + 2*cos(4*pi*x1) + 4*sin(2*pi*x1)*cos(6*pi*x2)", d=3)
    log_norm, gradient = FloatNorm(f, Fraction(3, 2))(np.log([0.5, 0.25, 0.1]))
    first, both = 2 * 8 / 0.5, 4 * 27 / 0.125
    square = 9 + first + both
    assert log_norm == pytest.approx(math.log(square) / 2)
    assert gradient == pytest.approx(-np.array([first + both, both, 0]) / (2 * square))


@pytest.mark.parametrize(
    "text",
    [
        "(1 + cos(2*pi*x1))*abs(x2 - 1/2) + (1 - 2*cos(2*pi*x1))*x2*(1 - x2)",
        "10^400*exp(I*sin(2*pi*x1))*(1 + cos(2*pi*x2)/10^200)",
        "cos(2*pi*(x1 + 2*x2)) - exp(sin(2*pi*x2))",
    ],
)
@pytest.mark.parametrize("gamma", [[1, 1], [0.3, 1e-250]])
def test_the_float_norm_against_arb(text, gamma):
    f, alpha = Formula(text), Fraction(13, 10)
    log_norm, _ = FloatNorm(f, alpha)(np.log(gamma))
    assert log_norm == pytest.approx(float(f.norm_ball(Space(alpha, gamma)).log()), abs=1e-6)


def test_the_chosen_space_beats_a_plausible_guess_and_its_neighbours():
    f = Formula(BERNOULLI, d=4)
    made = best_for(None, 500, function=f)
    check(made)
    space, ours = space_of(made), guarantee(f, made)
    assert made["N"] * len(made["z"]) <= 500
    assert float(f.l2_error(fast.approximate(f, made))) < ours
    assert 100 * ours < guarantee(f, best_for(Space(1, "j^-2", d=4), 500))
    for alpha, factor in (
        (space.alpha - 1, 1),
        (space.alpha, 100),
        (space.alpha, Fraction(1, 100)),
    ):
        assert ours < guarantee(f, best_for(Space(alpha, [factor * g for g in space.gamma]), 500))


@pytest.mark.parametrize("norm", ["l2", "linf"])
def test_a_target_is_met_in_the_chosen_space(norm):
    made = cheapest(None, "1e-3", function="exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)", norm=norm)
    f = Formula("exp(sin(2*pi*x1)) * (1 + x2^2*(1 - x2)^2)")
    assert 1e-4 < guarantee(f, made, norm) <= 1e-3


def test_a_harder_target_gets_a_larger_alpha():
    f = Formula("prod(exp(sin(2*pi*xj)/j^2))", d=4)
    assert space_for(f, target="1e-1").alpha < space_for(f, target="1e-7").alpha


def test_the_weights_follow_the_variables():
    f = Formula("(1 + abs(x1 - 1/2)/100) * sin(2*pi*x3) * (1 + abs(x4 - 1/2))", d=4)
    space = space_for(f, budget=5000)
    slight, unused, mean_zero, usual = space.gamma
    assert 1 < space.alpha < Fraction(3, 2) and space.alpha.denominator <= 10
    assert unused < slight / 1000 and slight < usual / 100 and mean_zero == 1
    assert all(Fraction(f"{float(weight):.2g}") == weight for weight in space.gamma)


def test_a_trigonometric_polynomial_is_guaranteed_to_about_rounding():
    f = Formula("cos(2*pi*(x1 + 3*x2)) + sin(2*pi*x3)")
    assert 1e-30 < guarantee(f, best_for(None, 5000, function=f)) < 1e-10


def test_many_factors_with_mean_zero_still_get_a_certificate():
    made = best_for(None, 500, function=Formula("prod(sin(2*pi*xj))", d=8))
    assert made["size"] < 3**8


def test_what_is_given_is_kept():
    f, weights = Formula(BERNOULLI, d=2), (Fraction(1, 3), Fraction(1, 7))
    assert space_for(f, budget=500, alpha=Fraction(4, 3)).alpha == Fraction(4, 3)
    with_weights = space_for(f, budget=500, gamma=weights)
    assert with_weights.gamma == weights and 3 <= with_weights.alpha < Fraction(7, 2)


def test_python_refusals():
    with pytest.raises(InputError, match="give a space, or else a function"):
        best_for(None, 100)
    with pytest.raises(InputError, match="outside the space with α = 2"):
        best_for(Space(2, [1]), 100, function="abs(x - 1/2)")
    with pytest.raises(InputError, match="outside every Korobov space.*surrogate"):
        cheapest(None, "0.1", function="x")


@pytest.mark.parametrize(
    "options",
    [
        "--dim 3 --budget 300 --seed 4 --p 3",
        "--dim 3 --target 1e-3 --R 3 --format-version 2",
        "--dim 2 --budget 200 --alpha 4/3 --norm inf",
        "--budget 200 --gamma 1/3,1/7 --N 64",
    ],
)
def test_the_printed_command_repeats_the_certificate(cli, tmp_path, options):
    status, out, _ = cli(f"certify --function bernoulli4 {options} -o first.json")
    assert status == 0
    assert ("chosen α" in out, "chosen γ" in out) == (
        "--alpha" not in options,
        "--gamma" not in options,
    )
    program, *command = shlex.split(out.splitlines()[-1])
    assert program == "medianlattice" and "--alpha" in command and "--gamma" in command
    assert all(word in command for word in options.split())
    assert cli("", *command, "-o", "second.json")[0] == 0
    assert (tmp_path / "first.json").read_text() == (tmp_path / "second.json").read_text()


def test_the_true_error_is_that_of_approximate_and_below_the_guarantee(cli):
    f = "exp(sin(2*pi*x1))*(1+abs(x2-1/2))"
    document = json.loads(cli(f"certify --function {f} --budget 400 -o c.json --json")[1])
    assert document["chosen_space"]["gamma"] == document["gamma"]
    assert cli("check c.json")[0] == 0
    run = json.loads(cli(f"approximate {f} --certificate c.json --points 50000 --json")[1])
    true = document["function"]["true_l2_error"]
    assert true == run["true_l2_error"]
    assert float(true["upper"]) == pytest.approx(run["errors"]["2"]["value"], rel=0.1)
    assert float(true["upper"]) < float(document["function"]["errors_at_most"]["2"])


def test_rounding_is_named_when_it_exceeds_the_guarantee(cli):
    assert "Rounding in doubles" in cli("certify --function cos(2*pi*x) --budget 50")[1]
    assert "Rounding in doubles" not in cli("certify --function abs(x-1/2) --budget 50")[1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--function x1*x2 --budget 100", "jumps at x1 = 0"),
        ("--function x1*x2 --budget 100", "medianlattice surrogate"),
        ("--function 1/(2+x1*x2) --budget 100", "medianlattice surrogate"),
        ("--function kink --dim 2 --budget 100 --alpha 2", "needs α < 3/2"),
        ("--function kink --budget 100", "--dim"),
        ("--function kink --dim 2 --N 101", "--budget or --target"),
        ("--alpha 1 --budget 100", "give --alpha and --gamma"),
        ("--function x-x --budget 100", "the function is 0"),
        ("--function kink --dim 2 --target 0", "must be positive"),
    ],
)
def test_refusals(cli, options, cause):
    status, _, err = cli(f"certify {options}")
    assert status == 2 and cause in err


def test_a_bound_that_says_nothing_is_named(cli):
    useless = "certify --alpha 1 --gamma 0.9 --dim 8 --budget 100"
    assert "the approximation 0 achieves 1" in cli(useless)[1]
    status, out, err = cli(f"{useless} --json")
    assert status == 0 and float(json.loads(out)["l2"]["upper"]) >= 1 and "says nothing" in err
    useful = "certify --alpha 1 --gamma 1 --budget 100"
    assert "says nothing" not in cli(useful)[1] + cli(f"{useful} --function sin(2*pi*x)")[1]
    assert "guarantee for f says nothing" in cli(f"{useful} --function sin(200*pi*x)")[1]
