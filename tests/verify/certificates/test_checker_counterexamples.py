"""The two sides of each counterexample against mpmath, and its hypotheses at their edges."""

import itertools
import math
from collections import Counter
from fractions import Fraction as F

import mpmath as mp
import pytest

from medianlattice.reference.inputs import rational
from medianlattice.verify.certificates import Unconfirmed, checker

HAIR = F(1, 10**100)  # far less than the checker's 256 bits can resolve
SPACE = {"alpha": F(3, 2), "gamma": [F(1, 2), F(1, 3)]}
LINE = {"alpha": F(1), "gamma": [F(1)]}


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(130):
        yield


def real(x):
    return mp.mpf(x.numerator) / x.denominator


def assert_enclosed(sides, *values):
    for side, value in zip(sides, values, strict=True):
        assert side.low <= rational(value, "") <= side.high <= side.low * (1 + F(1, 2**100))


def r(h):
    return math.prod(abs(c) ** 3 / g for c, g in zip(h, SPACE["gamma"]) if c)


def box(L):
    return itertools.product(range(-math.ceil(L), math.ceil(L) + 1), repeat=2)


def N2(space, N, tau):
    w = (real(g) ** (1 / real(2 * space["alpha"])) for g in space["gamma"])
    return (N - 1) / mp.exp(1 / tau) / mp.fprod(1 + 2 * x * (1 + tau * mp.log(N)) for x in w)


def tau_where_N2_is(value, N):
    return rational(
        mp.findroot(lambda tau: N2(LINE, N, tau) - real(value), (1, 30), "anderson"), ""
    )


@pytest.mark.parametrize(("M", "q"), [(F(1), F(2, 5)), (F(9, 2), F(99, 100)), (F(3), F(34, 100))])
def test_the_sides_of_lemma_4_5(M, q):
    def mass(q):
        return mp.fprod(1 + 2 * real(g) ** q * mp.zeta(3 * q) for g in SPACE["gamma"])

    tail, x = mass(1) - real(sum(1 / F(r(h)) for h in box(M) if r(h) < M**3)), real(q)
    bound = (mp.root(0.5, 6) * real(M)) ** (1 - 1 / x) * x / (1 - x) * mass(x) ** (1 / x)
    assert_enclosed(checker.tail_sides(SPACE | {"M": M, "q": q}, ""), tail, bound)


@pytest.mark.parametrize(("M", "q"), [(1 - HAIR, F(1, 2)), (F(1), F(1, 3)), (F(1), F(1))])
def test_the_hypotheses_of_lemma_4_5(M, q):
    with pytest.raises(Unconfirmed, match="M >= 1 and"):
        checker.tail_sides(SPACE | {"M": M, "q": q}, "")


def test_a_bound_of_millions_of_digits_is_refused():
    given = {"alpha": F(100), "gamma": [F(1)] * 200, "M": F(1), "q": F(1, 200) + F(1, 10**20)}
    with pytest.raises(checker.Refused, match="too large"):
        checker.tail_sides(given, "")


@pytest.mark.parametrize(("L", "m"), [(1 + HAIR, 1), (F(8), 3), (8 + HAIR, 4), (F(11), 4)])
@pytest.mark.parametrize(("N", "z"), [(5, [1, 4]), (13, [1, 5])])
def test_the_sides_of_lemma_4_7(L, m, N, z):
    def residue(h):
        return (h[0] * z[0] + h[1] * z[1]) % N

    shortest = min((h for h in box(N) if any(h) and not residue(h)), key=r)
    largest = max(Counter(residue(h) for h in box(L) if r(h) <= L**3).values())
    first = mp.mpf(2**m) / m * (1 + mp.mpf(m) / 2) ** 2 / mp.cbrt(real(r(shortest)))
    second = mp.mpf(2**m) / m * mp.fprod(1 + mp.cbrt(real(g)) * m for g in SPACE["gamma"])
    given = SPACE | {"N": N, "z": z, "L": L, "shortest": list(shortest)}
    bounds = {"/first-branch": first, "/second-branch": second, "": min(first, second)}
    for part, bound in bounds.items():
        assert_enclosed(checker.fiber_sides(given, f"lemma-4.7{part}"), largest, bound)


