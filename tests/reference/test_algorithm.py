from fractions import Fraction as F

import flint
import mpmath
import pytest

from medianlattice import reference as ref

SPACE = ref.Space(1, [1, "1/4"])
Z = [[1, 5], [3, 7], [2, 9]]
POLY = ref.TrigPolynomial(
    {(0, 0): 1, (1, 1): ("1/3", 2), (7, -2): 0.5j, (-9, 4): "-3/7", (13, 0): 2}
)


def test_the_median_is_componentwise():
    assert ref.median([1 + 9j, 0, 2 + 1j]) == 1 + 1j
    assert ref.median([F(3), F(1), F(2), F(9), F(8)]) == 3
    assert ref.median([ref.Gaussian.of(v) for v in (1 + 9j, 0, 2 + 1j)]) == ref.Gaussian(1, 1)


def test_aliasing_by_hand():
    f = ref.TrigPolynomial({(1,): 1, (6,): 1j, (-5,): 3, (2,): 7})
    result = ref.approximate_exactly(f, ref.Space(1, [1]), 5, [[2]], radius=2)
    assert result == ref.TrigPolynomial({(-1,): 0, (0,): 3, (1,): 1 + 1j})
    assert (f - result).squared_l2_norm() == 1 + 1 + 9 + 9 + 49


@pytest.mark.parametrize("N", [13, 16])
@pytest.mark.parametrize("dps", [15, 80])
def test_sampling_agrees_with_the_aliasing_identity(N, dps):
    exact = ref.approximate_exactly(POLY, SPACE, N, Z, radius=5)
    result = ref.approximate(POLY, SPACE, N, Z, radius=5, dps=dps)
    assert list(result.coefficients) == ref.index_set(SPACE, 5)
    with mpmath.workdps(dps + 20):
        gaps = [abs(c - exact.coefficient(h).mpc()) for h, c in result.coefficients.items()]
        assert max(gaps) < mpmath.mpf(10) ** -dps
        assert abs(result(("0.3", "1/7")) - exact(("0.3", "1/7"))) < mpmath.mpf(10) ** -dps


def test_a_shift_turns_the_aliased_term():
    f = ref.TrigPolynomial({(1,): 2, (6,): 1})  # ℓ = 5, and e^(2πi·5/20) = i
    result = ref.approximate(f, ref.Space(1, [1]), 5, [[2]], radius=2, shifts=[["1/20"]])
    assert abs(result.coefficients[(1,)] - (2 + 1j)) < 1e-50


def test_the_default_radius_is_used_and_precision_does_not_leak():
    before = mpmath.mp.prec, flint.ctx.prec
    space = ref.Space(1, [1])
    result = ref.approximate(lambda x: mpmath.cospi(2 * x[0]), space, 101, [[1], [2], [3]])
    assert list(result.coefficients) == [(h,) for h in range(-3, 4)]  # N₂ = 3.008
    exact = ref.approximate_exactly(ref.TrigPolynomial({(1,): 1}), space, 101, [[1]])
    assert list(exact.coefficients) == list(result.coefficients)
    assert abs(result([0]) - 1) < 1e-50
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_polynomial_norms_and_arithmetic():
    f = ref.TrigPolynomial({(0, 0): 3, (2, -1): (0, 1)})
    assert f.norm(SPACE) == 5
    assert float(f.l2_norm()) == pytest.approx(10**0.5)
    assert complex(f(("1/8", 0))) == pytest.approx(2)
    a, b = ref.Gaussian(2, 3), ref.Gaussian(5, -7)
    assert (complex(a + b), complex(a - b)) == (7 - 4j, -3 + 10j)
    assert complex(a * b.conjugate()) == (2 + 3j) * (5 + 7j)
    assert [bool(ref.Gaussian(*parts)) for parts in ((0, 0), (0, 1), (1, 0))] == [False, True, True]


KINKS = [0, 0.5 - 5**-0.5, 0.5, 0.5 + 5**-0.5, 1]
FUNCTIONS = [ref.Kink(1), ref.BernoulliProduct(2, [3]), ref.BernoulliProduct(3, ["-5/2"])]


@pytest.mark.parametrize("f", FUNCTIONS)
def test_coefficients_and_norms_against_quadrature(f):
    for h in (0, 1, -2, 3):
        integral = mpmath.quad(lambda x, h=h: f([x]) * mpmath.expjpi(-2 * h * x), KINKS)
        assert abs(f.coefficient([h]) - integral) < 1e-12
    assert abs(f.l2_norm() ** 2 - mpmath.quad(lambda x: f([x]) ** 2, KINKS)) < 1e-12
    terms = (abs(f.coefficient([h])) ** 2 * h**1.2 for h in range(1, 1500))
    series = abs(f.coefficient([0])) ** 2 + 2 * 4 * mpmath.fsum(terms)
    assert abs(f.norm(ref.Space("0.6", ["1/4"])) ** 2 - series) < 1e-5
    assert f.norm(ref.Space(f.smoothness, [1])) == mpmath.inf


def test_where_the_norms_end():
    assert [f.smoothness for f in FUNCTIONS] == [F(3, 2), F(3, 2), F(5, 2)]


def test_products_multiply():
    f, first, second = (ref.BernoulliProduct(2, c) for c in ([3, 5], [3], [5]))
    assert f(["0.2", "1.7"]) == pytest.approx(first(["0.2"]) * second(["0.7"]))
    assert f.coefficient([1, 2]) == pytest.approx(first.coefficient([1]) * second.coefficient([2]))
    assert float(f.l2_norm() ** 2) == pytest.approx((1 + 9 / 180) * (1 + 25 / 180))
