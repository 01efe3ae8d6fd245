"""Running Coq on a copy of the sources."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...reference import InputError
from . import audit, sources
from .record import Record

INSTALL = (
    "apt-get install --no-install-recommends make coq libcoq-mathcomp-analysis "
    "libcoq-mathcomp-real-closed libcoq-mathcomp-algebra-tactics libcoq-mathcomp-zify "
    "libcoq-coquelicot libcoq-interval"
)
PROGRAMS = ("coqc", "coq_makefile", "make")
LIBRARIES = "From mathcomp Require Rstruct complex ring zify.\nFrom Interval Require Tactic.\n"
MAX_JOBS = 4  # each takes up to 1 GB


class Rejected(Exception):
    """The kernel did not accept the sources."""


def _run(folder: Path, *command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")


def missing() -> str | None:
    """What has to be installed before the kernel can run, or None."""
    if absent := [program for program in PROGRAMS if not shutil.which(program)]:
        return f"{absent[0]} is not installed"
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "Probe.v").write_text(LIBRARIES, "utf-8")
        loaded = _run(Path(scratch), "coqc", "-q", "Probe.v").returncode == 0
    return None if loaded else "Coq cannot load MathComp and Interval"


def _make(folder: Path, total: int, advance: Callable[[int, int], None]) -> None:
    if (made := _run(folder, "coq_makefile", "-f", sources.PROJECT, "-o", "Makefile")).returncode:
        raise Rejected(made.stderr)
    jobs, log = min(MAX_JOBS, os.cpu_count() or 1), []
    with subprocess.Popen(
        ["make", f"-j{jobs}"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as make:
        try:
            for line in make.stdout or ():
                log.append(line)
                advance(sum(entry.startswith("COQC") for entry in log) - 1, total)
        except BaseException:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(make.pid, signal.SIGKILL)
            raise
    if make.returncode:
        error = re.search(
            r"^File [^\n]*\nError:.*?(?=^(?:make|COQC)|\Z)", "".join(log), re.M | re.S
        )
        cause = error[0] if error else "".join(log[-5:])
        if cause.startswith('File "./Audit'):
            cause = f"a theorem is not what its text says. {cause}"
        raise Rejected(cause)


def run(files: dict[str, bytes], folder: Path, advance: Callable[[int, int], None]) -> Record:
    """Build the sources in an empty folder, and list the axioms of every final theorem."""
    if cause := missing():
        raise InputError(
            f"{cause}. On Debian 12, run: {INSTALL}. Without --kernel, verify needs no Coq"
        )
    if words := sources.assumptions(files):
        raise Rejected(f"{words[0]} assumes what it should prove")
    audits = audit.audits(files)
    sources.write(files, folder)
    for name, text in audits.items():
        (folder / name).write_text(text, "utf-8")
    with open(folder / sources.PROJECT, "a", encoding="utf-8") as project:
        project.write("".join(f"\n{name}" for name in audits))
    _make(folder, len(files) - 1 + len(audits), advance)
    return Record(
        sources.digest(files),
        _run(folder, "coqc", "-print-version").stdout.split()[0],
        {
            name: audit.axioms((folder / f"{name}.out").read_text("utf-8"))
            for name in sources.theorems(files)
        },
    )
