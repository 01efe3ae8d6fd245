"""Each bound against its formula, typed again in floats."""

import math
from fractions import Fraction as F

import pytest
from scipy.special import zeta

from medianlattice import reference as ref
from medianlattice.reference import bounds

SPACE = ref.Space("3/2", ["1/8", "1/27", "1/1000"])
N2 = ref.DefaultRadius(SPACE, 1000003, tau=2)
GROWTH = 1 + 2 * math.log(1000003)
P = math.prod(1 + 2 * w * GROWTH for w in (1 / 2, 1 / 3, 1 / 10))
L = 1000002 / math.exp(1 / 2) / P
H = 1 + 2 * math.log(L)
SIZE = ref.count(SPACE, L)
MASS = math.prod(1 + 2 * g**0.6 * zeta(1.8) for g in (1 / 8, 1 / 27, 1 / 1000))
TAIL = ((1 / 8) ** 0.5 * L**3) ** (-(1 / 0.6 - 1) / 3) * 0.6 / 0.4 * MASS ** (1 / 0.6)
B = 2**7 * math.comb(int(math.log2(L)) + 3, 2) * (4 / 3) ** 3
PRINTED = 2 * 27 * 2 / 8 * (4 / 3) ** 3 * (1 + math.log2(L)) ** 2
KAPPA = 3 / (2 - 1 / (H - 1))


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (lambda: bounds.weight_product(SPACE, 1000003, F(2)), P),
        (lambda: bounds.size_bound(N2), 1 + 1000002 / H),
        (lambda: bounds.alias_probability(N2), 1 / H),
        (lambda: bounds.epsilon_1(N2, 7), SIZE / 2 * (4 / H) ** 4),
        (lambda: bounds.epsilon_2(N2, 7, size=10), 5 * (8 / H) ** 4),
        (lambda: bounds.tail_bound(SPACE, N2, "0.6"), TAIL),
        (lambda: bounds.tail_bound_repaired(SPACE, N2, "0.6"), L**-1.2 * (MASS - 1)),
        (lambda: bounds.linf_bound(N2, 7, "0.6"), 15 * TAIL**0.5),
        (lambda: bounds.linf_bound(N2, 7, "0.6", sharpened=True), 8 * TAIL**0.5),
        (lambda: bounds.l2_bound(N2, 7), (1 + 14 * PRINTED) ** 0.5 * L**-1.5),
        (lambda: bounds.l2_bound_repaired(N2, 7), (1 + 7 * B) ** 0.5 * L**-1.5),
        (lambda: bounds.l2_bound_stronger(N2, 7), (1 + 7 * (KAPPA + 7)) ** 0.5 * L**-1.5),
        (lambda: bounds.l2_bound_chernoff(N2), 37**0.5 * L**-1.5),
        (lambda: bounds.interpolated(ref.ball(8), ref.ball(27), F(3)), 12),
        (lambda: bounds.interpolated(ref.ball(8), ref.ball(27), F(3, 2)), 8),
        (lambda: bounds.interpolated(ref.ball(8), ref.ball(27), None), 27),
    ],
)
def test_formula(bound, expected):
    assert float(ref.to_mpf(bound)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("gamma", "N", "z", "L", "printed", "repaired"),
    [
        ([1], 3, [1], 2, 1, 4),
        ([1, 1], 5, [1, 2], 2, F(9, 4), 32),
        ([1], 7, [1], 1024, F(3072, 35), 1024),
        ([1, "49/64", "49/64"], 3, [1, 1, 1], 4, F(14), 1536),
        ([1], 101, [1], 2, F(3, 101), 1),
    ],
)
def test_fiber_bounds(gamma, N, z, L, printed, repaired):
    space = ref.Space(1, gamma)
    rho = ref.level(space, ref.shortest_dual(space, N, z))
    assert bounds.fiber_bound(space, L, rho) == printed
    assert bounds.fiber_bound_repaired(space, L, rho) == repaired


