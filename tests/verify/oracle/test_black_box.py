"""The power of the black-box test: wrong solvers are edits of the example, one fault each."""

import itertools
import json
import math
import random
import shutil
import sys
import tempfile
from collections import Counter
from fractions import Fraction as F
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.oracle import black_box, conform, conform_black_box, settings, uniformity
from medianlattice.verify.oracle.recovery import recover

ADAPTERS = Path(__file__).parents[3] / "examples/adapters"
SOURCE = (ADAPTERS / "black_box.py").read_text("utf-8").replace("default_rng()", "default_rng(1)")
DRAW, POINTS = "rng.integers(1, N, (R, d))", "np.outer(np.arange(N), z) % N / N"
MEDIAN = "np.median(np.real(estimates), axis=0) + 1j * np.median(np.imag(estimates), axis=0)"

WRONG = [
    ("draw", DRAW, "np.random.default_rng(0).integers(1, N, (R, d))", "fixed seed"),
    ("draw", DRAW, DRAW.replace("rng", "np.random.default_rng(rng.integers(500))"), "calls"),
    ("draw", DRAW, "[rng.integers(1, N, d)] * R", "reused"),
    ("draw", DRAW, f"{DRAW}[[0, *range(R - 1)]]", "reused"),
    ("draw", DRAW, "np.outer(rng.integers(1, N, R), rng.integers(1, N, d)) % N", "reused"),
    ("draw", DRAW, f"np.r_[[np.arange(d) % (N - 1) + 1], {DRAW}[1:]]", "recurs in another"),
    ("draw", DRAW, "rng.integers(1, N - 1, (R, d))", "not uniform"),
    ("draw", DRAW, "rng.integers(1, N // 2 + 1, (R, d))", "not uniform"),
    ("draw", DRAW, "rng.integers(1, min(N, 200), (R, d))", "above N/4"),
    ("draw", DRAW, "np.rint(rng.uniform(1, N - 1, (R, d))).astype(int)", "not uniform"),
    ("draw", DRAW, f"np.sort({DRAW})", "not uniform"),
    ("draw", DRAW, f"{DRAW}[:, [*range(d - 1), 0]]", "coordinates"),
    ("draw", DRAW, "rng.integers(1, N, (R, 1)) ** np.arange(d) % N", "not independent"),
    ("draw", DRAW, "[rng.choice(N - 1, d, replace=False) + 1 for _ in range(R)]", "coordinates"),
    ("draw", DRAW, "rng.integers(1, N, R + d)[np.add.outer(range(R), range(d))]", "recurs"),
    ("draw", DRAW, "(rng.integers(1, N, d) + np.c_[:R]) % (N - 1) + 1", "not"),
    ("draw", DRAW, f"np.where(np.arange(d) < 2, rng.integers(1, N, d), {DRAW})", "not"),
    ("lattices", DRAW, "rng.integers(0, N, (R, d))", ""),
    ("lattices", DRAW, "rng.integers(1, N, (R - 2, d))", "dropped"),
    ("lattices", DRAW, "rng.integers(1, N, (R + 2, d))", "not on R"),
    ("lattices", "np.arange(N)", "np.arange(2 * N - 1)", "34 lattices, not on R"),
    ("lattices", "np.arange(N)", "np.arange(1, N)", "whole lattices"),
    ("lattices", POINTS, f"({POINTS} + 0.5) % 1 - 0.5", "[−1/2, 1/2)"),
    ("lattices", POINTS, "np.outer(np.arange(N), z).astype(np.uint32) % N / N", "32 bits"),
    ("lattices", POINTS, "np.outer(np.arange(N), z) / N", "outside the unit cube"),
    ("lattices", POINTS, f"np.float32({POINTS})", "single precision"),
    ("lattices", POINTS, "np.outer(np.arange(N), z).astype(np.int32) % N / N", "whole lattices"),
    ("lattices", POINTS, f"np.round({POINTS}, 4)", "too few digits"),
    ("lattices", "f(points)", "f(points.T)", "shape (n, 6)"),
    ("result", MEDIAN, "np.mean(estimates, axis=0)", "the mean"),
    ("result", MEDIAN, "np.median(estimates, axis=0)", "lexicographic"),
    ("result", MEDIAN, MEDIAN.replace("estimates", "estimates[:-1]"), "last lattice"),
    ("result", MEDIAN, f"2 * ({MEDIAN})", "constant factor, 2"),
    ("result", MEDIAN, f"np.round({MEDIAN}, 13)", "too few digits"),
    ("result", POINTS, f"({POINTS} + rng.random(d)) % 1", "phase"),
    ("result", "np.fft.fft(f(points))", "N * np.fft.ifft(f(points))", "wrong sign"),
    ("result", "math.log(N)", "math.log2(N)", "log₂"),
    ("result", "np.arange(N)", "np.arange(N + 1)", ""),
]
KEPT = "if s < L]"
WRONG_SETS = [  # each needs a large call to show
    (KEPT, "if s < L and np.count_nonzero(h) < 3]", "three-way"),
    (KEPT, "if s < L and not any(h[2:])]", "three-way"),
    (KEPT, "if s < L and not any(h[5:])]", "large-N"),
    (KEPT, "if s < L and abs(h[-1]) < 128]", "long-line"),
    (KEPT, "if s < L and max(map(abs, h[1:]), default=0) < 8]", "long-cross"),
    (
        "for w in weights:",
        "for w in (weights[:3] + weights[2:3] * 3)[: len(gamma)]:",
        "four-weights",
    ),
    ("A @ z % N", "A.astype(np.int8) @ z % N", "long-line"),
    ("A @ z % N", "A[:, :5] @ z[:5] % N", "large-N"),
]


