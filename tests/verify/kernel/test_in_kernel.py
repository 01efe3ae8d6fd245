"""`check --kernel`: Coq decides, with the Python checker out of the way."""

import json
import re
import shutil
import subprocess
from fractions import Fraction as F

import pytest

from medianlattice import reference as ref
from medianlattice.verify import certificates
from medianlattice.verify.certificates import certify, checker, coq_text, in_kernel
from medianlattice.verify.kernel import coq, library, record

SPACE = ref.Space("3/4", [1, "1/3"])
SMALL = certify(SPACE, 53, 5, radius="auto", rng=0, p=["3/2", 4])
OLDER = certify(SPACE, 53, 5, radius="auto", rng=0, version=1)


@pytest.fixture
def coq_alone(built, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(certificates, "check", lambda *given, **options: "")

    def check(document, *options):
        (tmp_path / "c.json").write_text(json.dumps(document))
        return cli("check c.json --kernel", *options)

    return check


def scaled(entry, end, factor):
    return entry | {end: str(F(entry[end]) * F(factor))}


def worst_function(**fields):
    return SMALL | {"worst_function": SMALL["worst_function"] | fields}


def inner_weights(change):
    stated = SMALL["alias_weights"]
    return SMALL | {"alias_weights": stated | {"inner_weights": change(stated["inner_weights"])}}


@pytest.mark.parametrize(
    "name", ["worst-function.json", "version1/auto-radius.json", "version2/auto-radius.json"]
)
def test_a_stored_certificate_of_each_format(built, cli, root, name):
    path = root / "examples/certificates" / name
    status, out, _ = cli("check --kernel", path)
    stated, words = json.loads(path.read_text("utf-8")), " ".join(out.split())
    assert status == 0 and words.startswith(f"confirmed: Coq {coq.version().split()[0]} accepted")
    for norm in ("l2", "linf"):
        for end in ("lower", "upper"):
            assert F(re.search(rf"{norm}_{end} := (.*);", out)[1]) == F(stated[norm][end])
    assert "error_at_least" in out and "on the kernel's machine floats" in words
    assert "Only the Python checker confirmed: size, lattices, smallest_majority" in words
    assert ("attained" in out) == (stated["version"] == 3)
    if stated["version"] == 3:
        assert F(re.search(r"attained c \((.*)\)", out)[1]) == F(stated["worst_function"]["l2"])


def test_the_narrow_bracket_of_one_lattice(coq_alone):
    made = certify(ref.Space(1, [1, 1]), 163, z=[[1, 17]], radius=9)
    status, out, _ = coq_alone(made)
    assert status == 0 and "error is at least 0.20595" in " ".join(out.split())


def test_a_function_with_signs_repeats_and_the_frequency_0(coq_alone):
    """Coq and the reference agree on its error to ten digits."""
    frequencies = [[0, 0], [1, 0], [-1, 0], *SMALL["worst_function"]["frequencies"][:9]]
    stated = {"frequencies": frequencies, "coefficients": [2, 3, -1, *range(-40, 50, 10)]}
    f = certificates.Certificate(worst_function=stated).worst_function()
    error = f - ref.approximate_exactly(f, SPACE, 53, SMALL["z"], radius=SMALL["radius"])
    ratio = F(float(error.squared_l2_norm()) ** 0.5 / float(f.norm_ball(SPACE)))
    assert coq_alone(worst_function(**stated, l2=str(ratio * F("0.9999999999"))))[0] == 0
    assert coq_alone(worst_function(**stated, l2=str(ratio * F("1.0000000001"))))[0] == 1


def test_a_file_with_the_three_hints_of_format_2_still_compiles(built, tmp_path):
    text = coq_text.proof_file(checker.read_bounds(OLDER))
    older = text.replace("AllHints", "Hints").replace("[::]%uint63 [::]%uint63", "[::]%uint63")
    (tmp_path / "Older.v").write_text(older, "utf-8")
    command = ["coqc", "-R", built, "MedianLattice", "Older.v"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("alpha", "gamma", "N", "R", "radius"),
    [
        ("0.51", [1, "1/4"], 101, 5, "auto"),
        ("0.7071067811865476", ["1/4", 1, "1/2"], 64, 5, "auto"),  # weights out of order
        (20, [1, 1, "1e-20", "1e-20"], 101, 3, 3),  # frequencies that tie with the radius
        (1, [1], 101, 1, None),
    ],
)
def test_unusual_certificates(coq_alone, alpha, gamma, N, R, radius):
    made = certify(ref.Space(alpha, gamma), N, R, radius=radius, rng=1, p=[1, 7])
    status, out, err = coq_alone(made, "--json")
    assert status == 0, out + err
    assert not record.foreign_axioms("certificate_checker", json.loads(out)["kernel"]["axioms"])


@pytest.mark.parametrize(
    ("document", "fact"),
    [
        (SMALL | {"l2": scaled(SMALL["l2"], "lower", "1.00000001")}, "l2.lower"),
        (SMALL | {"l2": scaled(SMALL["l2"], "upper", "0.99999999")}, "l2.upper"),
        (OLDER | {"l2": OLDER["l2"] | {"upper": OLDER["l2"]["lower"]}}, "l2.upper"),
        (SMALL | {"linf": scaled(SMALL["linf"], "lower", "1.000001")}, "linf.lower"),
        (SMALL | {"linf": scaled(SMALL["linf"], "upper", "0.999999")}, "linf.upper"),
        (SMALL | {"lp": [scaled(SMALL["lp"][0], "upper", "0.99999999")]}, "lp[0].upper"),
        (SMALL | {"lp": [SMALL["lp"][0], scaled(SMALL["lp"][1], "upper", "0.99999999")]}, "lp[1]"),
        (SMALL | {"z": [[1, 1]] * 5}, "majority"),
        (SMALL | {"alias_weights": None}, "l2.upper"),
        (inner_weights(lambda weights: None), "l2.upper"),
        (inner_weights(lambda weights: [u // 2 + 1 for u in weights]), "l2.upper"),
        (worst_function(**scaled(SMALL["worst_function"], "l2", "1.00000001")), "worst_function"),
        (worst_function(frequencies=[[1, 0]], coefficients=[1]), "worst_function.l2"),
        (worst_function(frequencies=[[9, 0]], coefficients=[0]), "is not 0"),
        (SMALL | {"radius": "1"}, "radii exceed 1"),
        (
            SMALL | {"l2": SMALL["l2"] | {"witness": {"function": "cosine", "frequency": [1, 0]}}},
            "l2.witness",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_coq_refuses(coq_alone, tmp_path, document, fact):
    status, out, _ = coq_alone(document, "--coq", "Out.v")
    assert status == 1 and fact in out and "in Coq" in out
    assert not (tmp_path / "Out.v").exists()


def test_a_refusal_counts_in_any_version_that_built_the_library(coq_alone, monkeypatch):
    monkeypatch.setattr(coq, "WRITTEN_FOR", ("1.0",))
    status, out, _ = coq_alone(SMALL | {"z": [[1, 1]] * 5})
    assert status == 1 and "majority" in out


def test_coq_refuses_other_vectors_that_have_a_majority(coq_alone):
    good, bad = (certify(SPACE, 211, z=[[1, z]], radius=2, version=1) for z in (64, 5))
    assert F(good["l2"]["upper"]) < F(bad["l2"]["upper"]) * F("0.95")
    status, out, _ = coq_alone(good | {"z": bad["z"]})
    assert status == 1 and "l2.upper" in out


def test_a_bound_within_rounding_is_undecided(coq_alone):
    made = certify(ref.Space(1, [1]), 101, 1, radius=4, rng=0)
    exact = made | {"l2": made["l2"] | {"lower": "1/4"}}  # true, but no interval shows it
    status, _, err = coq_alone(exact)
    assert status == 2 and "rounding" in err and "does not make it false" in err


@pytest.mark.parametrize(
    ("alpha", "gamma", "radius", "norm"),
    [(100, [1], 50, "l2"), (F(1, 2) + F(1, 10**200), [1, 1], "3/2", "linf")],
    ids=["underflow", "overflow"],
)
def test_doubles_that_run_out_accept_nothing_false(
    coq_alone, monkeypatch, alpha, gamma, radius, norm
):
    made = certify(
        ref.Space(alpha, gamma), 101, z=[[1, 10][: len(gamma)]], radius=radius, version=1
    )
    status, _, err = coq_alone(made)
    assert status == 2 and "beyond the doubles" in err
    monkeypatch.setattr(in_kernel, "require_doubles", lambda c: None)
    false = made[norm] | {"lower": "0", "upper": str(F(made[norm]["lower"]) / 2)}
    assert coq_alone(made | {norm: false})[0] != 0


def test_the_written_file_compiles_without_python_and_only_as_it_is(built, cli, tmp_path):
    SMALL.save(tmp_path / "c.json")
    status, out, _ = cli("check c.json --coq Out.v")
    assert status == 0 and "Coq has not checked it" in out
    text = (tmp_path / "Out.v").read_text("utf-8")
    assert text[: text.index("Proof.")].count("\n") < 30
    command = ["coqc", "-R", built, "MedianLattice", "Out.v"]
    compiled = subprocess.run(command, capture_output=True, text=True)
    assert compiled.returncode == 0
    listed = {line.split()[0] for line in compiled.stdout.splitlines()[1:] if line[0] != " "}
    assert {name.split(".")[-1] for name in listed} == {
        name.split(".")[-1] for name in library.axioms(built)
    }
    upper = f"linf_upper := {SMALL['linf']['upper']}"
    assert upper in text
    (tmp_path / "Out.v").write_text(text.replace(upper, "linf_upper := 1"), "utf-8")
    assert subprocess.run(command, capture_output=True).returncode != 0


def test_a_damaged_library_is_built_again(built, coq_alone, tmp_path, monkeypatch):
    damaged = tmp_path / "cache/medianlattice/coq" / built.name
    shutil.copytree(built, damaged, ignore=shutil.ignore_patterns("Program.vo"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(library, "_build", lambda files, target, _: shutil.copytree(built, target))
    assert coq_alone(OLDER)[0] == 0
    assert (damaged / "Checker/Program.vo").exists()


def test_a_slow_coq_is_stopped(coq_alone, monkeypatch):
    monkeypatch.setattr(in_kernel, "GRACE_SECONDS", -1000)
    status, _, err = coq_alone(OLDER)
    assert status == 2 and "too slow" in err


IN_THREE_DIMENSIONS = {
    "gamma": ["1"] * 3,
    "z": [[1, 2, 3]] * 5,
    "worst_function": {"l2": "0", "frequencies": [[9, 0, 0]], "coefficients": [1]},
}


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"N": 2**20} | IN_THREE_DIMENSIONS, "--kernel", "minutes"),
        ({"N": 300007}, "--kernel", "entries"),
        ({"radius": "3 |}. Admitted. (*"}, "--kernel", "radius must be"),
        ({"kind": "counterexample"}, "--kernel", "only certificates of bounds"),
        ({}, "--coq my-proof.v", "Certificate.v"),
        ({}, "--coq c.json", "is the certificate"),
        pytest.param({}, "--kernel", coq.INSTALL, marks=pytest.mark.posix),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_that_need_no_coq(cli, tmp_path, monkeypatch, change, options, cause):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "c.json").write_text(json.dumps(SMALL | change))
    status, _, err = cli(f"check c.json {options}")
    assert status == 2 and cause in err


def test_only_parsed_numbers_reach_coq():
    spelt = SMALL | {"alpha": "0075e-2", "gamma": ["1.000", "2/6"]}
    one, other = (coq_text.proof_file(checker.read_bounds(c)) for c in (spelt, SMALL))
    assert one == other and "[:: 1; 1 # 3]" in one


@pytest.mark.parametrize("text", ["0", "100", "0.05", "1/3", "1e-30", "1020.0625"])
def test_numbers_are_spelt_exactly(text):
    assert F(coq_text.spelt(F(text))) == F(text)
