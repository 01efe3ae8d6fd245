"""The paper's quantities in sympy, and sympy's and mpmath's objects as numbers."""

import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp

from medianlattice import fast
from medianlattice import reference as ref

paper, SPACE = ref.symbolic, ref.Space(1, [1])
s, t, j = sp.symbols("s t j", real=True)


def test_the_radius_grows_like_n_over_its_logarithm():
    N2 = paper.at(paper.N2, SPACE, tau=1)
    assert sp.limit(N2 * sp.log(paper.N) / paper.N, paper.N, sp.oo) == 1 / (2 * sp.E)
    assert N2.subs(paper.N, 101) == 100 / sp.E / (3 + 2 * sp.log(101))


def test_latex_and_expansion():
    assert sp.latex(paper.H) == r"\tau \log{\left(N_{2} \right)} + 1"
    assert paper.expanded(paper.H) == 1 + paper.tau * sp.log(paper.N2)
    with pytest.raises(ref.InputError, match="M is not one of the symbols"):
        paper.at(paper.H, SPACE, M=3)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ([sp.Float("0.01")] * 2, "0.01"),
        ([1 / sp.sqrt(2)] * 2, "1/sqrt(2)"),
        (1 / j**2, "1/j^2"),
        (j ** sp.Rational(-3, 2), "j^-1.5"),
    ],
)
def test_sympy_weights_mean_what_their_strings_mean(given, text):
    own, expected = ref.Space(1, given, d=2), ref.Space(1, text, d=2)
    assert (own.gamma, own.rounded) == (expected.gamma, expected.rounded)


def test_exact_samples_and_values():
    wave = [sp.cos(2 * sp.pi * k / 8) for k in range(8)]
    assert abs(ref.estimate(wave, [1], [(1,)])[0] - 0.5) < 1e-45
    assert ref.median([sp.Rational(k, 4) for k in (3, 1, 2)]) == sp.Rational(1, 2)
    assert ref.median([sp.sqrt(2), sp.I, 3 + 2 * sp.I]) == sp.sqrt(2) + sp.I
    mean = ref.approximate(lambda x: sp.sqrt(2), SPACE, 7, [[1]], radius=2).coefficients[0,]
    with mpmath.workdps(50):
        assert abs(mean - mpmath.sqrt(2)) < 1e-45


@pytest.mark.parametrize("half", [sp.I / 2, mpmath.mpc(0, 0.5)])
def test_complex_coefficients(half):
    assert ref.TrigPolynomial({(1,): -half}).coefficient((1,)) == ref.Gaussian.of((0, "-1/2"))


@pytest.mark.parametrize(
    ("f", "d", "mean"),
    [
        (sp.lambdify(t, sp.sin(sp.pi * t) ** 2), 1, 0.5),
        (sp.lambdify([s, t], sp.sin(sp.pi * t) ** 2 + sp.cos(2 * sp.pi * s)), 2, 0.5),
        (sp.lambdify(t, 2), 1, 2),
        (lambda x: sp.lambdify(t, 2)(x[:, 0]), 2, 2),
        (sp.sin(sp.pi * t) ** 2, 2, 0.5),
        ("sin(pi*x2)^2", 2, 0.5),
    ],
)
def test_fast_takes_formulas_and_lambdified_functions(f, d, mean):
    result = fast.approximate(f, ref.Space(1, 1, d=d), 101, 5, radius=2, rng=0)
    assert result.coefficients[len(result.coefficients) // 2] == pytest.approx(mean)
    assert fast.surrogate(f, d, 500, rng=0).mean == pytest.approx(mean)


@pytest.mark.parametrize("f", [np.sum, np.max, lambda x: np.sum(0 * x), lambda x: x[0, 0]])
def test_one_number_for_all_points_is_not_taken_for_a_constant(f):
    with pytest.raises(ref.InputError, match="must return shape"):
        fast.approximate(f, SPACE, 101, 3, radius=2, rng=0)


def test_the_coefficients_of_a_surrogate():
    one = fast.surrogate("abs(x - 1/2)", 1, 500, rng=0)
    found = dict(zip(one.frequencies[:, 0], one.coefficients))
    assert [found[h] for h in (-1, 0, 1)] == pytest.approx([np.pi**-2, 0.25, np.pi**-2], abs=1e-4)
    two = fast.surrogate(np.exp, 2, 1000, periodic=False, smooth=False, bounds=[(1, 3)] * 2, rng=0)
    x = np.array([[1.5, 2.0]])
    series = np.exp(2j * np.pi * ((x - 1) / 4) @ two.frequencies.T) @ two.coefficients
    assert series == pytest.approx(two(x))


def test_importing_fast_does_not_import_sympy():
    code = "import sys, medianlattice.fast; sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
