"""Each rule for the running error bound covers the true effect of an error, and not far more."""

import mpmath as mp
import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.reference.formulas import accuracy

FUNCTIONS = [
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "asin",
    "acos",
    "atan",
    "erf",
    "abs",
    "sign",
]
OUTER = [f"{name}(U)" for name in FUNCTIONS]
OUTER += ["U^2", "U^7", "U^-3", "U^(5/2)", "U^(1/3)", "U^(-1/2)", "U^I", "3^U", "U^U", "(1/9)^U"]
OUTER += ["U^(9*x1)", "U + U", "U*U*U", "7*U", "max(U, -9)", "min(9, U)", "U if x1 < 2 else 0"]
REAL = ["1/50", "0.4", "0.97", "1.55", "-0.97", "6"]
COMPLEX = ["2*I + 1/2", "0.1 - 0.97*I", "-3 + I/20", "0.97 + I/20", "1/30 + I/50"]
X = 0.5


def bound(text, error, monkeypatch, on_the_cube):
    """Return the bound if the variable x2 carries this error, and nothing else does."""
    formula = ref.Formula(text, d=2)._written
    original = accuracy._Errors.of
    monkeypatch.setattr(
        accuracy._Errors,
        "of",
        lambda self, node: (
            np.float64(error) if node.op == "variable" and node.data == 2 else original(self, node)
        ),
    )
    with np.errstate(all="ignore"):
        if on_the_cube:
            return accuracy.error_on_the_cube(formula)
        return float(np.ravel(accuracy.AtPoints(np.array([[X, X]])).of(formula))[0])


def effect(text, centre, error):
    """Return the largest change of the exact value when its argument moves by the error."""
    directions = ["1", "-1", "I", "-I"] if "I" in centre else ["1", "-1"]
    with mp.workdps(30):
        moved = [f"({centre} + {direction}*{error})" for direction in ["0", *directions]]
        middle, *others = (ref.Formula(text.replace("U", u), d=2)([X, X]) for u in moved)
        return float(max(abs(other - middle) for other in others))


@pytest.mark.parametrize("text", OUTER)
def test_the_bound_covers_the_effect_of_an_error(text):
    is_ordered = text.startswith(("max", "min"))
    covered = 0
    for centre in REAL if is_ordered else REAL + COMPLEX:
        for error in (1e-6, 0.015, 0.4):
            with pytest.MonkeyPatch.context() as patch:
                found = bound(text.replace("U", f"({centre} + x2 - x1)"), error, patch, False)
            if not found < np.inf:
                continue
            true = effect(text, centre, error)
            assert found >= true * (1 - 1e-9), (centre, error)
            covered += error < 1e-3 and found <= 30 * true + 1e-13
    assert covered >= 3


@pytest.mark.parametrize("text", OUTER)
def test_the_bound_for_the_cube_covers_the_bound_at_a_point(text):
    for centre in REAL if text.startswith(("max", "min")) else REAL + COMPLEX:
        inner = text.replace("U", f"({centre} + (x2 - x1)/100)")
        with pytest.MonkeyPatch.context() as patch:
            whole = bound(inner, 1e-12, patch, True)
        with pytest.MonkeyPatch.context() as patch:
            at_point = bound(inner, 1e-12, patch, False)
        assert not whole < at_point * (1 - 1e-9), centre