@pytest.fixture(autouse=True)
def replays_in_a_folder_of_their_own(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def edited(old="", new=""):
    assert old in SOURCE
    exec(SOURCE.replace(old, new), module := {"__name__": "solver"})
    return module


index_set, plain, rng = edited()["index_set"], edited()["solve"], np.random.default_rng(2)


def median(estimates):
    return np.median(np.real(estimates), axis=0) + 1j * np.median(np.imag(estimates), axis=0)


def shuffled_with_shifts(f, alpha, gamma, N, R, tau):
    A, shape = index_set(alpha, gamma, N, tau), (R, 1, len(gamma))
    z = rng.integers(1, N, shape)
    x = (np.c_[:N] * z % N / N + rng.random(shape)) % 1
    y, order = np.empty(R * N), rng.permutation(R * N)
    for block in np.array_split(order, 7):
        y[block] = f(x.reshape(R * N, -1)[block])
    spectra = np.take_along_axis(np.fft.fft(y.reshape(R, N)), z[:, 0] @ A.T % N, axis=1)
    return A, median(spectra / N * np.exp(-2j * np.pi * x[:, 0] @ A.T))


def one_shift_sampled_once(f, alpha, gamma, N, R, tau):
    A, shift = index_set(alpha, gamma, N, tau), rng.random(len(gamma))
    z = np.c_[np.ones(R, int), rng.integers(1, N, (R, len(gamma) - 1))]
    rows = [f((np.outer(range(1, N), v) % N / N + shift) % 1) for v in z]
    centre = f(shift)
    spectra = [np.fft.fft([centre, *y])[A @ v % N] / N for y, v in zip(rows, z)]
    return dict(zip(map(tuple, A), median(spectra * np.exp(-2j * np.pi * A @ shift))))


def each_point_once(f, alpha, gamma, N, R, tau, draw=rng.integers):
    A, z = index_set(alpha, gamma, N, tau), draw(1, N, (R, 1, len(gamma)))
    grid, back = np.unique((np.c_[:N] * z % N).reshape(R * N, -1), axis=0, return_inverse=True)
    y = f(grid / N)[back].reshape(R, N)
    return A[::-1], median([np.fft.fft(row)[A @ v[0] % N] / N for row, v in zip(y, z)])[::-1]


def careful(f, alpha, gamma, N, R, tau):
    """Trial calls, and each first point twice, as np.vectorize takes it."""
    f(np.zeros((1, len(gamma)))), f(np.full(len(gamma), 0.5)), f(rng.normal(size=(10, len(gamma))))
    return plain(lambda x: (f(x[0]), f(x))[1], alpha, gamma, N, R, tau)


def in_single_precision(f, alpha, gamma, N, R, tau):
    def coarse(x):
        return f(np.float32(x)).astype(np.float32)

    A, coefficients = shuffled_with_shifts(coarse, alpha, gamma, N, R, tau)
    return A, coefficients.astype(np.complex64)


def ours(f, alpha, gamma, N, R, tau):
    return fast.approximate(f, ref.Space(F(alpha), map(F, gamma)), N, R, tau=F(tau), rng=rng)


@pytest.mark.filterwarnings("ignore:the paper's radius")
@pytest.mark.parametrize(
    "solve", [shuffled_with_shifts, one_shift_sampled_once, each_point_once, careful, ours]
)
def test_a_sound_solver_passes(solve, medianlattice_black_box):
    medianlattice_black_box(solve)


def test_single_precision_passes_only_on_request(medianlattice_black_box):
    assert "--single" in conform_black_box(in_single_precision).ops["lattices"].diagnosis
    medianlattice_black_box(in_single_precision, single=True)


@pytest.fixture
def small_results(monkeypatch):
    monkeypatch.setattr(black_box, "DRAWS", [])
    monkeypatch.setattr(black_box, "RESULTS", settings.RESULTS[:7])


def test_single_precision_still_catches_a_mean(small_results):
    wrong = edited(MEDIAN, "np.mean(estimates, axis=0)")["solve"]
    assert "the mean" in conform_black_box(wrong, single=True).ops["result"].diagnosis


@pytest.mark.parametrize("gap", [2.0**-e for e in range(17, 25)])
def test_shifts_that_nearly_share_a_grid_are_told_apart(gap):
    N, z = 1009, np.array([[1, 5], [3, 700], [20, 9]])
    shifts = np.array([[0.3, 0.6], [0.3 + 7 / N + gap, 0.6 + 90 / N], [0.11, 0.9]])
    x = np.float32((np.c_[:N] * z[:, None] % N / N + shifts[:, None]) % 1).reshape(-1, 2)
    found = recover(rng.permutation(x).astype(float), N, 3, single=True)
    assert {b * pow(a, -1, N) % N for (a, b), _ in found} == {
        b * pow(a, -1, N) % N for a, b in z.tolist()
    }


@pytest.mark.parametrize(
    "draw",
    [
        lambda low, N, shape: rng.integers(low, N - 1, shape),
        lambda low, N, shape: np.sort(rng.integers(low, N, shape)),
    ],
    ids=["never N - 1", "sorted"],
)
def test_the_draw_is_tested_although_repeats_are_sampled_once(monkeypatch, draw):
    monkeypatch.setattr(black_box, "RESULTS", [])
    report = conform_black_box(partial(each_point_once, draw=draw))
    assert "not uniform" in report.ops["draw"].diagnosis and not report.passed


def test_restored_repeats_have_the_distribution_of_a_sound_draw():
    onto = [u for u in itertools.product(range(2), repeat=4) if len(set(u)) == 2]
    seen = Counter(tuple(uniformity.with_repeats(np.arange(2), 4, rng)) for _ in range(7000))
    assert set(seen) == set(onto)
    assert not any(uniformity.Count("", k, 7000, F(1, 14)).extreme() for k in seen.values())


def test_the_index_sets_cannot_shrink():
    sets = {s: np.abs(settings.frequencies(s)) for s in settings.RESULTS}
    demanding = {s: A for s, A in sets.items() if s.alpha % 1 and len(set(s.gamma)) == len(s.gamma)}
    three_way = np.concatenate([A[A.all(axis=1)] for A in demanding.values() if A.shape[1] == 3])
    assert three_way.max(axis=0).min() >= 2
    assert max(A.max() for A in demanding.values()) > 128
    assert max(A[:, 1:].max(initial=0) for A in demanding.values()) > 8
    assert {A.shape[1] for A in demanding.values() if A.any(axis=0).all()} == {1, 2, 3, 4, 6}
    assert any(s.N > 100_000 and A.any(axis=0).all() for s, A in sets.items())
    for s in settings.RESULTS + settings.DRAWS:
        space = ref.Space(F(s.alpha), map(F, s.gamma))
        L = F(float(ref.default_radius(space, s.N, tau=F(s.tau))))
        assert (2 * int(L) + 1) ** space.d < 600_000, "a solver may search this box"
        assert ref.count(space, L * F("0.99998")) == ref.count(space, L * F("1.00002"))


@pytest.mark.parametrize(("old", "new", "name"), WRONG_SETS, ids=[w[1] for w in WRONG_SETS])
def test_a_wrong_index_set_is_caught(monkeypatch, old, new, name):
    monkeypatch.setattr(black_box, "DRAWS", [])
    monkeypatch.setattr(black_box, "RESULTS", [s for s in settings.RESULTS if s.name == name])
    assert conform_black_box(edited(old, new)["solve"]).ops["result"].failed == [name]


def test_the_expected_estimates_are_those_of_the_reference():
    A, z, origin, values = (
        np.array([[0, 0], [130, -9]]),
        np.array([3, 40]),
        rng.random(2),
        rng.random(101),
    )
    exact = ref.estimate(values.tolist(), z.tolist(), A.tolist(), shift=origin.tolist())
    assert black_box._estimates(A, z, origin, values) == pytest.approx(
        list(map(complex, exact)), abs=1e-13
    )


def test_what_was_not_reached_is_reported():
    report = conform_black_box(edited("f(points)", "f(points[: 5000 if N > 5000 else N])")["solve"])
    assert "800 more not reached, so not tested" in str(report)
    assert "800 of the calls of draw" in report.untested


@pytest.mark.parametrize(("stage", "old", "new", "words"), WRONG, ids=[w[2] for w in WRONG])
def test_a_wrong_solver_is_caught_at_its_stage(monkeypatch, stage, old, new, words):
    if stage == "draw":  # skipping the stages that are not at fault saves a minute in all
        monkeypatch.setattr(black_box._Trial, "_compare", lambda *arguments: None)
        monkeypatch.setattr(black_box, "RESULTS", [])
    elif stage == "result":
        monkeypatch.setattr(black_box, "DRAWS", [])
        monkeypatch.setattr(black_box, "RESULTS", black_box.RESULTS[:7])
    report = conform_black_box(edited(old, new)["solve"])
    assert [name for name, result in report.ops.items() if result.failed] == [stage]
    assert words in report.ops[stage].diagnosis and not report.passed


@pytest.mark.parametrize(
    "command",
    [
        [sys.executable, ADAPTERS / "black_box.py"],
        pytest.param(
            ["node", ADAPTERS / "black_box.js"],
            marks=pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js"),
        ),
    ],
    ids=["numpy", "javascript"],
)
@pytest.mark.posix
def test_the_example_programs_pass(cli, command):
    status, out, _ = cli("conform --black-box --json --timeout 120 --", *command)
    stages = json.loads(out)["ops"]
    assert status == 0 and [stage["passed"] for stage in stages.values()] == [822, 823, 804]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ('{"unsupported": true}', "declined"),
        ('{"points": "x"}', "rows of 6 numbers"),
        ('{"points": [[0, 0, 0, 0, 0, NaN]]}', "not finite"),
        (json.dumps({"points": [[0] * 6] * 999}), "more than four times"),
    ],
    ids=lambda text: text[:20],
)
@pytest.mark.posix
def test_a_program_that_breaks_the_dialogue_fails(cli, reply, words):
    program = f"import sys\nfor line in sys.stdin: print({reply!r}, flush=True)"
    status, out, _ = cli("conform --black-box --", sys.executable, "-c", program)
    assert status == 1 and words in out
    assert cli("conform --black-box --only median -- true")[0] == 2


