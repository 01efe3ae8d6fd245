"""`compare`, against brute force over all vectors."""

import itertools
import json
import math
from fractions import Fraction as F
from pathlib import Path

import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.claims import registry
from medianlattice.verify.comparison import chances, compare


def brute_force(space, N, R, L):
    A, origin = ref.index_set(space, L), (0,) * space.d
    units = [c for c in range(1, N) if math.gcd(c, N) == 1]
    vectors = itertools.product([1], *[units] * (space.d - 1))
    free = [set(ref.alias_free(space, N, z, L)) for z in vectors]

    def failure(sets):
        draws = list(itertools.product(sets, repeat=R))
        failed = (any(2 * sum(h in s for s in draw) < R for h in A) for draw in draws)
        return F(sum(failed), len(draws))

    worst = max(F(sum(h not in s for s in free), len(free)) for h in A)
    return [worst, failure(free), failure([s if origin in s else set() for s in free])]


CASES = [
    (ref.Space(1, [1, "1/2"]), 29, 3, "7/2"),
    (ref.Space(1, [1, "1/2"]), 32, 3, 3),
    (ref.Space(1, [1, "1/4", "1/4"]), 23, 1, "5/2"),
    (ref.Space(1, [1]), 7, 3, 5),
]


@pytest.mark.parametrize(("space", "N", "R", "L"), CASES)
def test_the_chances_are_exact_where_the_vectors_can_be_listed(space, N, R, L):
    rows = compare(space, N, R, radius=L).rows[1:4]
    assert [(r.lower, r.upper, r.kind) for r in rows] == [
        (chance, chance, "exact") for chance in brute_force(space, N, R, L)
    ]


@pytest.mark.parametrize(("space", "N", "R", "L"), CASES[:3])
def test_sampled_intervals_hold_the_exact_chances(monkeypatch, space, N, R, L):
    monkeypatch.setattr(chances.aliasing, "can_enumerate", lambda *arguments: False)
    for row, chance in zip(compare(space, N, R, radius=L).rows[1:], brute_force(space, N, R, L)):
        assert row.kind == "confidence" and row.lower <= chance <= row.upper < row.lower + 0.05


def test_one_dimension_in_closed_form():
    rows = {row.claim: row for row in compare(ref.Space(1, [1]), 101, 3).rows}
    H = 1 + math.log(100 / math.e / (3 + 2 * math.log(101)))  # N₂ is just above 3
    assert rows["lemma-4.1"].upper == 7 and float(rows["lemma-4.1"].bound) == pytest.approx(
        1 + 100 / H
    )
    assert float(rows["lemma-4.8"].bound) == pytest.approx(7 / 2 * (8 / H) ** 2)
    assert float(rows["lemma-4.5"].lower) == pytest.approx(2 * (math.pi**2 / 6 - 49 / 36))
    assert rows["theorem-4.9"].lower <= F(1, 4) <= rows["theorem-4.9"].upper < F("0.26")


def test_the_best_proved_bound_is_shown_and_the_old_row_stays_in_the_json(cli):
    options = "--alpha 1 --gamma 1,1/2 --N 10007 --R 11"
    for command in ("compare", "certify -o c.json"):
        out = cli(f"{command} {options}")[1]
        assert "0.71" in out and "theorem-4.9/chernoff" in out and "7.54" not in out
    rows = json.loads(cli(f"compare {options} --json")[1])["rows"]
    found = [(row["claim"], round(float(row["bound"]), 2)) for row in rows if "4.9" in row["claim"]]
    assert found == [("theorem-4.9", 7.54), ("theorem-4.9/chernoff", 0.72)]
    few = compare(ref.Space(2, [1]), 10007, 3).rows  # √(1 + 3(κ + 7)) is below √(1 + 32)
    assert few[-1].claim == "theorem-4.9/stronger" and few[-1].bound < few[7].bound


def test_the_largest_fiber_is_the_references():
    space = ref.Space(1, [1, "1/2"])
    z = fast.design(space, 31, 1, radius=2, rng=0).z[0].tolist()
    largest = max(map(len, ref.fibers(space, 31, z, 12, closed=True).values()))
    *_, printed, repaired, l2, _ = compare(space, 31, 1, radius=12).rows
    assert printed.upper == repaired.upper == largest > 1 and "no majority" in l2.note


def test_where_the_theorems_promise_nothing_it_goes_on(cli):
    command = "compare --alpha 2 --gamma j^-3 --dim 4 --N 1009 --R 5"
    assert "the theorems promise nothing" in cli(command)[1]
    document = json.loads(cli(f"{command} --json")[1])
    assert document["settings"][0]["rule"] == "auto" and len(document["rows"]) == 9
    for row in document["rows"]:
        assert row["claim"] in registry() and F(row["lower"]) <= F(row["upper"])
        assert (row["bound"] is None) == row["claim"].startswith(("theorem", "lemma-4.1"))
        if row["bound"] and row["claim"] != "lemma-4.7":
            assert F(row["lower"]) <= F(row["bound"])


def test_several_sizes_are_drawn(cli):
    command = "compare --alpha 1 --gamma 1,1/2 -o bounds.svg --N"
    assert cli(command, "101")[0] == 2 and not Path("bounds.svg").exists()
    status, out, _ = cli(command, "101,1009", "--json")
    assert status == 0 and [row["N"] for row in json.loads(out)["rows"]] == [101] * 9 + [1009] * 10
    assert "chance of aliasing" in Path("bounds.svg").read_text("utf-8")
