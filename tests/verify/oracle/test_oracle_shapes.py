"""The smallest sizes are covered, and faults in shapes and digits get their own diagnosis."""

import hashlib
import json
import runpy
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from medianlattice.verify.oracle import conform
from medianlattice.verify.oracle.cases import cases
from medianlattice.verify.oracle.expected import checked, solved
from medianlattice.verify.oracle.judge import judge_op
from medianlattice.verify.oracle.protocol import OPS, difference

SOUND = runpy.run_path(str(Path(__file__).parents[3] / "examples/adapters/numpy_adapter.py"))
SMALLEST = {"d": 1, "R": 1, "A": 0, "points": 1}
# The number of cases in 0.3.0, and a digest of their ids and requests.
RELEASED = {
    "radius": (8, "6d12a7314ad5"),
    "index_set": (15, "0c7dcd296143"),
    "points": (18, "05862a814110"),
    "estimate": (16, "03e98323fc66"),
    "median": (19, "dfc1056675a6"),
    "evaluate": (8, "2583b8232126"),
    "approximate": (9, "f83743c41ccc"),
}


def sizes(case):
    request, found = case.request, {}
    if case.op != "median":
        found["d"] = len(request.get("gamma") or request.get("z") or request["x"][0])
    if case.op in ("median", "approximate"):
        found["R"] = len(request.get("values") or request["z"])
    if "frequencies" in (both := request | case.expected):
        found["A"] = len(both["frequencies"])
    if case.op in ("points", "evaluate"):
        found["points"] = len(request.get("k") or request["x"])
    if "samples" in request:
        found["N"] = request["N"]
    return found


@pytest.mark.parametrize("op", OPS)
def test_each_size_is_smallest_and_each_pair_occurs_in_both_orders(op):
    found = [sizes(case) for case in cases(op)]
    for name in found[0].keys() & SMALLEST.keys():
        assert {SMALLEST[name], 1} <= {each[name] for each in found}
    for small, large in permutations(found[0], 2):
        is_impossible = (op, small, large) == ("approximate", "N", "A")  # by Lemma 4.1
        assert is_impossible or any(each[small] < each[large] for each in found)


@pytest.mark.parametrize("op", OPS)
def test_the_name_of_a_case_gives_its_sizes(op):
    for case in cases(op)[RELEASED[op][0] :]:
        own = {name.replace("points", "n"): size for name, size in sizes(case).items()}
        assert all(own[part[0]] == int(part[1:]) for part in case.id.split("/")[1].split("-"))


@pytest.mark.parametrize("op", OPS)
def test_the_released_cases_are_unchanged(op):
    count, digest = RELEASED[op]
    text = json.dumps([[case.id, case.request] for case in cases(op)[:count]])
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("op", OPS)
def test_a_users_request_gets_the_answer_of_the_same_case(op):
    for case in cases(op):
        if case.request.get("N", 0) < 200 or op in ("radius", "points"):
            assert difference(case, solved("own", "", checked(case.request)).expected) is None


def written(op, write):
    """Return the report on right answers that pass through `write`."""
    expected = {id(case.request): case.expected for case in cases(op)}

    def ask(request):
        return {key: write(value) for key, value in expected[id(request)].items()}

    return judge_op(ask, cases(op), single=False)


def each_number(change):
    def write(value):
        return list(map(write, value)) if isinstance(value, list) else change(value)

    return write


def unboxed(value):
    if isinstance(value, list):
        return unboxed(value[0]) if len(value) == 1 else list(map(unboxed, value))
    return value


WRITERS = {
    "printed with too few digits": each_number(lambda x: round(x, 4)),
    "too few digits": each_number(lambda x: float(f"{x:g}")),
    "tiny numbers seem written as 0": each_number(lambda x: 0 if 0 < x < 1e-15 else x),
    "one-element list seems written as a scalar": unboxed,
    "in column order": lambda value: np.transpose(value).tolist(),
    "column order": lambda value: np.ravel(value, "F").tolist(),
    "written in column order": lambda value: np.reshape(
        np.transpose(value), np.shape(value)
    ).tolist(),
    "one flat list": lambda value: np.ravel(value).tolist(),
    "an empty list seems written": lambda value: value or {},
}


@pytest.mark.parametrize(
    ("op", "words"),
    [
        *(
            (op, words)
            for op in ("estimate", "evaluate", "approximate")
            for words in list(WRITERS)[:4]
        ),
        *(
            (op, words)
            for op in ("points", "estimate", "approximate")
            for words in list(WRITERS)[4:7]
        ),
        ("radius", "too few digits"),
        ("points", "too few digits"),
        ("points", "one flat list"),
        ("median", "tiny numbers seem written as 0"),
        ("index_set", "one-element list seems written as a scalar"),
        ("index_set", "an empty list seems written"),
    ],
)
def test_a_fault_of_the_transport_is_named(op, words):
    assert words in written(op, WRITERS[words]).diagnosis


def test_a_wrong_answer_is_not_blamed_on_its_digits():
    report = written("estimate", each_number(lambda x: round(x + 0.01, 4)))
    assert "unknown" in report.diagnosis and "digits" not in report.diagnosis


def test_a_median_or_an_fft_over_the_wrong_axis_is_named():
    def across(alpha, gamma, N, tau, z, shifts, samples):
        A = SOUND["index_set"](alpha, gamma, SOUND["radius"](alpha, gamma, N, tau))
        mixed = np.fft.ifft(np.fft.fft(samples, axis=0), axis=1)
        return A, SOUND["median"](
            [SOUND["estimate"](N, v, s, A, f) for v, s, f in zip(z, shifts, mixed)]
        )

    diagnosis = conform(approximate=across).ops["approximate"].diagnosis
    assert "FFT seems taken over the wrong axis" in diagnosis
    by_rows = judge_op(
        lambda r: {"value": np.median(r["values"], 1).tolist()}, cases("median"), False
    )
    assert "median seems taken over the wrong axis" in by_rows.diagnosis


@pytest.mark.parametrize(("error", "passes"), [(ValueError, True), (IndexError, False)])
def test_only_a_value_error_declines_an_empty_index_set(error, passes):
    def approximate(**request):
        A, coefficients = SOUND["approximate"](**request)
        if not A:
            raise error("nothing to keep")
        return A, coefficients

    report = conform(approximate=approximate)
    assert report.passed == passes and "nothing to keep" in str(report)
    assert not conform(approximate=approximate, only=["approximate"], strict=True).passed


def test_a_value_error_elsewhere_fails():
    def index_set(alpha, gamma, L):
        return SOUND["index_set"](alpha, gamma, L) or int("nothing")

    assert conform(index_set=index_set).ops["index_set"].failed == ["index_set/empty"]
