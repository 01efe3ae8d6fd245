"""`pytest` itself, as the README tells people to call it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SPY = """
import pytest

@pytest.hookimpl(trylast=True)
def pytest_configure(config):
    pytest.exit(f"processes: {config.option.numprocesses}")
"""


def run(*arguments, **more):
    """The status and the output of pytest in the project's folder."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    line = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *arguments]
    options = {"env": inherited | {"PYTHONUTF8": "1"} | more, "encoding": "utf-8"}
    ran = subprocess.run(line, cwd=ROOT, capture_output=True, **options)
    return ran.returncode, ran.stdout + ran.stderr


def cases(output, statement):
    return int(re.search(rf"(?m)^{statement} +proved .* search +(\d+)$", output)[1])


def test_help():
    status, output = run("--help")
    assert status == 0 and "--thorough" in output


def test_the_marker_selects_the_claims_and_nothing_else():
    from medianlattice.verify.claims import registry

    _, output = run("-m", "paper", "--collect-only", "-q")
    assert re.findall(r"::\w+\[?([^ \n]*)", output) == list(registry())


def test_the_table_follows_the_selection_and_the_seed_and_gathers_every_process():
    from medianlattice.verify.claims import registry
    from medianlattice.verify.engine.counterexamples import search

    def tried(seed):
        return search(registry()["lemma-4.1"], seed=seed).tried

    seed = next(seed for seed in range(3, 20) if tried(seed) != tried(0))  # counts can coincide
    status, output = run("-m", "paper", "-k", "lemma-4.1", f"--hypothesis-seed={seed}", "-n", "2")
    assert status == 0 and "2 claims: 2 proved" in output and "Theorem 1.1" not in output
    assert f"the seed {seed}" in output
    assert cases(output, "Lemma 4.1") == tried(seed)


def test_thorough_goes_as_far_as_in_verify():
    status, output = run("-m", "paper", "-k", "lemma-4.4 and not complex", "--thorough")
    assert status == 0 and cases(output, "Lemma 4.4") > 10 * 120


@pytest.mark.parametrize("seed", ["-1", "abc"])
def test_a_bad_seed_is_not_ignored(seed):
    status, output = run("-m", "paper", f"--hypothesis-seed={seed}")
    assert status == 4 and "--hypothesis-seed must be an integer" in output


@pytest.mark.parametrize("option", ["-s", "--trace", "--pdb", "-q"])
def test_whoever_watches_gets_one_process(tmp_path, option):
    (tmp_path / "spy.py").write_text(
        f"from medianlattice.verify import cores\ncores.usable_cores = lambda: 2\n{SPY}"
    )
    _, output = run("-p", "spy", option, PYTHONPATH=str(tmp_path))
    assert f"processes: {2 if option == '-q' else None}" in output


def test_other_projects_see_none_of_it(pytester):
    pytester.makepyfile("def test_theirs(medianlattice_black_box): assert medianlattice_black_box")
    theirs = pytester.runpytest_subprocess()
    theirs.assert_outcomes(passed=1)
    shown = [pytester.runpytest_subprocess(option).stdout.str() for option in ("-h", "--markers")]
    assert not re.search("2603.05271|--thorough|mark.paper|seed 0", f"{theirs.stdout}{shown}")
