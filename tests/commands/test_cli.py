import json
import subprocess
import sys
from fractions import Fraction as F

import numpy as np
import pytest

from medianlattice import fast
from medianlattice.verify.certificates import produce

CERTIFY = "certify --alpha 1 --gamma 1,1/2 --N 1009 --R 7 -o out.json"
APPROXIMATE = "approximate kink --alpha 1 --gamma 1,1/2 --N 1009 -o out.json"
STUDY = "study bernoulli4 --alpha 3 --gamma 1 --N 101,211,401 --points 500"


def test_verify_explains_one_claim(cli):
    status, out, _ = cli("verify lemma-4.7 --export found")
    assert status == 0 and "lemma-4.7: refuted" in out and "21 >" in out and "repaired" in out
    assert cli("check found/lemma-4.7-1.json")[0] == 0
    (claim,) = json.loads(cli("verify --json lemma-4.7")[1])["claims"]
    assert F(claim["counterexample"]["left"]) > F(claim["counterexample"]["right"])
    assert {"alpha", "gamma", "N", "z", "L"} <= set(claim["counterexample"])
    assert cli("verify --list lemma-4.5/")[1].split() == [
        "lemma-4.5",
        "lemma-4.5/repaired",
        "lemma-4.5/above-one",
    ]


def test_certify_then_check(cli, tmp_path):
    status, out, _ = cli(CERTIFY, "--p", 4)
    assert status == 0 and "Theorem 4.6" in out and "promises nothing" in out and "L_4" in out
    first = (tmp_path / "out.json").read_text("utf-8")
    assert json.loads(cli(CERTIFY, "--p", 4, "--json")[1]) == json.loads(first)
    assert (tmp_path / "out.json").read_text("utf-8") == first
    assert cli("check out.json")[0] == 0
    (tmp_path / "out.json").write_text(
        first.replace('"smallest_majority": ', '"smallest_majority": 1')
    )
    assert cli("check out.json")[:2] == (1, "cannot confirm smallest_majority\n")


def test_a_failed_or_interrupted_run_keeps_the_old_file(cli, tmp_path, monkeypatch):
    (tmp_path / "out.json").write_text("old")
    status, out, _ = cli(CERTIFY, "--radius", 200)
    assert status == 1 and "aliases with" in out and "largest radius" in out

    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(produce, "worst_case", interrupt)
    assert cli(CERTIFY)[0] == 130
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_given_vectors(cli, tmp_path):
    for name, text in (("a", "1\n99\n27\n"), ("b", "1,5,77\n1,23,9\n")):
        (tmp_path / name).write_text(text)
    figures = json.loads(cli("merit --alpha 1 --gamma 0.7 --N 256 --z a --json")[1])
    assert (figures["N"], figures["dimension"], f"{float(figures['dual_sum']):.6}") == (
        256,
        3,
        "0.0239383",
    )
    out = cli(
        "certify --alpha 2 --gamma j^-2 --N 256 --z a --z b --dim 2 --radius auto -o c --json"
    )[1]
    assert (json.loads(out)["z"], json.loads(out)["gamma"]) == (
        [[1, 99], [1, 5], [1, 23]],
        ["1", "1/4"],
    )


def test_plan(cli):
    assert "vacuous" in cli("plan --alpha 1 --gamma 1/4 --dim 5 --budget 1100000")[1]
    plan = json.loads(cli("plan --alpha 1 --gamma 1 --failure 0.1 --json")[1])
    assert float(plan["epsilon_2"]) <= 0.1 and plan["meets_failure"]


