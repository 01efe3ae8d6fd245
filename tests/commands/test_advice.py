"""Advice is tested by following it; and what any command line or thread may do."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from flint import ctx

import medianlattice
from medianlattice import fast
from medianlattice import reference as ref
from medianlattice.verify.certificates import certify, check


def remedies(message):
    weights = re.findall(r"--gamma [^\s,]+", message)
    found = [" ".join([*weights, "--radius auto"])] * ("--radius auto" in message)
    return found + [f"--N {N}" for N in re.findall(r"N = (\d+) would work", message)]


@pytest.mark.parametrize("command", ["approximate kink --points 16", "certify -o c.json"])
@pytest.mark.parametrize(
    "options",
    [
        "--gamma 1,1/2 --N 7",
        "--gamma 1/2,1/4 --N 100",
        "--gamma 1/4 --dim 5 --N 1009",
        "--gamma 1/j^2 --dim 20 --N 1009",
        "--gamma 1 --dim 12 --N 1009",
        "--gamma 1 --dim 2 --N 2",
        "--gamma 1,1 --N 101 --radius 1e9",
        "--gamma 1 --dim 20 --N 101 --radius auto",
    ],
)
def test_every_remedy_runs(cli, command, options):
    line = f"{command} --alpha 1 --R 5 {options}"
    status, _, err = cli(line)
    assert status == 2 and remedies(err)
    for remedy in remedies(err):
        assert cli(f"{line} {remedy}")[0] == 0, remedy


def test_no_other_N_is_advised_for_a_given_vector(cli):
    line = "certify --alpha 1 --gamma 0.5 --N 1024 --z 1,275,421 -o c.json"
    assert remedies(cli(line)[2]) == ["--radius auto"]
    assert cli(f"{line} --radius auto")[0] == 0


def test_a_wasteful_radius_gets_a_warning(cli):
    space = ref.Space(1, "1/j^2", d=4)
    with pytest.warns(UserWarning, match="keeps only 3 frequencies"):
        fast.design(space, 100003, 3, rng=0)
    status, _, err = cli("approximate kink --alpha 1 --gamma 1/j^2 --dim 4 --N 100003 --R 3")
    assert status == 0 and "warning: the paper's radius" in err and "--radius auto" in err
    assert cli("approximate kink --alpha 1 --gamma 1,1/2 --N 10007 --R 3")[2] == ""


def test_plan_has_a_default(cli):
    plan = json.loads(cli("plan --alpha 1 --gamma 1/4 --json")[1])
    assert plan["failure"] == "1/100" and plan["meets_failure"]
    assert json.loads(cli("plan --alpha 1 --gamma 1/4 --budget 1e6 --json")[1])["N"] < 10**6


def test_the_rational_that_is_named_is_the_one_certified(cli, tmp_path):
    status, _, err = cli("certify --alpha 1 --gamma j^-1.5 --dim 2 --N 2^7-1 --radius auto -o c")
    named = re.search(r"γ_2 = ([\d.]+)", err)[1]
    stored = json.loads((tmp_path / "c").read_text("utf-8"))
    assert (status, stored["N"], named) == (0, 127, "0.35355339059327376")
    assert ref.Space(1, stored["gamma"]) == ref.Space(1, [1, named])
    assert check(tmp_path / "c")


def test_whole_floats():
    space = ref.Space(1, 0.5, d=2.0)
    given = fast.approximate(
        lambda x: x[:, 0], space, 1e2, 1.0, z=np.array([[1.0, 27.0]]), radius=2, workers=2.0
    )
    assert (given.N, given.z.tolist(), given.points(0.0).shape) == (100, [[1, 27]], (100, 2))
    assert fast.evaluate([[1.0, 0.0]], [2], [[0.5, 0]]) == pytest.approx(-2)
    for N in (100.5, 1e22, float("nan"), True):
        with pytest.raises(ref.InputError, match="must be an integer"):
            ref.lattice_points(N, [1], k=[0])


def test_threads_get_the_same_answers():
    space = ref.Space("3/4", "1/j^2", d=3)
    N2 = ref.DefaultRadius(ref.Space(1, [1]), 101)
    calls = [
        lambda: certify(space, 211, 5, radius="auto", rng=0).dumps(),
        lambda: ref.dual_sum(space, 211, [1, 5, 70], dps=5),
        lambda: ref.approximate(lambda x: x[0] ** 2, N2.space, 101, [[1]], dps=80).coefficients,
        lambda: ref.bounds.epsilon_1(N2, 3).str(30),
        lambda: ref.Kink(1).coefficient((3,)),
    ] * 6
    before, interval = (ctx.prec, mpmath.mp.prec), sys.getswitchinterval()
    expected = [call() for call in calls[:5]] * 6
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda call: call(), calls)) == expected
    finally:
        sys.setswitchinterval(interval)
    assert (ctx.prec, mpmath.mp.prec) == before


def test_the_version(cli, tmp_path):
    ran = subprocess.run([sys.executable, "-m", "medianlattice", "--version"], capture_output=True)
    assert (
        ran.stdout.decode() == cli("--version")[1] == f"medianlattice {medianlattice.__version__}\n"
    )


def test_a_closed_pipe_is_no_failure():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "medianlattice", "verify", "--list"]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (0, b"")