def test_fiber_branches_with_irrational_weights():
    space = ref.Space(1, [1, "1/2"])
    first, second = bounds.fiber_branches(space, 3, ref.level(space, (1, 1)))
    assert (float(first), float(second)) == pytest.approx((8 / 2**0.5, 6 * (1 + 2**0.5)))
    assert float(bounds.fiber_bound(space, 3, ref.level(space, (1, 1)))) == pytest.approx(32**0.5)
    assert bounds.fiber_bound(space, 3, ref.level(space, (2, 0))) == 4


def test_the_chernoff_bound_where_H_is_small():
    growth = 1 + math.log(1009)  # α = 5/8 gives Y = 10, and γ = 1/32 gives w = 1/16
    radius = 1008 / math.e / ((1 + 2 * growth) * (1 + growth / 8))
    small = 1 + math.log(radius)
    D = 21 / (1 + 2 * small) * 2.25 / (1 + small / 8)
    N2 = ref.DefaultRadius(ref.Space("5/8", [1, "1/32"]), 1009)
    found = float(ref.to_mpf(lambda: bounds.l2_bound_chernoff(N2)))
    assert found == pytest.approx((1 + 120 * D) ** 0.5 * radius**-0.625, rel=1e-12)


def test_rates():
    assert [bounds.rate(F(2), p) for p in (1, 2, 4, None)] == [-2, -2, F(-7, 4), F(-3, 2)]


def test_the_stronger_bound_states_its_condition():
    with pytest.raises(ref.InputError, match="2 alpha"):
        bounds.l2_bound_stronger(ref.DefaultRadius(ref.Space("0.51", [1]), 101), 3)


def test_the_edges_of_the_fiber_bounds():
    space = ref.Space(1, [1, "1/4"])
    rho = ref.level(space, (1, 1))
    assert bounds.fiber_branches(space, 3, rho) == [4, 12]
    assert bounds.fiber_bound_repaired(space, 1, rho) == 8
    for call in (bounds.fiber_bound, bounds.fiber_bound_repaired):
        with pytest.raises(ref.InputError, match="the radius L must"):
            call(space, "0.9", rho)
    irrational = ref.Space(1, ["1/2"])  # the first branch is 1 and the second 2 + √2
    assert bounds.fiber_bound(irrational, 2, ref.level(irrational, (0,)).times(3)) == 1
    larger = bounds.fiber_bound(irrational, 2, ref.level(irrational, (0,)).times(F(1, 2)))
    assert float(larger) == pytest.approx(2 + 2**0.5)


def test_kappa_exists_as_soon_as_q_is_below_two_alpha():
    N2 = ref.DefaultRadius(ref.Space("3/4", [1]), 1009)
    q = 1 + 1 / math.log(float(N2.ball()))
    assert float(bounds.kappa(N2)) == pytest.approx(1.5 / (1.5 - q))


AT_N2 = {
    "size_bound": (),
    "alias_probability": (),
    "l2_bound_chernoff": (),
    "linf_bound": (11, "1/2"),
}
AT_N2 |= dict.fromkeys(["epsilon_1", "epsilon_2", "l2_bound", "l2_bound_repaired"], (11,))
AT_N2 |= {"l2_bound_stronger": (11,)}


@pytest.mark.parametrize("name", AT_N2)
def test_every_bound_at_the_papers_radius_refuses_others_with_advice_that_works(name):
    def bound(radius):
        return getattr(ref.bounds, name)(radius, *AT_N2[name])

    with pytest.raises(ref.InputError, match=r"promise nothing.*compare.* other radii$"):
        bound(ref.DefaultRadius(ref.Space(2, "j^-3", d=6), 10007))
    with pytest.raises(ref.InputError, match="only at the paper's radius"):
        bound(20)
    space = ref.Space(2, [1, 1])
    with pytest.raises(ref.InputError, match="would work") as refusal:
        bound(ref.DefaultRadius(space, 7))
    if name != "l2_bound_stronger":  # which needs more than N₂ > 1
        assert bound(ref.DefaultRadius(space, int(str(refusal.value).split()[-3]))) > 0
