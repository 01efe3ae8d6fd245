"""`medianlattice show`, against brute force."""

import itertools
import json
import math
import re
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.commands.reports import case_picture, case_table
from medianlattice.verify.certificates import certify
from medianlattice.verify.certificates.produce import chosen_lattices
from medianlattice.verify.certificates.small_case import SmallCase
from medianlattice.verify.comparison import compare

EXAMPLE = "--alpha 1 --gamma 1,1/2 --N 31 --R 3"


def shown(cli, options, *more):
    status, out, err = cli(f"show {options} --json", *more)
    assert status == 0, err
    return json.loads(out)


def r(h, gamma):
    """For α = 1."""
    return math.prod(Fraction(n * n) / g for n, g in zip(h, gamma) if n)


def box(d, reach):
    return itertools.product(range(-reach, reach + 1), repeat=d)


def aliases(h, A, z, N):
    return [m for m in A if m != h and np.dot(np.subtract(m, h), z) % N == 0]


def table_rows(out):
    """The cells of each line of the first table that begins with a frequency."""
    lines = out.split("---\n", 1)[1].split("\n\n")[0].splitlines()
    return [re.split(r"  +", line) for line in lines if not line.startswith(" ")]


@pytest.mark.parametrize(
    ("gamma", "N", "R", "L"),
    [
        ("1,1/2", 31, 3, 4),
        ("1,1/2", 31, 3, 6),
        ("1/3,1", 12, 5, 3),
        ("1", 7, 1, 5),
        ("1,1/2,1/4", 11, 3, 3),
        ("1/2", 2, 1, "5/4"),
    ],
)
def test_the_json_against_brute_force(cli, gamma, N, R, L):
    document = shown(cli, f"--alpha 1 --gamma {gamma} --N {N} --R {R} --radius {L}")
    weights = [Fraction(g) for g in gamma.split(",")]
    d, rows = len(weights), document["frequencies"]
    A = [h for h in box(d, 6) if r(h, weights) < Fraction(L) ** 2]
    listed = [tuple(row["h"]) for row in rows]
    assert sorted(listed) == A and listed[0] == (0,) * d
    assert [Fraction(row["r"]["upper"]) for row in rows] == sorted(r(h, weights) for h in A)
    draws = list(itertools.product([n for n in range(N) if math.gcd(n, N) == 1], repeat=d))
    for h, row in zip(listed, rows):
        expected = [aliases(h, A, z, N) for z in document["z"]]
        assert [sorted(map(tuple, others)) for others in row["aliases"]] == expected
        assert row["residues"] == [np.dot(h, z) % N for z in document["z"]]
        assert row["alias_free"] == expected.count([])
        assert row["has_majority"] == (2 * expected.count([]) > R)
        assert re.fullmatch(r"\d+/\d+", row["probability"])
        hits = sum(bool(aliases(h, A, z, N)) for z in draws)
        assert Fraction(row["probability"]) == Fraction(hits, len(draws))
        if bound := document["probability_bound"]:
            assert Fraction(row["probability"]) <= Fraction(bound["value"])
    assert document["has_majority"] == all(row["has_majority"] for row in rows)
    for z, lattice in zip(document["z"], document["lattices"]):
        least = min(r(m, weights) for m in box(d, N) if any(m) and np.dot(m, z) % N == 0)
        assert r(lattice["shortest"], weights) == Fraction(lattice["rho"]["lower"]) == least


@pytest.mark.parametrize("radius", [4, 6])  # with a majority, and without
def test_the_worst_function_has_its_stated_error_in_the_fast_path(cli, radius):
    document = shown(cli, f"{EXAMPLE} --radius {radius}")
    space, cosines = ref.Space(1, "1,1/2"), document["worst_function"]["cosines"]
    m = np.array([cosine["m"] for cosine in cosines])
    c = np.array([cosine["coefficient"] for cosine in cosines], float)
    assert list(c) == sorted(c, reverse=True)

    def f(x):
        return np.cos(2 * np.pi * x @ m.T) @ c

    result = fast.approximate(f, space, 31, z=document["z"], radius=radius)
    squares = c**2 / np.where(m.any(axis=1), 2, 1)
    norm = math.sqrt(squares @ [float(r(h, space.gamma)) for h in m.tolist()])
    x = np.random.default_rng(0).random((40_000, 2))
    error = np.sqrt(np.mean((f(x) - result(x)) ** 2)) / norm
    assert float(document["worst_function"]["l2"]) == pytest.approx(error, rel=0.02)
    assert document["has_majority"] == (radius == 4) and error > 1.2 / radius