def test_approximate_a_users_function(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy as np\ndef f(x):\n print('hi')\n return np.cos(2*np.pi*x[:, 1])"
    )
    status, out, _ = cli(APPROXIMATE.replace("kink", "mine:f"), "--json", "--workers", 2)
    assert status == 0 and json.loads(out)["errors"]["inf"]["value"] < 1e-13
    assert fast.load("out.json")(np.zeros((1, 2))) == pytest.approx(1)
    assert "beyond what these lattices support" in cli(APPROXIMATE, "--radius", 300)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("frobnicate", "No such command"),
        ("verify lemma-4.77", "did you mean lemma-4.7?"),
        ("verify --html missing/page.html", "folder does not exist"),
        ("verify --claims missing.py", "No such file"),
        ("verify --claims out.json", "NameError"),
        ("verify lemma-4.7 --export out.json", "File exists"),
        ("certify --alpha 1", "give --alpha and --gamma"),
        ("plan --alpha 1", "Missing option"),
        (f"{CERTIFY} --alpha 0.5", "greater than 1/2"),
        (f"{CERTIFY} --alpha 1e999999999", "digits"),
        (f"{CERTIFY} --gamma 1,2", "(0, 1]"),
        (f"{CERTIFY} --gamma 1,1e-999", "400 digits"),
        (f"{CERTIFY} --tau 0", "positive"),
        (f"{CERTIFY} --tau 2 --radius 3", "not both"),
        (f"{CERTIFY} --R 4", "odd"),
        (f"{CERTIFY} --R 99999999999", "limited to 1001"),
        (f"{CERTIFY} --N 1000", "odd prime"),
        (f"{CERTIFY} --N 7", "would work"),
        (f"{CERTIFY} --N x", "Invalid value for '--N'"),
        (f"{CERTIFY} --N 1000000007", "limited to 1048576"),
        (f"{CERTIFY} --N 1000003 --alpha 50", "past the limits"),
        (f"{CERTIFY} --radius 1", "empty index set"),
        (f"{CERTIFY} --radius 1e300", "more than 500000"),
        (f"{CERTIFY} --p 1/2", "at least 1"),
        (f"{CERTIFY} --seed -1", "seed"),
        (f"{CERTIFY} --dim 3", "2 weights"),
        (f"{CERTIFY} --z out.json", "elsewhere"),
        (f"{CERTIFY} -o .", "folder"),
        ("check out.json", "not complete JSON"),
        pytest.param("check /dev/zero", "larger than", marks=pytest.mark.posix),
        ("check .", "folder"),
        ("merit --alpha 1 --gamma 1 --z out.json", "no rows of integers"),
        ("conform", "a command after --"),
        pytest.param("conform -- ./missing", "cannot run", marks=pytest.mark.posix),
        pytest.param("conform --only x -- true", "unknown op", marks=pytest.mark.posix),
        pytest.param("conform --timeout nan -- true", "timeout", marks=pytest.mark.posix),
        ("vectors -o out.json", "File exists"),
        ("plan --alpha 1 --gamma 1 --budget 1.5", "not an integer"),
        ("plan --alpha 1 --gamma j^-2 --budget 999", "needs --dim"),
        ("plan --alpha 1 --gamma 1 --dim 999999999 --budget 999", "dimension"),
        (f"{APPROXIMATE} --N 99999999999", "limited"),
        (f"{APPROXIMATE} --radius 1e9", "more than"),
        (f"{APPROXIMATE} --points 99999999999", "test points"),
        (f"{APPROXIMATE} --workers 0", "workers"),
        (APPROXIMATE.replace("kink", "kinky"), "unknown function"),
        (APPROXIMATE.replace("kink", "absent:f"), "cannot load"),
        (APPROXIMATE.replace("kink", "math:sin"), "raised TypeError"),
        (APPROXIMATE.replace("kink", "numpy:sin"), "must return shape"),
        (f"{STUDY} --N 101", "from 2 to"),
        (f"{STUDY} -o out.json", "must end in"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, tmp_path, line, cause):
    (tmp_path / "out.json").write_text("old")
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_help_imports_nothing_heavy():
    code = "import sys; from medianlattice.commands import run; run([]); print(*sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "certify" in out
    assert not {"numpy", "flint", "z3", "sympy", "hypothesis"} & set(out.split())


def test_surrogate_reports_and_saves(cli, tmp_path):
    (tmp_path / "model.py").write_text("def f(x): return x[:, 0] + 2 * x[:, 1]")
    line = "surrogate model:f --dim 2 --budget 5000 --bounds -1,1"
    status, out, err = cli(f"{line} --non-periodic --json -o s.npz")
    (output,) = json.loads(out)["outputs"]
    assert (status, err) == (0, "") and (tmp_path / "s.npz").exists()
    assert output["sobol"]["first"] == pytest.approx([0.2, 0.8], abs=1e-4)
    assert "not periodic in x1, x2" in cli(line)[2]
    assert "LOW,HIGH" in cli(f"{line} --bounds 3")[2]


def test_surrogate_shows_its_warnings_beside_the_statistics(cli, tmp_path):
    (tmp_path / "coded.py").write_text(
        "def f(x): return x[:, 0] - 9999 * (x[:, 1] * 1e9 % 1 < .01)"
    )
    line = "surrogate coded:f --dim 2 --budget 1000 --non-periodic --smooth"
    status, out, err = cli(line)
    assert status == 0 and "cosine" in out and "explains only" in err
    assert "Warning: the fit explains only" in out.split("Sobol, total")[1]
    assert "-9999" in json.loads(cli(f"{line} --json")[1])["warnings"][0]


@pytest.mark.parametrize(("radius", "shown"), [("2.5e400", "2.5e+400"), ("2e300", "2e+300")])
def test_a_radius_beyond_floats_is_shown_as_it_is(cli, radius, shown):
    _, out, _ = cli(f"approximate 1 --alpha 1 --gamma 1e-900 --N 101 --radius {radius}")
    assert f"radius              {shown} " in out
