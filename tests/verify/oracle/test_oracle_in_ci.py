"""`conform` in other people's CI: its options, files of replies, and slow or noisy programs."""

import json
import runpy
import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from medianlattice import reference as ref
from medianlattice.verify.oracle import assert_conforms, conform, conform_command, program
from medianlattice.verify.oracle.cases import cases

ADAPTER = Path(__file__).parents[3] / "examples/adapters/numpy_adapter.py"
SOUND = runpy.run_path(str(ADAPTER))
JUDGE = "conform --requests q.jsonl --replies a.jsonl"


def edited(folder, old, new):
    source = ADAPTER.read_text("utf-8")
    assert old in source
    (folder / "edited.py").write_text(source.replace(old, new), "utf-8")
    return [sys.executable, folder / "edited.py"]


def junit(path="r.xml"):
    """Return the tag of each test's outcome by name, once the totals are confirmed."""
    root = ElementTree.parse(path).getroot()
    found = {t.get("name"): t[0].tag if len(t) else None for t in root.iter("testcase")}
    assert int(root.get("tests")) == len(list(root.iter("testcase")))
    assert int(root.get("failures")) == len(list(root.iter("failure")))
    return found


# Strict, and skipping


def small_points(N, z, shift, k):
    if N > 2**32:
        raise NotImplementedError
    return SOUND["points"](N, z, shift, k)


def test_strict_fails_on_a_declined_case_unless_it_is_skipped():
    options = {"points": small_points, "only": ["points"]}
    assert conform(**options).passed
    with pytest.raises(AssertionError, match="strict.*such as points/beyond-2.64"):
        assert_conforms(**options, strict=True)
    report = assert_conforms(**options, strict=True, skip="points/beyond-2^64")
    assert "Skipped on request: points/beyond-2^64" in str(report)
    assert "1 of the cases of points" in report.untested


def test_a_missing_op_counts_as_declined():
    functions = {op: SOUND[op] for op in ("radius", "median")}
    only = ["radius", "median", "evaluate"]
    assert not conform(functions, only=only, strict=True).passed
    assert conform(functions, only=only, strict=True, skip=["evaluate"]).passed


def test_skipping_everything_is_no_pass_and_a_wrong_name_is_refused():
    assert not conform(SOUND["median"], only="median", skip="median").passed
    with pytest.raises(ref.InputError, match="unknown op or case 'median/none'"):
        conform(SOUND["median"], skip=["median/none"])


