"""The oracle's power: wrong implementations are edits of the numpy example, one fault each."""

import cmath
import json
import math
import runpy
import shlex
import shutil
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import jsonschema
import numpy as np
import psutil
import pytest

from medianlattice import reference as ref
from medianlattice.verify import pytest_plugin
from medianlattice.verify.oracle import assert_conforms, conform, conform_command
from medianlattice.verify.oracle.cases import cases
from medianlattice.verify.oracle.protocol import OPS

ADAPTERS = Path(__file__).parents[3] / "examples/adapters"
SOURCE = (ADAPTERS / "numpy_adapter.py").read_text("utf-8")
POINT, FFT, PHASE = "i * c % N / N", "np.fft.fft(samples) / N", "np.exp(-2j * np.pi * (h @ shift))"
MEDIAN = "np.median(np.real(values), axis=0) + 1j * np.median(np.imag(values), axis=0)"
WAVES = "np.exp(2j * np.pi * (np.array(x) @ np.array(frequencies).T))"
JOINED = "median([estimate(N, v, s, A, f) for v, s, f in zip(z, shifts, samples)])"

WRONG = [
    ("radius", "g ** (1 / (2 * alpha))", "g ** (1 / alpha)", "weights seem squared"),
    ("radius", "g ** (1 / (2 * alpha))", "g", "γ seems used"),
    ("radius", "math.log(N)", "math.log2(N)", "log₂"),
    ("radius", "(N - 1) /", "N /", "N − 1"),
    ("radius", "math.exp(1 / tau)", "math.exp(tau)", "e^τ"),
    ("radius", "math.log(N)", "math.log(N - 1)", "unknown"),
    ("radius", "math.prod(factors)", "math.prod(factors[:16])", "fixed limit on the dimension"),
    ("radius", "math.exp(1 / tau)", "2.718281828 ** (1 / tau)", "single precision"),
    ("index_set", "r < bound", "r <= bound", "≤ where"),
    ("index_set", "/ g if n", "/ g**2 if n", "weights seem squared"),
    ("index_set", "(2 * alpha)", "alpha", "α seems used"),
    ("index_set", "L ** (2 * alpha),", "L,", "compared with L"),
    ("index_set", "range(-int(L),", "range(0,", "negative entries"),
    ("index_set", "r < bound", "r < bound - 1e-9", "tolerance"),
    ("index_set", "int(L) + 1)", "min(int(L), 127) + 1)", "bounding box"),
    ("index_set", "range(-int(L), int(L) + 1)", "range(-3, 4)", "by a bounding box; these"),
    (
        "index_set",
        "return [h for h, _ in found]",
        "return [h for h, _ in found] or [[0] * len(gamma)]",
        "kept at L = 1 and below",
    ),
    (
        "index_set",
        "return [h for h, _ in found]",
        "return [[0, 0]] if L == 1 else [h for h, _ in found]",
        "h = 0 seems kept at L = 1,",
    ),
    ("points", "(x + (shift or 0)) % 1", "(x + (shift or 0) + 0.5) % 1 - 0.5", "[−1/2, 1/2)"),
    ("points", "(x + (shift or 0)) % 1", "(x + (shift or 0)) % 1 - 0.5", "[−1/2, 1/2)"),
    ("points", "(x + (shift or 0)) % 1", "(y := x + (shift or 0)) - np.rint(y)", "[−1/2, 1/2)"),
    ("points", "for c in z]", "for c in z[:64]]", "fixed limit on the dimension"),
    ("points", POINT, "i / N * c", "frac(k/N · z)"),
    ("points", POINT, "int(f'{i:050b}'[::-1], 2) * c % 2**50 / 2**50", "radical-inverse"),
    ("estimate", FFT, f"3 * {FFT}", "constant factor, 3"),
    ("radius", "(N - 1) /", "(N - 1) * (1 + 1e-11) /", "excess is tiny"),
    ("approximate", JOINED, JOINED.replace("zip(z,", "zip(z[:-1],"), "last lattice seems dropped"),
    ("index_set", "r < bound", "r < bound and np.count_nonzero(h) < 4", "are missing: (-1, "),
    ("points", POINT, "((i * c + 2**31) % 2**32 - 2**31) % N / N", "32 bits"),
    ("points", POINT, "i * c % 2**64 % N / N", "64 bits"),
    ("points", POINT, "float(i) * c % N / N", "in floats"),
    ("points", POINT, "i * (c / N)", "in floats"),
    ("points", POINT, "(i + 1) * c % N / N", "start at 1"),
    ("points", "(x + (shift or 0)) % 1", "x + (shift or 0)", "not wrapped"),
    ("points", "(x + (shift or 0)) % 1", "(x - (shift or 0)) % 1", "subtracted"),
    ("points", "(x + (shift or 0)) % 1", "(x + (shift or 0) - 1e-20) % 1", "1.0 must become 0"),
    ("points", "for i in k]", "for i in sorted(k)]", "same points in another order"),
    ("estimate", PHASE, "np.exp(2j * np.pi * (h @ shift))", "phase seems to have the wrong sign"),
    ("estimate", PHASE, "1", "seems missing"),
    ("estimate", PHASE, "np.exp(-2j * np.pi * (h % N @ shift))", "unknown"),
    ("estimate", FFT, "np.fft.ifft(samples)", "FFT seems to have the wrong sign"),
    ("estimate", FFT, "np.fft.fft(samples)", "1/N is missing"),
    ("estimate", FFT, "np.fft.fft(samples, 1 << (N - 1).bit_length()) / N", "padded"),
    ("estimate", FFT, "np.fft.fft(np.float32(samples)) / N", "single precision"),
    ("estimate", FFT, "np.fft.fft(samples[: N // 4096 * 4096 or N], N) / N", "unknown"),
    ("estimate", FFT, "np.round(np.fft.fft(samples) / N, 14)", "sets small values to 0"),
    ("estimate", "h @ z % N", "(h @ z).astype(np.int32) % N", "32 bits"),
    ("median", MEDIAN, "np.median(values, axis=0)", "lexicographic"),
    ("median", MEDIAN, "np.mean(values, axis=0)", "the mean"),
    ("median", MEDIAN, "np.median(np.real(values), axis=0)", "imaginary part"),
    ("median", "np.real(values)", "np.real(values[:29])", "unknown"),
    ("evaluate", WAVES, f"{WAVES}.conj()", "wrong sign"),
    ("evaluate", WAVES, WAVES.replace("2j * np.pi", "1j"), "2π"),
    ("evaluate", "np.array(frequencies).T", "np.array(frequencies).astype(np.int16).T", "unknown"),
    ("approximate", JOINED, JOINED.replace("v, s, A", "v, shifts[0], A"), "first shift"),
    ("approximate", JOINED, JOINED.replace("median(", "np.mean(")[:-1] + ", 0)", "the mean"),
    ("approximate", JOINED, JOINED.replace("zip(z,", "zip(z[:15],"), "first 15"),
    (
        "approximate",
        "radius(alpha, gamma, N, tau))",
        "radius(alpha, gamma, N, 1))",
        "τ seems fixed",
    ),
    (
        "approximate",
        "radius(alpha, gamma, N, tau))",
        "radius(alpha, gamma, N, tau) * N / (N - 1))",
        "N − 1",
    ),
    (
        "approximate",
        "radius(alpha, gamma, N, tau))",
        "radius(alpha, gamma, N, tau) * 0.999)",
        "radius is too small",
    ),
]


