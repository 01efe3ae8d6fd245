"""Runs of Coq that do not finish, and the cache of its library, on a tiny stand-in project."""

import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from medianlattice.verify.kernel import build, coq, evidence, library, sources

REAL_MISSING = build.missing
SECOND = b"Theorem worst_function_checker : True.\nProof. exact I. Qed.\n"
TINY = {
    "Paper.v": b"Theorem certificate_checker : True.\nProof. exact I. Qed.\n" + SECOND,
    "_CoqProject": b"-R . MedianLattice\nPaper.v\n",
}


@pytest.fixture
def tiny(with_coq, tmp_path, monkeypatch):
    files = dict(TINY)
    evidence.from_record()  # it is cached, and must hold the real sources
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(sources, "read", lambda folder=None: files)
    monkeypatch.setattr(build, "missing", lambda: None)
    return files


@pytest.fixture
def wrap_coqc(tmp_path, monkeypatch):
    """Run these lines of shell before each call of the real coqc."""
    real = shutil.which("coqc")

    def wrap(lines):
        (tmp_path / "bin").mkdir()
        (tmp_path / "bin/coqc").write_text(f'#!/bin/sh\n{lines}\nexec {real} "$@"\n')
        (tmp_path / "bin/coqc").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:{os.environ['PATH']}")

    return wrap


def quiet(done, total):
    assert 0 <= done <= total


NEWER = 'case "$*" in *-print-version*) echo 8.19.1 4.14.1; exit;; esac'


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('case "$*" in *Paper.v*) kill -9 $$;; esac', "was killed"),
        (
            'case "$*" in *Paper.v*) printf \'File "P"\\nError: Out of memory.\\n\'; exit 1;; esac',
            "stopped",
        ),
        (
            NEWER + '\ncase "$*" in *Paper.v*) printf \'File "P"\\nError: no\\n\'; exit 1;; esac',
            "8.19.1",
        ),
    ],
    ids=["killed", "out of memory", "another version"],
)
def test_a_run_that_decides_nothing_is_no_rejection(tiny, wrap_coqc, cli, root, lines, cause):
    wrap_coqc(lines)
    stored = root / "examples/certificates/auto-radius.json"
    for status, out, err in (cli("verify --kernel lemma-4.1"), cli("check --kernel", stored)):
        assert status == 2 and cause in err and "rejected" not in out + err
    assert [path.name for path in library.cache().iterdir()] == ["lock"]


def test_two_runs_at_once_build_once(tiny, monkeypatch):
    builds, make = [], build.make
    monkeypatch.setattr(build, "make", lambda *given: builds.append(make(*given)))
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(library.built, [quiet] * 2)
    assert first == second == library.built(quiet) and len(builds) == 1
    assert (first / "Paper.vo").exists() and library.axioms(first) == []


def test_an_interrupted_build_leaves_no_library(tiny):
    def interrupt(done, total):
        raise KeyboardInterrupt

    (library.cache() / "draft-of-a-killed-run").mkdir(parents=True)
    with pytest.raises(KeyboardInterrupt):
        library.built(interrupt)
    assert [path.name for path in library.cache().iterdir()] == ["lock"]
    assert (library.built(quiet) / "Paper.vo").exists()


def test_the_key_holds_the_sources_and_the_version(tiny, monkeypatch):
    first = library.built(quiet)
    tiny["Paper.v"] += b"\n"
    second = library.built(quiet)
    monkeypatch.setattr(coq, "version", lambda: "8.16.0 4.13.1")
    assert len({first, second, library.built(quiet)}) == 3


@pytest.mark.parametrize("name", sources.CHECKER_THEOREMS)
def test_a_checker_that_assumes_its_soundness_decides_nothing(tiny, name):
    honest, assumed = f"{name} : True.\nProof. exact I.", f"{name} : False.\nexact h."
    proofs = tiny["Paper.v"].replace(honest.encode(), assumed.encode())
    tiny["Paper.v"] = b'Set Warnings "-all".\nHypothesis h : False.\n' + proofs
    with pytest.raises(coq.Unfinished, match="rests on Paper.h"):
        library.axioms(library.built(quiet))


