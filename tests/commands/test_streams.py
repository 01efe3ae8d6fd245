"""What happens to standard error or to a user's own output changes no result."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from medianlattice.verify.certificates import checker

pytestmark = pytest.mark.posix

COMMAND = [sys.executable, "-m", "medianlattice"]
BROKEN = ["2>&-", "2>/dev/full"] if os.path.exists("/dev/full") else ["2>&-"]
OWN_CODE = """
from hypothesis import strategies as st
from medianlattice.verify.engine import at_most, claim

class Log:
    def __init__(self):
        self.file, self.cycle = open("log.txt", "w"), self

    def __del__(self):
        self.file.write("kept")
        self.file.close()

log = Log()

def f(x):
    print("[/bold] [red]x[/red] :smile:", end="", flush=True)
    return 0 * x[:, 0]

@claim("my/small", "n is at most 9", inputs={"n": st.integers(0, 9)})
def small(n):
    print(n)
    return at_most(n, 9)
"""
APPROXIMATE = "approximate own:f --alpha 1 --gamma 1 --N 101"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(OWN_CODE)


def run(command, redirection=""):
    shell = ["sh", "-c", f'"$@" {redirection}', "sh", *map(str, command)]
    return subprocess.run(shell, capture_output=True, text=True)


@pytest.mark.parametrize("line", [APPROXIMATE, "verify --claims own.py"])
def test_a_users_files_are_flushed_at_exit(line):
    assert run(COMMAND + line.split()).returncode == 0
    assert Path("log.txt").read_text() == "kept"


@pytest.mark.parametrize("redirection", BROKEN)
def test_a_broken_standard_error_changes_nothing(redirection):
    with_a_warning = "certify --alpha 1 --gamma 1/sqrt(j) --dim 2 --N 101 --radius 2 -o c.json"
    for line, status, words in [
        (with_a_warning, 0, "worst L₂ error"),
        ("check c.json", 0, "confirmed"),
        ("check own.py", 2, ""),
        (APPROXIMATE, 0, "L₂ error"),
    ]:
        done = run(COMMAND + line.split(), redirection)
        assert done.returncode == status and words in done.stdout
        assert "warning" not in done.stdout and "error:" not in done.stdout
    for file, status in [("c.json", 0), ("own.py", 2)]:
        done = run([sys.executable, "-I", checker.__file__, file], redirection)
        assert done.returncode == status and "refused" not in done.stdout


def test_on_a_terminal_a_users_text_stays_text():
    ours, theirs = os.openpty()
    streams = {"stdout": subprocess.DEVNULL, "stderr": theirs}
    with subprocess.Popen(
        COMMAND + APPROXIMATE.split(), env=os.environ | {"TERM": "xterm"}, **streams
    ) as process:
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # Linux reports the end of a terminal so
            pass
        os.close(ours)
    assert process.returncode == 0 and b"[/bold] [red]x[/red] :smile:" in shown