def edited(old="", new=""):
    assert old in SOURCE
    exec(SOURCE.replace(old, new), module := {"__name__": "adapter"})
    return {op: module[op] for op in OPS}


@pytest.mark.parametrize(
    ("op", "old", "new", "diagnosis"), WRONG, ids=[f"{w[0]}: {w[2]}" for w in WRONG]
)
def test_a_wrong_implementation_is_caught_at_its_op(op, old, new, diagnosis):
    report = conform(edited(old, new))
    failed = {name for name, result in report.ops.items() if result.status == "fail"}
    assert op in failed and not report.passed
    assert failed <= {op, "approximate"} | ({"radius"} if old == "(2 * alpha)" else set())
    assert diagnosis in report.ops[op].diagnosis


def test_single_precision_passes_only_on_request():
    def coarse(function):
        return lambda **request: np.array(function(**request)).astype(np.complex64)

    sound = edited()
    functions = {
        op: coarse(sound[op]) for op in ("radius", "points", "estimate", "median", "evaluate")
    }
    assert {conform(functions).ops[op].status for op in functions} == {"fail"}
    assert_conforms(functions, single=True)


def test_an_unreduced_direct_sum_passes_where_rounding_allows():
    def estimate(n, z, shift, hs, f):  # other names, so it is called in the protocol's order
        x = [[k * c % n / n + s for c, s in zip(z, shift or [0] * len(z))] for k in range(n)]
        turns = ([sum(a * b for a, b in zip(h, point)) for point in x] for h in hs)
        return [sum(v * cmath.exp(-2j * math.pi * t) for v, t in zip(f, row)) / n for row in turns]

    assert assert_conforms(estimate).ops["estimate"].passed == len(cases("estimate"))