def test_the_text_has_the_rows_of_the_json(cli):
    options = f"{EXAMPLE} --radius 4.1"
    rows, (status, out, _) = shown(cli, options)["frequencies"], cli(f"show {options}")
    assert status == 0 and len(table_rows(out)) == len(rows) and "leaves out" not in out
    for row, (h, _, *residues, free, probability, bound) in zip(
        rows, (cells[:8] for cells in table_rows(out))
    ):
        assert h == str(tuple(row["h"]))
        assert residues == [f"{n}{'*' * bool(a)}" for n, a in zip(row["residues"], row["aliases"])]
        assert free == f"{row['alias_free']} of 3" + " NO MAJORITY" * (not row["has_majority"])
        assert Fraction(probability.split()[0]) == Fraction(row["probability"])
        assert float(bound) == pytest.approx((len(rows) - 1) / 30, abs=1e-5)
    assert "NO MAJORITY  " in out and "(-3, 0) on #1" in out


def test_a_long_table_keeps_the_rows_nearest_to_losing_their_majority(cli):
    options = "--alpha 1 --gamma 1,1/2 --N 503 --R 7 --radius auto"
    rows, out = shown(cli, options)["frequencies"], cli(f"show {options}")[1]
    named = {cells[0] for cells in table_rows(out)}
    kept = [row["alias_free"] for row in rows if str(tuple(row["h"])) in named]
    left = [row["alias_free"] for row in rows if str(tuple(row["h"])) not in named]
    assert len(kept) == 40 and max(kept) <= min(left) and min(kept) < max(left)
    note = f"leaves out {len(left)} more, each alias-free on at least {min(left)} of 7"
    assert note in " ".join(out.split())


def test_lemma_4_2_stands_only_beside_its_own_index_set(cli):
    options = "--alpha 1 --gamma 1,1/2 --N 1009 --R 3"
    N2 = float(ref.default_radius(ref.Space(1, "1,1/2"), 1009, tau="1/2"))
    bound = shown(cli, f"{options} --tau 1/2")["probability_bound"]
    assert bound["claim"] == "lemma-4.2"
    assert float(bound["value"]) == pytest.approx(1 / (1 + math.log(N2) / 2), rel=1e-8)
    assert "P(aliasing)" in (out := cli(f"show {options}")[1]) and "Lemma 4.2  aliases" in out
    assert shown(cli, f"{options} --radius 9")["probability_bound"]["claim"].endswith("union-bound")
    assert shown(cli, "--alpha 1 --gamma 1,1 --N 32 --radius 2")["probability_bound"] is None


def test_compare_counts_the_same_probabilities():
    space = ref.Space(1, "1,1/2")
    row = next(row for row in compare(space, 101, 3, radius=4).rows if "4.2" in row.claim)
    assert row.lower == row.upper == max(ref.alias_probabilities(space, 101, 4).values())


def test_past_the_limit_of_counting_the_column_is_left_out(cli):
    options = "--alpha 2 --gamma j^-3 --dim 8 --N 101 --R 3 --radius 3"
    status, out, _ = cli(f"show {options}")
    assert status == 0 and "P(aliasing)" not in out and "left out, because counting" in out
    assert "(h_1 = 1, h_2 = -1)" in out
    document = shown(cli, options)
    assert {row["probability"] for row in document["frequencies"]} == {None}
    assert "counting" in document["no_probabilities"]


def test_an_oversized_json_is_refused_and_the_text_is_not(cli, monkeypatch):
    monkeypatch.setattr(case_table, "MAX_JSON_NUMBERS", 100)
    status, _, err = cli(f"show {EXAMPLE} --radius 4 --json")
    assert status == 2 and "leave out --json" in err
    assert cli(f"show {EXAMPLE} --radius 4")[0] == 0


@pytest.mark.parametrize("lattices", ["--N 31 --R 3 --seed 2", "--N 31 --z 1,2 --layout rows"])
def test_certify_points_to_a_command_that_marks_its_frequency(cli, lattices):
    status, out, _ = cli(f"certify --alpha 1 --radius 9/2 {lattices} --gamma", "1, 1/2")
    frequency, lattice, alias = re.search(
        r"frequency (\(.*?\)).* lattice #(\d) it aliases with (\(.*?\))", out
    ).groups()
    command = shlex.split(out.splitlines()[-1])
    assert status == 1 and command[:2] == ["medianlattice", "show"]
    status, out, _ = cli("", *command[1:])
    cells = next(cells for cells in table_rows(out) if cells[0] == frequency)
    assert status == 0 and any(cell.endswith("NO MAJORITY") for cell in cells)
    assert cells[1 + int(lattice)].endswith("*") and alias in cells[-1]


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("radius", ["--N 31 --radius auto", "--N 1009 --tau 1/2"])
def test_a_certificate_shows_what_its_options_show(cli, version, radius):
    options = f"--alpha 1 --gamma 1,1/2 --R 3 {radius}"
    assert cli(f"certify {options} --format-version {version} -o c.json")[0] == 0
    assert shown(cli, "c.json") == shown(cli, options)


