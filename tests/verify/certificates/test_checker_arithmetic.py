"""The checker's intervals, functions and tables contain the true values, at any precision."""

import itertools
import math
from fractions import Fraction as F

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medianlattice.reference.inputs import rational
from medianlattice.verify.certificates import Unconfirmed, checker
from medianlattice.verify.certificates.checker import Interval
from medianlattice.verify.strategies import rationals


@pytest.fixture(autouse=True)
def digits():
    with mpmath.workprec(600):
        yield


def real(x):
    return mpmath.mpf(x.numerator) / x.denominator


def contains(interval, value):
    return interval.low <= rational(value, "value") <= interval.high


def holds(interval, value, bits):
    widest = max(1, abs(rational(value, "value"))) / F(2) ** bits
    return contains(interval, value) and interval.high - interval.low < widest


@given(
    st.fractions(F(1, 999), 999, max_denominator=999),
    rationals(-5, 5, 7),
    st.sampled_from([40, 64, 200]),
)
def test_elementary_functions_enclose_the_truth(x, y, bits):
    with mpmath.workprec(600):
        a, b = mpmath.mpf(x.numerator) / x.denominator, mpmath.mpf(y.numerator) / y.denominator
        assert holds(checker.log(x, bits), mpmath.log(a), bits - 14)
        assert holds(checker.exp(40 * y, bits), mpmath.exp(40 * b), bits - 20)
        power = checker.power(x, y, bits)
        if power.bits:
            assert holds(power, a**b, bits - 20)
        else:
            assert power.low**y.denominator == x**y.numerator
        wide = checker.Interval(x, 2 * x)
        assert (
            checker.log(wide, bits).low
            <= rational(mpmath.log(a), "")
            < rational(mpmath.log(2 * a), "")
            <= checker.log(wide, bits).high
        )


def test_interval_arithmetic():
    a, b = checker.Interval(-2, 3), checker.Interval(4, 5)
    ends = [
        (x.low, x.high) for x in (a + b, a - b, a * b, a / b, checker.Interval(F(1, 3), bits=3))
    ]
    assert ends == [(2, 8), (-7, -1), (-10, 15), (F(-1, 2), F(3, 4)), (F(5, 16), F(3, 8))]
    for call in (lambda: b / checker.Interval(0, 1), lambda: checker.log(0, 50)):
        with pytest.raises(Unconfirmed, match="positive"):
            call()
    assert [n for n in range(30) if checker.is_odd_prime(n)] == [3, 5, 7, 11, 13, 17, 19, 23, 29]


@pytest.mark.parametrize("s", [F(2), F(3, 2), F(1001, 1000), F(6), F(21, 2)])
@pytest.mark.parametrize("N", [2, 9, 12])
def test_zeta_values_and_tables_are_rounded_the_right_way(s, N):
    one = 1 << 80
    lows, highs = checker.inverse_powers(s, N, one)
    with mpmath.workprec(300):
        t = mpmath.mpf(s.numerator) / s.denominator
        assert all(
            holds(z, mpmath.zeta(t + k), 70) for k, z in zip((0, 2, 4), checker.zetas(s, 90))
        )
        assert all(0 <= rational(n**-t, "") * one - lows[n] < 9 for n in range(1, N + 1))
        assert all(0 <= highs[n] - rational(n**-t, "") * one < 9 for n in range(1, N + 1))
        for m, mass in enumerate(checker.residue_masses(s, N, highs, one)):
            true = (
                mpmath.zeta(t, mpmath.mpf(m or N) / N) + mpmath.zeta(t, mpmath.mpf(N - m) / N)
            ) / N**t
            assert 0 <= mass - true * one < 200


@given(st.lists(st.tuples(st.integers(1, 10**9), st.integers(1, 10**9)), min_size=2, max_size=7))
def test_convolution_rounds_up(pairs):
    a, b = map(list, zip(*pairs))
    expected = [math.ceil(F(sum(x * b[m - i] for i, x in enumerate(a)), 7)) for m in range(len(a))]
    assert checker.convolve(a, b, 7) == expected


def test_a_result_is_rounded_if_either_operand_is():
    exact, rounded = Interval(F(1, 3)), Interval(5, bits=8)
    assert (exact.low, exact.high) == (F(1, 3), F(1, 3))
    for x, true in ((exact + rounded, F(16, 3)), (exact * rounded, F(5, 3))):
        assert x.low < true < x.high < true + F(1, 32)


def test_a_wide_argument_is_enclosed_at_both_ends():
    for low, high in ((F(1, 9), F(1, 3)), (F(2), F(7))):
        for own, true in ((checker.log, mpmath.log), (checker.exp, mpmath.exp)):
            result = own(Interval(low, high), 30)
            assert contains(result, true(real(low))) and contains(result, true(real(high)))
    with pytest.raises(Unconfirmed, match="positive"):
        checker.log(Interval(0, 1), 30)