def test_a_whole_solver_given_as_an_op_is_told_where_to_go():
    for solve in (ours, lambda f, alpha, gamma, N, R, tau, rng=None: f(N)):
        diagnosis = conform(approximate=solve).ops["approximate"].diagnosis
        assert "approximate(alpha, gamma, N, tau, z, shifts, samples)" in diagnosis
        assert "(f, alpha, gamma, N, R, tau" in diagnosis and "conform_black_box" in diagnosis


def test_a_count_is_extreme_only_where_the_exact_tail_is_small():
    n, p = 300, F(1, 4)
    mass = [math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)]
    tails = [min(low, 1 - low + m) for low, m in zip(itertools.accumulate(mass), mass)]
    for k, tail in enumerate(tails):
        extreme = uniformity.Count("", k, n, p).extreme()
        assert tail < F(1, 10**10) if extreme else tail > F(1, 10**12)


def test_the_chances_of_a_false_alarm_add_up_to_under_a_millionth():
    total, draw = F(0), random.Random(0)
    for s in black_box.DRAWS:
        shape = (s.calls, s.R, len(s.gamma))
        z = np.reshape([draw.randrange(1, s.N) for _ in range(math.prod(shape))], shape)
        assert uniformity.objection(z, s.N) is None
        total += F(2 * len(list(uniformity.counts(z, s.N))) + 1, uniformity.RARITY) + F(1, 10**7)
    assert total < F(8, 10**7)  # the rest covers two points with one hash, at under 10⁻⁷


