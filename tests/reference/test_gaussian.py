"""Exact complex arithmetic, against sympy's."""

import operator
from fractions import Fraction as F

import numpy as np
import pytest
import sympy as sp

from medianlattice import reference as ref
from medianlattice.reference import Gaussian

C = Gaussian(F(1, 3), F(-2, 7))
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv]


def in_sympy(x):
    return sp.Rational(str(x.real)) + sp.I * sp.Rational(str(x.imag))


def is_exactly(found, expected):
    exact = type(found) is Gaussian and type(found.real) is type(found.imag) is F
    return exact and sp.expand(in_sympy(found) - expected, complex=True) == 0


@pytest.mark.parametrize("operation", OPERATORS)
@pytest.mark.parametrize("other", [Gaussian(2, 5), 3, F(-5, 9), np.int64(7)], ids=repr)
def test_arithmetic_on_either_side(operation, other):
    for left, right in ((C, other), (other, C), (Gaussian(1, 2), other)):
        assert is_exactly(operation(left, right), operation(in_sympy(left), in_sympy(right)))


def test_sums_powers_and_signs():
    assert is_exactly(sum([C, C, 1]), 2 * in_sympy(C) + 1)
    assert is_exactly(-C, -in_sympy(C)) and +C == C
    assert all(is_exactly(C**n, in_sympy(C) ** n) for n in (-3, -1, 0, 1, 6))
    with pytest.raises(ZeroDivisionError):
        1 / Gaussian()
    with pytest.raises(TypeError):
        C + "1"


def test_the_modulus_is_a_ball():
    assert abs(Gaussian(3, -4)) == 5 and abs(Gaussian()) == 0
    assert (abs(C) ** 2).contains(ref.ball(F(85, 441))) and abs(C).rad() < 1e-14


@pytest.mark.parametrize("number", [0, -1, 7, F(1, 3), -2.5 - 3j, 1e300j])
def test_equal_numbers_have_equal_hashes(number):
    same = Gaussian(F(number.real), F(number.imag))
    assert same == number and number == same and hash(same) == hash(number)
    assert same != number + F(1, 2) + 0 * same and same != "0"
