"""A spelling with two readings keeps its reading, with a warning that gives both."""

import warnings

import pytest
import sympy as sp

from medianlattice import reference as ref


@pytest.mark.parametrize(
    ("text", "read_as", "readings"),
    [
        ("prod(exp(2j*xj))", "exp(2*1*x1)*exp(2*2*x2)", ["2*j", "(2*I)"]),
        ("sum(.5i*x1, i, 3, 3)", "1/2*3*x1", [".5*i", "(.5*I)"]),
        ("cos(x[1])", "cos(x1)", ["Write x1 or x2"]),
        (sp.cos(sp.IndexedBase("x")[1]), "cos(x1)", ["Write x1 or x2"]),
        ("2.^x1.^2", "2^(x1^2)", ["read as 2^(x1^2)", "means (2^x1)^2"]),
        ("2.^3.^x1", "2^(3^x1)", ["read as 2^(3^x1)", "means (2^3)^x1"]),
        ("1 + (1+x2).^-x1^2", "1 + (1 + x2)^(-x1^2)", ["(1+x2)^(-x1^2)", "((1+x2)^-x1)^2"]),
        ("x1.^2.^x2.^3", "x1^(2^(x2^3))", ["x1^(2^(x2^3))", "((x1^2)^x2)^3"]),
    ],
    ids=str,
)
def test_both_readings_are_given_once(text, read_as, readings):
    with pytest.warns(UserWarning) as caught:
        assert str(ref.Formula(text, d=2)) == read_as
    assert len(caught) == 1 and all(reading in str(caught[0].message) for reading in readings)


@pytest.mark.parametrize(
    "text",
    [
        "prod(exp(2*j*xj))",
        "prod(2 j*xj)",
        "prod(x[j])",
        "x[1]*x[2]",
        "2.^(x1.^2)",
        "(2.^x1).^2",
        "2^x1^2",
        "2.^x1²",
        "x1.^2.*x2.^2",
    ],
)
def test_a_spelling_with_one_reading_has_no_warning(text):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ref.Formula(text, d=2)


def test_weights_are_warned_of_too():
    with pytest.warns(UserWarning, match="MATLAB"):
        assert ref.Space(1, "0.5.^j.^2", d=3).gamma[2] == 2**-9
