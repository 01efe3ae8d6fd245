"""The climb finds narrow violations, stays in its ranges, repeats, and keeps to its budget."""

import sys
from fractions import Fraction as F

import pytest
from hypothesis import assume
from hypothesis import strategies as st

from medianlattice import reference as ref
from medianlattice.verify import engine
from medianlattice.verify.claims import registry
from medianlattice.verify.engine import at_most, claim, counterexamples, equal
from medianlattice.verify.engine.counterexamples import search
from medianlattice.verify.strategies import lattices, primes, rationals, spaces

PEAK = (317, 708, 52, 931)


def peak(x):
    """Fails only within a distance of 15 from one point, which is 3 in 10⁸ of all cases."""
    return at_most(10_000 - sum(abs(a - b) for a, b in zip(x, PEAK)), 9984)


NARROW = claim("a", "", inputs={"x": st.tuples(*[st.integers(0, 999)] * 4)})(peak)


def test_a_narrow_peak_needs_the_climb(monkeypatch):
    evidence = search(NARROW)
    assert evidence.climbed and peak(**evidence.found.inputs).holds() is False
    assert sum(PEAK) - sum(evidence.found.inputs["x"]) == 15  # it is shrunk to the edge
    monkeypatch.setattr(counterexamples, "STEPS_PER_EXAMPLE", 0)
    assert not search(NARROW).found


@pytest.mark.parametrize("seed", [0, 3])
def test_lemma_4_1_with_too_small_a_constant(seed):
    inputs = {"space": spaces(), "N": primes(3, 100_000), "tau": rationals("1/8", 8)}

    @claim("a", "", inputs=inputs)
    def size(space, N, tau):
        radius = ref.DefaultRadius(space, N, tau=tau)
        if not radius.exceeds_one():
            return None
        H = 1 + ref.ball(tau) * radius.ball().log()
        return at_most(ref.count(space, radius) - 1, ref.ball(F(3, 5)) * (N - 1) / H)

    assert search(size, shrink=False, seed=seed).found


def test_the_parts_of_our_strategies_move_separately():
    wanted = ref.Space("3/4", ["13/16", "7/16", "3/16"])

    @claim("a", "", inputs={"space": spaces(), "lattice": lattices(3, max_N=31)})
    def near(space, lattice):
        gaps = [a - b for a, b in zip([*space.gamma, 2, 2], wanted.gamma)]
        gaps += [space.alpha - wanted.alpha, *(F(c - 2, 16) for c in lattice.z)]
        return at_most(100 - sum(map(abs, gaps)), 100 - F(1, 32))

    found = search(near, shrink=False).found.inputs
    assert found["space"] == wanted and found["lattice"].z == (2, 2, 2)


RANGES = [
    (st.integers(-3, 10**30), lambda n: -3 <= n <= 10**30),
    (st.integers(min_value=5), lambda n: n >= 5),
    (st.integers(0, 99).filter(lambda n: n % 3 == 1), lambda n: n % 3 == 1),
    (st.floats(0.25, 0.5, exclude_max=True), lambda x: 0.25 <= x < 0.5),
    (st.floats(1, allow_infinity=False), lambda x: 1 <= x <= sys.float_info.max),
    (st.fractions(F(1, 3), 2, max_denominator=50), lambda x: F(1, 3) <= x <= 2),
    (st.lists(st.booleans(), min_size=2, max_size=4), lambda x: 2 <= len(x) <= 4),
    (st.sets(st.integers(0, 9), min_size=3), lambda x: len(x) >= 3 and max(x) <= 9),
    (st.text("ab", min_size=1, max_size=3), lambda s: 1 <= len(s) <= 3 and set(s) <= set("ab")),
    (st.binary(max_size=2), lambda s: len(s) <= 2),
    (st.permutations(range(5)), lambda x: sorted(x) == [0, 1, 2, 3, 4]),
    (st.recursive(st.just(0), st.lists), lambda x: x == 0 or isinstance(x, list)),
    (
        st.integers(2, 99).flatmap(lambda N: st.tuples(st.just(N), st.integers(1, N - 1))),
        lambda x: 0 < x[1] < x[0],
    ),
]


@pytest.mark.parametrize(("strategy", "is_inside"), RANGES, ids=[repr(s)[:25] for s, _ in RANGES])
def test_the_climb_never_leaves_the_ranges(strategy, is_inside):
    @claim("a", "", inputs={"x": strategy, "n": st.integers(0, 999)}, examples=150)
    def inside(x, n):
        assert is_inside(x)
        assume(n % 7)
        return at_most(n + len(repr(x)), 10**6)

    assert search(inside).climbed > 30


def calls(seed, sides, **options):
    seen = []
    inputs = {"a": st.integers(0, 10**6), "b": st.integers(0, 10**6)}
    stated = claim("a", "", inputs=inputs, **options)
    search(stated(lambda a, b: seen.append((a, b)) or sides(a ^ b, 10**7, a)), seed=seed)
    return seen


def below(left, right, a):
    return at_most(left, right)


def test_a_seed_repeats_the_climb():
    first, again, other = (calls(seed, below, examples=80) for seed in (5, 5, 6))
    assert first == again and first[80:] != other[80:]


@pytest.mark.parametrize("examples", [1, 2, 30])
def test_examples_bounds_the_work(examples):
    assert examples < len(calls(0, below, examples=examples)) <= 2 * examples


def test_an_equation_has_nothing_to_climb():
    assert len(calls(0, lambda left, right, a: equal(a, a))) == 100


def test_a_small_range_ends_the_climb_early():
    seen = []
    search(
        claim("a", "", inputs={"n": st.integers(0, 3)})(lambda n: seen.append(n) or at_most(n, 5))
    )
    assert len(seen) < 300


def test_a_float_ratio_above_one_refutes_nothing():
    tie = claim("a", "", inputs={"n": st.integers(1, 999)}, examples=30)
    evidence = search(tie(lambda n: at_most(F(n, 3 * 10**20 + 1), F(n, 3 * 10**20 + 1))))
    assert evidence.ratio >= 1 and not evidence.found


def test_built_in_claims_climb():
    assert search(registry()["lemma-4.1"]).climbed


def test_without_hypothesis_interface_the_search_warns_and_goes_on(monkeypatch):
    monkeypatch.delattr(engine, "choices", raising=False)
    monkeypatch.setitem(sys.modules, f"{engine.__name__}.choices", None)
    with pytest.warns(UserWarning, match="cannot climb"):
        assert search(NARROW).nontrivial > 50
