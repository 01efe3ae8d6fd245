"""Running Coq's programs, and telling a rejection from a run that did not finish."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ...reference import InputError

INSTALL = (
    "apt-get install --no-install-recommends make coq libcoq-mathcomp-analysis "
    "libcoq-mathcomp-real-closed libcoq-mathcomp-algebra-tactics libcoq-mathcomp-zify "
    "libcoq-coquelicot libcoq-interval"
)
ADVICE = f"On Debian 12 or 13, run: {INSTALL}"
PROGRAMS = ("coqc", "coq_makefile", "make")
WRITTEN_FOR = ("8.16", "8.20")
COMPILING = r"(?:COQC|ROCQ compile) "  # how make announces a file, before and from version 9
LIBRARIES = "From mathcomp Require Rstruct complex ring zify.\nFrom Interval Require Tactic.\n"
POLL_SECONDS = 0.2
# Errors of Coq that say nothing about a proof.
EXHAUSTED = "Out of memory|Stack overflow|User interrupt|System error|Anomaly"


class Rejected(Exception):
    """Coq found an error in a file."""


class Unfinished(InputError):
    """Coq gave no answer, so nothing is decided."""


def version() -> str:
    """Coq's version, then that of its OCaml compiler."""
    return subprocess.run(
        ["coqc", "-print-version"], capture_output=True, text=True, errors="replace"
    ).stdout.strip()


def other_version() -> str | None:
    """Why a failure of our proofs would say nothing here."""
    found = (version().split() or ["of an unknown version"])[0]
    if any(f"{found}.".startswith(f"{tried}.") for tried in WRITTEN_FOR):
        return None
    return f"this is Coq {found}, but the proofs are written for {' and '.join(WRITTEN_FOR)}"


def _require_one_coq() -> None:
    """Coq's makefiles take their programs from COQBIN, and everything else takes them from PATH."""
    if not (folder := os.environ.get("COQBIN")):
        return
    named, found = shutil.which("coqc", path=folder), shutil.which("coqc")
    if not named:
        raise Unfinished(f"COQBIN is set to {folder}, where there is no coqc: run `unset COQBIN`")
    if not (found and os.path.samefile(named, found)):
        raise Unfinished(
            f"COQBIN is set to {folder}, but PATH does not lead to that coqc: put the folder first "
            "on PATH, or run `unset COQBIN`"
        )


def require_programs() -> None:
    if not hasattr(os, "killpg"):
        raise Unfinished("--kernel needs POSIX process groups: on Windows, run it in WSL")
    _require_one_coq()
    if absent := [program for program in PROGRAMS if not shutil.which(program)]:
        raise Unfinished(f"{absent[0]} is not installed. {ADVICE}. Only --kernel needs Coq")


def require_libraries() -> None:
    require_programs()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "Probe.v").write_text(LIBRARIES, "utf-8")
        try:
            run(["coqc", "-q", "Probe.v"], Path(scratch))
        except Rejected:
            raise Unfinished(f"Coq cannot load MathComp and Interval. {ADVICE}") from None


def _failure(status: int, log: str) -> Exception:
    error = re.search(rf"^File [^\n]*\nError:.*?(?=^(?:make|{COMPILING})|\Z)", log, re.M | re.S)
    last = " ".join((error[0] if error else "\n".join(log.splitlines()[-3:])).split())[:400]
    if status < 0 or status > 128 or re.search(r"Killed|Terminated|Error 1(29|[3-5]\d)\b", log):
        return Unfinished(
            "Coq was killed before it finished, so nothing is decided. The system may have run out "
            "of memory: free some, and run this again"
        )
    if not error or re.search(EXHAUSTED, error[0]):
        return Unfinished(f"Coq stopped before it finished, so nothing is decided: {last}")
    return Rejected(last)


def run(
    command: Sequence[str],
    folder: Path,
    watch: Callable[[str, float], None] = lambda output, seconds: None,
) -> str:
    """The output of a command that succeeds.

    `watch` is called with the output so far and the seconds passed. If it raises, or the user
    interrupts, the command and all its children are killed.
    """
    start, environment = time.monotonic(), os.environ | {"LC_ALL": "C"}  # make's messages are read
    environment.pop("COQBIN", None)  # it agrees with PATH, but may lack the slash that make needs
    with tempfile.TemporaryDirectory() as scratch, open(Path(scratch, "log"), "wb") as log:

        def output() -> str:
            return Path(log.name).read_text("utf-8", "replace")

        with subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            env=environment,
            start_new_session=True,
        ) as process:
            try:
                while process.poll() is None:
                    watch(output(), time.monotonic() - start)
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(POLL_SECONDS)
            finally:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
        if process.returncode:
            raise _failure(process.returncode, output())
        return output()
