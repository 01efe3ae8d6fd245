"""One fresh build of the Coq proofs for the whole run, however many processes it has."""

import contextlib
import io
import json
import os
import pickle
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from medianlattice.commands import run
from medianlattice.verify.kernel import build, coq, library


def verify_with_kernel(kept):
    """Run `verify --kernel`, and keep a copy of the folder in which Coq built the proofs."""
    records, build_and_audit = [], build.run

    def build_and_keep(files, folder, advance):
        records.append(build_and_audit(files, folder, advance))
        shutil.copytree(folder, kept)
        return records[-1]

    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stdout(io.StringIO()) as out:
        patch.setattr(build, "run", build_and_keep)
        status = run(["verify", "--kernel", "--json", "lemma-4.4"])
    document = json.loads(out.getvalue())
    return SimpleNamespace(status=status, document=document, records=records, folder=kept)


@pytest.fixture(scope="session")
def kernel_run(with_coq, tmp_path_factory):
    """The outcome of `verify --kernel`. The first process to ask runs it, and the others wait."""
    import fcntl

    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent
    outcome = shared / "kernel-run.pickle"
    with open(shared / "kernel-run.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not outcome.exists():
            outcome.write_bytes(pickle.dumps(verify_with_kernel(shared / "kernel-run")))
    return pickle.loads(outcome.read_bytes())


@pytest.fixture
def built(with_coq, request, pytestconfig, tmp_path_factory, monkeypatch):
    """The library of `check --kernel`, made from that build. pytest's cache keeps it."""

    def make_from_the_fresh_build(files, audits, folder, advance):
        shutil.copytree(request.getfixturevalue("kernel_run").folder, folder, dirs_exist_ok=True)
        for listing in folder.glob("*.out"):  # the library's own audit must list its axioms
            listing.unlink()
        for name, text in audits.items():
            Path(folder, name).write_text(text, "utf-8")
            coq.run(["coqc", "-R", ".", "MedianLattice", name], folder)

    if cache := getattr(pytestconfig, "cache", None):
        folder = cache.mkdir("coq")
    else:
        folder = tmp_path_factory.getbasetemp()
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(library, "build", SimpleNamespace(make=make_from_the_fresh_build))
        return library.built(lambda done, total: None)
