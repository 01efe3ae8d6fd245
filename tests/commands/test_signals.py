"""The commands in a shell: signals stop them at once, and leave nothing behind."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.posix

PATIENCE = 120  # seconds; only a fault makes a test wait so long
WAITING = """
import pathlib, time

def wait():
    pathlib.Path("started").touch()
    while not pathlib.Path("go on").exists():
        time.sleep(0.02)

def plain(x):
    wait()
    return x[:, 0]

def deaf(x):
    try:
        wait()
    except BaseException:
        pass
    wait()

def wrapping(x):
    try:
        wait()
    except BaseException as error:
        raise RuntimeError("interrupted") from error

class Finalised:
    def __del__(self):
        wait()

def finalising(x):
    Finalised()
    wait()
"""
CLAIM = """
from hypothesis import strategies as st
from medianlattice.verify.engine import at_most, claim
from waiting import wait

@claim("my/slow", "n is at most 9", inputs={"n": st.integers(0, 9)})
def slow(n):
    wait()
    return at_most(n, 9)
"""
SAMPLING = "approximate waiting:{} --alpha 1 --gamma 1 --N 101 -o out.npz"


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("waiting.py").write_text(WAITING)
    Path("slow.py").write_text(CLAIM)
    running = []

    def started(line, prelude="signal.signal(signal.SIGHUP, signal.SIG_DFL)"):
        program = (
            f"import signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); {prelude}\n"
            "from medianlattice.commands import main; sys.exit(main())"
        )
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True}
        running.append(subprocess.Popen([sys.executable, "-Bc", program, *line.split()], **pipes))
        return running[-1]

    yield started
    for process in running:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def stopped(process, name):
    until(Path("started").exists)
    process.send_signal(getattr(signal, name))
    out, err = process.communicate(timeout=PATIENCE)
    return process.returncode, out, err


@pytest.mark.parametrize(("name", "status"), [("SIGTERM", 143), ("SIGHUP", 129), ("SIGINT", 130)])
def test_a_signal_is_no_failed_case(start, name, status):
    assert stopped(start("verify --claims slow.py"), name) == (status, b"", b"")


@pytest.mark.parametrize("function", ["plain", "deaf", "wrapping", "finalising"])
def test_a_signal_is_not_blamed_on_the_function(start, function):
    assert stopped(start(SAMPLING.format(function)), "SIGTERM") == (143, b"", b"")
    assert sorted(os.listdir()) == ["slow.py", "started", "waiting.py"]


def test_nohup_protects_a_run(start):
    process = start(SAMPLING.format("plain"), "signal.signal(signal.SIGHUP, signal.SIG_IGN)")
    until(Path("started").exists)
    process.send_signal(signal.SIGHUP)
    Path("go on").touch()
    process.communicate(timeout=PATIENCE)
    assert process.returncode == 0 and Path("out.npz").exists()


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGTERM", 143)])
def test_workers_end_with_their_parent(start, name, status):
    two = "from medianlattice.verify.engine import pool; pool.usable_cores = lambda: 2"
    process = start("verify --thorough", two)
    parent = psutil.Process(process.pid)
    workers = until(lambda: len(parent.children()) >= 2 and parent.children())
    until(lambda: sum(worker.cpu_times().user > 0.3 for worker in workers) >= 2)
    process.send_signal(getattr(signal, name))
    try:
        assert process.wait(PATIENCE) == status
        until(lambda: not any(map(alive, workers)))
    finally:
        for worker in filter(alive, workers):
            worker.kill()
    assert process.communicate()[0] == b""


PIGEONS = """
import os, signal, threading, z3
from medianlattice.verify.proofs import obligations

obligations.TIMEOUT_MS = 1500
holes = [z3.Int(f"p{i}") for i in range(30)]
hard = [z3.Distinct(holes), *(z3.And(0 <= p, p < 29) for p in holes)]
received = []
signal.signal(signal.SIGINT, lambda *arguments: received.append(1))
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    obligations.Obligation("pigeons", hard, holes[0] < 0, holes[0] < 0).discharge()
finally:
    print(len(received))
"""


def test_z3_leaves_ctrl_c_to_python():
    done = subprocess.run([sys.executable, "-c", PIGEONS], capture_output=True, text=True)
    assert done.stdout == "1\n"
