"""Probabilities in a conjecture: counted ones can refute it, and sampled ones never do."""

import itertools
import json
import math
from fractions import Fraction as F

import pytest
from hypothesis import strategies as st
from scipy.stats import binom

from medianlattice import reference as ref
from medianlattice.verify.engine import at_most, claim, equal, probability, sampling
from medianlattice.verify.engine.judging import judge
from medianlattice.verify.engine.seeds import seeded
from medianlattice.verify.report.text import explanation

LARGE = 1009  # too many vectors to count in two dimensions


def ordered(z):
    return z[0] < z[1]


def exactly(N):
    return F(N - 2, 2 * (N - 1))


def judged(check, moduli=(LARGE,)):
    return judge(claim("a", "", inputs={"N": st.sampled_from(moduli)}, examples=4)(check), {})


def test_few_vectors_are_counted():
    assert probability(ordered, 173, 2) == exactly(173)
    assert probability(lambda z: z == (1,), 2, 1) == 1
    assert probability(lambda z: z[0] == 5, 12, 3) == F(1, 4)  # 1, 5, 7 and 11 are coprime to 12
    assert probability(lambda zs: zs[0] == zs[1] == zs[2], 5, 2, R=3) == F(1, 16**2)
    assert probability(lambda zs: zs == [(1,)], 7, 1, R=1) == F(1, 6)


def test_samples_are_drawn_as_the_algorithm_draws():
    drawn = []
    p = probability(lambda zs: drawn.append(zs) or zs[0][0] == zs[4][2], 12, 3, R=5)
    assert p.interval.contains(ref.ball(F(1, 4))) and p.interval.rad() < 0.033
    assert {c for zs in drawn for z in zs for c in z} == {1, 5, 7, 11}
    assert len(drawn) == 10_000 and {(len(zs), len(zs[0])) for zs in drawn} == {(5, 3)}


def test_the_runs_seed_decides_the_samples():
    def estimate(seed):
        with seeded(seed):
            return float(probability(ordered, LARGE, 2))

    assert estimate(1) == estimate(1) != estimate(2)


@pytest.mark.parametrize("hits", [0, 1, 700, 5000, 9999, 10_000])
def test_the_interval_has_the_stated_risk(hits):
    lower, upper = map(float, sampling.confidence_interval(hits, 10_000, sampling.RISK))
    assert lower == 0 if hits == 0 else 4e-11 < binom.sf(hits - 1, 10_000, lower) <= 5e-11
    assert upper == 1 if hits == 10_000 else 4e-11 < binom.cdf(hits, 10_000, upper) <= 5e-11


@pytest.mark.parametrize(
    ("check", "verdict", "words"),
    [
        (lambda p: at_most(p, F(3, 5)), "checked", "by sampling"),
        (lambda p: at_most(F(2, 5), p), "checked", "by sampling"),
        (lambda p: at_most(1 - p, 3 * p**2), "checked", "by sampling"),
        (lambda p: at_most(max(p / 2, p, 0), F(3, 5), nontrivial=p > 0), "checked", "by sampling"),
        (lambda p: at_most(p, F(2, 5)), "undecided", "Probably false at"),
        (lambda p: at_most(F(3, 5), p), "undecided", "Probably false at"),
        (lambda p: at_most(p + p, ref.ball(2).log()), "undecided", "Probably false at"),
        (lambda p: at_most(p.interval, F(2, 5)), "undecided", "Probably false at"),
        (lambda p: at_most(F(float(p)), F(2, 5)), "undecided", "Probably false at"),
        (lambda p: equal(p < F(2, 5), True), "undecided", "Probably false at"),
        (lambda p: at_most(p, exactly(LARGE)), "undecided", "1 inconclusive"),
    ],
)
def test_a_sampled_case_never_refutes(check, verdict, words):
    result = judged(lambda N: check(probability(ordered, N, 2)))
    assert result.verdict == verdict and words in " ".join(explanation(result, []).split())
    assert "sampling" in result.method and result.counterexample is None


