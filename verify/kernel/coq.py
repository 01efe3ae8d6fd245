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
WRITTEN_FOR = ("8.16", "8.20")  # the versions of Coq with which the proofs are known to build
COMPILING = r"(?:COQC|ROCQ compile) "  # how make announces a file, before and from version 9
LIBRARIES = "From mathcomp Require Rstruct complex ring zify.\nFrom Interval Require Tactic.\n"
POLL_SECONDS = 0.2
# Errors of Coq that say nothing about a proof.
INCONCLUSIVE_ERRORS = "Out of memory|Stack overflow|User interrupt|System error|Anomaly"


class Rejected(Exception):
    """Coq found an error in a file."""


class Unfinished(InputError):
    """Coq gave no answer, so nothing is decided."""


def version() -> str:
    """Return the version of `coqc` and the version of its OCaml compiler, separated by a space."""
    return subprocess.run(
        ["coqc", "-print-version"], capture_output=True, text=True, errors="replace"
    ).stdout.strip()


def other_version() -> str | None:
    """Return None if the installed Coq is 8.16 or 8.20, and otherwise a message naming it.

    The proofs are written for those versions. With any other version, a failure of the proofs says
    nothing about their truth.
    """
    found = (version().split() or ["of an unknown version"])[0]
    if any(f"{found}.".startswith(f"{tried}.") for tried in WRITTEN_FOR):
        return None
    return f"this is Coq {found}, but the proofs are written for {' and '.join(WRITTEN_FOR)}"


def _require_one_coq() -> None:
    """Raise Unfinished if COQBIN is set, and does not hold the `coqc` that is found on PATH.

    Coq's makefiles take their programs from COQBIN, and everything else takes them from PATH.
    """
    folder = os.environ.get("COQBIN")
    if not folder:
        return
    in_coqbin, on_path = shutil.which("coqc", path=folder), shutil.which("coqc")
    if not in_coqbin:
        raise Unfinished(f"COQBIN is set to {folder}, where there is no coqc: run `unset COQBIN`")
    if not (on_path and os.path.samefile(in_coqbin, on_path)):
        raise Unfinished(
            f"COQBIN is set to {folder}, but PATH does not lead to that coqc: put the folder first "
            "on PATH, or run `unset COQBIN`"
        )


def require_programs() -> None:
    """Raise Unfinished unless Coq's programs and make are installed and can be run here."""
    if not hasattr(os, "killpg"):
        raise Unfinished("--kernel needs POSIX process groups: on Windows, run it in WSL")
    _require_one_coq()
    if absent := [program for program in PROGRAMS if not shutil.which(program)]:
        raise Unfinished(f"{absent[0]} is not installed. {ADVICE}. Only --kernel needs Coq")


def require_libraries() -> None:
    """Raise Unfinished unless Coq is installed and can load MathComp and Interval."""
    require_programs()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "Probe.v").write_text(LIBRARIES, "utf-8")
        try:
            run(["coqc", "-q", "Probe.v"], Path(scratch))
        except Rejected:
            raise Unfinished(f"Coq cannot load MathComp and Interval. {ADVICE}") from None


def _failure(status: int, log: str) -> Exception:
    """Return the exception for a command that failed with exit `status` and the output `log`.

    It is Rejected if Coq found an error in a file. It is Unfinished if Coq was killed, ran out of
    resources or stopped for any other reason.
    """
    error = re.search(rf"^File [^\n]*\nError:.*?(?=^(?:make|{COMPILING})|\Z)", log, re.M | re.S)
    excerpt = error[0] if error else "\n".join(log.splitlines()[-3:])
    message = " ".join(excerpt.split())[:400]
    if status < 0 or status > 128 or re.search(r"Killed|Terminated|Error 1(29|[3-5]\d)\b", log):
        return Unfinished(
            "Coq was killed before it finished, so nothing is decided. The system may have run out "
            "of memory: free some, and run this again"
        )
    if not error or re.search(INCONCLUSIVE_ERRORS, error[0]):
        return Unfinished(f"Coq stopped before it finished, so nothing is decided: {message}")
    return Rejected(message)


def run(
    command: Sequence[str],
    folder: Path,
    watch: Callable[[str, float], None] = lambda output, seconds: None,
) -> str:
    """Run `command` in `folder`, and return its standard output and standard error as one text.

    If the command fails, raise Rejected if Coq found an error in a file, and otherwise Unfinished.
    `watch` is called regularly with the output so far and the seconds passed. If `watch` raises, or
    the user interrupts, the command and all its children are killed.
    """
    start, environment = time.monotonic(), os.environ | {"LC_ALL": "C"}  # we parse make's messages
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
