"""Every public result prints briefly, and every command rounds a bound in the same way."""

import json
import re
from fractions import Fraction as F
from pathlib import Path

import mpmath
import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.commands import run
from medianlattice.reference import display
from medianlattice.verify.certificates import Certificate, certify
from medianlattice.verify.comparison import compare
from medianlattice.verify.oracle import conform

SPACE, WIDE = ref.Space(1, [1, "1/2"]), ref.Space(1, "j^-1.5", d=300)
WAVES = ref.TrigPolynomial({(h, 0): 1 for h in range(-50, 51)})
STORED = Path(__file__).parents[1] / "examples/certificates"


def f(x):
    return 3 + np.cos(2 * np.pi * x[:, 0])


def many(x):
    return f(x)[:, None] * np.arange(1, 10)


RESULTS = {
    "gamma=[1, ≈0.35355, ≈0.19245, …], d=300": lambda: WIDE,
    "N=1009, tau=1": lambda: ref.DefaultRadius(WIDE, 1009),
    "≈2.8284": lambda: ref.level(SPACE, [1, 2]),
    "Level(value=≈": lambda: ref.level(WIDE, [1] * 300),
    "Kink(d=3)": lambda: ref.Kink(3),
    "degree=2, scales=[1, 1, 1, …]": lambda: ref.BernoulliProduct(2, [1] * 300),
    "d=2, size=101": lambda: WAVES,
    "x1 + …', d=1": lambda: ref.Formula("x1 + " * 999 + "1"),
    "size=9, dps=50": lambda: ref.approximate(sum, ref.Space(1, [1]), 11, [[1]], radius=5),
    "Design(d=300, N=1009, R=5": lambda: fast.design(WIDE, 1009, 5, radius=2, rng=0),
    "Approximation(d=300, N=101, R=3": lambda: fast.approximate(f, WIDE, 101, 3, radius=2, rng=0),
    "meets_failure=False": lambda: fast.plan(SPACE, budget=1000),
    "failure=1/100, l2=0.0971": lambda: fast.promise(SPACE, budget=10**5),
    "mean=3, error=": lambda: fast.surrogate(f, 2, 200, rng=0),
    "mean=[3, 6, ..., 24, 27]": lambda: fast.surrogate(many, 2, 200, rng=0),
    "first=[1, ": lambda: fast.surrogate(f, 30, 600, rng=0).sobol(),
    "Survey(d=2, evaluations=": lambda: fast.survey(2, 1000, rng=0),
    "d=2, N=1009, R=7, size=": lambda: certify(SPACE, 1009, 7, radius="auto", rng=0),
    "claim=lemma-4.1, bound=": lambda: compare(SPACE, 1009, 3).rows[0],
    "passed=False, failed=['median']": lambda: conform(median=lambda values: 0),
    "FAIL": lambda: conform(median=lambda values: 0).ops["median"],
}


@pytest.mark.parametrize("fact", RESULTS)
def test_a_result_shows_what_matters_in_one_short_line(fact):
    text = repr(RESULTS[fact]())
    assert fact in text and len(text) < 250 and "\n" not in text and " at 0x" not in text


def test_a_comparison_has_a_line_for_each_row_of_its_table():
    lines = repr(compare(SPACE, 1009, 3)).splitlines()
    assert len(lines) == 10 and max(map(len, lines)) < 130 and "N=1009, R=3" in lines[0]


@pytest.mark.parametrize("path", sorted(STORED.rglob("*.json")), ids=lambda path: path.stem)
def test_a_certificate_shows_brackets_that_hold_its_own(path):
    c = Certificate(json.loads(path.read_text("utf-8")))
    shown = re.findall(r"(\w+)=\[(\S+), (\S+)\]", repr(c))
    assert len(shown) == 2 and len(repr(c)) < 150
    for name, lower, upper in shown:
        assert F(lower) <= F(c[name]["lower"]) <= F(c[name]["upper"]) <= F(upper)
    del c["kind"]
    assert "keys=['format'" in repr(c)


def test_str_gives_an_input_whole_so_that_a_counterexample_can_be_typed_in():
    for value in (SPACE, WIDE, WAVES):
        again = eval(str(value), vars(ref))
        assert str(again) == str(value) and vars(again).get("coefficients") == vars(value).get(
            "coefficients"
        )
    assert eval(repr(SPACE), vars(ref)) == SPACE


def test_bounds_are_rounded_outward():
    assert display.bracket(F(2, 3), "1/3") == "[0.66666, 0.33334]"
    assert display.bound(mpmath.mpf(2) ** -20) == "9.5368e-7"


def test_the_commands_agree_on_a_bound(capsys, monkeypatch, tmp_path):
    def output(line):
        assert run([*line.split(), "--alpha", "1", "--gamma", "1,1/2"]) == 0
        return capsys.readouterr().out

    planned = output("plan --budget 1000")
    floor = re.search(r"worst L₂ error above ([\d.]+)\.", planned)[1]
    assert f"at least {floor} from" in output("certify --budget 1000")
    planned = output("plan --budget 20000")
    N, R, tau = (re.search(rf"^{name} +(\S+)", planned, re.M)[1] for name in "NRτ")
    certified, compared = (
        output(f"{name} --N {N} --R {R} --tau {tau}") for name in ("certify", "compare")
    )
    bounds = re.findall(r"([\d.e+-]*\d) by .*; ε. = ([\d.e+]+)", certified)
    ends = re.findall(r"error +between (\S+) and ([^\s,]+)", certified)
    assert len(bounds) == len(ends) == 2
    for bound, epsilon in bounds:
        assert f" {bound} " in compared and f" {epsilon} " in compared
        assert f" {epsilon}\n" in planned
    assert all(f"{lower} to {upper}" in compared for lower, upper in ends)
    monkeypatch.chdir(tmp_path)
    output(f"certify --N {N} --R {R} --tau {tau} -o c.json")
    assert run(["check", "c.json"]) == 0
    assert re.findall(r"\[(\S+), (\S+)\]", capsys.readouterr().out) == ends


def test_mpmaths_integers_need_not_be_pythons(monkeypatch):
    """With gmpy2 installed, they are mpz."""
    monkeypatch.setattr(display, "to_rational", lambda _: (np.int64(1), np.int64(3)))
    assert display.bound(mpmath.mpf(1) / 3) == "0.33334"