def test_the_fast_path_passes():
    adapter = runpy.run_path(str(ADAPTERS / "fast_adapter.py"))
    report = assert_conforms(**{op: adapter[op] for op in OPS})
    assert [result.passed for result in report.ops.values()] == [len(cases(op)) for op in OPS]


@pytest.mark.parametrize(
    ("command", "supported"),
    [
        ([sys.executable, ADAPTERS / "numpy_adapter.py"], list(OPS)),
        ([sys.executable, ADAPTERS / "qmcpy_adapter.py"], ["points"]),
        pytest.param(
            ["node", ADAPTERS / "adapter.js"],
            list(OPS),
            marks=pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js"),
        ),
    ],
    ids=["numpy", "qmcpy", "javascript"],
)
@pytest.mark.posix
def test_the_example_adapters_pass(cli, command, supported):
    status, out, _ = cli("conform --json --timeout 120 --", *command)
    report = json.loads(out)
    assert (status, report["passed"]) == (0, True)
    assert [op for op, result in report["ops"].items() if result["status"] == "pass"] == supported


@pytest.mark.posix
def test_a_failure_can_be_replayed(cli, tmp_path):
    (tmp_path / "a b; c.py").write_text(SOURCE.replace(MEDIAN, "np.median(values, axis=0)"))
    status, out, _ = cli("conform --", sys.executable, "a b; c.py")
    assert status == 1 and "[[1, 9], [0, 0], [2, 1]]" in out and "lexicographic" in out
    replay = shlex.split(next(line for line in out.splitlines() if "replay" in line))
    status, out, _ = cli("", *replay[2:])
    assert status == 1 and "FAIL  1 of 1" in out


@pytest.mark.parametrize(
    ("after", "only"),
    [("seen.count('points') == 3", "--only points --"), ("len(seen) == 9", "--only radius --only")],
)
@pytest.mark.posix
def test_a_fault_that_needs_earlier_requests_gets_a_replay_that_fails(cli, tmp_path, after, only):
    loop = "for line in sys.stdin:"
    tiring = (
        f"seen = []\n    {loop}\n        seen.append(json.loads(line)['op']); assert not {after}"
    )
    (tmp_path / "a.py").write_text(SOURCE.replace(loop, tiring))
    status, out, _ = cli(
        "conform --only radius --only index_set --only points --", sys.executable, "a.py"
    )
    assert status == 1 and "depends on earlier requests" in out
    replay = next(line for line in out.splitlines() if "replay" in line)
    assert only in replay and cli("", *shlex.split(replay)[2:])[0] == 1


def test_a_function_with_a_memory_gets_a_longer_replay():
    calls = []
    report = conform(
        median=lambda values: calls.append(0) or edited()["median"](values) + (len(calls) > 2)
    )
    assert "earlier requests: use only=['median']" in report.ops["median"].earlier


def test_declined_and_skipped_cases_show_in_the_verdict():
    def points(N, z, shift, k):
        if N > 2**20:
            raise NotImplementedError
        return edited()["points"](N, z, shift, k)

    report = conform(edited() | {"points": points}, single=True)
    gaps = ["2 of the cases of index_set", "3 of the cases of points"]
    assert report.passed and report.untested == gaps
    assert str(report).endswith(f"not tested: {', '.join(gaps)}")


def test_a_pass_says_how_much_was_tested():
    verdict = str(conform(median=edited()["median"])).splitlines()[-1]
    assert verdict.startswith("PASSED: 19 cases in 1 of 7 ops; not tested: radius, index_set,")


def test_the_aim_of_a_case_is_shown_only_when_it_alone_fails():
    assert "aimed at: N held in 32 bits" in str(conform(edited("(N - 1) /", "(N % 2**32 - 1) /")))
    assert "aimed at" not in str(conform(edited("math.log(N)", "math.log(N - 1)")))
    assert "aimed at" not in str(conform(median=lambda values: 1 / 0))


