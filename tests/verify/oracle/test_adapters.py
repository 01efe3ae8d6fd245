"""The examples in Octave, R and Julia pass, and mistakes that are typical there are caught."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from medianlattice.verify.oracle import conform_command

pytestmark = pytest.mark.posix

ADAPTERS = Path(__file__).parents[3] / "examples/adapters"
PROGRAMS = {"octave": "octave-cli", "R": "Rscript", "julia": "julia"}
FILES = {"octave": "octave/algorithm.m", "R": "adapter.R", "julia": "adapter.jl"}
PATIENCE = 120  # seconds for a reply on a busy machine


def command(language, folder=ADAPTERS, call="adapter"):
    program = PROGRAMS[language]
    is_there = shutil.which(program) is not None
    if is_there and language == "R":
        is_there = subprocess.run([program, "-e", "library(jsonlite)"]).returncode == 0
    if not is_there:
        is_required = os.environ.get("MEDIANLATTICE_REQUIRE_LANGUAGES")
        (pytest.fail if is_required else pytest.skip)(f"needs {program}, and R needs jsonlite")
    if language == "octave":
        return [program, "-q", "--path", folder / "octave", "--eval", call]
    return [program, folder / FILES[language]]


@pytest.mark.parametrize("language", PROGRAMS)
def test_the_example_passes_every_case(language):
    report = conform_command(command(language), strict=True, timeout=PATIENCE)
    assert report.passed and not report.untested and not report.greeting, str(report)


def test_the_whole_solver_in_octave_passes():
    report = conform_command(command("octave", call="black_box"), black_box=True, strict=True)
    assert report.passed and not report.untested, str(report)


def test_octave_answers_a_file(cli):
    program = command("octave", call="adapter('requests.jsonl', 'replies.jsonl')")
    assert cli("conform --write-requests requests.jsonl")[0] == 0
    subprocess.run(program, check=True)
    status, out, _ = cli("conform --strict --requests requests.jsonl --replies replies.jsonl")
    assert status == 0 and out.endswith("in 7 of 7 ops\n")


R_STEPS = "(2 * residues + outer(floor(k / 2^bit) %% 2, z %% N)) %% N"
R_MEDIANS = "vapply(seq_len(nrow(H)), function(i) complex_median(estimates[i, ]), 0i)"
JULIA_ROWS = "[mod.(mod.(widemul.(i, z), N) ./ N .+ shift, 1) for i in k]"
JULIA_COLUMNS = f"eachcol(stack({JULIA_ROWS}; dims=1))"  # as JSON.jl writes a matrix
MISTAKES = [  # the language, the op, the right code, the wrong code, and words of the diagnosis
    ("R", "points", "digits = I(17)", "digits = 4", "too few digits"),
    ("R", "points", 'sweep(residues / N, 2, shift, "+")', "(residues / N + shift)", "recycled"),
    ("R", "estimate", "drop(H %*% z)", "rowSums(H * z)", "vector z seems recycled"),
    ("R", "points", R_STEPS, "outer(k, z) %% N", "N ≤ 94906266"),
    ("R", "points", R_STEPS, "outer(as.integer(k), as.integer(z %% N), `*`) %% N", "overflow"),
    ("R", "evaluate", ", byrow = TRUE", "", "read in column order"),
    ("R", "radius", "jsonlite::unbox(radius", "(radius", "scalar seems written as a one-element"),
    ("R", "index_set", "  H\n}", "  drop(H)\n}", "length 1 is dropped"),
    ("R", "approximate", R_MEDIANS, "apply(estimates, 2, complex_median)", "wrong axis"),
    ("R", "approximate", "vapply(seq_len(nrow(H))", "vapply(1:nrow(H)", "crashed"),
    ("julia", "radius", "(1 / (2 * alpha))", "(1 / 2 * alpha)", "1/2*alpha"),
    ("julia", "estimate", "bin(mod(dot(h, z), N))", "bin(mod(dot(h, z), N) + 1)", "bin seems off"),
    ("julia", "points", "widemul.(i, z)", "i .* z", "overflows 64 bits"),
    ("julia", "points", JULIA_ROWS, JULIA_COLUMNS, "column order"),
    ("julia", "evaluate", "; init=0.0im", "", "crashed"),
    ("julia", "estimate", "cispi.(-2 .*", "cispi.(2 .*", "wrong sign"),
    (
        "octave",
        "estimate",
        "fft(samples')",
        "fft(samples, [], 1).'",
        "FFT seems taken over the wrong",
    ),
    (
        "octave",
        "approximate",
        "median(estimates)",
        "median(estimates.')",
        "median seems taken over",
    ),
    ("octave", "approximate", "r = 1:size(Z, 1)", "r = 1:length(Z)", "crashed"),
]


@pytest.mark.parametrize(
    ("language", "op", "old", "new", "words"), MISTAKES, ids=[f"{m[0]}: {m[4]}" for m in MISTAKES]
)
def test_a_planted_mistake_fails(tmp_path, language, op, old, new, words):
    folder = Path(shutil.copytree(ADAPTERS, tmp_path / "adapters"))
    source = (folder / FILES[language]).read_text("utf-8")
    assert old in source
    (folder / FILES[language]).write_text(source.replace(old, new), "utf-8")
    report = conform_command(command(language, folder), only=[op], timeout=PATIENCE)
    assert not report.passed and words in report.ops[op].diagnosis, str(report)
    if words == "crashed":
        assert "error" in report.ops[op].stderr.splitlines()[0].lower()
