import os
from pathlib import Path

import pytest

from medianlattice.verify.claims import registry
from medianlattice.verify.cli import run
from medianlattice.verify.engine.judging import judge
from medianlattice.verify.engine.verdicts import with_premises
from medianlattice.verify.kernel import build


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def with_coq():
    if cause := build.missing():
        (pytest.fail if os.environ.get("MEDIANLATTICE_REQUIRE_COQ") else pytest.skip)(cause)


@pytest.fixture(scope="session")
def judged():
    """The results of some claims and their premises, at the default seed. Each is judged once."""
    results = {}

    def results_of(*ids):
        ordered = with_premises(registry(), ids)
        for claim in ordered:
            if claim.id not in results:
                results[claim.id] = judge(claim, results)
        return {claim.id: results[claim.id] for claim in ordered}

    return results_of


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. Gives (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def call(line, *more):
        status = run([*line.split(), *map(str, more)])
        return status, *capsys.readouterr()

    return call
