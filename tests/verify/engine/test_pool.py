import multiprocessing
import os
import signal

import pytest

from medianlattice.verify import cores
from medianlattice.verify.claims import registry
from medianlattice.verify.engine import pool
from medianlattice.verify.engine.judging import judge_all
from medianlattice.verify.engine.verdicts import with_premises
from medianlattice.verify.report import text

IDS = ["lemma-4.5", "lemma-4.7", "remark-3.3/aliasing", "theorem-4.9/shell-index"]


@pytest.fixture(autouse=True)
def two_processes(monkeypatch):
    monkeypatch.setattr(pool, "usable_cores", lambda: 2)
    monkeypatch.setattr(pool, "MIN_BATCHES", 1)


def judged_in_parallel(ids, lookup=registry):
    """The results, and the ids that came from other processes."""
    ordered = with_premises(registry(), ids)
    with pool.in_parallel(ordered, lookup, False) as arriving:
        batches = list(arriving)
    return judge_all(ordered, arriving=iter(batches)), {id for batch in batches for id in batch}


@pytest.mark.parametrize("method", sorted({pool.START_METHOD, "spawn"}))
def test_processes_find_what_one_finds(judged, monkeypatch, method):
    monkeypatch.setattr(pool, "START_METHOD", method)
    shared, arrived = judged_in_parallel(IDS)
    assert arrived == set(shared) and not multiprocessing.active_children()
    for id, result in shared.items():
        alone = judged(id)[id]
        assert (result.verdict, result.method) == (alone.verdict, alone.method)
        assert result.as_json() == alone.as_json()
        assert [text.case_text(case) for case in result.evidence.known] == [
            text.case_text(case) for case in alone.evidence.known
        ]


def killed():
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.posix
def test_the_work_of_a_killed_worker_is_done_again():
    with pytest.warns(UserWarning, match="a worker was killed"):
        results, arrived = judged_in_parallel(["lemma-4.5"], killed)
    assert not arrived and results["lemma-4.5"].verdict == "refuted"


def test_a_daemon_works_alone(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    results, arrived = judged_in_parallel(["lemma-4.5"])
    assert not arrived and results["lemma-4.5"].verdict == "refuted"


def test_cores_are_counted_by_affinity(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {3, 5, 7}, raising=False)
    assert cores.usable_cores() == 3
    monkeypatch.delattr(os, "sched_getaffinity")
    assert cores.usable_cores() == 64
