"""The checker's error bounds against their formulas in docs/certificates.md.

Rounding to a hundred bits would hide a step that rounds the wrong way. So these tests also give it
coarse units and wide enclosures. It may then confirm less, but never a bound beyond the formula.
"""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction as F

import mpmath as mp
import pytest

from medianlattice.reference.inputs import rational
from medianlattice.verify.certificates import Unconfirmed, checker
from medianlattice.verify.certificates.checker import UNIT, Interval

HAIR = F(1, 10**60)
N, Z, GAMMA, RADIUS, CHEAPEST, P = 23, [[1, 5], [1, 9], [1, 3]], [F(1), F(2, 3)], F(5, 2), [3, 0], 5
LOOSE = {"lower": F(0), "upper": F(99)}


def mass(h, gamma=GAMMA):
    """1/r(h) at α = 1."""
    return math.prod((g / c**2 for c, g in zip(h, gamma) if c), start=F(1))


def residue(h, z):
    return sum(a * b for a, b in zip(h, z)) % N


def dense(h, d=2):
    return tuple(dict(zip(h.support, h.entries)).get(j, 0) for j in range(d))


def harmonic(sums, free):
    """t(h)."""
    return 1 / sum(sorted(flag / S for S, flag in zip(sums, free))[: len(sums) // 2 + 1])


def fiber_masses(z):
    """Σ 1/h² over h ≡ m is (π/N)²/sin²(πm/N), and 2ζ(2)/N² over the other multiples of N."""
    line = [(mp.pi / N) ** 2 / (mp.sinpi(mp.mpf(m) / N) ** 2 if m else 3) for m in range(N)]
    terms = [[(0, 1), *((m, g * rational(x, "")) for m, x in enumerate(line))] for g in GAMMA]
    totals = [0] * N
    for (m, x), (n, y) in itertools.product(*terms):
        totals[residue((m, n), z)] += x * y
    return totals


def root(x):
    return rational(mp.sqrt(mp.mpf(x.numerator) / x.denominator), "")


A = [h for h in itertools.product(range(-3, 4), repeat=2) if mass(h) > RADIUS**-2]
with mp.workdps(80):
    TOTALS = [fiber_masses(z) for z in Z]
    FIBERS = {h: [[m for m in A if residue(m, z) == residue(h, z)] for z in Z] for h in A}
    S = {
        h: [t[residue(h, z)] - sum(map(mass, fiber)) for t, z, fiber in zip(TOTALS, Z, FIBERS[h])]
        for h in A
    }
    COSTS = [harmonic(S[h], [len(fiber) == 1 for fiber in FIBERS[h]]) for h in A]
    TAIL = sum(TOTALS[0]) - sum(map(mass, A))
    TRUE = {
        "l2.lower": root(mass(CHEAPEST)),
        "l2.upper": root(3 * max(COSTS) + mass(CHEAPEST)),
        "linf.upper": root(3 * sum(COSTS)) + root(TAIL),
        "linf.lower": (TAIL - sum(sorted(S[h])[1] for h in A)) / root(TAIL),
        "lp[0].upper": rational(mp.root(mp.mpf(99) ** 3 * 50**2, P), ""),
    }


def run(name, value, bits=80):
    """Check the bounds, with this value for one of them, and all others loose."""
    c = {
        "N": N,
        "z": Z,
        "radius": RADIUS,
        "size": len(A),
        "l2": LOOSE | {"upper": F(50), "witness": {"frequency": CHEAPEST}},
        "linf": LOOSE | {"witness": {"function": "kernel-tail", "frequency": None}},
        "lp": [{"p": F(P), "upper": F(99)}],
    }
    norm, end = name.split(".")
    c.get(norm, c["lp"][0])[end] = value
    space = checker.Space(F(1), GAMMA)
    listed = space.index_set(checker.Level(RADIUS), len(A))
    classes = [checker.residues(listed, N, z) for z in Z]
    checker.check_errors(c, space, listed, classes, bits, lambda: None)
    return [dense(h) for h in listed]


def overstated(name, by):
    return TRUE[name] * (1 + by if name.endswith("lower") else 1 - by)


def assert_not_confirmed(name, bits=80):
    with pytest.raises(Unconfirmed) as raised:
        run(name, overstated(name, HAIR), bits)
    assert str(raised.value) == name


@pytest.mark.parametrize("name", TRUE)
def test_each_bound_is_confirmed_up_to_its_formula_and_no_further(name):
    assert run(name, overstated(name, F(-1, 2**40)))
    assert_not_confirmed(name)


def test_the_exact_error_of_a_cosine_is_confirmed():
    assert run("l2.lower", F(1, 3))


@pytest.mark.parametrize("name", ["l2.lower", "l2.upper", "linf.lower", "linf.upper"])
def test_the_right_end_of_a_wide_power_is_taken(monkeypatch, name):
    """That is r(h) for the L₂ bounds, and a square root for the others."""
    power, widened = checker.power, F(1, 2) if name.startswith("linf") else F(2)

    def wide(base, exponent, bits):
        exact = power(base, exponent, bits)
        applies = exponent == widened and (widened == 2 or isinstance(base, Interval))
        return exact * Interval(F(99, 100), F(101, 100)) if applies else exact

    monkeypatch.setattr(checker, "power", wide)
    assert_not_confirmed(name)


@pytest.mark.parametrize("end", ["low", "high", None])
def test_the_fiber_sums_and_the_tail_are_safe_in_coarse_units(monkeypatch, end):
    """All else is as tight as the units allow, and only one end of the powers may be loose."""
    sums, tails, cost, power = [], [], checker.t_bound, checker.power

    def powers(s, count, one):
        exact = [F(one, n**2) if n else 0 for n in range(count + 1)]
        lows = [math.floor(x) - 5 * (end == "low") for x in exact]
        return lows, [math.ceil(x) + 5 * (end == "high") for x in exact]

    def totals(space, z, masses, one, step):
        return [math.ceil(total * one) for total in TOTALS[Z.index(z)]]

    def masses(s, N, highs, one):
        assert all(highs[n] * n**2 >= one for n in range(1, N + 1))

    monkeypatch.setattr(checker, "inverse_powers", powers)
    monkeypatch.setattr(checker, "fiber_totals", totals)
    monkeypatch.setattr(checker, "residue_masses", masses)
    monkeypatch.setattr(checker.Space, "mass", lambda *_: Interval(sum(TOTALS[0])))
    monkeypatch.setattr(checker, "t_bound", lambda *a: sums.append(a[0]) or cost(*a))
    monkeypatch.setattr(checker, "power", lambda *a: tails.append(a[0]) or power(*a))
    for bits in (14, 15):
        sums.clear(), tails.clear()
        listed = run("l2.lower", F(0), bits)
        for h, own in zip(listed, sums, strict=True):
            assert all(x >= true * 2**bits for x, true in zip(own, S[h]))
        tail = next(x for x in tails if isinstance(x, Interval))
        assert tail.low <= TAIL <= tail.high


def weighted_case(rng):
    """One variable, invented fiber sums and weights, and the square of the bound in fractions."""
    gamma, radius, outer = [rng.choice([F(1), F(9, 10)])], F(5, 2), rng.choice([F(5, 2), F(9, 2)])
    z = [[rng.choice([1, 1, 2, 0])] for _ in range(2)] + [[1]]
    z = z if z.count([0]) < 2 else [[1]]
    modulus, one = rng.choice([5, 6, 7]), rng.choice([144, 1000, 10**6])
    space = checker.Space(F(1), gamma)
    listed = space.index_set(checker.Level(radius), 5)
    inside = [dense(h, 1)[0] for h in listed]
    near = [m for m in range(-4, 5) if abs(m) > 2 and mass([m], gamma) > outer**-2]
    u = {m: F(rng.choice([1, 2048, 3000, UNIT, UNIT + 1, 9 * UNIT]), UNIT) for m in near}
    lattices, weighted, partners = [], [], []
    for (c,) in z:
        classes = [h * c % modulus for h in inside]
        free = [Counter(classes)[m] == 1 for m in classes]
        aliases = [[m for m in near if m * c % modulus == own] for own in classes]
        known = [sum(mass([m], gamma) for m in each) * one for each in aliases]
        outside = [math.ceil(x) + rng.choice([1, 2, one // 50]) for x in known]
        lattices.append(checker.Fibers(classes, outside, free))
        extra = [sum((u[m] - 1) * mass([m], gamma) for m in each) for each in aliases]
        weighted.append([F(x, one) + y for x, y in zip(outside, extra)])
        partners.append({m: i for i, each in enumerate(aliases) if free[i] for m in each})
    flags = list(zip(*(lattice.free for lattice in lattices)))
    if any(2 * sum(free) < len(z) for free in flags):
        return weighted_case(rng)
    t = [harmonic(sums, free) for sums, free in zip(zip(*weighted), flags)]
    needs = [mass([m], gamma) + sum(t[p[m]] for p in partners if m in p) / u[m] for m in near]
    far = sum(max(itertools.compress(t, lattice.free), default=0) for lattice in lattices)
    weights = {"radius": outer, "weights": [int(u[m] * UNIT) for m in near]}
    c = {"N": modulus, "z": z, "radius": radius, "alias_weights": weights}
    return (c, space, listed, lattices, one), max([outer**-2 + far, *needs])


def test_the_weighted_bound_is_never_below_its_formula():
    for seed in range(150):
        arguments, true = weighted_case(random.Random(seed))
        own = checker.weighted_square(*arguments)
        assert true <= own and (arguments[-1] < 10**6 or own < true * F(11, 10) + F(1, 10))


@pytest.mark.parametrize("u", [1, UNIT // 8, UNIT, 3 * UNIT])
@pytest.mark.parametrize("loose", [0, 7])
def test_one_pair_of_aliases_where_no_other_rounding_hides_a_lost_unit(monkeypatch, u, loose):
    """A = {0}, whose one lattice of one point has ±1 as the listed aliases."""
    for gamma, one, beyond in itertools.product((F(1, 5), F(1, 6)), range(72, 78), (1, 40)):
        monkeypatch.setattr(
            checker, "inverse_powers", lambda s, n, x: ([0, x - loose], [0, x + loose])
        )
        space, weight, outside = (
            checker.Space(F(1), [gamma]),
            F(u, UNIT),
            math.ceil(2 * gamma * one),
        )
        t = F(outside + beyond, one) + 2 * (weight - 1) * gamma
        c = {
            "N": 1,
            "z": [[0]],
            "radius": F(2),
            "alias_weights": {"radius": F(4), "weights": [u, u]},
        }
        lattices, zero = [checker.Fibers([0], [outside + beyond], [True])], [((), (), 1)]
        own = checker.weighted_square(c, space, [checker.Frequency(*zero[0])], lattices, one)
        assert own >= max(F(1, 16) + t, gamma + t / weight)


def test_the_far_aliases_take_the_upper_end_of_a_wide_power(monkeypatch):
    arguments, true = next(
        case
        for case in map(weighted_case, map(random.Random, itertools.count()))
        if not case[0][0]["alias_weights"]["weights"] and case[0][-1] == 10**6
    )
    power = checker.power
    wide = Interval(F(1, 2), 1)
    monkeypatch.setattr(checker, "power", lambda x, y, b: power(x, y, b) * (wide if y < 0 else 1))
    assert true <= checker.weighted_square(*arguments) < true + F(4, 10**6)


def test_R_times_the_weights_is_limited(monkeypatch):
    cases = (weighted_case(random.Random(seed))[0] for seed in itertools.count())
    arguments = next(a for a in cases if len(a[3]) == 3 and a[0]["alias_weights"]["weights"])
    monkeypatch.setattr(checker, "MAX_PAIRS", 12)
    assert checker.weighted_square(*arguments) > 0
    monkeypatch.setattr(checker, "MAX_PAIRS", 11)
    with pytest.raises(checker.Refused, match="R times the weights"):
        checker.weighted_square(*arguments)