def test_the_error_of_a_stated_function_is_computed_again(cli):
    made = certify(ref.Space(1, [1]), 11, z=[[1]], radius=3)
    made["worst_function"] = {"l2": "0.9", "frequencies": [[4]], "coefficients": [5]}
    made.save("forged.json")
    assert float(shown(cli, "forged.json")["worst_function"]["l2"]) == pytest.approx(1 / 4)
    made["worst_function"]["coefficients"] = [0]
    made.save("zero.json")
    assert "worst function is 0" in cli("show zero.json")[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give a certificate, or else"),
        ("--alpha 1 --gamma 1", "either --N or --z"),
        ("c.json --N 31", "a certificate fixes"),
        ("c.json", "refused c.json"),
        ("missing.json", "missing.json"),
        ("counter.json", "holds a counterexample"),
        (f"{EXAMPLE} --radius 4 -o case.gif", "must end in one of"),
        ("--alpha 1 --gamma 1,1 --N 31 --z 1,7 --seed 1", "use one of the two"),
        ("c.svg -o c.svg", "holds the certificate"),
        ("--alpha 1 --gamma 1,1 --N 2^21 --radius 4", "N is limited"),
    ],
)
def test_bad_input(cli, options, cause):
    Path("c.json").write_text("{}")
    header = {"format": "medianlattice-certificate", "version": 2, "kind": "counterexample"}
    Path("counter.json").write_text(json.dumps(header))
    status, out, err = cli(f"show {options}")
    assert (status, out) == (2, "") and cause in err


def test_only_the_picture_needs_matplotlib(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert cli(f"show {EXAMPLE} --radius 4")[0] == 0
    assert "need matplotlib" in cli(f"show {EXAMPLE} --radius 4 -o case.png")[2]


@pytest.mark.parametrize(
    ("options", "name", "start"),
    [
        ("--alpha 100 --gamma 1 --N 301 --R 1 --radius auto", "a.pdf", b"%PDF"),
        (f"{EXAMPLE} --radius 6", "a.png", b"\x89PNG"),
        ("--alpha 1 --gamma 1/9,1/9,1 --N 2 --R 1 --radius 2", "a.svg", b"<?xml"),
    ],
)
def test_the_picture_is_written(cli, options, name, start):
    status, out, _ = cli(f"show {options} -o {name}")
    assert status == 0 and name in out and Path(name).read_bytes().startswith(start)


def test_the_picture_shows_the_plane_of_the_first_two_coordinates():
    space, N, z = ref.Space(1, "1,1/2,1/4"), 31, [1, 7, 12]
    lattices, _ = chosen_lattices(space, N, z=[z], tau=1, radius=5)
    stated = {"frequencies": [[5, 0, 1], [1, 1, 0]], "coefficients": [1, 2]}
    figure = case_picture.case_figure(SmallCase(lattices, Fraction(1), stated))
    points, index_set, function, error = (panel.axes[0] for panel in figure.subfigs)
    assert "first two of 3 coordinates" in figure.texts[0].get_text()
    assert points.lines[0].get_xydata() == pytest.approx(np.outer(range(N), z[:2]) % N / N)

    A = [tuple(h) for h in lattices.A.tolist()]
    free = {h[:2]: int(not aliases(h, A, z, N)) for h in A if h[2] == 0}
    dots, boxes = index_set.collections
    assert dict(zip(map(tuple, dots.get_offsets().tolist()), dots.get_array())) == free
    assert set(map(tuple, boxes.get_offsets().tolist())) == {h for h in free if not free[h]}
    duals = {m for m in box(2, 6) if np.dot(m, z[:2]) % N == 0}
    assert set(map(tuple, index_set.lines[0].get_xydata().tolist())) == duals != {(0, 0)}

    def f(x):
        waves = 2 * np.cos(2 * np.pi * x @ np.transpose(stated["frequencies"]))
        return waves @ stated["coefficients"] / math.sqrt(2 * 100 + 2 * 2**2 * 2)

    result = fast.approximate(f, space, N, z=[z], radius=5)
    x = np.array([[10.5, 100.5, 0]]) / case_picture.SAMPLES[2]
    assert function.images[0].get_array()[100, 10] == pytest.approx(f(x)[0])
    assert error.images[0].get_array()[100, 10] == pytest.approx((f(x) - result(x))[0])