def test_a_cache_that_cannot_be_written(tiny, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(coq.Unfinished, match="XDG_CACHE_HOME"):
        library.built(quiet)


def test_libraries_that_no_run_has_used_for_long_are_dropped(tiny):
    def last_used(folder, days):
        folder.mkdir(exist_ok=True)
        os.utime(folder, (time.time() - days * 86400,) * 2)
        return folder

    ours = last_used(library.built(quiet), 400)
    stale, recent = (last_used(ours.with_name(c * 32), days) for c, days in [("a", 61), ("b", 59)])
    foreign = last_used(ours.with_name("notes"), 400)
    (ours / "Paper.vo").write_text("kept")
    assert library.built(quiet) == ours and (ours / "Paper.vo").read_text() == "kept"
    assert (stale.exists(), recent.exists(), foreign.exists()) == (False, True, True)
    tiny["Paper.v"] += b"\n"
    assert library.built(quiet) != ours and ours.exists()


@pytest.mark.parametrize("other_coq", [False, True])
def test_a_stale_coqbin_is_named(tiny, cli, root, tmp_path, monkeypatch, other_coq):
    if other_coq:
        (tmp_path / "coqc").touch(0o755)
    monkeypatch.setenv("COQBIN", f"{tmp_path}/")
    monkeypatch.setattr(build, "missing", REAL_MISSING)
    stored = root / "examples/certificates/auto-radius.json"
    for status, _, err in (cli("verify --kernel lemma-4.1"), cli("check --kernel", stored)):
        assert status == 2 and f"COQBIN is set to {tmp_path}/" in err and "unset COQBIN" in err
        assert ("first on PATH" in err) == other_coq


def test_a_true_coqbin_works_without_its_slash(tiny, monkeypatch):
    monkeypatch.setenv("COQBIN", os.path.dirname(shutil.which("coqc")))
    assert (library.built(quiet) / "Paper.vo").exists()


@pytest.mark.parametrize("word", ["COQC", "ROCQ compile"])
def test_the_log_of_make_is_read_in_both_spellings(tmp_path, monkeypatch, word):
    def run(command, folder, watch=lambda output, seconds: None):
        watch(f"{word} A.v\n{word} B.v\n{word} C.v\n", 0)

    log = f'File "./A.v", line 1:\nError: no.\n{word} B.v\n'
    assert str(coq._failure(2, log)) == 'File "./A.v", line 1: Error: no.'
    counts = []
    monkeypatch.setattr(build, "missing", lambda: None)
    monkeypatch.setattr(coq, "run", run)
    build.make(TINY, {}, tmp_path, lambda done, total: counts.append(done))
    assert counts == [2]


def test_progress_counts_from_zero(tiny):
    counts = []
    library.built(lambda done, total: counts.append(done))
    assert counts[0] == 0 and counts == sorted(counts)


@pytest.mark.posix
def test_hidden_files_beside_the_sources_do_not_count(tmp_path):
    shutil.copytree(sources.FOLDER, folder := tmp_path / ".venv" / "coq")
    (folder / "Tools" / "._Tactics.v").write_bytes(b"\x00\x05\x16\x07 Mac OS X")
    (folder / ".#Paper.v").symlink_to("user@host.123")  # Emacs's lock points nowhere
    (folder / ".ipynb_checkpoints").mkdir()
    (folder / ".ipynb_checkpoints" / "Paper-checkpoint.v").write_text("Admitted.")
    assert sources.read(folder) == sources.read() != {}
    (folder / "Extra.v").write_text("")
    assert sources.read(folder) != sources.read()


@pytest.mark.parametrize("line", ["conform -- adapter", "verify --kernel lemma-4.4"])
def test_a_system_without_process_groups_is_told_what_to_do(cli, monkeypatch, line):
    monkeypatch.delattr(os, "killpg", raising=False)
    status, _, err = cli(line)
    assert status == 2 and "POSIX process groups" in err and "WSL" in err
