import itertools
import math
from fractions import Fraction as F

import mpmath
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.reference.balls import precision
from medianlattice.reference.cross import cheapest_outside, count_up_to, rational_near, size_within
from medianlattice.reference.radius import as_radius

WEIGHTS = [F(1), F(1, 2), F(1, 4), F(4, 9), F(1, 8), F(9, 10), F(8, 27)]
spaces = st.builds(
    ref.Space,
    st.sampled_from([F(1), F(3, 4), F(3, 2), F(2), F(7, 10)]),
    st.lists(st.sampled_from(WEIGHTS), min_size=1, max_size=3),
)
radii = st.fractions(0, 7, max_denominator=4)


def r_power(space, h):
    """r(h)^q, for 2α = p/q."""
    p, q = (2 * space.alpha).as_integer_ratio()
    return math.prod(F(abs(c)) ** p / g**q for c, g in zip(h, space.gamma) if c)


def box(d, n):
    return list(itertools.product(range(-n, n + 1), repeat=d))


@given(spaces, radii)
def test_against_brute_force(space, L):
    bound = L ** (2 * space.alpha).numerator
    values = {h: r_power(space, h) for h in box(space.d, math.floor(L) + 1)}
    inside = [h for h, r in values.items() if r < bound]
    closed = [h for h, r in values.items() if r <= bound]
    assert ref.index_set(space, L) == inside
    assert ref.index_set(space, L, closed=True) == closed
    assert (ref.count(space, L), ref.count(space, L, closed=True)) == (len(inside), len(closed))
    for h in closed[:20]:
        assert ref.contains(space, L, h) == (h in inside)
    cheapest = cheapest_outside(space, as_radius(space, L))
    assert r_power(space, cheapest) == min(r for r in values.values() if r >= bound)


@pytest.mark.parametrize(("d", "n", "size"), [(2, 100, 2329), (3, 1000, 326229)])
def test_published_counts(d, n, size):
    """Derived from OEIS A057494 and A180365."""
    assert ref.count(ref.Space(1, 1, d=d), n + 1) == size


def test_a_tie_between_irrational_factors():
    space = ref.Space(1, ["1/2", "1/8"])  # s(1, 1) = √2·√8 = 4
    assert (1, 1) not in ref.index_set(space, 4)
    assert (1, 1) in ref.index_set(space, 4 + F(1, 10**200))


def test_a_near_tie_with_an_irrational_level():
    below = F(math.isqrt(2 * 10**400), 10**200)
    space = ref.Space(1, ["1/2"])
    assert (ref.count(space, below), ref.count(space, below + F(1, 10**200))) == (1, 3)


def test_alpha_with_a_long_denominator():
    space = ref.Space("0.7123456789123456789", [1, "1/2"])  # s(0, 1) = 1.6266…
    assert ref.index_set(space, "1.62") == [(-1, 0), (0, 0), (1, 0)]
    assert ref.count(space, 2) == 9


def test_large_counts():
    n = 2_000_000
    divisors = 2 * sum(n // i for i in range(1, math.isqrt(n) + 1)) - math.isqrt(n) ** 2
    assert ref.count(ref.Space(1, [1, 1]), n + 1) == 1 + 4 * n + 4 * divisors > 10**8
    assert ref.count(ref.Space(1, 1, d=1000), 2) == 3**1000


def test_a_thousand_decaying_weights():
    def completions(first, room):  # s(h) = ∏ j|h_j| must stay at most `room`
        return 1 + sum(
            2 * completions(j + 1, room // (j * n))
            for j in range(first, min(room, 1000) + 1)
            for n in range(1, room // j + 1)
        )

    space = ref.Space(1, [F(1, j * j) for j in range(1, 1001)])
    assert ref.count(space, 1201) == completions(1, 1200)
    assert len(ref.index_set(space, 31)) == completions(1, 30)


def test_the_limit_is_inclusive():
    space = ref.Space(1, [1])
    assert [count_up_to(space, as_radius(space, 4), n) for n in (6, 7)] == [None, 7]


def test_default_radius_against_its_formula():
    space, N = ref.Space("3/2", [1, "1/8"]), 10007
    with mpmath.workdps(90):
        growth = 1 + mpmath.log(N) * 3 / 4
        expected = (N - 1) / mpmath.exp(mpmath.mpf(4) / 3) / (1 + 2 * growth) / (1 + growth)
        assert abs(ref.default_radius(space, N, tau="3/4", dps=80) / expected - 1) < 1e-80
    exact = ref.DefaultRadius(space, N, tau="3/4")
    assert ref.index_set(space, exact) == ref.index_set(space, expected)


def test_tail_mass():
    tail = ref.to_mpf(lambda: ref.tail_mass(ref.Space(1, ["1/4"]), 5))
    assert float(tail) == pytest.approx((math.pi**2 / 6 - 1 - 1 / 4) / 2, rel=1e-14)
    both = ref.to_mpf(lambda: ref.tail_mass(ref.Space(1, [1, 1]), 2))
    assert float(both) == pytest.approx((1 + math.pi**2 / 3) ** 2 - 9, rel=1e-14)


def test_one_dimension_is_counted_at_any_radius():
    assert ref.count(ref.Space(1, [1]), 10**40) == 2 * 10**40 - 1


def test_the_listing_limit_shrinks_with_the_dimension():
    with pytest.raises(ref.LimitError, match="more than 100000 frequencies"):
        ref.index_set(ref.Space(1, "1/4", d=1000), 5)
    assert size_within(ref.Space(1, [1]), as_radius(ref.Space(1, [1]), 2), 3) == 3


@pytest.mark.parametrize("gap", [F(1, 2), F(1, 10**70)])
def test_rational_stand_ins_keep_the_index_set(gap):
    space = ref.Space(1, [F(1, 2), 1 / (2 + gap), 1 / (2 - gap)])  # s(e_j)² = 2 and 2 ± gap
    edge = ref.level(space, (1, 0, 0))
    below, above = rational_near(space, edge), rational_near(space, edge, above=True)
    assert 2 - gap < below**2 < 2 < above**2 < 2 + gap
    four = as_radius(space, 4)
    assert rational_near(space, four) == 4 < rational_near(space, four, above=True) < F("4.001")


@pytest.mark.parametrize(
    ("space", "L"),
    [
        (ref.Space(1, [1, "1/4", "1/4"]), 40),
        (ref.Space(2, ["1/3", 1]), 250),
        (ref.Space(1, [1]), 1),
    ],
)
def test_the_tail_holds_the_whole_mass_less_the_listed_terms(space, L):
    inside = sum(1 / space.r(h) for h in ref.index_set(space, L))
    tail = ref.tail_mass(space, L)
    with precision(400):
        zeta = arb.pi() ** 2 / 6 if space.alpha == 1 else arb.pi() ** 4 / 90
        true = math.prod(1 + 2 * ref.ball(g) * zeta for g in space.gamma) - ref.ball(inside)
        assert tail.contains(true) and tail.rel_accuracy_bits() >= 50


def test_the_tail_keeps_its_digits_for_tiny_weights():
    tail = ref.tail_mass(ref.Space(1, ["1e-400"]), 2 * 10**200)
    with precision(4000):
        assert tail.contains(ref.ball("2e-400") * (arb.pi() ** 2 / 6 - 1))
    assert tail.rel_accuracy_bits() >= 50
