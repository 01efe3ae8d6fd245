"""Each entry in the lists of harmless mutants still names a mutant of today's source.

An entry holds a function's name and a piece of its text. After an edit, `python
benchmarks/source_mutants.py TARGET --list` prints the present names.
"""

import runpy
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.posix  # the scripts import the module `resource`


@pytest.mark.parametrize("target", ["checker", "formulas"])
def test_the_harmless_mutants_of_our_source_exist(target, monkeypatch):
    monkeypatch.chdir(ROOT)
    script = runpy.run_path("benchmarks/source_mutants.py")
    listed, present = script["harmless"](target), script["mutants_of"](target)
    assert listed and sorted(listed.keys() - {mutant.name for mutant in present}) == []
    assert all(list(ROOT.glob(tests)) for tests in script["TARGETS"][target][1])


def test_the_equivalent_mutants_of_the_example_solvers_exist():
    mutants = runpy.run_path(str(ROOT / "benchmarks/mutants.py"))["mutants"]
    listed = tomllib.loads((ROOT / "benchmarks/equivalent_mutants.toml").read_text("utf-8"))
    assert listed
    for file, reasons in listed.items():
        assert sorted(reasons.keys() - {mutant.name for mutant in mutants(file)}) == []
