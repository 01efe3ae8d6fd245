"""Damaged and invented files give a result or a clear refusal, and never a crash or a hang.

MEDIANLATTICE_FUZZ=20000 sets the number of cases for a long run. Quick readers get more.
"""

import ast
import contextlib
import copy
import io
import json
import os
import random
import re
import signal
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.commands.vectorfiles import doubts, read_vectors
from medianlattice.commands.vectorfiles.found import LAYOUTS
from medianlattice.verify.certificates import (
    Unconfirmed,
    certify,
    check,
    checker,
    coq_text,
    in_kernel,
)

CASES = int(os.environ.get("MEDIANLATTICE_FUZZ", 100))
COMMANDS = CASES // 4  # a command takes much longer than its reader
HANG_SECONDS = 60  # of processor time, where an ordinary case takes milliseconds
MAX_MESSAGE = 500  # characters

HERE = Path(__file__).parent
LONG = ["9" * 41, "1" * 400, "7" * 5000, "0" * 5000 + "1", "z" + "3" * 5000, "q" * 5000]
NUMBERS = "0 1 2 -1 +3 1021 1.0 1,0 .5 1e3 1e999 1e-999 1e99999 2^10 2^99 0^0 0x1f 1_000 1L nan"
ODD_DIGITS = "² ²2 2² ① ٣ ۱۲ ３ ½ ⒈ ፩ 𝟙 ⁰"
WORDS = "z z1 z2 z_j N n d j i error dtype note c array int list Ordinary lattice Modulus Columns"
MARKS = '[ ] ( ) { } [] {} [1] [1,] , ; : = <- | " \' "" # // % /* ... \\ - * ^ . $N'
SPACES = ["", " ", "\t", "\n", "\r", "\n\n", "\x0c", "\x85", "\u2028", "\xa0", "\ufeff", "\0"]
TOKENS = [*" ".join([NUMBERS, ODD_DIGITS, WORDS, MARKS]).split(), *SPACES, *LONG]


def damaged_text(text, rng):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        i = rng.randint(0, len(tokens))
        j = i + rng.choice([0, 1, 1, 1, 3, 1000])
        tokens[i:j] = rng.choice(
            [[], tokens[i:j] * 2, tokens[i : i + 2] * 100, *[[rng.choice(TOKENS)]] * 4]
        )
    return "".join(tokens)


def damaged_bytes(content, rng):
    for _ in range(rng.choice([1, 1, 3])):
        i, new = rng.randint(0, len(content)), rng.randbytes(rng.choice([0, 1, 1, 4]))
        content = content[:i] + new + content[i + rng.choice([0, len(new), len(new), 10**6]) :]
    return content


@contextlib.contextmanager
def no_hang():
    """It counts processor time, so a busy machine does not matter."""

    def hang(*_):
        pytest.fail("it hangs")

    if not hasattr(signal, "SIGPROF"):
        yield
        return
    before = signal.signal(signal.SIGPROF, hang)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def fuzz(make, read, refusals, path, cases=CASES):
    """Give `read` many files. Some must be accepted and some refused, or the cases are too tame."""
    faults, accepted = {}, set()
    for seed in range(cases):
        rng = random.Random(seed)
        path.write_bytes(content := make(rng))
        try:
            with no_hang(), warnings.catch_warnings(action="ignore"):
                read(path, rng)
            accepted.add(True)
        except refusals as refusal:
            accepted.add(False)
            if not 0 < len(str(refusal)) < MAX_MESSAGE:
                faults.setdefault(str(refusal)[-30:], f"case {seed}: {str(refusal)[:200]}")
        except (Exception, pytest.fail.Exception):
            caught = pytest.ExceptionInfo.from_current()
            place = (
                f"{caught.typename} at {caught.traceback[-1].path}:{caught.traceback[-1].lineno}"
            )
            faults.setdefault(place, f"case {seed}: {caught.value!s:.100} on {content!r:.200}")
    assert not faults, "\n".join(f"{place}: {fault}" for place, fault in faults.items())
    assert accepted == {True, False}


