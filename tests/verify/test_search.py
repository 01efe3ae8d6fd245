"""The search for the cheapest certificate."""

import itertools
import json
import math
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.certificates import OutOfReach, cheapest, check, fewest_samples, search
from medianlattice.verify.certificates.construction import construct

SPACE, OPTIONS = ref.Space(2, "j^-3", d=3), "--alpha 2 --gamma j^-3 --dim 3"


@pytest.mark.parametrize("L", [3, 5, 8, 13])
def test_the_sieve_finds_a_second_component_just_when_brute_force_does(L):
    space = ref.Space(1, ["1/4", 1])
    A = fast.index_set(space, L)
    for N in range(len(A), 4 * len(A), 3):
        units = (c for c in range(1, N) if math.gcd(c, N) == 1)
        works = [c for c in units if len(set(A @ [c, 1] % N)) == len(A)]
        for seed in range(3):
            z = construct(A, N, 1, seed)
            assert not works if z is None else z[0, 0] in works


@pytest.mark.parametrize(("N", "R"), [(1511, 1), (1024, 1), (701, 3), (512, 7)])
def test_constructed_lattices_have_the_majority(N, R):
    space = ref.Space(2, ["1/8", 1, "1/64", "1/27"])
    z = construct(A := fast.index_set(space, 9), N, R, 0).tolist()
    free = [set(ref.alias_free(space, N, vector, 9)) for vector in z]
    assert all(2 * sum(tuple(h) in own for own in free) > R for h in A.tolist())


def test_the_result_meets_the_target_and_beats_random_lattices():
    made = cheapest(SPACE, "0.005")
    assert F(made["l2"]["upper"]) <= F("0.005") and check(made)
    assert made == cheapest(SPACE, "0.005") != cheapest(SPACE, "0.005", rng=1)
    cost = search.evaluations(made)
    drawn = (fast.design(SPACE, cost, 1, radius="auto", rng=seed).radius for seed in range(9))
    assert sorted(drawn)[4] < F(made["radius"]) and fewest_samples(SPACE, "0.005") < cost


@pytest.mark.parametrize("kept", [{"N": 512}, {"R": 5}, {"N": 1009, "R": 3}])
def test_a_given_size_is_kept(kept):
    made = cheapest(SPACE, "0.02", **kept)
    assert {"N": made["N"], "R": len(made["z"])}.items() >= kept.items()
    assert F(made["l2"]["upper"]) <= F("0.02")


def test_a_target_for_the_largest_error_or_for_a_function(cli):
    assert F(cheapest(SPACE, "0.2", norm="inf")["linf"]["upper"]) <= F("0.2")
    out = cli(f"certify {OPTIONS} --target 0.11 -o c.json --json --function 10*cos(2*pi*x1)")[1]
    document = json.loads(out)
    assert F("0.05") < F(document["function"]["errors_at_most"]["2"]) <= F("0.11")
    assert document["search"]["fewest_samples"] == fewest_samples(SPACE, 0.11 / math.sqrt(50))
    assert cli("check c.json")[0] == 0


def test_the_fewest_samples_against_a_sorted_list():
    space, box = ref.Space(2, [1, "1/4"]), range(-200, 201)
    masses = [
        1 / math.prod(h**4 / g if h else 1 for h, g in zip(hs, (1, 0.25)))
        for hs in itertools.product(box, box)
    ]
    masses = np.sort(masses)[::-1]
    assert fewest_samples(space, "0.013") == (np.sqrt(masses) > 0.013).sum()
    needed = (np.sqrt(masses[::-1].cumsum()) > 0.1).sum()
    assert fewest_samples(space, "0.1", norm="inf") == needed


@pytest.mark.parametrize("quick", [search.QUICK, 100], ids=["certified", "estimated"])
def test_the_best_that_is_named_can_be_had(monkeypatch, quick):
    monkeypatch.setattr(search, "QUICK", quick)
    with pytest.raises(OutOfReach) as failure:
        cheapest(SPACE, "1e-9", N=1009, R=3)
    best, proof = failure.value.best, failure.value.certificate
    assert ("estimated" in str(failure.value)) == (proof is None) == (quick == 100)
    assert F(cheapest(SPACE, best, N=1009, R=3)["l2"]["upper"]) <= best < F("0.02")


def test_out_of_reach_exits_1_and_writes_nothing(cli):
    status, out, _ = cli(f"certify {OPTIONS} --target 1e-9 --N 101 -o c.json")
    assert status == 1 and "out of reach" in out and not Path("c.json").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--target 0", "positive"),
        ("--target 0.1 --norm 4", "2 or inf"),
        ("--target 0.1 --radius 3", "chooses the vectors"),
        ("--target 0.1 --R 4", "odd"),
        ("--N 101 --norm inf -o c.json", "give --target"),
    ],
)
def test_bad_options(cli, options, cause):
    status, _, err = cli(f"certify {OPTIONS} {options}")
    assert status == 2 and cause in err


def test_fast_samples_with_a_certificate(tmp_path):
    f, made = ref.Formula("exp(sin(2*pi*x1)) * cos(2*pi*x2)", d=3), cheapest(SPACE, "0.02", R=3)
    made.save(tmp_path / "c.json")
    design, result = fast.design(tmp_path / "c.json"), fast.approximate(f, made, shifts=True, rng=0)
    assert design.z.tolist() == result.z.tolist() == made["z"]
    assert len(design.frequencies) == made["size"] and f.l2_error(result) < 0.02 * f.norm_ball(
        SPACE
    )
    with pytest.raises(ref.InputError, match="already fixes"):
        fast.design(made, 101)
    for other in (made | {"version": 99}, {}, [1], __file__):
        with pytest.raises(ref.InputError, match="a certificate of bounds"):
            fast.design(other)


def test_lattices_that_are_too_small_are_not_offered():
    A = fast.index_set(SPACE, 9)
    assert construct(A, len(A) // 2, 3, 0) is None is construct(A, len(A), 1, 0)
