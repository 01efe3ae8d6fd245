"""Weights as people write them. The dual sums come from the Bernoulli closed form."""

import math
import re
from fractions import Fraction as F

import numpy as np
import pytest

from medianlattice import reference as ref

SQUARES = [1, F(1, 4), F(1, 9)]


@pytest.mark.parametrize(
    ("spellings", "total"),
    [
        (["1/j^2", "j**-2", "j^(-2)", "j^-2.0"], 0.0002743963534),
        (["0.9^j"], 0.004058991649),
        (["2^-j"], 0.0001555007607),
        (["j^-1.5"], 0.0005978127809),
        (["0.5*j^-2"], 0.00004608915832),
        (["[1, 0.5, 0.25]"], 0.001040908183),
    ],
)
def test_dual_sums(spellings, total):
    for gamma in spellings:
        found = ref.dual_sum(ref.Space(1, gamma, d=3), 1024, [1, 275, 421])
        assert float(found) == pytest.approx(total, rel=1e-9)


@pytest.mark.parametrize(
    ("gamma", "weights"),
    [
        *((text, SQUARES) for text in ("j^{-2}", "1/j²", "j⁻²", "1 / k ** 2", "1./j.^2", "j^−2")),
        ("gamma_j = 1/(j*j)", SQUARES),
        ("1/(j+1)^2", [F(1, 4), F(1, 9), F(1, 16)]),
        ("0.9^(j-1)", [1, F(9, 10), F(81, 100)]),
        ("0.5 j^-2", [F(1, 2), F(1, 8), F(1, 18)]),
        ("1/2^j", [F(1, 2), F(1, 4), F(1, 8)]),
        ("4^(-j/2)", [F(1, 2), F(1, 4), F(1, 8)]),
        ("1e-1", [F(1, 10)] * 3),
        *((t, SQUARES) for t in ("1 1/4 1/9", "(1; 1/4; 3^-2)", "c(1, .25, 1/9)", "[1 0.25 1/9]")),
        ("array([1.  , 0.5 , 0.25])", [1, F(1, 2), F(1, 4)]),
        (["1", "2^-2", F(1, 9)], SQUARES),
    ],
)
def test_exact_spellings(gamma, weights):
    space = ref.Space(1, gamma, d=3)
    assert (list(space.gamma), space.rounded) == (weights, ())


def test_an_irrational_weight_is_rounded_and_named():
    space = ref.Space(1, "1/sqrt(j)", d=4)
    assert space.gamma[1::2] == (F("0.70710678118654752"), F(1, 2))
    assert space.rounded == (2, 3)
    assert ref.Space(1, "1/(2*pi^2)").gamma == (F("0.050660591821168886"),)
    assert ref.Space(1, "0.9^j", d=1000).gamma[-1].denominator < 10**70


@pytest.mark.parametrize(
    ("gamma", "cause"),
    [
        ("order-dependent:0:1,0.5", "order-dependent weights are not supported"),
        ("POD:0:1,1:0:1,0.5", "POD and SPOD weights are not supported"),
        ("|u|! * j^-2", "POD"),
        ("j^-3/2", r"j\^\(-3/2\)"),
        ("1/2j", r"1/\(2\*j\)"),
        ("1, 1/j", "part of a list"),
        ("1, 1/2, ...", "a formula in j"),
        ("__import__('os').remove('x')", "a formula in j"),
        ("(lambda: 1)()", "a formula in j"),
        ("1/(j-1)", "divides by zero"),
        ("2^j", r"\(0, 1\]"),
        ("(-1)^(j/2)", r"\(0, 1\]"),
        ("9^9^9^9^j", r"\(0, 1\]"),
        ("2^-(10^7*j)", "3000 digits"),
        ("-" * 10**5 + "j", "a formula in j"),
        ("", "a formula in j"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(gamma, cause):
    with pytest.raises(ref.InputError, match=cause):
        ref.Space(1, gamma, d=3)


def test_a_weight_whose_error_is_too_small_to_write_is_rounded():
    assert ref.Space(1, "exp(exp(-10^9))/2").gamma == (F(1, 2),)


def test_numpy_integers_do_not_overflow():
    tiny = F(np.int64(1), np.int64(10**7))
    assert ref.Space(1, [tiny] * 3).r([1, 1, 1]) == 10**21
    assert [ref.ball(x) for x in (np.int64(3), "3", F(np.int32(6), np.int32(2)))] == [3] * 3
    for value in (0.1, "x", None):
        with pytest.raises(ref.InputError):
            ref.ball(value)


@pytest.mark.parametrize(
    ("gamma", "at_two"),
    [
        ("1/π²j²", (1 / (4 * math.pi**2), 4 / math.pi**2)),
        ("1/pi^2j^2", (1 / (4 * math.pi**2), 4 / math.pi**2)),
        ("0.1/(j+1)(j+2)", (0.1 / 12, 0.4 / 3)),
        ("0.5*0.5^2j", (1 / 32, 1 / 4)),
        ("2^-j/2", (1 / 2, 1 / 8)),
        ("0.1 + 0.25^j/4", (0.6, 0.1 + 1 / 64)),
        ("j**-4/2", (1 / 4, 1 / 32)),
        ("1/2^j/2", (1 / 2, 1 / 8)),
        ("2^-j/pi", (2 ** (-2 / math.pi), 1 / (4 * math.pi))),
    ],
)
def test_an_ambiguous_formula_is_refused_with_both_spellings(gamma, at_two):
    with pytest.raises(ref.InputError, match="two things") as refusal:
        ref.Space(1, gamma, d=2)
    spellings = re.search(r"write (\S+) or (\S+)\. ", str(refusal.value)).groups()
    assert [float(ref.Space(1, text, d=2).gamma[1]) for text in spellings] == pytest.approx(at_two)


@pytest.mark.parametrize(
    "gamma", ["j⁻²/2", "j^(-2)/2", "0.5^j/j", "2^-j/(4-2)", "0.5/j^2", "1/(2j²)"]
)
def test_a_clear_formula_is_taken(gamma):
    assert ref.Space(1, gamma, d=2).gamma[1] == F(1, 8)