def test_the_second_branch_can_be_the_smaller():
    space = {"alpha": F(1), "gamma": [F(1, 2), F(1, 10**4)], "N": 3, "z": [1, 1], "L": F(64)}
    right = checker.fiber_sides(space | {"shortest": [3, 0]}, "lemma-4.7")[1]
    first, second = mp.mpf(16) / 3 / mp.sqrt(2), (1 + 6 / mp.sqrt(2)) * mp.mpf(106) / 100
    assert_enclosed([right], min(first, second) * 64 / 6)
    space = {"alpha": F(1), "gamma": [F(1, 2), *[F(1, 10**4)] * 2], "N": 3, "z": [1] * 3}
    right = checker.fiber_sides(space | {"L": F(64), "shortest": [3, 0, 0]}, "lemma-4.7")[1]
    assert_enclosed([right], second * 106 / 100 * 64 / 6)


@pytest.mark.parametrize("m", [0, 3])
def test_the_sides_of_the_shell_index(m):
    given = SPACE | {"N": 4001, "tau": F(3, 4), "m": m}
    checker.check_standing_hypothesis(given)
    L = N2(SPACE, 4001, mp.mpf(3) / 4)
    assert 4 < L < 8
    assert_enclosed(checker.shell_sides(given, ""), 2 ** (m + 1) * L, 2 ** (3 + m))


@pytest.mark.parametrize("side", [-1, 1])
def test_an_N2_within_a_hair_of_an_edge_decides_nothing(side):
    with pytest.raises(Unconfirmed, match="N2 > 1"):
        checker.check_standing_hypothesis(
            LINE | {"N": 101, "tau": tau_where_N2_is(1 + side * HAIR, 101)}
        )
    given = LINE | {"N": 101, "tau": tau_where_N2_is(2 + side * HAIR, 101)}
    checker.check_standing_hypothesis(given)
    with pytest.raises(Unconfirmed, match="power of 2"):
        checker.shell_sides(given | {"m": 0}, "")
    with pytest.raises(Unconfirmed, match="size of A"):
        checker.decay_sides(given | {"R": 5, "c": F(1)}, "")


def test_an_N2_just_above_1_will_do():
    given = LINE | {"N": 101, "tau": tau_where_N2_is(F(1001, 1000), 101)}
    assert checker.check_standing_hypothesis(given).startswith("they meet")


@pytest.mark.parametrize(("c", "R"), [(F(1, 5), 3), (F(1), 9), (F(199, 100), 17)])
def test_the_sides_of_remark_4_10(c, R):
    L, ln_N = N2(SPACE, 4001, mp.mpf(3) / 4), mp.log(4001)
    size = sum(r(h) < rational(L**3, "") for h in box(8))
    epsilon = mp.mpf(size) / 2 * (4 / (1 + mp.log(L) * 3 / 4)) ** math.ceil(R / 2)
    given = SPACE | {"N": 4001, "tau": F(3, 4), "c": c, "R": R}
    assert_enclosed(checker.decay_sides(given, ""), epsilon, 4001 / ln_N**ln_N)


@pytest.mark.parametrize(
    ("product", "R", "first"),
    [
        (F(1, 2), 1, False),
        (F(7, 2), 4, False),
        (5 + HAIR, 5, False),
        (3 - HAIR, 5, False),
        (F("4.999"), 5, True),
        (F("3.001"), 5, True),
    ],
)
def test_R_is_the_first_odd_number_from_c_ln_N(product, R, first):
    given = LINE | {"N": 101, "tau": F(1), "R": R, "c": rational(real(product) / mp.log(101), "")}
    if first:
        assert checker.decay_sides(given, "")
    else:
        with pytest.raises(Unconfirmed, match="first odd number"):
            checker.decay_sides(given, "")


def least_divisor(w, N):
    """(√P + √S)², where ∏(1 + 2w(1 + τ ln N)) is P at τ = 0 and has the slope S there."""

    def product(tau):
        return mp.fprod(1 + 2 * x * (1 + tau * mp.log(N)) for x in w)

    return (mp.sqrt(product(0)) + mp.sqrt(mp.diff(product, 0))) ** 2


def test_no_tau_is_ruled_out_unless_the_divisor_reaches_N_minus_1():
    """At α = 1 and d = 2, the first weight decides it for N = 23."""
    edge = mp.findroot(lambda w: least_divisor([w, mp.mpf(1) / 4], 23) - 22, 0.5)
    for step, ruled_out in ((F(1, 10**9), True), (-HAIR, False), (F(-1, 10**9), False)):
        given = {"alpha": F(1), "gamma": [rational(edge**2, "") + step, F(1, 16)], "N": 23}
        assert ("for any tau" in checker.check_standing_hypothesis(given)) == ruled_out