def status_of(cli, line, path):
    status, out, err = cli(line, path)
    if status:
        assert status in (1, 2) and (out if status == 1 else err).strip()
        raise ref.InputError(f"exit {status}")


# ---------------------------------------------------------------------------------------------
# Vector files

# Every text with several numbers that the reader's own tests hold.
FORMS = [
    node.value
    for node in ast.walk(ast.parse((HERE / "test_vectorfiles.py").read_text("utf-8")))
    if isinstance(node, ast.Constant) and len(re.findall(r"\d+", str(node.value))) > 2
    if isinstance(node.value, str)
]


def cell(rng):
    return str(rng.randint(0, 9)) if rng.random() < 0.85 else rng.choice(TOKENS)


def name(rng):
    return rng.choice(WORDS.split() + ["0", "1", "2"] if rng.random() < 0.9 else TOKENS)


def table(rng):
    width, separator = rng.randint(1, 4), rng.choice(",; \t|")
    rows = [[cell(rng) for _ in range(width)] for _ in range(rng.randint(0, 4))]
    if rng.random() < 0.5:
        rows = [[rng.choice([str(i)] * 9 + [name(rng)]), *row] for i, row in enumerate(rows, 1)]
    header = [[name(rng) for _ in range(width + rng.randint(0, 1))]] * rng.randint(0, 1)
    return "\n".join(separator.join(row) for row in header + rows)


def nested(rng, depth=0):
    if rng.random() < depth / 3:
        return cell(rng)
    entries = [nested(rng, depth + 1) for _ in range(rng.randint(0, 3))]
    if rng.random() < 0.4:
        return "{" + ", ".join(f'"{name(rng)}": {entry}' for entry in entries) + "}"
    opening, closing = rng.choice(["[]", "[]", "()", "{}", ("array(", ")"), ("int(", ")")])
    return opening + rng.choice([", ", " ", "; ", "\n"]).join(entries) + closing


def statements(rng):
    heads = (
        rng.choice(["", f"{name(rng)} = ", f"{cell(rng)}: "]) for _ in range(rng.randint(1, 3))
    )
    return "\n".join(head + nested(rng, rng.randint(0, 1)) for head in heads)


def array_file(rng):
    shape = [rng.randint(0, 3) for _ in range(rng.randint(0, 3))]
    array = np.full(shape, rng.choice([1, 5, 0, 2**62])).astype(rng.choice("qQbefdgD?OU"))
    rng.choice([np.save, np.savez, np.savez_compressed])(stream := io.BytesIO(), array)
    return damaged_bytes(stream.getvalue(), rng) if rng.random() < 0.7 else stream.getvalue()


def vector_file(rng):
    if rng.random() < 0.1:
        with np.errstate(over="ignore"):
            return array_file(rng)
    if rng.random() < 0.6:
        text = damaged_text(rng.choice(FORMS), rng)
    else:
        text = rng.choice([table, statements])(rng)
    content = text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-32", "cp1252"]), "replace")
    return damaged_bytes(content, rng) if rng.random() < 0.1 else content


def read_vector_file(path, rng):
    N, dim = rng.choice([None, 1024, 1024, 1024]), rng.choice([None, None, None, 2])
    layout = rng.choice(["auto"] * 4 + list(LAYOUTS))
    N, vectors = read_vectors([path], N, dim, rng.choice([1, 1, 3]), layout)
    assert N > 1 and len(set(map(len, vectors))) == 1 and vectors[0]
    assert all(type(c) is int for vector in vectors for c in vector)
    assert all(doubts(N, vectors))