def test_supporting_nothing_does_not_pass():
    with pytest.raises(AssertionError, match="No op is supported"):
        assert_conforms(object())
    with pytest.raises(ref.InputError, match="unknown op 'medain'"):
        conform(medain=min)
    assert "ZeroDivisionError" in conform(median=lambda values: 1 / 0).ops["median"].diagnosis


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ("time.sleep(600)", "hangs"),
        ("sys.exit(3)", "status 3"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
        ("os.close(1); time.sleep(600)", "closed its output"),
        ("print('hello', flush=True); continue", "not JSON"),
        ("os.write(1, b'{}\\n{}\\n'); continue", "more than one line"),
        ("print('{\"value\": NaN}', flush=True); continue", "finite number, got NaN"),
        ("print('{\"value\": [1]}', flush=True); continue", "finite number"),
        ("print('[]', flush=True); continue", "wrong shape"),
        ("print('[' * 10**5, flush=True); continue", "not JSON"),
        ("any(print('x' * 9999, end='') for _ in range(10**4))", "floods"),
    ],
)
@pytest.mark.posix
def test_a_misbehaving_program_fails_one_op_and_leaves_no_process(tmp_path, action, words):
    (tmp_path / "program.py").write_text(
        "import os, subprocess, sys, time\n"
        "for number, line in enumerate(sys.stdin):\n"
        "    if number and 'radius' in line:\n"
        "        child = subprocess.Popen(['sleep', '600'], stdout=subprocess.DEVNULL)\n"
        "        print('x' * 10**6, f'\\nchild {child.pid}', file=sys.stderr, flush=True)\n"
        f"        {action}\n"
        '    print(\'{"value": [1, 1], "values": [[0, 0]]}\', flush=True)\n'
    )
    command, timeout = [sys.executable, tmp_path / "program.py"], 2 if words == "hangs" else 60
    only = ["median/componentwise", "radius/one-weight", "evaluate/d1-A0-n1"]
    report = conform_command(command, only=only, timeout=timeout)
    assert words in report.ops["radius"].diagnosis
    assert report.ops["median"].status == report.ops["evaluate"].status == "pass"
    assert len(report.ops["radius"].stderr) <= 2000
    try:
        state = psutil.Process(
            int(report.ops["radius"].stderr.split("child ")[1].split()[0])
        ).status()
    except psutil.NoSuchProcess:
        state = psutil.STATUS_DEAD
    assert state != psutil.STATUS_SLEEPING


def test_the_cases_discriminate():
    products = [k * z for c in cases("points") for k in c.request["k"] for z in c.request["z"]]
    assert all(
        any(2**a < n < 2**b for n in products) for a, b in ((31, 32), (53, 63), (63, 64), (64, 99))
    )
    for case in cases("index_set") + cases("approximate"):
        r = case.request
        space = ref.Space(F(r["alpha"]), map(F, r["gamma"]))
        L = F(r["L"] if "L" in r else float(ref.default_radius(space, r["N"], tau=r["tau"])))
        close = ref.count(space, L * F("0.999999")) != ref.count(space, L * F("1.000001"))
        assert close == any(
            word in case.id for word in ("tie", "just-above", "just-below", "empty")
        )
        if case.op == "approximate" and not case.targets.startswith("the sizes"):
            assert all(map(any, zip(*case.expected["frequencies"])))
            aliased = any(
                len(ref.alias_free(space, r["N"], z, L)) < ref.count(space, L) for z in r["z"]
            )
            assert aliased == (space.d > 1)


def test_vectors_are_deterministic_and_match_their_schema(cli, tmp_path):
    assert cli("vectors -o a")[0] == 0
    code = "from medianlattice.commands import main; main()"
    subprocess.run([sys.executable, "-c", code, "vectors", "-o", "b"], check=True)
    schema = json.loads((tmp_path / "a/vectors.schema.json").read_text("utf-8"))
    for op in OPS:
        text = (tmp_path / f"a/{op}.json").read_text("utf-8")
        assert text == (tmp_path / f"b/{op}.json").read_text("utf-8")
        document = json.loads(text)
        assert len({case["id"] for case in document["cases"]}) == len(cases(op))
        document["cases"] = [
            case for case in document["cases"] if case["request"].get("N", 0) < 2000
        ]
        jsonschema.validate(document, schema)


def test_the_plugin_makes_one_test_for_each_op(pytester):
    assert tuple(OPS) == pytest_plugin.OPS
    pytester.makepyfile(
        """
        import sys, numpy as np

        def test_unrelated():
            assert not {"flint", "mpmath", "medianlattice.reference"} & set(sys.modules)

        def test_mine(medianlattice_conforms):
            median = lambda v: np.median(np.real(v)) + 1j * np.median(np.imag(v))
            medianlattice_conforms(median=median, radius=lambda *arguments: 1.0)

        def test_nothing(medianlattice_conforms):
            medianlattice_conforms(object())
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=2, failed=1 + 7, skipped=5)