@pytest.fixture
def only_the_smallest(monkeypatch):
    monkeypatch.setattr(black_box, "DRAWS", [])
    monkeypatch.setattr(black_box, "RESULTS", settings.RESULTS[-2:])


def when_empty(action):
    def solve(f, alpha, gamma, N, R, tau):
        is_empty = len(index_set(alpha, gamma, N, tau)) == 0
        return action() if is_empty else plain(f, alpha, gamma, N, R, tau)

    return solve


def test_the_smallest_index_sets_are_there():
    smallest = [*settings.RESULTS[-2:], settings.EMPTY]
    assert [len(settings.frequencies(s)) for s in smallest] == [1, 1, 0]


@pytest.mark.parametrize("error", [NotImplementedError, ValueError])
def test_a_refusal_of_the_empty_set_is_listed_as_not_tested(only_the_smallest, error):
    def refuse():
        raise error("nothing to keep")

    report = conform_black_box(when_empty(refuse))
    assert report.passed and "1 more declined, so not tested" in str(report)
    assert "1 of the calls of result" in report.untested
    assert not conform_black_box(when_empty(refuse), strict=True).passed
    assert conform_black_box(when_empty(refuse), strict=True, skip=["empty"]).passed


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: ([], []), None),
        (lambda: [][0], "the index set is empty here, and it raised IndexError"),
        (lambda: ([[0] * 5], [1.0]), "without even h = 0"),
    ],
)
def test_the_empty_set_needs_no_samples_but_the_right_reply(only_the_smallest, action, words):
    report = conform_black_box(when_empty(action), strict=True)
    assert report.passed if words is None else words in report.ops["result"].diagnosis