@pytest.mark.parametrize("bits", [5, 12, 300])
def test_log_and_exp_where_no_other_rounding_hides_a_lost_unit(bits):
    """Near 1 the logarithm is small, and near 0 the exponential is squared only once or twice."""
    for x in [F(0), *(F(n, 2**k) for n in (1, 3, 7) for k in (3, bits // 2, bits - 1, bits))]:
        assert holds(checker.log(1 + x, bits), mpmath.log(real(1 + x)), bits - 12)
        for y in (x, -x):
            assert holds(checker.exp(y, bits), mpmath.exp(real(y)), bits - 12)


@pytest.mark.parametrize("x", [F(1, 2), F(1), F(3), F(-3), F(200), F(-200)])
def test_exp_halves_its_argument_to_at_most_a_half(monkeypatch, x):
    """Its allowance for rounding rests on that."""
    squarings, multiply = [], Interval.__mul__
    monkeypatch.setattr(
        Interval, "__mul__", lambda a, b: squarings.append(a is b) or multiply(a, b)
    )
    assert contains(checker.exp(x, 60), mpmath.exp(real(x)))
    assert abs(x) / 2 ** (sum(squarings) // 2) <= F(1, 2)  # once for each end


@pytest.mark.parametrize(("x", "terms"), [(F(0), 1), (F(1, 2**30), 4)])
def test_exp_allows_for_the_worst_rounding(x, terms):
    """Each term may lose 2 units and the rest 4. Real inputs lose less, so they cannot show it."""
    result, squarings = checker.exp(x, 100), 2 if x else 1
    assert (result.high - result.low) * 2**100 >= (2 * terms + 4) * 2**squarings


def test_a_huge_power_is_refused_before_it_is_computed():
    assert contains(checker.exp(-1000, 60), mpmath.exp(-1000))
    for x in (checker.MAX_EXPONENT, -checker.MAX_EXPONENT):
        with pytest.raises(checker.Refused, match="too large"):
            checker.exp(x, 60)


def test_exact_roots():
    for degree in range(1, 8):
        roots = {root**degree: root for root in range(1, 300)}
        assert all(checker.exact_root(n, degree) == roots.get(n) for n in range(1, 300))
    assert checker.exact_root(3**200, 100) == 9 and checker.exact_root(5, 10**300) is None


@pytest.mark.parametrize("s", [F(1001, 1000), F(3, 2), F(2), F(3), F(7), F(40)])
def test_zeta_at_low_precision(s):
    true = [mpmath.zeta(real(s) + k) for k in (0, 2, 4, 6)]
    for bits in (4, 5, 7, 10, 16, 40):
        assert all(holds(z, value, bits - 8) for z, value in zip(checker.zetas(s, bits), true))


@pytest.mark.parametrize(("s", "bits"), [(40, 10), (40, 39), (40, 78), (5, 4), (2, 8)])
def test_zeta_where_no_outward_rounding_hides_a_lost_unit(monkeypatch, s, bits):
    monkeypatch.setattr(checker, "round_down", lambda x, bits: x)
    for k, zeta in zip((0, 2), checker.zetas(F(s), bits)):
        assert contains(zeta, mpmath.zeta(s + k))


def test_the_lower_end_of_zeta_is_at_most_euler_s_sum(monkeypatch):
    """That sum falls short of ζ by nearly a unit, which would hide a term that is too large."""
    monkeypatch.setattr(checker, "round_down", lambda x, bits: x)
    chances = [F(sum(math.comb(40, i) for i in range(j, 41)), 2**40) for j in range(1, 41)]
    eta = -sum((-1) ** j * chance / j**40 for j, chance in enumerate(chances, 1))
    assert next(checker.zetas(F(40), 39)).low <= eta / (1 - F(1, 2**39))


@pytest.mark.parametrize("parity", [0, 1])
@pytest.mark.parametrize("end", [0, 1])
def test_zeta_takes_the_right_end_of_wide_terms(monkeypatch, end, parity):
    def wide(s, count, one):
        ends = inverse_powers(s, count, one)
        ends[end][2 + parity] += 10**6 if end else -(10**6)
        return ends

    inverse_powers = checker.inverse_powers
    monkeypatch.setattr(checker, "inverse_powers", wide)
    for k, zeta in zip((0, 2), checker.zetas(F(2), 40)):
        assert contains(zeta, mpmath.zeta(2 + k))


def test_a_stated_enclosure_must_hold_the_whole_interval():
    checker.confirm_encloses({"lower": 1, "upper": 3}, Interval(1, 3), "x")
    for end in ("lower", "upper"):
        with pytest.raises(Unconfirmed, match=f"x.{end}"):
            checker.confirm_encloses({"lower": 1, "upper": 3, end: 2}, Interval(1, 3), "x")


@pytest.mark.parametrize("s", [F(3, 2), F(2), F(5)])
def test_inverse_powers_in_coarse_units(s):
    for one in (7, 1000):
        for n, low, high in list(zip(range(31), *checker.inverse_powers(s, 30, one)))[1:]:
            assert low <= one / mpmath.mpf(n) ** real(s) <= high <= low + 4


def test_inverse_powers_take_the_right_end_of_a_wide_power(monkeypatch):
    monkeypatch.setattr(checker, "power", lambda n, s, bits: Interval(F(1, n + 1), F(1, n - 1)))
    lows, highs = checker.inverse_powers(F(1), 4, 900)
    assert (lows, highs) == ([0, 900, 300, 225, 100], [0, 900, 900, 450, 900])


@pytest.mark.parametrize("s", [F(3, 2), F(14), F(16), F(35, 2)])
def test_odd_sums_are_upper_bounds_to_64_bits(s):
    for k, own in zip(range(0, 22, 2), checker.odd_sums(s)):
        true = rational(mpmath.zeta(real(s) + k) * (1 - 2 ** -(real(s) + k)) - 1, "")
        assert 0 <= own / true - 1 < F(1, 2**64)


def test_odd_sums_stay_accurate_where_zeta_is_nearly_1():
    own = next(itertools.islice(checker.odd_sums(F(2)), 59, None))
    assert 0 <= own / (F(1, 3**120) + F(1, 5**120)) - 1 < F(1, 2**64)


@pytest.mark.parametrize("s", [2, 16])
def test_odd_sums_take_the_right_end_of_wide_enclosures(monkeypatch, s):
    """Up to 16 they come from ζ, and from there on from the terms."""

    def lowered(x):
        return Interval(x.low / 2, x.high)

    power, zetas = checker.power, checker.zetas
    monkeypatch.setattr(checker, "zetas", lambda *a: map(lowered, zetas(*a)))
    monkeypatch.setattr(checker, "power", lambda *a: power(*a) if a[0] == 2 else lowered(power(*a)))
    for k, own in zip((0, 2), checker.odd_sums(F(s))):
        assert own >= rational(mpmath.zeta(s + k) * (1 - mpmath.mpf(2) ** -(s + k)) - 1, "")


def residue_mass(s, N, m):
    return (mpmath.zeta(s, real(F(m or N, N))) + mpmath.zeta(s, real(F(N - m, N)))) / N**s


@pytest.mark.parametrize(("s", "N"), [(2, 2), (2, 5), (8, 3), (30, 2)])
@pytest.mark.parametrize("wide", [False, True])
def test_residue_masses_in_coarse_units(monkeypatch, s, N, wide):
    """The terms m and N − m are exact here, so that their rounding hides no other."""
    with mpmath.workprec(150):
        true = [rational(residue_mass(s, N, m), "") for m in range(N)]
    odd = list(itertools.islice(checker.odd_sums(F(s)), 60))
    monkeypatch.setattr(checker, "odd_sums", lambda s: iter(odd))
    if wide:
        monkeypatch.setattr(checker, "power", lambda x, s, bits: Interval(0, x**s))
    for multiple in (*range(1, 30), *(3**k for k in range(4, 20))):
        one = multiple * math.lcm(*range(1, N + 1)) ** s
        highs = [0, *(one // n**s for n in range(1, N + 1))]
        for mass, value in zip(checker.residue_masses(F(s), N, highs, one), true, strict=True):
            assert 0 <= mass - value * one < 30


@pytest.mark.parametrize("s", [F(2), F(5, 2), F(13, 4), F(15, 4)])
@pytest.mark.parametrize("first", [F(999, 1000), F(1999, 1000)])
def test_the_series_of_residue_masses_stops_with_at_most_one_unit_left(monkeypatch, s, first):
    """It falls most slowly at m = 0, and if n = 3 is the only odd n. Its sum is then binomial."""
    monkeypatch.setattr(checker, "odd_sums", lambda s: (first / 2 / 9**j for j in range(99)))
    true = real(first) * (mpmath.mpf(1.5) ** real(s) + mpmath.mpf(0.75) ** real(s)) / 2
    assert checker.residue_masses(s, 2, [0, 0, 0], 1)[0] >= true


def test_a_convolution_at_the_width_of_its_digits():
    for a, b in (([9, 9, 9], [1, 1, 1]), ([0, 99], [1, 99]), ([1, 1], [5, 5])):
        expected = [sum(x * b[m - i] for i, x in enumerate(a)) for m in range(len(a))]
        assert checker.convolve(a, b, 1) == expected


def test_fiber_totals_are_sums_over_all_pairs_of_residues():
    masses, gamma, z, one = [60, 120, 180, 240], [F(1, 2), F(2, 3)], [2, 3], 10
    expected = [0] * 4
    terms = [[(0, one), *((m, mass * g) for m, mass in enumerate(masses))] for g in gamma]
    for (m, x), (n, y) in itertools.product(*terms):
        expected[(m * z[0] + n * z[1]) % 4] += x * y / one
    assert (
        checker.fiber_totals(checker.Space(F(1), gamma), z, masses, one, lambda: None) == expected
    )


def test_the_cost_of_a_frequency_is_rounded_up():
    for sums in itertools.product((1, 2, 700), repeat=3):
        for free in ((1, 1, 1), (0, 1, 1), (1, 1, 0)):
            true = 1 / sum(sorted(F(flag, S) for S, flag in zip(sums, free))[:2])
            assert true <= checker.t_bound(sums, free, 1000) < true + 2
    assert checker.t_bound([0], [True], 1000) == 1
    # An aliased lattice adds nothing.
    assert checker.t_bound([4, 4, 4], [False, True, True], 2) == 4