def test_the_reader_of_vectors(tmp_path):
    fuzz(vector_file, read_vector_file, ref.InputError, tmp_path / "z.txt", 8 * CASES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("j,z,error\n1,1,0.1\n²2,275,0.01\n3,421,1e-3", "line 3: '²2' is not an integer"),
        ("note,z3\n፩,2²", "one after another"),
        ('{"z1": {"²": 421, "0": 1, "1": 275}}', "the name '²'"),
        ('{"LONG": 1}', "'777.*has too many digits"),
        ("zLONG,z2\n1,275", "'777.*has too many digits"),
        ("LONG: [1, 275]", "'777.*has too many digits"),
        ("int z[LONG] = {1, 275};", "'777.*has too many digits"),
        ("LONG-element Vector{Int64}:\n1", "'777.*has too many digits"),
        ("[LONG] 1 275", "'777.*has too many digits"),
        ("Column LONG\n1", "'777.*has too many digits"),
        ("z 1021.array([1, 275])", "'1021.array' is not understood"),
        ("Ordinary\n1021\n0\n0\n0\n0.5\n0.01", "says 0 dimensions"),
        ("fLONG(1, 275)", r"f7{59}\.\.\. is not understood"),
    ],
)
def test_inputs_that_need_care(tmp_path, content, message):
    (path := tmp_path / "z.txt").write_text(content.replace("LONG", "7" * 5000), "utf-8")
    with pytest.raises(ref.InputError, match=message):
        read_vectors([path], 1021, None, 1, "auto")


@pytest.mark.parametrize(
    ("start", "unit", "times"),
    [
        ("", " ", 400_000),
        ("", "#", 400_000),
        ("z[1]", " ", 400_000),
        ("", " " * 9 + "\n", 45_000),
        ("", " " * 30 + "[\n", 20_000),
        ("z = [1, ", "a<", 150_000),
        ("", "lattice(1, [", 60_000),
        ("", "(/ ", 100_000),
        ("", "- ", 200_000),
        ("", "z(1)", 70_000),
        ("", "# name: z\n", 45_000),
        ("& \\\\", " ", 400_000),
    ],
)
def test_a_long_run_is_not_scanned_again_from_each_of_its_places(tmp_path, start, unit, times):
    (path := tmp_path / "z.txt").write_text(f"{start}{unit * times}x", "utf-8")
    with no_hang(), pytest.raises(ref.InputError):
        read_vectors([path], 1021, None, 1, "auto")


def test_the_command_merit(cli, tmp_path):
    def merit(path, rng):
        status_of(cli, "merit --alpha 1 --gamma 1/2 --N 64 --z", path)

    fuzz(vector_file, merit, ref.InputError, tmp_path / "z.txt", COMMANDS)


# ---------------------------------------------------------------------------------------------
# Certificates

STORED = sorted((HERE.parents[2] / "examples/certificates").rglob("*.json"))
DOCUMENTS = [json.loads(path.read_text("utf-8")) for path in STORED]
# Checking larger lattices takes a second, so small ones stand in for them.
DOCUMENTS = [document for document in DOCUMENTS if document.get("N", 0) < 100] + [
    dict(certify(ref.Space("3/2", ["1/2"]), 53, 3, p=4, rng=0, version=version))
    for version in (1, 2)
]
BOUNDS = [document for document in DOCUMENTS if document["kind"] == "bounds"]
JUNK = [
    None,
    True,
    0,
    -1,
    1.5,
    10**30,
    10**399,
    "",
    "x",
    "²",
    "\ud800",
    [],
    {},
    [[]],
    [None],
    *LONG,
]
FRACTIONS = (
    "0 1 2 3 1/2 1/3 3/4 0.501 0.999 1.001 100 1e6 1e-6 1e30 1e-30 1e399 1e-399 1e9999 1e-9999"
)
INTEGERS = [0, 1, 2, 3, 5, 7, 101, 1000, 1001, -1, 2**20 + 1, 999_999_999_989]


