"""Building a copy of the Coq sources."""

import re
from pathlib import Path

from ...reference.inputs import Progress
from ..cores import usable_cores
from . import audit, coq, sources
from .coq import INSTALL as INSTALL
from .coq import Rejected
from .record import Record

MAX_JOBS = 4  # each takes up to 1 GB


def missing() -> str | None:
    """What has to be installed before the kernel can run, or None."""
    try:
        coq.require_libraries()
    except coq.Unfinished as error:
        return str(error)
    return None


def make(files: dict[str, bytes], audits: dict[str, str], folder: Path, advance: Progress) -> None:
    """Compile the sources and these audits in an empty folder."""
    if cause := missing():
        raise coq.Unfinished(cause)
    if words := sources.assumptions(files):
        raise Rejected(f"{words[0]} assumes what it should prove")
    project = files[sources.PROJECT] + "".join(f"\n{name}" for name in audits).encode()
    added = {name: text.encode() for name, text in audits.items()}
    sources.write(files | added | {sources.PROJECT: project}, folder)
    total = len(files) - 1 + len(audits)

    def watch(output: str, seconds: float) -> None:
        advance(max(0, len(re.findall(coq.COMPILING, output)) - 1), total)

    coq.run(["coq_makefile", "-f", sources.PROJECT, "-o", "Makefile"], folder)
    try:
        coq.run(["make", f"-j{min(MAX_JOBS, usable_cores())}"], folder, watch)
    except Rejected as error:
        if other := coq.other_version():
            raise coq.Unfinished(f"{other}, so its failure decides nothing. {coq.ADVICE}") from None
        if str(error).startswith('File "./Audit'):
            raise Rejected(f"a theorem is not what its text says. {error}") from None
        raise


def run(files: dict[str, bytes], folder: Path, advance: Progress) -> Record:
    """Build the sources in an empty folder, and list the axioms of every final theorem."""
    make(files, audit.audits(files), folder, advance)
    axioms = {name: audit.axioms(folder, name) for name in sources.theorems(files)}
    return Record(sources.digest(files), coq.version().split()[:1], axioms)