def test_one_frequency_may_be_neither_squeezed_nor_refused(only_the_smallest):
    squeezing = edited("return A, np", "return np.squeeze(A), np")["solve"]
    assert "axis of length 1" in conform_black_box(squeezing).ops["result"].diagnosis
    assert not conform_black_box(lambda f, alpha, gamma, N, R, tau: int("one")).passed


def test_the_draw_can_be_skipped():
    report = conform_black_box(edited(*WRONG[0][1:3])["solve"], skip=["draw", "large-N"])
    assert report.passed and report.untested == ["805 of the calls of result", "draw"]
    with pytest.raises(ref.InputError, match="has no 'median': it can skip draw"):
        conform_black_box(plain, skip="median")


def replay_of(stage, old, new):
    report = conform_black_box(edited(old, new)["solve"])
    assert report.ops[stage].replay in str(report)
    return json.loads(Path(report.ops[stage].replay).read_text("utf-8"))


def test_a_wrong_result_is_saved_with_its_points(only_the_smallest):
    saved = replay_of("result", MEDIAN, f"2 * ({MEDIAN})")
    assert (saved["format"], saved["version"], saved["request"]["N"]) == (
        "medianlattice-replay",
        1,
        53,
    )
    assert np.shape(saved["points"]) == (3 * 53, 1)
    mean = np.median(np.reshape(saved["values"], (3, 53)).mean(axis=1))
    assert saved["expected"]["coefficients"][0][0] == pytest.approx(mean)
    assert saved["reply"]["coefficients"][0][0] == pytest.approx(2 * mean)


def test_refused_points_and_a_bad_draw_are_saved(monkeypatch):
    assert np.shape(replay_of("lattices", "f(points)", "f(points.T)")["refused_points"]) == (
        6,
        1009,
    )
    monkeypatch.setattr(black_box, "RESULTS", [])
    vectors = replay_of("draw", *WRONG[0][1:3])["vectors"]
    assert np.shape(vectors) == (4, 17, 6) and vectors[0] == vectors[1]


def test_a_replay_that_cannot_be_saved_changes_no_verdict(only_the_smallest, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    report = conform_black_box(when_empty(lambda: [][0]))
    assert not report.passed and report.ops["result"].replay.startswith("not saved")