def test_an_estimate_from_another_case_is_still_sampled():
    p = probability(ordered, LARGE, 2)
    assert judged(lambda N: at_most(1 - p, F(2, 5))).verdict == "undecided"


def test_an_inconclusive_case_is_counted_and_spoils_nothing():
    result = judged(lambda N: at_most(probability(ordered, N, 2), F(1, 2)), (5, LARGE))
    found = result.as_json()
    assert (found["verdict"], found["cases"], found["inconclusive"]) == ("checked", 1, 1)


def test_a_counted_case_refutes():
    result = judged(lambda N: at_most(probability(ordered, N, 2), F(2, 5)), (LARGE, 7))
    assert result.verdict == "refuted" and result.counterexample.sides.left == exactly(7)


def test_the_report_shows_the_interval_of_a_probably_false_case():
    shown = judged(lambda N: at_most(probability(ordered, N, 2), F(2, 5))).as_json()
    lower, upper = json.loads(shown["probably_false"]["left"])
    assert shown["probably_false"]["N"] == LARGE and 0.4 < lower < exactly(LARGE) < upper < 0.6


def test_events_use_up_the_steps_of_the_climb():
    seen = []

    @claim("a", "", inputs={"n": st.integers(0, 10**6)}, examples=100)
    def counted(n):
        seen.append(n)
        return at_most(n * probability(lambda z: True, 1009, 1), 10**7)

    assert judge(counted, {}).verdict == "checked" and 100 < len(seen) <= 111


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((lambda z: z[0], 7, 1), {}, "True or False"),
        ((0.5, 7, 1), {}, "a function of z"),
        ((ordered, 1, 2), {}, "N must be at least 2"),
        ((ordered, 7, 0), {}, "d must be at least 1"),
        ((ordered, 7, 2), {"R": 0}, "R must be at least 1"),
        ((ordered, 7, 10**9), {}, "limited to"),
        ((ordered, 2**70, 2), {}, "limited to"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(ref.InputError, match=message):
        probability(*arguments, **options)


def test_the_false_example_is_refuted_by_a_count(cli, root):
    status, out, _ = cli("verify --json --claims", root / "examples/claims/false_probability.py")
    case = json.loads(out)["claims"][0]["counterexample"]
    N, L = case["N"], F(case["L"])
    vectors = list(itertools.product(range(1, N), repeat=2))
    aliased = sum((0, 0) not in ref.alias_free(ref.Space(1, [1, 1]), N, z, L) for z in vectors)
    assert status == 1 and F(case["left"]) == F(aliased, len(vectors)) > F(case["right"])


@pytest.mark.parametrize(
    ("gamma", "N", "L"),
    [
        ([1], 5, 4),
        ([1], 2, "3/2"),
        ([1, "1/4"], 13, 3),
        ([1, 1], 3, 4),
        ([1, "1/2"], 12, "5/2"),
        ([1, "1/4", "1/4"], 11, "5/2"),
        ([1, "1/4", "1/9"], 20, "7/2"),
        (["1/4", "1/4"], 7, "3/2"),
        ([1, 1], 7, 1),
    ],
)
def test_alias_probabilities_against_every_vector(gamma, N, L):
    space = ref.Space(1, gamma)
    units = [c for c in range(1, N) if math.gcd(c, N) == 1]
    free = [ref.alias_free(space, N, z, L) for z in itertools.product(units, repeat=space.d)]
    expected = {h: F(sum(h not in K for K in free), len(free)) for h in ref.index_set(space, L)}
    assert ref.alias_probabilities(space, N, L) == expected


@pytest.mark.parametrize(
    ("d", "N", "L"), [(3, 1009, 3), (2, 2**30, 3), (2, 7, 10**6), (2, 2**41, 3)]
)
def test_alias_probabilities_past_the_limits(d, N, L):
    with pytest.raises(ref.LimitError):
        ref.alias_probabilities(ref.Space(1, 1, d=d), N, L)