def test_the_plugin_takes_strict_and_skip(pytester):
    pytester.makepyfile(
        """
        import numpy as np

        def test_mine(medianlattice_conforms):
            median = lambda v: np.median(np.real(v)) + 1j * np.median(np.imag(v))
            medianlattice_conforms(median=median, strict=True, skip=["radius", "points"])
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1, failed=4, skipped=2)


@pytest.mark.posix
def test_the_advice_for_doubles_works(cli, tmp_path):
    command = edited(tmp_path, "i * c % N / N", "float(i) * c % N / N")
    status, out, _ = cli("conform --only points --junit r.xml --", *command)
    assert status == 1 and junit()["points/beyond-2^53"] == "failure"
    flags = shlex.split(out.split(", add ")[1].split(". Otherwise")[0])
    assert cli("conform --only points --strict --junit r.xml", *flags, "--", *command)[0] == 0
    assert junit()["points/beyond-2^53"] == "skipped" and junit()["points/plain"] is None
    assert len(junit()) == len(cases("points"))


def test_doubles_are_exact_up_to_the_stated_N():
    assert (94906266 - 1) ** 2 <= 2**53 < 94906266**2


@pytest.mark.posix
@pytest.mark.parametrize(
    ("code", "flags"),
    [
        ("sys.exit('<a & \\x1b\\x00>')", ""),
        ("print('{\"unsupported\": true}', flush=True)", ""),
        ("print('{\"unsupported\": true}', flush=True)", "--strict"),
    ],
)
def test_junit_has_a_failure_whenever_the_run_fails(cli, code, flags):
    source = f"import sys\nfor line in sys.stdin: {code}"
    assert (
        cli(f"conform --only median --junit r.xml {flags} --", sys.executable, "-c", source)[0] == 1
    )
    assert "failure" in junit().values()


# Programs that greet, start slowly, or crash


LOOP = "    for line in sys.stdin:"


@pytest.mark.posix
def test_a_greeting_is_reported_once(tmp_path):
    command = edited(tmp_path, LOOP, f"    print('Hello\\n\\n[1] \"loaded\"\\n{{v2}}')\n{LOOP}")
    report = conform_command(command, only=["radius", "median"])
    assert report.passed and report.greeting == ["Hello", '[1] "loaded"', "{v2}"]
    assert str(report).count("Hello") == 1


@pytest.mark.posix
def test_a_damaged_first_reply_is_no_greeting():
    command = [sys.executable, "-c", "print('{\"value\": NA}', flush=True); input(); input()"]
    assert "not JSON" in conform_command(command, only=["radius"]).ops["radius"].diagnosis


@pytest.mark.posix
def test_starting_has_its_own_time_limit(tmp_path):
    command = edited(tmp_path, LOOP, f"    import time; time.sleep(3)\n{LOOP}")
    assert conform_command(command, only=["radius/one-weight"], timeout=1).passed


@pytest.mark.posix
def test_a_hang_names_both_causes_and_the_last_line(monkeypatch):
    monkeypatch.setattr(program, "START_TIMEOUT", 0)
    command = ["sh", "-c", "echo ready; cat >/dev/null"]
    diagnosis = conform_command(command, only=["radius"], timeout=2).ops["radius"].diagnosis
    assert all(words in diagnosis for words in ("flush", "more input", "input('', 's')", "ready"))


@pytest.mark.posix
def test_the_reason_above_a_long_stack_trace_is_shown():
    trace = "'note\\nERROR: BoundsError\\n' + ''.join(f' [{i}] frame\\n' for i in range(9000))"
    command = [sys.executable, "-c", f"import sys; input(); sys.exit({trace})"]
    lines = conform_command(command, only=["radius"]).ops["radius"].stderr.splitlines()
    assert lines[0] == "ERROR: BoundsError" and " [8999] frame" in lines and len(lines) < 20


# Files of requests and replies


@pytest.fixture
def replies(cli):
    assert cli("conform --write-requests q.jsonl --only median --only radius")[0] == 0
    return answers()


def answers():
    requests = Path("q.jsonl").read_text().splitlines()
    return [json.dumps(SOUND["reply"](**json.loads(line))) for line in requests]


def judged(cli, lines, flags="", encoding="utf-8", end="\n"):
    Path("a.jsonl").write_bytes("".join(line + end for line in lines).encode(encoding))
    return cli(f"{JUDGE} {flags}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\n\n"])
def test_right_replies_pass(cli, replies, encoding, end):
    status, out, _ = judged(cli, replies, "--strict", encoding, end)
    assert status == 0 and "PASSED: 27 cases in 2 of 7 ops; not tested: index_set" in out


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines[:-1], "the reply is missing"),
        (lambda lines: [], "0 replies for 27 requests"),
        (lambda lines: [*lines, lines[-1]], "28 replies for 27 requests"),
        (lambda lines: [*lines, "done"], "28 replies for 27 requests"),
        (lambda lines: ["oops", *lines[1:]], "a.jsonl, line 1: this line is not JSON"),
        (lambda lines: [*lines[:-1], lines[-1][:-3]], "line 27: this line is not JSON"),
        (lambda lines: [*lines[:-1], "null"], "wrong shape"),
        (lambda lines: [lines[1], lines[0], *lines[2:]], "FAIL  2 of 19"),
    ],
)
def test_a_missing_extra_or_malformed_reply_fails(cli, replies, change, words):
    status, out, _ = judged(cli, change(replies), "--junit r.xml")
    assert status == 1 and words in out and "failure" in junit().values()


def test_files_get_the_same_diagnosis_greeting_and_options(cli, replies):
    means = [
        {"value": [sum(p) / len(p) for p in zip(*c.request["values"])]} for c in cases("median")
    ]
    lines = ["Welcome", *map(json.dumps, means), *replies[len(means) :]]
    status, out, _ = judged(cli, lines)
    assert status == 1 and "looks like the mean" in out and "Welcome" in out
    assert judged(cli, lines, "--skip median")[0] == judged(cli, lines, "--only radius")[0] == 0
    declining = ['{"unsupported": true}', *replies[1:]]
    assert (judged(cli, declining)[0], judged(cli, declining, "--strict")[0]) == (0, 1)
    assert judged(cli, declining, "--strict --skip median/componentwise")[0] == 0


OWN = [
    {"op": "radius", "alpha": 0.7, "gamma": [0.9, 0.1], "N": 2003.0, "tau": 1},
    {"op": "index_set", "alpha": 0.7, "gamma": [0.9, 0.1], "L": 5.3},
    {"op": "points", "N": 4, "z": [1, 3], "shift": None, "k": [3]},
    {"op": "estimate", "N": 2, "z": [1], "shift": [0.25], "frequencies": [[1]], "samples": [3, 1]},
    {"op": "median", "values": [[1, 5], [2, 4], [3, 9]]},
    {"op": "evaluate", "frequencies": [[1], [1]], "coefficients": [[1, 0], [0, 2]], "x": [[0.5]]},
    {"op": "approximate", "alpha": 1, "gamma": [2**-20], "N": 3, "tau": 4, "z": [[1]]}
    | {"shifts": [None], "samples": [[1, 2, 6]]},
]
BY_HAND = [
    {"points": [[0.75, 0.25]]},
    {"coefficients": [[0, -1]]},
    {"value": [2, 5]},
    {"values": [[-1, -2]]},
    {"frequencies": [[0]], "coefficients": [[3, 0]]},
]


def ask(*requests):
    Path("q.jsonl").write_text("".join(json.dumps(request) + "\n" for request in requests))


def test_a_users_own_requests(cli):
    ask(*OWN)
    lines = [*answers()[:2], *map(json.dumps, BY_HAND)]
    status, out, _ = judged(cli, lines, "--strict")
    assert status == 0 and "PASSED: 7 cases in 7 of 7 ops" in out
    lines[3] = '{"coefficients": [[0, 1]]}'
    status, out, _ = judged(cli, lines)
    assert status == 1 and "estimate/line-4" in out and "phase seems to have the wrong sign" in out


@pytest.mark.parametrize(
    ("place", "change", "words"),
    [
        (0, {"op": "solve"}, '"op" is one of'),
        (0, {"op": ["radius"]}, '"op" is one of'),
        (0, {"op": "index_set"}, "L is missing"),
        (0, {"N": 2004}, "odd prime"),
        (0, {"gamma": 0.5}, "gamma must be a list"),
        (0, {"alpha": "1"}, "alpha should be a finite number"),
        (1, {"L": 1e9}, "limit"),
        (2, {"k": []}, "at least one entry"),
        (2, {"z": [1.5, 2]}, "should be an integer"),
        (2, {"k": [1] * 2001, "z": [1] * 1000}, "limited to 2000000"),
        (3, {"N": 3}, "samples should be a list of 3"),
        (3, {"N": 10**5, "samples": [0] * 10**5, "frequencies": [[1]] * 2001}, "limit of the ref"),
        (4, {"values": [[1, 2]] * 2}, "must be odd"),
        (5, {"coefficients": [[1, 0]]}, "should be a list of 2"),
        (6, {"shifts": None}, "shifts must be a list"),
        (6, {"shifts": [None] * 3}, "one entry for each vector"),
    ],
)
def test_a_bad_request_is_refused_with_its_line(cli, place, change, words):
    ask(OWN[4], OWN[place] | change)
    status, _, err = judged(cli, ["{}", "{}"])
    assert status == 2 and "q.jsonl, line 2: " in err and words in err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("conform", "exactly one of these"),
        ("conform --write-requests q.jsonl -- true", "exactly one of these"),
        ("conform --requests q.jsonl", "go together"),
        ("conform --black-box --write-requests q.jsonl", "need a live program"),
        ("conform --strict --write-requests q.jsonl", "judges nothing"),
        ("conform --only median --skip median --write-requests q.jsonl", "every case is skipped"),
        (f"{JUDGE} --junit a.jsonl", "is an input"),
        (JUDGE, "cannot read a.jsonl"),
    ],
)
def test_options_that_do_not_go_together(cli, line, words):
    status, _, err = cli(line)
    assert status == 2 and words in err
