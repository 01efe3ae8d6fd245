from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

from medianlattice import reference as ref
from medianlattice.reference import inputs

SPACE = ref.Space(1, [1, "1/4"])


@pytest.mark.parametrize(
    "value", ["0.7", "7/10", " 7e-1 ", 0.7, F(7, 10), Decimal("0.7"), np.float64(0.7)]
)
def test_spellings_of_one_number(value):
    assert inputs.rational(value, "x") == F(7, 10)


def test_mpf_and_numpy_integers_are_exact():
    assert inputs.rational(mpmath.mpf(-3) / 8, "x") == F(-3, 8)
    assert inputs.rational(mpmath.mpf(0), "x") == 0
    assert type(inputs.rational(np.int64(3), "x").numerator) is int


@pytest.mark.parametrize(
    "value", ["", "a", "1/0", float("nan"), float("inf"), mpmath.inf, None, True, 1j, [1]]
)
def test_non_numbers_are_named(value):
    with pytest.raises(ref.InputError, match="width must be a finite number"):
        inputs.rational(value, "width")


@pytest.mark.parametrize(
    "make",
    [
        lambda: "1e999999999",
        lambda: "1e-3000",
        lambda: "1" * 7000,
        lambda: 10**3000,
        lambda: mpmath.mpf(2) ** 10**9,
    ],
)
def test_absurd_numbers_are_refused(make):
    with pytest.raises(ref.LimitError, match="3000 digits"):
        inputs.rational(make(), "x")


def one(x):
    return 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ref.Space("1/2", [1]), "alpha must be greater than 1/2"),
        (lambda: ref.Space(101, [1]), "alpha is limited to 100"),
        (lambda: ref.Space(1, [0]), r"gamma must lie in \(0, 1\]"),
        (lambda: ref.Space(1, [1, "1.01"]), r"gamma must lie in \(0, 1\], got 101/100 at j = 2"),
        (lambda: ref.Space(1, []), "at least one weight"),
        (lambda: ref.Space(1, [1, 1], d=3), "2 weights, but the dimension is 3"),
        (lambda: ref.Space(1, 1, d=10**9), "dimension is limited"),
        (lambda: ref.Space(1, 1, d=0), "dimension must be at least 1"),
        (lambda: ref.default_radius(SPACE, 1001), "odd prime.*N = 1009"),
        (lambda: ref.default_radius(SPACE, 2), "odd prime"),
        (lambda: ref.default_radius(SPACE, 101.5), "N must be an integer"),
        (lambda: ref.default_radius(SPACE, 101, tau=0), "tau must be positive"),
        (lambda: ref.default_radius(SPACE, 101, tau="1e-9"), "tau is limited"),
        (lambda: ref.default_radius(SPACE, 101, dps=0), "dps must be at least 1"),
        (lambda: ref.index_set(SPACE, -1), "must not be negative"),
        (lambda: ref.index_set(SPACE, 10**30), "more than 5000000 frequencies"),
        (lambda: ref.count(SPACE, 10**30), "too large to count"),
        (lambda: ref.count(ref.Space(1, [1 - F(j, 10**6) for j in range(99)]), 2), "kinds of"),
        (lambda: ref.dual_sum(SPACE, 1, [1, 1]), "N must be at least 2"),
        (lambda: ref.dual_sum(SPACE, 10**9, [1, 1]), "N is limited"),
        (lambda: ref.dual_sum(ref.Space(1, 1, d=5000), 2**20, [1] * 5000), "past the limit"),
        (lambda: ref.dual_sum(ref.Space("99.5", 1), 100003, [1]), "past the limit"),
        (lambda: ref.dual_sum(SPACE, 7, [1]), "z must have 2 components"),
        (lambda: ref.lattice_points(7, []), "one or more components"),
        (lambda: ref.lattice_points(7, [1], shift=[0, 0]), "shift must have 1 comp"),
        (lambda: ref.lattice_points(10**12, [1]), "N is limited"),
        (lambda: SPACE.kernel([0], [0, 0]), "2 coordinates"),
        (lambda: ref.median([1, 2]), "odd number"),
        (lambda: ref.approximate(one, SPACE, 7, [[1, 2]] * 2, radius=2), "must be odd, got 2"),
        (lambda: ref.approximate(one, SPACE, 7, [1, 2], radius=2), r"write \[z\]"),
        (lambda: ref.approximate(one, SPACE, 7, "12", radius=2), "z must be a list"),
        (lambda: ref.approximate(one, SPACE, 7, [[1, 2]], radius=1), "empty index set"),
        (lambda: ref.approximate(one, SPACE, 7, [[1, 2]], radius=2, tau=-1), "tau must be"),
        (lambda: ref.approximate(one, SPACE, 7, [[1, 2]], radius=2, shifts=[]), "1 rows"),
        (lambda: ref.approximate(one, SPACE, 10**6, [[1, 2]], radius=99), "fast.approximate"),
        (lambda: ref.approximate(lambda x: mpmath.nan, SPACE, 7, [[1, 2]], radius=2), "nan at"),
        (lambda: ref.approximate(lambda x: x, SPACE, 7, [[1, 2]], radius=2), "one finite"),
        (lambda: ref.approximate_exactly(one, SPACE, 7, [[1, 2]]), "TrigPolynomial"),
        (lambda: ref.TrigPolynomial({}), "at least one frequency"),
        (lambda: ref.TrigPolynomial({(1,): 1}).norm(SPACE), "dimension 2"),
        (lambda: ref.Kink(3).norm(SPACE), "dimension 2"),
        (lambda: ref.bounds.tail_bound(SPACE, 2, "1/2"), "q must lie strictly"),
        (lambda: ref.bounds.tail_bound(SPACE, 2, 1), "q must lie strictly"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ref.InputError, match=message):
        call()


def test_an_empty_default_index_set_names_the_first_prime_that_works():
    with pytest.raises(ref.InputError, match=r"N₂ = 0\.\d+ ≤ 1") as raised:
        ref.approximate(one, SPACE, 7, [[1, 2]] * 3)
    N = int(str(raised.value).split("N = ")[-1].split()[0])
    before = max(n for n in range(N) if inputs.is_odd_prime(n))
    assert ref.default_radius(SPACE, before) < 1 < ref.default_radius(SPACE, N)


def test_an_astronomical_modulus_is_not_advised():
    with pytest.raises(ref.InputError, match="give a radius$"):
        ref.DefaultRadius(ref.Space(1, 1, d=200), 7).nonempty()


def test_the_edges_of_what_is_allowed():
    assert [inputs.tuning(tau) for tau in ("0.001", 10**6)] == [F(1, 1000), 10**6]
    assert inputs.odd_prime(3) == 3
    assert ref.DefaultRadius(ref.Space(100, [1]), 3).tau == 1
    assert len({SPACE, ref.Space("1.0", [1, 0.25])}) == 1
    assert inputs.rational("9" * 2999 + "/" + "7" * 2999, "x") == F(9, 7)
    assert inputs.rational(mpmath.mpf(2) ** -9000, "x") == F(1, 2**9000)
    assert inputs.shown("x" * 99) == "'" + "x" * 56 + "..."