def damaged_value(value, rng):
    """Mostly a value of the right kind, so that the checker gets past reading it."""
    if isinstance(value, dict | list) and value and rng.random() < 0.9:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = damaged_value(value[key], rng)
        return value
    if rng.random() < 0.2:
        return copy.deepcopy(rng.choice(JUNK))
    if isinstance(value, dict):
        return dict(list(value.items())[1:]) | rng.choice([{}, {rng.choice(TOKENS): 1}])
    if isinstance(value, list):
        return rng.choice([value[1:], value + value[:1], value[::-1], value[:1]])
    if isinstance(value, int):
        return rng.choice([value - 1, value + 1, -value, rng.choice(INTEGERS)])
    return rng.choice(FRACTIONS.split())


def certificate_file(rng, documents=DOCUMENTS):
    document = copy.deepcopy(rng.choice(documents))
    for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 3])):
        if isinstance(document, dict) and "inputs" in document and rng.random() < 0.6:
            document["inputs"] = damaged_value(document["inputs"], rng)
        else:
            document = damaged_value(document, rng)
    text = json.dumps(document)
    content = (damaged_text(text, rng) if rng.random() < 0.15 else text).encode()
    return damaged_bytes(content, rng) if rng.random() < 0.05 else content


def bounds_file(rng):
    return certificate_file(rng, BOUNDS)


def test_the_checker(tmp_path):
    refusals = ref.InputError, Unconfirmed
    fuzz(certificate_file, lambda path, rng: check(path), refusals, tmp_path / "c.json")


@pytest.mark.parametrize(
    "value", [Fraction(1), np.int64(53), 10**5000], ids=["fraction", "numpy", "long"]
)
def test_a_certificate_in_memory_that_is_no_json(value):
    with pytest.raises(ref.InputError, match="not a JSON document"):
        check(BOUNDS[0] | {"N": value})


@pytest.mark.parametrize(
    ("line", "make"), [("check", certificate_file), ("check --json --coq C.v", bounds_file)]
)
def test_the_command_check(cli, tmp_path, line, make):
    def command(path, rng):
        status_of(cli, line, path)

    fuzz(make, command, ref.InputError, tmp_path / "c.json", COMMANDS)


def test_the_way_to_coq(tmp_path):
    """As `check --kernel` does, but even for false bounds, and without running Coq."""

    def prepare(path, rng):
        document = checker.read(path.read_bytes())
        checker.require(document["kind"] == "bounds", "it holds no bounds")
        fields = checker.read_bounds(document)
        in_kernel.require_feasible(fields)
        in_kernel.require_doubles(fields)
        words = in_kernel.Proved(fields, "8", []).words()
        assert (words + coq_text.proof_file(fields) + coq_text.findings_file(fields)).isascii()

    fuzz(bounds_file, prepare, (ref.InputError, checker.Refused), tmp_path / "c.json")


def test_an_absurd_estimate_for_coq_gives_a_short_message():
    with pytest.raises(ref.LimitError, match=r"about \d{57}\.\.\. minutes"):
        in_kernel.require_feasible(checker.read_bounds(BOUNDS[-2] | {"radius": "1e399"}))


def test_an_endless_integer_in_place_of_a_space_is_refused(tmp_path):
    (tmp_path / "c.json").write_text('{"N": ' + "9" * 5000 + "}", "utf-8")
    with pytest.raises(ref.InputError, match="not a certificate of bounds"):
        fast.design(tmp_path / "c.json")


def test_a_certificate_in_place_of_a_space(tmp_path):
    def approximate(path, rng):
        if fast.design(path).N < 2000:
            assert np.isfinite(fast.approximate(lambda x: x[:, 0], path).coefficients).all()

    fuzz(bounds_file, approximate, ref.InputError, tmp_path / "c.json")


# ---------------------------------------------------------------------------------------------
# The fuzzer itself


@pytest.mark.parametrize("fault", [IndexError(), ref.InputError(""), ref.InputError("x" * 999)])
def test_a_planted_fault_is_found(tmp_path, fault):
    def read(path, rng):
        if "²".encode() in path.read_bytes():
            raise fault
        read_vector_file(path, rng)

    with pytest.raises(AssertionError, match=r"case \d+"):
        fuzz(vector_file, read, ref.InputError, tmp_path / "z.txt", 8 * CASES)
